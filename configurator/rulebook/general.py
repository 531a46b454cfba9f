"""The rules that every family gets: general/, the codes of practice, and the house's own.

A rule that names a slot or value which a family lacks does not apply to that family.
"""

from collections.abc import Collection, Iterator, Mapping
from functools import partial

from configurator.catalog.contents import Contents
from configurator.catalog.schema import HOUSE_FILE
from configurator.duty.options import OPTIONS
from configurator.duty.phrases import PLACEHOLDER
from configurator.duty.reading import DEFAULT_CODE, Code
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook import CODES_FOLDER, GENERAL_FOLDER
from configurator.rulebook.namespace import Namespace
from configurator.rulebook.rule_files import Declaration, Document, Library, at, check_shape, texts
from configurator.rulebook.runtime import NONE, Part, Parts, Values
from configurator.rulebook.syntax import parse
from configurator.rulebook.terms import Term

#: The set points above the outlet pressure, lowest first.
STEPS = ("monitor_set", "accelerator_set", "opso")
_TEMPLATES = ("message", "source", "name", "code", "ladder", "hint")
_NO_EXPRESSIONS = ("id", "level", "role", *_TEMPLATES)
_BUILT_IN_NAMES = ("duty", "family")


class GeneralRules:
    """The files that apply to every family, read once."""

    def __init__(self, library: Library) -> None:
        names = sorted(library.files)
        self._general = library.document(*(n for n in names if n.startswith(GENERAL_FOLDER)))
        self.house = library.document(*(name for name in names if name == HOUSE_FILE))
        self._codes = {
            name.removeprefix(CODES_FOLDER).removesuffix(".toml"): library.document(name)
            for name in names
            if name.startswith(CODES_FOLDER)
        }
        self._code_rules = [
            _restrict_to_code(code, rule)
            for code, document in self._codes.items()
            for rule in document.lists["rule"]
        ]
        self._used_names: dict[int, frozenset[str]] = {}
        documents = (self._general, self.house, *self._codes.values())
        self.files = {name for document in documents for name in document.files}

    def add_to(self, own: Document, derived: Mapping[str, Declaration]) -> Document:
        """Return a family's document with all the general rules that apply to it.

        Its own values replace the general ones and the default code's. Those of another code and
        of the house replace its own.
        """
        slots = own.slots_with(self.house)
        known = {*_BUILT_IN_NAMES, *slots, *derived, *own.values}
        offered = self._general.values | self._codes[DEFAULT_CODE].values
        known |= self._usable({n: v for n, v in offered.items() if n not in known}, known)
        of_house = self._usable(self.house.values, known)
        known |= of_house
        values = {n: v for n, v in offered.items() if n in known and n not in slots}
        values = {**values, **derived, **own.values}
        values |= {name: value for name, value in self.house.values.items() if name in of_house}
        for code, document in self._codes.items():
            if code != DEFAULT_CODE:
                usable = self._usable(document.values, known)
                overrides = {n: v for n, v in document.values.items() if n in usable}
                _override(values, code, overrides)
                known |= usable
        lists = {}
        for kind, declared in own.lists.items():
            before, after = self._general.lists[kind], self.house.lists[kind]
            if kind == "rule":
                after = [*self._code_rules, *after]
            before = [entry for entry in before if self._uses(entry) <= known]
            after = [entry for entry in after if self._uses(entry) <= known]
            lists[kind] = [*before, *declared, *after]
        return Document(values, slots, lists, own.files, own.valves)

    def check_spelling(self, defined: Collection[str]) -> None:
        """Raise an error for a name that no file defines: its rule would silently never apply."""
        for document in (self.house, *self._codes.values()):
            for declaration in _declarations(document):
                check_names(declaration.place, self._uses(declaration), defined)

    def misspelt(self, defined: Collection[str]) -> Iterator[str]:
        """Yield the same errors for the general files. Stored ones with such names still open."""
        for declaration in _declarations(self._general):
            try:
                check_names(declaration.place, self._uses(declaration), defined)
            except InputError as error:
                yield str(error)

    def codes(self, contents: Contents) -> dict[str, Code]:
        """Return each code of practice with what it asks of a duty, the default code first."""
        in_order = sorted(self._codes, key=lambda code: code != DEFAULT_CODE)
        return {code: self._code(code, contents) for code in in_order}

    def _uses(self, declaration: Declaration) -> frozenset[str]:
        if id(declaration) not in self._used_names:
            with at(declaration.place):
                self._used_names[id(declaration)] = frozenset(_names_in(declaration.data))
        return self._used_names[id(declaration)]

    def _usable(self, values: Mapping[str, Declaration], known: set[str]) -> set[str]:
        """Return the names of the values that use only known names, or each other."""
        usable = set(values)
        while lacking := {n for n in usable if self._uses(values[n]) - known - usable}:
            usable -= lacking
        return usable

    def _code(self, code: str, contents: Contents) -> Code:
        document = self._codes[code]
        with at(place := f"rules/{CODES_FOLDER}{code}.toml"):
            needs = tuple(texts(document.settings.get("needs", []), "needs"))
            check_names(place, needs, OPTIONS)
            ceilings = check_shape(document.settings.get("ceilings", {}), dict.fromkeys(STEPS, str))
            mop = {"mop_barg": Declaration(place, "duty.downstream_mop_barg")}
            names = Namespace({}, self._codes[DEFAULT_CODE].values | document.values | mop, {}, {})
            terms = {option: names.term(text, "number") for option, text in ceilings.items()}
        fixed = Values(names.definitions, Parts(contents), NONE)
        return Code(document.settings["name"], needs, partial(_ceilings, terms, fixed))


def _declarations(document: Document) -> list[Declaration]:
    return [*document.values.values(), *(d for listed in document.lists.values() for d in listed)]


def check_names(place: str, names: Collection[str], defined: Collection[str]) -> None:
    """Raise an error at this place if one of the names is not defined."""
    for name in names:
        if name not in defined and name not in _BUILT_IN_NAMES:
            with at(place):
                raise InputError(f"there is no name {quoted(name)}. {suggestion(name, defined)}")


def _ceilings(terms: Mapping[str, Term], fixed: Values, mop_barg: float) -> dict[str, float]:
    values = fixed.for_duty(Part("duty", "the duty", {"downstream_mop_barg": mop_barg}))
    return {option: limit for option, term in terms.items() if (limit := term.get(values, {}))}


def _override(values: dict[str, Declaration], code: str, own: Mapping[str, Declaration]) -> None:
    """Change `values` so that `own` applies under this code, and the old values under any other."""
    for name, value in own.items():
        if name not in values:
            values[name] = value
            continue
        suffix = code.replace("-", "_")
        under, otherwise = f"{name}__in_{suffix}", f"{name}__outside_{suffix}"
        values[under], values[otherwise] = value, values[name]
        text = f"{under} if duty.code == {code!r} else {otherwise}"
        values[name] = Declaration(value.place, text)


def _restrict_to_code(code: str, rule: Declaration) -> Declaration:
    when = f"duty.code == {code!r}"
    if "when" in rule.data:
        when += f" and ({rule.data['when']})"
    return Declaration(rule.place, rule.data | {"when": when})


def _names_in(data: str | Mapping[str, object]) -> Iterator[str]:
    for key, text in ({"value": data} if isinstance(data, str) else data).items():
        if key == "slots":
            yield from texts(text, key)
        elif key in _TEMPLATES:
            yield from (name.partition(".")[0] for name in PLACEHOLDER.findall(str(text)))
        elif isinstance(text, str) and key not in _NO_EXPRESSIONS:
            yield from parse(text).names
