"""Sample datasheets, and their text."""

import gzip
import html
import json
import re
from functools import cache
from pathlib import Path

from configurator import Presentation
from configurator.datasheet.views import datasheet_views
from configurator.datasheet.writer import Writer
from configurator.snapshot.capture import take_snapshot
from configurator.snapshot.model import Snapshot
from tests.support import DISTRICT_DUTY, select

RELEASED = Path(__file__).parent / "release-1.0.0"
CITY_GATE = {"inlet": "40..70bar", "outlet": "8bar", "flow": "20000Sm3/h"}
DUTIES = {
    "aperval": DISTRICT_DUTY | {"pins": {"monitor": "built-in", "dn": "50"}},
    "aperflux-101": CITY_GATE,
    "dival-600": {"inlet": "1.5..4bar", "outlet": "22mbar", "flow": "250Sm3/h"},
    "alphard-dfto": CITY_GATE
    | {
        "intermediate": "30bar",
        "upso": "auto",
        "hydrogen": "5%",
        "pins": {"slam_shut": "upstream", "silencer": "any", "dn": "50"},
    },
    "sirio-ftc": CITY_GATE | {"pins": {"flange": "PN100"}},
    "alphard-ca": {"inlet": "3..6bar", "outlet": "1bar", "flow": "600Nm3/h"},
    "vs-fl": {"relief_set": "5bar", "flow": "1500Sm3/h"},
}
LOGO = b'<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><rect/></svg>'


def snapshot_of(book, family, tag="T-1", **more):
    return take_snapshot(select(book, **DUTIES[family] | more, families=family).pick(), tag, tag)


def render(snapshot, presentation, pdf=False):
    return Writer(presentation, pdf).bind(datasheet_views(snapshot, presentation.notes))


def page(snapshot, **presentation):
    return render(snapshot, Presentation(**presentation)).decode()


def words(markup):
    markup = re.sub(r"</?span[^>]*>", "", markup)
    bare = re.sub(r"<style>.*?</style>|<[^>]+>", " ", markup, flags=re.DOTALL)
    return " ".join(html.unescape(bare).split())


@cache
def released_snapshots():
    """What release 1.0.0 saved, by tag."""
    stored = json.loads(gzip.decompress((RELEASED / "snapshots.json.gz").read_bytes()))
    return {tag: Snapshot.from_stored(data) for tag, data in stored.items()}
