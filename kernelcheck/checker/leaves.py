"""The sign of a formula on one box: its atoms give way to their enclosures, and the coefficients decide."""

from collections.abc import Sequence

from kernelcheck.checker.algebra import Algebra
from kernelcheck.checker.enclosures import BoxModel, Enclosure
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import REALS, UNIT
from kernelcheck.checker.polynomials import MAX_TERMS, Poly, TooManyTermsError, degrees, homogeneous
from kernelcheck.checker.signs import between, sign
from kernelcheck.checker.trees import require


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
        self._relaxed: dict[str, set[int]] = {"": set(), "early": set(), "late": set()}
        for index, how in sorted(self.enclosures.items()):
            require(how.relax in self._relaxed, "a variable is relaxed neither early nor late")
            require(self.atom_range(index) in how.bounds, "an atom's range is not within the stated bounds")
            own = self.form(index).variables if index in expansions else [index]
            remainders = {i for i in own if i >= algebra.ring.nvars() or i == index}
            self._relaxed[how.relax] |= remainders.difference(*self._relaxed.values())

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
        for index, how in self.enclosures.items():
            if index in self.expansions and (degree := degrees(poly).get(index)):
                form = self.form(index)
                poly = homogeneous(poly, index, form.num, form.den, degree)
                total *= sign(form.den, ranges)[0] if degree % 2 else 1
            if how.relax == "early" and all(ranges[i].low >= 0 for i in degrees(poly)):
                lower, upper = between(
                    poly, ranges, {share, *self._relaxed["early"] - self.expansions.keys()}
                )
                poly = lower + (upper - lower) * self.ring.gen(share)
            if len(poly) > 2 * max_terms:
                raise TooManyTermsError
        side, never_zero = sign(
            poly, ranges, {share, *self._relaxed["early"], *self._relaxed["late"]}, max_terms
        )
        return total * side, never_zero
