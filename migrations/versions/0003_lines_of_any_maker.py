"""What other makers' brochures need: more ratings, larger outlets, and a line's own data."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

_WITH_EXTRAS = (
    "families",
    "sizes",
    "bodies",
    "flow_coefficients",
    "builds",
    "pilots",
    "heads",
    "accelerators",
    "pressure_switches",
    "springs",
    "spring_ranges",
    "switch_springs",
    "accessories",
)
_KEYS_BEFORE = {
    "bodies": ("family", "dn", "flange", "material"),
    "flow_coefficients": ("family", "dn", "head", "variant"),
    "builds": ("family", "build", "dn", "flange"),
}


def upgrade() -> None:
    op.add_column("families", sa.Column("order_code", sa.Text()))
    op.add_column("accessories", sa.Column("valve", sa.Text()))
    with op.batch_alter_table("flange_ratings") as table:
        table.alter_column("rating_barg", nullable=True)
    with op.batch_alter_table("flow_coefficients") as table:
        table.alter_column("cg", nullable=True)
        for name in ("kv", "cv", "xt"):
            table.add_column(sa.Column(name, sa.Double()))
            table.create_check_constraint(f"ck_flow_coefficients_{name}", f"{name} > 0")
    for name in _WITH_EXTRAS:
        op.add_column(name, sa.Column("extras", sa.Text()))
    for name, key in _KEYS_BEFORE.items():
        with op.batch_alter_table(name) as table:
            table.add_column(
                sa.Column("outlet_dn", sa.Integer(), nullable=False, server_default="0")
            )
            table.drop_constraint(f"pk_{name}", type_="primary")
            table.create_primary_key(f"pk_{name}", [*key, "outlet_dn"])
    _create(
        "head_springs",
        ("head", "code"),
        *_texts("head", "code", "part_code"),
        sa.Column("set_min_barg", sa.Double(), nullable=False),
        sa.Column("set_max_barg", sa.Double(), nullable=False),
        sa.Column("colour", sa.Text()),
        sa.CheckConstraint(
            "set_min_barg <= set_max_barg", name="ck_head_springs_set_min_barg_order"
        ),
        sa.CheckConstraint("set_min_barg > 0", name="ck_head_springs_set_min_barg"),
        sa.CheckConstraint("set_max_barg > 0", name="ck_head_springs_set_max_barg"),
    )
    _create(
        "line_parts",
        ("slot", "code"),
        *_texts("slot", "code", "part_code", "name"),
        *_position("line_parts"),
    )
    _create("line_rows", ("table_name", "position"), *_texts("table_name"), *_position("line_rows"))


def _texts(*names: str) -> list[sa.schema.SchemaItem]:
    return [sa.Column(name, sa.Text(), nullable=False) for name in names]


def _position(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("position", sa.Integer(), nullable=False, autoincrement=False),
        sa.CheckConstraint("position > 0", name=f"ck_{table}_position"),
    ]


def _create(table: str, key: tuple[str, ...], *items: sa.schema.SchemaItem) -> None:
    op.create_table(
        table,
        *_texts("family"),
        *items,
        *_texts("source", "source_ref"),
        sa.Column("extras", sa.Text()),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name=f"fk_{table}_families"),
        sa.ForeignKeyConstraint(["source"], ["sources.code"], name=f"fk_{table}_sources"),
        sa.PrimaryKeyConstraint("family", *key, name=f"pk_{table}"),
    )
