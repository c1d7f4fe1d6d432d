"""The atoms of a formula on one box, as rational functions of variables with known ranges.

At every point of the box some values of those variables, within their ranges, give each atom's true value. So
a sign that holds for all such values holds for the formula. The ``level`` says how much is kept:

- 0: only whether an atom lies beyond -1, 0 or 1. A proof at this level can be checked by hand.
- 1: each atom's range on the box.
- 2: for each atom an expansion, of an order that the proof states.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache

import sympy as sp

from kernelcheck.prover import intervals as iv
from kernelcheck.prover.algebra import Algebra, Atom, algebra_of
from kernelcheck.prover.closing import formula_sign
from kernelcheck.prover.expansions import Expansion
from kernelcheck.prover.intervals import INF, Interval, inside, point
from kernelcheck.prover.proofs import rational
from kernelcheck.prover.rational import (
    NoProofError,
    Ratio,
    ring,
)
from kernelcheck.prover.signs import value_range
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.expressions import derivative, fresh_symbol, integral_parts, substitute

MAX_ORDER = 32
Box = Mapping[sp.Symbol, Interval]


@dataclass(frozen=True)
class Knowledge:
    """What is known on a box besides the ranges of its variables, and how to use it."""

    #: The guards hold on the whole box, so the mean value theorem applies along the main variable.
    analytic: bool = False
    #: Exponential atoms, by index, that this case confines to a range.
    cuts: tuple[tuple[int, Interval], ...] = ()
    #: Whether to write large exponentials as the greatest of them times a factor of at most 1.
    ordered: bool = False
    #: At level 2, the order of each atom's expansion; 1 for an atom that is not listed.
    orders: tuple[int, ...] = ()


class Model:
    """``bounds`` lists every enclosure that was used. With ``claimed``, each must lie inside its claim, which is
    then used in its place.
    """

    def __init__(
        self,
        algebra: Algebra,
        box: Box,
        level: int,
        known: Knowledge = Knowledge(),
        claimed: Sequence[Interval] | None = None,
    ) -> None:
        self.algebra, self.box, self.level, self.known = algebra, box, level, known
        self.ring = ring(algebra.ring.nvars() + len(algebra.atoms) * (level + 1) + 4)
        self.one = Ratio(self.ring.constant(1))
        self.ranges: dict[int, Interval] = {}
        #: What each ring variable is, where it is a whole atom and not a remainder.
        self.meanings: dict[int, sp.Expr] = {}
        self.bounds: list[Interval] = []
        self._claimed: Iterator[Interval] | None = None if claimed is None else iter(claimed)
        self._models: dict[int, Ratio] = {}

    def apply(self, value: Ratio) -> Ratio:
        """A function of the atoms, as a function of the model's variables."""
        result = Ratio(value.num.project_to_context(self.ring), value.den.project_to_context(self.ring))
        for index in value.variables:
            result = result.replaced(index, self.model(index))
        return result

    def range_of(self, value: Ratio) -> Interval:
        """Enclose a function of the atoms on the box."""
        if self.level == 0:
            return self._plain.range_of(value)
        span = value_range(self.apply(value), self.ranges)
        if self.level > 1:
            return span.within(self._plain.range_of(value))
        # Enclosures cannot show that coth t/coth 1 is at least 1 on t <= 1, but its slope can.
        unclear = any(span.low < mark < span.high for mark in (0, 1))
        if unclear and self.known.analytic and self._moves(value) and (1, False) in self.box[self._main].ends:
            return span.within(_monotone_range(self.algebra.to_expr(value), tuple(self.box.items())))
        return span

    @property
    def _main(self) -> sp.Symbol:
        return self.algebra.symbols[-1]

    def _moves(self, value: Ratio) -> bool:
        atoms = (self.algebra.atoms[index] for index in value.variables)
        return any(
            atom.kind != "variable" and set(self.algebra.symbols[-1:]) & atom.expr.free_symbols
            for atom in atoms
        )

    @cached_property
    def _plain(self) -> "Model":
        return Model(self.algebra, self.box, 1, replace(self.known, ordered=False))

    def atom_range(self, index: int) -> Interval:
        return value_range(self._plain.model(index), self._plain.ranges)

    def model(self, index: int) -> Ratio:
        if index not in self._models:
            self._models[index] = self._new_model(index, self.algebra.atoms[index])
        return self._models[index]

    def _new_model(self, index: int, atom: Atom) -> Ratio:
        if atom.kind == "variable":
            span, root = self.box[atom.expr], point(Fraction(1, atom.root))
            self.ranges[index] = span if atom.root == 1 else self.bound(iv.power_range(span, root))
            self.meanings[index] = atom.meaning
            return Ratio(self.ring.gen(index))
        if not atom.expr.free_symbols:
            return self.whole(atom, iv.around(value_at(atom.meaning, bits=60)))
        if atom.kind == "integral":
            return self._integral(atom)
        if self.known.ordered and index in self._lesser:
            side, greater, excess = self._lesser[index]
            return (self.apply(greater) * self.variable(self.bound(iv.exp_range(-excess)))) ** side
        order = 0 if self.level < 2 else next(iter(self.known.orders[index:]), 1)
        within = dict(self.known.cuts).get(index, iv.POSITIVE)
        value: Ratio = getattr(Expansion(self, order, within), atom.kind)(atom)
        return value

    def bound(self, enclosure: Interval) -> Interval:
        if self._claimed is not None:
            claim = next(self._claimed, None)
            if claim is None or enclosure not in claim:
                raise NoProofError(f"an atom ranges over {enclosure}, not within the stated {claim}")
            enclosure = claim
        self.bounds.append(enclosure)
        return enclosure

    def variable(self, span: Interval, meaning: sp.Expr | None = None) -> Ratio:
        if span.low == span.high:
            return self.one * span.low
        index = max([self.algebra.ring.nvars() - 1, *self.ranges]) + 1
        if index >= self.ring.nvars():
            raise NoProofError("the formula has too many transcendental pieces")
        flip = -1 if span.high <= 0 and meaning is None else 1  # Variables that are at least 0 are cheaper.
        self.ranges[index] = span * point(flip)
        if meaning is not None:
            self.meanings[index] = meaning
        return Ratio(self.ring.gen(index)) * flip

    def whole(self, atom: Atom | sp.Expr, span: Interval) -> Ratio:
        """A variable for a whole atom."""
        if self.level > 0:
            return self.variable(self.bound(span))
        return self.variable(self.bound(_coarse(span)), atom.meaning if isinstance(atom, Atom) else atom)

    def _integral(self, atom: Atom) -> Ratio:
        """By the mean value theorem: the length of the path times a value of the integrand."""
        integrand, variable, low, high = integral_parts(atom.expr)
        x = fresh_symbol("x", atom.expr, *self.box)
        path = iv.hull([*enclose(low, self.box).ends, *enclose(high, self.box).ends])
        mean = enclose(substitute(integrand, {variable: x}), {**self.box, x: path})
        length = algebra_of(high - low, self.algebra.symbols)
        if self.level < 2 or length.atoms != self.algebra.atoms[: len(self.box)]:
            return self.whole(atom, enclose(high - low, self.box) * mean)
        return self.apply(length.ratio) * self.variable(self.bound(mean))

    def large_atoms(self) -> dict[int, int]:
        """The formula's exponentials that grow without bound (1) or decay (-1) with the main variable."""
        atoms = (i for i in self.algebra.ratio.variables if i in self.algebra.logarithms)
        spans = {i: self.atom_range(i) for i in atoms if self._moves(Ratio(self.algebra.ring.gen(i)))}
        return {
            i: 1 if span.high == INF else -1
            for i, span in spans.items()
            if (span.high == INF) != (span.low == 0)
        }

    @cached_property
    def _lesser(self) -> dict[int, tuple[int, Ratio, Interval]]:
        """For an atom G: s, a product H of the greatest atom and a power of t, and the range of log(H/G^s)."""
        large = self.large_atoms() if self.known.analytic and self.box else {}
        if len(large) < 2 or not self.box[self._main].positive:
            return {}
        algebra, found, main = self.algebra, {}, len(self.box) - 1
        logs = {i: algebra.to_expr(algebra.logarithms[i] * side) for i, side in large.items()}
        middle = {s: rational(inside(span, Fraction(1, 2))) for s, span in self.box.items()}
        top = max(logs, key=lambda i: float(value_at(logs[i], middle).mid()))
        greatest, away = Ratio(algebra.ring.gen(top)), -1 if self.box[self._main].high <= 1 else 1
        for index in (i for i in large if i not in self.needs(greatest)):
            for k in (2, 1, 0, -1, -3):
                gap = logs[top] - logs[index] - k * away * sp.log(self._main)
                if (excess := _monotone_range(gap, tuple(self.box.items()))).low >= 0:
                    scale = Ratio(algebra.ring.gen(main)) ** (-k * away * algebra.atoms[main].root)
                    found[index] = large[index], greatest ** large[top] * scale, excess
                    break
        if not found:
            raise NoProofError("no exponential is below another")
        return found

    def needs(self, value: Ratio) -> set[int]:
        """The atoms that a value's model is built from."""
        below = (self.needs(arg) for i in value.variables for arg in self.algebra.atoms[i].args)
        return set(value.variables).union(*below)


