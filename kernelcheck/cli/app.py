"""The command line: the list of commands, and the one place where errors become messages."""

import os
import sys
from importlib import import_module
from typing import Annotated

import typer

from kernelcheck import __version__
from kernelcheck.cli.finish import Exit
from kernelcheck.errors import InputError

app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)

for _module in ("checking", "bounds", "solving", "catalogue", "publishing"):
    try:
        for _name, _command in import_module(f"kernelcheck.cli.{_module}").COMMANDS.items():
            app.command(_name)(_command)
    except ModuleNotFoundError:
        continue


@app.callback(invoke_without_command=True)
def _root(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
    """Prove, bound and confirm kernel functions for primal-dual interior-point methods."""
    if version:
        typer.echo(f"kernelcheck {__version__}")
        raise typer.Exit


def main() -> None:
    try:
        app(prog_name="kernelcheck")
    except InputError as error:
        from kernelcheck.output.terminal import console

        console(stderr=True).print(f"error: {error}", soft_wrap=True)
        sys.exit(Exit.BAD_INPUT)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
