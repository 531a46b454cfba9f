"""A duty with trial changes, and the fix that describes those changes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum
from math import ceil, exp, inf, log
from typing import Annotated, Any, NamedTuple

from configurator.caching import cached_property
from configurator.duty.cases import CASE_OPTIONS
from configurator.duty.options import FIELD_OPTIONS, OPTIONS, Duty, label_in_sentence
from configurator.duty.phrases import Style
from configurator.duty.quantities import Quantity, Span
from configurator.duty.service import parse_duty
from configurator.errors import InputError
from configurator.explain.adjustments import Adjustment, as_typed, shared_flow, span_of
from configurator.json_data import Json
from configurator.rulebook.model import Family
from configurator.selection.findings import Finding
from configurator.selection.request import ANY, Request, slot_in_sentence

#: A distance of 1 is a factor of e. A changed pin or word weighs as much as a change by a tenth.
_STEP_DISTANCE = 0.1
_MISSED_AIM_DISTANCE = 2
_DEGREES_PER_DISTANCE = 30
#: A round figure in the user's unit may lie this far inside a printed limit.
_ROUNDING_ROOM = 1.01


class Reach(IntEnum):
    """What a change affects, from what an engineer may decide to what only the customer can."""

    EQUIPMENT = 0
    ARRANGEMENT = 1
    HEATING = 2
    REQUIREMENT = 3
    DUTY = 4


_SETTINGS = ("monitor_set", "accelerator_set", "opso", "upso", "intermediate", "preheat")
_REQUIREMENTS = ("max_load", *(name for name, option in FIELD_OPTIONS.items() if option.fix))
_REACH = dict.fromkeys(_SETTINGS, Reach.EQUIPMENT) | dict.fromkeys(_REQUIREMENTS, Reach.REQUIREMENT)

_HEATED = ("temperature", "ambient")
_LEAST_REACH = _REACH | dict.fromkeys(_HEATED, Reach.HEATING) | {"flow": Reach.ARRANGEMENT}


class Size(NamedTuple):
    """How large a fix is. Sizes compare by reach, then number of changes, then distance."""

    reach: float
    changes: float
    distance: float


ANY_SIZE = Size(inf, inf, inf)


def reach_of(request: Request, family: Family, field: str, value: float) -> tuple[float, float]:
    """Return the lowest and the highest value to which a fix may move a pressure or a flow."""
    factor, stem = request.book.method.fixes.most_factor, field.split("_")[0]
    low, high = sorted([value / factor, value * factor])
    if printed := family.part.row.get(f"{stem}_max_barg"):
        low = min(low, printed / _ROUNDING_ROOM)
    if printed := family.part.row.get(f"{stem}_min_barg"):
        high = max(high, printed * _ROUNDING_ROOM)
    return low, high


@dataclass(frozen=True)
class Trial:
    """A request with changes. They stay numbers until `duty` writes them out, once, at the end."""

    start: Request
    #: Its conditions and pins are the changed ones; its `duty` is not.
    request: Request
    spans: Mapping[str, Span] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    #: How many of its family's aims it does not reach.
    missed_aims: int = 0

    @property
    def changed_texts(self) -> dict[str, str]:
        return {**self.words, **{name: as_typed(span) for name, span in self.spans.items()}}

    @property
    def repinned_slots(self) -> list[str]:
        return [slot for slot, v in self.start.pins.items() if self.request.pins.get(slot) != v]

    def duty(self) -> Duty:
        """Return the duty with the changes written out as text."""
        return replace(self.start.duty, **self.keywords(), pins=self.request.pins)

    def keywords(self) -> dict[str, Any]:
        """Return the changed options as `Duty` takes them. With cases, they go into the cases."""
        texts: dict[str, Any] = {
            o: self.changed_texts[o] for o in OPTIONS if o in self.changed_texts
        }
        moved = [option for option in CASE_OPTIONS if option in self.spans]
        if not (self.start.duty.cases and moved):
            return texts
        cases = [dict(case) for case in self.start.duty.cases]
        for option in moved:
            del texts[option]
            changed = self.changed_cases(option)
            for case in cases:
                if case["name"] in changed:
                    case[option] = as_typed(changed[case["name"]])
        return texts | {"cases": cases}

    def changed_cases(self, option: str) -> dict[str, Span]:
        """Return the new span of an option in each case in which it differs."""
        start, reference = self.start.parsed, self.start.book.reference
        after = start.with_spans({option: self.spans[option]}, reference) if start.cases else start
        spans = {name: case.case_span(option) for name, case in after.cases.items()}
        return {n: span for n, span in spans.items() if span != start.cases[n].case_span(option)}

    def pinned(self, pins: Mapping[str, str]) -> "Trial":
        """Return the trial with these pins."""
        return replace(self, request=self.request.pinned(pins))

    def with_spans(self, spans: Mapping[str, Span]) -> "Trial | None":
        """Return the trial with these quantities, or None if that duty is invalid."""
        moved = {**self.spans, **spans}
        if "hydrogen" in spans:  # it changes the gas itself
            return replace(self, spans=moved)._reparse()
        try:
            understood = self.request.parsed.with_spans(spans, self.start.book.reference)
        except InputError:
            return None
        return Trial(self.start, replace(self.request, parsed=understood), moved, self.words)

    def with_text(self, option: str, text: str) -> "Trial | None":
        """Return the trial with this text for an option, or None if that duty is invalid."""
        return replace(self, words={**self.words, option: text})._reparse()

    def without(self, option: str) -> "Trial | None":
        """Return the trial with one option's change undone, or None if that duty is invalid."""
        spans = {name: span for name, span in self.spans.items() if name != option}
        words = {name: text for name, text in self.words.items() if name != option}
        return replace(self, spans=spans, words=words)._reparse()

    @cached_property
    def lines(self) -> int:
        """How many lines in parallel share the original flow."""
        before = self.start.parsed.service.flow_max_sm3h
        return ceil(round(before / self.request.parsed.service.flow_max_sm3h, 9))

    def with_more_lines(self) -> Iterator["Trial"]:
        """Yield the trial with the flow shared evenly among each higher number of lines."""
        flow = self.start.parsed.spans["flow"]
        for lines in range(self.lines + 1, self.start.book.station_rules.lines.most_working + 1):
            if shared := self.with_spans({"flow": shared_flow(self.start, flow, lines)}):
                yield shared

    def is_within_reach(self, adjustment: Adjustment, family: Family) -> bool:
        """Return whether a value has moved no more than a fix may move it.

        That is by a factor, or else to the nearer end of the family's printed range. Heating has a
        limit too.
        """
        option, end = adjustment.option, adjustment.end
        if option in _HEATED and end == 0:
            return self.base(self.spans[option][end]) <= self.start.book.method.fixes.warmest_c
        if OPTIONS[option].kind not in ("pressure", "flow"):
            return True
        before, after = self.base(self.before(option)[end]), self.base(self.spans[option][end])
        low, high = reach_of(self.start, family, adjustment.fields[0], before)
        return low <= after <= high

    @cached_property
    def size(self) -> Size:
        options = {*self.spans, *self.words}
        steps = len(self.repinned_slots) + len(options) - len(self.spans)
        moved = sum(max(map(self._distance, self.before(n), s)) for n, s in self.spans.items())
        reach = max(map(self._reach, options), default=Reach.EQUIPMENT)
        distance = moved + steps * _STEP_DISTANCE + self.missed_aims * _MISSED_AIM_DISTANCE
        return Size(reach, len(self.spans) + steps, distance)

    def least_size_with(self, option: str) -> Size:
        """Return a lower bound on the size after this option is changed too."""
        reach, changes, distance = self.size
        if option in self.spans:
            return Size(reach, changes, 0)
        return Size(max(reach, _LEAST_REACH.get(option, Reach.DUTY)), changes + 1, distance)

    def max_factor(self, option: str, within: Size) -> float:
        """Return the factor at which a single change of the option reaches `within`."""
        if self.size.changes or within.changes > 1 or option in _REACH:
            return inf
        return exp(within.distance)

    def is_heated(self, option: str) -> bool:
        """Return whether the option is a temperature that heating alone would give."""
        if option not in _HEATED or option not in self.spans:
            return False
        old_low, old_high = map(self.base, self.before(option))
        low, high = map(self.base, self.spans[option])
        return low > old_low and high >= old_high

    def before(self, option: str) -> Span:
        """Return an option's original value, or the new one if it had none."""
        return span_of(self.start, option) or self.spans[option]

    def base(self, quantity: Quantity) -> float:
        """Return a quantity in base units."""
        return quantity.to_base(self.start.parsed.basis)

    def _reach(self, option: str) -> Reach:
        if option == "flow" and self.lines > 1:
            return Reach.ARRANGEMENT
        if self.is_heated(option):
            return Reach.HEATING
        return _REACH.get(option, Reach.DUTY)

    def _distance(self, old: Quantity, new: Quantity) -> float:
        before, after = self.base(old), self.base(new)
        if old.unit.kind == "temperature":
            return abs(after - before) / _DEGREES_PER_DISTANCE
        return abs(log(after / before)) if min(before, after) > 0 else 1.0

    def _reparse(self) -> "Trial | None":
        device = self.start.parsed.service.device
        try:
            understood = parse_duty(self.duty(), device, self.start.book.reference)
        except InputError:
            return None
        return replace(self, request=replace(self.request, parsed=understood))


