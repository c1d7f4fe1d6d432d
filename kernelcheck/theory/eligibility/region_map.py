"""For which values of two parameters is a kernel eligible? Rectangles are halved until they are decided."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.domain import Point, Range
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, checkpoint, time_limit
from kernelcheck.theory.eligibility.checking import establish
from kernelcheck.theory.eligibility.conditions import REQUIRED
from kernelcheck.theory.eligibility.failures import failing_path
from kernelcheck.theory.eligibility.region import with_ranges
from kernelcheck.theory.eligibility.windows import Window, window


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
    timed_out: bool = False


def region_map(
    kernel: Kernel,
    names: Sequence[sp.Symbol],
    points: int,
    timeout: float,
    progress: Callable[[int, int], None] | None = None,
) -> RegionMap:
    """Halve each side until it is at most 1/``points`` of the window, or the time is over."""
    if any(r.low.free_symbols | r.high.free_symbols for r in kernel.domain):
        raise InputError("a region needs ranges that do not depend on each other: give one parameter a value")
    windows = tuple(window(kernel, name, {}) for name in names)
    waiting: list[tuple[Cell, int]] = [(Cell(tuple(w.span for w in windows)), 1)]
    done: list[Cell] = []
    with suppress(OutOfTime), time_limit(timeout):
        while waiting:  # Largest first, so that a timeout leaves a coarse picture of the whole.
            cell, parts = _decided(kernel, waiting[0][0], int(waiting[0][1] == 1)), waiting[0][1]
            if cell.status is Status.UNDECIDED and parts < points:
                quarters = (_part(cell, spans) for spans in product(*map(_halves, cell.spans)))
                waiting = waiting[1:] + [(quarter, 2 * parts) for quarter in quarters]
            else:
                waiting, done = waiting[1:], [*done, cell]
            if progress:
                progress(len(done), len(done) + len(waiting))
    return RegionMap(windows, (*done, *(cell for cell, _ in waiting)), timed_out=bool(waiting))


def _part(cell: Cell, spans: tuple[Range, ...]) -> Cell:
    has_witness = cell.witness and all(span.admits(cell.witness) for span in spans)
    return replace(cell, spans=spans) if has_witness else Cell(spans, known=cell.known)


def _halves(span: Range) -> tuple[Range, Range]:
    middle = (span.low + span.high) / 2
    middle = middle if middle.is_Rational else sp.Rational(f"{float(middle):.12g}")
    return replace(span, high=middle, high_open=True), replace(span, low=middle, low_open=False)


def _decided(kernel: Kernel, cell: Cell, effort: int) -> Cell:
    names = [name for name in REQUIRED if name not in cell.known]
    result = establish(with_ranges(kernel, cell.spans), names, math.inf, effort, until_verdict=True)
    checkpoint()
    cell = replace(cell, known=cell.known | {name for name in names if result.proved(name)})
    if cell.known >= set(REQUIRED):
        return replace(cell, status=Status.PROVED)
    for name in (name for name in names if result.conditions[name].status is Status.REFUTED):
        if failing_path(result, name, {span.symbol.name for span in cell.spans}) is not None:
            return replace(cell, status=Status.REFUTED, condition=name)
        cell = replace(cell, condition=name, witness=result.conditions[name].witness)
    return cell
