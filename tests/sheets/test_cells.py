"""Every format gives the same cell."""

import io
import re
import zipfile

import openpyxl
import pytest

from configurator import InputError
from configurator.sheets.tables import open_sheet
from configurator.sheets.workbooks.number_formats import formatted, is_date_format
from configurator.sheets.writing import Heading, Page, write_workbook
from tests.sheets.books import FORMATS, WORKBOOKS, C, Tab, saved


def table(file, **options):
    return open_sheet(file, lambda header: header.count("a") + header.count("b"), "", **options)


def cell(ending, value):
    (row,) = table(saved(ending, [["a", "b"], [value, 1]])).rows()
    return row.sheet_cells[0]


def rewritten(stream, member, change):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(stream) as old,
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, True, 1) as new,
    ):
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if member in name else old.read(name))
    return io.BytesIO(out.getvalue())


@pytest.mark.parametrize("ending", WORKBOOKS)
@pytest.mark.parametrize(
    ("value", "text", "left_out"),
    [
        (C(8, '0" oz"', "8 oz"), "8 oz", ""),
        (C(0.2, "0%", "20%"), "20%", ""),
        (C(50, '"DN "0', "DN 50"), "DN 50", ""),
        (C(-20, '0" °C";\\(0" °C"\\)', "(20 °C)"), "-20 °C", ""),
        (C(1500.25, '#,##0.0" bar(g)"', "1,500.3 bar(g)"), "1500.25 bar(g)", ""),
        (C(0.5, '# ?/?" psi"', "1/2 psi"), "0.5 psi", ""),
        (C(1, '"Yes";;"No"', "Yes"), "Yes", ""),
        (C([("500", ""), ("1", "raised")]), "500", "1"),
        (C([("50", "struck"), (" 120", "")]), "120", "50"),
        (C([("9 Sm", ""), ("3", "raised"), ("/h", ""), ("a", "raised")]), "9 Sm3/h", "a"),
        (C([("Inlet min", ""), ("2", "raised")]), "Inlet min", "2"),
        (C([("40 ", ""), ("o", "raised"), ("C", "")]), "40 °C", ""),
    ],
)
def test_a_cell_reads_as_it_is_shown(ending, value, text, left_out):
    found = cell(ending, value)
    assert found.text == text
    assert found.left_out == left_out
    assert found.problem == ""


@pytest.mark.parametrize("ending", WORKBOOKS)
@pytest.mark.parametrize(
    ("value", "words"),
    [
        (C(5, struck=True), "struck out"),
        (C("five", struck=True), "struck out"),
        (C([("5", "struck"), ("0", "struck")]), "struck out"),
        (C([("10", ""), ("3", "raised")]), "raised"),
        (C([("1", ""), ("5", "struck"), ("00", "")]), "raised or struck"),
        (C(formula="10*2"), "never calculated"),
        (C(50000, '0," MSCFH"', "50 MSCFH"), "holds 50000, but shows"),
        ("#DIV/0!", "error"),
    ],
)
def test_a_cell_that_must_not_be_used_says_why_and_refuses_a_seeds_row(ending, value, words):
    assert words in cell(ending, value).problem
    (line,) = table(saved(ending, [["a", "b"], [value, 1]])).checked_rows()
    assert line.fault.startswith("column a: ")


@pytest.mark.parametrize("error", ["#N/A", "#NV", "#RIF!", "#¡VALOR!", "Err:502", "#####"])
def test_an_error_that_was_saved_as_text_is_still_one(error):
    assert cell("csv", error).problem
    assert not cell("csv", "#1").problem


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_merges_and_hidden_cells(ending):
    rows = [["a", "b", "c"], [C(1, across=2, down=2), None, 2], [None, None, 3], [4, 5, 6]]
    found = list(table(saved(ending, Tab(rows, hidden_rows=(3,), hidden_columns=(2,)))).rows())
    assert [row.cells for row in found] == [[1, 1, 2], [1, 1, 3], [4, 5, 6]]
    hidden = [[each.hidden for each in row.sheet_cells] for row in found]
    assert hidden == [[False, False, True], [False, False, True], [True, True, True]]


def test_a_value_beneath_a_merge_is_not_lost_in_silence():
    rows = [["a", "b"], [C(12, across=2), 70]]
    (row,) = table(saved("ods", rows)).rows()
    assert "show '12' and hide '70'" in row.sheet_cells[1].problem


@pytest.mark.parametrize("ending", WORKBOOKS)
def test_a_hidden_sheet_is_read_only_by_name(ending):
    old = Tab([["a", "b"], [1, 2]], "Old", hidden=True)
    both = old, Tab([["a", "b"], [3, 4]], "New")
    sheet = table(saved(ending, *both))
    assert [row.cells for row in sheet.rows()] == [[3, 4]]
    assert sheet.other_sheets == (("Old", True),)
    assert [row.cells for row in table(saved(ending, *both), sheet="old").rows()] == [[1, 2]]
    with pytest.raises(InputError, match=r"hidden sheet .* 'Old'"):
        table(saved(ending, old, [["Cover"]]))


