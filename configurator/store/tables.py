"""The database's tables, as they must be after all migrations.

On Postgres, an upgrade gives a new table the grants of a similar one; see migrating.py. A table
with `info={"private": True}` gets no grants, and one with `lasting` none that could change a row.
"""

from typing import Any

import sqlalchemy as sa

from configurator.catalog import schema
from configurator.json_data import DECIMALS

metadata = sa.MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(referred_table_name)s",
        "uq": "uq_%(table_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
    }
)


_MONEY, _SUM = sa.Numeric(15, DECIMALS), sa.Numeric(24, DECIMALS)


def _column(name: str, kind: schema.ColumnType, required: bool = True) -> sa.Column[Any]:
    types: dict[str, Any] = {"text": sa.Text(), "number": sa.Double(), "integer": sa.Integer()}
    sql_type = sa.Boolean(create_constraint=True, name=name) if kind == "flag" else types[kind]
    default = "0" if name == schema.OUTLET else None
    return sa.Column(
        name, sql_type, nullable=not required, autoincrement=False, server_default=default
    )


def _catalog_table(table: schema.Table) -> sa.Table:
    """Return the SQL table, with its keys and checks, for a table of the catalog's schema."""
    checks = {f"{low}_order": f"{low} <= {high}" for low, high in table.ranges}
    for column in table.columns:
        if column.positive:
            checks[column.name] = f"{column.name} > 0"
        elif column.one_of:
            checks[column.name] = f"{column.name} IN {column.one_of}"
    return sa.Table(
        table.name,
        metadata,
        *(_column(column.name, column.type, column.required) for column in table.columns),
        sa.PrimaryKeyConstraint(*table.key),
        *(
            sa.ForeignKeyConstraint(own, [f"{other}.{key}" for key in schema.TABLES[other].key])
            for own, other in table.references
        ),
        *(sa.CheckConstraint(test, name=name) for name, test in checks.items()),
    )


CATALOG = {name: _catalog_table(table) for name, table in schema.TABLES.items()}

#: One row with the catalog as it was last shipped. What differs from it is the user's edits.
shipped_catalog = sa.Table(
    "shipped_catalog",
    metadata,
    sa.Column("release", sa.Text, primary_key=True),
    _column("contents", "text"),
    _column("passed_over", "text", required=False),
)

#: A row for the catalog and one for the prices; see marker.py.
change_marks = sa.Table(
    "change_marks",
    metadata,
    sa.Column("subject", sa.Text, primary_key=True),
    _column("token", "text"),
)

prices = sa.Table(
    "prices",
    metadata,
    sa.Column("part_code", sa.Text, primary_key=True),
    sa.Column("amount", _MONEY, nullable=False),
    _column("currency", "text"),
    sa.CheckConstraint("amount >= 0", name="amount"),
)

#: The company's own number for a part.
articles = sa.Table(
    "articles",
    metadata,
    sa.Column("part_code", sa.Text, primary_key=True),
    _column("article", "text"),
)

#: These columns are copied out of the snapshot, so that plain SQL can read them.
DUTY_COLUMNS = (
    "inlet_min_barg",
    "inlet_max_barg",
    "outlet_barg",
    "flow_max_sm3h",
    "density",
    "monitor_set_barg",
    "accelerator_set_barg",
    "opso_barg",
    "upso_barg",
)
RESULT_COLUMNS = ("capacity_sm3h", "load", "weight_kg")
STATION_COLUMNS = ("working_lines", "standby_lines", "stages", "inlet_dn", "outlet_dn")

#: Stations are here too, with the device `station`, so that both kinds share tags and revisions.
saved_configurations = sa.Table(
    "saved_configurations",
    metadata,
    sa.Column("id", sa.Integer, primary_key=True),
    _column("project", "text"),
    _column("tag", "text"),
    _column("revision", "integer"),
    sa.Column("saved_at", sa.DateTime(timezone=True), nullable=False),
    *(_column(name, "text") for name in ("catalog_version", "code", "family", "device", "gas")),
    *(_column(name, "number", required=False) for name in (*DUTY_COLUMNS, *RESULT_COLUMNS)),
    _column("weight_complete", "flag"),
    _column("warnings", "integer"),
    sa.Column("price", _MONEY),
    _column("currency", "text", required=False),
    _column("snapshot", "text"),
    sa.Column("quantity", sa.Integer, nullable=False, server_default="1"),
    _column("saved_by", "text", required=False),
    *(sa.Column(name, sa.Integer) for name in STATION_COLUMNS),
    _column("heater_kw", "number", required=False),
    sa.UniqueConstraint("tag", "project", "revision"),
    sa.Index("ix_saved_by_project", "project", "tag", "revision"),
    sqlite_autoincrement=True,  # other programs keep the id, so it is never used twice
)

