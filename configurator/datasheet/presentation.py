"""How a document is to look."""

import os
from dataclasses import dataclass
from pathlib import Path

from configurator.errors import InputError, OptionError, quoted
from configurator.files import Source, Target

LANGUAGES = ("en", "it", "fr")
UNIT_SYSTEMS = ("metric", "us")


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """A document's language, units and letterhead."""

    lang: str = "en"
    units: str = "metric"
    prices: bool = False
    company: str | None = None
    logo: Source | None = None
    #: A folder whose files take the place of ours of the same name.
    templates: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        for option, known in (("lang", LANGUAGES), ("units", UNIT_SYSTEMS)):
            if (value := getattr(self, option)) not in known:
                problem = f"{quoted(str(value))} is not one of {', '.join(known)}."
                raise OptionError(option, problem)


def is_pdf(output: Target | None, format: str | None = None) -> bool:
    """Whether a PDF is asked for: by `format`, or else by the ending of the file's name."""
    if format is not None:
        if format not in ("html", "pdf"):
            raise OptionError("format", f"{quoted(format)} is not html or pdf.")
        return format == "pdf"
    if not isinstance(output, str | os.PathLike):
        return False
    ending = Path(output).suffix.lower()
    if ending not in (".html", ".htm", ".pdf"):
        raise InputError(f"A datasheet's name ends in .html or .pdf, and {output} does not.")
    return ending == ".pdf"
