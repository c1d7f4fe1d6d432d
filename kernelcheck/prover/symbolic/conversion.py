"""From the checker's trees to SymPy and back. SymPy's copy serves the search and the display."""

from fractions import Fraction
from functools import lru_cache

import sympy as sp

from kernelcheck.checker.trees import ONE, PI, Tree, call, name, number
from kernelcheck.prover.symbolic.expressions import build, integral_parts
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS

_OPERATORS = {"+": sp.Add, "*": sp.Mul, "^": sp.Pow}


@lru_cache(maxsize=16384)
def to_tree(expr: sp.Expr) -> Tree:
    """The expression as it stands."""
    if expr.is_Rational:
        return number(Fraction(expr.p, expr.q))
    if expr.is_Symbol:
        return name(expr.name)
    if expr in (sp.pi, sp.E):
        return PI if expr is sp.pi else call("exp", ONE)
    if isinstance(expr, sp.Integral):
        return call("integral", *map(to_tree, integral_parts(expr)))
    op = next((op for op, kind in _OPERATORS.items() if isinstance(expr, kind)), type(expr).__name__)
    return call(op, *map(to_tree, expr.as_ordered_terms() if op == "+" else expr.args))


@lru_cache(maxsize=16384)
def to_sympy(tree: Tree) -> sp.Expr:
    """SymPy's simplified copy. Raises ``ArithmeticError`` where SymPy finds no real value, or a huge one."""
    if tree.op == "number":
        return sp.Rational(tree.value.numerator, tree.value.denominator)
    if not tree.args:
        return sp.pi if tree is PI else sp.Symbol(tree.value)
    args = [to_sympy(arg) for arg in tree.args]
    if tree.op == "integral":
        return sp.S.Zero if args[2] == args[3] else sp.Integral(args[0], tuple(args[1:]))
    return build(_OPERATORS.get(tree.op) or FUNCTIONS.get(tree.op) or sp.Function(tree.op), *args)


def shown(tree: Tree) -> sp.Expr:
    """A copy for display, which is left unevaluated where it has no value."""
    try:
        return to_sympy(tree)
    except ArithmeticError:
        args = [shown(arg) for arg in tree.args]
        if tree.op == "integral":
            return sp.Integral(args[0], tuple(args[1:]))
        return (_OPERATORS.get(tree.op) or FUNCTIONS.get(tree.op) or sp.Function(tree.op))(
            *args, evaluate=False
        )


def rational(end: Fraction | float) -> sp.Expr:
    """An end of an interval as a SymPy number."""
    return sp.Rational(end.numerator, end.denominator) if isinstance(end, Fraction) else sp.S(end)


def tidied(tree: Tree) -> Tree:
    """A shorter tree, which SymPy takes to be equal. Only the checker can say that it is."""
    try:
        return to_tree(to_sympy(tree))
    except ArithmeticError:
        return tree
