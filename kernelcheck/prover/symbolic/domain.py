"""Ranges of real variables."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import sympy as sp

from kernelcheck.checker.statements import Span
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.expressions import substitute

Point = Mapping[sp.Symbol, sp.Expr]


def constant_sign(number: sp.Expr) -> int | None:
    """Return the sign of a constant, or None where rigorous arithmetic cannot tell."""
    if number.is_Rational or number in (sp.oo, -sp.oo):
        return int(sp.sign(number))
    ball = value_at(number, bits=1)
    return 1 if ball > 0 else -1 if ball < 0 else None


def _whole(number: sp.Expr, rounding: type) -> sp.Expr:
    """A number rounded; or as it is, if it has too many digits for that."""
    return rounding(number) if number.is_Rational or abs(value_at(number)) < 1e30 else number


@dataclass(frozen=True)
class Range:
    """An interval for one symbol. An end is exact, and may be infinite or mention other symbols."""

    symbol: sp.Symbol
    low: sp.Expr = -sp.oo
    high: sp.Expr = sp.oo
    low_open: bool = True
    high_open: bool = True

    def __str__(self) -> str:
        low, high = (None if end.is_infinite else str(end) for end in (self.low, self.high))
        return range_text(self, str(self.symbol), low, high)

    def relations(self) -> tuple[sp.Basic, ...]:
        """The finite ends as SymPy relations."""
        lower = (sp.Gt if self.low_open else sp.Ge)(self.symbol, self.low, evaluate=False)
        upper = (sp.Lt if self.high_open else sp.Le)(self.symbol, self.high, evaluate=False)
        return tuple(r for r in (lower, upper) if r.rhs not in (sp.oo, -sp.oo))

    def narrowed(self, other: "Range") -> "Range":
        """The part that lies in the other range too. The ends of both must be numbers."""
        low, low_open = max((self.low, self.low_open), (other.low, other.low_open))
        high, high_closed = min((self.high, not self.high_open), (other.high, not other.high_open))
        return Range(self.symbol, low, high, low_open, not high_closed)

    def ends_at(self, point: Point) -> tuple[sp.Expr, sp.Expr]:
        """The ends, with the values of the symbols that they mention."""
        return substitute(self.low, point), substitute(self.high, point)

    def admits(self, point: Point) -> bool:
        """Whether the point's value is certainly in the range."""
        (low, high), value = self.ends_at(point), point[self.symbol]
        gaps = ((value, low, self.low_open), (high, value, self.high_open))
        return all(
            sp.oo in (a, -b) or constant_sign(a - b) in ((1,) if is_open else (0, 1))
            for a, b, is_open in gaps
        )


def range_text(span: Range | Span, x: str, low: str | None, high: str | None, real: str = "real") -> str:
    """A range as an equation or as inequalities, from the texts of its variable and of its finite ends."""
    below, above = ("<" if is_open else "<=" for is_open in (span.low_open, span.high_open))
    if high is None:
        return f"{x} {below.replace('<', '>')} {low}" if low else f"{x} {real}"
    if low == high and below == above == "<=":
        return f"{x} = {low}"
    return (f"{low} {below} " if low else "") + f"{x} {above} {high}"


@dataclass(frozen=True)
class Domain:
    """Ranges of several symbols. An end mentions only symbols that come earlier."""

    ranges: tuple[Range, ...] = ()

    def __iter__(self) -> Iterator[Range]:
        return iter(self.ranges)

    def __getitem__(self, symbol: sp.Symbol) -> Range:
        return self.ranges[self.symbols.index(symbol)]

    def __str__(self) -> str:
        return ", ".join(map(str, self.ranges))

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(r.symbol for r in self.ranges)

    def extended(self, *ranges: Range) -> "Domain":
        """This domain with more variables. The prover takes the last one as the main variable."""
        return Domain((*self.ranges, *ranges))

    def admits(self, point: Point) -> bool:
        """Whether the point is certainly in the domain."""
        return set(point) == set(self.symbols) and all(r.admits(point) for r in self.ranges)

    def example(self) -> dict[sp.Symbol, sp.Expr]:
        """A simple point of the domain, away from its ends where there is room."""
        for point in self._examples({}):
            return point
        raise ValueError(f"found no point with {self}")

    def _examples(self, point: dict[sp.Symbol, sp.Expr]) -> Iterator[dict[sp.Symbol, sp.Expr]]:
        if len(point) == len(self.ranges):
            yield point
            return
        span = self.ranges[len(point)]
        low, high = span.ends_at(point)
        if high == sp.oo:
            values = [(0 if low == -sp.oo else _whole(low, sp.floor)) + sp.Integer(k) for k in (1, 10, 1000)]
        elif low == -sp.oo:
            values = [_whole(high, sp.ceiling) - k for k in (1, 10, 1000)]
        else:
            values = [low + (high - low) * sp.Rational(k, 100) for k in (50, 1, 99)]
        for value in values:
            if span.admits(point | {span.symbol: value}):
                yield from self._examples(point | {span.symbol: value})
