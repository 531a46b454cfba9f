"""The nearest changes to a duty that make a family valid, with no less protection than it asks.

A fix is built conflict by conflict: loosen a pin or a requirement, or move one value to the nearest
round figure that resolves the conflict. At the end it is read from its text and solved afresh, as
the user's would be.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import inf
from typing import NamedTuple

from configurator.explain import adjustments
from configurator.explain.adjustments import Adjustment, Gait
from configurator.explain.reasons import conflicts
from configurator.explain.trials import ANY_SIZE, Fix, Reach, Size, Trial, fix_of
from configurator.rulebook.model import Rule
from configurator.selection.problem import FLOW, Demand, Pin, Problem
from configurator.selection.request import ANY, make_request

_ONE_CHANGE = Size(Reach.DUTY, 1, inf)
_MOST_FIXES = 4
#: The most changed duties that one family's search tries before it stops going deeper.
_MOST_TRIALS = 400
#: A pin on one of these may become `any`, but is never dropped.
_PROTECTING = ("monitor", "slam_shut")


class Fixes(NamedTuple):
    """A family's fixes, nearest first."""

    sized: list[tuple[Size, Fix]]
    #: False where the search stopped at its limit, so that there may be others.
    complete: bool
    #: Whether they give a line with all the safety devices that it needs.
    protected: bool


class _Move(NamedTuple):
    trial: Trial
    #: The demands that it meets, and that later moves must go on meeting.
    resolved: list[Demand]


def fixes_for(problem: Problem) -> Fixes:
    """One fix for each way out of the first conflict that leads somewhere."""
    search = _Search(problem)
    kept: list[tuple[Size, Fix]] = []
    for trial in sorted(search.valid_trials(ANY_SIZE), key=lambda trial: trial.size):
        fix = fix_of(trial)
        changes = {*fix.set, *fix.unpin}
        is_new = not any({*other.set, *other.unpin} <= changes for _, other in kept)
        if is_new and len(kept) < _MOST_FIXES and search.confirms(fix):
            kept.append((trial.size, fix))
    return Fixes(kept, search.complete, search.protected)


def nearest_fix(problems: Sequence[Problem]) -> tuple[Problem, Fix] | None:
    """The one nearest fix of all. Each that is found narrows the rest of the search."""
    searches = list(map(_Search, problems))
    for protected, within in product([True, False], [_ONE_CHANGE, ANY_SIZE]):
        found = []
        for search in (each for each in searches if each.protected == protected):
            for trial in search.valid_trials(within):
                found.append((search, trial))
                search.within = within = min(within, trial.size)
        for search, trial in sorted(found, key=lambda each: each[1].size):
            if search.confirms(fix := fix_of(trial)):
                return search.problem, fix
    return None


