"""Exact rational functions, and their signs and ranges over a box by the signs of coefficients."""

import math
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from flint import fmpz_mpoly_ctx

from kernelcheck.proving.intervals import INF, End, Interval

Poly = Any  # flint.fmpz_mpoly
Ranges = Mapping[int, Interval]

MAX_TERMS = 400_000
MAX_DEGREE = 600


class NoProofError(Exception):
    """This step proves nothing here."""


def ring(size: int) -> Any:
    return fmpz_mpoly_ctx.get(("x", size), "lex")


class Ratio:
    """A quotient of integer polynomials in lowest terms.

    Wherever the formula that it came from is defined, its denominator is not zero: the denominator of a sum
    or product divides the product of denominators, and only a nonzero value is ever inverted.
    """

    __slots__ = ("den", "num")

    def __init__(self, num: Poly, den: Poly | None = None) -> None:
        if den is None:
            den = num.context().constant(1)
        elif den.is_zero():
            raise NoProofError("a division by zero")
        elif not den.is_one():
            common = num.gcd(den) * (1 if den.leading_coefficient() > 0 else -1)
            num, den = num / common, den / common
        self.num, self.den = num, den

    def _lift(self, other: "Ratio | End") -> "Ratio":
        if isinstance(other, Ratio):
            return other
        value, constant = Fraction(other), self.num.context().constant
        return Ratio(constant(value.numerator), constant(value.denominator))

    def __add__(self, other: "Ratio | End") -> "Ratio":
        other = self._lift(other)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return Ratio(_times(self.num, theirs) + _times(other.num, mine), _times(self.den, theirs))

    def __mul__(self, other: "Ratio | End") -> "Ratio":
        other = self._lift(other)
        return Ratio(_times(self.num, other.num), _times(self.den, other.den))

    def __neg__(self) -> "Ratio":
        return self * -1

    def __sub__(self, other: "Ratio | End") -> "Ratio":
        return self + -other

    def __truediv__(self, other: "Ratio | End") -> "Ratio":
        return self * self._lift(other) ** -1

    def __pow__(self, power: int) -> "Ratio":
        for poly in (self.num, self.den):
            dense = math.prod(abs(power) * int(d) + 1 for d in poly.degrees() if d > 0)
            too_many = min(dense, math.comb(len(poly) + abs(power), abs(power))) > MAX_TERMS
            if too_many or abs(power) * int(poly.total_degree()) > MAX_DEGREE:
                raise NoProofError("a polynomial is too large")
        num, den = (self.num, self.den) if power >= 0 else (self.den, self.num)
        return Ratio(num ** abs(power), den ** abs(power))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.num == other.num and self.den == other.den

    __hash__ = None  # type: ignore[assignment]

    @property
    def constant(self) -> Fraction | None:
        """The value, if it is a number."""
        if self.num.is_zero():
            return Fraction(0)
        if self.num.is_constant() and self.den.is_constant():
            return Fraction(int(self.num.leading_coefficient()), int(self.den.leading_coefficient()))
        return None

    @property
    def variables(self) -> list[int]:
        return sorted({*variables(self.num), *variables(self.den)})

    def replaced(self, index: int, value: "Ratio") -> "Ratio":
        """This function with ``value`` for one variable."""
        degree = max(self.num.degrees()[index], self.den.degrees()[index], 0)
        return Ratio(*(homogeneous(p, index, value.num, value.den, degree) for p in (self.num, self.den)))


def _times(a: Poly, b: Poly) -> Poly:
    if len(a) * len(b) > MAX_TERMS:
        degrees = zip(a.degrees(), b.degrees(), strict=True)
        if math.prod(int(i + j + 1) for i, j in degrees) > MAX_TERMS and len(a) * len(b) > 10 * MAX_TERMS:
            raise NoProofError("a polynomial is too large")
    return a * b


def variables(poly: Poly) -> list[int]:
    return [i for i, degree in enumerate(poly.degrees()) if degree > 0]


def coefficients(poly: Poly, index: int) -> list[Poly]:
    """The coefficients of one variable, from the constant upward."""
    result, x = [], poly.context().gen(index)
    while not poly.is_zero():
        poly, rest = divmod(poly, x)
        result.append(rest)
    return result


def homogeneous(poly: Poly, index: int, num: Poly, den: Poly, degree: int) -> Poly:
    """Return den^degree * poly(num/den), where ``degree`` is at least the variable's degree."""
    if degree > MAX_DEGREE:
        raise NoProofError("a polynomial is too large")
    parts = coefficients(poly, index)
    result, scale = poly * 0, den ** (degree + 1 - len(parts))
    for part in reversed(parts):
        result, scale = _times(result, num) + _times(part, scale), _times(scale, den)
    return result


