"""Steps that change a goal's formula. These are guesses: the checker decides whether they are right."""

from collections.abc import Iterator
from fractions import Fraction

import sympy as sp
from sympy.functions.elementary.hyperbolic import HyperbolicFunction
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from kernelcheck.prover import proofs as p
from kernelcheck.prover.algebra import algebra_of
from kernelcheck.prover.encoding import stable
from kernelcheck.prover.intervals import INF
from kernelcheck.prover.proofs import Goal
from kernelcheck.prover.rational import Ratio, coefficients, variables
from kernelcheck.prover.search.boxes import SIDES, Plan, has_atoms, wedges
from kernelcheck.prover.search.sampling import ball, generic, sign_inside, vanishes_at
from kernelcheck.prover.symbolic.expressions import fresh_symbol, integral_parts, substitute
from kernelcheck.prover.symbolic.known_functions import unknown_part


def rewritings(goal: Goal) -> Iterator[Plan]:
    """Steps that rid a formula of roots and logarithms of sums."""
    # With only two terms, raising both to a power is enough.
    two_terms = len(sp.Add.make_args(goal.expr)) == 2
    yield from root_removals(goal) if two_terms else ()
    main = goal.symbols[-1]
    if any(
        node.args[0].is_Add and not node.args[0].is_algebraic_expr(main) for node in goal.expr.atoms(sp.log)
    ):
        yield from isolations(goal, ("log",), [])
    yield from rescalings(goal)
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


def rescalings(goal: Goal) -> Iterator[Plan]:
    """Where two variables meet under functions only as their product, as in psi(beta t), make that a variable."""

    def arguments(expr: sp.Expr) -> list[set[sp.Symbol]]:
        nodes = (n for n in expr.atoms(sp.Function, sp.Pow) if not (n.is_Pow and n.exp.is_Integer))
        return [n.args[0].free_symbols for n in nodes]

    main = goal.symbols[-1]
    for other in goal.symbols[:-1]:
        if any({main, other} <= symbols for symbols in arguments(goal.expr)):
            for x, y in ((main, other), (other, main)):
                if not any({x, y} <= symbols for symbols in arguments(substitute(goal.expr, {x: x / y}))):
                    yield p.Rescale(x, y, ()), None
                    break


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


def simplifications(goal: Goal) -> Iterator[Plan]:
    yield from antiderivatives(goal)
    yield from separations(goal)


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


def separations(goal: Goal) -> Iterator[Plan]:
    """Prove the terms of one barrier apart from the rest, as a condition that is linear in psi often allows."""
    main, terms = goal.symbols[-1], []
    for term in sp.Add.make_args(goal.expr):
        rest = term.as_coeff_mul()[1]
        sums = [f for f in rest if f.is_Add]
        terms += (
            [term / sums[0] * part for part in sums[0].args] if len(sums) == 1 and len(rest) == 2 else [term]
        )
    groups: list[tuple[set[sp.Expr], sp.Expr]] = []
    for term in terms:
        pieces = {
            n for n in term.atoms(sp.Function, sp.Pow) if n.has(main) and not n.is_rational_function(main)
        }
        pieces = {
            n.args[0] if isinstance(n, TrigonometricFunction | HyperbolicFunction) else n for n in pieces
        }
        pieces = {
            (n.base, frozenset(n.exp.free_symbols)) if n.is_Pow and n.base == main else n for n in pieces
        }
        linked = [group for group in groups if group[0] & pieces]
        groups = [group for group in groups if group not in linked]
        groups += (
            [(pieces.union(*(g[0] for g in linked)), sp.Add(term, *(g[1] for g in linked)))] if pieces else []
        )
    for _, part in groups[:3] if len(groups) > 1 else ():
        yield p.Through(stable(sp.Add(*terms) - part), ()), None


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
    hard = [(f, k) for f, k in algebra.factors[1] if len(f) > 1 and k > 0 and k % 2 and has_atoms(algebra, f)]
    if len(hard) > 1:
        rest, factors = algebra.ratio, list[sp.Expr]()
        for factor, power in hard:
            value = Ratio(factor) * sign_inside(goal, algebra.to_expr(factor))
            rest, factors = rest / value**power, [*factors, algebra.to_expr(value) ** power]
        yield p.Product(tuple(map(stable, [algebra.to_expr(rest), *factors])), ()), None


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
