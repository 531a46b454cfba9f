"""The rules that a family's seeds call for, so that its own rule file can be short or absent.

Each file of rules/forms/ is for one way in which a brochure prints a line. It is added only to the
families whose rows need it, and never replaces a value or slot of a user's own.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import has_no_limit, open_table_names
from configurator.catalog.schema import OUTLET
from configurator.duty.names import name_key
from configurator.errors import InputError, quoted, suggestion
from configurator.files import shipped
from configurator.physics.sizing import BY_TABLE
from configurator.rulebook.rule_files import Declaration, Document, Library, at, check_shape, texts
from configurator.rulebook.slots import add_slots
from configurator.rulebook.syntax import names_reached

VALVE_FILE = "upstream-valve.toml"
FORMS_FOLDER = "forms/"
#: In a slot's `family`, it stands for the valves that go upstream of this line.
_ITS_VALVES = "its valves"
_KINDS = {
    "pilot-operated": "common/pilot-regulator.toml",
    "direct-acting": "forms/direct-acting.toml",
    "slam-shut": "forms/slam-shut.toml",
    "relief": "forms/relief.toml",
}
_COEFFICIENT_VALUES = {"body_cg", "effective_cg", "flow_per_cg"}
#: These read a Cg too, but not the regulator's own.
_OF_OTHER_PARTS = {"pressure_loss_bar", "valve_loss_bar", "cg_factor"}
_FOR_REGULATORS = ("limits", "classes", "capacities")


def is_ours(declaration: Declaration) -> bool:
    """Whether it stands in a shared file that we ship, and not in a line's or a user's own."""
    return _is_shared_file(declaration.place.partition(", ")[0].removeprefix("rules/"))


@cache
def _is_shared_file(name: str) -> bool:
    return (
        name.startswith(("common/", "makers/", FORMS_FOLDER))
        and (shipped("rules") / name).is_file()
    )


def by_coefficient(values: Mapping[str, Declaration]) -> bool:
    """Whether the capacity, if there is one, comes from the flow coefficient."""
    if "capacity_sm3h" not in values:
        return True
    expressions = {name: value.data for name, value in values.items()}
    reached = names_reached(
        expressions, "capacity_sm3h", stop=_COEFFICIENT_VALUES | _OF_OTHER_PARTS
    )
    on_the_way = " ".join(expressions.get(name, "") for name in reached - _OF_OTHER_PARTS)
    return bool(reached & _COEFFICIENT_VALUES or re.search(r"\.cg\b|\brated\(", on_the_way))


def usual_valve(library: Library) -> str | None:
    """The code of the slam-shut that goes upstream of a line which names none."""
    if VALVE_FILE not in library.files:
        return None
    data = library.toml(VALVE_FILE)
    with at(f"rules/{VALVE_FILE}"):
        return str(check_shape(data, {"family!": str})["family"])


def named_valve(contents: Contents, accessory: Row) -> str | None:
    """The slam-shut family that a row of accessories names, in `valve` or by its part code."""
    valves = {
        name_key(row["code"]): row["code"] for row in contents.where("families", device="slam-shut")
    }
    typed = accessory["valve"]
    if typed and name_key(typed) not in valves:
        hint = suggestion(typed, valves.values())
        raise InputError(
            f"its accessory {accessory['code']} names the valve {quoted(typed)}, but no row of "
            f"families with the device slam-shut has that code. {hint}"
        )
    return valves.get(name_key(typed or accessory["part_code"]))


class Line:
    """One family's rows, and the document that follows from them and from its rule file."""

    def __init__(self, library: Library, contents: Contents, row: Row, valve: str | None) -> None:
        self._library, self._contents, self._row = library, contents, row
        self._code: str = row["code"]
        self._files = [name for name in [f"{self._code}.toml"] if name in library.files]
        self._written = library.document(*self._files)
        self._is_by_seeds = not self._written.lists["body"]
        if self._is_by_seeds:
            self._files.insert(0, self._kind())
            self._written = library.document(*self._files)
        #: For each value of slam_shut that stands upstream, the code of its valve.
        self._valves = {
            each["code"]: named_valve(contents, each) or valve
            for each in self._accessories("slam_shut")
            if each["code"] == "upstream" or each["valve"]
        }
        # In release 1.0.0 every line had the slots of the usual valve, so its answers list them.
        if not self._valves and not self._is_by_seeds:
            self._valves = {"upstream": valve}

    def document(self) -> Document:
        written = self._written
        forms = [name for name in self._forms() if name not in written.files]
        whole = self._library.document(*self._files, *forms) if forms else written
        whole.values |= {n: value for n, value in written.values.items() if not is_ours(value)}
        whole.slots |= {name: slot for name, slot in written.slots.items() if not is_ours(slot)}
        place = f"rules/{self._code}.toml"
        trim = add_slots(whole, self._contents, self._code)
        if "forms/coefficients.toml" in whole.files or "forms/head-springs.toml" in whole.files:
            for name in ("head", "monitor_head"):
                text = name if name in whole.slots else "'none'"
                whole.values.setdefault(f"_{name}", Declaration(place, text))
            whole.values.setdefault("_trim", Declaration(place, trim or "'standard'"))
        if "common/upstream-slam-shut.toml" in whole.files:
            self._add_valves(whole, place)
        material = whole.slots.get("material")
        made_in = list(dict.fromkeys(body["material"] for body in self._own("bodies")))
        if material and is_ours(material) and made_in:
            whole.slots["material"] = Declaration(material.place, {"values": made_in})
        return whole

    def _own(self, table: str) -> list[Row]:
        return self._contents.where(table, family=self._code)

    def _accessories(self, slot: str) -> list[Row]:
        return [row for row in self._own("accessories") if row["slot"] == slot]

    def _kind(self) -> str:
        kind = self._row["operation" if self._row["device"] == "regulator" else "device"]
        if kind is None:
            raise InputError("fill in its operation in families: pilot-operated or direct-acting.")
        return _KINDS[kind]

    def _forms(self) -> Iterator[str]:
        # A line from release 1.0.0 can need these, and must load even where they are not there yet.
        repairs = (f"{FORMS_FOLDER}{name}.toml" for name in self._repairs())
        yield from (name for name in repairs if name in self._library.files)
        yield from (f"{FORMS_FOLDER}{name}.toml" for name in self._printed_forms())
        is_active = any(row["code"] == "active" for row in self._accessories("monitor"))
        if is_active and self._is_by_seeds and "pilot" in self._written.slots:
            yield "common/active-monitor.toml"

    def _repairs(self) -> Iterator[str]:
        """The forms for what a brochure does not publish or offer."""
        row, values, slots = self._row, self._written.values, self._written.slots

        def is_unpublished(column: str) -> bool:
            is_read = column in values and is_ours(values[column])
            return is_read and row[column] is None and not has_no_limit(row, column)

        if is_unpublished("inlet_min_barg"):
            yield "no-lowest-inlet"
        if is_unpublished("inlet_max_barg") and row["ps_barg"] is None:
            yield "no-highest-inlet"
        if is_unpublished("min_differential_bar"):
            yield "no-differential"
        capacity = values.get("capacity_sm3h")
        if capacity and not is_ours(capacity) and not by_coefficient(values):
            yield "own-capacity"
        if "pressure_switch" in slots and self._lacks_switches():
            yield "no-switches"
        devices = self._accessories("monitor") + self._accessories("slam_shut")
        is_borrowed = any(not is_ours(slots[n]) for n in ("monitor", "slam_shut") if n in slots)
        if "common/safety.toml" in self._written.files and not devices and not is_borrowed:
            yield "no-devices"
        if self._own("heads") and row["device"] == "regulator" and not self._has_heads():
            yield "heads"

    def _has_heads(self) -> bool:
        slots = self._written.slots
        return "head" in slots or any(slot.data.get("from") == "heads" for slot in slots.values())

    def _lacks_switches(self) -> bool:
        """Whether one of the line's slam-shuts has no pressure switches listed."""
        owners: list[str | None] = [*self._valves.values()]
        switches = self._written.values.get("built_in_switch_family")
        is_built_in = any(row["code"] not in self._valves for row in self._accessories("slam_shut"))
        if self._row["device"] == "slam-shut":
            owners = [self._code] if self._is_by_seeds else []
        elif is_built_in and switches and switches.data == "family.code":
            owners.append(self._code)
        return not all(self._contents.where("pressure_switches", family=each) for each in owners)

    def _printed_forms(self) -> Iterator[str]:
        """The forms for the tables and columns that a line has filled in."""
        tables = open_table_names(self._contents, self._code)
        has_outlets = any(body[OUTLET] for body in self._own("bodies"))
        wanted = [table for table in _FOR_REGULATORS if table in tables] + [OUTLET] * has_outlets
        if wanted and self._row["device"] != "regulator":
            raise InputError(f"only a regulator can have {wanted[0]}. Put its figures in families.")
        if self._row["formula"] == BY_TABLE and "capacities" not in tables:
            raise InputError(f"its formula is {BY_TABLE}, so add its rows to capacities.")
        if self._row["formula"] != BY_TABLE and "capacities" in tables:
            raise InputError(f"it has capacities, so its formula in families must be {BY_TABLE}.")
        if self._own("line_parts") and self._row["device"] == "regulator":
            yield "coefficients"
        if has_outlets:
            yield "outlets"
        if self._own("head_springs"):
            if "pilot" in self._written.slots:
                raise InputError("a pilot's springs belong in spring_ranges, not in head_springs.")
            yield "head-springs"
        yield from (table for table in ("limits", "classes") if table in tables)
        if "capacities" in tables:
            yield "capacity-table"

    def _add_valves(self, whole: Document, place: str) -> None:
        there = {
            slot: code
            for slot, code in self._valves.items()
            if (code,) in self._contents["families"]
        }
        codes = list(dict.fromkeys(there.values()))
        text = repr(codes[0] if codes else "")
        for value, code in there.items():
            text = text if code == codes[0] else f"{code!r} if slam_shut == {value!r} else {text}"
        whole.values.setdefault("_valve_code", Declaration(place, text))
        if self._valves.keys() - {"upstream"} and is_ours(whole.values["upstream"]):
            whole.values["upstream"] = Declaration(place, f"slam_shut in {[*self._valves]!r}")
        for name, slot in whole.slots.items():
            owners = texts(slot.data.get("family", []), "family")
            if _ITS_VALVES in owners:
                named = [each for each in owners if each != _ITS_VALVES] + codes
                whole.slots[name] = Declaration(slot.place, slot.data | {"family": named})
