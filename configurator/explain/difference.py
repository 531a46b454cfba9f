"""A fix: what it changes in a duty, in words and as options."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from configurator.duty.quantities import Span
from configurator.duty.typed import OPTIONS, Duty, hyphenated, label_in_sentence
from configurator.explain.trials import Trial
from configurator.selection.pins import ANY, slot_in_sentence


@dataclass(frozen=True)
class Fix:
    """A change to the duty that makes a family valid.

    `set` maps an option's name to text that can be passed back as it is. The pins of `unpin` go,
    and those of `pin` take the place of some.
    """

    message: str
    set: Mapping[str, str]
    unpin: tuple[str, ...]
    #: The whole duty with the fix applied.
    duty: Duty
    pin: Mapping[str, str] = field(default_factory=dict)

    def to_json(self) -> dict[str, Any]:
        return {
            "message": self.message,
            "set": dict(self.set),
            "unpin": list(self.unpin),
            "pin": dict(self.pin),
        }


def fix_of(trial: Trial) -> Fix:
    texts, pins = trial.texts, trial.request.pins
    options = [option for option in OPTIONS if option in texts]
    clauses = [_pin_clause(trial, slot) for slot in trial.repinned]
    clauses += [_option_clause(trial, option) for option in options]
    text = " and ".join(filter(None, [", ".join(clauses[:-1]), clauses[-1]]))
    return Fix(
        f"{text[0].upper()}{text[1:]}.",
        {hyphenated(option): texts[option] for option in options},
        tuple(trial.repinned),
        trial.duty(),
        {slot: pins[slot] for slot in trial.repinned if slot in pins},
    )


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
        text = trial.words[option]
        if option == "preheat":
            return "add a heater"
        return f"leave the {label} open" if text == ANY else f"accept the {label} {text}"
    old, new = trial.before(option), trial.spans[option]
    if option == "flow" and trial.lines:
        most = Span(new.high, new.high).text()
        return f"share the flow among {trial.lines} lines in parallel, of up to {most} each"
    if trial.is_warmed(option):
        lowest = Span(new.low, new.low).text()
        if option == "ambient":
            return f"install it in an enclosure that is heated to {lowest}"
        return f"heat the gas to {lowest} upstream"
    ends = [end for end in (0, 1) if old[end] != new[end]] or [0]
    if new.low != new.high:
        if len(ends) == 2:
            return f"change the {label} to {new.text()}"
        label = f"{'highest' if ends[0] else 'lowest'} {label}"
    value = new[ends[0]]
    rises = trial.base(value) > trial.base(old[ends[0]])
    return f"{'raise' if rises else 'lower'} the {label} to {Span(value, value).text()}"
