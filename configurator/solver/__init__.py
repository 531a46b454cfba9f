"""A finite-domain solver. It knows nothing about gas, SQL or files.

>>> domains = {"frame": ["small", "large"], "wheel": [16, 20, 24]}
>>> fits = Constraint.table(("frame", "wheel"), [("small", 16), ("small", 20), ("large", 24)])
>>> solutions = solve(domains, [fits], [Cost(("wheel",), lambda wheel: -wheel)])
>>> solutions.count, solutions.best(2)
(3, [('large', 24), ('small', 20)])
"""

from configurator.solver.conflict import minimal_conflict
from configurator.solver.layout import Layout
from configurator.solver.model import Constraint, Cost
from configurator.solver.search import satisfiable, solve
from configurator.solver.solutions import Solutions

__all__ = ["Constraint", "Cost", "Layout", "Solutions", "minimal_conflict", "satisfiable", "solve"]
