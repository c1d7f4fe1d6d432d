"""Exact arithmetic on trees: enough to solve a linear inequality, and to compare two ends of a range."""

from fractions import Fraction
from functools import lru_cache
from itertools import product

from kernelcheck.checker.evaluation import value
from kernelcheck.checker.functions import fraction
from kernelcheck.checker.statements import text
from kernelcheck.checker.trees import ONE, ZERO, Tree, call, number
from kernelcheck.kernels.copies import sympy_copy

#: The coefficient of each product of factors that are neither numbers nor sums.
_Terms = dict[tuple[Tree, ...], Fraction]
_MAX_TERMS = 200


def collected(tree: Tree) -> Tree:
    """The tree with its products multiplied out and like terms added. It is equal wherever ``tree`` is real."""
    return _added(_terms(tree))


def solved_for(gap: Tree, variable: str) -> tuple[int, Tree] | None:
    """The sign of the slope of ``gap`` in the variable, and its zero. None unless the slope is a constant."""
    slope: _Terms = {}
    rest: _Terms = {}
    for factors, coefficient in _terms(gap).items():
        moving = [factor for factor in factors if factor.names]
        if not any(variable in factor.names for factor in moving):
            rest[factors] = -coefficient
        elif len(moving) == 1 and moving[0].op == "name":
            slope[tuple(factor for factor in factors if not factor.names)] = coefficient
        else:
            return None
    sign = sign_of(_added(slope))
    return (sign, collected(_added(rest) / _added(slope))) if sign else None


def sign_of(tree: Tree) -> int | None:
    """The sign of a constant, by rigorous arithmetic. None if it cannot tell, or if the tree has a variable.

    No precision shows that sqrt(8) - 2*sqrt(2) is 0. That is taken from SymPy, where the highest agrees.
    """
    constant = collected(tree)
    if constant.op == "number":
        return (constant.value > 0) - (constant.value < 0)
    if constant.names:
        return None
    ball = value(constant)
    if ball > 0 or ball < 0:
        return 1 if ball > 0 else -1
    return 0 if ball.is_finite() and sympy_copy(constant) == 0 else None


@lru_cache(maxsize=4096)
def _terms(tree: Tree) -> _Terms:
    if tree.op == "number":
        return {(): tree.value} if tree.value else {}
    if tree.op == "+":
        return _merged([term for arg in tree.args for term in _terms(arg).items()])
    if tree.op == "*":
        total: _Terms = {(): Fraction(1)}
        for terms in map(_terms, tree.args):
            if min(len(total), len(terms)) > 1 and len(total) * len(terms) > _MAX_TERMS:
                return {(tree,): Fraction(1)}
            pairs = product(total.items(), terms.items())
            total = _merged([(tuple(sorted(a + b, key=text)), x * y) for (a, x), (b, y) in pairs])
        return total
    whole = Tree(tree.op, tuple(map(collected, tree.args)), tree.value)
    exact = fraction(whole)
    return {(whole,): Fraction(1)} if exact is None else _terms(number(exact))


def _merged(terms: list[tuple[tuple[Tree, ...], Fraction]]) -> _Terms:
    total: _Terms = {}
    for factors, coefficient in terms:
        total[factors] = total.get(factors, 0) + coefficient
    return {factors: coefficient for factors, coefficient in total.items() if coefficient}


def _added(terms: _Terms) -> Tree:
    trees = []
    for factors in sorted(terms, key=lambda factors: (not factors, *map(text, factors))):
        trees.append(joined("*", [number(terms[factors])] * (terms[factors] != 1) + list(factors)))
    return joined("+", trees)


def joined(op: str, args: list[Tree]) -> Tree:
    """The sum or the product of any number of trees."""
    if not args:
        return ZERO if op == "+" else ONE
    return args[0] if len(args) == 1 else call(op, *args)
