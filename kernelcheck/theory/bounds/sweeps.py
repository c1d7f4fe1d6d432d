"""The iteration bound over a grid of parameter values or of sizes."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.reading import Spec
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.closed_form import Constants
from kernelcheck.theory.bounds.iteration_bound import Bound, bound
from kernelcheck.theory.eligibility.windows import Window, open_parameters, window
from kernelcheck.theory.growth.setting import read_size

#: Told how many points are done, and how many there are.
Progress = Callable[[int, int], None]
#: A sweep that has taken this long proves no more closed forms; and this is the timeout at one point.
_SECONDS, _SECONDS_A_POINT = 9.0, 15.0


@dataclass(frozen=True)
class Sample:
    """The bound at one point, and the constants of its closed form if they were derived."""

    bound: Bound
    constants: Constants | None = None


@dataclass(frozen=True)
class Sweep:
    """A sample for each point of the grid, or None outside the range. The last parameter varies fastest."""

    windows: tuple[Window, ...]
    grid: tuple[tuple[sp.Expr, ...], ...]
    samples: tuple[Sample | None, ...]
    #: The least bound found, on the grid or near its best point.
    least: Bound


def sweep(
    spec: Spec,
    params: Sequence[object],
    method: Mapping[str, Any],
    points: int,
    timeout: float,
    progress: Progress | None = None,
) -> Sweep:
    """Vary one or two parameters, with simple values for the rest. ``method`` holds n, theta and so on."""
    spec = spec.for_size(read_size(method["n"]))
    names, paper = open_parameters(spec.kernel, params), spec.bound.total if spec.bound else None
    start = spec.kernel.domain.example()
    fixed = {name: value for name, value in start.items() if name not in names}

    def at(values: Point) -> Bound | None:
        if not spec.kernel.domain.admits(point := start | dict(values)):
            return None
        try:
            return bound(spec.kernel, **method, at=point, paper=paper, timeout=min(timeout, _SECONDS_A_POINT))
        except InputError:  # Too extreme to certify; a bad setting has been refused by then.
            return None

    deadline = time.monotonic() + _SECONDS
    first = bound(spec.kernel, **method, at=start, timeout=timeout)
    windows = tuple(_around_the_best(spec.kernel, name, fixed, at) for name in names)
    grid = tuple(w.values(points) for w in windows)
    cells = list(product(*grid))
    bounds = []
    for cell in cells:
        bounds.append(at(dict(zip(names, cell, strict=True))))
        if progress:
            progress(len(bounds), len(cells))
    proved = [b for b in bounds if b and b.total is not None]
    if not proved:
        raise InputError(f"there is no bound to plot: {first.reason or 'no point of the grid has one'}")
    least = min(proved, key=_total)
    for name, values in zip(names, grid, strict=True):
        least = _refined(least, name, values, at)
    constants = _constants(bounds, deadline) if len(names) == 1 else {}
    samples = tuple(Sample(b, constants.get(i)) if b else None for i, b in enumerate(bounds))
    return Sweep(windows, grid, samples, least)


def _total(result: Bound | None) -> float:
    return math.inf if result is None or result.total is None else result.total


def _around_the_best(
    kernel: Kernel, name: sp.Symbol, fixed: Point, at: Callable[[Point], Bound | None]
) -> Window:
    """An unbounded range is shown well past the point at which the bound stops falling."""
    span, reach = kernel.domain[name], 1
    if span.high == sp.oo and span.low.is_number and span.low.is_finite:
        base = sp.floor(span.low)
        total = _total(at({name: base + reach}))
        while reach < 10**8 and (further := _total(at({name: base + 4 * reach}))) < 0.99 * total:
            reach, total = 4 * reach, further
    return window(kernel, name, fixed, max(10, 3 * reach if reach < 20 else 30 * reach))


def _refined(
    least: Bound, name: sp.Symbol, values: Sequence[sp.Expr], at: Callable[[Point], Bound | None]
) -> Bound:
    """Try a few values between the best point's neighbours."""
    k = values.index(least.values[name])
    ends = [float(values[j]) for j in (k - 1, k + 1) if 0 <= j < len(values)]
    nearby = (float(values[k]) + (end - float(values[k])) * share for end in ends for share in (0.25, 0.5))
    tried = (at({**least.values, name: sp.Rational(f"{x:.3g}")}) for x in nearby)
    return min([least, *filter(None, tried)], key=_total)


def _constants(bounds: Sequence[Bound | None], deadline: float) -> dict[int, Constants]:
    """The closed form's constants. If it has to be proved anew at each point, points far apart come first."""
    found, general = dict[int, Constants | None](), None
    for i in sorted(
        range(len(bounds)), key=lambda i: (f"{i:016b}"[::-1] if i < len(bounds) - 1 else "1", -i)
    ):
        result = bounds[i]
        if result and (
            not found or time.monotonic() < deadline or (general and general.admits(result.values))
        ):
            if result.formula and result.formula.scope.domain.ranges:
                general = result.formula.scope
            found[i] = result.constants
    return {i: constants for i, constants in found.items() if constants}


def over_sizes(
    specs: Sequence[Spec],
    method: Mapping[str, Any],
    points: int,
    timeout: float,
    progress: Progress | None = None,
) -> list[list[Bound]]:
    """For each kernel, its bounds from n = 10 to the n of ``method``, where its values are admitted."""
    largest = read_size(method["n"])
    if largest <= 10:
        raise InputError("the sizes run from 10 to n, so n must be above 10")
    sizes = sorted({round(10 * (largest / 10) ** (k / (points - 1))) for k in range(points - 1)} | {largest})
    rows: list[list[Bound]] = []
    for spec in specs:
        rows.append([])
        for done, size in enumerate(reversed(sizes), 1):
            try:
                paper = spec.for_size(size).bound
                found = bound(
                    spec.kernel, **{**method, "n": size}, paper=paper and paper.total, timeout=timeout
                )
            except InputError:  # A value such as q = log(n)/2 leaves its range at small sizes.
                if size == largest:
                    raise
                continue
            if found.total is not None:
                rows[-1].insert(0, found)
            elif size == largest:
                raise InputError(f"{spec.kernel.name or spec.kernel.formula} has no bound: {found.reason}")
            if progress:
                progress((len(rows) - 1) * len(sizes) + done, len(specs) * len(sizes))
    return rows
