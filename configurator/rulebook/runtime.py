"""What compiled rules can reach when they run: parts, derived values and functions."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents, Key, Row, describe_row
from configurator.catalog.schema import TABLES
from configurator.physics.capacity_table import table_flow
from configurator.physics.constants import SEA_LEVEL_BARA
from configurator.physics.sizing import (
    FORMULAS,
    TOLERANCE,
    Flowing,
    Formula,
    coefficient_of,
    pressure_loss_bar,
    shape_of,
    velocity_ms,
)
from configurator.rulebook.fields import implied_fields


class NoValueError(LookupError):
    """The catalog has no such row, or a function has no answer."""


#: What is raised where a value is missing. A NULL column is an attribute that a part lacks.
MISSING = (AttributeError, NoValueError, ArithmeticError)


class Part:
    """A value of a slot, a catalog row, or the duty. Equal only to itself, so it hashes quickly."""

    def __init__(
        self, choice: str, label: str, row: Row, table: str | None = None, more: Row | None = None
    ) -> None:
        self.choice = choice
        self.label = label
        self.row = row
        self.table = table
        # Floats overflow where whole numbers would grow without end.
        self.__dict__.update(
            (name, float(value) if type(value) is int else value)
            for name, value in ({**row, **more} if more else row).items()
            if value is not None
        )

    def __repr__(self) -> str:
        return self.choice


NONE = Part("none", "a part that is not fitted", {})


def what_is_missing(error: Exception) -> str:
    if isinstance(error, AttributeError) and isinstance(error.obj, Part):
        return f"{error.name} of {error.obj.label}"
    return str(error) if isinstance(error, NoValueError) else "a number to calculate with"


class Parts(dict[tuple[str, Key], Part]):
    """The one part for each catalog row, by table and key."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        #: By family and name, what finds the row of an open table for a duty and some parts.
        self.lookups: dict[tuple[str, str], Callable[..., Part]] = {}

    def __missing__(self, place: tuple[str, Key]) -> Part:
        table, key = place
        row = self.contents[table].get(key)
        if row is None:
            raise NoValueError(describe_row(table, key))
        cited = {**row, "citation": self.contents.citation(row)}
        last = row[TABLES[table].short_key[-1]]
        choice = f"{last:g}" if isinstance(last, float) else str(last)
        more = implied_fields(self.contents, table, row)
        # Parts are equal only to themselves, so two threads must end up with the same one.
        return self.setdefault(place, Part(choice, describe_row(table, key), cited, table, more))


def _found(value: float | None, name: str | None, row: Part) -> float:
    if value is None:
        raise NoValueError(f"{name} of {row.label}")
    return value


class Values(dict[tuple[Any, ...], Any]):
    """One family's derived values under one duty, each worked out once.

    The key is a value's name, followed by the parts on which it depends. What does not depend on
    the duty is kept in `fixed`, which all duties share.
    """

    __slots__ = ("duty", "family", "fixed", "functions", "parts")

    def __init__(
        self, functions: Mapping[str, Callable[..., Any]], parts: Parts, family: Any
    ) -> None:
        self.functions = functions
        self.parts = parts
        self.family = family
        self.fixed = self
        self.duty: Any = NONE

    def under(self, duty: Part) -> "Values":
        values = Values(self.functions, self.parts, self.family)
        values.fixed, values.duty = self, duty
        return values

    def __missing__(self, key: tuple[Any, ...]) -> Any:
        value = self[key] = self.functions[key[0]](self, *key[1:])
        return value

    def flow(self, cg: float, shape: float, inlet: float, outlet: float, celsius: float) -> float:
        if min(cg, shape) <= 0:
            raise NoValueError("a positive flow coefficient")
        return self._formula().flow_sm3h(cg, shape, self._gas(inlet, outlet, celsius))

    def is_critical(self, inlet: float, outlet: float, shape: float | None = None) -> bool:
        formula = self._formula()
        if shape is None and formula.chokes_by_shape:
            raise NoValueError("the shape factor")
        return formula.is_critical(shape or 1, self._gas(inlet, outlet, 0))

    def rated(self, row: Part) -> float:
        """The coefficient of a row of flow_coefficients that the family's formula takes."""
        formula = FORMULAS.get(self.family.row["formula"])
        return _found(
            coefficient_of(formula, row.row), formula.coefficient if formula else "Cg", row
        )

    def shape(self, row: Part) -> float:
        """The shape factor of such a row that the family's formula takes."""
        formula = self._formula()
        return _found(shape_of(formula, row.row), formula.shape_factor, row)

    def table_flow(
        self, build: Any, inlet_min: float, inlet_max: float, outlet: float, celsius: float
    ) -> float:
        flow = table_flow(build.curves, (inlet_min, inlet_max), outlet, self.duty.density, celsius)
        if flow is None:
            raise NoValueError("the capacity at these pressures")
        return flow

    def loss(self, cg: float, flow_sm3h: float, inlet_barg: float, celsius: float) -> float:
        gas = self._gas(inlet_barg, 0, celsius)
        return pressure_loss_bar(cg, flow_sm3h, gas.inlet_bara, gas.density, celsius)

    def velocity(self, flow_sm3h: float, dn: float, barg: float) -> float:
        """The makers' formula is for sea level, so it gets the same absolute pressure there."""
        return velocity_ms(flow_sm3h, dn, barg + (self.duty.atmosphere_bara - SEA_LEVEL_BARA))

    def _formula(self) -> Formula:
        if self.family.formula not in FORMULAS:
            raise NoValueError("a sizing formula")
        return FORMULAS[self.family.formula]

    def _gas(self, inlet_barg: float, outlet_barg: float, celsius: float) -> Flowing:
        air = self.duty.atmosphere_bara
        if outlet_barg + air <= 0 or celsius <= -273:
            raise NoValueError("a state of the gas above absolute zero")
        return Flowing(inlet_barg + air, outlet_barg + air, self.duty.density, celsius)


