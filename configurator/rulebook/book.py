"""Loads the rulebook: the families, gases, default set points, ranking and house defaults."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import inf
from typing import Any

from configurator.caching import cached_property
from configurator.catalog.contents import Contents
from configurator.catalog.schema import HOUSE_FILE, OWN_SLOTS_FILE, SLOTS_FILE
from configurator.duty.options import DUTY_OPTIONS, Duty
from configurator.duty.reading import ReferenceData
from configurator.errors import InputError, quoted, suggestion
from configurator.files import shipped
from configurator.physics.gases import Gas
from configurator.physics.set_points import Band, Step
from configurator.rulebook import CODES_FOLDER, FORMS_FOLDER, GENERAL_FOLDER, settings
from configurator.rulebook.families import Shared, build_family, derived_values
from configurator.rulebook.fields import field_types
from configurator.rulebook.forms import ProductLine
from configurator.rulebook.general import STEPS, GeneralRules, check_names
from configurator.rulebook.model import Criterion, Family, Slots
from configurator.rulebook.rule_files import Document, Library, Shape, at, check_shape, texts
from configurator.rulebook.runtime import Parts
from configurator.rulebook.slots import SlotFiller
from configurator.rulebook.syntax import parse
from configurator.rulebook.upstream import Valve, add_valve_slots

RANKING_FILE = "ranking.toml"
SET_POINTS_FILE = "set-points.toml"
VALVE_FILE = "upstream-valve.toml"
#: In a criterion's `warnings`, this means every unnamed warning that is not a condition.
OTHERS = "others"
MEASURES = ("devices", "unweighed", "metal", "bodies", "tight-ranges")
_NUMBER = (float, int)
_CRITERION: dict[str, Any] = {"because!": str, "value": str, "warnings": list, "by_how_far": bool}
_CRITERION |= {"measure": str, "room_percent": _NUMBER}
_TOML_TYPES: Shape = {"text": (str, float, int), "names": (list, str), "switch": bool}
_DEFAULTS = {name: _TOML_TYPES[o.form] for name, o in DUTY_OPTIONS.items() if o.house_may_set}


def read_criteria(library: Library, defined: Collection[str]) -> tuple[Criterion, ...]:
    """Return the ranking criteria, most important first. They may use the names in `defined`."""
    listed = library.toml(RANKING_FILE, {"criterion!": list})["criterion"]
    criteria = []
    for number, entry in enumerate(listed, 1):
        with at(place := f"rules/{RANKING_FILE}, criterion {number}"):
            warnings = tuple(texts(check_shape(entry, _CRITERION).get("warnings", []), "warnings"))
            criterion = Criterion(place, **entry | {"warnings": warnings})
            if not (criterion.value or warnings or criterion.measure):
                raise InputError("add `value`, `warnings` or `measure`.")
            if criterion.measure and criterion.measure not in MEASURES:
                hint = suggestion(criterion.measure, MEASURES)
                raise InputError(f"there is no measure {quoted(criterion.measure)}. {hint}")
            check_names(place, parse(criterion.value or "0").names, defined)
        criteria.append(criterion)
    return tuple(criteria)


def house_defaults(house: Document) -> Duty:
    """Return the house's default options and pins, for a duty that does not give its own."""
    given = {key.replace("-", "_"): v for key, v in house.settings.get("defaults", {}).items()}
    with at(f"rules/{HOUSE_FILE}"):
        for name in given.keys() & DUTY_OPTIONS.keys() - _DEFAULTS.keys():
            raise InputError(f"{name} cannot be a default. Give it with each duty.")
        return Duty(**check_shape(given, _DEFAULTS), pins=house.settings.get("pins", {}))


@dataclass(frozen=True, eq=False)
class Rulebook:
    """A catalog with its rules checked and compiled."""

    contents: Contents
    families: Mapping[str, Family]
    #: Every slot that some family has, with its label and with every value that it has anywhere.
    labels: Mapping[str, str]
    slot_values: Mapping[str, Mapping[str, None]]
    reference: ReferenceData
    house: Duty
    files_used: frozenset[str]
    method: settings.Method
    #: The errors of general rules that never apply, as they use a name that nothing defines.
    misspelt: tuple[str, ...]

    @cached_property
    def station_rules(self) -> settings.StationRules:
        """The figures of a station's design."""
        return settings.read_station_rules(self.contents)

    @cached_property
    def station_texts(self) -> Mapping[str, str]:
        """The templates of a station's messages, by name."""
        return settings.read_station_texts(self.contents)


