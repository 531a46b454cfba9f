"""What several test modules build on."""

import subprocess
import sys
from functools import cache
from pathlib import Path

from hypothesis import strategies as st

from configurator import Duty, Selection
from configurator.catalog.contents import Contents
from configurator.catalog.folders import shipped_contents
from configurator.rulebook.book import load_rulebook
from configurator.selection.request import make_request
from configurator.store.connection import Database

ROOT = Path(__file__).parent.parent
DISTRICT = "--inlet 2..5bar --outlet 300mbar --flow 1500Sm3/h"
DISTRICT_DUTY = {"inlet": "2..5bar", "outlet": "300mbar", "flow": "1500Sm3/h"}
COMMAND = [sys.executable, "-m", "configurator"]


@cache
def shipped_book():
    return load_rulebook(shipped_contents())


def select(book, **duty):
    return Selection(make_request(book, Duty(**duty)), {})


def edited(contents, table, key, values):
    """A catalog with one row changed or added; with `values` None, removed."""
    rows = dict(contents[table])
    if values is None:
        del rows[tuple(key)]
    else:
        rows[tuple(key)] = {**rows.get(tuple(key), {}), **values}
    return Contents(
        {name: (rows if name == table else contents[name]).values() for name in contents}
    )


def with_rules(text, file="aperval.toml"):
    """The shipped catalog with this text at the end of one rule file."""
    contents = shipped_book().contents
    whole = f"{contents['rule_files'][file,]['text']}\n{text}"
    return edited(contents, "rule_files", [file], {"text": whole})


def sql(address, statement):
    with Database(address).writing() as connection:
        result = connection.exec_driver_sql(
            statement.replace("%", "%%") if "://" in address else statement
        )
        return [tuple(row) for row in result] if result.returns_rows else None


def start(*arguments):
    return subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    )


@st.composite
def duties(draw, devices=("regulator", "regulator", "regulator", "slam-shut", "relief")):
    """Duties over the whole range of the catalog, and somewhat past it."""
    pick = lambda *values: draw(st.sampled_from(values))  # noqa: E731
    outlet = pick(0.008, 0.022, 0.1, 0.32, 0.6, 1, 2.5, 4, 8, 19, 35, 60, 97)
    duty = {
        "device": pick(*devices),
        "flow": f"{pick(20, 300, 1500, 9000, 60000, 700000)}Sm3/h",
        "temperature": pick(None, None, "-15..40C", "-30..10C"),
        "strict": pick(False, False, False, True),
    }
    if duty["device"] == "relief":
        return duty | {"relief_set": f"{outlet}bar"}
    lowest = outlet + pick(0.2, 0.5, 1.2, 3, 12)
    duty |= {"inlet": f"{lowest:g}..{lowest * pick(1, 1.5, 3):g}bar", "outlet": f"{outlet}bar"}
    duty |= {"upso": pick(None, None, "auto"), "opso": pick(None, None, f"{outlet * 1.3:g}bar")}
    if duty["device"] == "regulator":
        duty["intermediate"] = pick(None, None, None, f"{(lowest + outlet) / 2:g}bar")
    return duty