def test_a_unit_that_repeats_a_seeds_heading_is_no_text():
    rows = [["a", "b", "weight_kg", "length_mm"], [1, 2, C(3, '0" kg"'), C(4, '0" in"')]]
    (line,) = table(saved("xlsx", rows)).checked_rows()
    assert line.cells == [1, 2, 3, "4 in"]


@pytest.mark.parametrize(
    ("number", "code", "text"),
    [
        (2, '[>=1000]0" mbar";0" bar"', "2 bar"),
        (2000, '[>=1000]0" mbar";0" bar"', "2000 mbar"),
        (5, "0\\ \\p\\s\\i", "5 psi"),
        (5, 'General" kPa"', "5 kPa"),
        (5, '0"%"', "5%"),
        (5, "[Red]0.00E+00", "5"),
        (0.25, "# ??/16", "0.25"),
        (5, "_-* #,##0.00\\ [$€-407]_-", "5 €"),
        (5, "[$$-1009]0.00", "CAD 5"),
        (5, "@", "5"),
    ],
)
def test_excels_format_codes(number, code, text):
    assert not is_date_format(code)
    assert formatted(number, code).text == text


STRICT = b"http://purl.oclc.org/ooxml/spreadsheetml/main"


@pytest.mark.parametrize(
    ("member", "change"),
    [
        ("xl/", lambda xml: re.sub(rb"http://schemas[\w./]+spreadsheetml/2006/main", STRICT, xml)),
        (
            "sheet1",
            lambda xml: re.sub(rb"<(/?)(\w)", rb"<\1x:\2", xml).replace(b"xmlns=", b"xmlns:x="),
        ),
        ("sheet1", lambda xml: re.sub(rb' r="\w+"', b"", xml)),
        ("sheet1", lambda xml: xml.replace(b'ref="A1:B2"', b'ref="A1"').replace(b"<c ", b"<c\n")),
        ("styles", lambda xml: xml.replace(b'theme="1"', b'rgb="red"').replace(b'val="2"', b"")),
    ],
    ids=["strict", "prefixes", "no addresses", "wrong dimension", "odd styles"],
)
def test_workbooks_from_other_programs(member, change):
    file = rewritten(saved("xlsx", [["a", "b"], [C(0.2, "0%"), "x"]]), member, change)
    assert [row.cells for row in table(file).rows()] == [["20%", "x"]]


def test_a_formula_that_was_calculated_is_its_result():
    def calculated(xml):
        return xml.replace(b' fullCalcOnLoad="1"', b"")

    file = rewritten(saved("xlsx", [["a", "b"], [C(formula="1-1"), 1]]), "workbook.xml", calculated)
    assert [row.cells for row in table(file).rows()] == [[0, 1]]


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"\xef\xbb\xbf\n<!DOCTYPE html><p>a,b", "web page"),
        ("<table><tr><td>a".encode("utf-16"), "web page"),
        (b'<?xml version="1.0"?><W xmlns="urn:schemas-microsoft-com:office:spreadsheet">', "2003"),
        (b"%PDF-1.7", "PDF"),
        ("xl/workbook.bin", "xlsb"),
        ("word/document.xml", "Word"),
        ("tender.csv", "zip archive"),
    ],
)
def test_a_file_of_another_kind_is_named(content, kind):
    file = io.BytesIO(content if isinstance(content, bytes) else b"")
    if isinstance(content, str):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(content, "x")
        file.seek(0)
    with pytest.raises(InputError, match=kind):
        table(file)


@pytest.mark.parametrize(
    ("ending", "member", "end", "row"),
    [
        ("xlsx", "sheet1", b"</sheetData>", b"<row><c><v>1</v></c></row>"),
        (
            "ods",
            "content",
            b"</table:table>",
            b'<table:table-row><table:table-cell office:value-type="float"/></table:table-row>',
        ),
    ],
    ids=["xlsx", "ods"],
)
def test_too_many_rows_are_refused_before_any_is_parsed(monkeypatch, ending, member, end, row):
    monkeypatch.setattr("configurator.sheets.cells.MOST_ROWS", 50_000)  # still over one block

    def lengthened(xml):
        return xml.replace(end, b"<unclosed>" + row * 50_200 + end)

    with pytest.raises(InputError, match="50,000 rows"):
        table(rewritten(saved(ending, [["a", "b"]]), member, lengthened))


@pytest.mark.parametrize("ending", FORMATS)
def test_a_long_sheet_comes_back_whole(ending):
    rows = [["a", "b"], *([f"S{n}", None] for n in range(1100))]
    sheet = table(saved(ending, rows))
    assert [row.cells[0] for row in sheet.rows()] == [row[0] for row in rows[1:]]


@pytest.mark.parametrize("text", ["<r>R&D</r>", "<r><t>x</t></r>", "a_x0041_b", "{=1+1}"])
def test_text_that_looks_like_a_workbooks_own_markup_stays_text(text):
    file = io.BytesIO()
    write_workbook(file, [Page("S", [Heading("a"), Heading(text)], [[text, 1]])])
    file.seek(0)
    sheet = table(file)
    assert sheet.header[1] == text
    assert next(sheet.rows()).cells[0] == text
    assert "_x" in text or openpyxl.load_workbook(file).active["A2"].value == text
