"""A plan for (d) where -psi' is two barriers X and Y, less the growth.

With Q(f) = 2f'^2 - f f'', the growth adds to (d) what is linear in X and Y, and Q(X + Y) = A X^2 + B XY + C Y^2.
Here A, B and C hold only the rates of X and Y, so each is a small formula. B is negative where the rates differ
much. But then the steeper barrier is the larger, and its square pays for B. The plan cuts the parameters' ranges
into parts in which one of these three cases holds. Samples choose the parts; the checker has the last word.
"""

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from kernelcheck.checker import rules
from kernelcheck.checker.functions import derivative
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, NONNEGATIVE, UNIT
from kernelcheck.checker.trees import ONE, ZERO, Tree, call, fresh_name, name, substitute
from kernelcheck.prover.search.atom_tables import base_table
from kernelcheck.prover.search.boxes import split_point
from kernelcheck.prover.search.plans import Plan
from kernelcheck.prover.search.sampling import ball, generic, grid, values_in
from kernelcheck.prover.search.term_tactics import families
from kernelcheck.prover.symbolic.conversion import tidied, to_sympy, to_tree

_MAX_CUTS = 8
Pair = tuple[Tree, Tree]


def two_barrier_plans(slope: Tree, goal: Goal) -> Iterator[Plan]:
    """``slope`` is psi', in the variables of the goal (d)."""
    groups = families(-to_sympy(slope), sp.Symbol("t"), plain_too=True)
    barriers = [x for x in map(to_tree, groups) if _seem_nonnegative(goal, x, -derivative(x, "t"))]
    if len(barriers) != 2:
        return
    x, y = barriers
    growth = tidied(
        call("+", ZERO, ZERO, *(to_tree(-group) for group in groups if to_tree(group) not in barriers))
    )
    linear = [_cross(growth, growth) / 2 - _cross(x, growth), -_cross(y, growth)]
    for first, second in (linear, [-_cross(x, growth), _cross(growth, growth) / 2 - _cross(y, growth)]):
        if _seem_nonnegative(goal, first, second) and (plan := _covering(goal, (x, y), 0)):
            rest = Plan(rules.Through(second), (Plan(rules.Product((first,))), None))
            yield Plan(rules.Through(first + second), (plan, rest))
            return


def _cross(f: Tree, g: Tree) -> Tree:
    """Q(f + g) - Q(f) - Q(g)."""
    df, dg = derivative(f, "t"), derivative(g, "t")
    return df * dg * 4 - f * derivative(dg, "t") - g * derivative(df, "t")


def _seem_nonnegative(goal: Goal, *formulas: Tree) -> bool:
    points = grid([values_in(span, (1, 2, 4)) for _, span in goal.box], 120)
    return not any(ball(formula, goal.names, at) < 0 for at in points for formula in formulas)


def _covering(goal: Goal, pair: Pair, cuts: int) -> Plan | None:
    """One of the three cases; or parts of the box, each with its own plan."""
    if plan := next(_cases(goal, pair), None):
        return plan
    x, y = pair
    if cuts > _MAX_CUTS or not _seem_nonnegative(goal, _cross(x + y, x + y)):
        return None
    unbounded = [text for text, span in goal.box[:-1] if span.high == INF]
    own = [[text for text in unbounded if text in f.names - other.names] for f, other in (pair, pair[::-1])]
    if all(own) and not cuts:
        return _sectors(goal, pair, own[0][0], own[1][0])
    moving = [(text, span) for text, span in goal.box if text in x.names | y.names]
    turns = [*moving[:-1] * 2, *moving[-1:]]  # The rates depend on the parameters more than on t.
    text, span = turns[cuts % len(turns)]
    split = rules.Split(text, split_point(span) or Fraction(0))
    plans = []
    for half in split.premises(goal):
        if (plan := _covering(half, pair, cuts + 1)) is None:
            return None
        plans.append(plan)
    return Plan(split, tuple(plans))


def _cases(goal: Goal, pair: Pair) -> Iterator[Plan]:
    """Q(X + Y) as a sum of three products: where B is not negative, or one barrier is clearly the steeper."""
    x, y = pair
    a, b, c = (
        _short(goal, f) for f in (_cross(x, x) / 2 / x**2, _cross(x, y) / x / y, _cross(y, y) / 2 / y**2)
    )
    options = [((a, x, x), (b, x, y), (c, y, y))]
    for steep, own, flat, other in ((x, a, y, c), (y, c, x, a)):
        if _seem_nonnegative(
            goal, derivative(flat, "t") / flat * Fraction(6, 5) - derivative(steep, "t") / steep
        ):
            ratio = tidied(substitute(steep / flat, {"t": ONE}))
            excess = _short(goal, steep / flat) - ratio
            options.append(((own, x * y, excess), (b + own * ratio, x, y), (other, flat, flat)))
    for terms in options:
        with_margin = [term[0] for term in terms]
        with_margin[1] -= _short(goal, derivative(x, "t") / x * derivative(y, "t") / y / 4)
        if _seem_nonnegative(goal, *with_margin):
            first, second, third = (Plan(rules.Product(term)) for term in terms)
            if terms is not options[0]:  # The quotient of the barriers grows as t falls from 1.
                first = Plan(first.rule, (Plan(rules.Monotone("t", "high")),), is_hint=True)
            last = Plan(rules.Through(call("*", *terms[2])), (second, third))
            yield Plan(rules.Through(call("*", *terms[1]) + call("*", *terms[2])), (first, last))


def _short(goal: Goal, formula: Tree) -> Tree:
    """The formula without the exponentials that cancel in it."""
    table = base_table(goal.about(formula))
    return table.tree(table.algebra.ratio)


def _sectors(goal: Goal, pair: Pair, p: str, q: str) -> Plan | None:
    """Three sectors for the parameters p of X and q of Y: the rate of Y is about twice that of X, half, or between."""
    rates = (derivative(derivative(f, "t") / f, text) for f, text in zip(pair, (p, q), strict=True))
    first, second = (float(ball(rate, goal.names, generic(goal))) for rate in rates)
    even = Fraction(first / second).limit_denominator(3) if 0 < first * second < INF else 0
    if not even:
        return None
    u, low, high = fresh_name("u", goal.names), name(p) * even / 2, name(p) * even * 2
    changes = (
        rules.Substitute(p, name(q) * 2 / even + name(u), u, (low - name(q)) * 2 / even, NONNEGATIVE),
        rules.Substitute(q, low + (high - low) * name(u), u, (name(q) - low) / (high - low), UNIT),
        rules.Substitute(q, high + name(u), u, name(q) - high, NONNEGATIVE),
    )
    plans = []
    for change in changes:
        x, y = (substitute(f, {change.variable: change.formula}) for f in pair)
        if (
            plan := _covering(goal.mapped(change.variable, change.formula, (u, change.span)), (x, y), 1)
        ) is None:
            return None
        plans.append(Plan(change, (plan,)))
    upper = Plan(rules.Cases(name(q) - high, Fraction(0)), (plans[1], plans[2]))
    return Plan(rules.Cases(name(q) - low, Fraction(0)), (plans[0], upper))
