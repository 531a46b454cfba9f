"""A new release's rules and the user's own edits."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from configurator.store.catalog_merge import merge_lines
from tests.store.released import client, run
from tests.support import DISTRICT, edited, shipped_book

FILE = "aperval.toml"
RULE = '\n[[rule]]\nid = "{}"\nrequire = "{}"\nmessage = "No."\nsource = "A test"\n'
OURS, USERS = RULE.format("corrected", "dn != 25"), RULE.format("not-stocked", "dn != 100")


def shipped_text(name):
    return shipped_book().contents["rule_files"][name,]["text"]


def text_of(name=FILE):
    return run("test.sqlite", f"SELECT text FROM rule_files WHERE name = '{name}'")[0][0]


def put(text, name=FILE):
    escaped = text.replace("'", "''")
    run("test.sqlite", f"REPLACE INTO rule_files VALUES ('{name}', '{escaped}')")


@pytest.fixture
def release(cli, book, monkeypatch):
    """Return a function that ships a newer release, with given rule files and one changed head."""

    def ship(texts):
        contents = edited(book.contents, "heads", ["dival-600", "280"], {"set_max_barg": 0.35})
        for name, text in texts.items():
            contents = edited(contents, "rule_files", [name], {"name": name, "text": text})
        for module in ("upgrade", "status"):
            monkeypatch.setattr(f"configurator.store.{module}.shipped_contents", lambda: contents)
        run("test.sqlite", """UPDATE shipped_catalog SET "release" = '1.0.9'""")

    return ship


def status(cli):
    return cli("db status --format json").json


def head():
    return run("test.sqlite", "SELECT set_max_barg FROM heads WHERE code = '280'")[0][0]


def test_our_corrections_join_the_users_own_in_one_file(cli, release):
    text = text_of()
    put(text + USERS)
    put("# Ours alone\n", "house.toml")
    release({FILE: text + OURS})
    assert "corrections to" not in cli("saved list").err
    assert text_of() == text + OURS + USERS
    assert text_of("house.toml") == "# Ours alone\n"
    now = status(cli)
    assert now["conflicts"] == []
    assert now["up_to_date"] is True


def test_a_rule_that_is_kept_out_is_named_until_the_user_takes_it_in(cli, release):
    text, name = text_of(), 'id = "ped-accelerator"'
    own, ours = text.replace(name, 'id = "mine"'), text.replace(name, 'id = "corrected"')
    put(own)
    release({FILE: ours + USERS})
    assert "corrections to: rule corrected" in cli("saved list").err
    assert text_of() == own + USERS
    assert head() == 0.35
    again = cli("db upgrade --format json").json
    assert again["backup"] is None
    assert text_of() == own + USERS
    assert again["conflicts"] == status(cli)["conflicts"] != []
    assert "Conflict: rules/aperval.toml" in cli("db status").out
    put(ours + USERS)
    assert status(cli)["conflicts"] == []


@pytest.mark.parametrize(
    ("name", "edit"),
    [
        ("common/regulator.toml", lambda text: text.replace("_ms = 150", "_ms = 120")),
        ("common/regulator.toml", lambda text: text + USERS),
        ("common/safety.toml", lambda text: text + USERS),
    ],
    ids=range(3),
)
def test_an_edit_to_a_file_of_the_first_release_keeps_no_safety_rule_out(cli, old_file, name, edit):
    ((text,),) = run(old_file, f"SELECT text FROM rule_files WHERE name = '{name}'")
    assert edit(text) != text
    with client(old_file) as connection:
        connection.execute("UPDATE rule_files SET text = ? WHERE name = ?", (edit(text), name))
    frozen = "--inlet 40..85bar --outlet 2bar --flow 3000Sm3/h --temperature 0C --preheat none"
    assert cli(f"select {frozen}").code == 1
    assert cli(f"select {DISTRICT} --code pl --with slam_shut=none --strict").code == 1
    ((now,),) = run(old_file, f"SELECT text FROM rule_files WHERE name = '{name}'")
    assert set(edit(text).splitlines()) - set(text.splitlines()) <= set(now.splitlines())


def test_a_change_that_was_kept_out_arrives_once_the_edit_is_undone(cli, release):
    shipped = head()
    run("test.sqlite", "UPDATE heads SET set_max_barg = 0.3 WHERE code = '280'")
    release({})
    assert "stays your 0.3" in status(cli)["conflicts"][0]
    run("test.sqlite", f"UPDATE heads SET set_max_barg = {shipped} WHERE code = '280'")
    assert status(cli)["up_to_date"] is False
    cli("db upgrade")
    assert head() == 0.35
    assert status(cli)["own_edits"] == 0


def test_our_changes_join_an_edited_file_where_our_other_files_need_them(cli, release):
    shared = "common/regulator.toml"
    put(shipped_text(shared) + USERS, shared)
    release(
        {
            shared: shipped_text(shared).replace("[values]\n", "[values]\nleast_dn = 25\n"),
            FILE: text_of() + RULE.format("corrected", "dn > least_dn"),
        }
    )
    assert status(cli)["conflicts"] == []
    assert text_of(shared).endswith(USERS)
    assert "dn > least_dn" in text_of()


def test_a_catalog_that_would_not_load_is_kept_out_and_said_to_be(cli, release):
    shipped = head()
    put("[values]\nours = 1\n", "common/new.toml")
    release(
        {
            "common/new.toml": "[values]\nleast_dn = 25\n" + USERS.replace("dn != 100", "nothing"),
            FILE: text_of().replace("include = [", 'include = ["common/new.toml", ')
            + RULE.format("corrected", "dn > least_dn"),
        }
    )
    assert "The new catalog is not applied" in cli("saved list").err
    assert cli("saved list").err == ""
    assert head() == shipped
    now = status(cli)
    assert "not applied" in now["conflicts"][-1]
    assert now["up_to_date"] is False


def test_a_rule_of_ours_that_is_removed_later_is_named(cli):
    put(text_of().replace('id = "ped-accelerator"', 'id = "mine"'))
    assert status(cli)["edited_rules"] == ["rules/aperval.toml: rule ped-accelerator"]


@given(st.lists(st.sampled_from(["neither", "we", "user", "both"]), min_size=1, max_size=12))
def test_joining_takes_each_line_from_who_changed_it_and_prefers_the_user(changers):
    def text(marks):
        return "".join(f"{n}{marks.get(who, '')}\nfixed {n}\n" for n, who in enumerate(changers))

    ours, users = {"we": " ours", "both": " ours"}, {"user": " own", "both": " own"}
    assert merge_lines(text({}), text(ours), text(users)) == text(ours | users)
