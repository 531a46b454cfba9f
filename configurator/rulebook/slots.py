"""The slots of a family: those that its rule files declare, and those that its parts call for."""

import keyword
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import islice, product
from operator import itemgetter
from typing import Any

from configurator.catalog.contents import Contents, Row, key_of
from configurator.catalog.schema import OUTLET, OWN_SLOTS_FILE, SLOTS_FILE
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import LOOKUPS
from configurator.rulebook.model import ItemRule, Slot, Slots
from configurator.rulebook.rule_files import Declaration, Document, Library, at, check_shape, texts
from configurator.rulebook.runtime import NONE, Part, Parts, Values
from configurator.rulebook.syntax import NAME, names_reached, parse
from configurator.rulebook.terms import slot_variable

_OWN_FAMILY = "own"
_MOST_SLOTS = 100
_MOST_TRIED = 200
#: A slot name this similar to another counts as a typo, which `catalog check` reports.
_TYPO_SIMILARITY = 0.8


class SlotFiller:
    """Builds slots from their declarations, and fills them with parts from the catalog."""

    def __init__(self, library: Library, parts: Parts) -> None:
        self._parts = parts
        self.described = _read_labels(library, SLOTS_FILE, {})
        if OWN_SLOTS_FILE in library.files:
            own = _read_labels(library, OWN_SLOTS_FILE, self.described)
            merged = self.described | own
            self.described = {name: merged[name] for name in _merge_order(self.described, own)}

    def slots(self, family: str, document: Document) -> dict[str, Slot]:
        """Return a family's slots in the order of slots.toml, with any others after them."""
        if len(document.slots) > _MOST_SLOTS:
            raise InputError(f"it has over {_MOST_SLOTS} slots.")
        order = [name for name in self.described if name in document.slots]
        for name, (_, data) in document.slots.items():
            if name not in self.described:
                is_placed = data.get("after") in order
                order.insert(order.index(data["after"]) + 1 if is_placed else len(order), name)
        slots = {}
        for name in order:
            with at(document.slots[name].place):
                slots[name] = self._slot(family, name, document.slots[name].data)
        return slots

    def _slot(self, family: str, name: str, data: Mapping[str, Any]) -> Slot:
        if ("values" in data) == ("from" in data):
            raise InputError("give either `from` a table or a list of `values`.")
        if "values" in data:
            table, options = None, _plain_parts(texts(data["values"], "values"))
        else:
            table, options = self._table_options(family, data)
        if len({name_key(option.choice) for option in options}) < len(options):
            raise InputError(f"two values are the same for {family}. Give each its own code.")
        default = data.get("default")
        if NONE not in options and (data.get("optional") or "when" in data or default == "none"):
            options.insert(0, NONE)
        by_choice: dict[str | None, Part] = {option.choice: option for option in options}
        if default is not None and default not in by_choice:
            raise InputError(f"the default {quoted(default)} is not a value that {family} has.")
        described = {**data, **self.described.get(name, {})}
        label = described.get("label", name.replace("_", " ").capitalize())
        prefix, is_device = described.get("prefix", f"{name}."), described.get("device", False)
        return Slot(name, label, prefix, tuple(options), table, is_device, by_choice.get(default))

    def _table_options(self, family: str, data: Mapping[str, Any]) -> tuple[str | None, list[Part]]:
        table = LOOKUPS.get(data["from"])
        if table is None or "family" not in table.key:
            usable = (name for name, each in LOOKUPS.items() if "family" in each.key)
            hint = suggestion(data["from"], usable)
            raise InputError(f"{quoted(data['from'])} is no table of parts. {hint}")
        where, column = data.get("where", {}), data.get("column")
        for name in [*where, *([column] if column else [])]:
            if name not in table.names:
                hint = suggestion(name, table.names)
                raise InputError(f"{table.name} has no column {quoted(name)}. {hint}")
        owners = texts(data.get("family", _OWN_FAMILY), "family")
        contents, rows = self._parts.contents, []
        for owner in dict.fromkeys(family if each == _OWN_FAMILY else each for each in owners):
            if (owner,) not in contents["families"]:
                hint = suggestion(owner, (code for (code,) in contents["families"]))
                raise InputError(f"there is no family {quoted(owner)}. {hint}")
            owned = contents.where(table.name, family=owner)
            rows += [row for row in owned if where.items() <= row.items()]
        if not column:
            return table.name, [self._parts[table.name, key_of(table, row)] for row in rows]
        if column == OUTLET:
            sizes = sorted({row[OUTLET] or row["dn"] for row in rows})
            return "sizes", [Part(str(dn), f"outlet DN {dn}", {"dn": dn}) for dn in sizes]
        values = dict.fromkeys(row[column] for row in rows if row[column] is not None)
        for columns, other in table.references:
            if columns == (column,) and other in LOOKUPS:
                keys = (key for key in contents[other] if key[0] in values)
                return other, [self._parts[other, key] for key in keys]
        return None, _plain_parts(map(str, values))


