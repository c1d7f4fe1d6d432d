"""Singularities that SymPy erases as it builds: it turns (t - 2)/(t - 2) into 1.

Each operation notes what it needs in order to have a value. A need that the finished expression no
longer shows, and that does not plainly hold, would be lost to the prover, so the formula is refused.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import sympy as sp

from kernelcheck.checker.trees import Tree
from kernelcheck.kernels.copies import factors, sympy_copy, tree_of
from kernelcheck.kernels.given_values import Values
from kernelcheck.kernels.sums import write_out
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.prover.symbolic.expressions import integral_parts
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS

_WITH_POLES = (sp.tan, sp.cot, sp.sec, sp.csc, sp.asin, sp.acos, sp.acosh, sp.atanh, sp.Integral)
_POLE_AT_ZERO = (sp.coth, sp.csch, sp.acot)


class Need(NamedTuple):
    expr: sp.Expr
    condition: str  # "nonzero", "nonnegative", "positive" or "defined"


def needs_of_tree(tree: Tree) -> Iterator[Need]:
    function = {"^": sp.Pow, "integral": sp.Integral, **FUNCTIONS}.get(tree.op)
    for part in factors(tree) if function else ():
        yield from needs_of(function, tuple(map(sympy_copy, part.args)), sympy_copy(part))


def needs_of(function: type, args: tuple[sp.Expr, ...], result: sp.Expr) -> Iterator[Need]:
    """What ``function(*args)``, which SymPy evaluated to ``result``, needs."""
    if function is sp.Pow:
        base, exponent = args
        if not exponent.is_Integer:
            yield _signed(base, "nonnegative" if exponent.is_positive else "positive")
        elif exponent <= 0:
            yield from _nonzero(base)
    elif function is sp.log:
        yield _signed(args[0], "positive")
    elif function in _POLE_AT_ZERO:
        yield from _nonzero(args[0])
    elif function in _WITH_POLES:
        # SymPy may have rewritten tan(x + pi/2) as -cot(x).
        bases = (factor.as_base_exp()[0] for factor in sp.Mul.make_args(result))
        yield from (Need(base, "defined") for base in bases if isinstance(base, _WITH_POLES))


def _signed(expr: sp.Expr, condition: str) -> Need:
    return Need(
        sp.Mul(*(f for f in sp.Mul.make_args(expr) if not (f.is_number and f.is_positive))), condition
    )


def _nonzero(expr: sp.Expr) -> Iterator[Need]:
    for factor in sp.Mul.make_args(expr):
        if factor.is_Pow:
            yield from _nonzero(factor.base)
        elif not (factor.is_Rational or isinstance(factor, sp.exp)):
            yield Need(-factor if factor.could_extract_minus_sign() else factor, "nonzero")


def erased(
    needs: Iterable[Need], results: Iterable[sp.Basic], domain: Domain | None, values: Values
) -> Need | None:
    """A need that ``results`` no longer show and that may fail. Without a domain, variables are positive."""
    nodes = {node for result in results for node in sp.preorder_traversal(result)}
    # SymPy joins an integral to the one around it.
    nodes |= {integral_parts(node)[0] for node in nodes if isinstance(node, sp.Integral)}
    shown = {need for node in nodes if node.args for need in needs_of(node.func, node.args, node)}
    shown |= {weaker for need in shown if need.condition == "positive" for weaker in _nonzero(need.expr)}
    return next((need for need in needs if not _holds(need, shown, domain, values)), None)


def _holds(need: Need, shown: set[Need], domain: Domain | None, values: Values) -> bool:
    expr, condition = need
    if need in shown or Need(expr, "positive") in shown:
        return True
    if condition == "defined":
        return not expr.free_symbols and not isinstance(expr, sp.Integral)
    if expr.is_Pow and condition != "nonzero" and _holds(Need(expr.base, condition), shown, domain, values):
        return True
    if condition == "nonzero" and _signed(-expr, "positive") in shown:
        return True
    value = _with_signs(values.copy(write_out(tree_of(expr), values)) if values.typed else expr, domain)
    return any(getattr(v, f"is_{condition}") for v in (value, sp.expand_mul(value)))


def _with_signs(expr: sp.Expr, domain: Domain | None) -> sp.Expr:
    """``expr`` with each variable written as its lower end plus something positive."""
    if domain is None:
        return expr.xreplace({s: sp.Dummy(positive=True) for s in expr.free_symbols})
    for span in reversed(domain.ranges):
        if span.low != -sp.oo:
            above = sp.Dummy(positive=True) if span.low_open else sp.Dummy(nonnegative=True)
            expr = expr.xreplace({span.symbol: span.low + above})
    return expr
