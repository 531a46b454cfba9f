"""A guided configuration as state and steps. It prompts for nothing, so any front end can drive it.

Every answer that a step offers leads to at least one valid configuration.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any, NamedTuple

from configurator.duty.names import resolve
from configurator.duty.options import Duty, changed
from configurator.duty.reading import lacking, read_code
from configurator.duty.service import lacking_for
from configurator.errors import InputError
from configurator.explain.reasons import first_reason
from configurator.explain.rejection import Rejection, nearest_fixes
from configurator.explain.trials import Fix
from configurator.prices.price import Prices
from configurator.rulebook.book import Rulebook
from configurator.selection.configuration import Chosen, Configuration
from configurator.selection.matches import Matches
from configurator.selection.problem import Problem
from configurator.selection.request import (
    ANY,
    Request,
    check_partial,
    find_families,
    make_request,
    resolve_pins,
    resolve_value,
    with_defaults,
)

_MOST_FIXES = 4


@dataclass(frozen=True)
class State:
    """All that is stored of a session. `answers` are the family and slots, in their order."""

    duty: Duty
    answers: Mapping[str, str] = field(default_factory=dict)
    #: The parts of the duty that were asked for, so that going back can ask again.
    asked: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return {"duty": self.duty.stated(), "answers": dict(self.answers), "asked": self.asked}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "State":
        return cls(Duty(**data["duty"]), data["answers"], tuple(data["asked"]))


class Offer(NamedTuple):
    """One answer to a question."""

    value: str
    #: Why it cannot be chosen; None where it can.
    refusal: str | None


class Lacks(NamedTuple):
    """The duty needs this option."""

    option: str


class NothingFits(NamedTuple):
    """The duty has to change."""

    rejected: tuple[Rejection, ...]

    @property
    def fixes(self) -> list[Fix]:
        """The nearest changes that would do."""
        return [fix for fix, _ in nearest_fixes(self.rejected, _MOST_FIXES)]


class Question(NamedTuple):
    """A choice of the family, or of one slot's value."""

    key: str
    label: str
    offers: tuple[Offer, ...]
    recommended: str


class Progress(NamedTuple):
    """The duty can be met: what is left, and what to ask next."""

    remaining: int
    #: What comes of accepting the recommendation for all the rest.
    recommended: Configuration
    #: What nobody chose, and has one possible value.
    forced: Mapping[str, str]
    #: None when all is settled.
    question: Question | None


Step = Lacks | NothingFits | Progress


FAMILY = "family"


