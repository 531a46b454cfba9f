"""One or several documents as a file."""

from collections.abc import Sequence

from configurator.datasheet.html import Renderer
from configurator.datasheet.pdf import load_weasyprint, to_pdf
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.views import View, views_of
from configurator.snapshot.model import Snapshot


class Writer:
    """Renders documents. Making one checks the logo, the templates and the PDF extra at once."""

    def __init__(self, presentation: Presentation, pdf: bool) -> None:
        self._renderer = Renderer(presentation)
        self._notes = presentation.notes
        self._pdf = pdf
        if pdf:
            load_weasyprint()

    def render(self, snapshot: Snapshot) -> bytes:
        """The datasheet of a snapshot, with its page of notes if that is asked for."""
        return self.bind(views_of(snapshot, self._notes))

    def bind(self, views: Sequence[View]) -> bytes:
        """Documents as one file. Each begins on a new page, and counts its own pages."""
        pages = map(self._renderer.html, views)
        if self._pdf:
            return to_pdf(pages)
        return (next(pages) if len(views) == 1 else self._renderer.joined(pages)).encode()
