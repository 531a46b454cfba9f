"""What is asked of a station besides its duty."""

import re
from dataclasses import dataclass

from configurator.duty.names import resolve
from configurator.duty.quantities import read_span
from configurator.errors import OptionError, about_option, quoted
from configurator.rulebook.station import StationRules

RELIEF_KINDS = ("creep", "full")


@dataclass(frozen=True, kw_only=True)
class StationOptions:
    """A station's options as they were typed. None leaves the choice to the design."""

    lines: str | None = None
    stages: int | str | None = None
    relief: str | None = None
    pipe_velocity: str | None = None


@dataclass(frozen=True)
class Arrangement:
    """A station's options as they are understood."""

    #: The numbers of working lines and of stages to try, in this order.
    working: tuple[int, ...]
    stages: tuple[int, ...]
    standby: int
    relief: str
    inlet_ms: float
    outlet_ms: float


def read_options(options: StationOptions, rules: StationRules) -> Arrangement:
    most = rules.lines.most_working
    working, standby = tuple(range(1, most + 1)), 1
    if options.lines is not None:
        found = re.fullmatch(r" *(\d{1,3}) *(?:\+ *(\d{1,3}) *)?", str(options.lines), re.ASCII)
        if not found or not 1 <= int(found[1]) <= most or int(found[2] or 1) > most:
            problem = f"Write working + standby lines, as in 2+1, with 1 to {most} working."
            raise OptionError("lines", f"{quoted(str(options.lines))} will not do. {problem}")
        working, standby = (int(found[1]),), int(found[2] or 1)
    stages = {"None": (1, 2), "1": (1,), "2": (2,)}.get(str(options.stages).strip())
    if stages is None:
        raise OptionError("stages", f"{quoted(str(options.stages))} is not 1 or 2.")
    with about_option("relief"):
        relief = resolve(str(options.relief or RELIEF_KINDS[0]), RELIEF_KINDS, "a kind of relief")
    velocities = rules.pipes.inlet_ms, rules.pipes.outlet_ms
    if options.pipe_velocity is not None:
        with about_option("pipe_velocity"):
            low, high = read_span(str(options.pipe_velocity), "velocity")
        if low != high or low.to_base() <= 0:
            raise OptionError("pipe_velocity", "Give one velocity above zero, as in 20m/s.")
        velocities = low.to_base(), low.to_base()
    return Arrangement(working, stages, standby, relief, *velocities)
