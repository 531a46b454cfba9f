"""Adds the rules that a family's seeds need, so that its own rule file can be short or absent.

Each file of rules/forms/ is for one way in which a brochure prints a line. It is added only to the
families whose rows need it, and never replaces a value or slot of a user's own.
"""

import re
from collections.abc import Iterator, Mapping
from functools import cache

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import has_no_limit, open_table_names
from configurator.catalog.schema import OUTLET
from configurator.errors import InputError
from configurator.files import shipped
from configurator.physics.sizing import BY_TABLE
from configurator.rulebook import FORMS_FOLDER
from configurator.rulebook.fields import is_upstream, named_valve
from configurator.rulebook.rule_files import Declaration, Document, Library, texts
from configurator.rulebook.slots import add_slots
from configurator.rulebook.syntax import names_reached

#: In a slot's `family`, this means the valves that go upstream of this line.
_ITS_VALVES = "its valves"
#: Each other kind of device has the file of its name in the forms folder.
_BASE_FILES = {
    "pilot-operated": "common/pilot-regulator.toml",
    "spring-relief": "common/relief-valve.toml",
}
_WITH_HEADS = {f"forms/{name}.toml" for name in ("coefficients", "head-springs", "relief-springs")}
_CG_VALUES = {"body_cg", "effective_cg", "flow_per_cg"}
#: These read a Cg too, but not the regulator's own.
_OF_OTHER_PARTS = {"pressure_loss_bar", "valve_loss_bar", "cg_factor"}


def is_shipped(declaration: Declaration) -> bool:
    """Return whether a declaration is from a shared file that we ship, not a line's or a user's."""
    return _is_shared_file(declaration.place.partition(", ")[0].removeprefix("rules/"))


@cache
def _is_shared_file(name: str) -> bool:
    is_shared = name.startswith(("common/", "makers/", FORMS_FOLDER))
    return is_shared and (shipped("rules") / name).is_file()


def is_rated_by_coefficient(values: Mapping[str, Declaration]) -> bool:
    """Return whether the capacity, if there is one, comes from the flow coefficient."""
    if "capacity_sm3h" not in values:
        return True
    expressions = {name: value.data for name, value in values.items()}
    reached = names_reached(expressions, "capacity_sm3h", stop=_CG_VALUES | _OF_OTHER_PARTS)
    sources = " ".join(expressions.get(name, "") for name in reached - _OF_OTHER_PARTS)
    return bool(reached & _CG_VALUES or re.search(r"\.cg\b|\brated\(", sources))


