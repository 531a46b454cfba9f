"""The duty as it was typed, and the declaration of each of its options."""

import shlex
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from configurator.duty.cases import Case, case_text, read_cases
from configurator.duty.declaration import (
    CHOICES,
    DUTY,
    GAS,
    PROTECTION,
    REQUIREMENTS,
    STATION,
    option,
    options_of,
)
from configurator.duty.names import NO, YES, name_key
from configurator.errors import OptionError, quoted
from configurator.languages import translatable

_LINE = ("regulator", "slam-shut")
_REGULATOR = ("regulator",)
_RELIEF = ("relief",)


@dataclass(frozen=True, kw_only=True)
class Duty:
    """What the device must do, in the same text that the command-line options take.

    >>> Duty(inlet="2..5bar", outlet="300mbar", flow="1500Sm3/h", pins={"dn": "50"}).stated()
    {'inlet': '2..5bar', 'outlet': '300mbar', 'flow': '1500Sm3/h', 'pins': {'dn': '50'}}
    """

    # fmt: off
    inlet: str | None = option(
        "Inlet pressure", "Lowest..highest or one value, as 2..5bar", DUTY, kind="pressure",
        takes_range=True, devices=_LINE, required=True,
        headings="inlet, upstream, supply, pu, p1, pe, pin, p in, p inlet, monte, entrata, in "
        "entrata, ingresso, in ingresso, amont, entree, p amont, p monte, eingang, "
        "eingangsdruck, vordruck, entrada, aguas arriba",
    )
    outlet: str | None = option(
        "Outlet set point", "As 300mbar", DUTY, kind="pressure", devices=_LINE, required=True,
        headings="outlet, downstream, delivery, set, set point, setpoint, outlet set, outlet "
        "set point, outlet setpoint, pd, p2, pa, pout, p out, p outlet, valle, uscita, in "
        "uscita, taratura, aval, sortie, consigne, p aval, p valle, ausgang, ausgangsdruck, "
        "hinterdruck, salida, aguas abajo",
    )
    relief_set: str | None = option(
        "Relief set pressure", "As 5bar", DUTY, kind="pressure", devices=_RELIEF, required=True,
        headings="relief, relief set, relief set point, taratura sfioro, tarage soupape, "
        "ansprechdruck",
    )
    flow: str | None = option(
        "Flow", "Highest or lowest..highest, as 1500Sm3/h", DUTY, kind="flow", takes_range=True,
        required=True,
        headings="flow, flow rate, flowrate, gas flow, design flow, peak flow, rated flow, "
        "required flow, q, qn, capacity, required capacity, gas load, connected load, total "
        "load, gas demand, portata, portata gas, portata nominale, portata di progetto, debit, "
        "debit gaz, debit nominal, durchfluss, volumenstrom, normvolumenstrom, caudal, caudal "
        "gas",
    )
    back_pressure: str | None = option(
        "Back pressure", "Default 0bar", PROTECTION, kind="pressure",
        within=(0, 1e4, "zero or more (gauge), and at most 10000 bar"), devices=_RELIEF,
        headings="back, backpressure, contropressione, contre, contrepression, gegendruck, "
        "contrapresion",
    )
    gas: str | None = option(
        "Gas", "A name, or mole percent as CH4=90,C2H6=5,N2=5. Default natural gas", GAS,
        headings="gas, gas type, fluid, medium, composition, tipo gas, fluido, gaz, type gaz, "
        "fluide, gasart",
    )
    density: str | None = option(
        "Relative density", "Of the gas as delivered, where air is 1", GAS,
        headings="density, relative density, specific gravity, densita, densita relativa, "
        "densite, densite relative, dichte, relative dichte, dichteverhaltnis, densidad, "
        "densidad relativa",
    )
    hydrogen: str | None = option(
        "Hydrogen", "Share by volume, as 10%", GAS, kind="share",
        headings="hydrogen, h2, idrogeno, hydrogene, wasserstoff, hidrogeno",
    )
    heating_value: str | None = option(
        "Heating value", "For a flow in kW, as 34.5MJ/Sm3", GAS, kind="heating value",
        headings="heating value, lhv, pci, potere calorifico, pouvoir calorifique, heizwert, "
        "poder calorifico",
    )
    temperature: str | None = option(
        "Gas temperature", "As 5..25C. Default 15C", GAS, kind="temperature", takes_range=True,
        headings="temperature, temp, t, gas temperature, gas temp, inlet temperature, "
        "temperatura, temperatura gas, temperature gaz, temperatur, gastemperatur, temperatura "
        "ingresso, temperatura entrata, temperatura monte, temperature amont, temperature "
        "entree, eingangstemperatur, eingang temperatur, temperatura entrada",
    )
    ambient: str | None = option(
        "Ambient temperature", "As -10..40C. Default 15C", GAS, kind="temperature",
        takes_range=True,
        headings="ambient, ambient temperature, ambient temp, temperatura ambiente, temperature "
        "ambiante, umgebungstemperatur, umgebung, umgebung temperatur, ambiente, ambiante",
    )
    altitude: str | None = option(
        "Altitude", "As 1200m. Default sea level", GAS, kind="altitude",
        headings="altitude, elevation, altitudine, quota, hohe, hoehe, altitud",
    )
    monitor_set: str | None = option(
        "Monitor set point", "Asks for a monitor", PROTECTION, kind="pressure", devices=_REGULATOR,
        asks_for="monitor", last_stage_only=True,
        headings="monitor, monitor set, monitor set point, taratura monitor, consigne moniteur",
    )
    accelerator_set: str | None = option(
        "Accelerator set point", "Asks for an accelerator", PROTECTION, kind="pressure",
        devices=_REGULATOR, asks_for="accelerator", last_stage_only=True,
        headings="accelerator, accelerator set, accelerator set point, taratura acceleratore",
    )
    opso: str | None = option(
        "OPSO", "Over-pressure trip. Asks for a slam-shut", PROTECTION, kind="pressure",
        devices=_LINE, asks_for="slam_shut", last_stage_only=True,
        headings="opso, opso set, opso set point, slam shut, slam shut set, slam shut set "
        "point, slam shut max, slam shut high, slam shut opso, ssv, ssv max, blocco, taratura "
        "blocco, blocco di massima, blocco max, securite max, sav, sav oben, sav max, vis max",
    )
    upso: str | None = option(
        "UPSO", "Under-pressure trip, or auto. Asks for a slam-shut", PROTECTION, kind="pressure",
        word="auto", devices=_LINE, asks_for="slam_shut",
        headings="upso, upso set, upso set point, slam shut min, slam shut low, slam shut upso, "
        "ssv min, blocco di minima, blocco min, securite min, sav unten, sav min, vis min",
    )
    intermediate: str | None = option(
        "Intermediate pressure", "Asks for an active monitor", PROTECTION, kind="pressure",
        devices=_REGULATOR, asks_for="monitor",
        headings="intermediate, intermedia, intermediaire, zwischendruck",
    )
    downstream_mop: str | None = option(
        "Downstream MOP", "What the pipe may carry. Default the set point; US rules need it",
        PROTECTION,
        kind="pressure", devices=_LINE,
        headings="downstream mop, outlet mop, mop downstream, mop valle, mop aval",
    )
    max_load: str | None = option(
        "Highest load", "Share of capacity. Default 100%", REQUIREMENTS, kind="share",
        within=(1e-9, 1, "above 0 and at most 100 %"), devices=_REGULATOR + _RELIEF,
        headings="max load, load max, maximum load, highest load, carico massimo, charge max",
    )
    accuracy: str | None = option(
        "Accuracy class", "The class to reach, as AC2.5", REQUIREMENTS, class_letters="AC",
        devices=_REGULATOR, field="accuracy_class", summary="AC {accuracy_class}", fix="drop",
        last_stage_only=True,
        headings="accuracy, accuracy class, ac, ac class, class ac, precisione, classe di "
        "precisione, classe ac, precision, classe de precision, genauigkeit, genauigkeitsklasse, "
        "regelgruppe, regelgenauigkeit, clase de precision",
    )
    lock_up: str | None = option(
        "Lock-up class", "The class to reach, as SG5", REQUIREMENTS, class_letters="SG",
        devices=_REGULATOR, field="lock_up_class", summary="SG {lock_up_class}", fix="drop",
        last_stage_only=True,
        headings="lock up, lock up class, sg class, class sg, classe sg, classe di chiusura, "
        "classe di pressione in chiusura, classe de fermeture, schliessdruckgruppe, "
        "schliessdruckklasse, clase de cierre",
    )
    fail_mode: str | None = option(
        "Fail mode", "open or closed, of the regulator", REQUIREMENTS, devices=_REGULATOR,
        field="fail_mode", summary=translatable("Fail mode – {fail_mode}"),
        headings="fail mode, failure mode, fail position, fail action, fail safe position, modo "
        "di guasto, reazione, posizione di guasto, mode de defaillance, position de repli, "
        "ausfallverhalten, ausfallstellung, sicherheitsstellung, modo de fallo, modo de falla, "
        "posicion de fallo",
    )
    maker: str | None = option(
        "Maker", "Every body in the line is from this maker", REQUIREMENTS, field="maker",
        summary=translatable("Maker – {maker}"), fix="drop",
        headings="maker, make, manufacturer, brand, costruttore, produttore, marca, fabricant, "
        "constructeur, marque, hersteller, fabrikat, fabricante",
    )
    max_velocity: str | None = option(
        "Highest velocity", "At the outlet flange, as 200m/s", REQUIREMENTS, kind="velocity",
        devices=_REGULATOR, field="max_velocity_ms",
        summary=translatable("Velocity ≤ {max_velocity_ms}"), fix="raise",
        headings="velocity, outlet velocity, velocity limit, velocita, velocita in uscita, "
        "velocita uscita, vitesse, vitesse sortie, geschwindigkeit, stromungsgeschwindigkeit, "
        "austrittsgeschwindigkeit, velocidad, velocidad salida",
    )
    face_to_face: str | None = option(
        "Face-to-face length", "Of the whole line, as 254mm", REQUIREMENTS, kind="length",
        field="face_to_face_mm", summary=translatable("Face to face {face_to_face_mm}"),
        fix="drop", last_stage_only=True,
        headings="face to face, face to face length, face to face dimension, scartamento, face "
        "a face, ecartement, baulange, baulaenge, einbaulange, distancia entre caras, entre "
        "caras, longitud entre caras",
    )
    preheat: str | None = option(
        "Preheating", "The least outlet temperature, as 10C, or none for no heater", REQUIREMENTS,
        kind="temperature", within=(-50, 100, "from -50 to 100 °C"), word="none",
        devices=_REGULATOR,
        headings="preheat, preheating, preheat temperature, preriscaldo, preriscaldamento, "
        "prechauffage, rechauffage, vorwarmung, vorwaermung, precalentamiento",
    )
    code: str | None = option(
        "Code of practice", "en12186 (default), pl or us", PROTECTION,
        headings="code, code of practice, design code, norma impianto, codice di pratica, code "
        "de pratique, code de bonne pratique, regelwerk, codigo de practica, codigo de diseno",
    )
    device: str | None = option(
        "Device", "regulator (default), slam-shut or relief", DUTY, house_may_set=False,
        headings="device, dispositivo, appareil, gerat",
    )
    # The house may not switch it off, as no duty could then switch it on again.
    ped_monitor: bool = option(
        "PED monitor", "The monitor serves as a PED safety accessory. By default it does",
        PROTECTION, form="switch", default=True, tick="The monitor is no PED safety accessory",
        house_may_set=False, headings="ped monitor",
    )
    families: Sequence[str] = option(
        "Products", "Only this family", CHOICES, form="names", flag="family",
        headings="family, families, famiglia, famille, familie, familia",
    )
    pins: Mapping[str, str] = option(
        "Parts", "Pin a slot to a value, any or none", CHOICES, form="pins", flag="with",
        house_may_set=False, headings="with",
    )
    enforce: Sequence[str] = option(
        "Warnings to enforce", "Make a warning an error", CHOICES, form="names", headings="enforce",
    )
    strict: bool = option(
        "Enforce every warning", "Treat every warning as an error", CHOICES, form="switch",
        default=False, headings="strict",
    )
    cases: Sequence[Case] = option(
        "Operating cases", "A name, then its own inlet, flow or temperature, as "
        "'winter inlet=18..30bar flow=20000Sm3/h temperature=5C'", DUTY, form="cases", flag="case",
        devices=_LINE, house_may_set=False,
        headings="cases, operating cases, casi, casi operativi, cas de fonctionnement, "
        "betriebsfalle, lastfalle, casos, casos de operacion",
    )
    existing: Sequence[str] = option(
        "Existing devices", "A safety device that the site already has", PROTECTION, form="names",
        choices=("slam-shut", "monitor", "relief"), devices=_REGULATOR, house_may_set=False,
        headings="existing, existing device, existing devices, existing safety device, existing "
        "safety devices, existing protection, esistente, esistenti, dispositivi esistenti, "
        "dispositivi di sicurezza esistenti, sicurezze esistenti, existant, existants, "
        "dispositifs existants, dispositifs de securite existants, securites existantes, "
        "vorhanden, vorhandene gerate, vorhandene sicherheitseinrichtung, vorhandene "
        "sicherheitseinrichtungen, existente, existentes, dispositivos existentes, dispositivos "
        "de seguridad existentes",
    )
    design_pressure: str | None = option(
        "Design pressure", "What the inlet side must be rated for, as 19bar", PROTECTION,
        kind="pressure", devices=_LINE, field="design_pressure_barg",
        summary=translatable("Design pressure {design_pressure_barg}"),
        headings="design, inlet design, upstream design, design upstream, progetto, progetto "
        "monte, progetto ingresso, calcul, conception, calcul amont, auslegung, auslegungsdruck, "
        "berechnungsdruck, diseno, diseno entrada",
    )
    max_noise: str | None = option(
        "Noise limit", "At 1 m, as 85dBA", REQUIREMENTS, kind="noise", devices=_REGULATOR,
        field="max_noise_dba", summary=translatable("Noise ≤ {max_noise_dba} at 1 m"),
        headings="noise, noise limit, noise level, allowable noise, sound, sound level, spl, "
        "rumore, rumorosita, livello sonoro, livello rumore, limite rumore, bruit, niveau sonore, "
        "niveau bruit, limite bruit, schall, schallpegel, schalldruckpegel, larm, larmpegel, "
        "ruido, nivel ruido, nivel sonoro, limite ruido",
    )
    # fmt: on

    def __post_init__(self) -> None:
        # A program may well pass 0.6, or one name without a list around it.
        for name, declared in DUTY_OPTIONS.items():
            given = getattr(self, name)
            if declared.form != "text":
                object.__setattr__(self, name, _CONVERTERS[declared.form](name, given))
            elif given is not None:
                object.__setattr__(self, name, str(given))

    def stated(self) -> dict[str, Any]:
        """Return the options that are not at their default, as keywords for `Duty`."""
        return {name: value for name, value in vars(self).items() if value != getattr(BLANK, name)}


