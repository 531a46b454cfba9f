"""Datasheets and station sheets, and their drawings for a web page."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from configurator.api.saved import Answer, Saved, snapshot_of
from configurator.datasheet.presentation import Presentation, is_pdf
from configurator.datasheet.station import all_views, station_view
from configurator.datasheet.views import datasheet_views
from configurator.datasheet.writer import Renderer, Writer
from configurator.duty.phrases import Style
from configurator.errors import quoted
from configurator.files import Target, write_file
from configurator.rulebook.book import Rulebook
from configurator.station.snapshot import StationSnapshot, recheck_saved


@dataclass(frozen=True)
class Document:
    """A rendered datasheet, or station sheet."""

    #: html or pdf.
    format: str
    content: bytes = field(repr=False)
    snapshot: Saved = field(repr=False)
    #: What the user must know before sending it, such as that a PDF lacks a font.
    notices: tuple[str, ...] = ()
    #: Whether it is a PDF with empty boxes in place of some characters. The last notice says so.
    lacks_font: bool = False

    def to_json(self) -> dict[str, Any]:
        """Return the sheet's duty and configuration, as `saved show` prints them."""
        return self.snapshot.to_json()


def datasheet(
    answer: Answer,
    output: Target | None,
    format: str | None,
    project: str | None,
    presentation: Presentation,
    notices: Sequence[str] = (),
) -> Document:
    """Render the datasheet of an answer, and write it to `output` if given."""
    pdf = is_pdf(output, format)
    snapshot = snapshot_of(answer)
    snapshot = replace(snapshot, project=snapshot.project or project)
    writer = Writer(presentation, pdf)
    content = writer.bind(all_views(snapshot, presentation.notes))
    if output is not None:
        write_file(output, content)
    return Document(
        "pdf" if pdf else "html",
        content,
        snapshot,
        (*notices, *writer.notices),
        bool(writer.notices),
    )


def validity_notices(book: Rulebook, saved: Saved) -> list[str]:
    """Return and log a notice if saved work is no longer valid. Its sheet stays as it was saved."""
    if not (reasons := recheck_saved(book, saved).reasons):
        return []
    why = " ".join(reason.message for reason in reasons)
    advice = "Select it again before you send its datasheet."
    notice = f"{quoted(saved.tag or '')} is no longer valid. {why} {advice}"
    logging.getLogger("configurator").warning(notice)
    return [notice]


class Drawings(NamedTuple):
    """The SVG of each drawing that an answer has, and what their captions must explain."""

    station: str | None = None
    capacity: str | None = None
    ladder: str | None = None
    #: The highest flow, where a rule allows less than the capacity.
    lower_flow_sm3h: float | None = None
    limited_by: str | None = None
    turns_critical: bool = False
    has_derived_set_points: bool = False


def drawings_of(answer: Answer, style: Style) -> Drawings:
    """Draw the diagrams of an answer, in the units of a style."""
    renderer = Renderer(Presentation(units="us" if style.us else "metric"))
    saved = snapshot_of(answer)
    if isinstance(saved, StationSnapshot):
        return Drawings(station=renderer.html(station_view(saved, "station/diagram.svg")))
    view = datasheet_views(saved, notes=False)[0]
    wording = renderer.wording(view)
    wording.style = replace(wording.style, flow_unit=style.flow_unit)
    names = view.more(wording)
    chart, ladder, lower_flow = names["chart"], names["ladder"], names["lower_flow"]

    def drawn(name: str) -> str:
        return renderer.html(view._replace(template=f"drawings/{name}.svg", more=lambda _: names))

    return Drawings(
        capacity=drawn("capacity") if chart else None,
        ladder=drawn("ladder") if ladder else None,
        lower_flow_sm3h=lower_flow["value"] if lower_flow else None,
        limited_by=names["limited_by"],
        turns_critical=bool(chart) and chart["critical_from"] is not None,
        has_derived_set_points=bool(ladder) and any(r["is_derived"] for r in ladder["rungs"]),
    )


def usable_flow_sm3h(answer: Answer) -> float | None:
    """Return the highest flow within every limit; None if the answer has no single capacity."""
    saved = snapshot_of(answer)
    if isinstance(saved, StationSnapshot) or saved.configuration.capacity_sm3h is None:
        return None
    limit = saved.sheet["limits"].get("flow_max_sm3h")
    return limit["value"] if limit else None


def check_presentation(presentation: Presentation) -> None:
    """Raise an error if the logo or the folder of templates cannot be used."""
    Renderer(presentation)
