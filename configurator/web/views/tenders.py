"""The pages of a tender, and reading and running it within the server's limits."""

import io
import json
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import PurePosixPath
from typing import NamedTuple

from configurator.api import OPTIONS, Duty, InputError, NotFoundError, hyphenated
from configurator.api.tenders import FORMATS, Batch, RowResult, TenderFile
from configurator.api.uploads import KEPT_HOURS, Upload
from configurator.display.tenders import results_outline
from configurator.web.duty_form import DutyForm, parse_duty, query_of
from configurator.web.query import Paging, Query
from configurator.web.replies import Refusal, Reply, as_json, document
from configurator.web.templating import Visit
from configurator.web.views.duty_pages import unless_fatal

#: The stored file from which the page of results is made.
OUTLINE = "outline"
_REPORT_SECONDS = 1.0
#: For so many rows without a match, the results say whether a station would serve.
_MOST_STATIONS_TRIED = 50
#: How xlsx and ods files begin, and how xls files do.
_WORKBOOKS = (b"PK", b"\xd0\xcf")
_LINE_WITH_A_NUMBER = re.compile(rb"\d[^\r\n]*")
#: A quoted cell may run over several lines.
_LINES_A_ROW = 4
#: The columns that the form offers if no heading at all is recognised.
_LETTERS = "ABCDEFGHIJKL"
#: These are enough to find the header row. After that, a column can be given any target.
_REQUIRED_TARGETS = {hyphenated(name): o.label for name, o in OPTIONS.items() if o.required}


class ColumnField(NamedTuple):
    """A tender's column on the form: how it is read, and the units that it could have."""

    letter: str
    heading: str
    first_value: str
    #: The name of what the column is read as; empty if the column is left out.
    target: str
    label: str
    unit: str | None
    units: tuple[str, ...]
    problems: list[str]


def listing(visit: Visit) -> Reply:
    """Show the upload form and the user's uploaded tenders."""
    uploads = visit.catalog.uploads.list(visit.user_name or "")
    return visit.page("tenders.html", uploads=uploads, kept_hours=KEPT_HOURS)


def columns(visit: Visit, upload: Upload) -> Reply:
    """Show how each column is read, to confirm or correct. Start from the last run's settings."""
    is_fresh = visit.query.get("edit") != "form"
    stored = Query.parse(upload.settings) if upload.settings else visit.query.only("project")
    query = stored if is_fresh else visit.query
    query = query.without("previewed", "replace")
    form, file = DutyForm(query, visit.catalog.vocabulary()), None
    try:
        content = visit.catalog.uploads.file(upload)
        file = read_tender(visit, upload.name, content, TenderOptions.of(query))
    except InputError as error:
        form = replace(form, error=unless_fatal(error))
    lacking = [name for name in file.lacking if not query.get(name)] if file else []
    return visit.page(
        "tender_columns.html",
        upload=upload,
        query=query,
        form=form,
        file=file,
        failure=upload.message if is_fresh and upload.state == "failed" else None,
        columns=_column_fields(file) if file else [],
        letters=_LETTERS,
        projects=[each.name for each in visit.catalog.projects.list().projects[:200] if each.name],
        plain_targets={"": "As its heading says", "tag": "Tag"} | _REQUIRED_TARGETS,
        lacking=[OPTIONS[name].label for name in lacking],
    )


def progress(visit: Visit, upload: Upload) -> Reply:
    """Show how far a tender's run has come."""
    return visit.page("tender_progress.html", upload=upload)


def results(visit: Visit, upload: Upload) -> Reply:
    """Show the results of a tender, filtered by the query's `status`."""
    outline = json.loads(visit.catalog.uploads.file(upload, OUTLINE))
    status, settings = visit.query.get("status"), Query.parse(upload.settings)
    return visit.page(
        "tender_results.html",
        upload=upload,
        outline=outline,
        settings=settings,
        project=outline.get("project") or settings.get("project"),
        is_applied=outline.get("is_applied", True),
        rows=[row for row in outline["rows"] if status in (None, row["status"])],
        paging=Paging(f"/tenders/{upload.id}", visit.query),
    )


def download(visit: Visit, upload: Upload, format: str) -> Reply:
    """Return the stored results of a tender as a file."""
    if format not in FORMATS:
        raise NotFoundError(f"The results come as {', '.join(FORMATS)}.")
    content = visit.catalog.uploads.file(upload, format)
    return document(content, format, results_name(upload.name))


def _column_fields(file: TenderFile) -> list[ColumnField]:
    targets, mappings = {each.name: each for each in file.targets}, file.mappings
    firsts = {col.letter: col.first_value.text for col in file.tender.columns if col.first_value}
    kept = {column.letter: name.replace("_", " ") for name, column in file.tender.kept.items()}
    fields = []
    for letter, heading, read_as in file.columns:
        name, unit = mappings.get(letter, ("", None))
        target = targets.get(name)
        label = target.label if target else read_as if name else "Not recognised"
        if not name and letter in kept:
            label = f"Kept as {kept[letter]}"
        units = target.units if target else ()
        problems = [each.message for each in file.ambiguities if each.letter == letter]
        first = firsts.get(letter, "")
        fields.append(ColumnField(letter, heading, first, name, label, unit, units, problems))
    return fields


