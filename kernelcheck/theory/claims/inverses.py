"""Claims on the inverses: varrho of psi on t >= 1, and rho of -psi'/2 on t <= 1."""

from dataclasses import dataclass, replace

import sympy as sp
from flint import arb, ctx

from kernelcheck.kernels.kernel import RHO, VARRHO, t
from kernelcheck.prover.proofs import Relation, Statement
from kernelcheck.prover.symbolic.balls import ball_function, value_at
from kernelcheck.prover.symbolic.domain import Domain, Point, Range, constant_sign
from kernelcheck.prover.symbolic.expressions import derivative, fresh_symbol, substitute
from kernelcheck.prover.witness import Witness, decimal, sign_at
from kernelcheck.theory.eligibility.conditions import ONE, ZERO, dpsi, psi, written_out

#: With these conditions the function is one to one onto [0, oo), so that its inverse exists.
PREMISES = {
    VARRHO: ("defined", "value-at-one", "slope-at-one", "convex", "coercive"),
    RHO: ("defined", "slope-at-one", "convex", "barrier"),
}


def _forward(inverse: type, x: sp.Expr) -> sp.Expr:
    return psi(x) if inverse is VARRHO else -dpsi(x) / 2


@dataclass(frozen=True)
class Reduction:
    """A claim without inverses, in psi and its derivatives."""

    formula: sp.Expr
    domain: Domain
    given: tuple[tuple[sp.Expr, Relation], ...] = ()
    #: The claim's variables that were replaced, such as s by psi(t).
    change: tuple[tuple[sp.Symbol, sp.Expr], ...] = ()

    def statement(self, formula: sp.Expr, relation: Relation) -> Statement:
        """The statement for the kernel psi = ``formula``."""
        given = tuple((written_out(expr, formula), kind) for expr, kind in self.given)
        return Statement(written_out(self.formula, formula), relation, self.domain, given)


def without_inverses(expr: sp.Expr, domain: Domain, parameters: tuple[sp.Symbol, ...]) -> Reduction:
    """Name the value of each inverse, innermost first. Every point at which the inverses exist has its point here."""
    state = Reduction(expr, domain)
    while calls := [c for c in state.formula.atoms(RHO, VARRHO) if not c.args[0].has(RHO, VARRHO)]:
        call = min(calls, key=sp.default_sort_key)
        (argument,) = call.args
        x = fresh_symbol("t", *state.domain.symbols, *domain.symbols, state.formula)
        span = Range(x, ONE, low_open=False) if call.func is VARRHO else Range(x, ZERO, ONE, high_open=False)
        formula, value = substitute(state.formula, {call: x}), _forward(call.func, x)
        if (found := _free_variable(argument, state.domain, parameters)) is None:
            given = (*state.given, (value - argument, ">="), (argument - value, ">="))
            state = Reduction(formula, state.domain.extended(span), given, state.change)
            continue
        old, slope = found
        change = {old.symbol: sp.expand_mul(old.symbol - argument / slope) + value / slope}
        ends = [(old.symbol - old.low, old.low_open), (old.high - old.symbol, old.high_open)]
        if (
            constant_sign(slope) == 1
            and old.low != -sp.oo
            and substitute(argument, {old.symbol: old.low}) == 0
        ):
            flag = "low_open" if call.func is VARRHO else "high_open"
            span, ends = replace(span, **{flag: old.low_open}), ends[1:]  # That end is t = 1.
        limits: list[tuple[sp.Expr, Relation]] = [
            (e, ">" if o else ">=") for e, o in ends if not e.has(sp.oo, -sp.oo)
        ]
        state = Reduction(
            substitute(formula, change),
            Domain((*(r for r in state.domain if r != old), span)),
            tuple((substitute(e, change), kind) for e, kind in (*state.given, *limits)),
            (*((s, substitute(e, change)) for s, e in state.change), *change.items()),
        )
    return state


def _free_variable(
    argument: sp.Expr, domain: Domain, parameters: tuple[sp.Symbol, ...]
) -> tuple[Range, sp.Expr] | None:
    """A variable of the claim in which the argument is linear, and the slope."""
    in_ends = {s for r in domain for s in r.low.free_symbols | r.high.free_symbols}
    for span in reversed(domain.ranges):
        if span.symbol in argument.free_symbols - in_ends - set(parameters) and argument.is_polynomial(
            span.symbol
        ):
            slope = derivative(argument, span.symbol)
            rest = sp.expand_mul(span.symbol - argument / slope) if slope != 0 else span.symbol
            if slope.is_number and constant_sign(slope) and not rest.has(span.symbol):
                return span, slope
    return None


def _bracket(
    inverse: type, formula: sp.Expr, point: Point, target: sp.Expr, width: int
) -> tuple[sp.Expr, sp.Expr] | None:
    """Rationals around inverse(target), by bisection on rigorous signs of a monotone function."""
    gap = written_out(_forward(inverse, t), substitute(formula, point)) - target
    if (side := sign_at(gap, {t: ONE})) != -1:
        return (ONE, ONE) if side == 0 else None
    near, far = ONE, sp.Integer(2) if inverse is VARRHO else sp.S.Half
    while (side := sign_at(gap, {t: far})) == -1 and far.p * far.q < 2**600:
        near, far = far, far**2
    if side not in (0, 1):
        return None
    while side != 0 and abs(far - near) * 2**width > min(near, far):
        ratio = max(far / near, near / far)
        middle = (
            min(near, far) * 2 ** ((ratio.p // ratio.q).bit_length() // 2) if ratio > 4 else (near + far) / 2
        )
        if (side := sign_at(gap, {t: middle})) is None:
            break
        near, far = (middle, far) if side < 0 else (near, middle)
    return (far, far) if side == 0 else (near, far)


def violation_with_inverses(
    expr: sp.Expr, relation: Relation, formula: sp.Expr, domain: Domain, point: Point
) -> Witness | None:
    """Confirm that a claim fails at an exact point, by enclosing the value of each inverse."""
    if not domain.admits(point):
        return None
    parameters = {s: v for s, v in point.items() if s != t and s in formula.free_symbols}
    for width in (12, 40, 100):
        value, spans = substitute(expr, point), dict[sp.Symbol, tuple[sp.Expr, sp.Expr]]()
        for call in sorted(value.atoms(RHO, VARRHO), key=sp.default_sort_key):
            if call.args[0].has(RHO, VARRHO):
                return None
            target = substitute(written_out(call.args[0], formula), parameters)
            if (ends := _bracket(call.func, formula, parameters, target, width)) is None:
                return None
            x = fresh_symbol("_inverse", value, formula)
            value = substitute(value, {call: ends[0] if ends[0] == ends[1] else x})
            spans |= {} if ends[0] == ends[1] else {x: ends}
        value = written_out(value, substitute(formula, parameters))
        with ctx.workprec(192):
            balls = (value_at(low, bits=150).union(value_at(high, bits=150)) for low, high in spans.values())
            ball: arb = ball_function(value, tuple(spans))(*balls)
        if not spans and relation == ">" and sign_at(value, {}) == 0:
            return Witness(dict(point), "0")
        if ball > 0 and relation != "==":
            return None
        if (ball < 0 or ball > 0) and (ball.rel_accuracy_bits() > 24 or width == 100):
            return Witness(dict(point), decimal(ball, min(6, max(ball.rel_accuracy_bits() // 4, 1))))
    return None
