"""A family's open tables, ready for its rules to look rows up in."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from math import inf, prod, sqrt
from typing import Any

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import (
    BANDS,
    CLASSES,
    LIMITS,
    OWN,
    extras_of,
    is_lower_limit,
    open_columns,
    open_rows,
    open_table_names,
    slot_cells,
)
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.physics.sizing import TOLERANCE
from configurator.rulebook.fields import extra_fields
from configurator.rulebook.model import Slot
from configurator.rulebook.rule_files import Declaration
from configurator.rulebook.runtime import NoValueError, Part, Parts
from configurator.rulebook.terms import Term, Type, interned, slot_variable

#: Up to this many combinations, trying each of them costs next to nothing.
_WIDE = 1000

#: The slots for which a row holds, each with its value, by the slot's name.
Held = tuple[tuple[str, Part], ...]


class Lookup:
    """Finds the row that holds for some choices, under a duty.

    Where several hold, it is the strictest in `column`, or else the one that names the most slots.
    """

    def __init__(
        self, label: str, rows: Iterable[tuple[Held, Part]], column: str | None = None
    ) -> None:
        self._label, self._column = label, column
        self._rows: dict[Held, list[Part]] = {}
        for held, row in sorted(rows, key=lambda pair: _bands(pair[1])):
            self._rows.setdefault(held, []).append(row)
        patterns = dict.fromkeys(tuple(name for name, _ in held) for held in self._rows)
        self._patterns = sorted(patterns, key=len, reverse=True)
        self.scope = tuple(sorted({name for names in patterns for name in names}))
        listed = [row for group in self._rows.values() for row in group]
        self._bands = {b: f for b, f in BANDS.items() if any(hasattr(row, b) for row in listed)}
        self.duty_fields = frozenset(self._bands.values())

    def find(self, duty: Any, *parts: Part) -> Part:
        chosen = dict(zip(self.scope, parts, strict=True))
        found = []
        for names in self._patterns:
            rows = self._rows.get(tuple((name, chosen[name]) for name in names), ())
            found += [row for row in rows if self._within(row, duty)][:1]
        if not found:
            raise NoValueError(self._label)
        if (column := self._column) is None:
            return found[0]
        strictest = max if is_lower_limit(column) or column in CLASSES else min
        return strictest(found, key=lambda row: getattr(row, column))

    def _within(self, row: Part, duty: Any) -> bool:
        return all(
            getattr(duty, field) <= getattr(row, band, inf) + TOLERANCE
            for band, field in self._bands.items()
        )


def _bands(row: Part) -> tuple[float, ...]:
    return tuple(getattr(row, band, inf) for band in BANDS)


def table_terms(parts: Parts, family: str, slots: Mapping[str, Slot]) -> dict[str, Term]:
    """The names by which a family's rules reach its open tables."""
    terms = {}
    for table in open_table_names(parts.contents, family):
        rows = _parts(parts.contents, family, table, slots)
        for name, lookup in _lookups(table, rows).items():
            parts.lookups[family, name] = lookup.find
            arguments = ", ".join(["v.duty", *map(slot_variable, lookup.scope)])
            source = f"v.parts.lookups[{family!r}, {name!r}]({arguments})"
            kind = Type("part", table)
            terms[name] = interned(source, kind, frozenset(lookup.scope), lookup.duty_fields)
    return terms


def published_builds(
    contents: Contents, family: str, slots: Mapping[str, Slot]
) -> Iterator[Declaration]:
    """The builds of a wide capacity table as a table rule, by which the solver bounds its work."""
    rows = (
        row for row in open_rows(contents, family, "capacities") if "flow_sm3h" in extras_of(row)
    )
    builds = [dict(held) for held in dict.fromkeys(held_by(row, slots) for row in rows)]
    names = sorted({name for build in builds for name in build})
    if prod(len(slots[name].options) for name in names) > _WIDE:
        rule = {
            "id": "capacity-table",
            "slots": names,
            "allow": [[build[n].choice if n in build else "*" for n in names] for build in builds],
            "message": "No capacity is published for this build of {family.name}, so it cannot "
            "be sized.",
            "source": "{family.citation}",
        }
        yield Declaration(f"The capacities of {family}", rule)


