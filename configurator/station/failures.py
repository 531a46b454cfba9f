"""What happens in a stage when one thing goes wrong."""

from collections.abc import Iterator

from configurator.rulebook.runtime import NONE
from configurator.selection.matches import Candidate
from configurator.station.ladder import Ladder
from configurator.station.lines import Pair, StageDuty
from configurator.station.model import Failure
from configurator.station.site import Site


def fitted(line: Candidate, slot: str) -> bool:
    return line.choices.get(slot, NONE) is not NONE


def failures(
    site: Site, number: int, duty: StageDuty, pair: Pair, full_relief: bool
) -> Iterator[Failure]:
    """Each failure, with the pressure at the far end of the band of the device that acts.

    A second failure is listed only where the line has a second device to meet it.
    """
    line, ladder, _, limit_barg = pair.working

    def failure(what: str, acts: str, barg: float) -> Failure:
        texts = site.request.book.station_texts
        return Failure(texts[what], number, texts[acts], round(barg, 9), limit_barg)

    yield failure("fails_open", *_first_to_act(line, ladder, "opso", duty, full_relief))
    if fitted(line, "monitor") and fitted(line, "slam_shut"):
        yield failure("monitor_fails_too", "slam_shut_acts", ladder.rung("opso").high_barg)
    if pair.standby is None:
        yield failure("fails_shut", "supply_lost", 0.0)
        return
    yield failure("fails_shut", "standby_acts", ladder.rung("standby").low_barg)
    acting = _first_to_act(pair.standby, ladder, "standby_opso", duty, full_relief)
    yield failure("standby_fails_open", *acting)


def highest_barg(site: Site, duty: StageDuty, pair: Pair) -> float:
    """The most that a stage can deliver before its last device acts."""
    ladder = pair.working.ladder
    top = ladder.rung([*ladder.points][-1]).high_barg
    after_failure = (
        each.pressure_barg for each in failures(site, 0, duty, pair, full_relief=False)
    )
    return max(top, *after_failure)


def _first_to_act(
    line: Candidate, ladder: Ladder, trip: str, duty: StageDuty, full_relief: bool
) -> tuple[str, float]:
    """What holds the pressure behind a regulator that stays open, and at what pressure."""
    devices = (
        (fitted(line, "monitor"), "monitor_acts", "monitor"),
        (full_relief, "relief_acts", "relief"),
        (fitted(line, "slam_shut"), "slam_shut_acts", trip),
    )
    acting = [(acts, ladder.rung(rung).high_barg) for present, acts, rung in devices if present]
    if not acting:
        return "nothing_acts", duty.inlet_barg[1]
    return acting[0][0], min(barg for _, barg in acting)
