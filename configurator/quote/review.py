"""Reviews a quote before it is sent: what is wrong with it, and what changed since the last."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Any

from configurator.errors import quoted
from configurator.languages import translatable
from configurator.prices.price import Price
from configurator.quote.model import Change, Quote

Data = Mapping[str, Any]

#: For each key of a line or of the whole offer, the sentence that says that it has changed.
_OF_A_LINE = {
    "duty": translatable("{tag}: the duty has changed."),
    "code": translatable("{tag}: the product or its parts have changed."),
    "description": translatable("{tag}: the description has changed."),
    "site": translatable("{tag}: the site has changed."),
    "quantity": translatable("{tag}: the quantity is {new}, and was {old}."),
    "unit_price": translatable("{tag}: the unit price is {new}, and was {old}."),
    "discount_percent": translatable("{tag}: the discount is {new}, and was {old}."),
    "conditions": translatable("{tag}: the conditions have changed."),
    "not_included": translatable("{tag}: what is not included has changed."),
}
_OF_THE_OFFER = {
    "customer": translatable("The customer has changed."),
    "reference": translatable("The enquiry number has changed."),
    "terms": translatable("The terms have changed."),
    "discount_percent": translatable("The discount is {new}, and was {old}."),
    "total": translatable("The total is {new}, and was {old}."),
}
#: What is said of an item that has moved to a list.
_MOVED = {
    "lines": translatable("{tag} is now in the total."),
    "optional": translatable("{tag} is now optional."),
    "open": translatable("{tag} is no longer quoted."),
}
_ADDED, _REMOVED = translatable("{tag} is new."), translatable("{tag} is withdrawn.")
_NOW_QUOTED = translatable("{tag} is now quoted.")
_NOTHING = translatable("No item, price or term has changed.")


def obstacles(quote: Quote) -> Iterator[str]:
    """Yield what stops a quote from being issued, each with the way out."""
    for line in quote.offered:
        if line.verdict.reasons:
            why = " ".join(reason.message for reason in line.verdict.reasons)
            yield f"{quoted(line.item.tag)} is no longer valid. {why} Select and save it again."
    free = {line.item.tag for line in quote.offered if line.item.kind == "free"}
    lacking = quote.lacking_prices(quote.offered)
    if parts := [code for code in lacking if code not in free]:
        count = f"{len(parts)} part{'s' if parts[1:] else ''}"
        effect = ", and so no total" if quote.unpriced else " of the optional items"
        yield (
            f"There is no price for {count}{effect}: {', '.join(parts)}. "
            "Add them to the price list, or give the item its own price."
        )
    if lines := [quoted(tag) for tag in lacking if tag in free]:
        yield f"These free lines have no price: {', '.join(lines)}. Give each one, or withdraw it."
    if (currencies := quote.currencies_of(quote.offered))[1:]:
        effect = ", so there is no total" if quote.currencies_of(quote.lines)[1:] else ""
        yield f"The prices are in {' and '.join(currencies)}{effect}. Give them in one currency."
    if not quote.lines:
        yield "Nothing is in the total: every item is open, optional or withdrawn."


def doubts(quote: Quote) -> Iterator[str]:
    """Yield what the engineer should check before a quote is sent."""
    for line in quote.offered:
        item, tag = line.item, quoted(line.item.tag)
        if line.verdict.changes and not line.verdict.reasons:
            changes = "; ".join(change.removesuffix(".") for change in line.verdict.changes)
            yield f"{tag} has changed since it was saved: {changes}. Save it again."
        if item.price and item.record.priced_for != item.identity:
            yield f"{tag} had another product when its price of {item.price} was set. Check it."
    listed = (line.item.saved for line in quote.offered if not line.item.price)
    codes = {part.code for saved in listed if saved for part in saved.configuration.items}
    if free := [c for c in sorted(codes) if c in quote.prices and not quote.prices[c].amount]:
        yield f"These parts have a price of zero: {', '.join(free)}. Check that it is meant."
    if quote.open:
        tags = ", ".join(quoted(row.item.tag) for row in quote.open)
        yield f"These rows of the tender are open, and are listed as not quoted: {tags}."


def changes_between(old: Data, new: Data) -> tuple[Change, ...]:
    """Return what differs between the JSON of two revisions of an offer."""
    before, after = _items_by_tag(old), _items_by_tag(new)
    changes = []
    for tag, (place, line) in after.items():
        was, old_line = before.get(tag, (None, {}))
        if was != place:
            moved = _NOW_QUOTED if (was, place) == ("open", "lines") else _MOVED[place]
            changes.append(Change(moved if was else _ADDED, tag))
        if was and "open" not in (was, place):
            keys = _OF_A_LINE.keys() - (
                {"description"} if old_line["code"] != line["code"] else set()
            )
            texts = {key: text for key, text in _OF_A_LINE.items() if key in keys}
            changes += _differences(texts, old_line, line, tag)
    changes += (Change(_REMOVED, tag) for tag in before if tag not in after)
    return (*changes, *_differences(_OF_THE_OFFER, old, new)) or (Change(_NOTHING),)


def _items_by_tag(quote: Data) -> dict[str, tuple[str, Data]]:
    return {each["tag"]: (place, each) for place in _MOVED for each in quote[place]}


def _differences(texts: Mapping[str, str], old: Data, new: Data, tag: str = "") -> list[Change]:
    pairs = {key: (_value(old, key), _value(new, key)) for key in texts}
    return [Change(texts[key], tag, was, now) for key, (was, now) in pairs.items() if was != now]


def _value(data: Data, key: str) -> Price | Decimal | str:
    if key in ("unit_price", "total"):
        return Price(Decimal(data[key]), data["currency"])
    return Decimal(data[key]) if key == "discount_percent" else str(data[key])
