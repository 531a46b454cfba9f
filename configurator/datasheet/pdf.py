"""HTML to PDF, through WeasyPrint."""

import threading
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


def to_pdf(html: str) -> bytes:
    """The page as PDF. Only what is inside the page is loaded: no file and no address."""
    weasyprint = load_weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _ONE_AT_A_TIME:
        return bytes(weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf())
