"""The docs' examples run, and the docs name everything that a user can type."""

import re
import shlex
import shutil

import pytest
import typer

import configurator
from configurator.catalog.schema import TABLES
from configurator.cli import build_app
from configurator.duty.service import service_keys
from configurator.duty.units import UNITS
from configurator.rulebook.book import load_rulebook
from configurator.rulebook.families import RESULTS
from configurator.rulebook.runtime import SIGNATURES
from configurator.store.opening import open_database
from tests.support import DISTRICT, DISTRICT_DUTY, ROOT, select, sql, with_rules

PATHS = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
PAGES = {path.name: path.read_text("utf-8") for path in PATHS}
DOCS = "\n".join(PAGES.values())


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def commands(command=None, name=""):
    command = command or typer.main.get_command(build_app())
    if not hasattr(command, "commands"):
        return [(name, command)]
    return [
        found for n, c in command.commands.items() for found in commands(c, f"{name} {n}".strip())
    ]


@pytest.fixture
def shell(cli, tmp_path):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")

    def run(line, typed=""):
        result = cli(shlex.join(shlex.split(line)[1:]), typed=typed)
        # An explanation of a duty that fails exits 1.
        assert result.code == ("1.44bar" in line), f"{line}\n{result.err}"
        return result

    return run


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "sh")])
def test_the_examples_run_and_the_transcripts_are_real(shell, page):
    for transcript in blocks(page, "console"):
        command, *shown = transcript.splitlines()
        result = shell(command[2:], "".join(f"{line[2:]}\n" for line in shown if line[:2] == "> "))
        for excerpt in "\n".join(shown).split("..."):
            assert excerpt.strip("\n") in result.out + result.err
    for block in blocks(page, "sh"):
        for line in block.splitlines():
            shell(line)


def test_each_commands_help_has_an_example_that_runs(shell, tmp_path):
    shutil.copy(ROOT / "examples/stations.csv", tmp_path)
    shell(f"configurator select {DISTRICT} --save PRS-01")
    shell(f"configurator select {DISTRICT} --save A --project Issued")
    shell("configurator projects item Issued A --price '1 EUR'")
    number = shell("configurator quote Issued --issue --format json").json["number"]
    in_order = sorted(commands(), key=lambda pair: pair[0].endswith(("delete", "remove")))
    for name, command in in_order:
        examples = re.findall(rf"^\s*(configurator {name}\b.*)", command.help, re.MULTILINE)
        assert examples, name
        for example in examples if name != "serve" else ():  # tests/web starts the server
            example = example.replace("Q2026-0001", number)
            shell(example, "a password\n" if name == "users add" else "")


def test_every_command_and_option_is_documented():
    for name, command in commands():
        assert f"`{name}" in PAGES["commands.md"] or f"## {name}" in PAGES["commands.md"]
        for option in (
            o for p in command.params for o in (*p.opts, *p.secondary_opts) if o[:2] == "--"
        ):
            assert re.search(rf"`{option}(?![\w-])", DOCS), f"{name} {option}"


def test_every_name_that_a_user_meets_is_documented(book):
    warnings = {
        r.id for family in book.families.values() for r in family.rules if r.level == "warning"
    }
    expected = {
        "commands.md": [*book.labels, *select(book, **DISTRICT_DUTY).best.to_json()],
        "rules.md": [*SIGNATURES, *RESULTS, *service_keys()],
        "add-a-product-line.md": TABLES.keys() - {"rule_files"},
        "engineering.md": warnings,
        "python.md": configurator.__all__,
    }
    for page, names in expected.items():
        assert not [name for name in names if not re.search(rf"`{name}[`(]", PAGES[page])], page
    assert not [u for u in UNITS if "(a)" not in u and u.strip("°") not in PAGES["commands.md"]]


def test_the_python_example_runs(cli):
    (example,) = blocks("python.md", "python")
    names = {}
    exec(example, names)
    assert names["selection"].count == 480


def test_the_rule_examples_load_and_work():
    book = load_rulebook(with_rules("\n".join(blocks("rules.md", "toml"))))
    pins = {"material": "ductile-iron", "flange": "ANSI150"}
    refused = select(book, **DISTRICT_DUTY, families="aperval", pins=pins).rejected[0]
    assert refused.first_reason.message == "We do not stock ANSI150 in ductile-iron."
    assert select(book, **DISTRICT_DUTY).best.choices["paint"] == "yellow"
    assert blocks("add-a-product-line.md", "toml") == [
        (ROOT / "examples/acme/rules/acme-r1.toml").read_text()
    ]


def test_the_views_have_the_documented_columns_and_the_queries_run(cli, db):
    cli(f"select {DISTRICT} --save A --project North")
    for view, text in re.findall(
        r"### (sales_\w+)(.*?)(?=###|```)", PAGES["database.md"], re.DOTALL
    ):
        first_cells = "".join(re.findall(r"^\| (`.*?) \|", text, re.MULTILINE))
        with open_database(db).reading() as connection:
            columns = connection.exec_driver_sql(f"SELECT * FROM {view}").keys()
        assert set(columns) == set(re.findall(r"`(\w+)`", first_cells))
    products, parts = blocks("database.md", "sql")[0].strip().split("\n\n")
    assert ("Aperflux 101", 80, "ANSI600", 4200, 51) in sql(db, products)
    assert ("APERVAL-DN65-PN16", 1) in sql(db, parts)


@pytest.mark.parametrize("path", PATHS, ids=lambda path: path.name)
def test_links_lead_somewhere(path):
    for target, anchor in re.findall(r"\]\(([^)#]+)#?([^)]*)\)", PAGES[path.name]):
        assert (path.parent / target).exists(), target
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (path.parent / target).read_text("utf-8"), re.MULTILINE
            )
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
