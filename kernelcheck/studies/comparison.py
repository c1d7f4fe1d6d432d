"""The table that every paper prints: kernels against problems and values of theta."""

import time
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path
from typing import Any

import sympy as sp
from joblib import Parallel, delayed, effective_n_jobs
from joblib.parallel import get_active_backend

from kernelcheck.ipm.problems.classes import Problem
from kernelcheck.ipm.problems.problem_files import read_problem
from kernelcheck.ipm.settings import Options, read_options
from kernelcheck.ipm.solver import run_with
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.reading import Spec, as_spec
from kernelcheck.support.arguments import require_jobs
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError


@dataclass(frozen=True)
class ComparedRun:
    """One run. Its status is that of ``solve``, or "failed" after an error, or "not-run" after Ctrl-C."""

    problem: str
    kernel: str
    theta: sp.Expr
    status: str = "not-run"
    inner_iterations: int | None = None
    outer_iterations: int | None = None
    #: CPU time, without compiling the kernel.
    seconds: float | None = None
    objective: float | None = None
    #: The values of all the kernel's parameters, which may depend on the size of the problem.
    values: Mapping[sp.Symbol, sp.Expr] = field(default_factory=dict)
    #: Why the run is not optimal, and its warnings.
    notes: tuple[str, ...] = ()

    @property
    def is_decided(self) -> bool:
        return self.status in ("optimal", "infeasible", "unbounded")


@dataclass(frozen=True)
class Comparison(Displayed):
    """``cells`` runs through theta, then problem, then kernel."""

    kernels: Mapping[str, Kernel]
    problems: tuple[str, ...]
    thetas: tuple[sp.Expr, ...]
    cells: tuple[ComparedRun, ...]
    #: Its ``tau`` is None if the problems have different defaults.
    options: Options = field(repr=False)
    interrupted: bool = False

    @property
    def rows(self) -> list[tuple[ComparedRun, ...]]:
        """For each theta and problem, the cell of each kernel."""
        width = len(self.kernels)
        return [self.cells[k : k + width] for k in range(0, len(self.cells), width)]

    def ratios(self, measure: str = "inner_iterations") -> dict[str, list[float]]:
        """For each kernel and row, ``measure`` over the row's best; infinite for an undecided run."""
        if measure not in ("inner_iterations", "seconds"):
            raise InputError(f"the measure is inner_iterations or seconds, not {measure}")
        least = 1 if measure == "inner_iterations" else 1e-6
        ratios: dict[str, list[float]] = {label: [] for label in self.kernels}
        for row in self.rows:
            if all(cell.status != "not-run" for cell in row):
                costs = {cell.kernel: max(getattr(cell, measure), least) for cell in row if cell.is_decided}
                for label, found in ratios.items():
                    found.append(costs[label] / min(costs.values()) if label in costs else float("inf"))
        return ratios


def compare(
    problems: Any,
    kernels: Any,
    *,
    theta: Any = None,
    tau: Any = None,
    eps: Any = None,
    step: Any = None,
    damping: float | None = None,
    max_iterations: int | None = None,
    jobs: int = -1,
    progress: Callable[[ComparedRun, int], None] | None = None,
) -> Comparison:
    """Solve each problem with each kernel and each ``theta``, in ``jobs`` processes (-1: all cores).

    ``problems``, ``kernels`` and ``theta`` are lists of what ``solve`` takes; ``kernels`` may also map labels
    to kernels. ``progress`` gets each finished cell and the number of all cells. The work goes to joblib's
    active backend. After Ctrl-C the finished cells are returned, and ``interrupted`` is set.
    """
    thetas = _listed("theta", theta.split(",") if isinstance(theta, str) else theta)
    settings = [read_options(value, tau, eps, step, damping, max_iterations) for value in thetas]
    for options in settings:
        if not any(value.free_symbols for value in (options.theta, options.eps or sp.S.One)):
            # What is wrong for every size is bad input, not a failed cell.
            is_fixed = options.tau is not None and not options.tau.free_symbols
            (options if is_fixed else replace(options, tau=None)).setting(1, 0)
    require_jobs(jobs)
    specs = [
        as_spec(k, name="kernels")
        for k in _listed("kernel", kernels.values() if isinstance(kernels, Mapping) else kernels)
    ]
    labels = _distinct(
        map(str, kernels) if isinstance(kernels, Mapping) else (_label(s.kernel) for s in specs)
    )
    read = [read_problem(problem) for problem in _listed("problem", problems)]
    names = _distinct(problem.name for problem in read)
    slim = [Spec(spec.kernel, recommended=spec.recommended) for spec in specs]
    tasks = [
        (ComparedRun(name, label, options.theta), problem, spec, options)
        for options, (name, problem), (label, spec) in product(
            settings, zip(names, read, strict=True), zip(labels, slim, strict=True)
        )
    ]
    cells, interrupted = [task[0] for task in tasks], False
    try:
        for index, cell in _results(tasks, min(jobs, max(len(tasks), 2))):
            cells[index] = cell
            if progress:
                progress(cell, len(cells))
    except KeyboardInterrupt:
        interrupted = True
    by_label = {label: spec.kernel for label, spec in zip(labels, specs, strict=True)}
    taus = {settings[0].tau_for(problem.is_curved) for problem in read}
    shared = replace(settings[0], tau=taus.pop() if len(taus) == 1 else None)
    return Comparison(by_label, names, tuple(s.theta for s in settings), tuple(cells), shared, interrupted)


