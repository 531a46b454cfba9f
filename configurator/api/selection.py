"""The `Selection`, which is the result of `select`."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from configurator.caching import cached_property
from configurator.duty.options import StationOptions, as_flags
from configurator.errors import InputError, OptionError
from configurator.explain.rejection import Rejection, nearest_miss
from configurator.json_data import Json, json_of
from configurator.prices.price import Prices
from configurator.selection.configuration import Chosen, Configuration
from configurator.selection.matches import Matches
from configurator.selection.request import DutyJson, Request


class Selection(Json):
    """The valid configurations of a duty and the families that fail, each worked out when read."""

    JSON_KEYS = (
        "conditions",
        "duty",
        "count",
        "why_first",
        ("configurations", "shortlist"),
        "rejected",
        "station_command",
        "sizes",
        "nearest_miss",
    )

    def __init__(self, request: Request, prices: Prices, by_price: bool = False) -> None:
        self.request = request
        self.by_price = by_price
        self._prices = prices
        self._matches = Matches(request, prices, by_price)

    @property
    def duty(self) -> DutyJson:
        """The duty as it was understood, under the keys of the JSON output."""
        return self.request.to_json()

    @property
    def conditions(self) -> tuple[str, ...]:
        """What someone must provide or confirm for the first answer to be valid."""
        return self.shortlist[0].conditions if self.shortlist else ()

    @property
    def count(self) -> int:
        """The exact number of valid configurations."""
        return self._matches.count

    @property
    def sizes(self) -> dict[str, list[int]]:
        """The valid sizes, as DN, of each family that has any."""
        return self._matches.sizes

    @property
    def best(self) -> Configuration | None:
        """The recommendation; None where nothing is valid."""
        return self._matches.best

    @property
    def shortlist(self) -> tuple[Configuration, ...]:
        """Each family's best and its smallest size, and the next size up from a tight best."""
        return self._matches.shortlist

    @property
    def why_first(self) -> str | None:
        """One line on why the best beats the second of the shortlist; None without a second."""
        phrase = self._matches.why_first
        return phrase and self.request.style.phrase(phrase)

    def all(self) -> Iterator[Configuration]:
        """Yield every valid configuration, best first, each worked out when it is needed."""
        return self._matches.all()

    @cached_property
    def rejected(self) -> tuple[Rejection, ...]:
        """The families that have no valid configuration."""
        return tuple(map(Rejection, self._matches.unmet))

    @cached_property
    def nearest_miss(self) -> str | None:
        """What comes nearest, where nothing is valid and there is no fix."""
        if self.count or not self.rejected or any(each.fixes for each in self.rejected):
            return None
        return nearest_miss(self._matches.unmet)[1]

    @cached_property
    def station_command(self) -> str | None:
        """The command for a station that serves, where no single regulator does."""
        service = self.request.parsed.service
        if self.count or service.device != "regulator" or service.existing:
            return None
        from configurator.station.design import design_station

        # If any number of lines can serve, the most can.
        options = StationOptions(lines=str(self.request.book.station_rules.lines.most_working))
        station = design_station(self.request, self._prices, options, with_noise=False)
        return f"configurator station {as_flags(self.request.typed())}" if station.stages else None

    def listed(self, *, every: bool = False, limit: int | None = None) -> Iterator[Configuration]:
        """Yield the shortlist, or with `every` all configurations; at most `limit` of them."""
        return islice(self.all() if every else self.shortlist, limit)

    def pick(self, number: int = 1, *, every: bool = False) -> Chosen:
        """Return the listed configuration of this number, ready to save or put on a datasheet."""
        if self.best is None:
            raise InputError("No configuration is valid for this duty. Change the duty first.")
        if number == 1:
            return Chosen(self.request, self.best)
        length = self.count if every else len(self.shortlist)
        if not 1 <= number <= length:
            raise OptionError("pick", f"The list has only {length}. Pick one of those.")
        return Chosen(self.request, next(islice(self.listed(every=every), number - 1, None)))

    def to_json(self, *, every: bool = False, limit: int | None = None) -> dict[str, Any]:
        """Return the selection as `select --format json` prints it."""
        data = self.lazy_json(every=every, limit=limit)
        return data | {"configurations": list(data["configurations"])}

    def lazy_json(self, *, every: bool = False, limit: int | None = None) -> dict[str, Any]:
        """Return the JSON with the configurations as an iterator, to save memory."""
        return json_of(
            self,
            configurations=(each.to_json() for each in self.listed(every=every, limit=limit)),
            rejected=[each.to_json(fixes=not self.count) for each in self.rejected],
        )
