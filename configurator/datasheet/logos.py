"""Checks a company's logo, so that a damaged one gives an error and not a blank on the page."""

import base64
import io
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

from configurator.errors import OptionError, quoted
from configurator.files import NamedBytes

SVG = "svg+xml"
#: The bytes at the start and at the end of each kind of picture.
_SIGNATURES = {"png": (b"\x89PNG", b"IEND"), "jpeg": (b"\xff\xd8\xff", b"\xff\xd9")}


class Logo(NamedTuple):
    """A picture that has been checked."""

    #: png, jpeg or svg+xml.
    kind: str
    content: bytes

    @property
    def data_uri(self) -> str:
        return f"data:image/{self.kind};base64,{base64.b64encode(self.content).decode()}"


@lru_cache(maxsize=4)
def parse_logo(file: NamedBytes) -> Logo:
    """Return the picture in a file. Raise an error if it is damaged or of an unknown kind."""
    name, content = file
    kinds = (kind for kind, (start, _) in _SIGNATURES.items() if content.startswith(start))
    kind = next(kinds, SVG if b"<svg" in content[:4000] else None)
    if kind is None:
        raise OptionError("logo", f"The logo {name} must be a PNG, JPEG or SVG of at most 2 MB.")
    if not (_is_svg(content) if kind == SVG else _is_complete(kind, content)):
        problem = f"The logo {name} is damaged or incomplete."
        raise OptionError("logo", f"{problem} Open it in a drawing program, and save it again.")
    if kind == SVG and (link := _outside_link(content)):
        problem = f"The logo {name} links to {quoted(link)}, which a document cannot show."
        raise OptionError("logo", f"{problem} Embed the picture in it, or save the logo as PNG.")
    return Logo(kind, content)


def _outside_link(svg: bytes) -> str | None:
    """Return the address of a picture that an SVG draws but does not hold."""
    drawn = (
        e
        for e in ElementTree.fromstring(svg).iter()
        if e.tag.endswith(("}image", "}use", "}feImage"))
    )
    links = (link.strip() for e in drawn for key, link in e.attrib.items() if key.endswith("href"))
    return next((link for link in links if link and not link.startswith(("#", "data:"))), None)


def _is_svg(content: bytes) -> bool:
    try:
        return ElementTree.fromstring(content).tag == "{http://www.w3.org/2000/svg}svg"
    except (ElementTree.ParseError, ValueError, LookupError):
        return False


def _is_complete(kind: str, content: bytes) -> bool:
    """Return whether a PNG or JPEG is whole. Only the pdf extra has Pillow to check the pixels."""
    if _SIGNATURES[kind][1] not in content:
        return False
    try:
        from PIL import Image
    except ImportError:
        return True
    try:
        Image.open(io.BytesIO(content)).verify()
        Image.open(io.BytesIO(content)).load()
    except (OSError, SyntaxError, ValueError, Image.DecompressionBombError):
        return False
    return True
