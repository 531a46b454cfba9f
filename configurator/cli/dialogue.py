"""The conversation of `configure`: it shows the session's steps and passes the answers on."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from configurator.cli import describing
from configurator.cli.prompts import Prompts
from configurator.cli.terminal import tell, wrapped
from configurator.engineering.duty import OPTIONS, OptionError, flag
from configurator.engineering.names import loose, resolve
from configurator.errors import InputError
from configurator.selection.configuration import Configuration
from configurator.selection.rejection import nearest_fixes
from configurator.selection.session import Lacks, NothingFits, Offer, Progress, Question, Session

S = TypeVar("S")

_ACTIONS = {
    "accept": "Accept the recommendation for all the rest",
    "back": "Go back",
    "change": "Change an earlier choice or the duty",
    "extras": "Add extras",
    "quit": "Stop, and resume later",
}
_FINISH = "finish"
_CANCEL = "cancel"
_MOST_FIXES = 4


class Dialogue:
    def __init__(self, session: Session, prompts: Prompts) -> None:
        self._session = session
        self._prompts = prompts
        self._announced: Mapping[str, str] = {}
        self._duty_shown: list[str] = []

    def run(self) -> Configuration:
        """Raises EOFError where the user stops before the end."""
        while True:
            step = self._session.step()
            if isinstance(step, Lacks):
                self._until_good(self._ask_duty, step)
            elif isinstance(step, NothingFits):
                self._show_refusals(step)
                self._until_good(self._ask_fix, step)
            else:
                self._show_progress(step)
                if self._until_good(self._ask_step, step) == _FINISH:
                    return step.recommended

    def _until_good(self, ask: Callable[[S], str | None], step: S) -> str | None:
        while True:
            try:
                return ask(step)
            except InputError as error:
                tell(wrapped(error.problem if isinstance(error, OptionError) else str(error), "! "))

    def _ask_duty(self, step: Lacks) -> None:
        option = OPTIONS[step.option]
        answer = self._prompts.text(f"{option.label} ({option.help[0].lower()}{option.help[1:]}):")
        if not self._act(answer):
            report(self._session.set_duty({step.option: answer}))

    def _ask_step(self, step: Progress) -> str | None:
        if step.question:
            self._ask_choice(step.question, _ACTIONS)
            return None
        actions = {name: label for name, label in _ACTIONS.items() if name != "accept"}
        answer = self._prompts.choice("All is chosen", [Offer(_FINISH, None)], _FINISH, actions)
        if loose(answer) in (_FINISH, "accept"):
            return _FINISH
        if not self._act(answer):
            raise InputError(f"Answer {_FINISH}, or one of {', '.join(actions)}.")
        return None

    def _ask_choice(self, question: Question, actions: Mapping[str, str]) -> None:
        answer = self._prompts.choice(
            question.label, question.offers, question.recommended, actions
        )
        if loose(answer) != _CANCEL and not self._act(answer):
            report(self._session.choose(question.key, answer))

    def _ask_fix(self, step: NothingFits) -> None:
        """A fix changes the duty, so none is taken without being chosen."""
        fixes = [fix for fix, _ in nearest_fixes(step.rejected, _MOST_FIXES)]
        for number, fix in enumerate(fixes, 1):
            tell(wrapped(fix.message, f"  fix {number}: "))
        names = [f"fix {number}" for number in range(1, len(fixes) + 1)]
        offers = [Offer(name, None) for name in (*names, "change")]
        actions = {name: _ACTIONS[name] for name in ("back", "quit")}
        answer = self._prompts.choice("The duty has to change", offers, "change", actions)
        if not self._act(answer):
            fix = fixes[
                names.index(
                    resolve(f"fix {answer}" if answer.isdecimal() else answer, names, "a fix")
                )
            ]
            report(
                self._session.set_duty({n.replace("-", "_"): text for n, text in fix.set.items()})
            )

    def _act(self, answer: str) -> bool:
        """Whether the answer was an action. `change` and `extras` may name their object at once."""
        word, _, rest = answer.partition(" ")
        match word.lower():
            case "accept":
                report(self._session.accept())
            case "back":
                report(self._session.back())
            case "change":
                self._change(rest, [*self._session.changeable(), *self._duty_options()], "Change")
            case "extras":
                if not self._session.extras():
                    raise InputError("Extras come with a family; choose that first.")
                self._change(rest, self._session.extras(), "Extra")
            case "quit":
                raise EOFError
            case _:
                return False
        return True

    def _duty_options(self) -> list[str]:
        device = self._session.device
        names = (n for n, option in OPTIONS.items() if device in option.devices and n != "device")
        return [flag(name)[2:] for name in (*names, "ped_monitor")]

    def _change(self, named: str, keys: list[str], question: str) -> None:
        offers = [Offer(key, None) for key in (_CANCEL, *keys)]
        key = named or self._prompts.choice(question, offers, _CANCEL, {})
        key = resolve(key, [*keys, _CANCEL], "something to change").replace("-", "_")
        if key == "ped_monitor":
            offers = [Offer("yes", None), Offer("no", None)]
            now = "yes" if self._session.state.duty.ped_monitor else "no"
            answer = self._prompts.choice("The monitor is a PED safety accessory", offers, now, {})
            report(
                self._session.set_duty({key: resolve(answer, ("yes", "no"), "an answer") == "yes"})
            )
        elif key in OPTIONS:
            self._until_good(self._change_option, key)
        elif key != _CANCEL:
            question_ = self._session.question(key)
            self._until_good(
                lambda q: self._ask_choice(q, {_CANCEL: "Leave it as it is"}), question_
            )

    def _change_option(self, name: str) -> None:
        option, now = OPTIONS[name], getattr(self._session.state.duty, name)
        hint = f"now {now}; empty keeps it, - clears it" if now else option.help
        if answer := self._prompts.text(f"{option.label} ({hint}):"):
            report(self._session.set_duty({name: None if answer == "-" else answer}))

    def _show_duty(self) -> None:
        lines = list(describing.duty_lines(self._session.request.pinned({})))
        if lines != self._duty_shown:
            tell("\n".join(lines))
        self._duty_shown = lines

    def _show_refusals(self, step: NothingFits) -> None:
        self._show_duty()
        style = describing.style_for(self._session.request)
        tell(
            "\n".join(["Nothing fits this duty.", *describing.refusal_lines(step.rejected, style)])
        )

    def _show_progress(self, step: Progress) -> None:
        self._show_duty()
        for slot, value in step.forced.items():
            if (before := self._announced.get(slot, "none")) != value:
                gone = f" {before} no longer fits, and is dropped." if before != "none" else ""
                label = self._session.book.labels.get(slot, "Family")
                tell(wrapped(f"{label}: {value}, the only possible value.{gone}"))
        self._announced = step.forced
        best, style = step.recommended.to_json(), describing.style_for(self._session.request)
        measure = "loss" if best["load"] is None else "load"
        figures = [
            f"{best['name']} DN {best['choices']['dn']}",
            f"{measure} {describing.load_text(best, style)}",
            f"weight {describing.weight_text(best, style)}",
            *(f"!\u00a0{warning.rule}" for warning in step.recommended.warnings),
        ]
        tell(wrapped(f"{step.remaining} left. Best: {', '.join(figures)}"))


def report(notices: list[str]) -> None:
    for notice in notices:
        tell(wrapped(notice, "! "))
