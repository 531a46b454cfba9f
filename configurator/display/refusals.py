"""Refusals and their fixes in words."""

import shlex
from collections.abc import Iterator, Sequence

from configurator.display.layout import wrapped
from configurator.duty.phrases import Style
from configurator.explain.rejection import Rejection, nearest_fixes
from configurator.explain.trials import Fix

_NEAREST_FIXES = 3
STOPPED_SHORT = "The search for fixes stopped at its limit, so there may be others."


def refusal_lines(rejected: Sequence[Rejection], style: Style) -> Iterator[str]:
    """The first reason of each family that fails, said once for those that share it."""
    by_reason: dict[str, list[str]] = {}
    for rejection in rejected:
        reason = style.phrase(rejection.first_reason.phrase)
        by_reason.setdefault(reason, []).append(rejection.family)
    if rejected:
        yield ""
        yield "Not suitable (`explain` gives every reason):"
    for reason, families in by_reason.items():
        yield wrapped(f"{', '.join(families)}: {reason}", "  ", "    ")


def nearest_lines(rejected: tuple[Rejection, ...]) -> Iterator[str]:
    if nearest := nearest_fixes(rejected, _NEAREST_FIXES):
        yield ""
        yield "Nearest fixes:"
        for fix, families in nearest:
            yield wrapped(f"{fix.message} Then valid: {', '.join(families)}.", "  - ")
            yield from fix_options(fix, "      ")
    if not all(rejection.fixes_complete for rejection in rejected):
        yield wrapped(STOPPED_SHORT, "  ")


def fix_options(fix: Fix, indent: str) -> Iterator[str]:
    """A fix as the options to type, and those to leave out."""
    options = [f"--{name} {shlex.quote(text)}" for name, text in fix.set.items()]
    options += [f"--with {slot}={value}" for slot, value in fix.pin.items()]
    options += [f"(without --with {slot}=…)" for slot in fix.unpin if slot not in fix.pin]
    yield indent + " ".join(options)
