"""The whole job on one kernel: derivatives, conditions, growth, bound and a confirmation run."""

import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import sympy as sp

from kernelcheck.ipm.solver import Run, confirm
from kernelcheck.kernels.kernel import Kernel
from kernelcheck.reading import Spec, as_spec
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import require_timeout
from kernelcheck.theory.bounds.iteration_bound import Bound, bound
from kernelcheck.theory.eligibility.checking import DEFAULT_TIMEOUT, Check, check
from kernelcheck.theory.growth.growth_lemmas import Growth, growth
from kernelcheck.theory.growth.setting import read_setting

MAX_SIZE = 10_000


@dataclass(frozen=True)
class Analysis(Displayed):
    """The five stages. There is no run where there is no bound to confirm."""

    kernel: Kernel
    check: Check
    growth: Growth
    bound: Bound
    run: Run | None

    @property
    def single(self) -> Kernel:
        """The kernel; if it has cases or a sum of any length, at the values of the bound and the run."""
        return self.kernel if self.kernel.is_single else self.bound.kernel.at(self.bound.values)

    @property
    def derivatives(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        return self.single.derivatives


def analyze(
    kernel: Kernel | Spec | sp.Expr | str | Path,
    *,
    n: Any = 20,
    theta: Any = 0.5,
    tau: Any = None,
    eps: Any = 1e-6,
    timeout: float = DEFAULT_TIMEOUT,
) -> Analysis:
    """Check a kernel, derive its bounds, and run it with the default step on a centred LO problem of size n.

    The bound and the run share n, theta, tau (n unless given) and eps. ``timeout`` limits the proving.
    """
    require_timeout(timeout)
    spec = as_spec(kernel)
    setting = read_setting(n, theta, n if tau is None else tau, eps, 0)
    if not 2 <= setting.n <= MAX_SIZE:
        raise InputError(
            f"the confirmation run takes n from 2 to {MAX_SIZE:,}; for the bound alone, use bound"
        )
    sized, deadline = spec.for_size(setting.n), time.monotonic() + timeout

    def left() -> float:
        """A stage that starts after the deadline ends at once, and says that the timeout cut it short."""
        return max(deadline - time.monotonic(), 1e-9)

    conditions = check(sized.kernel, timeout)
    lemmas = growth(sized.kernel, timeout=left())
    numbers = {"n": setting.n, "theta": setting.theta, "tau": setting.tau, "eps": setting.eps}
    limit = bound(spec, **numbers, timeout=left())
    analysis = Analysis(sized.kernel, conditions, lemmas, limit, None)
    if limit.total is None:
        return analysis
    at = limit.values if sized.kernel.is_single else None
    return replace(analysis, run=confirm(analysis.single, at=at, **numbers, timeout=left()))
