"""Upgrades a stored snapshot to today's format, in numbered steps.

All that is needed only for the snapshots of an older release is here. A step fills in what that
release did not store. It never changes a figure, and what was not recorded stays unknown.
A new figure or option needs no step: it is None in the snapshots that lack it.
"""

from collections.abc import Iterator, Mapping
from typing import Any

from configurator.duty.options import FIELD_OPTIONS
from configurator.duty.reading import EXISTING
from configurator.errors import InputError, quoted
from configurator.figures import FIGURES
from configurator.languages import translatable

#: Release 1.0.0 always heated, if at all, for this outlet temperature, and knew one code.
_DUTY = {"code": "en12186", "preheat_c": 5.0, "us_units": False, "house_defaults": {}}
#: That release applied this code, but cited the Polish regulation in which it was read.
_CODE_NAME = "EN 12186"
_CITED, _MEANT = "Dz.U. 2013 poz. 640", translatable("EN 12186, not checked against the standard")
_LEGEND = translatable("Pu and Pd in bar absolute, t in °C, d relative to air.")
_FAMILY_KEYS = ("maker", "operation", "fail_mode", "tubing")


def upgrade_snapshot(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stored configuration or station with every key of today's format."""
    if stored["format"] > FORMAT:
        raise InputError(f"{quoted(stored['tag'])} was saved by a newer release. Install that.")
    data = dict(stored)
    # Releases 1.0.0 and 1.1.0 both wrote format 1.
    is_from_release_1_0 = data["format"] == 1 and "code" not in data["duty"]
    for step in _STEPS[0 if is_from_release_1_0 else int(data["format"]) :]:
        data = step(data)
    configuration = {**dict.fromkeys(FIGURES), "cases": [], **data["configuration"]}
    return data | {"duty": complete_duty(data["duty"]), "configuration": configuration}


def complete_duty(duty: Mapping[str, Any]) -> dict[str, Any]:
    """Return a duty's JSON with no value for each option that was added after it was stored."""
    unasked = dict.fromkeys(option.field for option in FIELD_OPTIONS.values())
    return {
        **unasked,
        **dict.fromkeys(EXISTING.values(), False),
        "existing": [],
        "cases": [],
        **duty,
    }


def _step_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Upgrade from release 1.0.0, which recorded the family's limits but not the item's."""
    sheet, duty, configuration = stored["sheet"], stored["duty"], stored["configuration"]
    family = sheet["family"]
    sizing = {"wide_open_cg": None, "heated_c": None, "critical_from_barg": _critical_from(stored)}
    sheet = sheet | {
        "limits": None,
        "caveats": _caveats(stored),
        "exact_classes": [],
        "no_limit": [],
        "own_values": [],
        "code_name": _CODE_NAME,
        "accuracy_class": family["accuracy_class"],
        "lock_up_class": family["lock_up_class"],
        "noise": None,
        "sizing": sheet["sizing"] | sizing | {"legend": _LEGEND},
        "bodies": [_complete_body(body, sheet) for body in sheet["bodies"]],
        "items": [item | {"makers_code": None} for item in sheet["items"]],
        "findings": [_correct_source(each) for each in sheet["findings"]],
    }
    # Every line of that release was rated by Cg.
    rating = {"name": "Cg", "body": sheet["sizing"]["body_cg"]}
    rating |= {key: configuration[f"{key}_cg"] for key in ("effective", "required")}
    configuration = configuration | {"conditions": [], "rating": rating}
    return stored | {"sheet": sheet, "duty": _DUTY | duty, "configuration": configuration}


def _step_2(stored: dict[str, Any]) -> dict[str, Any]:
    """Upgrade to format 2, in which a sheet has caveats and a station's sheet its equipment."""
    added: dict[str, Any] = {"caveats": {}}
    if station := stored.get("station"):
        added = {"caveats": station_caveats(station), "covered_warnings": []}
        added["equipment"] = list(_untagged_equipment(station))
    return stored | {"sheet": added | stored["sheet"]}


#: Add a step at the end for each change of format. Never change one that is released.
_STEPS = (_step_1, _step_2)
FORMAT = len(_STEPS)


def station_caveats(station: Mapping[str, Any]) -> list[str]:
    """Return the notice for a station of release 1.1.0 with several lines; else nothing."""
    text = translatable(
        "Release 1.1.0 designed this station, and its failure table may be wrong: one failure may "
        "shut more lines than it says. Design it again."
    )
    has_several = station["working_lines"] + station["standby_lines"] > 1
    return [text] if has_several and "non_return" not in station else []


def _untagged_equipment(station: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """Yield the equipment that release 1.1.0 drew, with the last relief on the outlet header."""
    stages = station["stages"]

    def piece(line: str | None, kind: str, stage: int | None = None, **more: Any) -> dict[str, Any]:
        blank = {"tag": "", "phrase": None, "set_barg": None, "is_built_in": False}
        return blank | {"line": line, "kind": kind, "stage": stage, **more}

    for role in ("working", "standby"):
        for line in (f"{role} {number}" for number in range(1, station[f"{role}_lines"] + 1)):
            yield from (
                piece(line, k) for k in ["valve", "filter", "heater"][: 2 + bool(station["heater"])]
            )
            for number, stage in enumerate(stages, 1):
                duty, choices = stage[role]["duty"], stage[role]["configuration"]["choices"]
                devices = [
                    piece(line, kind, number, set_barg=duty[key], is_built_in=fitted == "built-in")
                    for kind, key in (("slam-shut", "opso_barg"), ("monitor", "monitor_set_barg"))
                    if (fitted := choices.get(kind.replace("-", "_"), "none")) != "none"
                ]
                yield from sorted(devices, key=lambda each: each["is_built_in"])
                yield piece(line, "regulator", number, set_barg=duty["outlet_barg"])
                if number < len(stages):
                    yield piece(line, "relief", number, set_barg=stage["relief"]["set_barg"])
            yield piece(line, "valve")
    yield piece(None, "relief", len(stages), set_barg=stages[-1]["relief"]["set_barg"])


def _caveats(stored: dict[str, Any]) -> dict[str, list[str]]:
    """Return what each section of a datasheet must say about a snapshot of release 1.0.0."""
    formula, figures = stored["sheet"]["sizing"]["formula"], stored["configuration"]
    sizing = [translatable("Angles are in degrees, at most 90°.")] if formula else []
    if figures["wide_open_flow_sm3h"]:
        sizing += [translatable("The wide-open flow may rest on a higher Cg than the one shown.")]
    if figures["capacity_sm3h"]:
        text = translatable("A limit on the gas velocity may allow less than the capacity by Cg.")
        sizing.append(text)
    return {
        "limits": [
            translatable(
                "This revision does not record the limits of the item. It holds for the service "
                "conditions above only."
            )
        ],
        "sizing": sizing,
        "items": [translatable("Most of these codes are ours, and not the makers' own.")],
        "questions": [
            translatable(
                "An earlier release saved this revision. Select and save it again to have the "
                "limits of the item."
            )
        ],
    }


def _correct_source(finding: dict[str, Any]) -> dict[str, Any]:
    return finding | {"source": _MEANT} if finding["source"].startswith(_CITED) else finding


def _complete_body(body: dict[str, Any], sheet: dict[str, Any]) -> dict[str, Any]:
    """Add a body's maker and materials, which release 1.0.0 recorded for the main family only."""
    family = sheet["family"]
    is_known = body["name"] == family["name"]
    return body | {
        **{key: family[key] if is_known else None for key in _FAMILY_KEYS},
        "outlet_dn": body["dn"],
        "publisher": None,
        "accuracy_group": None,
        "body_material": sheet["body_material"] if is_known else None,
        "materials": sheet["materials"] if is_known else [],
        "approvals": sheet["approvals"] if is_known else [],
        "bare_face_to_face_mm": None,
    }


def _critical_from(stored: dict[str, Any]) -> float | None:
    """Return the inlet pressure for critical flow: twice the outlet, absolute, in release 1.0.0."""
    duty, sizing = stored["duty"], stored["sheet"]["sizing"]
    if not sizing["curve"] or not sizing["formula"] or duty["intermediate_barg"] is not None:
        return None
    turn: float = 2 * duty["outlet_barg"] + duty["atmosphere_bara"]
    return turn if sizing["curve"][0][0] < turn < sizing["curve"][-1][0] else None
