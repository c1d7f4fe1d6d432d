"""A comparison as CSV and as LaTeX."""

from kernelcheck.output.csv_output import csv_text
from kernelcheck.output.json_output import json_value
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import width
from kernelcheck.output.latex.text import escape
from kernelcheck.output.latex.values import point_tex
from kernelcheck.output.views.comparison_view import (
    MIXED_TAU,
    ComparisonView,
    cell_data,
    decimal,
    fewest,
    values_text,
)
from kernelcheck.studies.comparison import ComparedRun, Comparison

_ROWS_A_PAGE = 40


def comparison_csv(comparison: Comparison) -> str:
    """One line for each run."""
    records = [
        json_value(cell_data(cell)) | {"values": values_text(cell), "notes": "; ".join(cell.notes)}
        for cell in comparison.cells
    ]
    return csv_text(records[0], (record.values() for record in records))


def comparison_latex(comparison: Comparison) -> str:
    """Tables for \\input, which need no package. The fewest iterations of a row are bold."""
    options, labels, rows = comparison.options, list(comparison.kernels), comparison.rows
    step = escape(options.step) if isinstance(options.step, str) else f"${tex(options.step)}$"
    eps = "" if options.eps is None else rf", $\varepsilon = {tex(options.eps)}$"
    tau = MIXED_TAU.replace("n ", "n$ ") if options.tau is None else f"{tex(options.tau)}$"
    method = rf"$\tau = {tau}{eps}, step {step}"
    lines = []
    for group in ComparisonView(comparison).groups():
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
    kernel, values = comparison.kernels[label], ComparisonView(comparison).values(label)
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


def _latex_row(row: tuple[ComparedRun, ...], group: range) -> str:
    theta = row[0].theta
    entries = [f"${decimal(theta) if theta.is_Rational else tex(theta)}$", escape(row[0].problem)]
    for cell in (row[k] for k in group):
        if cell.is_decided:
            count = str(cell.inner_iterations)
            entries += [
                rf"\textbf{{{count}}}" if cell.inner_iterations == fewest(row) else count,
                f"{cell.seconds:.3f}",
            ]
        else:
            entries.append(rf"\multicolumn{{2}}{{c}}{{{cell.status}}}")
    return " & ".join(entries) + r" \\"
