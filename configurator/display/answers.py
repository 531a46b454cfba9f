"""The results of `capacity`, `options` and `explain` as text and as CSV rows."""

from collections.abc import Iterator, Sequence

from configurator.api.answers import Capacities, Explanation, Options
from configurator.display.configuration import case_lines, condition_lines, noise_text
from configurator.display.duty import duty_lines, set_points_text, style_for
from configurator.display.layout import Rows, indented_table, table, wrapped
from configurator.display.selection import STOPPED_SHORT, fix_options, refusal_lines
from configurator.duty.phrases import METRIC, Style
from configurator.explain.margins import Check

_HEATED = (
    "Valid only with a heater. Each flow is for the heated gas, and each heater for that flow. "
    "`select` gives the temperature."
)


def capacity_rows(result: Capacities) -> Rows:
    """Yield the CSV rows of `capacity`."""
    labels, found = result.request.book.labels, result.capacities
    slots = [slot for slot in labels if any(slot in each.choices for each in found)]
    yield "family", *slots, "capacity_sm3h", "valid_up_to_sm3h", "preheat_kw", "conditions"
    for each in found:
        choices = (each.choices.get(slot, "none") for slot in slots)
        figures = each.capacity_sm3h, each.valid_up_to_sm3h, each.preheat_kw
        yield [each.family, *choices, *figures, " ".join(each.conditions)]


def capacity_lines(result: Capacities) -> Iterator[str]:
    """Yield the text of `capacity`."""
    style = style_for(result.request)
    yield from duty_lines(result.request, without="flow")
    if found := result.capacities:
        header, *names = ([str(cell) for cell in row[:-4]] for row in capacity_rows(result))
        flows = {"capacity": [each.capacity_sm3h for each in found]}
        if any(each.valid_up_to_sm3h < each.capacity_sm3h * 0.999 for each in found):
            flows["valid up to"] = [each.valid_up_to_sm3h for each in found]
        for column in flows.values():
            for row, flow in zip(names, column, strict=True):
                row.append(style.figure(flow, "sm3h"))
        if style.us and "dn" in header:
            for row in names:
                row[header.index("dn")] = style.size(row[header.index("dn")])
        if has_heater := any(each.preheat_kw for each in found):
            for row, each in zip(names, found, strict=True):
                row.append(style.figure(each.preheat_kw, "kw"))
        figures = [*flows, *["heater"] * has_heater]
        yield ""
        yield from table([*header, *figures], names, " " * len(header) + ">" * len(figures))
        if has_heater:
            yield wrapped(_HEATED, "  ")
    yield from refusal_lines(result.rejected, style)


def options_lines(options: Options) -> Iterator[str]:
    """Yield the text of `options`."""
    style = style_for(options.request)
    yield from duty_lines(options.request)
    for code, each in options.families.items():
        yield f"\n{code}: {each.count} valid"
        shown = {s: v for s, v in each.slots.items() if v != ["none"] and s not in each.extras}
        if style.us and "dn" in shown:
            shown["dn"] = [style.size(dn) for dn in shown["dn"]]
        yield from indented_table((slot, ", ".join(values)) for slot, values in shown.items())
        if extras := [f"{slot}={'|'.join(values)}" for slot, values in each.extras.items()]:
            yield wrapped(", ".join(extras), "  Extras: ", "    ")
        if len(options.families) == 1 and each.refused:
            yield "\nNot possible:"
            yield from indented_table(
                (f"{slot}={value}", style.phrase(reason.phrase))
                for slot, refused in each.refused.items()
                for value, reason in refused.items()
            )
    yield from refusal_lines(options.rejected, style)


def options_rows(options: Options) -> Rows:
    """Yield the CSV rows of `options`."""
    yield "family", "count", "slot", "value"
    for code, each in options.families.items():
        for slot, values in each.slots.items():
            yield from ((code, each.count, slot, value) for value in values)


def explanation_lines(explanation: Explanation) -> Iterator[str]:
    """Yield the text of `explain`."""
    style = style_for(explanation.request)
    if explanation.configuration:
        yield from condition_lines(explanation.configuration, style)
    yield from duty_lines(explanation.request)
    if explanation.configuration:
        yield ""
        yield wrapped(f"Valid, one of {explanation.count}: {explanation.configuration.code}")
        if set_points := set_points_text(explanation.request, explanation.configuration):
            yield wrapped(set_points, "Set: ")
        yield from case_lines(explanation.request.to_json(), explanation.configuration, style)
        yield from _check_lines(explanation.checks, style)
    if explanation.noise:
        loud = " It may be too loud to work beside." if explanation.noise.is_loud else ""
        yield wrapped(f"{noise_text(explanation.noise)}.{loud}", "Noise: ")
    for rejection in explanation.rejected:
        yield f"\n{rejection.family} fails:"
        for number, cause in enumerate(rejection.causes, 1):
            for place, finding in enumerate(cause):
                cited = "" if finding.rule == "pin" else f" [{finding.rule}; {finding.source}]"
                start = "     " if place else f" {number:2}. "
                yield wrapped(style.phrase(finding.phrase) + cited, start)
        for fix in rejection.fixes:
            yield wrapped(fix.message, "  Fix: ")
            yield from fix_options(fix, "       ")
        if not rejection.fixes_complete:
            yield wrapped(STOPPED_SHORT, "  ")
        elif not rejection.fixes:
            yield "  No change was found that makes it valid and keeps its protection."
    if explanation.nearest_miss:
        yield "\n" + wrapped(explanation.nearest_miss)


def _check_lines(checks: Sequence[Check], style: Style) -> Iterator[str]:
    subjects = {
        rule: [*{each.subject for check in checks if check.rule == rule for each in check.measures}]
        for rule in {check.rule for check in checks}
    }
    rows = [
        (
            "ok" if check.passed else "WARN",
            f"{check.rule} ({each.subject})" if subjects[check.rule][1:] else check.rule,
            each.margin_text(style),
            each.text(style) + (f" ({check.case})" if check.case else ""),
        )
        for check in checks
        for each in check.measures
    ]
    rows += [("WARN", c.rule, "", "") for c in checks if not c.measures and not c.passed]
    yield from table(("", "Check", "Margin", "Comparison"), rows, "  >")
    if others := dict.fromkeys(c.rule for c in checks if c.passed and not c.measures):
        yield wrapped(", ".join(others), "Also met: ")


def explanation_rows(explanation: Explanation) -> Rows:
    """Yield the CSV rows of `explain`."""
    yield "family", "kind", "number", "rule", "message", "source"
    if configuration := explanation.configuration:
        for check in explanation.checks:
            texts = (f"{m.text(METRIC)}, margin {m.margin_text(METRIC)}" for m in check.measures)
            kind = "met" if check.passed else "warning"
            yield configuration.family, kind, None, check.rule, "; ".join(texts), check.source
    for each in explanation.rejected:
        for number, cause in enumerate(each.causes, 1):
            yield from ((each.family, "cause", number, f.rule, f.message, f.source) for f in cause)
        for number, fix in enumerate(each.fixes, 1):
            yield each.family, "fix", number, None, fix.message, None
