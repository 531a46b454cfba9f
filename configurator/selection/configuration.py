"""One valid configuration, with everything that follows from its choices."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from decimal import Decimal
from typing import Annotated, Any, ClassVar, NamedTuple

from configurator.caching import cached_property
from configurator.duty.names import name_key
from configurator.duty.phrases import Phrase
from configurator.figures import CASE_FIGURES, FIGURES, Figures
from configurator.json_data import Json, Keys
from configurator.languages import translatable
from configurator.prices.price import Price, Prices, total
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE, Values
from configurator.rulebook.terms import Choices
from configurator.selection import hardware
from configurator.selection.cases import findings_of
from configurator.selection.findings import Finding, make_finding
from configurator.selection.hardware import BillLine, FittedBody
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
        price = data["price"] and Decimal(data["price"])
        return cls(**{**data, "price": price}, phrase=Phrase(data["name"]))


class CaseFigures(NamedTuple):
    """A configuration's figures in one operating case."""

    name: str
    capacity_sm3h: float | None
    load: float | None
    velocity_ms: float | None
    preheat_kw: float | None
    pressure_loss_bar: float | None


@dataclass(frozen=True, kw_only=True)
class Configuration(Figures, Json):
    """One valid way to build a family. A number is in the unit that its name ends in."""

    JSON_KEYS = (
        *("conditions", "code", "family", "name", "choices", "at_default"),
        *FIGURES,
        *("dimensions_mm", "items", "findings", "price", "currency", "unpriced"),
        *("order_code", "rating", "fail_mode", "upstream_valve"),
        *("cases", "size_case", "heater_case"),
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
    fail_mode: Annotated[str | None, "fails open or fails closed, where it is published."] = None
    upstream_valve: Annotated[str | None, "The name of a slam-shut in a body of its own."] = None
    cases: Annotated[tuple[CaseFigures, ...], "Its figures in each operating case."] = ()
    size_case: Annotated[str | None, "The case with the highest load, or else loss."] = None
    heater_case: Annotated[str | None, "The case that needs the largest heater."] = None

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
            "price": data["price"] and Decimal(data["price"]),
            "at_default": tuple(data["at_default"]),
            "unpriced": tuple(data["unpriced"]),
            "cases": tuple(CaseFigures(**case) for case in data.get("cases", ())),
        }
        known = {each.name: data[each.name] for each in fields(cls) if each.name in data}
        return cls(**known | typed)


def configure(problem: Problem, choices: Choices, prices: Prices) -> Configuration:
    """Work out the figures, items, findings and price of one solution."""
    family = problem.family
    by_case = {name: _figures(case, choices) for name, case in problem.cases.items()}
    size_case = max(
        by_case, key=lambda n: by_case[n]["load"] or by_case[n]["pressure_loss_bar"] or 0
    )
    heater_case = max(by_case, key=lambda name: by_case[name]["preheat_kw"] or 0)
    figures, values = _worst_figures(by_case, size_case), problem.cases[size_case].values
    lines = hardware.bill_of_materials(family, values, choices)
    bodies = hardware.fitted_bodies(family, values, choices)
    main = bodies[-1]
    weights = [body.weight_kg for body in bodies]
    lengths = [body.face_to_face_mm for body in bodies]
    listed = [prices.get(line.code) for line in lines]
    price = total(listed)
    found = (
        each for rule in problem.advice for each in findings_of(problem, rule, rule.level, choices)
    )
    findings = sorted(found, key=lambda finding: not finding.condition)
    findings += _notes(problem, choices, bodies, lines)
    # The code leaves out the empty slots, and the extras that are at their default.
    coded = (s for name, s in family.slots.items() if choices[name] not in (NONE, s.default))
    code_parts = (slot.prefix + name_key(choices[slot.name].choice) for slot in coded)
    return Configuration(
        code="-".join([family.code, *code_parts]).upper(),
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
        items=tuple(map(_make_item, lines, listed)),
        findings=tuple(dict.fromkeys(findings)),
        price=price.amount if price else None,
        currency=price.currency if price else None,
        unpriced=tuple(dict.fromkeys(line.code for line in lines if line.code not in prices)),
        order_code=family.order_code.fill(values, choices) if family.order_code else None,
        outlet_dn=main.body["outlet_dn"] or main.body["dn"],
        rating=_highest_rating(problem, choices),
        cases=tuple(
            CaseFigures(name, *(each[key] for key in CASE_FIGURES))
            for name, each in by_case.items()
            if name
        ),
        size_case=size_case or None,
        heater_case=heater_case if heater_case and figures["preheat_kw"] else None,
        fail_mode=main.family["fail_mode"],
        upstream_valve=next((b.family["name"] for b in bodies if b.role == "slam-shut"), None),
    )