def _read_labels(library: Library, file: str, earlier: Mapping[str, Any]) -> dict[str, Any]:
    """Return the slots of a file of labels, each with the keys that an earlier file gave it."""
    described = {}
    for name, entry in library.toml(file).items():
        with at(f"rules/{file}, slot {name}"):
            whole = earlier.get(name, {}) | entry if isinstance(entry, dict) else entry
            described[name] = check_shape(whole, {"label!": str, "prefix": str, "device": bool})
    return described


def _merge_order(ours: Collection[str], own: Collection[str]) -> list[str]:
    """Return the slot names of both files. Those in the user's file keep that file's order."""
    shared = iter([name for name in own if name in ours])
    order = [next(shared) if name in own else name for name in ours]
    before = None
    for name in own:
        if name not in ours:
            order.insert(order.index(before) + 1 if before else len(order), name)
        before = name
    return order


def _plain_parts(values: Iterable[str]) -> list[Part]:
    return [NONE if value == "none" else Part(value, value, {}) for value in values]


def add_slots(document: Document, contents: Contents, family: str) -> str | None:
    """Add a slot for each kind of part that has none. Return the slot that picks the trim."""
    place = f"The seeds of {family}"
    variants = {row["variant"] for row in contents.where("flow_coefficients", family=family)}
    trim, after = None, "material"
    for name, rows in _rows_by_slot(contents, "line_parts", family).items():
        if not _slots_from(document, "line_parts", name):
            if not _is_free(document, name):
                raise InputError(
                    f"line_parts cannot have the slot {quoted(name)}. Give it a name of a to z, "
                    "digits and _ that no other slot or value has, such as trim or main_spring."
                )
            data = {"from": "line_parts", "where": {"slot": name}, "after": after}
            document.slots[name] = Declaration(place, data)
            after = name
        if any(row["code"] in variants for row in rows):
            trim = trim or _slots_from(document, "line_parts", name)[0]
    for name, rows in _rows_by_slot(contents, "accessories", family).items():
        if not _slots_from(document, "accessories", name) and _is_new(document, name):
            data = {"from": "accessories", "where": {"slot": name}, "default": "none"}
            document.slots[name] = Declaration(place, data)
        if any(row["cg_factor"] not in (None, 1) for row in rows):
            for slot in _slots_from(document, "accessories", name):
                _add_factor(document, slot, place)
    return trim


def _rows_by_slot(contents: Contents, table: str, family: str) -> dict[str, list[Row]]:
    groups: dict[str, list[Row]] = {}
    for row in sorted(contents.where(table, family=family), key=itemgetter("position")):
        groups.setdefault(row["slot"], []).append(row)
    return groups


def _slots_from(document: Document, table: str, kind: str) -> list[str]:
    """Return the names of the slots that are filled from this kind of row."""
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

    alike = get_close_matches(name, document.slots, cutoff=_TYPO_SIMILARITY)
    is_typo = any(abs(len(slot) - len(name)) <= 1 for slot in alike)
    return _is_free(document, name) and not is_typo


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


def missing_items(slots: Slots, items: Sequence[ItemRule], fixed: Values) -> Iterator[Declaration]:
    """Yield an item for each part that could be fitted but is not on the bill of materials."""
    for name, slot in slots.items():
        if slot.table not in ("accessories", "line_parts"):
            continue
        if any(_always_lists(item, name) for item in items):
            continue
        listing = [item for item in items if name in item.when.slots]
        unlisted = [
            part.choice
            for part in slot.options
            if part not in (NONE, slot.default)
            and not any(_can_list(item, slot, part, slots, fixed) for item in listing)
        ]
        if unlisted:
            # The weight of a trim is part of its body's.
            weighed = slot.table == "line_parts"
            data = {"part": name, "when": f"{name} in {unlisted!r}", "weighed": weighed}
            yield Declaration(f"The seeds of {fixed.family.choice}", data)


def _always_lists(item: ItemRule, slot: str) -> bool:
    if slot in item.when.slots:
        return item.when.source == f"({slot_variable(slot)} is not NONE)"
    return any(slot in term.slots for term in item.code.terms.values())


def _can_list(item: ItemRule, slot: Slot, part: Part, slots: Slots, fixed: Values) -> bool:
    """Return whether fitting the part can put the item on the bill of materials."""
    others = [name for name in item.when.scope if name != slot.name]
    for parts in islice(product(*(slots[name].options for name in others)), _MOST_TRIED):
        choices = dict(zip(others, parts, strict=True))
        with_it = item.when.get(fixed, choices | {slot.name: part})
        if with_it and not item.when.get(fixed, choices | {slot.name: slot.default or NONE}):
            return True
    return False
