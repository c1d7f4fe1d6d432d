"""Steps worth trying on a goal. These are guesses: the checker decides whether they are right."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from kernelcheck.proving import proofs as p
from kernelcheck.proving.algebra import Algebra, Atom, algebra_of
from kernelcheck.proving.encoding import stable
from kernelcheck.proving.expressions import fresh_symbol, integral_parts, substitute
from kernelcheck.proving.functions import unknown_part
from kernelcheck.proving.intervals import INF, POSITIVE, EmptyCaseError, Interval
from kernelcheck.proving.models import Knowledge, Model
from kernelcheck.proving.proofs import Goal
from kernelcheck.proving.rational import NoProofError, Ratio, coefficients, variables
from kernelcheck.proving.sampling import ball, generic, sign_inside, vanishes_at

#: A step, and the step to try first on its last formula.
Plan = tuple[p.Step, "p.Step | None"]
SIDES: tuple[p.Side, ...] = ("low", "high")
#: Orders of expansion for: an atom at a zero or a pole; an unbounded exp; an unbounded power or log; any other.
_ORDERS = (
    *((1, 0, 0, 0), (1, 1, 0, 0), (1, 1, 1, 0), (1, 3, 0, 0), (1, 1, 1, 1), (2, 2, 2, 0), (2, 1, 1, 2)),
    *((1, 6, 0, 0), (3, 1, 0, 0), (1, 4, 4, 0), (3, 3, 3, 1), (5, 2, 0, 0), (7, 1, 0, 0)),
)


def natural_split(goal: Goal) -> p.Split | None:
    """Split at 0 or 1, where powers and logarithms change their nature."""
    for symbol, span in reversed(goal.ranges):
        for at in (0, 1) if symbol == goal.symbols[-1] else (0,):
            if span.low < at < span.high and symbol in goal.expr.free_symbols:
                return p.Split(symbol, Fraction(at), ())
    return None


def split_point(span: Interval, farthest: int = 2**128) -> Fraction | None:
    """The middle of a span: arithmetic for a short one, geometric towards zero and infinity."""
    low, high = span.low, span.high
    if high <= 0:
        mirrored = split_point(-span, farthest)
        return None if mirrored is None else -mirrored
    if low < 0 or low < 1 < high:
        return Fraction(0 if low < 0 else 1)
    if high == INF:
        return Fraction(math.floor(low) * max(math.floor(low), 2)) if low < farthest else None
    if low == 0:
        return Fraction(high * min(high, Fraction(1, 2))) if high * farthest > 1 else None
    if high >= 4 * low:
        return Fraction(2) ** round((math.log2(low) + math.log2(high)) / 2)
    return Fraction(low + high) / 2 if (high - low) * 2**48 > high else None


def expansions(goal: Goal, splits: int) -> list[tuple[int, ...]]:
    """Orders for the atoms' expansions, cheapest first. More are worth trying as boxes get smaller."""
    algebra = algebra_of(goal.expr, goal.symbols)
    model, kinds = Model(algebra, goal.box, 1, Knowledge(True, goal.cuts)), []
    used = model.needs(algebra.ratio)
    try:
        for index, atom in enumerate(algebra.atoms):
            varies = index in used and atom.kind != "variable" and atom.expr.free_symbols
            kinds.append(_behaviour(atom, model.atom_range(index)) if varies else -1)
    except (EmptyCaseError, NoProofError):
        return []
    at_end = bool(goal.ranges) and (goal.ranges[-1][1].low == 0 or goal.ranges[-1][1].high == INF)
    rows = _ORDERS[: min(3 + 2 * splits, len(_ORDERS) if at_end else 8)]
    options = dict.fromkeys(tuple((*row, 0)[kind] for kind in kinds) for row in rows)
    return [orders for orders in options if any(orders)]


def _behaviour(atom: Atom, span: Interval) -> int:
    """The atom's column in ``_ORDERS``."""
    size = span if span.low >= 0 else -span
    wide = size.low < 0 or size.high >= size.low * Fraction(3, 2)
    if atom.kind == "log":
        return 2 if not span.bounded else 0 if wide and size.high <= 1 else 3
    if atom.kind == "exp" or (atom.kind in ("pow", "high") and _is_general_power(atom)):
        if span.low == 0 or span.high == INF:
            return 1 if atom.kind == "exp" else 2
        gaps = sorted(abs(end - 1) for end in (span.low, span.high))
        return 0 if atom.kind == "exp" and gaps[0] * Fraction(3, 2) <= gaps[1] <= 2 else 3
    return 0 if wide or atom.kind == "atan" else 3


def _is_general_power(atom: Atom) -> bool:
    """As against a root such as sqrt(1 + t^2), which behaves like a whole power of t."""
    return atom.args[1].constant is None or len(atom.args[0].num) * len(atom.args[0].den) == 1


def has_rivals(goal: Goal) -> bool:
    """Whether several exponentials are unbounded on the box, so that it may matter which is the greatest."""
    try:
        return len(Model(algebra_of(goal.expr, goal.symbols), goal.box, 1, Knowledge(True)).large_atoms()) > 1
    except (EmptyCaseError, NoProofError):
        return False


