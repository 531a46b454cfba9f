"""The catalog's tables, declared once for the database, the seed files and the rule language.

A column's name ends in its unit. What is not published is NULL, never 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from configurator.caching import cached_property

ColumnType = Literal["text", "number", "integer", "flag"]

#: The last column of some keys. It is 0 where the outlet has the inlet's size.
OUTLET = "outlet_dn"
#: A line's own columns, and the limits that its brochure does not set, as JSON. See extras.py.
EXTRAS = "extras"
#: The rule files that label and order the slots: ours, and what users' folders have added to it.
SLOTS_FILE = "slots.toml"
OWN_SLOTS_FILE = "own-slots.toml"


class Column(NamedTuple):
    name: str
    type: ColumnType
    required: bool = True
    positive: bool = False
    one_of: tuple[str, ...] = ()


class Reference(NamedTuple):
    """These columns hold the key of a row of that table."""

    columns: tuple[str, ...]
    table: str


@dataclass(frozen=True)
class Table:
    name: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    references: tuple[Reference, ...]
    #: The order in which rows are listed and, other things equal, preferred.
    order: tuple[str, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(column.name for column in self.columns)

    @cached_property
    def short_key(self) -> tuple[str, ...]:
        """The key of a row whose outlet has the inlet's size."""
        return tuple(name for name in self.key if name != OUTLET)

    @cached_property
    def types(self) -> dict[str, ColumnType]:
        return {column.name: column.type for column in self.columns}

    @cached_property
    def ranges(self) -> tuple[tuple[str, str], ...]:
        """Pairs of columns such as set_min_barg and set_max_barg."""
        pairs = ((name, name.replace("_min", "_max")) for name in self.names if "_min" in name)
        return tuple(pair for pair in pairs if pair[1] in self.names)


def _columns(
    kind: ColumnType, names: str, positive: bool = False, one_of: tuple[str, ...] = ()
) -> list[Column]:
    """A name that ends in ? may be NULL."""
    return [Column(n.rstrip("?"), kind, n[-1] != "?", positive, one_of) for n in names.split()]


def _text(names: str, *one_of: str) -> list[Column]:
    return _columns("text", names, one_of=one_of)


def _number(names: str) -> list[Column]:
    return _columns("number", names)


def _positive(names: str) -> list[Column]:
    return _columns("number", names, positive=True)


def _whole(names: str) -> list[Column]:
    return _columns("integer", names, positive=True)


def _flag(names: str) -> list[Column]:
    return _columns("flag", names)


def _table(
    name: str,
    key: list[Column],
    columns: list[Column],
    order: str = "",
    added: Sequence[Column] = (),
    cited: bool = True,
    extras: bool = False,
    outlet: bool = False,
    **references: str,
) -> Table:
    if cited:
        columns = columns + _text("source source_ref")
        references["sources"] = "source"
    names = tuple(column.name for column in key)
    # What later releases added stands last, as it does in the database.
    columns = [*columns, *added]
    if extras:
        columns += _text(f"{EXTRAS}?")
    if outlet:
        columns += _columns("integer", OUTLET)
    links = tuple(Reference(tuple(own.split()), table) for table, own in references.items())
    return Table(
        name, names + (OUTLET,) * outlet, (*key, *columns), links, (*order.split(), *names)
    )


_SET_RANGE = _positive("set_min_barg set_max_barg")
_BY_RANGE = "set_min_barg set_max_barg"

