import contextlib
import math

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from configurator import InputError
from configurator.duty.phrases import Style
from configurator.duty.quantities import Quantity, Span, read_span
from configurator.duty.units import UNITS, USUAL_UNITS, Basis

GAS = Basis(density=0.61, heating_value_mj_sm3=36)

SPELLINGS = [
    (
        "pressure",
        1.5,
        "1.5bar|1,5 bar|1.5 BARG|1.5 bar(g)|1.5 bar g|1.5 bar eff.|1.5 barü|1.5 bars",
    ),
    ("pressure", 1.5, "2.51325 bara|2.51325 bar(a)|2.51325 bar abs|251.325 kPa (abs)|1.500 bar"),
    (
        "pressure",
        1.5,
        "1500 mbar|1500mbarg|1 500 millibars|150000 Pa|1500 hPa|150 kPa|150 kPag|0.15 MPa",
    ),
    ("pressure", 0.3, "0,300 bar|.3bar|3e-1 bar|０．３ bar"),
    ("pressure", 1.125, "1.125 bar|1,125 bar"),
    ("pressure", 6.89476, "100 psi|100 psig|114.6959 psia"),
    ("pressure", 0.0174362, '7 inH2O|7"WC|7 in. w.c.|7 inches of water'),
    ("pressure", 0.0196133, "200 mmH2O|200 mmCE|200 mm H₂O"),
    ("pressure", 1.96133, "2 kgf/cm2|2 kg/cm²"),
    (
        "flow",
        1355.9,
        "1.355,90 Sm3/h|1,355.9 Sm³/h|1355.9 Stm3/h|1355,9 Smc/h|1355.9 SCMH|1'355.9 sm3/hr",
    ),
    (
        "flow",
        1054.908,
        "1000 Nm3/h|1000 Nmc/h|1000 m3(n)/h|1000 Nm3/hr|1000 normal cubic metres per hour",
    ),
    ("flow", 158236.2, "150 000 Nm3/h|150\u202f000 Nm³/h"),
    ("flow", 28.2625, "1000 SCFH|1000 scf/h"),
    ("flow", 1177.6, "1 MMSCFD"),
    ("flow", 4815.7, "3600 kg/h|1 kg/s"),
    ("flow", 100, "1000 kW|1 MW|3412142 Btu/h"),
    ("temperature", -10, "-10C|−10 °C|14F|263.15K|-10 degC|-10ºC"),
    ("altitude", 304.8, "1000 ft|304.8m"),
    ("pressure", 0.3, "4.351132 psig|0,3 бар|0.03 МПа|30 кПа"),
    ("pressure", 0.299991, "4.351 psig"),
    ("pressure", 0.0344738, "1/2 psig|½ psi|8 oz|8 oz/in²|8 osi"),
    ("pressure", 0.1034214, "1-1/2 psig|1 1/2 psi|1½ psi"),
    ("flow", 423.9375, "15,000 SCFH|15 MSCFH|360 Mscf/d|360,000 scf/d|0.015 MMSCFH"),
    ("flow", 5000, "0.12 MMSCMD|1,20,000 SCMD"),
    ("flow", 7200, "2 Sm3/s|120 Sm3/min"),
    ("flow", 632.945, "10 Nm3/min"),
    ("flow", 73.2678, "2500 MBH|2,500 MBH|2,500,000 BTUH"),
    ("heating value", 37.3306, "1000 Btu/ft3|1,000 BTU/cu.ft.|1000 Btu/scf"),
    ("velocity", 30.48, "30.48m/s|100 ft/s|100 fps"),
    ("length", 254, '254mm|25,4 cm|0.254 m|10 in|10"'),
    ("length", 184.15, '7-1/4"|7.25 in'),
]


@pytest.mark.parametrize(
    ("kind", "expected", "text"),
    [(kind, value, text) for kind, value, texts in SPELLINGS for text in texts.split("|")],
)
def test_spellings(kind, expected, text):
    assert read_span(text, kind).low.to_base(GAS) == pytest.approx(expected, rel=2e-5)


