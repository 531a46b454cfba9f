"""The duty as it was typed, and the options that make it up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from configurator.engineering.units import Kind
from configurator.errors import InputError

DEVICES = ("regulator", "slam-shut", "relief")


@dataclass(frozen=True, kw_only=True)
class Duty:
    """What the device must do, in the same text that the command-line options take.

    >>> Duty(inlet="2..5bar", outlet="300mbar", flow="1500Sm3/h", pins={"dn": "50"}).stated()
    {'inlet': '2..5bar', 'outlet': '300mbar', 'flow': '1500Sm3/h', 'pins': {'dn': '50'}}
    """

    inlet: str | None = None
    outlet: str | None = None
    flow: str | None = None
    gas: str | None = None
    density: str | None = None
    hydrogen: str | None = None
    heating_value: str | None = None
    temperature: str | None = None
    ambient: str | None = None
    altitude: str | None = None
    monitor_set: str | None = None
    accelerator_set: str | None = None
    opso: str | None = None
    upso: str | None = None
    intermediate: str | None = None
    downstream_mop: str | None = None
    max_load: str | None = None
    device: str | None = None
    relief_set: str | None = None
    back_pressure: str | None = None
    ped_monitor: bool = True
    families: Sequence[str] = ()
    pins: Mapping[str, str] = field(default_factory=dict)
    enforce: Sequence[str] = ()
    strict: bool = False

    def __post_init__(self) -> None:
        # A program may well pass 0.6, or one name without a list around it.
        for name in OPTIONS:
            if (value := getattr(self, name)) is not None and not isinstance(value, str):
                object.__setattr__(self, name, str(value))
        for name in ("families", "enforce"):
            value = getattr(self, name)
            object.__setattr__(self, name, (value,) if isinstance(value, str) else tuple(value))
        object.__setattr__(self, "pins", {slot: str(v) for slot, v in self.pins.items()})

    def stated(self) -> dict[str, Any]:
        """The fields that are not at their default. `Duty(**duty.stated())` is the same duty."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(_BLANK, name)}


class Option(NamedTuple):
    """One of the duty's text fields."""

    label: str
    help: str
    kind: Kind | None = None
    takes_range: bool = False
    devices: tuple[str, ...] = DEVICES
    required: bool = False


_LINE = ("regulator", "slam-shut")
_REGULATOR = ("regulator",)
_RELIEF = ("relief",)

OPTIONS = {
    "inlet": Option(
        "Inlet pressure", "Lowest..highest or one value, as 2..5bar", "pressure", True, _LINE, True
    ),
    "outlet": Option("Outlet set point", "As 300mbar", "pressure", False, _LINE, True),
    "relief_set": Option("Relief set pressure", "As 5bar", "pressure", False, _RELIEF, True),
    "flow": Option("Flow", "Highest or lowest..highest, as 1500Sm3/h", "flow", True, DEVICES, True),
    "back_pressure": Option("Back pressure", "Default 0bar", "pressure", False, _RELIEF),
    "gas": Option("Gas", "A name, or mole percent as CH4=90,C2H6=5,N2=5. Default natural gas"),
    "density": Option("Relative density", "Of the gas as delivered, where air is 1"),
    "hydrogen": Option("Hydrogen", "Share by volume, as 10%", "share"),
    "heating_value": Option("Heating value", "For a flow in kW, as 34.5MJ/Sm3", "heating value"),
    "temperature": Option("Gas temperature", "As 5..25C. Default 15C", "temperature", True),
    "ambient": Option("Ambient temperature", "As -10..40C. Default 15C", "temperature", True),
    "altitude": Option("Altitude", "As 1200m. Default sea level", "altitude"),
    "monitor_set": Option("Monitor set point", "Asks for a monitor", "pressure", False, _REGULATOR),
    "accelerator_set": Option(
        "Accelerator set point", "Asks for an accelerator", "pressure", False, _REGULATOR
    ),
    "opso": Option("OPSO", "Over-pressure trip. Asks for a slam-shut", "pressure", False, _LINE),
    "upso": Option(
        "UPSO", "Under-pressure trip, or auto. Asks for a slam-shut", "pressure", False, _LINE
    ),
    "intermediate": Option(
        "Intermediate pressure", "Asks for an active monitor", "pressure", False, _REGULATOR
    ),
    "downstream_mop": Option(
        "Downstream MOP", "What the pipe may carry. Default the set point", "pressure", False, _LINE
    ),
    "max_load": Option(
        "Highest load", "Share of capacity. Default 100%", "share", False, _REGULATOR + _RELIEF
    ),
    "device": Option("Device", "regulator (default), slam-shut or relief"),
}

_BLANK = Duty()


class OptionError(InputError):
    """Bad input that belongs to one option, so that a prompt or a sheet can point to it."""

    def __init__(self, option: str, problem: str) -> None:
        super().__init__(f"{flag(option)}: {problem}")
        self.option = option
        self.problem = problem


def flag(option: str) -> str:
    return "--" + {"families": "family", "pins": "with"}.get(option, option).replace("_", "-")


def changed(duty: Duty, values: Mapping[str, Any]) -> Duty:
    return replace(duty, **values)
