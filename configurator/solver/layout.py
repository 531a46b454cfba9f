"""The data that searches of similar problems share: variable order, trees and indexes."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cache, lru_cache
from itertools import count

from configurator.solver.elimination import eliminate
from configurator.solver.model import Constraint, Rows, Scope
from configurator.solver.tables import Bits, Index, Indexer, Options
from configurator.solver.tree import Positions, Tree, make_tree

#: A table with fewer rows is indexed for each search, so that it pushes no large index out.
_WORTH_KEEPING = 200


class Layout:
    """An order of search that suits these scopes. It is correct for any, but may be slow.

    `worst_case` is the most branches that a search over these scopes can make. Those of
    `constraints` that are tables lower it, and it then holds for the problems that include them.
    Threads may share a layout.
    """

    def __init__(
        self,
        sizes: Mapping[str, int],
        scopes: Iterable[Scope],
        constraints: Iterable[Constraint] = (),
    ) -> None:
        self.names = tuple(sizes)
        self.index = {name: position for position, name in enumerate(sizes)}
        self._sizes = [*sizes.values()]
        self._positions = cache(self._positions_of)
        tables = [(self._positions(s), len(rows)) for s, _, rows in constraints if rows is not None]
        #: The order is of the variables' positions, leaves first.
        self.order, self.worst_case = eliminate(self._sizes, map(self._positions, scopes), tables)
        places = count()
        self._bits = [Bits(places) for _ in sizes]
        self.options = lru_cache(maxsize=1024)(self._options)
        self.tree = lru_cache(maxsize=256)(self._tree)
        self._indexer = cache(self._make_indexer)
        self._kept_index = lru_cache(maxsize=1024)(self._make_index)

    def table_index(self, scope: Scope, rows: Rows) -> Index:
        """A table's index. It depends on no domain, so a large one is kept for every problem."""
        if len(rows) < _WORTH_KEEPING:
            return self._indexer(scope).index(rows)
        return self._kept_index(scope, rows)

    def forget_tables(self) -> None:
        """Drop the indexes that are kept."""
        self._kept_index.cache_clear()

    def _positions_of(self, scope: Scope) -> Positions:
        return tuple(map(self.index.__getitem__, scope))

    def _options(self, variable: int, domain: tuple[Hashable, ...]) -> Options:
        bits = [*map(self._bits[variable].of, domain)]
        return [*zip(domain, bits, strict=True)], sum(bits)

    def _make_index(self, scope: Scope, rows: Rows) -> Index:
        return self._indexer(scope).index(rows)

    def _make_indexer(self, scope: Scope) -> Indexer:
        positions = self._positions(scope)
        in_order = sorted(positions, key=self.order.index, reverse=True)
        return Indexer(positions, in_order, self._bits, self._sizes)

    def _tree(
        self,
        predicates: tuple[Scope, ...],
        tables: tuple[Scope, ...],
        costs: tuple[Scope, ...],
        is_open: tuple[bool, ...],
    ) -> Tree:
        """The tree for just these scopes, over the open variables and those that an index needs."""
        in_tables = {variable for scope in tables for variable in self._positions(scope)}
        return make_tree(
            [variable for variable in self.order if is_open[variable] or variable in in_tables],
            [*map(self._positions, predicates)],
            [*map(self._positions, tables)],
            [*map(self._positions, costs)],
        )
