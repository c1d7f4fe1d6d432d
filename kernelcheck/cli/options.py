"""Arguments and options that several commands share."""

from typing import Annotated

import typer

KernelArgument = Annotated[
    str, typer.Argument(metavar="KERNEL", help="A catalogue name, a spec file, or a formula in t.")
]
Where = Annotated[
    list[str] | None,
    typer.Option("--where", "-w", metavar="RANGE", help='A range ("q > 1") or a value ("q = 2"). Repeats.'),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Timeout = Annotated[
    float, typer.Option(metavar="SECONDS", help="Stop proving after this long; what is left is undecided.")
]

DEFAULT_TIMEOUT = 60.0