@dataclass(frozen=True, kw_only=True)
class StationOptions:
    """A station's options as they were typed. None leaves the choice to the design."""

    # fmt: off
    lines: str | None = option(
        "Lines", "Working + standby, as 2+1. Default the fewest, + 1", STATION,
        headings="lines, number of lines, no of lines, streams, number of streams, linee, "
        "numero linee, n linee, lignes, nombre de lignes, schienen, anzahl schienen, lineas, "
        "numero de lineas",
    )
    stages: int | str | None = option(
        "Stages", "1 or 2. Default 1, where that is enough", STATION, choices=("1", "2"),
        headings="stages, number of stages, no of stages, stadi, numero stadi, salti, etages, "
        "nombre d etages, stufen, anzahl stufen, etapas, numero de etapas",
    )
    relief: str | None = option(
        "Relief", "creep (default), or full for the whole flow", STATION,
        choices=("creep", "full"),
        headings="relief kind, relief type, tipo sfioro, type de soupape, abblaseart, tipo de "
        "alivio",
    )
    pipe_velocity: str | None = option(
        "Pipe velocity", "The highest in the inlet and outlet pipes, as 15m/s", STATION,
        kind="velocity",
        headings="pipe velocity, velocita tubazione, velocita in tubazione, vitesse tuyauterie, "
        "rohrgeschwindigkeit, velocidad tuberia, velocidad en tuberia",
    )
    non_return: bool | str | None = option(
        "Non-return valves", "One on each line. Default where one is needed", STATION,
        choices=("yes", "no"),
        headings="non return, non return valve, non return valves, check valve, check valves, "
        "valvola di non ritorno, valvola di ritegno, clapet anti retour, ruckschlagventil, "
        "valvula antirretorno, valvula de retencion",
    )
    # fmt: on


