"""The checker: the only code that accepts a proof. It follows the given steps and never searches."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from kernelcheck.prover import proofs as p
from kernelcheck.prover.algebra import algebra_of, is_zero
from kernelcheck.prover.closing import formula_sign
from kernelcheck.prover.guards import Guard, erased, guards
from kernelcheck.prover.intervals import INF, POSITIVE, UNIT, EmptyCaseError, Interval
from kernelcheck.prover.models import MAX_ORDER, Knowledge, Model
from kernelcheck.prover.proofs import Goal, Proof, Statement, goals_of, rational, straighten
from kernelcheck.prover.rational import MAX_TERMS, NoProofError
from kernelcheck.prover.symbolic.expressions import build, derivative, fresh_symbol

#: A goal, and whether its formula is already known to be analytic on its box.
Obligation = tuple[Goal, bool]


def all_goals(statement: Statement) -> tuple[Goal, ...]:
    """The statement's own goals; then, that each piece is real which cancels when its ranges are made a box."""
    goals = goals_of(statement)
    change = {old: new for old, new in straighten(statement.domain)[0].items() if old != new}
    lost = erased(statement.expr, change) if change else []
    return (*goals, *(replace(goals[0], expr=piece**2, relation=">=") for piece in lost))


def check_statement(statement: Statement, proofs: Sequence[Proof]) -> None:
    """Return if the proofs, one for each goal, prove the statement. Raise ``NoProofError`` if not."""
    try:
        goals = all_goals(statement)
        _require(len(goals) == len(proofs), "a proof is missing")
        for goal, proof in zip(goals, proofs, strict=True):
            _require(goal.expr.free_symbols <= set(goal.symbols), "a variable has no range")
            _check(goal, False, proof)
    except ArithmeticError as error:
        raise NoProofError(f"{error} has no usable value") from None


def _check(goal: Goal, analytic: bool, proof: Proof) -> None:
    if isinstance(proof, p.Leaf):
        _require(analytic and goal.signed, "a box comes before the formula is shown to be defined")
        used = close(goal, proof)
        _require(len(used) == len(proof.bounds), "a box states bounds for atoms that it does not have")
        return
    needed = obligations(goal, analytic, proof)
    _require(len(needed) == len(proof.parts), "a box or a step is missing")
    for (subgoal, known), part in zip(needed, proof.parts, strict=True):
        _check(subgoal, known, part)


def _require(condition: object, fault: str) -> None:
    if not condition:
        raise NoProofError(fault)


def close(goal: Goal, leaf: p.Leaf, replay: bool = True, max_terms: int = MAX_TERMS) -> tuple[Interval, ...]:
    """Show the sign of an analytic formula on its box. Return the enclosures that this used.

    In a replay they are the leaf's own, each checked against a fresh one.
    """
    _require(
        leaf.level in (0, 1, 2) and all(-1 <= k <= MAX_ORDER for k in leaf.orders), "no such level or order"
    )
    algebra, strict = algebra_of(goal.expr, goal.symbols), goal.relation == ">"
    if algebra.is_zero:
        _require(not strict, "the formula is zero")
        return ()
    known = Knowledge(True, goal.cuts, leaf.ordered, leaf.orders)
    model = Model(algebra, goal.box, leaf.level, known, leaf.bounds if replay else None)
    try:
        _require(formula_sign(model, strict, max_terms) == 1, "the formula has the other sign")
    except EmptyCaseError:
        _require(goal.cuts, "the formula has no value on the box")
    return tuple(model.bounds)


