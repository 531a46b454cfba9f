"""The nearest changes to a duty that make a family valid, with no less protection than it asks.

A fix is built conflict by conflict: loosen a pin or a requirement, or move one value to the nearest
round figure that resolves the conflict. At the end it is read from its text and solved afresh, as
the user's would be.
"""

from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from configurator.duty.quantities import Span
from configurator.explain import adjustments
from configurator.explain.adjustments import Adjustment
from configurator.explain.difference import Fix, fix_of
from configurator.explain.reasons import conflicts
from configurator.explain.trials import ANY_SIZE, Reach, Size, Trial
from configurator.rulebook.model import Rule
from configurator.selection.pins import ANY
from configurator.selection.problem import Demand, Pin, Problem
from configurator.selection.request import make_request

_MOST_FIXES = 4
#: The most conflicts that one family's search works through, which bounds its time.
_MOST_CONFLICTS = 12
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


def fixes_for(problem: Problem, within: Size = ANY_SIZE) -> Fixes:
    """One fix for each way out of the first conflict that leads somewhere."""
    search = _Search(problem, within)
    kept: list[tuple[Size, Fix]] = []
    for trial in sorted(search.valid_trials(), key=lambda trial: trial.size):
        fix = fix_of(trial)
        changes = {*fix.set, *fix.unpin}
        is_new = not any({*other.set, *other.unpin} <= changes for _, other in kept)
        if is_new and len(kept) < _MOST_FIXES and search.confirms(fix):
            kept.append((trial.size, fix))
    return Fixes(kept, search.complete, search.protected)


def nearest_fix(problems: Sequence[Problem]) -> tuple[Problem, Fix] | None:
    """The one nearest fix of all. Each that is found narrows the search in the other families."""
    for within in (Size(Reach.DUTY, 1, inf), ANY_SIZE):
        best, best_protected = None, False
        for problem in problems:
            found = fixes_for(problem, within)
            if found.sized and found.protected >= best_protected:
                size, fix = found.sized[0]
                best, best_protected = (problem, fix), found.protected
                within = size if found.protected else within
        if best:
            return best
    return None


class _Search:
    """The search for one family's fixes that are smaller than a given size."""

    def __init__(self, problem: Problem, within: Size) -> None:
        self._problem = problem
        self._within = within
        self._conflicts_left = _MOST_CONFLICTS
        self.complete = True
        # The protection that the family can give with the user's pins must stay.
        protective = [rule for rule in problem.applying("warning") if rule.protective]
        pins = [pin for pin in problem.pins if pin.slot in _PROTECTING and problem.can_meet([pin])]
        self._protection = [rule for rule in protective if problem.can_meet([*pins, rule])]
        self.protected = self._protection == protective

    def valid_trials(self) -> Iterator[Trial]:
        request = self._problem.request
        for move in self._moves(self._problem, _Move(Trial(request, request), [])):
            if (valid := self._completed(move)) is not None:
                yield self._trimmed(valid)

    def confirms(self, fix: Fix) -> bool:
        """Whether the fix is valid as it is printed."""
        request = make_request(self._problem.request.book, fix.duty, with_house=False)
        return Problem(request, self._problem.family).can_meet()

    def _under(self, trial: Trial) -> Problem:
        return Problem(trial.request, self._problem.family)

    def _is_valid(self, problem: Problem) -> bool:
        return problem.can_meet(also=self._protection)

    def _completed(self, move: _Move) -> Trial | None:
        """A valid trial, found by taking the nearest move each time and leaving dead ends."""
        problem = self._under(move.trial)
        if self._is_valid(problem):
            return move.trial
        reach, changes, distance = move.trial.size
        if Size(reach, changes + 1, distance) >= self._within:
            return None
        if not self._conflicts_left:
            self.complete = False
            return None
        self._conflicts_left -= 1
        return next(filter(None, map(self._completed, self._moves(problem, move))), None)

    def _moves(self, problem: Problem, last: _Move) -> list[_Move]:
        """The ways out of the first conflict that has any, keeping what is resolved so far."""
        for conflict in conflicts(problem, self._protection):
            kept = [*last.resolved, *(each for each in conflict if each not in last.resolved)]
            fields = {
                f for each in conflict if isinstance(each, Rule) for f in each.test.duty_fields
            }
            pins = (each for each in conflict if isinstance(each, Pin))
            moves = [move for pin in pins if (move := _loosened(last.trial, pin, kept))]
            moves += (_Move(trial, kept) for trial in self._reworded(last.trial, fields, kept))
            moves += (_Move(trial, kept) for trial in self._turns(last.trial, fields, kept))
            moves = [move for move in moves if move.trial.size < self._within]
            if moves or self._within != ANY_SIZE:
                return sorted(moves, key=lambda move: move.trial.size)
        return []

    def _reworded(self, trial: Trial, fields: set[str], kept: list[Demand]) -> Iterator[Trial]:
        for field, (option, texts) in adjustments.ALTERNATIVES.items():
            if field in fields and getattr(trial.start.duty, option) is not None:
                tried = filter(None, (trial.worded(option, text) for text in texts))
                if found := next((each for each in tried if not self._fails(each, kept)), None):
                    yield found

    def _turns(self, trial: Trial, fields: set[str], kept: list[Demand]) -> Iterator[Trial]:
        tried = set()
        for each in adjustments.ADJUSTMENTS:
            if fields.isdisjoint(each.fields):
                continue
            span = adjustments.span_of(trial.request, each.option)
            if span and (place := (each.option, each.together_with, span[each.end])) not in tried:
                tried.add(place)
                turned = (self._turn(trial, each, span, way, kept) for way in each.ways)
                yield from filter(None, turned)

    def _turn(
        self, trial: Trial, adjustment: Adjustment, span: Span, way: int, kept: list[Demand]
    ) -> Trial | None:
        """The nearest trial without the conflict: it strides out, and then halves back."""
        start = span[adjustment.end]

        def at(index: int) -> Trial | None:
            value = adjustments.figure(index, start.unit)
            return trial.moved(adjustments.turned(trial.request, adjustment, span, value))

        def fails(moved: Trial | None) -> bool:
            return moved is not None and self._fails(moved, kept)

        near = None
        for far in adjustments.strides(start, way):
            if not fails(found := at(far)):
                break
            if found and found.size >= self._within:
                return None
            near = far
        else:
            return None
        if near is None:
            near = adjustments.index_of(start.value, start.unit) - way
        while abs(far - near) > 1:
            middle = (near + far) // 2
            if fails(moved := at(middle)):
                near = middle
            else:
                far, found = middle, moved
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


def _loosened(trial: Trial, pin: Pin, kept: list[Demand]) -> _Move | None:
    """The move that drops a pin, or widens it to `any` where it protects or is the house's."""
    pins = {slot: value for slot, value in trial.request.pins.items() if slot != pin.slot}
    protects = pin.slot in _PROTECTING and pin.value != "none"
    if protects or pin.slot in trial.start.house.pins:
        if pin.value == ANY:
            return None
        pins[pin.slot] = ANY
    return _Move(trial.pinned(pins), [demand for demand in kept if demand != pin])
