"""Duties that are likely to suit a family, or one of its parts."""

from collections.abc import Iterator, Mapping
from itertools import islice, product
from math import inf
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents
from configurator.catalog.extras import extras_of
from configurator.duty.numbers import write_number
from configurator.duty.understanding import DEFAULT_C
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import Part

TRICKLE = "0.001 Sm3/h"
#: For each set point of a duty: its option, and what it is tried at as multiples of the outlet.
_SET_POINTS = {
    "monitor_set_barg": ("monitor_set", (1.1, 1.02, 1.5)),
    "accelerator_set_barg": ("accelerator_set", (1.3, 1.05, 2)),
    "opso_barg": ("opso", (1.5, 3, 1.15, 10)),
    "upso_barg": ("upso", (0.5, 0.2, 0.05, 0.85)),
    "intermediate_barg": ("intermediate", (2, 1.2, 5)),
}
#: From the highest set point up to the inlet.
_STEPS_BAR = (3, 1, 0.2, 8, 0.02)
_MOST_TRIED = 200

Typed = dict[str, str]


class Reach(NamedTuple):
    """The range of a set point that a part covers."""

    field: str
    low: float
    high: float


def quantity(value: float, unit: str) -> str:
    return f"{write_number(value)} {unit}"


def reaches(family: Family, chosen: Mapping[str, Part]) -> list[Reach]:
    """The ranges on the family's ladder that depend on the one chosen part, or else all."""
    found = []
    for rule in (rule for rule in family.rules if rule.ladder):
        low, set_point, high = rule.comparisons[0].operands
        if chosen.keys() <= low.slots:
            fields = set_point.duty_fields & _SET_POINTS.keys()
            field = min(fields) if len(set_point.duty_fields) == 1 and fields else "outlet_barg"
            scope = sorted(low.slots | high.slots)
            options = ([chosen[n]] if n in chosen else family.slots[n].options for n in scope)
            for parts in islice(product(*options), _MOST_TRIED):
                choices = dict(zip(scope, parts, strict=True))
                ends = low.get(family.fixed, choices), high.get(family.fixed, choices)
                if None not in ends:
                    found.append(Reach(field, *ends))
    return list(dict.fromkeys(found))


class Duties:
    """Makes duties for one family from the pressures that stand in its rows."""

    def __init__(self, family: Family, contents: Contents) -> None:
        self._family = family
        limits = vars(family.part)
        rows = [limits, *map(extras_of, contents.where("line_rows", family=family.code))]
        rows += [vars(part) for slot in family.slots.values() for part in slot.options]
        self._inlets = _printed(rows, "inlet_barg", "inlet_min_barg", "inlet_max_barg")
        self._outlets = _printed(rows, "outlet_barg", "outlet_min_barg", "outlet_max_barg")
        self._range = limits.get("outlet_min_barg", 0.001), limits.get("outlet_max_barg", 1000)
        self._site = {
            option: quantity(min(max(DEFAULT_C, low), high), "C")
            for option, place in (("temperature", "gas"), ("ambient", "ambient"))
            for low, high in [[limits.get(f"{place}_{end}_c", DEFAULT_C) for end in ("min", "max")]]
            if not low <= DEFAULT_C <= high
        }

    def suiting(self, chosen: Mapping[str, Part]) -> Iterator[Typed]:
        """Duties that may suit a part, or the family if none is chosen; the likeliest first."""
        ranges = (chosen and reaches(self._family, chosen)) or self._whole_range()
        settings = [each for share in (0.5, 0.1, 0.9, 0, 1) for each in self._at(ranges, share)]
        settings += [{"outlet": outlet} for outlet in self._outlets]
        if any(part.choice == "active" for part in chosen.values()):
            settings = [each | {"intermediate": each["outlet"] * 1.5 + 2} for each in settings]
        listed = [[self._typed(each, inlet) for inlet in self._above(each)] for each in settings]
        # Along the diagonals, so that neither the set points nor the inlets are exhausted first.
        turns = sorted((3 * i + j, i, j) for i, row in enumerate(listed) for j in range(len(row)))
        return (listed[i][j] for _, i, j in turns)

    def _whole_range(self) -> list[Reach]:
        ranges = reaches(self._family, {})
        own = [each for each in ranges if each.field == "outlet_barg"] or ranges
        return own or [Reach("outlet_barg", self._range[0], min(self._range[1], 10))]

    def _at(self, ranges: list[Reach], share: float) -> Iterator[dict[str, float]]:
        """The set points, by option, that put one of them this far along each of its ranges."""
        for field, low, high in ranges:
            if field == "outlet_barg":
                low, high = max(low, self._range[0]), min(high, self._range[1])
            if 0 < low <= high:
                point = low * (high / low) ** share
                point = float(f"{point:.3g}") if low * 1.02 < point < high / 1.02 else point
                option, multiples = _SET_POINTS.get(field, ("outlet", (1,)))
                yield from (
                    {"outlet": float(f"{point / times:.4g}"), option: point} for times in multiples
                )

    def _above(self, settings: Mapping[str, float]) -> list[float]:
        top = settings.get("intermediate", settings["outlet"])
        inlets = [float(f"{top + step:.3g}") for step in _STEPS_BAR] + self._inlets
        return [inlet for inlet in dict.fromkeys(inlets) if inlet > top]

    def _typed(self, settings: Mapping[str, float], inlet: float) -> Typed:
        pressures = {"inlet": inlet, **settings}
        if self._family.device == "relief":
            pressures = {"relief_set": settings["outlet"]}
        typed = {option: quantity(value, "bar") for option, value in pressures.items()}
        return typed | {"flow": TRICKLE} | self._site


def _printed(rows: list[Mapping[str, Any]], *columns: str) -> list[float]:
    figures = {row.get(column) for row in rows for column in columns}
    return sorted(each for each in figures if isinstance(each, float) and 0 < each < inf)
