"""Steps worth trying on a goal. These are guesses: the checker decides whether they are right."""

import math
from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from kernelcheck.proving import proofs as p
from kernelcheck.proving.algebra import Algebra, algebra_of
from kernelcheck.proving.encoding import stable
from kernelcheck.proving.intervals import INF, Interval
from kernelcheck.proving.proofs import Goal
from kernelcheck.proving.rational import Ratio, coefficients, variables
from kernelcheck.proving.sampling import sign_inside, vanishes_at

#: A step, and the step to try first on its last formula.
Plan = tuple[p.Step, "p.Step | None"]
SIDES: tuple[p.Side, ...] = ("low", "high")
_FARTHEST = 2**128


def natural_split(goal: Goal) -> p.Split | None:
    """Split at 0 or 1, where powers and logarithms change their nature."""
    for symbol, span in reversed(goal.ranges):
        for at in (0, 1) if symbol == goal.symbols[-1] else (0,):
            if span.low < at < span.high and symbol in goal.expr.free_symbols:
                return p.Split(symbol, Fraction(at), ())
    return None


def split_point(span: Interval) -> Fraction | None:
    """The middle of a span: arithmetic for a short one, geometric towards zero and infinity."""
    low, high = span.low, span.high
    if high <= 0:
        mirrored = split_point(-span)
        return None if mirrored is None else -mirrored
    if low < 0 or low < 1 < high:
        return Fraction(0 if low < 0 else 1)
    if high == INF:
        return Fraction(math.floor(low) * max(math.floor(low), 2)) if low < _FARTHEST else None
    if low == 0:
        return Fraction(high * min(high, Fraction(1, 2))) if high * _FARTHEST > 1 else None
    if high >= 4 * low:
        return Fraction(2) ** round((math.log2(low) + math.log2(high)) / 2)
    return Fraction(low + high) / 2 if (high - low) * 2**48 > high else None


def tight_ends(goal: Goal) -> list[tuple[sp.Symbol, p.Side]]:
    """The ends at which the formula vanishes, so that no enclosure near them has a sign."""
    used = [s for s in reversed(goal.symbols) if s in goal.expr.free_symbols]
    return [(symbol, side) for symbol in used for side in SIDES if vanishes_at(goal, symbol, side)]


def monotone(goal: Goal, symbol: sp.Symbol, side: p.Side, tight: bool) -> Plan:
    is_open = getattr(goal.box[symbol], f"{side}_open")
    return p.Monotone(symbol, side, goal.relation == ">" and tight and is_open, ()), None


def factorisation(goal: Goal) -> Iterator[Plan]:
    """Take the factors one by one, if more than one is transcendental."""
    algebra = algebra_of(goal.expr, goal.symbols)
    hard = [(f, k) for f, k in algebra.factors[1] if len(f) > 1 and k % 2 and _has_atoms(algebra, f)]
    if len(hard) > 1 or (hard and goal.expr.is_Mul and sum(arg.is_Add for arg in goal.expr.args) > 1):
        rest, factors = algebra.ratio, []
        for factor, power in hard:
            value = Ratio(factor) * sign_inside(goal, algebra.to_expr(factor))
            rest, factors = rest / value**power, [*factors, algebra.to_expr(value) ** power]
        yield p.Product(tuple(map(stable, [algebra.to_expr(rest), *factors])), ()), None


def _has_atoms(algebra: Algebra, poly: object) -> bool:
    return any(
        algebra.atoms[i].kind != "variable" and algebra.atoms[i].expr.free_symbols for i in variables(poly)
    )


def isolations(goal: Goal, kinds: tuple[str, ...], tight: list[tuple[sp.Symbol, p.Side]]) -> Iterator[Plan]:
    """Get one atom alone on one side. Then a power removes a root, and exp or a derivative a logarithm."""
    algebra = algebra_of(goal.expr, goal.symbols)
    for index in reversed(variables(algebra.ratio.num)):
        atom = algebra.atoms[index]
        terms = [(k, c) for k, c in enumerate(coefficients(algebra.ratio.num, index)) if not c.is_zero()]
        if atom.kind not in kinds or len(terms) != 2 or not atom.expr.free_symbols:
            continue
        x = Ratio(algebra.ring.gen(index))
        alone, other = x ** (terms[1][0] - terms[0][0]), -Ratio(terms[0][1], terms[1][1])
        outer = algebra.ratio / (alone - other)
        side = sign_inside(goal, algebra.to_expr(outer))
        left, right = (stable(algebra.to_expr(v)) for v in (alone, other)[::side])
        follow_ups: list[p.Step] = []
        if atom.kind == "pow" and not atom.args[1].den.is_one():
            power = algebra.to_expr(atom.args[1].den)
            follow_ups.append(p.Compare(left, right, stable(power * sign_inside(goal, power)), ()))
        elif atom.kind != "pow":
            follow_ups += [monotone(goal, *end, tight=True)[0] for end in tight[:1] if outer.constant is None]
            follow_ups += [p.Compare(left, right, None, ())] if atom.kind == "log" and alone == x else []
        for step in follow_ups:
            if outer.constant == side:
                yield step, None
            else:
                yield p.Product((stable(algebra.to_expr(outer * side)), stable(left - right)), ()), step


def last_resorts(goal: Goal) -> Iterator[Plan]:
    """What to try when boxes alone do not close."""
    main = goal.symbols[-1]
    span = goal.box[main]
    if any(main in node.free_symbols for node in goal.expr.atoms(sp.log, sp.asinh)) and (
        span.low,
        span.high,
    ) in ((0, 1), (1, INF)):
        yield p.Exponential(main, ()), None
    yield from factorisation(goal)
    yield from isolations(goal, ("pow", "log"), [])
    for symbol, span in reversed(goal.ranges):
        for side in SIDES:
            if symbol in goal.expr.free_symbols and isinstance(getattr(span, side), Fraction):
                yield monotone(goal, symbol, side, tight=False)
