"""HTML to PDF, through WeasyPrint."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from configurator.errors import InputError

_OR_PRINT = "Or write .html: it prints to PDF from any browser."


def load_weasyprint() -> Any:
    try:
        # Without Pango it prints a banner of its own before it fails.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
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
    """Only what is inside the page is loaded: no file and no address."""
    weasyprint = load_weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    return bytes(weasyprint.HTML(string=html, url_fetcher=fetcher).write_pdf())
