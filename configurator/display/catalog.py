"""The catalog as tables, for the terminal and the web page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from configurator.api.parts import CatalogCheck, CatalogImport, FamilyFacts, NewLine, TableRows
from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import unpacked
from configurator.catalog.schema import EXTRAS, TABLES
from configurator.check.remarks import Remark
from configurator.display import layout
from configurator.display.duty import STYLE
from configurator.display.layout import Rows, counted, indented_table, records, table, wrapped
from configurator.duty.phrases import METRIC, unit_of
from configurator.rulebook.model import LEVELS

_NOT_SHOWN = ("family", "source", "position", "part_code")
#: These run to hundreds of rows; JSON and CSV have them.
_LONG = ("bodies", "builds", "dimensions", "sizes", "accessories")


def table_lines(listed: TableRows) -> Iterator[str]:
    """Return the text of `catalog list`."""
    if listed.name == "families":
        header = "Family", "Device", "DN", "Up to", "Set range", "Maker"
        return table(header, (line[: len(header)] for line in family_overview(listed)), "   >")
    return _row_lines(listed.name, listed.rows)


def table_rows(listed: TableRows) -> Rows:
    """Return the CSV rows of `catalog list`."""
    rows = listed.rows
    columns = _columns(listed.name, rows)
    return records([dict.fromkeys(columns) | dict(row) for row in rows], columns)


def _columns(name: str, rows: Sequence[Row]) -> list[str]:
    """Return a table's declared columns, and any others that these rows have."""
    declared = [c for c in TABLES[name].names if c != EXTRAS] if name in TABLES else []
    return list(dict.fromkeys([*declared, *(column for row in rows for column in row)]))


def family_rows(facts: FamilyFacts) -> Rows:
    """Yield the CSV rows of `catalog show`, one for each filled cell."""
    yield "table", "row", "column", "value"
    own: list[Row] = [unpacked(facts.family.part.row)]
    for name, rows in {"families": own, **facts.tables}.items():
        for number, row in enumerate(rows, 1):
            yield from ((name, number, *cell) for cell in row.items() if cell[1] is not None)


def family_lines(described: FamilyFacts) -> Iterator[str]:
    """Yield the text of `catalog show`."""
    family, tables = described.family, described.tables
    facts = unpacked(family.part.row)
    yield f"{family.name} ({facts['citation']})"
    hidden = (*_NOT_SHOWN, "name", "citation", "source_ref")
    shown = ((n, _cell_text(v)) for n, v in facts.items() if v is not None and n not in hidden)
    yield from indented_table(shown)
    yield "\nslots"
    values = (", ".join(part.choice for part in slot.options) for slot in family.slots.values())
    yield from indented_table(zip(family.slots, values, strict=True))
    for name, rows in tables.items():
        if rows and name not in _LONG:
            yield f"\n{name}"
            yield from _row_lines(name, rows, _NOT_SHOWN)
    yield "\nrules"
    for level in LEVELS:
        ids = dict.fromkeys(rule.id for rule in family.rules if rule.level == level)
        yield wrapped(", ".join(ids), f"  {level:9}")


def _row_lines(name: str, rows: Sequence[Row], hidden: Sequence[str] = ()) -> Iterator[str]:
    if name == "errata":
        for row in rows:
            yield wrapped(f"{row['code']}, {row['source_ref']}: {row['text']}", "  ", "    ")
        return
    filled = [c for c in _columns(name, rows) if any(row.get(c) is not None for row in rows)]
    columns = ["name"] if name == "rule_files" else [c for c in filled if c not in hidden]
    if rows:
        header = ["", *(column.removesuffix("_barg") for column in columns)]
        yield from table(header, (["", *(_cell_text(row.get(c)) for c in columns)] for row in rows))


def check_lines(check: CatalogCheck) -> Iterator[str]:
    """Yield the text of `catalog check`."""
    known: dict[str, list[Remark]] = {}
    for remark in check.remarks:
        known.setdefault(remark.known or "", []).append(remark)
    problems = known.pop("", [])
    for family, duty, parts, answers in check.proofs:
        if duty:
            stated = (f"{name.replace('_', ' ')} {duty[name]}" for name in duty if name != "flow")
            pressures = ", ".join(stated)
            given = f" It gives {counted(answers, 'known answer')}." if answers else ""
            text = f"{family} is valid for {pressures}. Duties choose {counted(parts, 'part')}."
            yield wrapped(text + given, "proved   ")
    for erratum, covered in known.items():
        more = f" And {len(covered) - 1} more." if covered[1:] else ""
        yield wrapped(f"{covered[0].message}{more} [{erratum}]", "known    ")
    yield from (wrapped(f"{remark.message} [{remark.check}]", "PROBLEM  ") for remark in problems)
    yield f"{counted(len(problems), 'problem')}; {len(known)} known errata."


def check_rows(check: CatalogCheck) -> Rows:
    """Yield the CSV rows of `catalog check`."""
    yield "check", "message", "erratum"
    yield from ((remark.check, remark.message, remark.known) for remark in check.remarks)


