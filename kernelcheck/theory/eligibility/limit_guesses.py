"""Guesses for arguments about the limits of psi at 0 and infinity. The checker decides each."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache

from kernelcheck.checker.goals import straighten
from kernelcheck.checker.kernel_calls import written_out
from kernelcheck.checker.statements import StatedKernel, settled
from kernelcheck.checker.trees import T, name, number, substitute
from kernelcheck.checker.verdicts import LIMITS, Evidence, dpsi
from kernelcheck.checker.witnesses import Counterexample, Place
from kernelcheck.prover.search.sampling import ball, complexity, grid, values_in
from kernelcheck.prover.symbolic.conversion import tidied

_DECADES = (0, 1, 2, 4, 8, 16, 32, 64)
_TEN = Fraction(10)


@lru_cache(maxsize=64)
def _slopes(kernel: StatedKernel, limit: str) -> list[tuple[Place, list[float]]]:
    """At several parameter values: the rise t psi' towards the limit's end, at t = 10^(±k) for k in _DECADES."""
    (change, box), side, rows = straighten(kernel.spans), LIMITS[limit], []
    rise, names = substitute(written_out(T * dpsi * side, kernel, trusted=True), change), tuple(dict(box))
    for at in sorted(
        grid([values_in(span, (1,)) for _, span in box], 40), key=lambda at: sum(map(complexity, at))
    ):
        values = dict(zip(names, map(number, at), strict=True))
        place = (
            (s.name, substitute(change.get(s.name, name(s.name)), values)) for s in settled(kernel.spans)[1]
        )
        rises = (ball(rise, (*names, "t"), (*at, _TEN ** (side * k)), 1000) for k in _DECADES)
        rows.append((tuple((text, tidied(x)) for text, x in place), [float(r.mid()) for r in rises]))
    return rows


def unbounded_guesses(kernel: StatedKernel, limit: str) -> Iterator[Evidence]:
    """Arguments that psi grows at least like a logarithm, if samples suggest it."""
    rows = [rises for _, rises in _slopes(kernel, limit)]
    if any(rises[-1] <= 1e-30 for rises in rows):
        return
    starts = [i for i in range(1, 7) if not any(r <= 0 for rises in rows for r in rises[i:])]
    for i in starts[:1] + starts[2:3]:
        start = _TEN ** (_DECADES[i] * LIMITS[limit])
        least = min((r for rises in rows for r in rises[i:] if r < 1), default=1.0)
        yield Evidence("proved", "steep", (start, _TEN ** (math.floor(math.log10(least)) - 1)))
        yield Evidence("proved", "steepening", (start,))


def bounded_guesses(kernel: StatedKernel, limit: str) -> Iterator[Evidence]:
    """Parameter values at which psi seems to stay bounded, with M and r for a slope below M t^(-r)."""
    found = 0
    for place, rises in _slopes(kernel, limit):
        for gap in (Fraction(1), Fraction(1, 2), Fraction(1, 12)):
            scaled = [r * 10.0 ** (k * float(gap)) for r, k in zip(rises, _DECADES, strict=True)]
            if all(r < math.inf for r in scaled) and scaled[-1] <= max(1.1 * scaled[-2], 0) and found < 3:
                found += 1
                size, power = _TEN ** math.ceil(math.log10(2 * max(*scaled, 0.5))), 1 + LIMITS[limit] * gap
                for spare in (1, 1000):
                    yield Evidence("refuted", "bounded", (size * spare, power), witness=Counterexample(place))
                break
