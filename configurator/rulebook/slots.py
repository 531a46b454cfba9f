"""A family's slots, filled from catalog rows or from a short list."""

from collections.abc import Iterable, Mapping
from typing import Any

from configurator.catalog.contents import Row, key_of
from configurator.catalog.schema import Table
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.rulebook.checker import LOOKUPS
from configurator.rulebook.documents import Document, Library, at, check_shape, texts
from configurator.rulebook.model import Slot
from configurator.rulebook.runtime import NONE, Part, Parts

SLOTS_FILE = "slots.toml"
_OWN_FAMILY = "own"
_MOST_SLOTS = 100


class SlotFiller:
    def __init__(self, library: Library, parts: Parts) -> None:
        self._parts = parts
        self.described: dict[str, Any] = library.toml(SLOTS_FILE)
        for name, entry in self.described.items():
            with at(f"rules/{SLOTS_FILE}, slot {name}"):
                check_shape(entry, {"label!": str, "prefix": str, "device": bool})

    def slots(self, family: str, document: Document) -> dict[str, Slot]:
        """A family's slots in the order of slots.toml, with any others after them."""
        if len(document.slots) > _MOST_SLOTS:
            raise InputError(f"it has over {_MOST_SLOTS} slots.")
        slots = {}
        for name in dict.fromkeys([*self.described, *document.slots]):
            if entry := document.slots.get(name):
                with at(entry.place):
                    slots[name] = self._slot(family, name, entry.data)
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
        described = self.described.get(name, {})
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


def _plain(values: Iterable[str]) -> list[Part]:
    return [NONE if value == "none" else Part(value, value, {}) for value in values]
