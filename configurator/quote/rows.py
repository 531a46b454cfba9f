"""A quote in one language and system of units, as the page and the workbook both show it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents
from configurator.datasheet.views import View
from configurator.datasheet.wording import Wording
from configurator.quote.model import Quote, QuoteLine, SummedPart
from configurator.snapshot.capture import translations_of


class LineRow(NamedTuple):
    """One tag of a quote, with its texts translated."""

    tag: str
    revision: int | None
    product: str
    duty: str
    parts: list[str]
    conditions: list[str]
    warnings: list[str]
    not_included: list[str]
    #: Why it is no longer valid.
    reasons: list[str]
    quantity: int
    unit_price: Decimal | None
    total: Decimal | None
    currency: str | None


class PartRow(NamedTuple):
    """One part summed over the project, with its name translated."""

    code: str
    name: str
    quantity: int
    price: Decimal | None
    total: Decimal | None
    currency: str | None


def quote_view(quote: Quote, contents: Contents, with_datasheets: bool) -> View:
    """Return the quote's own pages, without the datasheets."""
    data = quote.to_json() | {"with_datasheets": with_datasheets}

    def names(wording: Wording) -> dict[str, Any]:
        return {
            "rows": [line_row(line, wording) for line in quote.lines],
            "summed_parts": [part_row(part, wording) for part in quote.parts],
            "discount_text": discount_text(quote, wording),
        }

    return View("quote.html", data, _translations(quote, contents), names)


def part_row(part: SummedPart, wording: Wording) -> PartRow:
    """Return a summed part as a translated row."""
    price, currency = part.price or (None, None)
    total = part.total.amount if part.total else None
    return PartRow(part.code, wording.phrase(part.name), part.quantity, price, total, currency)


def discount_text(quote: Quote, wording: Wording) -> str:
    """Return the discount as a percentage, or an empty text if there is none."""
    percent = quote.discount_percent
    return f"{wording.style.number(f'{percent:f}')}\u00a0%" if percent else ""


def line_row(line: QuoteLine, wording: Wording) -> LineRow:
    """Return a quote line as a translated row."""
    saved, say = line.saved, wording.phrase
    return LineRow(
        tag=saved.tag or "",
        revision=saved.revision,
        product=say(saved.headline),
        duty=_duty_text(saved.duty, wording),
        parts=[
            say(name) if item.quantity == 1 else f"{item.quantity} × {say(name)}"
            for item, name in saved.named_items
        ],
        conditions=[say(phrase) for phrase in line.conditions],
        warnings=[say(phrase) for phrase in line.warnings],
        not_included=[say(phrase) for phrase in saved.not_included],
        reasons=[say(reason.phrase) for reason in line.verdict.reasons],
        quantity=saved.quantity,
        unit_price=line.unit_price.amount if line.unit_price else None,
        total=line.total.amount if line.total else None,
        currency=line.total.currency if line.total else None,
    )


def _duty_text(duty: Mapping[str, Any], wording: Wording) -> str:
    ends = (wording.figure(duty[key], "barg") for key in ("inlet_min_barg", "inlet_max_barg"))
    pressures = " … ".join(dict.fromkeys(ends))
    if duty["device"] == "relief":
        pressures = f"{wording.text('Relief valve')}; {wording.text('Set pressure')} {pressures}"
    else:
        pressures += f" → {wording.figure(duty['outlet_barg'], 'barg')}"
    flow = wording.figure(duty["flow_max_sm3h"], "sm3h")
    return f"{pressures}; {flow}; {wording.decimals(wording.text(duty['gas_name']))}"


def _translations(quote: Quote, contents: Contents) -> dict[str, dict[str, str]]:
    """Return each tag's saved translations, and today's for what today's rules add."""
    phrases = [finding.phrase for line in quote.lines for finding in line.verdict.reasons]
    phrases += [phrase for line in quote.lines for phrase in (*line.conditions, *line.warnings)]
    found = translations_of(contents, [text for phrase in phrases for text in phrase.texts()])
    for line in quote.lines:
        for language, texts in line.saved.translations.items():
            found.setdefault(language, {}).update(texts)
    return found
