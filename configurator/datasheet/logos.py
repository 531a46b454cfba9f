"""A company's logo, checked so that a damaged one cannot vanish from a page in silence."""

import base64
import io
from functools import lru_cache
from typing import NamedTuple
from xml.etree import ElementTree

from configurator.errors import OptionError
from configurator.files import NamedBytes

_SVG = "svg+xml"
#: How a picture of each kind begins, and what stands at its end.
_MARKS = {"png": (b"\x89PNG", b"IEND"), "jpeg": (b"\xff\xd8\xff", b"\xff\xd9")}


class Logo(NamedTuple):
    #: png, jpeg or svg+xml.
    kind: str
    content: bytes

    @property
    def is_vector(self) -> bool:
        return self.kind == _SVG

    @property
    def data_uri(self) -> str:
        return f"data:image/{self.kind};base64,{base64.b64encode(self.content).decode()}"


@lru_cache(maxsize=4)
def checked_logo(file: NamedBytes) -> Logo:
    """The picture in a file, or an error that says what is wrong with it."""
    name, content = file
    kind = next((kind for kind, (start, _) in _MARKS.items() if content.startswith(start)), None)
    if kind is None and b"<svg" in content[:4000]:
        kind = _SVG
    if kind is None:
        raise OptionError("logo", f"The logo {name} must be a PNG, JPEG or SVG of at most 2 MB.")
    if not (_is_svg(content) if kind == _SVG else _MARKS[kind][1] in content and _opens(content)):
        problem = f"The logo {name} is damaged or incomplete."
        raise OptionError("logo", f"{problem} Open it in a drawing program, and save it again.")
    return Logo(kind, content)


def _is_svg(content: bytes) -> bool:
    try:
        return ElementTree.fromstring(content).tag == "{http://www.w3.org/2000/svg}svg"
    except (ElementTree.ParseError, ValueError, LookupError):
        return False


def _opens(content: bytes) -> bool:
    """Whether every pixel can be read. Pillow comes with the pdf extra; without it, we trust."""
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
