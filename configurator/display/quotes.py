"""A quote in words."""

from collections.abc import Iterator

from configurator.api.quotes import Quote
from configurator.display.layout import Rows, counted, records, table, wrapped
from configurator.errors import quoted

_KEYS = ("tag", "revision", "description", "quantity", "unit_price", "total", "currency", "valid")


def quote_lines(quote: Quote) -> Iterator[str]:
    """Yield the text of `quote`."""
    rows = []
    for line in quote.lines:
        saved, prices = line.saved, (line.unit_price or "no price", line.total or "-")
        product = f"{saved.headline}{', NO LONGER VALID' if line.verdict.reasons else ''}"
        rows.append((saved.tag, saved.revision, saved.quantity, *prices, product))
    yield from table(("Tag", "Rev", "Qty", "Unit price", "Amount", "Product"), rows, " >>>>")
    yield ""
    if quote.totals is None:
        yield "No total."
        return
    labels = "Subtotal", f"Discount {quote.discount_percent:f} %", "Total"
    totals = list(zip(labels, quote.totals, strict=True))
    yield from table(("", ""), totals if quote.discount_percent else totals[-1:], " >")


def quote_rows(quote: Quote) -> Rows:
    """Return the CSV rows of `quote`."""
    return records(quote.to_json()["lines"], _KEYS)


def quote_notices(quote: Quote) -> Iterator[str]:
    """Yield what must be corrected before the quote is sent."""
    for line in quote.lines:
        tag, verdict = quoted(line.saved.tag or ""), line.verdict
        if verdict.reasons:
            why = " ".join(reason.message for reason in verdict.reasons)
            yield wrapped(f"Warning: {tag} is no longer valid. {why} Select and save it again.")
        elif verdict.changes:
            changes = "; ".join(change.removesuffix(".") for change in verdict.changes)
            yield wrapped(f"{tag} has changed since it was saved: {changes}. Save it again.")
    if unpriced := quote.unpriced:
        yield wrapped(
            f"There is no price for {counted(len(unpriced), 'part')}, and so no total: "
            f"{', '.join(unpriced)}. Add the prices with `configurator prices import`."
        )
    if free := [part.code for part in quote.parts if part.price and not part.price.amount]:
        yield wrapped(
            f"These parts have a price of zero: {', '.join(free)}. Check that it is meant."
        )
    if len(quote.currencies) > 1:
        yield wrapped(
            f"The prices are in {' and '.join(quote.currencies)}, so there is no total. "
            "Import them in one currency."
        )
