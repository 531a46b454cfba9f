"""The questions and answers of `configure`, with arrow keys or one answer a line."""

import sys
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TypeVar

from configurator.api import (
    OPTIONS,
    Chosen,
    InputError,
    hyphenated,
    name_key,
    problem_of,
    resolve,
    sessions,
)
from configurator.api.sessions import MissingOption, NothingFits, Offer, Progress, Question
from configurator.cli.terminal import notify
from configurator.display.duty import duty_lines, style_for
from configurator.display.layout import plain, width, wrapped
from configurator.display.selection import refusal_lines
from configurator.display.sessions import progress_line


class Prompts:
    """Asks for one answer a line. It raises EOFError when no more answers will come."""

    def text(self, question: str) -> str:
        """Ask for a line of text."""
        notify(wrapped(question, "? "))
        if not (line := sys.stdin.readline()):
            raise EOFError
        answer = line.lstrip("\ufeff").strip()
        notify(f"> {answer}".rstrip())
        return answer

    def choice(
        self, question: str, offers: Sequence[Offer], recommended: str, actions: Mapping[str, str]
    ) -> str:
        """Ask for one of the offers or actions. The default is the recommended offer."""
        for offer in offers:
            if offer.refusal:
                notify(wrapped(f"{offer.value}: {offer.refusal}", "  x "))
        possible = ", ".join(offer.value for offer in offers if not offer.refusal)
        others = f" (or {', '.join(actions)})" if actions else ""
        return self.text(f"{question}: {possible} [{recommended}]{others}") or recommended