#: A table comes after those to which it refers.
TABLES = {
    table.name: table
    for table in (
        _table("sources", _text("code"), _text("title revision? publisher?"), cited=False),
        _table("translations", _text("english"), _text("it? fr?"), cited=False, extras=True),
        _table(
            "gases",
            _text("code"),
            _text("name other_names? molecule?") + _positive("density heating_value_mj_sm3?"),
        ),
        _table(
            "vapour_pressures",
            _text("gas") + _number("temperature_c"),
            _positive("pressure_bara"),
            gases="gas",
        ),
        _table("flanges", _text("code"), _text("series") + _whole("position"), "position"),
        _table("grades", _text("code"), _text("name")),
        _table(
            "flange_ratings",
            _text("grade flange"),
            _positive("rating_barg? rating_50c_barg? rating_100c_barg?")
            + _flag("derated")
            + _text("caveat?"),
            grades="grade",
            flanges="flange",
        ),
        _table(
            "families",
            _text("code"),
            _text("name maker?")
            + _text("device", "regulator", "slam-shut", "relief")
            + _text("operation?", "pilot-operated", "direct-acting")
            + _text("fail_mode?", "fails open", "fails closed")
            + _text("formula?")
            + _positive("ps_barg? inlet_min_barg? inlet_max_barg? outlet_min_barg?")
            + _positive("outlet_max_barg? opso_min_barg? opso_max_barg? upso_min_barg?")
            + _positive("upso_max_barg? min_differential_bar? advised_differential_bar?")
            + _number("gas_min_c? gas_max_c? ambient_min_c? ambient_max_c?")
            + _positive("flow_max_sm3h? turndown? hydrogen_max_percent? accuracy_class?")
            + _positive("lock_up_class? accuracy_group_min? accuracy_group_max?")
            + _text("face_to_face_letter? tubing?")
            + _whole("position"),
            "position",
            added=_text("order_code?"),
            extras=True,
        ),
        _table(
            "materials",
            _text("family part"),
            _text("material") + _whole("position"),
            "family position",
            families="family",
        ),
        _table("approvals", _text("family approval"), [], families="family"),
        _table(
            "sizes",
            _text("family") + _whole("dn"),
            _positive("orifice_mm?"),
            extras=True,
            families="family",
        ),
        _table(
            "bodies",
            _text("family") + _whole("dn") + _text("flange material"),
            _text("part_code grade") + _positive("set_min_barg? set_max_barg?"),
            extras=True,
            outlet=True,
            sizes="family dn",
            flanges="flange",
            flange_ratings="grade flange",
        ),
        _table(
            "flow_coefficients",
            _text("family") + _whole("dn") + _text("head variant"),
            _positive("cg? k1? c1? kg?"),
            added=_positive("kv? cv? xt?"),
            extras=True,
            outlet=True,
            sizes="family dn",
        ),
        _table(
            "builds",
            _text("family build") + _whole("dn") + _text("flange"),
            _positive("face_to_face_mm? weight_kg?") + _text("outline? figure?"),
            extras=True,
            outlet=True,
            sizes="family dn",
            flanges="flange",
        ),
        _table(
            "dimensions",
            _text("family outline") + _whole("dn") + _text("letter"),
            _positive("value_mm?") + _text("thread?"),
            sizes="family dn",
        ),
        _table(
            "pilots",
            _text("family code"),
            _text("part_code")
            + _text("role", "main", "monitor")
            + _SET_RANGE
            + _positive("inlet_min_barg? inlet_max_barg? ps_barg?")
            + _text("feeder? spring_table?")
            + _flag("has_springs"),
            _BY_RANGE,
            extras=True,
            families="family",
        ),
        _table(
            "heads",
            _text("family code"),
            _text("part_code") + _SET_RANGE,
            _BY_RANGE,
            extras=True,
            families="family",
        ),
        _table(
            "accelerators",
            _text("family code"),
            _text("part_code") + _SET_RANGE + _text("spring_table?"),
            _BY_RANGE,
            extras=True,
            families="family",
        ),
        _table(
            "pressure_switches",
            _text("family code"),
            _text("part_code")
            + _positive("opso_min_barg opso_max_barg upso_min_barg? upso_max_barg?")
            + _text("spring_table?")
            + _flag("has_springs"),
            "opso_min_barg opso_max_barg",
            extras=True,
            families="family",
        ),
        _table(
            "springs",
            _text("family code"),
            _text("part_code") + _positive("wire_mm? pitch_mm?") + _text("colour? ral?"),
            extras=True,
            families="family",
        ),
        _table(
            "spring_ranges",
            _text("family pilot spring"),
            _SET_RANGE + _text("piloting_system?"),
            _BY_RANGE,
            extras=True,
            pilots="family pilot",
            springs="family spring",
        ),
        _table(
            "switch_springs",
            _text("family pressure_switch") + _text("trip", "opso", "upso") + _text("spring"),
            _SET_RANGE + _positive("reset_differential_bar"),
            _BY_RANGE,
            extras=True,
            pressure_switches="family pressure_switch",
            springs="family spring",
        ),
        _table(
            "accessories",
            _text("family slot code"),
            _text("part_code name")
            + _positive("cg_factor?")
            + _flag("assumed")
            + _whole("position"),
            "family slot position",
            added=_text("valve?"),
            extras=True,
            families="family",
        ),
        _table(
            "head_springs",
            _text("family head code"),
            _text("part_code") + _SET_RANGE + _text("colour?"),
            _BY_RANGE,
            extras=True,
            families="family",
        ),
        _table(
            "line_parts",
            _text("family slot code"),
            _text("part_code name") + _whole("position"),
            "family slot position",
            extras=True,
            families="family",
        ),
        # The rows of the tables whose columns differ from line to line. See open_tables.py.
        _table(
            "line_rows",
            _text("family table_name") + _whole("position"),
            [],
            extras=True,
            families="family",
        ),
        _table(
            "errata",
            _text("code"),
            _text("family? build?")
            + _whole("dn?")
            + _text("flange? part_code? figure? finding? text"),
            families="family",
        ),
        _table("rule_files", _text("name"), _text("text"), cited=False),
    )
}
