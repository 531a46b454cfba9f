"""Turns HTML pages into one PDF, on several cores if that is allowed."""

import io
import logging
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import contextmanager
from importlib import import_module
from importlib.util import find_spec
from itertools import count, islice
from math import ceil
from typing import Any, NamedTuple

from configurator.errors import InputError, quoted
from configurator.processes import start_worker, usable_cores

#: WeasyPrint shares Pango and font state between its documents.
_LOCK = threading.Lock()
#: If the last page is filled less than this, the document is laid out again.
_MIN_LAST_PAGE_FILL = 0.5
_OR_PRINT = "Or write .html: it prints to PDF from any browser."
#: A process lays out at most this many documents at a time. Each such part repeats the fonts.
_MOST_IN_A_PART = 6
_FEWEST_TO_SHARE = 4


class PdfWork(NamedTuple):
    """How a long PDF is made."""

    #: Whether other processes may help.
    parallel: bool = False
    #: It is called with the number of documents that are done, and of all.
    progress: Callable[[int, int], object] | None = None


def make_pdf(pages: Sequence[str], notices: list[str], work: PdfWork) -> bytes:
    """Return HTML pages as one PDF. Log and add a notice if a font is missing."""

    def report(done: int) -> None:
        if work.progress:
            work.progress(done, len(pages))

    report(0)
    is_shared = work.parallel and len(pages) >= _FEWEST_TO_SHARE and usable_cores() > 1
    if is_shared and find_spec("pypdf"):
        content, missing = _in_parts(pages, report)
    else:
        done = count(1)
        with _missing_characters() as missing:
            content = _to_pdf(pages, lambda: report(next(done)))
    if missing and (notice := _no_font(missing)) not in notices:
        notices.append(notice)
        logging.getLogger("configurator").warning(notice)
    return content


def _in_parts(pages: Sequence[str], report: Callable[[int], None]) -> tuple[bytes, dict[str, None]]:
    """Have a process on each core make parts of the PDF, and join them."""
    workers = min(usable_cores(), len(pages) // 2)
    number = workers * ceil(len(pages) / workers / _MOST_IN_A_PART)
    parts = [
        pages[len(pages) * n // number : len(pages) * (n + 1) // number] for n in range(number)
    ]
    pool, done = ProcessPoolExecutor(workers, initializer=start_worker), 0
    try:
        sizes = {pool.submit(_part, part): len(part) for part in parts}
        for future in as_completed(sizes):
            report(done := done + sizes[future])
        made = [future.result() for future in sizes]
    finally:
        pool.shutdown(cancel_futures=True)
    missing = {character: None for _, lacking in made for character in lacking}
    return _joined([content for content, _ in made]), missing


def _part(pages: Sequence[str]) -> tuple[bytes, dict[str, None]]:
    with _missing_characters() as missing:
        return _to_pdf(pages), missing


def _joined(parts: Sequence[bytes]) -> bytes:
    """Return PDFs as one, with the title and language of the first."""
    import pypdf

    whole, stream = pypdf.PdfWriter(clone_from=io.BytesIO(parts[0])), io.BytesIO()
    for part in parts[1:]:
        whole.append(io.BytesIO(part))
    whole.compress_identical_objects()  # such as the logo
    whole.write(stream)
    return stream.getvalue()


@contextmanager
def _missing_characters() -> Iterator[dict[str, None]]:
    """Collect the characters for which WeasyPrint finds no font, in this thread."""
    missing: dict[str, None] = {}
    thread = threading.get_ident()

    def note(record: logging.LogRecord) -> bool:
        is_missing = ".notdef" in str(record.msg) and record.thread == thread
        if is_missing and isinstance(record.args, tuple):
            missing[str(record.args[0])] = None
        return not is_missing

    logger = logging.getLogger("weasyprint")
    logger.addFilter(note)
    try:
        yield missing
    finally:
        logger.removeFilter(note)


def _no_font(characters: Iterable[str]) -> str:
    return (
        f"No installed font has {quoted(''.join(islice(characters, 10)))}, so the PDF shows empty "
        f"boxes there. Install a font for that script, such as Noto Sans CJK. {_OR_PRINT}"
    )


def load_weasyprint() -> Any:
    """Import WeasyPrint, or raise an error that says how to install it."""
    try:
        import weasyprint
    except ImportError:
        advice = f"in the project's folder, run pip install '.[pdf]'. {_OR_PRINT}"
        raise InputError(f"PDF needs the pdf extra: {advice}") from None
    except OSError:
        raise InputError(
            "PDF needs Pango: apt install libpango-1.0-0 libpangoft2-1.0-0 on Debian, brew install "
            f"pango on macOS, pacman -S mingw-w64-x86_64-pango in MSYS2 on Windows. {_OR_PRINT}"
        ) from None
    return weasyprint


def _to_pdf(pages: Iterable[str], on_done: Callable[[], object] = lambda: None) -> bytes:
    """Return HTML pages as one PDF. No file or address outside the pages is loaded."""
    weasyprint = load_weasyprint()
    fetcher = weasyprint.URLFetcher(allowed_protocols={"data"})
    with _LOCK:
        fonts = import_module("weasyprint.text.fonts").FontConfiguration()
    pictures: dict[str, Any] = {}

    def lay_out(page: str) -> Any:
        html = weasyprint.HTML(string=page, url_fetcher=fetcher)
        return html.render(font_config=fonts, cache=pictures)

    documents = []
    for page in pages:
        # Taken for each document, so that a long quote does not hold up a single datasheet.
        with _LOCK:
            documents.append(_fit_pages(page, lay_out))
        on_done()
    with _LOCK:
        whole = documents[0].copy([page for document in documents for page in document.pages])
        return bytes(whole.write_pdf())


def _fit_pages(page: str, lay_out: Callable[[str], Any]) -> Any:
    """Lay out a document, and lay it out again if its last page is half blank.

    A long document gets tighter, to save that page. Two pages cannot become one, so get more room.
    """
    document = lay_out(page)
    last, count = document.pages[-1], len(document.pages)
    end = last.anchors.get("end")
    if count == 1 or end is None or end[1] > _MIN_LAST_PAGE_FILL * last.height:
        return document
    setting, wanted = ("tight", count - 1) if count > 2 else ("roomy", count)
    again = lay_out(page.replace("<body>", f'<body class="{setting}">', 1))
    return again if len(again.pages) == wanted else document
