"""Takes the snapshot of a chosen configuration: all that its datasheet shows."""

import json
from collections.abc import Iterable, Iterator
from datetime import UTC, datetime
from typing import Any

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import CLASSES, GROUP
from configurator.catalog.translations import languages_in, translate
from configurator.duty.names import natural_sort_key
from configurator.explain.noise import noise_band
from configurator.physics.sizing import PRINTED_KV_LOSS, PRINTED_LOSS
from configurator.rulebook.runtime import NONE
from configurator.rulebook.terms import Choices
from configurator.selection.configuration import Chosen
from configurator.selection.findings import measure_rule
from configurator.selection.hardware import (
    FittedBody,
    bill_of_materials,
    fitted_bodies,
    part_errata,
)
from configurator.selection.problem import Problem
from configurator.snapshot import model
from configurator.snapshot.limits import capacity_curve, find_limits
from configurator.snapshot.line_facts import line_facts
from configurator.version import VERSION

_NOISE_KEYS = ("low_dba", "high_dba", "is_loud")


def _sheet_data(chosen: Chosen) -> model.SheetData:
    """Return the parts, ranges, curve and sources of a configuration."""
    configuration, problem, choices = chosen.configuration, chosen.governing, chosen.parts
    family, values, contents = problem.family, problem.values, problem.request.book.contents
    results = {name: term.get(values, choices) for name, term in family.results.items()}
    heater = family.results.get("_heated_c")
    heated = [heater.get(each, choices) for each in chosen.problem.case_values] if heater else []
    bodies = fitted_bodies(family, values, choices)
    lines = bill_of_materials(family, values, choices)
    suspects = {row["part_code"] for row in part_errata(contents, lines)}
    facts, band = line_facts(problem, choices), noise_band(chosen)
    rating = facts["rating"]
    devices = [_body_data(contents, body) for body in bodies]
    exact = [name for name in CLASSES if f"_{name}_row" in family.values]
    if group := results.get("_accuracy_group"):
        valve = next((each for each in devices if each["role"] == "slam-shut"), devices[-1])
        valve["accuracy_group"] = group
        exact.append(GROUP)
    curve, critical_from_barg = capacity_curve(chosen)
    code = problem.request.book.reference.codes[problem.request.parsed.service.code]
    set_by_range = {s for rule in family.rules if rule.ladder for s in rule.test.slots}
    cited = [*facts["cited"], *(body.family for body in bodies), *(body.build for body in bodies)]
    cited += [row for b in bodies for row in contents.where("materials", family=b.family["code"])]
    cited += [*(line.part for line in lines), getattr(results.get("coefficient"), "row", None)]
    return {
        "family": dict(family.part.row),
        "body_material": devices[-1]["body_material"],
        "materials": devices[-1]["materials"],
        "approvals": devices[-1]["approvals"],
        "limits": find_limits(chosen),
        "accuracy_class": facts["limits"]["accuracy_class"],
        "lock_up_class": facts["limits"]["lock_up_class"],
        "exact_classes": exact,
        "no_limit": facts["no_limit"],
        "own_values": facts["own"],
        "code_name": code.name,
        "noise": {key: getattr(band, key) for key in _NOISE_KEYS} if band else None,
        "caveats": {},
        "choices": [
            {"slot": name, "label": slot.label, "value": part.choice, "name": part.row.get("name")}
            for name, slot in family.slots.items()
            if ((part := choices[name]) is not NONE or slot.is_device) and name not in set_by_range
        ],
        "settings": list(_settings(problem, choices)),
        "sizing": {
            "body_cg": rating["body"] if rating["name"] == "Cg" else None,
            "shape_factor": rating["shape"],
            "rating_barg": results.get("rating_barg"),
            "mop_barg": results.get("mop_barg"),
            "mip_barg": results.get("mip_barg"),
            "formula": rating["formula"],
            "legend": rating["legend"],
            "loss_formula": _loss_formula(chosen),
            "shape_name": rating["shape_name"],
            "factors": list(_factors(problem, choices)),
            "curve": curve,
            "critical_from_barg": critical_from_barg,
            "wide_open_cg": results.get("_wide_open_cg"),
            "heated_c": max((c for c in heated if c is not None), default=None),
        },
        "bodies": devices,
        "items": [
            {"name": line.name, "suspect": line.code in suspects, "makers_code": line.makers_code}
            for line in lines
        ],
        "findings": [
            {"rule": each.rule, "level": each.level, "message": each.phrase, "source": each.source}
            for each in configuration.findings
        ],
        "sources": _sources(contents, filter(None, cited)),
    }


