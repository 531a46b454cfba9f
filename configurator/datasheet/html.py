"""Snapshot to HTML. It reads the templates and the logo, and nothing else."""

import base64
import tomllib
from pathlib import Path

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from configurator.datasheet import drawings
from configurator.datasheet.presentation import Presentation
from configurator.datasheet.wording import Wording
from configurator.errors import InputError
from configurator.files import Source, read_file, shipped
from configurator.physics.constants import NM3_PER_SM3
from configurator.snapshot.model import Snapshot

_LARGEST_LOGO = 2_000_000
_IMAGE_STARTS = {b"\x89PNG": "png", b"\xff\xd8\xff": "jpeg"}


class Renderer:
    def __init__(self, presentation: Presentation) -> None:
        own = Path(presentation.templates) if presentation.templates else None
        if own and not own.is_dir():
            raise InputError(f"The templates folder {own} does not exist.")
        folders = [*([own] if own else []), shipped("templates")]
        self._presentation = presentation
        self._logo = _data_uri(presentation.logo) if presentation.logo else None
        self._labels = {
            english: text
            for folder in reversed(folders)
            for english, text in _labels(
                folder / "translations" / f"{presentation.lang}.toml"
            ).items()
        }
        self._environment = ImmutableSandboxedEnvironment(
            loader=jinja2.FileSystemLoader(folders, encoding="utf-8-sig"),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )

    def html(self, snapshot: Snapshot) -> str:
        presentation = self._presentation
        wording = Wording(snapshot, presentation.lang, presentation.units == "us", self._labels)
        try:
            return self._environment.get_template("datasheet.html").render(
                snapshot.stored(),
                _=wording.text,
                say=wording,
                lang=presentation.lang,
                us=wording.style.us,
                with_prices=presentation.prices,
                company=presentation.company,
                logo=self._logo,
                nm3_per_sm3=NM3_PER_SM3,
                chart=drawings.capacity_chart(snapshot, wording.style),
                ladder=drawings.ladder(snapshot, wording.style),
            )
        except jinja2.TemplateSyntaxError as error:
            raise InputError(f"{error.filename}, line {error.lineno}: {error.message}") from None
        except (jinja2.TemplateError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"A datasheet template failed: {error}. Mend the template.") from None


def _labels(path: Path) -> dict[str, str]:
    try:
        labels = tomllib.loads(path.read_text("utf-8-sig")) if path.exists() else {}
    except (OSError, ValueError) as error:
        raise InputError(f"Cannot read {path}: {error}") from None
    return {english: str(text) for english, text in labels.items()}


def _data_uri(logo: Source) -> str:
    name, content = read_file(logo, _LARGEST_LOGO)
    kind = next((name for start, name in _IMAGE_STARTS.items() if content.startswith(start)), None)
    if kind is None and b"<svg" in content[:4000]:
        kind = "svg+xml"
    if kind is None:
        raise InputError(f"The logo {name} must be a PNG, JPEG or SVG of at most 2 MB.")
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
