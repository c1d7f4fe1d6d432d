"""The command that shows the catalogue."""

from typing import Annotated

import typer

from kernelcheck.cli.finish import end_with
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
    from kernelcheck.output.views.catalogue_views import CatalogueView, EntryView
    from kernelcheck.reading.specs.catalogue import catalogue, entry

    end_with(CatalogueView(catalogue()) if name is None else EntryView(entry(name)), as_json)


COMMANDS = {"list": list_kernels}
