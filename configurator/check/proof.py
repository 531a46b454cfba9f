"""Proves that each family and part can be chosen, and checks the family's known answers."""

from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import chain, islice, product
from math import inf
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents, Row
from configurator.catalog.extras import ANSWERS, Extras, extras_of, open_rows
from configurator.check.remarks import Remark
from configurator.duty.numbers import round_to, write_number
from configurator.duty.options import Duty, replace_options
from configurator.duty.phrases import METRIC, unit_of
from configurator.duty.service import DEFAULT_C
from configurator.errors import InputError
from configurator.explain.reasons import first_reason
from configurator.physics.sizing import BY_TABLE
from configurator.rulebook.book import Rulebook
from configurator.rulebook.line_tables import row_choices
from configurator.rulebook.model import Family
from configurator.rulebook.runtime import NONE, Part
from configurator.rulebook.terms import Choices
from configurator.selection.part_codes import duty_free_constraints
from configurator.selection.problem import Problem, plan_for
from configurator.selection.request import make_request
from configurator.solver import solve


def _problem_for(book: Rulebook, family: Family, typed: Mapping[str, str]) -> Problem:
    """Return the selection problem for one family and duty, without the house's defaults."""
    duty = replace_options(Duty(families=[family.code]), typed)
    return Problem(make_request(book, duty, with_house=False), family)


#: A flow so small that no body is refused for its capacity.
_TINY_FLOW = "0.001 Sm3/h"
#: For each set point of a duty: its option, and what it is tried at as multiples of the outlet.
_SET_POINTS = {
    "monitor_set_barg": ("monitor_set", (1.1, 1.02, 1.5)),
    "accelerator_set_barg": ("accelerator_set", (1.3, 1.05, 2)),
    "opso_barg": ("opso", (1.5, 3, 1.15, 10)),
    "upso_barg": ("upso", (0.5, 0.2, 0.05, 0.85)),
    "intermediate_barg": ("intermediate", (2, 1.2, 5)),
}
#: How far above the set point the inlet is tried.
_STEPS_BAR = (3, 1, 0.2, 8, 0.02)
_MOST_TRIED = 200

#: A duty as `Duty`'s keywords.
Typed = dict[str, str]


class _SetRange(NamedTuple):
    """The range of a set point that a part covers."""

    field: str
    low: float
    high: float


def _with_unit(value: float, unit: str) -> str:
    return f"{write_number(value)} {unit}"


def _set_ranges(family: Family, chosen: Mapping[str, Part]) -> list[_SetRange]:
    """Return the set ranges that depend on the chosen part, or all of them if none is chosen."""
    found = []
    for rule in (rule for rule in family.rules if rule.ladder):
        low, set_point, high = rule.comparisons[0].operands
        if chosen.keys() <= low.slots:
            fields = set_point.duty_fields & _SET_POINTS.keys()
            field = min(fields) if len(set_point.duty_fields) == 1 and fields else "outlet_barg"
            scope = sorted(low.slots | high.slots)
            options = ([chosen[n]] if n in chosen else family.slots[n].options for n in scope)
            for parts in islice(product(*options), _MOST_TRIED):
                choices = dict(zip(scope, parts, strict=True))
                ends = low.get(family.fixed, choices), high.get(family.fixed, choices)
                if None not in ends:
                    found.append(_SetRange(field, *ends))
    return list(dict.fromkeys(found))


