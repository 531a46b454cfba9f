"""The smallest changes to a duty that make a family valid.

A fix is built conflict by conflict: drop a pin, or move one value to the nearest round figure that
resolves the conflict. Each step is a duty in text, read and solved afresh, as the user's would be.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import inf

from configurator.duty.quantities import Span
from configurator.duty.typed import Duty, changed
from configurator.duty.understanding import understand
from configurator.errors import InputError
from configurator.explain import adjustments
from configurator.explain.difference import Difference, Fix, Size
from configurator.explain.reasons import conflicts
from configurator.rulebook.model import Family, Rule
from configurator.selection.problem import Demand, Pin, Problem
from configurator.selection.request import Request

_MOST_FIXES = 4
_MOST_STEPS = 16
_ANY_SIZE = Size(inf, inf)


def fixes_for(problem: Problem, within: Size = _ANY_SIZE) -> list[tuple[Size, Fix]]:
    """A family's fixes, nearest first: one for each way out of its first conflict."""
    search = _Search(problem.request, problem.family, within)
    found = []
    for request, resolved in search.moves(problem, []):
        if (valid := search.complete(request, resolved)) is not None:
            difference = Difference(problem.request, search.trimmed(valid))
            found.append((difference.size(), difference.fix()))
    nearest = sorted(found, key=lambda pair: pair[0])
    kept: list[tuple[Size, Fix]] = []
    for size, fix in nearest:
        if not any({*other.set, *other.unpin} <= {*fix.set, *fix.unpin} for _, other in kept):
            kept.append((size, fix))
    return kept[:_MOST_FIXES]


def nearest_fix(problems: Sequence[Problem]) -> tuple[Problem, Fix] | None:
    """The one nearest fix of all. Each that is found narrows the search in the other families."""
    best = None
    for changes in (1, inf):
        within = Size(changes, inf)
        for problem in problems:
            for size, fix in fixes_for(problem, within):
                if size < within:
                    best, within = (problem, fix), size
        if best:
            break
    return best


class _Search:
    def __init__(self, start: Request, family: Family, within: Size) -> None:
        self._start = start
        self._family = family
        self._within = within
        self._steps = 0

    def complete(self, request: Request, resolved: list[Demand]) -> Request | None:
        """A valid request, found by taking the nearest move each time and leaving dead ends."""
        problem = Problem(request, self._family)
        if problem.can_meet():
            return request
        self._steps += 1
        if self._steps <= _MOST_STEPS:
            for moved, more in self.moves(problem, resolved):
                if (valid := self.complete(moved, more)) is not None:
                    return valid
        return None

    def moves(self, problem: Problem, resolved: list[Demand]) -> list[tuple[Request, list[Demand]]]:
        """The ways out of the first conflict that has any, keeping what is resolved so far."""
        request = problem.request
        for conflict in conflicts(problem):
            kept = [*resolved, *(demand for demand in conflict if demand not in resolved)]
            unpinned = [
                (request.pinned({s: v for s, v in request.pins.items() if s != pin.slot}), pin)
                for pin in conflict
                if isinstance(pin, Pin)
            ]
            moves = [(moved, [d for d in kept if d != pin]) for moved, pin in unpinned]
            moves += [(moved, kept) for moved in self._turns(request, conflict, kept)]
            moves = [move for move in moves if self._size(move[0]) < self._within]
            if moves or self._within != _ANY_SIZE:
                return sorted(moves, key=lambda move: self._size(move[0]))
        return []

    def _turns(
        self, request: Request, conflict: list[Demand], kept: list[Demand]
    ) -> Iterator[Request]:
        fields = {f for rule in conflict if isinstance(rule, Rule) for f in rule.test.duty_fields}
        tried = set()
        for adjustment in adjustments.ADJUSTMENTS:
            span = (
                adjustments.span_of(request, adjustment.option)
                if fields & {*adjustment.fields}
                else None
            )
            if (
                span
                and (place := (adjustment.option, adjustment.together_with, span[adjustment.end]))
                not in tried
            ):
                tried.add(place)
                for direction in (1, -1):
                    if moved := self._turn(request, adjustment, span, direction, kept):
                        yield moved

    def _turn(
        self,
        request: Request,
        adjustment: adjustments.Adjustment,
        span: Span,
        direction: int,
        kept: list[Demand],
    ) -> Request | None:
        """The nearest request without the conflict: it strides out, and then halves back."""
        start = span[adjustment.end]

        def at(index: int) -> Request | None:
            return self._read(
                adjustments.turned(
                    request, adjustment, span, adjustments.figure(index, start.unit)
                ),
                request,
            )

        def fails(moved: Request | None) -> bool:
            return moved is not None and not Problem(moved, self._family).can_meet(kept)

        near = None
        for far in adjustments.strides(start, direction):
            if not fails(found := at(far)):
                break
            if found and self._size(found) >= self._within:
                return None
            near = far
        else:
            return None
        if near is None:
            near = adjustments.index_of(start.value, start.unit) - direction
        while abs(far - near) > 1:
            middle = (near + far) // 2
            if fails(moved := at(middle)):
                near = middle
            else:
                far, found = middle, moved
        return found

    def _read(self, duty: Duty, like: Request) -> Request | None:
        book = like.book
        try:
            understood = understand(duty, like.understood.service.device, book.reference)
        except InputError:
            return None
        return replace(like, duty=duty, understood=understood)

    def trimmed(self, request: Request) -> Request:
        """The request without the changes that later ones have made needless."""
        start = self._start
        for slot in Difference(start, request).unpinned:
            pinned = request.pinned({**request.pins, slot: start.pins[slot]})
            request = pinned if Problem(pinned, self._family).can_meet() else request
        for option in Difference(start, request).options:
            undone = self._read(
                changed(request.duty, {option: getattr(start.duty, option)}), request
            )
            request = undone if undone and Problem(undone, self._family).can_meet() else request
        return request

    def _size(self, request: Request) -> Size:
        return Difference(self._start, request).size()
