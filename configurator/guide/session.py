"""The state and steps of a guided session. It has no prompts, so any front end can use it.

Every answer that a step offers leads to at least one valid configuration.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Any, NamedTuple

from configurator.duty.names import resolve
from configurator.duty.options import Duty, replace_options
from configurator.duty.reading import missing_options, read_code
from configurator.duty.service import missing_for_code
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

#: The key of the answer that chooses the family. All other keys are slot names.
FAMILY = "family"
_MOST_FIXES = 4


@dataclass(frozen=True)
class State:
    """The stored part of a session. `answers` has the family and the slots, in the order given."""

    duty: Duty
    answers: Mapping[str, str] = field(default_factory=dict)
    #: The duty options that the session asked for, so that `back` can ask for them again.
    asked: tuple[str, ...] = ()

    def to_json(self) -> dict[str, Any]:
        """Return the state as JSON data, for storing."""
        return {"duty": self.duty.stated(), "answers": dict(self.answers), "asked": self.asked}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "State":
        """Build a state from the data that `to_json` gave."""
        return cls(Duty(**data["duty"]), data["answers"], tuple(data["asked"]))


class Offer(NamedTuple):
    """One value that a question lists."""

    value: str
    #: Why the value cannot be chosen, or None if it can.
    refusal: str | None


class MissingOption(NamedTuple):
    """The step that asks for an option that the duty still needs."""

    option: str


class NothingFits(NamedTuple):
    """The step when no family fits, so the user must change the duty."""

    rejected: tuple[Rejection, ...]

    @property
    def fixes(self) -> list[Fix]:
        """The smallest changes of the duty that would make a family fit."""
        return [fix for fix, _ in nearest_fixes(self.rejected, _MOST_FIXES)]


class Question(NamedTuple):
    """A choice of the family, or of one slot's value."""

    key: str
    label: str
    offers: tuple[Offer, ...]
    recommended: str


class Progress(NamedTuple):
    """The step when the duty can be met: how many configurations remain, and what to ask next."""

    remaining: int
    #: The result if the user accepts all remaining recommendations.
    recommended: Configuration
    #: The unanswered choices that have only one possible value.
    forced: Mapping[str, str]
    #: None if nothing is left to choose.
    question: Question | None


Step = MissingOption | NothingFits | Progress


