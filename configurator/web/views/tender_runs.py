"""Reading and running a tender within the server's limits."""

import io
import json
import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from pathlib import PurePosixPath

from configurator.api import Duty
from configurator.api.tenders import FORMATS, Batch, TenderFile
from configurator.api.uploads import Upload
from configurator.display.tenders import results_outline
from configurator.web.duty_form import duty_in
from configurator.web.query import Query
from configurator.web.replies import Refusal, Reply, as_json
from configurator.web.visit import Visit

#: The stored file from which the page of results is made.
OUTLINE = "outline"
_REPORT_SECONDS = 1.0
#: How xlsx and ods files begin, and how xls files do.
_WORKBOOKS = (b"PK", b"\xd0\xcf")
_LINE_WITH_A_NUMBER = re.compile(rb"\d[^\r\n]*")
#: A quoted cell may run over several lines.
_LINES_A_ROW = 4


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a tender is to be read and run; `read_tender` and `batch` describe each."""

    columns: tuple[str, ...]
    sheet: str | None
    encoding: str | None
    decimal: str | None
    defaults: Duty
    project: str | None
    stations: bool
    by_price: bool

    @classmethod
    def of(cls, query: Query) -> "Reading":
        return cls(
            columns=tuple(f"{letter}={target}" for letter, target in mappings(query).items()),
            sheet=query.get("sheet"),
            encoding=query.get("encoding"),
            decimal=query.get("decimal"),
            defaults=duty_in(query),
            project=query.get("project"),
            stations=query.get("stations") == "yes",
            by_price=query.get("sort") == "price",
        )


def mappings(query: Query) -> dict[str, str]:
    """The columns that the user corrected, by letter.

    A unit comes as TARGET:UNIT, and lapses where the column has since been given another target.
    """
    found: dict[str, str] = {}
    for name, text in query.pairs:
        field, _, letter = name.partition(".")
        if field == "target":
            found.setdefault(letter, text)
        elif field == "unit" and query.get(f"target.{letter}") in (None, text.partition(":")[0]):
            found[letter] = text
    return found


def read(visit: Visit, name: str, content: bytes, reading: Reading) -> TenderFile:
    stream = io.BytesIO(content)
    stream.name = name
    file = visit.catalog.read_tender(
        stream,
        columns=reading.columns,
        sheet=reading.sheet,
        encoding=reading.encoding,
        decimal=reading.decimal,
    )
    most = visit.site.limits.upload_rows
    if any(number > most for number, _ in enumerate(file.tender.rows(), 1)):
        raise _too_long(name, most)
    return file


def check_length_roughly(name: str, content: bytes, most_rows: int) -> None:
    """Refuse a text file that is far too long, without the seconds that reading it would take."""
    if not content.startswith(_WORKBOOKS):
        beyond = islice(_LINE_WITH_A_NUMBER.finditer(content), most_rows * _LINES_A_ROW, None)
        if any(beyond):
            raise _too_long(name, most_rows)


def _too_long(name: str, most_rows: int) -> Refusal:
    way_out = "Split it, or run `configurator batch` on it."
    return Refusal(413, f"{name} has more than {most_rows} rows. {way_out}", "file")


def answer(
    visit: Visit,
    file: TenderFile,
    reading: Reading,
    progress: Callable[[int], object] | None = None,
) -> Batch:
    return visit.catalog.batch(
        file,
        defaults=reading.defaults,
        by_price=reading.by_price,
        project=reading.project,
        stations=reading.stations,
        saved_by=visit.user_name,
        progress=progress,
    )


def written(batch: Batch, format: str) -> bytes:
    file = io.BytesIO()
    batch.write(file, format)
    return file.getvalue()


def results_name(name: str) -> str:
    return f"{PurePosixPath(name).stem}-results"


def run(visit: Visit, upload: Upload) -> Reply:
    """Run an uploaded tender, and store its progress and then its results."""
    uploads, reading = visit.catalog.uploads, Reading.of(visit.query)
    file = read(visit, upload.name, uploads.file(upload), reading)
    reported = 0.0

    def report(done: int) -> None:
        nonlocal reported
        if time.monotonic() - reported > _REPORT_SECONDS or done == file.row_count:
            uploads.report(upload, done, file.row_count)
            reported = time.monotonic()

    report(0)
    batch = answer(visit, file, reading, report)
    files = {format: written(batch, format) for format in FORMATS}
    uploads.finish(upload, files | {OUTLINE: json.dumps(results_outline(batch)).encode()})
    return as_json(None)
