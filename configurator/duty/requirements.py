"""What a duty asks of the product besides pressures and flow: classes, fail mode, maker, code."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from configurator.duty.names import name_key, resolve
from configurator.duty.numbers import read_number
from configurator.duty.reference import DEFAULT_CODE, ReferenceData
from configurator.duty.typed import Duty, text_given
from configurator.errors import OptionError, about_option, quoted, suggestion

_FAIL_MODES = {
    "fails open": r"(fail(s|to|sto)?)?open|ft?o|apert[ao]|ouvert|offen|abiert[ao]",
    "fails closed": r"(fail(s|to|sto)?)?closed?|ft?c|chius[ao]|ferme|geschlossen|cerrad[ao]",
}
_SHORTEST_MAKER = 3


class Requirements(NamedTuple):
    """Each is None where it is not asked for; there is always a code."""

    accuracy_class: float | None
    lock_up_class: float | None
    fail_mode: str | None
    maker: str | None
    code: str


def read_requirements(duty: Duty, reference: ReferenceData) -> Requirements:
    with about_option("code"):
        code = resolve(text_given(duty, "code") or DEFAULT_CODE, reference.codes, "a code")
    return Requirements(
        _class("accuracy", text_given(duty, "accuracy"), "AC"),
        _class("lock_up", text_given(duty, "lock_up"), "SG"),
        _fail_mode(text_given(duty, "fail_mode")),
        _maker(text_given(duty, "maker"), reference.makers),
        code,
    )


def _class(option: str, text: str | None, letters: str) -> float | None:
    """The number of a class such as AC 2.5, which is a percentage of the set point."""
    if text is None:
        return None
    found = re.fullmatch(rf"\s*(?:{letters}|[±≤])?[ -]?(\d+(?:[.,]\d\d?)?) ?%?\s*", text, re.I)
    number = float(read_number(found[1])) if found else 0
    if not 0 < number <= 100:
        raise OptionError(option, f"{quoted(text)} is not a class. Write one such as {letters}5.")
    return number


def _fail_mode(text: str | None) -> str | None:
    if text is None:
        return None
    for mode, spellings in _FAIL_MODES.items():
        if re.fullmatch(spellings, name_key(text)):
            return mode
    raise OptionError("fail_mode", f"{quoted(text)} is not a fail mode. Write open or closed.")


def _maker(text: str | None, makers: Sequence[str]) -> str | None:
    """The catalog's name of a maker, of which a part will do."""
    if text is None:
        return None
    key = name_key(text)
    partly = [maker for maker in makers if key in name_key(maker) and len(key) >= _SHORTEST_MAKER]
    found = [maker for maker in makers if name_key(maker) == key] or partly
    if len(found) == 1:
        return found[0]
    if found:
        raise OptionError("maker", f"{quoted(text)} may be {' or '.join(found)}. Name one.")
    raise OptionError(
        "maker", f"{quoted(text)} is no maker in the catalog. {suggestion(text, makers)}"
    )
