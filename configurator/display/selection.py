"""A selection in words: the recommendation, the alternatives, and why other families fail."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from configurator.api import Selection
from configurator.display import configuration as words
from configurator.display.duty import duty_lines, set_points_text, style_for
from configurator.display.layout import Rows, counted, sentence_case, table, wrapped
from configurator.duty.options import as_flags
from configurator.duty.phrases import Style
from configurator.explain.rejection import Rejection, nearest_fixes
from configurator.explain.trials import Fix
from configurator.figures import FIGURES
from configurator.selection.configuration import Chosen, Configuration
from configurator.selection.request import Request
from configurator.snapshot.limits import flow_limit, limited_by, lower_flow

#: What another family differs in. Its pilots and springs are its own anyway.
_ARRANGEMENT = ("monitor", "slam_shut", "silencer")
#: Lines are aligned a page at a time, so that a list of every configuration can flow.
_ALIGNED_AT_ONCE = 200
_NEAREST_FIXES = 3
STOPPED_SHORT = "The search for fixes stopped at its limit, so there may be others."


def selection_lines(selection: Selection, every: bool, limit: int | None) -> Iterator[str]:
    """Yield the text of `select`."""
    request, best = selection.request, selection.best
    style = style_for(request)
    if best:
        yield from words.condition_lines(best, style)
    yield from duty_lines(request)
    yield ""
    if best is None:
        yield "No valid configuration."
        yield from refusal_lines(selection.rejected, style)
        if selection.station_command:
            yield "\nNo single regulator serves this duty, but a station does:"
            yield f"  {selection.station_command}"
        yield from _nearest_fix_lines(selection.rejected)
        if selection.nearest_miss:
            yield "\n" + wrapped(f"No small change makes a product valid. {selection.nearest_miss}")
        return
    count = count_text(selection)
    if limit == 0:
        yield f"{count}."
        return
    yield f"{count}. {'Cheapest' if selection.by_price else 'Recommended'}:"
    yield ""
    yield from _recommendation(request, best, style)
    if selection.why_first and not every:
        yield wrapped(selection.why_first, "    Better than no. 2: ", " " * 4)
    if every or limit:
        listed = enumerate(selection.listed(every=every, limit=limit), 1)
        groups: Iterable[Group] = (Group(each, []) for each in listed)
        rest: list[Numbered] = []
    else:
        groups, rest = shortlist_groups(selection)
    yield from words.case_lines(selection.duty, best, style)
    yield from _alternatives(request, best, islice(groups, 1, None), style, every)
    if rest:
        yield wrapped(_numbered_text(rest, style), "    Also valid: ", " " * 4)
    yield from refusal_lines(selection.rejected, style)


def count_text(selection: Selection) -> str:
    """Return how many products and sizes serve, with the exact count of configurations."""
    sizes = {dn for each in selection.sizes.values() for dn in each}
    serving = f"{counted(len(selection.sizes), 'product')} in {counted(len(sizes), 'size')}"
    return f"{serving} ({counted(selection.count, 'valid configuration')})"


#: A configuration with its number in the list.
Numbered = tuple[int, Configuration]


class Group(NamedTuple):
    """One line of the shortlist: a configuration, and those that a buyer would not tell from it."""

    first: Numbered
    alike: list[Numbered]


def shortlist_groups(selection: Selection) -> tuple[list[Group], list[Numbered]]:
    """Return the shortlist as a few lines, and the configurations that found no room in them."""
    groups: dict[object, Group] = {}
    for number, each in enumerate(selection.shortlist, 1):
        arrangement = (each.choices.get(slot, "none") for slot in ("dn", *_ARRANGEMENT))
        warnings = frozenset(warning.rule for warning in each.warnings)
        maker = selection.request.book.families[each.family].part.row["maker"]
        key = (*arrangement, each.fail_mode, maker, warnings, each.price) if number > 1 else None
        if key in groups:
            groups[key].alike.append((number, each))
        else:
            groups[key] = Group((number, each), [])
    lines, most = list(groups.values()), selection.request.book.method.shortlist.most_lines
    # The other sizes of the best product always have a line.
    by_need = sorted(lines, key=lambda line: line.first[1].family != lines[0].first[1].family)
    rest = sorted(each for line in by_need[most:] for each in (line.first, *line.alike))
    return sorted(by_need[:most], key=lambda line: line.first[0]), rest


def _numbered_text(listed: Iterable[Numbered], style: Style) -> str:
    texts = (f"{number} {words.product_text(each, style)}" for number, each in listed)
    return ", ".join(text.replace(" ", "\u00a0") for text in texts)


def selection_rows(selection: Selection, every: bool, limit: int | None) -> Rows:
    """Return the CSV rows of `select`."""
    request = selection.request
    slots = [s for s in request.book.labels if any(s in each.slots for each in request.families)]
    return words.csv_rows(selection.listed(every=every, limit=limit), slots)


class Difference(NamedTuple):
    """One thing in which an alternative differs from the best."""

    text: str
    is_warning: bool = False


def differences(
    request: Request, best: Configuration, other: Configuration, in_full: bool = False
) -> list[Difference]:
    """Return the warnings and choices in which an alternative differs from the best."""
    # Velocity has a column of its own. A lack of protection is never left to be inferred.
    of_velocity = _warnings_on(request, other, "velocity_ms")
    of_velocity |= _warnings_on(request, best, "velocity_ms")
    protective = _warnings_on(request, best, "devices_counted")
    shared = {warning.rule for warning in best.warnings} - protective - of_velocity
    own = dict.fromkeys(each.rule for each in other.warnings if each.rule not in of_velocity)
    found = [Difference(rule, is_warning=True) for rule in own if rule not in shared]
    found += [Difference(f"no\u00a0{rule}\u00a0warning") for rule in sorted(shared - {*own})]
    if other.fail_mode and other.fail_mode != best.fail_mode:
        found.append(Difference(other.fail_mode.replace(" ", "\u00a0")))
    if (flange := other.choices.get("flange")) != best.choices.get("flange"):
        found.append(Difference(flange or ""))
    slots = {**words.shown_choices(best), **words.shown_choices(other)}
    in_full = in_full or other.family == best.family
    return found + [
        Difference(words.choice_text(other, slot))
        for slot in slots
        if (in_full or slot in _ARRANGEMENT)
        and other.choices.get(slot, "none") != best.choices.get(slot, "none")
    ]


def is_too_fast(request: Request, configuration: Configuration) -> bool:
    """Return whether a configuration has a warning about its velocity."""
    of_velocity = _warnings_on(request, configuration, "velocity_ms")
    return any(warning.rule in of_velocity for warning in configuration.warnings)


def _warnings_on(request: Request, configuration: Configuration, value: str) -> set[str]:
    """Return the ids of the family's warnings that compare this value with a limit."""
    rules = request.book.families[configuration.family].rules
    return {rule.id for rule in rules if rule.level == "warning" and rule.limits(value)}


