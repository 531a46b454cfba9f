"""The offer for a project."""

import json
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from configurator.caching import cached_property
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.station import all_views
from configurator.datasheet.writer import Renderer, Writer
from configurator.duty.names import natural_sort_key
from configurator.errors import InputError, NotFoundError, OptionError, quoted, suggestion
from configurator.files import Target, check_destination, write_file
from configurator.prices.price import Prices
from configurator.quote.model import Quote as Quote
from configurator.quote.model import QuoteLine, parse_discount, price_line, summed_parts
from configurator.quote.rows import quote_view
from configurator.rulebook.book import Rulebook
from configurator.snapshot.model import Snapshot
from configurator.snapshot.recheck import find_new_warnings
from configurator.station.snapshot import Saved, recheck_saved
from configurator.store import saved
from configurator.store.connection import Database
from configurator.store.loading import CachedCatalog

FORMATS = ("html", "pdf", "xlsx", "json")


@dataclass(frozen=True)
class Quotation:
    """A quote, and the file that shows it."""

    quote: Quote
    #: One of `FORMATS`.
    format: str
    _render: Callable[[], bytes] = field(repr=False, compare=False)

    @cached_property
    def content(self) -> bytes:
        """The file, which is made when it is first asked for."""
        return self._render()

    def to_json(self) -> dict[str, Any]:
        """Return the quote as plain data."""
        return self.quote.to_json()


def quote(
    cache: CachedCatalog,
    project: str,
    output: Target | None,
    format: str | None,
    discount: str | None,
    datasheets: bool,
    presentation: Presentation,
) -> Quotation:
    """Price the latest revision of each tag in a project, and write the offer if asked to."""
    format = _format_of(output, format)
    percent = parse_discount(discount)
    if output is not None:
        check_destination(output, [cache.database.file] if cache.database.file else [])
    book, prices = cache.current()
    tags = _latest_revisions(cache.database, project)
    made = Quote(
        project=project.strip(),
        customer=presentation.customer,
        reference=presentation.reference,
        date=date.today(),
        discount_percent=percent,
        lines=tuple(_quote_line(each, book, prices) for each in tags),
        parts=summed_parts(tags, prices),
    )
    attached = tags if datasheets else []

    def render() -> bytes:
        if format == "json":
            return f"{json.dumps(made.to_json(), indent=2)}\n".encode()
        view = quote_view(made, book.contents, bool(attached))
        if format == "xlsx":
            from configurator.quote.workbook import workbook

            renderer = Renderer(presentation)
            return workbook(made, renderer.wording(view), presentation, renderer.logo)
        sheets = [sheet for tag in attached for sheet in all_views(tag, presentation.notes)]
        return Writer(presentation, format == "pdf").bind([view, *sheets])

    quotation = Quotation(made, format, render)
    if output is not None:
        write_file(output, quotation.content)
    return quotation


def _quote_line(tag: Saved, book: Rulebook, prices: Prices) -> QuoteLine:
    devices = [tag] if isinstance(tag, Snapshot) else tag.lines
    added = [find_new_warnings(book, device) for device in devices]
    return price_line(tag, recheck_saved(book, tag), added, prices)


def _format_of(output: Target | None, format: str | None) -> str:
    if format is not None:
        if format not in FORMATS:
            raise OptionError("format", f"{quoted(str(format))} is not {', '.join(FORMATS)}.")
        return format
    if not isinstance(output, str | os.PathLike):
        return "html"
    ending = Path(output).suffix.lower().removeprefix(".")
    if ending not in (*FORMATS, "htm"):
        raise InputError(f"A quote's name ends in .pdf, .html, .xlsx or .json; {output} does not.")
    return "html" if ending == "htm" else ending


def _latest_revisions(database: Database, project: str) -> list[Saved]:
    """Return the latest revision of each tag, with PRS-9 before PRS-10."""
    if not isinstance(project, str):
        raise OptionError("project", "Name the project. An empty text is what has no project.")
    listed = saved.load_all(database, project, False)
    if not listed:
        projects = {each.project for each in saved.load_all(database, None, False)}
        hint = suggestion(project, sorted(filter(None, projects)))
        advice = hint or "Save a selection or a tender with `project` first."
        raise NotFoundError(f"Nothing is saved in the project {quoted(project)}. {advice}")
    listed.sort(key=lambda each: natural_sort_key(each.tag or ""))
    return [saved.load(database, each.tag or "", project, each.revision) for each in listed]
