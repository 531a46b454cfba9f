"""A quote as a workbook: the offer on one sheet, and the parts summed over the project on another.

Every cell is a text or a number, and never a formula, so users' text stays text.
"""

import io
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.image import Image

from configurator.datasheet.logos import SVG, Logo
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.wording import Wording
from configurator.quote.model import Quote
from configurator.quote.rows import discount_text, line_row, part_row

Cell = str | int | Decimal | None


#: Each column's width and alignment.
_FIGURES = ((9, "right"), (16, "right"), (16, "right"), (10, "center"))
_LINE_COLUMNS = ((20, "left"), (10, "center"), (60, "left"), *_FIGURES, (64, "left"))
_PART_COLUMNS = ((38, "left"), (72, "left"), *_FIGURES)
_LOGO_WIDTH_PIXELS, _LOGO_HEIGHT_PIXELS = 210, 60
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_LETTER, _A4 = 1, 9


def workbook(
    quote: Quote, wording: Wording, presentation: Presentation, logo: Logo | None
) -> bytes:
    """Return a quote as the bytes of an .xlsx file."""
    stream = io.BytesIO()
    paper = _LETTER if wording.style.us else _A4
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        offer = _Sheet(book, wording.text("Quotation"), _LINE_COLUMNS, paper)
        _write_head(offer, quote, wording, presentation)
        if logo and logo.kind != SVG:  # a workbook cannot hold an SVG
            offer.picture(logo)
        _write_lines(offer, quote, wording)
        _write_totals(offer, quote, wording)
        _write_parts(_Sheet(book, wording.text("Parts"), _PART_COLUMNS, paper), quote, wording)
    return stream.getvalue()


class _Sheet:
    """A worksheet that is written from the top down."""

    def __init__(
        self, book: Any, name: str, columns: Sequence[tuple[int, str]], paper: int
    ) -> None:
        self._book, self._columns, self._row = book, columns, 0
        self._sheet = book.add_worksheet(name)
        self._sheet.set_landscape()
        self._sheet.set_paper(paper)
        self._sheet.fit_to_pages(1, 0)
        for number, (width, _) in enumerate(columns):
            self._sheet.set_column(number, number, width)

    def heading(self, titles: Sequence[str]) -> None:
        self._sheet.repeat_rows(self._row)
        self.row(titles, bold=True, bg_color="#16324F", font_color="white")

    def row(self, cells: Sequence[Cell], **style: object) -> None:
        """Write a table row that is as tall as its longest text needs."""
        lines = [
            sum(len(line) // width + 1 for line in cell.split("\n"))
            for cell, (width, _) in zip(cells, self._columns, strict=True)
            if isinstance(cell, str)
        ]
        self._sheet.set_row(self._row, min(_TALLEST_POINTS, _LINE_POINTS * max(lines, default=1)))
        self.line(cells, text_wrap=True, bottom=1, bottom_color="#C3CCD6", **style)

    def line(self, cells: Sequence[Cell] = (), **style: object) -> None:
        """Write a row whose texts may run on into the empty cells beside them."""
        for column, cell in enumerate(cells):
            money = {"num_format": "#,##0.00##"} if isinstance(cell, Decimal) else {}
            _, align = self._columns[column]
            look = self._book.add_format({"valign": "top", "align": align, **money, **style})
            if isinstance(cell, str):
                self._sheet.write_string(self._row, column, cell, look)
            elif cell is None:
                self._sheet.write_blank(self._row, column, None, look)
            else:
                self._sheet.write_number(self._row, column, cell, look)
        self._row += 1

    def picture(self, logo: Logo) -> None:
        image = Image(io.BytesIO(logo.content))
        x_scale = _LOGO_WIDTH_PIXELS * image.x_dpi / 96 / image.width
        scale = min(x_scale, _LOGO_HEIGHT_PIXELS * image.y_dpi / 96 / image.height)
        self._sheet.insert_image(0, 4, image, {"x_scale": scale, "y_scale": scale})


def _write_head(sheet: _Sheet, quote: Quote, wording: Wording, presentation: Presentation) -> None:
    _ = wording.text
    sheet.line([_("Quotation")], bold=True, font_size=16)
    if presentation.company:
        sheet.line([presentation.company], bold=True)
    for label, text in (
        (_("Project"), quote.project),
        (_("Customer"), quote.customer),
        (_("Enquiry number"), quote.reference),
        (_("Prepared by"), presentation.prepared_by),
        (_("Date"), wording.date(quote.date.isoformat())),
    ):
        sheet.line([label, text], align="left")
    if invalid := [line.saved.tag or "" for line in quote.lines if line.verdict.reasons]:
        notice = _("No longer valid. Select these again before ordering.")
        sheet.line([f"{notice} {', '.join(invalid)}"], bold=True, font_color="#A00000")
    sheet.line()


def _write_lines(sheet: _Sheet, quote: Quote, wording: Wording) -> None:
    _ = wording.text
    titles = _("Tag"), _("Revision"), _("Description"), _("Qty"), _("Unit price"), _("Amount")
    sheet.heading([*titles, _("Currency"), _("Conditions and warnings")])
    for row in (line_row(line, wording) for line in quote.lines):
        description = "\n".join([row.product, row.duty, "; ".join(row.parts)])
        price = _("no price") if row.unit_price is None else row.unit_price
        figures = row.quantity, price, row.total, row.currency
        groups = (
            (_("No longer valid"), row.reasons),
            (_("Condition"), row.conditions),
            (_("Warning"), row.warnings),
            (_("Not included"), row.not_included),
        )
        remarks = "\n".join(f"{label}. {text}" for label, texts in groups for text in texts)
        sheet.row([row.tag, row.revision, description, *figures, remarks or None])


def _write_totals(sheet: _Sheet, quote: Quote, wording: Wording) -> None:
    _ = wording.text
    sheet.line()
    discount = f"{_('Discount')} {discount_text(quote, wording)}".strip()
    if quote.totals:
        labels = _("Subtotal"), discount, _("Total, without taxes")
        for label, (amount, currency) in zip(labels, quote.totals, strict=True):
            sheet.line([None, None, label, None, None, amount, currency], bold=True)
    elif quote.unpriced:
        sheet.line([_("No total: some parts have no price.")], bold=True)
        for code in quote.unpriced:
            sheet.line([code])
    else:
        sheet.line([_("No total: the currencies differ.")], bold=True)
    if quote.discount_percent and not quote.totals:
        sheet.line([discount], bold=True)
    sheet.line()
    sheet.line([_("Only the listed parts are included.")])
    sheet.line([_("Equipment that a condition calls for, such as a heater, is not included.")])
    sheet.line([_("Amounts and the discount are rounded to two decimals.")])


def _write_parts(sheet: _Sheet, quote: Quote, wording: Wording) -> None:
    _ = wording.text
    titles = _("Code"), _("Description"), _("Qty"), _("Unit price"), _("Amount"), _("Currency")
    sheet.heading(titles)
    for part in (part_row(each, wording) for each in quote.parts):
        price = _("no price") if part.price is None else part.price
        sheet.row([part.code, part.name, part.quantity, price, part.total, part.currency])