class ProductLine:
    """One family's catalog rows and rule file, from which its full set of rules is made."""

    def __init__(self, library: Library, contents: Contents, row: Row, valve: str | None) -> None:
        self._library, self._contents, self._row = library, contents, row
        self._code: str = row["code"]
        self._files = [name for name in [f"{self._code}.toml"] if name in library.files]
        self._written = library.document(*self._files)
        self._seeds_only = not self._written.lists["body"]
        if self._seeds_only:
            kind = row["operation" if row["device"] == "regulator" else "device"]
            if (
                kind == "relief"
                and not self._rows("pilots")
                and _BASE_FILES["spring-relief"] in library.files
            ):
                kind = "spring-relief"
            if kind is None:
                raise InputError(
                    "fill in its operation in families: pilot-operated or direct-acting."
                )
            self._files.insert(0, _BASE_FILES.get(kind, f"{FORMS_FOLDER}{kind}.toml"))
            self._written = library.document(*self._files)
        #: For each value of slam_shut that is fitted upstream, the code of its valve.
        self._valves = {
            each["code"]: named_valve(contents, each) or valve
            for each in self._accessories("slam_shut")
            if is_upstream(each)
        }
        # In release 1.0.0 every line had the slots of the usual valve, so its answers list them.
        if not self._valves and not self._seeds_only:
            self._valves = {"upstream": valve}

    def document(self) -> Document:
        """Return the family's own rules together with the forms and slots that its rows need."""
        written = self._written
        forms = [name for name in self._forms() if name not in written.files]
        whole = self._library.document(*self._files, *forms) if forms else written
        whole.values |= {n: v for n, v in written.values.items() if not is_shipped(v)}
        whole.slots |= {n: slot for n, slot in written.slots.items() if not is_shipped(slot)}
        place = f"rules/{self._code}.toml"
        trim = add_slots(whole, self._contents, self._code)
        if not _WITH_HEADS.isdisjoint(whole.files):
            for name in ("head", "monitor_head"):
                text = name if name in whole.slots else "'none'"
                whole.values.setdefault(f"_{name}", Declaration(place, text))
            whole.values.setdefault("_trim", Declaration(place, trim or "'standard'"))
        if "common/upstream-slam-shut.toml" in whole.files:
            self._add_valves(whole, place)
        material = whole.slots.get("material")
        made_in = list(dict.fromkeys(body["material"] for body in self._rows("bodies")))
        if material and is_shipped(material) and made_in:
            whole.slots["material"] = Declaration(material.place, {"values": made_in})
        return whole

    def _rows(self, table: str) -> list[Row]:
        return self._contents.where(table, family=self._code)

    def _accessories(self, slot: str) -> list[Row]:
        return [row for row in self._rows("accessories") if row["slot"] == slot]

    def _forms(self) -> Iterator[str]:
        # A line from release 1.0.0 can need these, and must load even where they are not there yet.
        gaps = (f"{FORMS_FOLDER}{name}.toml" for name in self._forms_for_gaps())
        yield from (name for name in gaps if name in self._library.files)
        yield from (f"{FORMS_FOLDER}{name}.toml" for name in self._forms_for_tables())
        is_active = any(row["code"] == "active" for row in self._accessories("monitor"))
        if is_active and self._seeds_only and "pilot" in self._written.slots:
            yield "common/active-monitor.toml"

    def _forms_for_gaps(self) -> Iterator[str]:
        """Yield the forms that cover what a brochure does not publish or offer."""
        row, values, slots = self._row, self._written.values, self._written.slots

        def is_unpublished(column: str) -> bool:
            is_read = column in values and is_shipped(values[column])
            return is_read and row[column] is None and not has_no_limit(row, column)

        if is_unpublished("inlet_min_barg"):
            yield "no-lowest-inlet"
        if is_unpublished("inlet_max_barg") and row["ps_barg"] is None:
            yield "no-highest-inlet"
        if is_unpublished("min_differential_bar"):
            yield "no-differential"
        capacity = values.get("capacity_sm3h")
        if capacity and not is_shipped(capacity) and not is_rated_by_coefficient(values):
            yield "own-capacity"
        if "pressure_switch" in slots and self._slam_shut_lacks_switches():
            yield "no-switches"
        devices = self._accessories("monitor") + self._accessories("slam_shut")
        has_own_slot = any(not is_shipped(slots[n]) for n in ("monitor", "slam_shut") if n in slots)
        if "common/safety.toml" in self._written.files and not devices and not has_own_slot:
            yield "no-devices"
        has_slot = "head" in slots or any(s.data.get("from") == "heads" for s in slots.values())
        if self._rows("heads") and row["device"] != "slam-shut" and not has_slot:
            yield "heads" if row["device"] == "regulator" else "relief-heads"
        materials = {body["material"] for body in self._rows("bodies")}
        if "material" in slots and any(each["build"] in materials for each in self._rows("builds")):
            yield "builds-by-material"
        heads = {head["code"] for head in self._rows("heads")}
        if self._seeds_only and any(each["build"] in heads for each in self._rows("builds")):
            yield "builds-by-head"

    def _slam_shut_lacks_switches(self) -> bool:
        owners: list[str | None] = [*self._valves.values()]
        switches = self._written.values.get("built_in_switch_family")
        is_built_in = any(row["code"] not in self._valves for row in self._accessories("slam_shut"))
        if self._row["device"] == "slam-shut":
            owners = [self._code] if self._seeds_only else []
        elif is_built_in and switches and switches.data == "family.code":
            owners.append(self._code)
        return not all(self._contents.where("pressure_switches", family=each) for each in owners)

    def _forms_for_tables(self) -> Iterator[str]:
        tables = open_table_names(self._contents, self._code)
        has_outlets = any(body[OUTLET] for body in self._rows("bodies"))
        device = self._row["device"]
        if has_outlets and device != "regulator":
            raise InputError(f"only a regulator can have {OUTLET}. Leave that column out.")
        if self._row["formula"] == BY_TABLE and "capacities" not in tables:
            raise InputError(f"its formula is {BY_TABLE}, so add its rows to capacities.")
        if self._row["formula"] != BY_TABLE and "capacities" in tables:
            raise InputError(f"it has capacities, so its formula in families must be {BY_TABLE}.")
        is_spring_relief = device == "relief" and "pilot" not in self._written.slots
        if self._rows("line_parts") and (device == "regulator" or is_spring_relief):
            yield "coefficients"
        if has_outlets:
            yield "outlets"
        if self._rows("head_springs"):
            if "pilot" in self._written.slots:
                raise InputError("a pilot's springs belong in spring_ranges, not in head_springs.")
            if device == "slam-shut":
                raise InputError("a slam-shut's springs belong in switch_springs.")
            yield "relief-springs" if is_spring_relief else "head-springs"
        yield from (table for table in ("limits", "classes") if table in tables)
        if "capacities" in tables:
            yield "capacity-table"
            if device != "regulator":
                yield f"{device}-table"

    def _add_valves(self, whole: Document, place: str) -> None:
        """Tell the line's rules which slam-shuts go upstream, and offer those valves' parts."""
        known = [row["code"] for row in self._contents.where("families", device="slam-shut")]
        codes = [code for code in dict.fromkeys(self._valves.values()) if code and code in known]
        usual = repr(self._valves.get("upstream") or next(iter(codes), ""))
        code = f"otherwise(slam_shut.valve_code, {usual})" if codes[1:] else usual
        whole.values.setdefault("_valve_code", Declaration(place, code))
        if self._valves.keys() - {"upstream"} and is_shipped(whole.values["upstream"]):
            whole.values["upstream"] = Declaration(place, "slam_shut and slam_shut.is_upstream")
        # A line's own file may name its valve itself, as in valve = "families('acme-s')".
        written = re.findall(r"""['"]([^'"]+)['"]""", whole.values["valve"].data)
        whole.valves = [code for code in known if code in written] or codes
        for name, slot in whole.slots.items():
            owners = texts(slot.data.get("family", []), "family")
            if _ITS_VALVES in owners:
                named = [each for each in owners if each != _ITS_VALVES] + codes
                whole.slots[name] = Declaration(slot.place, slot.data | {"family": named})
