"""The generic primal-dual method, as in the figure of every paper on kernel functions."""

from collections.abc import Callable

import numpy as np

from kernelcheck.ipm.proximity import Barrier
from kernelcheck.ipm.run_log import Log
from kernelcheck.ipm.step_rules import Line, StepRule
from kernelcheck.ipm.systems.newton import NewtonSystem, norm
from kernelcheck.kernels.numeric import Array


def follow_central_path(
    system: NewtonSystem,
    barrier: Barrier,
    step: StepRule,
    theta: float,
    tau: float,
    eps: float,
    point: Array,
    log: Log,
    is_decided: Callable[[Array, float], bool],
) -> None:
    """Move ``point`` in place. ``log`` records each iteration, and raises ``Breakdown`` to end a stall."""
    n, scaling = system.cone.rank, system.cone.scaling(*system.pairs(point))

    def proximity() -> tuple[Array, float]:
        """The eigenvalues of the scaled point, which in the orthant are sqrt(x s / mu), and Psi."""
        v = np.sqrt(scaling.squares / mu)
        return v, barrier.Psi(v)

    mu = 1.0
    log.start(proximity()[1], scaling)
    # In exactly this form: at theta = 0.9, n mu ties with eps, and the printed counts depend on the rounding.
    while n * mu >= eps and not is_decided(point, mu):
        mu *= 1 - theta
        v, Psi = proximity()
        log.update(mu, Psi)
        while not Psi <= tau:
            log.allow_step(Psi)
            gradient = barrier.gradient(v)
            delta = norm(gradient) / 2
            direction, full_step = system.direction(point, scaling, -mu * v * gradient)
            dx, ds = system.pairs(direction)
            line = Line(barrier, scaling, dx, ds, mu, Psi, full_step)
            alpha = step(line, delta)
            scaling = line.scaling(alpha)
            point += alpha * direction
            v, Psi = proximity()
            log.step(Psi, alpha, delta, scaling, dx, ds)
