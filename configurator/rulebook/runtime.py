"""The objects that compiled rules use when they run: parts, derived values and functions."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import pairwise, product
from typing import Any, NamedTuple

from configurator.caching import cached_property
from configurator.catalog import extras
from configurator.catalog.contents import Contents, Key, Row, describe_row, key_of
from configurator.catalog.schema import EXTRAS, OUTLET, TABLES
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.physics import sizing
from configurator.physics.capacity_table import table_flow
from configurator.physics.constants import SEA_LEVEL_BARA, ZERO_CELSIUS_K
from configurator.physics.noise import Valve, noise_dba
from configurator.physics.sizing import FORMULAS, TOLERANCE, Flowing, Formula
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
        more = _implied_fields(self.contents, table, row)
        if table in self.tables_with_discontinued:
            more["discontinued_name"] = _discontinued_name(self.contents, table, row)
        # Parts are equal only to themselves, so two threads must end up with the same one.
        return self.setdefault(place, Part(choice, describe_row(table, key), cited, table, more))


def _implied_fields(contents: Contents, table: str, row: Row) -> dict[str, Any]:
    """Return the fields that a rule can read besides the row's filled columns."""
    fields = extra_fields(row)
    if OUTLET in row:
        fields[OUTLET] = row[OUTLET] or row["dn"]
    if table == "accessories" and row["slot"] == "slam_shut":
        fields |= {"is_upstream": is_upstream(row), "valve_code": named_valve(contents, row)}
    if table == "pilots":
        fields |= _other_inlet_end(contents, row)
    if table == "families":
        fields = _family_fields(contents, row) | fields
    return fields


def is_upstream(slam_shut: Row) -> bool:
    """Return whether a row of accessories is a slam-shut in a body of its own."""
    return bool(slam_shut["code"] == "upstream" or slam_shut["valve"])


def named_valve(contents: Contents, accessory: Row) -> str | None:
    """Return the slam-shut family that an accessory names, in `valve` or by its part code."""
    slam_shuts = contents.where("families", device="slam-shut")
    valves = {name_key(row["code"]): row["code"] for row in slam_shuts}
    typed = accessory["valve"]
    if typed and name_key(typed) not in valves:
        hint = suggestion(typed, valves.values())
        raise InputError(
            f"its accessory {accessory['code']} names the valve {quoted(typed)}, but no row of "
            f"families with the device slam-shut has that code. {hint}"
        )
    return valves.get(name_key(typed or accessory["part_code"]))


def extra_fields(row: Row) -> dict[str, Any]:
    """Return a row's extra columns. "No limit" becomes a limit that every duty meets."""
    return {
        name: _unlimited(name) if value == extras.NO_LIMIT and extras.is_limit(name) else value
        for name, value in extras.extras_of(row).items()
        if row.get(name) is None
    }


def _unlimited(column: str) -> float:
    if not extras.is_lower_limit(column):
        return math.inf
    return -ZERO_CELSIUS_K if column.endswith("_c") else 0.0


def _other_inlet_end(contents: Contents, pilot: Row) -> dict[str, Any]:
    """Return a pilot's missing inlet limit: zero for the lowest, the family's for the highest."""
    if pilot["inlet_min_barg"] is None:
        if pilot["inlet_max_barg"] is None:
            return {"inlet_min_barg": None, "inlet_max_barg": None}
        return {"inlet_min_barg": 0.0}
    if pilot["inlet_max_barg"] is not None:
        return {}
    family = contents["families"][pilot["family"],]
    highest = _family_fields(contents, family).get("inlet_max_barg") or family["inlet_max_barg"]
    return {"inlet_max_barg": highest or math.inf}