def obligations(goal: Goal, analytic: bool, step: p.Step) -> list[Obligation]:
    """What is left to prove after one step. These are all the rules of inference."""
    if isinstance(step, p.Split | p.Face | p.Monotone | p.Exponential | p.Widen | p.Wedges | p.Rescale):
        _require(step.symbol in goal.symbols, f"{step.symbol} is not a variable here")
    if isinstance(step, p.Guarded):
        return _guarded(goal, step)
    if isinstance(step, p.Split):
        span = goal.box[step.symbol]
        _require(span.low < step.at < span.high, "a box is split outside itself")
        return [(goal.narrowed(step.symbol, half), analytic) for half in span.halves(step.at)]
    if isinstance(step, p.Face):
        return _face(goal, analytic, step)
    if isinstance(step, p.Widen):
        return [(goal.with_end(step.symbol, step.side, False), False)]
    if isinstance(step, p.Vacuous):
        _require(0 <= step.index < len(goal.given), "no such hypothesis")
        expr, relation = goal.given[step.index]
        return [(goal.about(-expr, ">=" if relation == ">" else ">"), False)]
    _require(analytic and goal.signed, "a step comes before the formula is shown to be defined")
    if isinstance(step, p.Monotone):
        return _monotone(goal.about(goal.expr), step)
    if isinstance(step, p.Cut):
        return _cut(goal, step)
    if isinstance(step, p.Wedges):
        return _wedges(goal, step)
    if isinstance(step, p.Rescale):
        return _rescale(goal, step)
    if isinstance(step, p.Exponential):
        return _exponential(goal, step.symbol)
    formulas = [value for value in vars(step).values() if isinstance(value, sp.Expr)]
    formulas += step.factors if isinstance(step, p.Product) else []
    _require(sp.Tuple(*formulas).free_symbols <= set(goal.symbols), "a variable has no range")
    if isinstance(step, p.Through):
        lower = replace(goal, expr=step.lower, cuts=())
        return [
            (goal.about(goal.expr - step.lower, ">="), False),
            (lower, False),
            *_all_defined(goal, formulas),
        ]
    if isinstance(step, p.Assume):
        _require(0 <= step.index < len(goal.given), "no such hypothesis")
        hypothesis = goal.given[step.index][0]
        rest = goal.about(goal.expr - step.weight * hypothesis)
        return [
            (goal.about(step.weight, ">="), False),
            (rest, False),
            *_all_defined(goal, [step.weight, hypothesis]),
        ]
    if isinstance(step, p.Product):
        # Each factor's own proof shows that it is analytic, which the identity relies on.
        _require(is_zero(goal.expr - sp.Mul(*step.factors)), "the factors do not give the formula")
        return [(goal.about(factor), False) for factor in step.factors] + _all_defined(goal, step.factors)
    return _compare(goal, step)


def _all_defined(goal: Goal, formulas: Sequence[sp.Expr]) -> list[Obligation]:
    """Every guard of the formulas holds on the whole box, ends included."""
    return [(goal.about(sp.Tuple(*formulas), "analytic"), False)]


def _guarded(goal: Goal, step: p.Guarded) -> list[Obligation]:
    needed = guards(goal.expr)
    _require(len(step.signs) == len(needed), "a guard is missing")
    result, earlier = [], set[Guard]()
    for guard, side in zip(needed, step.signs, strict=True):
        _require(side == 1 or (side == -1 and not guard.positive), "a guard has the wrong sign")
        _require(not set(guard.paths) & set(goal.symbols), "a variable has a reserved name")
        ranges = [(symbol, span) for symbol, span in goal.ranges if symbol in guard.expr.free_symbols]
        subgoal = Goal(side * guard.expr, ">", (*((path, UNIT) for path in guard.paths), *ranges))
        result.append((subgoal, set(guards(subgoal.expr)) <= earlier))
        earlier |= {guard, replace(guard, positive=False)}
    return [*result, (goal, True)] if goal.signed else result


def _face(goal: Goal, analytic: bool, step: p.Face) -> list[Obligation]:
    """The end itself, the rest, and that each piece which substitution erases is real, as 1/b in 0 * (1/b)."""
    # A value at one point says nothing of derivatives there.
    of_parameter = goal.relation == "defined" and step.symbol != goal.symbols[-1]
    _require(goal.signed or of_parameter, "a face is taken where derivatives are needed")
    face = _at_end(goal, step.symbol, step.side)
    end = {step.symbol: rational(getattr(goal.box[step.symbol], step.side))}
    real = [(face.about(piece**2, ">="), False) for piece in erased(goal.expr, end)]
    return [(face, False), (goal.with_end(step.symbol, step.side, True), analytic), *real]


def _at_end(goal: Goal, symbol: sp.Symbol, side: p.Side) -> Goal:
    end = getattr(goal.box[symbol], side)
    _require(isinstance(end, Fraction), "the end is infinite")
    return goal.mapped(symbol, rational(end))


