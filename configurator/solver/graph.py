"""The node of a solution graph."""

from dataclasses import dataclass
from typing import Any


@dataclass(slots=True, eq=False)
class Node:
    """One variable in one context: any one branch, together with all of that branch's children."""

    variable: int
    branches: list[tuple[Any, list["Node"]]]
    count: int
