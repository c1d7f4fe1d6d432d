"""The linear problems that decide whether a problem has no solution."""

import numpy as np
from scipy import sparse

from kernelcheck.ipm.problems.classes import HLCP, LO, QP, Problem
from kernelcheck.ipm.problems.conic_classes import Conic


def feasibility_problem(problem: Problem) -> Problem:
    """The constraints alone. A feasible P*(kappa) problem has a solution, so these decide that class too."""
    if isinstance(problem, HLCP):
        return LO(sparse.hstack([-problem.M, problem.N]), problem.q, np.zeros(2 * len(problem.q)))
    if isinstance(problem, Conic):
        return Conic(problem.A, problem.b, 0 * problem.c, problem.cones, inequality=problem.inequality)
    assert isinstance(problem, QP)
    p = problem
    return LO(p.A, p.b, np.zeros_like(p.c), b_upper=p.b_upper, lower=p.lower, upper=p.upper)


def ray_problem(p: QP | Conic) -> Problem:
    """The directions that keep a point feasible and have Qx = 0. It is unbounded if a feasible ``p`` is."""
    if isinstance(p, Conic):
        return Conic(p.A, 0 * p.b, p.c, p.cones, inequality=p.inequality)
    b, b_upper, lower, upper = (np.where(np.isinf(v), v, 0.0) for v in (p.b, p.b_upper, p.lower, p.upper))
    curved = p.Q[np.flatnonzero(np.diff(p.Q.indptr))]
    zeros = np.zeros(curved.shape[0])
    bounds = {"b_upper": np.r_[b_upper, zeros], "lower": lower, "upper": upper}
    return LO(sparse.vstack([p.A, curved]), np.r_[b, zeros], p.c, maximize=p.maximize, **bounds)
