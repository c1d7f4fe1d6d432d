"""Rational bounds for sqrt(w^2 + c^2) that are sharp both at w = 0 and as w grows.

With r for the root, r = |w| + c^2/(r + |w|). Starting from r <= |w| + c, this gives lower and upper bounds in turn.
"""

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from kernelcheck.checker import rules
from kernelcheck.checker.functions import fraction
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import HALF
from kernelcheck.checker.polynomials import Ratio, coefficients, degrees
from kernelcheck.checker.trees import Tree, parts
from kernelcheck.prover.search.atom_tables import base_table, table_for
from kernelcheck.prover.search.plans import Plan
from kernelcheck.prover.search.sampling import ball, samples, sign_inside
from kernelcheck.prover.symbolic.conversion import to_sympy, to_tree


def root_bounds(goal: Goal) -> Iterator[Plan]:
    """Where the formula is (A + B r)/D, put a bound for r, on the side that the sign of B/D asks for."""
    for root, w, c in _hypotenuses(goal):
        table = table_for((root, *base_table(goal).entries), goal.formula)
        ratio, index = table.algebra.ratio, table.algebra.forms[root].variables[-1]
        is_algebraic = not any(table.varies(i) for i in ratio.variables if i != index)
        if degrees(ratio.num).get(index) != 1 or not (is_algebraic or len(root.names) > 1):
            continue
        rest, weight = (
            table.tree(Ratio(part)) / table.tree(ratio.den) for part in coefficients(ratio.num, index)
        )
        bounds = [w + c]
        for _ in range(5):
            bounds.append(w + c**2 / (w + bounds[-1]))
        signs = {1 if x > 0 else -1 for at in samples(goal, 60) if (x := ball(weight, goal.names, at)) != 0}
        for above, below in zip(bounds[::2], bounds[1::2], strict=True):
            upward, downward = _plan(rest, weight, 1, root, below), _plan(rest, weight, -1, root, above)
            if len(signs) == 1:
                yield upward if signs == {1} else downward
            else:
                yield Plan(rules.Cases(weight, Fraction(0)), (downward, upward))


def _plan(rest: Tree, weight: Tree, side: int, root: Tree, bound: Tree) -> Plan:
    greater, lesser = (root, bound)[::side]
    squares = Plan(rules.Compare(greater, lesser, to_tree(sp.Integer(2))))
    difference = Plan(rules.Product((weight * side, greater - lesser)), (squares,))
    return Plan(rules.Through(rest + weight * bound), (difference, None))


def _hypotenuses(goal: Goal) -> Iterator[tuple[Tree, Tree, Tree]]:
    """Each root sqrt(w^2 + c^2) with a constant c; with |w| and c."""
    roots = (power for power in parts(goal.formula, "^") if (fraction(power.args[1]) or 0) % 1 == HALF)
    for base in dict.fromkeys(power.args[0] for power in roots if power.args[0].names):
        constant, square = to_sympy(base).as_independent(*map(sp.Symbol, base.names), as_Add=True)
        powers = [factor.as_base_exp() for factor in sp.Mul.make_args(square)]
        if (
            base.names <= set(goal.names)
            and constant.is_positive
            and all(x.is_positive or k.is_even for x, k in powers)
        ):
            w = to_tree(sp.Mul(*(x ** (k / 2) for x, k in powers)))
            yield base**HALF, w * sign_inside(goal, w), to_tree(sp.sqrt(constant))
