"""The kinds of figure: what each takes, and where its numbers come from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from typing import Any

import numpy as np
import sympy as sp

from kernelcheck.ipm.solver import Run, solve
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.plots import constants, kernel_curves, regions, runs
from kernelcheck.output.plots.style import Chart
from kernelcheck.output.views.evidence import cut_short
from kernelcheck.reading import Spec, as_spec, read_expression
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds.sweeps import Progress, over_sizes, sweep
from kernelcheck.theory.eligibility.checking import check
from kernelcheck.theory.eligibility.region import Region, region
from kernelcheck.theory.eligibility.region_map import region_map
from kernelcheck.theory.eligibility.windows import open_parameters
from kernelcheck.theory.growth.growth_lemmas import growth
from kernelcheck.theory.growth.profiles import MARGINS, margin, profile
from kernelcheck.theory.growth.setting import read_setting, read_size, read_value

_METHOD = {"n": 1000, "theta": 0.5, "tau": "n", "eps": 1e-8, "kappa": 0}
MAX_POINTS, _MAX_VALUES = 10_000, 20


@dataclass(frozen=True)
class Request:
    subject: Any
    options: Mapping[str, Any]
    timeout: float
    progress: Progress | None

    def method(self, **defaults: Any) -> dict[str, sp.Expr]:
        """A valid setting for ``bound``, in which n is not yet put into the other values."""
        given = {name: self.options.get(name, value) for name, value in (_METHOD | defaults).items()}
        read_setting(*given.values())
        return {name: read_value(name, value) for name, value in given.items()}

    @property
    def kernel(self) -> Kernel:
        return self.sized(as_spec(self.subject).kernel)

    def sized(self, kernel: Kernel) -> Kernel:
        return kernel.for_size(read_size(self.method()["n"])) if "n" in self.options else kernel

    def family(self) -> list[Spec]:
        """The kernels to overlay. With ``values``, one that has the parameter comes once for each value."""
        specs = list(map(as_spec, _listed(self.subject)))
        if not specs:
            raise InputError("this plot needs at least one kernel")
        if "values" not in self.options:
            if "param" in self.options:
                raise InputError(
                    'param names the parameter that takes the values: give them too, as in "1, 2, 4"'
                )
            return specs
        name = self._varied({symbol.name for spec in specs for symbol in _open(spec.kernel)})
        values = _values(self.options["values"])
        return [
            replace(spec, kernel=kernel)
            for spec in specs
            for kernel in (
                [spec.kernel.at({name: x}) for x in values] if name in _open(spec.kernel) else [spec.kernel]
            )
        ]

    def _varied(self, known: set[str]) -> sp.Symbol:
        given = map(str, _listed(self.options.get("param", [*known])))
        names = [name if name in known else str(read_expression(name)) for name in given]
        if len(names) != 1 or names[0] not in known:
            listed = ", ".join(sorted(known)) or "none"
            raise InputError(
                f"the values are for one open parameter: name it with --param (open parameters: {listed})"
            )
        return sp.Symbol(names[0])

    def parameters(self, kernel: Kernel) -> tuple[sp.Symbol, ...]:
        names = _listed(self.options.get("param", ()))
        own = {symbol.name for symbol in kernel.parameters}
        return open_parameters(kernel, [x if str(x) in own else read_expression(str(x)) for x in names])

    def points(self, usual: int, axes: int = 1) -> int:
        count = self.options.get("points", usual)
        if not isinstance(count, Integral) or count < 4 or int(count) ** axes > MAX_POINTS:
            most = round(MAX_POINTS ** (1 / axes))
            raise InputError(f"points must be a whole number from 4 to {most:,}, not {count}")
        return int(count)

    def is_result(self, kind: type) -> bool:
        if isinstance(self.subject, kind) and self.options:
            raise InputError(f"a result is drawn as it is, so {next(iter(self.options))} has no use")
        return isinstance(self.subject, kind)


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, list | tuple | range | np.ndarray) else [given]


def _open(kernel: Kernel) -> tuple[sp.Symbol, ...]:
    return () if kernel.needs_size else kernel.parameters


def _values(given: Any) -> list[sp.Expr]:
    """Numbers or formulas in n, in a sequence or as text with commas."""
    items = given.split(",") if isinstance(given, str) else _listed(given)
    if not 1 <= len(items) <= _MAX_VALUES:
        raise InputError(f"values: give from 1 to {_MAX_VALUES}, so that the lines can be told apart")
    return [read_value("values", item) for item in items]


def _psi(request: Request) -> Chart:
    points, kernels = request.points(400), [request.sized(spec.kernel) for spec in request.family()]
    if len(kernels) > 1:
        return kernel_curves.overlay_chart(kernels, points)
    lemmas = growth(kernels[0], timeout=request.timeout)
    return replace(kernel_curves.profile_chart(profile(lemmas, points)), notes=lemmas.notes)


def _margins(request: Request) -> Chart:
    points, checked = request.points(300), check(request.kernel, request.timeout)
    chart = kernel_curves.margins_chart([margin(checked, name, points) for name in MARGINS])
    return replace(chart, notes=cut_short(checked.timed_out))


def _region(request: Request) -> Chart:
    if request.is_result(Region):
        return regions.region_chart(request.subject)
    kernel = request.kernel
    names = request.parameters(kernel)
    if len(names) == 2:
        return regions.map_chart(
            region_map(kernel, names, request.points(16, 2), request.timeout, request.progress)
        )
    pieces = []

    def advance(piece: object) -> None:
        pieces.append(piece)
        if request.progress:
            request.progress(len(pieces), len(pieces) + 1)

    resolution = 1 / request.points(1000)
    return regions.region_chart(
        region(kernel, names[0], resolution=resolution, timeout=request.timeout, progress=advance)
    )


def _constants(request: Request) -> Chart:
    method = request.method()
    spec = as_spec(request.subject).for_size(read_size(method["n"]))
    names = request.parameters(spec.kernel)
    points = request.points(50 if len(names) == 1 else 12, len(names))
    return constants.sweep_chart(sweep(spec, names, method, points, request.timeout, request.progress))


def _sizes(request: Request) -> Chart:
    specs, method = request.family(), request.method(n=10**9)
    rows = over_sizes(specs, method, request.points(9), request.timeout, request.progress)
    return constants.sizes_chart([spec.kernel for spec in specs], rows, method)


def _run(request: Request) -> Chart:
    if request.is_result(Run):
        return runs.run_chart(request.subject)
    confirming = {} if "problem" in request.options else {"theta": 0.5, "eps": 1e-6, "step": "default"}
    options: dict[str, Any] = {"problem": "centred-20", **confirming, **request.options}
    return runs.run_chart(solve(kernel=request.subject, timeout=request.timeout, **options))


@dataclass(frozen=True)
class Kind:
    chart: Callable[[Request], Chart]
    panels: tuple[str, ...]
    options: tuple[str, ...]


KINDS = {
    "psi": Kind(_psi, kernel_curves.NAMES, ("param", "values", "points", "n")),
    "margins": Kind(_margins, MARGINS, ("points", "n")),
    "region": Kind(_region, ("region",), ("param", "points", "n")),
    "constants": Kind(_constants, tuple(constants.PANELS), ("param", "points", *_METHOD)),
    "sizes": Kind(_sizes, ("total",), ("param", "values", "points", *_METHOD)),
    "run": Kind(_run, runs.PANELS, ("problem", "step", "theta", "tau", "eps")),
}