class _DutyMaker:
    """Makes duties to try on one family, from the pressures in its rows."""

    def __init__(self, family: Family, contents: Contents) -> None:
        self._family = family
        limits = vars(family.part)
        rows = [limits, *map(extras_of, contents.where("line_rows", family=family.code))]
        rows += [vars(part) for slot in family.slots.values() for part in slot.options]
        self._inlets = _figures_in(rows, "inlet_barg", "inlet_min_barg", "inlet_max_barg")
        self._outlets = _figures_in(rows, "outlet_barg", "outlet_min_barg", "outlet_max_barg")
        self._range = limits.get("outlet_min_barg", 0.001), limits.get("outlet_max_barg", 1000)
        #: The temperatures that a duty must give because the family does not allow the default.
        self._site: Typed = {}
        for option, place in (("temperature", "gas"), ("ambient", "ambient")):
            low, high = (limits.get(f"{place}_{end}_c", DEFAULT_C) for end in ("min", "max"))
            if not low <= DEFAULT_C <= high:
                self._site[option] = _with_unit(min(max(DEFAULT_C, low), high), "C")

    def likely_for(self, chosen: Mapping[str, Part]) -> Iterator[Typed]:
        """Yield duties that may suit the chosen part, or else the family, the likeliest first."""
        ranges = (chosen and _set_ranges(self._family, chosen)) or self._whole_range()
        settings = [
            each for share in (0.5, 0.1, 0.9, 0, 1) for each in self._set_points(ranges, share)
        ]
        settings += [{"outlet": outlet} for outlet in self._outlets]
        if any(part.choice == "active" for part in chosen.values()):
            settings = [each | {"intermediate": each["outlet"] * 1.5 + 2} for each in settings]
        listed = [
            [self._duty(each, inlet) for inlet in self._inlets_above(each)] for each in settings
        ]
        # Go along the diagonals, so that both the set points and the inlets vary early on.
        turns = sorted((3 * i + j, i, j) for i, row in enumerate(listed) for j in range(len(row)))
        return (listed[i][j] for _, i, j in turns)

    def _whole_range(self) -> list[_SetRange]:
        """Return the set ranges to try for the family as a whole."""
        ranges = _set_ranges(self._family, {})
        own = [each for each in ranges if each.field == "outlet_barg"] or ranges
        return own or [_SetRange("outlet_barg", self._range[0], min(self._range[1], 10))]

    def _set_points(self, ranges: list[_SetRange], share: float) -> Iterator[dict[str, float]]:
        """Yield set points by option, at this share (0 to 1) of the way along each range."""
        for field, low, high in ranges:
            if field == "outlet_barg":
                low, high = max(low, self._range[0]), min(high, self._range[1])
            if 0 < low <= high:
                point = low * (high / low) ** share
                point = float(f"{point:.3g}") if low * 1.02 < point < high / 1.02 else point
                option, multiples = _SET_POINTS.get(field, ("outlet", (1,)))
                for times in multiples:
                    yield {"outlet": float(f"{point / times:.4g}"), option: point}

    def _inlets_above(self, settings: Mapping[str, float]) -> list[float]:
        """Return the inlet pressures to try with these set points."""
        top = settings.get("intermediate", settings["outlet"])
        inlets = [float(f"{top + step:.3g}") for step in _STEPS_BAR] + self._inlets
        return [inlet for inlet in dict.fromkeys(inlets) if inlet > top]

    def _duty(self, settings: Mapping[str, float], inlet: float) -> Typed:
        pressures = {"inlet": inlet, **settings}
        if self._family.device == "relief":
            pressures = {"relief_set": settings["outlet"]}
        typed = {option: _with_unit(value, "bar") for option, value in pressures.items()}
        return typed | {"flow": _TINY_FLOW} | self._site


def _figures_in(rows: list[Mapping[str, Any]], *columns: str) -> list[float]:
    """Return the different positive figures that the rows have in these columns, sorted."""
    figures = {row.get(column) for row in rows for column in columns}
    return sorted(each for each in figures if isinstance(each, float) and 0 < each < inf)


_MOST_DUTIES = 150
_MOST_ASKED_WHY = 12
#: The slots that get their values from the family's bodies, not from rows of their own.
_OF_BODIES = ("flange", "material", "outlet_dn")
_SPRING_TABLES = ("springs", "head_springs")

#: Identifies a part in any slot. A pilot that is chosen as the main one need not fit a monitor too.
Identity = tuple[str, str]


