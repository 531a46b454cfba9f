"""The check of a catalog that loads: what is odd in it, and what it can be shown to do."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from configurator.catalog.contents import Contents
from configurator.catalog.extras import open_rows
from configurator.check import rows, unread
from configurator.check.proof import Prover, failures
from configurator.check.remarks import Proof, Remark
from configurator.check.rows import gaps, impossible_figures
from configurator.errors import InputError
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family
from configurator.rulebook.rule_files import HOUSE_FILE
from configurator.selection.problem import plan_for
from configurator.selection.request import check_partial

#: The shipped families need under a tenth of this many branches in the worst case.
WIDE = 100_000
_ERRATUM_KEYS = ("family", "dn", "flange", "part_code")


class Checked(NamedTuple):
    remarks: list[Remark]
    proofs: list[Proof]


def lint(book: Rulebook, families: Collection[str] | None = None) -> Checked:
    """Check the catalog. Only the named families, if any are, are put to the slower proof."""
    contents = book.contents
    remarks = [*rows.bad_rows(contents), *rows.ranges_outside(contents), *_house(book)]
    remarks += [*unread.unoffered_parts(book), *unread.unread_rules(book)]
    proofs = []
    for family in book.families.values():
        remarks += rows.lacking_figures(family, contents)
        remarks += [*impossible_figures(family, contents), *_uncited(family)]
        remarks += [*rows.unnamed_valves(family, contents), *_width(family)]
        remarks += unread.unenforced_limits(family, contents)
        is_wanted = families is None or family.code in families
        if is_wanted and not any(_width(family)):
            found, proof = _prove(book, _without_house_rules(family))
            remarks += found
            proofs.append(proof)
    distinct = {remark.message: remark for remark in remarks}.values()
    remarks = [each._replace(known=each.known or _erratum(contents, each)) for each in distinct]
    if families is not None:
        remarks = [r for r in remarks if not r.known or r.about.get("family") in families]
    return Checked(remarks, proofs)


def _prove(book: Rulebook, family: Family) -> tuple[list[Remark], Proof]:
    prover = Prover(book, family)
    remarks = [*prover.remarks(), *gaps(family, book.contents)]
    if prover.witness is None:
        return remarks, Proof(family.code, None, 0, 0)
    duty, problem = prover.witness
    remarks += unread.unread_rows(book, family, problem.values)
    given = 0
    for row in open_rows(book.contents, family.code, "known_answers"):
        start = f"Known answer {row['position']} of {family.code} ({row['source_ref']})"
        failed = [Remark("known-answer", f"{start}: {f}", row) for f in failures(book, family, row)]
        remarks += failed
        given += not failed
    return remarks, Proof(family.code, duty, len(prover.chosen & prover.own_parts().keys()), given)


def _without_house_rules(family: Family) -> Family:
    """The family as its maker offers it. What a company rules out is no fault of the catalog."""
    kept = tuple(rule for rule in family.rules if not rule.place.startswith(f"rules/{HOUSE_FILE}"))
    return family if kept == family.rules else replace(family, rules=kept)


def _erratum(contents: Contents, remark: Remark) -> str | None:
    for row in contents.where("errata", finding=remark.check):
        if all(row[key] in (None, remark.about.get(key)) for key in _ERRATUM_KEYS):
            return str(row["code"])
    return None


def _house(book: Rulebook) -> Iterator[Remark]:
    """A default or pin of the house that every duty would be refused for."""
    try:
        check_partial(book, book.house)
    except InputError as error:
        yield Remark("house", f"rules/{HOUSE_FILE}: {error}".replace("`", ""))


def _uncited(family: Family) -> Iterator[Remark]:
    for rule in family.rules:
        if not rule.source.text.strip():
            yield Remark("no-source", f"{rule.place} has an empty source.")


def _width(family: Family) -> Iterator[Remark]:
    try:
        if plan_for(family).layout().worst_case <= WIDE:
            return
    except InputError:
        pass
    widest = sorted(family.rules, key=lambda rule: -len(rule.test.scope))[:3]
    named = "; ".join(f"{rule.place} ({len(rule.test.scope)} slots)" for rule in widest)
    message = f"The rules of {family.code} are too wide to solve quickly. The widest: {named}."
    yield Remark("too-wide", message, {"family": family.code})