def _recommendation(request: Request, best: Configuration, style: Style) -> Iterator[str]:
    indent = " " * 4
    yield f" 1  {words.title(best, style)}"
    if parts := words.parts_text(best):
        yield wrapped(parts, indent)
    if best.order_code:
        yield f"{indent}Order code: {best.order_code}"
    if set_points := set_points_text(request, best):
        yield wrapped(set_points, f"{indent}Set: ")
    yield wrapped(sentence_case(", ".join(_figures(Chosen(request, best), style))), indent)
    if words.has_prices(best):
        yield wrapped(words.price_text(best), f"{indent}Price: ")
    for warning in best.warnings:
        if not warning.condition:
            yield wrapped(f"{warning.rule}: {style.phrase(warning.phrase)}", f"{indent}! ")
    # The notes on parts are for the datasheet. Those that the duty itself brings on belong here.
    rules = request.book.families[best.family].rules
    of_duty = {rule.id for rule in rules if rule.test.duty_fields and not rule.test.slots}
    for note in best.findings:
        if note.level == "note" and note.rule in of_duty:
            yield wrapped(style.phrase(note.phrase), f"{indent}Note: ")


def _figures(chosen: Chosen, style: Style) -> Iterator[str]:
    """Yield the figures of the recommendation, each with its label as inside a sentence."""
    best = chosen.configuration
    for label, text in words.figure_texts(best, "recommendation", style).items():
        yield f"{label[0].lower()}{label[1:]} {text}"
        if label == FIGURES["capacity_sm3h"].label:
            yield from _usable_flows(chosen, style)
    if best.outlet_temperature_c is not None and best.preheat_kw is None:
        yield f"gas leaves at {style.figure(best.outlet_temperature_c, 'c')}"


