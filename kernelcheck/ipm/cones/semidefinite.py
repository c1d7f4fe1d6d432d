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
        return lambda scaling, total: add(scaling.G @ scaling.G.mT, total)


class CongruenceScaling(NesterovTodd):
    """W d is G D G', where G'SG = G^-1 X G^-T is diagonal. GG' is the papers' scaling matrix P."""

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
    def _eigenvalues(self) -> Array:
        return np.sqrt(self.squares).reshape(self.cone.shape[0], 1, -1)

    @cached_property
    def _inverse_transpose(self) -> Array:
        return self.s.reshape(self.cone.shape) @ self.G / self._eigenvalues

    def _with_factors(self, dx: Array, ds: Array) -> Iterator[tuple[Array, Array]]:
        """Each direction D with the F that scales it to F'DF."""
        yield dx.reshape(self.cone.shape), self._inverse_transpose
        yield ds.reshape(self.cone.shape), self.G

    def spectral(self, values: Array) -> Array:
        count, order, _ = self.cone.shape
        result = np.zeros((count, order * order))
        result[:, :: order + 1] = values.reshape(count, order)
        return result.ravel()

    def scale_s(self, ds: Array) -> Array:
        return (self.G.mT @ ds.reshape(self.cone.shape) @ self.G).ravel()

    def unscale_x(self, d: Array) -> Array:
        D = self.G @ d.reshape(self.cone.shape) @ self.G.mT
        D = D + D.mT
        D /= 2
        return D.ravel()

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
        of_x, of_s = (np.einsum("bij,bij->bj", F, D @ F) for D, F in self._with_factors(dx, ds))
        return (of_x + of_s).ravel() / self._eigenvalues.ravel()

    def longest_step(self, dx: Array, ds: Array) -> float:
        root = np.sqrt(self._eigenvalues)
        relative = (F.mT @ D @ F / (root * root.mT) for D, F in self._with_factors(dx, ds))
        return step_to_zero(min(np.linalg.eigvalsh(D).min() for D in relative))
