"""A formula as a sum of terms, each a coefficient times powers of pieces that depend on the main variable."""

from collections.abc import Iterable
from itertools import product
from math import prod

import sympy as sp

from kernelcheck.checker.trees import NoProofError

#: Pairs of a base and its exponent, in a fixed order.
Powers = tuple[tuple[sp.Expr, sp.Expr], ...]
_MAX_PRODUCTS = 150


def powers_of(factors: Iterable[sp.Expr]) -> Powers:
    """The factors, with the exponents of each base added up."""
    found: dict[sp.Expr, sp.Expr] = {}
    for factor in (f for item in factors for f in sp.Mul.make_args(item) if f != 1):
        base, power = factor.args if factor.is_Pow else (factor, sp.S.One)
        if isinstance(base, sp.exp) and power.is_Integer:
            base, power = sp.E, base.exp * power
        found[base] = found.get(base, 0) + power
    pairs = ((base, sp.expand_mul(power)) for base, power in found.items())
    return tuple(sorted(((b, e) for b, e in pairs if e != 0), key=sp.default_sort_key))


def raised(powers: Powers, sign: int = 1) -> list[sp.Expr]:
    return [base ** (sign * power) for base, power in powers]


def times(factors: Iterable[sp.Expr]) -> sp.Expr:
    """The product, with like powers joined and no number spread over a sum."""
    number, rest = sp.S.One, []
    for factor in (f for item in factors for f in sp.Mul.make_args(item)):
        if factor.is_Rational:
            number *= factor
        else:
            rest.append(factor)
    return sp.Mul(*[number] * (number != 1), *raised(powers_of(rest)), evaluate=False)


def with_common_factor(terms: list[sp.Expr]) -> sp.Expr:
    """The sum, with the factors that all terms share in front if that is much shorter."""
    plain, each = sp.Add(*terms, evaluate=False), [sp.Mul.make_args(term) for term in terms]
    shared = [factor for factor in each[0] if all(factor in factors for factors in each)]
    rest = [times(f for f in factors if f not in shared) for factors in each]
    short = sp.Mul(*shared, sp.Add(*rest, evaluate=False), evaluate=False)
    return short if sp.count_ops(short) + 6 < sp.count_ops(plain) else plain


def factored(coefficient: sp.Expr) -> sp.Expr:
    """Factor a rational function of whatever pieces it has, and leave those pieces whole."""
    whole = {p for p in coefficient.atoms(sp.Pow) if not (p.exp.is_Integer and abs(p.exp) <= 12)}
    pieces = sorted(whole | coefficient.atoms(sp.Function, sp.Integral), key=sp.default_sort_key)
    if not coefficient.free_symbols or len(pieces) + len(coefficient.free_symbols) > 6:
        return coefficient
    names = {piece: sp.Dummy() for piece in pieces}
    back = {name: piece for piece, name in names.items()}
    return times(f.xreplace(back) for f in sp.Mul.make_args(sp.factor(coefficient.xreplace(names))))


def collected(expr: sp.Expr, main: sp.Symbol) -> dict[Powers, sp.Expr]:
    """The coefficient of each product of powers in the formula, multiplied out."""
    groups: dict[Powers, sp.Expr] = {}
    for factors in _products(expr, main):
        key = powers_of(f for f in factors if f.has(main))
        groups[key] = groups.get(key, 0) + sp.Mul(*(f for f in factors if not f.has(main)))
    return {key: c for key, c in ((key, factored(c)) for key, c in groups.items()) if c != 0}


def _products(expr: sp.Expr, main: sp.Symbol) -> list[tuple[sp.Expr, ...]]:
    if not expr.has(main):
        return [(expr,)]
    if expr.is_Add:
        return [factors for term in expr.args for factors in _products(term, main)]
    is_spread = expr.is_Pow and expr.base.is_Add and expr.exp in (2, 3)
    if expr.is_Pow and expr.exp.is_Integer and not is_spread:
        content, base = expr.base.primitive()
        return [(content**expr.exp, base**expr.exp)]
    if not (expr.is_Mul or is_spread):
        return [(expr,)]
    parts = [_products(f, main) for f in ([expr.base] * int(expr.exp) if is_spread else expr.args)]
    if prod(map(len, parts)) > _MAX_PRODUCTS:
        raise NoProofError("the formula has too many terms")
    return [sum(choice, ()) for choice in product(*parts)]
