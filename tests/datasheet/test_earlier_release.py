"""Snapshots and templates of release 1.0.0."""

import re
import zipfile

import pytest

from configurator import Presentation
from configurator.datasheet.views import datasheet_views
from configurator.datasheet.writer import Writer
from tests.datasheet.sheets import RELEASED, page, released_snapshots, snapshot_of, words

TEMPLATES = zipfile.ZipFile(RELEASED / "templates.zip")
FILES = [name for name in TEMPLATES.namelist() if not name.endswith("/")]


@pytest.mark.parametrize("tag", released_snapshots())
def test_a_revision_renders_with_the_figures_that_it_was_saved_with(tag):
    snapshot = released_snapshots()[tag]
    saved = snapshot.configuration
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", words(page(snapshot)))
    if saved.capacity_sm3h:
        assert f"Capacity by Cg alone {saved.capacity_sm3h:.0f} Sm³/h†" in text
    assert f"{saved.weight_kg:g} kg" in text
    assert all(item.code in text for item in saved.items)
    assert all(warning.message in text for warning in saved.warnings)
    for presentation in ({"units": "us"}, {"lang": "it"}, {"lang": "fr", "prices": True}):
        assert not re.search(r"Dz\.U|None", words(page(snapshot, notes=True, **presentation)))


def test_it_states_no_limit_of_the_family():
    relief, dival = (words(page(released_snapshots()[tag])) for tag in ("relief", "dival"))
    assert "does not record the limits of the item" in relief
    assert "may allow less than the capacity" in relief
    assert "500 mbar … 8 bar" in relief
    assert not re.search("-20 °C|20 bar|40 bar", relief)
    assert "12 mbar … 340 mbar" in dival
    assert "4.2 bar" not in dival


def test_a_device_whose_maker_was_not_recorded_does_not_borrow_the_regulators():
    text = words(page(released_snapshots()["gate"]))
    valve = text.partition("Slam-shut valve, Alphard CA")[2].partition("Equipment and set points")
    assert valve[1]
    assert "Fiorentini" not in valve[0]


@pytest.fixture(scope="module")
def todays(book):
    return snapshot_of(book, "aperflux-101")


@pytest.mark.parametrize("own", [FILES, *([name] for name in FILES)], ids=["all", *FILES])
def test_a_users_copy_of_its_templates_still_renders(todays, tmp_path, own):
    TEMPLATES.extractall(tmp_path, own)
    writer = Writer(Presentation(templates=tmp_path, lang="it", units="us"), pdf=False)
    text = words(writer.bind(datasheet_views(todays, notes=False)).decode())
    assert "APERFLUX-101-DN80-ANSI600" in text
    assert "Un riscaldatore da 820 000 Btu/h" in text
    assert not re.findall(r"\b(?:the|with|and|is|of|not|range)\b", text)
    old = words(writer.bind(datasheet_views(released_snapshots()["gate"], notes=False)).decode())
    assert "Aperflux 101" in old
    assert "Dz.U" not in old
