"""Reads what an engineer types for a project or an item, and makes the change to store of it."""

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any, NamedTuple

from configurator.duty.names import check_name, name_key
from configurator.errors import (
    InputError,
    NotFoundError,
    OptionError,
    about_option,
    quoted,
    suggestion,
)
from configurator.prices.lists import parse_price
from configurator.quote.items import ProjectItem, specified_by
from configurator.station.snapshot import next_revision
from configurator.store.items import ItemRecord, ProjectState, Settings
from configurator.store.projects import ProjectChange, SnapshotOf
from configurator.store.saved import check_quantity, prepare

_PERCENTAGE = re.compile(r"\s*(\d{1,3}(?:[.,]\d{1,4})?)\s*(%?)\s*", re.ASCII)
_DAYS = re.compile(r"\s*(\d{1,4})\s*(d|days?|w|weeks?)?\s*", re.ASCII | re.IGNORECASE)
_MOST_DAYS = 3650
_LONGEST_TEXT = 5000
_NOT_TEXT = re.compile("[\0-\x08\x0b-\x1f\ud800-\udfff]")


class SettingsChange(NamedTuple):
    """A project's settings as they were typed. None leaves one as it is, and "" clears it."""

    customer: str | None = None
    reference: str | None = None
    discount: str | None = None
    valid: str | int | None = None
    terms: str | None = None


class ItemChange(NamedTuple):
    """What was typed for an item. None leaves a value as it is, and "" clears it."""

    quantity: int | None = None
    price: str | None = None
    discount: str | None = None
    text: str | None = None
    optional: bool | None = None
    withdraw: bool | None = None


class ItemError(OptionError):
    """Bad input for one item, so that a page with many items can point to it."""

    def __init__(self, option: str, problem: str, tag: str = "") -> None:
        super().__init__(option, problem)
        self.tag = tag


def parse_discount(text: str) -> Decimal:
    """Parse a discount and return it in percent.

    >>> parse_discount("12%"), parse_discount("7,5 %"), parse_discount("")
    (Decimal('12'), Decimal('7.5'), Decimal('0'))
    """
    typed = str(text).replace("\u00a0", " ").replace("\u202f", " ")
    if _is_none(typed):
        return Decimal(0)
    found = _PERCENTAGE.fullmatch(typed)
    percent = Decimal(found[1].replace(",", ".")) if found else None
    if not found or percent is None or percent > 100:
        problem = f"{quoted(typed)} is not a discount from 0 to 100 %. Write one such as 12%."
        raise OptionError("discount", problem)
    if not found[2] and 0 < percent <= 1:
        problem = f"{quoted(typed)} may be a fraction or a percentage. Write it with %, as in 12%."
        raise OptionError("discount", problem)
    return percent


def parse_validity(typed: str | int) -> int | None:
    """Parse for how long an offer holds, and return it in days.

    >>> parse_validity("30d"), parse_validity("6 weeks"), parse_validity("")
    (30, 42, None)
    """
    if _is_none(typed):
        return None
    found = _DAYS.fullmatch(str(typed))
    days = int(found[1]) * (7 if (found[2] or "d")[0] in "wW" else 1) if found else 0
    if not 1 <= days <= _MOST_DAYS:
        problem = f"{quoted(str(typed))} is not a time of 1 to {_MOST_DAYS} days."
        raise OptionError("valid", f"{problem} Write one such as 30d.")
    return days


def changed_settings(settings: Settings, change: SettingsChange) -> Settings:
    """Return the settings with a change made."""
    values: dict[str, Any] = {}
    for option in ("customer", "reference"):
        if (text := getattr(change, option)) is not None:
            with about_option(option):
                values[option] = (text := _checked_text(text, option)) and check_name(text, "text")
    if change.discount is not None:
        values["discount"] = _stored_discount(change.discount)
    if change.valid is not None:
        values["valid_days"] = parse_validity(change.valid)
    if change.terms is not None:
        values["terms"] = _checked_text(change.terms, "terms")
    return settings._replace(**values)


def _stored_discount(typed: str) -> str | None:
    return f"{percent:f}" if (percent := parse_discount(typed)) else None


