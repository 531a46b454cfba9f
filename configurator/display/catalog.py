"""The catalog as tables, for the terminal and the web page."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from configurator.api.parts import CatalogCheck, CatalogImport, FamilyFacts, NewLine, TableRows
from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import unpacked
from configurator.catalog.schema import EXTRAS, TABLES
from configurator.check.remarks import Remark
from configurator.display.duty import STYLE
from configurator.display.layout import Rows, counted, records, sentence_case, table, wrapped
from configurator.duty.phrases import METRIC, unit_of
from configurator.rulebook.model import LEVELS

_NOT_SHOWN = ("family", "source", "position", "part_code")
#: These run to hundreds of rows; JSON and CSV have them.
_LONG = ("bodies", "builds", "dimensions", "sizes", "accessories")


def table_lines(listed: TableRows) -> Iterator[str]:
    if listed.name == "families":
        header = "Family", "Device", "DN", "Up to", "Set range", "Maker"
        return table(header, overview_rows(listed.contents), "   >")
    return _row_lines(listed.name, listed.rows)


def table_rows(listed: TableRows) -> Rows:
    rows = listed.rows
    columns = _columns(listed.name, rows)
    return records([dict.fromkeys(columns) | dict(row) for row in rows], columns)


def _columns(name: str, rows: Sequence[Row]) -> list[str]:
    """A table's declared columns, and those that these rows have besides."""
    declared = [c for c in TABLES[name].names if c != EXTRAS] if name in TABLES else []
    return list(dict.fromkeys([*declared, *(column for row in rows for column in row)]))


def overview_rows(contents: Contents) -> list[tuple[str, ...]]:
    """Each family's code, device, sizes, highest pressure, set range and maker."""
    rows: list[tuple[str, ...]] = []
    for (code,), row in contents["families"].items():
        sizes = [size["dn"] for size in contents.where("sizes", family=code)]
        bodies = contents.where("bodies", family=code)
        lows = [row["outlet_min_barg"], row["opso_min_barg"], *(b["set_min_barg"] for b in bodies)]
        highs = [row["outlet_max_barg"], row["opso_max_barg"], *(b["set_max_barg"] for b in bodies)]
        if not any(highs):
            parts = [
                p
                for t in ("pilots", "heads", "head_springs")
                for p in contents.where(t, family=code)
            ]
            lows, highs = ([part[f"set_{end}_barg"] for part in parts] for end in ("min", "max"))
        ends = min(filter(None, lows), default=None), max(filter(None, highs), default=None)
        rows.append(
            (
                code,
                row["device"],
                "–".join(map(str, dict.fromkeys([*sizes[:1], *sizes[-1:]]))),
                METRIC.figure(row["inlet_max_barg"] or row["ps_barg"], "barg"),
                "–".join(METRIC.figure(end, "barg") for end in ends),
                row["maker"] or "not published",
            )
        )
    return rows


def family_rows(facts: FamilyFacts) -> Rows:
    yield "table", "row", "column", "value"
    own: list[Row] = [unpacked(facts.family.part.row)]
    for name, rows in {"families": own, **facts.tables}.items():
        for number, row in enumerate(rows, 1):
            yield from ((name, number, *cell) for cell in row.items() if cell[1] is not None)


def family_lines(described: FamilyFacts) -> Iterator[str]:
    family, tables = described.family, described.tables
    facts = unpacked(family.part.row)
    yield f"{family.name} ({facts['citation']})"
    hidden = (*_NOT_SHOWN, "name", "citation", "source_ref")
    shown = ((n, cell_text(v)) for n, v in facts.items() if v is not None and n not in hidden)
    yield from table(("", "", ""), (("", *pair) for pair in shown))
    yield ""
    yield "slots"
    values = (", ".join(part.choice for part in slot.options) for slot in family.slots.values())
    yield from table(("", "", ""), (("", *pair) for pair in zip(family.slots, values, strict=True)))
    for name, rows in tables.items():
        if rows and name not in _LONG:
            yield ""
            yield name
            yield from _row_lines(name, rows, _NOT_SHOWN)
    yield ""
    yield "rules"
    for level in LEVELS:
        ids = dict.fromkeys(rule.id for rule in family.rules if rule.level == level)
        yield wrapped(", ".join(ids), f"  {level:9}")


