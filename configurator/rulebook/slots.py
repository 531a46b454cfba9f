"""A family's slots, filled from catalog rows or from a short list."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from configurator.catalog.contents import Row, key_of
from configurator.catalog.schema import OUTLET, OWN_SLOTS_FILE, SLOTS_FILE, Table
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import LOOKUPS
from configurator.rulebook.documents import Document, Library, at, check_shape, texts
from configurator.rulebook.model import Slot
from configurator.rulebook.runtime import NONE, Part, Parts

_OWN_FAMILY = "own"
_MOST_SLOTS = 100


class SlotFiller:
    def __init__(self, library: Library, parts: Parts) -> None:
        self._parts = parts
        self.described = _described(library, SLOTS_FILE, {})
        if OWN_SLOTS_FILE in library.files:
            own = _described(library, OWN_SLOTS_FILE, self.described)
            self.described = {
                n: own.get(n) or self.described[n] for n in _merged(self.described, own)
            }

    def slots(self, family: str, document: Document) -> dict[str, Slot]:
        """A family's slots in the order of slots.toml, with any others after them."""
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
            table, options = None, _plain(texts(data["values"], "values"))
        else:
            table, options = self._rows(family, data)
        if len({name_key(option.choice) for option in options}) < len(options):
            raise InputError(f"two values are the same for {family}. Give each its own code.")
        default = data.get("default")
        if NONE not in options and (data.get("optional") or "when" in data or default == "none"):
            options.insert(0, NONE)
        by_choice = {option.choice: option for option in options}
        if default is not None and default not in by_choice:
            raise InputError(f"the default {quoted(default)} is not a value that {family} has.")
        described = {**data, **self.described.get(name, {})}
        label = described.get("label", name.replace("_", " ").capitalize())
        prefix, is_device = described.get("prefix", f"{name}."), described.get("device", False)
        held = by_choice.get(default or "")
        return Slot(name, label, prefix, tuple(options), table, is_device, held)

    def _rows(self, family: str, data: Mapping[str, Any]) -> tuple[str | None, list[Part]]:
        table = LOOKUPS.get(data["from"])
        if table is None or "family" not in table.key:
            usable = (name for name, each in LOOKUPS.items() if "family" in each.key)
            raise InputError(
                f"{quoted(data['from'])} is no table of parts. {suggestion(data['from'], usable)}"
            )
        where, column = data.get("where", {}), data.get("column")
        for name in [*where, *([column] if column else [])]:
            if name not in table.names:
                hint = suggestion(name, table.names)
                raise InputError(f"{table.name} has no column {quoted(name)}. {hint}")
        owners = texts(data.get("family", _OWN_FAMILY), "family")
        rows = [
            row
            for owner in dict.fromkeys(family if each == _OWN_FAMILY else each for each in owners)
            for row in self._of_family(table, owner)
            if where.items() <= row.items()
        ]
        if not column:
            return table.name, [self._parts[table.name, key_of(table, row)] for row in rows]
        if column == OUTLET:
            sizes = sorted({row[OUTLET] or row["dn"] for row in rows})
            return "sizes", [Part(str(dn), f"outlet DN {dn}", {"dn": dn}) for dn in sizes]
        values = dict.fromkeys(row[column] for row in rows if row[column] is not None)
        for columns, other in table.references:
            if columns == (column,) and other in LOOKUPS:
                keys = self._parts.contents[other]
                return other, [self._parts[other, key] for key in keys if key[0] in values]
        return None, _plain(map(str, values))

    def _of_family(self, table: Table, family: str) -> list[Row]:
        contents = self._parts.contents
        if (family,) not in contents["families"]:
            hint = suggestion(family, (code for (code,) in contents["families"]))
            raise InputError(f"there is no family {quoted(family)}. {hint}")
        return contents.where(table.name, family=family)


def _described(library: Library, file: str, earlier: Mapping[str, Any]) -> dict[str, Any]:
    """The slots of a file of labels, each with the keys that an earlier file gave it."""
    described = {}
    for name, entry in library.toml(file).items():
        with at(f"rules/{file}, slot {name}"):
            whole = earlier.get(name, {}) | entry if isinstance(entry, dict) else entry
            described[name] = check_shape(whole, {"label!": str, "prefix": str, "device": bool})
    return described


def _merged(ours: Collection[str], own: Collection[str]) -> list[str]:
    """The slots of both files. Those that the user's file names keep that file's order."""
    shared = iter([name for name in own if name in ours])
    order = [next(shared) if name in own else name for name in ours]
    before = None
    for name in own:
        if name not in ours:
            order.insert(order.index(before) + 1 if before else len(order), name)
        before = name
    return order


def _plain(values: Iterable[str]) -> list[Part]:
    return [NONE if value == "none" else Part(value, value, {}) for value in values]
