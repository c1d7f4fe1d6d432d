"""Between outer iterations: is the original problem solved, or shown to have no solution?"""

import math
from dataclasses import dataclass

import numpy as np

from kernelcheck.ipm.accuracy import Check, ProgramCheck, Residuals
from kernelcheck.ipm.embedding import Embedding
from kernelcheck.ipm.newton import NewtonSystem
from kernelcheck.ipm.problems import Point
from kernelcheck.ipm.program_system import ProgramSystem
from kernelcheck.numeric import Array

#: "optimal" needs residuals and a gap within this. Without a given eps, a run aims two digits lower.
TOLERANCE = 1e-6
_AIM = 1e-8
#: At a degenerate solution of a complementarity problem, x is only as accurate as the root of the gap.
_COMPLEMENTARITY_GAP_AIM = 1e-12
_LEAST_MU = 1e-40


@dataclass
class Findings:
    """The most accurate point seen, and any certificate."""

    best: Point
    residuals: Residuals
    #: Multipliers of the rows that prove infeasibility, and a ray along which the objective improves.
    farkas: Array | None = None
    ray: Array | None = None


class Judge:
    def __init__(self, system: NewtonSystem, check: Check) -> None:
        self._system, self._check = system, check
        self.findings = Findings(system.to_user(system.start), Residuals(math.inf, math.inf, math.inf))
        self._error, self._mu_of_best, self._next_mu = math.inf, 1.0, 2e-6

    def is_decided(self, point: Array, mu: float) -> bool:
        """Whether a run without a given eps should end: it has its answer, or no longer improves."""
        if mu > self._next_mu:
            return False
        self.look_at(point, mu)
        # The errors fall about as fast as mu, so most looks can be saved.
        has_no_solution = isinstance(self._system, Embedding) and self._system.leans_to_no_solution(point)
        self._next_mu = mu * (
            0.5 if has_no_solution else min(0.5, max(1e-3, 10 * _AIM / max(self._error, _AIM)))
        )
        if self._error <= _AIM or self.findings.farkas is not None or self.findings.ray is not None:
            return True
        futile = 1e-3 if self.findings.residuals.worst <= TOLERANCE else 1e-20
        return mu < max(futile * self._mu_of_best, _LEAST_MU)

    def look_at(self, point: Array, mu: float) -> None:
        system, check = self._system, self._check
        if not (np.isfinite(point).all() and point[system.free :].min(initial=1.0) > 0):
            return
        candidate = system.to_user(point)
        residuals = check.residuals(candidate)
        error = residuals.worst
        if not isinstance(check, ProgramCheck) and error <= _AIM:
            error = _AIM * max(
                residuals.primal / _AIM, min(residuals.gap / _COMPLEMENTARITY_GAP_AIM, 1.01 + residuals.gap)
            )
        if error <= self._error:
            self._mu_of_best = mu if error < 0.9 * self._error else self._mu_of_best
            self.findings.best, self.findings.residuals, self._error = candidate, residuals, error
        if isinstance(system, Embedding) and system.leans_to_no_solution(point) and mu < 1e-5:
            self._look_for_certificates(system.without_h(point))

    def _look_for_certificates(self, point: Array) -> None:
        assert isinstance(self._system, Embedding)
        system, check = self._system.inner, self._check
        if isinstance(system, ProgramSystem) and isinstance(check, ProgramCheck):
            # Entries that tend to 0 must be exactly 0 in a certificate. Which they are is a guess, but the
            # check of each guess is not.
            for noise in (1e-4, 1e-7, 1e-10, 1e-13):
                if check.proves_infeasible(y := system.multipliers(point, noise)):
                    self.findings.farkas = y
                    return
                if self.findings.ray is None and check.proves_unbounded_ray(x := system.ray(point, noise)):
                    self.findings.ray = x
