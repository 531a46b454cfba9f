"""Forms, notes and stray text: every cell with content is used, reported or refused."""

import io
import random
import zipfile
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from configurator import Duty, InputError
from tests.sheets.books import FORMATS, Tab, saved, turned
from tests.tender.test_layouts import HEADER, HERE, ROW, WIDE, duties, run

HARD = HERE / "hard"


def tags(batch):
    return [row.tag for row in batch.rows]


def test_a_stray_quote_is_named(catalog):
    with pytest.raises(InputError, match="quotation mark before 'as last year' in row 2"):
        catalog.read_tender(HARD / "lone_quote.csv")


def test_two_numbers_in_a_cell_are_not_one(catalog):
    assert "error" in [row.status for row in run(catalog, HARD / "two_numbers_in_cell.xlsx").rows]


def test_a_note_below_the_table_holds_every_row_until_an_option_covers_it(catalog):
    file = HARD / "notes_below.xlsx"
    rows = run(catalog, file).rows
    assert {row.status for row in rows} == {"error"}
    assert all("propane" in row.message and row.tag.startswith("PRS") for row in rows)
    covered = Duty(families=["dival-600"], gas="propane", ambient="-30..40C")
    assert "error" not in {row.status for row in run(catalog, file, defaults=covered).rows}


def test_a_comment_is_told_on_its_row(catalog):
    (row,) = run(catalog, HARD / "cell_comment.xlsx").rows
    assert "Rises to 19 bar" in row.notices[0]


def test_a_tag_is_read_as_it_is_shown(catalog):
    assert "PCV-007" in tags(run(catalog, HARD / "formatted_tags.xlsx"))


@pytest.mark.parametrize(("encoding", "tag"), [("cp1250", "Łódź Wschód"), ("gbk", "东区调压站")])
def test_garbled_text_is_refused_with_the_encoding_that_reads_well(catalog, encoding, tag):
    file = HARD / f"{encoding}.csv"
    with pytest.raises(InputError, match=f"{encoding}.*{tag}"):
        catalog.read_tender(file)
    assert tag in tags(run_file(catalog, catalog.read_tender(file, encoding=encoding)))


def run_file(catalog, file):
    return catalog.batch(file, defaults=Duty(families=["aperflux-101"]))


@pytest.mark.parametrize(
    "tag", ["Città Sant'Angelo", "Düsseldorf Süd", "Besançon n° 2", "A Coruña", "Århus Ø", "Évry"]
)
def test_western_text_needs_no_option(catalog, tag):
    text = f"{','.join(HEADER)}\n{tag},12..70,4,5000\n"
    assert tags(run(catalog, io.BytesIO(text.encode("cp1252")))) == [tag]


def test_a_ditto_is_the_value_above(catalog):
    batch = run(catalog, HARD / "ditto.csv")
    assert duties(batch) == [f"2 bar|37 mbar|{flow} Sm3/h" for flow in (100, 150, 200)]
    assert {row.duty["gas"] for row in batch.rows} == {"propane"}
    assert [bool(row.notices) for row in batch.rows] == [False, True, True]


def test_the_unused_rows_of_a_template_are_left_out(catalog):
    file = catalog.read_tender(HARD / "unused_rows.xlsx")
    assert len(file.notices) == 1
    assert "error" not in {row.status for row in run_file(catalog, file).rows}


def test_the_sample_forms(catalog):
    (numbered,) = run(catalog, HARD / "form_numbered.xlsx").rows
    assert numbered.status != "error"
    (row,) = run(catalog, HARD / "form_min_normal_max.xlsx").rows
    duty = row.duty
    assert (row.tag, duty["gas"]) == ("PCV-210", "propane")
    assert (duty["inlet_min_barg"], duty["inlet_max_barg"]) == (2, 3)
    assert "300" in duty["as_understood"]["flow"]
    batch = run(catalog, HARD / "form_one_a_sheet.xlsx")
    assert len({row.tag for row in batch.rows if row.status != "error"}) == 3


LABELS = {
    "en": ["Tag", "Inlet pressure", "Outlet pressure", "Flow", "Paint"],
    "it": ["Sigla", "Pressione di ingresso", "Pressione di uscita", "Portata", "Verniciatura"],
    "de": ["Tag", "Eingangsdruck", "Ausgangsdruck", "Durchfluss", "Anstrich"],
}


def form(language="en", tag="A"):
    values, units = [tag, "12..70", 4, 5000, "yellow"], [None, "bar", "bar", "Sm3/h", None]
    rows = zip(LABELS[language], values, units, strict=True)
    return [[number, *row] for number, row in enumerate(rows, 1)]


