"""Statements, the goals that they become, and the steps of a proof. All of it is plain data."""

from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Literal

import sympy as sp

from kernelcheck.prover.intervals import INF, UNIT, End, Interval
from kernelcheck.prover.symbolic.domain import Domain, constant_sign
from kernelcheck.prover.symbolic.expressions import fresh_symbol, substitute

#: "analytic" is for goals only: every guard holds on the whole box, with no exception at an end.
Relation = Literal[">", ">=", "==", "defined", "analytic"]
Side = Literal["low", "high"]


@dataclass(frozen=True)
class Statement:
    """``expr`` is real and compares with zero as ``relation`` says, throughout ``domain``.

    The domain's last variable is the main one, and "defined" says that ``expr`` is analytic in it. The statement
    is only about the points that satisfy each inequality of ``given``: a formula, and ">" or ">=".
    """

    expr: sp.Expr
    relation: Relation
    domain: Domain
    given: tuple[tuple[sp.Expr, Relation], ...] = ()

    def __str__(self) -> str:
        claim = f"{self.expr} is defined" if self.relation == "defined" else f"{self.expr} {self.relation} 0"
        return claim + (f" for {self.domain}" if self.domain.ranges else "")


@dataclass(frozen=True)
class Goal:
    """A statement of sign or of definition on a box with rational or infinite ends."""

    expr: sp.Expr
    relation: Relation
    ranges: tuple[tuple[sp.Symbol, Interval], ...]
    given: tuple[tuple[sp.Expr, Relation], ...] = ()
    #: Ranges to which this case confines atoms of the formula, by their index in its ``Algebra``.
    cuts: tuple[tuple[int, Interval], ...] = ()

    @property
    def box(self) -> dict[sp.Symbol, Interval]:
        return dict(self.ranges)

    @property
    def symbols(self) -> tuple[sp.Symbol, ...]:
        return tuple(symbol for symbol, _ in self.ranges)

    @property
    def signed(self) -> bool:
        return self.relation in (">", ">=")

    def about(self, expr: sp.Expr, relation: Relation | None = None) -> "Goal":
        """A goal on the same box, without hypotheses."""
        return Goal(expr, relation or self.relation, self.ranges)

    def narrowed(self, symbol: sp.Symbol, span: Interval) -> "Goal":
        return replace(self, ranges=tuple((self.box | {symbol: span}).items()))

    def with_end(self, symbol: sp.Symbol, side: Side, is_open: bool) -> "Goal":
        span = self.box[symbol]
        return self.narrowed(
            symbol, replace(span, low_open=is_open) if side == "low" else replace(span, high_open=is_open)
        )

    def mapped(self, symbol: sp.Symbol, value: sp.Expr, *ranges: tuple[sp.Symbol, Interval]) -> "Goal":
        """The goal with ``value`` for one variable, whose range gives way to ``ranges``."""
        kept = tuple(new for old in self.ranges for new in (ranges if old[0] == symbol else (old,)))
        given = tuple((substitute(expr, {symbol: value}), relation) for expr, relation in self.given)
        return Goal(substitute(self.expr, {symbol: value}), self.relation, kept, given)


@dataclass(frozen=True)
class Leaf:
    """With the atoms modelled at ``level`` inside ``bounds``, each factor's coefficients have one sign."""

    level: int
    bounds: tuple[Interval, ...] = ()
    orders: tuple[int, ...] = ()
    ordered: bool = False