DUTY_OPTIONS = options_of(Duty)
STATION_OPTIONS = options_of(StationOptions)
#: The duty's options that take one text.
OPTIONS = {name: each for name, each in DUTY_OPTIONS.items() if each.form == "text"}
#: The duty's options that only rules read.
FIELD_OPTIONS = {name: each for name, each in DUTY_OPTIONS.items() if each.field}


def _to_names(name: str, given: Any) -> tuple[str, ...]:
    if given is None:
        return ()
    is_list = isinstance(given, Iterable) and not isinstance(given, str)
    listed = tuple(given) if is_list else (given,)
    if not all(isinstance(each, str) for each in listed):
        raise OptionError(name, f"{quoted(str(given))} is not a name or a list of names.")
    return listed


def _to_switch(name: str, given: object) -> bool:
    """Return True or False. A text such as "no", which Python takes for True, is refused."""
    if given in (None, "") and not Duty.__dataclass_fields__[name].default:
        return False
    says_yes = isinstance(given, str) and name_key(given) in YES | {"on"}
    if not says_yes and given not in (True, False):
        raise OptionError(name, f"Give True or False, not {quoted(str(given))}.")
    return bool(given)


def _to_pins(name: str, given: Any) -> dict[str, str]:
    if given is None:
        return {}
    if not hasattr(given, "items") or not all(isinstance(slot, str) for slot, _ in given.items()):
        raise OptionError(name, 'Give slots with their values, as in {"dn": "50"}.')
    return {slot: str(value) for slot, value in given.items()}


