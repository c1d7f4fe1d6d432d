"""For which values of one parameter is a kernel eligible?"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, require_kernel, t
from kernelcheck.prover.decide import Status, decide
from kernelcheck.prover.intervals import INF, Interval
from kernelcheck.prover.proofs import Statement, goals_of, rational
from kernelcheck.prover.search.boxes import split_point
from kernelcheck.prover.search.sampling import ball, values_in
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.prover.witness import undefined_at
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, Verdict, establish
from kernelcheck.theory.eligibility.conditions import LIMITS, REQUIRED, bounded_argument, direct, written_out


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
    kernel: Kernel,
    param: sp.Symbol | str,
    *,
    resolution: float = 1e-3,
    timeout: float = DEFAULT_TIMEOUT,
    progress: Callable[[Piece], None] | None = None,
) -> Region:
    """Cut a parameter's range into proved, refuted and undecided intervals, down to a width of ``resolution``."""
    require_kernel(kernel)
    symbol = sp.Symbol(str(param))
    if symbol not in kernel.parameters:
        names = ", ".join(map(str, kernel.parameters)) or "none"
        raise InputError(f"{symbol} is not an open parameter of this kernel (its open parameters: {names})")
    if any(r.low.free_symbols | r.high.free_symbols for r in kernel.domain):
        raise InputError(
            "region needs ranges that do not depend on each other: give the other parameter a value"
        )
    if not 0 < resolution < INF:
        raise InputError(f"the resolution must be a positive number, not {resolution}")
    pieces, waiting = [Piece(kernel.domain[symbol], Status.UNDECIDED)], [(kernel.domain[symbol], 0)]
    with suppress(OutOfTime), time_limit(timeout):
        while waiting:  # Widest first, so that a timeout leaves a coarse picture of the whole.
            span, depth = waiting.pop(0)
            piece = _decide(kernel, span, min(remaining(), timeout / (4 if depth == 0 else 12)))
            parts = _parts(span, resolution) if piece.status is Status.UNDECIDED else []
            at = [p.span for p in pieces].index(span)
            pieces[at : at + 1] = [Piece(part, Status.UNDECIDED) for part in parts] or [piece]
            waiting += [(part, depth + 1) for part in parts]
            if progress:
                progress(piece)
    return Region(kernel, symbol, tuple(pieces))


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


def _decide(kernel: Kernel, span: Range, seconds: float) -> Piece:
    single = span.low == span.high
    try:
        part = kernel.at({span.symbol: span.low}) if single else kernel.narrowed(span.relations())
    except InputError:  # Putting the value in divides by zero, or leaves no t.
        return _undefined_at(kernel, span) if single else Piece(span, Status.UNDECIDED)
    with suppress(OutOfTime), time_limit(max(seconds, 1e-3)):
        result = establish(part, REQUIRED, remaining() * 0.7, effort=1, until_verdict=True)
        if result.verdict is Verdict.ELIGIBLE:
            return Piece(span, Status.PROVED)
        for name in (name for name in REQUIRED if result.conditions[name].status is Status.REFUTED):
            if single:
                return Piece(span, Status.REFUTED, name, result.conditions[name].witness)
            if (witness := _fails_throughout(result, name, span)) is not None:
                return Piece(span, Status.REFUTED, name, witness)
    return Piece(span, Status.UNDECIDED)


def _undefined_at(kernel: Kernel, span: Range) -> Piece:
    point = kernel.domain.example() | {span.symbol: span.low, t: sp.S.One}
    if undefined_at(direct("defined", kernel).lemmas[0].statement(kernel), point) is None:
        return Piece(span, Status.UNDECIDED)
    return Piece(span, Status.REFUTED, "defined", {s: x for s, x in point.items() if s != span.symbol})


def _fails_throughout(result: Check, name: str, span: Range) -> dict[sp.Symbol, sp.Expr] | None:
    """A witness at which the condition is proved to fail for every value of the parameter in ``span``."""
    kernel, condition = result.kernel, result.conditions[name]
    if name == "defined" or not result.proved("defined") or condition.counterexample is None:
        return None
    fixed = {s: value for s, value in condition.counterexample.point.items() if s != span.symbol}
    if name in LIMITS and condition.argument:
        size, power = condition.argument.constants
        lemma = bounded_argument(name, (size * 10**6, power)).lemmas[0]
        slope = substitute(written_out(lemma.formula, kernel.psi), fixed)
        return fixed if _proved(Statement(slope, ">=", Domain((span, *lemma.ranges)))) else None
    statement = direct(name, kernel).lemmas[0].statement(kernel)
    for point in _moving_witnesses(statement, fixed, span):
        value = substitute(statement.expr, point)
        needed = [
            Statement(value**2, ">", Domain((span,)))
            if statement.relation == "=="
            else Statement(-value, ">=", Domain((span,)))
        ]
        if point != fixed:
            ends = statement.domain[t]
            gaps = [point[t] - ends.low] + ([] if ends.high == sp.oo else [ends.high - point[t]])
            needed += [Statement(gap, ">", Domain((span,))) for gap in gaps]
        if all(map(_proved, needed)):
            return point
    return None


def _proved(statement: Statement) -> bool:
    return decide(statement, max(remaining(), 1e-3), refute=False, effort=0).status is Status.PROVED


def _moving_witnesses(
    statement: Statement, fixed: dict[sp.Symbol, sp.Expr], span: Range
) -> Iterator[dict[sp.Symbol, sp.Expr]]:
    """The witness itself; the best fixed t; and, as a violation often slides off with the parameter, t on a curve."""
    yield fixed
    if t not in fixed:
        return
    x, others = span.symbol, {s: value for s, value in fixed.items() if s != t}
    formula, ends = substitute(statement.expr, others), statement.domain[t]
    goal = goals_of(Statement(formula, ">", Domain((span, ends))))[0]
    if goal.symbols != (x, t):
        return
    xs = values_in(goal.box[x], (2, 6))
    scales = [Fraction(k, 20) for k in range(1, 20)] + [
        Fraction(m) * Fraction(10) ** k for k in range(-12, 13) for m in (1, 2, 5)
    ]
    gaps = [gap for gap in (x - span.low, span.high - x) if not gap.has(sp.oo, -sp.oo)] + [1 / x]
    shapes = [
        sp.S.One,
        *(gap ** sp.Rational(k, d) for gap in gaps for k, d in ((1, 1), (1, 2), (1, 3), (2, 1), (-1, 1))),
    ]
    for shape in shapes:
        sizes = [ball(shape, (x,), (at,)) for at in xs]
        if not all(size > 0 for size in sizes):
            continue
        along = substitute(formula, {t: t * shape})
        good = [c for c in scales if all(ball(along, (x, t), (at, c)) < 0 for at in xs)]
        good = sorted(
            c for c in good if all(float(ends.low) < size * float(c) < float(ends.high) for size in sizes)
        )
        if good:
            yield others | {t: rational(good[len(good) // 2]) * shape}