class Session:
    """A guided configuration under way.

    Each action gives notices of what it dropped, and calls `store` before it returns.
    """

    def __init__(
        self, book: Rulebook, prices: Prices, state: State, store: Callable[[State], None]
    ) -> None:
        self.book = book
        self.state = state
        self._prices = prices
        self._store = store

    def begin(self) -> list[str]:
        """Pins become answers. Stored answers are tried again, as the catalog may have changed."""
        duty = self.state.duty
        answers = {**resolve_pins(self.book, duty.pins.items()), **self.state.answers}
        return self._settle(replace(self.state, duty=replace(duty, pins={}), answers=answers))

    @property
    def device(self) -> str:
        return find_families(self.book, self.state.duty)[0]

    @property
    def request(self) -> Request:
        return self._request(self.state.duty, self.state.answers)

    def step(self) -> Step:
        if missing := self._lacking(self.state.duty):
            return Lacks(missing[0])
        answers = self._answers
        request = self._request(self.state.duty, answers)
        matches = Matches(request, self._prices)
        if matches.best is None:
            return NothingFits(tuple(map(Rejection, Matches(self.request.pinned({}), {}).unmet)))
        if FAMILY not in answers:
            return Progress(matches.count, matches.best, {}, self._ask(FAMILY, matches.best))
        (family,) = request.families
        valid = Problem(request, family).solve().valid_values()
        open_slots = [name for name in valid if answers.get(name, ANY) == ANY]
        undecided = next((name for name in open_slots if len(valid[name]) > 1), None)
        forced = {} if FAMILY in self.state.answers else {FAMILY: family.code}
        for name in open_slots:
            if len(valid[name]) == 1 and valid[name][0] is not family.slots[name].default:
                forced[name] = valid[name][0].choice
        question = self._ask(undecided, matches.best) if undecided else None
        return Progress(matches.count, matches.best, forced, question)

    @property
    def _answers(self) -> Mapping[str, str]:
        """The answers, with the family filled in where only one is possible."""
        duty, answers = self.state.duty, self.state.answers
        if FAMILY in answers or self._lacking(duty):
            return answers
        fitting = [each.family.code for each in self._problems(duty, answers) if each.can_meet()]
        return {FAMILY: fitting[0], **answers} if len(fitting) == 1 else answers

    def question(self, key: str) -> Question:
        """The question that changes an answer or adds an extra. Only earlier answers limit it."""
        best = Matches(self.request, self._prices).best
        if best is None:
            raise InputError("Nothing fits this duty. Change the duty first.")
        return self._ask(key, best)

    def extras(self) -> list[str]:
        family = self.book.families.get(self._answers.get(FAMILY, ""))
        return [name for name, slot in family.slots.items() if slot.default] if family else []

    def changeable(self) -> list[str]:
        family = self.book.families.get(self._answers.get(FAMILY, ""))
        slots = family.slots.values() if family else ()
        return [FAMILY, *(slot.name for slot in slots if not slot.default)]

    def choose(self, key: str, typed: str) -> list[str]:
        if key == FAMILY:
            value = resolve(typed, self.book.families, "a family")
        else:
            key = resolve(
                key, [*self.changeable(), *self.extras()], "a slot that can be chosen now"
            )
            slot = self.book.families[self._answers[FAMILY]].slots[key]
            value = resolve_value(key, typed, (part.choice for part in slot.options))
        if refusal := self._refusal(key, value):
            raise InputError(f"{value} is not possible. {refusal}")
        answers = {**self.state.answers, key: value}
        return self._settle(replace(self.state, answers=answers), family_first=True)

    def set_duty(self, options: Mapping[str, str | bool | None]) -> list[str]:
        """Change some of the duty's options. None takes one away."""
        new = (name for name in self._lacking(self.state.duty) if name in options)
        duty = changed(self.state.duty, options)
        return self._settle(replace(self.state, duty=duty, asked=(*self.state.asked, *new)))

    def apply(self, fix: Fix) -> list[str]:
        """Change the duty as one of the step's fixes says."""
        duty = changed(self.state.duty, {n.replace("-", "_"): v for n, v in fix.set.items()})
        return self._settle(
            replace(self.state, duty=duty, answers={**self.state.answers, **fix.pin})
        )

    def accept(self) -> list[str]:
        """Take the recommendation for all the rest."""
        step = self._progress()
        answers = {**self.state.answers, FAMILY: step.recommended.family}
        for slot, value in step.recommended.choices.items():
            request = self._request(self.state.duty, answers)
            if len(Problem(request, request.families[0]).solve().valid_values()[slot]) > 1:
                answers[slot] = value
        return self._settle(replace(self.state, answers=answers))

    def back(self) -> list[str]:
        """Take back the last answer."""
        state = self.state
        if state.answers:
            return self._settle(replace(state, answers=dict([*state.answers.items()][:-1])))
        if not state.asked:
            raise InputError("There is no answer to take back. Use change to alter the duty.")
        duty = changed(state.duty, {state.asked[-1]: None})
        return self._settle(replace(state, duty=duty, asked=state.asked[:-1]))

    def result(self) -> Chosen:
        """The configuration that the answers lead to, with the recommendation for the rest."""
        return Chosen(self.request.pinned({}), self._progress().recommended)

    def _lacking(self, duty: Duty) -> list[str]:
        """The options still to ask for: those of any duty, and those that its code needs."""
        duty, _ = with_defaults(self.book, duty)
        device, reference = find_families(self.book, duty)[0], self.book.reference
        code = reference.codes[read_code(duty, reference)]
        return [*lacking(duty, device), *lacking_for(code, duty, device)]

    def _progress(self) -> Progress:
        step = self.step()
        if not isinstance(step, Progress):
            raise InputError(
                "There is no recommendation until the duty is complete and can be met."
            )
        return step

    def _settle(self, state: State, family_first: bool = False) -> list[str]:
        """Keep each answer that fits the duty and those before it. Bad input changes nothing."""
        check_partial(self.book, state.duty)
        notices = []
        complete = not self._lacking(state.duty)
        # While nothing at all fits, answers wait for a duty that does.
        if complete and not self._fits(state.duty, state.answers) and self._fits(state.duty, {}):
            kept: dict[str, str] = {}
            keys = list(state.answers)
            if family_first:
                keys.sort(key=lambda name: name != FAMILY)
            for key in keys:
                value = state.answers[key]
                if why := self._why_not(state.duty, {**kept, key: value}):
                    notices.append(f"Dropped {key} {value}. {why}")
                else:
                    kept[key] = value
            state = replace(state, answers={k: v for k, v in state.answers.items() if k in kept})
        self.state = state
        self._store(state)
        return notices

    def _ask(self, key: str, best: Configuration) -> Question:
        if key == FAMILY:
            values = [family.code for family in find_families(self.book, self.state.duty)[1]]
            offers = (Offer(value, self._refusal(key, value)) for value in values)
            return Question(key, "Family", tuple(offers), best.family)
        request = self._request(self.state.duty, self._before(key))
        problem = Problem(request, request.families[0])
        slot, pins = problem.family.slots[key], request.pins
        offers = (
            Offer(
                value, self._asked_for(key, value) or _refusal(problem.pinned({**pins, key: value}))
            )
            for value in (part.choice for part in slot.options)
        )
        return Question(key, slot.label, tuple(offers), best.choices[key])

    def _before(self, key: str) -> dict[str, str]:
        """The answers that limit this one. A slot pinned to `any` is still to be answered."""
        answers = self.state.answers if key == FAMILY else self._answers
        if answers.get(key, ANY) == ANY:
            return dict(answers)
        earlier = set(takewhile(lambda name: name != key, answers))
        if key != FAMILY:
            earlier.add(FAMILY)
        return {name: value for name, value in answers.items() if name in earlier}

    def _refusal(self, key: str, value: str) -> str | None:
        answers = {**self._before(key), key: value}
        return self._asked_for(key, value) or self._why_not(self.state.duty, answers)

    def _asked_for(self, key: str, value: str) -> str | None:
        wanted = value == "none" and self.state.answers.get(key) == ANY
        return f"You asked for one, with {key}={ANY}." if wanted else None

    def _problems(self, duty: Duty, answers: Mapping[str, str]) -> Iterator[Problem]:
        request = self._request(duty, answers)
        return (Problem(request, family) for family in request.families)

    def _fits(self, duty: Duty, answers: Mapping[str, str]) -> bool:
        return any(problem.can_meet() for problem in self._problems(duty, answers))

    def _why_not(self, duty: Duty, answers: Mapping[str, str]) -> str | None:
        if self._fits(duty, answers):
            return None
        problems = list(self._problems(duty, answers))
        if len(problems) == 1:
            return first_reason(problems[0]).message
        return "No family that fits the duty has it." if problems else "It is not on offer here."

    def _request(self, duty: Duty, answers: Mapping[str, str]) -> Request:
        request = make_request(self.book, duty)
        families = (f for f in request.families if answers.get(FAMILY, f.code) == f.code)
        pins = {slot: value for slot, value in answers.items() if slot != FAMILY}
        return replace(request, families=tuple(families)).pinned(pins)


def _refusal(problem: Problem) -> str | None:
    return None if problem.can_meet() else first_reason(problem).message
