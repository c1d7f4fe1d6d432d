"""Constants for inequalities f <= K w and f >= K w: guessed from the ends, tried on samples, then proved."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp
from flint import arb
from sympy.core.relational import Relational

from kernelcheck.checker.intervals import precision
from kernelcheck.kernels.kernel import t
from kernelcheck.prover.decide import MAX_EFFORT, Outcome, decide
from kernelcheck.prover.statement import Relation, Statement
from kernelcheck.prover.symbolic.balls import ball_function, ball_of, value_at
from kernelcheck.prover.symbolic.domain import Point, Range, constant_sign
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.support.time_limits import checkpoint
from kernelcheck.theory.asymptotics.leading_terms import limit
from kernelcheck.theory.eligibility.conditions import on_kernel
from kernelcheck.theory.growth.derivation import Deduction, Lemma, ge, le
from kernelcheck.theory.growth.scope import Scope, neat

BELOW_ONE = Range(t, sp.S.Zero, sp.S.One, True, False)
ABOVE_ONE = Range(t, sp.S.One, sp.oo, False, True)
EVERYWHERE = Range(t, sp.S.Zero, sp.oo)
UPPER, LOWER = 1, -1
COMPARE = {UPPER: le, LOWER: ge}

_FAR_BEHIND = math.log(20)
_DISTANCES = [2 ** (k / 2) for k in (*range(-24, 20), *range(20, 90, 6))]


@dataclass(frozen=True)
class Fit:
    """An inequality with its positive constant and its proof, which is None only in a scope that is ``guessed``."""

    constant: sp.Expr
    relation: Relational
    span: Range
    scope: Scope
    outcome: Outcome | None = None

    def step(self, key: str, label: str) -> Deduction:
        return Deduction(
            key, label, self.relation, self.span.relations(), self.scope, "proved", (), self.outcome
        )

    def lemma(self, key: str, label: str) -> Lemma:
        return Lemma(self.constant, (self.step(key, label),))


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

    Both may call psi' and psi''. ``best`` prefers the exact limit of f/w to a rounded number.
    ``near`` is f/w at 1, if that is 0/0.
    """
    ratio = scope.written_out(f / w)
    guesses = [k for k in _guesses(scope, ratio, side, span, best, near) if holds(scope, k, ">")]
    if scope.guessed:
        return Fit(guesses[0], COMPARE[side](f, guesses[0] * w), span, scope) if guesses else None
    # A looser constant comes before more effort, unless the best one is wanted. A search that has to cover
    # parameters too ends early, for the same inequality at given values is still to be tried.
    attempts = [(constant, 1) for constant in guesses[:1] if best]
    attempts += [(constant, 0) for constant in guesses]
    attempts += [(constant, 1) for constant in guesses[1:] or guesses]
    attempts += [(constant, MAX_EFFORT) for constant in guesses[-1:] if not scope.domain.ranges]
    for constant, effort in attempts:
        outcome = prove(scope, side * (constant * w - f), ">=", span, effort)
        if outcome.status == "proved":
            return Fit(constant, COMPARE[side](f, constant * w), span, scope, outcome)
    return None


