"""A line's known answers: the brochure's own examples, run against its seeds and rules."""

from collections.abc import Iterator

from configurator.catalog.contents import Row
from configurator.catalog.extras import Extras, extras_of
from configurator.catalog.open_tables import ANSWERS
from configurator.check.duties import TRICKLE, Typed, quantity
from configurator.check.problems import problem_for
from configurator.duty.numbers import round_to, write_number
from configurator.duty.phrases import METRIC, unit_of
from configurator.errors import InputError
from configurator.explain.reasons import first_reason
from configurator.rulebook.book import Rulebook
from configurator.rulebook.line_tables import held_by
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE
from configurator.rulebook.terms import Choices
from configurator.selection.problem import Problem

#: Brochures round their results, and take the atmosphere as 1 bar or 14.7 psi.
_TOLERANCE_PERCENT = 0.5
_OPTIONS = {
    "inlet_barg": ("inlet", "bar"),
    "outlet_barg": ("outlet", "bar"),
    "opso_barg": ("opso", "bar"),
    "flow_sm3h": ("flow", "Sm3/h"),
    "temperature_c": ("temperature", "C"),
}
_ON_A_RELIEF_VALVE = {"inlet": "relief_set", "outlet": "back_pressure"}
_RESULTS = {
    "required_coefficient": "required_cg",
    "accuracy_class": "_accuracy_class",
    "lock_up_class": "_lock_up_class",
}
_NEED_A_FLOW = ("required_coefficient", "velocity_ms", "pressure_loss_bar")


def duty_of(family: Family, cells: Extras) -> Typed:
    typed = {"flow": TRICKLE}
    for column, (option, unit) in _OPTIONS.items():
        if column in cells:
            name = _ON_A_RELIEF_VALVE.get(option, option) if family.device == "relief" else option
            typed[name] = quantity(float(cells[column]), unit)
    if "density" in cells:
        typed["density"] = write_number(float(cells["density"]))
    return typed | ({"gas": str(cells["gas"])} if "gas" in cells else {})


def failures(book: Rulebook, family: Family, row: Row) -> Iterator[str]:
    """In what the catalog differs from one known answer."""
    cells = extras_of(row)
    figures = [column for column in (*ANSWERS, "order_code") if column in cells]
    pins = {slot: part.choice for slot, part in held_by(row, family.slots)}
    typed = duty_of(family, cells)
    try:
        problem = problem_for(book, family, typed).pinned(pins)
    except InputError as error:
        yield f"its duty cannot be read. {error}".replace("`", "")
        return
    if cells.get("valid") == "no":
        if problem.can_meet():
            yield "it should be refused, but it is valid."
        return
    if "flow_sm3h" not in cells and (lacking := [c for c in figures if c in _NEED_A_FLOW]):
        yield f"its {lacking[0]} needs a flow."
        return
    # A sizing example may well ask for more than the body passes, so its flow need not be valid.
    is_sizing = figures and "valid" not in cells
    sized = (
        problem_for(book, family, typed | {"flow": TRICKLE}).pinned(pins) if is_sizing else problem
    )
    if not sized.can_meet():
        yield f"it is not valid. {first_reason(sized).message}"
        return
    choices = _plainest(sized)
    for column in figures:
        if difference := _difference(problem, choices, column, cells):
            yield difference


def _plainest(problem: Problem) -> Choices:
    """The best choices without a device that is not asked for, as a brochure's example has none."""
    for name, slot in problem.family.slots.items():
        if slot.is_device and name not in problem.request.pins:
            without = problem.pinned({**problem.request.pins, name: NONE.choice})
            problem = without if without.can_meet() else problem
    return next(problem.ranked(problem.ranking))[1]


def _difference(problem: Problem, choices: Choices, column: str, cells: Extras) -> str | None:
    family, values, expected = problem.family, problem.values, cells[column]
    if isinstance(expected, str):
        code = family.order_code and family.order_code.fill(values, choices)
        return (
            None if code == expected else f"the order code is {code or 'missing'}, not {expected}."
        )
    unit = unit_of(column)
    name = column.removesuffix(f"_{unit}").replace("_", " ")
    term = family.results.get(_RESULTS.get(column, column))
    if term is None or (found := term.get(values, choices)) is None:
        return f"the {name} does not follow from the seeds."
    off_percent = abs(found / expected - 1) * 100
    if off_percent <= float(cells.get("tolerance_percent", _TOLERANCE_PERCENT)):
        return None
    fitted = (slot for slot in family.slots if slot == "dn" or slot in term.slots)
    parts = ", ".join(f"{slot} {choices[slot]}" for slot in fitted if choices[slot] is not NONE)
    return (
        f"with {parts}, the {name} is {METRIC.figure(found, unit)}. That is "
        f"{round_to(off_percent, 2)} % {'more' if found > expected else 'less'} than the "
        f"{METRIC.figure(expected, unit)} of the example."
    )
