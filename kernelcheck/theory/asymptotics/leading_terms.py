"""The leading term of a formula, by expanding it from the leaves up in the scales of ``scales``.

Coefficients and exponents stay symbolic, and their values at one point settle which term is larger and which
cancel. So a leading term is a well-founded guess: the envelopes built on it go to the prover.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce

import sympy as sp

from kernelcheck.checker.intervals import precision
from kernelcheck.prover.symbolic.balls import ball_function, ball_of
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.prover.symbolic.known_functions import DEFINITIONS
from kernelcheck.theory.asymptotics.scales import (
    CONSTANT,
    LOGS,
    ONE,
    Scale,
    Term,
    Value,
    by_growth,
    collect,
    compare,
)

_LENGTHS = (2, 4, 7)
_X = sp.Dummy("x")


class _TooShortError(ArithmeticError):
    """Every term that was kept has cancelled."""


class _OutOfScaleError(ArithmeticError):
    """The formula oscillates, or grows in a way that the scales cannot express."""


@dataclass(frozen=True)
class _Series:
    """Terms, largest first, and the order of what is left out (None if nothing is)."""

    terms: tuple[Term, ...]
    error: Scale | None = None

    @property
    def size(self) -> Scale | None:
        return self.terms[0].scale if self.terms else self.error


def leading_term(expr: sp.Expr, variable: sp.Symbol, end: sp.Expr, point: Point) -> Term | None:
    """The leading term at ``end``, which is 0 or oo, in X = 1/variable or X = variable."""
    with precision(400):
        for length in _LENGTHS:
            try:
                series = _Expansion(variable, end, point, length).of(expr)
            except _TooShortError:
                continue
            except _OutOfScaleError:
                break
            if series.terms:
                return series.terms[0]
    return None


def limit(expr: sp.Expr, variable: sp.Symbol, end: sp.Expr, point: Point) -> sp.Expr | None:
    """The limit that the leading term suggests, if it is finite and not zero."""
    term = leading_term(expr, variable, end, point)
    with precision(400):
        return term.coefficient.expr if term and compare(term.scale, CONSTANT) == 0 else None


class _Expansion:
    def __init__(self, variable: sp.Symbol, end: sp.Expr, point: Point, length: int) -> None:
        self.variable, self.length = variable, length
        self.symbols, self.balls = tuple(point), [*map(ball_of, point.values())]
        self.known = {variable: _Series((Term(ONE, LOGS[0] ** (ONE if end == sp.oo else -ONE)),))}

    def of(self, expr: sp.Expr) -> _Series:
        if expr not in self.known:
            self.known[expr] = self._expand(expr)
        return self.known[expr]

    def _expand(self, expr: sp.Expr) -> _Series:
        if self.variable not in expr.free_symbols:
            return self.constant(self.value(expr))
        if type(expr) in DEFINITIONS:
            return self.of(DEFINITIONS[type(expr)](expr.args[0]))
        if isinstance(expr, sp.Integral):
            raise _OutOfScaleError
        args = [self.of(arg) for arg in expr.args]
        if expr.is_Add:
            return self.add(*args)
        if expr.is_Mul:
            return reduce(self.multiply, args)
        if expr.is_Pow and expr.exp.has(self.variable):
            return self.exp(self.multiply(args[1], self.log(args[0])))
        if expr.is_Pow:
            return self.power(args[0], self.value(expr.exp))
        if isinstance(expr, sp.tan):
            return self.multiply(self.smooth(sp.sin, *args), self.power(self.smooth(sp.cos, *args), -ONE))
        if isinstance(expr, sp.atan) and args[0].terms and compare(args[0].terms[0].scale, CONSTANT) > 0:
            quarter = self.constant(self.value(args[0].terms[0].coefficient.sign * sp.pi / 2))
            return self.add(quarter, self.smooth(lambda x: -sp.atan(x), self.power(args[0], -ONE)))
        if isinstance(expr, sp.exp | sp.log):
            return self.exp(*args) if isinstance(expr, sp.exp) else self.log(*args)
        return self.smooth(expr.func, *args)

    def value(self, expr: sp.Expr) -> Value:
        if expr.has(sp.zoo, sp.nan, sp.I):
            raise _OutOfScaleError
        ball = ball_function(expr, self.symbols)(*self.balls)
        if not ball.is_finite():
            raise _OutOfScaleError
        return Value(expr, ball)

    def constant(self, value: Value) -> _Series:
        return self.series([Term(value, CONSTANT)])

    def series(self, terms: Iterable[Term], errors: Iterable[Scale | None] = ()) -> _Series:
        error = max((e for e in errors if e), key=by_growth, default=None)
        kept = [term for term in collect(terms) if error is None or compare(term.scale, error) > 0]
        cut = kept[self.length].scale if len(kept) > self.length else error
        return _Series(tuple(kept[: self.length]), cut)

    def add(self, *parts: _Series) -> _Series:
        return self.series((term for part in parts for term in part.terms), (part.error for part in parts))

    def multiply(self, a: _Series, b: _Series) -> _Series:
        terms = (Term(x.coefficient * y.coefficient, x.scale * y.scale) for x in a.terms for y in b.terms)
        return self.series(terms, [u.error * v.size for u, v in ((a, b), (b, a)) if u.error and v.size])

    def taylor(self, coefficient: Callable[[int], sp.Expr], small: _Series) -> _Series:
        """The sum of coefficient(k) small^k."""
        parts, power = [self.constant(self.value(coefficient(0)))], small
        for k in range(1, self.length + 1 if small.size else 0):
            parts.append(self.multiply(self.constant(self.value(coefficient(k))), power))
            power = self.multiply(power, small)
        return self.add(*parts, _Series((), power.size))

    def factored(self, series: _Series) -> tuple[Term, _Series]:
        """Write a series as its leading term times 1 + small."""
        if not series.terms:
            raise _TooShortError
        first = series.terms[0]
        inverse = Term(Value(1 / first.coefficient.expr, 1 / first.coefficient.ball), first.scale**-ONE)
        return first, self.multiply(_Series(series.terms[1:], series.error), _Series((inverse,)))

    def power(self, base: _Series, power: Value) -> _Series:
        first, small = self.factored(base)
        coefficient = first.coefficient.expr**power.expr
        if power.expr.is_Rational and power.expr.q == 2 and coefficient.free_symbols:
            # The root of K^2 is K where K is positive.
            plain = sp.powdenest(sp.factor(first.coefficient.expr) ** power.expr, force=True)
            if self.value(plain).ball.overlaps(self.value(coefficient).ball):
                coefficient = plain
        front = _Series((Term(self.value(coefficient), first.scale**power),))
        binomial = self.taylor(lambda k: sp.Mul(*((power.expr - i) / (i + 1) for i in range(k))), small)
        return self.multiply(front, binomial)

    def log(self, series: _Series) -> _Series:
        first, small = self.factored(series)
        if first.scale.powers[-1].sign:
            raise _OutOfScaleError
        terms = [*first.scale.exponent, *map(Term, first.scale.powers, LOGS[1:])]
        start = sp.log(first.coefficient.expr)
        rest = self.taylor(lambda k: sp.Rational((-1) ** (k + 1), k) if k else start, small)
        return self.add(self.series(terms), rest)

    def parts(self, series: _Series) -> tuple[list[Term], sp.Expr, _Series]:
        """The terms that grow, the constant, and the terms that vanish."""
        if series.error and compare(series.error, CONSTANT) >= 0:
            raise _TooShortError
        large, level, small = (
            [term for term in series.terms if compare(term.scale, CONSTANT) == side] for side in (1, 0, -1)
        )
        return large, sp.Add(*(x.coefficient.expr for x in level)), _Series(tuple(small), series.error)

    def exp(self, series: _Series) -> _Series:
        if self.length == _LENGTHS[-1] and series.error and compare(series.error, LOGS[0]) > 0:
            # As in exp(exp(1/t)/(1 + t)): endless terms outgrow 1, and the first ones must stand for all.
            series = _Series(series.terms)
        large, level, small = self.parts(series)
        scale = Scale(exponent=tuple(term for term in large if compare(term.scale, LOGS[1]) > 0))
        for term in large[len(scale.exponent) :]:
            depth = next((k for k in (0, 1) if compare(term.scale, LOGS[k + 1]) == 0), None)
            if depth is None:
                raise _OutOfScaleError
            scale *= LOGS[depth] ** term.coefficient
        front = _Series((Term(self.value(sp.exp(level)), scale),))
        return self.multiply(front, self.taylor(lambda k: 1 / sp.factorial(k), small))

    def smooth(self, function: Callable[[sp.Expr], sp.Expr], series: _Series) -> _Series:
        """Taylor's expansion about the finite limit of the argument."""
        if series.terms and compare(series.terms[0].scale, CONSTANT) > 0:
            raise _OutOfScaleError
        _, level, small = self.parts(series)
        return self.taylor(lambda k: function(_X).diff(_X, k).subs(_X, level) / sp.factorial(k), small)
