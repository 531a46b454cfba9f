"""How a datasheet is to look."""

from dataclasses import dataclass
from pathlib import Path

from configurator.errors import InputError


@dataclass(frozen=True)
class Presentation:
    lang: str = "en"
    units: str = "metric"
    prices: bool = False
    company: str | None = None
    logo: Path | None = None
    #: A folder whose files take the place of ours of the same name.
    templates: Path | None = None


def is_pdf(path: Path) -> bool:
    """Refuses any other ending than .html or .pdf."""
    ending = path.suffix.lower()
    if ending not in (".html", ".htm", ".pdf"):
        raise InputError(f"A datasheet's name ends in .html or .pdf, and {path} does not.")
    return ending == ".pdf"
