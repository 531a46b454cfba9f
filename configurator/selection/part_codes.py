"""Every code that can stand on a bill of materials: the list that a price list fills in."""

from collections.abc import Iterator
from itertools import product

from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE, Part
from configurator.selection.problem import plan_for
from configurator.solver import Constraint, satisfiable

Domains = dict[str, tuple[Part, ...]]


def part_codes(book: Rulebook) -> dict[str, str]:
    """Code to description, in the catalog's order."""
    codes: dict[str, str] = {}
    for family in book.families.values():
        domains, constraints = whatever_the_duty(family)
        layout = plan_for(family).layout()
        for item in family.items:
            slots = {slot for term in (item.when, *item.code.terms.values()) for slot in term.slots}
            for chosen in _combinations(domains, slots):
                choices = dict.fromkeys(domains, NONE) | chosen
                if item.when.get(family.fixed, choices):
                    code = str(item.code.fill(family.fixed, choices))
                    narrowed = domains | {name: (part,) for name, part in chosen.items()}
                    if code not in codes and satisfiable(narrowed, constraints, layout):
                        codes[code] = str(item.name.fill(family.fixed, choices))
    return codes


def whatever_the_duty(family: Family) -> tuple[Domains, list[Constraint]]:
    """Domains and constraints that allow all that the family can be built as."""
    rules = (r for r in (*family.structure, *family.rules) if r.level == "error")
    domains = {name: slot.options for name, slot in family.slots.items()}
    return domains, [plan_for(family).constraint(r) for r in rules if not r.test.duty_fields]


def _combinations(domains: Domains, slots: set[str]) -> Iterator[dict[str, Part]]:
    names = [name for name in domains if name in slots]
    return (
        dict(zip(names, parts, strict=True)) for parts in product(*map(domains.__getitem__, names))
    )
