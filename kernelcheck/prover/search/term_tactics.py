"""Steps that look at the terms of a formula as SymPy collects them. They are guesses, like all tactics."""

from collections.abc import Iterator

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from kernelcheck.checker import rules
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.trees import fresh_name, name
from kernelcheck.prover.search.plans import Plan
from kernelcheck.prover.search.sampling import ball, generic, sign_inside
from kernelcheck.prover.symbolic.conversion import to_sympy, to_tree
from kernelcheck.prover.symbolic.expressions import integral_parts, substitute
from kernelcheck.prover.symbolic.known_functions import unknown_part


def _copy(goal: Goal) -> tuple[sp.Expr, sp.Symbol]:
    """SymPy's copy of the formula, and the main variable."""
    return to_sympy(goal.formula), sp.Symbol(goal.names[-1])


def _through(lower: sp.Expr) -> Plan:
    return Plan(rules.Through(to_tree(lower)))


def term_count(goal: Goal) -> int:
    return len(sp.Add.make_args(to_sympy(goal.formula)))


def root_removals(goal: Goal) -> Iterator[Plan]:
    """Where one term has a root of something transcendental, compare powers of that term and of the rest."""
    expr, main = _copy(goal)
    for term in expr.args if expr.is_Add else ():
        roots = [
            f for f in sp.Mul.make_args(term) if f.is_Pow and sp.denom(f.exp) != 1 and not f.exp.has(main)
        ]
        moving = [root for root in roots if root.base.free_symbols and not root.base.is_Symbol]
        if not moving or (expr - term).has(moving[0]):
            continue
        side, rest = sign_inside(goal, to_tree(term)), term - expr
        if all(root.exp.is_Rational for root in roots):
            sides = (term, rest) if side > 0 else (-rest, -term)
            yield Plan(rules.Compare(*map(to_tree, (*sides, sp.lcm_list([root.exp.q for root in moving])))))
            continue
        root, factor = moving[0], term / moving[0]
        left, right = map(to_tree, (root, rest / factor)[::side])
        compare = Plan(rules.Compare(left, right, to_tree(sign_inside(goal, to_tree(root.exp)) / root.exp)))
        product = rules.Product((to_tree(factor * side), left - right))
        yield compare if factor == side else Plan(product, (compare,), is_hint=True)


def rescalings(goal: Goal) -> Iterator[Plan]:
    """Where two variables meet under functions only as their product, as in psi(beta t), make that a variable."""

    def meet(expr: sp.Expr, pair: set[sp.Symbol]) -> bool:
        nodes = (n for n in expr.atoms(sp.Function, sp.Pow) if not (n.is_Pow and n.exp.is_Integer))
        return any(pair <= node.args[0].free_symbols for node in nodes)

    (expr, main), s = _copy(goal), fresh_name("s", set(goal.names))
    for other in map(sp.Symbol, goal.names[:-1]):
        a, b = goal.span(main.name), goal.span(other.name)
        if not (a.positive and b.positive and meet(expr, {main, other})):
            continue
        for x, y in ((main, other), (other, main)):
            if not meet(substitute(expr, {x: x / y}), {x, y}):
                span = Interval(a.low * b.low, INF, a.low_open or b.low_open)
                yield Plan(rules.Substitute(x.name, name(s) / name(y.name), s, to_tree(x * y), span))
                break


def dominant_terms(goal: Goal) -> Iterator[Plan]:
    """Under a root or a logarithm, keep only one term of a sum: (1 - t + t^-q)^(1/q) is at least 1/t."""
    (expr, main), at = _copy(goal), generic(goal)
    nodes = [n for n in expr.atoms(sp.Pow, sp.log) if isinstance(n, sp.log) or sp.denom(n.exp) != 1]
    for node in sorted(nodes, key=sp.default_sort_key):
        inner = node.args[0]
        pieces = _shapes(inner, main)
        if len(pieces) < 2 or all(piece.is_rational_function(main) for piece in pieces):
            continue
        if (
            node.is_Pow and ball(to_tree(node.exp), goal.names, at) > 1
        ):  # First keep one whole power of the sum.
            yield _through(substitute(expr, {node: sp.Mul(inner, inner ** sp.cancel(node.exp - 1))}))
        largest = min(pieces, key=lambda e: (-float(ball(to_tree(e), goal.names, at).mid()), str(e)))
        yield _through(substitute(expr, {node: node.func(largest, *node.args[1:])}))


