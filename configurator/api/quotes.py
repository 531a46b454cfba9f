"""A project's quote, and the offers that are issued of it."""

import json
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple

from configurator.caching import cached_property
from configurator.datasheet.pdf import PdfWork
from configurator.datasheet.presentation import Presentation
from configurator.errors import InputError, OptionError, quoted, raise_problems
from configurator.files import Target, check_destination, write_file
from configurator.json_data import Json, Shape
from configurator.quote import review
from configurator.quote.changes import SettingsChange, changed_settings
from configurator.quote.items import Project, ProjectItem, project_of
from configurator.quote.model import OpenRow, price_line
from configurator.quote.model import Quote as Quote
from configurator.rulebook.book import Rulebook
from configurator.snapshot.model import Snapshot
from configurator.snapshot.recheck import Additions, Verdict, find_new_warnings
from configurator.station.snapshot import recheck_saved
from configurator.store import offers
from configurator.store.connection import Database
from configurator.store.loading import CachedCatalog
from configurator.store.prices import load_articles
from configurator.store.projects import load_project
from configurator.version import VERSION

if TYPE_CHECKING:
    from configurator.quote.documents import Documents

FORMATS = ("html", "pdf", "xlsx", "json")
#: For an offer whose project sets no validity.
USUAL_VALID_DAYS = 30
QuoteJson = Annotated[dict[str, Any], Shape(Quote)]


@dataclass(frozen=True)
class Quotation:
    """A quote or an issued offer, and the file that shows it."""

    data: QuoteJson = field(repr=False)
    #: One of `FORMATS`.
    format: str
    #: Makes the file, and gives the notices on missing fonts.
    _render: Callable[[], tuple[bytes, Sequence[str]]] = field(repr=False, compare=False)
    #: Gives the number of documents in its file: the quote and the datasheets.
    count_documents: Callable[[], int] = field(repr=False, compare=False)
    #: What would stop an issue, and what else to check before it is sent.
    obstacles: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()

    @cached_property
    def _rendered(self) -> tuple[bytes, Sequence[str]]:
        if self.format == "json":
            return f"{json.dumps(self.data, indent=2)}\n".encode(), ()
        return self._render()

    @property
    def content(self) -> bytes:
        """The file, which is made when it is first asked for."""
        return self._rendered[0]

    @property
    def font_notices(self) -> Sequence[str]:
        """For a PDF with empty boxes in place of some characters: which, and the way out."""
        return self._rendered[1]

    @property
    def number(self) -> str | None:
        """The offer's number; None unless it is issued."""
        return self.data["number"] and str(self.data["number"])

    @property
    def revision(self) -> int | None:
        """The offer's revision; None unless it is issued."""
        return self.data["revision"] and int(self.data["revision"])

    def to_json(self) -> QuoteJson:
        """Return the quote as plain data."""
        return self.data


class QuoteOptions(NamedTuple):
    """How a quote is made. See `Catalog.quote`."""

    settings: SettingsChange
    datasheets: bool
    presentation: Presentation
    #: Whether it shows how the next offer would read.
    is_preview: bool = False
    work: PdfWork = PdfWork()


def make_quote(
    cache: CachedCatalog, project: Project, options: QuoteOptions, to_issue: bool = False
) -> Quote:
    """Return what a project offers at today's prices. One to be issued is checked in full."""
    book, prices = cache.current()
    settings, today = changed_settings(project.state.settings, options.settings), date.today()
    days = settings.valid_days or (USUAL_VALID_DAYS if to_issue or options.is_preview else None)
    offered = (item for item in project.items if item.is_offered)
    return Quote(
        project=project.name,
        customer=settings.customer,
        reference=settings.reference,
        date=today,
        discount_percent=Decimal(settings.discount or 0),
        offered=tuple(price_line(i, *_checked(book, i, to_issue), prices) for i in offered),
        open=tuple(OpenRow(i) for i in project.items if i.kind == "open" and not i.withdrawn),
        prices=prices,
        articles=load_articles(cache.database),
        valid_until=today + timedelta(days) if days else None,
        terms=settings.terms,
        is_draft=not to_issue and (options.is_preview or settings.offer_number is not None),
    )


def _checked(book: Rulebook, item: ProjectItem, always: bool) -> tuple[Verdict, Additions]:
    """Check an item again, unless this very release and catalog chose it."""
    saved = item.saved
    is_current = saved and (saved.release, saved.catalog_version) == (
        VERSION,
        book.contents.version,
    )
    if saved is None or (is_current and not always):
        return Verdict(()), Additions()
    devices = [saved] if isinstance(saved, Snapshot) else saved.lines
    conditions, warnings = zip(*(find_new_warnings(book, each) for each in devices), strict=True)
    return recheck_saved(book, saved), Additions(sum(conditions, ()), sum(warnings, ()))


