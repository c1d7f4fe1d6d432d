"""A whole analysis, as terminal text and as JSON."""

from collections import Counter
from typing import Any

import sympy as sp
from rich.console import Group, RenderableType
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from kernelcheck.kernels.kernel import t
from kernelcheck.output.bounds import bound_json, bound_summary
from kernelcheck.output.bounds_growth import growth_json, growth_summary
from kernelcheck.output.runs import run_json, run_summary
from kernelcheck.output.terminal import formula, grid, heading, kernel_json, kernel_text
from kernelcheck.output.verdicts import check_json, conditions_table, verdict_text
from kernelcheck.prover.symbolic.expressions import fresh_symbol
from kernelcheck.studies.analysis import Analysis


def _derivatives_table(analysis: Analysis) -> RenderableType:
    """The derivatives, with a letter for an angle that they repeat."""
    values, table = sp.Tuple(*analysis.derivatives), grid("", "")
    calls = (node for node in sp.preorder_traversal(values) if isinstance(node, TrigonometricFunction))
    angles = Counter(call.args[0] for call in calls if call.has(t) and sp.count_ops(call.args[0]) > 2)
    letters: dict[sp.Expr, sp.Symbol] = {}
    for angle in (angle for angle, count in angles.items() if count > 5):
        letters[angle] = fresh_symbol("h", values, *letters.values())
    for name, value in zip(("ψ′(t) =", "ψ″(t) =", "ψ‴(t) ="), values.xreplace(letters), strict=True):
        table.add_row(name, formula(value))
    for angle, letter in letters.items():
        table.add_row("with", f"{letter} = {formula(angle)}")
    return table


def analysis_text(analysis: Analysis) -> RenderableType:
    return Group(
        verdict_text(analysis.check),
        kernel_text(analysis.kernel),
        *(heading("Derivatives"), _derivatives_table(analysis)),
        *(heading("Conditions"), conditions_table(analysis.check)),
        *(heading("Growth"), growth_summary(analysis.growth)),
        *(heading("Iteration bound"), bound_summary(analysis.bound)),
        heading("Confirmation run"),
        run_summary(analysis.run) if analysis.run else "  None: there is no bound to confirm.",
    )


def analysis_json(analysis: Analysis) -> dict[str, Any]:
    return kernel_json(analysis.kernel) | {
        "verdict": analysis.check.verdict,
        "derivatives": [str(value) for value in analysis.derivatives],
        "check": check_json(analysis.check),
        "growth": growth_json(analysis.growth),
        "bound": bound_json(analysis.bound, minimise=False),
        "run": run_json(analysis.run) if analysis.run else None,
    }
