"""A whole tender: how its sheet is read, and the answer to each row."""

import os
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from configurator.caching import cached_property
from configurator.datasheet.presentation import Presentation
from configurator.duty.names import check_name
from configurator.duty.numbers import decimal_mark_named
from configurator.duty.typed import Duty
from configurator.errors import InputError, OptionError, quoted
from configurator.files import (
    Source,
    Target,
    check_destination,
    name_of,
    replacing,
    replacing_text,
    write_json,
)
from configurator.selection.matches import check_comparable
from configurator.selection.request import check_partial
from configurator.sheets.writing import Value, write_csv
from configurator.spool import Spool
from configurator.store.loading import CachedCatalog
from configurator.tender import results
from configurator.tender.ambiguities import refuse_ambiguities
from configurator.tender.columns import Tender, open_tender
from configurator.tender.duties import DutyReader
from configurator.tender.outputs import DatasheetFolder, saving
from configurator.tender.rows import RowResult
from configurator.tender.workers import Job, run

FORMATS = ("xlsx", "csv", "json")


@dataclass(frozen=True)
class TenderFile:
    """A tender's sheet as it is read."""

    tender: Tender
    #: The one that the user named, if any.
    decimal_mark: str | None
    #: The files that results must never replace.
    inputs: tuple[Path, ...]

    @property
    def columns(self) -> list[tuple[str, str, str]]:
        """Each column's letter and heading, and what it is read as."""
        return list(results.how_read(self.tender))

    @cached_property
    def row_count(self) -> int:
        return sum(1 for _ in self.tender.lines())

    def check_output(self, output: Target) -> None:
        """Refuse an output that is the tender itself, or the database."""
        check_destination(output, self.inputs)

    def to_json(self) -> dict[str, Any]:
        keys = ("letter", "heading", "read_as")
        return {"columns": [dict(zip(keys, column, strict=True)) for column in self.columns]}


@dataclass(frozen=True, kw_only=True)
class BatchOptions:
    """What is to be done with each row; `Catalog.batch` describes them."""

    defaults: Duty
    by_price: bool
    project: str | None
    datasheets: str | os.PathLike[str] | None
    pdf: bool
    presentation: Presentation
    parallel: bool


@dataclass(frozen=True)
class Batch:
    """The results of a tender. `rows` can be read again and again, and are not held in memory."""

    file: TenderFile
    #: The decimal mark that the user named or the file's numbers prove.
    decimal_mark: str | None
    rows: Spool[RowResult]
    #: How many rows have each status.
    counts: Counter[str]
    #: How many were saved as a further revision of their tag.
    revised: int

    @property
    def all_ok(self) -> bool:
        return self.counts["ok"] == len(self.rows)

    def to_json(self) -> dict[str, Any]:
        """What `batch` prints."""
        data = self.lazy_json()
        return data | {"rows": list(data["rows"])}

    def lazy_json(self) -> dict[str, Any]:
        """The JSON with the rows as an iterator, for a tender too long to hold."""
        return {"rows": (row.to_json() for row in self.rows)}

    def table(self) -> Iterator[Sequence[Value]]:
        """A header, then each row's own cells with its results."""
        return results.with_header(self.file.tender, self.rows)

    def write(self, output: Target, format: str | None = None) -> None:
        """Write the results as xlsx, csv or json: by `format`, the file's ending, or else xlsx."""
        self.file.check_output(output)
        format = format or Path(name_of(output)).suffix.lower().lstrip(".") or "xlsx"
        if format == "xlsx":
            with replacing(output) as stream:
                results.write_xlsx(stream, self.file.tender, self.rows)
        elif format == "csv":
            # Without the byte-order mark, Excel garbles the accents.
            with replacing_text(output, "utf-8-sig") as text:
                write_csv(text, self.table())
        elif format == "json":
            with replacing_text(output) as text:
                write_json(text, self.lazy_json())
        else:
            raise OptionError("format", f"{quoted(format)} is not one of {', '.join(FORMATS)}.")


def read_tender(
    cache: CachedCatalog,
    file: Source,
    columns: Sequence[str],
    sheet: str | None,
    encoding: str | None,
    decimal: str | None,
) -> TenderFile:
    tender = open_tender(file, cache.current().book.labels, columns, sheet, encoding)
    inputs = tuple(filter(None, [Path(name_of(file)), cache.database.file]))
    return TenderFile(tender, decimal_mark_named(decimal), inputs)


def run_batch(
    cache: CachedCatalog,
    file: TenderFile,
    options: BatchOptions,
    progress: Callable[[int], object] | None,
) -> Batch:
    """Answer every row. All saving and writing of datasheets is done when it returns."""
    book, prices = cache.current()
    project, folder = options.project, options.datasheets
    if project is not None:
        check_name(project, "project")
    check_partial(book, options.defaults)
    if options.by_price:
        check_comparable(prices)
    refuse_ambiguities(file.tender)
    duties = DutyReader(file.tender, book, options.defaults, file.decimal_mark)
    if not file.row_count:
        raise InputError(f"{file.tender.sheet.name} has a header but no rows beneath it.")
    snapshots = project is not None or folder is not None
    job = Job(book.contents, prices, duties.by_target, options.by_price, snapshots, project)
    outcomes = run(job, book, duties, options.parallel)
    if project is not None:
        outcomes = saving(cache.database, outcomes)
    if folder is not None:
        sheets = DatasheetFolder(Path(folder), options.presentation, options.pdf, file.inputs)
        outcomes = sheets.writing(outcomes)
    rows: Spool[RowResult] = Spool()
    counts: Counter[str] = Counter()
    revised = 0
    for result, _ in outcomes:
        rows.append(result)
        counts[result.status] += 1
        revised += (result.revision or 1) > 1
        if progress:
            progress(len(rows))
    return Batch(file, duties.decimal_mark, rows, counts, revised)
