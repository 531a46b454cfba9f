"""The limit on how many slots a line's rules may tie together."""

import pytest

from configurator import InputError
from tests.catalog.folders import book_with, copied, problems
from tests.support import select

SLOTS = [f"part_{letter}" for letter in "abcdef"]
VALUES = range(1, 21)
PARTS = "slot,code,source_ref\n" + "".join(f"{s},{v},x\n" for s in SLOTS for v in VALUES)
RULE = '[[rule]]\nid = "fit"\nmessage = "They do not fit."\nsource = "x"\n'


def test_a_rule_over_too_many_slots_is_refused_and_the_check_names_it(cli, tmp_path):
    require = " or ".join(f"{slot} == '1'" for slot in SLOTS)
    root = copied("vela", tmp_path, line_parts=PARTS, rules=f'{RULE}require = "{require}"')
    refused = cli("catalog import", root)
    assert refused.code == 2
    assert "tie too many slots" in refused.err
    assert "vela" not in cli("catalog list").out
    (problem,) = cli("catalog check --format json", root).json["problems"]
    assert problem["check"] == "too-wide"
    assert "rule fit (6 slots)" in problem["message"]


def test_a_table_rule_counts_by_its_rows_and_not_by_its_slots(tmp_path):
    allow = [[str(value)] * len(SLOTS) for value in VALUES]
    rules = f"{RULE}slots = {SLOTS}\nallow = {allow}"
    book = book_with(copied("vela", tmp_path, line_parts=PARTS, rules=rules))
    assert problems(book) == []
    assert select(book, inlet="10bar", outlet="2bar", flow="900Sm3/h").count == len(VALUES)


def test_a_table_rule_that_allows_too_much_is_refused(tmp_path):
    rules = f"{RULE}slots = {SLOTS}\nallow = {[['*'] * len(SLOTS)]}"
    with pytest.raises(InputError, match="allows over 100,000 combinations"):
        book_with(copied("vela", tmp_path, line_parts=PARTS, rules=rules))


def test_a_capacity_table_counts_by_its_rows_too(tmp_path):
    table = f"{','.join(SLOTS)},flow_scfh at 2 psig,flow_scfh at 9 psig,density,source_ref\n"
    table += "".join(f"{f'{v},' * len(SLOTS)}{v * 100},{v * 200},0.61,x\n" for v in VALUES)
    files = {"line_parts": PARTS, "capacities": table, "limits": None, "known_answers": None}
    book = book_with(copied("borealis-40", tmp_path, **files))
    assert problems(book) == []
    assert select(book, inlet="2psig", outlet="7inH2O", flow="1550SCFH").count == 5
