"""Every code that can stand on a bill of materials: the list that a price list fills in."""

from collections.abc import Iterator
from itertools import product

from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family, Item
from configurator.rulebook.runtime import NONE, Part
from configurator.selection.plan import plan_for
from configurator.solver import Constraint, satisfiable


def part_codes(book: Rulebook) -> dict[str, str]:
    """Code to description, in the catalog's order."""
    codes: dict[str, str] = {}
    for family in book.families.values():
        for item in family.items:
            for code, name in _codes(family, item):
                codes.setdefault(code, name)
    return codes


def whatever_the_duty(family: Family) -> tuple[dict[str, tuple[Part, ...]], list[Constraint]]:
    """Domains and constraints that allow all that the family can be built as."""
    rules = (r for r in (*family.structure, *family.rules) if r.level == "error")
    domains = {name: slot.options for name, slot in family.slots.items()}
    return domains, [plan_for(family).constraint(r) for r in rules if not r.test.duty_fields]


def _codes(family: Family, item: Item) -> Iterator[tuple[str, str]]:
    domains, constraints = whatever_the_duty(family)
    scope = [
        n for n in domains if any(n in t.slots for t in (item.when, *item.code.terms.values()))
    ]
    seen = set()
    for parts in product(*(domains[name] for name in scope)):
        choices = dict.fromkeys(domains, NONE) | dict(zip(scope, parts, strict=True))
        if not item.when.get(family.fixed, choices):
            continue
        code = str(item.code.fill(family.fixed, choices))
        narrowed = domains | {name: (choices[name],) for name in scope}
        if code not in seen and satisfiable(narrowed, constraints, plan_for(family).layout()):
            seen.add(code)
            yield code, str(item.name.fill(family.fixed, choices))
