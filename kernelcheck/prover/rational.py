"""Exact rational functions in many variables."""

import math
from fractions import Fraction
from typing import Any

from flint import fmpz_mpoly_ctx

from kernelcheck.prover.intervals import End

Poly = Any  # flint.fmpz_mpoly

MAX_TERMS = 400_000
MAX_DEGREE = 600
_MAX_BITS = 60_000  # Of a coefficient. FLINT cannot be interrupted, so no single step may take long.


class NoProofError(Exception):
    """This step proves nothing here."""


class TooManyTermsError(NoProofError):
    def __str__(self) -> str:
        return "a polynomial is too large"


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
            if (
                too_many
                or abs(power) * int(poly.total_degree()) > MAX_DEGREE
                or (abs(power) > 1 and abs(power) * _bits(poly) > _MAX_BITS)
            ):
                raise TooManyTermsError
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


def _bits(poly: Poly) -> int:
    return max((int(c.bit_length()) for c in poly.coeffs()), default=0)


def _times(a: Poly, b: Poly) -> Poly:
    if len(a) * len(b) > MAX_TERMS:
        degrees = zip(a.degrees(), b.degrees(), strict=True)
        if math.prod(int(i + j + 1) for i, j in degrees) > MAX_TERMS and len(a) * len(b) > 10 * MAX_TERMS:
            raise TooManyTermsError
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
    if degree > MAX_DEGREE or degree * max(_bits(num), _bits(den)) > _MAX_BITS:
        raise TooManyTermsError
    parts = coefficients(poly, index)
    result, scale = poly * 0, den ** (degree + 1 - len(parts))
    for part in reversed(parts):
        result, scale = _times(result, num) + _times(part, scale), _times(scale, den)
    return result
