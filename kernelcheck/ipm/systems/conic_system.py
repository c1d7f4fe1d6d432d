"""The Newton system of a linear problem over cones.

A point is (y, z, x, s), where z holds the free variables, with the columns F and the costs f. The equations are

    Fz + Ax - b = 0,        f - F'y = 0,        c - A'y - s = 0.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones.cone import NesterovTodd
from kernelcheck.ipm.problems.arrays import row_indices
from kernelcheck.ipm.problems.classes import Point
from kernelcheck.ipm.problems.conic_classes import Conic
from kernelcheck.ipm.systems.equilibration import equilibrate, power_of_two
from kernelcheck.ipm.systems.newton import ProblemSystem, norm, without_noise
from kernelcheck.kernels.numeric import Array


class ConicSystem(ProblemSystem):
    """Without a start, the system starts at x = s = e in units of up to ``reach`` times the data's."""

    def __init__(self, problem: Conic, start: Point | None, reach: float = 1.0) -> None:
        from kernelcheck.ipm.systems.schur_factors import SchurFactors  # LO never needs SciPy's LAPACK.

        layout, (A, b, c) = problem.layout, problem.standard
        self._problem, self._m, self._order = problem, len(b), layout.order
        self.cone, self.free = layout.cone, len(b) + layout.free
        rows, columns = _units(A, layout.units())
        A = sparse.csr_array(A * rows[:, None] * columns)[:, layout.order]
        A.sort_indices()
        columns = columns[layout.order]
        b, c = rows * b, columns * c[layout.order]
        F, self._A = A[:, : layout.free], A[:, layout.free :]
        self._transposed = self._A.T
        self.factors = self._schur = SchurFactors(self.cone, self._A, F)

        reaches = np.array([reach ** (2 / 3), reach])  # The dual solution is the one that is more often huge.
        primal, dual = (1.0, 1.0) if start else power_of_two(reaches * self._natural_units(b, c))
        #: What takes x, y and s back to the user's units.
        self._of_x, self._of_y, self._of_s = primal * columns, dual * rows, dual / columns
        slacks = sparse.eye_array(len(c), self.cone.dimension, k=-layout.free)
        self.T = sparse.block_array([[None, A, None], [-A.T, None, -slacks]], format="csr")
        self.q = np.concatenate([-b / primal, c / dual])
        identity = self.cone.identity
        self.start = (
            self._from_user(start) if start else np.concatenate([np.zeros(self.free), identity, identity])
        )

    def _natural_units(self, b: Array, c: Array) -> Array:
        """The sizes of the eigenvalues of the least-squares solutions of the primal and the dual equations."""
        self.factor(self.cone.scaling(self.cone.identity, self.cone.identity))
        x = self.solve(np.concatenate([-b, 0 * c]), 0.0)[1]
        s = self.solve(np.concatenate([0 * b, c]), 0.0)[2]
        sizes = np.array([max(norm(x), 1e-3 * norm(b)), max(norm(s), 1e-3 * norm(c))])
        return np.where(sizes > 0, sizes / max(self.cone.rank, 1) ** 0.5, 1.0)

    def factor(self, scaling: NesterovTodd) -> None:
        self._scaling = scaling
        self._schur.factor(scaling)

    def solve(self, linear: Array | None, products: Array | float) -> tuple[Array, Array, Array]:
        # Eliminate ds = linear - A'dy and dx = pull - W W'ds, where pull is -sqrt(mu) W psi'(v).
        W, m, free = self._scaling, self._m, self.free
        linear = np.zeros(len(self._order) + m) if linear is None else linear
        pull = (
            W.spectral(products / np.sqrt(W.squares)) if np.any(products) else np.zeros(self.cone.dimension)
        )
        without_dy = pull - W.weighted(linear[free:]) if linear[free:].any() else pull
        dy, dz = self._schur.solve(-linear[:m] - self._A @ without_dy, linear[m:free])
        ds = linear[free:] - self._transposed @ dy
        return np.concatenate([dy, dz]), pull - W.weighted(ds), ds

    def _from_user(self, start: Point) -> Array:
        start, order = self._problem.exchanged(start), self._order
        s = (start.s[order] / self._of_s)[self.free - self._m :]
        return np.concatenate([start.y / self._of_y, start.x[order] / self._of_x, s])

    def _in_user_terms(self, y: Array, x: Array, s: Array) -> Point:
        user_x, user_s, free = np.empty(len(x)), np.zeros(len(x)), self.free - self._m
        user_x[self._order], user_s[self._order[free:]] = self._of_x * x, self._of_s[free:] * s
        return self._problem.exchanged(Point(user_x, user_s, self._of_y * y))

    def to_user(self, point: Array) -> Point:
        return self._in_user_terms(*np.split(point, [self._m, self.free + self.cone.dimension]))

    def rays(self, point: Array) -> Iterator[tuple[Array, Array]]:
        y, x, s = np.split(point, [self._m, self.free + self.cone.dimension])
        for guess in without_noise(y, x):
            ray = self._in_user_terms(*guess, s)
            yield ray.y, ray.x


def _units(A: sparse.csr_array, sets: Any) -> tuple[Array, Array]:
    """Factors for the rows and the columns. The columns of a set share one, so that a cone stays a cone."""
    m, count = A.shape[0], int(sets.max(initial=-1)) + 1
    squares = sparse.csr_array((A.data**2, (row_indices(A), sets[A.indices])), shape=(m, count))
    squares.eliminate_zeros()
    d = equilibrate(row_indices(squares), m + squares.indices, np.sqrt(squares.data), m + count)
    return d[:m], d[m:][sets]
