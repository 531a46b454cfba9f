"""The catalog as tables for the terminal."""

from collections.abc import Iterator, Mapping, Sequence

from configurator.catalog.contents import Contents, Row
from configurator.catalog.schema import TABLES
from configurator.cli.terminal import table, wrapped
from configurator.engineering.phrases import METRIC
from configurator.rulebook.model import LEVELS, Family

_NOT_SHOWN = ("family", "source", "position", "part_code")
#: These run to hundreds of rows; JSON and CSV have them.
_LONG = ("bodies", "builds", "dimensions", "sizes", "accessories")


def family_rows(contents: Contents) -> Iterator[str]:
    rows = []
    for (code,), row in contents["families"].items():
        sizes = [size["dn"] for size in contents.where("sizes", family=code)]
        bodies = contents.where("bodies", family=code)
        lows = [row["outlet_min_barg"], row["opso_min_barg"], *(b["set_min_barg"] for b in bodies)]
        highs = [row["outlet_max_barg"], row["opso_max_barg"], *(b["set_max_barg"] for b in bodies)]
        ends = min(filter(None, lows), default=None), max(filter(None, highs), default=None)
        rows.append(
            (
                code,
                row["device"],
                f"{sizes[0]}–{sizes[-1]}" if sizes else "",
                METRIC.figure(row["inlet_max_barg"] or row["ps_barg"], "barg"),
                "–".join(METRIC.figure(end, "barg") for end in ends),
                row["maker"] or "not published",
            )
        )
    return table(("Family", "Device", "DN", "Up to", "Set range", "Maker"), rows, "   >")


def family_tables(contents: Contents, family: Family) -> dict[str, list[Row]]:
    """Its own rows, and those of other families' parts that its slots offer."""
    offered = [part for slot in family.slots.values() for part in slot.options if part.table]
    tables = {}
    for name, declared in TABLES.items():
        if "family" in declared.names:
            lenders = (part.row["family"] for part in offered if part.table == _lent_with(name))
            owners = dict.fromkeys([family.code, *lenders])
            tables[name] = [row for owner in owners for row in contents.where(name, family=owner)]
    return tables


def _lent_with(name: str) -> str | None:
    pilots = dict.fromkeys(["pilots", "springs", "spring_ranges"], "pilots")
    return (
        pilots | dict.fromkeys(["pressure_switches", "switch_springs"], "pressure_switches")
    ).get(name)


def family_lines(family: Family, tables: Mapping[str, list[Row]]) -> Iterator[str]:
    facts = family.part.row
    yield f"{family.name} ({facts['citation']})"
    hidden = (*_NOT_SHOWN, "name", "citation", "source_ref")
    shown = ((n, _cell(v)) for n, v in facts.items() if v is not None and n not in hidden)
    yield from table(("", "", ""), (("", *pair) for pair in shown))
    yield ""
    yield "slots"
    values = (", ".join(part.choice for part in slot.options) for slot in family.slots.values())
    yield from table(("", "", ""), (("", *pair) for pair in zip(family.slots, values, strict=True)))
    for name, rows in tables.items():
        if rows and name not in _LONG:
            yield ""
            yield name
            yield from row_lines(name, rows, _NOT_SHOWN)
    yield ""
    yield "rules"
    for level in LEVELS:
        ids = dict.fromkeys(rule.id for rule in family.rules if rule.level == level)
        yield wrapped(", ".join(ids), f"  {level:9}")


def row_lines(name: str, rows: Sequence[Row], hidden: Sequence[str] = ()) -> Iterator[str]:
    if name == "errata":
        yield from (
            wrapped(f"{r['code']}, {r['source_ref']}: {r['text']}", "  ", "    ") for r in rows
        )
        return
    filled = [c for c in TABLES[name].names if any(row[c] is not None for row in rows)]
    columns = ["name"] if name == "rule_files" else [c for c in filled if c not in hidden]
    if rows:
        header = ["", *(column.removesuffix("_barg") for column in columns)]
        yield from table(header, (["", *(_cell(row[c]) for c in columns)] for row in rows))


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "-" if value is None else f"{value:.10g}" if isinstance(value, float) else str(value)