def _shapes(expr: sp.Expr, main: sp.Symbol) -> set[sp.Expr]:
    """The terms of a sum, without their coefficients."""
    moving = expr.as_independent(main, as_Add=False)[1]
    return set().union(*(_shapes(term, main) for term in moving.args)) if moving.is_Add else {moving}


def antiderivatives(goal: Goal) -> Iterator[Plan]:
    """Put SymPy's closed form for an integral. That the two agree is then to be proved like anything else."""
    expr = to_sympy(goal.formula)
    for node in sorted(expr.atoms(sp.Integral), key=sp.default_sort_key)[:2]:
        integrand, x, low, high = integral_parts(node)
        terms = sp.Add.make_args(sp.expand(integrand, power_exp=False, log=False))
        if all(_is_elementary(term, x) for term in terms):
            closed = sp.Add(*(sp.integrate(sp.powsimp(term), x, conds="none") for term in terms))
            if unknown_part(closed) is None and not closed.has(sp.Integral):
                value = substitute(closed, {x: high}) - substitute(closed, {x: low})
                yield _through(expr.xreplace({node: value}))


def _is_elementary(term: sp.Expr, x: sp.Symbol) -> bool:
    return bool(term.is_rational_function(x) or sp.powsimp(term.as_independent(x)[1]).as_base_exp()[0] == x)


def _terms(expr: sp.Expr, main: sp.Symbol) -> list[sp.Expr]:
    """The terms, with each factor that holds no transcendental piece multiplied in."""
    if expr.is_Add:
        return [term for arg in expr.args for term in _terms(arg, main)]
    hard = [f for f in sp.Mul.make_args(expr) if _pieces(f, main)] or [
        f for f in expr.args if expr.is_Mul and f.has(main)
    ]
    if len(hard) == 1 and hard[0].is_Add:
        return [expr / hard[0] * term for term in _terms(hard[0], main)]
    return [expr]


def _pieces(term: sp.Expr, main: sp.Symbol) -> set[object]:
    """What tells the barriers apart: each transcendental piece, by its family."""
    found: set[object] = set()
    for node in term.atoms(sp.Function, sp.Pow):
        if isinstance(node, TrigonometricFunction | HyperbolicFunction) and node.has(main):
            found.add(node.args[0])
        elif node.is_Pow and node.base == main and not node.exp.is_Integer:
            found.add((main, frozenset(node.exp.free_symbols)))
        elif node.has(main) and not node.is_rational_function(main):
            found.add(node.base if node.is_Pow and node.base.has(main) else node)
    return found


def families(expr: sp.Expr, main: sp.Symbol, plain_too: bool = False) -> list[sp.Expr]:
    """The sums of the terms that share transcendental pieces; with ``plain_too``, then each other term."""
    groups: list[tuple[set[object], sp.Expr]] = []
    for term in _terms(expr, main):
        if (pieces := _pieces(term, main)) or plain_too:
            linked = [group for group in groups if group[0] & pieces]
            groups = [group for group in groups if group not in linked]
            groups.append((pieces.union(*(g[0] for g in linked)), sp.Add(term, *(g[1] for g in linked))))
    return [part for _, part in groups]


def separations(goal: Goal) -> Iterator[Plan]:
    """Prove the terms of one barrier apart from the rest, as a condition that is linear in psi often allows."""
    expr, main = _copy(goal)
    groups = families(expr, main)
    for part in groups[:3] if len(groups) > 1 else ():
        rest = to_tree(sp.Add(*_terms(expr, main)) - part)
        if rest.names:
            yield Plan(rules.Through(rest), (Plan(rules.Product((to_tree(part),))), None))
