"""Creates the triggers that record each change of the catalog or prices; see marker.py."""

from collections.abc import Iterator
from secrets import token_hex

import sqlalchemy as sa

from configurator.store.marker import SQLITE_EVENTS, TRIGGER, WATCHED
from configurator.store.tables import change_marks

#: It runs with its owner's rights, so that a role which may edit a table needs none on the marks.
_POSTGRES_FUNCTION = """
    CREATE OR REPLACE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql
    SECURITY DEFINER SET search_path = pg_catalog, pg_temp AS $$
    BEGIN
        UPDATE {schema}.change_marks SET token = md5(random()::text || clock_timestamp()::text)
        WHERE subject = TG_ARGV[0];
        RETURN NULL;
    END $$
"""
_POSTGRES_SCHEMA_AND_OWNER = """
    SELECT relnamespace::regnamespace::text, relowner::regrole::text
    FROM pg_class WHERE oid = 'change_marks'::regclass
"""


def install_triggers(connection: sa.Connection) -> None:
    """Create the triggers that record changes of the catalog and prices, and renew each token."""
    on_sqlite = connection.dialect.name == "sqlite"
    for statement in _sqlite_statements() if on_sqlite else _postgres_statements(connection):
        connection.exec_driver_sql(statement, execution_options={"no_parameters": True})
    connection.execute(change_marks.delete())
    marks = [{"subject": each, "token": token_hex()} for each in sorted(set(WATCHED.values()))]
    connection.execute(change_marks.insert(), marks)


def _sqlite_statements() -> Iterator[str]:
    for table, subject in WATCHED.items():
        for event in SQLITE_EVENTS:
            name = f"{TRIGGER}_{table}_{event}"
            yield f"DROP TRIGGER IF EXISTS {name}"
            yield (
                f"CREATE TRIGGER {name} AFTER {event} ON {table} BEGIN UPDATE change_marks "
                f"SET token = hex(randomblob(16)) WHERE subject = '{subject}'; END"
            )


def _postgres_statements(connection: sa.Connection) -> Iterator[str]:
    schema, owner = connection.exec_driver_sql(_POSTGRES_SCHEMA_AND_OWNER).one()
    yield _POSTGRES_FUNCTION.format(name=TRIGGER, schema=schema)
    yield f"ALTER FUNCTION {TRIGGER}() OWNER TO {owner}"
    for table, subject in WATCHED.items():
        yield f"DROP TRIGGER IF EXISTS {TRIGGER} ON {table}"
        yield (
            f"CREATE TRIGGER {TRIGGER} AFTER INSERT OR UPDATE OR DELETE OR TRUNCATE ON {table} "
            f"FOR EACH STATEMENT EXECUTE FUNCTION {TRIGGER}('{subject}')"
        )
        yield f"ALTER TABLE {table} ENABLE ALWAYS TRIGGER {TRIGGER}"  # also under replication
