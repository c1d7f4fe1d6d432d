"""Values of a goal's formula at sample points. Samples steer the search; they never prove."""

import itertools
import math
import random
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import lru_cache

import sympy as sp
from flint import arb, ctx, fmpq

from kernelcheck.prover.intervals import INF, Interval, inside, point
from kernelcheck.prover.proofs import Goal, Side
from kernelcheck.prover.symbolic.balls import ball_function

Sample = tuple[Fraction, ...]


def ball(expr: sp.Expr, symbols: tuple[sp.Symbol, ...], at: Sequence[Fraction], precision: int = 0) -> arb:
    with ctx.workprec(precision or (48 if _has_integral(expr) else 160)):
        return ball_function(expr, symbols)(*(arb(fmpq(x.numerator, x.denominator)) for x in at))


@lru_cache(maxsize=1024)
def _has_integral(expr: sp.Expr) -> bool:
    return bool(expr.has(sp.Integral))


def complexity(x: Fraction) -> float:
    """About how long a number takes to read. Powers of ten are short."""

    def size(k: int) -> float:
        zeros = len(str(k)) - len(str(k).rstrip("0")) if k else 0
        return math.log10(k // 10**zeros + 1) + (0.5 + math.log10(zeros) if zeros else 0)

    return size(abs(x.numerator)) + size(x.denominator) + (0.1 if x < 0 else 0)


def generic(goal: Goal, seed: int = 0) -> Sample:
    """A point well inside the box that is special in no way."""
    return tuple(
        inside(span, Fraction(37 + (19 * seed + 11 * i) % 29, 101)) for i, (_, span) in enumerate(goal.ranges)
    )


def sign_inside(goal: Goal, expr: sp.Expr) -> int:
    return -1 if ball(expr, goal.symbols, generic(goal)) < 0 else 1


def vanishes_at(goal: Goal, symbol: sp.Symbol, side: Side) -> bool:
    """Whether the formula seems to be zero all over one face of the box."""
    end, index = getattr(goal.box[symbol], side), goal.symbols.index(symbol)
    if not isinstance(end, Fraction):
        return False
    points = ([*at[:index], end, *at[index + 1 :]] for at in (generic(goal, seed) for seed in (0, 1)))
    return all(
        (value := ball(goal.expr, goal.symbols, at)).is_finite() and value.contains(0) for at in points
    )


def values_in(span: Interval, reach: Sequence[int]) -> list[Fraction]:
    """Closed ends, inner points, and points at 10^-k from each end (10^k for an infinite one), k in ``reach``."""
    values = [end for end, is_open in span.ends if not is_open]
    values += [
        inside(span, Fraction(k, 12)) for k in ((6, 3, 8, 9, 4, 10, 2) if len(reach) > 2 else (6, 3, 9))
    ]
    width = min(span.high - span.low, 1) if span.bounded else 1
    for k in reach:
        values += [span.low + width * Fraction(1, 10**k) if span.low != -INF else min(span.high, 0) - 10**k]
        values += [span.high - width * Fraction(1, 10**k) if span.high != INF else max(span.low, 1) * 10**k]
    if len(reach) > 2:
        values += [Fraction(k, d) for d in (1, 2) for k in range(-2, 7)]
    return [x for x in dict.fromkeys(Fraction(value) for value in values) if point(x) in span]


def grid(axes: Sequence[Sequence[Fraction]], most: int) -> Iterator[Sample]:
    """All combinations, or a seeded choice of ``most`` of them."""
    if math.prod(map(len, axes)) <= most:
        return itertools.product(*axes)
    choose = random.Random(0).choice
    return (tuple(choose(axis) for axis in axes) for _ in range(most))


def applies(goal: Goal, at: Sample) -> bool:
    return all(ball(expr, goal.symbols, at) >= 0 for expr, _ in goal.given)


def violation(goal: Goal, most: int = 40) -> Sample | None:
    """A sample at which the goal fails, or seems to."""
    most = most // 3 if _has_integral(goal.expr) else most
    for at in grid([values_in(span, (1, 2)) for _, span in goal.ranges], most):
        value = ball(goal.expr, goal.symbols, at)
        if goal.relation == ">" and value.is_finite() and value.contains(0):
            value = ball(goal.expr, goal.symbols, at, 0 if _has_integral(goal.expr) else 1500)
            if (
                value.contains(0)
                and value.rad() < (1e-9 if _has_integral(goal.expr) else 1e-300)
                and _on_face(goal, at)
            ):
                value = arb(-1)
        if value < 0 and applies(goal, at):
            return at
    return None


def _on_face(goal: Goal, at: Sample) -> bool:
    return not at or any(x in (span.low, span.high, 1) for x, (_, span) in zip(at, goal.ranges, strict=True))
