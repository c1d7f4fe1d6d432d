"""Rigorous confirmation that a point violates a statement. Only this code says "refuted"."""

from dataclasses import dataclass

import sympy as sp
from flint import arb, ctx

from kernelcheck.prover.algebra import algebra_of, is_zero
from kernelcheck.prover.guards import Guard, guards
from kernelcheck.prover.proofs import Statement
from kernelcheck.prover.symbolic.balls import ball_function, value_at
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.prover.symbolic.expressions import integral_parts, substitute


@dataclass(frozen=True)
class Witness:
    """An exact point at which a statement fails.

    With ``culprit``, that subexpression has no real value at the point; with ``until`` as well, it has none
    somewhere on the segment from ``point`` to ``until``.
    """

    point: dict[sp.Symbol, sp.Expr]
    value: str | None = None
    culprit: sp.Expr | None = None
    until: dict[sp.Symbol, sp.Expr] | None = None


def sign_at(expr: sp.Expr, point: Point) -> int | None:
    """The sign at an exact point; None where there is no value or rigorous arithmetic cannot tell."""
    value = value_at(expr, point, bits=1)
    if not value.is_finite() or not value.contains(0):
        return 1 if value > 0 else -1 if value < 0 else None
    try:
        return 0 if value.is_zero() or is_zero(substitute(expr, point)) else None
    except ArithmeticError:
        return None


def decimal(value: arb, digits: int = 6) -> str:
    """The leading digits of a ball, all of them right up to one in the last place."""
    text = value.str(digits, radius=False)
    mantissa, _, exponent = text.partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return mantissa + (
        f"e{int(exponent)}" if exponent and len(exponent) < 100 else "e" + exponent if exponent else ""
    )


def _applies(statement: Statement, point: Point) -> bool:
    given = (
        sign_at(expr, point) in ((1,) if relation == ">" else (0, 1)) for expr, relation in statement.given
    )
    return statement.domain.admits(point) and all(given)


def violation_at(statement: Statement, point: Point) -> Witness | None:
    """A witness, if the statement's formula has a value of the wrong sign at the point."""
    wrong = {">": (-1, 0), ">=": (-1,), "==": (-1, 1)}.get(statement.relation, ())
    if not _applies(statement, point) or (side := sign_at(statement.expr, point)) not in wrong:
        return None
    return Witness(dict(point), decimal(value_at(statement.expr, point, bits=26)) if side else "0")


def undefined_at(statement: Statement, point: Point, until: Point | None = None) -> Witness | None:
    """A witness, if the formula has no real value at the point, or on the segment that ends at ``until``."""
    if until is not None and (statement.given or sum(point[s] != until[s] for s in point) != 1):
        return None
    if not all(_applies(statement, at) for at in (point, until or point)):
        return None
    linked = any(r.low.free_symbols | r.high.free_symbols for r in statement.domain)
    if until is not None and linked and any(point[s] != until[s] for s in statement.domain.symbols[:-1]):
        return None  # The domain need not hold the segment.
    for guard in guards(statement.expr):
        integrand = _integrand_with(statement, guard, point) if guard.paths else None
        if guard.paths and integrand is None:
            continue
        # The upper limit of an integral is a point of its path.
        formula = substitute(guard.expr, dict.fromkeys(guard.paths, sp.S.One))
        here = sign_at(formula, point)
        there = here if until is None else sign_at(formula, until)
        if here is None or there is None:
            continue
        if guard.positive and here < 0 and _needs_positive(guard, point):
            return Witness(dict(point), culprit=guard.source)
        # A formula that changes sign is zero on the way, or itself has no value there.
        crosses = here * there < 0 and not formula.has(sp.acot)
        if (here == 0 or crosses) and _needs_nonzero(guard, point):
            ends = (point, until) if crosses and until else (point, point)
            if integrand is None or _has_pole(integrand, *ends):
                return Witness(dict(point), culprit=guard.source, until=dict(ends[1]) if crosses else None)
    return None


def _needs_positive(guard: Guard, point: Point) -> bool:
    """A negative base is allowed only under a whole exponent."""
    if not guard.source.is_Pow or is_zero(guard.source.base):
        return True
    if not guard.source.exp.free_symbols <= set(point):
        return False
    exponent = value_at(guard.source.exp, point)
    return bool(exponent.is_finite() and not exponent.contains_integer())


def _needs_nonzero(guard: Guard, point: Point) -> bool:
    """At a zero, sqrt, asin and the like have a value, though perhaps no derivative."""
    source = guard.source
    if source.is_Pow:
        return bool(source.exp.is_Rational and source.exp < 0)
    return not isinstance(source, sp.asin | sp.acos | sp.acot | sp.acosh)


def _integrand_with(statement: Statement, guard: Guard, point: Point) -> sp.Expr | None:
    """The integrand f(t) with this guard, if the formula's derivative in t has the term c f(t), with c not 0.

    Elsewhere a fault of an integrand shows nothing, since an improper integral may converge.
    """
    for term in sp.Add.make_args(statement.expr) if statement.relation == "defined" else ():
        main = statement.domain.symbols[-1]
        factor, node = term.as_independent(main, as_Add=False)
        if isinstance(node, sp.Integral) and len(guard.paths) == 1 and node.function.has(guard.source):
            integrand, x, low, high = integral_parts(node)
            simple = high == main and main not in low.free_symbols | integrand.free_symbols - {x}
            if simple and not integrand.has(sp.Integral) and sign_at(factor, point):
                return substitute(integrand, {x: main})
    return None


def _has_pole(integrand: sp.Expr, start: Point, end: Point) -> bool:
    """Whether an integrand is unbounded between two points, and not just 0/0 there as (x - 1)/log x is."""
    quotients = integrand.replace(sp.tan, lambda y: sp.sin(y) / sp.cos(y))
    algebra = algebra_of(quotients.replace(sp.cot, lambda y: sp.cos(y) / sp.sin(y)), tuple(start))
    with ctx.workprec(128):
        segment = (value_at(start[s], bits=60).union(value_at(end[s], bits=60)) for s in start)
        top = ball_function(algebra.to_expr(algebra.ratio.num), tuple(start))(*segment)
    below = (algebra.to_expr(factor) for factor, _ in algebra.ratio.den.factor()[1])
    vanishes = any((sign_at(f, start), sign_at(f, end)) in ((0, 0), (1, -1), (-1, 1)) for f in below)
    return bool(vanishes and top.is_finite() and not top.contains(0))
