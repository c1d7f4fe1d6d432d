"""The commands ``solve`` and ``compare``."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from kernelcheck.cli.finish import Exit, end_with, working
from kernelcheck.cli.options import DEFAULT_TIMEOUT, AsJson, Timeout, Where
from kernelcheck.support.errors import InputError
from kernelcheck.support.files import check_writable, write_files

if TYPE_CHECKING:
    from kernelcheck.reading import Spec

_EXITS = {"optimal": Exit.PROVED, "infeasible": Exit.REFUTED, "unbounded": Exit.REFUTED}
_PROBLEM = (
    "A JSON, MPS, QPS or SDPA file, or a built-in problem such as boudjellal-1, pairs-100 or centred-sdo-8."
)
_KERNEL = "A catalogue name, a spec file, or a formula in t."


def _option(name: str, metavar: str, text: str) -> Any:
    return typer.Option(f"--{name}", metavar=metavar, help=text, show_default=False)


Tau = Annotated[
    str | None,
    _option(
        "tau",
        "VALUE",
        "The threshold on Psi, a number or a formula in n. Default: n, or 1 over curved cones.",
    ),
]
Eps = Annotated[
    str | None, _option("eps", "VALUE", "Stop when n*mu < eps (without it: when the problem is solved).")
]
Step = Annotated[
    str | None,
    _option(
        "step", "RULE", "line-search (if not given), default (the theory's), damped, or a formula in delta."
    ),
]
Damping = Annotated[
    float | None,
    _option("damping", "VALUE", "The damped step's part of the way to the boundary. Default: 0.9."),
]
MaxIterations = Annotated[
    int | None, _option("max-iterations", "COUNT", "The most inner iterations. Default: 1000000.")
]


def solve(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help=_PROBLEM)],
    kernel: Annotated[str, typer.Option("--kernel", "-k", metavar="KERNEL", help=_KERNEL)] = "logarithmic",
    where: Where = None,
    theta: Annotated[
        str | None, _option("theta", "VALUE", "The update of mu, in (0, 1). Default: 0.9.")
    ] = None,
    tau: Tau = None,
    eps: Eps = None,
    step: Step = None,
    damping: Damping = None,
    max_iterations: MaxIterations = None,
    timeout: Timeout = DEFAULT_TIMEOUT,
    as_json: AsJson = False,
) -> None:
    """Solve an LO, QP, LCP, HLCP or conic problem, and monitor the theory.

    \b
    Example:
      kernelcheck solve pairs-10 --kernel polynomial-barrier --where "p = 1" --step default --eps 1e-6
    """
    from kernelcheck.reading import read_spec

    spec = read_spec(kernel, where or ())

    from kernelcheck.ipm.solver import solve
    from kernelcheck.output.views.run_view import RunView

    method: dict[str, Any] = {"theta": theta, "tau": tau, "eps": eps, "step": step, "damping": damping}
    with working("Solving"):
        run = solve(problem, spec, max_iterations=max_iterations, timeout=timeout, **method)
    end_with(RunView(run), as_json, _EXITS.get(run.status, Exit.UNDECIDED))


def compare(
    problems: Annotated[list[str], typer.Argument(metavar="PROBLEM", help=_PROBLEM)],
    kernels: Annotated[
        list[str],
        typer.Option(
            "--kernel",
            "-k",
            metavar="KERNEL",
            help=f'{_KERNEL} Its own values may follow: "NAME; q = 2". Repeats.',
        ),
    ],
    where: Where = None,
    theta: Annotated[
        list[str] | None,
        _option("theta", "VALUE", "An update of mu (0.9). Repeats, or takes a list: 0.5,0.9."),
    ] = None,
    tau: Tau = None,
    eps: Eps = None,
    step: Step = None,
    damping: Damping = None,
    max_iterations: MaxIterations = None,
    jobs: Annotated[int, _option("jobs", "COUNT", "The number of processes. Default: all cores.")] = -1,
    csv: Annotated[str | None, _option("csv", "FILE", "Write one line for each run.")] = None,
    latex: Annotated[str | None, _option("latex", "FILE", "Write the table for \\input.")] = None,
    profile: Annotated[
        str | None, _option("profile", "FILE", "Draw a performance profile, as PNG, PDF or SVG.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Tabulate iterations and time by kernel, problem and theta.

    A --where holds for every kernel that has its parameter. Ctrl-C shows and saves the finished runs.

    \b
    Example:
      kernelcheck compare pairs-50 boudjellal-3 -k logarithmic -k "power-barrier; q = 2" --theta 0.5,0.9
    """
    from rich.progress import MofNCompleteColumn, Progress

    from kernelcheck.output import comparison_tables as render
    from kernelcheck.output.terminal import console
    from kernelcheck.output.views.comparison_view import ComparisonView
    from kernelcheck.studies.comparison import compare

    file_format = check_outputs(csv, latex, profile, "profile")
    specs = read_kernels(kernels, where or [])
    thetas = [value for text in theta or () for value in text.split(",")] or None
    method: dict[str, Any] = {"theta": thetas, "tau": tau, "eps": eps, "step": step, "damping": damping}
    errors = console(stderr=True)
    columns = (*Progress.get_default_columns(), MofNCompleteColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task("solving", total=None)

        def advance(cell: Any, total: int) -> None:
            bar.update(task, total=total, advance=1)
            if bar.disable:  # A log gets lines in place of a bar.
                errors.print(
                    f"{bar.tasks[0].completed:.0f}/{total} {cell.problem}, {cell.kernel}: {cell.status}",
                    soft_wrap=True,
                )

        result = compare(
            problems, specs, max_iterations=max_iterations, jobs=jobs, progress=advance, **method
        )
    files: dict[str | Path, str | bytes] = {}
    if csv:
        files[csv] = render.comparison_csv(result)
    if latex:
        files[latex] = render.comparison_latex(result)
    if profile:
        from kernelcheck.output.comparison_profile import profile_image

        files[profile] = profile_image(result, file_format)
    status = Exit.PROVED if all(cell.is_decided for cell in result.cells) else Exit.UNDECIDED
    try:
        end_with(ComparisonView(result), as_json, status)
    finally:  # Neither a closed pipe nor a full disk costs the other copy of the results.
        if any(cell.status != "not-run" for cell in result.cells):
            write_files(files)


def check_outputs(csv: str | None, latex: str | None, image: str | None, what: str) -> str:
    """Refuse a table's files before the work if they cannot all be written. Returns the image's format."""
    if (file_format := Path(image or "a.png").suffix[1:].lower()) not in ("png", "pdf", "svg"):
        raise InputError(f"the {what} {image} must end in .png, .pdf or .svg")
    outputs = [path for path in (csv, latex, image) if path is not None]
    for k, path in enumerate(outputs):
        check_writable(path)
        if Path(path).resolve() in [Path(other).resolve() for other in outputs[:k]]:
            raise InputError(f"{path} is named twice, and would be overwritten")
    return file_format


def read_kernels(texts: list[str], shared: list[str]) -> list["Spec"]:
    """Each kernel with the ranges after its semicolons, and the shared ones about its parameters."""
    from kernelcheck.reading import read_ranges, read_spec

    def stems(expressions: Any) -> set[str]:
        import sympy as sp

        return {symbol.name.split("_")[0] for expr in expressions for symbol in expr.atoms(sp.Symbol)}

    about = {text: stems(read_ranges([text])) - {"n", "t", "i"} for text in shared}
    specs, used = [], set()
    for text in texts:
        source, *own = (part.strip() for part in re.split(r"(?<!\\);", text))
        own = [part for part in own if part]
        names = (
            stems([_formula_of(source, own)]) - stems(r.lhs for r in read_ranges(own) if r.is_Equality)
            if shared
            else set()
        )
        applying = [relation for relation in shared if about[relation] & names]
        used.update(applying)
        specs.append(read_spec(source, [*applying, *own]))
    if unused := [text for text in shared if text not in used]:
        raise InputError(f'--where "{unused[0]}" is about no open parameter of these kernels')
    return specs


def _formula_of(source: str, own: list[str]) -> Any:
    from kernelcheck.reading import read_expression, read_kernel

    try:
        return read_kernel(source, own).formula
    except InputError as error:  # A bare formula is not a kernel until its parameters have ranges.
        if "has no range" not in str(error):
            raise
        return read_expression(source.rpartition("=")[2] if source.count("=") == 1 else source)


COMMANDS = {"solve": solve, "compare": compare}
