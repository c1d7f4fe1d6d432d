"""A comparison as a terminal table, JSON, CSV and LaTeX."""

import csv
import io
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import width
from kernelcheck.output.latex.text import escape
from kernelcheck.output.latex.values import point_tex
from kernelcheck.output.runs import finite
from kernelcheck.output.terminal import formula, grid, heading, point_json, point_text
from kernelcheck.reading.syntax.source import printable
from kernelcheck.studies.comparison import Cell, Comparison

#: More kernels than this go into a further table, so that each fits a page or a screen.
_KERNELS_A_TABLE = 4
_ROWS_A_PAGE = 40
_SHOWN_NOTES = 12


def theta_text(theta: Any) -> str:
    return f"{float(theta):.10g}" if theta.is_Rational else formula(theta)


def _record(cell: Cell) -> dict[str, Any]:
    theta = float(cell.theta) if cell.theta.is_number else str(cell.theta)
    plain = {"theta": theta, "objective": finite(cell.objective), "values": point_json(cell.values)}
    return vars(cell) | plain | {"notes": list(cell.notes)}


def _read_as(kernel: Kernel) -> Any:
    return kernel.formula if kernel.needs_size else kernel.psi


def comparison_json(comparison: Comparison) -> dict[str, Any]:
    options = comparison.options
    return {
        "kernels": {label: {"psi": str(_read_as(kernel))} for label, kernel in comparison.kernels.items()},
        "tau": str(options.tau),
        "eps": options.eps and str(options.eps),
        "step": str(options.step),
        "interrupted": comparison.interrupted,
        "cells": [_record(cell) for cell in comparison.cells],
    }


def comparison_csv(comparison: Comparison) -> str:
    """One line for each run."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_record(comparison.cells[0]))
    for cell in comparison.cells:
        record = _record(cell) | {"values": point_text(cell.values), "notes": "; ".join(cell.notes)}
        writer.writerow(_inert(value) if isinstance(value, str) else value for value in record.values())
    return output.getvalue()


def _inert(text: str) -> str:
    """Text that no spreadsheet takes for a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text


def _fewest(row: tuple[Cell, ...]) -> int | None:
    return min((cell.inner_iterations or 0 for cell in row if cell.is_decided), default=None)


def _groups(comparison: Comparison) -> list[range]:
    count = len(comparison.kernels)
    return [range(k, min(k + _KERNELS_A_TABLE, count)) for k in range(0, count, _KERNELS_A_TABLE)]


def _values(comparison: Comparison, label: str) -> str:
    """The parameter values of a kernel's runs."""
    found = {
        point_text(cell.values)
        for cell in comparison.cells
        if cell.kernel == label and cell.seconds is not None
    }
    return "values that depend on the problem (see the CSV or JSON)" if len(found) > 1 else "".join(found)


def comparison_text(comparison: Comparison) -> RenderableType:
    legend, options = grid("", ""), comparison.options
    for k, (label, kernel) in enumerate(comparison.kernels.items(), 1):
        values = _values(comparison, label)
        name = f"{printable(label.removesuffix(f' ({values})'))}: " if kernel.name else ""
        legend.add_row(f"ψ{k}", f"{name}ψ(t) = {formula(_read_as(kernel))}" + (values and f"   for {values}"))
    eps = "" if options.eps is None else f", ε = {theta_text(options.eps)}"
    title = (
        f"Inner iterations (CPU seconds) for τ = {formula(options.tau)}{eps}, step {formula(options.step)}"
    )
    parts: list[RenderableType] = [legend, heading(title)]
    for group in _groups(comparison):
        table = grid("θ", "problem", *(f"ψ{k + 1}" for k in group))
        for row in comparison.rows:
            entries = (_entry(row[k], _fewest(row)) for k in group)
            table.add_row(theta_text(row[0].theta), printable(row[0].problem), *entries)
        parts += [table] if group.start == 0 else ["", table]
    if notes := _notes(comparison):
        parts += [heading("Notes"), notes]
    if comparison.interrupted:
        finished = sum(cell.status != "not-run" for cell in comparison.cells)
        parts.append(Text(f"\ninterrupted after {finished} of {len(comparison.cells)} runs", style="yellow"))
    return Group(*parts)


