from configurator.station.model import RUNGS as RUNGS
