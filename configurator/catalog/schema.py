"""The catalog's tables, declared once for the database, the seed files and the rule language.

A column's name ends in its unit. What is not published is NULL, never 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple

from configurator.caching import cached_property

ColumnType = Literal["text", "number", "integer", "flag"]

DEVICES = ("regulator", "slam-shut", "relief")
#: The last column of some keys. It is 0 where the outlet has the inlet's size.
OUTLET = "outlet_dn"
#: The column that holds, as JSON, the cells that have no column of their own. See extras.py.
EXTRAS = "extras"
#: The rule files that label and order the slots: ours, and what users' folders have added to it.
SLOTS_FILE = "slots.toml"
OWN_SLOTS_FILE = "own-slots.toml"
#: The rule file with a company's own rules and defaults for every line.
HOUSE_FILE = "house.toml"


class Column(NamedTuple):
    """One column of a catalog table, with the values that it allows."""

    name: str
    type: ColumnType
    required: bool = True
    positive: bool = False
    one_of: tuple[str, ...] = ()


class Reference(NamedTuple):
    """A foreign key: these columns hold the key of a row in that table."""

    columns: tuple[str, ...]
    table: str


@dataclass(frozen=True)
class Table:
    """The declaration of one catalog table."""

    name: str
    key: tuple[str, ...]
    columns: tuple[Column, ...]
    references: tuple[Reference, ...]
    #: The order in which rows are listed and, other things equal, preferred.
    order: tuple[str, ...]

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The names of all columns, in order."""
        return tuple(column.name for column in self.columns)

    @cached_property
    def short_key(self) -> tuple[str, ...]:
        """The key's columns without the outlet's size."""
        return tuple(name for name in self.key if name != OUTLET)

    @cached_property
    def types(self) -> dict[str, ColumnType]:
        """The type of each column, by its name."""
        return {column.name: column.type for column in self.columns}

    @cached_property
    def ranges(self) -> tuple[tuple[str, str], ...]:
        """The pairs of columns that make a range, such as set_min_barg and set_max_barg."""
        pairs = ((name, name.replace("_min", "_max")) for name in self.names if "_min" in name)
        return tuple(pair for pair in pairs if pair[1] in self.names)


def _columns(
    kind: ColumnType, names: str, positive: bool = False, one_of: tuple[str, ...] = ()
) -> list[Column]:
    """Declare a column for each word of `names`. One that ends in ? may be NULL."""
    return [Column(n.rstrip("?"), kind, n[-1] != "?", positive, one_of) for n in names.split()]


def _text(names: str, *one_of: str) -> list[Column]:
    return _columns("text", names, one_of=one_of)


_number = partial(_columns, "number")
_positive = partial(_columns, "number", positive=True)
_whole = partial(_columns, "integer", positive=True)
_flag = partial(_columns, "flag")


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
    """Declare a table. Each further keyword names another table, and the columns that refer to it.

    `cited`, `extras` and `outlet` add the columns for the source, the JSON and the outlet's size.
    """
    if cited:
        columns = columns + _text("source source_ref")
        references["sources"] = "source"
    names = tuple(column.name for column in key)
    # The columns that later releases added come last, as they do in the database.
    columns = [*columns, *added]
    if extras:
        columns += _text(f"{EXTRAS}?")
    if outlet:
        columns += _columns("integer", OUTLET)
    links = tuple(Reference(tuple(own.split()), table) for table, own in references.items())
    return Table(
        name, names + (OUTLET,) * outlet, (*key, *columns), links, (*order.split(), *names)
    )


#: Declares a table that belongs to a family and may have columns of the line's own.
_family_table = partial(_table, extras=True, families="family")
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
            + _text("device", *DEVICES)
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
            added=_text("order_code?") + _flag("made_for_oxygen?"),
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
        _family_table("sizes", _text("family") + _whole("dn"), _positive("orifice_mm?")),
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
        _family_table(
            "pilots",
            _text("family code"),
            _text("part_code")
            + _text("role", "main", "monitor")
            + _SET_RANGE
            + _positive("inlet_min_barg? inlet_max_barg? ps_barg?")
            + _text("feeder? spring_table?")
            + _flag("has_springs"),
            _BY_RANGE,
        ),
        _family_table("heads", _text("family code"), _text("part_code") + _SET_RANGE, _BY_RANGE),
        _family_table(
            "accelerators",
            _text("family code"),
            _text("part_code") + _SET_RANGE + _text("spring_table?"),
            _BY_RANGE,
        ),
        _family_table(
            "pressure_switches",
            _text("family code"),
            _text("part_code")
            + _positive("opso_min_barg opso_max_barg upso_min_barg? upso_max_barg?")
            + _text("spring_table?")
            + _flag("has_springs"),
            "opso_min_barg opso_max_barg",
        ),
        _family_table(
            "springs",
            _text("family code"),
            _text("part_code") + _positive("wire_mm? pitch_mm?") + _text("colour? ral?"),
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
            _SET_RANGE + _positive("reset_differential_bar?"),
            _BY_RANGE,
            extras=True,
            pressure_switches="family pressure_switch",
            springs="family spring",
        ),
        _family_table(
            "accessories",
            _text("family slot code"),
            _text("part_code name")
            + _positive("cg_factor?")
            + _flag("assumed")
            + _whole("position"),
            "family slot position",
            added=_text("valve?"),
        ),
        _family_table(
            "head_springs",
            _text("family head code"),
            _text("part_code") + _SET_RANGE + _text("colour?"),
            _BY_RANGE,
        ),
        _family_table(
            "line_parts",
            _text("family slot code"),
            _text("part_code name") + _whole("position"),
            "family slot position",
        ),
        # The rows of the tables whose columns differ from line to line. See extras.py.
        _family_table("line_rows", _text("family table_name") + _whole("position"), []),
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
