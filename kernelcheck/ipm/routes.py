"""Where a run starts, and the Newton system that goes with it."""

from enum import StrEnum

import numpy as np

from kernelcheck.ipm.problems.accuracy import Check
from kernelcheck.ipm.problems.classes import HLCP, LCP, QP, Problem
from kernelcheck.ipm.settings import Options
from kernelcheck.ipm.systems.complementarity_system import ComplementaritySystem
from kernelcheck.ipm.systems.embedding import Embedding
from kernelcheck.ipm.systems.newton import NewtonSystem, ProblemSystem
from kernelcheck.ipm.systems.program_system import ProgramSystem

#: A start is feasible if its relative residuals are within this.
_FEASIBLE = 1e-11


class Route(StrEnum):
    FEASIBLE_START = "feasible-start"
    INFEASIBLE_START = "infeasible-start"
    SELF_DUAL = "self-dual-embedding"
    HOMOGENEOUS = "homogeneous-embedding"
    OWN_START = "own-infeasible-start"


def first_route(problem: Problem, check: Check) -> tuple[Route, list[str]]:
    if problem.start is None:
        return route_without_start(problem), []
    residuals = check.residuals(problem.start)
    if max(residuals.primal, residuals.dual) <= _FEASIBLE:
        return Route.FEASIBLE_START, []
    primal, dual = (np.abs(missed).max(initial=0) for missed in check.violations(problem.start))
    sizes = f"primal residual {primal:.2g}, dual residual {dual:.2g}"
    sizes = sizes if isinstance(problem, QP) else f"residual {primal:.2g}"
    return Route.INFEASIBLE_START, [f"the given start is not feasible: {sizes} in the maximum norm"]


def route_without_start(problem: Problem) -> Route:
    if isinstance(problem, QP):
        return Route.HOMOGENEOUS if problem.Q.nnz else Route.SELF_DUAL
    return Route.HOMOGENEOUS if isinstance(problem, LCP) and problem.is_monotone else Route.OWN_START


def system_for(problem: Problem, route: Route, options: Options, reach: float) -> NewtonSystem:
    start = problem.start if route in (Route.FEASIBLE_START, Route.INFEASIBLE_START) else None
    if route == Route.OWN_START:
        reach *= 10  # An infeasible start should lie beyond the solution.
    system: ProblemSystem
    if isinstance(problem, QP):
        system = ProgramSystem(problem, start, reach)
    else:
        assert isinstance(problem, HLCP)
        system = ComplementaritySystem(problem, start, reach)
    system.haste = {Route.OWN_START: 1, Route.INFEASIBLE_START: 2 * options.is_practical}.get(route, 0)
    is_embedded = route in (Route.SELF_DUAL, Route.HOMOGENEOUS) or system.n == 0
    whole = Embedding(system, is_linear=route == Route.SELF_DUAL) if is_embedded else system
    if not options.is_practical:
        whole.looseness = 1e-6  # The theory's inequalities are for exact directions.
    return whole
