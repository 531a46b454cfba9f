"""Issued offers. Each holds a copy of all that it shows, and is never changed or deleted."""

import json
from collections.abc import Mapping
from datetime import UTC, date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

import sqlalchemy as sa

from configurator.errors import NotFoundError, quoted, suggestion
from configurator.store import items
from configurator.store.connection import Database, needing_grant
from configurator.store.items import ProjectState
from configurator.store.tables import offer_lines, offer_numbers, offers

_ISSUING = "Issuing an offer", "SELECT, INSERT ON offer_numbers, offers, offer_lines"
_TEXTS = ("number", "revision", "project", "customer", "reference", "terms", "currency")
_SUMS = ("subtotal", "discount_percent", "discount", "total")
_LINE_TEXTS = ("tag", "item_number", "site", "code", "description", "quantity", "currency")
_LINE_SUMS = ("unit_price", "discount_percent", "total")


class OfferEntry(NamedTuple):
    """One revision of an offer, as a list shows it."""

    number: str
    revision: int
    project: str
    customer: str | None
    reference: str | None
    valid_until: date
    date: date
    total: Decimal
    currency: str
    issued_by: str | None


class OfferFiles(NamedTuple):
    """An offer as it was issued: its JSON, its page with the datasheets, and its workbook."""

    quote: dict[str, Any]
    html: str
    workbook: bytes


def reserve_number(database: Database, year: int) -> str:
    """Return a number that no offer has had. If the issue then fails, it stays unused."""
    highest = sa.select(sa.func.max(offer_numbers.c.serial)).where(offer_numbers.c.year == year)
    with needing_grant(*_ISSUING), database.writing() as connection:
        serial = (connection.scalar(highest) or 0) + 1
        connection.execute(offer_numbers.insert(), {"year": year, "serial": serial})
    return f"Q{year}-{serial:04}"


def store_offer(
    database: Database, project: ProjectState, files: OfferFiles, **facts: str | None
) -> bool:
    """Store an offer. Return False, and store nothing, if the project or its offer has moved on."""
    quote = files.quote
    row = {
        **{name: quote[name] for name in _TEXTS},
        **{name: Decimal(quote[name]) for name in _SUMS},
        **{name: date.fromisoformat(quote[name]) for name in ("date", "valid_until")},
        **files._asdict(),
        **facts,
        "quote": json.dumps(quote),
        "issued_at": datetime.now(UTC).replace(microsecond=0),
    }
    lines = [
        _line_row(quote, place, line, is_optional=place > len(quote["lines"]))
        for place, line in enumerate([*quote["lines"], *quote["optional"]], 1)
    ]
    with needing_grant(*_ISSUING), database.writing() as connection:
        is_next = max(_revisions(connection, quote["number"]), default=0) + 1 == quote["revision"]
        if not is_next or items.read_state(connection, project.name).stamp != project.stamp:
            return False
        connection.execute(offers.insert(), row)
        connection.execute(offer_lines.insert(), lines)
        settings = project.settings._replace(offer_number=quote["number"])
        items.write_settings(connection, project.name, settings)
    return True


def _line_row(
    quote: Mapping[str, Any], place: int, line: Mapping[str, Any], is_optional: bool
) -> dict[str, Any]:
    return {
        **{name: quote[name] for name in ("number", "revision")},
        **{name: line[name] for name in _LINE_TEXTS},
        **{name: Decimal(line[name]) for name in _LINE_SUMS},
        "line": place,
        "tag_revision": line["revision"],
        "is_optional": is_optional,
    }


def list_offers(database: Database, project: str | None) -> list[OfferEntry]:
    """Return every revision, the newest first: of all offers, or of one project's.

    A project's are those with its number, and those that were issued under its name.
    """
    query = sa.select(*(offers.c[name] for name in OfferEntry._fields))
    query = query.order_by(*(offers.c[n].desc() for n in ("issued_at", "number", "revision")))
    with database.reading() as connection:
        found = [OfferEntry(*row) for row in connection.execute(query)]
        if project is None:
            return found
        name = items.find_project(connection, project)
        number = items.read_state(connection, name).settings.offer_number
        others = set(items.project_names(connection)) - {name}
    alike = (each for each in found if items.loose_name(each.project) == items.loose_name(name))
    numbers = {number, *(each.number for each in alike if each.project not in others)}
    return [each for each in found if each.number in numbers]


def load_offer(database: Database, number: str, revision: int | None) -> OfferFiles:
    """Return an offer's latest revision, or the one that is named."""
    with database.reading() as connection:
        where = _match_offer(connection, number, revision)
        query = sa.select(offers.c.quote, offers.c.html, offers.c.workbook).where(where)
        quote, html, workbook = connection.execute(query).one()
    return OfferFiles(json.loads(quote), html, bytes(workbook))


def latest_quote(database: Database, number: str) -> dict[str, Any]:
    """Return the JSON of an offer's latest revision."""
    with database.reading() as connection:
        query = sa.select(offers.c.quote).where(_match_offer(connection, number, None))
        return dict(json.loads(connection.scalars(query).one()))


def _revisions(connection: sa.Connection, number: str) -> list[int]:
    return sorted(connection.scalars(sa.select(offers.c.revision).where(offers.c.number == number)))


def _match_offer(
    connection: sa.Connection, typed: str, revision: int | None
) -> sa.ColumnElement[bool]:
    number = typed.strip().upper()
    if not (number.isprintable() and (revisions := _revisions(connection, number))):
        known = sorted(connection.scalars(sa.select(offers.c.number).distinct()), reverse=True)
        advice = suggestion(number, known) or "None has been issued yet."
        raise NotFoundError(f"There is no offer {quoted(typed)}. {advice}")
    if revision is not None and revision not in revisions:
        listed = ", ".join(map(str, revisions))
        raise NotFoundError(f"{number} has no revision {revision}. It has {listed}.")
    return (offers.c.number == number) & (offers.c.revision == (revision or revisions[-1]))
