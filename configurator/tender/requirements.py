"""Find requirements in the cells that we do not read. A row that has one is never `ok`."""

import re
from collections.abc import Iterator
from itertools import islice

from configurator.duty.gases import DEFAULT_GAS
from configurator.duty.names import name_key
from configurator.duty.numbers import UNSIGNED, readings, tidy
from configurator.duty.options import OPTIONS, Duty
from configurator.duty.units import Kind, find_unit, lacks_basis
from configurator.errors import quoted
from configurator.rulebook.book import Rulebook
from configurator.sheets.cells import SheetCell
from configurator.sheets.tables import SheetRow, in_full, plain_words
from configurator.tender.columns import Tender, TenderColumn
from configurator.tender.headings import (
    LONGEST,
    read_heading,
    split_heading,
    splits,
    unit_in,
    unwrap_unit,
)
from configurator.tender.mappings import IGNORE
from configurator.tender.vocabulary import NAMES, REQUIREMENTS, in_our_words, is_blank, slot_names

_CLASS = re.compile(
    r"\b(?:ac|sg|sz|ag|rg|pn|dn|ansi|asme|cl|class|classe|klasse|clase|sil|ip)"
    r"[ .]?\d{1,4}(?:[.,]\d)?\b|\b\d{3,4} ?(?:#|lbs?\b|rf\b)",
    re.IGNORECASE,
)
#: A number, and what follows it as far as a unit could reach.
_FIGURE = re.compile(rf"{UNSIGNED} ?([^\s\d][^\s,;]*)(?: (\S+))?")
#: A cell with more letters around its figure or class is a remark, and not a requirement.
_MOST_OTHER_LETTERS = 6
_KINDS: tuple[Kind, ...] = ("pressure", "flow", "temperature", "velocity", "noise")
_LONGEST_NOTE = 500


class Requirements:
    """Searches a tender's ignored columns and its loose texts for requirements."""

    def __init__(self, tender: Tender, book: Rulebook, defaults: Duty) -> None:
        self._tender = tender
        self._slots = slot_names(book.labels)
        #: For each name of a gas, whether it differs from the default gas.
        self._is_other_gas = {
            name_key(name): gas.code != DEFAULT_GAS
            for gas in book.reference.gases
            for name in (gas.code, gas.name, *gas.other_names)
        }
        names = {c.position for target, c in tender.kept.items() if target != "remarks"}
        self._columns = [c for c in tender.ignored if not (c.is_mapped or c.position in names)]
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
        """Yield a message for each title or note that states what no column or default gives."""
        tender, sheet = self._tender, self._tender.sheet
        titles = (
            (
                sheet.row_name(row.number),
                [c.text for c in row.sheet_cells if c.has_own_value and not c.struck],
            )
            for row in tender.titles
        )
        boxes = ((f"a {each.place}", [each.text]) for each in sheet.comments.get(0, ()))
        for place, texts in (*titles, *tender.notes, *boxes):
            for text, following in zip(texts, [*texts[1:], ""], strict=False):
                label, colon, value = text.partition(":")
                value = value.strip() or following
                labelled = self._option_stated(label, value, bool(colon))
                for name in (
                    [labelled] if labelled else self._options_in_prose(text[:_LONGEST_NOTE])
                ):
                    if name not in tender.by_target and getattr(defaults, name) is None:
                        said = in_full(f"{label}: {value}" if labelled else text)
                        yield (
                            f"{said} in {place} may be a requirement, and is not read. "
                            f"Give it for all rows with `{name}`."
                        )

    def _options_in_prose(self, text: str) -> Iterator[str]:
        """Yield the options that a sentence states: another gas, or a quantity with its figure."""
        words = plain_words(text).split()
        runs = ["".join(words[n : n + length]) for length in (3, 2, 1) for n in range(len(words))]
        # Air is in the names of many companies.
        if any(self._is_other_gas.get(run) and len(run) > 4 for run in runs):
            yield "gas"
        named = [NAMES[run] for run in runs if len(run) > 2 and NAMES.get(run) in OPTIONS]
        for unit in (found[1] for found in _FIGURE.finditer(tidy(text))):
            fitting = (
                name for name in named if unit_in(unit.rstrip(".)") + ")" * ("(" in unit), name)
            )
            yield from islice(fitting, 1)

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
        # Over words, a heading such as Service is no end of a range.
        first = column.first_value
        is_words = first is not None and not re.search(r"\d", first.text)
        is_end = bool(part.end or part.case) and not part.name and not is_words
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
