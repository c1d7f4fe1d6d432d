"""A run of the solver as text and as JSON."""

import math
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from kernelcheck.ipm.monitor import Monitor
from kernelcheck.ipm.routes import Route
from kernelcheck.ipm.solver import Run
from kernelcheck.output.terminal import (
    formula,
    grid,
    heading,
    kernel_json,
    kernel_text,
    point_json,
    point_text,
)
from kernelcheck.reading.syntax.source import printable

ROUTES = {
    Route.FEASIBLE_START: "the given feasible start",
    Route.INFEASIBLE_START: "the given start, which is not feasible",
    Route.SELF_DUAL: "the centre of the self-dual embedding",
    Route.HOMOGENEOUS: "the centre of the homogeneous embedding",
    Route.OWN_START: "a centred start that is not feasible",
}
_STYLES = {
    "optimal": "green",
    "confirmed": "green",
    "infeasible": "red",
    "unbounded": "red",
    "violated": "red",
}
_SHOWN_ENTRIES, _SHOWN_WARNINGS = 10, 6


def finite(value: float | None) -> float | None:
    """JSON has no infinities."""
    return value if value is not None and math.isfinite(value) else None


def _numbers(values: Any) -> list[float | None] | None:
    return None if values is None else [finite(value) for value in values.tolist()]


def run_json(run: Run) -> dict[str, Any]:
    monitor = run.monitor
    return {
        "status": str(run.status),
        "reason": run.reason,
        "objective": finite(run.objective),
        "inner_iterations": run.inner_iterations,
        "outer_iterations": run.outer_iterations,
        "bound": run.bound,
        "seconds": run.seconds,
        "problem": run.problem.name,
        "kind": run.problem.kind,
        **kernel_json(run.kernel),
        "picked": point_json(run.picked),
        "route": str(run.route),
        **{name: getattr(run, name) for name in ("n", "theta", "tau", "eps")},
        "kappa": run.problem.kappa,
        "step": str(run.step),
        "residuals": run.residuals and {name: finite(value) for name, value in vars(run.residuals).items()},
        "tolerance": run.tolerance,
        "warnings": list(run.warnings),
        "monitor": {
            "status": monitor.status,
            "unmet": list(monitor.unmet),
            "psi0": finite(run.psi0),
            "margins": {
                name: {**vars(margin), "smallest": finite(margin.smallest)}
                for name, margin in monitor.margins.items()
            },
        },
        "variables": list(run.problem.variables) or None,
        **{name: _numbers(getattr(run, name)) for name in ("x", "y", "s", "certificate")},
    }


def run_text(run: Run) -> RenderableType:
    """The answer first, then the run, then the monitor."""
    facts = grid("", "")
    facts.add_row(
        "problem", f"{printable(run.problem.name)} ({run.problem.kind.upper()}), from {ROUTES[run.route]}"
    )
    facts.add_row("kernel", kernel_text(run.kernel))
    if run.picked:
        facts.add_row("picked", f"{point_text(run.picked)} (change with --where)")
    facts.add_row("method", _method(run))
    facts.add_row("iterations", f"{_counts(run)}, in {run.seconds:.3g} s")
    if run.residuals:
        errors = {
            name: value for name, value in vars(run.residuals).items() if name != "dual" or run.y is not None
        }
        sizes = ", ".join(f"{name} {value:.1e}" for name, value in errors.items())
        facts.add_row("errors", f"{sizes} (relative, in the original problem; tolerance {run.tolerance:.2g})")
    if run.x is not None:
        facts.add_row("x", _solution(run))
    warnings = [Text(f"warning: {printable(warning)}", style="yellow") for warning in run.warnings]
    if len(warnings) > _SHOWN_WARNINGS:
        warnings[_SHOWN_WARNINGS:] = [Text(f"{len(warnings) - _SHOWN_WARNINGS} more warnings are in --json")]
    return Group(_verdict(run), *warnings, facts, heading("Monitor"), _monitor_text(run.monitor))


def run_summary(run: Run) -> RenderableType:
    """A confirmation run in a few lines, for a page that shows the kernel already."""
    ending = f"{run.problem.name} ({run.problem.kind.upper()}) ends {run.status}"
    facts = grid("")
    facts.add_row(ending + (f": {run.reason}" if run.reason else "") + f"; {_method(run)}")
    facts.add_row(_counts(run))
    return Group(facts, _monitor_text(run.monitor))


def _verdict(run: Run) -> Text:
    value = "" if run.objective is None else f"objective {run.objective:.10g}"
    detail = printable(run.reason) + (f" (best point: {value})" if value else "") if run.reason else value
    return Text.assemble(
        (str(run.status), "bold " + _STYLES.get(run.status, "yellow")), detail and f": {detail}"
    )


def _method(run: Run) -> str:
    kappa = f", κ = {run.problem.kappa:g}" if run.problem.kappa else ""
    return (
        f"n = {run.n}, θ = {run.theta:g}, τ = {run.tau:g}, ε = {run.eps:.3g}{kappa}, step {formula(run.step)}"
    )


def _counts(run: Run) -> str:
    bound = "" if run.bound is None else f" against the bound of {run.bound:,}"
    return f"{run.inner_iterations:,} inner{bound}, {run.outer_iterations:,} outer"


def _solution(run: Run) -> str:
    assert run.x is not None
    entries = [f"{value:.7g}" for value in run.x[:_SHOWN_ENTRIES]]
    if names := run.problem.variables:
        entries = [f"{printable(name)} = {entry}" for name, entry in zip(names, entries, strict=False)]
    return ", ".join(entries) + (
        f", … (all {len(run.x):,} with --json)" if len(run.x) > _SHOWN_ENTRIES else ""
    )


def _monitor_text(monitor: Monitor) -> RenderableType:
    words = {
        "confirmed": "the run meets every hypothesis of the theory, and every inequality held",
        "violated": "the run meets every hypothesis of the theory, and yet an inequality failed in doubles",
        "not-applicable": "no confirmation is claimed, as the run is outside the theory",
    }
    lines = grid("")
    lines.add_row(
        Text.assemble((monitor.status, _STYLES.get(monitor.status, "yellow")), f": {words[monitor.status]}")
    )
    for hypothesis in monitor.unmet:
        lines.add_row(f"- {hypothesis}")
    margins = grid("inequality", "smallest margin", "at step", "")
    for margin in monitor.margins.values():
        fails = Text(f"fails {margin.failures:,} of {margin.checked:,} times", style="red")
        size = (
            f"{100 * margin.smallest:.3g}%" if abs(margin.smallest) < 9.99 else f"{margin.smallest:.3g}-fold"
        )
        margins.add_row(margin.statement, size, f"{margin.iteration:,}", "holds" if margin.holds else fails)
    return Group(lines, margins) if monitor.margins else lines
