"""A problem made ready for search: filtered, and with each constraint at its place in the tree."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from configurator.solver.layout import Layout
from configurator.solver.model import Constraint, Cost, Domains, Rows, Scope
from configurator.solver.pickers import Picker
from configurator.solver.tables import Lookup, Options
from configurator.solver.tree import Tree, Vertex

#: A predicate, its arguments, and its other variables with the mask that passed for each choice.
_Check = tuple[Callable[..., bool], Picker, Picker | None, dict[Any, int]]


class Level:
    """One variable of the search tree, with the constraints that are tested when it is reached."""

    def __init__(self, vertex: Vertex, options: Options) -> None:
        self.variable, _, self.context, self.inherited = vertex
        #: Each value with its bit, in the given order; and the mask of those worth trying.
        self.options, self.mask = options
        self.children: list[Level] = []
        self.lookups: list[Lookup] = []
        self.checks: list[_Check] = []
        #: What the search has found from here down, for each context.
        self.seen: dict[Any, Any] = {}
        #: The same results, by the mask of candidates and the inherited values.
        self.shared: dict[Any, Any] = {}

    def within(self, mask: int) -> list[Any]:
        """The values that are in this mask, in their given order."""
        return [value for value, bit in self.options if bit & mask]

    def candidates(self, values: list[Any]) -> int:
        """The mask of the values that tables and predicates allow after the assignment so far."""
        mask = self.mask
        for key_of, masks in self.lookups:
            mask &= masks.get(key_of(values), 0)
        return self._passing(mask, values) if self.checks else mask

    def _passing(self, mask: int, values: list[Any]) -> int:
        """The part of this mask that the predicates allow."""
        for allows, arguments, others, known in self.checks:
            if not mask:
                break
            passing = known.get(key := others(values)) if others else None
            if passing is None:
                passing, tried = 0, self.mask if others else mask
                for value, bit in self.options:
                    if bit & tried:
                        values[self.variable] = value
                        if allows(*arguments(values)):
                            passing |= bit
                if others:
                    known[key] = passing
            mask &= passing
        return mask


class Space:
    """One problem's search tree. Use it for one search only."""

    def __init__(self, layout: Layout, domains: list[Sequence[Any]], tree: Tree) -> None:
        #: The assignment so far. A variable that has no level has its one value from the start.
        self.values = [domain[0] for domain in domains]
        self.tree = tree
        #: By variable, each after its parent.
        self.levels: dict[int, Level] = {}
        self.roots: list[Level] = []
        for vertex in tree.vertices:
            variable, parent, _, _ = vertex
            options = layout.options(variable, tuple(domains[variable]))
            level = self.levels[variable] = Level(vertex, options)
            # Siblings are in the order of elimination, which has the small subtrees first.
            (self.roots if parent is None else self.levels[parent].children).insert(0, level)


def prepare(
    domains: Domains,
    constraints: Iterable[Constraint],
    costs: Sequence[Cost],
    layout: Layout | None,
) -> Space | None:
    """The space to search; None where it is plain without a search that there is no solution."""
    filtered = dict(domains)
    predicates = []
    tables: dict[Scope, Rows] = {}
    for constraint in constraints:
        scope, allows, rows = constraint
        if len(scope) > 1:
            if rows is None:
                predicates.append(constraint)
            else:
                tables[scope] = tables[scope] & rows if scope in tables else rows
        elif scope:
            (name,) = scope
            if rows is None:
                filtered[name] = [*filter(allows, filtered[name])]
            else:
                filtered[name] = [value for value in filtered[name] if (value,) in rows]
            if not filtered[name]:
                return None
        elif not allows():
            return None
    if not all(filtered.values()):
        return None
    return _placed(filtered, predicates, tables, costs, layout)


def _placed(
    domains: Domains,
    predicates: list[Constraint],
    tables: dict[Scope, Rows],
    costs: Sequence[Cost],
    layout: Layout | None,
) -> Space | None:
    """The space with each constraint at its level; None where one on settled variables fails."""
    scopes = tuple([each.scope for each in predicates])
    cost_scopes = tuple([each.scope for each in costs])
    if layout is None:
        sizes = {name: len(values) for name, values in domains.items()}
        layout = Layout(
            sizes, scopes + cost_scopes, [Constraint.table(*table) for table in tables.items()]
        )
    is_open = tuple([len(values) > 1 for values in domains.values()])
    tree = layout.tree(scopes, tuple(tables), cost_scopes, is_open)
    space = Space(layout, [*domains.values()], tree)
    levels = space.levels
    for (_, allows, _), placement in zip(predicates, tree.predicates, strict=True):
        last, arguments, others, _ = placement
        if last is not None:
            levels[last].checks.append((allows, arguments, others, {}))
        elif not allows(*arguments(space.values)):
            return None
    for scope, rows in tables.items():
        first, mask, later = layout.table_index(scope, rows)
        levels[first].mask &= mask
        for variable, lookup in later:
            levels[variable].lookups.append(lookup)
    return space
