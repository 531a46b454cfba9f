"""A problem made ready for search: filtered, and with each constraint at its place in the tree."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from configurator.solver.layout import Layout, Picker, Placement
from configurator.solver.model import Constraint, Cost

#: Each variable's values: distinct, and hashable.
Domains = Mapping[str, Sequence[Any]]

#: A constraint at its last variable, with the values it passed for each choice of the others.
_Check = tuple[Constraint, Picker, Picker | None, dict[Any, set[Any]]]


class Space:
    def __init__(
        self,
        layout: Layout,
        domains: list[Sequence[Any]],
        wide: list[Constraint],
        costs: Sequence[Cost],
    ) -> None:
        self.domains = domains
        self._sets = [*map(set, domains)]
        #: The assignment so far. A variable with one value has it from the start.
        self.values = [domain[0] for domain in domains]
        scopes = tuple([each.scope for each in wide] + [each.scope for each in costs])
        self.tree = layout.tree(scopes, tuple([len(domain) > 1 for domain in domains]))
        self.cost_placements: list[Placement] = self.tree.placements[len(wide) :]
        self.consistent = True
        self._checks: dict[int, list[_Check]] = {variable: [] for variable in self.tree.children}
        for constraint, (variable, arguments, others) in zip(
            wide, self.tree.placements, strict=False
        ):
            if variable is not None:
                self._checks[variable].append((constraint, arguments, others, {}))
            elif not constraint.allows(*arguments(self.values)):
                self.consistent = False

    def candidates(self, variable: int, values: list[Any]) -> set[Any]:
        """The values that pass every constraint which ends at this variable."""
        candidates = domain = self._sets[variable]
        for constraint, arguments, others, known in self._checks[variable]:
            passing = known.get(key := others(values)) if others else None
            if passing is None:
                _, allows, rows = constraint
                passing = set()
                for value in domain if others else candidates:
                    values[variable] = value
                    if allows(*arguments(values)) if rows is None else arguments(values) in rows:
                        passing.add(value)
                if others:
                    known[key] = passing
            candidates = candidates & passing if others else passing
            if not candidates:
                break
        return candidates


def prepare(
    domains: Domains,
    constraints: Iterable[Constraint],
    costs: Sequence[Cost],
    layout: Layout | None,
) -> Space | None:
    """The space to search; None where the constraints on one variable or none leave nothing."""
    filtered = dict(domains)
    wide = []
    for constraint in constraints:
        scope, allows, _ = constraint
        if len(scope) > 1:
            wide.append(constraint)
        elif scope:
            filtered[scope[0]] = [*filter(allows, filtered[scope[0]])]
        elif not allows():
            return None
    if not all(filtered.values()):
        return None
    if layout is None:
        sizes = {name: len(values) for name, values in filtered.items()}
        layout = Layout(sizes, [each.scope for each in wide] + [each.scope for each in costs])
    space = Space(layout, [*filtered.values()], wide, costs)
    return space if space.consistent else None
