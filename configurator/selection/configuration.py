"""One valid configuration, with everything that follows from its choices."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from decimal import Decimal
from typing import Any

from configurator.caching import cached_property
from configurator.catalog.contents import Contents
from configurator.duty.names import name_key
from configurator.duty.phrases import Phrase
from configurator.prices.price import Prices, amount_text, total
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE, Values
from configurator.rulebook.terms import Choices
from configurator.selection.findings import Finding, judge, make_finding
from configurator.selection.hardware import (
    BillLine,
    Fitted,
    bill_of_materials,
    fitted_bodies,
    part_errata,
)
from configurator.selection.problem import Problem
from configurator.selection.request import Request

ASSUMED_FACTOR = "{name}: its Cg factor, {value}, is our assumption."
NO_WEIGHT = "No weight is published for {name} DN {dn} {flange}."
UNWEIGHED = "{name}: no weight is published, so the total is a lower limit."
#: The sentences that come from here and not from a rule file.
TEMPLATES = (ASSUMED_FACTOR, NO_WEIGHT, UNWEIGHED)

RATING_FIGURES = {"body": "body_cg", "effective": "effective_cg", "required": "required_cg"}
_RESULTS = (
    "capacity_sm3h",
    "load",
    "required_cg",
    "effective_cg",
    "critical",
    "velocity_ms",
    "wide_open_flow_sm3h",
    "pressure_loss_bar",
    "outlet_temperature_c",
)


@dataclass(frozen=True)
class Item:
    """A line of the bill of materials."""

    code: str
    name: str
    quantity: int
    source: str | None
    price: Decimal | None
    currency: str | None

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"price": _exact(self.price)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Item":
        return cls(**{**data, "price": _decimal(data["price"])})


@dataclass(frozen=True)
class Configuration:
    """One valid way to build a family, with its figures.

    A number is in the unit that its name ends in. None is not published, or does not apply.
    """

    code: str
    family: str
    name: str
    choices: Mapping[str, str]
    #: The extras among the choices that are as standard.
    at_default: tuple[str, ...]
    capacity_sm3h: float | None
    load: float | None
    required_cg: float | None
    effective_cg: float | None
    critical: bool | None
    velocity_ms: float | None
    wide_open_flow_sm3h: float | None
    pressure_loss_bar: float | None
    outlet_temperature_c: float | None
    #: The sum of what is published: a lower limit unless `weight_complete`.
    weight_kg: float | None
    weight_complete: bool
    #: These two are of the main body.
    face_to_face_mm: float | None
    dimensions_mm: Mapping[str, float]
    total_face_to_face_mm: float | None
    items: tuple[Item, ...]
    findings: tuple[Finding, ...]
    #: The total, only where every item has a price in one currency.
    price: Decimal | None
    currency: str | None
    unpriced: tuple[str, ...]
    #: What someone must provide or confirm for it to be valid. Each is among the warnings too.
    conditions: tuple[str, ...] = ()
    #: The heater that a condition asks for.
    preheat_kw: float | None = None
    #: The maker's own code for it, where the catalog has its pattern.
    order_code: str | None = None
    outlet_dn: int | None = None
    #: The coefficient's `name` (Cg, KG, Kv or Cv), and its `body`, `effective` and `required`.
    rating: Mapping[str, Any] | None = None

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(finding for finding in self.findings if finding.level == "warning")

    def is_condition(self, finding: Finding) -> bool:
        return finding.message in self.conditions

    def to_json(self) -> dict[str, Any]:
        """The configuration as plain data. Prices are texts, so that they stay exact."""
        conditions_first = {"conditions": self.conditions, **vars(self)}
        return conditions_first | {
            "conditions": list(self.conditions),
            "items": [item.to_json() for item in self.items],
            "findings": [finding.to_json() for finding in self.findings],
            "price": _exact(self.price),
            "at_default": list(self.at_default),
            "unpriced": list(self.unpriced),
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Configuration":
        """The configuration that `to_json` gave, in this release or an earlier one."""
        typed: dict[str, Any] = {
            "items": tuple(map(Item.from_json, data["items"])),
            "findings": tuple(map(Finding.from_json, data["findings"])),
            "price": _decimal(data["price"]),
            "at_default": tuple(data["at_default"]),
            "unpriced": tuple(data["unpriced"]),
            "conditions": tuple(data.get("conditions", ())),
        }
        known = {each.name: data[each.name] for each in fields(cls) if each.name in data}
        return cls(**known | typed)


def _decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


def _exact(amount: Decimal | None) -> str | None:
    return None if amount is None else amount_text(amount)


def code_of(family: Family, choices: Choices) -> str:
    """The family and each choice, leaving out what is not fitted or is an extra's default."""
    shown = (s for name, s in family.slots.items() if choices[name] not in (NONE, s.default))
    return "-".join(
        [family.code, *(s.prefix + name_key(choices[s.name].choice) for s in shown)]
    ).upper()


