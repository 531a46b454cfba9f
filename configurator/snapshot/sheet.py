"""What a datasheet shows of a configuration, besides its JSON."""

from collections.abc import Iterable, Iterator

from configurator.catalog.contents import Contents, Row
from configurator.duty.names import naturally
from configurator.explain.capacities import values_at
from configurator.physics.sizing import FORMULAS, PRINTED_LOSS
from configurator.rulebook.runtime import NONE
from configurator.rulebook.terms import Choices
from configurator.selection.chosen import Chosen
from configurator.selection.hardware import Fitted, bill_of_materials, fitted_bodies, part_errata
from configurator.selection.measures import measure
from configurator.selection.problem import Problem
from configurator.snapshot.model import BodyData, FactorData, SettingData, SheetData

_CURVE_POINTS = 60
_CURVE_REACH = 1.3


def sheet_of(chosen: Chosen) -> SheetData:
    """The parts, ranges, curve and sources of a configuration."""
    configuration, problem, choices = chosen.configuration, chosen.problem, chosen.parts
    family, values, contents = problem.family, problem.values, problem.request.book.contents
    results = {name: term.get(values, choices) for name, term in family.results.items()}
    bodies = fitted_bodies(family, values, choices)
    lines = bill_of_materials(family, values, choices)
    suspect_parts = {row["part_code"] for row in part_errata(contents, lines)}
    formula = FORMULAS.get(family.part.row["formula"])
    materials = contents.where("materials", family=family.code)
    grade = contents["grades"].get((bodies[-1].body["grade"],), {})
    set_by_range = {s for rule in family.rules if rule.ladder for s in rule.test.slots}
    cited = [*materials, *(body.family for body in bodies), *(body.build for body in bodies)]
    cited += [*(line.part for line in lines), getattr(results.get("coefficient"), "row", None)]
    return {
        "family": dict(family.part.row),
        "body_material": grade.get("name"),
        "materials": [[row["part"], row["material"]] for row in materials],
        "approvals": [row["approval"] for row in contents.where("approvals", family=family.code)],
        "choices": [
            {"slot": name, "label": slot.label, "value": part.choice, "name": part.row.get("name")}
            for name, slot in family.slots.items()
            if ((part := choices[name]) is not NONE or slot.is_device) and name not in set_by_range
        ],
        "settings": list(_settings(problem, choices)),
        "sizing": {
            "body_cg": results.get("body_cg"),
            "shape_factor": results.get("shape_factor"),
            "rating_barg": results.get("rating_barg"),
            "mop_barg": results.get("mop_barg"),
            "mip_barg": results.get("mip_barg"),
            "formula": formula.printed if formula else [],
            "loss_formula": PRINTED_LOSS if configuration.pressure_loss_bar is not None else None,
            "shape_name": formula.shape_factor if formula else None,
            "factors": list(_factors(problem, choices)),
            "curve": list(_curve(problem, choices)),
        },
        "bodies": [_body(problem, body) for body in bodies],
        "items": [{"name": line.name, "suspect": line.code in suspect_parts} for line in lines],
        "findings": [
            {"rule": each.rule, "level": each.level, "message": each.phrase, "source": each.source}
            for each in configuration.findings
        ],
        "sources": _sources(contents, filter(None, cited)),
    }


def _sources(contents: Contents, rows: Iterable[Row]) -> list[tuple[str, list[str]]]:
    """Each document, with the places in it that were used."""
    places: dict[str, set[str]] = {}
    for row in rows:
        places.setdefault(contents.title(row), set()).add(row["source_ref"])
    return [(title, sorted(found, key=naturally)) for title, found in sorted(places.items())]


def _settings(problem: Problem, choices: Choices) -> Iterator[SettingData]:
    """Each part's range, taken from the very rule that checked the set point against it."""
    values = problem.values
    for rule in problem.errors:
        if rule.ladder and rule.when.get(values, choices):
            for each in measure(rule, values, choices)[:1]:
                low, value, high = each.numbers
                yield {
                    "set_point": each.comparison.names[1],
                    "part": rule.ladder.fill(values, choices),
                    "low_barg": low,
                    "value_barg": value,
                    "high_barg": high,
                }


def _factors(problem: Problem, choices: Choices) -> Iterator[FactorData]:
    values = problem.values
    for factor in problem.family.factors:
        if factor.when.get(values, choices) and (value := factor.value.get(values, choices)) != 1:
            yield {
                "name": factor.name.fill(values, choices),
                "value": value,
                "assumed": bool(factor.assumed.get(values, choices)),
                "source": str(factor.source.fill(values, choices)),
            }


def _curve(problem: Problem, choices: Choices) -> Iterator[tuple[float, float]]:
    """Capacity, or else loss, at the inlet pressures that this very build can take."""
    family, duty = problem.family, problem.request.understood.service
    result = family.results.get("capacity_sm3h") or family.results.get("pressure_loss_bar")
    limits = [
        rule
        for rule in problem.errors
        if rule.test.duty_fields & {"inlet_min_barg", "inlet_max_barg"}
        and not any(comparison.unit in ("sm3h", "ms") for comparison in rule.comparisons)
    ]
    if result is None:
        return
    step = (duty.inlet_max_barg * _CURVE_REACH - duty.outlet_barg) / _CURVE_POINTS
    inlets = {duty.outlet_barg + step * n for n in range(1, _CURVE_POINTS + 1)}
    for inlet in sorted(inlets | {duty.inlet_min_barg, duty.inlet_max_barg}):
        values = values_at(family, problem.request.part, inlet_min_barg=inlet, inlet_max_barg=inlet)
        if all(rule.test.get(values, choices) for rule in limits):
            yield float(f"{inlet:.6g}"), float(f"{result.get(values, choices) or 0:.6g}")


def _body(problem: Problem, fitted: Fitted) -> BodyData:
    build = fitted.build
    return {
        "role": fitted.role,
        "name": fitted.family["name"],
        "dn": fitted.body["dn"],
        "flange": fitted.body["flange"],
        "face_to_face_letter": fitted.family["face_to_face_letter"],
        "face_to_face_mm": fitted.face_to_face_mm,
        "weight_kg": fitted.weight_kg,
        "dimensions_mm": fitted.dimensions_mm,
        "threads": fitted.threads,
        "bare_only": fitted.bare_only,
        "suspect": sorted({row["figure"] for row in fitted.errata}),
        "figure": build["figure"] if build else None,
        "source": problem.request.book.contents.citation(build) if build else None,
    }
