"""One configuration together with the request that it answers."""

from dataclasses import dataclass
from typing import Any

from configurator.caching import cached_property
from configurator.rulebook.terms import Choices
from configurator.selection.configuration import Configuration
from configurator.selection.problem import Problem
from configurator.selection.request import Request


@dataclass(frozen=True)
class Chosen:
    """A configuration with its duty: what can be explained, saved, or put on a datasheet."""

    request: Request
    configuration: Configuration

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.request, self.request.book.families[self.configuration.family])

    @cached_property
    def parts(self) -> Choices:
        """The catalog's part for each of the configuration's choices."""
        chosen = self.configuration.choices
        return {
            name: next(part for part in slot.options if part.choice == chosen[name])
            for name, slot in self.problem.family.slots.items()
        }

    def to_json(self) -> dict[str, Any]:
        return {"duty": self.request.to_json(), "configuration": self.configuration.to_json()}