def rewritings(goal: Goal) -> Iterator[Plan]:
    """Steps that rid a formula of roots of sums. With only two terms, raising both to a power is enough."""
    two_terms = len(sp.Add.make_args(goal.expr)) == 2
    yield from root_removals(goal) if two_terms else ()
    yield from dominant_terms(goal)
    yield from assumptions(goal)
    yield from () if two_terms else root_removals(goal)


def root_removals(goal: Goal) -> Iterator[Plan]:
    """Where one term has a root of something transcendental, compare powers of that term and of the rest."""
    terms, main = sp.Add.make_args(goal.expr), goal.symbols[-1]
    for term in terms if len(terms) > 1 else ():
        roots = [
            f for f in sp.Mul.make_args(term) if f.is_Pow and sp.denom(f.exp) != 1 and not f.exp.has(main)
        ]
        moving = [root for root in roots if root.base.free_symbols and not root.base.is_Symbol]
        if not moving or (goal.expr - term).has(moving[0]):
            continue
        side, rest = sign_inside(goal, term), term - goal.expr
        if all(root.exp.is_Rational for root in roots):
            left, right = (term, rest) if side > 0 else (-rest, -term)
            yield (
                p.Compare(stable(left), stable(right), sp.lcm_list([root.exp.q for root in moving]), ()),
                None,
            )
            continue
        root, factor = moving[0], term / moving[0]
        left, right = (stable(e) for e in (root, rest / factor)[::side])
        compare = p.Compare(left, right, stable(sign_inside(goal, root.exp) / root.exp), ())
        yield (
            (compare, None)
            if factor == side
            else (p.Product((stable(factor * side), stable(left - right)), ()), compare)
        )


def dominant_terms(goal: Goal) -> Iterator[Plan]:
    """Under a root or a logarithm, keep only one term of a sum: (1 - t + t^-q)^(1/q) is at least 1/t."""
    main = goal.symbols[-1]
    nodes = [n for n in goal.expr.atoms(sp.Pow, sp.log) if isinstance(n, sp.log) or sp.denom(n.exp) != 1]
    for node in sorted(nodes, key=sp.default_sort_key):
        inner = node.args[0]
        pieces = _shapes(inner, main)
        if len(pieces) < 2 or all(piece.is_rational_function(main) for piece in pieces):
            continue
        at = generic(goal)
        for piece in sorted(pieces, key=lambda e: (-float(ball(e, goal.symbols, at).mid()), str(e)))[:1]:
            yield p.Through(stable(substitute(goal.expr, {node: node.func(piece, *node.args[1:])})), ()), None
        if node.is_Pow and ball(node.exp, goal.symbols, at) > 1:  # Or keep one whole power of the sum.
            split = sp.Mul(inner, inner ** sp.cancel(node.exp - 1))
            yield p.Through(stable(substitute(goal.expr, {node: split})), ()), None


def _shapes(expr: sp.Expr, main: sp.Symbol) -> set[sp.Expr]:
    """The terms of a sum, without their coefficients."""
    moving = expr.as_independent(main, as_Add=False)[1]
    return set().union(*(_shapes(term, main) for term in moving.args)) if moving.is_Add else {moving}


def antiderivatives(goal: Goal) -> Iterator[Plan]:
    """Put SymPy's closed form for an integral. That the two agree is then to be proved like anything else."""
    for node in sorted(goal.expr.atoms(sp.Integral), key=sp.default_sort_key)[:2]:
        integrand, x, low, high = integral_parts(node)
        terms = sp.Add.make_args(sp.expand(integrand, power_exp=False, log=False))
        if all(
            term.is_rational_function(x) or sp.powsimp(term.as_independent(x)[1]).as_base_exp()[0] == x
            for term in terms
        ):
            closed = sp.Add(*(sp.integrate(sp.powsimp(term), x, conds="none") for term in terms))
            if unknown_part(closed) is None and not closed.has(sp.Integral):
                value = substitute(closed, {x: high}) - substitute(closed, {x: low})
                yield p.Through(stable(goal.expr.xreplace({node: value})), ()), None


def assumptions(goal: Goal) -> Iterator[Plan]:
    """Take from the formula the multiple of a hypothesis that cancels an exponential."""
    for index, (hypothesis, _) in enumerate(goal.given):
        marker = fresh_symbol("_weight", goal.expr, hypothesis)
        algebra = algebra_of(goal.expr + marker * hypothesis, (marker, *goal.symbols))
        parts = coefficients(algebra.ratio.num, 0)
        for atom in algebra.logarithms if len(parts) == 2 else ():
            own, other = (coefficients(part, atom) for part in parts)
            for k in {0, 1} if len(own) == len(other) == 2 else ():
                if not (own[k].is_zero() or other[k].is_zero()):
                    yield p.Assume(index, stable(algebra.to_expr(Ratio(own[k], other[k]))), ()), None


