"""HTML to PDF, through WeasyPrint."""

import threading
from collections.abc import Iterable
from importlib import import_module
from typing import Any

from configurator.errors import InputError

#: WeasyPrint shares Pango and font state between its documents.
_ONE_AT_A_TIME = threading.Lock()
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
    documents = []
    for page in pages:
        # Taken for each document, so that a long quote does not hold up a single datasheet.
        with _ONE_AT_A_TIME:
            html = weasyprint.HTML(string=page, url_fetcher=fetcher)
            documents.append(html.render(font_config=fonts, cache=pictures))
    with _ONE_AT_A_TIME:
        whole = documents[0].copy([page for document in documents for page in document.pages])
        return bytes(whole.write_pdf())
