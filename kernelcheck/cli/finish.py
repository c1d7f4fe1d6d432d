"""How a command ends: what it prints, and its exit status."""

import json
import sys
from collections.abc import Callable
from enum import IntEnum
from typing import TYPE_CHECKING, Any, NoReturn

import typer

if TYPE_CHECKING:
    from rich.console import RenderableType


class Exit(IntEnum):
    PROVED = 0  # or solved
    REFUTED = 1  # or infeasible, or unbounded
    BAD_INPUT = 2
    UNDECIDED = 3  # or not converged


def exit_for(outcome: str) -> Exit:
    """The exit status for a verdict, or for the status of a claim."""
    if outcome in ("eligible", "proved"):
        return Exit.PROVED
    return Exit.UNDECIDED if outcome == "undecided" else Exit.REFUTED


def print_json(data: dict[str, Any]) -> None:
    sys.stdout.write(json.dumps(data, indent=2, allow_nan=False) + "\n")


def finish(
    status: Exit, as_json: bool, data: Callable[[], dict[str, Any]], text: Callable[[], "RenderableType"]
) -> NoReturn:
    """Print the result as JSON or as text, and exit."""
    if as_json:
        print_json(data())
    else:
        from kernelcheck.output.terminal import show

        show(text())
    raise typer.Exit(int(status))