def on_orthant(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> Poly:
    """Put low + u, high - u or (low + high u)/(1 + u) for each variable, clearing the positive denominator.

    The box becomes u >= 0. The top power of u stands for the upper end of a bounded range.
    """
    for index in sorted(degrees, key=lambda i: -degrees[i]):
        span, u = ranges[index], poly.context().gen(index)
        ends = [end for end in (span.low, span.high) if isinstance(end, Fraction)]
        if not ends:
            raise NoProofError("a variable has no finite end")
        scale = math.lcm(*(end.denominator for end in ends))
        first, last = int(ends[0] * scale), int(ends[-1] * scale)
        if span.bounded:
            poly = homogeneous(poly, index, first + last * u, scale * (1 + u), degrees[index])
        elif span.low != 0:
            num = first + scale * u * (1 if span.high == INF else -1)
            poly = homogeneous(poly, index, num, u * 0 + scale, degrees[index])
    return poly


def _never_zero(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> bool:
    """Whether a mapped polynomial whose coefficients have one sign keeps a term at every closed end."""
    if poly.is_zero() or not degrees:
        return not poly.is_zero()
    (index, degree), *others = degrees.items()
    span, u, faces = ranges[index], poly.context().gen(index), []
    if not (span.high_open if span.low == -INF else span.low_open):
        faces.append(poly % u)
    if span.bounded and not span.high_open:
        faces.append(poly // u**degree)
    return all(_never_zero(face, ranges, dict(others)) for face in faces or [poly])


def degrees_of(*polys: Poly) -> dict[int, int]:
    tops = map(max, zip(*(poly.degrees() for poly in polys), strict=True))
    return {index: int(degree) for index, degree in enumerate(tops) if degree > 0}


def sign(poly: Poly, ranges: Ranges, max_terms: int = MAX_TERMS) -> tuple[int, bool]:
    """Return s with s * poly >= 0 on the box, and whether poly has no zero there."""
    degrees = degrees_of(poly)
    bounded = math.prod(d + 1 for i, d in degrees.items() if ranges[i].bounded)
    shifted = math.prod(d + 1 for i, d in degrees.items() if not ranges[i].bounded)
    if bounded * min(shifted, len(poly)) > max_terms:
        raise NoProofError("a polynomial is too large")
    _reject_by_corners(poly, ranges, degrees)
    mapped = on_orthant(poly, ranges, degrees)
    terms = mapped.coeffs() or [0]
    if min(terms) < 0 < max(terms):
        raise NoProofError("the coefficients have both signs")
    return (-1 if terms[0] < 0 else 1), _never_zero(mapped, ranges, degrees)


def _reject_by_corners(poly: Poly, ranges: Ranges, degrees: Mapping[int, int]) -> None:
    """Fail early where the edges along the variable of highest degree already show both signs."""
    if len(poly) < 60 or len(degrees) < 3:
        return
    main, *others = sorted(degrees, key=lambda i: -degrees[i])
    edges, one = [poly], poly.context().constant(1)
    for index in others:
        ends = [end for end, _ in ranges[index].ends if isinstance(end, Fraction)]
        faces = [
            homogeneous(edge, index, one * end.numerator, one * end.denominator, degrees[index])
            for edge in edges[:16]
            for end in ends
        ]
        if ranges[index].high == INF:
            faces += [edge // poly.context().gen(index) ** degrees[index] for edge in edges[:16]]
        edges = faces
    terms = [c for edge in edges for c in on_orthant(edge, ranges, {main: degrees[main]}).coeffs()]
    if terms and min(terms) < 0 < max(terms):
        raise NoProofError("the coefficients have both signs")


def value_range(ratio: Ratio, ranges: Ranges) -> Interval:
    """Enclose a quotient between the least and greatest quotient of its mapped coefficients."""
    degrees = degrees_of(ratio.num, ratio.den)
    if math.prod(d + 1 for d in degrees.values()) > MAX_TERMS // 20:
        return Interval()
    try:
        num, den = (on_orthant(poly, ranges, degrees) for poly in (ratio.num, ratio.den))
    except NoProofError:
        return Interval()
    if max(den.coeffs(), default=0) <= 0:
        num, den = -num, -den
    if min(den.coeffs(), default=0) <= 0:
        return Interval()
    tops, bottoms = num.to_dict(), den.to_dict()
    quotients: list[End] = [Fraction(int(tops.get(key, 0)), int(value)) for key, value in bottoms.items()]
    quotients += [INF if value > 0 else -INF for key, value in tops.items() if key not in bottoms]

    def never_taken(end: End) -> bool:
        return isinstance(end, float) or _never_zero(
            num * end.denominator - den * end.numerator, ranges, degrees
        )

    low, high = min(quotients), max(quotients)
    return Interval(low, high, never_taken(low), never_taken(high))
