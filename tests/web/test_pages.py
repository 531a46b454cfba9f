"""What the pages say, and where their links lead, without a browser."""

import html
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import Duty, open_catalog
from configurator.api import OPTIONS
from configurator.api.choices import choices_for
from configurator.web.duty_form import normalize_query, parse_duty, query_of
from configurator.web.query import Query
from configurator.web.site import Site
from configurator.web.templating import Visit
from configurator.web.views import catalog, projects, saved, sizing, stations, tenders
from configurator.web.views.sizing import compared_columns, key_of
from tests.support import DISTRICT_DUTY

DUTY = "inlet=2..5bar&outlet=300mbar&flow=1500Sm3/h"
MARKUP = '"><i>x</i>'


@pytest.fixture
def page(cli):
    """Calls a view in this process, and gives its text."""
    opened, site = open_catalog(), Site(database=None, database_name="", may_be_open=True)

    def call(view, query="", *arguments):
        query = query if isinstance(query, Query) else Query.parse(query)
        return view(Visit(opened, site, None, query), *arguments).body.decode()

    return call


def link(text, words):
    found = re.search(rf'href="([^"#]*)[^"]*"[^>]*>{words}', text)
    return html.unescape(found[1]).partition("?")[2]


texts = st.text(st.characters(exclude_categories=["Cs"]), min_size=1).filter(
    lambda t: t == t.strip()
)


@settings(max_examples=40)
@given(
    options=st.dictionaries(st.sampled_from(list(OPTIONS)), texts, max_size=4),
    pins=st.dictionaries(st.sampled_from(["dn", "pilot"]), texts),
    families=st.lists(texts, max_size=2),
    strict=st.booleans(),
    ped_monitor=st.booleans(),
)
def test_an_address_holds_any_duty_whole(options, **rest):
    duty = Duty(**options, **rest)
    assert parse_duty(Query.parse(str(query_of(duty)))) == duty


def test_every_option_is_a_field_and_a_link_may_spell_it_as_the_command_does(page):
    text = page(sizing.page, f"{DUTY}&max-load=80%25&strict=true&upsoo=auto")
    assert set(OPTIONS) <= set(re.findall(r'<input[^>]* name="(\w+)"', text))
    assert 'name="max_load" value="80%"' in text
    assert 'name="strict" value="yes" checked' in text
    assert "The address gives upsoo," in text


def test_a_change_of_device_drops_only_what_no_longer_applies():
    query = Query.parse(f"{DUTY}&gas=propane&with=dn=50&was=regulator&device=relief")
    assert str(normalize_query(query)) == "flow=1500Sm3/h&gas=propane&device=relief"


def test_every_example_has_an_answer(page):
    for example in sizing.EXAMPLES.values():
        assert 'id="recommendation"' in page(sizing.page, example)
    assert 'id="diagram"' in page(stations.page, stations.EXAMPLES["A district station"])


def test_a_part_is_offered_exactly_where_selecting_with_it_finds_something(cli):
    opened = open_catalog()
    duty = DISTRICT_DUTY | {"families": ["aperval"]}
    pins = {"monitor": "built-in", "dn": "65"}
    outcomes = set()
    for slot in choices_for(opened.select(Duty(**duty, pins=pins)).pick()):
        for value, refusal in slot.choices:
            count = opened.select(Duty(**duty, pins=pins | {slot.name: value})).count
            assert (count > 0) == (refusal is None), (slot.name, value)
            outcomes.add(refusal is None)
    assert outcomes == {True, False}


@pytest.mark.parametrize(
    "duty",
    [
        DISTRICT_DUTY,
        DISTRICT_DUTY | {"pins": {"flow_limiter": "yes", "monitor": "any"}},
        {"inlet": "40..70bar", "outlet": "4bar", "flow": "9000Sm3/h"},
    ],
)
def test_the_address_names_a_compared_configuration_exactly(cli, duty):
    opened = open_catalog()
    selection = opened.select(Duty(**duty))
    for each in selection.shortlist[::2]:
        (column,) = compared_columns(opened, Query((("compare", key_of(each)),)), selection)
        assert column.configuration == each


