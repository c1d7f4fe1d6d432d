"""The command ``rank``."""

from pathlib import Path
from typing import Annotated

import typer

from kernelcheck.cli.finish import Exit, counting, end_with, exit_for
from kernelcheck.cli.options import DEFAULT_TIMEOUT, AsJson, Eps, Theta, number_option, read_numbers
from kernelcheck.support.files import write_files

_KERNELS = 'Catalogue names, spec files or formulas. Ranges may follow each: "FORMULA; q > 1".'
_WHERE = "A range or a value, for every named kernel that has its parameter. Repeats."


def rank(
    kernels: Annotated[list[str] | None, typer.Argument(metavar="[KERNEL]...", help=_KERNELS)] = None,
    where: Annotated[list[str] | None, typer.Option("--where", "-w", metavar="RANGE", help=_WHERE)] = None,
    n: Annotated[str, number_option("n", "The number of complementary pairs.")] = "1000",
    theta: Theta = "0.5",
    tau: Annotated[
        str | None, number_option("tau", "One threshold for all. Default: the best of each.")
    ] = None,
    eps: Eps = "1e-8",
    kappa: Annotated[str, number_option("kappa", "The handicap of a P*(kappa) problem.")] = "0",
    alone: Annotated[bool, typer.Option("--alone", help="Do not add the catalogue to your kernels.")] = False,
    jobs: Annotated[int, typer.Option(metavar="COUNT", help="The number of processes; -1: all cores.")] = -1,
    csv: Annotated[str | None, typer.Option(metavar="FILE", help="Write one line for each kernel.")] = None,
    latex: Annotated[str | None, typer.Option(metavar="FILE", help="Write the table for \\input.")] = None,
    figure: Annotated[
        str | None, typer.Option(metavar="FILE", help="Draw bound over floor against n, as PNG, PDF or SVG.")
    ] = None,
    timeout: Annotated[float, typer.Option(metavar="SECONDS", help="For each kernel.")] = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Rank kernels by their bounds, each at its best parameters and tau.

    Your kernels are placed among the catalogue's, unless you name some of those.

    \b
    Example:
      kernelcheck rank logarithmic power-barrier "t^2 - t + (t^(-p) - 1)/p; p > 1" --n 1000
    """
    from kernelcheck.cli.solving import check_outputs, read_kernels
    from kernelcheck.output.ranking_tables import ranking_csv, ranking_latex
    from kernelcheck.output.views.ranking_view import RankingView
    from kernelcheck.studies.ranking import rank, ratios_by_size

    given = {"n": n, "theta": theta, "tau": tau, "eps": eps, "kappa": kappa}
    method = read_numbers(**{name: text for name, text in given.items() if text is not None})
    specs = read_kernels(kernels or [], where or [])
    file_format = check_outputs(csv, latex, figure, "figure")
    with counting("kernels") as progress:
        result = rank(specs, **method, alone=alone, jobs=jobs, timeout=timeout, progress=progress)
    files: dict[str | Path, str | bytes] = {}
    files |= {csv: ranking_csv(result)} if csv else {}
    files |= {latex: ranking_latex(result)} if latex else {}
    if figure:
        from kernelcheck.output.plots.floor_ratios import floor_chart
        from kernelcheck.output.plots.style import rendered

        with counting("curves") as progress:
            curves = ratios_by_size(result, jobs, timeout, progress)
        files[figure] = rendered(floor_chart(result, curves), file_format)
    write_files(files)
    end_with(
        RankingView(result), as_json, Exit.PROVED if result.rows[0].inner else exit_for(result.rows[0].status)
    )


COMMANDS = {"rank": rank}
