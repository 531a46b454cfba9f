"""What can still be chosen, in words."""

from collections.abc import Iterator

from configurator.api.options import Options
from configurator.display.duty import duty_lines, style_for
from configurator.display.layout import Rows, table, wrapped
from configurator.display.refusals import refusal_lines


def options_lines(options: Options) -> Iterator[str]:
    style = style_for(options.request)
    yield from duty_lines(options.request)
    for code, each in options.families.items():
        yield ""
        yield f"{code}: {each.count} valid"
        shown = {s: v for s, v in each.slots.items() if v != ["none"] and s not in each.extras}
        yield from table(("", "", ""), (("", slot, ", ".join(v)) for slot, v in shown.items()))
        if extras := [f"{slot}={'|'.join(values)}" for slot, values in each.extras.items()]:
            yield wrapped(", ".join(extras), "  Extras: ", "    ")
        if len(options.families) == 1 and each.refused:
            yield ""
            yield "Not possible:"
            reasons = (
                ("", f"{slot}={value}", style.phrase(reason.phrase))
                for slot, refused in each.refused.items()
                for value, reason in refused.items()
            )
            yield from table(("", "", ""), reasons)
    yield from refusal_lines(options.rejected, style)


def options_rows(options: Options) -> Rows:
    yield "family", "count", "slot", "value"
    for code, each in options.families.items():
        for slot, values in each.slots.items():
            yield from ((code, each.count, slot, value) for value in values)
