"""A family's open tables, ready for its rules to look rows up in."""

from collections.abc import Callable, Iterator
from math import inf, prod, sqrt
from typing import Any

from configurator.catalog import extras
from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import (
    BANDS,
    CLASSES,
    GROUP,
    LIMITS,
    MORE_LIMITS,
    OWN,
    open_columns,
    open_rows,
)
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.physics.sizing import TOLERANCE
from configurator.rulebook.fields import extra_fields
from configurator.rulebook.model import Slots
from configurator.rulebook.rule_files import Declaration
from configurator.rulebook.runtime import NoValueError, Part, Parts
from configurator.rulebook.terms import Term, Type, interned, slot_variable

#: Up to this many combinations, trying each of them costs next to nothing.
_MOST_COMBINATIONS = 1000

#: The choices that a row applies to: pairs of slot and part, sorted by slot.
RowChoices = tuple[tuple[str, Part], ...]
Rows = list[tuple[RowChoices, Part]]


class Lookup:
    """Finds the row of an open table that applies to some choices and a duty.

    If several apply, it takes the strictest in `column`, or else the one that names most slots.
    """

    def __init__(self, label: str, rows: Rows, column: str | None = None) -> None:
        self._label, self._column = label, column
        self._rows: dict[RowChoices, list[Part]] = {}
        for choices, row in sorted(rows, key=lambda pair: _bands(pair[1])):
            self._rows.setdefault(choices, []).append(row)
        patterns = dict.fromkeys(tuple(name for name, _ in choices) for choices in self._rows)
        self._patterns = sorted(patterns, key=len, reverse=True)
        self.scope = tuple(sorted({name for names in patterns for name in names}))
        listed = [row for group in self._rows.values() for row in group]
        self._bands = {b: f for b, f in BANDS.items() if any(hasattr(row, b) for row in listed)}
        self.duty_fields = frozenset(self._bands.values())

    def find(self, duty: Any, *parts: Part) -> Part:
        """Return the row for this duty and these parts, which are in the order of `scope`."""
        chosen = dict(zip(self.scope, parts, strict=True))
        found = []
        for names in self._patterns:
            rows = self._rows.get(tuple((name, chosen[name]) for name in names), ())
            found += [row for row in rows if self._in_bands(row, duty)][:1]
        if not found or hasattr(found[0], "is_unpublished"):
            raise NoValueError(self._label)
        if (column := self._column) is None:
            return found[0]
        strictest = max if extras.is_lower_limit(column) or column in (*CLASSES, GROUP) else min
        return strictest(found, key=lambda row: getattr(row, column))

    def _in_bands(self, row: Part, duty: Any) -> bool:
        return all(
            getattr(duty, field) <= getattr(row, band, inf) + TOLERANCE
            for band, field in self._bands.items()
        )


def _bands(row: Part) -> tuple[float, ...]:
    return tuple(getattr(row, band, inf) for band in BANDS)


def table_terms(parts: Parts, family: str, slots: Slots) -> dict[str, Term]:
    """Return a term for each name by which a family's rules read its open tables."""
    terms = {}
    for table in extras.open_table_names(parts.contents, family):
        if table == "known_answers":  # no rule reads them; `catalog check` does
            continue
        rows = _read_rows(parts.contents, family, table, slots)
        for name, lookup in _lookups(table, rows).items():
            parts.lookups[family, name] = lookup.find
            arguments = ", ".join(["v.duty", *map(slot_variable, lookup.scope)])
            source = f"v.parts.lookups[{family!r}, {name!r}]({arguments})"
            kind = Type("part", table)
            terms[name] = interned(source, kind, frozenset(lookup.scope), lookup.duty_fields)
    return terms


