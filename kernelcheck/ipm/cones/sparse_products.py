"""Products with constraint matrices, which go to BLAS where a matrix is hardly sparse."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from kernelcheck.ipm.cones.cone import Matrix
from kernelcheck.kernels.numeric import Array

#: Temporary arrays have about this many entries, so that they stay in the cache.
CHUNK = 2**15


def fastest_form(A: Matrix) -> Matrix:
    """A as a dense array if it is small or hardly sparse, and else in compressed rows."""
    return A.toarray() if A.shape[0] * A.shape[1] <= 8 * A.nnz + 2000 else sparse.csr_array(A)


def add_product(total: Array, left: Matrix, right: Matrix) -> None:
    """total += left @ right, whichever of them are sparse."""
    product = left @ right
    if not sparse.issparse(product):
        total += product
    elif 8 * product.nnz > total.size:
        total += product.toarray()
    else:
        entries = product.tocoo()
        total[entries.row, entries.col] += entries.data


def dense_slices(rows: Matrix) -> Iterator[Array]:
    """The rows of a sparse matrix, some at a time."""
    rows = sparse.csr_array(rows)
    count = 256
    for first in range(0, rows.shape[0], count):
        yield np.asarray(rows[first : first + count].toarray())
