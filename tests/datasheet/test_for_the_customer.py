import io
import re
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import pytest
from PIL import Image

from configurator import InputError, Presentation
from configurator.duty.phrases import Style
from tests.datasheet.sheets import DUTIES, LOGO, page, render, snapshot_of, words
from tests.support import DISTRICT

OURS = r"not published|Suspect|Ask the maker|[Oo]ur assumption|[Ww]e (take|use|cap)|Dz\.U|not checked against the"  # noqa: E501
US_DUTY = {"inlet": "40..60psi", "outlet": "11inH2O", "code": "us", "downstream_mop": "2psi"}


def picture(kind):
    stream = io.BytesIO()
    Image.effect_noise((60, 30), 50).save(stream, kind)
    return stream.getvalue()


@pytest.mark.parametrize("family", DUTIES)
def test_the_sheet_keeps_every_warning_and_none_of_our_notes(book, family):
    snapshot = snapshot_of(book, family)
    text = re.sub(r"(?<=\d) (?=\d{3} )", "", words(page(snapshot)))
    assert not re.findall(OURS, text)
    assert all(Style(hints=False).phrase(w.phrase) in text for w in snapshot.configuration.warnings)
    assert "preheat=" not in text
    assert "The gas must be filtered and non-corrosive." in text


def test_notes_add_a_page_with_errata_assumptions_and_questions(book):
    snapshot = snapshot_of(book, "alphard-dfto")
    sheet, _, notes = words(page(snapshot, notes=True)).partition("Not for the customer")
    assert "× 0.95†" in sheet
    assert "To be confirmed at order. The downstream MOP" in sheet
    for expected in (
        "has a footnote",
        "is our assumption",
        "not published: Maker",
        "Ask the maker",
    ):
        assert expected in notes
        assert expected not in sheet


def test_conditions_come_before_all_else(book):
    text = words(page(snapshot_of(book, "alphard-dfto")))
    order = ["Valid only on these", "A heater of", "Warnings", "Gas leaves", "Service conditions"]
    assert sorted(order, key=text.index) == order


def test_a_device_that_is_not_fitted_has_no_set_point(book):
    snapshot = snapshot_of(book, "aperval", pins={"monitor": "none", "slam_shut": "built-in"})
    text = words(page(snapshot))
    assert "OPSO 435 mbar" in text
    assert not re.search("345 mbar|375 mbar|Accelerator", text)


def test_the_dutys_requirements_are_shown(book):
    asked = {"accuracy": "AC5", "lock_up": "SG10", "fail_mode": "open", "maker": "Fiorentini"}
    asked |= {"max_velocity": "200m/s", "face_to_face": "254mm", "preheat": "none"}
    assert (
        "AC 5; SG 10; Fail mode – fails open; Maker – Pietro Fiorentini; Velocity ≤ 200 m/s; "
        "Face to face 254 mm; No heater"
    ) in words(page(snapshot_of(book, "aperval", **asked)))


def test_another_makers_slam_shut_has_its_own_maker_materials_and_approvals(book):
    text = words(page(snapshot_of(book, "aperflux-101", pins={"slam_shut": "upstream"})))
    regulator, _, valve = text.partition("Slam-shut valve, Alphard CA")
    valve = valve.partition("Equipment and set points")[0]
    assert "Pietro Fiorentini" in regulator
    assert "Pietro Fiorentini" not in valve
    assert all(each in valve for each in ("A352 LCB", "Viton", "DVGW"))
    assert "Maker" not in valve


def test_our_codes_and_the_makers_stand_in_columns_of_their_own(book):
    sheet = page(snapshot_of(book, "sirio-ftc")).partition("Bill of materials")[2]
    rows = [re.findall(r'class="code"[^>]*>([^<]*)<', row) for row in sheet.split("<tr>")]
    assert "Our code Maker's code" in words(sheet)
    assert ["SIRIO-FTC-DN80-PN100", ""] in rows
    assert ["", "5ML059I5"] in rows


def test_the_bare_bodys_length_stands_where_the_builds_is_not_published(book):
    pins = {"dn": "80", "flange": "ANSI600", "monitor": "built-in"}
    snapshot = snapshot_of(book, "alphard-dfto", intermediate=None, pins=pins)
    assert "bare body 337 mm†" in words(page(snapshot))


def test_dival_shows_the_cg_of_its_wide_open_flow_and_its_sensing_point(book):
    """0.526 × Cg × 5.01325 bar is the critical flow at 4 bar, and 15 °C needs no correction."""
    text = words(page(snapshot_of(book, "dival-600")))
    flow, cg = re.search(r"Wide-open flow (\d+) Sm³/h \(Cg (\d+)\)", text).groups()
    assert int(flow) == pytest.approx(0.526 * int(cg) * 5.01325, rel=0.001)
    assert "more than 4 pipe diameters downstream" in text


