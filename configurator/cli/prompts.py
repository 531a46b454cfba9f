"""Asking one thing at a time: with arrow keys at a terminal, or else one answer a line."""

import sys
from collections.abc import Mapping, Sequence
from typing import Protocol

from configurator.api.sessions import Offer
from configurator.cli.terminal import notify
from configurator.display.layout import plain, width, wrapped


class Prompts(Protocol):
    """A way to ask. Both methods raise EOFError when no more answers will come."""

    def text(self, question: str) -> str: ...

    def choice(
        self, question: str, offers: Sequence[Offer], recommended: str, actions: Mapping[str, str]
    ) -> str: ...


def prompts() -> Prompts:
    return _Keys() if sys.stdin.isatty() and sys.stderr.isatty() else _Lines()


class _Lines:
    def text(self, question: str) -> str:
        notify(wrapped(question, "? "))
        if not (line := sys.stdin.readline()):
            raise EOFError
        answer = line.lstrip("\ufeff").strip()
        notify(f"> {answer}".rstrip())
        return answer

    def choice(
        self, question: str, offers: Sequence[Offer], recommended: str, actions: Mapping[str, str]
    ) -> str:
        for offer in offers:
            if offer.refusal:
                notify(wrapped(f"{offer.value}: {offer.refusal}", "  x "))
        possible = ", ".join(offer.value for offer in offers if not offer.refusal)
        others = f" (or {', '.join(actions)})" if actions else ""
        return self.text(f"{question}: {possible} [{recommended}]{others}") or recommended


class _Keys:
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

        choices = [
            questionary.Choice(plain(value), value, disabled=refusal and _fitted(value, refusal))
            for value, refusal in offers
        ]
        if actions:
            choices.append(questionary.Separator("─" * 12))
        choices += [questionary.Choice(label, action) for action, label in actions.items()]
        ask = questionary.select(plain(question), choices, recommended, output=self._output)
        return str(ask.unsafe_ask())


def _fitted(value: str, refusal: str) -> str:
    """A reason wrapped to fit the list, which would cut a long line off."""
    return wrapped(plain(refusal), " " * min(len(value) + 9, width() // 2)).strip()
