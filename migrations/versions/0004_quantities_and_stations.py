"""A quantity and an author for saved work, and what sales tools read of a saved station."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    table = "saved_configurations"
    op.add_column(table, sa.Column("quantity", sa.Integer(), nullable=False, server_default="1"))
    op.add_column(table, sa.Column("saved_by", sa.Text()))
    for name in ("working_lines", "standby_lines", "stages", "inlet_dn", "outlet_dn"):
        op.add_column(table, sa.Column(name, sa.Integer()))
    op.add_column(table, sa.Column("heater_kw", sa.Double()))
