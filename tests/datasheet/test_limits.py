"""Each limit that a sheet prints is typed back in as a duty, and then a little past it."""

import html
import random
import re
from dataclasses import replace

import pytest

from configurator.duty.quantities import read_span
from configurator.rulebook.book import load_rulebook
from configurator.selection.configuration import Chosen
from configurator.snapshot.capture import take_snapshot
from tests.catalog.folders import examples_book
from tests.datasheet.sheets import CITY_GATE, page, snapshot_of, words
from tests.support import DISTRICT_DUTY, select, with_rules

MEDIUM = {"inlet": "6..12bar", "outlet": "2bar", "flow": "1500Sm3/h", "temperature": "20..45C"}
DUTIES = {
    "aperval": [DISTRICT_DUTY, MEDIUM],
    "aperflux-101": [CITY_GATE, MEDIUM],
    "dival-600": [{"inlet": "1.5..4bar", "outlet": "22mbar", "flow": "150Sm3/h"}, MEDIUM],
    "alphard-ftc": [CITY_GATE, {"inlet": "3..6bar", "outlet": "0.7bar", "flow": "900Sm3/h"}],
    "alphard-dfto": [CITY_GATE | {"intermediate": "30bar", "upso": "auto"}, MEDIUM],
    "alphard-fto": [CITY_GATE, MEDIUM],
    "sirio-ftc": [CITY_GATE, MEDIUM],
    "sirio-fto": [CITY_GATE, MEDIUM],
    "alphard-ca": [CITY_GATE, MEDIUM | {"upso": "auto"}],
    "vs-fl": [{"relief_set": "35bar", "flow": "9000Sm3/h", "ambient": "-15..30C"}],
    "vs-fl-bp": [{"relief_set": "5bar", "flow": "1000Sm3/h"}],
}
EXAMPLES = {
    "kestrel-p": [{"inlet": "100psig", "outlet": "60psig", "flow": "100000SCFH"}],
    "borealis-40": [{"inlet": "10psig", "outlet": "7inH2O", "flow": "1000SCFH"}],
    "nordwerk-7": [{"inlet": "10bar", "outlet": "1bar", "flow": "3000Nm3/h"}],
    "vela": [{"inlet": "10bar", "outlet": "8bar", "flow": "3000Nm3/h"}],
}
KINDS = {"barg": "pressure", "bar": "pressure", "c": "temperature", "sm3h": "flow"}


def printed_limits(snapshot, units):
    """Each limit as the sheet prints it, in base units, with the size of its last digit."""
    sheet = page(snapshot, units=units)
    for name, text in set(re.findall(r'data-limit="(\w+)">([^<]+)<', sheet)):
        number, unit = re.sub("[,\u202f]", "", html.unescape(text)).split("\u00a0")
        kind = KINDS[name.rpartition("_")[2]]
        digit = 10 ** -len(number.partition(".")[2])
        value, further = (
            read_span(f"{n:.6f} {unit}", kind, decimal_mark=".").low.to_base()
            for n in (float(number), float(number) + digit)
        )
        yield name, value, further - value


def refusing(chosen, name, value, limits):
    """The ids of the rules that refuse the same parts, with one number of the duty changed."""
    service = chosen.request.parsed.service
    set_pressure = dict.fromkeys(["inlet_min_barg", "inlet_max_barg"], value)
    if name == "differential_min_bar":
        changes = {"inlet_min_barg": service.outlet_barg + value, "flow_max_sm3h": 1e-9}
        if service.intermediate_barg:
            changes = {"intermediate_barg": service.outlet_barg + value}
    elif name.startswith("set_"):
        changes = set_pressure if service.device == "relief" else {"outlet_barg": value}
    elif name.startswith("inlet_max"):
        changes = set_pressure if service.device == "relief" else {"inlet_max_barg": value}
        changes |= {"gas_max_c": limits["gas_max_c"]["value"]} if "warm" in name else {}
    else:
        changes = {name: value}
    understood = replace(chosen.request.parsed, service=replace(service, **changes))
    other = Chosen(replace(chosen.request, parsed=understood), chosen.configuration)
    values = other.problem.values
    return {rule.id for rule in other.problem.errors if not rule.test.get(values, other.parts)}


def seeded_configurations(book, family, duty):
    """The best, and the best of a size, flange and set of devices drawn at random."""
    rng = random.Random(family + duty["flow"])
    selection = select(book, **duty, families=family)
    yield selection.pick()
    slots = book.families[family].slots
    pins = {}
    for slot in (s for s in ("flange", "slam_shut", "monitor", "pilot", "dn") if s in slots):
        tried = pins | {slot: rng.choice(slots[slot].options).choice}
        pins = tried if select(book, **duty, families=family, pins=tried).best else pins
    yield select(book, **duty, families=family, pins=pins).pick()


