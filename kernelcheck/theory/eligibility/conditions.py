"""Formulas in psi and its derivatives on SymPy's side: written out for display, or stated to the checker."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from kernelcheck.checker import kernel_calls, trees, verdicts
from kernelcheck.checker.statements import Proposition, Span, StatedKernel, settled
from kernelcheck.checker.verdicts import CONDITIONS as CONDITIONS
from kernelcheck.checker.verdicts import LIMITS as LIMITS
from kernelcheck.checker.verdicts import REQUIRED as REQUIRED
from kernelcheck.kernels.kernel import PSI, Kernel, t
from kernelcheck.prover.statement import Statement, statement_of
from kernelcheck.prover.symbolic.conversion import to_tree
from kernelcheck.prover.symbolic.expressions import derivative, substitute

#: X, Y and G, where -psi' = X + Y - G: one or two barriers, less the growth.
Parts = tuple[trees.Tree, trees.Tree, trees.Tree]


def label(condition: str) -> str:
    """A condition as a sentence names it."""
    return f"({condition})" if len(condition) == 1 else condition


def in_psi(condition: str, kernel: Kernel) -> Statement:
    """What a condition says of psi and its derivatives, over its own variables. The two limits say no such thing."""
    return statement_of(verdicts.inequality(condition, kernel.stated))


def on_kernel(
    statement: Statement, kernel: Kernel, values: Mapping[sp.Symbol, sp.Expr] | None = None
) -> Proposition:
    """A statement that calls psi and its derivatives, about the kernel as it was typed.

    Each open parameter that it needs has a range in its domain, or one of ``values``.
    """
    own = statement.proposition
    points = {symbol.name: to_tree(value) for symbol, value in (values or {}).items()}
    fixed = {text: trees.substitute(x, points) for text, x in settled(kernel.stated.spans)[0].items()}
    psi, formula = (trees.substitute(tree, points | fixed) for tree in (kernel.stated.psi, own.formula))
    stated = StatedKernel(psi, tuple(map(Span, sorted(psi.names - {"t"}))))
    return replace(own, formula=kernel_calls.written_out(formula, stated))


@lru_cache(maxsize=256)
def _derivatives(formula: sp.Expr, order: int) -> sp.Expr:
    return derivative(_derivatives(formula, order - 1), t) if order else formula


def written_out(expr: sp.Expr, formula: sp.Expr) -> sp.Expr:
    """Replace psi and its derivatives in ``expr`` by those of ``formula``. No proof rests on this."""
    while calls := [call for call in expr.atoms(*PSI) if not call.args[0].has(*PSI)]:
        values = {c: substitute(_derivatives(formula, PSI.index(c.func)), {t: c.args[0]}) for c in calls}
        expr = substitute(expr, values)
    return expr