_CONVERTERS: dict[str, Callable[[str, Any], object]] = {
    "names": _to_names,
    "pins": _to_pins,
    "cases": lambda _, given: read_cases(given),
    "switch": _to_switch,
}
BLANK = Duty()


def hyphenated(name: str) -> str:
    """Return an option's name as flags, fixes and column mappings spell it."""
    flag = DUTY_OPTIONS[name].flag if name in DUTY_OPTIONS else ""
    return flag or name.replace("_", "-")


def label_in_sentence(name: str) -> str:
    """Return an option's label with a small first letter, unless it is like OPSO."""
    label = OPTIONS[name].label
    return label if label.isupper() else label[0].lower() + label[1:]


def text_given(duty: Duty, name: str) -> str | None:
    """Return an option's text, or None if it is left out or `any` cancels its default."""
    text: str | None = getattr(duty, name)
    if text is None or name_key(text) == "any" or (name == "upso" and name_key(text) == "none"):
        return None
    return text


def is_word(name: str, text: str | None) -> bool:
    """Return whether the text is the word that the option takes in place of a quantity."""
    word = OPTIONS[name].word
    if text is None or word is None:
        return False
    return name_key(text) == word or (word == "none" and name_key(text) in NO - {"0"})


def replace_options(duty: Duty, values: Mapping[str, Any]) -> Duty:
    """Return a copy of the duty with these fields replaced."""
    return replace(duty, **values)