def _entry(cell: Cell, fewest: int | None) -> Text:
    if cell.inner_iterations is None:
        return Text(cell.status, style="yellow")
    text = f"{cell.inner_iterations} ({cell.seconds:.3f})" + (
        "" if cell.status == "optimal" else f" {cell.status}"
    )
    return (
        Text(text, style="bold" if cell.inner_iterations == fewest else "")
        if cell.is_decided
        else Text(text, "yellow")
    )


def _notes(comparison: Comparison) -> RenderableType | None:
    notes = dict.fromkeys((cell.problem, note) for cell in comparison.cells for note in cell.notes)
    table = grid("", "")
    for problem, note in list(notes)[:_SHOWN_NOTES]:
        table.add_row(printable(problem), printable(note))
    if len(notes) > _SHOWN_NOTES:
        table.add_row("…", "the CSV and JSON have each run's notes")
    return table if notes else None


def comparison_latex(comparison: Comparison) -> str:
    """Tables for \\input, which need no package. The fewest iterations of a row are bold."""
    options, labels, rows = comparison.options, list(comparison.kernels), comparison.rows
    step = escape(options.step) if isinstance(options.step, str) else f"${tex(options.step)}$"
    eps = "" if options.eps is None else rf", $\varepsilon = {tex(options.eps)}$"
    method = rf"$\tau = {tex(options.tau)}${eps}, step {step}"
    lines = []
    for group in _groups(comparison):
        legend = "; ".join(rf"$\psi_{{{k + 1}}}$: {_caption(comparison, labels[k])}" for k in group)
        for first in range(0, len(rows), _ROWS_A_PAGE):
            lines += [
                r"\begin{table}[htbp]",
                r"\centering\small\setlength{\tabcolsep}{3.5pt}",
                rf"\caption{{Inner iterations and CPU seconds for {method}. {legend}.}}",
                rf"\begin{{tabular}}{{ll{'rr' * len(group)}}}",
                r"\hline",
                " & ".join(["", "", *(rf"\multicolumn{{2}}{{c}}{{$\psi_{{{k + 1}}}$}}" for k in group)])
                + r" \\",
                " & ".join([r"$\theta$", "Problem", *["It. & Time"] * len(group)]) + r" \\ \hline",
                *(_latex_row(row, group) for row in rows[first : first + _ROWS_A_PAGE]),
                r"\hline",
                r"\end{tabular}",
                r"\end{table}",
            ]
    return "\n".join(lines) + "\n"


def _caption(comparison: Comparison, label: str) -> str:
    """A kernel by its label, which is typeset where it is a formula that fits a line."""
    kernel, values = comparison.kernels[label], _values(comparison, label)
    stem = label.removesuffix(f" ({values})") if values else label
    typed, source = str(kernel.formula).replace("**", "^"), tex(kernel.formula)
    is_formula = stem.startswith(typed) and width(source) < 20
    name = f"${source}$ {escape(stem.removeprefix(typed))}".strip() if is_formula else escape(stem)
    if stem == label and (kernel.needs_size or not kernel.parameters or not values):
        return name
    if stem == label and ("=" not in values or len(values) >= 80):
        return f"{name} with values chosen for each run"
    point = next(c.values for c in comparison.cells if c.kernel == label and c.seconds is not None)
    return f"{name} with " + ", ".join(f"${equation}$" for equation in point_tex(point))


def _latex_row(row: tuple[Cell, ...], group: range) -> str:
    theta = row[0].theta
    entries = [f"${theta_text(theta) if theta.is_Rational else tex(theta)}$", escape(row[0].problem)]
    for cell in (row[k] for k in group):
        if cell.is_decided:
            count = str(cell.inner_iterations)
            entries += [
                rf"\textbf{{{count}}}" if cell.inner_iterations == _fewest(row) else count,
                f"{cell.seconds:.3f}",
            ]
        else:
            entries.append(rf"\multicolumn{{2}}{{c}}{{{cell.status}}}")
    return " & ".join(entries) + r" \\"
