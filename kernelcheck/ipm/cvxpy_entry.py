"""The way in for CVXPY, which is optional and so is imported only on a call."""

from importlib.util import find_spec
from pathlib import Path
from typing import Any

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.reading import Spec, as_spec
from kernelcheck.support.errors import InputError


def cvxpy_solver(kernel: Kernel | Spec | str | Path = "logarithmic", **options: Any) -> Any:
    """A solver for ``problem.solve(solver=...)`` that runs this kernel. The options are those of ``solve``.

    It takes models over nonnegative, second-order and semidefinite cones. After a solve,
    ``problem.solver_stats.extra_stats`` is the ``Run``.
    """
    spec = as_spec(kernel)
    if find_spec("cvxpy") is None:
        raise InputError("cvxpy_solver needs CVXPY, which is optional: install it with pip install cvxpy")
    from kernelcheck.ipm.cvxpy_adapter import KernelSolver

    return KernelSolver(spec, options)