@lru_cache(maxsize=1024)
def prove(
    scope: Scope, expr: sp.Expr, relation: Relation, span: Range, effort: int = 1, refute: bool = False
) -> Outcome:
    """Decide a statement in psi's derivatives, which the checker takes of the kernel as it was typed."""
    facts = scope.mean.facts if scope.mean else ()
    usable = (fact for fact in facts if fact.free_symbols <= {*scope.domain.symbols})
    statement = Statement(expr, relation, scope.domain.extended(span), tuple((fact, ">=") for fact in usable))
    outcome = decide(on_kernel(statement, scope.kernel, dict(scope.values)), refute=refute, effort=effort)
    checkpoint()  # An answer that the timeout cut short must not stay in the cache.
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
    scope: Scope, ratio: sp.Expr, side: int, span: Range, best: bool, near: sp.Expr | None
) -> Iterator[sp.Expr]:
    """At most three constants that no sample contradicts, the tightest first."""
    extremes = [_extreme(ratio, side, span, point) for point in scope.samples]
    if not all(x.is_finite() and x > 0 for x in extremes):
        return
    near = neat(substitute(ratio, {t: sp.S.One})) if near is None else near
    far = limit(ratio, t, span.high if span.high == sp.oo else sp.S.Zero, scope.samples[0])
    ends = [near] if far is None else [near, neat(far)] if side == UPPER else [neat(far), near]
    ends = [form for end in ends for form in scope.shared_forms(end)]

    def looseness(constant: sp.Expr) -> float:
        """The logarithm of the most that it wastes at a sample; infinite if one contradicts it."""
        with precision(200):
            pairs = zip(scope.samples, extremes, strict=True)
            excesses = [
                side * (ball_function(constant, (t,), point)(arb(1)) / extreme).log()
                for point, extreme in pairs
            ]
        is_possible = all(x > -1e-25 for x in excesses)
        return min(float(max(x.mid() for x in excesses)), 1e300) if is_possible else math.inf

    if scope.domain.ranges:
        yield from _in_parameters(ends, side, looseness)
        return
    # An end's value is the best constant if it holds, but only a simple one is quick to prove.
    plain = all(isinstance(part, sp.exp | sp.log) for part in ratio.atoms(sp.Function))
    simple = [end for end in ends if best or (plain and sp.count_ops(end) <= 3)]
    yield from [end for end in simple if looseness(end) < math.inf][:1]
    for margin in (1.02 if best else 1.1, 2):
        with precision(64):
            value = (extremes[0] * arb(margin) ** side).mid()
        if 1e-300 < value < 1e300:
            yield rounded(value, side, digits=2)


def _in_parameters(ends: list[sp.Expr], side: int, looseness: Callable[[sp.Expr], float]) -> list[sp.Expr]:
    """A multiple of an end's value, and twice as loose a one, which is often far easier to prove."""
    both = sp.Add(*ends) if side == UPPER else 1 / sp.Add(*(1 / end for end in ends))
    bases = [*ends, both] if side == UPPER else [*ends, sp.S.One, both]
    multiples = dict.fromkeys(neat(base * sp.Integer(k) ** side) for k in (1, 2, 4, 16) for base in bases)
    good = {constant: loss for constant in multiples if (loss := looseness(constant)) < math.inf}
    if not good:
        return []
    first = next(iter(good))
    # A constant that falls ever further behind as a parameter grows would spoil the order in it.
    close = [constant for constant, loss in good.items() if loss < _FAR_BEHIND]
    choices = [first] if first in close or not close else [min(close, key=sp.count_ops), first]
    return [choices[0], neat(choices[0] * sp.Integer(2) ** side), *choices[1:]]


def power(base: sp.Expr, exponent: sp.Expr, side: int) -> sp.Expr:
    """base^exponent for a positive base, or a bound on one side of it where SymPy would take a high root."""
    if not (base.is_number and exponent.is_Rational and exponent.q > 12) or base == 1:
        return base**exponent
    with precision(96):
        return rounded(ball_of(base) ** ball_of(exponent), side, digits=3)


def rounded(value: arb, side: int, digits: int) -> sp.Rational:
    """A short number above (``UPPER``) or below a positive one."""
    with precision(96):
        place = math.floor(float(value.log()) / math.log(10)) + 1 - digits
        if abs(place) > 10**4:
            raise OverflowError
        scaled = value * arb(10) ** -place if place < 0 else value / arb(10) ** place
        whole = scaled.upper().ceil() if side == UPPER else scaled.lower().floor()
    return int(whole.unique_fmpz()) * sp.Integer(10) ** place


def _extreme(ratio: sp.Expr, side: int, span: Range, point: Point) -> arb:
    """The largest or least sampled value."""
    with precision(256):
        function, above = ball_function(ratio, (t,), point), [1 + arb(y) for y in _DISTANCES]
        places = [arb(1), *(above if span.high > 1 else ()), *(1 / x for x in above if span.low < 1)]
        values = [v.mid() for v in map(function, places) if v.is_finite() and v.rel_accuracy_bits() > 100]
        return (max if side == UPPER else min)(values, default=arb("nan"))