def _results(tasks: list[Any], jobs: int) -> Iterator[tuple[int, ComparedRun]]:
    """Each cell as it ends. A worker that dies takes its pool along, so the rest then run one at a time."""
    waiting = dict(enumerate(tasks))
    # A backend that cannot hand back results one by one gets a few tasks at a time.
    streams = get_active_backend()[0].supports_return_generator
    size = len(tasks) if streams else 4 * effective_n_jobs(jobs)
    batches = [list(waiting)[first : first + size] for first in range(0, len(tasks), size)]
    while batches:
        batch = batches.pop(0)
        pool = Parallel(n_jobs=jobs, return_as="generator_unordered" if streams else "list", batch_size=1)
        results = None
        try:
            results = pool(delayed(_run)(index, *waiting[index]) for index in batch)
            for index, cell in results:
                del waiting[index]
                yield index, cell
        except Exception as error:
            if len(batch) == 1:
                yield batch[0], _failed(waiting[batch[0]][0], error)
            else:
                batches[:0] = [[index] for index in batch if index in waiting]
        except GeneratorExit:
            # Ctrl-C arrived in the caller: hand it to joblib, which then stops its workers quietly.
            with suppress(KeyboardInterrupt, StopIteration):
                if streams and results is not None:
                    results.throw(KeyboardInterrupt)
            raise


def _run(
    index: int, cell: ComparedRun, problem: Problem, spec: Spec, options: Options
) -> tuple[int, ComparedRun]:
    try:
        run_with(problem, spec, replace(options, max_iterations=1))  # Compiles the kernel, off the clock.
        started = time.thread_time()
        run = run_with(problem, spec, options)
        seconds = time.thread_time() - started
    except Exception as error:
        return index, _failed(cell, error)
    counts = run.inner_iterations, run.outer_iterations
    notes = tuple(filter(None, (run.reason, *run.warnings)))
    result = ComparedRun(
        cell.problem, cell.kernel, cell.theta, str(run.status), *counts, seconds, run.objective
    )
    return index, replace(result, values=run.kernel.values, notes=notes)


def _failed(cell: ComparedRun, error: Exception) -> ComparedRun:
    message = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
    return replace(cell, status="failed", notes=(message.split("\n\n")[0],))


def _listed(what: str, given: Any) -> list[Any]:
    items = list(given) if isinstance(given, Iterable) and not isinstance(given, str | Path) else [given]
    if not items:
        raise InputError(f"compare needs at least one {what}")
    return items


def _label(kernel: Kernel) -> str:
    values = ", ".join(f"{r.lhs} = {r.rhs}" for r in kernel.where if isinstance(r, sp.Eq))
    return ((kernel.name or str(kernel.formula)) + (f" ({values})" if values else "")).replace("**", "^")


def _distinct(names: Iterable[str]) -> tuple[str, ...]:
    result: list[str] = []
    for name in names:
        candidates = (name if k == 1 else f"{name} #{k}" for k in range(1, len(result) + 2))
        result.append(next(candidate for candidate in candidates if candidate not in result))
    return tuple(result)