class Prover:
    """Tries duties on one family, and remembers which parts they can choose."""

    def __init__(self, book: Rulebook, family: Family) -> None:
        self._book, self._family = book, family
        self._duties = _DutyMaker(family, book.contents)
        #: Each duty that was tried, and whether the family is valid for it.
        self._tried: dict[tuple[tuple[str, str], ...], bool] = {}
        #: The parts that some duty has chosen.
        self.chosen: set[Identity] = set()
        #: The first duty for which the family is valid, and its problem.
        self.first_valid: tuple[Typed, Problem] | None = None

    def remarks(self) -> Iterator[Remark]:
        """Yield a remark, with the reason, if no duty chooses the family or one of its parts."""
        family = self._family
        if not self._can_choose({}):
            message = f"No duty was found for which {family.code} is valid. {self._reason({})}"
            yield Remark("never-chosen", message, {"family": family.code})
            return
        domains, constraints = duty_free_constraints(family)
        buildable = solve(domains, constraints, plan_for(family).layout()).valid_values()
        for places in self.own_parts().values():
            possible = [each for each in places if each[1] in buildable[each[0]]]
            if not any(self._can_choose({slot: part}) for slot, part in possible):
                yield self._never_chosen(*(possible or places)[0])

    def own_parts(self) -> dict[Identity, list[tuple[str, Part]]]:
        """Return each of the family's own parts, with the slots that offer it."""
        parts: dict[Identity, list[tuple[str, Part]]] = {}
        for name, slot in self._family.slots.items():
            for part in slot.options:
                if self._is_own(name, part):
                    parts.setdefault(_identity(name, part), []).append((name, part))
        return parts

    def _is_own(self, slot: str, part: Part) -> bool:
        """Return whether a part belongs to this family, and is not borrowed from another."""
        contents, code = self._book.contents, self._family.code
        if part is NONE or "family" in part.row:
            return part.row.get("family") == code
        if slot.endswith("spring"):
            return any(contents.where(t, family=code, code=part.choice) for t in _SPRING_TABLES)
        return slot in _OF_BODIES

    def _can_choose(self, chosen: Mapping[str, Part]) -> bool:
        """Try duties until one is valid with the chosen part, and return whether one was."""

        def is_proved() -> bool:
            wanted = {_identity(slot, part) for slot, part in chosen.items()}
            return self.first_valid is not None and wanted <= self.chosen

        if not is_proved():
            for typed in self._candidates(chosen):
                self._try(typed)
                if is_proved():
                    break
        return is_proved()

    def _candidates(self, chosen: Mapping[str, Part]) -> Iterator[Typed]:
        """Yield the duties to try: ours, then the known answers, which may be more unusual."""
        answers = open_rows(self._book.contents, self._family.code, "known_answers")
        known = (_duty_of(self._family, extras_of(row)) for row in answers)
        return chain(islice(self._duties.likely_for(chosen), _MOST_DUTIES), known)

    def _try(self, typed: Typed) -> None:
        """Solve one duty, and remember whether it is valid and which parts it allows."""
        if (key := tuple(typed.items())) in self._tried:
            return
        self._tried[key] = False
        with suppress(InputError):  # such as a duty whose set points are out of order
            problem = _problem_for(self._book, self._family, typed)
            problem.domains = {name: slot.options for name, slot in self._family.slots.items()}
            if (solutions := problem.solve()).count:
                self._tried[key] = True
                self.first_valid = self.first_valid or (typed, problem)
                for slot, parts in solutions.valid_values().items():
                    self.chosen.update(_identity(slot, part) for part in parts)

    def _reason(self, chosen: Mapping[str, Part]) -> str:
        """Return the commonest refusal of these parts over sample duties, or an empty text."""
        duties = list(self._candidates(chosen))
        valid = [typed for typed in duties if self._tried.get(tuple(typed.items()))]
        pins = {slot: part.choice for slot, part in chosen.items()}
        reasons = []
        for typed in (valid or duties)[:_MOST_ASKED_WHY]:
            with suppress(InputError):
                problem = _problem_for(self._book, self._family, typed).pinned(pins)
                if not problem.can_meet():
                    reasons.append(first_reason(problem))
        rules = Counter(reason.rule for reason in reasons)
        return max(reasons, key=lambda reason: rules[reason.rule]).message if reasons else ""

    def _never_chosen(self, slot: str, part: Part) -> Remark:
        """Return the remark for a part that no duty chooses."""
        code, contents = self._family.code, self._book.contents
        springs = (contents.where(t, family=code, code=part.choice) for t in _SPRING_TABLES)
        about = part.row if "family" in part.row else next(chain(*springs), {"family": code})
        message = (
            f"{code} can never have {slot} {part.choice}. {self._reason({slot: part})}".strip()
        )
        capacities = open_rows(contents, code, "capacities")
        for row in (row for row in capacities if "flow_sm3h" not in extras_of(row)):
            if row_choices(row, self._family.slots) == ((slot, part),):
                return Remark("never-chosen", message, about, known="not published")
        if self._family.part.row["formula"] == BY_TABLE:
            message += f" If it has no capacities, say so by a row with just its {slot}."
        return Remark("never-chosen", message, about)


def _identity(slot: str, part: Part) -> Identity:
    if "family" in part.row:
        return "", part.label
    return "spring" if slot.endswith("spring") else slot, part.choice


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


def _duty_of(family: Family, cells: Extras) -> Typed:
    """Return the duty of a known answer, as `Duty`'s keywords."""
    typed = {"flow": _TINY_FLOW}
    for column, (option, unit) in _OPTIONS.items():
        if column in cells:
            name = _ON_A_RELIEF_VALVE.get(option, option) if family.device == "relief" else option
            typed[name] = _with_unit(float(cells[column]), unit)
    if "density" in cells:
        typed["density"] = write_number(float(cells["density"]))
    return typed | ({"gas": str(cells["gas"])} if "gas" in cells else {})


def known_answer_failures(book: Rulebook, family: Family, row: Row) -> Iterator[str]:
    """Yield each way in which the catalog's result differs from one known answer."""
    cells = extras_of(row)
    figures = [column for column in (*ANSWERS, "order_code") if column in cells]
    typed = _duty_of(family, cells)
    try:
        pins = {slot: part.choice for slot, part in row_choices(row, family.slots)}
        problem = _problem_for(book, family, typed).pinned(pins)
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
    sized = problem
    if figures and "valid" not in cells:
        sized = _problem_for(book, family, typed | {"flow": _TINY_FLOW}).pinned(pins)
    if not sized.can_meet():
        yield f"it is not valid. {first_reason(sized).message}"
        return
    choices = _plainest_choices(sized)
    for column in figures:
        if difference := _difference(problem, choices, column, cells):
            yield difference


def _plainest_choices(problem: Problem) -> Choices:
    """Return the best choices without unrequested devices, as in a brochure's example."""
    for name, slot in problem.family.slots.items():
        if slot.is_device and name not in problem.request.pins:
            without = problem.pinned({**problem.request.pins, name: NONE.choice})
            problem = without if without.can_meet() else problem
    return next(problem.ranked(problem.ranking))[1]


def _difference(problem: Problem, choices: Choices, column: str, cells: Extras) -> str | None:
    """Return how one result differs from the known answer, or None if they agree."""
    family, values, expected = problem.family, problem.values, cells[column]
    if isinstance(expected, str):
        code = family.order_code and family.order_code.fill(values, choices)
        difference = f"the order code is {code or 'missing'}, not {expected}."
        return None if code == expected else difference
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