def import_lines(done: CatalogImport) -> Iterator[str]:
    """Return the text of `catalog import`, one paragraph for each change."""
    return (wrapped(str(change), "", "    ") for change in done.changes)


def import_rows(done: CatalogImport) -> Rows:
    """Yield the CSV rows of `catalog import`."""
    yield "action", "table", "change"
    yield from ((change.action, change.table, str(change)) for change in done.changes)


def new_notices(line: NewLine) -> Iterator[str]:
    """Yield what to do next after `catalog new`."""
    yield f"Wrote {line.folder}. Fill in the workbook in its seeds folder, then run:"
    yield f"  configurator catalog check {line.folder}"


def import_notices(done: CatalogImport) -> Iterator[str]:
    """Yield an import's notices and warnings, and the number of its changes."""
    yield from (wrapped(notice, "", "    ") for notice in done.notices)
    yield from (wrapped(f"{each.message} [{each.check}]", "Warning: ") for each in done.problems)
    count = counted(len(done.changes), "change")
    if not done.changes:
        yield "Nothing to change."
    elif done.applied:
        yield f"{count} applied."
    else:
        yield f"{count} found; none applied, as this is a dry run."


def _cell_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


_NOT_ON_PAGE = ("family", "source", "position", "citation")
_SPELT = {word.lower(): word for word in ("OPSO", "UPSO", "PS", "DN", "Cg", "KG", "K1", "C1")}
_SPELT |= {"min": "lowest", "max": "highest", "ref": "reference"}


class FamilyLine(NamedTuple):
    """One family's row in the overview of the catalog."""

    code: str
    device: str
    sizes: str
    up_to: str
    set_range: str
    maker: str
    name: str
    operation: str


class Table(NamedTuple):
    """A catalog table as texts, for the web page."""

    title: str
    header: list[str]
    rows: list[list[str]]


def family_overview(families: TableRows) -> Iterator[FamilyLine]:
    """Yield one row for each family of the catalog."""
    contents = families.contents
    for (code,), row in contents["families"].items():
        dns = [str(size["dn"]) for size in contents.where("sizes", family=code)]
        sizes = "–".join(dict.fromkeys([*dns[:1], *dns[-1:]]))
        up_to = METRIC.figure(row["inlet_max_barg"] or row["ps_barg"], "barg")
        set_range, maker = _set_range(contents, row), row["maker"] or "not published"
        kind = ", ".join(filter(None, [row["operation"], row["fail_mode"]]))
        yield FamilyLine(code, row["device"], sizes, up_to, set_range, maker, row["name"], kind)


def _set_range(contents: Contents, row: Row) -> str:
    """Return a family's range of set points. If it states none, take that of its parts."""
    bodies = contents.where("bodies", family=row["code"])
    lows = [row["outlet_min_barg"], row["opso_min_barg"], *(b["set_min_barg"] for b in bodies)]
    highs = [row["outlet_max_barg"], row["opso_max_barg"], *(b["set_max_barg"] for b in bodies)]
    if not any(highs):
        tables = "pilots", "heads", "head_springs"
        parts = [part for name in tables for part in contents.where(name, family=row["code"])]
        lows, highs = ([part[f"set_{end}_barg"] for part in parts] for end in ("min", "max"))
    ends = min(filter(None, lows), default=None), max(filter(None, highs), default=None)
    return "–".join(METRIC.figure(end, "barg") for end in ends)


def family_limits(facts: FamilyFacts) -> dict[str, str]:
    """Return the values that the catalog gives for a whole family, by label."""
    hidden = (*_NOT_ON_PAGE, "code", "name", "source_ref")
    stated = unpacked(facts.family.part.row).items()
    return {
        _label(n): _cell_with_unit(n, v) for n, v in stated if v is not None and n not in hidden
    }


def family_tables(facts: FamilyFacts) -> list[Table]:
    """Return those tables of a family that have rows, for the web page."""
    tables = []
    for name, rows in facts.tables.items():
        if rows:
            filled = dict.fromkeys(c for row in rows for c, v in row.items() if v is not None)
            columns = [column for column in filled if column not in _NOT_ON_PAGE]
            cells = [
                [_cell_with_unit(column, row.get(column)) for column in columns] for row in rows
            ]
            tables.append(Table(_label(name), [_label(column) for column in columns], cells))
    return tables


def _label(name: str) -> str:
    """Return a column's name in words, without its unit."""
    words = name.removesuffix(f"_{unit_of(name)}").split("_")
    return layout.sentence_case(" ".join(_SPELT.get(word, word) for word in words))


def _cell_with_unit(name: str, value: object) -> str:
    if value is None or not (unit := unit_of(name)) or not isinstance(value, int | float):
        return _cell_text(value)
    symbol, per_base = STYLE.axis(unit, value)
    return f"{_cell_text(value * per_base)}\u00a0{symbol}"
