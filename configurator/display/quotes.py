"""Quotes, offers and projects in words."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from configurator.api.projects import Project, ProjectItem, ProjectList
from configurator.api.quotes import OfferList
from configurator.display.figures import money
from configurator.display.layout import Rows, local_date, records, table, wrapped
from configurator.json_data import keys_of
from configurator.store.offers import OfferEntry
from configurator.store.projects import ProjectEntry

Data = Mapping[str, Any]
_LINE_KEYS = (
    *("tag", "revision", "description", "quantity", "unit_price", "total", "currency", "valid"),
    *("discount_percent", "item_number", "site"),
)


def percent_text(percent: str) -> str:
    """Return a discount with its sign, or an empty text for none."""
    return f"{percent}%" if Decimal(percent) else ""


def quote_lines(quote: Data) -> Iterator[str]:
    """Yield the text of `quote` and of `offers show`, from the JSON."""
    if quote["number"]:
        until = f"{quote['date']}, valid until {quote['valid_until']}"
        yield f"Offer {quote['number']}, revision {quote['revision']}, of {until}\n"
    yield from _priced_table(quote["lines"])
    yield ""
    if quote["total"] is None:
        yield "No total."
    else:
        labels = {"subtotal": "Subtotal", "discount": f"Discount {quote['discount_percent']} %"}
        shown = (labels if Decimal(quote["discount_percent"]) else {}) | {"total": "Total"}
        totals = ((label, money(quote[key], quote["currency"])) for key, label in shown.items())
        yield from table(("", ""), totals, " >")
    if quote["optional"]:
        yield "\nOptional, outside the total:"
        yield from _priced_table(quote["optional"])
    not_quoted = [f"{row['tag']}: {row['message']}" for row in quote["open"]]
    for heading, texts in ("Not quoted", not_quoted), ("Changes", quote["changes"]):
        if texts:
            yield f"\n{heading}:"
            yield from (wrapped(text, "  - ") for text in texts)


def _priced_table(lines: Sequence[Data]) -> Iterator[str]:
    has_discounts = any(Decimal(line["discount_percent"]) for line in lines)
    rows = [
        (
            *(line["tag"], line["revision"] or "-", line["quantity"]),
            money(line["unit_price"], line["currency"]),
            *([percent_text(line["discount_percent"])] if has_discounts else []),
            money(line["total"], line["currency"]) if line["total"] else "-",
            line["description"] + ("" if line["valid"] else ", NO LONGER VALID"),
        )
        for line in lines
    ]
    figures = ("Rev", "Qty", "Unit price", *(["Less"] if has_discounts else []), "Amount")
    return table(("Tag", *figures, "Product"), rows, " " + ">" * len(figures))


def quote_rows(quote: Data) -> Rows:
    """Return the CSV rows of `quote` and of `offers show`."""
    return records(quote["lines"], _LINE_KEYS)


def offer_list_lines(listed: OfferList) -> Iterable[str]:
    """Return the text of `offers list`."""
    rows = [
        (o.number, o.revision, o.date, money(o.total, o.currency), o.project, o.customer or "")
        for o in listed.offers
    ]
    header = ("Number", "Rev", "Date", "Total", "Project", "Customer")
    return table(header, rows, " > >") if rows else ["There is no such offer."]


def offer_list_rows(listed: OfferList) -> Rows:
    """Return the CSV rows of `offers list`."""
    return records(listed.to_json()["offers"], OfferEntry._fields)


def project_list_lines(listed: ProjectList) -> Iterable[str]:
    """Return the text of `projects list`."""
    rows = [
        (
            *(each.name or "-", each.tags),
            local_date(each.saved_at.isoformat()) if each.saved_at else "",
            *(text or "" for text in (each.offer_number, each.reference, each.customer)),
        )
        for each in listed.projects
    ]
    header = ("Project", "Tags", "Saved", "Offer", "Reference", "Customer")
    return table(header, rows, " >") if rows else ["There is no such project."]


def project_list_rows(listed: ProjectList) -> Rows:
    """Return the CSV rows of `projects list`."""
    return records(listed.to_json()["projects"], ProjectEntry._fields)


def project_lines(project: Project) -> Iterator[str]:
    """Yield the text of `projects show`."""
    settings = project.state.settings
    facts = {
        "Project": project.name or "-",
        "Customer": settings.customer,
        "Reference": settings.reference,
        "Discount": percent_text(project.discount_percent),
        "Valid for": settings.valid_days and f"{settings.valid_days} days",
        "Terms": settings.terms,
        "Offer": settings.offer_number,
    }
    yield from table(("", ""), ((label, text) for label, text in facts.items() if text))
    yield ""
    header = ("Item", "Tag", "Rev", "Qty", "Own price", "Less", "Description")
    yield from table(header, map(_item_row, project.items), "  >>>>")
    lacking = [each for item in project.items if item.is_offered for each in item.not_included]
    if lacking:
        yield "\nNot included until you give one a price, with `configurator projects item`:"
        yield from table(
            ("Tag", "Qty", "What"), ((s.tag, s.quantity, s.one) for s in lacking), " >"
        )


def _item_row(item: ProjectItem) -> Sequence[object]:
    record = item.record
    marks = {"WITHDRAWN": item.withdrawn, "OPEN": item.kind == "open", "optional": item.optional}
    texts = [mark for mark, holds in marks.items() if holds]
    texts += [item.description, record.open_message or "", record.site or "", record.remarks or ""]
    revision = item.saved.revision if item.saved else "-"
    terms = item.price or "", percent_text(item.discount_percent), "; ".join(filter(None, texts))
    return record.item_number or "", item.tag, revision, item.quantity, *terms


def project_rows(project: Project) -> Rows:
    """Return the CSV rows of `projects show`."""
    keys = [key for key in keys_of(ProjectItem) if key != "not_included"]
    return records(project.to_json()["items"], keys)