@dataclass(frozen=True)
class Guarded:
    """Each guard of the formula has the given sign, so the formula is analytic. ``parts`` ends with the rest."""

    signs: tuple[int, ...]
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Split:
    """The goal holds on each side of ``at``."""

    symbol: sp.Symbol
    at: Fraction
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Face:
    """The goal holds at a closed end, by substitution, and off that end."""

    symbol: sp.Symbol
    side: Side
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Vacuous:
    """One of the hypotheses fails on the whole box."""

    index: int
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Monotone:
    """The formula is analytic up to an end, has the sign there, and grows away from that end.

    A strict goal takes its strictness from the slope if ``strict_slope``, else from the end.
    """

    symbol: sp.Symbol
    side: Side
    strict_slope: bool
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Product:
    """The formula is the product of ``factors``, each of which has the sign."""

    factors: tuple[sp.Expr, ...]
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Through:
    """The formula is at least ``lower``, which has the sign."""

    lower: sp.Expr
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Assume:
    """The formula has the sign even after ``weight`` >= 0 times one of the hypotheses is taken from it."""

    index: int
    weight: sp.Expr
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Compare:
    """The formula is left - right. Raise both to ``power``; without one, take exp of both."""

    left: sp.Expr
    right: sp.Expr
    power: sp.Expr | None
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Exponential:
    """Put exp(u) for a variable that ranges above 1, or exp(-u) for one between 0 and 1."""

    symbol: sp.Symbol
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Widen:
    """The goal holds even with one open end included."""

    symbol: sp.Symbol
    side: Side
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Cut:
    """The goal holds where the exponential atom ``index`` is at most ``at``, and where it is at least that."""

    index: int
    at: Fraction
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Wedges:
    """The goal holds on each side of the ray of slope ``at`` in the quadrant of two unbounded variables."""

    symbol: sp.Symbol
    other: sp.Symbol
    at: Fraction
    parts: tuple["Proof", ...]


@dataclass(frozen=True)
class Rescale:
    """Take the product of two positive variables as a variable, in place of ``symbol``."""

    symbol: sp.Symbol
    other: sp.Symbol
    parts: tuple["Proof", ...]


Step = (
    Through
    | Assume
    | Guarded
    | Split
    | Face
    | Vacuous
    | Monotone
    | Product
    | Compare
    | Exponential
    | Widen
    | Cut
    | Wedges
    | Rescale
)
Proof = Leaf | Step


def rational(end: End) -> sp.Expr:
    """An end of an interval as a SymPy number."""
    return (
        sp.Rational(end.numerator, end.denominator)
        if isinstance(end, Fraction)
        else sp.oo * (1 if end > 0 else -1)
    )


def _end(number: sp.Expr) -> End:
    return Fraction(number.p, number.q) if number.is_Rational else INF if number == sp.oo else -INF


def straighten(domain: Domain) -> tuple[dict[sp.Symbol, sp.Expr], dict[sp.Symbol, Interval]]:
    """Return a box, and each of the domain's symbols as a formula on it. The image covers the domain."""
    change: dict[sp.Symbol, sp.Expr] = {}
    box: dict[sp.Symbol, Interval] = {}
    for span in domain:
        low, high = span.ends_at(change)
        flags = span.low_open, span.high_open
        u = fresh_symbol(f"{span.symbol}_0", *domain.symbols, *box)
        if low == high:
            change[span.symbol] = low
        elif all(end.is_Rational or end in (sp.oo, -sp.oo) for end in (low, high)):
            change[span.symbol], box[span.symbol] = span.symbol, Interval(_end(low), _end(high), *flags)
        elif high == sp.oo and not low.free_symbols and constant_sign(low) == 1:
            change[span.symbol], box[u] = low * u, Interval(1, INF, *flags)  # So that log(e u) is 1 + log u.
        elif high == sp.oo:
            change[span.symbol], box[u] = low + u, Interval(0, INF, *flags)
        elif low == -sp.oo:
            change[span.symbol], box[u] = high + u, Interval(-INF, 0, *flags)
        else:
            change[span.symbol], box[u] = (
                low + (high - low) * u,
                replace(UNIT, low_open=flags[0], high_open=flags[1]),
            )
    return change, box


def goals_of(statement: Statement) -> tuple[Goal, ...]:
    """The goals that together are the statement: one, or for an identity the two inequalities."""
    change, box = straighten(statement.domain)
    expr, ranges = substitute(statement.expr, change), tuple(box.items())
    given = tuple((substitute(formula, change), relation) for formula, relation in statement.given)
    if statement.relation == "==":
        return Goal(expr, ">=", ranges, given), Goal(-expr, ">=", ranges, given)
    return (Goal(expr, statement.relation, ranges, given),)
