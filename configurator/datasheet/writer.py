"""A datasheet as a file."""

from configurator.datasheet.html import Renderer
from configurator.datasheet.pdf import load_weasyprint, to_pdf
from configurator.datasheet.presentation import Presentation
from configurator.snapshot.model import Snapshot


class Writer:
    """Renders datasheets. Making one checks the logo, the templates and the PDF extra at once."""

    def __init__(self, presentation: Presentation, pdf: bool) -> None:
        self._renderer = Renderer(presentation)
        self._pdf = pdf
        if pdf:
            load_weasyprint()

    def render(self, snapshot: Snapshot) -> bytes:
        html = self._renderer.html(snapshot).encode(errors="replace")
        return to_pdf(html.decode()) if self._pdf else html
