import csv
import io
import zipfile
from decimal import Decimal
from pathlib import Path

import openpyxl
import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st

from configurator import InputError
from configurator.files import safe_stem
from configurator.sheets.cells import MOST_BYTES, MOST_ROWS, MOST_UNPACKED_BYTES
from configurator.sheets.tables import open_sheet
from configurator.sheets.writing import csv_bytes


def read(path, **options):
    sheet = open_sheet(
        path, lambda header: header.count("a") + header.count("b"), "Wanted.", **options
    )
    return [line.cells for line in sheet.checked_rows()]


def workbook(path, fill):
    book = openpyxl.Workbook()
    book.active.append(["a", "b"])
    fill(book.active)
    book.save(path)
    return path


@given(
    st.lists(
        st.text("=+-@'\",; xé\n1", min_size=1).map(str.strip).filter(lambda text: text.strip("-")),
        min_size=2,
        max_size=2,
    )
)
def test_what_we_write_is_no_formula_and_reads_back(tmp_path, cells):
    content = csv_bytes([["a", "b"], cells])
    for written in list(csv.reader(io.StringIO(content.decode("utf-8-sig"))))[1]:
        assert written[0] not in "=+-@" or Decimal(written.replace(",", ".")) < 0
    (tmp_path / "t.csv").write_bytes(content)
    assert read(tmp_path / "t.csv") == [cells]


@given(st.text())
def test_any_text_gives_a_file_name_that_stays_in_its_folder(tmp_path, text):
    path = tmp_path / f"{safe_stem(text)}.html"
    assert path.resolve().parent == tmp_path.resolve()
    assert not path.name.startswith((".", "-"))


def test_a_workbooks_errors_percentages_and_merged_cells_are_not_lost(tmp_path):
    def fill(sheet):
        for row in (["#N/A", 0.1], [5, "=1+1"], [None, 7]):
            sheet.append(row)
        sheet["B2"].number_format = "0%"
        sheet.merge_cells("A3:A4")

    assert read(workbook(tmp_path / "t.xlsx", fill)) == [
        ["#N/A", "10%"],
        [5, "#NOT-CALCULATED"],
        [5, 7],
    ]


def test_a_unit_that_a_number_format_shows_belongs_to_the_cell(tmp_path):
    def fill(sheet):
        sheet.append([0.3, 2])
        sheet["A2"].number_format, sheet["B2"].number_format = '0.0" bar"', '0" pieces"'

    assert read(workbook(tmp_path / "t.xlsx", fill)) == [["0.3 bar", "2 pieces"]]


def test_an_xls_file_keeps_its_errors_and_shown_units(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("S")
    for column, name in enumerate("abcd"):
        sheet.write(0, column, name)
    for column, (value, code) in enumerate([(0.1, "0%"), (0.3, '0.0" bar"'), (0.5, "0.00")]):
        sheet.write(1, column, value, xlwt.easyxf(num_format_str=code))
    sheet.row(1).set_cell_error(3, "#REF!")
    book.save(tmp_path / "t.xls")
    assert read(tmp_path / "t.xls") == [["10%", "0.3 bar", 0.5, "#REF!"]]


@pytest.mark.parametrize("name", ["looped-sectors.xls", "short-record.xls"])
def test_an_xls_file_that_would_hang_or_crash_a_loader_is_refused(name):
    with pytest.raises(InputError, match="damaged"):
        read(Path(__file__).with_name(name))


def ods(path, rows):
    names = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    header = "".join(ods_cell("string", name) for name in "abcd")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {names}><office:body><office:spreadsheet>"
            f'<table:table table:name="A &amp; B"><table:table-row>{header}</table:table-row>{rows}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    return path


def ods_cell(kind, shown, attributes=""):
    start = f'<table:table-cell office:value-type="{kind}" {attributes}>'
    return f"{start}<text:p>{shown}</text:p></table:table-cell>"


def test_an_ods_file_keeps_its_errors_and_shown_units_also_in_repeated_cells(tmp_path):
    cells = [
        ods_cell("percentage", "10 %", 'office:value="0.1"'),
        ods_cell("float", "1.500,5 Sm3/h", 'office:value="1500.5"'),
        ods_cell(
            "string",
            "#N/A",
            'office:string-value="" table:formula="of:=NA()" table:number-columns-repeated="2"',
        ),
    ]
    rows = f'<table:table-row table:number-rows-repeated="2">{"".join(cells)}</table:table-row>'
    assert read(ods(tmp_path / "t.ods", rows)) == [["10%", "1500.5 Sm3/h", "#N/A", "#N/A"]] * 2


def test_an_ods_row_repeated_past_the_limit_is_refused(tmp_path):
    cell = ods_cell("percentage", "1%", 'office:value="0.01"')
    rows = f'<table:table-row table:number-rows-repeated="900000000">{cell}</table:table-row>'
    with pytest.raises(InputError, match="500,000 rows"):
        read(ods(tmp_path / "t.ods", rows))


def test_a_table_away_from_the_corner_keeps_its_row_numbers(tmp_path):
    book = openpyxl.Workbook()
    for place, value in {"C4": "a", "D4": "b", "C5": 1, "D5": 0.5}.items():
        book.active[place] = value
    book.active["D5"].number_format = "0%"
    book.save(tmp_path / "t.xlsx")
    (line,) = open_sheet(tmp_path / "t.xlsx", lambda header: header.count("a"), "").checked_rows()
    assert line.number == 5
    assert line.cells == ["", "", 1, "50%"]


def test_tables_on_two_sheets_are_not_chosen_between(tmp_path):
    def fill(sheet):
        other = sheet.parent.create_sheet("Lot 2")
        other.append(["a", "b"])
        other.append([1, 2])

    path = workbook(tmp_path / "t.xlsx", fill)
    with pytest.raises(InputError, match="`sheet`"):
        read(path)
    assert read(path, sheet="lot 2") == read(path, sheet="2") == [[1, 2]]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "no row near the top is a header"),
        (b'a,b\n1,"2\n3,4\n', "row 2 .* quotation mark"),
        (b"PK\x03\x04 broken", "damaged"),
        (b"\xd0\xcf\x11\xe0 broken", "damaged"),
        (b"\x89PNG\x00\x00\x81" + b"x" * 50, "not text"),
        (b"a,b\n" + b"1,2\n" * (MOST_ROWS + 1), "more than 500,000 rows"),
    ],
    ids=["empty", "open quote", "zip", "xls", "binary", "rows"],
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, content, words):
    (tmp_path / "t.csv").write_bytes(content)
    with pytest.raises(InputError, match=words):
        read(tmp_path / "t.csv")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (tmp_path / "t.csv").open("wb") as file:
        file.truncate(MOST_BYTES + 1)
    with pytest.raises(InputError, match="over 100 MB"):
        read(tmp_path / "t.csv")


def test_a_workbook_that_unpacks_past_the_limit_is_refused(tmp_path):
    with zipfile.ZipFile(tmp_path / "t.xlsx", "w") as archive:
        archive.writestr("xl/worksheets/sheet1.xml", "x")
        archive.infolist()[0].file_size = MOST_UNPACKED_BYTES + 1
    with pytest.raises(InputError, match="unpacks to more than 500 MB"):
        read(tmp_path / "t.xlsx")


def test_a_stray_cell_in_the_far_corner_is_refused_before_it_fills_the_memory(tmp_path):
    with pytest.raises(InputError, match="stray cells"):
        read(workbook(tmp_path / "t.xlsx", lambda sheet: sheet.cell(400_000, 16_000, 1)))
