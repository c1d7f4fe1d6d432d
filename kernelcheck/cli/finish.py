"""How a command ends: what it prints, and its exit status."""

import io
import json
import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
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


@contextmanager
def working(what: str) -> Iterator[None]:
    """On a terminal, show a spinner and the time that has passed."""
    if not sys.stderr.isatty():
        yield
        return
    from rich.progress import Progress, SpinnerColumn, TimeElapsedColumn

    from kernelcheck.output.terminal import console

    columns = SpinnerColumn("line"), what, TimeElapsedColumn()
    with Progress(*columns, console=console(stderr=True), transient=True, refresh_per_second=4) as bar:
        bar.add_task("")
        yield


def proving(timeout: float) -> AbstractContextManager[None]:
    return working(f"Proving (--timeout {timeout:g})")


def print_json(data: dict[str, Any]) -> None:
    sys.stdout.write(json.dumps(data, indent=2, allow_nan=False) + "\n")


def finish(
    status: Exit, as_json: bool, data: Callable[[], dict[str, Any]], text: Callable[[], "RenderableType"]
) -> NoReturn:
    """Print the result as JSON or as text, and exit."""
    with working("Finishing"):  # A bound's minimiser and a run's monitor are computed when first shown.
        result: Any = data() if as_json else text()
    try:
        if as_json:
            print_json(result)
        else:
            from kernelcheck.output.terminal import show

            show(result)
        sys.stdout.flush()
    except BrokenPipeError:  # The reader has seen enough. Typer would exit with 1, which means refuted.
        sys.stdout = io.StringIO()
    raise typer.Exit(int(status))
