"""Each atom, on one box, as a rational function of variables with known ranges.

At every point of the box some values of those variables, within their ranges, give the atom's true value. So a
sign that holds for all such values holds for the formula. The ``level`` says how much is kept:

- 0: only whether an atom lies beyond -1, 0 or 1. A proof at this level can be checked by hand.
- 1: the atom's range on the box.
- k + 1: its Taylor polynomial of degree k - 1 about an end of the box, with a bounded remainder.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from fractions import Fraction
from functools import cached_property

import sympy as sp
from flint import fmpz_poly

from kernelcheck.proving import intervals as iv
from kernelcheck.proving.algebra import Algebra, Atom, algebra_of
from kernelcheck.proving.balls import value_at
from kernelcheck.proving.expressions import fresh_symbol, integral_parts, substitute
from kernelcheck.proving.intervals import INF, Interval, point
from kernelcheck.proving.rational import (
    MAX_TERMS,
    NoProofError,
    Poly,
    Ratio,
    homogeneous,
    ring,
    sign,
    value_range,
    variables,
)

MAX_LEVEL = 7
_HALF = Fraction(1, 2)
Box = Mapping[sp.Symbol, Interval]


class Model:
    """The atoms of one formula on one box.

    ``bounds`` lists every enclosure that was used. With ``claimed``, each must lie inside its claim, which is
    then used in its place.
    """

    def __init__(
        self, algebra: Algebra, box: Box, level: int, claimed: Sequence[Interval] | None = None
    ) -> None:
        self.algebra, self.box, self.level, self.order = algebra, box, level, level - 1
        self.ring = ring(4 * algebra.ring.nvars() if level > 1 else 2 * algebra.ring.nvars())
        self.ranges: dict[int, Interval] = {}
        #: What each ring variable is, where it is a whole atom and not a remainder.
        self.meanings: dict[int, sp.Expr] = {}
        self.bounds: list[Interval] = []
        self._claimed: Iterator[Interval] | None = None if claimed is None else iter(claimed)
        self._models: dict[int, Ratio] = {}
        self._one = Ratio(self.ring.constant(1))

    def sign(self, poly: Poly, max_terms: int = MAX_TERMS) -> tuple[int, bool]:
        """Return s with s * poly >= 0 on the box, and whether poly has no zero there."""
        result, used = 1, variables(poly)
        poly = poly.project_to_context(self.ring)
        for index in used:
            model, degree = self.model(index), int(poly.degrees()[index])
            if model != Ratio(self.ring.gen(index)) and degree > 0:
                poly = homogeneous(poly, index, model.num, model.den, degree)
                result *= sign(model.den, self.ranges)[0] if degree % 2 else 1
                if len(poly) > max_terms:
                    raise NoProofError("a polynomial is too large")
        side, never_zero = sign(poly, self.ranges, max_terms)
        return result * side, never_zero

    def apply(self, value: Ratio) -> Ratio:
        """A function of the atoms, as a function of the model's variables."""
        result = Ratio(value.num.project_to_context(self.ring), value.den.project_to_context(self.ring))
        for index in value.variables:
            result = result.replaced(index, self.model(index))
        return result

    def range_of(self, value: Ratio) -> Interval:
        """Enclose a function of the atoms on the box."""
        if self.level == 0:
            return self._plain.range_of(value)
        own = value_range(self.apply(value), self.ranges)
        return own & self._plain.range_of(value) if self.level > 1 else own

    @cached_property
    def _plain(self) -> "Model":
        return Model(self.algebra, self.box, 1)

    def model(self, index: int) -> Ratio:
        if index not in self._models:
            atom = self.algebra.atoms[index]
            if atom.kind == "variable":
                span = self.box[atom.expr]
                root = point(Fraction(1, atom.root))
                self.ranges[index] = span if atom.root == 1 else self._bound(iv.power_range(span, root))
                self.meanings[index] = atom.expr ** sp.Rational(1, atom.root)
                self._models[index] = Ratio(self.ring.gen(index))
            elif not atom.expr.free_symbols:
                self._models[index] = self._whole(atom, iv.around(value_at(_meaning(atom), bits=60)))
            else:
                self._models[index] = _MODELS[atom.kind](self, atom)
        return self._models[index]

    def _bound(self, enclosure: Interval) -> Interval:
        if self._claimed is not None:
            claim = next(self._claimed, None)
            if claim is None or enclosure not in claim:
                raise NoProofError(f"an atom ranges over {enclosure}, not within the stated {claim}")
            enclosure = claim
        self.bounds.append(enclosure)
        return enclosure

    def _variable(self, span: Interval, meaning: sp.Expr | None = None) -> Ratio:
        if span.low == span.high:
            return self._one * span.low
        index = max([self.algebra.ring.nvars() - 1, *self.ranges]) + 1
        if index >= self.ring.nvars():
            raise NoProofError("the formula has too many transcendental pieces")
        self.ranges[index] = span
        if meaning is not None:
            self.meanings[index] = meaning
        return Ratio(self.ring.gen(index))

    def _whole(self, atom: Atom | sp.Expr, span: Interval) -> Ratio:
        """A variable for a whole atom."""
        meaning = _meaning(atom) if isinstance(atom, Atom) else atom
        return self._variable(self._bound(_coarse(span) if self.level == 0 else span), meaning)

    def _taylor(self, y: Ratio, derivatives: Sequence[Interval], direction: int = 1) -> Ratio:
        """Taylor's formula at distance y >= 0 from the centre. The last derivative ranges over the box."""
        terms = [
            self._bound(d) * point(Fraction(direction**j, math.factorial(j)))
            for j, d in enumerate(derivatives)
        ]
        if any(term.low == -INF for term in terms):
            raise NoProofError("a Taylor coefficient has no lower bound")
        lower = sum((y**j * term.low for j, term in enumerate(terms)), self._one * 0)
        loose = [(j, term) for j, term in enumerate(terms) if term.low != term.high]
        if any(term.high == INF for _, term in loose):
            return lower + y ** loose[0][0] * self._variable(Interval(0, INF))
        gap = sum((y**j * (term.high - term.low) for j, term in loose), self._one * 0)
        return lower + gap * self._variable(iv.UNIT)

    def _exp(self, atom: Atom) -> Ratio:
        span = self.range_of(atom.args[0])
        if self.order < 1 or span == Interval():
            return self._whole(atom, iv.exp_range(span))
        side = -1 if span.high <= 0 or span.low == -INF else 1  # exp(x) = 1/exp(-x)
        span *= point(side)
        centre = _short(min(span.low, 100))
        derivatives = [iv.exp_range(point(centre))] * self.order + [iv.exp_range(Interval(centre, span.high))]
        return self._taylor(self.apply(atom.args[0]) * side - centre, derivatives) ** side

    def _log(self, atom: Atom) -> Ratio:
        span = self.range_of(atom.args[0]) & iv.POSITIVE
        if self.order < 1 or span == iv.POSITIVE or span.high <= 0:
            return self._whole(atom, iv.log_range(span))
        side = -1 if span.high <= 1 or span.low == 0 else 1  # log g = -log(1/g)
        centre = _short((span if side == 1 else span.reciprocal()).low)
        # With w = y/(1 + y), log(1 + y) is the sum of w^j/j, whose tail is below a geometric series.
        y = self.apply(atom.args[0]) ** side / centre - 1
        w, start = y / (y + 1), self._bound(iv.log_range(point(centre)))
        if not start.bounded:
            raise NoProofError("a logarithm has no bound")
        lower = sum((w**j / j for j in range(1, self.order + 1)), self._one * start.low)
        gap = w**self.order * y / (self.order + 1) + (start.high - start.low)
        return (lower + gap * self._variable(iv.UNIT)) * side

    def _pow(self, atom: Atom) -> Ratio:
        base, exponent = atom.args
        span, power = self.range_of(base) & iv.POSITIVE, self.range_of(exponent)
        if span.high <= 0:
            raise NoProofError("the base of a power is not positive")
        b, x, outside = self.apply(base), self.apply(exponent), self._one
        if (
            self.order >= 1
            and exponent.constant is not None
            and (lead := self._leading(b, exponent.constant))
        ):
            b, outside = b / lead[0], lead[1]
            span = value_range(b, self.ranges) & iv.POSITIVE
        flip = -1 if span.high <= 1 or (span.low == 0 and span.high != INF) else 1
        b, span = b**flip, span if flip == 1 else span.reciprocal()
        side = -1 if (power * point(flip)).high <= 0 else 1
        x, power = x * (flip * side), power * point(flip * side)
        if power.low == -INF:
            return outside * self._whole(atom, iv.power_range(span, power))
        # The atom is (b^k b^r)^side. The whole part k of the exponent stays exact.
        k = max(min(math.floor(power.low), 12 if len(b.num) * len(b.den) <= 2 else 4), -12)
        r, power = x - k, power + point(-k)
        if self.order < 1 or span.low == 0:
            rest = (
                _meaning(atom) ** side / self.algebra.to_expr(base) ** (flip * k) if self.level == 0 else atom
            )
            return outside * (b**k * self._whole(rest, iv.power_range(span, power))) ** side
        centre = Fraction(1) if power.high == INF and span.low >= 1 else _short(span.low)
        y, reach = b / centre - 1, Interval(1, span.high / centre if span.high != INF else INF)
        terms = (
            self.order
            if reach.bounded and power.bounded
            else min(self.order, math.floor(max(power.low, 0)) + 1)
        )
        # The binomial series of (1 + y)^r, with Lagrange's remainder.
        total, term = self._one * 0, self._one
        for j in range(terms):
            total, term = total + term, term * (r - j) * y / (j + 1)
        remainder = self._variable(self._bound(iv.power_range(reach, power + point(-terms))))
        scale = self._variable(self._bound(iv.power_range(point(centre), power)))
        return outside * (b**k * scale * (total + term * remainder)) ** side

    def _leading(self, base: Ratio, power: Fraction) -> tuple[Ratio, Ratio] | None:
        """A power of one positive variable that the base behaves like at 0 or infinity, and its ``power``."""
        for index in base.variables:
            span = self.ranges[index]
            if span.positive and (span.low == 0) != (span.high == INF):
                num, den = (p if span.high == INF else p.term_content() for p in (base.num, base.den))
                degree, x = int(num.degrees()[index] - den.degrees()[index]), Ratio(self.ring.gen(index))
                if degree and (degree * power).denominator == 1:
                    return x**degree, x ** int(degree * power)
        return None

    def _high(self, atom: Atom) -> Ratio:
        span = self.range_of(atom.args[0])
        if span.positive:
            return self._pow(atom)
        if span.low >= 0:
            return self._whole(
                atom, iv.hull([*iv.power_range(span, point(atom.expr.exp.p)).ends, (Fraction(0), False)])
            )
        return self._whole(atom, Interval(0, INF) if atom.expr.exp % 2 == 0 else Interval())

    def _turns(self, atom: Atom) -> tuple[Ratio, Interval]:
        """Pi, and the range of the atom's angle in units of pi, which is exact for pi/(2 + 2t)."""
        pi = Ratio(self.algebra.ring.gen([a.expr for a in self.algebra.atoms].index(sp.pi)))
        return pi, self.range_of(atom.args[0] / pi)

    def _sin(self, atom: Atom) -> Ratio:
        pi, span = self._turns(atom)
        phase = _HALF if atom.kind == "cos" else Fraction(0)
        if self.order < 1 or not span.bounded or span.high - span.low > 1:
            return self._whole(atom, iv.sin_pi_range(span + point(phase)))
        # Centre on a zero if an end is one, else on a peak.
        centre = min(span.low, span.high, key=lambda end: ((end + phase) % 1 != 0, (2 * end) % 1 != 0))
        where = [point(centre)] * self.order + [span]
        derivatives = [iv.sin_pi_range(at + point(phase + j * _HALF)) for j, at in enumerate(where)]
        direction = 1 if centre == span.low else -1
        return self._taylor(self.apply((atom.args[0] - pi * centre) * direction), derivatives, direction)

    def _tan(self, atom: Atom) -> Ratio:
        pi, span = self._turns(atom)
        if self.order >= 1 and span.bounded:
            # tan(x) is ±tan(h) or ∓1/tan(h), for h = |x - k pi/2| below a quarter turn.
            k = round(span.low + span.high)
            side = 1 if span.low >= k * _HALF else -1
            h = (span + point(-k * _HALF)) * point(side)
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
                    value = self._taylor(self.apply(y), derivatives, direction) * side
                    return -(value**-1) if k % 2 else value
        return self._whole(atom, iv.tan_pi_range(span))

    def _atan(self, atom: Atom) -> Ratio:
        span = self.range_of(atom.args[0])
        side = -1 if span.high <= 0 else 1
        size = span * point(side)
        if self.order < 1 or size.low < 0 or (size.low == 0 and size.high == INF):
            return self._whole(atom, iv.atan_range(span))
        far = size.low >= 1 or size.high == INF  # atan x = pi/2 - atan(1/x)
        x, size = (self.apply(atom.args[0]) * side) ** (-1 if far else 1), size.reciprocal() if far else size
        derivatives, top = [iv.atan_range(point(size.low))], fmpz_poly([1])
        for j in range(1, self.order + 1):  # The j-th derivative is top/(1 + x^2)^j.
            at = size if j == self.order else point(size.low)
            derivatives.append(_poly_range(top, at) * _poly_range(fmpz_poly([1, 0, 1]) ** j, at).reciprocal())
            top = top.derivative() * fmpz_poly([1, 0, 1]) - top * fmpz_poly([0, 2 * j])
        value = self._taylor(x - size.low, derivatives)
        return (self.apply(self._turns(atom)[0]) / 2 - value if far else value) * side

    def _integral(self, atom: Atom) -> Ratio:
        """By the mean value theorem: the length of the path times a value of the integrand."""
        integrand, variable, low, high = integral_parts(atom.expr)
        x = fresh_symbol("x", atom.expr, *self.box)
        path = iv.hull([*enclose(low, self.box).ends, *enclose(high, self.box).ends])
        mean = enclose(substitute(integrand, {variable: x}), {**self.box, x: path})
        length = algebra_of(high - low, self.algebra.symbols)
        if self.order < 1 or length.atoms != self.algebra.atoms[: len(self.box)]:
            return self._whole(atom, enclose(high - low, self.box) * mean)
        return self.apply(length.ratio) * self._variable(self._bound(mean))


