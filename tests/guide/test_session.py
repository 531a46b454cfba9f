"""The steps and actions of a guided session."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import Duty, InputError
from configurator.guide.session import MissingOption, NothingFits, Progress, Session, State
from tests.support import DISTRICT_DUTY, duties, select


def begin(book, **duty):
    stored = []
    session = Session(book, {}, State(Duty(**duty)), stored.append)
    return session, session.begin(), stored


def count(book, duty, answers):
    pins = {key: value for key, value in answers.items() if key != "family"}
    return select(book, **duty, families=answers.get("family", ()), pins=pins).count


@settings(max_examples=35)
@given(duties(), st.data())
def test_offered_values_end_in_a_valid_configuration_and_no_other_has_any(book, duty, data):
    session, _, _ = begin(book, **duty)
    while isinstance(step := session.step(), Progress) and step.question:
        key, answers = step.question.key, session.state.answers
        assert step.remaining == count(book, duty, answers)
        for value, refusal in step.question.offers:
            assert bool(count(book, duty, {**answers, key: value})) == (refusal is None)
        possible = [offer.value for offer in step.question.offers if not offer.refusal]
        assert step.question.recommended in possible
        assert session.choose(key, data.draw(st.sampled_from(possible))) == []
    if isinstance(step, NothingFits):
        assert not session.state.answers
        assert not count(book, duty, {})
    else:
        assert step.remaining == 1
        assert (
            count(book, duty, {"family": step.recommended.family, **step.recommended.choices}) == 1
        )


def test_a_stale_choice_is_dropped_with_a_notice(book):
    duty = {"inlet": "4bar", "outlet": "20mbar", "flow": "100Sm3/h"}
    session, _, _ = begin(book, **duty, pins={"pressure_switch": "LA/BP", "dn": "50"})
    session.choose("family", "dival-600")
    (notice,) = session.set_duty({"outlet": "2bar"})
    assert "Dropped pressure_switch LA/BP" in notice
    assert session.state.answers == {"dn": "50", "family": "dival-600"}


def test_changing_an_earlier_choice_drops_only_the_later_ones_that_no_longer_fit(book):
    session, _, _ = begin(book, **DISTRICT_DUTY)
    for key, value in {
        "family": "aperval",
        "dn": "50",
        "flange": "PN25",
        "slam_shut": "upstream",
    }.items():
        session.choose(key, value)
    (notice,) = session.choose("dn", "65")
    assert "slam_shut upstream" in notice
    assert session.state.answers == {"family": "aperval", "dn": "65", "flange": "PN25"}


def test_bad_answers_change_nothing_and_good_ones_are_stored_at_once(book):
    session, _, stored = begin(book, inlet="2..5bar")
    assert session.step() == MissingOption("outlet")
    with pytest.raises(InputError, match="must be below"):
        session.set_duty({"outlet": "3bar"})
    session.set_duty({"outlet": "300mbar"})
    assert [state.duty.outlet for state in stored] == [None, "300mbar"]
    assert State.from_json(stored[-1].to_json()) == session.state
    session.back()
    assert session.step() == MissingOption("outlet")


def test_accepting_gives_what_select_ranks_first(book):
    session, _, _ = begin(book, **DISTRICT_DUTY, pins={"monitor": "any"})
    session.accept()
    step = session.step()
    assert step.question is None
    assert step.recommended.code == select(book, **DISTRICT_DUTY, pins={"monitor": "any"}).best.code


def test_a_slot_pinned_to_any_does_not_offer_none(book):
    session, _, _ = begin(book, **DISTRICT_DUTY, pins={"monitor": "any"})
    session.choose("family", "aperval")
    assert [o.value for o in session.question("monitor").offers if not o.refusal] == [
        "built-in",
        "in-line",
    ]


def test_an_extra_joins_the_bill_of_materials(book):
    session, _, _ = begin(book, **DISTRICT_DUTY)
    session.accept()
    assert "filter" in session.extras()
    session.choose("filter", "cf14/d")
    assert "FIORENTINI-CF14-D" in [item.code for item in session.step().recommended.items]
