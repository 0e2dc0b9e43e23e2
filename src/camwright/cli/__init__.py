"""The `camwright` command. Each command imports what it needs when it runs, so that `--help` is instant."""

import gc
import io
import sys
from types import ModuleType
from typing import Annotated

import typer

import camwright
from camwright.cli import designs, differences, laws, records, services, serving, specs
from camwright.cli.helping import Command, CommandGroup
from camwright.cli.output import Output
from camwright.errors import Problem

__all__ = ["app", "main"]

app = typer.Typer(
    cls=CommandGroup,
    rich_markup_mode=None,
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)

for _panel, _commands in {
    "Design": (
        specs.new,
        designs.check,
        designs.view,
        services.design,
        laws.law,
        designs.speed,
        designs.inspect,
        specs.schema,
    ),
    "Records": (records.runs, records.approve, records.verify, differences.diff, records.reproduce),
    "Many designs": (services.sweep, serving.serve, serving.ui),
}.items():
    for _command in _commands:
        app.command(cls=Command, rich_help_panel=_panel)(_command)


def _version(asked: bool) -> None:
    if asked:
        print(f"camwright {camwright.__version__}")
        raise typer.Exit


@app.callback(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="camwright COMMAND --help tells more. The exit code is 0 if all passed; 1 if a check fails, nothing is "
    "feasible, a record does not verify or --strict meets a warning; and 2 for bad input.",
)
def _root(
    version: Annotated[bool, typer.Option("--version", callback=_version, help="Show the version.")] = False,
) -> None:
    """Design high-speed cams, from a short spec to files that a shop can cut.

    A spec is a YAML file that says what must move, how fast, and against what load. To begin:

    \b
      camwright new                   writes starter.yaml
      camwright view starter.yaml     shows its design while you edit it
      camwright design starter.yaml   writes the record, with the shop's files
    """


def _tune_own_process() -> None:
    """The command owns its process, so it may change settings that the library leaves to its host."""
    # The libraries make millions of lasting objects. Searching them for garbage, and at exit, takes seconds.
    gc.set_threshold(200_000, 20, 100)
    # OpenCASCADE's bindings import all of VTK by this name, which takes a tenth of a small design, and never use it.
    sys.modules.setdefault("vtk", ModuleType("vtk"))


def main() -> None:
    _tune_own_process()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="camwright")
    except SystemExit as stop:
        if stop.code == 2 and "--json" in sys.argv and not Output.started:
            Output(as_json=True).errors("error", [Problem("the command line is wrong. Try --help")])
        raise
    finally:
        # Python marks an interruption that left an `exec`, as in making a dataclass, as unhandled, and then ends by the
        # signal in place of the exit code. Running another `exec` clears that mark.
        exec("")
        gc.freeze()