@pytest.mark.parametrize("ending", FORMATS)
@pytest.mark.parametrize("language", LABELS)
def test_a_form_in_any_language_and_format(catalog, language, ending):
    file = catalog.read_tender(saved(ending, form(language)))
    assert duties(run_file(catalog, file)) == [WIDE]
    assert LABELS[language][-1] in " ".join(file.ignored_columns)


@pytest.mark.parametrize("ending", FORMATS)
def test_columns_for_the_ends_are_one_duty(catalog, ending):
    rows = turned([["", *HEADER[1:]], ["Min", 12, 4, 100], ["Max", 70, 4, 900]])
    assert duties(run(catalog, saved(ending, rows))) == ["12..70 bar|4 bar|100..900 Sm3/h"]


def test_a_figure_without_a_label_is_never_dropped(catalog):
    rows = [
        [1, "Tag", None, "A"],
        [2, "Inlet pressure", "min", 12, "bar"],
        [3, None, "max", 70, "bar"],
        [4, "Outlet pressure", None, 4, "bar"],
        [5, "Flow", None, 5000, "Sm3/h"],
    ]
    assert duties(run(catalog, saved("csv", rows))) == [WIDE]
    with pytest.raises(InputError, match="both give flow"):
        run(catalog, saved("csv", [*rows, [6, None, None, 9000, "Sm3/h"]]))


@pytest.mark.parametrize("ending", ["xlsx", "ods", "xls"])
def test_one_form_a_sheet(catalog, ending):
    batch = run(catalog, saved(ending, *(Tab(form(tag=tag), tag) for tag in "AB")))
    assert (tags(batch), duties(batch)) == (["A", "B"], [WIDE, WIDE])


def test_a_workbook_whose_parts_lie_at_the_root_of_its_zip(catalog):
    moved = io.BytesIO()
    with zipfile.ZipFile(saved("xlsx", [HEADER, ROW])) as old, zipfile.ZipFile(moved, "w") as new:
        for name in old.namelist():
            new.writestr(name.removeprefix("xl/"), old.read(name).replace(b"xl/", b""))
    assert duties(run(catalog, io.BytesIO(moved.getvalue()))) == [WIDE]


TABLE = [HEADER, ROW, ["B", *ROW[1:]]]
LAYOUTS = {
    "table": TABLE,
    "turned": turned(TABLE),
    "form": form(),
    "cases": [
        ["Tag", "A"],
        [None, "Min", "Max", "Unit"],
        ["Inlet pressure", 12, 70, "bar"],
        ["Outlet pressure", 4, 4, "bar"],
        ["Flow", 500, 5000, "Sm3/h"],
    ],
}


@settings(max_examples=150)
@given(
    st.sampled_from(list(LAYOUTS)),
    st.integers(0, 9),
    st.integers(0, 7),
    st.sampled_from(["zebra", "zebra crossing near the gate", "zebra: 7"]),
)
def test_a_cell_put_anywhere_is_used_or_reported_or_refused(catalog, layout, row, column, text):
    rows = [[*each, *[None] * (8 - len(each))] for each in [[], [], *LAYOUTS[layout], *[[]] * 5]]
    rows[row][column] = text
    try:
        file = catalog.read_tender(saved("csv", rows))
        batch = run_file(catalog, file)
    except InputError:
        return
    if any(each.status == "error" for each in batch.rows):
        return
    told = [*file.notices, *tags(batch), *(n for each in batch.rows for n in each.notices)]
    assert file.ignored_columns or "zebra" in " ".join(map(str, told))


def mangled(data, rng):
    data = bytearray(data)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data))
        data[at : at + rng.randint(0, 3)] = rng.choice(
            [b"", b'"', b"\n", b"-1", b"9" * 12, b"\xff"]
        )
    return bytes(data)


@pytest.mark.parametrize("ending", FORMATS)
def test_a_damaged_file_is_read_or_refused_with_a_message(catalog, ending):
    rng, read = random.Random(1), 0
    for rows in [TABLE, form()] * 30:
        data = saved(ending, rows).getvalue()
        if zipfile.is_zipfile(io.BytesIO(data)):
            stream = io.BytesIO()
            with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(stream, "w") as new:
                names = [n for n in old.namelist() if "sheet" in n or "content" in n or "work" in n]
                damaged = rng.choice(names)
                for name in old.namelist():
                    part = old.read(name)
                    new.writestr(name, mangled(part, rng) if name == damaged else part)
            data = stream.getvalue()
        else:
            data = mangled(data, rng)
        with suppress(InputError):
            read += catalog.read_tender(io.BytesIO(data)).row_count
    assert read or ending == "xls"