def _row_lines(name: str, rows: Sequence[Row], hidden: Sequence[str] = ()) -> Iterator[str]:
    if name == "errata":
        yield from (
            wrapped(f"{r['code']}, {r['source_ref']}: {r['text']}", "  ", "    ") for r in rows
        )
        return
    filled = [c for c in _columns(name, rows) if any(row.get(c) is not None for row in rows)]
    columns = ["name"] if name == "rule_files" else [c for c in filled if c not in hidden]
    if rows:
        header = ["", *(column.removesuffix("_barg") for column in columns)]
        yield from table(header, (["", *(cell_text(row.get(c)) for c in columns)] for row in rows))


def check_lines(check: CatalogCheck) -> Iterator[str]:
    known: dict[str, list[Remark]] = {}
    for remark in check.remarks:
        known.setdefault(remark.known or "", []).append(remark)
    problems = known.pop("", [])
    for family, duty, parts, answers in check.proofs:
        if duty:
            pressures = ", ".join(
                f"{n.replace('_', ' ')} {t}" for n, t in duty.items() if n != "flow"
            )
            given = f" It gives {counted(answers, 'known answer')}." if answers else ""
            text = f"{family} is valid for {pressures}. Duties choose {counted(parts, 'part')}."
            yield wrapped(text + given, "proved   ")
    for erratum, covered in known.items():
        more = f" And {len(covered) - 1} more." if covered[1:] else ""
        yield wrapped(f"{covered[0].message}{more} [{erratum}]", "known    ")
    yield from (wrapped(f"{remark.message} [{remark.check}]", "PROBLEM  ") for remark in problems)
    yield f"{counted(len(problems), 'problem')}; {len(known)} known errata."


def check_rows(check: CatalogCheck) -> Rows:
    yield "check", "message", "erratum"
    yield from ((remark.check, remark.message, remark.known) for remark in check.remarks)


def import_lines(done: CatalogImport) -> Iterator[str]:
    return (wrapped(str(change), "", "    ") for change in done.changes)


def import_rows(done: CatalogImport) -> Rows:
    yield "action", "table", "change"
    yield from ((change.action, change.table, str(change)) for change in done.changes)


def new_notices(line: NewLine) -> Iterator[str]:
    yield f"Wrote {line.folder}. Fill in the workbook in its seeds folder, then run:"
    yield f"  configurator catalog check {line.folder}"


def import_notices(done: CatalogImport) -> Iterator[str]:
    yield from (wrapped(notice, "", "    ") for notice in done.notices)
    yield from (wrapped(f"{each.message} [{each.check}]", "Warning: ") for each in done.problems)
    count = counted(len(done.changes), "change")
    if not done.changes:
        yield "Nothing to change."
    elif done.applied:
        yield f"{count} applied."
    else:
        yield f"{count} found; none applied, as this is a dry run."


def cell_text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.7g}" if isinstance(value, float) else str(value)


_NOT_ON_PAGE = ("family", "source", "position", "citation")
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
    hidden = (*_NOT_ON_PAGE, "code", "name", "source_ref")
    stated = unpacked(facts.family.part.row).items()
    return {_label(n): _text(n, v) for n, v in stated if v is not None and n not in hidden}


def family_tables(facts: FamilyFacts) -> list[Table]:
    return [_table(name, rows) for name, rows in facts.tables.items() if rows]


def _table(name: str, rows: Sequence[Row]) -> Table:
    filled = dict.fromkeys(column for row in rows for column, v in row.items() if v is not None)
    columns = [column for column in filled if column not in _NOT_ON_PAGE]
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