@dataclass(frozen=True, kw_only=True)
class TenderOptions:
    """How to read and run a tender. `read_tender` and `batch` describe the options."""

    columns: tuple[str, ...]
    sheet: str | None
    encoding: str | None
    decimal: str | None
    defaults: Duty
    project: str | None
    dry_run: bool = False
    replace: bool = False
    previewed: str | None = None
    stations: bool
    by_price: bool

    @classmethod
    def of(cls, query: Query) -> "TenderOptions":
        """Return the options that the form on the columns page gives."""
        mappings = column_mappings(query)
        return cls(
            columns=tuple(f"{letter}={target}" for letter, target in mappings.items()),
            sheet=query.get("sheet"),
            encoding=query.get("encoding"),
            decimal=query.get("decimal"),
            defaults=parse_duty(query),
            project=query.get("project"),
            replace=bool(query.get("project") and query.get("replace")),
            previewed=query.get("previewed"),
            stations=query.get("stations") == "yes",
            by_price=query.get("sort") == "price",
        )


def column_mappings(query: Query) -> dict[str, str]:
    """Return the column mappings that the user corrected, by column letter.

    A unit comes as TARGET:UNIT, and is ignored if the column now has another target.
    """
    found: dict[str, str] = {}
    for name, text in query.pairs:
        field, _, letter = name.partition(".")
        if field == "target":
            found.setdefault(letter, text)
        elif field == "unit" and query.get(f"target.{letter}") in (None, text.partition(":")[0]):
            found[letter] = text
    return found


def named_stream(name: str, content: bytes) -> io.BytesIO:
    """Return an uploaded file as a stream that messages can name."""
    stream = io.BytesIO(content)
    stream.name = name
    return stream


def read_tender(visit: Visit, name: str, content: bytes, options: TenderOptions) -> TenderFile:
    """Read a tender, and refuse it if it has too many rows."""
    file = visit.catalog.read_tender(
        named_stream(name, content),
        columns=options.columns,
        sheet=options.sheet,
        encoding=options.encoding,
        decimal=options.decimal,
    )
    most = visit.site.limits.upload_rows
    if any(number > most for number, _ in enumerate(file.tender.rows(), 1)):
        raise _too_long(name, most)
    return file


def check_length_roughly(name: str, content: bytes, most_rows: int) -> None:
    """Refuse a text file that is far too long, without taking the time to parse it."""
    if not content.startswith(_WORKBOOKS):
        beyond = islice(_LINE_WITH_A_NUMBER.finditer(content), most_rows * _LINES_A_ROW, None)
        if any(beyond):
            raise _too_long(name, most_rows)


def _too_long(name: str, most_rows: int) -> Refusal:
    way_out = "Split it, or run `configurator batch` on it."
    return Refusal(413, f"{name} has more than {most_rows} rows. {way_out}", "file")


def run_batch(
    visit: Visit,
    file: TenderFile,
    options: TenderOptions,
    progress: Callable[[int], object] | None = None,
) -> Batch:
    """Select a configuration or design a station for each row of a tender."""
    batch = visit.catalog.batch(
        file,
        defaults=options.defaults,
        by_price=options.by_price,
        project=options.project,
        dry_run=options.dry_run,
        replace=options.replace,
        previewed=options.previewed,
        stations=options.stations,
        saved_by=visit.user_name,
        progress=progress,
    )
    if batch.is_applied:
        visit.log("save", project=options.project, rows=len(batch.rows))
    return batch


def results_file(batch: Batch, format: str) -> bytes:
    """Return the results of a tender as the content of a file."""
    file = io.BytesIO()
    batch.write(file, format)
    return file.getvalue()


def results_name(name: str) -> str:
    """Return the name of a tender's results file, without its extension."""
    return f"{PurePosixPath(name).stem}-results"


def run(visit: Visit, upload: Upload) -> Reply:
    """Run an uploaded tender, and store its progress and then its results."""
    uploads, options = visit.catalog.uploads, TenderOptions.of(visit.query)
    file = read_tender(visit, upload.name, uploads.file(upload), options)
    reported = 0.0

    def report(done: int) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS or done == file.row_count:
            uploads.report(upload, done, file.row_count)
            reported = time.monotonic()

    report(0)
    if options.project and not options.previewed and visit.catalog.projects.exists(options.project):
        options = replace(options, dry_run=True)
    batch = run_batch(visit, file, options, report)
    files = {format: results_file(batch, format) for format in FORMATS}
    outline = results_outline(batch)
    unmatched = (
        pair
        for pair in zip(batch.rows, outline["rows"], strict=True)
        if pair[0].status == "no-match"
    )
    for row, shown in islice(unmatched, 0 if options.stations else _MOST_STATIONS_TRIED):
        report(len(batch.rows))
        shown["station_url"] = _station_url(visit, row, batch.project)
    uploads.finish(upload, files | {OUTLINE: json.dumps(outline).encode()})
    return as_json(None)


def _station_url(visit: Visit, row: RowResult, project: str | None) -> str | None:
    """Return the URL of the station that serves a row without a match; None if none does."""
    if not (row.typed and visit.catalog.select(row.typed).station_command):
        return None
    place = {"tag": row.saved_as or row.tag, "project": project, "quantity": row.quantity}
    return query_of(row.typed).setting(**place).url("/station")