@dataclass(frozen=True)
class Fix(Json):
    """A change to the duty that makes a family valid."""

    JSON_KEYS = ("message", "set", "unpin", "pin", "warnings", "conditions")

    message: str
    set: Annotated[
        Mapping[str, Any], "Each option to change, with text that it takes as it is; `cases` whole."
    ]
    unpin: Annotated[tuple[str, ...], "The slots whose pin goes."]
    #: The whole duty with the fix applied.
    duty: Duty
    pin: Annotated[Mapping[str, str], "The pins that replace some of those that go."]
    warnings: Annotated[
        tuple[str, ...], "The aims that it misses, as its message says: high-load, velocity."
    ] = ()
    conditions: Annotated[tuple[str, ...], "What must then be provided or confirmed."] = ()
    #: The options and the slots that it changes.
    changes: frozenset[str] = frozenset()

    def with_warnings(self, missed: Sequence[Finding], style: Style) -> "Fix":
        """Return the fix with a sentence on each aim that it misses."""
        message = " ".join([self.message, *(style.phrase(each.phrase) for each in missed)])
        return replace(self, message=message, warnings=tuple(each.rule for each in missed))


def make_fix(trial: Trial) -> Fix:
    """Return the fix that describes a trial's changes."""
    texts, pins = trial.changed_texts, trial.request.pins
    options = [option for option in OPTIONS if option in texts]
    clauses = [_pin_clause(trial, slot) for slot in trial.repinned_slots]
    clauses += [_option_clause(trial, option) + _case_names(trial, option) for option in options]
    text = " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
    return Fix(
        f"{text[0].upper()}{text[1:]}.",
        {name.replace("_", "-"): value for name, value in trial.keywords().items()},
        tuple(trial.repinned_slots),
        trial.duty(),
        {slot: pins[slot] for slot in trial.repinned_slots if slot in pins},
        changes=frozenset([*options, *trial.repinned_slots]),
    )