def test_a_us_sheet_is_in_the_us_trades_terms_and_cites_its_code_alone(book):
    """2500 MBH at 1000 Btu/scf is 2,500 SCFH."""
    snapshot = snapshot_of(
        book, "dival-600", **US_DUTY, flow="2500MBH", heating_value="1000Btu/scf"
    )
    text = words(page(snapshot, units="us", notes=True))
    for expected in (
        "Dival 600 NPS 1 (DN 25) ANSI150",
        "Inlet pressure 40 psig … 60 psig Outlet set point 11 inH2O Highest flow 2,500 SCFH",
        "Flow as stated 2,500 MBH",
        "Heating value 1,000 Btu/scf",
        "Code of practice 49 CFR 192",
    ):
        assert expected in text
    assert not re.search(r"Dz\.U|EN 12186", text)


def test_a_relief_valve_has_a_spring_where_a_regulator_has_a_dome(book):
    dome = "q16-20 32 0z"
    assert dome in page(snapshot_of(book, "aperval"))
    assert dome not in page(snapshot_of(book, "vs-fl"))


def test_the_step_in_the_curve_is_at_twice_the_absolute_outlet_and_is_explained(book):
    snapshot = snapshot_of(book, "aperval")
    turn = snapshot.sheet["sizing"]["critical_from_barg"]
    assert turn == pytest.approx(2 * 1.31325 - 1.01325, rel=1e-4)
    assert "A step there comes from the maker's formula" in words(page(snapshot))


def test_the_header_names_customer_enquiry_quantity_and_author(book, cli):
    snapshot = replace(snapshot_of(book, "aperval"), quantity=12, saved_by="sales-2")
    assert re.search("Prepared by sales-2 .* Quantity 12", words(page(snapshot)))
    cli(f"select {DISTRICT} --datasheet a.html --customer Acme --reference Q-7 --prepared-by Desk")
    expected = "Customer Acme Enquiry number Q-7 Prepared by Desk"
    assert expected in words(Path("a.html").read_text("utf-8"))


@pytest.mark.parametrize(
    "content",
    [
        picture("png")[:-40],
        picture("png")[:100] + bytes(50) + picture("png")[150:],
        picture("jpeg")[:-300],
        b"\xff\xd8\xff\xe0 not a picture \xff\xd9",
        LOGO[:-4],
        b"<html><svg></svg></html>",
    ],
    ids=range(6),
)
def test_a_damaged_logo_is_refused(cli, content):
    Path("logo.img").write_bytes(content)
    result = cli(f"select {DISTRICT} --datasheet a.html --logo logo.img")
    assert result.code == 2
    assert "logo.img is damaged" in result.err


@pytest.mark.parametrize(("size", "code"), [(2_000_000, 0), (2_000_001, 2)])
def test_a_logo_may_have_two_megabytes(cli, size, code):
    Path("logo.svg").write_bytes(LOGO.ljust(size))
    result = cli(f"select {DISTRICT} --datasheet a.html --logo logo.svg")
    assert result.code == code
    assert Path("a.html").exists() == (not code)
    assert ("2 MB" in result.err) == bool(code)


@pytest.mark.parametrize("kind", ["png", "jpeg"])
def test_one_presentation_with_a_streamed_logo_serves_many_threads(book, kind):
    snapshot = snapshot_of(book, "aperval")
    presentation = replace(Presentation(logo=io.BytesIO(picture(kind))), lang="it")
    with ThreadPoolExecutor(4) as pool:
        pages = set(pool.map(lambda _: render(snapshot, presentation), range(8)))
    (only,) = pages
    assert f"data:image/{kind};base64".encode() in only


def test_plain_css_is_not_taken_for_jinja(book, tmp_path):
    css = "@media print{#logo{color:red}}@media screen{#a,#b{top:0}}"
    (tmp_path / "company.css").write_text(css + "{# a comment #}{% if us %}b{top:1in}{% endif %}")
    sheet = page(snapshot_of(book, "aperval"), templates=tmp_path, units="us")
    assert css + "b{top:1in}" in sheet


@pytest.mark.parametrize("given", [{"customer": "x" * 201}, {"reference": 7}, {"notes": "no"}])
def test_a_presentation_refuses_what_it_would_misread(given):
    with pytest.raises(InputError) as caught:
        Presentation(**given)
    assert caught.value.option in given


def test_the_noise_is_marked_as_an_estimate_and_a_loud_regulator_has_a_warning(book):
    loud = words(page(snapshot_of(book, "aperflux-101")))
    assert "dB(A) (estimate, unsilenced, not checked against a measurement)" in loud
    assert "may be loud" in loud.partition("Service conditions")[0]
    quiet = words(page(snapshot_of(book, "dival-600", inlet="0.5bar", flow="30Sm3/h")))
    assert "dB(A)" in quiet
    assert "may be loud" not in quiet
    assert "dB(A)" not in words(page(snapshot_of(book, "vs-fl")))
