"""Finds data and rules that nothing reads, and which therefore have no effect."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches
from itertools import islice, product

from configurator.catalog.contents import Contents, Row, describe_row
from configurator.catalog.extras import OWN, extras_of, is_limit
from configurator.catalog.schema import TABLES
from configurator.check.remarks import Remark
from configurator.errors import suggestion
from configurator.files import shipped
from configurator.rulebook.book import OTHERS, RANKING_FILE, Rulebook
from configurator.rulebook.families import RESULTS
from configurator.rulebook.model import Family
from configurator.rulebook.rule_files import Library
from configurator.rulebook.runtime import Values
from configurator.rulebook.terms import Term

_PART_TABLES = ("pilots", "heads", "accelerators", "pressure_switches", "accessories", "line_parts")
#: The tables whose rows the rules look up, each with a hint for a row that is never found.
_LOOKED_UP = {
    "flow_coefficients": "Its size, head and trim must be ones that the line has; a trim is a "
    "row of line_parts, spelt the same.",
    "builds": "Its size and flange must be those of a body, and a build other than bare needs a "
    "rule that names it.",
    "head_springs": "Its head must be a row of heads.",
}
_MOST_TRIED = 5000
#: These limits are only shown on the datasheet.
_SHOWN = ("accuracy_group_min", "accuracy_group_max")
_WORD = re.compile(r"\w+")


def unoffered_parts(book: Rulebook) -> Iterator[Remark]:
    """Yield a remark for each part that no slot offers, and each spring without a range."""
    contents = book.contents
    slots = (slot for family in book.families.values() for slot in family.slots.values())
    offered = {part.label for slot in slots for part in slot.options}
    for table in _PART_TABLES:
        for key, row in contents[table].items():
            if describe_row(table, key) not in offered:
                slot_names = book.families[row["family"]].slots
                hint = suggestion(row["slot"], slot_names) if "slot" in row else ""
                message = f"No slot offers {describe_row(table, key)}. {hint}".strip()
                yield Remark("never-chosen", message, row)
    for (family, code), row in contents["springs"].items():
        tables = ("spring_ranges", "switch_springs")
        if not any(contents.where(table, family=family, spring=code) for table in tables):
            yield Remark("never-chosen", f"{family} spring {code} has no range.", row)


def unread_rules(book: Rulebook) -> Iterator[Remark]:
    """Yield a remark for each unused rule file or value, and each unknown rule in the ranking."""
    files = {name: row["text"] for (name,), row in book.contents["rule_files"].items()}
    order_codes = (row["order_code"] or "" for row in book.contents["families"].values())
    # A name counts as used wherever it appears, except in a comment or where it is defined.
    bodies = (re.sub(r"(?m)^\s*\w+ *=|^\s*#.*", "", t) for t in (*files.values(), *order_codes))
    used = {word for body in bodies for word in _WORD.findall(body)} | RESULTS.keys()
    library = Library(files)
    yield from (Remark("unknown-name", f"{each} It never applies.") for each in book.misspelt)
    for name in files:
        if (shipped("rules") / name).is_file():
            continue
        if name not in book.files_used:
            if re.search(r"(?m)^\s*[^#\s]", files[name]):  # comments alone mislead nobody
                message = (
                    f"rules/{name} is no family's file, and none includes it. Name it after its "
                    "line's code in families, or delete it."
                )
                yield Remark("unused-file", message)
            continue
        for value in library.toml(name).get("values", {}).keys() - used:
            known = {each for family in book.families.values() for each in family.values} & used
            is_near = get_close_matches(value.lower(), [each.lower() for each in known])
            hint = f" {suggestion(value, sorted(known))}" if is_near else ""
            yield Remark("unread", f"Nothing reads the value {value} of rules/{name}.{hint}")
    ids = {rule.id for family in book.families.values() for rule in family.rules}
    ids |= {name for text in files.values() for name in re.findall(r'id = "(.+)"', text)}
    for family in islice(book.families.values(), 1):  # all families share one ranking
        for name in (name for criterion, _ in family.ranking for name in criterion.warnings):
            if name not in ids and name != OTHERS:
                hint = suggestion(name, sorted(ids))
                yield Remark("unread", f"rules/{RANKING_FILE} names no rule in {name}. {hint}")


def unread_rows(book: Rulebook, family: Family, values: Values) -> Iterator[Remark]:
    """Yield a remark for each row that no rule looks up. `values` are those of a valid duty."""
    contents, parts = book.contents, values.parts

    def unread() -> list[tuple[str, tuple[object, ...], Row]]:
        rows = ((t, key, row) for t in _LOOKED_UP for key, row in contents[t].items())
        return [
            (table, key, row)
            for table, key, row in rows
            if row["family"] == family.code and (table, key) not in parts
        ]

    # The family's own rules come first, and those of the others only if rows are left.
    others = (each for each in book.families.values() if each is not family)
    for reader, under in [(family, values), *((each, each.fixed) for each in others)]:
        if not (left := unread()):
            return
        _run_look_ups(reader, under, {table for table, _, _ in left})
    for table, key, row in unread():
        yield Remark(
            "unread", f"Nothing reads {describe_row(table, key)}. {_LOOKED_UP[table]}", row
        )


def _terms(family: Family) -> Iterator[Term]:
    """Yield the expressions in a family's values, rules, bodies, items and factors."""
    yield from family.values.values()
    yield from (rule.test for rule in (*family.structure, *family.rules))
    yield from (term for body in family.bodies for term in (body.body, body.build))
    yield from (term for item in family.items for term in (item.when, item.part))
    yield from (factor.value for factor in family.factors)


def _run_look_ups(family: Family, values: Values, tables: Collection[str]) -> None:
    """Evaluate each term that looks up rows of these tables. `values.parts` records the rows."""
    for term in _terms(family):
        if any(f"v.parts[{table!r}" in term.source for table in tables):
            options = (family.slots[name].options for name in term.scope)
            for parts in islice(product(*options), _MOST_TRIED):
                term.get(values, dict(zip(term.scope, parts, strict=True)))


def unenforced_limits(family: Family, contents: Contents) -> Iterator[Remark]:
    """Yield a remark for each limit in a family's rows that none of its rules reads."""
    read = {name for term in _terms(family) for name in re.findall(r"\.(\w+)", term.source)}
    for name in ("families", "bodies", "pilots", "line_parts", "line_rows"):
        owner = "code" if name == "families" else "family"
        unread: dict[str, Row] = {}
        for row in contents.where(name, **{owner: family.code}):
            filled = [c for c in TABLES[name].names if row[c] is not None and c not in _SHOWN]
            filled += [column for column in extras_of(row) if column.startswith(OWN)]
            unread |= {column: row for column in filled if is_limit(column) and column not in read}
        for column, row in unread.items():
            message = (
                f"No rule of {family.code} reads {column} of {row.get('table_name', name)}, so "
                "that limit is not kept. Use a column of limits, add a rule, or leave it out."
            )
            yield Remark("unread", message, {"family": family.code})