class Signature(NamedTuple):
    source: str
    takes: tuple[str, ...]
    gives: str = "number"
    #: The duty's fields that it reads besides its arguments.
    reads: tuple[str, ...] = ()
    #: Whether the last argument may be repeated.
    repeats: bool = False
    #: Whether the last argument may be left out.
    optional: bool = False


_N = "number"
_GAS = ("density", "atmosphere_bara")

SIGNATURES = {
    "min": Signature("min", (_N, _N), repeats=True),
    "max": Signature("max", (_N, _N), repeats=True),
    "abs": Signature("abs", (_N,)),
    "sqrt": Signature("sqrt", (_N,)),
    "interpolate": Signature("interpolate", (_N, "numbers", "numbers")),
    "next_up": Signature("next_up", (_N, "numbers")),
    "unknown": Signature("unknown", ()),
    "velocity": Signature("v.velocity", (_N, _N, _N), reads=("atmosphere_bara",)),
    "flow": Signature("v.flow", (_N, _N, _N, _N, _N), reads=_GAS),
    "is_critical": Signature("v.is_critical", (_N, _N, _N), "flag", _GAS, optional=True),
    "rated": Signature("v.rated", ("part",)),
    "shape": Signature("v.shape", ("part",)),
    "table_flow": Signature("v.table_flow", ("part", _N, _N, _N, _N), reads=("density",)),
    "loss": Signature("v.loss", (_N, _N, _N, _N), reads=_GAS),
}


def _sqrt(value: float) -> float:
    if value < 0:
        raise NoValueError("the root of a negative number")
    return math.sqrt(value)


def _interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """The value at x: level below the first point, and missing above the last."""
    if len(xs) == len(ys):
        if x <= xs[0]:
            return ys[0]
        for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
            if x <= x1:
                return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    raise NoValueError(f"a value at {x:g}")


def _next_up(value: float, steps: Sequence[float]) -> float:
    """The smallest step that is not below the value; past them all, the value itself."""
    return min((step for step in steps if step >= value - TOLERANCE), default=value)


def _among(value: float, values: Sequence[float]) -> bool:
    return any(abs(value - each) <= TOLERANCE for each in values)


def _wider(dn: float, outlet_dn: float) -> tuple[float, ...]:
    """The end of a key, which holds the outlet's size only where that is not the inlet's."""
    return () if outlet_dn == dn else (outlet_dn,)


def _unknown() -> float:
    raise NoValueError("a value for this build")


def _known(value: Callable[[], object]) -> bool:
    try:
        value()
    except MISSING:
        return False
    return True


def _otherwise(value: Callable[[], object], fallback: Callable[[], object]) -> object:
    try:
        return value()
    except MISSING:
        return fallback()


def _finite(value: float) -> float:
    if not math.isfinite(value):
        raise NoValueError("a finite number")
    return value


GLOBALS: dict[str, Any] = {
    "__builtins__": {},
    "MISSING": MISSING,
    "NONE": NONE,
    "min": min,
    "max": max,
    "abs": abs,
    "sqrt": _sqrt,
    "interpolate": _interpolate,
    "next_up": _next_up,
    "among": _among,
    "wider": _wider,
    "unknown": _unknown,
    "known": _known,
    "otherwise": _otherwise,
    "finite": _finite,
}
