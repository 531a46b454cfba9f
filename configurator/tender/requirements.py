"""Find requirements in the cells that we do not read. A row that has one is never `ok`."""

import re
from collections.abc import Iterator

from configurator.duty.gases import DEFAULT_GAS
from configurator.duty.names import name_key
from configurator.duty.numbers import UNSIGNED, readings, tidy
from configurator.duty.options import OPTIONS, Duty
from configurator.duty.units import Kind, find_unit, lacks_basis
from configurator.errors import quoted
from configurator.rulebook.book import Rulebook
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import SheetRow, plain_words
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import LONGEST, read_heading, split_heading, splits, unwrap_unit
from configurator.tender.mappings import IGNORE
from configurator.tender.vocabulary import REQUIREMENTS, in_our_words, is_blank, slot_names

_CLASS = re.compile(
    r"\b(?:ac|sg|sz|ag|rg|pn|dn|ansi|asme|cl|class|classe|klasse|clase|sil|ip)"
    r"[ .]?\d{1,4}(?:[.,]\d)?\b|\b\d{3,4} ?(?:#|lbs?\b|rf\b)",
    re.IGNORECASE,
)
#: A number, and what follows it as far as a unit could reach.
_FIGURE = re.compile(rf"{UNSIGNED} ?([^\s\d][^\s,;]*)(?: (\S+))?")
#: A cell with more letters around its figure or class is a remark, and not a requirement.
_MOST_OTHER_LETTERS = 6
_KINDS: tuple[Kind, ...] = ("pressure", "flow", "temperature", "velocity")
_LONGEST_NOTE = 500


class Requirements:
    """Searches a tender's ignored columns and its titles for requirements."""

    def __init__(self, tender: Tender, book: Rulebook, defaults: Duty) -> None:
        self._tender = tender
        self._slots = slot_names(book.labels)
        #: For each name of a gas, whether it differs from the default gas.
        self._is_other_gas = {
            name_key(name): gas.code != DEFAULT_GAS
            for gas in book.reference.gases
            for name in (gas.code, gas.name, *gas.other_names)
        }
        self._columns = [column for column in tender.ignored if not column.is_mapped]
        self._requirement_columns = {
            c.position for c in self._columns if self._heading_is_requirement(c)
        }
        self._title_error = next(self._title_errors(defaults), None)

    def refusal(self, row: SheetRow) -> str | None:
        """Return the message for a row with a requirement that we do not read, or None."""
        found = [c for c, cell in self._ignored_cells(row) if self._is_requirement(c, cell)]
        if not found:
            return self._title_error and f"{self._tender.place(row.number)}: {self._title_error}"
        texts = " and ".join(quoted(row.sheet_cells[column.position].text) for column in found)
        leave_out = " ".join(f"`columns={column.letter}={IGNORE}`" for column in found)
        return (
            f"{self._tender.place(row.number, *found)}: {texts} may be a requirement, and is not "
            f"read. Say what it is with `columns={found[0].letter}=TARGET`, or leave it out with "
            f"{leave_out}."
        )

    def notices(self, row: SheetRow) -> Iterator[str]:
        """Yield a notice for each remark that mentions a device, a class or a pressure."""
        for column, cell in self._ignored_cells(row):
            text = tidy(cell.text[:_LONGEST_NOTE])
            if _find_figures(text) or REQUIREMENTS.intersection(plain_words(text).split()):
                where = f"{self._tender.sheet.column_word} {column}"
                yield f"Check {quoted(text)} in {where}, which is not read."

    def _title_errors(self, defaults: Duty) -> Iterator[str]:
        """Yield a message for each title like "Gas: propane" that no column or default covers."""
        tender = self._tender
        for row in tender.titles:
            texts = [
                cell.text for cell in row.sheet_cells if cell.has_own_value and not cell.struck
            ]
            for text, following in zip(texts, [*texts[1:], ""], strict=False):
                label, colon, value = text.partition(":")
                value = value.strip() or following
                name = self._option_stated(label, value, bool(colon))
                if name and name not in tender.by_target and getattr(defaults, name) is None:
                    yield (
                        f"{quoted(f'{label}: {value}')} in {tender.sheet.row_name(row.number)} may "
                        f"be a requirement, and is not read. Give it for all rows with `{name}`."
                    )

    def _option_stated(self, label: str, value: str, has_colon: bool) -> str | None:
        """Return the option for which a title gives a figure or a gas, or None."""
        # A short label such as T may mean a telephone number.
        meaning = read_heading(label, self._slots) if len(label) > 2 else None
        if not meaning or meaning.target not in OPTIONS or is_blank(value):
            return None
        if meaning.target == "gas":
            return "gas" if self._is_other_gas.get(name_key(value), has_colon) else None
        is_figure = meaning.target not in ("code", "device", "maker") and re.search(r"\d", value)
        return meaning.target if is_figure else None

    def _ignored_cells(self, row: SheetRow) -> Iterator[tuple[TenderColumn, SheetCell]]:
        """Yield the row's cells in unread columns, unless blank, struck out or merged."""
        for column in self._columns:
            cell = row.sheet_cells[column.position]
            # A cell that is merged from the left was already checked in its first column.
            from_left = cell.merge and cell.merge.left < column.position
            if not (is_blank(cell.text) or cell.struck or from_left):
                yield column, cell

    def _heading_is_requirement(self, column: TenderColumn) -> bool:
        heading = column.heading[:LONGEST]
        meaning, part = read_heading(heading, self._slots), split_heading(heading)
        if meaning and meaning.target not in ("tag", "code"):
            return True
        has_unit = any(_is_unit(unwrap_unit(rest)) for _, rest in splits(heading) if rest[2:])
        is_end = bool(part.end or part.case) and not part.name
        return has_unit or is_end or not REQUIREMENTS.isdisjoint(plain_words(heading).split())

    def _is_requirement(self, column: TenderColumn, cell: SheetCell) -> bool:
        if column.position in self._requirement_columns:
            return True
        text = tidy(cell.text[:_LONGEST_NOTE])
        if not column.heading and readings(text):
            # Left of the table, such numbers only count the rows.
            return column.position > min(self._tender.read_positions, default=0)
        names_other_gas = self._is_other_gas.get(name_key(text))
        if names_other_gas or in_our_words(text) in ("yes", "no", "built-in"):
            return True
        if not any(map(str.isdigit, text)):
            part = split_heading(text)
            is_only_an_end = part.end in ("min", "max") and not part.name
            return len(text) > 2 and (is_only_an_end or _is_unit(text))
        figures = _find_figures(text)
        letters = sum(map(str.isalpha, text)) - sum(map(str.isalpha, "".join(figures)))
        return bool(figures) and letters <= _MOST_OTHER_LETTERS


def _is_unit(text: str) -> bool:
    return any(find_unit(text, kind) for kind in _KINDS) or lacks_basis(text)


def _find_figures(text: str) -> list[str]:
    """Return the classes in a text, such as PN16, and its numbers that have a unit."""
    # A single letter after a number, as in 12C or 3F, is as often part of a name.
    quantities = (
        found[0]
        for found in _FIGURE.finditer(text)
        if (len(found[1]) > 1 and _is_unit(found[1])) or _is_unit(f"{found[1]} {found[2]}")
    )
    return [*_CLASS.findall(text), *quantities]
