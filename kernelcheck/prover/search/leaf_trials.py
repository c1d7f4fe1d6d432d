"""Trying a leaf: a quick look at corners of its model, then the ways to keep its polynomials small."""

import math
import random
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from kernelcheck.checker.algebra import Algebra, algebra_of
from kernelcheck.checker.enclosures import EmptyCaseError, Enclosure
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, REALS, Interval, precision
from kernelcheck.checker.leaves import LeafModel
from kernelcheck.checker.polynomials import Poly, TooManyTermsError, degrees
from kernelcheck.checker.rules import Leaf
from kernelcheck.checker.trees import NoProofError

_CORNERS = 24
_SMALL = 1500  # Up to this many coefficients, mapping every variable is the quickest way.


def closing(goal: Goal, leaf: Leaf, max_terms: int, coarse: bool = False) -> Leaf | None:
    """The leaf, completed, if it closes the goal. Raises ``TooManyTermsError`` if more room might help.

    A ``coarse`` one keeps only whether each atom lies beyond -1, 0 or 1, so that a reader can check it by hand.
    """
    algebra = algebra_of(*leaf.atoms, goal.formula)
    if algebra.vanishes:
        return leaf if goal.relation != ">" else None
    with precision(leaf.precision):
        try:
            model = LeafModel(algebra, goal, leaf.enclosures)
            for index in algebra.ratio.variables:
                model.atom_range(index)
            given = model.narrowed(algebra.ratio, REALS)
        except EmptyCaseError:
            return leaf if leaf.closes(goal) else None
    stated = {i: _stated(how, model.ranges[i], coarse) for i, how in model.enclosures.items()}
    ranges = model.ranges | {i: how.bounds for i, how in stated.items() if how.lemma == "range"}
    if given.low < 0 and _is_negative_at_a_corner(model, ranges):
        return None
    too_large = False
    for enclosures in [tuple(stated.values())] if coarse else _relaxations(model, stated):
        try:
            if (trial := replace(leaf, enclosures=enclosures)).closes(goal, max_terms):
                return trial
        except NoProofError as error:
            too_large |= isinstance(error, TooManyTermsError)
    if too_large:
        raise TooManyTermsError
    return None


def _stated(how: Enclosure, span: Interval, coarse: bool) -> Enclosure:
    if coarse:
        low = max(mark for mark in (-INF, -1, 0, 1) if mark <= span.low)
        high = min(mark for mark in (-1, 0, 1, INF) if mark >= span.high)
        span = Interval(low, high, span.low_open or low < span.low, span.high_open or high > span.high)
    return replace(how, bounds=span) if how.lemma == "range" else how


def _relaxations(model: LeafModel, stated: dict[int, Enclosure]) -> Iterator[tuple[Enclosure, ...]]:
    """Which variables to take into the coefficients, from the cheapest choice to the sharpest."""
    size = model.algebra.ring.nvars()
    own = {i: [j for j in model.form(i).variables if j >= size or j == i] for i in stated}
    spans = {i: [model.ranges[j] for j in own[i]] for i in stated}
    loose = [i for i in stated if all(span.bounded and span.low >= 0 for span in spans[i])]

    def narrower(bits: int) -> list[int]:
        return [
            i for i in loose if all((s.high - s.low) * 2**bits < s.low for s in [*spans[i], model.ranges[i]])
        ]

    def marked(late: list[int], early: list[int]) -> tuple[Enclosure, ...]:
        # Terms cancel where an atom is near 1, as in e^t - 1, so such atoms are put in before any is relaxed.
        order = sorted(
            stated, key=lambda i: (i not in model.expansions or not _is_near_one(model.ranges[i]), i)
        )
        return tuple(replace(stated[i], relax="early" if i in early else "late" * (i in late)) for i in order)

    longest = max((factor for factor, _ in model.algebra.factors[1]), key=len, default=model.one.num)
    powers = degrees(longest)
    work = len(longest) * math.prod(degree + 1 for i, degree in powers.items() if model.ranges[i].bounded)
    work *= math.prod(1 + powers.get(i, 0) * len(model.form(i).num) for i in model.expansions)
    options = [marked(narrower(24), [])]
    if work > _SMALL:
        options.insert(0, marked(loose, []))
    if len(longest) > 40 and all(how.order < 2 for how in model.expansions.values()):
        options.insert(0, marked(loose, narrower(4)))
    yield from dict.fromkeys(options)


def _is_near_one(span: Interval) -> bool:
    return span.bounded and 4 * span.low < 5 and 5 * span.high > 4


def _over_fractions(poly: Poly) -> Any:
    return fmpq_mpoly(poly, fmpq_mpoly_ctx.get(poly.context().names(), "lex"))


@lru_cache(maxsize=256)
def _odd_factors(algebra: Algebra) -> list[Any]:
    return [_over_fractions(factor) for factor, power in algebra.factors[1] if power % 2]


def _corner_values(span: Interval) -> list[Any]:
    """Points at or very near each end, and one between them."""
    low, high = span.low, span.high
    if isinstance(low, Fraction) and isinstance(high, Fraction):
        gap = (high - low) / 2**20
        values = [low + gap * span.low_open, high - gap * span.high_open, (low + high) / 2]
    elif isinstance(low, Fraction):
        values = [low + Fraction(span.low_open, 2**20), (abs(low) + 1) * 2**20, low + abs(low) + 1]
    else:
        return [-x for x in _corner_values(-span if span.high != INF else Interval(-(2**20), 2**20))]
    return [fmpq(x.numerator, x.denominator) for x in values]


def _is_negative_at_a_corner(model: LeafModel, ranges: dict[int, Interval]) -> bool:
    """Then no coefficients can show the sign. This costs far less than they do."""
    algebra, chance = model.algebra, random.Random(0)
    choices = {index: _corner_values(span) for index, span in ranges.items()}
    forms = {
        i: [_over_fractions(p) for p in (model.form(i).num, model.form(i).den)] for i in model.expansions
    }
    for _ in range(min(_CORNERS, 3 ** len(choices))):
        at = [fmpq(1)] * model.ring.nvars()
        for index, values in choices.items():
            at[index] = values[chance.choice((0, 0, 1, 1, 2))]
        atoms = at[: algebra.ring.nvars()]
        for index, (top, bottom) in forms.items():
            atoms[index] = top(*at) / divisor if (divisor := bottom(*at)) else atoms[index]
        if math.prod((factor(*atoms) for factor in _odd_factors(algebra)), start=algebra.factors[0]) < 0:
            return True
    return False