def _checked_text(text: str, option: str) -> str | None:
    """Return a text of one or more lines stripped, or None if it is blank."""
    if isinstance(text, str):
        text = text.replace("\r\n", "\n").replace("\r", "\n").strip()
        if len(text) <= _LONGEST_TEXT and not _NOT_TEXT.search(text):
            return text or None
    raise OptionError(option, f"It must be text of at most {_LONGEST_TEXT} characters.")


def plan_changes(
    state: ProjectState,
    snapshot_of: SnapshotOf,
    *,
    settings: SettingsChange,
    items: Mapping[str, ItemChange],
    currency: str | None,
    saved_by: str | None,
) -> ProjectChange:
    """Return what to store for these changes. `currency` is for a price that names none."""
    new_settings = changed_settings(state.settings, settings)
    records, revisions = list[ItemRecord](), []
    position = max((r.position or 0 for r in state.records.values() if r.is_free), default=0)
    for tag, change in items.items():
        try:
            position += 1
            item = _find_item(state, snapshot_of, check_name(tag, "tag"), change, position)
            records.append(_changed_record(item, change, currency))
            if item.saved and change.quantity not in (None, item.quantity):
                revisions.append(prepare(next_revision(item.saved, change.quantity or 1, saved_by)))
        except OptionError as error:
            raise ItemError(error.option, error.problem, tag) from None
    return ProjectChange(
        records, revisions, None if new_settings == state.settings else new_settings
    )


def _find_item(
    state: ProjectState, snapshot_of: SnapshotOf, tag: str, change: ItemChange, position: int
) -> ProjectItem:
    """Return the item that a tag names: one of the project, or a new free line."""
    owner = tag.rpartition("/")[0]
    specified = next((s for s in specified_by(snapshot_of(owner)) if s.tag == tag), None)
    if tag in state.tags:
        record = state.record(tag)
        return ProjectItem(
            record, snapshot_of(tag), specified=specified if record.part_of else None
        )
    if specified:
        return ProjectItem(ItemRecord(tag, is_free=True, part_of=owner), specified=specified)
    if not change.text:
        hint = suggestion(tag, sorted(state.tags))
        advice = "To add a free line under that tag, give its `text`."
        raise NotFoundError(f"The project has no item {quoted(tag)}. {hint} {advice}")
    if alike := next((each for each in state.tags if name_key(each) == name_key(tag) != ""), None):
        raise InputError(f"{quoted(tag)} is much like {quoted(alike)}. Write that, or another tag.")
    return ProjectItem(ItemRecord(tag, position, is_free=True))


def _changed_record(item: ProjectItem, change: ItemChange, currency: str | None) -> ItemRecord:
    values: dict[str, Any] = {}
    if _is_none(change.price):
        values |= {"price": None, "currency": None, "priced_for": None}
    elif change.price is not None:
        _refuse_if_open(item, "price")
        with about_option("price"):
            amount, code = parse_price(str(change.price), currency)
        values |= {"price": amount, "currency": code, "priced_for": item.identity}
    if change.quantity is not None and check_quantity(change.quantity) != item.quantity:
        _refuse_if_open(item, "quantity")
        values["quantity"] = change.quantity if item.kind == "free" else None
    if change.discount is not None:
        values["discount"] = _stored_discount(change.discount)
    if change.text is not None:
        values["text"] = _checked_text(change.text, "text")
        if item.kind == "free" and not (values["text"] or item.record.part_of):
            raise OptionError("text", "A free line needs its text. To leave it out, withdraw it.")
    if change.optional is not None:
        values["is_optional"] = _checked_switch(change.optional, "optional")
    if change.withdraw is not None:
        values["withdrawn_by"] = (
            "engineer" if _checked_switch(change.withdraw, "withdraw") else None
        )
    return item.record._replace(**values)


def _is_none(typed: object) -> bool:
    """Return whether a typed value clears its setting."""
    return isinstance(typed, str) and typed.strip().lower() in ("", "none")


def _refuse_if_open(item: ProjectItem, option: str) -> None:
    if item.kind == "open":
        advice = "Save a product under that tag first, or add a free line under another."
        raise OptionError(option, f"{quoted(item.tag)} is an open row, and takes none. {advice}")


def _checked_switch(value: bool, option: str) -> bool:
    if not isinstance(value, bool):
        raise OptionError(option, "It must be True or False.")
    return value
