"""For which values of one parameter is a kernel eligible?"""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.verdicts import REQUIRED
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.decide import Status
from kernelcheck.prover.search.boxes import split_point
from kernelcheck.prover.statement import span_of
from kernelcheck.prover.symbolic.conversion import rational
from kernelcheck.prover.symbolic.domain import Range
from kernelcheck.reading import as_kernel
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, checkpoint, time_limit
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Verdict, establish
from kernelcheck.theory.eligibility.failures import failing_path


@dataclass(frozen=True)
class Piece:
    """An interval of the parameter.

    Proved: the kernel is eligible at every value in it, whatever the other parameters. Refuted: at every value
    in it, ``condition`` fails at ``witness``, whose coordinates may depend on the parameter.
    """

    span: Range
    status: Status
    condition: str | None = None
    witness: dict[sp.Symbol, sp.Expr] | None = None


@dataclass(frozen=True)
class Region(Displayed):
    """The parameter's range, cut into pieces in increasing order."""

    kernel: Kernel
    param: sp.Symbol
    pieces: tuple[Piece, ...]
    timed_out: bool = False

    @property
    def intervals(self) -> tuple[Piece, ...]:
        """The pieces with like neighbours joined. A joined one keeps no witness."""
        joined: list[Piece] = []
        for piece in self.pieces:
            if joined and (joined[-1].status, joined[-1].condition) == (piece.status, piece.condition):
                span = replace(joined[-1].span, high=piece.span.high, high_open=piece.span.high_open)
                joined[-1] = Piece(span, piece.status, piece.condition)
            else:
                joined.append(piece)
        return tuple(joined)


def region(
    kernel: object,
    param: sp.Symbol | str | None = None,
    *,
    where: Iterable[object] = (),
    resolution: float = 1e-3,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[Piece], None] | None = None,
) -> Region:
    """Cut a parameter's range into proved, refuted and undecided intervals, down to a width of ``resolution``."""
    kernel = as_kernel(kernel, where)
    kernel.psi  # noqa: B018  (raises unless there is one formula)
    if param is None and len(kernel.parameters) != 1:
        raise InputError(f"name the parameter with --param, or param= in Python ({kernel.parameter_names})")
    symbol = kernel.parameters[0] if param is None else kernel.parameter(param)
    if any(r.low.free_symbols | r.high.free_symbols for r in kernel.domain):
        raise InputError(
            "region needs ranges that do not depend on each other: give the other parameter a value"
        )
    if not 0 < resolution < INF:
        raise InputError(f"the resolution must be a positive number, not {resolution}")
    pieces, waiting = [Piece(kernel.domain[symbol], Status.UNDECIDED)], [(kernel.domain[symbol], 0)]
    with suppress(OutOfTime), time_limit(timeout):
        while waiting:  # Widest first, so that a timeout leaves a coarse picture of the whole.
            span, depth = waiting[0]
            piece = _decide(kernel, span, effort=int(depth == 0 or span.low == span.high))
            parts = _parts(span, resolution) if piece.status is Status.UNDECIDED else []
            at = [p.span for p in pieces].index(span)
            pieces[at : at + 1] = [Piece(part, Status.UNDECIDED) for part in parts] or [piece]
            waiting = [*waiting[1:], *((part, depth + 1) for part in parts)]
            if progress:
                progress(piece)
    return Region(kernel, symbol, tuple(pieces), timed_out=bool(waiting))


def _parts(span: Range, resolution: float) -> list[Range]:
    """Two halves; or, at the resolution, the closed ends apart, since a single value can often be decided."""
    if span.low == span.high:
        return []
    low, high = (
        float(x) if x.is_infinite else Fraction(str(x) if x.is_Rational else float(x))
        for x in (span.low, span.high)
    )
    at, size = split_point(Interval(low, high)), min(abs(float(low)), abs(float(high)))
    fine = high - low <= resolution * max(1, size) or size * resolution > 1
    if at is not None and not fine:
        return [
            replace(span, high=rational(at), high_open=True),
            replace(span, low=rational(at), low_open=False),
        ]
    if span.low_open and span.high_open:
        return []
    first, last = (Range(span.symbol, end, end, False, False) for end in (span.low, span.high))
    return (
        [first] * (not span.low_open)
        + [replace(span, low_open=True, high_open=True)]
        + [last] * (not span.high_open)
    )


def _decide(kernel: Kernel, span: Range, effort: int) -> Piece:
    part = with_ranges(kernel, [span])
    result = establish(part, REQUIRED, INF, effort, until_verdict=True)
    checkpoint()
    if result.verdict is Verdict.ELIGIBLE:
        return Piece(span, Status.PROVED)
    for name in (name for name in REQUIRED if result.conditions[name].status is Status.REFUTED):
        if span.low == span.high:
            return Piece(span, Status.REFUTED, name, result.conditions[name].witness)
        if (witness := failing_path(result, name, {span.symbol.name})) is not None:
            return Piece(span, Status.REFUTED, name, witness)
    return Piece(span, Status.UNDECIDED)


def with_ranges(kernel: Kernel, ranges: Iterable[Range]) -> Kernel:
    """The kernel as it was typed, with other ranges for some parameters."""
    new = {span.name: span for span in map(span_of, ranges)}
    stated = kernel.stated
    return Kernel.from_stated(replace(stated, spans=tuple(new.get(span.name, span) for span in stated.spans)))
