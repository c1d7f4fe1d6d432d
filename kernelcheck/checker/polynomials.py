"""Exact rational functions in many variables."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from flint import fmpz_mpoly_ctx

from .trees import NoProofError, require

Poly = Any  # flint.fmpz_mpoly
MAX_TERMS = 400_000


class TooManyTermsError(NoProofError):
    """The step might succeed with more room."""


def ring(size: int) -> Any:
    return fmpz_mpoly_ctx.get(("x", size), "lex")


class Ratio:
    """A quotient of integer polynomials in lowest terms.

    Only a nonzero value is ever inverted, and the denominator of a sum or a product divides the product of the
    denominators. So wherever the formula that it came from is defined, ``den`` is not zero.
    """

    __slots__ = ("den", "num")

    def __init__(self, num: Poly, den: Poly | None = None) -> None:
        den = num.context().constant(1) if den is None else den
        require(not den.is_zero(), "a division by zero")
        if not den.is_one():
            common = num.gcd(den) * (1 if den.leading_coefficient() > 0 else -1)
            num, den = num / common, den / common
        self.num, self.den = num, den

    def _lift(self, other: Ratio | Fraction | float) -> Ratio:
        if isinstance(other, Ratio):
            return other
        return Ratio(*map(self.num.context().constant, other.as_integer_ratio()))

    def __add__(self, other: Ratio | Fraction | float) -> Ratio:
        other = self._lift(other)
        common = self.den.gcd(other.den)
        mine, theirs = self.den / common, other.den / common
        return Ratio(_times(self.num, theirs) + _times(other.num, mine), _times(self.den, theirs))

    def __mul__(self, other: Ratio | Fraction | float) -> Ratio:
        other = self._lift(other)
        return Ratio(_times(self.num, other.num), _times(self.den, other.den))

    def __sub__(self, other: Ratio | Fraction | float) -> Ratio:
        return self + other * -1

    def __truediv__(self, other: Ratio | Fraction | float) -> Ratio:
        return self * self._lift(other) ** -1

    def __pow__(self, power: int) -> Ratio:
        top, bottom = (self.num, self.den) if power >= 0 else (self.den, self.num)
        return Ratio(_raised(top, abs(power)), _raised(bottom, abs(power)))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Ratio) and self.num == other.num and self.den == other.den

    @property
    def constant(self) -> Fraction | None:
        """The value, if it is a number."""
        is_number = self.num.is_constant() and self.den.is_constant()
        return Fraction(int(sum(self.num.coeffs())), int(sum(self.den.coeffs()))) if is_number else None

    @property
    def variables(self) -> list[int]:
        return list(degrees(self.num, self.den))


def degrees(*polys: Poly) -> dict[int, int]:
    """The highest power of each variable that occurs."""
    columns = zip(*(poly.degrees() for poly in polys), strict=True)
    return {index: int(degree) for index, degree in enumerate(map(max, columns)) if degree > 0}


def coefficients(poly: Poly, index: int) -> list[Poly]:
    """The coefficients of one variable, from the constant upward."""
    result, x = [], poly.context().gen(index)
    while not poly.is_zero():
        poly, rest = divmod(poly, x)
        result.append(rest)
    return result


def homogeneous(poly: Poly, index: int, num: Poly, den: Poly, degree: int) -> Poly:
    """den^degree * poly, with num/den for one variable whose powers are at most ``degree``. By Horner's rule."""
    limit(degree * max(100, *(int(c).bit_length() for c in (*num.coeffs(), *den.coeffs()))), 60_000)
    parts = coefficients(poly, index)
    result, scale = poly * 0, _raised(den, degree + 1 - len(parts))
    for part in reversed(parts):
        result, scale = _times(result, num) + _times(part, scale), _times(scale, den)
    return result


def _raised(poly: Poly, power: int) -> Poly:
    if power > 1 and not poly.is_one():
        dense = math.prod(power * degree + 1 for degree in degrees(poly).values())
        limit(min(dense, math.comb(len(poly) + power, power)))
        limit(power * max([100 * int(poly.total_degree()), *(c.bit_length() for c in poly.coeffs())]), 60_000)
    return poly**power


def _times(a: Poly, b: Poly) -> Poly:
    limit(len(a) * len(b) // 10)
    return a * b


def limit(size: int, room: int = MAX_TERMS) -> None:
    """FLINT cannot be interrupted, so no single step may be large: in terms, in its degree or in bits."""
    if size > room:
        raise TooManyTermsError("a polynomial is too large")
