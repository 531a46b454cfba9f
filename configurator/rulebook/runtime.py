"""The objects that compiled rules use when they run: parts, derived values and functions."""

import math
from collections.abc import Callable, Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from configurator.caching import cached_property
from configurator.catalog import extras
from configurator.catalog.contents import Contents, Key, Row, describe_row
from configurator.catalog.schema import EXTRAS, TABLES
from configurator.physics import sizing
from configurator.physics.capacity_table import table_flow
from configurator.physics.constants import SEA_LEVEL_BARA
from configurator.physics.noise import Valve, noise_dba
from configurator.physics.sizing import FORMULAS, TOLERANCE, Flowing, Formula
from configurator.rulebook.fields import discontinued_name, implied_fields
from configurator.rulebook.settings import StationRules, read_station_rules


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


def describe_missing(error: Exception) -> str:
    """Return the words that name the missing value behind one of the `MISSING` errors."""
    if isinstance(error, AttributeError) and isinstance(error.obj, Part):
        return f"{error.name} of {error.obj.label}"
    return str(error) if isinstance(error, NoValueError) else "a number to calculate with"


class Parts(dict[tuple[str, Key], Part]):
    """The part for each catalog row, by table and key. Each is made once, at first use."""

    def __init__(self, contents: Contents) -> None:
        self.contents = contents
        #: By family and name, the function that finds a row of an open table.
        self.lookups: dict[tuple[str, str], Callable[..., Part]] = {}
        #: By code, each slam-shut that some line fits upstream.
        self.valves: dict[str, Any] = {}

    @cached_property
    def station_rules(self) -> StationRules:
        """The figures of a station's design, on which the estimate of the noise rests too."""
        return read_station_rules(self.contents)

    @cached_property
    def tables_with_discontinued(self) -> set[str]:
        """The tables in which some part is no longer made. A line takes its bodies with it."""
        rows = ((t, row) for t in extras.PART_TABLES for row in self.contents[t].values())
        tables = {table for table, row in rows if row[EXTRAS] and extras.is_discontinued(row)}
        return tables | {"bodies"} if "families" in tables else tables

    def __missing__(self, place: tuple[str, Key]) -> Part:
        table, key = place
        row = self.contents[table].get(key)
        if row is None:
            raise NoValueError(describe_row(table, key))
        cited = {**row, "citation": self.contents.citation(row)}
        last = row[TABLES[table].short_key[-1]]
        choice = f"{last:g}" if isinstance(last, float) else str(last)
        more = implied_fields(self.contents, table, row)
        if table in self.tables_with_discontinued:
            more["discontinued_name"] = discontinued_name(self.contents, table, row)
        # Parts are equal only to themselves, so two threads must end up with the same one.
        return self.setdefault(place, Part(choice, describe_row(table, key), cited, table, more))


def _require(value: float | None, name: str | None, row: Part) -> float:
    if value is None:
        raise NoValueError(f"{name} of {row.label}")
    return value