@pytest.mark.parametrize(
    ("text", "kind", "ends"),
    [
        ("2..5bar", "pressure", (2, 5)),
        ("2-5 bar", "pressure", (2, 5)),
        ("2 bar - 5 bar", "pressure", (2, 5)),
        ("3,5 – 3,8 bar", "pressure", (3.5, 3.8)),
        ("0,8 ÷ 74 bar", "pressure", (0.8, 74)),
        ("500mbar..2bar", "pressure", (0.5, 2)),
        ("1 kgf/cm2..2 kgf/cm2", "pressure", (0.980665, 1.96133)),
        ("from 2 to 5 bar", "pressure", (2, 5)),
        ("100 Sm3/h - 1500 Sm3/h", "flow", (100, 1500)),
        ("-10..25C", "temperature", (-10, 25)),
        ("-20--5 C", "temperature", (-20, -5)),
        ("-20 ÷ +60 °C", "temperature", (-20, 60)),
        ("-20/+60 °C", "temperature", (-20, 60)),
        ("-20°C / 60°C", "temperature", (-20, 60)),
        ("600..1,000 psig", "pressure", pytest.approx((41.36854, 68.94757))),
        ("1/4..1/2 psi", "pressure", pytest.approx((0.01723689, 0.03447379))),
    ],
)
def test_ranges(text, kind, ends):
    assert tuple(end.to_base() for end in read_span(text, kind)) == ends


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("1000 m3/h", "flow", "Sm3/h .* Nm3/h"),
        ("1000", "flow", "no unit. Add Sm3/h"),
        ("10.000 Sm3/h", "flow", "could mean 10 or 10000"),
        ("1,500 mbar", "pressure", "could mean 1.5 or 1500"),
        ("1.2.3 bar", "pressure", "not a number"),
        ("12 34 bar", "pressure", "not a number"),
        ("5 Sm3/h", "pressure", "not a unit of pressure"),
        ("1/2 bar", "pressure", "a fraction or a range"),
        ("2/4 psi", "pressure", "not a unit"),
        ("60/2 psi", "pressure", "not a unit"),
        ("1,20,00 Sm3/h", "flow", "not a number"),
        ("nan bar", "pressure", "finite"),
        ("inf bar", "pressure", "finite"),
        ("1e999 bar", "pressure", "outside"),
        ("1..2..3bar", "pressure", "not a"),
    ],
)
def test_refusals_name_the_cause(text, kind, words):
    with pytest.raises(InputError, match=words):
        read_span(text, kind)


NUMBERS = st.one_of(
    st.floats(1e-6, 1e9).map(lambda value: float(f"{value:.12g}")),
    st.integers(-99_999, 999_999).map(lambda thousandths: thousandths / 1000),
)


@settings(max_examples=600)
@given(NUMBERS, NUMBERS, st.sampled_from(list(UNITS.values())), st.sampled_from(["", " "]))
def test_a_quantity_that_we_print_reads_back_the_same(low, high, unit, gap):
    span = Span(Quantity(low, unit), Quantity(high, unit))
    assert read_span(span.text(gap), unit.kind) == span


@settings(max_examples=400)
@given(
    st.floats(0.002, 300), st.sampled_from(["barg", "sm3h"]), st.booleans(), st.sampled_from(".,")
)
@example(0.5, "barg", True, ",")
def test_a_rounded_figure_in_a_message_reads_back_as_near(value, unit, us, mark):
    text = Style(us=us, decimal_mark=mark, thousands="\u202f").figure(value, unit)
    found = read_span(text, "pressure" if unit == "barg" else "flow")
    assert found.low.to_base() == pytest.approx(value, rel=0.006)


@settings(max_examples=1000)
@given(
    st.text(max_size=30)
    | st.lists(st.sampled_from([*"0139.,- e'÷+²٣", "..", "bar", "C", "Sm3/h"])).map("".join),
    st.sampled_from(list(USUAL_UNITS)),
)
def test_any_text_gives_a_value_or_our_own_error(text, kind):
    with contextlib.suppress(InputError):
        assert all(math.isfinite(end.to_base(GAS)) for end in read_span(text, kind))
