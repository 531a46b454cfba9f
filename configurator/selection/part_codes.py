"""Lists every code that a bill of materials can have, for a price list to fill in."""

from itertools import product

from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE, Part
from configurator.selection.problem import plan_for
from configurator.solver import Constraint, satisfiable


def part_codes(book: Rulebook) -> dict[str, str]:
    """Return the description of each part code, in the catalog's order."""
    codes: dict[str, str] = {}
    for family in book.families.values():
        domains, constraints = duty_free_constraints(family)
        layout = plan_for(family).layout()
        for item in family.items:
            slots = {slot for term in (item.when, *item.code.terms.values()) for slot in term.slots}
            names = [name for name in domains if name in slots]
            for parts in product(*(domains[name] for name in names)):
                chosen = dict(zip(names, parts, strict=True))
                choices = dict.fromkeys(domains, NONE) | chosen
                if item.when.get(family.fixed, choices):
                    code = str(item.code.fill(family.fixed, choices))
                    narrowed = domains | {name: (part,) for name, part in chosen.items()}
                    if code not in codes and satisfiable(narrowed, constraints, layout):
                        codes[code] = str(item.name.fill(family.fixed, choices))
    return codes


def duty_free_constraints(family: Family) -> tuple[dict[str, tuple[Part, ...]], list[Constraint]]:
    """Return a family's domains and the constraints that do not depend on the duty."""
    rules = (r for r in (*family.structure, *family.rules) if r.level == "error")
    domains = {name: slot.options for name, slot in family.slots.items()}
    return domains, [plan_for(family).constraint(r) for r in rules if not r.test.duty_fields]
