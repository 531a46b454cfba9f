"""Translations into any language. Those other than Italian and French are JSON in `extras`."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("translations", sa.Column("extras", sa.Text()))
