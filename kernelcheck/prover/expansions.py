"""Each elementary function on a box, as a rational function of variables with known ranges."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

import sympy as sp
from flint import fmpz_poly

from kernelcheck.prover import intervals as iv
from kernelcheck.prover.algebra import Atom
from kernelcheck.prover.intervals import INF, Interval, point
from kernelcheck.prover.rational import NoProofError, Ratio, TooManyTermsError, variables
from kernelcheck.prover.signs import value_range
from kernelcheck.prover.symbolic.balls import value_at

if TYPE_CHECKING:
    from kernelcheck.prover.models import Model

_HALF = Fraction(1, 2)
_MAX_TAYLOR = 8


@dataclass(frozen=True)
class Expansion:
    """One method for each kind of atom. At ``order`` 0 an atom is a variable with the atom's range.

    At order k it is its Taylor polynomial of degree k - 1 about an end of its argument's range, plus a
    remainder. So a zero or a pole at that end appears as an exact factor, such as t in tan(pi t/(2 + 2t)).
    At order -1 a power is measured against the next higher whole power of its base, not the next lower.
    An exponential is also known to lie in ``within``.
    """

    model: "Model"
    order: int
    within: Interval = iv.POSITIVE

    def _taylor(self, y: Ratio, derivatives: Sequence[Interval], direction: int = 1) -> Ratio:
        """Taylor's formula at distance y >= 0 from the centre. The last derivative ranges over the box."""
        if len(derivatives) > _MAX_TAYLOR + 1:
            raise TooManyTermsError
        terms = [
            self.model.bound(d) * point(Fraction(direction**j, math.factorial(j)))
            for j, d in enumerate(derivatives)
        ]
        if any(term.low == -INF for term in terms):
            raise NoProofError("a Taylor coefficient has no lower bound")
        lower = sum((y**j * term.low for j, term in enumerate(terms)), self.model.one * 0)
        loose = [(j, term) for j, term in enumerate(terms) if term.low != term.high]
        if len(loose) == 1:
            (j, term), *_ = loose
            return lower + y**j * (self.model.variable(term) - term.low)
        if any(term.high == INF for _, term in loose):
            return lower + y ** loose[0][0] * self.model.variable(Interval(0, INF))
        gap = sum((y**j * (term.high - term.low) for j, term in loose), self.model.one * 0)
        return lower + gap * self.model.variable(iv.UNIT)

    def _outgrowing(self, x: Ratio, least: iv.End, rate: Interval) -> Ratio:
        """exp(rate x) as x^k times a variable, for x >= least > 0. Their quotient is least at x = k/rate."""
        k, c = self.order, _short(min(rate.low, 100))
        at = max(_short(min(least, 100)), k / c)
        return x**k * self.model.variable(
            self.model.bound(Interval((iv.exp_range(point(c * at)) * point(at**-k)).low, INF))
        )

    def exp(self, atom: Atom) -> Ratio:
        span = self.model.range_of(atom.args[0])
        if self.order < 1 or span == Interval() or self.within.bounded:
            return self.model.whole(atom, iv.exp_range(span).within(self.within))
        span = span.within(iv.log_range(self.within))
        side = -1 if span.high <= 0 or span.low == -INF else 1  # exp(x) = 1/exp(-x)
        span *= point(side)
        if span.low > 0 and span.high == INF:
            return self._outgrowing(self.model.apply(atom.args[0]) * side, span.low, point(1)) ** side
        span = _reaching(span, Fraction(0)) if span.high <= 1 else span
        if self.order == 1 and span.low == 0 < span.high <= Fraction(3, 2):
            # exp x = (1 + z)/(1 - z) with z = tanh(x/2), and y - y^3/3 <= tanh y <= y. This suits coth and csch.
            slope = self.model.bound(Interval(_short(_HALF - span.high**2 / 24), _HALF))
            z = self.model.apply(atom.args[0]) * side * self.model.variable(slope)
            return ((z + 1) / (-z + 1)) ** side
        centre = _short(min(span.low, 100))
        derivatives = [iv.exp_range(point(centre))] * self.order + [iv.exp_range(Interval(centre, span.high))]
        return self._taylor(self.model.apply(atom.args[0]) * side - centre, derivatives) ** side

    def log(self, atom: Atom) -> Ratio:
        span = self.model.range_of(atom.args[0]) & iv.POSITIVE
        if self.order < 1 or span == iv.POSITIVE or span.high <= 0:
            return self.model.whole(atom, iv.log_range(span))
        side = -1 if span.high <= 1 or span.low == 0 else 1  # log g = -log(1/g)
        span = span if side == 1 else span.reciprocal()
        centre = _short((_reaching(span, Fraction(1)) if span.high <= 2 else span).low)
        # With w = y/(1 + y), log(1 + y) is the sum of w^j/j, whose tail is below a geometric series.
        y = self.model.apply(atom.args[0]) ** side / centre - 1
        w, start = y / (y + 1), self.model.bound(iv.log_range(point(centre)))
        if self.order == 1 and centre == 1 and span.bounded:  # By the mean value theorem, which is sparser.
            return y * self.model.variable(self.model.bound(Interval(1, span.high).reciprocal())) * side
        if not start.bounded:
            raise NoProofError("a logarithm has no bound")
        lower = sum((w**j / j for j in range(1, self.order + 1)), self.model.one * start.low)
        gap = w**self.order * y / (self.order + 1) + (start.high - start.low)
        return (lower + gap * self.model.variable(iv.UNIT)) * side

    def pow(self, atom: Atom) -> Ratio:
        base, exponent = atom.args
        span, power = self.model.range_of(base) & iv.POSITIVE, self.model.range_of(exponent)
        if span.high <= 0:
            raise NoProofError("the base of a power is not positive")
        x, outside = self.model.apply(exponent), self.model.one
        b = (
            self._with_one_constant(base)
            if self.model.level and exponent.constant is None
            else self.model.apply(base)
        )
        if (
            self.order >= 1
            and self.within == iv.POSITIVE
            and exponent.constant is not None
            and (lead := self._leading(b, exponent.constant))
        ):
            b, outside = b / lead[0], lead[1]
            span = value_range(b, self.model.ranges) & iv.POSITIVE
        flip = -1 if span.high <= 1 or (span.low == 0 and span.high != INF) else 1
        b, span = b**flip, span if flip == 1 else span.reciprocal()
        side = -1 if (power * point(flip)).high <= 0 else 1
        x, power = x * (flip * side), power * point(flip * side)
        if power.low == -INF:
            return outside * self.model.whole(atom, iv.power_range(span, power))
        # The atom is (b^k b^r)^side. The whole part k of the exponent stays exact.
        whole = math.ceil(power.high) if self.order < 0 and power.bounded else math.floor(power.low)
        k = max(min(whole, 12 if len(b.num) * len(b.den) <= 2 else 4), -12)
        r, power = x - k, power + point(-k)
        if self.order < 1 or span.low == 0 or self.within != iv.POSITIVE:
            known = (self.within if side == 1 else self.within.reciprocal()) * iv.power_range(span, point(-k))
            rest = iv.power_range(span, power).within(known)
            if self.model.level == 0:
                meaning = atom.meaning**side / self.model.algebra.to_expr(base) ** (flip * k)
                return (b**k * self.model.whole(meaning, rest)) ** side
            return (
                outside * b ** (k * side) * self.model.whole(atom, rest if side == 1 else rest.reciprocal())
            )
        if power.high == INF and power.low > 0 and (rate := iv.log_range(span)).low > 0:
            return outside * (b**k * self._outgrowing(r, power.low, rate)) ** side
        centre = Fraction(1) if power.high == INF and span.low >= 1 else _short(span.low)
        y, reach = b / centre - 1, Interval(1, span.high / centre if span.high != INF else INF)
        terms = (
            self.order
            if reach.bounded and power.bounded
            else min(self.order, math.floor(max(power.low, 0)) + 1)
        )
        # The binomial series of (1 + y)^r, with Lagrange's remainder.
        total, term = self.model.one * 0, self.model.one
        for j in range(terms):
            total, term = total + term, term * (r - j) * y / (j + 1)
        remainder = self.model.variable(self.model.bound(iv.power_range(reach, power + point(-terms))))
        scale = self.model.variable(self.model.bound(iv.power_range(point(centre), power)))
        return outside * (b**k * scale * (total + term * remainder)) ** side

    def _with_one_constant(self, value: Ratio) -> Ratio:
        """The model of ``value``, with a factor such as (e^2 - 1)/(e^2 + 1) as a single narrow variable."""
        atoms, constant = self.model.algebra.atoms, value * 0 + 1
        for poly, side in ((value.num, 1), (value.den, -1)):
            for factor, power in poly.factor()[1]:
                if not any(atoms[i].expr.free_symbols for i in variables(factor)):
                    constant *= Ratio(factor) ** (side * int(power))
        if constant.constant is not None:
            return self.model.apply(value)
        span = iv.around(value_at(self.model.algebra.to_expr(constant), bits=60))
        return self.model.apply(value / constant) * self.model.variable(self.model.bound(span))

    def _leading(self, base: Ratio, power: Fraction) -> tuple[Ratio, Ratio] | None:
        """A power of one positive variable that the base behaves like at 0 or infinity, and its ``power``."""
        for index in base.variables:
            span = self.model.ranges[index]
            if span.positive and (span.low == 0) != (span.high == INF):
                num, den = (p if span.high == INF else p.term_content() for p in (base.num, base.den))
                degree, x = (
                    int(num.degrees()[index] - den.degrees()[index]),
                    Ratio(self.model.ring.gen(index)),
                )
                if degree and (degree * power).denominator == 1:
                    return x**degree, x ** int(degree * power)
        return None

    def high(self, atom: Atom) -> Ratio:
        span = self.model.range_of(atom.args[0])
        if span.positive:
            return self.pow(atom)
        if span.low >= 0:
            return self.model.whole(
                atom, iv.hull([*iv.power_range(span, point(atom.expr.exp.p)).ends, (Fraction(0), False)])
            )
        return self.model.whole(atom, Interval(0, INF) if atom.expr.exp % 2 == 0 else Interval())

    def _turns(self, atom: Atom) -> tuple[Ratio, Interval]:
        """Pi, and the range of the atom's angle in units of pi, which is exact for pi/(2 + 2t)."""
        pi = Ratio(self.model.algebra.ring.gen([a.expr for a in self.model.algebra.atoms].index(sp.pi)))
        return pi, self.model.range_of(atom.args[0] / pi)

    def sin(self, atom: Atom) -> Ratio:
        pi, span = self._turns(atom)
        phase = _HALF if atom.kind == "cos" else Fraction(0)
        if self.order < 1 or not span.bounded or span.high - span.low > 1:
            return self.model.whole(atom, iv.sin_pi_range(span + point(phase)))
        # Centre on a zero if an end is one or is near one, else on a peak.
        if span.high - span.low < _HALF / 2:
            span = _reaching(span, round(Fraction(span.low) + phase) - phase)
        centre = min(span.low, span.high, key=lambda end: ((end + phase) % 1 != 0, (2 * end) % 1 != 0))
        where = [point(centre)] * self.order + [span]
        derivatives = [iv.sin_pi_range(at + point(phase + j * _HALF)) for j, at in enumerate(where)]
        direction = 1 if centre == span.low else -1
        return self._taylor(
            self.model.apply((atom.args[0] - pi * centre) * direction), derivatives, direction
        )

    def tan(self, atom: Atom) -> Ratio:
        pi, span = self._turns(atom)
        if self.order >= 1 and span.bounded:
            # tan(x) is ±tan(h) or ∓1/tan(h), for h = |x - k pi/2| below a quarter turn.
            k = round(span.low + span.high)
            side = 1 if span.low >= k * _HALF else -1
            h = _reaching((span + point(-k * _HALF)) * point(side), Fraction(0))
            if h in Interval(0, _HALF, high_open=True):
                centre = h.high if h.low > 0 and h.high == Fraction(1, 4) else h.low
                direction = 1 if centre == h.low else -1
                polys = [fmpz_poly([0, 1])]
                for _ in range(self.order):
                    polys.append(polys[-1].derivative() * fmpz_poly([1, 0, 1]))
                where = [point(centre)] * self.order + [h]
                derivatives = [
                    _poly_range(p, iv.tan_pi_range(at)) for p, at in zip(polys, where, strict=True)
                ]
                if direction == 1 or derivatives[-1].bounded:
                    y = ((atom.args[0] - pi * (k * _HALF)) * side - pi * centre) * direction
                    value = self._taylor(self.model.apply(y), derivatives, direction) * side
                    return -(value**-1) if k % 2 else value
        return self.model.whole(atom, iv.tan_pi_range(span))

    def atan(self, atom: Atom) -> Ratio:
        span = self.model.range_of(atom.args[0])
        side = -1 if span.high <= 0 else 1
        size = span * point(side)
        if self.order < 1 or size.low < 0 or (size.low == 0 and size.high == INF):
            return self.model.whole(atom, iv.atan_range(span))
        far = size.low >= 1 or size.high == INF  # atan x = pi/2 - atan(1/x)
        x, size = (
            (self.model.apply(atom.args[0]) * side) ** (-1 if far else 1),
            size.reciprocal() if far else size,
        )
        derivatives, top = [iv.atan_range(point(size.low))], fmpz_poly([1])
        for j in range(1, self.order + 1):  # The j-th derivative is top/(1 + x^2)^j.
            at = size if j == self.order else point(size.low)
            derivatives.append(_poly_range(top, at) * _poly_range(fmpz_poly([1, 0, 1]) ** j, at).reciprocal())
            top = top.derivative() * fmpz_poly([1, 0, 1]) - top * fmpz_poly([0, 2 * j])
        value = self._taylor(x - size.low, derivatives)
        return (self.model.apply(self._turns(atom)[0]) / 2 - value if far else value) * side

    cos = sin


def _reaching(span: Interval, special: Fraction) -> Interval:
    """The span, stretched to a zero or pole that is near it against its width: expansions there are sparse."""
    gap = max(span.low - special, special - span.high)
    return iv.hull([*span.ends, (special, False)]) if 0 < gap <= 2 * (span.high - span.low) else span


def _short(end: iv.End) -> Fraction:
    """A fraction with few digits, at most ``end`` and of its sign."""
    end = Fraction(end)
    if end.denominator.bit_length() + end.numerator.bit_length() <= 24:
        return end
    unit = Fraction(2) ** (end.numerator.bit_length() - end.denominator.bit_length() - 40)
    return math.floor(end / unit) * unit


def _poly_range(poly: fmpz_poly, x: Interval) -> Interval:
    result = point(0)
    for coefficient in reversed(poly.coeffs()):
        result = result * x + point(int(coefficient))
    return result
