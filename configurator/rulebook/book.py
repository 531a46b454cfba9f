"""Loads the rulebook: the families, gases, default set points, ranking and house defaults."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from math import inf

from configurator.caching import cached_property
from configurator.catalog.contents import Contents
from configurator.catalog.schema import OWN_SLOTS_FILE, SLOTS_FILE
from configurator.duty.options import DUTY_OPTIONS, Duty
from configurator.duty.reading import ReferenceData
from configurator.errors import InputError, quoted, suggestion
from configurator.files import shipped
from configurator.physics.gases import Gas
from configurator.physics.set_points import Band, Step
from configurator.rulebook.families import Shared, build_family, derived_values
from configurator.rulebook.fields import field_types
from configurator.rulebook.forms import FORMS_FOLDER, VALVE_FILE, Line, usual_valve
from configurator.rulebook.general import GENERAL_FOLDER, GeneralRules, check_names
from configurator.rulebook.model import Criterion, Family
from configurator.rulebook.rule_files import (
    CODES_FOLDER,
    HOUSE_FILE,
    Document,
    Library,
    Shape,
    at,
    check_shape,
    texts,
)
from configurator.rulebook.runtime import Parts
from configurator.rulebook.settings import (
    SETTINGS_FILES,
    Method,
    StationRules,
    read_method,
    read_station_rules,
    read_station_texts,
)
from configurator.rulebook.slots import SlotFiller
from configurator.rulebook.syntax import parse

RANKING_FILE = "ranking.toml"
#: Stands in `warnings` for every warning that no criterion names and that is no condition.
OTHERS = "others"
MEASURES = ("devices", "unweighed", "metal", "bodies", "tight-ranges")
_SHAPE: Shape = {
    "because!": str,
    "value": str,
    "warnings": list,
    "by_how_far": bool,
    "measure": str,
    "room_percent": (float, int),
}


def read_criteria(library: Library, defined: Collection[str]) -> tuple[Criterion, ...]:
    """The criteria, the one that counts most first. `defined` are the names of all rule files."""
    data = library.toml(RANKING_FILE)
    with at(f"rules/{RANKING_FILE}"):
        listed = check_shape(data, {"criterion!": list})["criterion"]
    criteria = []
    for number, entry in enumerate(listed, 1):
        with at(place := f"rules/{RANKING_FILE}, criterion {number}"):
            warnings = tuple(texts(check_shape(entry, _SHAPE).get("warnings", []), "warnings"))
            criterion = Criterion(place, **entry | {"warnings": warnings})
            if not (criterion.value or warnings or criterion.measure):
                raise InputError("add `value`, `warnings` or `measure`.")
            if criterion.measure and criterion.measure not in MEASURES:
                hint = suggestion(criterion.measure, MEASURES)
                raise InputError(f"there is no measure {quoted(criterion.measure)}. {hint}")
            check_names(place, parse(criterion.value or "0").names, defined)
        criteria.append(criterion)
    return tuple(criteria)


_TOML_TYPES: Shape = {"text": (str, float, int), "names": (list, str), "switch": bool}
_DEFAULTS = {name: _TOML_TYPES[o.form] for name, o in DUTY_OPTIONS.items() if o.house_may_set}


def house_defaults(house: Document) -> Duty:
    """The options and pins that a duty gets where it states none."""
    given = {key.replace("-", "_"): v for key, v in house.settings.get("defaults", {}).items()}
    with at(f"rules/{HOUSE_FILE}"):
        for name in given.keys() & DUTY_OPTIONS.keys() - _DEFAULTS.keys():
            raise InputError(f"{name} cannot be a default. Give it with each duty.")
        return Duty(**check_shape(given, _DEFAULTS), pins=house.settings.get("pins", {}))


SET_POINTS_FILE = "set-points.toml"
_NUMBER = (float, int)
_STEPS = ("monitor_set", "accelerator_set", "opso")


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
    method: Method

    @cached_property
    def station_rules(self) -> StationRules:
        """The figures of a station's design."""
        return read_station_rules(self.contents)

    @cached_property
    def station_texts(self) -> Mapping[str, str]:
        """The templates of a station's messages, by name."""
        return read_station_texts(self.contents)


