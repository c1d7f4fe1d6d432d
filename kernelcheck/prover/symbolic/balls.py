"""The checker's evaluator and zero test, for SymPy expressions as they stand."""

from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import lru_cache, reduce

import sympy as sp
from flint import arb

from kernelcheck.checker import algebra
from kernelcheck.checker.evaluation import evaluator, value
from kernelcheck.checker.trees import ONE, PI, Tree, call, name, number, substitute

OPERATORS = {"+": sp.Add, "*": sp.Mul, "^": sp.Pow}


@lru_cache(maxsize=16384)
def to_tree(expr: sp.Expr) -> Tree:
    """The expression as it stands."""
    if expr.is_Rational:
        return number(Fraction(expr.p, expr.q))
    if expr.is_Symbol:
        return name(expr.name)
    if expr in (sp.pi, sp.E):
        return PI if expr is sp.pi else call("exp", ONE)
    return node_of(expr, to_tree, comes_last=lambda term: term.is_Rational)


def node_of(expr: sp.Expr, convert: Callable[[sp.Expr], Tree], comes_last: Callable[[sp.Expr], bool]) -> Tree:
    """An operation on its converted parts. SymPy's own order for printing a sum would evaluate the terms."""
    op = next((op for op, kind in OPERATORS.items() if isinstance(expr, kind)), type(expr).__name__)
    if isinstance(expr, sp.Integral | sp.Sum):
        limits = (map(convert, limit) for limit in expr.limits)
        return reduce(lambda body, limit: call(op.lower(), body, *limit), limits, convert(expr.function))
    return call(op, *map(convert, sorted(expr.args, key=comes_last) if op == "+" else expr.args))


def ball_function(
    expr: sp.Expr, symbols: tuple[sp.Symbol, ...], point: Mapping[sp.Symbol, sp.Expr] | None = None
) -> Callable[..., arb]:
    """``expr`` as a function of one ball for each symbol, at the caller's ``precision``. ``point`` fixes the others.

    A finite result contains the true value. The result is not finite where the formula has no real value,
    and also where Arb cannot tell at this precision.
    """
    fixed = {symbol: ball_of(x) for symbol, x in (point or {}).items()}
    function = evaluator(to_tree(expr), tuple(symbol.name for symbol in (*symbols, *fixed)))
    return lambda *balls: function(*balls, *fixed.values())


def ball_of(constant: sp.Expr) -> arb:
    """A constant at the caller's ``precision``."""
    return evaluator(to_tree(constant), ())()


def value_at(expr: sp.Expr, point: Mapping[sp.Symbol, sp.Expr] | None = None, bits: int = 20) -> arb:
    """Enclose ``expr`` at an exact point, raising the precision until ``bits`` are right or it runs out."""
    values = {to_tree(symbol).value: to_tree(sp.S(x)) for symbol, x in (point or {}).items()}
    return value(substitute(to_tree(expr), values), bits)


def is_zero(expr: sp.Expr) -> bool:
    """Whether ``expr`` is shown to be zero wherever its guards hold."""
    return algebra.is_zero(to_tree(expr))