class Values(dict[tuple[Any, ...], Any]):
    """One family's derived values under one duty, each worked out once.

    The key is a value's name, followed by the parts on which it depends. What does not depend on
    the duty is kept in `fixed`, which all duties share.
    """

    __slots__ = ("duty", "family", "fixed", "parts", "terms")

    def __init__(self, terms: Mapping[str, Any], parts: Parts, family: Any) -> None:
        self.terms = terms
        self.parts = parts
        self.family = family
        self.fixed = self
        self.duty: Any = NONE

    def for_duty(self, duty: Part) -> "Values":
        """Return empty values for this duty, which share these fixed ones."""
        values = Values(self.terms, self.parts, self.family)
        values.fixed, values.duty = self, duty
        return values

    def __missing__(self, key: tuple[Any, ...]) -> Any:
        value = self[key] = self.terms[key[0]].function(self, *key[1:])
        return value

    def flow(self, cg: float, shape: float, inlet: float, outlet: float, celsius: float) -> float:
        """Return the flow in Sm³/h by the family's formula. Pressures are in barg."""
        if min(cg, shape) <= 0:
            raise NoValueError("a positive flow coefficient")
        return self._formula().flow_sm3h(cg, shape, self._gas(inlet, outlet, celsius))

    def is_critical(self, inlet: float, outlet: float, shape: float | None = None) -> bool:
        """Return whether the flow between these pressures is critical."""
        formula = self._formula()
        if shape is None and formula.chokes_by_shape:
            raise NoValueError("the shape factor")
        return formula.is_critical(shape or 1, self._gas(inlet, outlet, 0))

    def rated(self, row: Part) -> float:
        """Return the coefficient that the family's formula uses, from a flow_coefficients row."""
        name = self.family.coefficient
        return _require(sizing.coefficient_of(name, row.row), name, row)

    def shape(self, row: Part) -> float:
        """Return the shape factor that the family's formula uses, from a flow_coefficients row."""
        formula = self._formula()
        return _require(sizing.shape_of(formula, row.row), formula.shape_factor, row)

    def table_flow(
        self, build: Any, low: float, high: float, outlet: float, celsius: float
    ) -> float:
        """Return the lowest flow in Sm³/h in a build's table, for inlets from low to high."""
        flow = table_flow(build.curves, (low, high), outlet, self.duty.density, celsius)
        if flow is None:
            raise NoValueError("the capacity at these pressures")
        return flow

    def loss(self, cg: float, flow_sm3h: float, inlet_barg: float, celsius: float) -> float:
        """Return the pressure loss in bar across an open shut-off valve."""
        gas = self._gas(inlet_barg, 0, celsius)
        return sizing.pressure_loss_bar(cg, flow_sm3h, gas.inlet_bara, gas.density, celsius)

    def kv_loss(self, kv: float, flow_sm3h: float, inlet_barg: float, celsius: float) -> float:
        """Return the pressure loss in bar across an open shut-off valve that has a Kv."""
        gas = self._gas(inlet_barg, 0, celsius)
        return sizing.kv_loss_bar(kv, flow_sm3h, gas.inlet_bara, gas.density, celsius)

    def velocity(self, flow_sm3h: float, dn: float, barg: float) -> float:
        """Return the gas velocity in m/s in a bore of this size."""
        # The makers' formula is for sea level, so it gets the same absolute pressure there.
        offset = self.duty.atmosphere_bara - SEA_LEVEL_BARA
        return sizing.velocity_ms(flow_sm3h, dn, barg + offset)

    def noise(
        self, shape: float, dn: float, inlet_barg: float, celsius: float, pipe: int | None = None
    ) -> float:
        """Return the estimated level in whole dB(A), by default in a pipe sized for the flow."""
        duty, formula, rules = self.duty, self._formula(), self.parts.station_rules
        flow_sm3h, outlet_barg = duty.flow_max_sm3h, duty.outlet_barg
        pipe = pipe or sizing.pipe_dn(
            flow_sm3h, outlet_barg, rules.pipes.outlet_ms, rules.pipes.sizes_dn
        )
        if duty.device != "regulator" or formula.coefficient != "Cg" or not pipe:
            raise NoValueError("the noise")
        cg = flow_sm3h / self.flow(1, shape, inlet_barg, outlet_barg, celsius)
        c1 = shape if formula.shape_factor == "C1" else sizing.SHAPE_PRODUCT / shape
        valve, gas = (
            Valve(int(dn), cg, c1, rules.noise.style_modifier),
            self._gas(inlet_barg, outlet_barg, celsius),
        )
        try:
            ratio = rules.noise.heat_capacity_ratio
            return float(round(noise_dba(valve, flow_sm3h, gas, ratio, max(pipe, int(dn)))))
        except (ImportError, ValueError, ArithmeticError):
            raise NoValueError("the noise") from None

    def noise_margin(self) -> float:
        """Return by how many dB the true level may be above the estimate."""
        return self.parts.station_rules.noise.above_db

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
    """A function of the rule language: its name in compiled source, and its types."""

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
    "noise": Signature("v.noise", (_N, _N, _N, _N), reads=(*_GAS, "flow_max_sm3h", "outlet_barg")),
    "noise_margin": Signature("v.noise_margin", ()),
    "loss": Signature("v.loss", (_N, _N, _N, _N), reads=_GAS),
    "kv_loss": Signature("v.kv_loss", (_N, _N, _N, _N), reads=_GAS),
}


def _sqrt(value: float) -> float:
    if value < 0:
        raise NoValueError("the root of a negative number")
    return math.sqrt(value)


def _interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """Return the value at x. It is constant below the first point, and missing above the last."""
    if len(xs) == len(ys):
        if x <= xs[0]:
            return ys[0]
        for (x0, y0), (x1, y1) in pairwise(zip(xs, ys, strict=True)):
            if x <= x1:
                return y0 + (y1 - y0) * (x - x0) / (x1 - x0)
    raise NoValueError(f"a value at {x:g}")


def _next_up(value: float, steps: Sequence[float]) -> float:
    """Return the smallest step that is not below the value, or the value if all are below it."""
    return min((step for step in steps if step >= value - TOLERANCE), default=value)


def _among(value: float, values: Sequence[float]) -> bool:
    return any(abs(value - each) <= TOLERANCE for each in values)


def _wider(dn: float, outlet_dn: float) -> tuple[float, ...]:
    """Return the end of a row's key: the outlet's size if it differs from the inlet's."""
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


#: Compiled source calls these by name, without the leading underscore.
_FUNCTIONS = (_sqrt, _interpolate, _next_up, _among, _wider, _unknown, _known, _otherwise, _finite)
GLOBALS: dict[str, Any] = {"__builtins__": {}, "MISSING": MISSING, "NONE": NONE}
GLOBALS |= {function.__name__.lstrip("_"): function for function in (min, max, abs, *_FUNCTIONS)}