class KeyPrompts(Prompts):
    """Asks at a terminal, where the arrow keys choose."""

    def __init__(self) -> None:
        from prompt_toolkit.output import create_output

        self._output = create_output(sys.stderr)

    def text(self, question: str) -> str:
        import questionary

        return str(questionary.text(plain(question), output=self._output).unsafe_ask()).strip()

    def choice(
        self, question: str, offers: Sequence[Offer], recommended: str, actions: Mapping[str, str]
    ) -> str:
        import questionary

        choices = []
        for value, refusal in offers:
            # The list would cut a long reason off, so it is wrapped to fit.
            indent = " " * min(len(value) + 9, width() // 2)
            reason = refusal and wrapped(plain(refusal), indent).strip()
            choices.append(questionary.Choice(plain(value), value, disabled=reason))
        if actions:
            choices.append(questionary.Separator("─" * 12))
        choices += [questionary.Choice(label, action) for action, label in actions.items()]
        ask = questionary.select(plain(question), choices, recommended, output=self._output)
        return str(ask.unsafe_ask())


S = TypeVar("S")

_ACTIONS = {
    "accept": "Accept the recommendation for all the rest",
    "back": "Go back",
    "change": "Change an earlier choice or the duty",
    "extras": "Add extras",
    "quit": "Stop, and resume later",
}
_FINISH, _CANCEL = "finish", "cancel"


class Dialogue:
    """Asks a guided session's questions until a configuration is chosen."""

    def __init__(self, session: sessions.StoredSession, prompts: Prompts) -> None:
        self._session = session
        self._prompts = prompts
        self._announced: Mapping[str, str] = {}
        self._duty_shown: list[str] = []

    def run(self) -> Chosen:
        """Ask all questions and return the result. Raise EOFError if the user stops early."""
        while True:
            step = self._session.step()
            if isinstance(step, MissingOption):
                self._ask_until_valid(self._ask_duty, step)
            elif isinstance(step, NothingFits):
                self._show_duty()
                style = style_for(self._session.request)
                notify("\n".join(["Nothing fits this duty.", *refusal_lines(step.rejected, style)]))
                self._ask_until_valid(self._ask_fix, step)
            else:
                self._show_progress(step)
                if self._ask_until_valid(self._ask_step, step) == _FINISH:
                    return self._session.result()

    def _ask_until_valid(self, ask: Callable[[S], str | None], step: S) -> str | None:
        while True:
            try:
                return ask(step)
            except InputError as error:
                notify(wrapped(problem_of(error), "! "))

    def _ask_duty(self, step: MissingOption) -> None:
        option = OPTIONS[step.option]
        answer = self._prompts.text(f"{option.label} ({option.help[0].lower()}{option.help[1:]}):")
        if not self._run_action(answer):
            report(self._session.set_duty({step.option: answer}))

    def _ask_step(self, step: Progress) -> str | None:
        if step.question:
            self._ask_choice(step.question, _ACTIONS)
            return None
        actions = {name: label for name, label in _ACTIONS.items() if name != "accept"}
        answer = self._prompts.choice("All is chosen", [Offer(_FINISH, None)], _FINISH, actions)
        if name_key(answer) in (_FINISH, "accept"):
            return _FINISH
        if not self._run_action(answer):
            raise InputError(f"Answer {_FINISH}, or one of {', '.join(actions)}.")
        return None

    def _ask_choice(self, question: Question, actions: Mapping[str, str]) -> None:
        offers, recommended = question.offers, question.recommended
        answer = self._prompts.choice(question.label, offers, recommended, actions)
        if name_key(answer) != _CANCEL and not self._run_action(answer):
            report(self._session.choose(question.key, answer))

    def _ask_fix(self, step: NothingFits) -> None:
        """Offer the fixes. They change the duty, so none is taken without being chosen."""
        fixes = step.fixes
        for number, fix in enumerate(fixes, 1):
            notify(wrapped(fix.message, f"  fix {number}: "))
        names = [f"fix {number}" for number in range(1, len(fixes) + 1)]
        offers = [Offer(name, None) for name in (*names, "change")]
        actions = {name: _ACTIONS[name] for name in ("back", "quit")}
        answer = self._prompts.choice("The duty has to change", offers, "change", actions)
        if not self._run_action(answer):
            name = resolve(f"fix {answer}" if answer.isdecimal() else answer, names, "a fix")
            report(self._session.apply(fixes[names.index(name)]))

    def _run_action(self, answer: str) -> bool:
        """Run the answer if it is an action, such as `back` or `change dn`; return if it was."""
        word, _, rest = answer.partition(" ")
        match word.lower():
            case "accept":
                report(self._session.accept())
            case "back":
                report(self._session.back())
            case "change":
                device = self._session.device
                names = [n for n in OPTIONS if device in OPTIONS[n].devices and n != "device"]
                keys = [*self._session.changeable_keys(), *map(hyphenated, [*names, "ped_monitor"])]
                self._change(rest, keys, "Change")
            case "extras":
                if not self._session.extras():
                    raise InputError("Extras come with a family; choose that first.")
                self._change(rest, self._session.extras(), "Extra")
            case "quit":
                raise EOFError
            case _:
                return False
        return True

    def _change(self, named: str, keys: list[str], question: str) -> None:
        offers = [Offer(key, None) for key in (_CANCEL, *keys)]
        key = named or self._prompts.choice(question, offers, _CANCEL, {})
        key = resolve(key, [*keys, _CANCEL], "something to change").replace("-", "_")
        if key == "ped_monitor":
            offers = [Offer("yes", None), Offer("no", None)]
            now = "yes" if self._session.state.duty.ped_monitor else "no"
            answer = self._prompts.choice("The monitor is a PED safety accessory", offers, now, {})
            is_ped = resolve(answer, ("yes", "no"), "an answer") == "yes"
            report(self._session.set_duty({key: is_ped}))
        elif key in OPTIONS:
            self._ask_until_valid(self._change_option, key)
        elif key != _CANCEL:
            ask = partial(self._ask_choice, actions={_CANCEL: "Leave it as it is"})
            self._ask_until_valid(ask, self._session.question(key))

    def _change_option(self, name: str) -> None:
        option, now = OPTIONS[name], getattr(self._session.state.duty, name)
        hint = f"now {now}; empty keeps it, - clears it" if now else option.help
        if answer := self._prompts.text(f"{option.label} ({hint}):"):
            report(self._session.set_duty({name: None if answer == "-" else answer}))

    def _show_duty(self) -> None:
        lines = list(duty_lines(self._session.request.pinned({})))
        if lines != self._duty_shown:
            notify("\n".join(lines))
        self._duty_shown = lines

    def _show_progress(self, step: Progress) -> None:
        self._show_duty()
        for slot, value in step.forced.items():
            if (before := self._announced.get(slot, "none")) != value:
                gone = f" {before} no longer fits, and is dropped." if before != "none" else ""
                label = self._session.book.labels.get(slot, "Family")
                notify(wrapped(f"{label}: {value}, the only possible value.{gone}"))
        self._announced = step.forced
        notify(progress_line(step, style_for(self._session.request)))


def report(notices: list[str]) -> None:
    """Print a session's notices."""
    for notice in notices:
        notify(wrapped(notice, "! "))
