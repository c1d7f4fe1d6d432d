"""Intervals with exact ends, each open or closed, and rigorous ranges of functions over them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction

from flint import arb, ctx, fmpq

#: A fraction, or an infinite float. No finite float is ever an end.
End = Fraction | float
INF = math.inf
_BITS = 32  # An inexact end is rounded outward to this many bits,
_MAX_EXPONENT = 256  # and to zero or infinity beyond this binary exponent.


class EmptyCaseError(Exception):
    """No point of the box satisfies the assumptions of a case."""


@dataclass(frozen=True)
class Interval:
    low: End = -INF
    high: End = INF
    low_open: bool = False
    high_open: bool = False

    def __post_init__(self) -> None:
        for name, flag in (("low", "low_open"), ("high", "high_open")):
            if getattr(self, name) in (INF, -INF):
                object.__setattr__(self, flag, True)
            elif isinstance(getattr(self, name), int):
                object.__setattr__(self, name, Fraction(getattr(self, name)))

    def __str__(self) -> str:
        ends = f"{self.low}, {self.high}".replace("inf", "oo")
        return f"{'(' if self.low_open else '['}{ends}{')' if self.high_open else ']'}"

    @property
    def ends(self) -> tuple[tuple[End, bool], tuple[End, bool]]:
        return (self.low, self.low_open), (self.high, self.high_open)

    @property
    def bounded(self) -> bool:
        return self.low != -INF and self.high != INF

    @property
    def positive(self) -> bool:
        return self.low > 0 or (self.low == 0 and self.low_open)

    def __contains__(self, other: "Interval") -> bool:
        return hull([*self.ends, *other.ends]) == self

    def __and__(self, other: "Interval") -> "Interval":
        low, low_open = max(self.ends[0], other.ends[0])
        high, high_open = min(self.ends[1], other.ends[1], key=lambda end: (end[0], not end[1]))
        return Interval(low, high, low_open, high_open)

    def halves(self, at: Fraction) -> tuple["Interval", "Interval"]:
        return Interval(self.low, at, self.low_open, False), Interval(at, self.high, False, self.high_open)

    def within(self, other: "Interval") -> "Interval":
        """The common part. If there is none, the case that led to both does not occur."""
        common = self & other
        if common.low > common.high or (common.low == common.high and (common.low_open or common.high_open)):
            raise EmptyCaseError
        return common

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low, self.high_open, self.low_open)

    def __add__(self, other: "Interval") -> "Interval":
        low = -INF if -INF in (self.low, other.low) else self.low + other.low
        high = INF if INF in (self.high, other.high) else self.high + other.high
        return Interval(low, high, self.low_open or other.low_open, self.high_open or other.high_open)

    def __mul__(self, other: "Interval") -> "Interval":
        return hull(_corner(a, b) for a in self.ends for b in other.ends)

    def reciprocal(self) -> "Interval":
        """The range of 1/x over the positive part."""
        low = Fraction(0) if self.high == INF else 1 / self.high
        return Interval(low, 1 / self.low if self.low > 0 else INF, self.high_open, self.low_open)


POSITIVE = Interval(0, INF, True)
UNIT = Interval(0, 1)


def point(value: End) -> Interval:
    return Interval(value, value)


def hull(ends: Iterable[tuple[End, bool]]) -> Interval:
    """The least interval that holds the values; a value marked open is approached but not taken."""
    ends = list(ends)
    low, low_open = min(ends)
    high, high_open = max(ends, key=lambda end: (end[0], not end[1]))
    return Interval(low, high, low_open, high_open)


def _corner(a: tuple[End, bool], b: tuple[End, bool]) -> tuple[End, bool]:
    if 0 in (a[0], b[0]):
        return Fraction(0), (0, False) not in (a, b)
    if {a[0], b[0]} & {INF, -INF}:
        return (INF if (a[0] > 0) == (b[0] > 0) else -INF), True
    return a[0] * b[0], a[1] or b[1]


def _round_down(ball: arb) -> End:
    if not ball.is_finite():
        return -INF
    mantissa, exponent = (int(part) for part in ball.lower().man_exp())
    size = mantissa.bit_length() + exponent
    if mantissa and size > _MAX_EXPONENT:
        return Fraction(2**_MAX_EXPONENT) if mantissa > 0 else -INF
    if mantissa and size < -_MAX_EXPONENT:
        return Fraction(0 if mantissa > 0 else -1, 2**_MAX_EXPONENT)
    dropped = max(mantissa.bit_length() - _BITS, 0)
    return (mantissa >> dropped) * Fraction(2) ** (exponent + dropped)


def around(ball: arb) -> Interval:
    """An interval with short ends that contains the ball. An end is open at zero if the ball excludes it."""
    with ctx.workprec(128):
        low, high = _round_down(ball), -_round_down(-ball)
    return Interval(low, high, low == 0 and bool(ball > 0), high == 0 and bool(ball < 0))


def _value(function: Callable[[arb], arb], x: End) -> Interval:
    assert isinstance(x, Fraction)
    with ctx.workprec(128):
        return around(function(arb(fmpq(x.numerator, x.denominator))))


def _increasing(function: Callable[[arb], arb], x: Interval, limits: dict[End, End]) -> Interval:
    """The range of a strictly increasing function. ``limits`` has its exact values and limits."""
    low = point(limits[x.low]) if x.low in limits else _value(function, x.low)
    high = point(limits[x.high]) if x.high in limits else _value(function, x.high)
    return Interval(low.low, high.high, x.low_open or low.low_open, x.high_open or high.high_open)


def exp_range(x: Interval) -> Interval:
    tame = Interval(-INF if x.low < -1000 else min(x.low, 1000), INF if x.high > 1000 else max(x.high, -1000))
    return _increasing(arb.exp, x if x in Interval(-1000, 1000) else _reopened(tame, x), {-INF: 0, INF: INF})


def _reopened(wider: Interval, x: Interval) -> Interval:
    return Interval(wider.low, wider.high, x.low_open, x.high_open)


def log_range(x: Interval) -> Interval:
    """The range of log over the positive part."""
    x &= POSITIVE
    return _increasing(arb.log, x, {0: -INF, INF: INF}) if x.high > 0 else Interval()


def power_range(base: Interval, exponent: Interval) -> Interval:
    return exp_range(exponent * log_range(base))


def atan_range(x: Interval) -> Interval:
    return _increasing(arb.atan, x, {-INF: Fraction(-11, 7), INF: Fraction(11, 7)})


def tan_pi_range(x: Interval) -> Interval:
    """The range of tan(pi x) where it is defined."""
    if not x.bounded:
        return Interval()
    x += point(-math.floor(x.low + Fraction(1, 2)))
    exact: dict[End, End] = {
        Fraction(k, 4): v for k, v in zip(range(-2, 3), (-INF, -1, 0, 1, INF), strict=True)
    }
    return _increasing(arb.tan_pi, x, exact) if x.high <= Fraction(1, 2) else Interval()


def sin_pi_range(x: Interval) -> Interval:
    """The range of sin(pi x): the extremes are at the ends, or at peaks between them."""
    if not x.bounded or x.high - x.low >= 2:
        return Interval(-1, 1)
    ends = []
    for end, is_open in x.ends:
        exact = (2 * end) % 1 == 0
        value = point((0, 1, 0, -1)[int(2 * end) % 4]) if exact else _value(arb.sin_pi, end)
        ends += [(bound, flag or (is_open and exact)) for bound, flag in value.ends]
    peaks = (k for k in range(math.floor(2 * x.low) + 1, math.ceil(2 * x.high)) if k % 2)
    return hull([*ends, *((Fraction(1 if k % 4 == 1 else -1), False) for k in peaks)]) & Interval(-1, 1)


def inside(span: Interval, share: Fraction) -> Fraction:
    """The point ``share`` of the way through the span, by the map that makes a half-line finite."""
    low, high, odds = span.low, span.high, share / (1 - share)
    if isinstance(low, Fraction) and isinstance(high, Fraction):
        return low + (high - low) * share
    if isinstance(low, Fraction):
        return low + max(abs(low), Fraction(1)) * odds
    return high - max(abs(high), Fraction(1)) / odds if isinstance(high, Fraction) else odds - 1 / odds