_MODELS: dict[str, Callable[[Model, Atom], Ratio]] = {
    "exp": Model._exp,
    "log": Model._log,
    "pow": Model._pow,
    "high": Model._high,
    "sin": Model._sin,
    "cos": Model._sin,
    "tan": Model._tan,
    "atan": Model._atan,
    "integral": Model._integral,
}


def enclose(expr: sp.Expr, box: Box, level: int = 1) -> Interval:
    """An interval that holds every value of ``expr`` on the box, where its guards hold."""
    algebra = algebra_of(expr, tuple(box))
    return Model(algebra, box, level).range_of(algebra.ratio)


def _meaning(atom: Atom) -> sp.Expr:
    return atom.expr if atom.root == 1 else sp.Pow(atom.expr, sp.Rational(1, atom.root))


def _short(end: iv.End) -> Fraction:
    """A fraction with few digits, at most ``end`` and of its sign."""
    end = Fraction(end)
    if end.denominator.bit_length() + end.numerator.bit_length() <= 24:
        return end
    unit = Fraction(2) ** (end.numerator.bit_length() - end.denominator.bit_length() - 40)
    return math.floor(end / unit) * unit


def _coarse(span: Interval) -> Interval:
    low = max(mark for mark in (-INF, -1, 0, 1) if mark <= span.low)
    high = min(mark for mark in (-1, 0, 1, INF) if mark >= span.high)
    return Interval(low, high, span.low_open or low < span.low, span.high_open or high > span.high)


def _poly_range(poly: fmpz_poly, x: Interval) -> Interval:
    result = point(0)
    for coefficient in reversed(poly.coeffs()):
        result = result * x + point(int(coefficient))
    return result
