"""Saved work in words."""

from collections.abc import Iterable, Iterator

from configurator.api.saved import Listed, SavedCheck, SavedList
from configurator.display.configuration import csv_rows, price_text, summary_lines
from configurator.display.layout import Rows, Value, counted, records, table, wrapped
from configurator.errors import quoted
from configurator.json_data import keys_of
from configurator.selection.request import duty_text
from configurator.snapshot.model import Summary


def saved_name(saved: Summary) -> str:
    """The tag, with its project if it has one."""
    where = f" in {quoted(saved.project)}" if saved.project else ""
    return quoted(saved.tag or "") + where


def list_lines(listed: SavedList) -> Iterable[str]:
    def row(saved: Summary) -> tuple[object, ...]:
        each = saved.configuration
        price = "" if each.price is None else price_text(each)
        return (
            *_identity(saved),
            saved.saved_at[:10],
            saved.quantity,
            f"{each.name} DN {each.choices['dn']}",
            price,
        )

    header = ("Project", "Tag", "Rev", "Saved", "Qty", "Product", "Price")
    return table(header, map(row, listed.saved), "  > > >") if listed.saved else [_nothing(listed)]


def list_rows(listed: SavedList) -> Rows:
    return records(listed.to_json()["saved"], list(keys_of(Listed)))


def saved_lines(saved: Summary) -> Iterator[str]:
    where = f" in {saved.project}" if saved.project else ""
    yield f"{saved.tag}{where}, revision {saved.revision}"
    yield f"Saved {saved.saved_at} with catalog {saved.catalog_version}"
    if saved.quantity > 1 or saved.saved_by:
        yield f"Quantity {saved.quantity}" + (
            f", saved by {saved.saved_by}" if saved.saved_by else ""
        )
    yield wrapped(duty_text(saved.duty), "Duty  ")
    yield ""
    yield from summary_lines(saved.configuration)


def saved_rows(saved: Summary) -> Rows:
    return csv_rows([saved.configuration], list(saved.configuration.choices))


def check_lines(check: SavedCheck) -> Iterable[str]:
    header = ("Project", "Tag", "Rev", "Status", "Why")
    return table(header, _verdicts(check), "  >") if check.saved else [_nothing(check)]


def check_rows(check: SavedCheck) -> Rows:
    return [("project", "tag", "revision", "status", "why"), *_verdicts(check)]


def _verdicts(check: SavedCheck) -> Rows:
    for saved, verdict in zip(check.saved, check.verdicts, strict=True):
        reasons, changes = verdict.reasons, verdict.changes
        why = [
            *(reason.message for reason in reasons),
            *(f"{change.removesuffix('.')}." for change in changes),
        ]
        yield *_identity(saved), "INVALID" if reasons else "valid", " ".join(why)


def _identity(saved: Summary) -> tuple[Value, ...]:
    return saved.project or "-", saved.tag, saved.revision


def _nothing(listed: SavedList) -> str:
    under = "" if listed.project is None else f" under the project {quoted(listed.project)}"
    return f"Nothing is saved{under} in {listed.database}."


def saved_text(saved: Summary, before: Summary | None) -> str:
    """That it is saved, and how its line in a quote differs from the revision before."""
    text = f"Saved as {saved_name(saved)}, revision {saved.revision}."
    if before and (before.quantity, Listed(before).kind) != (saved.quantity, Listed(saved).kind):
        return f"{text} It is now {_as_quoted(saved)}, and was {_as_quoted(before)}."
    return text


def _as_quoted(saved: Summary) -> str:
    return counted(saved.quantity, Listed(saved).kind)
