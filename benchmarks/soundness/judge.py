"""Whether a statement fails: at a given point, or anywhere that sampling and descent can find."""

import random
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import Enum
from fractions import Fraction
from typing import NamedTuple

from mpmath import mp, mpf

from benchmarks.soundness.reference import KERNELS, Evaluation, NotRealError, Point, UnknownError

#: Digits for the search, and for the two evaluations that must agree before a point counts.
SEARCH_DIGITS, CONFIRMING_DIGITS = 100, (700, 900)
#: A place in the ranges: for each, a share from 0 at its lower end to 1 at its upper end.
Shares = tuple[Fraction, ...]
_NEAR = [Fraction(1, 10**k) for k in (2, 5, 12, 35)]
_SHARES = [*(Fraction(k, 24) for k in range(25)), *_NEAR, *(1 - share for share in _NEAR)]


class Range(NamedTuple):
    """An end is a formula in earlier names, or None. Equal ends are a value."""

    name: str
    low: str | None
    high: str | None
    low_open: bool = False
    high_open: bool = False

    def __str__(self) -> str:
        if self.low == self.high:
            return f"{self.name} = {self.low}"
        low = f"{self.low} {'<' if self.low_open else '<='} " if self.low else ""
        high = f" {'<' if self.high_open else '<='} {self.high}" if self.high else ""
        return f"{low}{self.name}{high}"

    @classmethod
    def read(cls, text: str) -> "Range":
        """From "a < x <= b", with either end left out; or from "x = a"."""
        if value := re.fullmatch(r"(\w) = (.+)", text):
            return cls(value[1], value[2], value[2])
        parts = re.fullmatch(r"(?:([^<]+) (<=?) )?([a-df-z])(?: (<=?) ([^<]+))?", text)
        if parts is None:
            raise ValueError(f"{text} is no range")
        return cls(parts[3], parts[1], parts[5], parts[2] != "<=", parts[4] != "<=")


@dataclass(frozen=True)
class Statement:
    left: str
    relation: str
    right: str
    ranges: tuple[Range, ...] = ()
    psi: str = next(iter(KERNELS))

    @classmethod
    def read(cls, claim: str, *ranges: str, psi: str = psi) -> "Statement":
        left, relation, right = re.split(r" ([<>]=?|=) ", claim)
        return cls(left, relation, right, tuple(map(Range.read, (*KERNELS[psi][1], *ranges))), psi)

    @property
    def claim(self) -> str:
        return f"{self.left} {self.relation} {self.right}"

    @property
    def where(self) -> list[str]:
        return list(map(str, self.ranges))

    def __str__(self) -> str:
        return " ".join([f'prove "{self.psi}" "{self.claim}"', *(f'-w "{text}"' for text in self.where)])


class Finding(Enum):
    HOLDS = "holds"
    FAILS = "fails"
    OUTSIDE = "is outside the ranges"
    UNKNOWN = "is beyond the judge"


class Sample(NamedTuple):
    finding: Finding
    #: The greater side minus the lesser, or minus the size of the difference in an identity.
    margin: mpf | None = None
    lossy: bool = False
    divisors: tuple[bool, ...] = ()


def sample(statement: Statement, place: Shares | Mapping[str, str]) -> Sample:
    """The statement at shares of its ranges, or at a formula for each name that has no value."""
    evaluate = Evaluation(statement.psi)
    try:
        at = _point(statement.ranges, place, evaluate)
    except (NotRealError, UnknownError):
        return Sample(Finding.UNKNOWN)
    if at is None:
        return Sample(Finding.OUTSIDE, lossy=evaluate.lossy)
    evaluate = Evaluation(statement.psi)  # Meeting an end of a range is no loss.
    try:
        gap = evaluate.minus(evaluate(statement.left, at), evaluate(statement.right, at))
    except NotRealError:
        return Sample(Finding.FAILS, lossy=evaluate.lossy)
    except UnknownError:
        return Sample(Finding.UNKNOWN)
    margin = {"<": -gap, ">": gap, "=": -abs(gap)}[statement.relation[0]]
    holds = margin > 0 or (margin == 0 and "=" in statement.relation)
    return Sample(Finding.HOLDS if holds else Finding.FAILS, margin, evaluate.lossy, tuple(evaluate.divisors))


