"""Kernels in the order of their iteration bounds, each at its best parameters and its best tau."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeVar

import sympy as sp
from joblib import Parallel, delayed

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.kernels.typed_text import typed_text
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.reading import as_kernel
from kernelcheck.reading.specs.catalogue import catalogue
from kernelcheck.support.arguments import require_jobs
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import require_timeout
from kernelcheck.theory.bounds.floor import floor_at
from kernelcheck.theory.bounds.iteration_bound import Bound, bound
from kernelcheck.theory.bounds.orders import Order
from kernelcheck.theory.bounds.sweeps import Progress, sizes_up_to
from kernelcheck.theory.growth.setting import Setting, read_setting, read_value

_Result = TypeVar("_Result")
#: The figure follows the user's kernels, this many of the best others and the last one, over this many sizes.
_LEADERS, _SIZES = 3, 6


@dataclass(frozen=True)
class Standing:
    """One kernel's least bound found. Unless ``status`` is proved it has none, and ``reason`` says why."""

    #: Its name, or its formula.
    kernel: str
    given: Kernel = field(repr=False)
    #: Whether it is the user's, and not the catalogue's.
    is_own: bool
    status: Status = Status.UNDECIDED
    reason: str = ""
    #: The values of all its parameters, and psi with them put in.
    values: Point = field(default_factory=dict)
    psi: sp.Expr | None = None
    tau: sp.Expr | None = None
    inner: int | None = None
    total: int | None = None
    #: The inner bound over the floor.
    ratio: float | None = None
    #: The order at the best parameters as formulas in n, if there are such, and otherwise at ``values``.
    large_update: Order | None = None


@dataclass(frozen=True)
class Ranking(Displayed):
    """The standings, best first, and those without a bound last."""

    rows: tuple[Standing, ...]
    #: Its tau is that of every row if ``method`` has one, and otherwise only where the search starts.
    setting: Setting
    #: n, theta, tau, eps and kappa, which may be formulas in n. tau is None unless it is fixed.
    method: Mapping[str, Any] = field(repr=False)

    @property
    def floor(self) -> float:
        """No eligible kernel has a lower inner bound by this analysis."""
        return floor_at(self.setting)

    @property
    def is_tau_fixed(self) -> bool:
        return self.method["tau"] is not None


def rank(
    kernels: object = (),
    *,
    n: Any,
    theta: Any = 0.5,
    tau: Any = None,
    eps: Any = 1e-8,
    kappa: Any = 0,
    alone: bool = False,
    jobs: int = -1,
    timeout: float = 60.0,
    progress: Progress | None = None,
) -> Ranking:
    """Rank kernels by their rigorous bounds, in ``jobs`` processes and with ``timeout`` seconds for each kernel.

    The catalogue's kernels join them, unless one of those is named or ``alone`` is set. Each kernel gets its
    best tau >= 1, unless ``tau`` is given: multiplying psi by a number is the same as dividing tau by it.
    """
    method = {"n": n, "theta": theta, "tau": tau, "eps": eps, "kappa": kappa}
    method = {name: None if value is None else read_value(name, value) for name, value in method.items()}
    setting = read_setting(n, theta, n if tau is None else tau, eps, kappa)
    require_timeout(timeout)
    entries = _entries(kernels if isinstance(kernels, list | tuple) else [kernels], alone)
    rows = _in_parallel(_standing, [(entry, method, timeout, True) for entry in entries], jobs, progress)
    return Ranking(tuple(sorted(rows, key=lambda row: (row.inner is None, row.inner or 0))), setting, method)


def ratios_by_size(
    ranking: Ranking, jobs: int = -1, timeout: float = 60.0, progress: Progress | None = None
) -> list[tuple[Standing, dict[int, float]]]:
    """For the user's kernels and a few others, the least bound over the floor at n from 10 to 1e6 or more."""
    bounded = [row for row in ranking.rows if row.inner is not None]
    others = [row for row in bounded if not row.is_own]
    shown = [row for row in bounded if row not in others[_LEADERS:-1]]
    sizes = sizes_up_to(max(ranking.setting.n, 10**6), _SIZES)
    tasks = [(row, ranking.method, sizes, timeout) for row in shown]
    return list(zip(shown, _in_parallel(_ratios, tasks, jobs, progress), strict=True))


def _entries(arguments: Sequence[object], alone: bool) -> list[Standing]:
    shipped = {str(entry.name): as_kernel(entry.name) for entry in catalogue()}
    kernels = [as_kernel(argument, name="each kernel") for argument in arguments]
    own = [kernel.name not in shipped or kernel.typed != shipped[kernel.name].typed for kernel in kernels]
    entries = [
        Standing(kernel.name or typed_text(kernel.typed_case), kernel, is_own)
        for kernel, is_own in zip(kernels, own, strict=True)
    ]
    if alone and not entries:
        raise InputError("there is nothing to rank: name a kernel, or let the catalogue take part")
    if all(own) and not alone:
        entries += [Standing(name, kernel, False) for name, kernel in shipped.items()]
    return entries


def _in_parallel(
    work: Callable[..., _Result], tasks: Sequence[tuple[Any, ...]], jobs: int, progress: Progress | None
) -> list[_Result]:
    require_jobs(jobs)
    pool = Parallel(min(jobs, len(tasks)) if tasks[1:] else 1, return_as="generator_unordered", batch_size=1)
    results: dict[int, _Result] = {}
    if progress:
        progress(0, len(tasks))
    for index, result in pool(delayed(_numbered)(k, work, *task) for k, task in enumerate(tasks)):
        results[index] = result
        if progress:
            progress(len(results), len(tasks))
    return [results[index] for index in range(len(tasks))]


def _numbered(index: int, work: Callable[..., _Result], *arguments: Any) -> tuple[int, _Result]:
    return index, work(*arguments)


def _standing(entry: Standing, method: Mapping[str, Any], timeout: float, with_order: bool) -> Standing:
    try:
        best = _least(entry.given, method, timeout)
    except InputError as error:  # One kernel's values do not fit this size, or are too extreme.
        return replace(entry, reason=str(error), ratio=None)
    if best.inner is None:
        return replace(entry, status=best.status, reason=best.reason, ratio=None)
    choice = best.corollary if with_order else None
    order = choice.order if choice else best.large_update if with_order else None
    fixed = best.kernel.at(dict(best.values))
    values = {name: value for name, value in fixed.values.items() if name.name != "n"}
    return Standing(
        entry.kernel, entry.given, entry.is_own, best.status, _remark(best), values, fixed.psi,
        best.setting.tau, best.inner, best.total, best.inner / floor_at(best.setting), order,
    )  # fmt: skip


def _least(kernel: Kernel, method: Mapping[str, Any], timeout: float) -> Bound:
    first = bound(kernel, **method, timeout=timeout)
    varied = [name for name in first.values if name.name != "n"]
    if first.total is None and not varied:
        return first
    return first.least(varied, free_tau=method["tau"] is None) or first


def _remark(best: Bound) -> str:
    return "; ".join(dict.fromkeys(filter(None, [*best.reason.split("; "), best.timeout_note])))


def _ratios(
    row: Standing, method: Mapping[str, Any], sizes: Sequence[int], timeout: float
) -> dict[int, float]:
    found = {size: _standing(row, {**method, "n": size}, timeout, False).ratio for size in sizes}
    return {size: ratio for size, ratio in found.items() if ratio is not None}
