"""An explanation in words."""

from collections.abc import Iterator, Sequence

from configurator.api.explanation import Explanation
from configurator.display.configuration import condition_lines, noise_text
from configurator.display.duty import duty_lines, set_points_text, style_for
from configurator.display.layout import Rows, table, wrapped
from configurator.display.refusals import STOPPED_SHORT, fix_options
from configurator.duty.phrases import METRIC, Style
from configurator.explain.margins import Check


def explanation_lines(explanation: Explanation) -> Iterator[str]:
    style = style_for(explanation.request)
    if explanation.configuration:
        yield from condition_lines(explanation.configuration, style)
    yield from duty_lines(explanation.request)
    if explanation.configuration:
        yield ""
        yield wrapped(f"Valid, one of {explanation.count}: {explanation.configuration.code}")
        if set_points := set_points_text(explanation.request, explanation.configuration):
            yield wrapped(set_points, "Set: ")
        yield from _check_lines(explanation.checks, style)
    if explanation.noise:
        loud = " It may be too loud to work beside." if explanation.noise.is_loud else ""
        yield wrapped(f"{noise_text(explanation.noise)}.{loud}", "Noise: ")
    for rejection in explanation.rejected:
        yield ""
        yield f"{rejection.family} fails:"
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
            each.text(style),
        )
        for check in checks
        for each in check.measures
    ]
    rows += [("WARN", c.rule, "", "") for c in checks if not c.measures and not c.passed]
    yield from table(("", "Check", "Margin", "Comparison"), rows, "  >")
    if others := dict.fromkeys(
        check.rule for check in checks if check.passed and not check.measures
    ):
        yield wrapped(", ".join(others), "Also met: ")


def explanation_rows(explanation: Explanation) -> Rows:
    yield "family", "kind", "number", "rule", "message", "source"
    if configuration := explanation.configuration:
        for check in explanation.checks:
            text = "; ".join(
                f"{m.text(METRIC)}, margin {m.margin_text(METRIC)}" for m in check.measures
            )
            kind = "met" if check.passed else "warning"
            yield configuration.family, kind, None, check.rule, text, check.source
    for each in explanation.rejected:
        for number, cause in enumerate(each.causes, 1):
            yield from ((each.family, "cause", number, f.rule, f.message, f.source) for f in cause)
        for number, fix in enumerate(each.fixes, 1):
            yield each.family, "fix", number, None, fix.message, None