class _Search:
    """The search for one family's fixes."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        #: Only what is smaller than this is looked for.
        self.within = ANY_SIZE
        self.complete = True
        self._trials_left = _MOST_TRIALS
        # The protection that the family can give with the user's pins must stay.
        protective = [rule for rule in problem.applying("warning") if rule.protective]
        pins = [pin for pin in problem.pins if pin.slot in _PROTECTING and problem.can_meet([pin])]
        self._protection = [rule for rule in protective if problem.can_meet([*pins, rule])]
        self.protected = self._protection == protective

    def valid_trials(self, within: Size) -> Iterator[Trial]:
        self.within, self._trials_left = within, _MOST_TRIALS
        request = self.problem.request
        moves = self._moves(self.problem, _Move(Trial(request, request), []))
        # With no bound the search may stop short, so the nearest go first.
        for move in sorted(moves, key=_size) if within == ANY_SIZE else moves:
            if (valid := self._completed(move)) is not None:
                yield self._trimmed(valid)

    def confirms(self, fix: Fix) -> bool:
        """Whether the fix is valid as it is printed."""
        request = make_request(self.problem.request.book, fix.duty, with_house=False)
        return Problem(request, self.problem.family).can_meet()

    def _is_too_far(self, trial: Trial) -> bool:
        return self.within != ANY_SIZE and trial.size >= self.within

    def _under(self, trial: Trial) -> Problem:
        self._trials_left -= 1
        return Problem(trial.request, self.problem.family)

    def _is_valid(self, problem: Problem) -> bool:
        return problem.can_meet(also=self._protection)

    def _completed(self, move: _Move) -> Trial | None:
        """A valid trial, found by taking the nearest move each time and leaving dead ends."""
        if self._is_too_far(move.trial):
            return None
        problem = self._under(move.trial)
        if self._is_valid(problem):
            return move.trial
        if self._trials_left <= 0:
            self.complete = False
            return None
        moves = sorted(self._moves(problem, move), key=_size)
        return next(filter(None, map(self._completed, moves)), None)

    def _moves(self, problem: Problem, last: _Move) -> Iterator[_Move]:
        """The ways out of the first conflict that has any, keeping what is resolved so far."""
        flowless = [*problem.flowless_demands, *self._protection]
        if self.within != ANY_SIZE and not problem.pins and problem.can_meet(flowless):
            # Only the flow is at fault, so its rules are all met in one move.
            rules = [rule for rule in problem.errors if FLOW in rule.test.duty_fields]
            kept = [*flowless, *rules]
            yield from (_Move(trial, kept) for trial in self._changed(last.trial, rules, kept))
            return
        for conflict in conflicts(problem, self._protection):
            is_last = self.within != ANY_SIZE
            for move in self._ways_out(conflict, last):
                is_last = True
                yield move
            if is_last:
                return

    def _ways_out(self, conflict: list[Demand], last: _Move) -> Iterator[_Move]:
        kept = [*last.resolved, *(each for each in conflict if each not in last.resolved)]
        pins = (each for each in conflict if isinstance(each, Pin))
        yield from filter(None, (_loosened(last.trial, pin, kept) for pin in pins))
        rules = [each for each in conflict if isinstance(each, Rule)]
        yield from (_Move(trial, kept) for trial in self._changed(last.trial, rules, kept))

    def _changed(self, trial: Trial, rules: list[Rule], kept: list[Demand]) -> Iterator[Trial]:
        """The trials that meet the kept demands, by a change to something that the rules read."""
        fields = {field for rule in rules for field in rule.test.duty_fields}
        yield from self._reworded(trial, fields, kept)
        yield from self._turns(trial, fields, kept)

    def _reworded(self, trial: Trial, fields: set[str], kept: list[Demand]) -> Iterator[Trial]:
        for option, texts in adjustments.other_words(trial.start, fields):
            if getattr(trial.start.duty, option) is not None:
                tried = filter(None, (trial.worded(option, text) for text in texts))
                if found := next((each for each in tried if not self._fails(each, kept)), None):
                    yield found

    def _turns(self, trial: Trial, fields: set[str], kept: list[Demand]) -> Iterator[Trial]:
        for each in adjustments.ADJUSTMENTS:
            gait = adjustments.gait_for(each, fields)
            if gait and trial.least_size_with(each.option) < self.within:
                turned = (self._turn(trial, each, way, gait, kept) for way in each.ways)
                yield from filter(None, turned)

    def _turn(
        self, trial: Trial, adjustment: Adjustment, way: int, gait: Gait, kept: list[Demand]
    ) -> Trial | None:
        """The nearest trial without the conflict: it strides out, and then halves back."""
        span = adjustments.span_of(trial.request, adjustment.option)
        if span is None:
            return None
        start = span[adjustment.end]

        def at(index: int) -> Trial | None:
            value = adjustments.figure(index, start.unit)
            return trial.moved(adjustments.turned(trial.request, adjustment, span, value))

        near, most = None, trial.most_factor(adjustment.option, self.within)
        for far in adjustments.strides(start, way, gait, most):
            if (found := at(far)) is None or not self._fails(found, kept):
                break
            if self._is_too_far(found):
                return None
            near = far
        else:
            return None
        if near is None:
            near = adjustments.index_of(start.value, start.unit) - way
        while abs(far - near) > 1:
            middle = (near + far) // 2
            if (moved := at(middle)) is None or not self._fails(moved, kept):
                far, found = middle, moved
            elif self._is_too_far(moved):
                return None
            else:
                near = middle
        return found

    def _fails(self, trial: Trial, demands: list[Demand]) -> bool:
        return not self._under(trial).can_meet(demands)

    def _trimmed(self, trial: Trial) -> Trial:
        """The trial without the changes that later ones have made needless."""
        if trial.size.changes == 1:
            return trial
        for slot in trial.repinned:
            pinned = trial.pinned({**trial.request.pins, slot: trial.start.pins[slot]})
            trial = pinned if self._is_valid(self._under(pinned)) else trial
        for option in trial.texts:
            undone = trial.without(option)
            trial = undone if undone and self._is_valid(self._under(undone)) else trial
        return trial


def _size(move: _Move) -> Size:
    return move.trial.size


def _loosened(trial: Trial, pin: Pin, kept: list[Demand]) -> _Move | None:
    """The move that drops a pin, or widens it to `any` where it protects or is the house's."""
    pins = {slot: value for slot, value in trial.request.pins.items() if slot != pin.slot}
    protects = pin.slot in _PROTECTING and pin.value != "none"
    if protects or pin.slot in trial.start.house.pins:
        if pin.value == ANY:
            return None
        pins[pin.slot] = ANY
    return _Move(trial.pinned(pins), [demand for demand in kept if demand != pin])
