"""Documents for the customer."""

from dataclasses import dataclass, field, replace
from typing import Any

from configurator.api.saved import Answer, Saved, snapshot_of
from configurator.datasheet.presentation import Presentation, is_pdf
from configurator.datasheet.station import all_views
from configurator.datasheet.writer import Writer
from configurator.files import Target, write_whole


@dataclass(frozen=True)
class Document:
    """A rendered datasheet, or station sheet."""

    #: html or pdf.
    format: str
    content: bytes = field(repr=False)
    snapshot: Saved = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """The duty and configuration that it shows, as `saved show` prints them."""
        return self.snapshot.to_json()


def datasheet(
    answer: Answer,
    output: Target | None,
    format: str | None,
    project: str | None,
    presentation: Presentation,
) -> Document:
    pdf = is_pdf(output, format)
    snapshot = snapshot_of(answer)
    snapshot = replace(snapshot, project=snapshot.project or project)
    content = Writer(presentation, pdf).bind(all_views(snapshot, presentation.notes))
    if output is not None:
        write_whole(output, content)
    return Document("pdf" if pdf else "html", content, snapshot)
