"""The generic primal-dual method, as in the figure of every paper on kernel functions."""

from collections.abc import Callable

from kernelcheck.ipm.proximity import Barrier, ScaledPoint
from kernelcheck.ipm.run_log import Log
from kernelcheck.ipm.step_rules import SearchLine, StepRule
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
    n, mu = system.cone.rank, 1.0
    here = ScaledPoint(barrier, system.cone.scaling(*system.pairs(point)), mu)
    log.start(here)
    # In exactly this form: at theta = 0.9, n mu ties with eps, and the printed counts depend on the rounding.
    while n * mu >= eps and not is_decided(point, mu):
        mu *= 1 - theta
        here = ScaledPoint(barrier, here.scaling, mu)
        log.update(here)
        while not here.Psi <= tau:
            log.allow_step(here)
            delta = norm(here.gradient) / 2
            direction, full_step = system.direction(point, here.scaling, -mu * here.v * here.gradient)
            line = SearchLine(here, *system.pairs(direction), full_step)
            alpha = step(line, delta)
            here = line.at(alpha)
            point += alpha * direction
            log.step(here, alpha, delta, line.dx, line.ds)
