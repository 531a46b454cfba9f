"""A folder adds to what lines share, and replaces it only when that is asked for."""

import pytest

from configurator import InputError
from configurator.check.lint import lint
from configurator.rulebook.book import load_rulebook
from tests.catalog.folders import book_with, contents_with, copied
from tests.support import DISTRICT_DUTY, ROOT, select


def with_file(root, name, text):
    (root / "rules" / name).parent.mkdir(parents=True, exist_ok=True)
    (root / "rules" / name).write_text(text, "utf-8")
    return root


def test_slot_labels_are_added_and_every_code_stays(book, tmp_path):
    first = with_file(copied("acme", tmp_path), "slots.toml", 'paint = { label = "Paint" }')
    with_file(first, "acme-r1.toml", '[slot]\npaint = { values = ["red"] }')
    second = with_file(tmp_path / "more", "slots.toml", 'dn = { label = "Diameter" }')
    after = load_rulebook(contents_with(first, second))
    assert after.labels["paint"] == "Paint"
    assert after.labels["dn"] == "Diameter"
    duty = DISTRICT_DUTY | {"families": "aperval"}
    assert select(after, **duty).best.code == select(book, **duty).best.code


def test_a_line_cannot_replace_a_shared_file_unasked(book, tmp_path):
    text = book.contents["rule_files"]["common/regulator.toml",]["text"].replace("= 150", "= 900")
    root = with_file(copied("acme", tmp_path), "common/regulator.toml", text)
    with pytest.raises(InputError, match="import with `replace`"):
        contents_with(root)
    assert contents_with(root, replace=True)["rule_files"]["common/regulator.toml",]["text"] == text
    alone = with_file(tmp_path / "alone", "common/regulator.toml", text)
    assert contents_with(alone)["rule_files"]["common/regulator.toml",]["text"] == text


def test_a_short_file_does_not_take_the_place_of_a_shared_one(tmp_path):
    with pytest.raises(InputError, match="would replace rules/common/safety"):
        contents_with(with_file(tmp_path, "common/safety.toml", "[values]\nmine = 1"))


def test_a_house_file_is_taken_in_and_changed_by_itself_and_is_checked(tmp_path):
    first = with_file(tmp_path / "a", "house.toml", '[defaults]\nupso = "auto"')
    second = with_file(tmp_path / "b", "house.toml", '[pins]\nflange = "PN17"')
    remarks = lint(book_with(first, second), []).remarks
    assert [(remark.check, "PN17" in remark.message) for remark in remarks] == [("house", True)]


def test_the_shared_rules_name_no_product(book):
    names = {word for code in book.families for word in code.split("-") if len(word) > 4}
    for path in [*(ROOT / "rules/common").iterdir(), *(ROOT / "rules/forms").iterdir()]:
        text = path.read_text("utf-8").lower()
        assert not [name for name in {*names, "vs-fl"} if name in text], path