def split_pins(texts: Iterable[str]) -> dict[str, str]:
    """Parse texts of the form SLOT=VALUE into pins."""
    pins: dict[str, str] = {}
    for text in texts:
        slot, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise OptionError("pins", f"{quoted(text)} is not SLOT=VALUE, as in monitor=built-in.")
        first = pins.setdefault(slot, value)
        if name_key(first) != name_key(value):
            raise OptionError("pins", f"{slot} is pinned to both {first} and {value}. Keep one.")
    return pins


def texts_of_option(name: str, value: Any) -> list[str]:
    """Return an option's value as the texts of a flag that may be repeated."""
    if name == "pins":
        return [f"{slot}={part}" for slot, part in value.items()]
    if name == "cases":
        return list(map(case_text, value))
    return [value] if isinstance(value, str) else list(value)


def as_flags(keywords: Mapping[str, Any]) -> str:
    """Return a duty's keywords as command-line flags, without the kind of device.

    >>> as_flags({"inlet": "2..5 bar", "pins": {"dn": "50"}, "ped_monitor": False})
    "--inlet '2..5 bar' --with dn=50 --no-ped-monitor"
    """
    words = []
    for name, value in keywords.items():
        if isinstance(value, bool):
            words.append(f"--{'' if value else 'no-'}{hyphenated(name)}")
        elif name != "device":
            for text in texts_of_option(name, value):
                words += [f"--{hyphenated(name)}", text]
    return shlex.join(words)
