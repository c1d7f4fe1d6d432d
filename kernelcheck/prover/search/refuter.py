"""The search for counterexamples, and for the simplest one. ``witness`` confirms what it finds."""

import itertools
import math
import random
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction

import sympy as sp
from flint import arb

from kernelcheck.prover.algebra import algebra_of
from kernelcheck.prover.guards import erased, guards
from kernelcheck.prover.intervals import INF, Interval, inside, point
from kernelcheck.prover.proofs import Goal, Statement, goals_of, rational, straighten
from kernelcheck.prover.search.sampling import Sample, applies, ball, complexity, grid, values_in
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.prover.witness import Witness, undefined_at, violation_at

ExactPoint = dict[sp.Symbol, sp.Expr]
_SIMPLE = sorted({Fraction(k, d) for d in (1, 2, 3, 4, 5, 10) for k in range(-3, 11)}, key=complexity)[:24]


class Refuter:
    """Looks for a point that violates one statement."""

    def __init__(self, statement: Statement) -> None:
        self.statement, self.goals = statement, goals_of(statement)
        self._change = straighten(statement.domain)[0]
        #: The sample at which the formula was least against the size of its terms: margin, point, value.
        self.closest: tuple[float, ExactPoint, arb] | None = None
        self.samples = 0

    def exact(self, at: Sample) -> ExactPoint:
        values = dict(zip(self.goals[0].symbols, map(rational, at), strict=True))
        return {symbol: substitute(formula, values) for symbol, formula in self._change.items()}

    def among(self, samples: Iterable[Sample]) -> Witness | None:
        for at in itertools.islice(samples, 8):
            if found := violation_at(self.statement, self.exact(at)):
                return simplest(found, lambda candidate: violation_at(self.statement, candidate))
        return None

    def scan(self, effort: int) -> Witness | None:
        """Try a grid that reaches far towards each end, then descend from its best points."""
        for goal in self.goals:
            slow = 12 if goal.expr.has(sp.Integral) else 1
            reach = (1, 2, 3) if slow > 1 and not effort else (1, 2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 30, 50)
            axes = [
                values_in(span, reach if s == goal.symbols[-1] else (1, 2, 3, 6, 12)[: 3 + 2 * effort])
                for s, span in goal.ranges
            ]
            samples = sorted(
                grid(axes, (600, 4000, 20000)[effort] // slow), key=lambda at: sum(map(complexity, at))
            )
            margins = []
            for at in samples:
                margins.append((self._margin(goal, at), at))
                if margins[-1][0] < 0 and (found := self.among([at])):
                    return found
            if found := self.among(self._near_crossings(goal, axes, 12 * (1 + 6 * effort))):
                return found
            zeros = (at for margin, at in margins if margin == 0 and goal.relation == ">")
            starts = [at for margin, at in sorted(margins) if 0 < margin < INF]
            starts = starts[:2] + starts[2 : len(starts) // 3 : max(len(starts) // (6 + 20 * effort), 1)]
            descents = (self._descend(goal, at, (40, 120, 300)[effort] // slow) for at in starts)
            if found := self.among(zeros) or self.among(at for at in descents if at is not None):
                return found
        return None

    def _near_crossings(self, goal: Goal, axes: list[list[Fraction]], most: int) -> Iterator[Sample]:
        """Violations where one exponential overtakes another. With large exponents that stretch is very short."""
        if not axes:
            return
        algebra = algebra_of(goal.expr, goal.symbols)
        moving = [
            i for i in algebra.ratio.variables if goal.symbols[-1] in algebra.atoms[i].expr.free_symbols
        ]
        sizes = [algebra.to_expr(algebra.logarithms[i]) for i in moving if i in algebra.logarithms]
        line = sorted(axes[-1])
        for (a, b), side in itertools.product(itertools.islice(itertools.combinations(sizes, 2), 3), (1, -1)):
            gap = a - side * b
            for others in grid(axes[:-1], most):
                signs = [ball(gap, goal.symbols, (*others, x)) > 0 for x in line]
                for i in [i for i in range(1, len(line)) if signs[i] != signs[i - 1]][:2]:
                    # Bisect towards the crossing, on to where the two differ by a factor of e^(±40).
                    for level in (0, 3, -3, 8, -8, 15, -15, 40, -40):
                        low, high = line[max(i - 2, 0)], line[min(i + 1, len(line) - 1)]
                        for _ in range(120):
                            middle = _simplest_between((2 * low + high) / 3, (low + 2 * high) / 3)
                            excess = ball(gap, goal.symbols, (*others, middle)) - level
                            if not abs(excess) > 0.5:
                                break
                            low, high = (low, middle) if (excess > 0) == signs[i] else (middle, high)
                        if self._margin(goal, (*others, middle)) < 0:
                            yield (*others, middle)

    def _margin(self, goal: Goal, at: Sample) -> float:
        """The value against the sizes of its terms, in [-1, 1]; infinite where there is nothing to see."""
        if not applies(goal, at):
            return INF
        self.samples += 1
        terms = [ball(term, goal.symbols, at) for term in sp.Add.make_args(goal.expr)]
        value = sum(terms, arb(0))
        if value.is_finite() and value.contains(0):
            value = ball(goal.expr, goal.symbols, at, 0 if goal.expr.has(sp.Integral) else 700)
        if not value.is_finite() or value.contains(0):
            return 0.0 if value.is_finite() and value.rad() < 1e-12 else INF
        margin = float(
            (value.mid() / sum((abs(term.mid()) for term in terms), abs(value.mid()) / 1000)).mid()
        )
        margin = math.copysign(max(abs(margin), 1e-300), -1 if value < 0 else 1)
        if self.closest is None or margin < self.closest[0]:
            self.closest = margin, self.exact(at), value
        return margin

    def _descend(self, goal: Goal, start: Sample, tries: int) -> Sample | None:
        """A random descent, in coordinates in which each end is infinitely far away."""
        chance, best, margin, step = random.Random(0), start, self._margin(goal, start), 1.0
        for _ in range(tries):
            moves = [chance.gauss(0, step) if chance.random() < 0.7 else 0.0 for _ in best]
            trial = tuple(
                _moved(x, span, move) for x, (_, span), move in zip(best, goal.ranges, moves, strict=True)
            )
            if (new := self._margin(goal, trial)) < 0:
                return trial
            best, margin, step = (
                (trial, new, min(step * 1.6, 4)) if 0 < new < margin else (best, margin, step * 0.9)
            )
        return None

    def undefined(self, suspects: Iterable[Sample] = ()) -> Witness | None:
        """Look for a guard that is zero, is negative where it must be positive, or changes sign."""
        goal = self.goals[0]
        axes = [sorted(values_in(span, (1, 2, 3, 6, 10, 20))) for _, span in goal.ranges]
        samples = [*suspects, *sorted(grid(axes, 800), key=lambda at: sum(map(complexity, at)))]
        for guard in guards(sp.Tuple(goal.expr, *erased(self.statement.expr, self._change))):
            formula = substitute(guard.expr, dict.fromkeys(guard.paths, sp.S.One))
            values = {
                at: ball(formula, goal.symbols, at)
                for at in samples[: 60 if formula.has(sp.Integral) else None]
            }
            bad = (
                at
                for at, v in values.items()
                if v.is_finite() and (v.contains(0) or (guard.positive and v < 0))
            )
            for at in itertools.islice(bad, 12):
                if found := undefined_at(self.statement, self.exact(at)):
                    return simplest(found, lambda candidate: undefined_at(self.statement, candidate))
            above, below = (next((at for at, v in values.items() if v * side > 0), None) for side in (1, -1))
            if above is not None and below is not None and (found := self._crossing(formula, above, below)):
                return found
        return None

    def _crossing(self, formula: sp.Expr, above: Sample, below: Sample) -> Witness | None:
        """Bisect to a zero of a guard along one coordinate: the exact point if it is simple, else a bracket."""
        symbols = self.goals[0].symbols
        for i in reversed(range(len(symbols))):
            moved = (*above[:i], below[i], *above[i + 1 :])
            if ball(formula, symbols, moved) > 0:
                above = moved
                continue
            ends = [above[i], below[i]]
            for _ in range(200):
                middle = _simplest_between(*sorted((2 * a + b) / 3 for a, b in (ends, ends[::-1])))
                value = ball(formula, symbols, (*above[:i], middle, *above[i + 1 :]))
                if not (value > 0 or value < 0) or abs(ends[0] - ends[1]) * 10**9 < abs(middle):
                    break
                ends[0 if value > 0 else 1] = middle
            guess = _simplest_between(*sorted(ends))
            root, first, last = (self.exact((*above[:i], x, *above[i + 1 :])) for x in (guess, *sorted(ends)))
            exact_root = undefined_at(self.statement, root) or undefined_at(
                self.statement, self.exact((*above[:i], middle, *above[i + 1 :]))
            )
            return exact_root or undefined_at(self.statement, first, last)
        return None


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
    rounded = _simplest_between(new - gap / 10**7, new + gap / 10**7)
    return rounded if point(rounded) in span and abs(rounded) < 10**60 and rounded.denominator < 10**80 else x


def _simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in [low, high]."""
    if low <= 0 <= high or high < 0:
        return Fraction(0) if high >= 0 else -_simplest_between(-high, -low)
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / _simplest_between(1 / (high - whole), 1 / (low - whole))


def shorter_numbers(x: Fraction) -> Iterator[Fraction]:
    """Small simple numbers, then powers of ten, roundings of x, and points as near to a whole number."""
    size = math.floor(math.log10(abs(x))) if x else 0
    near = {Fraction(10) ** k for k in range(size - 1, size + 2)} if x > 0 else set()
    near |= {Fraction(10) ** (size // k) for k in (2, 3, 4)} if x > 0 else set()
    for digits in range(1, 14):
        unit = Fraction(10) ** (size - digits + 1)
        near |= {math.floor(x / unit) * unit, math.ceil(x / unit) * unit}
    return (y for y in sorted({*_SIMPLE, *near}, key=complexity))


def simplest(found: Witness, confirm: Callable[[ExactPoint], Witness | None]) -> Witness:
    """Make one coordinate after another shorter, for as long as the point stays a witness."""
    for symbol in [*found.point] * min(len(found.point), 2):
        value = found.point[symbol]
        x = Fraction(value.p, value.q) if value.is_Rational else Fraction(float(value))
        for y in shorter_numbers(x):
            if complexity(y) >= (complexity(x) if value.is_Rational else 0.3 if value.is_Atom else 2):
                break
            if better := confirm(found.point | {symbol: rational(y)}):
                found = better
                break
    return found
