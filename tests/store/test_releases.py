"""What earlier releases stored comes through the upgrade whole."""

import os
import shutil
import stat
from hashlib import sha256
from pathlib import Path

import pytest
import sqlalchemy as sa

from configurator import DatabaseError, Duty, open_catalog
from configurator.store.tables import metadata
from configurator.version import VERSION
from tests.store.killing import kill_at
from tests.store.released import RELEASES, VIEWS, assert_kept, client, restore, rows_of, run
from tests.support import DISTRICT, DISTRICT_DUTY, start

OWN_WORK = ("saved_configurations", "saved_lines", "prices", "sessions", *VIEWS[1:])
OWN_DUTY = "--inlet 2..5bar --outlet 300mbar --flow 200Sm3/h --family acme-r1"


def backups():
    return list(Path().glob("*.bak"))


def assert_products_kept(before, after, shipped):
    """Assert that prices are unchanged, and that other cells changed only to shipped values."""
    after, shipped = ({row["part_code"]: row for row in rows} for rows in (after, shipped))
    for old in before:
        new, ours = after[old["part_code"]], shipped.get(old["part_code"], old)
        assert new["price"] == old["price"]
        assert new["currency"] == old["currency"]
        assert [name for name in old if new[name] not in (old[name], ours[name])] == []


@pytest.mark.parametrize("release", RELEASES)
def test_a_released_database_comes_through_whole(cli, empty_db, release):
    restore(empty_db, release)
    run(empty_db, "CREATE VIEW our_report AS SELECT tag, price FROM sales_configurations")
    before = {name: rows_of(empty_db, name) for name in (*OWN_WORK, "our_report", VIEWS[0])}
    assert len(before["sales_configurations"]) == 4

    assert cli("db upgrade --format json").json["conflicts"] == []

    products = before.pop("sales_products")
    assert_products_kept(products, rows_of(empty_db, VIEWS[0]), rows_of("test.sqlite", VIEWS[0]))
    for name, rows in before.items():
        assert_kept(rows, rows_of(empty_db, name))
    assert run(empty_db, "SELECT set_max_barg FROM pilots WHERE code = '301/TR'") == [(1.9,)]
    edited = "SELECT price, weight_kg FROM sales_products WHERE part_code = 'APERVAL-DN50-PN16'"
    assert run(empty_db, edited) == [(1234.5, 33.5)]
    status = cli("db status --format json").json
    assert status["catalog_release"] == VERSION
    assert status["up_to_date"] is True
    assert status["own_edits"] == 14 + 2  # the product line's rows, and the two edits
    saved = cli("saved show PRS-01 --format json").json
    (then,) = (row for row in before["sales_configurations"] if row["revision"] == 2)
    assert saved["configuration"]["capacity_sm3h"] == pytest.approx(then["capacity_sm3h"])
    assert cli("saved check").code in (0, 1)  # corrected rules may refuse what was valid
    assert cli("datasheet PRS-01 -o sheet.html --lang it").code == 0
    assert cli(f"select {OWN_DUTY}").code == 0
    assert cli("configure --resume half-done", typed="accept\n\n\n").code == 0
    assert cli("saved show half-done --format json").json["configuration"]["choices"]["dn"] == "80"


@pytest.mark.parametrize("release", [each for each in RELEASES if each != "1.0.0"])
def test_released_stations_and_users_come_through(cli, empty_db, release):
    restore(empty_db, release)
    # A token is stored as these releases stored it: as its SHA-256, in hex.
    digest = sha256(b"an old token").hexdigest()
    run(empty_db, f"INSERT INTO credentials VALUES ('{digest}', 'sales', 'token', NULL)")
    before = {name: rows_of(empty_db, name) for name in ("sales_stations", "sales_station_lines")}
    assert cli("db upgrade").code == 0
    for name, rows in before.items():
        assert_kept(rows, rows_of(empty_db, name))
    (line,) = cli("quote North -o offer.html --format json").json["lines"]
    assert line["tag"] == "RS-1"
    assert line["quantity"] == 2
    assert open_catalog(empty_db).users.log_in("sales", "a long password", "127.0.0.1")
    assert open_catalog(empty_db).users.access(token="an old token").user.name == "sales"


def test_the_roles_of_the_first_release_keep_their_access(cli, server, role):
    url = restore(server.new_database(filled=False))
    crm, reader = role(url, "crm"), role(url, "engineer_read")
    engineer, buyer = role(url, "engineer"), role(url, "crm", "INSERT ON prices")
    for line in (f"select {DISTRICT}", "saved list", "db status", "configure --list"):
        result = cli(f"{line} --db {reader}")
        assert result.code == 2
        assert "configurator db upgrade" in result.err

    assert cli(f"db upgrade --db {url}").code == 0

    for view in VIEWS:
        assert_kept(rows_of(url, view), rows_of(crm, view))
    for name, table in metadata.tables.items():
        may_read = f"SELECT has_table_privilege('{name}', 'SELECT')"
        assert run(reader, may_read) == [(not table.info.get("private"),)], name
        assert run(crm, may_read) == [(False,)], name
    assert cli(f"select {DISTRICT} --db {reader}").code == 0
    assert "lacks a right" in cli(f"select {DISTRICT} --save y --db {reader}").err
    assert "revision 3" in cli(f"select {DISTRICT} --save PRS-01 --db {engineer}").err
    assert cli(f"configure --resume half-done --db {engineer}", typed="accept\n\n\n").code == 0
    run(buyer, "INSERT INTO prices VALUES ('APERVAL-DN80-PN16', 1, 'EUR')")

    Path("t.csv").write_text("Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h]\nA,4,22,250\n")
    Path("p.csv").write_text("code,price\nDIVAL-600-LA,1 EUR\n")
    for line in ("batch t.csv --project P", "projects item P A --price 1EUR", "quote P --issue"):
        assert cli(f"{line} --db {engineer}").code == 0
    assert run(engineer, "SELECT has_table_privilege('offers', 'DELETE')") == [(False,)]
    assert "GRANT UPDATE ON saved_configurations" in cli(f"projects rename P Q --db {engineer}").err
    assert "GRANT INSERT, DELETE ON prices" in cli(f"prices import p.csv --db {engineer}").err


