"""Ids that are never used twice, the marks of changes, and the record of an upgrade's conflicts."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.add_column("shipped_catalog", sa.Column("passed_over", sa.Text()))
    op.create_table(
        "change_marks",
        sa.Column("subject", sa.Text(), nullable=False),
        sa.Column("token", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("subject", name="pk_change_marks"),
    )
    if op.get_bind().dialect.name == "sqlite":
        _count_ids()


def _count_ids() -> None:
    options = {"sqlite_autoincrement": True}
    with op.batch_alter_table("saved_configurations", recreate="always", table_kwargs=options):
        pass
    # Most clients have foreign keys off, so their DELETE left lines behind. Those ids were used.
    op.execute("DELETE FROM sqlite_sequence WHERE name = 'saved_configurations'")
    op.execute("""
        INSERT INTO sqlite_sequence SELECT 'saved_configurations', coalesce(max(id), 0)
        FROM (SELECT id FROM saved_configurations UNION SELECT configuration_id FROM saved_lines)
    """)
    op.execute("""
        DELETE FROM saved_lines WHERE configuration_id NOT IN (SELECT id FROM saved_configurations)
    """)
    op.execute("""
        CREATE TRIGGER delete_saved_lines AFTER DELETE ON saved_configurations
        BEGIN DELETE FROM saved_lines WHERE configuration_id = OLD.id; END
    """)
