"""The whole job on one kernel: derivatives, conditions, growth, bound and a confirmation run."""

import time
from dataclasses import dataclass
from typing import Any

import sympy as sp

from kernelcheck.ipm.solver import Run, confirm
from kernelcheck.kernels.kernel import Kernel, require_kernel
from kernelcheck.reading import Spec
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError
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
    def derivatives(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        return self.kernel.derivatives


def analyze(
    kernel: Kernel | Spec,
    *,
    n: int = 20,
    theta: Any = 0.5,
    tau: Any = None,
    eps: Any = 1e-6,
    timeout: float = DEFAULT_TIMEOUT,
) -> Analysis:
    """Check a kernel, derive its bounds, and run it with the default step on a centred LO problem of size n.

    The bound and the run share n, theta, tau (n unless given) and eps. ``timeout`` limits the proving.
    """
    spec = kernel if isinstance(kernel, Spec) else Spec(kernel)
    require_kernel(spec.kernel)
    setting = read_setting(n, theta, n if tau is None else tau, eps, 0)
    if not 2 <= setting.n <= MAX_SIZE:
        raise InputError(
            f"the confirmation run takes n from 2 to {MAX_SIZE:,}; for the bound alone, use bound"
        )
    sized, deadline = spec.for_size(setting.n), time.monotonic() + timeout

    def share(fraction: float) -> float:
        return max((deadline - time.monotonic()) * fraction, timeout / 20)

    conditions = check(sized.kernel, timeout * 0.6)
    lemmas = growth(sized.kernel, timeout=share(0.4))
    numbers = {"n": setting.n, "theta": setting.theta, "tau": setting.tau, "eps": setting.eps}
    limit = bound(
        spec.kernel, **numbers, paper=sized.bound.total if sized.bound else None, timeout=share(0.7)
    )
    run = None if limit.total is None else confirm(sized.kernel, at=limit.values, **numbers, timeout=share(1))
    return Analysis(sized.kernel, conditions, lemmas, limit, run)
