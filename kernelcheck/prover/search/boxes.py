"""Where to cut a box, and how far to expand the atoms on it."""

import itertools
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import sympy as sp

from kernelcheck.prover import proofs as p
from kernelcheck.prover.algebra import Algebra, Atom, algebra_of
from kernelcheck.prover.intervals import INF, POSITIVE, EmptyCaseError, Interval
from kernelcheck.prover.models import MAX_ORDER, Knowledge, Model
from kernelcheck.prover.proofs import Goal
from kernelcheck.prover.rational import NoProofError, variables

#: A step, and the step to try first on its last formula.
Plan = tuple[p.Step, "p.Step | None"]
SIDES: tuple[p.Side, ...] = ("low", "high")
#: Orders of expansion for: an atom at a zero or a pole; an unbounded exp; an unbounded power or log; any other.
_ORDERS = (
    *((1, 0, 0, 0), (1, 1, 0, 0), (1, 1, 1, 0), (1, 3, 0, 0), (1, 1, 1, 1), (2, 2, 2, 0), (2, 1, 1, 2)),
    *((1, 8, -1, 0), (3, 1, 0, 0), (1, 24, -1, 0), (1, 4, 4, 0), (3, 3, 3, 1), (5, 2, 0, 0), (7, 1, 0, 0)),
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
    caps = [3 if atom.kind == "log" else MAX_ORDER for atom in algebra.atoms]  # Its expansion is dense.
    at_end = bool(goal.ranges) and (goal.ranges[-1][1].low == 0 or goal.ranges[-1][1].high == INF)
    rows = _ORDERS[: min(3 + 2 * splits, len(_ORDERS) if at_end else 8)]
    options = dict.fromkeys(
        tuple(min((*row, 0)[kind], cap) for kind, cap in zip(kinds, caps, strict=True)) for row in rows
    )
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
        gaps = sorted(abs(float(end) - 1) for end in (span.low, span.high))
        return 0 if atom.kind == "exp" and 1.5 * gaps[0] <= gaps[1] <= 2 else 3
    return 0 if wide or atom.kind == "atan" or (atom.kind == "pow" and 1 in (span.low, span.high)) else 3


def _is_general_power(atom: Atom) -> bool:
    """As against a root such as sqrt(1 + t^2), which behaves like a whole power of t."""
    return atom.args[1].constant is None or len(atom.args[0].num) * len(atom.args[0].den) == 1


def has_rivals(goal: Goal) -> bool:
    """Whether several exponentials are unbounded on the box, so that it may matter which is the greatest."""
    try:
        return len(Model(algebra_of(goal.expr, goal.symbols), goal.box, 1, Knowledge(True)).large_atoms()) > 1
    except (EmptyCaseError, NoProofError):
        return False


def widening(goal: Goal) -> Iterator[Plan]:
    """Include an open end at 1, from which the slopes of exponents and bases can then be followed."""
    algebra, (main, span) = algebra_of(goal.expr, goal.symbols), goal.ranges[-1]
    atoms = [algebra.atoms[i] for i in algebra.logarithms if main in algebra.atoms[i].expr.free_symbols]
    if (
        any(
            len(atom.expr.free_symbols) > 1
            and any(has_atoms(algebra, arg.num * arg.den) for arg in atom.args)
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


def wedges(goal: Goal) -> Iterator[Plan]:
    pairs = itertools.combinations(wedge_variables(goal), 2) if has_rivals(goal) else iter(())
    for x, y in itertools.islice(pairs, 3):
        # The first wedge has the corner, which must not bring in an open end.
        x, y = (y, x) if goal.box[x].low_open and not goal.box[y].low_open else (x, y)
        yield p.Wedges(x, y, Fraction(1), ()), None


def has_atoms(algebra: Algebra, poly: object) -> bool:
    return any(
        algebra.atoms[i].kind != "variable" and algebra.atoms[i].expr.free_symbols for i in variables(poly)
    )
