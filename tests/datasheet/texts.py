"""Every text of the shipped catalog and rules that can reach a datasheet."""

import re
import tomllib

from configurator.duty.phrases import PLACEHOLDER
from configurator.selection.configuration import TEMPLATES
from configurator.snapshot.model import LOUD
from tests.support import ROOT

OF_EARLIER_SNAPSHOTS = (
    "EN 12186, not checked against the standard",
    "Pu and Pd in bar absolute, t in °C, d relative to air.",
)
_COLUMNS = {
    "gases": ["name"],
    "grades": ["name"],
    "flange_ratings": ["caveat"],
    "families": ["operation", "fail_mode"],
    "materials": ["part", "material"],
    "approvals": ["approval"],
    "builds": ["figure"],
    "springs": ["colour"],
    "accessories": ["name"],
}
_NEVER_CITED = ("sources", "translations", "rule_files", "gases", "vapour_pressures", "flanges")


def template_texts():
    """The words of the templates and of the quote's workbook."""
    paths = [*(ROOT / "templates").rglob("*.[hs]*"), ROOT / "configurator/quote/workbook.py"]
    source = "".join(
        path.read_text("utf-8") for path in paths if "web" not in path.relative_to(ROOT).parts
    )
    told = tomllib.loads((ROOT / "templates/notes.toml").read_text("utf-8")).values()
    called = re.findall(r"""(?:_|\.text)\((["'])(.+?)\1\)""", source)
    return {LOUD, *filter(None, told), *(text for _, text in called)}


def datasheet_texts(book):
    contents = book.contents
    texts = {*TEMPLATES, *book.labels.values()}
    for table, columns in _COLUMNS.items():
        texts |= {row[column] for row in contents[table].values() for column in columns}
    for table, rows in contents.items():
        shown = (row for row in rows.values() if table != "errata" or row["figure"])
        for row in () if table in _NEVER_CITED else shown:
            texts |= {
                contents.citation(row),
                contents.title(row),
                row["source_ref"],
                row.get("text"),
            }
    for family in book.families.values():
        for rule in family.rules:
            texts.add(rule.ladder and rule.ladder.text)
            if rule.level != "error":
                texts |= {rule.message.text, rule.source.text}
        texts |= {item.name.text for item in family.items}
    for row in contents["rule_files"].values():
        for name, value in tomllib.loads(row["text"]).get("values", {}).items():
            if name.endswith(("_source", "_text")):
                texts.update(re.findall("'([^']+)'", value))
    return sorted(
        text for text in texts if text and re.search("[a-z]{3}", PLACEHOLDER.sub("", text))
    )
