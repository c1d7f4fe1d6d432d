"""For which values of two parameters is a kernel eligible? Rectangles are halved until they are decided."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.decide import Status, decide
from kernelcheck.prover.proofs import Statement
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, Point, Range
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit
from kernelcheck.theory.bounds.sweeps import Progress
from kernelcheck.theory.eligibility.checking import Check, establish
from kernelcheck.theory.eligibility.conditions import LIMITS, REQUIRED, direct
from kernelcheck.theory.eligibility.windows import Window, window

_SECONDS_A_CELL = 2.0
#: Values of t, or of 1/t, at which a condition may fail on a whole cell.
_PLACES = (*(sp.Rational(k, 12) for k in (6, 4, 8, 3, 2, 1, 10)), *(sp.Rational(1, 10**k) for k in (2, 4, 8)))


@dataclass(frozen=True)
class Cell:
    """Proved: eligible throughout. Refuted: ``condition`` fails throughout.

    An undecided cell may hold a ``witness``: one exact point at which ``condition`` fails.
    """

    spans: tuple[Range, ...]
    status: Status = Status.UNDECIDED
    condition: str | None = None
    witness: Point | None = None
    #: The conditions that are proved on the whole cell.
    known: frozenset[str] = frozenset()


@dataclass(frozen=True)
class RegionMap:
    windows: tuple[Window, ...]
    cells: tuple[Cell, ...]


def region_map(
    kernel: Kernel, names: Sequence[sp.Symbol], points: int, timeout: float, progress: Progress | None = None
) -> RegionMap:
    """Halve each side until it is at most 1/``points`` of the window, or the time is over."""
    if any(r.low.free_symbols | r.high.free_symbols for r in kernel.domain):
        raise InputError("a region needs ranges that do not depend on each other: give one parameter a value")
    windows = tuple(window(kernel, name, {}) for name in names)
    waiting: list[tuple[Cell, int]] = [(Cell(tuple(w.span for w in windows)), 1)]
    done: list[Cell] = []
    with suppress(OutOfTime), time_limit(timeout):
        while waiting:  # Largest first, so that a timeout leaves a coarse picture of the whole.
            cell, parts = _decided(kernel, waiting[0][0], 4 if not done else 1), waiting[0][1]
            if cell.status is Status.UNDECIDED and parts < points:
                quarters = (_part(cell, spans) for spans in product(*map(_halves, cell.spans)))
                waiting = waiting[1:] + [(quarter, 2 * parts) for quarter in quarters]
            else:
                waiting, done = waiting[1:], [*done, cell]
            if progress:
                progress(len(done), len(done) + len(waiting))
    return RegionMap(windows, (*done, *(cell for cell, _ in waiting)))


def _part(cell: Cell, spans: tuple[Range, ...]) -> Cell:
    has_witness = cell.witness and all(span.admits(cell.witness) for span in spans)
    return replace(cell, spans=spans) if has_witness else Cell(spans, known=cell.known)


def _halves(span: Range) -> tuple[Range, Range]:
    middle = (span.low + span.high) / 2
    middle = middle if middle.is_Rational else sp.Rational(f"{float(middle):.12g}")
    return replace(span, high=middle, high_open=True), replace(span, low=middle, low_open=False)


def _decided(kernel: Kernel, cell: Cell, patience: int) -> Cell:
    own = {span.symbol: span for span in cell.spans}
    part = Kernel.over(kernel.psi, Domain(tuple(own.get(span.symbol, span) for span in kernel.domain)))
    names = [name for name in REQUIRED if name not in cell.known]
    seconds = max(min(remaining(), patience * _SECONDS_A_CELL), 1e-3)
    result = establish(part, names, seconds, effort=1, until_verdict=True)
    cell = replace(cell, known=cell.known | {name for name in names if result.proved(name)})
    if cell.known >= set(REQUIRED):
        return replace(cell, status=Status.PROVED)
    for name in (name for name in names if result.conditions[name].status is Status.REFUTED):
        with suppress(ArithmeticError):
            if _fails_throughout(result, name, set(own)):
                return replace(cell, status=Status.REFUTED, condition=name)
        cell = replace(cell, condition=name, witness=result.conditions[name].witness)
    return cell


def _fails_throughout(result: Check, name: str, varied: set[sp.Symbol]) -> bool:
    """Whether the condition is proved to fail on the whole cell, at the t of its witness or a nearby one."""
    kernel, found = result.kernel, result.conditions[name].counterexample
    if name in ("defined", *LIMITS) or not result.proved("defined") or found is None:
        return False
    statement = direct(name, kernel).lemmas[0].statement(kernel)
    cell = Domain(tuple(span for span in kernel.domain if span.symbol in varied))
    fixed = {s: value for s, value in found.point.items() if s not in varied}
    main = statement.domain.ranges[-1]
    shares = _PLACES if main.symbol in fixed else ()
    moved = [
        {main.symbol: x} for share in shares for x in (share, 1 / share) if main.admits({main.symbol: x})
    ]
    corners = [dict(zip(cell.symbols, ends, strict=True)) for ends in product(*map(_near_ends, cell))]
    for point in (fixed | change for change in ({}, *moved)):
        value = substitute(statement.expr, point)
        wrong = (
            Statement(value**2, ">", cell) if statement.relation == "==" else Statement(-value, ">=", cell)
        )
        if all(value_at(wrong.expr, corner) >= 0 for corner in corners):
            return decide(wrong, _SECONDS_A_CELL, refute=False, effort=1).status is Status.PROVED
    return False


def _near_ends(span: Range) -> tuple[sp.Expr, sp.Expr]:
    gap = (span.high - span.low) / 1000
    return span.low + gap, span.high - gap
