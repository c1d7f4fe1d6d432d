"""Checks of an answer against the user's own data, knowing nothing of how it was found."""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from kernelcheck.ipm.problems.arrays import largest
from kernelcheck.ipm.problems.classes import HLCP, QP, Point
from kernelcheck.kernels.numeric import Array

#: A certificate must be exact for a matrix whose entries differ by no more than this part.
CERTIFICATE_ROUNDING = 1e-9


@dataclass(frozen=True)
class Residuals:
    """Relative errors of a point in the original problem. A complementarity problem has no dual one."""

    primal: float
    dual: float
    gap: float

    @property
    def worst(self) -> float:
        return (
            max(self.primal, self.dual, self.gap) if self.primal + self.dual + self.gap < np.inf else np.inf
        )

    def within(self, limits: "Residuals") -> bool:
        return self.primal <= limits.primal and self.dual <= limits.dual and self.gap <= limits.gap


class AnswerCheck(ABC):
    @abstractmethod
    def violations(self, point: Point) -> tuple[Array, Array]:
        """By how much each primal and each dual equation is missed."""

    @abstractmethod
    def residuals(self, point: Point) -> Residuals:
        """For a point within its bounds or cones. The gap includes what the residuals add to the objective."""

    def proves_infeasible(self, y: Array) -> bool:
        """Whether the constraints, combined with the multipliers y, are contradictory."""
        return False

    def proves_unbounded_ray(self, x: Array) -> bool:
        """Whether the objective improves for ever along x, from any feasible point."""
        return False


class ProgramCheck(AnswerCheck):
    """Each equation is measured against the size of its own terms, so that no large row hides a small one."""

    def __init__(self, problem: QP) -> None:
        self._problem, self._sense = problem, -1.0 if problem.maximize else 1.0
        self._A, self._absolute, self._absolute_q = problem.A, abs(problem.A), abs(problem.Q)
        self._transposed, self._absolute_transposed = self._A.T, self._absolute.T
        # What counts as small where all terms vanish: 1, or less if the data themselves are tiny.
        sides = np.concatenate([problem.b, problem.b_upper, problem.lower, problem.upper])
        self._primal_unit = min(1.0, largest(sides[np.isfinite(sides)]) or 1.0)
        row_sizes = self._absolute.sum(axis=1)
        self._row_unit = self._primal_unit * np.where(row_sizes > 0, np.minimum(row_sizes, 1.0), 1.0)
        self._cost_unit = min(1.0, largest(problem.c) or largest(problem.Q.data) or 1.0)
        column_sizes = (
            self._absolute_transposed @ np.ones(len(row_sizes)) + np.abs(problem.c) / self._cost_unit
        )
        self._column_unit = self._cost_unit * np.where(column_sizes > 0, np.minimum(column_sizes, 1.0), 1.0)

    def violations(self, point: Point) -> tuple[Array, Array]:
        p, rows = self._problem, self._A @ point.x
        dual = p.c + p.Q @ point.x - self._transposed @ point.y - point.s
        return rows - np.clip(rows, p.b, p.b_upper), dual

    def residuals(self, point: Point) -> Residuals:
        p, x, y, s = self._problem, point.x, point.y, point.s
        primal, dual = self.violations(point)
        size, objective = np.abs(x), p.objective(x)
        dual_terms = np.abs(p.c) + self._absolute_q @ size + self._absolute_transposed @ np.abs(y)
        gap = size @ np.abs(dual)
        for multipliers, values, low, high in ((s, x, p.lower, p.upper), (y, self._A @ x, p.b, p.b_upper)):
            signed = self._sense * multipliers
            gap += np.abs(multipliers) @ np.abs(
                values - np.where(signed > 0, low, np.where(signed < 0, high, values))
            )
        scale = min(abs(objective), abs(objective - p.constant)) + 0.1 * self._cost_unit * self._primal_unit
        return Residuals(
            largest(primal / (self._row_unit + self._absolute @ size)),
            largest(dual / (self._column_unit + dual_terms)),
            float(gap / scale),
        )

    def proves_infeasible(self, y: Array) -> bool:
        """Farkas: y'Ax + s'x = 0 for s = -A'y, yet the bounds make that sum positive."""
        p = self._problem
        y = _with_allowed_signs(self._sense * y, p.b, p.b_upper)
        wanted, terms = -(self._transposed @ y), self._absolute_transposed @ np.abs(y)
        s = _with_allowed_signs(wanted, p.lower, p.upper)
        s[np.abs(s) <= 1e-15 * terms] = 0.0
        sides = np.where(y > 0, p.b, np.where(y < 0, p.b_upper, 0.0))
        bounds = np.where(s > 0, p.lower, np.where(s < 0, p.upper, 0.0))
        margin = (y @ sides + s @ bounds) / (np.abs(y) @ np.abs(sides) + terms @ np.abs(bounds))
        return is_certificate(margin, wanted - s, terms)

    def proves_unbounded_ray(self, x: Array) -> bool:
        p = self._problem
        x = _receding(x, p.lower, p.upper)
        rows, size = self._A @ x, np.abs(x)
        missed = np.concatenate([rows - _receding(rows, p.b, p.b_upper), p.Q @ x])
        terms = np.concatenate([self._absolute @ size, self._absolute_q @ size])
        return is_certificate(-self._sense * (p.c @ x) / (np.abs(p.c) @ size), missed, terms)


def _with_allowed_signs(multipliers: Array, low: Array, high: Array) -> Array:
    return np.where(np.isfinite(np.where(multipliers > 0, low, high)), multipliers, 0.0)


def _receding(direction: Array, low: Array, high: Array) -> Array:
    return np.where(np.isinf(np.where(direction > 0, high, low)), direction, 0.0)


def is_certificate(margin: float, missed: Array, terms: Array) -> bool:
    error = largest(missed / np.where(terms > 0, terms, 1.0))
    return bool(error <= CERTIFICATE_ROUNDING and margin > max(1e3 * error, 1e-10))


class ComplementarityCheck(AnswerCheck):
    def __init__(self, problem: HLCP) -> None:
        self._problem, self._M, self._N = problem, abs(problem.M), abs(problem.N)
        sizes = self._M.sum(axis=1) + self._N.sum(axis=1)
        self._unit = min(1.0, largest(problem.q / sizes.clip(1e-300)) or 1.0)
        self._row_unit = self._unit * sizes.clip(1e-300, 1.0)

    def violations(self, point: Point) -> tuple[Array, Array]:
        p = self._problem
        return p.N @ point.s - p.M @ point.x - p.q, np.zeros(0)

    def residuals(self, point: Point) -> Residuals:
        # The terms in x count for little, or an x that grows without end would hide any residual.
        terms = np.abs(self._problem.q) + 1e-4 * (self._M @ point.x + self._N @ point.s)
        primal = largest(self.violations(point)[0] / (self._row_unit + terms))
        return Residuals(primal, 0.0, float(point.x @ point.s) / self._unit**2)
