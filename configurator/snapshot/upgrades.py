"""Brings a stored snapshot up to today's format, in numbered steps.

All that is needed only for the snapshots of an older release is here. A step fills in what that
release did not store. It never changes a figure, and what was not recorded stays unknown.
A new figure or option needs no step: it is None in the snapshots that lack it.
"""

from collections.abc import Mapping
from typing import Any

from configurator.duty.options import FIELD_OPTIONS
from configurator.errors import InputError, quoted
from configurator.figures import FIGURES
from configurator.languages import translatable

#: Release 1.0.0 always heated, if at all, for this outlet temperature, and knew one code.
_DUTY = {"code": "en12186", "preheat_c": 5.0, "us_units": False, "house_defaults": {}}
#: That release applied this code, but cited the Polish regulation in which it was read.
_CODE_NAME = "EN 12186"
_CITED, _MEANT = "Dz.U. 2013 poz. 640", translatable("EN 12186, not checked against the standard")
_LEGEND = translatable("Pu and Pd in bar absolute, t in °C, d relative to air.")
_OF_THE_FAMILY = ("maker", "operation", "fail_mode", "tubing")


def upgrade_snapshot(stored: Mapping[str, Any]) -> dict[str, Any]:
    """Return a stored configuration or station with every key of today's format."""
    if stored["format"] > FORMAT:
        raise InputError(f"{quoted(stored['tag'])} was saved by a newer release. Install that.")
    data = dict(stored)
    for step in _STEPS[_steps_done(data) :]:
        data = step(data)
    return data | {
        "duty": complete_duty(data["duty"]),
        "configuration": _NO_FIGURES | data["configuration"],
    }


def complete_duty(duty: Mapping[str, Any]) -> dict[str, Any]:
    """Return a duty's JSON with None for each option that was added after it was stored."""
    return {**dict.fromkeys(option.field for option in FIELD_OPTIONS.values()), **duty}


def _steps_done(stored: Mapping[str, Any]) -> int:
    """Return how many of the steps a snapshot already has behind it."""
    # Releases 1.0.0 and 1.1.0 both wrote format 1.
    is_from_release_1_0 = stored["format"] == 1 and "code" not in stored["duty"]
    return 0 if is_from_release_1_0 else int(stored["format"])


def _step_1(stored: dict[str, Any]) -> dict[str, Any]:
    """From release 1.0.0 to 1.1.0. It recorded the family's limits, and not those of the item."""
    sheet, duty, configuration = stored["sheet"], stored["duty"], stored["configuration"]
    family = sheet["family"]
    sizing = {
        "wide_open_cg": None,
        "heated_c": None,
        "critical_from_barg": _critical_from_barg(stored),
    }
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
        "bodies": [_body(body, sheet) for body in sheet["bodies"]],
        "items": [item | {"makers_code": None} for item in sheet["items"]],
        "findings": [_finding(each) for each in sheet["findings"]],
    }
    configuration = configuration | {"conditions": [], "rating": _rating(stored)}
    return stored | {"sheet": sheet, "duty": _DUTY | duty, "configuration": configuration}


def _step_2(stored: dict[str, Any]) -> dict[str, Any]:
    """From format 1 to 2, in which a sheet has caveats, and a phrase may hold other phrases."""
    return stored if "station" in stored else stored | {"sheet": {"caveats": {}} | stored["sheet"]}


#: Add a step at the end for each change of format. Never change one that is released.
_STEPS = (_step_1, _step_2)
FORMAT = len(_STEPS)
_NO_FIGURES = dict.fromkeys(FIGURES)


def _caveats(stored: dict[str, Any]) -> dict[str, list[str]]:
    """Return what each section of a datasheet must say about a snapshot of release 1.0.0."""
    configuration = stored["configuration"]
    sizing = [
        (stored["sheet"]["sizing"]["formula"], translatable("Angles are in degrees, at most 90°.")),
        (
            configuration["wide_open_flow_sm3h"],
            translatable("The wide-open flow may rest on a higher Cg than the one shown."),
        ),
        (
            configuration["capacity_sm3h"],
            translatable("A limit on the gas velocity may allow less than the capacity by Cg."),
        ),
    ]
    return {
        "limits": [
            translatable(
                "This revision does not record the limits of the item. It holds for the service "
                "conditions above only."
            )
        ],
        "sizing": [text for applies, text in sizing if applies],
        "items": [translatable("Most of these codes are ours, and not the makers' own.")],
        "questions": [
            translatable(
                "An earlier release saved this revision. Select and save it again to have the "
                "limits of the item."
            )
        ],
    }


def _rating(stored: dict[str, Any]) -> dict[str, Any]:
    """Every line of that release was rated by Cg."""
    figures = {key: stored["configuration"][f"{key}_cg"] for key in ("effective", "required")}
    return {"name": "Cg", "body": stored["sheet"]["sizing"]["body_cg"], **figures}


def _finding(finding: dict[str, Any]) -> dict[str, Any]:
    return finding | {"source": _MEANT} if finding["source"].startswith(_CITED) else finding


def _body(body: dict[str, Any], sheet: dict[str, Any]) -> dict[str, Any]:
    """A body with its maker and materials, which were recorded for the main family alone."""
    family = sheet["family"]
    is_known = body["name"] == family["name"]
    return body | {
        **{key: family[key] if is_known else None for key in _OF_THE_FAMILY},
        "outlet_dn": body["dn"],
        "publisher": None,
        "accuracy_group": None,
        "body_material": sheet["body_material"] if is_known else None,
        "materials": sheet["materials"] if is_known else [],
        "approvals": sheet["approvals"] if is_known else [],
        "bare_face_to_face_mm": None,
    }


def _critical_from_barg(stored: dict[str, Any]) -> float | None:
    """Where the curve turns critical: each formula of that release did so at twice the outlet."""
    duty, sizing = stored["duty"], stored["sheet"]["sizing"]
    if not sizing["curve"] or not sizing["formula"] or duty["intermediate_barg"] is not None:
        return None
    turn: float = 2 * duty["outlet_barg"] + duty["atmosphere_bara"]
    return turn if sizing["curve"][0][0] < turn < sizing["curve"][-1][0] else None