class Session:
    """A guided configuration in progress.

    Each action calls `store` with the new state, and returns a notice for each answer it dropped.
    """

    def __init__(
        self, book: Rulebook, prices: Prices, state: State, store: Callable[[State], None]
    ) -> None:
        self.book = book
        self.state = state
        self._prices = prices
        self._store = store

    def begin(self) -> list[str]:
        """Turn the duty's pins into answers, and check all answers against the current catalog."""
        duty = self.state.duty
        answers = {**resolve_pins(self.book, duty.pins.items()), **self.state.answers}
        return self._update(replace(self.state, duty=replace(duty, pins={}), answers=answers))

    @property
    def device(self) -> str:
        """The kind of device that the duty asks for."""
        return find_families(self.book, self.state.duty)[0]

    @property
    def request(self) -> Request:
        """The duty with the answers so far, as a request."""
        return self._request(self.state.duty, self.state.answers)

    def step(self) -> Step:
        """Return the next step: a missing option, a duty that nothing fits, or the progress."""
        if missing := self._missing_options(self.state.duty):
            return MissingOption(missing[0])
        answers = self._effective_answers
        request = self._request(self.state.duty, answers)
        matches = Matches(request, self._prices)
        if matches.best is None:
            return NothingFits(tuple(map(Rejection, Matches(self.request.pinned({}), {}).unmet)))
        if FAMILY not in answers:
            return Progress(
                matches.count, matches.best, {}, self._make_question(FAMILY, matches.best)
            )
        (family,) = request.families
        valid = Problem(request, family).solve().valid_values()
        open_slots = [name for name in valid if answers.get(name, ANY) == ANY]
        undecided = next((name for name in open_slots if len(valid[name]) > 1), None)
        forced = {} if FAMILY in self.state.answers else {FAMILY: family.code}
        for name in open_slots:
            if len(valid[name]) == 1 and valid[name][0] is not family.slots[name].default:
                forced[name] = valid[name][0].choice
        question = self._make_question(undecided, matches.best) if undecided else None
        return Progress(matches.count, matches.best, forced, question)

    @property
    def _effective_answers(self) -> Mapping[str, str]:
        """The answers, with the family filled in if only one is possible."""
        duty, answers = self.state.duty, self.state.answers
        if FAMILY in answers or self._missing_options(duty):
            return answers
        fitting = [each.family.code for each in self._problems(duty, answers) if each.can_meet()]
        return {FAMILY: fitting[0], **answers} if len(fitting) == 1 else answers

    def question(self, key: str) -> Question:
        """Return the question for the family or a slot. Only earlier answers limit its values."""
        best = Matches(self.request, self._prices).best
        if best is None:
            raise InputError("Nothing fits this duty. Change the duty first.")
        return self._make_question(key, best)

    def extras(self) -> list[str]:
        """Return the family's optional slots, which the session does not ask about by itself."""
        family = self.book.families.get(self._effective_answers.get(FAMILY, ""))
        return [name for name, slot in family.slots.items() if slot.default] if family else []

    def changeable_keys(self) -> list[str]:
        """Return the keys of the main choices: the family, and its slots that are not extras."""
        family = self.book.families.get(self._effective_answers.get(FAMILY, ""))
        slots = family.slots.values() if family else ()
        return [FAMILY, *(slot.name for slot in slots if not slot.default)]

    def choose(self, key: str, typed: str) -> list[str]:
        """Choose the family or a slot's value. Raise an error if that value is not possible."""
        if key == FAMILY:
            value = resolve(typed, self.book.families, "a family")
        else:
            keys = [*self.changeable_keys(), *self.extras()]
            key = resolve(key, keys, "a slot that can be chosen now")
            slot = self.book.families[self._effective_answers[FAMILY]].slots[key]
            value = resolve_value(key, typed, (part.choice for part in slot.options))
        if refusal := self._refusal(key, value):
            raise InputError(f"{value} is not possible. {refusal}")
        answers = {**self.state.answers, key: value}
        return self._update(replace(self.state, answers=answers), family_first=True)

    def set_duty(self, options: Mapping[str, str | bool | None]) -> list[str]:
        """Change some of the duty's options. A value of None removes the option."""
        new = (name for name in self._missing_options(self.state.duty) if name in options)
        duty = replace_options(self.state.duty, options)
        return self._update(replace(self.state, duty=duty, asked=(*self.state.asked, *new)))

    def apply(self, fix: Fix) -> list[str]:
        """Change the duty and the answers as a fix from `NothingFits` says."""
        duty = replace_options(
            self.state.duty, {n.replace("-", "_"): v for n, v in fix.set.items()}
        )
        answers = {**self.state.answers, **fix.pin}
        return self._update(replace(self.state, duty=duty, answers=answers))

    def accept(self) -> list[str]:
        """Answer all remaining questions with the recommended values."""
        step = self._progress()
        answers = {**self.state.answers, FAMILY: step.recommended.family}
        for slot, value in step.recommended.choices.items():
            request = self._request(self.state.duty, answers)
            if len(Problem(request, request.families[0]).solve().valid_values()[slot]) > 1:
                answers[slot] = value
        return self._update(replace(self.state, answers=answers))

    def back(self) -> list[str]:
        """Undo the last answer or, if there is none, the last duty option that was asked for."""
        state = self.state
        if state.answers:
            return self._update(replace(state, answers=dict([*state.answers.items()][:-1])))
        if not state.asked:
            raise InputError("There is no answer to take back. Use change to alter the duty.")
        duty = replace_options(state.duty, {state.asked[-1]: None})
        return self._update(replace(state, duty=duty, asked=state.asked[:-1]))

    def result(self) -> Chosen:
        """Return the configuration for the answers so far, with recommended values for the rest."""
        return Chosen(self.request.pinned({}), self._progress().recommended)

    def _missing_options(self, duty: Duty) -> list[str]:
        """Return the options that the duty still needs, including those that its code needs."""
        duty, _ = with_defaults(self.book, duty)
        device, reference = find_families(self.book, duty)[0], self.book.reference
        code = reference.codes[read_code(duty, reference)]
        return [*missing_options(duty, device), *missing_for_code(code, duty, device)]

    def _progress(self) -> Progress:
        step = self.step()
        if not isinstance(step, Progress):
            raise InputError(
                "There is no recommendation until the duty is complete and can be met."
            )
        return step

    def _update(self, state: State, family_first: bool = False) -> list[str]:
        """Store a new state, without the answers that no longer fit. Bad input changes nothing."""
        check_partial(self.book, state.duty)
        notices = []
        complete = not self._missing_options(state.duty)
        # If nothing fits even without answers, keep them until the user corrects the duty.
        if complete and not self._fits(state.duty, state.answers) and self._fits(state.duty, {}):
            kept: dict[str, str] = {}
            answers = list(state.answers.items())
            if family_first:
                answers.sort(key=lambda answer: answer[0] != FAMILY)
            for key, value in answers:
                if reason := self._why_no_fit(state.duty, {**kept, key: value}):
                    notices.append(f"Dropped {key} {value}. {reason}")
                else:
                    kept[key] = value
            state = replace(state, answers={k: v for k, v in state.answers.items() if k in kept})
        self.state = state
        self._store(state)
        return notices

    def _make_question(self, key: str, best: Configuration) -> Question:
        if key == FAMILY:
            values = [family.code for family in find_families(self.book, self.state.duty)[1]]
            offers = [Offer(value, self._refusal(key, value)) for value in values]
            return Question(key, "Family", tuple(offers), best.family)
        request = self._request(self.state.duty, self._earlier_answers(key))
        problem = Problem(request, request.families[0])
        slot, offers = problem.family.slots[key], []
        for value in (part.choice for part in slot.options):
            pinned = problem.pinned({**request.pins, key: value})
            refusal = self._refuse_none(key, value)
            if not refusal and not pinned.can_meet():
                refusal = first_reason(pinned).message
            offers.append(Offer(value, refusal))
        return Question(key, slot.label, tuple(offers), best.choices[key])

    def _earlier_answers(self, key: str) -> dict[str, str]:
        """Return the answers that limit this choice. A slot pinned to `any` counts as open."""
        answers = self.state.answers if key == FAMILY else self._effective_answers
        if answers.get(key, ANY) == ANY:
            return dict(answers)
        earlier = {FAMILY, *takewhile(lambda name: name != key, answers)} - {key}
        return {name: value for name, value in answers.items() if name in earlier}

    def _refusal(self, key: str, value: str) -> str | None:
        """Return why a value cannot be chosen, or None if it can."""
        answers = {**self._earlier_answers(key), key: value}
        return self._refuse_none(key, value) or self._why_no_fit(self.state.duty, answers)

    def _refuse_none(self, key: str, value: str) -> str | None:
        """Return the reason to refuse `none` for a slot that is pinned to `any`, or else None."""
        wanted = value == "none" and self.state.answers.get(key) == ANY
        return f"You asked for one, with {key}={ANY}." if wanted else None

    def _problems(self, duty: Duty, answers: Mapping[str, str]) -> Iterator[Problem]:
        request = self._request(duty, answers)
        return (Problem(request, family) for family in request.families)

    def _fits(self, duty: Duty, answers: Mapping[str, str]) -> bool:
        return any(problem.can_meet() for problem in self._problems(duty, answers))

    def _why_no_fit(self, duty: Duty, answers: Mapping[str, str]) -> str | None:
        problems = list(self._problems(duty, answers))
        if any(problem.can_meet() for problem in problems):
            return None
        if len(problems) == 1:
            return first_reason(problems[0]).message
        return "No family that fits the duty has it." if problems else "It is not on offer here."

    def _request(self, duty: Duty, answers: Mapping[str, str]) -> Request:
        request = make_request(self.book, duty)
        families = (f for f in request.families if answers.get(FAMILY, f.code) == f.code)
        pins = {slot: value for slot, value in answers.items() if slot != FAMILY}
        return replace(request, families=tuple(families)).pinned(pins)
