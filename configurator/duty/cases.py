"""A duty's operating cases, as they were typed: each a name with its own inlet, flow or gas."""

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager

from configurator.duty.names import name_key
from configurator.errors import OptionError, quoted, suggestion

#: The options that may differ from case to case.
CASE_OPTIONS = ("inlet", "flow", "temperature")
MOST_CASES = 12
_LONGEST_NAME = 40
_KEY = re.compile(r"(?:^|[\s,]+)([\w-]+)\s*=")
_EXAMPLE = "'winter inlet=18..30bar flow=20000Sm3/h temperature=5C'"

#: `name`, and the text of any of `CASE_OPTIONS`.
Case = Mapping[str, str]


def read_cases(given: object) -> tuple[Case, ...]:
    """Return checked cases, from texts as `--case` takes them or from dicts.

    >>> read_cases(["high summer inlet=45..60 bar", {"name": "night", "flow": "9Sm3/h"}])
    ({'name': 'high summer', 'inlet': '45..60 bar'}, {'name': 'night', 'flow': '9Sm3/h'})
    """
    if given is None:
        return ()
    is_list = isinstance(given, Iterable) and not isinstance(given, str | Mapping)
    listed = list(given) if is_list else [given]  # type: ignore[call-overload]
    if len(listed) > MOST_CASES:
        raise OptionError("cases", f"There are {len(listed)} cases. Give at most {MOST_CASES}.")
    cases: dict[str, Case] = {}
    for number, each in enumerate(listed, 1):
        case = _checked(number, _from_text(each) if isinstance(each, str) else each)
        if cases.setdefault(name_key(case["name"]) or case["name"], case) is not case:
            problem = f"Two cases are named {quoted(case['name'])}. Give each its own name."
            raise OptionError("cases", problem)
    return tuple(cases.values())


def split_case_text(text: str) -> list[tuple[str, str]]:
    """Return the keys and values in a case's text, unchecked. The first is its name."""
    name, *rest = _KEY.split(text)
    pairs = zip(map(str.lower, rest[::2]), rest[1::2], strict=True)
    return [("name", name.strip().rstrip(":")), *pairs]


def _from_text(text: str) -> dict[str, str]:
    case: dict[str, str] = {}
    for key, value in split_case_text(text):
        if key in case:
            raise OptionError("cases", f"Case {quoted(case['name'])} gives {key} twice. Keep one.")
        case[key] = value
    return case


def _checked(number: int, case: object) -> Case:
    if not isinstance(case, Mapping):
        raise OptionError("cases", f"Case {number} has no name and values, as in {_EXAMPLE}.")
    texts = {str(key): str(value).strip() for key, value in case.items() if value is not None}
    name = " ".join(texts.pop("name", "").split())
    if not name:
        raise OptionError("cases", f"Case {number} has no name. Begin with one, as in {_EXAMPLE}.")
    if len(name) > _LONGEST_NAME or not name.isprintable() or re.search("[=`]", name):
        problem = f"Name it in at most {_LONGEST_NAME} characters, without = or a backtick."
        raise OptionError("cases", f"{quoted(name)} is no name for a case. {problem}")
    for key, text in texts.items():
        if key not in CASE_OPTIONS:
            hint = f"All cases share the other options. {suggestion(key, CASE_OPTIONS)}"
            raise OptionError("cases", f"Case {quoted(name)} cannot set {quoted(key)}. {hint}")
        if not text:
            problem = f"Case {quoted(name)} has no value for {key}. Give one, or leave it out."
            raise OptionError("cases", problem)
    return {"name": name} | {key: texts[key] for key in CASE_OPTIONS if key in texts}


def case_text(case: Case) -> str:
    """Return a case as `--case` takes it."""
    return " ".join([case["name"], *(f"{key}={case[key]}" for key in CASE_OPTIONS if key in case)])


@contextmanager
def about_case(case: Case) -> Iterator[None]:
    """Name the case in the message of an error about one of its values."""
    try:
        yield
    except OptionError as error:
        raise OptionError("cases", f"Case {quoted(case['name'])}: {error.problem}") from None
