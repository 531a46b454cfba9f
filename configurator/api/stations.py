"""The results of `Catalog.station`, for the web package, which may import only `api`."""

from configurator.station.model import NoStation as NoStation
from configurator.station.model import Station as Station
