"""Checks a catalog that loads: finds what is odd in it, and proves what each family can do."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import NamedTuple

from configurator.catalog.contents import Contents
from configurator.catalog.extras import DISCONTINUED, open_rows
from configurator.catalog.schema import HOUSE_FILE
from configurator.check import rows, unread
from configurator.check.proof import Prover, known_answer_failures
from configurator.check.remarks import Proof, Remark
from configurator.errors import InputError
from configurator.rulebook.book import Rulebook
from configurator.rulebook.model import Family
from configurator.selection.problem import plan_for
from configurator.selection.request import check_partial

#: A family is too wide if the solver may need more branches. Ours need under a tenth of this.
_MOST_BRANCHES = 100_000
_ERRATUM_KEYS = ("family", "dn", "flange", "part_code")


class Checked(NamedTuple):
    """The result of checking a catalog."""

    remarks: list[Remark]
    proofs: list[Proof]


def lint(book: Rulebook, families: Collection[str] | None = None) -> Checked:
    """Check a catalog. If `families` is given, the slow proof is run only for those."""
    contents = book.contents
    remarks = [
        *rows.bad_rows(contents),
        *rows.parts_out_of_range(contents),
        *_bad_house_settings(book),
    ]
    remarks += [*unread.unoffered_parts(book), *unread.unread_rules(book)]
    proofs = []
    for family in book.families.values():
        remarks += rows.missing_figures(family, contents)
        remarks += [*rows.impossible_figures(family, contents), *_rules_without_source(family)]
        too_wide = list(_too_wide(family))
        remarks += [*rows.unnamed_valves(family, contents), *too_wide]
        remarks += unread.unenforced_limits(family, contents)
        if (families is None or family.code in families) and not too_wide:
            found, proof = _prove(book, _without_commercial_rules(family))
            remarks += found
            proofs.append(proof)
    distinct = {remark.message: remark for remark in remarks}.values()
    remarks = [
        each._replace(known=each.known or _find_erratum(contents, each)) for each in distinct
    ]
    if families is not None:
        remarks = [r for r in remarks if not r.known or r.about.get("family") in families]
    return Checked(remarks, proofs)


def _prove(book: Rulebook, family: Family) -> tuple[list[Remark], Proof]:
    """Try duties and known answers on one family, and return the remarks and the proof."""
    prover = Prover(book, family)
    remarks = [*prover.remarks(), *rows.gaps(family, book.contents)]
    if prover.first_valid is None:
        return remarks, Proof(family.code, None, 0, 0)
    duty, problem = prover.first_valid
    remarks += unread.unread_rows(book, family, problem.values)
    passed = 0
    for row in open_rows(book.contents, family.code, "known_answers"):
        start = f"Known answer {row['position']} of {family.code} ({row['source_ref']})"
        failed = list(known_answer_failures(book, family, row))
        remarks += (Remark("known-answer", f"{start}: {each}", row) for each in failed)
        passed += not failed
    chosen = prover.chosen & prover.own_parts().keys()
    return remarks, Proof(family.code, duty, len(chosen), passed)


def _without_commercial_rules(family: Family) -> Family:
    """Return a family that refuses nothing as discontinued or by a house rule: that is no fault."""
    house = f"rules/{HOUSE_FILE}"
    kept = tuple(r for r in family.rules if r.id != DISCONTINUED and not r.place.startswith(house))
    return family if kept == family.rules else replace(family, rules=kept)


def _find_erratum(contents: Contents, remark: Remark) -> str | None:
    """Return the code of the erratum that covers a remark, or None."""
    for row in contents.where("errata", finding=remark.check):
        if all(row[key] in (None, remark.about.get(key)) for key in _ERRATUM_KEYS):
            return str(row["code"])
    return None


def _bad_house_settings(book: Rulebook) -> Iterator[Remark]:
    """Yield a remark if the house's defaults or pins would make every duty be refused."""
    try:
        check_partial(book, book.house)
    except InputError as error:
        yield Remark("house", f"rules/{HOUSE_FILE}: {error}".replace("`", ""))


def _rules_without_source(family: Family) -> Iterator[Remark]:
    for rule in family.rules:
        if not rule.source.text.strip():
            yield Remark("no-source", f"{rule.place} has an empty source.")


def _too_wide(family: Family) -> Iterator[Remark]:
    """Yield a remark if a family's rules tie too many slots together to be solved quickly."""
    try:
        if plan_for(family).layout().worst_case <= _MOST_BRANCHES:
            return
    except InputError:
        pass
    widest = sorted(family.rules, key=lambda rule: -len(rule.test.scope))[:3]
    named = "; ".join(f"{rule.place} ({len(rule.test.scope)} slots)" for rule in widest)
    message = f"The rules of {family.code} are too wide to solve quickly. The widest: {named}."
    yield Remark("too-wide", message, {"family": family.code})
