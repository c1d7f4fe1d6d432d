"""Plans for (d) and (e) that take -psi' as X + Y - G: one or two barriers, less the growth.

``slope`` is psi', in the variables of the goal. Samples choose a plan; the checker has the last word.
"""

from collections.abc import Sequence

import sympy as sp

from kernelcheck.checker import rules
from kernelcheck.checker.functions import derivative
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.trees import ONE, ZERO, T, Tree, call
from kernelcheck.prover.search.atom_tables import base_table, shortened
from kernelcheck.prover.search.plans import Plan
from kernelcheck.prover.search.sampling import seem_nonnegative
from kernelcheck.prover.search.term_tactics import families
from kernelcheck.prover.symbolic.conversion import tidied, to_sympy, to_tree
from kernelcheck.theory.eligibility.conditions import Parts


def plan_for_d(slope: Tree, goal: Goal, effort: int) -> Plan | None:
    if (parts := _parts(slope, goal)) is None:
        return None
    if effort == 0 and (plan := _by_coefficients(goal, parts)):
        return plan
    if effort == 0 and not _is_heavy(goal):
        return None
    from kernelcheck.theory.eligibility.rate_cells import cell_plan  # It needs NumPy, and few proofs do.

    return cell_plan(goal, parts, _where_tight)


def plan_for_e(slope: Tree, goal: Goal, effort: int) -> Plan | None:
    """For t psi''^2 - (psi'' + t psi''') psi' >= 0. With F = X + Y, no factor but psi' holds both F and G."""
    if not (effort or _is_heavy(goal)) or (parts := _parts(slope, goal)) is None:
        return None
    f, g = parts[0] + parts[1], parts[2]
    df, dg = derivative(f, "t"), derivative(g, "t")
    bend_f, bend_g = (derivative(T * x, "t") for x in (df, dg))
    terms = [(slope, bend_f), (T * dg * 2, -df), (bend_g, f), (T * dg**2 - bend_g * g,), (T, -df, -df)]
    return _sum_of_products(goal, terms)


def _is_heavy(goal: Goal) -> bool:
    """Whether boxes would be slow. If not, they come first, since their proofs are the shorter."""
    table = base_table(goal)
    return len(table.algebra.ratio.num) > 100 or sum(map(table.varies, table.used)) > 3


def _parts(slope: Tree, goal: Goal) -> Parts | None:
    """Of several barriers, all but one count as Y."""
    groups = [*map(to_tree, families(-to_sympy(slope), sp.Symbol("t"), plain_too=True))]
    barriers = [x for x in groups if "t" in x.names and seem_nonnegative(goal, x, -derivative(x, "t"))]
    barriers.sort(key=lambda x: -len(x.names))
    others, growth = barriers[1:], [-x for x in groups if x not in barriers]
    return (barriers[0], _total(others), _total(growth)) if barriers else None


def _total(terms: Sequence[Tree]) -> Tree:
    return tidied(call("+", ZERO, ZERO, *terms))


def _by_coefficients(goal: Goal, parts: Parts) -> Plan | None:
    """With Q(f) = 2f'^2 - f f'', (d) is Q(X + Y) = A X^2 + B XY + C Y^2 and what the growth adds.

    A, B and C hold only the rates of X and Y, so each is a small formula. B is negative where the rates differ much.
    """
    x, y, growth = parts
    if y is ZERO:
        return None
    pairs = (x, x, 2), (x, y, 1), (y, y, 2)
    square = [(shortened(goal, _cross(f, g) / (f * g * count)), f, g) for f, g, count in pairs]
    for f, g in ((x, y), (y, x)):
        linear = [(_cross(growth, growth) / 2 - _cross(f, growth),), (-_cross(g, growth),)]
        if plan := _sum_of_products(goal, [*square, *linear]):
            return plan
    return None


def _where_tight(goal: Goal, parts: Parts) -> Plan | None:
    """Where X is nearly 1/t, A and B can be slightly negative. Half of what the growth adds to X pays for that."""
    if plan := _by_coefficients(goal, parts):
        return plan
    x, y, growth = parts
    half = -_cross(x, growth) / 2
    own = x * shortened(goal, _cross(x, x) / x**2 / 2) + shortened(goal, (_cross(x, y) + half) / x)
    rest = _cross(growth - y, growth - y) / 2
    apart = [(x, own), (rest,), (x, shortened(goal, half / x))]
    return _sum_of_products(goal, apart) or _sum_of_products(goal, [(x, own), (half + rest,)])


def _cross(f: Tree, g: Tree) -> Tree:
    """Q(f + g) - Q(f) - Q(g)."""
    df, dg = derivative(f, "t"), derivative(g, "t")
    return df * dg * 4 - f * derivative(dg, "t") - g * derivative(df, "t")


def _sum_of_products(goal: Goal, terms: Sequence[tuple[Tree, ...]]) -> Plan | None:
    """Each factor is to be nonnegative; those of the last term also have the goal's own sign."""
    if not seem_nonnegative(goal, *(factor for term in terms for factor in term)):
        return None
    plan, rest = Plan(rules.Product(terms[-1])), call("*", ONE, *terms[-1])
    for term in terms[-2::-1]:
        plan, rest = (
            Plan(rules.Through(rest), (Plan(rules.Product(term)), plan)),
            rest + call("*", ONE, *term),
        )
    return plan
