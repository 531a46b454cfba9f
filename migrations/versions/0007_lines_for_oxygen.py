"""A line can say that it is made for oxygen."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    if op.get_bind().dialect.name == "sqlite":  # it takes a constraint only with its new column
        op.execute(
            "ALTER TABLE families ADD COLUMN made_for_oxygen BOOLEAN "
            "CONSTRAINT ck_families_made_for_oxygen CHECK (made_for_oxygen IN (0, 1))"
        )
    else:
        op.add_column("families", sa.Column("made_for_oxygen", sa.Boolean()))
