"""Short numbers, so that a counterexample is easy to read and to try."""

import math
from collections.abc import Iterator
from fractions import Fraction

from kernelcheck.checker.evaluation import value
from kernelcheck.checker.functions import fraction
from kernelcheck.checker.trees import Tree, nodes, number
from kernelcheck.checker.witnesses import Counterexample
from kernelcheck.prover.search.sampling import complexity
from kernelcheck.prover.witness import Confirm, Witness

_SIMPLE = sorted({Fraction(k, d) for d in (1, 2, 3, 4, 5, 10) for k in range(-3, 11)}, key=complexity)[:24]


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator in [low, high]."""
    if low <= 0 <= high or high < 0:
        return Fraction(0) if high >= 0 else -simplest_between(-high, -low)
    if math.ceil(low) <= high:
        return Fraction(math.ceil(low))
    whole = math.floor(low)
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


def shorter_numbers(x: Fraction) -> Iterator[Fraction]:
    """Small simple numbers, then powers of ten, roundings of x, and points as near to a whole number."""
    size = math.floor(math.log10(abs(x))) if x else 0
    near = {Fraction(10) ** k for k in range(size - 1, size + 2)} if x > 0 else set()
    near |= {Fraction(10) ** (size // k) for k in (2, 3, 4)} if x > 0 else set()
    for digits in range(1, 14):
        unit = Fraction(10) ** (size - digits + 1)
        near |= {math.floor(x / unit) * unit, math.ceil(x / unit) * unit}
    return (y for y in sorted({*_SIMPLE, *near}, key=complexity))


def _size(coordinate: Tree) -> tuple[Fraction, float]:
    """A coordinate as a fraction, and how long it takes to read."""
    if (exact := fraction(coordinate)) is not None:
        return exact, complexity(exact)
    rough = float(value(coordinate, 50).mid())
    return Fraction(rough if math.isfinite(rough) else 0), 0.3 if len(list(nodes(coordinate))) <= 2 else 2


def simplest(found: Witness, confirm: Confirm) -> Witness:
    """Make one coordinate after another shorter, for as long as the point stays a witness of its kind."""
    names = [text for text, _ in found.checked.point]
    for text in names * min(len(names), 2):
        point = dict(found.checked.point)
        x, length = _size(point[text])
        for y in (y for y in shorter_numbers(x) if complexity(y) < length):
            better = confirm(Counterexample(tuple((point | {text: number(y)}).items())))
            if better and (better.part is None) == (found.part is None):
                found = better
                break
    return found
