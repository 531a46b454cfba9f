"""Seeded duties of the kind that gas networks have."""

from math import exp, log
from random import Random

from configurator import Duty

#: For each kind of station: lowest inlet in bar, outlet in bar, and flow in Sm³/h.
_STATIONS = (
    ((0.5, 5), (0.02, 0.1), (30, 2_000)),  # service and district stations
    ((2, 12), (0.1, 1.5), (200, 10_000)),  # district and industrial stations
    ((8, 24), (1.5, 5), (1_000, 50_000)),  # feeder stations
    ((25, 60), (4, 24), (5_000, 300_000)),  # city gates
)

#: The options of a city gate that is asked to reduce in two stages.
TWO_STAGES = "--inlet 30..70bar --outlet 2bar --flow 10000Sm3/h --stages 2"

#: The options of duties that every family fails in many ways at once.
HARD_TO_EXPLAIN = (
    "--inlet 150..300bar --outlet 1mbar --flow 1..900000Sm3/h --temperature=-60..120C"
    " --ambient=-60..90C --upso auto --opso 95bar --monitor-set 26bar --strict"
    " --with dn=25 --with flange=PN16 --with monitor=built-in",
    "--inlet 150..300bar --outlet 8mbar --flow 50000Sm3/h --opso 95bar --monitor-set 26bar"
    " --accuracy AC1 --strict"
    " --with dn=25 --with flange=PN16 --with silencer=any --with accelerator=any",
)


def duties(count: int, seed: int = 334) -> list[Duty]:
    """So many duties. With the same seed, a longer list begins with the shorter one."""
    random = Random(seed)

    def between(low: float, high: float) -> float:
        return float(f"{exp(random.uniform(log(low), log(high))):.2g}")

    made: list[Duty] = []
    while len(made) < count:
        inlet, outlet, flow = (between(*span) for span in random.choice(_STATIONS))
        highest = inlet * random.choice([1, 1.25, 1.5])
        duty = Duty(
            inlet=f"{inlet:g}..{highest:.3g}bar",
            outlet=f"{outlet:g}bar",
            flow=f"{flow:.0f}Sm3/h",
            upso="auto" if random.random() < 0.25 else None,
        )
        made.append(duty)
    return made


#: The options of a duty that neither a regulator nor a station can serve.
NO_STATION = "--inlet=60..95bar --outlet=20mbar --flow=900000Sm3/h"
