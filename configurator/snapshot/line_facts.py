"""Collects what a maker publishes about a product line: rating, limits and extra values."""

from collections.abc import Iterator
from math import isfinite
from typing import Any, TypedDict

from configurator.catalog import extras
from configurator.catalog.extras import CLASSES, LIMITS, NO_LIMIT, OWN, extras_of, has_no_limit
from configurator.duty.phrases import unit_of
from configurator.languages import translatable
from configurator.physics.capacity_table import LEGEND
from configurator.physics.sizing import BY_TABLE, FORMULAS
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part, Values
from configurator.rulebook.terms import Choices, Term
from configurator.selection.configuration import RATING_FIGURES, rating_of
from configurator.selection.problem import Problem

_OWN_RULE = translatable(
    "The capacity follows from the line's own rule, not from a flow coefficient."
)
#: The values of rules/common/ that are rows of a configuration, but neither slots nor items.
_ROWS = ("coefficient", "spring_range", "opso", "upso")


class OwnValue(TypedDict):
    """A value from a column that only this product line has."""

    #: What it is a value of; empty for the line as a whole.
    part: str
    label: str
    value: float | str
    unit: str
    source: str


class LineFacts(TypedDict):
    """The maker's data for one configuration of a product line."""

    #: As in a configuration, with `shape_name`, `shape`, `formula` and `legend`.
    rating: dict[str, Any]
    #: Of this build at this set point. None is not published, unless `no_limit` names it.
    limits: dict[str, float | None]
    no_limit: list[str]
    own: list[OwnValue]
    cited: list[dict[str, str]]


def line_facts(problem: Problem, choices: Choices) -> LineFacts:
    """Return the maker's rating, limits and extra values for the chosen parts."""
    family, values = problem.family, problem.values
    rows = {
        column: _get(family.values.get(f"_{column}_row"), values, choices)
        for column in (*LIMITS, *CLASSES)
    }
    limits = {name: _stricter_limit(name, family.part.row[name], rows[name]) for name in LIMITS}
    limits |= {name: _get(family.results.get(f"_{name}"), values, choices) for name in CLASSES}
    used = list(dict.fromkeys(_used_parts(family, values, choices)))
    used += [row for row in dict.fromkeys(rows.values()) if row]
    unset = [column for column in LIMITS if limits[column] is None]
    cited = [part for part in used if extras_of(part.row)]
    return {
        "rating": _printed_rating(family, values, choices),
        "limits": limits,
        "no_limit": [c for c in unset if rows[c] or has_no_limit(family.part.row, c)],
        "own": [value for part in used for value in _own_values(family, choices, part)],
        "cited": [{key: part.row[key] for key in ("source", "source_ref")} for part in cited],
    }


def _get(term: Term | None, values: Values, choices: Choices) -> Any:
    return term.get(values, choices) if term else None


def _stricter_limit(column: str, of_family: float | None, row: Part | None) -> float | None:
    given = [v for v in (of_family, getattr(row, column, None)) if v and isfinite(v)]
    return (max if extras.is_lower_limit(column) else min)(given, default=None)


def _printed_rating(family: Family, values: Values, choices: Choices) -> dict[str, Any]:
    has_formula = family.coefficient and family.device != "slam-shut"
    formula = FORMULAS.get(family.part.row["formula"]) if has_formula else None
    rating = rating_of(family, values, choices) or dict.fromkeys(["name", *RATING_FIGURES])
    shape_name = formula.shape_factor if formula else None
    legend = LEGEND if family.part.row["formula"] == BY_TABLE else _OWN_RULE
    if family.coefficient is not None:
        legend = (formula or FORMULAS["standard-kg"]).legend
    return rating | {
        "shape_name": shape_name,
        "shape": _get(family.results.get("shape_factor"), values, choices) if shape_name else None,
        "formula": list(formula.printed) if formula else [],
        "legend": legend,
    }


def _used_parts(family: Family, values: Values, choices: Choices) -> Iterator[Part]:
    """Yield the catalog's rows that a configuration uses."""
    yield family.part
    yield from choices.values()
    terms = [term for name, term in family.values.items() if name in _ROWS or name.startswith(OWN)]
    terms += [item.part for item in family.items if item.when.get(values, choices)]
    for body in family.bodies:
        terms += [body.body, body.build] if body.when.get(values, choices) else []
    for term in terms:
        if isinstance(part := term.get(values, choices), Part):
            yield part


def _own_values(family: Family, choices: Choices, part: Part) -> Iterator[OwnValue]:
    labels = {
        chosen: f"{family.slots[slot].label} {chosen.choice}"
        for slot, chosen in reversed(list(choices.items()))
    }
    line = family.fixed.parts.contents["families"].get((part.row.get("family"),), part.row)
    if part not in labels and line.get("code") not in (None, family.code):
        labels[part] = line["name"]
    for column, value in extras_of(part.row).items():
        # A letter of the order code says nothing by itself.
        if column.startswith(OWN) and f".{column}}}" not in (line.get("order_code") or ""):
            unit = "" if isinstance(value, str) and value != NO_LIMIT else unit_of(column)
            words = column.removeprefix(OWN).removesuffix(f"_{unit}").replace("_", " ")
            is_unlimited = value == NO_LIMIT and extras.is_limit(column)
            yield {
                "part": labels.get(part, ""),
                "label": words.capitalize(),
                "value": translatable("no limit") if is_unlimited else value,
                "unit": "" if isinstance(value, str) else unit,
                "source": part.row["citation"],
            }
