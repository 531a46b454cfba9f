import pytest

from configurator.check.lint import lint
from configurator.rulebook.book import load_rulebook
from tests.catalog.folders import shipped_with_only
from tests.support import edited, with_rules

WIDE = """[[rule]]
id = "wide"
require = "dn > 0 or flange or pilot or spring or monitor_pilot or monitor_spring or opso_spring"
message = "x"
source = "x"
"""


def problems(contents, *families):
    remarks = lint(load_rulebook(contents), families).remarks
    return [(remark.check, remark.message) for remark in remarks if not remark.known]


def test_the_shipped_catalog_has_only_known_errata(book):
    remarks, proofs = lint(book)
    assert [proof.family for proof in proofs if proof.duty and proof.parts] == list(book.families)
    assert all(remark.known for remark in remarks)
    expected = {row["code"] for row in book.contents["errata"].values() if row["finding"]}
    assert {remark.known for remark in remarks} == expected


@pytest.mark.parametrize(
    ("table", "key", "values", "check", "words"),
    [
        ("pilots", ["aperval", "301"], {"set_min_barg": 0.2}, "reversed-range", "set_min_barg"),
        ("pilots", ["aperval", "301"], {"set_max_barg": 0.05}, "gap", "from 50 mbar to 100 mbar"),
        ("pilots", ["vs-fl", "PRX/182"], {"set_max_barg": 20.0}, "gap", "from 20 bar to 30 bar"),
        ("spring_ranges", ["alphard-ftc", "CU80 AP", "296"], None, "gap", "from 48 bar to 60 bar"),
        (
            "heads",
            ["dival-600", "280"],
            {"set_min_barg": 5.0, "set_max_barg": 6.0},
            "never-chosen",
            "280",
        ),
        (
            "accessories",
            ["aperval", "filter", "CF14"],
            {"slot": "filtre"},
            "never-chosen",
            "filtre",
        ),
        ("pilots", ["aperval", "301"], {"source_ref": ""}, "no-source", "source_ref"),
        ("flow_coefficients", ["aperval", 65, "none", "standard"], None, "no-cg", "aperval DN 65"),
        ("builds", ["aperval", "SA", 50, "PN16"], {"weight_kg": None}, "no-weight", "DN 50 PN16"),
        (
            "rule_files",
            ["general/x.toml"],
            {"name": "general/x.toml", "text": "[values]\n_twice_ms = '2 * velocty_ms'"},
            "unknown-name",
            "velocty_ms",
        ),
        ("rule_files", ["x.toml"], {"name": "x.toml", "text": "[values]"}, "unused-file", "x.toml"),
        ("translations", ["Head {head}"], {"it": "Testata"}, "translation", "Head"),
    ],
)
def test_it_finds(table, key, values, check, words):
    found = problems(edited(shipped_with_only(key[0]), table, key, values), key[0])
    assert any(name == check and words in message for name, message in found), found


def test_it_finds_a_rule_graph_that_is_too_wide():
    ((check, message),) = problems(with_rules(WIDE, "sirio-ftc.toml"))
    assert check == "too-wide"
    assert "rule wide (7 slots)" in message
