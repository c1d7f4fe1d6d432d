"""The command that shows the catalogue."""

from typing import Annotated

import typer

from kernelcheck.cli.finish import Exit, finish
from kernelcheck.cli.options import AsJson


def list_kernels(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Show this kernel or spec file in full.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Show the catalogue: published kernels, with what their papers claim.

    \b
    Example:
      kernelcheck list polynomial-barrier
    """
    from kernelcheck.output.catalogue import catalogue_text, entry_json, entry_text
    from kernelcheck.reading.specs.catalogue import catalogue, entry

    if name is not None:
        spec = entry(name)
        finish(Exit.PROVED, as_json, lambda: entry_json(spec), lambda: entry_text(spec))
    specs = catalogue()
    finish(
        Exit.PROVED, as_json, lambda: {"kernels": [*map(entry_json, specs)]}, lambda: catalogue_text(specs)
    )


COMMANDS = {"list": list_kernels}
