"""Writes a folder of seeds and rules: the whole catalog, or a blank one for a new line."""

import io
import re
import tomllib
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import xlsxwriter

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import as_seed_row, unpacked
from configurator.catalog.folders import READ_ME, WHOLE
from configurator.catalog.schema import TABLES
from configurator.catalog.seed_sheets import seed_columns
from configurator.errors import InputError, quoted
from configurator.files import make_folder, safe_stem, write_file
from configurator.sheets.writing import csv_bytes
from configurator.version import VERSION

_WHOLE_TEXT = f"""\
This folder is a whole catalog: importing it also removes the rows and rules that are not in it.
Delete this file to have the import only add and change.
Written by release {VERSION}.
"""


def write_folder(root: Path, contents: Contents, extra: dict[str, bytes]) -> int:
    """Write a whole catalog and the `extra` files into a new folder. Return the number of files."""
    files = dict(extra)
    for (name,), row in contents["rule_files"].items():
        if not (root / "rules" / name).resolve().is_relative_to((root / "rules").resolve()):
            raise InputError(
                f"The rule file name {quoted(name)} leads out of the folder. Rename it."
            )
        files[f"rules/{name}"] = row["text"].encode()
    files |= _seed_files(contents)
    # Written last, so that an export which stops halfway does not look like a whole catalog.
    files[WHOLE] = _WHOLE_TEXT.encode()
    _write_files(root, files)
    return len(files)


def _write_files(root: Path, files: Mapping[str, bytes]) -> None:
    """Write files into a folder. Raise an error if it exists and is not empty."""
    if root.exists() and (not root.is_dir() or any(root.iterdir())):
        raise InputError(f"{root} is not an empty folder. Name a new one, so that nothing is lost.")
    for name, content in files.items():
        make_folder((root / name).parent)
        write_file(root / name, content)


def _seed_files(contents: Contents) -> Iterator[tuple[str, bytes]]:
    """Yield the name and content of a CSV file for each table and source, open tables too."""
    by_file: dict[str, list[Row]] = {}
    for table in TABLES.keys() - {"rule_files"}:
        for row in contents[table].values():
            source = safe_stem(row.get("source", "common")).lower()
            name = safe_stem(row.get("table_name", table))
            cells = as_seed_row(row) if table == "line_rows" else unpacked(row)
            by_file.setdefault(f"seeds/{source}/{name}.csv", []).append(cells)
    for file, rows in sorted(by_file.items()):
        columns = list(dict.fromkeys(column for row in rows for column in row))
        yield file, csv_bytes([columns, *([row.get(c) for c in columns] for row in rows)])


_CODE = re.compile(r"[a-z0-9]+(-[a-z0-9]+)*")
_LONGEST_CODE = 40
_ADVICE = (
    "Fill in the sheets that your brochure has figures for, and leave the others empty.",
    "On each sheet, row 1 explains the columns, row 2 has their headings, and your rows follow. "
    "* marks what must be filled in.",
    "Type figures as they are printed. Change a heading's ending to the brochure's unit "
    "(inlet_max_psig, weight_lb, gas_min_f), or type the unit in the cell (20 mbar).",
    "Leave a cell empty where nothing is published. Write none where the brochure sets no such "
    "limit. Never write 0 or a guess.",
    "For a figure that has no column, add one that begins with own_, as in own_band_psi. The "
    "datasheet shows it.",
    "Then run: configurator catalog check FOLDER, and: configurator catalog import FOLDER.",
)
_RULES = """\
# The rules of {code}. Most lines need none: the seeds say it all, and this file may stay as it is.
# It must be named after the line's code in families.
# For a condition that no table can hold, take the # from the lines below and change them.

# [[rule]]
# id = "large-body-inlet"
# when = "dn >= 100"
# require = "duty.inlet_max_barg - duty.outlet_barg <= quantity('400 psi')"
# message = "DN {{dn}} takes a differential of at most 400 psi."
# source = "The brochure, page 3"
"""


def line_code(root: Path) -> str:
    """Return the code for a new line, made from its folder's name."""
    code = re.sub(r"[\s_.]+", "-", root.resolve().name.lower())
    if not _CODE.fullmatch(code) or len(code) > _LONGEST_CODE:
        raise InputError(
            f"{quoted(root.name)} cannot be a line's code. Use up to {_LONGEST_CODE} letters from "
            "a to z, digits and hyphens, as in acme-r1."
        )
    return code


def write_blank_line(root: Path, code: str, device: str | None) -> None:
    """Write the folder for a new line: a workbook to fill in, and a rule file of comments."""
    files = {
        "seeds/tables.xlsx": _blank_workbook(code, device),
        f"rules/{code}.toml": _RULES.format(code=code).encode(),
    }
    _write_files(root, files)


def _read_blank(name: str) -> dict[str, dict[str, str]]:
    return tomllib.loads(Path(__file__).with_name(f"{name}.toml").read_text("utf-8"))


def _sheet_explanations(device: str | None) -> dict[str, tuple[str, dict[str, str]]]:
    """Return, for each sheet of the blank workbook, the text on its rows and on each column."""
    general = _read_blank("blank")
    everywhere = general.pop("_everywhere")
    sheets = general if device in (None, "regulator") else _read_blank(f"blank-{device}")
    explained = {}
    for table, texts in sheets.items():
        names = {column.name for column in seed_columns(table)}
        known = everywhere | {name: text for name, text in general.get(table, {}).items() if text}
        columns = [*texts, *(n for n in ("source_ref", "family", "source") if n in names)]
        filled = {name: texts.get(name) or known[name] for name in columns}
        explained[table] = filled.pop("_"), filled
    return explained


def _blank_workbook(code: str, device: str | None) -> bytes:
    stream, sheets = io.BytesIO(), _sheet_explanations(device)
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        _write_read_me(book, {table: about for table, (about, _) in sheets.items()})
        note = book.add_format({"text_wrap": True, "valign": "top", "bg_color": "#EEF3F8"})
        heading = book.add_format({"bold": True, "bg_color": "#16324F", "font_color": "white"})
        # As text, or a spreadsheet would make a date of 1/2 and a fraction of 60 %.
        as_text = book.add_format({"num_format": "@"})
        for table, (_, columns) in sheets.items():
            sheet = book.add_worksheet(table)
            texts = {c.name for c in seed_columns(table) if c.type != "number"} | {
                "dn",
                "trim",
                "overpressure",
            }
            for position, (name, text) in enumerate(columns.items()):
                sheet.set_column(position, position, 24, as_text if name in texts else None)
                sheet.write_string(0, position, text, note)
                sheet.write_string(1, position, name, heading)
            sheet.set_row(0, 105)
            sheet.freeze_panes(2, 0)
            if table in ("sources", "families"):
                sheet.write_string(2, 0, code)
            if device and table == "families":
                sheet.write_string(2, list(columns).index("device"), device)
    return stream.getvalue()


def _write_read_me(book: Any, sheets: dict[str, str]) -> None:
    """Add the sheet that says how to fill in the workbook, and what each other sheet is for."""
    page = book.add_worksheet(READ_ME)
    page.set_column(0, 0, 20, book.add_format({"bold": True, "valign": "top"}))
    page.set_column(1, 1, 110, book.add_format({"text_wrap": True, "valign": "top"}))
    rows = [*((f"{n}.", text) for n, text in enumerate(_ADVICE, 1)), ("", ""), *sheets.items()]
    for number, (first, text) in enumerate(rows):
        page.write_string(number, 0, first)
        page.write_string(number, 1, text)