def _usable_flows(chosen: Chosen, style: Style) -> Iterator[str]:
    """Yield the flows below the capacity at which a limit or the advised velocity is reached."""
    best = chosen.configuration
    if lower := lower_flow(flow_limit(chosen), best.capacity_sm3h):
        why = limited_by(lower, best.pressure_loss_bar is not None)
        yield f"usable up to {style.figure(lower['value'], 'sm3h', 'down')} ({why})"
    if best.advised_flow_sm3h and not (lower and lower["value"] < best.advised_flow_sm3h * 1.001):
        yield f"{style.figure(best.advised_flow_sm3h, 'sm3h')} at the advised velocity"


def _alternatives(
    request: Request,
    best: Configuration,
    others: Iterable[Group],
    style: Style,
    in_full: bool,
) -> Iterator[str]:
    priced = words.has_prices(best)
    measure = "Loss" if request.parsed.service.device == "slam-shut" else "Load"
    header = [" #", "Alternative", measure, "Velocity", "Weight"]
    header += ["Price", "Differs in"] if priced else ["Differs in"]
    has_marks = False

    def row(group: Group) -> list[object]:
        nonlocal has_marks
        number, each = group.first
        too_fast, found = is_too_fast(request, each), differences(request, best, each, in_full)
        has_marks = has_marks or too_fast or any(difference.is_warning for difference in found)
        velocity = ("!" if too_fast else "") + style.figure(each.velocity_ms, "ms")
        figures = [
            words.load_text(each, style),
            velocity,
            words.weight_text(each, style, words.AT_LEAST),
        ]
        if priced:
            figures.append("no total" if each.price is None else words.price_text(each))
        text = ", ".join(f"!\u00a0{text}" if is_warning else text for text, is_warning in found)
        if group.alike:
            text = f"{text} (alike: {_numbered_text(group.alike, style)})".lstrip()
        return [number, words.product_text(each, style), *figures, text]

    rows = map(row, others)
    while page := list(islice(rows, _ALIGNED_AT_ONCE)):
        yield ""
        yield from table(header, page, "> " + ">" * (len(header) - 3))
    if has_marks:
        yield wrapped("! marks a warning; `explain --pick N` gives its figures.", " " * 4)


def refusal_lines(rejected: Sequence[Rejection], style: Style) -> Iterator[str]:
    """Yield the first reason of each failing family. Families with the same one share a line."""
    by_reason: dict[str, list[str]] = {}
    for rejection in rejected:
        reason = style.phrase(rejection.first_reason.phrase)
        by_reason.setdefault(reason, []).append(rejection.family)
    if rejected:
        yield "\nNot suitable (`explain` gives every reason):"
    for reason, families in by_reason.items():
        yield wrapped(f"{', '.join(families)}: {reason}", "  ", "    ")


def _nearest_fix_lines(rejected: tuple[Rejection, ...]) -> Iterator[str]:
    """Yield the smallest changes to the duty that make a family valid."""
    if nearest := nearest_fixes(rejected, _NEAREST_FIXES):
        yield "\nNearest fixes:"
        for fix, families in nearest:
            yield wrapped(f"{fix.message} Then valid: {', '.join(families)}.", "  - ")
            yield from fix_options(fix, "      ")
    if not all(rejection.fixes_complete for rejection in rejected):
        yield wrapped(STOPPED_SHORT, "  ")


def fix_options(fix: Fix, indent: str) -> Iterator[str]:
    """Yield a fix's conditions, then the options to type and those to leave out."""
    yield from (wrapped(condition, f"{indent}Only if: ") for condition in fix.conditions)
    options = [as_flags(fix.set)] if fix.set else []
    options += [f"--with {slot}={value}" for slot, value in fix.pin.items()]
    options += [f"(without --with {slot}=…)" for slot in fix.unpin if slot not in fix.pin]
    yield indent + " ".join(options)