def _loss_formula(chosen: Chosen) -> str | None:
    """Return the formula that gives the slam-shut's loss, as a datasheet prints it."""
    problem = chosen.governing
    term = problem.family.values.get("valve_coefficient")
    rated = term.get(problem.values, chosen.parts) if term else None
    if chosen.configuration.pressure_loss_bar is None or (term and not hasattr(rated, "dn")):
        return None
    return PRINTED_KV_LOSS if rated and not hasattr(rated, "cg") else PRINTED_LOSS


def _sources(contents: Contents, rows: Iterable[Row]) -> list[tuple[str, list[str]]]:
    """Return the title of each cited document, with the places in it that were used."""
    places: dict[str, set[str]] = {}
    for row in rows:
        places.setdefault(contents.title(row), set()).add(row["source_ref"])
    return [(title, sorted(found, key=natural_sort_key)) for title, found in sorted(places.items())]


def _settings(problem: Problem, choices: Choices) -> Iterator[model.SettingData]:
    """Yield each set point with its part's range, taken from the rule that checked it."""
    values = problem.values
    for rule in problem.errors:
        if rule.ladder and rule.when.get(values, choices):
            for each in measure_rule(rule, values, choices)[:1]:
                low, value, high = each.numbers
                yield {
                    "set_point": each.comparison.names[1],
                    "part": rule.ladder.fill(values, choices),
                    "low_barg": low,
                    "value_barg": value,
                    "high_barg": high,
                }


def _factors(problem: Problem, choices: Choices) -> Iterator[model.FactorData]:
    values = problem.values
    for factor in problem.family.factors:
        if factor.when.get(values, choices) and (value := factor.value.get(values, choices)) != 1:
            yield {
                "name": factor.name.fill(values, choices),
                "value": value,
                "assumed": bool(factor.assumed.get(values, choices)),
                "source": str(factor.source.fill(values, choices)),
            }


def _body_data(contents: Contents, fitted: FittedBody) -> model.BodyData:
    build, family = fitted.build, fitted.family
    materials = contents.where("materials", family=family["code"])
    approvals = contents.where("approvals", family=family["code"])
    return {
        "role": fitted.role,
        "name": family["name"],
        "dn": fitted.body["dn"],
        "outlet_dn": fitted.body["outlet_dn"] or fitted.body["dn"],
        "flange": fitted.body["flange"],
        "face_to_face_letter": family["face_to_face_letter"],
        "face_to_face_mm": fitted.face_to_face_mm,
        "weight_kg": fitted.weight_kg,
        "dimensions_mm": fitted.dimensions_mm,
        "threads": fitted.threads,
        "bare_only": fitted.bare_only,
        "suspect": sorted({row["figure"] for row in fitted.errata}),
        "figure": build["figure"] if build else None,
        "source": contents.citation(build) if build else None,
        "bare_face_to_face_mm": build["face_to_face_mm"] if build and fitted.bare_only else None,
        "maker": family["maker"],
        "publisher": contents["sources"].get((family["source"],), {}).get("publisher"),
        "operation": family["operation"],
        "fail_mode": family["fail_mode"],
        "tubing": family["tubing"],
        "accuracy_group": family["accuracy_group_min"],
        "body_material": contents["grades"].get((fitted.body["grade"],), {}).get("name"),
        "materials": [[row["part"], row["material"]] for row in materials],
        "approvals": [row["approval"] for row in approvals],
    }


def take_snapshot(
    chosen: Chosen, tag: str | None = None, project: str | None = None
) -> model.Snapshot:
    """Return a snapshot of a configuration, with the translations of its texts."""
    request, contents = chosen.request, chosen.request.book.contents
    sheet = json_round_trip(_sheet_data(chosen))
    return model.Snapshot(
        tag=tag,
        project=project,
        saved_at=datetime.now(UTC).isoformat(timespec="seconds"),
        catalog_version=contents.version,
        release=VERSION,
        typed=json_round_trip(request.duty.stated()),
        duty=request.to_json(),
        configuration=chosen.configuration,
        sheet=sheet,
        translations=translations_of(contents, [sheet, request.parsed.service.gas_name]),
    )


def json_round_trip(data: object) -> Any:
    """Return data as JSON gives it back, so that saving does not change a snapshot."""
    return json.loads(json.dumps(data))


def _texts_in(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list | tuple):
        for member in data.values() if isinstance(data, dict) else data:
            yield from _texts_in(member)


def translations_of(contents: Contents, data: object) -> dict[str, dict[str, str]]:
    """Return the translations of every text in plain data, by language and then by English text."""
    english = sorted(set(_texts_in(data)))
    return {
        language: {t: other for t in english if (other := translate(contents, t, language)) != t}
        for language in languages_in(contents)
    }
