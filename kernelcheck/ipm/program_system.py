"""The Newton system of LO and convex QP.

Fixed variables are removed and each inequality gets a slack, which leaves

    minimise c'x + x'Qx/2   with   Ax = b,   w = Bx - l >= 0,

where each row of B is plus or minus a unit vector: one finite bound. In the standard form B = I and l = 0.
A point is (x, -y, z, w), whose pairs are the multipliers z and the distances w, and the equations are

    Qx - A'y - B'z + c = 0,        b - Ax = 0,        Bx - l - w = 0.
"""

from typing import Any

import numpy as np
from scipy import sparse

from kernelcheck.ipm.arrays import largest, row_indices
from kernelcheck.ipm.factors import QuasiDefinite
from kernelcheck.ipm.newton import ProblemSystem, norm
from kernelcheck.ipm.problems import QP, Point
from kernelcheck.ipm.scaling import equilibrate, power_of_two
from kernelcheck.numeric import Array


class ProgramSystem(ProblemSystem):
    """Without a start, the system makes a centred one, ``reach`` times as far out as the data suggest."""

    factors: QuasiDefinite

    def __init__(self, problem: QP, start: Point | None, reach: float = 1.0) -> None:
        self._problem, sense = problem, -1.0 if problem.maximize else 1.0
        is_kept = problem.lower != problem.upper
        self._kept, self._fixed = np.flatnonzero(is_kept), np.where(is_kept, 0.0, problem.lower)
        self._ranged = ranged = np.flatnonzero(problem.b != problem.b_upper)
        m, columns = len(problem.b), len(self._kept) + len(ranged)
        self._columns, self.free = columns, columns + m

        # The upper triangle of [[Q, A'], [A, 0]], as triples (i, j, entry).
        position = np.cumsum(is_kept) - 1
        A, Q, q_rows = problem.A, problem.Q, row_indices(problem.Q)
        in_a, in_q = is_kept[A.indices], is_kept[Q.indices] & is_kept[q_rows] & (q_rows <= Q.indices)
        slacks = np.arange(len(self._kept), columns)
        i = np.concatenate([position[q_rows[in_q]], position[A.indices[in_a]], slacks])
        j = np.concatenate([position[Q.indices[in_q]], columns + row_indices(A)[in_a], columns + ranged])
        entries = np.concatenate([sense * Q.data[in_q], A.data[in_a], -np.ones(len(ranged))])
        own = len(entries) - len(ranged)
        d = equilibrate(i[:own], j[:own], entries[:own], self.free)
        d[slacks] = 1 / d[columns + ranged]
        entries *= d[i] * d[j]

        shift = A @ self._fixed
        lower = np.concatenate([problem.lower[self._kept], (problem.b - shift)[ranged]]) / d[:columns]
        upper = np.concatenate([problem.upper[self._kept], (problem.b_upper - shift)[ranged]]) / d[:columns]
        below, above = np.flatnonzero(lower > -np.inf), np.flatnonzero(upper < np.inf)
        self._bounded, self.n = np.concatenate([below, above]), len(below) + len(above)
        self._sign = np.concatenate([np.ones(len(below)), -np.ones(len(above))])
        self._is_plain = len(below) == columns == self.n
        c = np.concatenate([sense * (problem.c + Q @ self._fixed)[self._kept], np.zeros(len(ranged))])
        b = np.where(problem.b == problem.b_upper, problem.b - shift, 0.0)
        self.q = np.concatenate([c * d[:columns], b * d[columns:], -lower[below], upper[above]])

        diagonal = np.arange(self.free)
        places = np.concatenate([i, diagonal]), np.concatenate([j, diagonal])
        triangle = sparse.csc_array(
            (np.concatenate([entries, np.zeros(self.free)]), places), (self.free,) * 2
        )
        self.factors = QuasiDefinite(triangle, columns)
        self._primal, self._dual, self._d = 1.0, sense, d
        if start is None:
            self.start, primal, dual = self._centred_start(lower, upper, reach)
            self._primal, self._dual = primal, sense * dual
            self.q[:columns] /= dual
            self.q[columns:] /= primal
            entries[j < columns] *= primal / dual
            self.factors.scale_hessian(primal / dual)
        else:
            x = start.x / d[:columns]
            self.start = np.concatenate([x, -start.y / d[columns:], start.s * d[:columns], x])
        self.T = self._equations(i, j, entries)

    def _equations(self, i: Any, j: Any, entries: Array) -> sparse.csr_array:
        off, pair, size = i != j, self.free + np.arange(self.n), self.free + self.n
        rows = np.concatenate([i, j[off], self._bounded, pair, pair])
        columns = np.concatenate([j, i[off], pair, self._bounded, pair + self.n])
        mirrored = np.where(j < self._columns, entries, -entries)[off]
        values = np.concatenate([entries, mirrored, -self._sign, self._sign, -np.ones(self.n)])
        return sparse.csr_array((values, (rows, columns)), shape=(size, size + self.n))

    def _centred_start(self, lower: Array, upper: Array, reach: float) -> tuple[Array, float, float]:
        """A point with z w = e, and the units of the primal and dual variables in which it is a good start.

        The units are the sizes of the least-squares solutions of the primal and of the dual equations.
        """
        columns, free = self._columns, self.free
        x = np.clip(0.0, lower, upper)
        self.factors.factor(np.ones(columns))
        fitted = self.factors.solve(np.concatenate([x, self.q[columns:free]]))[:columns]
        costs = self.factors.solve(np.concatenate([self.q[:columns], np.zeros(free - columns)]))[:columns]
        bounds = np.abs(self.q[free:])
        primal = max(_size(fitted - x), 0.1 * _size(fitted)) or (
            bounds[bounds > 0].min() if bounds.any() else 1.0
        )
        dual = max(_size(costs), 1e-3 * _size(self.q[:columns]), self.factors.hessian_size() * primal) or 1.0
        primal, dual = power_of_two(reach * primal), power_of_two(reach * dual)
        lower, upper = lower / primal, upper / primal
        inset = np.minimum(1.0, (upper - lower) / 2)
        x = np.clip(0.0, lower + inset, upper - inset)
        w = np.maximum(self._sign * x[self._bounded] + self.q[free:] / primal, 1.0)
        return np.concatenate([x, np.zeros(free - columns), 1 / w, w]), primal, dual

    def factor(self, x: Array, s: Array) -> None:
        self._w, self._ratio = s, x / s
        self.factors.factor(self._per_column(self._ratio, signed=False))

    def solve(self, linear: Array | None, products: Array | float) -> tuple[Array, Array, Array]:
        # Eliminate dw = B dx + linear and dz = (products - z dw) / w.
        columns, free, pull = self._columns, self.free, products / self._w
        if linear is None:
            right = np.zeros(free)
            right[:columns] = self._per_column(pull)
        else:
            right = linear[:free].copy()
            right[:columns] = self._per_column(pull - self._ratio * linear[free:]) - linear[:columns]
        d = self.factors.solve(right)
        dw = d[:columns] if self._is_plain else self._sign * d[self._bounded]
        dw = dw if linear is None else dw + linear[free:]
        return d, pull - self._ratio * dw, dw

    def _per_column(self, values: Array, signed: bool = True) -> Array:
        """B' values, or |B'| values."""
        if self._is_plain:
            return values
        sums: Any = np.bincount(self._bounded, self._sign * values if signed else values, self._columns)
        return sums

    def to_user(self, point: Array) -> Point:
        problem, columns, kept = self._problem, self._columns, len(self._kept)
        x = self.ray(point) + self._fixed
        y = self.multipliers(point)
        z = self._dual * self._per_column(self.pairs(point)[0]) / self._d[:columns]
        y[self._ranged] = z[kept:]  # Equal at a solution, and these have the right signs exactly.
        s = problem.c + problem.Q @ x - y @ problem.A if kept < len(x) else np.empty(kept)
        s[self._kept] = z[:kept]
        return Point(np.clip(x, problem.lower, problem.upper), s, y)

    def ray(self, point: Array, noise: float = 0.0) -> Array:
        """The x of a point in the user's units, without fixed variables and entries below ``noise``."""
        x, kept = np.zeros(len(self._fixed)), len(self._kept)
        x[self._kept] = self._primal * self._d[:kept] * _above(point[:kept], noise)
        return x

    def multipliers(self, point: Array, noise: float = 0.0) -> Array:
        """The y of a point in the user's units, without entries below ``noise``."""
        return -self._dual * self._d[self._columns :] * _above(point[self._columns : self.free], noise)


def _size(values: Array) -> float:
    return norm(values) / max(len(values), 1) ** 0.5


def _above(values: Array, noise: float) -> Array:
    return values * (np.abs(values) > noise * largest(values)) if noise else values