def test_a_compared_configuration_that_the_duty_outgrows_says_why(page):
    kept = link(
        page(sizing.page, f"{DUTY}&family=aperval"), 'Compare<span class="unseen"> Aperval DN 50'
    )
    assert "Not valid" not in page(sizing.page, kept)
    assert (
        page(sizing.page, kept.replace("1500Sm3", "4000Sm3")).count("Not valid for this duty") == 1
    )


def test_what_is_saved_is_what_was_shown(page):
    shown = re.search(r'name="shown" value="([^"]+)"', page(sizing.page, f"{DUTY}&pick=2"))[1]
    refused = page(sizing.save, DUTY, Query.parse(f"tag=A&shown={shown}"))
    assert "Nothing was saved" in refused
    bad = page(sizing.save, f"{DUTY}&pick=2", Query.parse(f"tag=A&shown={shown}&quantity=0"))
    assert re.search(r'name="quantity" value="0"[^>]*aria-invalid', bad)
    page(sizing.save, f"{DUTY}&pick=2", Query.parse(f"tag=A&shown={shown}"))
    saved = open_catalog().saved.show("A")
    assert saved.configuration.code == shown
    assert saved.revision == 1


def test_a_saved_station_opens_again_as_it_was_designed(page):
    layout = "lines=2+1&pipe_velocity=13m/s"
    page(stations.save, f"{DUTY}&{layout}", Query.parse("tag=S&project=P&quantity=2"))
    again = page(stations.page, link(page(saved.tag, "", "S", "P"), "Revise"))
    assert "2 working + 1 standby" in again
    assert 'value="13m/s"' in again
    assert 'name="quantity" value="2"' in again


def test_users_text_stays_text(page):
    page(sizing.save, DUTY, Query.of([("tag", MARKUP), ("project", MARKUP)]))
    content = f"Tag,Inlet [bar],Outlet [mbar],Flow [Sm3/h],x{MARKUP}\nx{MARKUP},4,22,250,x{MARKUP}"
    upload = open_catalog().uploads.add("", MARKUP, content.encode())
    names = ("inlet", "with", "family", "enforce", "tag", "lines", "relief", MARKUP)
    everywhere = Query.of((name, MARKUP) for name in names)
    pages = [
        page(sizing.page, everywhere),
        page(sizing.page, Query.parse(DUTY).adding("compare", MARKUP, "x")),
        page(stations.page, everywhere),
        page(projects.listing),
        page(projects.project, "", MARKUP),
        page(saved.tag, "", MARKUP, MARKUP),
        page(tenders.listing),
        page(tenders.columns, "", upload),
    ]
    open_catalog().uploads.start(upload, "")
    page(tenders.run, "", upload)
    for text in [*pages, page(tenders.results, "", upload)]:
        assert "<i>" not in text
        assert "&lt;i&gt;" in text


def test_a_tender_without_one_known_heading_can_still_be_mapped(page):
    upload = open_catalog().uploads.add("", "t.csv", b"Aa,Bb,Cc\n4,22,250\n")
    assert 'name="target.C"' in page(tenders.columns, "", upload)
    mapped = "edit=form&target.A=inlet&target.B=outlet&target.C=flow"
    assert " disabled>Run" in page(tenders.columns, mapped, upload)
    units = "&unit.A=inlet:bar&unit.B=outlet:mbar&unit.C=flow:Sm3/h"
    assert '/run">Run 1 row' in page(tenders.columns, mapped + units, upload)


def test_a_unit_lapses_when_its_column_gets_another_target():
    query = Query.parse("target.A=flow&unit.A=inlet:bar&unit.B=outlet:mbar")
    assert tenders.column_mappings(query) == {"A": "flow", "B": "outlet:mbar"}


def test_every_family_has_its_page(page, book):
    listing = page(catalog.listing)
    for code, family in book.families.items():
        assert f'href="/catalog/{code}"' in listing
        assert f"<h1>{family.name}</h1>" in page(catalog.family, "", code)
    assert "0.45\u00a0bar" in page(catalog.family, "", "aperval")