def held_by(row: Row, slots: Mapping[str, Slot]) -> Held:
    """The slots that a row of an open table names, with the parts that it means."""
    table = row["table_name"]
    place = f"Entry {row['position']} of the {table} of {row['family']}"
    held = []
    for name, typed in sorted(slot_cells(row).items()):
        if name not in slots:
            hint = suggestion(name, [*slots, *(column.name for column in open_columns(table))])
            raise InputError(
                f"{place}: {quoted(name)} is neither a column of {table} nor a slot of the line. "
                f"{hint} A row of line_parts makes a slot, and a column of your own begins "
                f"with {OWN}."
            )
        options = {name_key(part.choice): part for part in slots[name].options}
        if name_key(typed) not in options:
            hint = suggestion(typed, (part.choice for part in options.values()))
            raise InputError(f"{place}: the line has no {name} {quoted(typed)}. {hint}")
        held.append((name, options[name_key(typed)]))
    return tuple(held)


def _parts(
    contents: Contents, family: str, table: str, slots: Mapping[str, Slot]
) -> list[tuple[Held, Part]]:
    parts = []
    for row in open_rows(contents, family, table):
        held = held_by(row, slots)
        words = [
            f"DN {part.choice}" if name == "dn" else f"{slots[name].label.lower()} {part.choice}"
            for name, part in held
        ]
        cited = {**row, "citation": contents.citation(row)}
        label = f"{table} ({family}, entry {row['position']})"
        fields = extra_fields(row) | {"applies_to": ", ".join(words) or "any build"}
        parts.append((held, Part(str(row["position"]), label, cited, table, fields)))
    return parts


def _lookups(table: str, rows: Sequence[tuple[Held, Part]]) -> dict[str, Lookup]:
    if table == "known_answers":
        return {}
    if table == "capacities":
        return {"_capacities": Lookup("the capacity of this build", _curves(rows))}
    if table.startswith(OWN):
        _check_distinct(rows, _bands)
        return {table: Lookup(f"the row of {table} for this build", rows)}
    lookups = {}
    for column in LIMITS if table == "limits" else CLASSES:
        filled = [(held, row) for held, row in rows if hasattr(row, column)]
        _check_distinct(filled, _bands)
        lookups[f"_{column}_row"] = Lookup(f"{column} of this build", filled, column)
    return lookups


def _check_distinct(rows: Iterable[tuple[Held, Part]], within: Callable[[Part], object]) -> None:
    seen: dict[object, Part] = {}
    for held, row in rows:
        if (first := seen.setdefault((held, within(row)), row)) is not row:
            raise InputError(
                f"{first.label} and {row.label} are both for {vars(row)['applies_to']}. Keep one, "
                "or add a column for the slot in which they differ."
            )


def _curves(rows: Sequence[tuple[Held, Part]]) -> list[tuple[Held, Part]]:
    """One part for each build of a capacity table, with its flows as they would be for air."""
    filled = [(held, row) for held, row in rows if hasattr(row, "flow_sm3h")]
    _check_distinct(filled, lambda row: (vars(row)["inlet_barg"], vars(row).get("outlet_barg")))
    builds: dict[Held, list[Part]] = {}
    for held, row in filled:
        builds.setdefault(held, []).append(row)
    return [(held, _curve(points)) for held, points in builds.items()]


def _curve(rows: list[Part]) -> Part:
    first, cells = rows[0], sorted(map(vars, rows), key=lambda row: row["inlet_barg"])
    curves: dict[float | None, list[tuple[float, float]]] = {}
    for row in cells:
        point = row["inlet_barg"], row["flow_sm3h"] * sqrt(row["density"])
        curves.setdefault(row.get("outlet_barg"), []).append(point)
    outlets = [outlet for outlet in curves if outlet is not None]
    if outlets and None in curves:
        raise InputError(
            f"Of the capacities with {vars(first)['applies_to']}, some have an outlet and some "
            "have none. Give it in all of them, or in none."
        )
    droops = dict.fromkeys(row["droop"] for row in cells if "droop" in row)
    own = {name: value for name, value in extras_of(first.row).items() if name.startswith(OWN)}
    fields = own | {
        "curves": curves,
        "applies_to": vars(first)["applies_to"],
        "droop": " / ".join(droops) or None,
        "inlet_min_barg": cells[0]["inlet_barg"],
        "inlet_max_barg": cells[-1]["inlet_barg"],
        "outlet_min_barg": min(outlets, default=None),
        "outlet_max_barg": max(outlets, default=None),
    }
    return Part(first.choice, first.label, first.row, "capacities", fields)