def widening(goal: Goal) -> Iterator[Plan]:
    """Include an open end at 1, from which the slopes of exponents and bases can then be followed."""
    algebra, (main, span) = algebra_of(goal.expr, goal.symbols), goal.ranges[-1]
    atoms = [algebra.atoms[i] for i in algebra.logarithms if main in algebra.atoms[i].expr.free_symbols]
    if (
        any(
            len(atom.expr.free_symbols) > 1
            and any(_has_atoms(algebra, arg.num * arg.den) for arg in atom.args)
            for atom in atoms
        )
        or len(wedge_variables(goal)) > 1
    ):
        yield from (
            (p.Widen(main, side, ()), None)
            for side, end in zip(SIDES, span.ends, strict=True)
            if end == (1, True)
        )


def wedge_variables(goal: Goal) -> list[sp.Symbol]:
    """The unbounded parameters in the exponents of atoms that move with the main variable."""
    algebra, main = algebra_of(goal.expr, goal.symbols), goal.symbols[-1]
    atoms = [algebra.atoms[i].expr for i in algebra.logarithms if main in algebra.atoms[i].expr.free_symbols]
    used = {symbol for atom in atoms for symbol in atom.free_symbols}
    return [s for s, span in goal.ranges[:-1] if s in used and span.high == INF and span.low != -INF]


def cuts(goal: Goal) -> list[p.Cut]:
    """Cases for an exponential inside another, where an unbounded parameter lets it take any size on any box."""
    if not wedge_variables(goal):
        return []
    algebra = algebra_of(goal.expr, goal.symbols)
    model, steps = Model(algebra, goal.box, 1, Knowledge(True, goal.cuts)), []
    inner = {i for j in algebra.logarithms for arg in algebra.atoms[j].args for i in arg.variables}
    with suppress(EmptyCaseError):
        for index in sorted(inner & algebra.logarithms.keys()):
            span = model.atom_range(index) & dict(goal.cuts).get(index, POSITIVE)
            near_one = span.low < 3 and span.high > Fraction(1, 3) and span.high > span.low * Fraction(5, 4)
            if near_one and len(algebra.atoms[index].expr.free_symbols) > 1 and (at := split_point(span)):
                steps.append(p.Cut(index, at.limit_denominator(64), ()))
    return steps


def tight_ends(goal: Goal) -> list[tuple[sp.Symbol, p.Side]]:
    """The ends at which the formula vanishes, so that no enclosure near them has a sign."""
    used = [s for s in reversed(goal.symbols) if s in goal.expr.free_symbols]
    ends = ((s, side, end) for s in used for side, (end, _) in zip(SIDES, goal.box[s].ends, strict=True))
    simple = (
        (s, side)
        for s, side, end in ends
        if isinstance(end, Fraction) and end.denominator * abs(end.numerator) < 10**4
    )
    return [(symbol, side) for symbol, side in simple if vanishes_at(goal, symbol, side)]


def monotone(goal: Goal, symbol: sp.Symbol, side: p.Side, tight: bool) -> Plan:
    is_open = getattr(goal.box[symbol], f"{side}_open")
    return p.Monotone(symbol, side, goal.relation == ">" and tight and is_open, ()), None


def factorisation(goal: Goal) -> Iterator[Plan]:
    """Take the factors one by one, if more than one is transcendental."""
    algebra = algebra_of(goal.expr, goal.symbols)
    hard = [
        (f, k) for f, k in algebra.factors[1] if len(f) > 1 and k > 0 and k % 2 and _has_atoms(algebra, f)
    ]
    if len(hard) > 1:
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
            follow_ups += [
                monotone(goal, *end, tight=vanishes_at(goal, *end))[0]
                for end in tight[:1]
                if outer.constant is None
            ]
            follow_ups += [p.Compare(left, right, None, ())] if atom.kind == "log" and alone == x else []
        for step in follow_ups:
            if outer.constant == side:
                yield step, None
            else:
                yield p.Product((stable(algebra.to_expr(outer * side)), stable(left - right)), ()), step


def wedges(goal: Goal) -> Iterator[Plan]:
    pairs = itertools.combinations(wedge_variables(goal), 2) if has_rivals(goal) else iter(())
    for x, y in itertools.islice(pairs, 3):
        # The first wedge has the corner, which must not bring in an open end.
        x, y = (y, x) if goal.box[x].low_open and not goal.box[y].low_open else (x, y)
        yield p.Wedges(x, y, Fraction(1), ()), None


def last_resorts(goal: Goal) -> Iterator[Plan]:
    """What to try when boxes alone do not close."""
    main = goal.symbols[-1]
    span = goal.box[main]
    if any(main in node.free_symbols for node in goal.expr.atoms(sp.log, sp.asinh)) and (
        span.low,
        span.high,
    ) in ((0, 1), (1, INF)):
        yield p.Exponential(main, ()), None
    yield from wedges(goal)
    yield from factorisation(goal)
    ends = [(main, side) for side in SIDES if getattr(goal.box[main], side) == 1]
    yield from isolations(goal, ("pow", "log", "integral"), ends)
    for symbol, span in reversed(goal.ranges):
        for side in SIDES:
            if symbol in goal.expr.free_symbols and isinstance(getattr(span, side), Fraction):
                yield monotone(goal, symbol, side, tight=False)
