"""A finite-domain solver. It knows nothing about gas, SQL or files.

>>> domains = {"frame": ["small", "large"], "wheel": [16, 20, 24]}
>>> fits = Constraint.table(("frame", "wheel"), [("small", 16), ("small", 20), ("large", 24)])
>>> solve(domains, [fits]).count
3
>>> list(ranked(domains, [fits], [Cost(("wheel",), lambda wheel: abs(wheel - 21))]))
[(1, ('small', 20)), (3, ('large', 24)), (5, ('small', 16))]
"""

from configurator.solver.conflict import minimal_conflict
from configurator.solver.layout import Layout
from configurator.solver.model import Constraint, Cost, Domains
from configurator.solver.ranking import ranked
from configurator.solver.search import satisfiable, solve
from configurator.solver.solutions import Solutions

__all__ = [
    "Constraint",
    "Cost",
    "Domains",
    "Layout",
    "Solutions",
    "minimal_conflict",
    "ranked",
    "satisfiable",
    "solve",
]
