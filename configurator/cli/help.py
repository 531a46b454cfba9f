"""The layout of `--help`: options under headings, and each command's summary in full."""

from typing import Any

from typer.core import TyperCommand, TyperGroup

from configurator.api import GROUPS

OUTPUT, DOCUMENT = "Output", "Document"
_ARGUMENTS, _OTHERS = "Arguments", "Options"
_ORDER = (_ARGUMENTS, *GROUPS, OUTPUT, DOCUMENT, _OTHERS)


class Command(TyperCommand):
    """A command whose help lists each option under the heading of its group."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        rows: dict[str, list[tuple[str, str]]] = {heading: [] for heading in _ORDER}
        for parameter in self.get_params(ctx):
            if row := parameter.get_help_record(ctx):
                usual = _ARGUMENTS if parameter.param_type_name == "argument" else _OTHERS
                rows[getattr(parameter, "rich_help_panel", None) or usual].append(row)
        for heading, listed in rows.items():
            if listed:
                with formatter.section(heading):
                    formatter.write_dl(listed)


class Group(TyperGroup):
    """A group of commands whose help wraps a long summary, where Typer would cut it off."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        rows = [(name, each.get_short_help_str(1000)) for name, each in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(rows)
