"""Write test tables in each format, with other libraries than those that read them."""

import csv
import io
from typing import NamedTuple

import xlsxwriter
import xlwt
from odf import style as odf_style
from odf import table as odf_table
from odf import text as odf_text
from odf.opendocument import OpenDocumentSpreadsheet

WORKBOOKS = ("xlsx", "xls", "ods")
FORMATS = (*WORKBOOKS, "csv")


class C(NamedTuple):
    """A cell with its format. The cells that it is merged over are None in the table."""

    #: Text, a number, or a list of (text, "" or "struck" or "raised").
    value: object = None
    #: Excel's number format, and what that shows.
    code: str = "General"
    shown: str | None = None
    struck: bool = False
    across: int = 1
    down: int = 1
    #: A formula, which none of these libraries calculates.
    formula: str | None = None


class Tab(NamedTuple):
    """One sheet of a test workbook."""

    rows: list
    name: str = "S"
    hidden: bool = False
    hidden_rows: tuple = ()
    hidden_columns: tuple = ()

    def cells(self):
        for r, row in enumerate(self.rows):
            for c, cell in enumerate(row):
                if cell is not None:
                    yield r, c, cell if isinstance(cell, C) else C(cell)


def saved(ending, *tabs):
    """Return a file of this format as a stream. Each tab may be just a list of rows."""
    stream = io.BytesIO()
    tabs = [tab if isinstance(tab, Tab) else Tab(tab) for tab in tabs]
    {"xlsx": _xlsx, "xls": _xls, "ods": _ods, "csv": _csv}[ending](stream, tabs)
    return io.BytesIO(stream.getvalue())


def turned(rows):
    """Return the table with rows and columns exchanged."""
    width = max(map(len, rows))
    padded = [[*row, *[None] * (width - len(row))] for row in rows]
    return [
        [c._replace(across=c.down, down=c.across) if isinstance(c, C) else c for c in column]
        for column in zip(*padded, strict=True)
    ]


def _shown(cell):
    if cell.shown is not None or cell.value is None:
        return cell.shown or ""
    return cell.value if isinstance(cell.value, str) else f"{cell.value:.12g}"


def _csv(stream, tabs):
    (tab,) = tabs
    rows = [[""] * max(map(len, tab.rows)) for _ in tab.rows]
    for r, c, cell in tab.cells():
        rows[r][c] = _shown(cell)
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    stream.write(text.getvalue().encode())


def _xlsx(stream, tabs):
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        fonts = {"": {}, "struck": {"font_strikeout": True}, "raised": {"font_script": 1}}
        for tab in tabs:
            sheet = book.add_worksheet(tab.name)
            sheet.hide() if tab.hidden else sheet.activate()
            for r in tab.hidden_rows:
                sheet.set_row(r, options={"hidden": True})
            for c in tab.hidden_columns:
                sheet.set_column(c, c, options={"hidden": True})
            for r, c, cell in tab.cells():
                look = book.add_format({"num_format": cell.code, "font_strikeout": cell.struck})
                if cell.across * cell.down > 1:
                    sheet.merge_range(r, c, r + cell.down - 1, c + cell.across - 1, "", look)
                if cell.formula:
                    sheet.write_formula(r, c, cell.formula, look)
                elif isinstance(cell.value, list):
                    runs = ((book.add_format(fonts[font]), text) for text, font in cell.value)
                    sheet.write_rich_string(r, c, *(each for run in runs for each in run))
                else:
                    sheet.write(r, c, cell.value, look)


def _xls(stream, tabs):
    book = xlwt.Workbook()
    fonts = {"": "", "struck": "struck_out on", "raised": "escapement superscript"}
    for tab in tabs:
        sheet = book.add_sheet(tab.name)
        sheet.visibility = int(tab.hidden)
        for r in tab.hidden_rows:
            sheet.row(r).hidden = True
        for c in tab.hidden_columns:
            sheet.col(c).hidden = True
        for r, c, cell in tab.cells():
            look = xlwt.easyxf("font: struck_out on" if cell.struck else "", cell.code)
            if isinstance(cell.value, list):
                runs = [(text, xlwt.easyfont(fonts[font])) for text, font in cell.value]
                sheet.write_rich_text(r, c, runs)
            elif cell.across * cell.down > 1:
                sheet.write_merge(r, r + cell.down - 1, c, c + cell.across - 1, cell.value, look)
            else:
                sheet.write(r, c, xlwt.Formula(cell.formula) if cell.formula else cell.value, look)
    book.save(stream)


def _ods(stream, tabs):
    book = OpenDocumentSpreadsheet()
    struck = {"textlinethroughstyle": "solid"}
    for name, family, settings in [
        ("struck-cell", "table-cell", odf_style.TextProperties(**struck)),
        ("struck", "text", odf_style.TextProperties(**struck)),
        ("raised", "text", odf_style.TextProperties(textposition="super 58%")),
        ("hidden", "table", odf_style.TableProperties(display="false")),
    ]:
        book.automaticstyles.addElement(style := odf_style.Style(name=name, family=family))
        style.addElement(settings)
    for tab in tabs:
        sheet = odf_table.Table(name=tab.name, **({"stylename": "hidden"} if tab.hidden else {}))
        for c in range(max(map(len, tab.rows))):
            seen = "collapse" if c in tab.hidden_columns else "visible"
            sheet.addElement(odf_table.TableColumn(visibility=seen))
        cells = {(r, c): cell for r, c, cell in tab.cells()}
        for r, row in enumerate(tab.rows):
            line = odf_table.TableRow(visibility="collapse" if r in tab.hidden_rows else "visible")
            for c in range(len(row)):
                line.addElement(_ods_cell(cells.get((r, c), C())))
            sheet.addElement(line)
        book.spreadsheet.addElement(sheet)
    book.write(stream)


def _ods_cell(cell):
    settings = {"numbercolumnsspanned": cell.across, "numberrowsspanned": cell.down}
    if cell.struck:
        settings["stylename"] = "struck-cell"
    if cell.formula:
        return odf_table.TableCell(formula=f"of:={cell.formula}", **settings)
    if cell.value is None:
        return odf_table.TableCell()
    paragraph = odf_text.P()
    if isinstance(cell.value, list):
        for text, font in cell.value:
            paragraph.addElement(odf_text.Span(text=text, **({"stylename": font} if font else {})))
    else:
        paragraph.addText(_shown(cell))
    if isinstance(cell.value, int | float):
        settings |= {
            "valuetype": "percentage" if "%" in cell.code else "float",
            "value": cell.value,
        }
    element = odf_table.TableCell(**{"valuetype": "string"} | settings)
    element.addElement(paragraph)
    return element