@pytest.mark.parametrize("family", [*DUTIES, *EXAMPLES])
def test_a_duty_at_each_printed_limit_passes_and_one_past_it_is_refused(book, family):
    book = examples_book() if family in EXAMPLES else book
    for duty in (DUTIES | EXAMPLES)[family]:
        for chosen in seeded_configurations(book, family, duty):
            snapshot = take_snapshot(chosen)
            limits = snapshot.sheet["limits"]
            printed = [*printed_limits(snapshot, "metric"), *printed_limits(snapshot, "us")]
            assert {"inlet_max_barg", "gas_min_c"} <= {name for name, _, _ in printed}
            for name, value, digit in printed:
                past = value - digit if "_min_" in name else value + digit
                rule, where = limits[name]["rule"], (snapshot.configuration.code, name, value)
                assert rule not in refusing(chosen, name, value, limits), where
                assert rule in refusing(chosen, name, past, limits), where


def test_a_standard_relief_valve_has_its_own_limits_and_not_its_familys(book):
    """The brochure: -10 °C, PS 16 bar, 0.5 to 8 bar. 120 m/s in DN 25 at 5 bar is 1314 Sm³/h."""
    duty = {"relief_set": "5bar", "flow": "1000Sm3/h", "families": "vs-fl-bp"}
    text = words(page(take_snapshot(select(book, **duty).pick())))
    assert "Gas temperature -10 °C … 60 °C" in text
    assert "Allowable pressure PS 16 bar" in text
    assert "Set range 500 mbar … 8 bar" in text
    assert "Capacity 1314 Sm³/h, limited by the gas velocity" in text
    assert not re.search("2001|-20 °C|20 bar", text)
    cold = select(book, **duty, ambient="-15..30C").pick()
    assert "Gas temperature -20 °C … 60 °C" in words(page(take_snapshot(cold)))


def test_the_curve_keeps_to_the_seat_velocity(book):
    chosen = select(book, relief_set="5bar", flow="1000Sm3/h", families="vs-fl-bp").pick()
    for barg, sm3h in take_snapshot(chosen).sheet["sizing"]["curve"]:
        assert 345.92 * sm3h / 25**2 * (1 - 0.002 * barg) / (1 + barg) <= 120.001


def test_a_head_bounds_the_outlet(book):
    text = words(page(snapshot_of(book, "dival-600")))
    assert "Set range 12 mbar … 340 mbar" in text
    assert "4.2 bar" not in text


def test_a_pilot_bounds_the_pressure(book):
    """Table 1 gives the CU120 40 bar, and outlets from 10 mbar where the body needs 0.5 bar."""
    duty = {"inlet": "3..6bar", "outlet": "0.7bar", "flow": "900Sm3/h", "families": "alphard-ftc"}
    pins = {"pilot": "CU120", "flange": "ANSI600"}
    text = words(page(take_snapshot(select(book, **duty, pins=pins).pick())))
    assert "Allowable pressure PS 40 bar" in text
    assert "Set range 500 mbar … 1 bar" in text


def test_a_limit_that_a_users_rule_only_implies_is_found():
    rule = """
    [[rule]]
    id = "loud"
    when = "duty.inlet_max_barg > 7.5"
    require = "silencer"
    message = "It needs a silencer."
    source = "Company standard"
    """
    book = load_rulebook(with_rules(rule))
    assert "Allowable pressure PS 7.5 bar" in words(page(snapshot_of(book, "aperval")))


@pytest.mark.parametrize(
    ("family", "expected"),
    [
        ("kestrel-p", ["Proportional band", "Least differential pressure", "Shape factor C1"]),
        (
            "borealis-40",
            ["Lowest inlet pressure 2 psig", "Wide-open flow not published", "Orifice 1/2 in Set"],
        ),
        ("nordwerk-7", ["Required KG", "Accuracy class AC 2.5", "Maker's order code N7-050/"]),
        ("vela", ["Kv of the body 40", "Shape factor xT 0.7"]),
    ],
)
def test_other_makers_lines_are_shown_in_their_own_terms(family, expected):
    chosen = select(examples_book(), **EXAMPLES[family][0], families=family).pick()
    text = words(page(take_snapshot(chosen), units="us"))
    assert not [each for each in expected if each not in text]
    assert ("Required Cg" in text) == (family == "kestrel-p")
    assert not re.search("None|any build|Trim Trim|Orifice Orifice", text)
