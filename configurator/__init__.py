"""Selects gas pressure regulators, slam-shut valves and relief valves across makers.

The names here are the whole public interface; see docs/python.md. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from configurator.api import (
        Catalog,
        Configuration,
        Duty,
        Finding,
        Fix,
        InputError,
        Item,
        Rejection,
        Selection,
        open_catalog,
    )

__all__ = [
    "Catalog",
    "Configuration",
    "Duty",
    "Finding",
    "Fix",
    "InputError",
    "Item",
    "Rejection",
    "Selection",
    "open_catalog",
]


def __getattr__(name: str) -> object:
    """Loaded at first use, so that the command line can tune the interpreter before that."""
    if name not in __all__:
        raise AttributeError(f"module 'configurator' has no attribute {name!r}")
    return getattr(import_module("configurator.api"), name)
