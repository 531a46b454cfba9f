"""Refusals and their fixes in words."""

import shlex
from collections.abc import Iterator, Sequence

from configurator.display.layout import wrapped
from configurator.duty.phrases import Style
from configurator.explain.difference import Fix
from configurator.explain.rejection import Rejection, nearest_fixes

_NEAREST_FIXES = 3


def refusal_lines(rejected: Sequence[Rejection], style: Style) -> Iterator[str]:
    """The first reason of each family that fails."""
    if rejected:
        yield ""
        yield "Not suitable (`explain` gives every reason):"
        pad = max(len(rejection.family) for rejection in rejected)
        for rejection in rejected:
            yield wrapped(
                style.phrase(rejection.first_reason.phrase), f"  {rejection.family:{pad}}  "
            )


def nearest_lines(rejected: tuple[Rejection, ...]) -> Iterator[str]:
    if nearest := nearest_fixes(rejected, _NEAREST_FIXES):
        yield ""
        yield "Nearest fixes:"
        for fix, families in nearest:
            yield wrapped(f"{fix.message} Then valid: {', '.join(families)}.", "  - ")
            yield from fix_options(fix, "      ")


def fix_options(fix: Fix, indent: str) -> Iterator[str]:
    if fix.set:
        yield indent + " ".join(f"--{name} {shlex.quote(text)}" for name, text in fix.set.items())
