"""What the first screen of an answer says."""

import re

from tests.support import DISTRICT, select

HIGH = "--inlet 40..70bar --outlet 12bar --flow 12000Sm3/h"
US = "--inlet 300..600psi --outlet 55psi --flow 200000SCFH --code us --downstream-mop 60psi"


def flat(result):
    return " ".join(result.out.split())


def test_the_next_size_up_is_listed_above_80_percent(book):
    duty = {"inlet": "1.2bar", "outlet": "1bar", "families": "dival-600"}
    roomy = select(book, **duty, flow="200Sm3/h")
    flow = roomy.best.capacity_sm3h * 0.85
    tight = select(book, **duty, flow=f"{flow:.0f}Sm3/h")
    assert [each.choices["dn"] for each in roomy.shortlist] == [roomy.best.choices["dn"]]
    assert [each.choices["dn"] for each in tight.shortlist] == ["40", "50"]


def test_the_next_size_up_is_listed_where_a_slam_shut_loses_much(book):
    """5 % of 11.01 bar absolute would warn, and half of that is 0.275 bar."""
    duty = {"device": "slam-shut", "inlet": "10bar", "outlet": "2bar", "flow": "5500Sm3/h"}
    first, *others = select(book, **duty).shortlist
    assert 0.275 < first.pressure_loss_bar < 0.55
    assert (first.choices["dn"], others[0].choices["dn"]) == ("50", "80")


def test_the_table_has_at_most_six_lines_and_loses_no_number(cli):
    text, count = (
        cli(f"select {US}").out,
        len(cli(f"select {US} --format json").json["configurations"]),
    )
    assert len(re.findall(r"(?m)^ ?\d+  \S", text)) == 6 < count
    words = " ".join(text.split())
    assert all(re.search(rf" {n} (Aperflux|Alphard|Sirio)", words) for n in range(1, count + 1))


def test_it_counts_products_and_sizes(cli):
    result = cli(f"select {DISTRICT} --with monitor=built-in")
    assert "1 product in 4 sizes (480 valid configurations)" in flat(result)


def test_it_names_the_fail_mode_the_valve_and_what_limits_the_flow(cli):
    text = flat(cli(f"select {HIGH} --family sirio-ftc"))
    assert "fails closed, steel" in text
    assert "slam-shut Alphard CA upstream" in text
    assert re.search(
        r"usable up to \d+ Sm³/h \(limited by the (gas velocity|slam-shut's loss)\)", text
    )


def test_it_gives_weights_or_built_in_devices_as_the_reason(book):
    duty = {
        "inlet": "2..4bar",
        "outlet": "300mbar",
        "flow": "300Sm3/h",
        "pins": {"slam_shut": "none"},
    }
    found = select(book, **duty | {"pins": {"slam_shut": "none", "monitor": "none"}})
    first, second = (f"{each.weight_kg:g} kg" for each in found.shortlist[:2])
    assert found.why_first == f"It weighs {first}, and the next {second}."
    high = {"inlet": "40..70bar", "outlet": "12bar", "flow": "12000Sm3/h"}
    found = select(book, **high, families=["sirio-fto", "sirio-ftc"])
    assert found.why_first == "Its monitor is built in."


def test_the_united_states_get_a_monitor_and_nps(cli):
    best = cli(f"select {US} --format json").json["configurations"][0]
    assert (best["choices"]["monitor"] != "none", best["choices"]["slam_shut"]) == (True, "none")
    for command in ("select", "options", "station"):
        text = cli(f"{command} {US}").out
        assert "NPS 3" in text
        assert not re.search(r"\bDN \d", text)
    line = cli(f"station {US} --format json").json["stages"][0]["working"]["configuration"]
    assert (line["choices"]["monitor"] != "none", line["choices"]["slam_shut"]) == (True, "none")
