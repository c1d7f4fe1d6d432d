"""Where to cut a box: along a variable, by the size of an exponential, or along a ray."""

import itertools
import math
from collections.abc import Iterator
from fractions import Fraction

from kernelcheck.checker import rules
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, NONNEGATIVE, POSITIVE, Interval
from kernelcheck.checker.trees import Tree, fresh_name, name
from kernelcheck.prover.search.leaf_choices import atoms_of, reciprocal
from kernelcheck.prover.search.plans import Plan


def natural_split(goal: Goal) -> rules.Split | None:
    """Split at 0 or 1, where powers and logarithms change their nature."""
    for variable, span in reversed(goal.box):
        for at in (0, 1) if variable == goal.names[-1] else (0,):
            if span.low < at < span.high and variable in goal.formula.names:
                return rules.Split(variable, Fraction(at))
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


def wedge_variables(goal: Goal) -> list[str]:
    """The unbounded parameters in the exponentials that move with the main variable."""
    table = atoms_of(goal).table
    used = {text for index in table.exponentials(goal.names[-1]) for text in table.trees[index].names}
    return [x for x, span in goal.box[:-1] if x in used and span.high == INF and span.low != -INF]


def cuts(goal: Goal) -> dict[Tree, rules.Cases]:
    """Cases for an exponential inside another, where an unbounded parameter lets it take any size on any box."""
    if not wedge_variables(goal):
        return {}
    atoms, steps = atoms_of(goal), {}
    algebra, table = atoms.algebra, atoms.table
    inner = {
        i for j in table.exponentials(goal.names[-1]) for arg in algebra.atoms[j].args for i in arg.variables
    }
    for index in sorted(inner & algebra.logarithms.keys()):
        span, own = atoms.model.atom_range(index), table.trees[index]
        side = -1 if span.high <= 1 else 1
        span = span if side == 1 else reciprocal(span)
        if span.low >= 3 or span.high <= span.low * Fraction(5, 4) or len(own.names) < 2:
            continue
        if at := split_point(span):
            is_exp = own.op == "exp"  # Its exponent is cut, on which an expansion depends.
            at = Fraction(math.log(at) if is_exp else at).limit_denominator(64)
            steps[own] = rules.Cases(own.args[0] * side if is_exp else own**side, at)
    return steps


def wedges(goal: Goal, ratios: tuple[Fraction, ...] = (Fraction(1),)) -> Iterator[Plan]:
    """Where two exponents both run to infinity, no box tells which exponential is the greater. A ray may."""
    pairs = itertools.combinations(wedge_variables(goal), 2) if len(atoms_of(goal).large) > 1 else iter(())
    for (x, y), ratio in itertools.product(itertools.islice(pairs, 3), ratios):
        # The first wedge has the corner, which must not bring in an open end.
        x, y = (y, x) if goal.span(x).low_open and not goal.span(y).low_open else (x, y)
        yield wedge(goal, x, y, ratio)


def wedge(goal: Goal, x: str, y: str, ratio: Fraction) -> Plan:
    """With x and y measured from their lower ends: y = x/ratio + u with u > 0, or x = ratio y + u with u >= 0."""
    u = fresh_name("u", set(goal.names))
    x0, y0 = (Fraction(goal.span(text).low) for text in (x, y))
    edge_x, edge_y = (name(y) - y0) * ratio + x0, (name(x) - x0) / ratio + y0
    excess = name(x) - edge_x
    below = rules.Substitute(y, edge_y + name(u) / ratio, u, -excess, POSITIVE)
    above = rules.Substitute(x, edge_x + name(u), u, excess, NONNEGATIVE)
    return Plan(rules.Cases(excess, Fraction(0)), (Plan(below), Plan(above)))
