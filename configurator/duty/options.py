"""The duty as it was typed, and the declaration of each of its options."""

import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, NamedTuple

from configurator.duty.names import NO, YES, name_key
from configurator.duty.units import Kind
from configurator.errors import OptionError, quoted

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
    accuracy: str | None = None
    lock_up: str | None = None
    fail_mode: str | None = None
    maker: str | None = None
    max_velocity: str | None = None
    face_to_face: str | None = None
    preheat: str | None = None
    code: str | None = None
    ped_monitor: bool = True
    families: Sequence[str] = ()
    pins: Mapping[str, str] = field(default_factory=dict)
    enforce: Sequence[str] = ()
    strict: bool = False

    def __post_init__(self) -> None:
        # A program may well pass 0.6, or one name without a list around it.
        texts = {name: getattr(self, name) for name in OPTIONS}
        tidied: dict[str, object] = {n: str(text) for n, text in texts.items() if text is not None}
        tidied |= {name: _names(name, getattr(self, name)) for name in ("families", "enforce")}
        tidied |= {name: _switch(name, getattr(self, name)) for name in ("ped_monitor", "strict")}
        tidied["pins"] = _pins(self.pins)
        for name, value in tidied.items():
            object.__setattr__(self, name, value)

    def stated(self) -> dict[str, Any]:
        """The fields that are not at their default. `Duty(**duty.stated())` is the same duty."""
        values = {each.name: getattr(self, each.name) for each in fields(self)}
        return {name: value for name, value in values.items() if value != getattr(_BLANK, name)}


def _names(option: str, given: object) -> tuple[str, ...]:
    if given is None:
        return ()
    listed = (
        tuple(given) if isinstance(given, Iterable) and not isinstance(given, str) else (given,)
    )
    if not all(isinstance(name, str) for name in listed):
        raise OptionError(option, f"{quoted(str(given))} is not a name or a list of names.")
    return listed


def _switch(option: str, given: object) -> bool:
    """True or False, from a value that means what Python takes it for. "no" does not."""
    if option == "strict" and given in (None, ""):
        return False
    says_yes = isinstance(given, str) and name_key(given) in YES | {"on"}
    if not says_yes and given not in (True, False):
        raise OptionError(option, f"Give True or False, not {quoted(str(given))}.")
    return bool(given)


def _pins(given: Any) -> dict[str, str]:
    if given is None:
        return {}
    if not hasattr(given, "items") or not all(isinstance(slot, str) for slot, _ in given.items()):
        raise OptionError("pins", 'Give slots with their values, as in {"dn": "50"}.')
    return {slot: str(value) for slot, value in given.items()}


class Option(NamedTuple):
    """One of the duty's text fields."""

    label: str
    help: str
    kind: Kind | None = None
    takes_range: bool = False
    devices: tuple[str, ...] = DEVICES
    required: bool = False
    #: A word that it takes in place of a quantity.
    word: str | None = None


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
        "UPSO",
        "Under-pressure trip, or auto. Asks for a slam-shut",
        "pressure",
        devices=_LINE,
        word="auto",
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
    "accuracy": Option("Accuracy class", "The class to reach, as AC2.5", devices=_REGULATOR),
    "lock_up": Option("Lock-up class", "The class to reach, as SG5", devices=_REGULATOR),
    "fail_mode": Option("Fail mode", "open or closed, of the regulator", devices=_REGULATOR),
    "maker": Option("Maker", "Every body in the line is from this maker"),
    "max_velocity": Option(
        "Highest velocity", "At the outlet flange, as 200m/s", "velocity", devices=_REGULATOR
    ),
    "face_to_face": Option("Face-to-face length", "Of the whole line, as 254mm", "length"),
    "preheat": Option(
        "Preheating",
        "The outlet temperature to heat for, or none. Default 5C",
        "temperature",
        devices=_REGULATOR,
        word="none",
    ),
    "code": Option("Code of practice", "en12186 (default), pl or us"),
    "device": Option("Device", "regulator (default), slam-shut or relief"),
}

_BLANK = Duty()


def hyphenated(option: str) -> str:
    """An option's name as a flag, a fix and a column mapping spell it."""
    return {"families": "family", "pins": "with"}.get(option, option).replace("_", "-")


def label_in_sentence(option: str) -> str:
    """An option's label without its first capital, unless it is an abbreviation such as OPSO."""
    label = OPTIONS[option].label
    return label if label.isupper() else label[0].lower() + label[1:]


def text_given(duty: Duty, option: str) -> str | None:
    """An option's text; None where it is left out, or sets a house default aside with `any`."""
    text: str | None = getattr(duty, option)
    if text is None or name_key(text) == "any" or (option == "upso" and name_key(text) == "none"):
        return None
    return text


def is_word(option: str, text: str | None) -> bool:
    """Whether the text is the word that the option takes in place of a quantity."""
    word = OPTIONS[option].word
    if text is None or word is None:
        return False
    return name_key(text) == word or (word == "none" and name_key(text) in NO - {"0"})


def changed(duty: Duty, values: Mapping[str, Any]) -> Duty:
    """The duty with these fields replaced."""
    return replace(duty, **values)


def split_pins(texts: Iterable[str]) -> dict[str, str]:
    """Pins from texts of the form SLOT=VALUE."""
    pins: dict[str, str] = {}
    for text in texts:
        slot, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise OptionError("pins", f"{quoted(text)} is not SLOT=VALUE, as in monitor=built-in.")
        if name_key(pins.setdefault(slot, value)) != name_key(value):
            raise OptionError(
                "pins", f"{slot} is pinned to both {pins[slot]} and {value}. Keep one."
            )
    return pins


def as_flags(keywords: Mapping[str, Any]) -> str:
    """A duty's keywords as a shell takes them, without the kind of device.

    >>> as_flags({"inlet": "2..5 bar", "pins": {"dn": "50"}, "ped_monitor": False})
    "--inlet '2..5 bar' --with dn=50 --no-ped-monitor"
    """
    words = []
    for name, value in keywords.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{hyphenated(name)}")
        elif name != "device":
            several = [f"{slot}={v}" for slot, v in value.items()] if name == "pins" else value
            for text in [several] if isinstance(several, str) else several:
                words += [f"--{hyphenated(name)}", text]
    return shlex.join(words)
