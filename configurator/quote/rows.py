"""A quote in one language and system of units, as the page and the workbook both show it."""

from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.catalog.contents import Contents
from configurator.datasheet.views import View
from configurator.datasheet.wording import Wording, duty_summary
from configurator.languages import translatable
from configurator.quote.model import OpenRow, Quote, QuoteLine, SummedPart
from configurator.snapshot.capture import translations_of

#: What the customer reads of an open row, by its status. Its message is for the engineer.
_PLEASE_STATE = {
    "inlet": translatable("Please state the inlet pressure."),
    "outlet": translatable("Please state the outlet pressure."),
    "flow": translatable("Please state the flow."),
}
_WHY_OPEN = {
    "no-match": translatable("We have no product for this duty as it is stated."),
    "error": translatable("The data for this item must be clarified."),
}


class LineRow(NamedTuple):
    """One line of a quote, with its texts translated."""

    tag: str
    #: A dash for a free line.
    revision: int | str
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
    #: The customer's item number, or else our own count where the customer has no numbers.
    number: str
    site: str
    discount_text: str
    is_free: bool


class NotQuotedRow(NamedTuple):
    """An open row of the tender, with its texts translated."""

    tag: str
    number: str
    site: str
    duty: str
    quantity: int
    reason: str


class PartRow(NamedTuple):
    """One part summed over the project, with its name translated."""

    code: str
    name: str
    quantity: int
    price: Decimal | None
    total: Decimal | None
    currency: str | None
    article: str | None


def quote_view(quote: Quote, contents: Contents, with_datasheets: bool) -> View:
    """Return the quote's own pages, without the datasheets."""
    data = quote.to_json() | {"with_datasheets": with_datasheets, "is_draft": quote.is_draft}
    return View("quote.html", data, _translations(quote, contents), lambda w: _names(quote, w))


def _names(quote: Quote, wording: Wording) -> dict[str, Any]:
    lines = [*quote.lines, *quote.optional]
    items = [line.item for line in lines] + [row.item for row in quote.open]
    has_own = any(item.record.item_number for item in items)
    numbers = [(i.record.item_number or "") if has_own else str(n) for n, i in enumerate(items, 1)]
    rows = [_line_row(quote, line, n, wording) for line, n in zip(lines, numbers, strict=False)]
    open_rows = zip(quote.open, numbers[len(lines) :], strict=True)
    return {
        "rows": rows[: len(quote.lines)],
        "optional_rows": rows[len(quote.lines) :],
        "open_rows": [_open_row(row, number, wording) for row, number in open_rows],
        "summed_parts": [_part_row(part, wording) for part in quote.parts],
        "discount_text": _percent_text(quote.discount_percent, wording),
        "changes": [c.text(wording.style, lambda p: wording.money(*p)) for c in quote.changes],
    }


def _part_row(part: SummedPart, wording: Wording) -> PartRow:
    price, currency = part.price or (None, None)
    name, total = wording.phrase(part.name), part.total.amount if part.total else None
    return PartRow(part.code, name, part.quantity, price, total, currency, part.article)


def _percent_text(percent: Decimal, wording: Wording) -> str:
    return f"{wording.style.number(f'{percent:f}')}\u00a0%" if percent else ""


def _line_row(quote: Quote, line: QuoteLine, number: str, wording: Wording) -> LineRow:
    item, saved, say = line.item, line.item.saved, wording.phrase
    product = say(item.product) if item.product else ""
    parts = []
    for part, name in saved.named_items if saved else ():
        count = f"{part.quantity} × " if part.quantity > 1 else ""
        article = f" [{quote.articles[part.code]}]" if part.code in quote.articles else ""
        parts.append(count + say(name) + article)
    details = [product] if item.record.text and product else []
    details += [duty_summary(saved.duty, wording.style)] if saved else []
    return LineRow(
        tag=item.tag,
        revision=(saved and saved.revision) or "–",
        product=item.record.text or product[:1].upper() + product[1:],
        duty="; ".join(details),
        parts=parts,
        conditions=[say(phrase) for phrase in line.conditions],
        warnings=[say(phrase) for phrase in line.warnings],
        not_included=[say(phrase) for phrase in line.not_included],
        reasons=[say(reason.phrase) for reason in line.verdict.reasons],
        quantity=item.quantity,
        unit_price=line.unit_price.amount if line.unit_price else None,
        total=line.total.amount if line.total else None,
        currency=line.total.currency if line.total else None,
        number=number,
        site=item.record.site or "",
        discount_text=_percent_text(Decimal(item.discount_percent), wording),
        is_free=saved is None,
    )


def _open_row(row: OpenRow, number: str, wording: Wording) -> NotQuotedRow:
    record, asked = row.item.record, row.item.asked
    duty = duty_summary(asked["duty"], wording.style) if asked["duty"] else ""
    reason = record.text or " ".join(map(wording.text, _why_open(asked)))
    return NotQuotedRow(record.tag, number, record.site or "", duty, row.item.quantity, reason)


def _why_open(asked: Mapping[str, Any]) -> list[str]:
    """Return the sentences that tell the customer why a row is not quoted."""
    typed = asked["typed"]
    is_plain = asked["status"] == "error" and typed and not typed.keys() & {"cases", "relief_set"}
    lacking = [text for option, text in _PLEASE_STATE.items() if is_plain and option not in typed]
    return lacking or [_WHY_OPEN[asked["status"]]]


def _translations(quote: Quote, contents: Contents) -> dict[str, dict[str, str]]:
    """Return each tag's saved translations, and today's for what today's rules add."""
    phrases = [finding.phrase for line in quote.offered for finding in line.verdict.reasons]
    phrases += [phrase for line in quote.offered for phrase in (*line.conditions, *line.warnings)]
    texts = [text for phrase in phrases for text in phrase.texts()]
    found = translations_of(contents, [texts, [row.item.asked["duty"] for row in quote.open]])
    for saved in filter(None, (line.item.saved for line in quote.offered)):
        for language, own in saved.translations.items():
            found.setdefault(language, {}).update(own)
    return found
