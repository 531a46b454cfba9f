"""The functions that a rule may call, and nothing else that its compiled form can reach."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from configurator.physics.sizing import TOLERANCE
from configurator.rulebook.runtime import MISSING, NONE, NoValueError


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
