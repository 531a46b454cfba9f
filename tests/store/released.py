"""Databases as earlier releases made them; releases/make.py says what each holds."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

from configurator.store.connection import Database

DUMPS = Path(__file__).parent / "releases"
RELEASES = sorted({path.name.partition("-")[0] for path in DUMPS.glob("*.gz")})
VIEWS = ("sales_products", "sales_configurations", "sales_configuration_lines")


def client(address):
    """Connect as any other program would. On SQLite, foreign keys are then off."""
    if "://" not in str(address):
        return closing(sqlite3.connect(address, isolation_level=None, check_same_thread=False))
    import psycopg

    return psycopg.connect(address, autocommit=True)


def run(address, *statements):
    """Run the statements as another program would, and return the rows of the last one."""
    with client(address) as connection:
        for statement in statements:
            cursor = connection.execute(statement)
        return cursor.fetchall() if cursor.description else None


def restore(address, release="1.0.0"):
    """Fill an empty database from a release's dump, and return its address."""
    kind = "postgres" if "://" in str(address) else "sqlite"
    script = gzip.decompress((DUMPS / f"{release}-{kind}.sql.gz").read_bytes()).decode()
    with client(address) as connection:
        (connection.execute if kind == "postgres" else connection.executescript)(script)
    return address


def rows_of(address, relation):
    """Return all rows of a table or view, as dicts."""
    with Database(address).reading() as connection:
        found = connection.exec_driver_sql(f"SELECT * FROM {relation}")
        return [dict(row) for row in found.mappings()]


def assert_kept(before, after):
    """Assert that all rows and columns are still there. New columns may follow the old ones."""
    names = list(before[0])
    assert list(after[0])[: len(names)] == names
    assert sorted(repr([row[name] for name in names]) for row in after) == sorted(
        repr(list(row.values())) for row in before
    )
