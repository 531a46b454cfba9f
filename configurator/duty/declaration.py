"""What can be declared about an option. options.py has the declarations themselves."""

import dataclasses
from typing import Any, Literal, NamedTuple

from configurator.duty.units import Kind

DEVICES = ("regulator", "slam-shut", "relief")
#: The headings under which `--help` and the web form list the options.
DUTY, GAS, PROTECTION, REQUIREMENTS, CHOICES, STATION = GROUPS = (
    "Duty",
    "Gas and site",
    "Protection",
    "Requirements",
    "Choices",
    "Station",
)


class Option(NamedTuple):
    """One option. The terminal, the web form, the HTTP API and tenders all take it from here."""

    label: str
    help: str
    group: str
    #: One text, a list of names, slots with their values, operating cases, or yes and no.
    form: Literal["text", "names", "pins", "cases", "switch"] = "text"
    #: Of a switch: the words beside the box that changes it, where `help` does not fit there.
    tick: str = ""
    #: Its name as a flag and in a page's address, where that is not its keyword.
    flag: str = ""
    #: The names of a tender's column for it, in any language, with commas between them. Case,
    #: accents, punctuation and the filler words of tender/headings.toml are ignored.
    headings: str = ""

    #: The kind of quantity, where the text is a number with a unit.
    kind: Kind | None = None
    takes_range: bool = False
    #: The least and most that make sense in base units, and the same in words. By default, those
    #: of its kind. What a product can do is for its rules to say.
    within: tuple[float, float, str] | None = None
    #: A word that it takes in place of a quantity.
    word: str | None = None
    #: Where the text is a class such as AC 2.5: the letters before the number.
    class_letters: str = ""
    #: Where the text is one of a few words: those words.
    choices: tuple[str, ...] = ()

    devices: tuple[str, ...] = DEVICES
    required: bool = False
    #: Whether rules/house.toml may give it a default.
    house_may_set: bool = True
    #: The slot that must be filled once the option is given.
    asks_for: str = ""
    #: Whether, in a station, only the stage that feeds the customer must meet it.
    last_stage_only: bool = False

    #: For an option that only rules read: its name in a rule (`duty.<field>`) and in the JSON.
    #: A quantity's field ends in its unit, as in `_barg`, `_sm3h`, `_c`, `_ms` or `_mm`.
    field: str = ""
    #: How a datasheet lists it under "Also required". The field's name in braces is its value.
    summary: str = ""
    #: What a fix may do with its field. By default a fix leaves it alone.
    fix: Literal["raise", "lower", "drop"] | None = None

    @property
    def value_type(self) -> type:
        """The type of the option's field."""
        if self.form == "switch":
            return bool
        return float if self.kind or self.class_letters else str


def option(label: str, help: str, group: str, default: bool | None = None, **more: Any) -> Any:
    """Declare a dataclass field as an option. `more` are the other attributes of `Option`."""
    declared = Option(label, help, group, **more)
    metadata = {"option": declared}
    if declared.form == "pins":
        return dataclasses.field(default_factory=dict, metadata=metadata)
    is_list = declared.form in ("names", "cases")
    return dataclasses.field(default=() if is_list else default, metadata=metadata)


def options_of(kind: Any) -> dict[str, Option]:
    """Return the options that a dataclass declares, by keyword."""
    return {each.name: each.metadata["option"] for each in dataclasses.fields(kind)}
