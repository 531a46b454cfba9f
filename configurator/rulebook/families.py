"""One family's rule file, made ready to run."""

from collections.abc import Callable, Collection, Mapping
from typing import NamedTuple, TypeVar

from configurator.errors import InputError, quoted, suggestion
from configurator.physics.sizing import BY_TABLE, FORMULAS
from configurator.rulebook.builder import Builder
from configurator.rulebook.documents import Declaration, Document, at
from configurator.rulebook.forms import by_coefficient, is_ours
from configurator.rulebook.line_slots import missing_items
from configurator.rulebook.line_tables import published_builds, table_terms
from configurator.rulebook.model import (
    BODY_ROLES,
    Criterion,
    Family,
    ItemRule,
    Slot,
)
from configurator.rulebook.namespace import Checked, Functions, Namespace
from configurator.rulebook.runtime import NONE, Parts, Values
from configurator.rulebook.terms import TRUE

T = TypeVar("T")

#: The values that the output shows, where a family defines them.
RESULTS = dict.fromkeys(
    [
        "capacity_sm3h",
        "load",
        "required_cg",
        "effective_cg",
        "body_cg",
        "shape_factor",
        "velocity_ms",
        "wide_open_flow_sm3h",
        "pressure_loss_bar",
        "outlet_temperature_c",
        "preheat_kw",
        "rating_barg",
        "mop_barg",
        "mip_barg",
        "missing_safety_devices",
    ],
    "number",
) | {"critical": "flag", "coefficient": "part"}

#: Results of our own files. No name in a file of release 1.0.0 can begin with _.
RESULTS |= dict.fromkeys(
    ["_heated_c", "_accuracy_class", "_lock_up_class", "_outlet_dn", "_wide_open_cg"], "number"
)

#: The results that cannot follow from a rating without a flow coefficient.
_FROM_COEFFICIENT = (
    "required_cg",
    "effective_cg",
    "body_cg",
    "shape_factor",
    "wide_open_flow_sm3h",
    "critical",
)


class Shared(NamedTuple):
    """What the families of one catalog have in common while they are built."""

    slot_values: Mapping[str, Collection[str]]
    parts: Parts
    more_fields: Mapping[str, Mapping[str, str]]
    criteria: tuple[Criterion, ...]
    checked: Checked


def build_family(
    code: str, document: Document, slots: Mapping[str, Slot], shared: Shared
) -> Family:
    part, values = shared.parts["families", (code,)], document.values
    coefficient = _coefficient(part.row["formula"], values)
    tables = table_terms(shared.parts, code, slots)
    names = Namespace(slots, values, shared.slot_values, shared.checked, tables, shared.more_fields)
    builder = Builder(names, slots)
    fixed = Values(Functions(names.definitions), shared.parts, part)

    def built(kind: str, entry: Declaration, build: Callable[[Declaration], T]) -> T:
        with at(entry.place):
            if "allow" in entry.data:  # a table holds this family's own parts
                return build(entry)
            return names.shared((kind, id(entry)), lambda: build(entry))

    def each(kind: str, build: Callable[[Declaration], T]) -> tuple[T, ...]:
        return tuple(built(kind, entry, build) for entry in document.lists[kind])

    factors = each("factor", builder.factor)
    for name in values:
        names.name(name)
    bodies = sorted(each("body", builder.body), key=lambda body: BODY_ROLES.index(body.role))
    if [body.when for body in bodies if body.role == "main"] != [TRUE] or "dn" not in slots:
        raise InputError("it needs a slot dn and one main body. Include common/body.toml.")
    main, places = bodies[-1].body, {name: place for place, name in enumerate(slots)}

    def place(item: ItemRule) -> int:
        """The main body first, and the rest in the order of their slots."""
        depends = item.when.slots | item.part.slots
        return (
            -1
            if item.part.source == main.source
            else max(map(places.__getitem__, depends), default=0)
        )

    items = each("item", builder.item)
    items += tuple(map(builder.item, missing_items(slots, items, fixed)))
    with at(f"Family {code}, order_code"):
        order_code = builder.order_code(part.row["order_code"]) if part.row["order_code"] else None
    builds = published_builds(shared.parts.contents, code, slots)
    unpublished = () if coefficient else _FROM_COEFFICIENT
    declared = {name: document.slots[name] for name in slots}
    return Family(
        code=part.choice,
        name=part.row["name"],
        device=part.row["device"],
        part=part,
        slots={
            name: builder.slot(slot, declared[name])
            for name, slot in slots.items()
            if slot.options != (NONE,)
        },
        structure=tuple(builder.presence(n, e) for n, e in declared.items() if "when" in e.data),
        rules=(*map(builder.rule, builds), *each("rule", builder.rule)),
        items=tuple(sorted(items, key=place)),
        bodies=tuple(bodies),
        factors=factors,
        results={
            name: builder.result(name, values[name], kind)
            for name, kind in RESULTS.items()
            if name in values and not (name in unpublished and is_ours(values[name]))
        },
        ranking=tuple((each, builder.ranking_value(each, values)) for each in shared.criteria),
        fixed=fixed,
        values=names.definitions | tables,
        order_code=order_code,
        coefficient=coefficient,
    )


def _coefficient(formula: str | None, values: Mapping[str, Declaration]) -> str | None:
    """The name of the coefficient that the capacity comes from, if it comes from one."""
    if formula not in (None, BY_TABLE, *FORMULAS):
        hint = suggestion(str(formula), [*FORMULAS, BY_TABLE])
        raise InputError(f"there is no formula {quoted(str(formula))}. {hint}")
    if not by_coefficient(values):
        return None
    return FORMULAS[formula].coefficient if formula in FORMULAS else "Cg"


def derived_values(document: Document) -> dict[str, Declaration]:
    """The values that follow from a family's factors and bodies."""
    return {"cg_factor": _cg_factor(document), "_line_length_mm": _line_length(document)}


def _line_length(document: Document) -> Declaration:
    """The face to face of all the bodies together; missing unless each one's is published."""
    lengths = [
        f"((({body['build']}).face_to_face_mm if ({body.get('length_known', 'True')}) "
        f"else unknown()) if ({body.get('when', 'True')}) else 0)"
        for _, body in document.lists["body"]
    ]
    return Declaration(f"rules/{document.files[-1]}, bodies", " + ".join(lengths) or "unknown()")


def _cg_factor(document: Document) -> Declaration:
    """The product of the factors that apply, so that sizing and datasheet cannot differ."""
    factors = [entry.data for entry in document.lists["factor"]]
    terms = [f"(({f['value']}) if ({f.get('when', 'True')}) else 1)" for f in factors]
    return Declaration(f"rules/{document.files[-1]}, factors", " * ".join(terms) or "1")
