"""Cones of positive semidefinite matrices, any number of them of one order, all treated at once.

An element holds every entry of each symmetric block, row by row, so x's is tr(XS).
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones.cone import Cone, Matrix, NesterovTodd, SchurTerm, step_to_zero
from kernelcheck.ipm.cones.semidefinite_schur import schur_term
from kernelcheck.kernels.numeric import Array

#: Up to this condition number of P, a product PDP is accurate enough beside the least eigenvalues of X.
_WELL_CONDITIONED = 1e6


class Semidefinite(Cone):
    def __init__(self, order: int, count: int = 1) -> None:
        self.shape, self.rank, self.dimension = (count, order, order), count * order, count * order * order
        self.identity = np.tile(np.eye(order).ravel(), count)

    def cholesky(self, x: Array) -> Matrix | None:
        try:
            factor = np.linalg.cholesky(x.reshape(self.shape))
        except np.linalg.LinAlgError:
            return None
        return factor if np.isfinite(factor).all() else None

    def is_interior(self, x: Array) -> bool:
        return self.cholesky(x) is not None

    def scaling(self, x: Array, s: Array) -> "CongruenceScaling":
        return CongruenceScaling(self, x, s)

    def schur_term(self, A: Matrix) -> SchurTerm:
        add = schur_term(A, *self.shape[:2])
        return lambda scaling, total: add(scaling.P, total)


class CongruenceScaling(NesterovTodd):
    """W d is G D G', where G'SG = G^-1 X G^-T is diagonal. P = GG' is the papers' scaling matrix."""

    cone: Semidefinite

    def __init__(self, cone: Semidefinite, x: Array, s: Array) -> None:
        self.cone, self.x, self.s = cone, x, s
        L = cone.cholesky(x)
        product = None if L is None else L.mT @ s.reshape(cone.shape) @ L
        if product is None or not np.isfinite(product).all():
            self.squares, self.G = np.full(cone.rank, np.nan), np.full(cone.shape, np.nan)
            return
        squares, Q = np.linalg.eigh(product)
        self.squares, self.G = squares.ravel(), L @ Q
        self.G /= (squares**0.25)[:, None, :]

    @cached_property
    def P(self) -> Array:
        return self.G @ self.G.mT

    @cached_property
    def _eigenvalues(self) -> Array:
        return np.sqrt(self.squares).reshape(self.cone.shape[0], 1, -1)

    @cached_property
    def _is_well_conditioned(self) -> bool:
        of_x, of_s = (z.reshape(self.cone.shape).diagonal(0, 1, 2).max(axis=1) for z in (self.x, self.s))
        return bool((of_x * of_s).max() < _WELL_CONDITIONED * self.squares.min())

    def spectral(self, values: Array) -> Array:
        return _symmetric((self.G * values.reshape(self._eigenvalues.shape)) @ self.G.mT)

    def weighted(self, ds: Array) -> Array:
        D, G = ds.reshape(self.cone.shape), self.G
        return _symmetric(self.P @ D @ self.P if self._is_well_conditioned else G @ (G.mT @ D @ G) @ G.mT)

    def scaled_rows(self, A: Matrix) -> Iterator[Array]:
        # Row a of each G'A_i G, from the diagonal on. An entry off the diagonal stands for two.
        count, order, _ = self.cone.shape
        m, entries = A.shape[0], sparse.coo_array(A)
        block, p, q = np.unravel_index(entries.col, self.cone.shape)
        places = (block * m + entries.row) * order + p, block * order + q
        stacked = sparse.csr_array((entries.data, places), shape=(count * m * order, count * order))
        for a in range(order):
            columns = (stacked @ self.G[:, :, a].ravel()).reshape(count, m, order)
            rows = self.G[:, :, a:].mT @ columns.mT
            rows[:, 1:] *= np.sqrt(2)
            yield rows.reshape(-1, m)

    def rates(self, dx: Array, ds: Array) -> Array:
        shape = self.cone.shape
        inverse_transpose = self.s.reshape(shape) @ self.G / self._eigenvalues
        of_x = np.einsum("bij,bij->bj", inverse_transpose, dx.reshape(shape) @ inverse_transpose)
        of_s = np.einsum("bij,bij->bj", self.G, ds.reshape(shape) @ self.G)
        return (of_x + of_s).ravel() / self._eigenvalues.ravel()

    def longest_step(self, dx: Array, ds: Array, rates: Array) -> float:
        # Scaled so that X and S both are I, the two directions add up to diag(rates).
        F = self.G / np.sqrt(self._eigenvalues)
        of_s = F.mT @ ds.reshape(self.cone.shape) @ F
        of_x = rates.reshape(self._eigenvalues.shape) * self.cone.identity.reshape(self.cone.shape) - of_s
        return step_to_zero(min(np.linalg.eigvalsh(of_x).min(), np.linalg.eigvalsh(of_s).min()))


def _symmetric(blocks: Array) -> Array:
    result = blocks + blocks.mT
    result /= 2
    return result.ravel()
