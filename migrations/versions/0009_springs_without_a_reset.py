"""A slam-shut's spring may have no published reset differential."""

from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    with op.batch_alter_table("switch_springs") as table:
        table.alter_column("reset_differential_bar", nullable=True)
