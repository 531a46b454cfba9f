"""Makes the files of a quote: its pages with the datasheets, and its workbook."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

from configurator.catalog.contents import Contents
from configurator.datasheet.pdf import PdfWork
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.station import all_views
from configurator.datasheet.views import View
from configurator.datasheet.writer import Renderer, Writer
from configurator.quote.model import Quote
from configurator.quote.rows import quote_view


class Documents:
    """A quote's files, in one language and system of units."""

    def __init__(
        self, quote: Quote, contents: Contents, datasheets: bool, presentation: Presentation
    ) -> None:
        # Prices from the day of saving have no place in a quote's datasheets.
        self._presentation = replace(
            presentation, customer=quote.customer, reference=quote.reference, prices=False
        )
        lines = (*quote.lines, *quote.optional) if datasheets else ()
        self._attached = [line.item.saved for line in lines if line.item.saved]
        self._quote, self._view = quote, quote_view(quote, contents, bool(self._attached))

    @property
    def views(self) -> list[View]:
        """The quote, and then its datasheets."""
        notes = self._presentation.notes
        sheets = (all_views(saved, notes, in_quote=True) for saved in self._attached)
        return [self._view, *chain.from_iterable(sheets)]

    def pages(self, pdf: PdfWork | None = None) -> tuple[bytes, Sequence[str]]:
        """Return the quote and its datasheets as HTML or PDF, and what the file cannot show."""
        writer = Writer(self._presentation, pdf is not None, pdf)
        return writer.bind(self.views), writer.notices

    def workbook(self) -> bytes:
        """Return the quote as an .xlsx file."""
        from configurator.quote.workbook import workbook

        renderer = Renderer(self._presentation)
        wording = renderer.wording(self._view)
        names = self._view.more(wording)
        return workbook(self._quote, names, wording, self._presentation, renderer.logo)

    def template_problem(self) -> str | None:
        """Return what a company's own quote.html leaves out, with the way out; None if nothing."""
        if not self._presentation.templates or not (lacking := list(self._left_out())):
            return None
        return (
            f"Your own quote.html leaves out {', '.join(lacking)}. Add the names that "
            "docs/quotes.md lists, or remove the file to use ours."
        )

    def _left_out(self) -> Iterator[str]:
        """Yield each thing that the quote has, and that its page would look the same without."""
        renderer, view = Renderer(self._presentation), self._view
        names = {**view.data, **view.more(renderer.wording(view))}

        def page(changed: dict[str, Any]) -> str:
            return renderer.html(view._replace(more=lambda _: names | changed))

        without: dict[str, dict[str, Any]] = {
            "the number": {"number": None},
            "the validity": {"valid_until": None},
            "the terms": {"terms": None},
            "the open rows": {"open": [], "open_rows": []},
            "the optional items": {"optional": [], "optional_rows": []},
            "the lines' discounts": {
                "lines": [line | {"discount_percent": "0"} for line in names["lines"]],
                "rows": [row._replace(discount_text="") for row in names["rows"]],
            },
        }
        whole = page({})
        for what, blank in without.items():
            if any(names[name] != value for name, value in blank.items()) and page(blank) == whole:
                yield what
