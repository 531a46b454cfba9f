"""Renders documents as HTML, and joins them into one HTML or PDF file."""

import logging
import re
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from itertools import islice, pairwise
from typing import Any

from configurator.datasheet.logos import parse_logo
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.templates import Templates
from configurator.datasheet.views import View
from configurator.datasheet.wording import Wording
from configurator.errors import InputError, quoted
from configurator.figures import FIGURES
from configurator.physics.constants import NM3_PER_SM3

# Users' text is escaped, so these can match only the templates' own tags.
_BODY = re.compile(r"(.*?)<body[^>]*>(.*)</body>", re.DOTALL | re.IGNORECASE)
_STYLE = re.compile(r"<style[^>]*>.*?</style>", re.DOTALL | re.IGNORECASE)
_HEAD_END = re.compile(r"</head>", re.IGNORECASE)
_ARTICLE, _CONTINUED = '<article class="document">', '<article class="document" data-continues>'
_END = '<div id="end"></div>'
_SHARED_LOGO = re.compile(r'img\[data-logo\] \{ content: url\("([^"]*)"\); \}')
_BINDING_CSS = """
.document { counter-reset: section; }
.document + .document { break-before: page; }
@media screen {
  .document + .document { margin-top: 14mm; padding-top: 14mm; border-top: 1pt dashed #888; }
}
"""
#: WeasyPrint shares Pango and font state between its documents.
_LOCK = threading.Lock()
#: If the last page is filled less than this, the document is laid out again.
_MIN_LAST_PAGE_FILL = 0.5
_OR_PRINT = "Or write .html: it prints to PDF from any browser."


class Renderer:
    """Fills the templates in one language, system of units and letterhead."""

    def __init__(self, presentation: Presentation) -> None:
        self._presentation = presentation
        self._templates = Templates(presentation.templates)
        self._labels = self._templates.labels(presentation.lang)
        self._internal_notes = self._templates.internal_notes()
        file = presentation.read_logo()
        self.logo = parse_logo(file) if file else None
        self._logo_uri = self.logo.data_uri if self.logo else None

    def wording(self, view: View) -> Wording:
        """Return the object that formats a document's texts and numbers."""
        lang = self._presentation.lang
        texts = {**self._labels, **view.translations.get(lang, {})}
        return Wording(view.data, lang, self._presentation.units == "us", texts)

    def html(self, view: View) -> str:
        """Return one document as a whole HTML page."""
        presentation, wording = self._presentation, self.wording(view)
        shared = {
            "_": wording.text,
            "say": wording,
            "lang": presentation.lang,
            "us": wording.style.us,
            "with_prices": presentation.prices,
            "company": presentation.company,
            "logo": self._logo_uri,
            "customer": presentation.customer,
            "reference": presentation.reference,
            "prepared_by": presentation.prepared_by or view.data.get("saved_by"),
            "internal_notes": self._internal_notes,
            "figures": FIGURES,
            "nm3_per_sm3": NM3_PER_SM3,
        }
        page = self._templates.render(view.template, {**view.data, **shared, **view.more(wording)})
        return page.encode(errors="replace").decode()

    def join_pages(self, views: Iterable[View], share_logo: bool = True) -> str:
        """Return documents as one page, with the head of the first and the styles of all."""
        heads, bodies = list[str](), list[str]()
        for view in views:
            page = self.html(view)
            head, body = found.groups() if (found := _BODY.match(page)) else ("", page)
            if bodies and self._logo_uri and share_logo:
                # A large logo would otherwise be stored once for every document.
                body = body.replace(f'src="{self._logo_uri}"', "data-logo")
            body = body.replace(_END, "")  # an id must be unique
            heads.append(head)
            bodies.append(f"{_CONTINUED if view.continues else _ARTICLE}{body}</article>\n")
        styles = dict.fromkeys(style for head in heads for style in _STYLE.findall(head))
        added = [style for style in styles if style not in heads[0]]
        logo = f'img[data-logo] {{ content: url("{self._logo_uri}"); }}' if self._logo_uri else ""
        head = _HEAD_END.sub("", heads[0]) + "".join(added)
        style = f"<style>{_BINDING_CSS}{logo}</style>"
        return f"{head}{style}\n</head>\n<body>\n{''.join(bodies)}</body>\n</html>\n"


class Writer:
    """Renders documents to a file's bytes. It checks logo, templates and PDF extra when created."""

    def __init__(self, presentation: Presentation, pdf: bool) -> None:
        self._renderer, self._pdf = Renderer(presentation), pdf
        #: What the files that it wrote could not show, each with the way out.
        self.notices: list[str] = []
        if pdf:
            _load_weasyprint()

    def bind(self, views: Sequence[View]) -> bytes:
        """Return documents as one file. Each begins on a new page."""
        if self._pdf:
            return _checked_pdf(self._numbered_together(views), self.notices)
        return self._as_one_page(views, share_logo=True).encode()

    def _as_one_page(self, views: Sequence[View], share_logo: bool) -> str:
        if len(views) == 1:
            return self._renderer.html(views[0])
        return self._renderer.join_pages(views, share_logo)

    def _numbered_together(self, views: Sequence[View]) -> Iterator[str]:
        """Yield the HTML of each document, with those that continue its page numbers."""
        starts = [place for place, view in enumerate(views) if not view.continues]
        for start, end in pairwise([*starts, len(views)]):
            yield self._as_one_page(views[start:end], share_logo=False)


def pdf_of_joined(page: str) -> tuple[bytes, list[str]]:
    """Return the PDF of an HTML page that `Writer.bind` gave, and what it cannot show."""
    head, *bodies = page.rpartition("</body>")[0].split(_ARTICLE)
    if logo := _SHARED_LOGO.search(head):
        head = head.replace(logo[0], "")
        bodies = [body.replace("<img data-logo", f'<img src="{logo[1]}"') for body in bodies]
    pages = [f"{head}{_ARTICLE}{body}{_END}</body></html>" for body in bodies]
    notices: list[str] = []
    return _checked_pdf(pages or [page], notices), notices


def _checked_pdf(pages: Iterable[str], notices: list[str]) -> bytes:
    """Return HTML pages as one PDF. Log and add a notice if a font is missing."""
    with _missing_characters() as missing:
        content = _to_pdf(pages)
    if missing and (notice := _no_font(missing)) not in notices:
        notices.append(notice)
        logging.getLogger("configurator").warning(notice)
    return content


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


def _load_weasyprint() -> Any:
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


def _to_pdf(pages: Iterable[str]) -> bytes:
    """Return HTML pages as one PDF. No file or address outside the pages is loaded."""
    weasyprint = _load_weasyprint()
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
