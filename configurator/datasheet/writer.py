"""Renders documents as HTML, and joins them into one HTML or PDF file."""

import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

from configurator.datasheet.logos import parse_logo
from configurator.datasheet.pdf import PdfWork, load_weasyprint, make_pdf
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.templates import Templates
from configurator.datasheet.views import View
from configurator.datasheet.wording import Wording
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

    def __init__(self, presentation: Presentation, pdf: bool, work: PdfWork | None = None) -> None:
        self._renderer, self._pdf, self._work = Renderer(presentation), pdf, work or PdfWork()
        #: What the files that it wrote could not show, each with the way out.
        self.notices: list[str] = []
        if pdf:
            load_weasyprint()

    def bind(self, views: Sequence[View]) -> bytes:
        """Return documents as one file. Each begins on a new page."""
        if self._pdf:
            return make_pdf([*self._numbered_together(views)], self.notices, self._work)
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


def pdf_of_joined(page: str, work: PdfWork) -> tuple[bytes, list[str]]:
    """Return the PDF of an HTML page that `Writer.bind` gave, and what it cannot show."""
    head, *bodies = page.rpartition("</body>")[0].split(_ARTICLE)
    if logo := _SHARED_LOGO.search(head):
        head = head.replace(logo[0], "")
        bodies = [body.replace("<img data-logo", f'<img src="{logo[1]}"') for body in bodies]
    pages = [f"{head}{_ARTICLE}{body}{_END}</body></html>" for body in bodies]
    notices: list[str] = []
    return make_pdf(pages or [page], notices, work), notices
