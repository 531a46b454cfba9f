"""A project with its items, in the order in which an offer lists them."""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple

from configurator.caching import cached_property
from configurator.duty.names import natural_sort_key
from configurator.duty.phrases import Phrase
from configurator.json_data import Json
from configurator.prices.price import Price
from configurator.station.snapshot import Saved, StationSnapshot
from configurator.store.items import ItemRecord, ProjectState


@dataclass(frozen=True)
class Specified(Json):
    """Something that a station only specifies, such as its heaters. It can become a free line."""

    JSON_KEYS = ("tag", ("text", "one"), "quantity")

    tag: Annotated[str, "The tag of the free line that prices it."]
    #: One piece, and all that one station needs.
    one: Phrase
    whole: Phrase
    quantity: Annotated[int, "For all the stations of that tag."]
    #: A text that changes when it becomes another thing.
    identity: str


def specified_by(saved: Saved | None) -> list[Specified]:
    """Return what a saved station specifies and does not supply; nothing for any other item."""
    if not isinstance(saved, StationSnapshot):
        return []
    found, seen = [], Counter[str]()
    for each, whole in zip(saved.station["requirements"], saved.not_included, strict=True):
        kind = each["kind"].replace(" ", "-")
        seen[kind] += 1
        tag = f"{saved.tag}/{kind}" + (f"-{seen[kind]}" if seen[kind] > 1 else "")
        one, count = whole.values.get("what"), each["quantity"]
        if not isinstance(one, Phrase):
            one, count = whole, 1
        # The pipework's text names no size.
        headers = f"DN {saved.station['inlet_dn']} to {saved.station['outlet_dn']}"
        identity = headers if kind == "pipework" else str(one)
        found.append(Specified(tag, one, whole, count * saved.quantity, identity))
    return found


@dataclass(frozen=True)
class ProjectItem(Json):
    """A saved tag, a row of the tender without an answer, or a free line."""

    JSON_KEYS = (
        *(("tag", "record.tag"), "kind", ("revision", "saved.revision"), "quantity"),
        *("description", ("code", "saved.configuration.code")),
        *((key, f"record.{key}") for key in ("item_number", "site", "remarks", "text")),
        *(("price", "price.amount"), ("currency", "price.currency"), "discount_percent"),
        *("optional", "withdrawn", ("message", "record.open_message"), "not_included"),
    )

    record: ItemRecord
    #: Its latest revision. An open row may have one, which is not offered.
    saved: Saved | None = None
    #: For a free line that prices a station's equipment: that station's item, and what it prices.
    station: "ProjectItem | None" = None
    specified: Specified | None = None
    not_included: Annotated[tuple[Specified, ...], "What a station needs, and no line offers."] = ()

    @property
    def tag(self) -> str:
        return self.record.tag

    @property
    def kind(self) -> Literal["saved", "open", "free"]:
        """What it is."""
        if self.record.open_message is not None:
            return "open"
        return "free" if self.record.is_free else "saved"

    @cached_property
    def asked(self) -> Mapping[str, Any]:
        """Its row of the tender as the last run understood it; empty if it has none."""
        return dict(json.loads(self.record.asked or "{}"))

    @property
    def quantity(self) -> int:
        """How many are offered, or asked for in an open row."""
        if self.kind == "open":
            return int(self.asked["quantity"])
        followed = self.saved or self.specified
        return self.record.quantity or (followed.quantity if followed else 1)

    @property
    def product(self) -> Phrase | None:
        """What we call it; None for an open row and for the engineer's own line."""
        if self.kind == "saved" and self.saved:
            return self.saved.headline
        return self.specified.one if self.specified else None

    @property
    def identity(self) -> str | None:
        """A text that changes when the item becomes another product."""
        if self.saved:
            return self.saved.configuration.code
        return self.specified.identity if self.specified else None

    @property
    def description(self) -> str:
        """The engineer's text, or else the product."""
        return self.record.text or str(self.product or "")

    @property
    def price(self) -> Price | None:
        """The unit price that the engineer set."""
        amount, currency = self.record.price, self.record.currency
        return None if amount is None or not currency else Price(amount, currency)

    @property
    def discount_percent(self) -> str:
        """Its own discount, which comes before the project's."""
        return self.record.discount or "0"

    @property
    def optional(self) -> bool:
        """Whether it is priced outside the total. A station's equipment follows the station."""
        return self.record.is_optional or bool(self.station and self.station.optional)

    @property
    def withdrawn(self) -> bool:
        """Whether it is kept, and not offered. So is equipment that no offered station needs."""
        if self.record.part_of and not (
            self.specified and self.station and self.station.is_offered
        ):
            return True
        return self.record.withdrawn_by is not None

    @property
    def is_offered(self) -> bool:
        """Whether an offer has a price for it."""
        return not self.withdrawn and self.kind != "open"


@dataclass(frozen=True)
class Project(Json):
    """A project's settings and items."""

    JSON_KEYS = (
        "name",
        *((key, f"state.settings.{key}") for key in ("customer", "reference")),
        "discount_percent",
        *((key, f"state.settings.{key}") for key in ("valid_days", "terms")),
        "offer_number",
        "items",
    )

    state: ProjectState
    items: tuple[ProjectItem, ...]

    @property
    def name(self) -> str:
        return self.state.name

    @property
    def offer_number(self) -> str | None:
        """The number of its offer, once one is issued."""
        return self.state.settings.offer_number

    @property
    def discount_percent(self) -> str:
        """The discount off the subtotal."""
        return self.state.settings.discount or "0"


def project_of(state: ProjectState, snapshots: Mapping[str, Saved]) -> Project:
    """Return a project with the tender's items first, then other tags, and then free lines."""
    places = {tag: _place(state.record(tag)) for tag in state.tags}
    equipment: dict[str | None, list[ItemRecord]] = {}
    for tag in sorted(places, key=places.__getitem__):
        record = state.record(tag)
        equipment.setdefault(record.part_of, []).append(record)
    items = (
        item
        for record in equipment.get(None, ())
        for item in _with_equipment(
            record, snapshots.get(record.tag), equipment.get(record.tag, [])
        )
    )
    return Project(state, tuple(items))


class _Place(NamedTuple):
    is_free: bool
    is_unplaced: bool
    position: int
    name: str
    tag: str


def _place(record: ItemRecord) -> _Place:
    position, tag = record.position, record.tag
    return _Place(record.is_free, position is None, position or 0, natural_sort_key(tag), tag)


def _with_equipment(
    record: ItemRecord, saved: Saved | None, lines: list[ItemRecord]
) -> Iterator[ProjectItem]:
    """Yield an item, followed by the free lines that price what its station specifies."""
    specified = {each.tag: each for each in specified_by(saved)}
    in_price = {
        line.tag
        for line in lines
        if not line.withdrawn_by and (record.is_optional or not line.is_optional)
    }
    lacking = tuple(each for tag, each in specified.items() if tag not in in_price)
    yield (station := ProjectItem(record, saved, not_included=lacking))
    order = {tag: place for place, tag in enumerate(specified)}
    for line in sorted(lines, key=lambda each: order.get(each.tag, len(order))):
        yield ProjectItem(line, None, station, specified.get(line.tag))
