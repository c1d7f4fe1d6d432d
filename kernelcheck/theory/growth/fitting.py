"""Constants for inequalities f <= K w and f >= K w: guessed from the ends, tried on samples, then proved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb, ctx

from kernelcheck.kernels.kernel import t
from kernelcheck.prover.decide import MAX_EFFORT, Outcome, Statement, decide
from kernelcheck.prover.proofs import Relation
from kernelcheck.prover.symbolic.balls import ball_function, value_at
from kernelcheck.prover.symbolic.domain import Point, Range, constant_sign
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.theory.asymptotics.leading_terms import limit
from kernelcheck.theory.growth.countdown import require_time
from kernelcheck.theory.growth.scope import Scope, neat

BELOW_ONE = Range(t, sp.S.Zero, sp.S.One, True, False)
ABOVE_ONE = Range(t, sp.S.One, sp.oo, False, True)
EVERYWHERE = Range(t, sp.S.Zero, sp.oo)
UPPER, LOWER = 1, -1

_DISTANCES = [2 ** (k / 2) for k in (*range(-24, 20), *range(20, 90, 6))]


@dataclass(frozen=True)
class Fit:
    """A positive constant with its proof, which is None only in a scope that is ``guessed``."""

    constant: sp.Expr
    outcome: Outcome | None


@lru_cache(maxsize=1024)
def fit(
    scope: Scope,
    f: sp.Expr,
    side: int,
    w: sp.Expr,
    span: Range,
    best: bool = False,
    near: sp.Expr | None = None,
) -> Fit | None:
    """Find K > 0 with f <= K w (``UPPER``) or f >= K w (``LOWER``) on ``span``, where f and w are positive.

    ``best`` prefers the exact limit of f/w to a rounded number. ``near`` is f/w at 1, if that is 0/0.
    """
    extremes = [_extreme(f / w, side, span, point) for point in scope.samples]
    guesses = [k for k in _guesses(scope, f / w, side, span, best, near, extremes) if holds(scope, k, ">")]
    if scope.guessed:
        return Fit(guesses[0], None) if guesses else None
    # A looser constant comes before more effort, unless the best one is wanted. A search that has to cover
    # parameters too ends early, for the same inequality at given values is still to be tried.
    attempts = [(constant, 1) for constant in guesses[:1] if best]
    attempts += [(constant, 0) for constant in guesses]
    attempts += [(constant, 1) for constant in guesses[-1:]]
    attempts += [(constant, MAX_EFFORT) for constant in guesses[-1:] if not scope.domain.ranges]
    for constant, effort in attempts:
        outcome = prove(scope, side * (constant * w - f), ">=", span, effort)
        if outcome.status == "proved":
            return Fit(constant, outcome)
    return None


@lru_cache(maxsize=1024)
def prove(
    scope: Scope, expr: sp.Expr, relation: Relation, span: Range, effort: int = 1, refute: bool = False
) -> Outcome:
    statement = Statement(expr, relation, scope.domain.extended(span))
    outcome = decide(statement, refute=refute, effort=effort)
    require_time()
    return outcome


def holds(scope: Scope, expr: sp.Expr, relation: Relation) -> bool:
    """Whether a constant is positive (">") or nonnegative (">=") throughout the scope."""
    signs = (1,) if relation == ">" else (0, 1)
    if not expr.free_symbols:
        return constant_sign(expr) in signs
    if any(value_at(expr, point, bits=1) < 0 for point in scope.samples):
        return False
    return scope.guessed or bool(prove(scope, expr, relation, ABOVE_ONE).status == "proved")


def _guesses(
    scope: Scope,
    ratio: sp.Expr,
    side: int,
    span: Range,
    best: bool,
    near: sp.Expr | None,
    extremes: list[arb],
) -> Iterator[sp.Expr]:
    """At most three constants that no sample contradicts, the tightest first."""
    if not all(x.is_finite() and x > 0 for x in extremes):
        return
    near = neat(substitute(ratio, {t: sp.S.One})) if near is None else near
    far = limit(ratio, t, span.high if span.high == sp.oo else sp.S.Zero, scope.samples[0])
    ends = [near] if far is None else [near, neat(far)] if side == UPPER else [neat(far), near]

    def supported(constant: sp.Expr) -> bool:
        for point, extreme in zip(scope.samples, extremes, strict=True):
            with ctx.workprec(200):
                excess = side * (_at(constant, point)(arb(1)) / extreme).log()
            if not excess > -1e-25:
                return False
        return True

    if scope.domain.ranges:
        both = sp.Add(*ends) if side == UPPER else 1 / sp.Add(*(1 / end for end in ends))
        bases = [*ends, both] if side == UPPER else [*ends, sp.S.One, both]
        multiples = [neat(base * sp.Integer(k) ** side) for k in (1, 2, 4, 16) for base in bases]
        good = [constant for constant in dict.fromkeys(multiples) if supported(constant)]
        # A tight constant is hard to prove where its double is easy.
        yield from good[:1]
        yield from (neat(constant * sp.Integer(2) ** side) for constant in good[:1])
        return
    # An end's value is the best constant if it holds, but only a simple one is quick to prove.
    plain = all(isinstance(part, sp.exp | sp.log) for part in ratio.atoms(sp.Function))
    yield from [end for end in ends if (best or (plain and sp.count_ops(end) <= 3)) and supported(end)][:1]
    for margin in (1.02 if best else 1.1, 2):
        with ctx.workprec(64):
            if abs(digits := float(extremes[0].log()) / math.log(10)) < 300:
                yield _rounded(10**digits * margin**side, side)


def power(base: sp.Expr, exponent: sp.Expr, side: int) -> sp.Expr:
    """base^exponent for a positive base, or a bound on one side of it where SymPy would take a high root."""
    if not (base.is_number and exponent.is_Rational and exponent.q > 12) or base == 1:
        return base**exponent
    with ctx.workprec(96):
        value = ball_function(base, ())() ** ball_function(exponent, ())()
        unit = sp.Integer(10) ** (math.floor(float(value.log()) / math.log(10)) - 2)
        digits = value / ball_function(unit, ())()
        whole = digits.upper().ceil() if side == UPPER else digits.lower().floor()
    return int(whole.unique_fmpz()) * unit


def _rounded(number: float, side: int) -> sp.Rational:
    """Two digits, rounded away from the function."""
    unit = sp.Integer(10) ** (math.floor(math.log10(number)) - 1)
    return (math.ceil if side == UPPER else math.floor)(number / float(unit)) * unit


def _at(expr: sp.Expr, point: Point) -> Callable[[arb], arb]:
    function, values = ball_function(expr, (t, *point)), [ball_function(v, ())() for v in point.values()]
    return lambda x: function(x, *values)


def _extreme(ratio: sp.Expr, side: int, span: Range, point: Point) -> arb:
    """The largest or least sampled value."""
    with ctx.workprec(256):
        function, above = _at(ratio, point), [1 + arb(y) for y in _DISTANCES]
        places = [arb(1), *(above if span.high > 1 else ()), *(1 / x for x in above if span.low < 1)]
        values = [v.mid() for v in map(function, places) if v.is_finite() and v.rel_accuracy_bits() > 100]
        return (max if side == UPPER else min)(values, default=arb("nan"))