def load_rulebook(contents: Contents) -> Rulebook:
    """Check every rule against the catalog. A fault names its file and rule."""
    library = _library(contents)
    general = GeneralRules(library)
    parts = Parts(contents)
    filler = SlotFiller(library, parts)
    documents, slots = {}, {}
    labels: dict[str, str] = {}
    slot_values: dict[str, dict[str, None]] = {}
    valve = usual_valve(library)
    for (code,), row in contents["families"].items():
        with at(f"Family {code}"):
            own = Line(library, contents, row, valve).document()
            documents[code] = general.added_to(own, derived_values(own))
            slots[code] = filler.slots(code, documents[code])
        for name, slot in slots[code].items():
            labels[name] = slot.label
            known = slot_values.setdefault(name, {"none": None})
            known |= dict.fromkeys(option.choice for option in slot.options)
    defined = library.names(without=SETTINGS_FILES) | slot_values.keys()
    defined.update(name for document in documents.values() for name in document.values)
    general.check_spelling(defined)
    criteria = read_criteria(library, defined)
    shared = Shared(
        _spellings(slot_values, documents.values()), parts, field_types(contents), criteria, {}
    )
    families = {}
    for code, document in documents.items():
        with at(f"rules/{code}.toml" if f"{code}.toml" in library.files else f"Family {code}"):
            families[code] = build_family(code, document, slots[code], shared)
    used = {SLOTS_FILE, OWN_SLOTS_FILE, SET_POINTS_FILE, RANKING_FILE, VALVE_FILE, *general.files}
    used.update(SETTINGS_FILES)
    used.update(name for name in library.files if name.startswith(FORMS_FOLDER))
    used.update(name for document in documents.values() for name in document.files)
    makers = dict.fromkeys(row["maker"] for row in contents["families"].values() if row["maker"])
    method = read_method(contents)
    return Rulebook(
        contents,
        families,
        {name: labels[name] for name in (*filler.described, *labels) if name in labels},
        slot_values,
        ReferenceData(
            _gases(contents),
            _bands(library),
            general.codes(contents),
            tuple(makers),
            method.gas.lean_dew_share,
        ),
        house_defaults(general.house),
        frozenset(used),
        method,
    )


def _spellings(
    slot_values: Mapping[str, Collection[str]], documents: Iterable[Document]
) -> dict[str, dict[str, None]]:
    """The values that a rule may compare each slot with: those it has, and those it `expects`."""
    spellings = {name: dict.fromkeys(values) for name, values in slot_values.items()}
    for document in documents:
        for name, (place, data) in document.slots.items():
            if "expects" in data:
                with at(place):
                    spellings[name] |= dict.fromkeys(texts(data["expects"], "expects"))
    return spellings


def _library(contents: Contents) -> Library:
    """The catalog's rule files, and ours of those that it cannot do without.

    A whole catalog that release 1.0.0 exported has no ranking, codes or general rules.
    """
    files = {name: row["text"] for (name,), row in contents["rule_files"].items()}
    ours = shipped("rules")
    for pattern in (RANKING_FILE, f"{GENERAL_FOLDER}*.toml", f"{CODES_FOLDER}*.toml"):
        for path in ours.glob(pattern):
            if (name := path.relative_to(ours).as_posix()) not in files:
                files[name] = path.read_text("utf-8")
    return Library(files)


def _gases(contents: Contents) -> tuple[Gas, ...]:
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


def _bands(library: Library) -> tuple[Band, ...]:
    data = library.toml(SET_POINTS_FILE)
    shape = {"up_to_barg": _NUMBER, "upso_times!": _NUMBER} | {f"{s}!": dict for s in _STEPS}
    bands = []
    with at(f"rules/{SET_POINTS_FILE}"):
        for band in check_shape(data, {"band!": list})["band"]:
            check_shape(band, shape)
            step = {"times!": _NUMBER, "at_least_bar": _NUMBER}
            steps = {name: Step(**check_shape(band[name], step)) for name in _STEPS}
            multiples = [0, band["upso_times"], 1, *(step.times for step in steps.values()), inf]
            if not all(low < high for low, high in pairwise(multiples)):
                raise InputError(
                    "a band's multiples must rise: UPSO, 1, monitor, accelerator, OPSO."
                )
            bands.append(Band(band.get("up_to_barg", inf), steps, band["upso_times"]))
        if not bands or not all(a.up_to_barg < b.up_to_barg for a, b in pairwise(bands)):
            raise InputError("list one band or more, by rising up_to_barg.")
    return tuple(bands)