def enclose(expr: sp.Expr, box: Box, level: int = 1) -> Interval:
    """An interval that holds every value of ``expr`` on the box, where its guards hold."""
    algebra = algebra_of(expr, tuple(box))
    try:
        return Model(algebra, box, level).range_of(algebra.ratio)
    except iv.EmptyCaseError:
        raise NoProofError("the formula has no value on the box") from None


@lru_cache(maxsize=1024)
def _monotone_range(expr: sp.Expr, ranges: tuple[tuple[sp.Symbol, Interval], ...]) -> Interval:
    """If an analytic formula is monotone in the main variable, its values at the closed ends bound it."""
    (main, span), box = ranges[-1], dict(ranges)
    for level in (1, 2):
        with suppress(NoProofError, ArithmeticError):
            side = formula_sign(
                Model(algebra_of(derivative(expr, main), tuple(box)), box, level), False, 10_000
            )
            first, last = (
                Interval() if is_open else enclose(substitute(expr, {main: rational(end)}), box)
                for end, is_open in span.ends[::side]
            )
            return Interval(first.low, last.high)
    return Interval()


def _coarse(span: Interval) -> Interval:
    low = max(mark for mark in (-INF, -1, 0, 1) if mark <= span.low)
    high = min(mark for mark in (-1, 0, 1, INF) if mark >= span.high)
    return Interval(low, high, span.low_open or low < span.low, span.high_open or high > span.high)