def load_rulebook(contents: Contents) -> Rulebook:
    """Check and compile every rule against the catalog. An error names its file and rule."""
    library = _read_library(contents)
    general = GeneralRules(library)
    parts = Parts(contents)
    filler = SlotFiller(library, parts)
    documents: dict[str, Document] = {}
    slots: dict[str, Slots] = {}
    labels: dict[str, str] = {}
    slot_values: dict[str, dict[str, None]] = {}
    valve = None  # the slam-shut that goes upstream of a line that names none
    if VALVE_FILE in library.files:
        valve = library.toml(VALVE_FILE, {"family!": str})["family"]
    # The slam-shuts come first, as the regulators' lines take in their slots and rules.
    for row in sorted(contents["families"].values(), key=lambda row: row["device"] != "slam-shut"):
        with at(f"Family {(code := row['code'])}"):
            own = ProductLine(library, contents, row, valve).document()
            add_valve_slots(own, {each: slots[each] for each in own.valves or ()})
            documents[code] = general.add_to(own, derived_values(own))
            slots[code] = filler.slots(code, documents[code])
    for (code,) in contents["families"]:
        for name, slot in slots[code].items():
            labels[name] = slot.label
            known = slot_values.setdefault(name, {"none": None})
            known |= dict.fromkeys(option.choice for option in slot.options)
    defined = library.names(without=settings.SETTINGS_FILES) | slot_values.keys()
    defined.update(name for document in documents.values() for name in document.values)
    general.check_spelling(defined)
    criteria = read_criteria(library, defined)
    # A rule may compare a slot with the values that it has, and with those that it `expects`.
    allowed = {name: dict(values) for name, values in slot_values.items()}
    for document in documents.values():
        for name, (place, data) in document.slots.items():
            if "expects" in data:
                with at(place):
                    allowed[name] |= dict.fromkeys(texts(data["expects"], "expects"))
    shared = Shared(allowed, parts, field_types(contents), criteria, {})
    families: dict[str, Family] = {}
    for code, document in documents.items():
        with at(f"rules/{code}.toml" if f"{code}.toml" in library.files else f"Family {code}"):
            valves = [Valve(families[each], documents[each]) for each in document.valves or ()]
            families[code] = build_family(code, document, slots[code], shared, valves)
    families = {code: families[code] for (code,) in contents["families"]}
    used = {SLOTS_FILE, OWN_SLOTS_FILE, SET_POINTS_FILE, RANKING_FILE, VALVE_FILE, *general.files}
    used.update(settings.SETTINGS_FILES, *(document.files for document in documents.values()))
    used.update(name for name in library.files if name.startswith(FORMS_FOLDER))
    makers = dict.fromkeys(row["maker"] for row in contents["families"].values() if row["maker"])
    method = settings.read_method(contents)
    gases, bands, codes = _read_gases(contents), _read_bands(library), general.codes(contents)
    reference = ReferenceData(gases, bands, codes, tuple(makers), method.gas.lean_dew_share)
    labels = {name: labels[name] for name in (*filler.described, *labels) if name in labels}
    house, files = house_defaults(general.house), frozenset(used)
    misspelt = tuple(general.misspelt(defined))
    return Rulebook(
        contents, families, labels, slot_values, reference, house, files, method, misspelt
    )


def _read_library(contents: Contents) -> Library:
    """Return the catalog's rule files, plus our shipped copy of any required file that it lacks.

    A whole catalog that release 1.0.0 exported has no ranking, codes or general rules.
    """
    files = {name: row["text"] for (name,), row in contents["rule_files"].items()}
    ours = shipped("rules")
    for pattern in (RANKING_FILE, f"{GENERAL_FOLDER}*.toml", f"{CODES_FOLDER}*.toml"):
        for path in ours.glob(pattern):
            if (name := path.relative_to(ours).as_posix()) not in files:
                files[name] = path.read_text("utf-8")
    return Library(files)


def _read_gases(contents: Contents) -> tuple[Gas, ...]:
    return tuple(
        Gas(
            code=code,
            name=row["name"],
            density=row["density"],
            other_names=tuple(filter(None, (row["other_names"] or "").split(","))),
            molecule=row["molecule"],
            heating_value_mj_sm3=row["heating_value_mj_sm3"],
            vapour_pressures=tuple(
                (point["temperature_c"], point["pressure_bara"])
                for point in contents.where("vapour_pressures", gas=code)
            ),
        )
        for (code,), row in contents["gases"].items()
    )


def _read_bands(library: Library) -> tuple[Band, ...]:
    listed = library.toml(SET_POINTS_FILE, {"band!": list})["band"]
    shape = {"up_to_barg": _NUMBER, "upso_times!": _NUMBER} | {f"{s}!": dict for s in STEPS}
    bands = []
    with at(f"rules/{SET_POINTS_FILE}"):
        for band in listed:
            check_shape(band, shape)
            step = {"times!": _NUMBER, "at_least_bar": _NUMBER}
            steps = {name: Step(**check_shape(band[name], step)) for name in STEPS}
            multiples = [0, band["upso_times"], 1, *(step.times for step in steps.values()), inf]
            if not all(low < high for low, high in pairwise(multiples)):
                raise InputError(
                    "a band's multiples must rise: UPSO, 1, monitor, accelerator, OPSO."
                )
            bands.append(Band(band.get("up_to_barg", inf), steps, band["upso_times"]))
        if not bands or not all(a.up_to_barg < b.up_to_barg for a, b in pairwise(bands)):
            raise InputError("list one band or more, by rising up_to_barg.")
    return tuple(bands)
