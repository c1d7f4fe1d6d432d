"""Trying a leaf: the ways to keep its polynomials small."""

import math
from collections.abc import Iterator
from dataclasses import replace

from kernelcheck.checker.algebra import algebra_of
from kernelcheck.checker.enclosures import EmptyCaseError, Enclosure, LeafModel
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, REALS, Interval, precision
from kernelcheck.checker.polynomials import TooManyTermsError, degrees
from kernelcheck.checker.rules import Leaf
from kernelcheck.checker.trees import NoProofError
from kernelcheck.prover.search.corners import least_margin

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
            model = LeafModel(algebra, goal.box, goal.given, leaf.enclosures)
            for index in algebra.ratio.variables:
                model.atom_range(index)
            given = model.narrowed(algebra.ratio, REALS)
        except EmptyCaseError:
            return leaf if leaf.closes(goal) else None
    stated = {i: _stated(how, model.ranges[i], coarse) for i, how in model.enclosures.items()}
    ranges = model.ranges | {i: how.bounds for i, how in stated.items() if how.lemma == "range"}
    margin = least_margin(model, ranges) if given.low < 0 else 1.0
    if margin < 0:
        return None
    options = [tuple(stated.values())] if coarse else list(_relaxations(model, stated, margin))
    too_large = False
    for enclosures in options:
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


def _relaxations(
    model: LeafModel, stated: dict[int, Enclosure], margin: float
) -> Iterator[tuple[Enclosure, ...]]:
    """Which variables to take into the coefficients, from the cheapest choice to the sharpest."""
    size = model.algebra.ring.nvars()
    own = {i: [j for j in model.form(i).variables if j >= size or j == i] for i in stated}
    spans = {i: [model.ranges[j] for j in own[i]] for i in stated}
    loose = [i for i in stated if all(span.bounded and span.low >= 0 for span in spans[i])]

    def narrower(bits: int) -> list[int]:
        return [i for i in loose if all((s.high - s.low) * 2**bits < s.low for s in spans[i])]

    def marked(late: list[int], early: list[int]) -> tuple[Enclosure, ...]:
        # Terms cancel where an atom is near 1, as in e^t - 1, so such atoms are put in before any is relaxed.
        first = [i for i in model.expansions if _is_near_one(model.ranges[i])]
        order = sorted(stated, key=lambda i: (i not in first, i in model.expansions, i))

        return tuple(
            replace(stated[i], relax="early" if i in early else "late" if i in late else "") for i in order
        )

    longest = max((factor for factor, _ in model.algebra.factors[1]), key=len, default=model.one.num)
    powers = degrees(longest)
    work = len(longest) * math.prod(degree + 1 for i, degree in powers.items() if model.ranges[i].bounded)
    work *= math.prod(1 + powers.get(i, 0) * len(model.form(i).num) for i in model.expansions)
    # Relaxing the constants early is far cheaper, but loses the exact cancellation that a small margin needs.
    options = [marked(loose, narrower(4))] if work > 10 * _SMALL else []
    options += [marked(loose, narrower(24))] if work > _SMALL else []
    if work > _SMALL and margin > 1e-6:
        options += [marked([], narrower(24))]
    else:
        options += [marked(loose, [])] * (work > _SMALL) + [marked(narrower(24), [])]
    yield from dict.fromkeys(options)


def _is_near_one(span: Interval) -> bool:
    return span.bounded and 4 * span.low < 5 and 5 * span.high > 4
