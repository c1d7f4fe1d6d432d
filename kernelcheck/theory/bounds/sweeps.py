"""The iteration bound over a grid of parameter values or of sizes."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.reading import Spec
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.closed_form import Constants
from kernelcheck.theory.bounds.iteration_bound import Bound, bound
from kernelcheck.theory.eligibility.windows import Window, open_parameters, window
from kernelcheck.theory.growth.setting import read_size

#: Told how many points are done, and how many there are.
Progress = Callable[[int, int], None]
#: Where no closed form covers the whole range, a sweep proves one at this many points.
_FORMULAS = 6


@dataclass(frozen=True)
class Sample:
    """The bound at one point, and the constants of its closed form if they were derived."""

    bound: Bound
    constants: Constants | None
    #: Whether the kernel is eligible there, and if that is not proved, the id of the condition at fault.
    verdict: Status
    condition: str | None


@dataclass(frozen=True)
class Sweep:
    """A sample for each point of the grid, or None outside the range. The last parameter varies fastest."""

    windows: tuple[Window, ...]
    grid: tuple[tuple[sp.Expr, ...], ...]
    samples: tuple[Sample | None, ...]
    #: The least bound found, which need not lie on the grid.
    least: Bound

    @property
    def timeout_note(self) -> str:
        return self.least.timeout_note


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
    kernel, names = spec.kernel, open_parameters(spec.kernel, params)
    first = bound(spec, **method, timeout=timeout)
    least = first.least(names)
    windows = tuple(_window(kernel, name, names, least or first) for name in names)
    grid = tuple(w.values(points) for w in windows)
    cells, bounds = list(product(*grid)), []
    for cell in cells:
        bounds.append(first.at(dict(zip(names, cell, strict=True)), many=True))
        if progress:
            progress(len(bounds), len(cells))
    least = min([least, *bounds], key=_total)
    if least is None or least.total is None:
        raise InputError(f"there is no bound to plot: {first.reason or 'no point of the grid has one'}")
    constants = _constants(bounds) if len(names) == 1 else {}
    samples = tuple(Sample(b, constants.get(i), *b.eligibility) if b else None for i, b in enumerate(bounds))
    return Sweep(windows, grid, samples, least)


def _total(result: Bound | None) -> float:
    return math.inf if result is None or result.total is None else result.total


def _window(kernel: Kernel, name: sp.Symbol, names: Sequence[sp.Symbol], best: Bound) -> Window:
    """An unbounded range is shown well past its best value."""
    fixed: Point = {other: value for other, value in best.values.items() if other not in names}
    low = kernel.domain[name].ends_at(best.values)[0]
    distance = math.ceil(abs(float(best.values[name] - (low if low.is_finite else 0))))
    reach = 3 * distance if distance < 20 else 10 ** math.ceil(math.log10(10 * distance))
    return window(kernel, name, fixed, max(10, reach))


def _constants(bounds: Sequence[Bound | None]) -> dict[int, Constants]:
    """The closed form's constants: wherever one formula serves a range, and else at a few points."""
    proved = {i: result for i, result in enumerate(bounds) if result and result.total is not None}
    places = list(proved)
    few = {places[k * (len(places) - 1) // (_FORMULAS - 1)] for k in range(_FORMULAS) if places}
    formulas = [proved[i].formula for i in sorted(few)]
    ranges = {formula.scope for formula in formulas if formula and formula.scope.domain.ranges}
    found = {}
    for i, result in proved.items():
        covered = i in few or any(scope.admits(result.values) for scope in ranges)
        if covered and result.constants:
            found[i] = result.constants
    return found


def over_sizes(
    specs: Sequence[Spec],
    method: Mapping[str, Any],
    points: int,
    timeout: float,
    progress: Progress | None = None,
) -> list[list[Bound]]:
    """For each kernel, its bounds from n = 10 to the n of ``method``, where its values are admitted."""
    sizes = sizes_up_to(read_size(method["n"]), points)
    rows = []
    for i, spec in enumerate(specs):
        last = bound(spec, **method, timeout=timeout)
        if last.total is None:
            raise InputError(f"{spec.kernel.name or spec.kernel.formula} has no bound: {last.reason}")
        row = []
        for done, size in enumerate(sizes[:-1], 2):
            # A value such as q = log(n)/2 leaves its range at small sizes.
            with suppress(InputError):
                row.append(bound(spec, **{**method, "n": size}, timeout=timeout))
            if progress:
                progress(i * len(sizes) + done, len(specs) * len(sizes))
        rows.append([found for found in (*row, last) if found.total is not None])
    return rows


def sizes_up_to(largest: int, points: int) -> list[int]:
    """Sizes from 10 on, evenly spread on a log scale."""
    if largest <= 10:
        raise InputError("the sizes run from 10 to n, so n must be above 10")
    return sorted({round(10 * (largest / 10) ** (k / (points - 1))) for k in range(points - 1)} | {largest})
