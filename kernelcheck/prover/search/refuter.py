"""The search for counterexamples. The checker confirms what it finds."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from fractions import Fraction

from flint import arb

from kernelcheck.checker.goals import Goal, guards
from kernelcheck.checker.intervals import INF, Interval, point, precision
from kernelcheck.checker.trees import ONE, NoProofError, Tree, number, substitute
from kernelcheck.checker.witnesses import Counterexample, Place
from kernelcheck.prover.search.atom_tables import balances
from kernelcheck.prover.search.sampling import (
    Sample,
    applies,
    ball,
    complexity,
    grid,
    has_integral,
    inside,
    values_in,
)
from kernelcheck.prover.search.simple_points import simplest, simplest_between
from kernelcheck.prover.symbolic.conversion import tidied, to_sympy, to_tree
from kernelcheck.prover.witness import Confirm, Witness

_FAR = (Fraction(1, 10), 10, 10**4)  # Multiples of the farthest value on a grid.
_REACH = (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 30, 50)
#: Where two terms cross, their logarithms differ by about so much at the points that are tried.
_LEVELS = (-8, 0, 8)


def _by_length(samples: Iterable[Sample]) -> list[Sample]:
    return sorted(samples, key=lambda at: sum(map(complexity, at)))


def _terms(formula: Tree) -> list[Tree]:
    """The terms of a sum, against whose sizes its value is measured."""
    with suppress(ArithmeticError):
        expr = to_sympy(formula)
        return list(map(to_tree, expr.args)) if expr.is_Add else [formula]
    return [formula]


class Refuter:
    """Looks for a point that violates one goal. ``coordinates`` gives the witness's names on the goal's box."""

    def __init__(self, goal: Goal, coordinates: dict[str, Tree], confirm: Confirm) -> None:
        self.goal, self._coordinates, self._confirm = goal, coordinates, confirm
        #: The sample at which the formula was least against the size of its terms: margin, point, value.
        self.closest: tuple[float, Sample, arb] | None = None
        self.samples = 0
        self._terms: list[Tree] = []

    def place(self, at: Sample) -> Place:
        values = dict(zip(self.goal.names, map(number, at), strict=True))
        return tuple((text, tidied(substitute(x, values))) for text, x in self._coordinates.items())

    def among(self, samples: Iterable[Sample], most: int = 8) -> Witness | None:
        for at in itertools.islice(samples, most):
            if found := self._confirm(Counterexample(self.place(at))):
                return simplest(found, self._confirm)
        return None

    def scan(self, effort: int) -> Witness | None:
        """Try a grid that reaches far towards each end, then the crossings, then descend from the best points."""
        goal, slow = self.goal, 12 if has_integral(self.goal.formula) else 1
        self._terms = _terms(goal.formula)
        reach = _REACH[:3] if slow > 1 and not effort else _REACH
        axes = [values_in(span, (1, 2, 3, 6, 12)[: 3 + 2 * effort]) for _, span in goal.box[:-1]]
        axes += [values_in(span, reach) for _, span in goal.box[-1:]]
        margins, misses = [], 0
        for at in _by_length(grid(axes, (600, 4000, 20000)[effort] // slow)):
            margins.append((self._margin(at), at))
            if margins[-1][0] < 0 and (found := self.among([at])):
                return found
            if (misses := misses + (margins[-1][0] < 0)) > 30:  # The checker will confirm none of them.
                return None
        if found := self.among(self._near_crossings(axes, 4 + 20 * effort)):
            return found
        zeros = (at for margin, at in margins if margin == 0 and goal.relation == ">")
        starts = [at for margin, at in sorted(margins) if 0 < margin < INF]
        starts = starts[:2] + starts[2 : len(starts) // 3 : max(len(starts) // (6 + 20 * effort), 1)]
        descents = (self._descend(at, (40, 120, 300)[effort] // slow) for at in starts)
        return self.among(zeros) or self.among(at for at in descents if at is not None)

    def _near_crossings(self, axes: list[list[Fraction]], most: int) -> Iterator[Sample]:
        """Violations where one exponential overtakes another. With large exponents that stretch is very short."""
        gaps: list[Tree] = []
        with suppress(NoProofError):
            gaps = list(balances(self.goal))[:3] if axes else []
        # The rates differ most where one parameter is large and the others are not.
        lopsided = [[axis[0], *(max(axis) * k for k in _FAR if max(axis) > 50)] for axis in axes[:-1]]
        places = [*grid(lopsided, 16), *grid(axes[:-1], most)]
        for others, gap in itertools.product(dict.fromkeys(places), gaps):
            yield from (at for at in self._across(gap, others) if self._margin(at) < 0)

    def _across(self, gap: Tree, others: Sample) -> Iterator[Sample]:
        """Points along the main variable, spread between those at which ``gap`` has each of the levels."""

        def at(s: float) -> Sample:  # In this coordinate, each end is infinitely far away.
            odds = Fraction(math.exp(s))
            return (*others, inside(self.goal.box[-1][1], odds / (1 + odds)))

        def value(s: float) -> float:
            found = ball(gap, self.goal.names, at(s), 128 + int(-8 * min(s, 0)))
            return float(found.mid()) if found.is_finite() and found.rad() < 1 else math.nan

        for first, last in itertools.pairwise((s, value(s)) for s in (-150, -40, -12, -5, -2, 0, 2, 5, 9)):
            side = math.copysign(1, last[1])
            if math.isfinite(last[1]) and not first[1] * side > 0:  # Far out, it may have no finite value.
                marks = [_bisected(value, side, level, first[0], last[0]) for level in _LEVELS]
                places = [a + (b - a) * k / 6 for a, b in itertools.pairwise(marks) for k in range(7)]
                for _ in range(3):  # Look closer around the least margin.
                    best = min(
                        range(1, len(places) - 1), key=[self._margin(at(s)) for s in places].__getitem__
                    )
                    yield at(places[best])
                    places = [
                        places[best - 1] + (places[best + 1] - places[best - 1]) * k / 5 for k in range(6)
                    ]

    def _margin(self, at: Sample) -> float:
        """The value against the sizes of its terms, in [-1, 1]; infinite where there is nothing to see."""
        goal = self.goal
        if goal.given and not applies(goal, at):
            return INF
        self.samples += 1
        with precision(64):
            terms = [ball(term, goal.names, at) for term in self._terms]
            value = sum(terms, arb(0))
            if value.is_finite() and value.contains(0):
                value = ball(goal.formula, goal.names, at, 0 if has_integral(goal.formula) else 700)
            if not value.is_finite() or value.contains(0):
                return 0.0 if value.is_finite() and value.rad() < 1e-12 else INF
            size = sum((abs(term.mid()) for term in terms), abs(value.mid()) / 1000)
            margin = max(abs(float((value.mid() / size).mid())), 1e-300)
        margin *= -1 if value < 0 or goal.relation == "==" else 1
        if self.closest is None or margin < self.closest[0]:
            self.closest = margin, at, value
        return margin

    def _descend(self, start: Sample, tries: int) -> Sample | None:
        """A random descent, in coordinates in which each end is infinitely far away."""
        chance, best, margin, step = random.Random(0), start, self._margin(start), 1.0
        for _ in range(tries):
            moves = [chance.gauss(0, step) if chance.random() < 0.7 else 0.0 for _ in best]
            trial = tuple(map(_moved, best, dict(self.goal.box).values(), moves))
            if (new := self._margin(trial)) < 0:
                return trial
            if 0 < new < margin:
                best, margin, step = trial, new, min(step * 1.6, 4)
            else:
                step *= 0.9
        return None

    def undefined(self, suspects: Iterable[Sample] = ()) -> Witness | None:
        """Look for a guard that is zero, is negative where it must be positive, or changes sign."""
        goal = self.goal
        axes = [sorted(values_in(span, (1, 2, 3, 6, 10, 20))) for _, span in goal.box]
        samples = [*suspects, *_by_length(grid(axes, 800))]
        held = goal.secured([goal.formula])[0].guarded
        for guard in (guard for guard in guards(goal.formula) if guard not in held):
            formula = substitute(guard.formula, dict.fromkeys(guard.paths, ONE))
            values = {
                at: ball(formula, goal.names, at) for at in samples[: 60 if has_integral(formula) else None]
            }
            finite = {at: value for at, value in values.items() if value.is_finite()}
            negative = [at for at, value in finite.items() if guard.positive and value < 0]
            if found := self.among(
                [*[at for at, value in finite.items() if value.contains(0)][:6], *negative], 16
            ):
                return found
            above, below = (next((at for at, v in finite.items() if v * side > 0), None) for side in (1, -1))
            if above is not None and below is not None and (found := self._crossing(formula, above, below)):
                return found
        return None

    def _crossing(self, formula: Tree, above: Sample, below: Sample) -> Witness | None:
        """Bisect to a zero of a guard along one coordinate: the exact point if it is simple, else a bracket."""
        names = self.goal.names
        for i in reversed(range(len(names))):
            moved = (*above[:i], below[i], *above[i + 1 :])
            if ball(formula, names, moved) > 0:
                above = moved
                continue
            ends = [above[i], below[i]]
            for _ in range(200):
                middle = simplest_between(*sorted((2 * a + b) / 3 for a, b in (ends, ends[::-1])))
                value = ball(formula, names, (*above[:i], middle, *above[i + 1 :]))
                if not (value > 0 or value < 0) or abs(ends[0] - ends[1]) * 10**9 < abs(middle):
                    break
                ends[0 if value > 0 else 1] = middle
            candidates = (simplest_between(*sorted(ends)), middle, *sorted(ends))
            guess, root, first, last = (self.place((*above[:i], x, *above[i + 1 :])) for x in candidates)
            found = map(
                self._confirm, (Counterexample(guess), Counterexample(root), Counterexample(first, last))
            )
            return next(filter(None, found), None)
        return None


def _bisected(value: Callable[[float], float], side: float, level: int, below: float, above: float) -> float:
    """A point at which ``side`` times a function is within 1/2 of a level, if it passes that level between the two."""
    for _ in range(30):
        middle = (below + above) / 2
        if abs((found := side * value(middle)) - level) < 0.5:
            break
        below, above = (below, middle) if found > level else (middle, above)
    return middle


def _moved(x: Fraction, span: Interval, move: float) -> Fraction:
    factor = Fraction(math.exp(move)).limit_denominator(10**6) or Fraction(1, 10**6)
    if x in (span.low, span.high):
        new = x if move < 0.5 else inside(span, Fraction(1, 50) if x == span.low else Fraction(49, 50))
    elif span.bounded:
        odds = Fraction((x - span.low) / (span.high - x)) * factor
        new = inside(span, odds / (1 + odds))
    else:
        end = span.low if span.low != -INF else span.high
        new = end + (x - end) * factor if isinstance(end, Fraction) else x + (abs(x) + 1) * (factor - 1)
    gap = min(
        abs(new - end) for end in (span.low, span.high, new + abs(new) + 1) if isinstance(end, Fraction)
    )
    rounded = simplest_between(new - gap / 10**7, new + gap / 10**7)
    return rounded if point(rounded) in span and abs(rounded) < 10**60 and rounded.denominator < 10**80 else x
