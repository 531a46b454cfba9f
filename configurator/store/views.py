"""The SQL views for sales tools. Every upgrade that runs a migration creates them from here.

Add a column only at a view's end. Users' own views and `SELECT *` depend on the order.
"""

_HAS_NEWER = """EXISTS (SELECT 1 FROM saved_configurations n
    WHERE n.tag = s.tag AND n.project = s.project AND n.revision > s.revision)"""
_OFFERED = f"""CASE WHEN {_HAS_NEWER} OR EXISTS (SELECT 1 FROM project_items i
        WHERE i.project = s.project AND i.tag = s.tag
            AND (i.open_message IS NOT NULL OR i.withdrawn_by IS NOT NULL))
    THEN 0 ELSE 1 END AS offered"""
_IDENTITY = f"""s.tag, NULLIF(s.project, '') AS project, s.revision,
    CASE WHEN {_HAS_NEWER} THEN 0 ELSE 1 END AS is_latest,
    s.saved_at, s.catalog_version"""
_TOTALS = """s.weight_kg, CASE WHEN s.weight_complete THEN 1 ELSE 0 END AS weight_complete,
    s.warnings, s.price, s.currency, s.quantity, s.saved_by"""
_LINES = """s.tag, NULLIF(s.project, '') AS project, s.revision,
    l.line, l.part_code, l.description, l.quantity, l.price, l.currency
    FROM saved_lines l JOIN saved_configurations s ON s.id = l.configuration_id"""

VIEWS = {
    "sales_products": """
        SELECT b.part_code, b.family, f.name, f.maker, f.device, b.dn, b.flange, b.material,
            g.name AS grade, r.rating_barg, f.ps_barg, f.inlet_min_barg, f.inlet_max_barg,
            f.outlet_min_barg, f.outlet_max_barg, b.set_min_barg, b.set_max_barg,
            (SELECT MIN(c.cg) FROM flow_coefficients c
                WHERE c.family = b.family AND c.dn = b.dn AND c.outlet_dn = b.outlet_dn
                    AND c.variant = 'standard') AS cg,
            w.face_to_face_mm, w.weight_kg, p.amount AS price, p.currency,
            COALESCE(NULLIF(b.outlet_dn, 0), b.dn) AS outlet_dn
        FROM bodies b
        JOIN families f ON f.code = b.family
        JOIN grades g ON g.code = b.grade
        JOIN flange_ratings r ON r.grade = b.grade AND r.flange = b.flange
        LEFT JOIN builds w
            ON w.family = b.family AND w.build = 'bare' AND w.dn = b.dn AND w.flange = b.flange
                AND w.outlet_dn = b.outlet_dn
        LEFT JOIN prices p ON p.part_code = b.part_code
    """,
    "sales_configurations": f"""
        SELECT s.id AS configuration_id, {_IDENTITY}, s.code, s.family, s.device, s.gas,
            s.inlet_min_barg, s.inlet_max_barg, s.outlet_barg, s.flow_max_sm3h, s.density,
            s.monitor_set_barg, s.accelerator_set_barg, s.opso_barg, s.upso_barg,
            s.capacity_sm3h, s.load, {_TOTALS}, {_OFFERED}
        FROM saved_configurations s WHERE s.device <> 'station'
    """,
    "sales_configuration_lines": f"""
        SELECT l.configuration_id, {_LINES} WHERE s.device <> 'station'
    """,
    "sales_stations": f"""
        SELECT s.id AS station_id, {_IDENTITY}, s.code, s.gas,
            s.inlet_min_barg, s.inlet_max_barg, s.outlet_barg, s.flow_max_sm3h, s.density,
            s.working_lines, s.standby_lines, s.stages, s.heater_kw, s.inlet_dn, s.outlet_dn,
            {_TOTALS}, {_OFFERED}
        FROM saved_configurations s WHERE s.device = 'station'
    """,
    "sales_station_lines": f"""
        SELECT l.configuration_id AS station_id, {_LINES} WHERE s.device = 'station'
    """,
    "sales_offers": """
        SELECT o.number, o.revision,
            CASE WHEN EXISTS (SELECT 1 FROM offers n
                WHERE n.number = o.number AND n.revision > o.revision)
                THEN 0 ELSE 1 END AS is_latest,
            o.project, o.customer, o.reference, o.issued_at, o.issued_by, o.date, o.valid_until,
            o.subtotal, o.discount_percent, o.discount, o.total, o.currency,
            o.terms, o.lang, o.units
        FROM offers o
    """,
    "sales_offer_lines": """
        SELECT l.number, l.revision, l.line, l.item_number, l.tag, l.tag_revision, l.site, l.code,
            l.description, l.quantity, l.unit_price, l.discount_percent, l.total, l.currency,
            CASE WHEN l.is_optional THEN 1 ELSE 0 END AS optional
        FROM offer_lines l
    """,
}
