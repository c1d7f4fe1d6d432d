"""The command ``plot``."""

from pathlib import Path
from typing import Annotated, Any

import typer

from kernelcheck.cli.finish import counting, end_with
from kernelcheck.cli.options import DEFAULT_TIMEOUT, AsJson, Timeout, Where, number_option
from kernelcheck.cli.solving import read_kernels
from kernelcheck.support.errors import InputError

_KINDS = ("psi", "margins", "region", "constants", "sizes", "run")
_THETA = number_option("theta", "The update, in (0, 1). May be a formula in n.")
_TAU = number_option("tau", "The threshold on Psi. May be a formula in n.")
_EPS = number_option("eps", "The accuracy: stop when n*mu < eps.")
_KAPPA = number_option("kappa", "The handicap of a P*(kappa) problem.")


def plot(
    kind: Annotated[
        str, typer.Argument(metavar="KIND", help="psi, margins, region, constants, sizes or run.")
    ],
    kernels: Annotated[
        list[str],
        typer.Argument(metavar="KERNEL", help="A name, a spec file or a formula; several for psi and sizes."),
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="A PNG, PDF or SVG file.")],
    where: Where = None,
    csv: Annotated[Path | None, typer.Option(metavar="FILE", help="Also save the numbers.")] = None,
    param: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The parameter to vary. Give two for a map.")
    ] = None,
    values: Annotated[
        str | None,
        typer.Option(metavar="LIST", help="For psi and sizes: a line for each value, as in 1.5,2,4."),
    ] = None,
    panel: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Draw this panel only. Repeats.")
    ] = None,
    points: Annotated[int | None, typer.Option(metavar="COUNT", help="The points along an axis.")] = None,
    n: Annotated[str | None, number_option("n", "The size; for sizes, the largest.")] = None,
    theta: Annotated[str | None, _THETA] = None,
    tau: Annotated[str | None, _TAU] = None,
    eps: Annotated[str | None, _EPS] = None,
    kappa: Annotated[str | None, _KAPPA] = None,
    problem: Annotated[str | None, number_option("problem", "For run: a file or a built-in problem.")] = None,
    step: Annotated[str | None, number_option("step", "For run: the step rule.")] = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Draw a kernel, its margins, its region, its bound or a run.

    \b
    Kinds:
      psi        psi and its derivatives, with the growth envelopes; or several kernels or values
      margins    the margin of each condition, with any counterexample
      region     the eligible region of one or two parameters
      constants  the bound and its constants against a parameter; a heat map for two
      sizes      the bound against n, for one or more kernels
      run        Psi and the gap by iteration

    \b
    Example:
      kernelcheck plot constants polynomial-barrier --param p -o bound.pdf --csv bound.csv
    """
    from kernelcheck.reading import read_spec
    from kernelcheck.support.arguments import choice

    kind, several = choice("kind of plot", kind, _KINDS), len(kernels) > 1
    if several and kind not in ("psi", "sizes"):
        raise InputError(f"the plot {kind} takes one kernel; only psi and sizes take several")
    specs = read_kernels(kernels, where or []) if several else [read_spec(kernels[0], where or ())]

    from kernelcheck.output.plots.kinds import Request
    from kernelcheck.output.plotting import draw_figure
    from kernelcheck.output.views.figure_view import FigureView

    options: dict[str, Any] = {
        "param": param or None,
        "values": values,
        "points": points,
        "n": n,
        "theta": theta,
    }
    options |= {"tau": tau, "eps": eps, "kappa": kappa, "problem": problem, "step": step}
    with counting("points") as progress:
        request = Request(specs if several else specs[0], options, timeout, progress)
        _, chart = draw_figure(kind, request, output, csv, panel or ())
    end_with(FigureView(chart, [spec.kernel for spec in specs], [output, *filter(None, [csv])]), as_json)


COMMANDS = {"plot": plot}
