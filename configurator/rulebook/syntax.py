"""Parses rule expressions: a small subset of Python's syntax, limited in size and depth."""

import ast
import re
import threading
import warnings
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from configurator.errors import InputError, quoted

NAME = re.compile(r"_?[a-z][a-z0-9_]{0,60}", re.ASCII)
LONGEST = 1000
DEEPEST = 20
_LARGEST_NUMBER = 1e12
#: The filters are global, and two threads that swap them at once would leave ours in place.
_WARNING_FILTERS = threading.Lock()

_ALLOWED = frozenset(
    {ast.BoolOp, ast.And, ast.Or, ast.UnaryOp, ast.Not, ast.USub, ast.IfExp}
    | {ast.BinOp, ast.Add, ast.Sub, ast.Mult, ast.Div}
    | {ast.Compare, ast.Eq, ast.NotEq, ast.Lt, ast.LtE, ast.Gt, ast.GtE, ast.In, ast.NotIn}
    | {ast.Call, ast.Attribute, ast.Name, ast.Constant, ast.List, ast.Tuple, ast.Load}
)


class Parsed(NamedTuple):
    """An expression's syntax tree, and the names that it reads (function names left out)."""

    tree: ast.expr
    names: tuple[str, ...]


@lru_cache(maxsize=4096)
def parse(text: str) -> Parsed:
    """Parse an expression, and raise an error if it is not in the rule language."""
    if len(text) > LONGEST:
        raise InputError(f"an expression is over {LONGEST} characters. Split it into values.")
    try:
        with _WARNING_FILTERS, warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text.replace("\n", " ").strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        reason = getattr(error, "msg", "it is nested too deeply")
        raise InputError(f"{quoted(text)} is not an expression: {reason}.") from None
    names: dict[str, None] = {}
    _check_and_collect_names(tree, 1, names)
    return Parsed(tree, tuple(names))


def _check_and_collect_names(node: ast.AST, depth: int, names: dict[str, None]) -> None:
    if depth > DEEPEST:
        raise InputError(f"an expression is nested over {DEEPEST} deep. Split it into values.")
    if type(node) not in _ALLOWED:
        hint = " Multiply, or use sqrt()." if isinstance(node, ast.Pow) else ""
        what = "**" if hint else ast.unparse(node) or type(node).__name__
        raise InputError(f"{quoted(what)} is not part of the rule language.{hint}")
    children = list(ast.iter_child_nodes(node))
    if isinstance(node, ast.Name):
        names[node.id] = None
        return
    if isinstance(node, ast.Call):
        if not isinstance(children.pop(0), ast.Name):
            raise InputError(f"{quoted(ast.unparse(node))}: only named functions can be called.")
    elif isinstance(node, ast.Constant):
        is_number = isinstance(node.value, int | float) and node.value <= _LARGEST_NUMBER
        if not (is_number or isinstance(node.value, str)):
            what = quoted(ast.unparse(node))
            raise InputError(f"{what} is not a text, True, False or a number up to 1e12.")
    for child in children:
        _check_and_collect_names(child, depth + 1, names)


def names_reached(values: Mapping[str, str], *starts: str, stop: Collection[str] = ()) -> set[str]:
    """Return `starts` and all names that they depend on. Names in `stop` are not followed."""
    reached, pending = set(starts), list(starts)
    while pending:
        name = pending.pop()
        if name in values and name not in stop:
            with suppress(InputError):  # it is reported, with its place, when it is checked
                new = set(parse(values[name]).names) - reached
                reached |= new
                pending += new
    return reached
