"""Projects with their items, issued offers, the company's article numbers, and managers."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"

_PRICE, _SUM = sa.Numeric(15, 4), sa.Numeric(24, 4)


def _required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def _optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def upgrade() -> None:
    op.create_index("ix_saved_by_project", "saved_configurations", ["project", "tag", "revision"])
    op.create_table(
        "projects",
        *_required(sa.Text(), "name"),
        *_optional(sa.Text(), "customer", "reference", "discount", "terms", "offer_number"),
        *_optional(sa.Integer(), "valid_days"),
        sa.PrimaryKeyConstraint("name", name="pk_projects"),
    )
    op.create_table(
        "project_items",
        *_required(sa.Text(), "project", "tag"),
        *_optional(sa.Text(), "item_number", "site", "remarks", "asked", "open_message", "text"),
        *_optional(sa.Text(), "currency", "priced_for", "discount", "withdrawn_by", "part_of"),
        *_optional(sa.Integer(), "position", "quantity"),
        *_optional(_PRICE, "price"),
        *_required(sa.Boolean(), "is_from_run", "is_free", "is_optional"),
        sa.PrimaryKeyConstraint("project", "tag", name="pk_project_items"),
    )
    op.create_table(
        "articles",
        *_required(sa.Text(), "part_code", "article"),
        sa.PrimaryKeyConstraint("part_code", name="pk_articles"),
    )
    op.create_table(
        "offer_numbers",
        *_required(sa.Integer(), "year", "serial"),
        sa.PrimaryKeyConstraint("year", "serial", name="pk_offer_numbers"),
    )
    op.create_table(
        "offers",
        *_required(sa.Text(), "number"),
        *_required(sa.Integer(), "revision"),
        *_required(sa.Text(), "project", "currency", "lang", "units"),
        *_optional(sa.Text(), "customer", "reference", "issued_by", "terms"),
        *_required(sa.DateTime(timezone=True), "issued_at"),
        *_required(sa.Date(), "date", "valid_until"),
        *_required(_SUM, "subtotal", "discount_percent", "discount", "total"),
        *_required(sa.Text(), "quote", "html"),
        *_required(sa.LargeBinary(), "workbook"),
        sa.PrimaryKeyConstraint("number", "revision", name="pk_offers"),
    )
    op.create_table(
        "offer_lines",
        *_required(sa.Text(), "number"),
        *_required(sa.Integer(), "revision", "line", "quantity"),
        *_required(sa.Text(), "tag", "description", "currency"),
        *_optional(sa.Text(), "item_number", "site", "code"),
        *_optional(sa.Integer(), "tag_revision"),
        *_required(_SUM, "unit_price", "discount_percent", "total"),
        *_required(sa.Boolean(), "is_optional"),
        sa.PrimaryKeyConstraint("number", "revision", "line", name="pk_offer_lines"),
        sa.ForeignKeyConstraint(
            ["number", "revision"],
            ["offers.number", "offers.revision"],
            name="fk_offer_lines_offers",
        ),
    )
    with op.batch_alter_table("users") as users:
        users.drop_constraint(op.f("ck_users_role"), type_="check")
        users.create_check_constraint(
            op.f("ck_users_role"), "role IN ('viewer', 'engineer', 'manager')"
        )
