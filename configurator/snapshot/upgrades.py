"""What a datasheet can honestly show of a snapshot that release 1.0.0 saved.

Such a snapshot holds its family's limits, and not the item's. Its figures stay as they are, and
what it did not record stays unknown.
"""

from typing import Any

_DUTY = dict.fromkeys(
    ["accuracy_class", "lock_up_class", "fail_mode", "maker", "max_velocity_ms", "face_to_face_mm"]
) | {"code": "en12186"}
#: That release applied this code, but cited the Polish regulation in which it was read.
_CODE_NAME = "EN 12186"
_CITED, _MEANT = "Dz.U. 2013 poz. 640", "EN 12186, not checked against the standard"
_LEGEND = "Pu and Pd in bar absolute, t in °C, d relative to air."
_OF_THE_FAMILY = ("maker", "operation", "fail_mode", "tubing")


def brought_up(stored: dict[str, Any]) -> dict[str, Any]:
    """A stored snapshot with every key that today's has. One of today's is given back as it is."""
    sheet, duty, configuration = stored["sheet"], stored["duty"], stored["configuration"]
    if "limits" in sheet:
        return stored
    family = sheet["family"]
    sizing = {"wide_open_cg": None, "heated_c": None, "critical_from_barg": _step(stored)}
    sheet = sheet | {
        "limits": None,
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
    findings = [_finding(each) for each in configuration["findings"]]
    configuration = configuration | {"findings": findings, "rating": _rating(stored)}
    return stored | {"sheet": sheet, "duty": _DUTY | duty, "configuration": configuration}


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


def _step(stored: dict[str, Any]) -> float | None:
    """Where the curve turns critical: each formula of that release did so at twice the outlet."""
    duty, sizing = stored["duty"], stored["sheet"]["sizing"]
    if not sizing["curve"] or not sizing["formula"] or duty["intermediate_barg"] is not None:
        return None
    turn: float = 2 * duty["outlet_barg"] + duty["atmosphere_bara"]
    return turn if sizing["curve"][0][0] < turn < sizing["curve"][-1][0] else None
