"""A checked proof, unfolded for a reader: each step with its goal, and identities that can be checked by hand."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from kernelcheck.proving.algebra import algebra_of
from kernelcheck.proving.checker import obligations
from kernelcheck.proving.decide import Outcome
from kernelcheck.proving.expressions import fresh_symbol
from kernelcheck.proving.intervals import INF, Interval
from kernelcheck.proving.models import Model
from kernelcheck.proving.proofs import Goal, Leaf, Proof, goals_of, rational
from kernelcheck.proving.rational import Poly, degrees_of, on_orthant, variables


@dataclass(frozen=True)
class Node:
    """One step of a proof, with the goal that it settles and the nodes for what it leaves."""

    goal: Goal
    step: Proof
    children: tuple["Node", ...] = ()

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()

    @property
    def boxes(self) -> list["Node"]:
        return [node for node in self.walk() if isinstance(node.step, Leaf)]


@dataclass(frozen=True)
class Identity:
    """A goal's formula equals ``form``: sums, products and quotients of positive numbers and of letters.

    Each letter is one of the goal's variables, or is defined in ``letters`` with its range, which starts at 0.
    """

    form: sp.Expr
    letters: tuple[tuple[sp.Symbol, sp.Expr, Interval], ...]


def unfold(outcome: Outcome) -> tuple[Node, ...]:
    """The proof of each goal of a proved outcome, by the checker's own rules."""

    def node(goal: Goal, analytic: bool, step: Proof) -> Node:
        if isinstance(step, Leaf):
            return Node(goal, step)
        below = zip(obligations(goal, analytic, step), step.parts, strict=True)
        return Node(goal, step, tuple(node(*needed, part) for needed, part in below))

    return tuple(
        node(goal, False, step) for goal, step in zip(goals_of(outcome.statement), outcome.proof, strict=True)
    )


def identity(node: Node) -> Identity | None:
    """For a box that was closed at level 0: its formula with positive terms only, by the fewest substitutions."""
    if not isinstance(node.step, Leaf) or node.step.level > 0:
        return None
    algebra = algebra_of(node.goal.expr, node.goal.symbols)
    if algebra.is_zero:
        return Identity(sp.S.Zero, ())
    model = Model(algebra, node.goal.box, 0)
    writer = _Writer(model, node.goal)
    value = model.apply(algebra.ratio)
    sides = []
    for poly in (value.num, value.den):
        content, factors = poly.factor()
        written = [writer.positive(factor, even=power % 2 == 0) for factor, power in factors]
        if None in written:
            return None
        sides.append(
            abs(int(content)) * sp.Mul(*(w**power for w, (_, power) in zip(written, factors, strict=True)))
        )
    form = sides[0] / sides[1]
    return Identity(form, tuple(letter for letter in writer.letters.values() if form.has(letter[0])))


class _Writer:
    def __init__(self, model: Model, goal: Goal) -> None:
        self.model, self.goal = model, goal
        self.letters: dict[sp.Expr, tuple[sp.Symbol, sp.Expr, Interval]] = {}

    def positive(self, poly: Poly, even: bool) -> sp.Expr | None:
        """The absolute value of a polynomial, with as few variables as possible measured from their ends."""
        ranges, degrees = self.model.ranges, degrees_of(poly)
        forced = [i for i in variables(poly) if ranges[i].low < 0]
        optional = [
            i for i in variables(poly) if i not in forced and (ranges[i].low, ranges[i].high) != (0, INF)
        ]
        few = (c for size in range(min(len(optional), 4)) for c in itertools.combinations(optional, size))
        for chosen in itertools.chain(few, [tuple(optional)]):
            shifted = {i: degrees[i] for i in (*forced, *chosen)}
            if any(ranges[i] == Interval() for i in shifted):
                break
            mapped = on_orthant(poly, ranges, shifted)
            if not min(mapped.coeffs()) < 0 < max(mapped.coeffs()):
                terms = (
                    abs(int(c)) * sp.Mul(*(self._power(i, int(k[i]), shifted) for i in degrees))
                    for k, c in mapped.terms()
                )
                return sp.Add(*terms)
        if even:  # Its sign does not matter.
            return sp.Add(
                *(
                    int(c) * sp.Mul(*(self.model.meanings[i] ** int(k[i]) for i in degrees))
                    for k, c in poly.terms()
                )
            )
        return None

    def _power(self, index: int, power: int, shifted: dict[int, int]) -> sp.Expr:
        x, span = self.model.meanings[index], self.model.ranges[index]
        if index not in shifted:
            return self._letter(x, span.positive) ** power
        low, high = rational(span.low), rational(span.high)
        if not span.bounded:
            gap, is_open = (x - low, span.low_open) if span.high == INF else (high - x, span.high_open)
            return self._letter(gap, is_open) ** power / (sp.S(low if span.high == INF else high).q) ** (
                shifted[index] if low != 0 else 0
            )
        above, below = self._letter(x - low, span.low_open), self._letter(high - x, span.high_open)
        scale = (high - low) * sp.ilcm(low.q, high.q)
        return above**power * below ** (shifted[index] - power) / scale ** shifted[index]

    def _letter(self, expr: sp.Expr, positive: bool) -> sp.Expr:
        if expr.is_Atom:
            return expr
        if expr not in self.letters:
            taken = (*self.goal.symbols, self.goal.expr, *(letter[0] for letter in self.letters.values()))
            name = next((n for n in "uvwyzrhk" if fresh_symbol(n, *taken).name == n), "u_")
            self.letters[expr] = fresh_symbol(name, *taken), expr, Interval(0, INF, positive)
        return self.letters[expr][0]