def capacity_table_rules(contents: Contents, family: str, slots: Slots) -> Iterator[Declaration]:
    """Yield a table rule of the published builds if there are many, to limit the solver's work."""
    rows = open_rows(contents, family, "capacities")
    filled = (row for row in rows if "flow_sm3h" in extras.extras_of(row))
    builds = [dict(choices) for choices in dict.fromkeys(row_choices(row, slots) for row in filled)]
    names = sorted({name for build in builds for name in build})
    if prod(len(slots[name].options) for name in names) > _MOST_COMBINATIONS:
        rule = {
            "id": "capacity-table",
            "slots": names,
            "allow": [[build[n].choice if n in build else "*" for n in names] for build in builds],
            "message": "No capacity is published for this build of {family.name}, so it cannot "
            "be sized.",
            "source": "{family.citation}",
        }
        yield Declaration(f"The capacities of {family}", rule)


def row_choices(row: Row, slots: Slots) -> RowChoices:
    """Return the slots that a row of an open table names, each with the part that it means."""
    table = row["table_name"]
    place = f"Entry {row['position']} of the {table} of {row['family']}"
    choices = []
    for name, typed in sorted(extras.slot_cells(row).items()):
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
        choices.append((name, options[name_key(typed)]))
    return tuple(choices)


def _read_rows(contents: Contents, family: str, table: str, slots: Slots) -> Rows:
    parts = []
    for row in open_rows(contents, family, table):
        choices = row_choices(row, slots)
        words = [
            f"DN {part.choice}" if name == "dn" else f"{slots[name].label.lower()} {part.choice}"
            for name, part in choices
        ]
        cited = {**row, "citation": contents.citation(row)}
        label = f"{table} ({family}, entry {row['position']})"
        fields = extra_fields(row) | {"applies_to": ", ".join(words) or "any build"}
        parts.append((choices, Part(str(row["position"]), label, cited, table, fields)))
    return parts


def _lookups(table: str, rows: Rows) -> dict[str, Lookup]:
    if table == "capacities":
        return {"_capacities": Lookup("the capacity of this build", _curves(rows))}
    if table.startswith(OWN):
        _check_distinct(rows, _bands)
        return {table: Lookup(f"the row of {table} for this build", rows)}
    lookups = {}
    for column in (*LIMITS, *MORE_LIMITS) if table == "limits" else (*CLASSES, GROUP):
        filled = [(choices, row) for choices, row in rows if hasattr(row, column)]
        _check_distinct(filled, _bands)
        lookups[f"_{column}_row"] = Lookup(f"{column} of this build", filled, column)
    return lookups


def _check_distinct(rows: Rows, within: Callable[[Part], object]) -> None:
    seen: dict[object, Part] = {}
    for choices, row in rows:
        if (first := seen.setdefault((choices, within(row)), row)) is not row:
            raise InputError(
                f"{first.label} and {row.label} are both for {vars(row)['applies_to']}. Keep one, "
                "or add a column for the slot in which they differ."
            )


def _curves(rows: Rows) -> Rows:
    """Return one part for each build in a capacity table, with its flows converted to air.

    The builds that are listed without a flow come first, and so win against a row for any value.
    """
    filled = [(choices, row) for choices, row in rows if hasattr(row, "flow_sm3h")]
    _check_distinct(filled, lambda row: (vars(row)["inlet_barg"], vars(row).get("outlet_barg")))
    builds: dict[RowChoices, list[Part]] = {}
    for choices, row in filled:
        builds.setdefault(choices, []).append(row)
    empty = {choices: row for choices, row in rows if choices and choices not in builds}
    unpublished = [(c, Part(r.choice, r.label, {"is_unpublished": True})) for c, r in empty.items()]
    return [*unpublished, *((choices, _curve(points)) for choices, points in builds.items())]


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
    own = {n: value for n, value in extras.extras_of(first.row).items() if n.startswith(OWN)}
    fields = own | {
        "curves": curves,
        "applies_to": vars(first)["applies_to"],
        "loss_bar": max(row.get("loss_bar", 0) for row in cells) or None,
        "droop": " / ".join(droops) or None,
        "inlet_min_barg": cells[0]["inlet_barg"],
        "inlet_max_barg": cells[-1]["inlet_barg"],
        "outlet_min_barg": min(outlets, default=None),
        "outlet_max_barg": max(outlets, default=None),
    }
    return Part(first.choice, first.label, first.row, "capacities", fields)