def _monotone(goal: Goal, step: p.Monotone) -> list[Obligation]:
    """The mean value theorem between the end and any point of the box."""
    symbol, span = step.symbol, goal.box[step.symbol]
    start = _at_end(goal, symbol, step.side)
    if step.strict_slope:
        _require(
            span.low_open if step.side == "low" else span.high_open, "a slope says nothing at the end itself"
        )
    inside = goal.narrowed(symbol, Interval(span.low, span.high, True, True))
    slope = derivative(goal.expr, symbol) * (1 if step.side == "low" else -1)
    return [
        (start.about(start.expr, ">=" if step.strict_slope else goal.relation), False),
        (inside.about(slope, ">" if step.strict_slope else ">="), False),
        *_all_defined(goal.with_end(symbol, step.side, False), [goal.expr]),
    ]


def _compare(goal: Goal, step: p.Compare) -> list[Obligation]:
    """An increasing function keeps the order of two numbers."""
    left, right, power = step.left, step.right, step.power
    _require(is_zero(goal.expr - (left - right)), "the two sides do not give the formula")
    defined = _all_defined(goal, [left, right])
    if power is None:
        return [(goal.about(build(sp.exp, left) - build(sp.exp, right)), False), *defined]
    raised = goal.about(build(sp.Pow, left, power) - build(sp.Pow, right, power))
    if power.is_Integer and power > 0:  # Then left >= 0 and left^k >= right^k give left >= right.
        return [(raised, False), (goal.about(left, ">="), False), *defined]
    return [(raised, False), *((goal.about(term, ">"), False) for term in (left, right, power)), *defined]


def _exponential(goal: Goal, symbol: sp.Symbol) -> list[Obligation]:
    span, u = goal.box[symbol], fresh_symbol("u", goal.expr, *goal.symbols)
    above = (span.low, span.high) == (1, INF)
    _require(
        above or ((span.low, span.high) == (0, 1) and span.low_open), "the range is not (0, 1) or (1, oo)"
    )
    new = Interval(0, INF, span.low_open if above else span.high_open)
    return [(goal.mapped(symbol, sp.exp(u if above else -u), (u, new)), False)]


def _cut(goal: Goal, step: p.Cut) -> list[Obligation]:
    """Two cases for the value of an exponential atom, which is positive."""
    _require(step.index in algebra_of(goal.expr, goal.symbols).logarithms, "no such exponential")
    cuts = dict(goal.cuts)
    span = cuts.get(step.index, POSITIVE)
    _require(span.low < step.at < span.high, "an atom is cut outside its range")
    return [
        (replace(goal, cuts=tuple((cuts | {step.index: half}).items())), True)
        for half in span.halves(step.at)
    ]


def _wedges(goal: Goal, step: p.Wedges) -> list[Obligation]:
    """With x and y measured from their lower ends: x = ratio * y + u with u >= 0, or y = x/ratio + u with u > 0."""
    x, y, ratio = step.symbol, step.other, rational(step.at)
    _require(x != y and y in goal.symbols and ratio > 0, "the wedges need two variables and a positive ratio")
    _require(
        all(goal.box[s].high == INF and goal.box[s].low != -INF for s in (x, y)), "a range is not a half-line"
    )
    x0, y0 = rational(goal.box[x].low), rational(goal.box[y].low)
    u = fresh_symbol("u", goal.expr, *goal.symbols)
    return [
        (goal.mapped(x, x0 + ratio * (y - y0) + u, (u, Interval(0, INF))), False),
        (goal.mapped(y, y0 + (x - x0) / ratio + u, (u, POSITIVE)), False),
    ]


def _rescale(goal: Goal, step: p.Rescale) -> list[Obligation]:
    """Each point has x = s/y for s = x y, which is no less than the product of the lower ends."""
    x, y = step.symbol, step.other
    _require(x != y and y in goal.symbols, "a product needs two variables")
    a, b = goal.box[x], goal.box[y]
    _require(a.positive and b.positive, "a factor is not positive")
    s = fresh_symbol("s", goal.expr, *goal.symbols)
    return [(goal.mapped(x, s / y, (s, Interval(a.low * b.low, INF, a.low_open or b.low_open))), False)]