def _case_names(trial: Trial, option: str) -> str:
    """Return the cases that a change is for; nothing if it is for all."""
    names = trial.changed_cases(option) if option in CASE_OPTIONS and option in trial.spans else {}
    if not 0 < len(names) < len(trial.start.duty.cases):
        return ""
    return f" in the case{'s' if len(names) > 1 else ''} {', '.join(names)}"


def _pin_clause(trial: Trial, slot: str) -> str:
    label, value = slot_in_sentence(trial.start.book, slot), trial.start.pins[slot]
    article = "an" if label[0] in "aeiouO" else "a"
    if value == "none":
        return f"allow {article} {label}"
    if value in (ANY, "yes"):
        return f"do without the {label}"
    return f"allow {article} {label} other than {value}"


def _option_clause(trial: Trial, option: str) -> str:
    label = label_in_sentence(option)
    if option not in trial.spans:
        if option == "preheat":
            return "add a heater"
        text = trial.words[option]
        return f"leave the {label} open" if text == ANY else f"accept the {label} {text}"
    old, new = trial.before(option), trial.spans[option]
    if option == "flow" and trial.lines > 1:
        most = Span(new.high, new.high).text()
        return f"share the flow among {trial.lines} lines in parallel, of up to {most} each"
    if trial.is_heated(option):
        lowest = Span(new.low, new.low).text()
        if option == "ambient":
            return f"install it in an enclosure that is heated to at least {lowest}"
        return f"heat the gas to at least {lowest} upstream"
    ends = [end for end in (0, 1) if old[end] != new[end]] or [0]
    if new.low != new.high:
        if len(ends) == 2:
            return f"change the {label} to {new.text()}"
        label = f"{'highest' if ends[0] else 'lowest'} {label}"
    value = new[ends[0]]
    rises = trial.base(value) > trial.base(old[ends[0]])
    return f"{'raise' if rises else 'lower'} the {label} to {Span(value, value).text()}"
