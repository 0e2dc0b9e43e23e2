"""Help in plain words. Typer's own shows Python's types, such as <bool> for a flag."""

from collections import defaultdict
from typing import Any

from typer.core import TyperCommand, TyperGroup

__all__ = ["Command", "CommandGroup"]


def _name(parameter: Any) -> str:
    if parameter.param_type_name == "argument":
        return str(parameter.metavar)
    names = ", ".join((*sorted(parameter.opts, key=len), *parameter.secondary_opts))
    return names if parameter.is_flag else f"{names} {parameter.metavar}"


def _usage(command: Any) -> list[str]:
    needed = (p for p in command.params if p.required or p.param_type_name == "argument")
    return [*map(_name, needed), "[OPTIONS]"]


def _write(command: Any, context: Any, formatter: Any, sections: dict[str, list[tuple[str, str]]]) -> None:
    formatter.write_usage(context.command_path, " ".join(command.collect_usage_pieces(context)))
    formatter.write_paragraph()
    formatter.write_text(command.help)
    for parameter in command.get_params(context):
        usual = "Arguments" if parameter.param_type_name == "argument" else "Options"
        sections[parameter.rich_help_panel or usual].append((_name(parameter), parameter.help))
    for heading, rows in sections.items():
        with formatter.section(heading):
            formatter.write_dl(rows)
    if command.epilog:
        formatter.write_paragraph()
        formatter.write_text(command.epilog)


class Command(TyperCommand):
    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return _usage(self)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        _write(self, ctx, formatter, defaultdict(list))


class CommandGroup(TyperGroup):
    def format_help(self, ctx: Any, formatter: Any) -> None:
        sections = defaultdict(list)
        for name, command in self.commands.items():
            first = (command.help or "").partition("\n")[0]
            sections[getattr(command, "rich_help_panel", "")].append((name, first))
        _write(self, ctx, formatter, sections)
