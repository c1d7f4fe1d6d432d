"""Rigorous orders of growth: a formula in n, enclosed by two multiples of one monomial for all n >= start.

This is interval arithmetic over the monomials n^a (log n)^b (log log n)^c. A sum takes the largest monomial
of its terms, and the ratio of each other one to it lies between 0 and its value at the start.
"""

from dataclasses import dataclass
from functools import cmp_to_key, reduce

import sympy as sp
from flint import arb

from kernelcheck.checker.intervals import precision
from kernelcheck.kernels.kernel import n
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import constant_sign
from kernelcheck.theory.asymptotics.leading_terms import limit

#: a, b and c.
Powers = tuple[sp.Expr, ...]
_N, _LOG, _LOGLOG = (tuple(sp.Integer(i == k) for i in range(3)) for k in range(3))
BOUNDED: Powers = (sp.S.Zero,) * 3


class _NoEnclosureError(ArithmeticError):
    """The formula is beyond this arithmetic, or the start is too early."""


@dataclass(frozen=True)
class OrderEnclosure:
    """The formula lies between ``low`` and ``high`` times the monomial. Both ends are exact."""

    low: arb
    high: arb
    powers: Powers


def monomial(powers: Powers, size: sp.Expr = n) -> sp.Expr:
    return size ** powers[0] * sp.log(size) ** powers[1] * sp.log(sp.log(size)) ** powers[2]


def enclose(expr: sp.Expr, start: int) -> OrderEnclosure | None:
    """An enclosure for all n >= ``start``, which must be at least 16, so that log log n > 1.

    >>> found = enclose(3 * sp.sqrt(n) + sp.log(n), 100)
    >>> float(found.low), round(float(found.high), 2), monomial(found.powers)
    (3.0, 3.46, sqrt(n))
    """
    try:
        with precision(96):
            return _Arithmetic(start).of(expr)
    except ArithmeticError:
        return None


def compare_powers(a: Powers, b: Powers) -> int:
    """1 if the first monomial outgrows the second, -1 if the second does, and 0 if they are one."""
    for x, y in zip(a, b, strict=True):
        if (sign := constant_sign(sp.expand(x - y))) is None:
            raise _NoEnclosureError
        if sign:
            return sign
    return 0


def _hull(powers: Powers, *values: arb) -> OrderEnclosure:
    if not all(value.is_finite() for value in values):
        raise _NoEnclosureError
    return OrderEnclosure(min(x.lower() for x in values), max(x.upper() for x in values), powers)


def _product(a: OrderEnclosure, b: OrderEnclosure) -> OrderEnclosure:
    powers = tuple(x + y for x, y in zip(a.powers, b.powers, strict=True))
    return _hull(powers, *(x * y for x in (a.low, a.high) for y in (b.low, b.high)))


def _power(base: OrderEnclosure, exponent: sp.Expr) -> OrderEnclosure:
    powers, value = tuple(exponent * x for x in base.powers), value_at(exponent, bits=80)
    if not (base.low > 0 or (base.low == 0 and value > 0)):
        raise _NoEnclosureError
    return _hull(powers, *(end**value if end > 0 else end for end in (base.low, base.high)))


class _Arithmetic:
    def __init__(self, start: int) -> None:
        self.start = (arb(start), arb(start).log(), arb(start).log().log())

    def of(self, expr: sp.Expr) -> OrderEnclosure:
        if expr == n:
            return _hull(_N, arb(1))
        if not expr.free_symbols:
            return _hull(BOUNDED, value_at(expr, bits=80))
        if expr.is_Add:
            return self.sum([self.of(term) for term in expr.args])
        if expr.is_Mul:
            return reduce(_product, map(self.of, expr.args))
        if isinstance(expr, sp.log):
            return self.log(self.of(expr.args[0]))
        if expr.is_Pow and not expr.exp.free_symbols:
            return _power(self.of(expr.base), expr.exp)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self.moving_power(*(expr.args if expr.is_Pow else (sp.E, *expr.args)))
        raise _NoEnclosureError

    def sum(self, terms: list[OrderEnclosure]) -> OrderEnclosure:
        top = max((term.powers for term in terms), key=cmp_to_key(compare_powers))
        terms = [self.over(term, top) for term in terms]
        return _hull(top, sum((x.low for x in terms), arb(0)), sum((x.high for x in terms), arb(0)))

    def over(self, term: OrderEnclosure, top: Powers) -> OrderEnclosure:
        """The same term as a multiple of a monomial that is at least as large."""
        if (side := compare_powers(term.powers, top)) == 0:
            return term
        a, b, c = (value_at(sp.expand(x - y), bits=80) for x, y in zip(term.powers, top, strict=True))
        _, log, loglog = self.start
        # The ratio falls where a + (b + c/log log n)/log n <= 0, and that is so from the start on.
        rate = b + c.nonnegative_part() / loglog
        if side > 0 or not (rate <= 0 or a + rate / log <= 0):
            raise _NoEnclosureError
        ratio = (a * log + b * loglog + c * loglog.log()).exp()
        return _hull(top, arb(0), term.low * ratio, term.high * ratio)

    def log(self, inner: OrderEnclosure) -> OrderEnclosure:
        a, b, c = inner.powers
        if not inner.low > 0 or c != 0:
            raise _NoEnclosureError
        growing = [_hull(size, value_at(k, bits=80)) for k, size in ((a, _LOG), (b, _LOGLOG)) if k != 0]
        return self.sum([_hull(BOUNDED, inner.low.log(), inner.high.log()), *growing])

    def moving_power(self, base: sp.Expr, exponent: sp.Expr) -> OrderEnclosure:
        """A fixed power times a bounded exponential. Leading terms suggest how to split; any split is sound."""
        logarithm = self.log(self.of(base))
        if base.has(n):
            fixed = limit(exponent, n, sp.oo, {}) or sp.S.Zero
            front, rest = _power(self.of(base), fixed), exponent - fixed
        else:
            fixed = limit(exponent / sp.log(n), n, sp.oo, {}) or sp.S.Zero
            front, rest = _power(self.of(n), fixed * sp.log(base)), exponent - fixed * sp.log(n)
        bounded = self.over(_product(self.of(sp.cancel(rest)), logarithm), BOUNDED)
        return _product(front, _hull(BOUNDED, bounded.low.exp(), bounded.high.exp()))
