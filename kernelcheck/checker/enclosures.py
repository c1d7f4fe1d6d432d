"""The atoms of a formula on one box: their ranges, the lemmas that expand them, and the sign that follows.

An expansion is a rational function of earlier atoms and of remainders, which are new variables with known ranges.
At each point of the box, some values of the remainders make it equal to the atom. So a sign that holds for all
their values holds for the formula.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Literal

from flint import ctx, fmpz_mpoly_ctx

from . import intervals as iv
from .algebra import Algebra, Atom, algebra_of
from .evaluation import value
from .functions import CIRCULAR, FUNCTIONS, derivative
from .intervals import INF, REALS, UNIT, Interval, point, precision
from .polynomials import MAX_TERMS, Poly, Ratio, between, degrees, homogeneous, limit, sign, value_range
from .statements import Given
from .trees import PI, NoProofError, Tree, call, fresh_name, name, require, substitute

Box = tuple[tuple[str, Interval], ...]
Known = Sequence[tuple[Ratio, Interval]]
Lemmas = Mapping[int, "Enclosure"]


class EmptyCaseError(NoProofError):
    """Two enclosures of one value are disjoint, so no point of the box satisfies the hypotheses."""


@dataclass(frozen=True)
class Enclosure:
    """How a leaf treats one atom: by one of ``EXPANSIONS``, or as a variable that lies within ``bounds``."""

    atom: Tree
    lemma: str = "range"
    bounds: Interval = REALS
    order: int = 1
    centre: Fraction = Fraction(0)
    #: If given, the expansion divided by this formula, which is positive, is taken as one unknown.
    scale: Tree | None = None
    #: When its variables go into the coefficients, as intervals.
    relax: Literal["", "early", "late"] = ""


class BoxModel:
    """Ranges and expansions of an algebra's atoms. ``known`` has formulas with ranges that hypotheses give them."""

    def __init__(self, algebra: Algebra, box: Box, known: Known = (), lemmas: Lemmas | None = None) -> None:
        self.algebra, self.box, self.expansions = algebra, box, lemmas or {}
        self.known = [*known, *((form * -1, -span) for form, span in known)]
        self.ring = fmpz_mpoly_ctx.get(("x", algebra.ring.nvars() + 3 * len(self.expansions) + 1))
        self.one = Ratio(self.ring.constant(1))
        self.ranges: dict[int, Interval] = {}
        self._forms: dict[int, Ratio] = {}

    def atom_range(self, index: int) -> Interval:
        if index not in self.ranges:
            span = self._range(self.algebra.atoms[index])
            self.ranges[index] = self.narrowed(self.algebra.gen(index), span)
        return self.ranges[index]

    def range_of(self, ratio: Ratio) -> Interval:
        """Enclose a function of the atoms."""
        span = value_range(ratio, {index: self.atom_range(index) for index in ratio.variables})
        if not self.expansions.keys().isdisjoint(ratio.variables):
            span &= value_range(self.expanded(ratio), self.ranges)
        return self.narrowed(ratio, span)

    def narrowed(self, ratio: Ratio, span: Interval) -> Interval:
        for form, given in self.known:
            span = span & given if form == ratio else span
        if span.empty:
            raise EmptyCaseError("the hypotheses cannot hold")
        return span

    def _range(self, atom: Atom) -> Interval:
        if atom.tree is not None and not atom.tree.names:
            return enclose(atom.tree, (), ctx.prec)
        if atom.op == "name" and atom.tree is not None:
            span = dict(self.box)[atom.tree.value]
            return span if atom.root == 1 else iv.power_range(span, point(Fraction(1, atom.root)))
        if atom.op == "integral" and atom.tree is not None:  # The length of its path times a mean value.
            (body, bound, *_), x = atom.tree.args, fresh_name("x", dict(self.box))
            path = iv.hull(end for limit in atom.args for end in self.range_of(limit).ends)
            mean = enclose(substitute(body, {bound.value: name(x)}), (*self.box, (x, path)), ctx.prec)
            return self.range_of(atom.args[1] - atom.args[0]) * mean
        if atom.op != "^" and (function := FUNCTIONS[atom.op].range):
            return function(self.range_of(atom.args[0] / self.unit(atom)))
        base, power = map(self.range_of, atom.args)
        whole = atom.args[1].constant
        if whole is None or whole.denominator != 1 or base.positive:
            return iv.power_range(base, power)
        size = iv.power_range(iv.hull([*base.ends, *(-base).ends]), power).high  # Of a base of either sign.
        return Interval(0 if base.low >= 0 or whole % 2 == 0 else -size, size)

    def unit(self, atom: Atom) -> Ratio:
        """Angles are measured in units of pi, so that the range of pi/(2 + 2t) is exact."""
        return self.algebra.forms[PI] if atom.op in CIRCULAR else self.algebra.one

    def form(self, index: int) -> Ratio:
        """An atom's expansion, or the atom itself."""
        self.atom_range(index)
        if index not in self._forms and (how := self.expansions.get(index)):
            atom, (lemma, ops) = self.algebra.atoms[index], EXPANSIONS.get(how.lemma, (_taylor, ()))
            require(atom.op in ops and 1 <= how.order <= 32, f"there is no such lemma on {atom.op}")
            self._forms[index] = lemma(self, atom, how)
            if how.scale in self.algebra.forms:
                require(self.range_of(self.algebra.forms[how.scale]).positive, "a scale is not positive")
                scale = self.expanded(self.algebra.forms[how.scale])
                quotient = value_range(self._forms[index] / scale, self.ranges)
                self._forms[index] = scale * self.remainder(quotient)
        return self._forms.get(index) or Ratio(self.ring.gen(index))

    def expanded(self, ratio: Ratio) -> Ratio:
        """A function of the atoms, with their expansions put in."""
        num, den = (poly.project_to_context(self.ring) for poly in (ratio.num, ratio.den))
        for index, degree in degrees(num, den).items():
            form = self.form(index)
            if index in self.expansions:
                num, den = (homogeneous(poly, index, form.num, form.den, degree) for poly in (num, den))
        return Ratio(num, den)

    def remainder(self, span: Interval) -> Ratio:
        """An unknown in this range. Its variable is at least 0 if the range has one sign."""
        if span.low == span.high:
            return self.one * span.low
        index, side = max(self.algebra.ring.nvars() - 1, *self.ranges) + 1, -1 if span.high <= 0 else 1
        self.ranges[index] = span * point(side)
        return Ratio(self.ring.gen(index)) * side


