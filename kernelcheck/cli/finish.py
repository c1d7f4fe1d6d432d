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


def finish(
    status: Exit, as_json: bool, data: Callable[[], dict[str, Any]], text: Callable[[], "RenderableType"]
) -> NoReturn:
    """Print the result as JSON or as text, and exit."""
    if as_json:
        sys.stdout.write(json.dumps(data(), indent=2, allow_nan=False) + "\n")
    else:
        from kernelcheck.output.terminal import console

        console().print(text())
    raise typer.Exit(int(status))
