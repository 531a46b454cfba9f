"""Writes a datasheet for each row of a tender."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from pathlib import Path

from configurator.datasheet.presentation import Presentation
from configurator.files import make_folder, safe_stem, write_file
from configurator.tender.answers import Outcome


class DatasheetFolder:
    """A folder in which each row gets its own file, even if tags repeat or differ only in case."""

    def __init__(self, folder: Path, presentation: Presentation, pdf: bool, keep: Iterable[Path]):
        from configurator.datasheet.writer import Writer

        self._writer = Writer(presentation, pdf)
        self._notes = presentation.notes
        self._folder = folder
        self._ending = ".pdf" if pdf else ".html"
        self._taken = {path.name.casefold() for path in keep}
        make_folder(folder)

    def write_datasheets(self, outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
        """Write each outcome's datasheet, and yield the outcome with the file's path."""
        from configurator.datasheet.station import all_views

        for each in outcomes:
            if each.snapshot:
                path = self._unused_path(each.snapshot.tag or "", each.result.row)
                write_file(path, self._writer.bind(all_views(each.snapshot, self._notes)))
                each = each._replace(result=replace(each.result, datasheet=path))
            yield each

    def _unused_path(self, tag: str, row: int) -> Path:
        stem = safe_stem(tag)
        names = (f"{stem}{f'-row{row}' * n}{self._ending}" for n in count())
        free = (n for n in names if n.casefold() not in self._taken)
        name = next(n for n in free if not (self._folder / n).is_symlink())
        self._taken.add(name.casefold())
        return self._folder / name
