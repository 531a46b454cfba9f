"""Searches for the smallest changes to a duty that make a family valid and keep its protection.

A fix is built conflict by conflict: loosen a pin or a requirement, or move one value to the nearest
round figure that resolves the conflict. What was moved is then moved on until the family's aims are
reached. At the end the fix is read from its text and solved afresh, as the user's would be.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from math import inf
from operator import attrgetter
from typing import NamedTuple

from configurator.caching import cached_property
from configurator.explain import adjustments
from configurator.explain.adjustments import Adjustment, StepSizes
from configurator.explain.capacities import values_at
from configurator.explain.reasons import conflicts
from configurator.explain.trials import ANY_SIZE, Fix, Reach, Size, Trial, make_fix, reach_of
from configurator.rulebook.model import Rule
from configurator.rulebook.runtime import Values
from configurator.selection.cases import worst_finding
from configurator.selection.configuration import conditions_of
from configurator.selection.matches import Matches
from configurator.selection.problem import FLOW, Demand, Pin, Problem
from configurator.selection.request import ANY, make_request
from configurator.solver import Constraint

_ONE_CHANGE = Size(Reach.DUTY, 1, inf)
_MAX_FIXES = 4
_BY_SIZE = attrgetter("trial.size")
#: The most changed duties that one family's search tries before it stops going deeper.
_MAX_TRIALS = 400
#: A lower flow or a higher inlet never makes these rules harder to meet.
_LIMITS_OF_SIZE = ("capacity", "sonic-outlet")
#: The factor by which a fix may gain capacity in other ways, such as by less heating.
_OTHER_GAINS = 1.1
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
    """Return a family's fixes: one for each way out of the first conflict that succeeds."""
    search = _Search(problem)
    kept: list[tuple[Size, Fix]] = []
    for trial in sorted(search.valid_trials(ANY_SIZE), key=lambda trial: trial.size):
        draft = make_fix(trial)
        is_new = not any(other.changes <= draft.changes for _, other in kept)
        if is_new and len(kept) < _MAX_FIXES and (fix := search.confirmed(draft)):
            kept.append((trial.size, fix))
    return Fixes(kept, search.complete, search.protected)


def nearest_fix(problems: Sequence[Problem]) -> tuple[Problem, Fix] | None:
    """Return the nearest fix of all these families. Each one found narrows the search."""
    searches = list(map(_Search, problems))
    for protected, within in product([True, False], [_ONE_CHANGE, ANY_SIZE]):
        found = []
        for search in (each for each in searches if each.protected == protected):
            for trial in search.valid_trials(within):
                found.append((search, trial))
                search.within = within = min(within, trial.size)
        for search, trial in sorted(found, key=lambda each: each[1].size):
            if fix := search.confirmed(make_fix(trial)):
                return search.problem, fix
    return None


