"""Users' arrays, checked and copied into the forms that the solver works with."""

from collections.abc import Callable
from typing import Any

import numpy as np
import qdldl
from scipy import sparse

from kernelcheck.kernels.numeric import Array
from kernelcheck.support.errors import InputError

Matrix = Any  # A SciPy CSR array of doubles.
#: Larger entries would overflow in products, and no run in doubles could resolve them.
MAX_ENTRY = 1e100
#: A matrix with unit diagonal counts as positive semidefinite down to this eigenvalue: files round entries.
_EIGENVALUE_ROUNDING = 1e-7


def matrix(name: str, given: Any, shape: tuple[int, int], because: str) -> Matrix:
    """A finite sparse matrix of the given shape; ``because`` says where that shape comes from."""
    if not sparse.issparse(given):
        given = _reals(name, given)
        given = given.reshape(shape) if given.size == 0 and 0 in shape else given
    if given.shape != shape:
        found = " × ".join(map(str, given.shape)) if given.ndim == 2 else "not a matrix (a list of rows)"
        raise InputError(f"{name} is {found}, but must be {shape[0]} × {shape[1]}, as {because}")
    if given.dtype.kind == "c":
        raise InputError(f"{name} must hold real numbers only")
    result = sparse.csr_array(given, dtype=float, copy=True)
    result.sum_duplicates()
    result.eliminate_zeros()
    if (bad := np.flatnonzero(~(np.abs(result.data) <= MAX_ENTRY))).size:
        place = f"row {row_indices(result)[bad[0]] + 1}, column {result.indices[bad[0]] + 1}"
        raise InputError(f"{name} has {_fault(result.data[bad[0]])} in {place}")
    return result


def order_of(name: str, given: Any) -> int:
    """The order of a square matrix."""
    shape = given.shape if sparse.issparse(given) else _reals(name, given).shape
    if len(shape) != 2 or shape[0] != shape[1] or not shape[0]:
        raise InputError(f"{name} must be a square matrix (a list of rows)")
    return int(shape[0])


def vector(name: str, given: Any, size: int | None = None, because: str = "", infinite: float = 0) -> Array:
    """A vector. If ``infinite`` is oo or -oo, an entry may be that, and one number stands for all."""
    result = _reals(name, given.toarray() if sparse.issparse(given) else given)
    if result.ndim == 0 and infinite and size is not None:
        result = np.full(size, result)
    if result.ndim == 2 and 1 in result.shape:
        result = result.ravel()
    if result.ndim != 1:
        raise InputError(f"{name} must be a vector (a list of numbers)")
    if size is not None and len(result) != size:
        raise InputError(f"{name} has {len(result)} entries, but must have {size}, as {because}")
    if (bad := np.flatnonzero(~(np.abs(result) <= MAX_ENTRY) & (result != infinite))).size:
        raise InputError(f"{name} has {_fault(result[bad[0]])} in entry {bad[0] + 1}")
    return result


def number(name: str, given: Any) -> float:
    """One finite real number."""
    try:
        result = float("nan" if isinstance(given, str | bytes | bool) else given)
    except (TypeError, ValueError, OverflowError):
        result = np.nan
    if not np.isfinite(result):
        raise InputError(f"{name} must be a finite real number, not {str(given)[:40]}")
    return result


def _reals(name: str, given: Any) -> Array:
    try:
        array = np.asarray(given)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    try:
        if array.dtype.kind in "biuf" or (array.dtype == object and not any(map(_is_text, array.flat))):
            return np.array(array, dtype=float)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"{name} must hold real numbers only")


def _is_text(entry: object) -> bool:
    return entry is None or isinstance(entry, str | bytes)


def _fault(value: float) -> str:
    return "NaN" if np.isnan(value) else f"the value {value:g} (the limit is ±{MAX_ENTRY:g})"


def row_indices(rows: Matrix) -> Any:
    """The row of each stored entry."""
    return np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))


def largest(values: Array) -> float:
    """The maximum norm, which is 0 for an empty vector."""
    return float(np.maximum.reduce(np.abs(values), initial=0.0))


def symmetric_part(given: Matrix, mirrored: Matrix, fault: Callable[[int, int], str]) -> Matrix:
    """The mean of a matrix and its mirror image, which may differ by rounding alone."""
    excess = sparse.coo_array(abs(given - mirrored) - 1e-10 * (abs(given) + abs(mirrored)))
    if excess.nnz and excess.data.max() > 1e-14 * largest(given.data):
        i, j = (int(k[excess.data.argmax()]) for k in excess.coords)
        raise InputError(
            f"{fault(i, j)}, where {given[i, j]:g} faces {mirrored[i, j]:g}; give both triangles"
        )
    result = sparse.csr_array((given + mirrored) / 2)
    result.sort_indices()
    return result


def is_semidefinite(square: Matrix, magnitudes: Matrix | None = None) -> bool:
    """Whether x'Mx >= 0 for all x, to rounding. ``magnitudes`` bounds the terms that made each entry."""
    magnitudes = abs(square) if magnitudes is None else magnitudes
    symmetric = square + square.T
    symmetric = sparse.csr_array(symmetric.multiply(abs(symmetric) > 1e-13 * (magnitudes + magnitudes.T)))
    symmetric.eliminate_zeros()
    used = np.flatnonzero(np.diff(symmetric.indptr))
    diagonal = symmetric.diagonal()[used]
    if not np.all(diagonal > 0):
        return False
    if symmetric.nnz == len(used):
        return True
    scale = sparse.diags_array(diagonal**-0.5)
    shifted = scale @ symmetric[used][:, used] @ scale + _EIGENVALUE_ROUNDING * sparse.eye_array(len(used))
    try:  # By Sylvester's law of inertia, the pivots of LDL' have the signs of the eigenvalues.
        return bool(np.all(qdldl.Solver(sparse.csc_array(shifted)).factors()[1] > 0))
    except RuntimeError:
        return False