def _figures(case: Problem, choices: Choices) -> dict[str, Any]:
    """Return the figures that the rules give for one case."""
    results = case.family.results
    figures = {
        n: results[n].get(case.values, choices) if n in results else None for n in _FROM_RULES
    }
    if case.family.coefficient not in (None, "Cg"):
        figures |= {"required_cg": None, "effective_cg": None}
    if (figures["preheat_kw"] or 0) <= 0:
        figures["preheat_kw"] = None
    return figures


def _worst_figures(by_case: Mapping[str, dict[str, Any]], size_case: str) -> dict[str, Any]:
    figures = dict(by_case[size_case])
    for key in _FROM_RULES if len(by_case) > 1 else ():
        known = [each[key] for each in by_case.values() if each[key] is not None]
        if known and (worst := FIGURES[key].worst):
            figures[key] = worst(known)
    return figures


def _highest_rating(problem: Problem, choices: Choices) -> dict[str, Any] | None:
    ratings = [rating_of(problem.family, values, choices) for values in problem.case_values]
    return max(ratings, key=lambda rating: (rating and rating["required"]) or 0)


def conditions_of(problem: Problem, choices: Choices) -> list[Finding]:
    """Return what must be provided or confirmed for these choices, and work out nothing else."""
    rules = (rule for rule in problem.applicable_rules("warning") if rule.condition)
    return [found for rule in rules for found in findings_of(problem, rule, "warning", choices)]


def _make_item(line: BillLine, price: Price | None) -> Item:
    amount, currency = (price.amount, price.currency) if price else (None, None)
    return Item(line.code, str(line.name), 1, line.source, amount, currency, line.name)


def rating_of(family: Family, values: Values, choices: Choices) -> dict[str, Any] | None:
    """Return the flow coefficient's name and figures, or None if the family has none."""
    if family.coefficient is None:
        return None
    terms = {key: family.results.get(name) for key, name in RATING_FIGURES.items()}
    figures = {key: term and term.get(values, choices) for key, term in terms.items()}
    return {"name": family.coefficient} | figures


def _notes(
    problem: Problem, choices: Choices, bodies: list[FittedBody], lines: list[BillLine]
) -> Iterator[Finding]:
    """Yield the notes on assumed factors, unpublished weights and suspect figures."""
    values, contents = problem.values, problem.request.book.contents
    for factor in problem.family.factors:
        if factor.when.get(values, choices) and factor.assumed.get(values, choices):
            name, value = factor.name.fill(values, choices), factor.value.at(values, choices)
            yield _note("assumed-factor", _ASSUMED_FACTOR, "Our assumption", name=name, value=value)
    for each in bodies:
        if each.weight_kg is None:
            name, dn, flange = each.family["name"], each.body["dn"], each.body["flange"]
            source = contents.citation(each.family)
            yield _note("unpublished-weight", _NO_WEIGHT, source, name=name, dn=dn, flange=flange)
    for line in lines:
        if not line.weighed:
            yield _note("unpublished-weight", _UNWEIGHED, line.source or "", name=line.name)
    body_errata = [row for each in bodies for row in each.errata]
    for row in body_errata + hardware.part_errata(contents, lines):
        yield _note("suspect-figure", row["text"], contents.citation(row))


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

    @property
    def governing(self) -> Problem:
        """The problem of the case that governs the size; without cases, the whole problem."""
        return self.problem.cases[self.configuration.size_case or ""]

    @cached_property
    def parts(self) -> Choices:
        """The catalog's part for each of the configuration's choices."""
        chosen = self.configuration.choices
        return {
            name: next(part for part in slot.options if part.choice == chosen[name])
            for name, slot in self.problem.family.slots.items()
        }
