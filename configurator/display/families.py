"""The catalog as tables with headings in words, for a page to lay out."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from configurator.api.parts import FamilyFacts, TableRows
from configurator.catalog.contents import Row
from configurator.catalog.extras import unpacked
from configurator.display.catalog import cell_text, overview_rows
from configurator.display.duty import STYLE
from configurator.display.figures import sentence_case
from configurator.duty.phrases import unit_of

_NOT_SHOWN = ("family", "source", "position", "citation")
_SPELT = {word.lower(): word for word in ("OPSO", "UPSO", "PS", "DN", "Cg", "KG", "K1", "C1")} | {
    "kg": "KG",
    "min": "lowest",
    "max": "highest",
    "ref": "reference",
}


class FamilyLine(NamedTuple):
    """A family in one line."""

    code: str
    device: str
    sizes: str
    up_to: str
    set_range: str
    maker: str
    name: str
    operation: str


class Table(NamedTuple):
    title: str
    header: list[str]
    rows: list[list[str]]


def family_overview(families: TableRows) -> Iterator[FamilyLine]:
    for code, device, sizes, up_to, set_range, maker in overview_rows(families.contents):
        row = families.contents["families"][code,]
        kind = ", ".join(filter(None, [row["operation"], row["fail_mode"]]))
        yield FamilyLine(code, device, sizes, up_to, set_range, maker, row["name"], kind)


def family_limits(facts: FamilyFacts) -> dict[str, str]:
    """What the catalog states of the family as a whole, by label."""
    hidden = (*_NOT_SHOWN, "code", "name", "source_ref")
    stated = unpacked(facts.family.part.row).items()
    return {_label(n): _text(n, v) for n, v in stated if v is not None and n not in hidden}


def family_tables(facts: FamilyFacts) -> list[Table]:
    return [_table(name, rows) for name, rows in facts.tables.items() if rows]


def _table(name: str, rows: Sequence[Row]) -> Table:
    filled = dict.fromkeys(column for row in rows for column, v in row.items() if v is not None)
    columns = [column for column in filled if column not in _NOT_SHOWN]
    cells = [[_text(column, row.get(column)) for column in columns] for row in rows]
    return Table(_label(name), [_label(column) for column in columns], cells)


def _label(name: str) -> str:
    """A column's name in words. Its unit goes with each figure."""
    words = name.removesuffix(f"_{unit_of(name)}").split("_")
    return sentence_case(" ".join(_SPELT.get(word, word) for word in words))


def _text(name: str, value: object) -> str:
    """A cell as the catalog has it, not rounded."""
    if value is None or not (unit := unit_of(name)) or not isinstance(value, int | float):
        return cell_text(value)
    symbol, per_base = STYLE.axis(unit, value)
    return f"{cell_text(value * per_base)}\u00a0{symbol}"
