"""The sign of a formula on one box: its atoms give way to their enclosures, and the coefficients decide."""

from collections.abc import Sequence

from .algebra import Algebra
from .enclosures import BoxModel, Enclosure
from .goals import Goal
from .intervals import REALS, UNIT
from .polynomials import MAX_TERMS, Poly, degrees, homogeneous, limit
from .signs import between, sign
from .trees import require


class LeafModel(BoxModel):
    """The model that a leaf's enclosures give. The algebra holds their atoms and each usable hypothesis."""

    def __init__(self, algebra: Algebra, goal: Goal, enclosures: Sequence[Enclosure]) -> None:
        self.enclosures: dict[int, Enclosure] = {}
        for how in enclosures:
            indices = algebra.forms[how.atom].variables if how.atom in algebra.forms else []
            require(len(indices) == 1 and algebra.forms[how.atom] == algebra.gen(*indices), "no such atom")
            self.enclosures[indices[0]] = how
        known = [(algebra.forms[formula], span) for formula, span in goal.given if formula in algebra.forms]
        expansions = {index: how for index, how in self.enclosures.items() if how.lemma != "range"}
        super().__init__(algebra, goal.box, known, expansions)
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
