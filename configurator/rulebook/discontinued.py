"""The rules that refuse a line or a part which its maker no longer makes."""

from collections.abc import Iterator

from configurator.catalog.contents import Row
from configurator.catalog.extras import DISCONTINUED, is_discontinued
from configurator.rulebook.model import Slots
from configurator.rulebook.namespace import Namespace
from configurator.rulebook.rule_files import Declaration, Document
from configurator.rulebook.runtime import Parts
from configurator.rulebook.syntax import NAME

#: A value that is a row of these is missing unless that spring is fitted.
_SPRING_RANGES = ("spring_ranges", "switch_springs")


def discontinued_rules(
    family: Row, document: Document, slots: Slots, names: Namespace, parts: Parts
) -> Iterator[Declaration]:
    """Yield a rule for the line, or else for each of its kinds of part that has such rows."""
    if is_discontinued(family):
        yield _rule("family", "True", fixable=False)
        return
    tables = parts.tables_with_discontinued
    if not tables:
        return
    fitted = dict.fromkeys(slots, "True")
    for kind, key in (("body", "body"), ("item", "part")):
        for _, data in document.lists[kind]:
            if NAME.fullmatch(data[key]) and data[key] not in slots:
                when = data.get("when", "True")
                fitted[data[key]] = f"({when}) or {fitted.get(data[key], 'False')}"
    fitted |= {n: "True" for n in document.values if names.name(n).type.table in _SPRING_RANGES}
    for name, when in fitted.items():
        if names.name(name).type.table in tables:
            yield _rule(name, when)


def _rule(part: str, when: str, fixable: bool = True) -> Declaration:
    rule = {
        "id": DISCONTINUED,
        "when": when,
        "require": f"not known({part}.discontinued_name)",
        "message": f"{{{part}.discontinued_name}} is discontinued.",
        "source": f"{{{part}.citation}}",
        "fixable": fixable,
    }
    return Declaration("The column discontinued", rule)