def test_an_older_file_upgrades_itself_once_however_many_processes_try(cli, old_file):
    old_file.chmod(0o640)
    lines = rows_of(old_file, "saved_lines")
    running = [start("saved", "list", "--format=csv") for _ in range(3)]
    outputs, notices = zip(*(process.communicate() for process in running), strict=True)
    assert [process.returncode for process in running] == [0] * 3
    assert len(set(outputs)) == 1
    (backup,) = backups()
    assert "".join(notices).count("Upgraded the database") == 1
    assert backup.name in "".join(notices)
    assert stat.S_IMODE(backup.stat().st_mode) == 0o640
    assert run(backup, "SELECT version_num FROM alembic_version") == [("0001",)]
    assert rows_of(backup, "saved_lines") == lines


def test_the_backup_of_a_file_in_wal_mode_has_what_is_still_in_the_log(old_file, caplog):
    with client(old_file) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("UPDATE prices SET amount = 7")
        open_catalog(old_file)
    assert "Upgraded the database" in caplog.text
    assert run(backups()[0], "SELECT DISTINCT amount FROM prices") == [(7,)]


def test_an_older_catalog_under_the_same_schema_is_upgraded_too(cli, db):
    run(db, """UPDATE shipped_catalog SET "release" = '1.0.9'""")
    result = cli("saved list")
    if "://" in db:
        assert result.code == 2
        assert "configurator db upgrade" in result.err
        cli("db upgrade")
    else:
        assert result.code == 0
        assert "Upgraded the database" in result.err
    assert cli("saved list").err == ""


def test_an_older_file_that_is_read_only_is_left_alone_with_the_way_out(cli, old_file, monkeypatch):
    old_file.chmod(0o444)
    if os.access(old_file, os.W_OK):  # root may write to anything
        monkeypatch.setattr(os, "access", lambda path, mode: path != old_file)
    result = cli(f"select {DISTRICT}")
    assert result.code == 2
    assert backups() == []
    assert "read-only" in result.err
    assert "name the copy with --db" in result.err


def test_an_open_catalog_upgrades_an_older_file_that_is_put_in_its_place(old_file):
    catalog = open_catalog("test.sqlite")
    catalog.select(Duty(**DISTRICT_DUTY))
    old_file.replace("test.sqlite")
    assert catalog.saved.show("PRS-01").revision == 2
    Path("test.sqlite").unlink()
    with pytest.raises(DatabaseError, match="no longer there"):
        catalog.select(Duty(**DISTRICT_DUTY))


def test_an_upgrade_that_is_killed_before_it_commits_leaves_the_old_state(old_db):
    before = {name: rows_of(old_db, name) for name in (*OWN_WORK, "shipped_catalog")}
    kill_at("COMMIT", "db", "upgrade")
    assert run(old_db, "SELECT version_num FROM alembic_version") == [("0001",)]
    assert {name: rows_of(old_db, name) for name in before} == before


def test_the_files_hold_the_old_state_at_every_statement_of_an_upgrade(cli, old_file):
    """A kill leaves the files as they are at that moment, so each state of them is tried."""
    original, states = old_file.read_bytes(), set()

    def look(connection, cursor, *_):
        # With a small cache, changes reach the file long before the commit.
        cursor.connection.execute("PRAGMA cache_size = 10")
        files = [path for path in (old_file, Path(f"{old_file}-journal")) if path.exists()]
        state = tuple((path.stat().st_size, path.stat().st_mtime_ns) for path in files)
        if state not in states:
            states.add(state)
            for path in files:
                shutil.copy(path, path.name.replace("old", "killed"))
            run("killed.sqlite", "SELECT count(*) FROM sqlite_master")  # rolls the journal back
            killed = Path("killed.sqlite").read_bytes()
            Path("killed.sqlite-journal").unlink(missing_ok=True)
            assert killed == original

    sa.event.listen(sa.Engine, "before_cursor_execute", look)
    try:
        assert cli("db upgrade").code == 0
    finally:
        sa.event.remove(sa.Engine, "before_cursor_execute", look)
    assert len(states) > 5


def test_saved_check_names_work_that_a_correction_makes_invalid(cli):
    """Release 1.1.0 sized a heated line with the cold gas, and so accepted 58,000 Sm³/h here."""
    duty = "--inlet 70bar --outlet 40bar --temperature 5C --family aperflux-101 --with dn=50"
    cli(f"select {duty} --flow 57000Sm3/h --with slam_shut=none --save PRS-9")
    change = "UPDATE saved_configurations SET snapshot = replace(snapshot, '57000', '58000')"
    run("test.sqlite", change)
    result = cli("saved check")
    assert result.code == 1
    assert "PRS-9" in result.out
    assert "57173" in result.out
