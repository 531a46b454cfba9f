"""The words that a tender's headings and cells may use, read from headings.toml."""

import tomllib
from collections.abc import Mapping
from importlib.resources import files

from configurator.duty.names import NO, YES, name_key
from configurator.duty.options import DUTY_OPTIONS, OPTIONS, STATION_OPTIONS
from configurator.sheets.tables import plain_words

_LISTS = tomllib.loads(files(__package__).joinpath("headings.toml").read_text("utf-8"))


def _words(name: str) -> frozenset[str]:
    return frozenset(_LISTS[name].split())


def _end_words(**lists: str) -> dict[str, str]:
    return {word: end for end, name in lists.items() for word in _words(name)}


FILLER = _words("filler")
TOTALS = _words("total")
NOTE_WORDS = _words("note")
ABSOLUTE = _words("absolute")
CASES = _words("case")
NAMED_CASES = _words("named_case")
OTHER_SUBJECTS = _words("other_subject")
REQUIREMENTS = _words("requirement")
_DEVICE_FILLER = _words("device_filler")

#: The words for the ends of a range and for the value between them, anywhere in a heading.
ENDS = _end_words(min="lowest", max="highest", normal="normal")
#: Words that mean an end only where nothing but a unit follows them.
LONE_ENDS = _end_words(min="from", max="to", normal="usual")
#: The slot that a yes asks for, in the column of a device's set point.
ASKS_FOR = {name: OPTIONS[name].asks_for for name in ("opso", "monitor_set", "accelerator_set")}
_DITTOS = frozenset(mark.strip() for mark in _LISTS["ditto"].split(","))
#: A cell with one of these says nothing.
_BLANKS = frozenset({"", "-", "–", "—", "/", "n/a", "n.a.", "na", "n.d."})


def heading_key(name: str) -> str:
    """Return a name without case, accents, punctuation and filler words."""
    return "".join(word for word in plain_words(name).split() if word not in FILLER)


def device_key(name: str) -> str:
    """Return a device's name without words such as "required" or "yes/no"."""
    return "".join(word for word in plain_words(name).split() if word not in _DEVICE_FILLER)


_HEADINGS = _LISTS["names"] | {
    name: option.headings or name for name, option in (DUTY_OPTIONS | STATION_OPTIONS).items()
}
#: What a column gives, by the `heading_key` of its name.
NAMES: Mapping[str, str] = {
    heading_key(name): target for target, names in _HEADINGS.items() for name in names.split(",")
}
#: What a project keeps of a column, by the `heading_key` of its name.
KEPT_NAMES: Mapping[str, str] = {
    heading_key(name): target
    for target, names in _LISTS["kept"].items()
    for name in names.split(",")
}
_VALUES = (
    dict.fromkeys(YES - {"1"}, "yes")
    | dict.fromkeys(NO - {"0"}, "no")
    | {
        name_key(word) or word.strip(): value
        for value, words in _LISTS["values"].items()
        for word in words.split(",")
    }
)


def slot_names(labels: Mapping[str, str]) -> dict[str, str]:
    """Map the `name_key` of each heading that names a slot to that slot."""
    trade = {slot: names.split(",") for slot, names in _LISTS["slots"].items() if slot in labels}
    known = {name_key(name): slot for slot, names in trade.items() for name in names}
    ours = {name_key(word): slot for slot, label in labels.items() for word in (label, slot)}
    return known | ours


def in_our_words(text: str) -> str:
    """Return a cell's word as we spell it, such as yes or built-in; other text unchanged."""
    return _VALUES.get(name_key(text) if text[:1].isalnum() else text, text)


def is_blank(text: str) -> bool:
    """Return whether a cell is empty or has only a placeholder such as "n/a"."""
    return text.lower() in _BLANKS


def is_ditto(text: str) -> bool:
    """Return whether a cell says that its value is that of the cell above."""
    return text.lower() in _DITTOS
