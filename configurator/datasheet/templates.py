"""Loads the templates, their translations and their settings. A user's files override ours."""

import os
import re
import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from jinja2.sandbox import ImmutableSandboxedEnvironment

from configurator.errors import InputError
from configurator.files import shipped
from configurator.languages import read_po

#: A brace before an id selector, as in `@media print{#logo{…}}`. A Jinja comment closes with #}.
_BEFORE_AN_ID = re.compile(r"\{#(?![^{}]*#\})")


class Templates:
    """Our templates, overridden by those in the user's folder."""

    def __init__(self, own: str | os.PathLike[str] | None) -> None:
        if own and not Path(own).is_dir():
            raise InputError(f"The templates folder {own} does not exist.")
        self._folders = [Path(own), shipped("templates")] if own else [shipped("templates")]
        self._environment = _environment(self._folders) if own else _our_environment()

    def render(self, name: str, names: dict[str, Any]) -> str:
        """Fill a template. Raise an input error if the template is faulty."""
        try:
            return self._environment.get_template(name).render(names)
        except jinja2.TemplateSyntaxError as error:
            raise InputError(f"{error.filename}, line {error.lineno}: {error.message}") from None
        except (jinja2.TemplateError, ArithmeticError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"The template {name} failed: {error}. Mend the template.") from None

    def labels(self, lang: str) -> dict[str, str]:
        """Return the fixed texts in a language: ours, and the user's in place of ours.

        The user's are in translations/it.po, translations/it.toml or translations/*-it.toml.
        """
        labels: dict[str, str] = {}
        for folder in reversed(self._folders):
            labels |= read_po(folder / "translations" / f"{lang}.po")
        return labels | self._read_toml(f"translations/*-{lang}.toml", f"translations/{lang}.toml")

    def internal_notes(self) -> dict[str, str]:
        """Return the ids of the notes that customers do not see, with the text they see instead."""
        return self._read_toml("notes.toml")

    def _read_toml(self, *patterns: str) -> dict[str, str]:
        folders = reversed(self._folders)
        paths = (path for f in folders for pattern in patterns for path in sorted(f.glob(pattern)))
        texts: dict[str, str] = {}
        for path in paths:
            try:
                table = tomllib.loads(path.read_text("utf-8-sig"))
            except (OSError, ValueError) as error:
                raise InputError(f"Cannot read {path}: {error}") from None
            texts |= {key: str(text) for key, text in table.items()}
        return texts


class _Loader(jinja2.FileSystemLoader):
    """Reads a style sheet so that plain CSS is never taken for a Jinja comment."""

    def get_source(
        self, environment: jinja2.Environment, template: str
    ) -> tuple[str, str, Callable[[], bool]]:
        source, path, is_current = super().get_source(environment, template)
        if template.endswith(".css"):
            source = _BEFORE_AN_ID.sub('{{ "{" }}#', source)
        return source, path, is_current


def _environment(folders: Sequence[Path]) -> jinja2.Environment:
    return ImmutableSandboxedEnvironment(
        loader=_Loader(folders, encoding="utf-8-sig"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )


@cache
def _our_environment() -> jinja2.Environment:
    """Return the environment of our templates, cached because compiling them is slow."""
    return _environment([shipped("templates")])
