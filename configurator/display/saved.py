"""Saved work in words."""

from collections.abc import Iterable, Iterator

from configurator.api.saved import Listed, SavedCheck, SavedList
from configurator.display.configuration import case_lines, price_text, product_text, summary_lines
from configurator.display.figures import style_for_json
from configurator.display.layout import Rows, Value, counted, local_date, records, table, wrapped
from configurator.errors import quoted
from configurator.json_data import keys_of
from configurator.selection.request import duty_text
from configurator.snapshot.model import Summary


def saved_name(saved: Summary) -> str:
    """Return the quoted tag, with its project if it has one."""
    where = f" in {quoted(saved.project)}" if saved.project else ""
    return quoted(saved.tag or "") + where


def list_lines(listed: SavedList) -> Iterable[str]:
    """Return the text of `saved list`."""
    rows = []
    for saved in listed.saved:
        each = saved.configuration
        price = "" if each.price is None else price_text(each)
        product = product_text(each, style_for_json(saved.duty))
        rows.append([*_identity(saved), local_date(saved.saved_at), saved.quantity, product, price])
    header = ("Project", "Tag", "Rev", "Saved", "Qty", "Product", "Price")
    return table(header, rows, "  > > >") if rows else [_nothing_saved_text(listed)]


def list_rows(listed: SavedList) -> Rows:
    """Return the CSV rows of `saved list`."""
    return records(listed.to_json()["saved"], list(keys_of(Listed)))


def saved_lines(saved: Summary) -> Iterator[str]:
    """Yield the text of `saved show`."""
    where = f" in {saved.project}" if saved.project else ""
    yield f"{saved.tag}{where}, revision {saved.revision}"
    yield f"Saved {saved.saved_at} with catalog {saved.catalog_version}"
    if saved.quantity > 1 or saved.saved_by:
        by = f", saved by {saved.saved_by}" if saved.saved_by else ""
        yield f"Quantity {saved.quantity}{by}"
    yield wrapped(duty_text(saved.duty), "Duty  ")
    yield ""
    style = style_for_json(saved.duty)
    yield from summary_lines(saved.configuration, style)
    yield from case_lines(saved.duty, saved.configuration, style)


def check_lines(check: SavedCheck) -> Iterable[str]:
    """Return the text of `saved check`."""
    header = ("Project", "Tag", "Rev", "Status", "Why")
    return table(header, _verdicts(check), "  >") if check.saved else [_nothing_saved_text(check)]


def check_rows(check: SavedCheck) -> Rows:
    """Return the CSV rows of `saved check`."""
    return [("project", "tag", "revision", "status", "why"), *_verdicts(check)]


def _verdicts(check: SavedCheck) -> Rows:
    for saved, verdict in zip(check.saved, check.verdicts, strict=True):
        why = [reason.message for reason in verdict.reasons]
        why += [f"{change.removesuffix('.')}." for change in verdict.changes]
        yield *_identity(saved), "INVALID" if verdict.reasons else "valid", " ".join(why)


def _identity(saved: Summary) -> tuple[Value, ...]:
    return saved.project or "-", saved.tag, saved.revision


def _nothing_saved_text(listed: SavedList) -> str:
    under = "" if listed.project is None else f" under the project {quoted(listed.project)}"
    return f"Nothing is saved{under} in {listed.database}."


def saved_text(saved: Summary, before: Summary | None) -> str:
    """Return the message that a tag was saved, with any change in its quantity or kind."""
    text = f"Saved as {saved_name(saved)}, revision {saved.revision}."
    if before and (before.quantity, Listed(before).kind) != (saved.quantity, Listed(saved).kind):
        now, was = (counted(each.quantity, Listed(each).kind) for each in (saved, before))
        return f"{text} It is now {now}, and was {was}."
    return text