saved_lines = sa.Table(
    "saved_lines",
    metadata,
    sa.Column(
        "configuration_id",
        sa.ForeignKey("saved_configurations.id", ondelete="CASCADE"),
        primary_key=True,
    ),
    sa.Column("line", sa.Integer, primary_key=True, autoincrement=False),
    _column("part_code", "text"),
    _column("description", "text"),
    _column("quantity", "integer"),
    sa.Column("price", _MONEY),
    _column("currency", "text", required=False),
)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


#: items.py says what the columns of these two tables mean. A project needs a row in neither.
projects = sa.Table(
    "projects",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    *_optional(sa.Text, "customer", "reference", "discount", "terms", "offer_number"),
    *_optional(sa.Integer, "valid_days"),
)

project_items = sa.Table(
    "project_items",
    metadata,
    *_required(sa.Text, "project", "tag"),
    *_optional(sa.Text, "item_number", "site", "remarks", "asked", "open_message", "text"),
    *_optional(sa.Text, "currency", "priced_for", "discount", "withdrawn_by", "part_of"),
    *_optional(sa.Integer, "position", "quantity"),
    *_optional(_MONEY, "price"),
    *_required(sa.Boolean, "is_from_run", "is_free", "is_optional"),
    sa.PrimaryKeyConstraint("project", "tag"),
)

_LASTING = {"lasting": True}

offer_numbers = sa.Table(
    "offer_numbers",
    metadata,
    *_required(sa.Integer, "year", "serial"),
    sa.PrimaryKeyConstraint("year", "serial"),
    info=_LASTING,
)

offers = sa.Table(
    "offers",
    metadata,
    *_required(sa.Text, "number"),
    *_required(sa.Integer, "revision"),
    *_required(sa.Text, "project", "currency", "lang", "units"),
    *_optional(sa.Text, "customer", "reference", "issued_by", "terms"),
    *_required(sa.DateTime(timezone=True), "issued_at"),
    *_required(sa.Date, "date", "valid_until"),
    *_required(_SUM, "subtotal", "discount_percent", "discount", "total"),
    *_required(sa.Text, "quote", "html"),
    *_required(sa.LargeBinary, "workbook"),
    sa.PrimaryKeyConstraint("number", "revision"),
    info=_LASTING,
)

offer_lines = sa.Table(
    "offer_lines",
    metadata,
    *_required(sa.Text, "number"),
    *_required(sa.Integer, "revision", "line", "quantity"),
    *_required(sa.Text, "tag", "description", "currency"),
    *_optional(sa.Text, "item_number", "site", "code"),
    *_optional(sa.Integer, "tag_revision"),
    *_required(_SUM, "unit_price", "discount_percent", "total"),
    *_required(sa.Boolean, "is_optional"),
    sa.PrimaryKeyConstraint("number", "revision", "line"),
    sa.ForeignKeyConstraint(["number", "revision"], ["offers.number", "offers.revision"]),
    info=_LASTING,
)

sessions = sa.Table(
    "sessions",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
    _column("state", "text"),
)

#: The server's own tables. Their times are seconds since 1970.
_PRIVATE = {"private": True}

users = sa.Table(
    "users",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    _column("role", "text"),
    _column("password_hash", "text"),
    sa.CheckConstraint("role IN ('viewer', 'engineer', 'manager')", name="role"),
    info=_PRIVATE,
)

#: The SHA-256 of each token and each session. Only a session expires.
credentials = sa.Table(
    "credentials",
    metadata,
    sa.Column("digest", sa.Text, primary_key=True),
    sa.Column("user_name", sa.ForeignKey("users.name", ondelete="CASCADE"), nullable=False),
    _column("kind", "text"),
    _column("expires_at", "number", required=False),
    info=_PRIVATE,
)

login_failures = sa.Table(
    "login_failures",
    metadata,
    sa.Column("key", sa.Text, primary_key=True),
    _column("failures", "integer"),
    _column("last_at", "number"),
    info=_PRIVATE,
)

uploads = sa.Table(
    "uploads",
    metadata,
    sa.Column("id", sa.Text, primary_key=True),
    *(_column(name, "text") for name in ("owner", "name", "state", "settings", "message")),
    *(_column(name, "integer") for name in ("rows_done", "row_count")),
    *(_column(name, "number") for name in ("touched_at", "expires_at")),
    info=_PRIVATE,
)

upload_files = sa.Table(
    "upload_files",
    metadata,
    sa.Column("upload_id", sa.ForeignKey("uploads.id", ondelete="CASCADE"), primary_key=True),
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("content", sa.LargeBinary, nullable=False),
    info=_PRIVATE,
)
