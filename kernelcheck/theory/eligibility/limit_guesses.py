"""Guesses for arguments about the limits of psi at 0 and infinity. The prover checks each guess."""

import math
from collections.abc import Iterator
from fractions import Fraction

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.prover.proofs import rational, straighten
from kernelcheck.prover.search.sampling import Sample, ball, complexity, grid, values_in
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.theory.eligibility.conditions import dpsi, written_out

_DECADES = (0, 1, 2, 4, 8, 16, 32, 64)


def _slopes(kernel: Kernel, name: str) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], list[float]]]:
    """At several parameter values: the rise t psi' towards the limit's end, at t = 10^(±k) for k in _DECADES."""
    change, box = straighten(kernel.domain)
    side = -1 if name == "barrier" else 1
    rise = substitute(written_out(side * t * dpsi(t), kernel.psi), change)
    samples: list[Sample] = list(grid([values_in(span, (1,)) for span in box.values()], 40))
    for at in sorted(samples, key=lambda at: sum(map(complexity, at))):
        values = dict(zip(box, map(rational, at), strict=True))
        rises = (ball(rise, (*box, t), (*at, Fraction(10) ** (side * k)), 1000) for k in _DECADES)
        yield (
            {s: substitute(formula, values) for s, formula in change.items()},
            [float(r.mid()) for r in rises],
        )


def unbounded_guesses(kernel: Kernel, name: str) -> Iterator[tuple[str, tuple[sp.Rational, ...]]]:
    """Arguments that psi grows at least like a logarithm, if samples suggest it."""
    rows = [rises for _, rises in _slopes(kernel, name)]
    if any(rises[-1] <= 1e-30 for rises in rows):
        return
    starts = [i for i in range(1, 7) if not any(r <= 0 for rises in rows for r in rises[i:])]
    for i in starts[:1] + starts[2:3]:
        start = sp.Integer(10) ** (_DECADES[i] * (-1 if name == "barrier" else 1))
        least = min((r for rises in rows for r in rises[i:] if r < 1), default=1.0)
        yield "steep", (start, sp.Integer(10) ** (math.floor(math.log10(least)) - 1))
        yield "steepening", (start,)


def bounded_guesses(
    kernel: Kernel, name: str
) -> Iterator[tuple[dict[sp.Symbol, sp.Expr], tuple[sp.Rational, ...]]]:
    """Parameter values at which psi seems to stay bounded, with M and r for a slope below M t^(-r)."""
    side, found = -1 if name == "barrier" else 1, 0
    for point, rises in _slopes(kernel, name):
        for gap in (sp.S.One, sp.Rational(1, 2), sp.Rational(1, 12)):
            scaled = [r * 10.0 ** (k * float(gap)) for r, k in zip(rises, _DECADES, strict=True)]
            if all(r < math.inf for r in scaled) and scaled[-1] <= max(1.1 * scaled[-2], 0) and found < 3:
                found += 1
                size = sp.Integer(10) ** math.ceil(math.log10(2 * max(*scaled, 0.5)))
                yield from ((point, (size * spare, 1 + side * gap)) for spare in (1, 1000))
                break
