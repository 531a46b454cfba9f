"""Renders documents as HTML, and joins them into one HTML or PDF file."""

import re
from collections.abc import Iterable, Sequence

from configurator.datasheet.logos import checked_logo
from configurator.datasheet.pdf import load_weasyprint, to_pdf
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.templates import Templates
from configurator.datasheet.views import View, views_of
from configurator.datasheet.wording import Wording
from configurator.figures import FIGURES
from configurator.physics.constants import NM3_PER_SM3
from configurator.snapshot.model import Snapshot

# Users' text is escaped, so these can match only the templates' own tags.
_BODY = re.compile(r"(.*?)<body[^>]*>(.*)</body>", re.DOTALL | re.IGNORECASE)
_STYLE = re.compile(r"<style[^>]*>.*?</style>", re.DOTALL | re.IGNORECASE)
_HEAD_END = re.compile(r"</head>", re.IGNORECASE)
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
        self.logo = checked_logo(file) if file else None
        self._logo_uri = self.logo.data_uri if self.logo else None

    def wording(self, view: View) -> Wording:
        lang = self._presentation.lang
        texts = {**self._labels, **view.translations.get(lang, {})}
        return Wording(view.data, lang, self._presentation.units == "us", texts)

    def html(self, view: View) -> str:
        """One document as a whole page."""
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

    def joined(self, pages: Iterable[str]) -> str:
        """Whole pages as one, with the first one's head and the styles of all."""
        heads, bodies = list[str](), list[str]()
        for page in pages:
            head, body = found.groups() if (found := _BODY.match(page)) else ("", page)
            if bodies and self._logo_uri:
                # A large logo would otherwise be stored once for every document.
                body = body.replace(f'src="{self._logo_uri}"', "data-logo")
            body = body.replace('<div id="end"></div>', "")  # an id may stand only once
            heads.append(head)
            bodies.append(f'<article class="document">{body}</article>\n')
        styles = dict.fromkeys(style for head in heads for style in _STYLE.findall(head))
        added = [style for style in styles if style not in heads[0]]
        logo = f'img[data-logo] {{ content: url("{self._logo_uri}"); }}' if self._logo_uri else ""
        head = _HEAD_END.sub("", heads[0]) + "".join(added)
        style = f"<style>{_BINDING_CSS}{logo}</style>"
        return f"{head}{style}\n</head>\n<body>\n{''.join(bodies)}</body>\n</html>\n"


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
