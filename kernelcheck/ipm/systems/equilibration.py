"""Equilibration. All factors are powers of two, so that scaling itself rounds nothing."""

from typing import Any

import numpy as np

from kernelcheck.kernels.numeric import Array

_GEOMETRIC_PASSES, _RUIZ_PASSES = 2, 3
#: An entry this many powers of two below the largest of both its row and its column says nothing of units.
_NEGLIGIBLE = 16


def power_of_two(values: Any) -> Any:
    return np.exp2(np.rint(np.log2(values)))


def equilibrate(rows: Any, columns: Any, entries: Array, size: int) -> Array:
    """The d for which each row of the symmetric matrix d_i |K_ij| d_j has a largest entry near 1.

    The entries of one triangle are enough. Geometric means come first, which undo a change of units, then
    Ruiz's iteration. All is in logarithms.
    """
    own, other = np.concatenate([rows, columns]), np.concatenate([columns, rows])
    logs = np.tile(np.log2(np.abs(entries)), 2)

    def row_maxima(values: Array) -> Array:
        top = np.full(size, -np.inf)
        np.maximum.at(top, own, values)
        return top

    top = row_maxima(logs)
    counts = logs > np.minimum(top[own], top[other]) - _NEGLIGIBLE
    totals, d = np.maximum(np.bincount(own, counts, size), 1), np.zeros(size)
    for _ in range(_GEOMETRIC_PASSES):
        d = (d - np.bincount(own, counts * (logs + d[other]), size) / totals) / 2
    for _ in range(_RUIZ_PASSES):
        d = np.where(top > -np.inf, (d - row_maxima(logs + d[other])) / 2, 0.0)
    return np.exp2(np.rint(d))
