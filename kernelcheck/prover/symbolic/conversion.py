"""From the checker's trees to SymPy and back. SymPy's copy serves the search and the display."""

from fractions import Fraction
from functools import lru_cache

import sympy as sp

from kernelcheck.checker.trees import PI, Tree
from kernelcheck.prover.symbolic.balls import OPERATORS
from kernelcheck.prover.symbolic.balls import to_tree as to_tree
from kernelcheck.prover.symbolic.expressions import UndefinedError, build
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS


@lru_cache(maxsize=16384)
def to_sympy(tree: Tree) -> sp.Expr:
    """SymPy's simplified copy. Raises ``ArithmeticError`` where SymPy finds no real value, or a huge one."""
    if tree.op == "number":
        return sp.Rational(tree.value.numerator, tree.value.denominator)
    if not tree.args and tree.value is None and tree is not PI:
        raise UndefinedError(tree.op)  # Such as the imaginary unit, from a step that SymPy suggested.
    if not tree.args:
        return sp.pi if tree is PI else sp.Symbol(tree.value)
    args = [to_sympy(arg) for arg in tree.args]
    if tree.op == "integral":
        return sp.S.Zero if args[2] == args[3] else sp.Integral(args[0], tuple(args[1:]))
    return build(_function(tree.op), *args)


def _function(op: str) -> type:
    return OPERATORS.get(op) or FUNCTIONS.get(op) or sp.Function(op)


def shown(tree: Tree) -> sp.Expr:
    """A copy for display, which is left unevaluated where it has no value."""
    try:
        return to_sympy(tree)
    except ArithmeticError:
        args = [shown(arg) for arg in tree.args]
        if tree.op == "integral":
            return sp.Integral(args[0], tuple(args[1:]))
        return _function(tree.op)(*args, evaluate=False)


def rational(end: Fraction | float) -> sp.Expr:
    """An end of an interval as a SymPy number."""
    return sp.Rational(end.numerator, end.denominator) if isinstance(end, Fraction) else sp.S(end)


def tidied(tree: Tree) -> Tree:
    """A shorter tree, which SymPy takes to be equal. Only the checker can say that it is."""
    try:
        return to_tree(to_sympy(tree))
    except ArithmeticError:
        return tree
