"""A quote as a workbook: the offer on one sheet, and the parts summed over the project on another.

Every cell is a text or a number, and never a formula, so users' text stays text.
"""

import io
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import xlsxwriter
from xlsxwriter.image import Image

from configurator.datasheet.logos import SVG, Logo
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.wording import Wording
from configurator.quote.model import Quote
from configurator.quote.rows import LineRow, PartRow

Cell = str | int | Decimal | None


#: Each column's width and alignment.
_FIGURES = ((9, "right"), (16, "right"), (16, "right"), (10, "center"))
_LINE_COLUMNS = (
    *((20, "left"), (10, "center"), (60, "left"), *_FIGURES, (64, "left")),
    *((10, "right"), (10, "left"), (24, "left")),
)
_PART_COLUMNS = ((38, "left"), (72, "left"), *_FIGURES, (18, "left"))
_LOGO_WIDTH_PIXELS, _LOGO_HEIGHT_PIXELS = 210, 60
_LINE_POINTS, _TALLEST_POINTS = 15, 409
_LETTER, _A4 = 1, 9


def workbook(
    quote: Quote,
    names: Mapping[str, Any],
    wording: Wording,
    presentation: Presentation,
    logo: Logo | None,
) -> bytes:
    """Return a quote as the bytes of an .xlsx file. `names` are those that its page sees."""
    stream = io.BytesIO()
    paper = _LETTER if wording.style.us else _A4
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        offer = _Sheet(book, wording.text("Quotation"), _LINE_COLUMNS, paper)
        _write_head(offer, quote, wording, presentation)
        if logo and logo.kind != SVG:  # a workbook cannot hold an SVG
            offer.picture(logo)
        _write_lines(offer, names["rows"], wording)
        _write_totals(offer, quote, names["discount_text"], wording)
        _write_rest(offer, quote, names, wording)
        parts = _Sheet(book, wording.text("Parts"), _PART_COLUMNS, paper)
        # Where an item has its own price, the prices of the parts no longer add up to the offer.
        is_priced = not any(line.item.saved and line.item.price for line in quote.lines)
        _write_parts(parts, names["summed_parts"], is_priced, wording)
    return stream.getvalue()


class _Sheet:
    """A worksheet that is written from the top down."""

    def __init__(
        self, book: Any, name: str, columns: Sequence[tuple[int, str]], paper: int
    ) -> None:
        self._book, self._columns, self._row = book, columns, 0
        self._has_heading = False
        self._sheet = book.add_worksheet(name)
        self._sheet.set_landscape()
        self._sheet.set_paper(paper)
        self._sheet.fit_to_pages(1, 0)
        for number, (width, _) in enumerate(columns):
            self._sheet.set_column(number, number, width)

    def heading(self, titles: Sequence[str]) -> None:
        if not self._has_heading:
            self._sheet.repeat_rows(self._row)
        self._has_heading = True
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
    number = f" {quote.number} · {_('Revision')} {quote.revision}" if quote.number else ""
    draft = f" · {_('Draft')}" if quote.is_draft else ""
    sheet.line([_("Quotation") + number + draft], bold=True, font_size=16)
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
    if quote.valid_until:
        sheet.line([_("Valid until"), wording.date(quote.valid_until.isoformat())], align="left")
    if invalid := [line.item.tag for line in quote.offered if line.verdict.reasons]:
        notice = _("No longer valid. Select these again before ordering.")
        sheet.line([f"{notice} {', '.join(invalid)}"], bold=True, font_color="#A00000")
    sheet.line()


def _write_lines(sheet: _Sheet, rows: Sequence[LineRow], wording: Wording) -> None:
    _ = wording.text
    titles = _("Tag"), _("Revision"), _("Description"), _("Qty"), _("Unit price"), _("Amount")
    sheet.heading(
        [*titles, _("Currency"), _("Conditions and warnings"), _("Discount"), _("Item"), _("Site")]
    )
    for row in rows:
        description = "\n".join(filter(None, [row.product, row.duty, "; ".join(row.parts)]))
        price = _("no price") if row.unit_price is None else row.unit_price
        figures = row.quantity, price, row.total, row.currency
        groups = (
            (_("No longer valid"), row.reasons),
            (_("Condition"), row.conditions),
            (_("Warning"), row.warnings),
            (_("Not included"), row.not_included),
        )
        remarks = "\n".join(f"{label}. {text}" for label, group in groups for text in group)
        texts = remarks, row.discount_text, row.number, row.site
        sheet.row([row.tag, row.revision, description, *figures, *(t or None for t in texts)])


def _write_totals(sheet: _Sheet, quote: Quote, discount_text: str, wording: Wording) -> None:
    _ = wording.text
    sheet.line()
    discount = f"{_('Discount')} {discount_text}".strip()
    if quote.totals:
        labels = _("Subtotal"), discount, _("Total, without taxes")
        for label, (amount, currency) in zip(labels, quote.totals, strict=True):
            sheet.line([None, None, label, None, None, amount, currency], bold=True)
    elif quote.unpriced:
        sheet.line([_("No total: some parts have no price.")], bold=True)
        for code in quote.unpriced:
            sheet.line([code])
    elif quote.lines:
        sheet.line([_("No total: the currencies differ.")], bold=True)
    if quote.discount_percent and not quote.totals:
        sheet.line([discount], bold=True)


def _write_rest(sheet: _Sheet, quote: Quote, names: Mapping[str, Any], wording: Wording) -> None:
    """Write what follows the total: optional items, open rows, changes and terms."""
    _ = wording.text

    def title(text: str) -> None:
        sheet.line()
        sheet.line([text], bold=True, font_size=12)

    if names["optional_rows"]:
        title(_("Optional items, outside the total"))
        _write_lines(sheet, names["optional_rows"], wording)
    if names["open_rows"]:
        title(_("Not quoted"))
    for row in names["open_rows"]:
        described = "\n".join(filter(None, [row.reason, row.duty]))
        sheet.row([row.tag, None, described, row.quantity, *[None] * 5, row.number, row.site])
    terms = quote.terms.split("\n") if quote.terms else []
    for heading, texts in (
        (_("Changes since the last revision"), names["changes"]),
        (_("Terms"), terms),
    ):
        if texts:
            title(heading)
        for text in texts:
            sheet.line([text])
    sheet.line()
    sheet.line([_("Only the listed items and parts are included.")])
    sheet.line(
        [
            _(
                "Equipment that a condition or a datasheet calls for, such as a heater, is "
                "included only where it is an item above."
            )
        ]
    )


def _write_parts(
    sheet: _Sheet, parts: Sequence[PartRow], is_priced: bool, wording: Wording
) -> None:
    _ = wording.text
    titles = _("Code"), _("Description"), _("Qty"), _("Unit price"), _("Amount"), _("Currency")
    sheet.heading([*titles, _("Article")])
    for part in parts:
        price = _("no price") if part.price is None else part.price
        money = (price, part.total, part.currency) if is_priced else (None, None, None)
        sheet.row([part.code, part.name, part.quantity, *money, part.article])