def _point(
    ranges: tuple[Range, ...], place: Shares | Mapping[str, str], evaluate: Evaluation
) -> Point | None:
    at: Point = {}
    for k, span in enumerate(ranges):
        low = evaluate(span.low, at) if span.low else -mp.inf
        high = evaluate(span.high, at) if span.high else mp.inf
        if isinstance(place, tuple):
            x = _between(low, high, mpf(place[k].numerator) / place[k].denominator)
        else:
            x = evaluate(place[span.name], {}) if span.name in place else low
        if not mp.isfinite(x):
            return None
        for gap, is_open in (
            (evaluate.minus(x, low), span.low_open),
            (evaluate.minus(x, high) * -1, span.high_open),
        ):
            if gap < 0 or (gap == 0 and is_open):
                return None
        at[span.name] = x
    return at


def _between(low: mpf, high: mpf, share: mpf) -> mpf:
    if share in (0, 1):
        return high if share else low
    if high == mp.inf:
        return low + share / (1 - share)
    return high - (1 - share) / share if low == -mp.inf else low + (high - low) * share


def confirmed(statement: Statement, place: Shares | Mapping[str, str]) -> Finding:
    """What two evaluations at high precision agree on."""
    samples = []
    for digits in CONFIRMING_DIGITS:
        with mp.workdps(digits):
            samples.append(sample(statement, place))
    first, second = samples
    agree = first.finding is second.finding and mp.nstr(first.margin, 8) == mp.nstr(second.margin, 8)
    return first.finding if agree and not second.lossy else Finding.UNKNOWN


def explored(statement: Statement, steps: int = 24) -> dict[Shares, Sample]:
    """Samples on a grid that reaches close to each end, and along a descent from the lowest of them."""
    choose = random.Random(str(statement))
    axes = [_SHARES if span.low != span.high else [Fraction(0)] for span in statement.ranges]
    ends = [[axis[0], axis[-1], Fraction(1), choose.choice(axis)] for axis in axes]
    places = [
        (*map(choose.choice, ends[:k]), share, *map(choose.choice, ends[k + 1 :]))
        for k, axis in enumerate(axes)
        for share in axis * max(1, sum(len(other) > 1 for other in axes))
    ]
    with mp.workdps(SEARCH_DIGITS):
        seen = {place: sample(statement, place) for place in dict.fromkeys(places or [()])}
        best, step = lowest(seen), Fraction(1, 48)
        for _ in range(steps if best else 0):
            nearby = {
                place: seen.get(place) or sample(statement, place) for place in _around(best, step, axes)
            }
            seen |= nearby
            best, step = lowest(nearby), step / 2
    return seen


def _around(place: Shares, step: Fraction, axes: list[list[Fraction]]) -> Iterator[Shares]:
    yield place
    for k in (k for k, axis in enumerate(axes) if len(axis) > 1):
        moved = (share for share in (place[k] - step, place[k] + step) if 0 < share < 1)
        yield from ((*place[:k], share, *place[k + 1 :]) for share in moved)


def lowest(seen: Mapping[Shares, Sample]) -> Shares | None:
    margins = {place: found.margin for place, found in seen.items() if found.margin is not None}
    return min(margins, key=margins.__getitem__, default=None)


def fault(statement: Statement) -> str | None:
    """Why the statement is false, if that is found."""
    seen = explored(statement)
    failing = [place for place, found in seen.items() if found.finding is Finding.FAILS]
    failing.sort(key=lambda place: (seen[place].lossy, sum(share.denominator for share in place)))
    for place in failing[:3] + failing[3:][-1:]:
        if confirmed(statement, place) is Finding.FAILS:
            return f"it fails at the shares {', '.join(map(str, place))} of its ranges"
    # The ranges are connected, so a divisor that takes both signs has a zero or a pole.
    signs = {found.divisors for found in seen.values() if found.margin is not None}
    return "a divisor changes its sign" if len(signs) > 1 else None


def at_witness(statement: Statement, point: Mapping[str, str], until: Mapping[str, str]) -> Finding:
    """The statement at a witness; or, with ``until``, on the segment between two points."""
    findings = {confirmed(statement, end) for end in (point, until or point)}
    if findings == {Finding.HOLDS} and until:
        with mp.workdps(CONFIRMING_DIGITS[0]):
            signs = {sample(statement, end).divisors for end in (point, until)}
        if len(signs) > 1:
            return Finding.FAILS
        return Finding.UNKNOWN if "acot" in statement.claim else Finding.HOLDS
    return next(
        found
        for found in (Finding.OUTSIDE, Finding.FAILS, Finding.UNKNOWN, Finding.HOLDS)
        if found in findings
    )
