"""The command ``export``."""

from pathlib import Path
from typing import Annotated

import typer

from kernelcheck.cli.finish import end_with, proving
from kernelcheck.cli.options import DEFAULT_TIMEOUT, AsJson, KernelArgument, Timeout, Where


def export(
    kernel: KernelArgument,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.v", help="The Coq file.")],
    where: Where = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Write the proved inequalities as theorems that Coq checks.

    \b
    Example:
      kernelcheck export power-barrier -o power_barrier.v
    """
    from kernelcheck.reading import read_spec

    spec = read_spec(kernel, where or ())

    from kernelcheck.output.coq import exporting
    from kernelcheck.output.views.export_view import ExportView

    with proving(timeout):
        result = exporting.export(spec, output, timeout=timeout)
    end_with(ExportView(result), as_json)


COMMANDS = {"export": export}