def configure(problem: Problem, choices: Choices, prices: Prices) -> Configuration:
    family, values = problem.family, problem.values
    lines = bill_of_materials(family, values, choices)
    bodies = fitted_bodies(family, values, choices)
    main = bodies[-1]
    weights = [body.weight_kg for body in bodies]
    lengths = [body.face_to_face_mm for body in bodies]
    listed = [prices.get(line.code) for line in lines]
    price = total(listed)
    results = family.results
    figures = {n: results[n].get(values, choices) if n in results else None for n in _RESULTS}
    if family.coefficient not in (None, "Cg"):
        figures |= {"required_cg": None, "effective_cg": None}
    conditions, advice = _rule_findings(problem, choices)
    heat_kw = results["preheat_kw"].get(values, choices) if "preheat_kw" in results else None
    return Configuration(
        code=code_of(family, choices),
        family=family.code,
        name=family.name,
        choices={slot: part.choice for slot, part in choices.items()},
        at_default=tuple(n for n, slot in family.slots.items() if choices[n] is slot.default),
        **figures,
        weight_kg=main.weight_kg and round(sum(filter(None, weights)), 6),
        weight_complete=all(weights) and all(line.weighed for line in lines),
        face_to_face_mm=main.face_to_face_mm,
        dimensions_mm=main.dimensions_mm,
        total_face_to_face_mm=sum(filter(None, lengths)) if all(lengths) else None,
        items=tuple(
            Item(line.code, str(line.name), 1, line.source, *(each or (None, None)))
            for line, each in zip(lines, listed, strict=True)
        ),
        findings=tuple(
            dict.fromkeys(
                [
                    *conditions,
                    *advice,
                    *_assumed_factors(problem, choices),
                    *_figure_notes(problem.request.book.contents, bodies, lines),
                ]
            )
        ),
        price=price.amount if price else None,
        currency=price.currency if price else None,
        unpriced=tuple(dict.fromkeys(line.code for line in lines if line.code not in prices)),
        conditions=tuple(dict.fromkeys(finding.message for finding in conditions)),
        preheat_kw=heat_kw if heat_kw and heat_kw > 0 else None,
        order_code=family.order_code.fill(values, choices) if family.order_code else None,
        outlet_dn=main.body["outlet_dn"] or main.body["dn"],
        rating=rating_of(family, values, choices),
    )


def rating_of(family: Family, values: Values, choices: Choices) -> dict[str, Any] | None:
    """The flow coefficient's name and figures; None where the line is not rated by one."""
    if family.coefficient is None:
        return None
    terms = {key: family.results.get(name) for key, name in RATING_FIGURES.items()}
    return {"name": family.coefficient} | {
        k: t and t.get(values, choices) for k, t in terms.items()
    }


def _rule_findings(problem: Problem, choices: Choices) -> tuple[list[Finding], list[Finding]]:
    """The conditions, and the other warnings and notes."""
    conditions: list[Finding] = []
    others: list[Finding] = []
    for rule in problem.advice:
        if finding := judge(rule, rule.level, problem.values, choices):
            (conditions if rule.condition else others).append(finding)
    return conditions, others


def _assumed_factors(problem: Problem, choices: Choices) -> list[Finding]:
    values = problem.values
    return [
        _note(
            "assumed-factor",
            ASSUMED_FACTOR,
            "Our assumption",
            name=str(factor.name.fill(values, choices)),
            value=factor.value.at(values, choices),
        )
        for factor in problem.family.factors
        if factor.when.get(values, choices) and factor.assumed.get(values, choices)
    ]


def _figure_notes(contents: Contents, bodies: list[Fitted], lines: list[BillLine]) -> list[Finding]:
    notes = [
        _note(
            "unpublished-weight",
            NO_WEIGHT,
            contents.citation(each.family),
            name=each.family["name"],
            dn=each.body["dn"],
            flange=each.body["flange"],
        )
        for each in bodies
        if each.weight_kg is None
    ]
    notes += [
        _note("unpublished-weight", UNWEIGHED, line.source or "", name=str(line.name))
        for line in lines
        if not line.weighed
    ]
    errata = [*(row for each in bodies for row in each.errata), *part_errata(contents, lines)]
    return notes + [_note("suspect-figure", row["text"], contents.citation(row)) for row in errata]


def _note(rule: str, template: str, source: str, **values: float | str) -> Finding:
    return make_finding(rule, "note", Phrase(template, values), source)


@dataclass(frozen=True)
class Chosen:
    """A configuration with its duty: what can be explained, saved, or put on a datasheet."""

    request: Request
    configuration: Configuration

    @cached_property
    def problem(self) -> Problem:
        return Problem(self.request, self.request.book.families[self.configuration.family])

    @cached_property
    def parts(self) -> Choices:
        """The catalog's part for each of the configuration's choices."""
        chosen = self.configuration.choices
        return {
            name: next(part for part in slot.options if part.choice == chosen[name])
            for name, slot in self.problem.family.slots.items()
        }

    def to_json(self) -> dict[str, Any]:
        return {"duty": self.request.to_json(), "configuration": self.configuration.to_json()}