@lru_cache(maxsize=8192)
def enclose(tree: Tree, box: Box, bits: int = 128) -> Interval:
    """An interval that holds the formula's value at every point of the box where its guards hold."""
    with precision(bits):
        if not tree.names:
            return iv.around(value(tree, bits // 4))
        return BoxModel(algebra_of(tree), box).range_of(algebra_of(tree).ratio)


def _derivative_range(op: str, order: int, span: Interval) -> Interval:
    """The range of a derivative of a primitive function, whose formula the table of functions gives."""
    formula, x = reduce(derivative, "x" * order, call(op, name("x"))), name("x")
    return enclose(substitute(formula, {"x": PI * x if op in CIRCULAR else x}), (("x", span),), ctx.prec)


def _taylor(model: BoxModel, atom: Atom, how: Enclosure) -> Ratio:
    """Taylor's theorem with Lagrange's remainder, about a centre on one side of the argument's range.

    A zero at the centre then appears as an exact factor, such as t in tan(pi t/(2 + 2t)).
    """
    unit = model.unit(atom)
    span = model.range_of(atom.args[0] / unit)
    side, reach = (1 if how.centre <= span.low else -1), iv.hull([*span.ends, (how.centre, False)])
    require(side == 1 or how.centre >= span.high, "the centre is inside the range")
    require(atom.op != "log" or how.centre > 0, "log is expanded about a point that is not positive")
    require(atom.op != "tan" or iv.tan_pi_range(reach) != REALS, "tan is expanded across a pole")
    places = [point(how.centre)] * how.order + [reach]
    *terms, last = (_derivative_range(atom.op, j, at) * point(side**j) for j, at in enumerate(places))
    require(all(term.bounded for term in terms) and last.low != -INF, "a coefficient has no bound")
    y = model.expanded((atom.args[0] - unit * how.centre) * side)  # It is at least 0.
    *powers, top = (y**j / math.factorial(j) for j in range(how.order + 1))
    lower = sum((x * term.low for x, term in zip(powers, terms, strict=True)), model.one * 0)
    slack = sum((x * (term.high - term.low) for x, term in zip(powers, terms, strict=True)), model.one * 0)
    if slack.num.is_zero() or not last.bounded:
        return lower + slack * model.remainder(UNIT) + top * model.remainder(last)
    return lower + top * last.low + (slack + top * (last.high - last.low)) * model.remainder(UNIT)


def _half_argument(model: BoxModel, atom: Atom, how: Enclosure) -> Ratio:
    """exp 2y = (1 + z)/(1 - z) with z = tanh y, and tanh(y)/y falls from 1 on y >= 0. This suits coth and csch."""
    y = model.range_of(atom.args[0] / 2)
    require(y.bounded and y.low >= 0, "the argument may be negative or unbounded")
    ends = Fraction(y.low), Fraction(y.high)
    first, last = (enclose(call("tanh", end) / end, ()) if end else point(1) for end in ends)
    z = model.expanded(atom.args[0] / 2) * model.remainder(Interval(last.low, first.high))
    return (model.one + z) / (model.one - z)


def _outgrowth(model: BoxModel, atom: Atom, how: Enclosure) -> Ratio:
    """exp(cx)/x^k is least at x = k/c, for c, x > 0. A power b^x has c = log b."""
    rate = point(1) if atom.op == "exp" else iv.log_range(model.range_of(atom.args[0]))
    least = model.range_of(atom.args[-1]).low
    require(rate.low > 0 and least > 0, "the exponent may be 0 or less")
    c = min(rate.low, Fraction(100))
    at = max(min(least, Fraction(100)), how.order / c)
    bound = iv.exp_range(point(c * at) + iv.log_range(point(at)) * point(-how.order)).low
    return model.expanded(atom.args[-1]) ** how.order * model.remainder(Interval(bound, INF))


def _binomial(model: BoxModel, atom: Atom, how: Enclosure) -> Ratio:
    """b^r = c^r (1 + y)^r for b >= c > 0, by the binomial series with Lagrange's remainder."""
    base, power = map(model.range_of, atom.args)
    require(0 < how.centre <= base.low, "the centre is above the range")
    y, r = model.expanded(atom.args[0]) / how.centre - 1, model.expanded(atom.args[1])
    total, term = model.one * 0, model.one
    for j in range(how.order):
        total, term = total + term, term * (r - j) * y / (j + 1)
    reach = Interval(1, INF if base.high == INF else base.high / how.centre)
    rest = model.remainder(iv.power_range(reach, power + point(-how.order)))
    return model.remainder(iv.power_range(point(how.centre), power)) * (total + term * rest)


#: Each lemma, and the atoms that it is for.
EXPANSIONS: dict[str, tuple[Callable[[BoxModel, Atom, Enclosure], Ratio], tuple[str, ...]]] = {
    "taylor": (_taylor, ("exp", "log", "atan", *CIRCULAR)),
    "half-argument": (_half_argument, ("exp",)),
    "outgrowth": (_outgrowth, ("exp", "^")),
    "binomial": (_binomial, ("^",)),
}


class LeafModel(BoxModel):
    """The model that a leaf's enclosures give. The algebra holds their atoms and each usable hypothesis."""

    def __init__(self, algebra: Algebra, box: Box, given: Given, enclosures: Sequence[Enclosure]) -> None:
        self.enclosures: dict[int, Enclosure] = {}
        for how in enclosures:
            indices = algebra.forms[how.atom].variables if how.atom in algebra.forms else []
            require(len(indices) == 1 and algebra.forms[how.atom] == algebra.gen(*indices), "no such atom")
            self.enclosures[indices[0]] = how
        known = [(algebra.forms[formula], span) for formula, span in given if formula in algebra.forms]
        expansions = {index: how for index, how in self.enclosures.items() if how.lemma != "range"}
        super().__init__(algebra, box, known, expansions)
        self._unknowns: dict[int, set[int]] = {}  # What stands for each atom: its remainders, or itself.
        for index, how in sorted(self.enclosures.items()):
            require(self.atom_range(index) in how.bounds, "an atom's range is not within the stated bounds")
            remainders = {i for i in self.form(index).variables if i >= algebra.ring.nvars() or i == index}
            self._unknowns[index] = remainders.difference(*self._unknowns.values())

    def shows(self, strict: bool, max_terms: int = MAX_TERMS) -> bool:
        """Whether the formula is at least 0, or above 0. A divisor is never zero, and a square is not negative."""
        given = self.narrowed(self.algebra.ratio, REALS)
        if given.positive or (given.low >= 0 and not strict):
            return True
        total, factors = self.algebra.factors
        for factor, power in factors:
            if power % 2 or (strict and power > 0):
                side, never_zero = self._sign(factor, max_terms)
                require(never_zero or not strict or power < 0, "the formula may be zero")
                total *= side ** abs(power)
        return total == 1

    def _sign(self, poly: Poly, max_terms: int) -> tuple[int, bool]:
        """Put the expansions in, in the leaf's order, and clear their denominators."""
        for index in degrees(poly):
            self.atom_range(index)
        share, total, poly = self.ring.nvars() - 1, 1, poly.project_to_context(self.ring)
        stated = {index: how.bounds for index, how in self.enclosures.items() if how.bounds != REALS}
        ranges = self.ranges | stated | {share: UNIT}
        early = {share}
        for index, how in self.enclosures.items():
            if index in self.expansions and (degree := degrees(poly).get(index)):
                form = self.form(index)
                poly = homogeneous(poly, index, form.num, form.den, degree)
                total *= sign(form.den, ranges)[0] if degree % 2 else 1
            early |= self._unknowns[index] if how.relax == "early" else set()
            used = degrees(poly).keys()
            if used & early - {share} and all(ranges[i].low >= 0 for i in used):
                lower, upper = between(poly, ranges, early)
                poly = lower + (upper - lower) * self.ring.gen(share)
            limit(len(poly), max_terms)
        loose = early.union(*(self._unknowns[i] for i, how in self.enclosures.items() if how.relax))
        side, never_zero = sign(poly, ranges, loose, max_terms)
        return total * side, never_zero
