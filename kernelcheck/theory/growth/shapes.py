"""How psi' grows at each end, and for which parameter values it grows that way."""

from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import t
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.support.errors import InputError
from kernelcheck.theory.asymptotics.leading_terms import leading_term
from kernelcheck.theory.asymptotics.scales import Term
from kernelcheck.theory.growth.derivation import eq, ge, gt
from kernelcheck.theory.growth.scope import Scope, neat


@dataclass(frozen=True)
class Shape:
    """coefficient X^power (log X)^log_power exp(``exponent`` + smaller terms), where X is t or 1/t."""

    coefficient: sp.Expr
    power: sp.Expr
    log_power: sp.Expr
    exponent: "Shape | None" = None

    @staticmethod
    def of(term: Term) -> "Shape":
        powers = [neat(p.expr) if p.sign else sp.S.Zero for p in term.scale.powers[:2]]
        inner = Shape.of(term.scale.exponent[0]) if term.scale.exponent else None
        return Shape(neat(term.coefficient.expr), powers[0], powers[1], inner)

    @property
    def is_power(self) -> bool:
        return self.exponent is None and self.log_power == 0

    @property
    def levels(self) -> tuple["Shape", ...]:
        """This shape, its exponent, and that one's exponent."""
        return (self, *(self.exponent.levels if self.exponent else ()))


@dataclass(frozen=True)
class EndShape:
    """The shape of |psi'| at one end throughout ``scope``. ``rest`` are the cases left out."""

    shape: Shape
    scope: Scope
    rest: tuple[Scope, ...]


@lru_cache(maxsize=256)
def shape_at(scope: Scope, end: sp.Expr) -> EndShape | None:
    """The leading term at an ordinary point, on the part of the scope where samples show no other."""
    slope = scope.derivatives[0] * (1 if end == sp.oo else -1)

    def shape_for(point: Point) -> Shape | None:
        term = leading_term(slope, t, end, point)
        return Shape.of(term) if term and term.coefficient.sign > 0 else None

    if (shape := shape_for(scope.samples[0])) is None:
        return None
    rest: list[Scope] = []
    try:
        for inside, outside in _vanishing_ends(shape, scope):
            rest.append(scope.narrowed([outside]))
            scope = scope.narrowed([inside])
        for point in scope.samples[1:]:
            if not scope.domain.admits(point) or _agree(shape, other := shape_for(point), point):
                continue
            if other is None or len(other.levels) != len(shape.levels):
                return None
            ours, theirs = shape.levels[-1].power, other.levels[-1].power
            rest.append(scope.narrowed([gt(theirs, ours)]))
            scope = scope.narrowed([ge(ours, theirs)])
    except InputError:  # The cases are not ranges.
        return None
    return EndShape(shape, scope, tuple(rest))


def _vanishing_ends(shape: Shape, scope: Scope) -> list[tuple[sp.Basic, sp.Basic]]:
    """The closed ends at which the leading term disappears: for each, the open end and the end itself."""
    found = []
    for span in scope.domain:
        for end, is_open, sign in ((span.low, span.low_open, 1), (span.high, span.high_open, -1)):
            if not is_open and any(_vanishes(s.coefficient, span.symbol, end) for s in shape.levels):
                found.append(((sp.Gt if sign > 0 else sp.Lt)(span.symbol, end), eq(span.symbol, end)))
    return found


def _vanishes(coefficient: sp.Expr, symbol: sp.Symbol, end: sp.Expr) -> bool:
    try:
        return bool(neat(substitute(coefficient, {symbol: end})) == 0)
    except ArithmeticError:
        return True


def _agree(shape: Shape, other: Shape | None, point: Point) -> bool:
    if other is None or len(shape.levels) != len(other.levels):
        return False
    last, other_last = shape.levels[-1], other.levels[-1]
    gaps = (last.power - other_last.power, last.log_power - other_last.log_power)
    return all(value_at(gap, point).contains(0) for gap in gaps)
