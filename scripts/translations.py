"""Finds every text that a document can show, and brings the languages' files up to date.

`make translations` updates all languages; `make translations NEW=de` also starts a new one.
"""

import csv
import re
import sys
import tomllib
from collections.abc import Iterator
from pathlib import Path

from babel.messages import Catalog, Message, pofile
from babel.messages.extract import extract_from_dir

from configurator.catalog.folders import shipped_contents
from configurator.catalog.translations import keeps_placeholders, texts_of
from configurator.duty.phrases import PLACEHOLDER
from configurator.languages import ENGLISH, languages, read_po
from configurator.rulebook.book import Rulebook, load_rulebook
from configurator.rulebook.rule_files import Library
from configurator.rulebook.settings import STATION_TEXTS_FILE

ROOT = Path(__file__).parent.parent
_HEADER = """\
# The fixed texts of documents. `make translations` adds new ones. Keep the obsolete entries (#~):
# users' copies of our older templates still need them.
"""
_SOURCES = {
    "configurator": [("**.py", "python")],
    "templates": [("**.html", "jinja2"), ("**.svg", "jinja2")],
}
_NUMBER = re.compile(r"\d+(\.\d+)?")
_KEYWORDS = {"_": None, "translatable": None}
#: The catalog's columns whose texts stand on a datasheet.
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
_NEVER_CITED = (
    "line_rows",
    "sources",
    "translations",
    "rule_files",
    "gases",
    "vapour_pressures",
    "flanges",
)


def fixed_texts() -> Catalog:
    """Return the fixed texts of the Python source, the templates and notes.toml."""
    catalog = Catalog()
    for folder, methods in _SOURCES.items():
        found = extract_from_dir(ROOT / folder, methods, None, _KEYWORDS, ["Translators:"])
        for _, _, text, comments, _ in found:
            catalog.add(text, auto_comments=comments)
    notes = tomllib.loads((ROOT / "templates/notes.toml").read_text("utf-8"))
    for text in filter(None, notes.values()):
        catalog.add(text)
    return catalog


def catalog_texts(book: Rulebook) -> list[str]:
    """Return each text of the catalog and the rules that can reach a document."""
    texts = {*book.labels.values(), *_seed_texts(book), *_rule_texts(book)}
    return sorted(t for t in texts if t and re.search("[a-z]{3}", PLACEHOLDER.sub("", t)))


def _seed_texts(book: Rulebook) -> Iterator[str | None]:
    contents = book.contents
    for table, columns in _COLUMNS.items():
        yield from (row[column] for row in contents[table].values() for column in columns)
    for table, rows in contents.items():
        shown = (row for row in rows.values() if table != "errata" or row["figure"])
        for row in () if table in _NEVER_CITED else shown:
            yield from (contents.citation(row), contents.title(row))
            yield from (row["source_ref"], row.get("text"))


def _rule_texts(book: Rulebook) -> Iterator[str | None]:
    for family in book.families.values():
        for rule in family.rules:
            yield rule.ladder.text if rule.ladder else None
            if rule.level != "error":
                yield from (rule.message.text, rule.source.text)
        yield from (item.name.text for item in family.items)
    library = Library({name: row["text"] for (name,), row in book.contents["rule_files"].items()})
    for file in library.files:
        for name, value in library.toml(file).get("values", {}).items():
            if isinstance(value, list):
                yield from (case["text"] for case in value)
            elif name.endswith(("_source", "_text")):
                yield from re.findall("'([^']+)'", value)
    for title, table in library.toml(STATION_TEXTS_FILE).items():
        yield from table.values() if title != "refusals" else ()
    yield from (category.name for category in book.station_rules.ped.categories)


def po_file(lang: str) -> Path:
    """Return the file of a language's fixed texts."""
    return ROOT / "templates" / "translations" / f"{lang}.po"


def missing_fixed_texts(lang: str, wanted: Catalog) -> list[str]:
    """Return the fixed texts that a language lacks, or whose {names} it has changed."""
    found = read_po(po_file(lang))
    texts = (str(message.id) for message in wanted if message.id)
    return [t for t in texts if t not in found or not keeps_placeholders(t, found[t])]


def missing_catalog_texts(lang: str, book: Rulebook) -> list[str]:
    """Return the texts of the catalog and the rules that would stay English in a language."""
    rows = book.contents["translations"]
    known = {english for (english,), row in rows.items() if lang in texts_of(row)}
    known |= read_po(po_file(lang)).keys()

    def is_known(text: str) -> bool:
        return text in known or _NUMBER.sub("#", text) in known

    return [
        text
        for text in catalog_texts(book)
        if not is_known(text) and not all(map(is_known, re.split(", |; ", text)))
    ]


def update_po(lang: str, wanted: Catalog) -> None:
    """Add the new texts to a language's .po file. Those no longer used stay, as obsolete."""
    path = po_file(lang)
    known = read_po(path)
    catalog = Catalog(charset="utf-8")
    for message in wanted:
        if message.id:
            text = known.pop(str(message.id), "")
            catalog.add(message.id, text, auto_comments=message.auto_comments).flags.clear()
    for english, text in known.items():
        catalog.obsolete[english] = Message(english, text)
        catalog.obsolete[english].flags.clear()
    with path.open("wb") as file:
        file.write(
            f'{_HEADER}msgid ""\nmsgstr "Content-Type: text/plain; charset=utf-8\\n"\n\n'.encode()
        )
        pofile.write_po(file, catalog, width=0, omit_header=True, sort_output=True)


def start_seed_file(lang: str, texts: list[str]) -> Path:
    """Write the file for a new language's catalog texts, with an empty cell for each."""
    path = ROOT / "seeds" / lang / "translations.csv"
    path.parent.mkdir(exist_ok=True)
    with path.open("x", encoding="utf-8", newline="") as file:
        rows = [("english", lang), *((text, "") for text in texts)]
        csv.writer(file, lineterminator="\n").writerows(rows)
    return path


def main(new: list[str]) -> None:
    """Update every language, start the new ones, and print what is left to translate."""
    book, wanted = load_rulebook(shipped_contents()), fixed_texts()
    for lang in dict.fromkeys([*languages(), *new]):
        if lang == ENGLISH:
            continue
        is_new = not po_file(lang).exists()
        update_po(lang, wanted)
        if is_new:
            rows = (english for (english,) in book.contents["translations"])
            seeds = start_seed_file(lang, sorted(rows))
            print(f"Fill in {po_file(lang).relative_to(ROOT)} and {seeds.relative_to(ROOT)}.")
            continue
        for text in missing_fixed_texts(lang, wanted):
            print(f"{po_file(lang).relative_to(ROOT)} lacks: {text}")
        for text in missing_catalog_texts(lang, book):
            print(f"translations.csv lacks in {lang}: {text}")


if __name__ == "__main__":
    main(sys.argv[1:])
