"""The cached AND/OR search that turns a problem into a graph of its solutions."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Generic, TypeVar

from configurator.solver.graph import Node
from configurator.solver.layout import Layout, Picker
from configurator.solver.model import Constraint, Cost
from configurator.solver.solutions import Solutions

V = TypeVar("V")

_DEAD = Node(-1, [], 0)


def solve(
    domains: Mapping[str, Sequence[V]],
    constraints: Sequence[Constraint],
    costs: Sequence[Cost] = (),
    layout: Layout | None = None,
) -> Solutions[V]:
    """All solutions. Pass a layout that covers every scope to save finding one each time."""
    if layout is None:
        sizes = {name: len(values) for name, values in domains.items()}
        layout = Layout(sizes, [*(c.scope for c in constraints), *(c.scope for c in costs)])
    search = _Search(layout, domains, first_only=False)
    return Solutions(layout, search.domains, search.run(constraints), costs)


def satisfiable(
    domains: Mapping[str, Sequence[V]], constraints: Iterable[Constraint], layout: Layout
) -> bool:
    """Whether there is a solution. Stops at the first."""
    return _Search(layout, domains, first_only=True).run(constraints) is not None


#: A constraint at its last variable, with the values it allowed for each choice of the others.
_Check = tuple[Callable[..., bool], Picker, Picker, dict[tuple[Any, ...], set[Any]]]


class _Search(Generic[V]):
    def __init__(self, layout: Layout, domains: Mapping[str, Sequence[V]], first_only: bool):
        self.layout = layout
        self.first_only = first_only
        self.domains = [domains[name] for name in layout.names]
        self.values: list[Any] = [None] * len(self.domains)
        self.checks: list[list[_Check]] = [[] for _ in self.domains]
        self.seen: list[dict[tuple[Any, ...], Node]] = [{} for _ in self.domains]

    def run(self, constraints: Iterable[Constraint]) -> list[Node] | None:
        """The root nodes, or None where there is no solution."""
        for scope, allows in constraints:
            if not scope:
                if not allows():
                    return None
                continue
            variable, whole, earlier = self.layout.place(scope)
            if len(scope) == 1:
                self.domains[variable] = list(filter(allows, self.domains[variable]))
            else:
                self.checks[variable].append((allows, whole, earlier, {}))
        if not all(self.domains):
            return None
        roots = [self._expand(variable) for variable in self.layout.roots]
        return None if _DEAD in roots else roots

    def _expand(self, variable: int) -> Node:
        values, seen, contexts = self.values, self.seen, self.layout.contexts
        below = self.layout.children[variable]
        branches = []
        total = 0
        for value in self._candidates(variable):
            values[variable] = value
            children = []
            count = 1
            for child in below:
                context = contexts[child](values)
                node = seen[child].get(context)
                if node is None:
                    node = seen[child][context] = self._expand(child)
                if node is _DEAD:
                    break
                children.append(node)
                count *= node.count
            else:
                branches.append((value, children))
                total += count
                if self.first_only:
                    break
        return Node(variable, branches, total) if branches else _DEAD

    def _candidates(self, variable: int) -> Sequence[V]:
        """The values that pass every constraint which ends at this variable."""
        values = self.values
        candidates = domain = self.domains[variable]
        for allows, whole, earlier, known in self.checks[variable]:
            others = earlier(values)
            refused = known.get(others)
            if refused is None:
                refused = known[others] = set()
                for value in domain:
                    values[variable] = value
                    if not allows(*whole(values)):
                        refused.add(value)
            if refused:
                candidates = [value for value in candidates if value not in refused]
                if not candidates:
                    break
        return candidates