def quote(
    cache: CachedCatalog,
    name: str,
    output: Target | None,
    format: str | None,
    options: QuoteOptions,
) -> Quotation:
    """Price a project, and write the quote if asked to."""
    format = _checked_format(cache.database, output, format)
    project = project_of(*load_project(cache.database, name))
    made, number = make_quote(cache, project, options), project.state.settings.offer_number
    if options.is_preview and number and made.totals and not made.lacking_prices(made.offered):
        made = _with_changes(made, offers.latest_quote(cache.database, number))

    contents, presentation = cache.current().book.contents, options.presentation

    def documents() -> "Documents":
        from configurator.quote.documents import Documents

        return Documents(made, contents, options.datasheets, presentation)

    def render() -> tuple[bytes, Sequence[str]]:
        if format == "xlsx":
            return documents().workbook(), ()
        return documents().pages(options.work if format == "pdf" else None)

    is_shown = presentation.templates and (
        options.is_preview or (output and format in ("html", "pdf"))
    )
    lacking = [documents().template_problem()] if is_shown else []
    found = (*review.obstacles(made), *filter(None, lacking)), tuple(review.doubts(made))
    return _written(
        Quotation(made.to_json(), format, render, lambda: len(documents().views), *found), output
    )


def issue(
    cache: CachedCatalog,
    name: str,
    output: Target | None,
    format: str | None,
    options: QuoteOptions,
    issued_by: str | None,
) -> Quotation:
    """Issue a project's quote as an offer, or as its offer's next revision."""
    from configurator.datasheet.writer import Writer
    from configurator.quote.documents import Documents

    database, presentation = cache.database, options.presentation
    format = _checked_format(database, output, format)
    presentation = replace(presentation, prepared_by=presentation.prepared_by or issued_by)
    Writer(presentation, pdf=format == "pdf")  # a bad logo or a missing extra must use no number
    reserved = None
    # The slow part holds no lock, so start again if the project changes meanwhile.
    while True:
        project = project_of(*load_project(database, name))
        if not project.name:
            raise OptionError("project", "Only a project can be issued. Rename this work first.")
        made = make_quote(cache, project, options, to_issue=True)
        if problems := list(review.obstacles(made)):
            raise_problems(["Nothing was issued.", *problems])
        if number := project.state.settings.offer_number:
            last = offers.latest_quote(database, number)
            made = replace(_with_changes(made, last), number=number, revision=last["revision"] + 1)
        else:
            made = replace(made, number="Q", revision=1)
        contents = cache.current().book.contents
        if problem := Documents(
            made, contents, options.datasheets, presentation
        ).template_problem():
            raise InputError(f"Nothing was issued. {problem}")
        if not number:
            reserved = reserved or offers.reserve_number(database, made.date.year)
            made = replace(made, number=reserved)
        documents = Documents(made, contents, options.datasheets, presentation)
        files = offers.OfferFiles(
            made.to_json(), documents.pages()[0].decode(), documents.workbook()
        )
        facts = {"lang": presentation.lang, "units": presentation.units, "issued_by": issued_by}
        if offers.store_offer(database, project.state, files, **facts):
            break
    try:
        return _written(
            replace(_issued(files, format, options.work), doubts=tuple(review.doubts(made))), output
        )
    except InputError as error:
        advice = f"`configurator offers show {made.number} -o FILE` writes it."
        raise InputError(
            f"{made.number} is issued, but its file is not. {error} {advice}"
        ) from None


def _with_changes(quote: Quote, last: QuoteJson) -> Quote:
    return replace(quote, changes=review.changes_between(last, quote.to_json()))


def _issued(files: offers.OfferFiles, format: str, work: PdfWork) -> Quotation:
    """Return an offer that is made only of what was stored at its issue."""

    def render() -> tuple[bytes, Sequence[str]]:
        if format == "pdf":
            from configurator.datasheet.writer import pdf_of_joined

            return pdf_of_joined(files.html, work)
        return files.workbook if format == "xlsx" else files.html.encode(), ()

    return Quotation(files.quote, format, render, lambda: files.html.count("<article "))


def _written(quotation: Quotation, output: Target | None) -> Quotation:
    if output is not None:
        write_file(output, quotation.content)
    return quotation


def _checked_format(database: Database, output: Target | None, format: str | None) -> str:
    """Return the format to write. Raise an error if it or the output will not do."""
    if output is not None:
        check_destination(output, [database.file] if database.file else [])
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


@dataclass(frozen=True)
class OfferList(Json):
    """Each revision of the offers, the newest first."""

    offers: Sequence[offers.OfferEntry]


class Offers:
    """The calls of `Catalog.offers`. An offer reads as it did when it was issued."""

    def __init__(self, database: Database) -> None:
        self._database = database

    def list(self, *, project: str | None = None) -> OfferList:
        """List every revision of all offers, or of one project's."""
        return OfferList(offers.list_offers(self._database, project))

    def show(
        self,
        number: str,
        output: Target | None = None,
        *,
        revision: int | None = None,
        format: str | None = None,
        parallel: bool = False,
        progress: Callable[[int, int], object] | None = None,
    ) -> Quotation:
        """Return an offer's latest revision or the named one, and write it to `output` if given."""
        format = _checked_format(self._database, output, format)
        return _written(
            _issued(
                offers.load_offer(self._database, number, revision),
                format,
                PdfWork(parallel, progress),
            ),
            output,
        )
