from hypothesis import given, settings
from hypothesis import strategies as st

from configurator.catalog.changes import merge
from configurator.catalog.contents import Contents
from configurator.catalog.integrity import faults
from tests.support import edited

PILOT = ["aperval", "301"]


def pilot(contents, **values):
    return edited(contents, "pilots", PILOT, values)


def test_edits_to_different_cells_of_a_row_both_hold(book):
    base = book.contents
    merged, conflicts = merge(
        base, pilot(base, set_max_barg=0.11), pilot(base, spring_table="mine")
    )
    assert merged == pilot(base, set_max_barg=0.11, spring_table="mine")
    assert conflicts == []


def test_in_a_conflict_the_users_cell_stays_and_is_listed(book):
    base = book.contents
    own = pilot(base, set_max_barg=0.09)
    merged, conflicts = merge(base, pilot(base, set_max_barg=0.11), own)
    assert merged == own
    assert conflicts == [
        "pilots (aperval, 301): set_max_barg stays your 0.09, the release has 0.11"
    ]


def test_a_change_that_would_reverse_the_users_range_is_not_applied(book):
    base = book.contents
    own = pilot(base, set_max_barg=0.02)
    merged, (conflict,) = merge(base, pilot(base, set_min_barg=0.03), own)
    assert merged == own
    assert "not applied" in conflict


def test_a_row_that_the_user_refers_to_is_not_removed(book):
    base = book.contents
    rating = {**base["flange_ratings"]["LCC", "ANSI150"], "grade": "mine"}
    base = edited(base, "grades", ["mine"], {**base["grades"]["LCC",], "code": "mine"})
    own = edited(base, "flange_ratings", ["mine", "ANSI150"], rating)
    merged, conflicts = merge(base, edited(base, "grades", ["mine"], None), own)
    assert merged == own
    assert len(conflicts) == 1


ROWS = st.dictionaries(st.sampled_from("abc"), st.sampled_from("xyz"))


@settings(max_examples=200)
@given(ROWS, ROWS, ROWS)
def test_no_edit_of_the_users_is_ever_lost(shipped, release, own):
    def catalog(titles):
        return Contents(
            {
                "sources": [
                    {"code": c, "title": t, "revision": None, "publisher": None}
                    for c, t in titles.items()
                ]
            }
        )

    expected = {c: (release if own.get(c) == shipped.get(c) else own).get(c) for c in "abc"}
    merged, conflicts = merge(*map(catalog, (shipped, release, own)))
    assert merged == catalog({code: title for code, title in expected.items() if title})
    assert len(conflicts) == sum(
        len({each.get(c) for each in (shipped, release, own)}) == 3 for c in "abc"
    )
    assert not list(faults(merged))
