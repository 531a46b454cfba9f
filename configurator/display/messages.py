"""Messages with their options spelt for one door."""

import re
from collections.abc import Callable
from dataclasses import fields

from configurator.duty.typed import Duty

#: The keywords of the calls that messages name, besides those of a duty.
_KEYWORDS = (
    "by_price|columns|currency|customer|database|decimal|discount|encoding|format|host|lang|lines|"
    "logo|pick|pipe_velocity|port|project|quantity|reference|relief|replace|revision|sheet|"
    "skip_unknown|stages|stations|templates|units|workers"
)
_NAMES = "|".join([_KEYWORDS, *(each.name for each in fields(Duty))])
_MENTION = re.compile(rf"`({_NAMES})(?:=([^`]*))?`")


def with_options(message: str, spell: Callable[[str, str | None], str]) -> str:
    """The message with each option that it names spelt by `spell`, from keyword and value."""
    return _MENTION.sub(lambda found: spell(found[1], found[2]), message)
