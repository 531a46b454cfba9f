"""The slots, factors and items that a family's parts need and its rule files do not declare."""

import keyword
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice, product
from operator import itemgetter

from configurator.catalog.contents import Contents, Row
from configurator.errors import InputError, quoted
from configurator.rulebook.documents import NAME, Declaration, Document
from configurator.rulebook.model import ItemRule, Slot
from configurator.rulebook.runtime import NONE, Part, Values
from configurator.rulebook.syntax import names_reached, parse
from configurator.rulebook.terms import Term, slot_variable

_MOST_TRIED = 200
#: A slot whose name is this like another's is taken for a slip, which `catalog check` reports.
_ALIKE = 0.8


def add_slots(document: Document, contents: Contents, family: str) -> str | None:
    """Add a slot for each kind of part that has none. Returns the one that picks the trim."""
    place = f"The seeds of {family}"
    variants = {row["variant"] for row in contents.where("flow_coefficients", family=family)}
    trim, after = None, "material"
    for name, rows in _by_slot(contents, "line_parts", family).items():
        if not _offering(document, "line_parts", name):
            if not _is_free(document, name):
                raise InputError(
                    f"line_parts cannot have the slot {quoted(name)}. Give it a name of a to z, "
                    "digits and _ that no other slot or value has, such as trim or main_spring."
                )
            data = {"from": "line_parts", "where": {"slot": name}, "after": after}
            document.slots[after := name] = Declaration(place, data)
        if any(row["code"] in variants for row in rows):
            trim = trim or _offering(document, "line_parts", name)[0]
    for name, rows in _by_slot(contents, "accessories", family).items():
        if not _offering(document, "accessories", name) and _is_new(document, name):
            data = {"from": "accessories", "where": {"slot": name}, "default": "none"}
            document.slots[name] = Declaration(place, data)
        if any(row["cg_factor"] not in (None, 1) for row in rows):
            for slot in _offering(document, "accessories", name):
                _add_factor(document, slot, place)
    return trim


def _by_slot(contents: Contents, table: str, family: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in sorted(contents.where(table, family=family), key=itemgetter("position")):
        groups.setdefault(row["slot"], []).append(row)
    return groups


def _offering(document: Document, table: str, kind: str) -> list[str]:
    """The slots that are filled from this kind of row."""
    return [
        name
        for name, (_, data) in document.slots.items()
        if data.get("from") == table and data.get("where", {}).get("slot", kind) == kind
    ]


def _is_free(document: Document, name: str) -> bool:
    taken = {*document.slots, *document.values, "duty", "family", *keyword.kwlist}
    return bool(NAME.fullmatch(name)) and not name.startswith("_") and name not in taken


def _is_new(document: Document, name: str) -> bool:
    from difflib import get_close_matches

    alike = get_close_matches(name, document.slots, cutoff=_ALIKE)
    is_slip = any(abs(len(slot) - len(name)) <= 1 for slot in alike)
    return _is_free(document, name) and not is_slip


def _add_factor(document: Document, slot: str, place: str) -> None:
    """Apply the slot's Cg factors, unless the capacity depends on the slot already."""
    factors = [entry.data for entry in document.lists["factor"]]
    if "cg_factor" in document.values or any(slot in parse(f["value"]).names for f in factors):
        return
    expressions = {name: value.data for name, value in document.values.items()}
    conditions = [name for f in factors for name in parse(f.get("when", "True")).names]
    if slot not in names_reached(expressions, "capacity_sm3h", *conditions):
        factor = {
            "when": f"{slot} and known({slot}.cg_factor)",
            "name": f"{{{slot}.name}}",
            "value": f"{slot}.cg_factor",
            "assumed": f"{slot}.assumed",
            "source": f"{{{slot}.citation}}",
        }
        document.lists["factor"].append(Declaration(place, factor))


def missing_items(
    slots: Mapping[str, Slot], items: Sequence[ItemRule], fixed: Values
) -> Iterator[Declaration]:
    """An item for each part that could be fitted without appearing on the bill of materials."""
    for name, slot in slots.items():
        if slot.table not in ("accessories", "line_parts"):
            continue
        if any(name in term.slots for item in items for term in _always_listed(item, name)):
            continue
        listing = [item for item in items if name in item.when.slots]
        unlisted = [
            part.choice
            for part in slot.options
            if part not in (NONE, slot.default)
            and not any(_lists(item, slot, part, slots, fixed) for item in listing)
        ]
        if unlisted:
            # The weight of a trim is part of its body's.
            weighed = slot.table == "line_parts"
            data = {"part": name, "when": f"{name} in {unlisted!r}", "weighed": weighed}
            yield Declaration(f"The seeds of {fixed.family.choice}", data)


def _always_listed(item: ItemRule, slot: str) -> list[Term]:
    """The terms of an item's code, if the item is there whichever part fills the slot."""
    is_usual = item.when.source == f"({slot_variable(slot)} is not NONE)"
    return (
        [item.when] if is_usual else [] if slot in item.when.slots else [*item.code.terms.values()]
    )


def _lists(
    item: ItemRule, slot: Slot, part: Part, slots: Mapping[str, Slot], fixed: Values
) -> bool:
    """Whether fitting the part can bring the item onto the bill of materials."""
    others = [name for name in item.when.scope if name != slot.name]
    for parts in islice(product(*(slots[name].options for name in others)), _MOST_TRIED):
        choices = dict(zip(others, parts, strict=True))
        with_it = item.when.get(fixed, choices | {slot.name: part})
        if with_it and not item.when.get(fixed, choices | {slot.name: slot.default or NONE}):
            return True
    return False
