"""The user's options for how a document looks."""

import os
from dataclasses import dataclass
from pathlib import Path

from configurator.duty.names import check_name
from configurator.errors import InputError, OptionError, about_option, quoted
from configurator.files import NamedBytes, Source, Target, read_file
from configurator.languages import languages

_MAX_LOGO_BYTES = 2_000_000


@dataclass(frozen=True, kw_only=True)
class Presentation:
    """A document's language, units and letterhead."""

    lang: str = "en"
    units: str = "metric"
    prices: bool = False
    company: str | None = None
    #: A stream is read at once, so that many documents and threads can share one presentation.
    logo: Source | NamedBytes | None = None
    #: A folder whose files take the place of ours of the same name.
    templates: str | os.PathLike[str] | None = None
    customer: str | None = None
    #: The customer's enquiry number.
    reference: str | None = None
    prepared_by: str | None = None
    #: Adds the page of our own errata, assumptions and open questions.
    notes: bool = False

    def __post_init__(self) -> None:
        for option, known in (("lang", languages(self.templates)), ("units", ("metric", "us"))):
            if (value := getattr(self, option)) not in known:
                raise OptionError(option, f"{quoted(str(value))} is not one of {', '.join(known)}.")
        if not isinstance(self.notes, bool):
            raise OptionError("notes", "It must be True or False.")
        for option in ("customer", "reference", "prepared_by"):
            text = getattr(self, option)
            if text is not None and not isinstance(text, str):
                raise OptionError(option, "It must be text.")
            if text and text.strip():
                with about_option(option):
                    check_name(text, "text")
        if hasattr(self.logo, "read"):
            object.__setattr__(self, "logo", self.read_logo())

    def read_logo(self) -> NamedBytes | None:
        """Return the logo's file, or None if there is no logo."""
        if isinstance(self.logo, NamedBytes):
            return self.logo
        if not self.logo:
            return None
        try:
            return read_file(self.logo, _MAX_LOGO_BYTES, "Make it smaller.")
        except InputError as error:
            raise OptionError("logo", str(error)) from None


def is_pdf(output: Target | None, format: str | None = None) -> bool:
    """Return whether a PDF is wanted, going by `format` or else by the file name's ending."""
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
