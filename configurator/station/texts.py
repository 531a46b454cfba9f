"""What a station's design has to say. seeds/station/ has the translations."""

from collections.abc import Sequence

from configurator.duty.phrases import Phrase
from configurator.errors import InputError, OptionError
from configurator.selection.findings import Finding, make_finding

OURS = "Our assumption"

HEATER = (
    "A heater of {duty_kw} must warm the gas to {heated_c} upstream, so that it leaves the station "
    "at {leaving_c}. With its margin, that is {rated_kw}."
)
OVERLAP = (
    "Stage {stage}: the bands of {lower} and {upper} overlap. An MOP of {mop_barg} would part them."
)
GIVEN_OVERLAP = "Stage {stage}: the bands of {lower} and {upper} overlap. Set them further apart."
UPSO_IN_BAND = (
    "Stage {stage}: the UPSO may trip at {upso_barg}, and the {regulator} may hold only "
    "{held_barg}. Lower the UPSO, or the lines may shut needlessly."
)
COLD_INLET = "The inlet pipe, filter and heater see gas at {gas_c}, and must be rated for that."
SPLIT = (
    "This code asks for two lines that can each carry the whole flow. {working} working and "
    "{standby} standby may not comply."
)
NO_STANDBY = "There is no standby line, so one failure or any maintenance cuts the supply."
LOUD = (
    "The noise may reach {high} dB(A), above {loud} dB(A). Plan for a silencer, insulation or "
    "hearing protection."
)
ONE_DEVICE = (
    "Stage {stage} has one safety device, which is what the code asks for. If that failed as well, "
    "up to {inlet_barg} would pass. A second device would cover that."
)
ASSUMED_MOP = "The downstream MOP is not stated, and is taken as {mop_barg}."
MIDDLE_MOP = "The pipe between the stages must be rated for an MOP of at least {mop_barg}."
ASSUMED_CLASS = "Where a class is not published, the set points allow {usual_percent} for it."
CLASSES = (
    "The set points of stage {stage} rest on AC {ac}, SG {sg} and AG {ag}. These classes are to be "
    "confirmed at order."
)
#: Between the names of a part that has several uses.
ALSO = " · "
PIN_LEFT_OFF = (
    "The choice {slot} = {value} holds for the last stage only; the first cannot meet it."
)

FILTER = (
    "{count} × filter DN {dn} {flange} for {actual} m³/h at the lowest inlet pressure, losing at "
    "most {loss_bar}"
)
HEATER_ITEM = "{count} × heater {flange} of {rated_kw}, to {heated_c}, losing at most {loss_bar}"
CREEP_VALVE = "{count} × creep relief valve for stage {stage}, set at {set_barg}, for {flow_sm3h}"
PIPEWORK = "Isolating valves and pipework"
OUTSIDE_PED = "outside the directive"

#: What each rung of the ladder is called inside a sentence.
RUNGS = {
    "upso": "UPSO",
    "standby": "standby regulator",
    "working": "working regulator",
    "monitor": "monitor",
    "accelerator": "accelerator",
    "relief": "relief valve",
    "opso": "working slam-shut",
    "standby_opso": "standby slam-shut",
}

OPEN = "The working regulator fails open"
SHUT = "The working regulator fails shut"
BOTH = "The regulator fails open, and the monitor too"
STANDBY_OPEN = "The standby regulator fails open"
BY_MONITOR = "The monitor takes over"
BY_RELIEF = "The relief valve vents the flow"
BY_SLAM_SHUT = "The slam-shut closes that line"
BY_STANDBY = "The standby line takes over"
BY_NOTHING = "Nothing; the inlet pressure is within the limit"
SUPPLY_LOST = "Nothing; that line's supply is lost"

HEADLINE = "Station {lines}, {products}"
#: Stands before a line's finding, with the line's name.
PLACED = "{station_part}: "


def finding(
    rule: str, level: str, template: str, source: str = OURS, **values: float | str
) -> Finding:
    return make_finding(rule, level, Phrase(template, values), source)


def placed(reason: Finding, place: str) -> Finding:
    """A line's finding with the line named before it."""
    template, values = reason.phrase
    if template.startswith(PLACED):
        template, place = template.removeprefix(PLACED), f"{place}: {values['station_part']}"
    phrase = Phrase(PLACED + template, {**values, "station_part": place})
    return make_finding(reason.rule, reason.level, phrase, reason.source)


def telling(names: Sequence[str]) -> list[str]:
    """The names of one part, without those that only repeat a shorter one.

    >>> telling(["Monitor pilot 301", "Pilot 301", "Pilot 301", "Spare 7"])
    ['Pilot 301', 'Spare 7']
    """
    folded = {name.casefold(): name for name in names}
    return [name for key, name in folded.items() if sum(other in key for other in folded) == 1]


def no_room(limit_barg: float, mop_barg: float, fitting_mop_barg: float | None) -> Finding:
    """The reason where set points cannot be staggered within the code's limit."""
    template = (
        "The set points do not fit in rising order under {limit_barg}, the limit for a downstream "
        "MOP of {mop_barg}. Leave them to the design, or state a higher MOP"
    )
    template += " such as {fitting_barg}." if fitting_mop_barg else "."
    values = {"limit_barg": limit_barg, "mop_barg": mop_barg, "fitting_barg": fitting_mop_barg or 0}
    return make_finding(
        "set-point-limit", "error", Phrase(template, values), "The code of practice"
    )


def no_slam_shut() -> Finding:
    template = (
        "It has no slam-shut, which a station's line gets. "
        "To protect it by a monitor alone, pin slam_shut=none."
    )
    return finding("no-slam-shut", "error", template)


def no_differential(lost_bar: float, outlet_barg: float) -> Finding:
    template = (
        "What stands before the regulators may lose {lost_bar}, which leaves them no differential. "
        "The lowest inlet pressure must be above {least_barg}, by as much as a regulator needs."
    )
    least_barg = outlet_barg + lost_bar
    return finding("line-duty", "error", template, lost_bar=lost_bar, least_barg=least_barg)


def impossible_duty(error: InputError) -> Finding:
    """The reason where a line's own duty makes no sense, as when its set points cannot rise."""
    problem = error.problem if isinstance(error, OptionError) else str(error)
    template = "The station's losses and set points leave a line an impossible duty. {problem}"
    return finding("line-duty", "error", template, problem=problem)