class _Search:
    """The search for one family's fixes."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        #: Only what is smaller than this is looked for.
        self.within = ANY_SIZE
        self.complete = True
        self._trials_left = _MAX_TRIALS
        # The protection that the family can give with the user's pins must stay.
        protective = [rule for rule in problem.applicable_rules("warning") if rule.protective]
        pins = [pin for pin in problem.pins if pin.slot in _PROTECTING and problem.can_meet([pin])]
        self._protection = [rule for rule in protective if problem.can_meet([*pins, rule])]
        self.protected = self._protection == protective

    def valid_trials(self, within: Size) -> Iterator[Trial]:
        """Yield the valid trials that are smaller than `within`."""
        self.within, self._trials_left = within, _MAX_TRIALS
        if self._is_hopeless:
            return
        request = self.problem.request
        moves = self._moves(self.problem, _Move(Trial(request, request), []))
        # With no bound the search may stop short, so the nearest go first.
        for move in sorted(moves, key=_BY_SIZE) if within == ANY_SIZE else moves:
            if (valid := self._complete(move)) is not None:
                yield self._reach_aims(self._drop_needless_changes(valid))

    @cached_property
    def _is_hopeless(self) -> bool:
        """Whether it is plain, without a search, that there is no fix."""
        unfixable = (rule for rule in self.problem.errors if not rule.fixable)
        return not self.problem.can_meet(unfixable) or _is_far_too_small(self.problem)

    def confirmed(self, fix: Fix) -> Fix | None:
        """Solve a fix from its text. Return it with the aims that it misses, or None if invalid."""
        request = make_request(self.problem.request.book, fix.duty, with_house=False)
        own = Matches(replace(request, families=(self.problem.family,)), {}).best_candidate
        if own is None:
            return None
        missed = {}
        # Another family may come first for the changed duty.
        first = Matches(request, {}).best_candidate if request.families[1:] else None
        for _, problem, choices in filter(None, [own, first]):
            for aim in problem.family.aims:
                if finding := worst_finding(problem, aim, choices):
                    missed[aim.id] = finding
        style = replace(request.style, hints=False)
        conditions = tuple(style.phrase(each.phrase) for each in conditions_of(*own[1:]))
        return replace(fix, conditions=conditions).with_warnings([*missed.values()], style)

    def _reach_aims(self, trial: Trial) -> Trial:
        """Move on what a valid trial has moved, until it reaches each aim that it can."""
        reached, aims = list[Rule](), self.problem.family.aims
        for aim in aims:
            wanted = [*reached, aim]
            found = trial if self._is_valid(trial, wanted) else self._move_on(trial, wanted)
            if found:
                trial, reached = found, wanted
        misses_by_flow = any(FLOW in aim.test.duty_fields for aim in aims if aim not in reached)
        if misses_by_flow and trial.lines > 1:  # the most lines come nearest
            more = [each for each in trial.with_more_lines() if self._is_valid(each, reached)]
            trial = more[-1] if more else trial
        return replace(trial, missed_aims=len(aims) - len(reached))

    def _move_on(self, trial: Trial, aims: list[Rule]) -> Trial | None:
        """Return the nearest trial that is valid and reaches the aims, by the same changes."""
        kept: list[Demand] = [*self._problem_for(trial).demands, *self._protection, *aims]
        for each in adjustments.ADJUSTMENTS:
            helps = adjustments.step_sizes_for(each, aims[-1].test.duty_fields)
            if helps and each.option in trial.spans:
                old, new = trial.before(each.option)[each.end], trial.spans[each.option][each.end]
                sign = 1 if trial.base(new) > trial.base(old) else -1
                if old != new and sign in each.directions:
                    found = self._nearest_value(trial, each, sign, adjustments.SHORT, kept)
                    if found and self._is_valid(found, aims):
                        return found
        return None

    def _is_too_far(self, trial: Trial) -> bool:
        return self.within != ANY_SIZE and trial.size >= self.within

    def _problem_for(self, trial: Trial) -> Problem:
        self._trials_left -= 1
        return Problem(trial.request, self.problem.family)

    def _is_valid(self, trial: Trial, aims: Sequence[Rule] = ()) -> bool:
        return self._problem_for(trial).can_meet(also=[*self._protection, *aims])

    def _complete(self, move: _Move) -> Trial | None:
        """Return a valid trial, by taking the nearest move first and backtracking."""
        if self._is_too_far(move.trial):
            return None
        problem = self._problem_for(move.trial)
        if problem.can_meet(also=self._protection):
            return move.trial
        if self._trials_left <= 0:
            self.complete = False
            return None
        moves = sorted(self._moves(problem, move), key=_BY_SIZE)
        return next(filter(None, map(self._complete, moves)), None)

    def _moves(self, problem: Problem, last: _Move) -> Iterator[_Move]:
        """Yield the moves that resolve the first conflict that has any."""
        flowless = [*problem.flowless_demands, *self._protection]
        if self.within != ANY_SIZE and not problem.pins and problem.can_meet(flowless):
            # Only the flow is at fault, so its rules are all met in one move.
            rules = [rule for rule in problem.errors if FLOW in rule.test.duty_fields]
            yield from self._option_moves(last.trial, rules, [*flowless, *rules])
            return
        for conflict in conflicts(problem, self._protection):
            is_last = self.within != ANY_SIZE
            for move in self._resolve_conflict(conflict, last):
                is_last = True
                yield move
            if is_last:
                return

    def _resolve_conflict(self, conflict: list[Demand], last: _Move) -> Iterator[_Move]:
        kept = [*last.resolved, *(each for each in conflict if each not in last.resolved)]
        pins = (each for each in conflict if isinstance(each, Pin))
        yield from filter(None, (_loosen_pin(last.trial, pin, kept) for pin in pins))
        rules = [each for each in conflict if isinstance(each, Rule)]
        yield from self._option_moves(last.trial, rules, kept)

    def _option_moves(self, trial: Trial, rules: list[Rule], kept: list[Demand]) -> Iterator[_Move]:
        """Yield the moves that meet `kept` by changing an option that the rules read."""
        fields = {field for rule in rules for field in rule.test.duty_fields}
        for option, texts in adjustments.texts_to_try(trial.start, fields):
            if getattr(trial.start.duty, option) is not None:
                tried = filter(None, (trial.with_text(option, text) for text in texts))
                if found := next((each for each in tried if not self._fails(each, kept)), None):
                    yield _Move(found, kept)
        for each in adjustments.ADJUSTMENTS:
            sizes = adjustments.step_sizes_for(each, fields)
            if sizes and trial.least_size_with(each.option) < self.within:
                for sign in each.directions:
                    if found := self._nearest_value(trial, each, sign, sizes, kept):
                        yield _Move(found, kept)

    def _nearest_value(
        self, trial: Trial, adjustment: Adjustment, sign: int, sizes: StepSizes, kept: list[Demand]
    ) -> Trial | None:
        """Return the nearest trial that meets `kept`: step outwards, then bisect."""
        if adjustment is adjustments.SHARING:
            return next(
                (each for each in trial.with_more_lines() if not self._fails(each, kept)), None
            )
        if (span := adjustments.span_of(trial.request, adjustment.option)) is None:
            return None
        start = span[adjustment.end]

        def at(index: int) -> Trial | None:
            value = adjustments.figure_at(index, start.unit)
            moved = trial.with_spans(adjustments.adjust(trial.request, adjustment, span, value))
            return (
                moved if moved and moved.is_within_reach(adjustment, self.problem.family) else None
            )

        near, most = None, trial.max_factor(adjustment.option, self.within)
        for far in adjustments.probe_indexes(start, sign, sizes, most):
            if (found := at(far)) is None or not self._fails(found, kept):
                break
            if self._is_too_far(found):
                return None
            near = far
        else:
            return None
        if near is None:
            near = adjustments.index_of(start.value, start.unit) - sign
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
        return not self._problem_for(trial).can_meet(demands)

    def _drop_needless_changes(self, trial: Trial) -> Trial:
        if trial.size.changes == 1:
            return trial
        for slot in trial.repinned_slots:
            pinned = trial.pinned({**trial.request.pins, slot: trial.start.pins[slot]})
            trial = pinned if self._is_valid(pinned) else trial
        for option in trial.changed_texts:
            undone = trial.without(option)
            trial = undone if undone and self._is_valid(undone) else trial
        return trial


def _is_far_too_small(problem: Problem) -> bool:
    """Return whether a regulator cannot pass the flow in the most lines, at the best pressures.

    A table's capacity need not grow with the inlet, so a family with one is always searched.
    """
    request, family = problem.request, problem.family
    service = request.parsed.service
    is_plain = not (request.parsed.cases or service.intermediate_barg or service.hydrogen_percent)
    if not (is_plain and family.device == "regulator" and family.coefficient):
        return False
    inlet = reach_of(request, family, "inlet_min_barg", service.inlet_min_barg)[1]
    outlets = reach_of(request, family, "outlet_barg", service.outlet_barg)
    share = service.flow_max_sm3h / request.book.station_rules.lines.most_working / _OTHER_GAINS
    best = {"inlet_min_barg": inlet, "max_load": 1, FLOW: share}
    best |= dict.fromkeys(("inlet_max_barg", "operating_max_barg"), inlet)
    extremes = [values_at(family, request.part, **best, outlet_barg=each) for each in outlets]

    def can_hold(rule: Rule, values: Values) -> bool:
        holds = Constraint(rule.test.scope, partial(rule.test.holds, values))
        return problem.is_satisfiable([holds])

    limits = (rule for rule in problem.errors if rule.id in _LIMITS_OF_SIZE and not rule.about)
    return any(not any(can_hold(rule, values) for values in extremes) for rule in limits)


def _loosen_pin(trial: Trial, pin: Pin, kept: list[Demand]) -> _Move | None:
    """Return the move that drops a pin. A protecting pin or the house's becomes `any`."""
    pins = {slot: value for slot, value in trial.request.pins.items() if slot != pin.slot}
    protects = pin.slot in _PROTECTING and pin.value != "none"
    if protects or pin.slot in trial.start.house.pins:
        if pin.value == ANY:
            return None
        pins[pin.slot] = ANY
    return _Move(trial.pinned(pins), [demand for demand in kept if demand != pin])