def _family_fields(contents: Contents, row: Row) -> dict[str, Any]:
    """Return the fields that follow from a family's parts, where its own row leaves them empty."""
    own = partial(contents.where, family=row["code"])
    fields: dict[str, Any] = {
        "has_switches": bool(own("pressure_switches")),
        "coefficient": _coefficient_name(row, own("flow_coefficients")),
        "material": next((body["material"] for body in own("bodies")), None),
    }
    if row["inlet_max_barg"] is None and row["device"] != "relief":
        ratings = (contents["flange_ratings"].get((b["grade"], b["flange"])) for b in own("bodies"))
        rated = (rating["rating_barg"] for rating in ratings if rating and rating["rating_barg"])
        fields["inlet_max_barg"] = row["ps_barg"] or max(rated, default=None)
    if row["device"] == "regulator" and None in (row["outlet_min_barg"], row["outlet_max_barg"]):
        parts = [*own("pilots"), *own("heads"), *own("head_springs")]
        for end, extreme in (("min", min), ("max", max)):
            reach = extreme((part[f"set_{end}_barg"] for part in parts), default=None)
            fields[f"outlet_{end}_barg"] = row[f"outlet_{end}_barg"] or reach
    if row["device"] == "slam-shut":
        for trip, (end, extreme) in product(("opso", "upso"), (("min", min), ("max", max))):
            name = f"{trip}_{end}_barg"
            ends = filter(None, (switch[name] for switch in own("pressure_switches")))
            fields[name] = row[name] or extreme(ends, default=None)
    return fields


def _coefficient_name(family: Row, rated: Sequence[Row]) -> str:
    """Return the formula's coefficient, or for a slam-shut the one that its rows have."""
    if family["device"] == "slam-shut":
        return next((n for n in ("Cg", "Kv", "Cv") if any(row[n.lower()] for row in rated)), "Cg")
    return FORMULAS[family["formula"]].coefficient if family["formula"] in FORMULAS else "Cg"


def _discontinued_name(contents: Contents, table: str, row: Row) -> str | None:
    """Return what a refusal calls a part that is no longer made, or None if it still is."""
    family = contents["families"].get((row.get("family"),), row)
    if not extras.is_discontinued(row):
        return family["name"] if table == "bodies" and extras.is_discontinued(family) else None
    if table in ("sizes", "bodies"):
        body = f" {row['flange']} in {row['material']}" if table == "bodies" else ""
        return f"{family['name']} DN {row['dn']}{body}"
    kind = "spring" if "spring" in table else re.sub("(?<=ch)es$|s$", "", table).replace("_", " ")
    return str(row.get("name") or f"{kind.capitalize()} {row.get('code') or row['spring']}")


def field_types(contents: Contents) -> dict[str, dict[str, str]]:
    """Return, for each table, the types of the fields that are not declared columns."""
    types = {"families": {"has_switches": "flag", "material": "text", "coefficient": "text"}}
    types["accessories"] = {"is_upstream": "flag", "valve_code": "text"}
    for table in extras.PART_TABLES:
        # A flag among the extras is there only where it is set.
        added = {c.name: c.type.replace("flag", "text") for c in extras.extra_columns(table)}
        types[table] = types.get(table, {}) | added | {"discontinued_name": "text"}
    for table, declared in TABLES.items():
        rows = contents[table].values() if EXTRAS in declared.names else ()
        for row in (row for row in rows if row.get(EXTRAS)):
            name = row["table_name"] if table == "line_rows" else table
            if name not in types:
                types[name] = _open_fields(name) if table == "line_rows" else {}
            for column, value in extra_fields(row).items():
                kind = "text" if isinstance(value, str) else "number"
                if column.startswith(extras.OWN) and types[name].setdefault(column, kind) != kind:
                    raise InputError(
                        f"The column {column} of {name} holds numbers in some rows and texts in "
                        f"others, such as {describe_row(table, key_of(declared, row))}. Rename one."
                    )
    return types


def _open_fields(table: str) -> dict[str, str]:
    fields: dict[str, str] = {column.name: column.type for column in extras.open_columns(table)}
    if table == "capacities":  # a rule sees all the points of one build together
        ends = (f"{side}_{end}_barg" for side in ("inlet", "outlet") for end in ("min", "max"))
        fields = {"droop": "text", "loss_bar": "number", **dict.fromkeys(ends, "number")}
    return fields | dict.fromkeys(("applies_to", "citation"), "text")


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
