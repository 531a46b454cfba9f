"""HTML to PDF, through WeasyPrint."""

import threading
from collections.abc import Callable, Iterable
from importlib import import_module
from typing import Any

from configurator.errors import InputError

#: WeasyPrint shares Pango and font state between its documents.
_ONE_AT_A_TIME = threading.Lock()
#: A last page that is filled less than this has its document set again.
_LEAST_FILLED = 0.5
_OR_PRINT = "Or write .html: it prints to PDF from any browser."


def load_weasyprint() -> Any:
    try:
        import weasyprint
    except ImportError:
        raise InputError(
            "PDF needs the pdf extra: in the project's folder, run pip install '.[pdf]'. "
            + _OR_PRINT
        ) from None
    except OSError:
        raise InputError(
            "PDF needs Pango: apt install libpango-1.0-0 libpangoft2-1.0-0 on Debian, brew install "
            f"pango on macOS, pacman -S mingw-w64-x86_64-pango in MSYS2 on Windows. {_OR_PRINT}"
        ) from None
    return weasyprint


def to_pdf(pages: Iterable[str]) -> bytes:
    """HTML pages as one PDF. Only what is inside them is loaded: no file and no address."""
    weasyprint = load_weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _ONE_AT_A_TIME:
        fonts = import_module("weasyprint.text.fonts").FontConfiguration()
    pictures: dict[str, Any] = {}

    def lay_out(page: str) -> Any:
        html = weasyprint.HTML(string=page, url_fetcher=fetcher)
        return html.render(font_config=fonts, cache=pictures)

    documents = []
    for page in pages:
        # Taken for each document, so that a long quote does not hold up a single datasheet.
        with _ONE_AT_A_TIME:
            documents.append(_fitted(page, lay_out))
    with _ONE_AT_A_TIME:
        whole = documents[0].copy([page for document in documents for page in document.pages])
        return bytes(whole.write_pdf())


def _fitted(page: str, lay_out: Callable[[str], Any]) -> Any:
    """The document, set again if its last page is half blank.

    A long one is set tighter, to save that page. Two pages cannot become one, and get more room.
    """
    document = lay_out(page)
    last = document.pages[-1]
    end = last.anchors.get("end")
    if len(document.pages) == 1 or end is None or end[1] > _LEAST_FILLED * last.height:
        return document
    count = len(document.pages)
    setting, wanted = ("tight", count - 1) if count > 2 else ("roomy", count)
    again = lay_out(page.replace("<body>", f'<body class="{setting}">', 1))
    return again if len(again.pages) == wanted else document
