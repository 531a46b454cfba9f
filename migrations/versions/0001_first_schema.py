"""The catalog, prices, saved work, and the views for sales tools."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

_VIEWS = {
    "sales_products": """
        SELECT b.part_code, b.family, f.name, f.maker, f.device, b.dn, b.flange, b.material,
            g.name AS grade, r.rating_barg, f.ps_barg, f.inlet_min_barg, f.inlet_max_barg,
            f.outlet_min_barg, f.outlet_max_barg, b.set_min_barg, b.set_max_barg,
            (SELECT MIN(c.cg) FROM flow_coefficients c
                WHERE c.family = b.family AND c.dn = b.dn AND c.variant = 'standard') AS cg,
            w.face_to_face_mm, w.weight_kg, p.amount AS price, p.currency
        FROM bodies b
        JOIN families f ON f.code = b.family
        JOIN grades g ON g.code = b.grade
        JOIN flange_ratings r ON r.grade = b.grade AND r.flange = b.flange
        LEFT JOIN builds w
            ON w.family = b.family AND w.build = 'bare' AND w.dn = b.dn AND w.flange = b.flange
        LEFT JOIN prices p ON p.part_code = b.part_code
    """,
    "sales_configurations": """
        SELECT s.id AS configuration_id, s.tag, NULLIF(s.project, '') AS project, s.revision,
            CASE WHEN EXISTS (SELECT 1 FROM saved_configurations n
                WHERE n.tag = s.tag AND n.project = s.project AND n.revision > s.revision)
                THEN 0 ELSE 1 END AS is_latest,
            s.saved_at, s.catalog_version, s.code, s.family, s.device, s.gas,
            s.inlet_min_barg, s.inlet_max_barg, s.outlet_barg, s.flow_max_sm3h, s.density,
            s.monitor_set_barg, s.accelerator_set_barg, s.opso_barg, s.upso_barg,
            s.capacity_sm3h, s.load, s.weight_kg,
            CASE WHEN s.weight_complete THEN 1 ELSE 0 END AS weight_complete,
            s.warnings, s.price, s.currency
        FROM saved_configurations s
    """,
    "sales_configuration_lines": """
        SELECT l.configuration_id, s.tag, NULLIF(s.project, '') AS project, s.revision,
            l.line, l.part_code, l.description, l.quantity, l.price, l.currency
        FROM saved_lines l
        JOIN saved_configurations s ON s.id = l.configuration_id
    """,
}


def _cited(table: str) -> list[sa.schema.SchemaItem]:
    return [
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("source_ref", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["source"], ["sources.code"], name=f"fk_{table}_sources"),
    ]


def _positive(table: str, *columns: str) -> list[sa.CheckConstraint]:
    return [sa.CheckConstraint(f"{name} > 0", name=f"ck_{table}_{name}") for name in columns]


def upgrade() -> None:
    op.create_table(
        "prices",
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("amount", sa.Numeric(15, 4), nullable=False),
        sa.Column("currency", sa.Text(), nullable=False),
        sa.CheckConstraint("amount >= 0", name="ck_prices_amount"),
        sa.PrimaryKeyConstraint("part_code", name="pk_prices"),
    )
    op.create_table(
        "rule_files",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_rule_files"),
    )
    op.create_table(
        "saved_configurations",
        sa.Column("id", sa.Integer(), nullable=False),
        sa.Column("project", sa.Text(), nullable=False),
        sa.Column("tag", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("saved_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("catalog_version", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("device", sa.Text(), nullable=False),
        sa.Column("gas", sa.Text(), nullable=False),
        sa.Column("inlet_min_barg", sa.Double()),
        sa.Column("inlet_max_barg", sa.Double()),
        sa.Column("outlet_barg", sa.Double()),
        sa.Column("flow_max_sm3h", sa.Double()),
        sa.Column("density", sa.Double()),
        sa.Column("monitor_set_barg", sa.Double()),
        sa.Column("accelerator_set_barg", sa.Double()),
        sa.Column("opso_barg", sa.Double()),
        sa.Column("upso_barg", sa.Double()),
        sa.Column("capacity_sm3h", sa.Double()),
        sa.Column("load", sa.Double()),
        sa.Column("weight_kg", sa.Double()),
        sa.Column(
            "weight_complete",
            sa.Boolean(create_constraint=True, name="ck_saved_configurations_weight_complete"),
            nullable=False,
        ),
        sa.Column("warnings", sa.Integer(), nullable=False),
        sa.Column("price", sa.Numeric(15, 4)),
        sa.Column("currency", sa.Text()),
        sa.Column("snapshot", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_saved_configurations"),
        sa.UniqueConstraint("tag", "project", "revision", name="uq_saved_configurations"),
    )
    op.create_table(
        "sessions",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("name", name="pk_sessions"),
    )
    op.create_table(
        "shipped_catalog",
        sa.Column("release", sa.Text(), nullable=False),
        sa.Column("contents", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("release", name="pk_shipped_catalog"),
    )
    op.create_table(
        "sources",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("title", sa.Text(), nullable=False),
        sa.Column("revision", sa.Text()),
        sa.Column("publisher", sa.Text()),
        sa.PrimaryKeyConstraint("code", name="pk_sources"),
    )
    op.create_table(
        "translations",
        sa.Column("english", sa.Text(), nullable=False),
        sa.Column("it", sa.Text()),
        sa.Column("fr", sa.Text()),
        sa.PrimaryKeyConstraint("english", name="pk_translations"),
    )
    op.create_table(
        "families",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("maker", sa.Text()),
        sa.Column("device", sa.Text(), nullable=False),
        sa.Column("operation", sa.Text()),
        sa.Column("fail_mode", sa.Text()),
        sa.Column("formula", sa.Text()),
        sa.Column("ps_barg", sa.Double()),
        sa.Column("inlet_min_barg", sa.Double()),
        sa.Column("inlet_max_barg", sa.Double()),
        sa.Column("outlet_min_barg", sa.Double()),
        sa.Column("outlet_max_barg", sa.Double()),
        sa.Column("opso_min_barg", sa.Double()),
        sa.Column("opso_max_barg", sa.Double()),
        sa.Column("upso_min_barg", sa.Double()),
        sa.Column("upso_max_barg", sa.Double()),
        sa.Column("min_differential_bar", sa.Double()),
        sa.Column("advised_differential_bar", sa.Double()),
        sa.Column("gas_min_c", sa.Double()),
        sa.Column("gas_max_c", sa.Double()),
        sa.Column("ambient_min_c", sa.Double()),
        sa.Column("ambient_max_c", sa.Double()),
        sa.Column("flow_max_sm3h", sa.Double()),
        sa.Column("turndown", sa.Double()),
        sa.Column("hydrogen_max_percent", sa.Double()),
        sa.Column("accuracy_class", sa.Double()),
        sa.Column("lock_up_class", sa.Double()),
        sa.Column("accuracy_group_min", sa.Double()),
        sa.Column("accuracy_group_max", sa.Double()),
        sa.Column("face_to_face_letter", sa.Text()),
        sa.Column("tubing", sa.Text()),
        sa.Column("position", sa.Integer(), nullable=False),
        *_cited("families"),
        sa.CheckConstraint(
            "device IN ('regulator', 'slam-shut', 'relief')", name="ck_families_device"
        ),
        sa.CheckConstraint(
            "fail_mode IN ('fails open', 'fails closed')", name="ck_families_fail_mode"
        ),
        sa.CheckConstraint(
            "operation IN ('pilot-operated', 'direct-acting')", name="ck_families_operation"
        ),
        sa.CheckConstraint(
            "accuracy_group_min <= accuracy_group_max", name="ck_families_accuracy_group_min_order"
        ),
        sa.CheckConstraint(
            "ambient_min_c <= ambient_max_c", name="ck_families_ambient_min_c_order"
        ),
        sa.CheckConstraint("gas_min_c <= gas_max_c", name="ck_families_gas_min_c_order"),
        sa.CheckConstraint(
            "inlet_min_barg <= inlet_max_barg", name="ck_families_inlet_min_barg_order"
        ),
        sa.CheckConstraint(
            "opso_min_barg <= opso_max_barg", name="ck_families_opso_min_barg_order"
        ),
        sa.CheckConstraint(
            "outlet_min_barg <= outlet_max_barg", name="ck_families_outlet_min_barg_order"
        ),
        sa.CheckConstraint(
            "upso_min_barg <= upso_max_barg", name="ck_families_upso_min_barg_order"
        ),
        sa.PrimaryKeyConstraint("code", name="pk_families"),
        *_positive(
            "families",
            "accuracy_class",
            "accuracy_group_max",
            "accuracy_group_min",
            "advised_differential_bar",
            "flow_max_sm3h",
            "hydrogen_max_percent",
            "inlet_max_barg",
            "inlet_min_barg",
            "lock_up_class",
            "min_differential_bar",
            "opso_max_barg",
            "opso_min_barg",
            "outlet_max_barg",
            "outlet_min_barg",
            "position",
            "ps_barg",
            "turndown",
            "upso_max_barg",
            "upso_min_barg",
        ),
    )
    op.create_table(
        "flanges",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("series", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        *_cited("flanges"),
        sa.PrimaryKeyConstraint("code", name="pk_flanges"),
        *_positive("flanges", "position"),
    )
    op.create_table(
        "gases",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("other_names", sa.Text()),
        sa.Column("molecule", sa.Text()),
        sa.Column("density", sa.Double(), nullable=False),
        sa.Column("heating_value_mj_sm3", sa.Double()),
        *_cited("gases"),
        sa.PrimaryKeyConstraint("code", name="pk_gases"),
        *_positive("gases", "density", "heating_value_mj_sm3"),
    )
    op.create_table(
        "grades",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        *_cited("grades"),
        sa.PrimaryKeyConstraint("code", name="pk_grades"),
    )
    op.create_table(
        "saved_lines",
        sa.Column("configuration_id", sa.Integer(), nullable=False),
        sa.Column("line", sa.Integer(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=False),
        sa.Column("quantity", sa.Integer(), nullable=False),
        sa.Column("price", sa.Numeric(15, 4)),
        sa.Column("currency", sa.Text()),
        sa.ForeignKeyConstraint(
            ["configuration_id"],
            ["saved_configurations.id"],
            name="fk_saved_lines_saved_configurations",
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("configuration_id", "line", name="pk_saved_lines"),
    )
    op.create_table(
        "accelerators",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("set_min_barg", sa.Double(), nullable=False),
        sa.Column("set_max_barg", sa.Double(), nullable=False),
        sa.Column("spring_table", sa.Text()),
        *_cited("accelerators"),
        sa.CheckConstraint(
            "set_min_barg <= set_max_barg", name="ck_accelerators_set_min_barg_order"
        ),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_accelerators_families"),
        sa.PrimaryKeyConstraint("family", "code", name="pk_accelerators"),
        *_positive("accelerators", "set_max_barg", "set_min_barg"),
    )
    op.create_table(
        "accessories",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("slot", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("cg_factor", sa.Double()),
        sa.Column(
            "assumed",
            sa.Boolean(create_constraint=True, name="ck_accessories_assumed"),
            nullable=False,
        ),
        sa.Column("position", sa.Integer(), nullable=False),
        *_cited("accessories"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_accessories_families"),
        sa.PrimaryKeyConstraint("family", "slot", "code", name="pk_accessories"),
        *_positive("accessories", "cg_factor", "position"),
    )
    op.create_table(
        "approvals",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("approval", sa.Text(), nullable=False),
        *_cited("approvals"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_approvals_families"),
        sa.PrimaryKeyConstraint("family", "approval", name="pk_approvals"),
    )
    op.create_table(
        "errata",
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("family", sa.Text()),
        sa.Column("build", sa.Text()),
        sa.Column("dn", sa.Integer()),
        sa.Column("flange", sa.Text()),
        sa.Column("part_code", sa.Text()),
        sa.Column("figure", sa.Text()),
        sa.Column("finding", sa.Text()),
        sa.Column("text", sa.Text(), nullable=False),
        *_cited("errata"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_errata_families"),
        sa.PrimaryKeyConstraint("code", name="pk_errata"),
        *_positive("errata", "dn"),
    )
    op.create_table(
        "flange_ratings",
        sa.Column("grade", sa.Text(), nullable=False),
        sa.Column("flange", sa.Text(), nullable=False),
        sa.Column("rating_barg", sa.Double(), nullable=False),
        sa.Column("rating_50c_barg", sa.Double()),
        sa.Column("rating_100c_barg", sa.Double()),
        sa.Column(
            "derated",
            sa.Boolean(create_constraint=True, name="ck_flange_ratings_derated"),
            nullable=False,
        ),
        sa.Column("caveat", sa.Text()),
        *_cited("flange_ratings"),
        sa.ForeignKeyConstraint(["flange"], ["flanges.code"], name="fk_flange_ratings_flanges"),
        sa.ForeignKeyConstraint(["grade"], ["grades.code"], name="fk_flange_ratings_grades"),
        sa.PrimaryKeyConstraint("grade", "flange", name="pk_flange_ratings"),
        *_positive("flange_ratings", "rating_100c_barg", "rating_50c_barg", "rating_barg"),
    )
    op.create_table(
        "heads",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("set_min_barg", sa.Double(), nullable=False),
        sa.Column("set_max_barg", sa.Double(), nullable=False),
        *_cited("heads"),
        sa.CheckConstraint("set_min_barg <= set_max_barg", name="ck_heads_set_min_barg_order"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_heads_families"),
        sa.PrimaryKeyConstraint("family", "code", name="pk_heads"),
        *_positive("heads", "set_max_barg", "set_min_barg"),
    )
    op.create_table(
        "materials",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("part", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        *_cited("materials"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_materials_families"),
        sa.PrimaryKeyConstraint("family", "part", name="pk_materials"),
        *_positive("materials", "position"),
    )
    op.create_table(
        "pilots",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("set_min_barg", sa.Double(), nullable=False),
        sa.Column("set_max_barg", sa.Double(), nullable=False),
        sa.Column("inlet_min_barg", sa.Double()),
        sa.Column("inlet_max_barg", sa.Double()),
        sa.Column("ps_barg", sa.Double()),
        sa.Column("feeder", sa.Text()),
        sa.Column("spring_table", sa.Text()),
        sa.Column(
            "has_springs",
            sa.Boolean(create_constraint=True, name="ck_pilots_has_springs"),
            nullable=False,
        ),
        *_cited("pilots"),
        sa.CheckConstraint("role IN ('main', 'monitor')", name="ck_pilots_role"),
        sa.CheckConstraint(
            "inlet_min_barg <= inlet_max_barg", name="ck_pilots_inlet_min_barg_order"
        ),
        sa.CheckConstraint("set_min_barg <= set_max_barg", name="ck_pilots_set_min_barg_order"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_pilots_families"),
        sa.PrimaryKeyConstraint("family", "code", name="pk_pilots"),
        *_positive(
            "pilots", "inlet_max_barg", "inlet_min_barg", "ps_barg", "set_max_barg", "set_min_barg"
        ),
    )
    op.create_table(
        "pressure_switches",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("opso_min_barg", sa.Double(), nullable=False),
        sa.Column("opso_max_barg", sa.Double(), nullable=False),
        sa.Column("upso_min_barg", sa.Double()),
        sa.Column("upso_max_barg", sa.Double()),
        sa.Column("spring_table", sa.Text()),
        sa.Column(
            "has_springs",
            sa.Boolean(create_constraint=True, name="ck_pressure_switches_has_springs"),
            nullable=False,
        ),
        *_cited("pressure_switches"),
        sa.CheckConstraint(
            "opso_min_barg <= opso_max_barg", name="ck_pressure_switches_opso_min_barg_order"
        ),
        sa.CheckConstraint(
            "upso_min_barg <= upso_max_barg", name="ck_pressure_switches_upso_min_barg_order"
        ),
        sa.ForeignKeyConstraint(
            ["family"], ["families.code"], name="fk_pressure_switches_families"
        ),
        sa.PrimaryKeyConstraint("family", "code", name="pk_pressure_switches"),
        *_positive(
            "pressure_switches", "opso_max_barg", "opso_min_barg", "upso_max_barg", "upso_min_barg"
        ),
    )
    op.create_table(
        "sizes",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("dn", sa.Integer(), nullable=False),
        sa.Column("orifice_mm", sa.Double()),
        *_cited("sizes"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_sizes_families"),
        sa.PrimaryKeyConstraint("family", "dn", name="pk_sizes"),
        *_positive("sizes", "dn", "orifice_mm"),
    )
    op.create_table(
        "springs",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("wire_mm", sa.Double()),
        sa.Column("pitch_mm", sa.Double()),
        sa.Column("colour", sa.Text()),
        sa.Column("ral", sa.Text()),
        *_cited("springs"),
        sa.ForeignKeyConstraint(["family"], ["families.code"], name="fk_springs_families"),
        sa.PrimaryKeyConstraint("family", "code", name="pk_springs"),
        *_positive("springs", "pitch_mm", "wire_mm"),
    )
    op.create_table(
        "vapour_pressures",
        sa.Column("gas", sa.Text(), nullable=False),
        sa.Column("temperature_c", sa.Double(), nullable=False),
        sa.Column("pressure_bara", sa.Double(), nullable=False),
        *_cited("vapour_pressures"),
        sa.ForeignKeyConstraint(["gas"], ["gases.code"], name="fk_vapour_pressures_gases"),
        sa.PrimaryKeyConstraint("gas", "temperature_c", name="pk_vapour_pressures"),
        *_positive("vapour_pressures", "pressure_bara"),
    )
    op.create_table(
        "bodies",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("dn", sa.Integer(), nullable=False),
        sa.Column("flange", sa.Text(), nullable=False),
        sa.Column("material", sa.Text(), nullable=False),
        sa.Column("part_code", sa.Text(), nullable=False),
        sa.Column("grade", sa.Text(), nullable=False),
        sa.Column("set_min_barg", sa.Double()),
        sa.Column("set_max_barg", sa.Double()),
        *_cited("bodies"),
        sa.CheckConstraint("set_min_barg <= set_max_barg", name="ck_bodies_set_min_barg_order"),
        sa.ForeignKeyConstraint(
            ["family", "dn"], ["sizes.family", "sizes.dn"], name="fk_bodies_sizes"
        ),
        sa.ForeignKeyConstraint(["flange"], ["flanges.code"], name="fk_bodies_flanges"),
        sa.ForeignKeyConstraint(
            ["grade", "flange"],
            ["flange_ratings.grade", "flange_ratings.flange"],
            name="fk_bodies_flange_ratings",
        ),
        sa.PrimaryKeyConstraint("family", "dn", "flange", "material", name="pk_bodies"),
        *_positive("bodies", "dn", "set_max_barg", "set_min_barg"),
    )
    op.create_table(
        "builds",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("build", sa.Text(), nullable=False),
        sa.Column("dn", sa.Integer(), nullable=False),
        sa.Column("flange", sa.Text(), nullable=False),
        sa.Column("face_to_face_mm", sa.Double()),
        sa.Column("weight_kg", sa.Double()),
        sa.Column("outline", sa.Text()),
        sa.Column("figure", sa.Text()),
        *_cited("builds"),
        sa.ForeignKeyConstraint(
            ["family", "dn"], ["sizes.family", "sizes.dn"], name="fk_builds_sizes"
        ),
        sa.ForeignKeyConstraint(["flange"], ["flanges.code"], name="fk_builds_flanges"),
        sa.PrimaryKeyConstraint("family", "build", "dn", "flange", name="pk_builds"),
        *_positive("builds", "dn", "face_to_face_mm", "weight_kg"),
    )
    op.create_table(
        "dimensions",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("outline", sa.Text(), nullable=False),
        sa.Column("dn", sa.Integer(), nullable=False),
        sa.Column("letter", sa.Text(), nullable=False),
        sa.Column("value_mm", sa.Double()),
        sa.Column("thread", sa.Text()),
        *_cited("dimensions"),
        sa.ForeignKeyConstraint(
            ["family", "dn"], ["sizes.family", "sizes.dn"], name="fk_dimensions_sizes"
        ),
        sa.PrimaryKeyConstraint("family", "outline", "dn", "letter", name="pk_dimensions"),
        *_positive("dimensions", "dn", "value_mm"),
    )
    op.create_table(
        "flow_coefficients",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("dn", sa.Integer(), nullable=False),
        sa.Column("head", sa.Text(), nullable=False),
        sa.Column("variant", sa.Text(), nullable=False),
        sa.Column("cg", sa.Double(), nullable=False),
        sa.Column("k1", sa.Double()),
        sa.Column("c1", sa.Double()),
        sa.Column("kg", sa.Double()),
        *_cited("flow_coefficients"),
        sa.ForeignKeyConstraint(
            ["family", "dn"], ["sizes.family", "sizes.dn"], name="fk_flow_coefficients_sizes"
        ),
        sa.PrimaryKeyConstraint("family", "dn", "head", "variant", name="pk_flow_coefficients"),
        *_positive("flow_coefficients", "c1", "cg", "dn", "k1", "kg"),
    )
    op.create_table(
        "spring_ranges",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("pilot", sa.Text(), nullable=False),
        sa.Column("spring", sa.Text(), nullable=False),
        sa.Column("set_min_barg", sa.Double(), nullable=False),
        sa.Column("set_max_barg", sa.Double(), nullable=False),
        sa.Column("piloting_system", sa.Text()),
        *_cited("spring_ranges"),
        sa.CheckConstraint(
            "set_min_barg <= set_max_barg", name="ck_spring_ranges_set_min_barg_order"
        ),
        sa.ForeignKeyConstraint(
            ["family", "pilot"], ["pilots.family", "pilots.code"], name="fk_spring_ranges_pilots"
        ),
        sa.ForeignKeyConstraint(
            ["family", "spring"],
            ["springs.family", "springs.code"],
            name="fk_spring_ranges_springs",
        ),
        sa.PrimaryKeyConstraint("family", "pilot", "spring", name="pk_spring_ranges"),
        *_positive("spring_ranges", "set_max_barg", "set_min_barg"),
    )
    op.create_table(
        "switch_springs",
        sa.Column("family", sa.Text(), nullable=False),
        sa.Column("pressure_switch", sa.Text(), nullable=False),
        sa.Column("trip", sa.Text(), nullable=False),
        sa.Column("spring", sa.Text(), nullable=False),
        sa.Column("set_min_barg", sa.Double(), nullable=False),
        sa.Column("set_max_barg", sa.Double(), nullable=False),
        sa.Column("reset_differential_bar", sa.Double(), nullable=False),
        *_cited("switch_springs"),
        sa.CheckConstraint("trip IN ('opso', 'upso')", name="ck_switch_springs_trip"),
        sa.CheckConstraint(
            "set_min_barg <= set_max_barg", name="ck_switch_springs_set_min_barg_order"
        ),
        sa.ForeignKeyConstraint(
            ["family", "pressure_switch"],
            ["pressure_switches.family", "pressure_switches.code"],
            name="fk_switch_springs_pressure_switches",
        ),
        sa.ForeignKeyConstraint(
            ["family", "spring"],
            ["springs.family", "springs.code"],
            name="fk_switch_springs_springs",
        ),
        sa.PrimaryKeyConstraint(
            "family", "pressure_switch", "trip", "spring", name="pk_switch_springs"
        ),
        *_positive("switch_springs", "reset_differential_bar", "set_max_barg", "set_min_barg"),
    )
    for name, query in _VIEWS.items():
        op.execute(f"CREATE VIEW {name} AS {query}")
