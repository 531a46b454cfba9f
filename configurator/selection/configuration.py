"""One valid configuration, with everything that follows from its choices."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Annotated, Any, ClassVar

from configurator.caching import cached_property
from configurator.catalog.contents import Contents
from configurator.duty.names import name_key
from configurator.duty.phrases import Phrase
from configurator.figures import FIGURES, Figures
from configurator.json_data import Json, Keys
from configurator.languages import translatable
from configurator.prices.price import Prices, total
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

_ASSUMED_FACTOR = translatable("{name}: its Cg factor, {value}, is our assumption.")
_NO_WEIGHT = translatable("No weight is published for {name} DN {dn} {flange}.")
_UNWEIGHED = translatable("{name}: no weight is published, so the total is a lower limit.")
_FROM_RULES = [key for key, figure in FIGURES.items() if figure.from_rules]
RATING_FIGURES = {"body": "body_cg", "effective": "effective_cg", "required": "required_cg"}


@dataclass(frozen=True)
class Item(Json):
    """A line of the bill of materials. In JSON, money is text, so that it stays exact."""

    JSON_KEYS = ("code", "name", "quantity", "source", "price", "currency")

    code: str
    name: str
    quantity: int
    source: Annotated[str | None, "Where the brochure lists the part."]
    price: Annotated[Decimal | None, "Of one piece."]
    currency: str | None
    #: The name with its numbers apart, to word it in another language.
    phrase: Phrase = field(repr=False, compare=False)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Item":
        """Return the item that `to_json` gave."""
        return cls(**{**data, "price": _decimal(data["price"])}, phrase=Phrase(data["name"]))


@dataclass(frozen=True, kw_only=True)
class Configuration(Figures, Json):
    """One valid way to build a family. A number is in the unit that its name ends in."""

    JSON_KEYS = (
        *("conditions", "code", "family", "name", "choices", "at_default"),
        *FIGURES,
        *("dimensions_mm", "items", "findings", "price", "currency", "unpriced"),
        *("order_code", "rating"),
    )

    code: Annotated[str, "Our own code, which names the family and each choice."]
    family: Annotated[str, "The code of the product line."]
    name: Annotated[str, "The name of the product line."]
    choices: Annotated[Mapping[str, str], "The value in each slot."]
    at_default: Annotated[tuple[str, ...], "The extras that are as standard."] = ()
    dimensions_mm: Annotated[Mapping[str, float], "Of the main body, by the drawing's letters."]
    items: Annotated[tuple[Item, ...], "The bill of materials."]
    findings: Annotated[tuple[Finding, ...], "The conditions, then the warnings and notes."]
    price: Annotated[Decimal | None, "The total, where every item has a price in one currency."]
    currency: Annotated[str | None, "The currency of the total."]
    unpriced: Annotated[tuple[str, ...], "The codes of the items that have no price."]
    order_code: Annotated[str | None, "The maker's own code, where its pattern is known."] = None
    rating: Annotated[
        Mapping[str, Any] | None,
        "The coefficient's name (Cg, KG, Kv or Cv), and its body, effective and required value.",
    ] = None

    @property
    def conditions(self) -> tuple[str, ...]:
        """What someone must provide or confirm for it to be valid. Each is a warning too."""
        return tuple(finding.message for finding in self.findings if finding.condition)

    @property
    def warnings(self) -> tuple[Finding, ...]:
        """The findings that are warnings, the conditions among them."""
        return tuple(finding for finding in self.findings if finding.level == "warning")

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Configuration":
        """Return the configuration that `to_json` gave. A figure that it lacks is None."""
        typed: dict[str, Any] = {
            "items": tuple(map(Item.from_json, data["items"])),
            "findings": tuple(
                Finding.from_json(each, condition=place < len(data["conditions"]))
                for place, each in enumerate(data["findings"])
            ),
            "price": _decimal(data["price"]),
            "at_default": tuple(data["at_default"]),
            "unpriced": tuple(data["unpriced"]),
        }
        known = {each.name: data[each.name] for each in fields(cls) if each.name in data}
        return cls(**known | typed)


def _decimal(text: str | None) -> Decimal | None:
    return None if text is None else Decimal(text)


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
    figures = {n: results[n].get(values, choices) if n in results else None for n in _FROM_RULES}
    if family.coefficient not in (None, "Cg"):
        figures |= {"required_cg": None, "effective_cg": None}
    if (figures["preheat_kw"] or 0) <= 0:
        figures["preheat_kw"] = None
    judged = (judge(rule, rule.level, values, choices) for rule in problem.advice)
    findings = sorted(filter(None, judged), key=lambda finding: not finding.condition)
    findings += _assumed_factors(problem, choices)
    findings += _figure_notes(problem.request.book.contents, bodies, lines)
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
            Item(
                line.code,
                str(line.name),
                1,
                line.source,
                each.amount if each else None,
                each.currency if each else None,
                line.name,
            )
            for line, each in zip(lines, listed, strict=True)
        ),
        findings=tuple(dict.fromkeys(findings)),
        price=price.amount if price else None,
        currency=price.currency if price else None,
        unpriced=tuple(dict.fromkeys(line.code for line in lines if line.code not in prices)),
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


def _assumed_factors(problem: Problem, choices: Choices) -> list[Finding]:
    values = problem.values
    return [
        _note(
            "assumed-factor",
            _ASSUMED_FACTOR,
            "Our assumption",
            name=factor.name.fill(values, choices),
            value=factor.value.at(values, choices),
        )
        for factor in problem.family.factors
        if factor.when.get(values, choices) and factor.assumed.get(values, choices)
    ]


def _figure_notes(contents: Contents, bodies: list[Fitted], lines: list[BillLine]) -> list[Finding]:
    notes = [
        _note(
            "unpublished-weight",
            _NO_WEIGHT,
            contents.citation(each.family),
            name=each.family["name"],
            dn=each.body["dn"],
            flange=each.body["flange"],
        )
        for each in bodies
        if each.weight_kg is None
    ]
    notes += [
        _note("unpublished-weight", _UNWEIGHED, line.source or "", name=line.name)
        for line in lines
        if not line.weighed
    ]
    errata = [*(row for each in bodies for row in each.errata), *part_errata(contents, lines)]
    return notes + [_note("suspect-figure", row["text"], contents.citation(row)) for row in errata]


def _note(rule: str, template: str, source: str, **values: object) -> Finding:
    return make_finding(rule, "note", Phrase(template, values), source)


@dataclass(frozen=True)
class Chosen(Json):
    """A configuration with its duty: what can be explained, saved, or put on a datasheet."""

    JSON_KEYS: ClassVar[Keys] = (("duty", "request"), "configuration")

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
