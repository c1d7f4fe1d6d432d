"""The conic form that modelling tools give, as the problem of ours that is cheapest to solve.

The form is: minimise c'x with b - Ax in a product of cones, of which the first may be the zero cone, and with
bounds on x. Its multipliers z lie in the dual cones, and c + A'z = 0 where no bound is active.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones.cone_list import ConeList
from kernelcheck.ipm.problems.arrays import Matrix
from kernelcheck.ipm.problems.classes import LO, Point, Problem
from kernelcheck.ipm.problems.conic_classes import Conic
from kernelcheck.kernels.numeric import Array

Cones = Sequence[tuple[str, int]]


class Translation(ABC):
    problem: Problem

    @abstractmethod
    def solution(self, point: Point) -> tuple[Array, Array]:
        """The model's x and z. More multipliers may follow those of its rows."""

    @abstractmethod
    def contradiction(self, y: Array) -> Array:
        """The z with A'z = 0 and b'z < 0, from the problem's certificate of infeasibility."""


def translated(A: Matrix, b: Array, c: Array, cones: Cones, lower: Array, upper: Array) -> Translation:
    layout = ConeList(cones, "zero")
    if not layout.cone.is_curved:
        return _Linear(A, b, c, layout.free, lower, upper)
    below, above = np.flatnonzero(lower > -np.inf), np.flatnonzero(upper < np.inf)
    if bounds := len(below) + len(above):
        eye = sparse.eye_array(len(c), format="csr")
        A, b = sparse.vstack([A, -eye[below], eye[above]]), np.r_[b, -lower[below], upper[above]]
        layout = ConeList([*cones, ("nonnegative", bounds)], "zero")
    # A row whose side is infinite always holds. A matrix is constrained by its symmetric part.
    A, b = sparse.csr_array(sparse.diags_array(1.0 * (b < np.inf)) @ A), np.where(b < np.inf, b, 1.0)
    mirror = layout.mirror()
    A, b = sparse.csr_array((A + A[mirror]) / 2), (b + b[mirror]) / 2
    A.eliminate_zeros()

    rows = np.flatnonzero(np.arange(len(b)) <= mirror)
    single = rows[(np.diff(A.indptr)[rows] == 1) & (rows >= layout.free)]
    defining = single[np.unique(A.indices[A.indptr[single]], return_index=True)[1]]
    # The order of the dense Newton system is the number of equations and of free variables.
    if len(rows) + len(c) - 2 * len(defining) < len(c) + layout.free:
        return _InSlacks(A, b, c, layout, defining, np.setdiff1d(rows, defining))
    return _InVariables(A, b, c, layout)


class _Linear(Translation):
    def __init__(self, A: Matrix, b: Array, c: Array, equations: int, lower: Array, upper: Array) -> None:
        sides = np.where(np.arange(len(b)) < equations, b, -np.inf)
        self.problem = LO(A, sides, c, b_upper=b, lower=lower, upper=upper)

    def solution(self, point: Point) -> tuple[Array, Array]:
        return point.x, -point.y

    def contradiction(self, y: Array) -> Array:
        return -y


class _InVariables(Translation):
    def __init__(self, A: Matrix, b: Array, c: Array, layout: ConeList) -> None:
        self.problem = Conic(-A, -b, c, layout.pairs, inequality=True)

    def solution(self, point: Point) -> tuple[Array, Array]:
        return point.x, point.y

    def contradiction(self, y: Array) -> Array:
        return y


class _InSlacks(Translation):
    """The unknowns are the slacks b - Ax. A row that holds one variable alone defines that variable by its slack.

    So a model with a semidefinite variable and m equations has a Schur complement of order m.
    """

    problem: Conic

    def __init__(self, A: Matrix, b: Array, c: Array, layout: ConeList, defining: Array, kept: Array) -> None:
        zeros, mirror, eye = layout.free, layout.mirror(), sparse.eye_array(len(b), format="csr")
        defined, entries = A.indices[A.indptr[defining]], A.data[A.indptr[defining]]
        free = np.setdiff1d(np.arange(len(c)), defined)
        inverse = sparse.csr_array((1 / entries, (defined, defining)), shape=(len(c), len(b)))
        # Of the unknowns u = (free variables, slacks): the slack of each row, and x = offset + linear u.
        slacks = sparse.hstack([sparse.csr_array((len(b), len(free))), ((eye + eye[mirror]) / 2)[:, zeros:]])
        self._offset = inverse @ b
        self._linear = sparse.csr_array(
            (np.ones(len(free)), (free, np.arange(len(free)))), (len(c), slacks.shape[1])
        )
        self._linear -= inverse @ slacks
        self._zeros, self._free = zeros, len(free)
        cones = [("free", len(free)), *(pair for pair in layout.pairs if pair[0] != "zero")]
        rows, sides = sparse.csr_array(A @ self._linear + slacks)[kept], (b - A @ self._offset)[kept]
        self.problem = Conic(rows, sides, c @ self._linear, [pair for pair in cones if pair[1]])

    def solution(self, point: Point) -> tuple[Array, Array]:
        return self._offset + self._linear @ point.x, np.r_[-point.y[: self._zeros], point.s[self._free :]]

    def contradiction(self, y: Array) -> Array:
        return np.r_[-y[: self._zeros], -(y @ self.problem.A)[self._free :]]
