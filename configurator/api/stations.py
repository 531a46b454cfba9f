"""Whole stations."""

from configurator.duty.options import Duty, StationOptions
from configurator.station.design import design_station, station_request
from configurator.station.model import NoStation as NoStation
from configurator.station.model import Station as Station
from configurator.store.loading import CachedCatalog


def station(cache: CachedCatalog, duty: Duty, options: StationOptions) -> Station:
    book, prices = cache.current()
    return design_station(station_request(book, duty), prices, options)
