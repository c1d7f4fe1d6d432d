"""A matrix that was positive semidefinite before its entries were rounded to be printed."""

from collections.abc import Iterable
from decimal import Decimal

import numpy as np
from scipy import sparse

from kernelcheck.ipm.problems.arrays import Matrix, is_semidefinite

#: Numbers that all have fewer significant digits than this are meant exactly, and so are whole ones.
_FEWEST_DIGITS, _FEWEST_WHOLE_DIGITS = 3, 6
#: Just under half a unit in the last place: [[1, 1.01], [1.01, 1]] is not what rounding leaves.
_HALF = 0.495


def diagonal_repair(Q: Matrix, numerals: Iterable[str]) -> Matrix | None:
    """A small diagonal that makes Q semidefinite, if the rounding of its printed entries explains the need.

    A program prints a fixed number of significant digits or of decimals, and may drop trailing zeros. So the
    longest numerals tell the precision of all.
    """
    printed = [number for text in set(numerals) if (number := Decimal(text))]
    digits = max(len(number.as_tuple().digits) for number in printed)
    last_place = min(int(number.as_tuple().exponent) for number in printed)
    is_whole = bool(np.all(Q.data == np.rint(Q.data)))
    if digits < (_FEWEST_WHOLE_DIGITS if is_whole else _FEWEST_DIGITS) or Q.diagonal().min() < 0:
        return None
    errors = Q.copy()
    errors.data = _HALF * 10.0 ** np.maximum(np.floor(np.log10(np.abs(Q.data))) + 1 - digits, last_place)
    errors += sparse.diags_array(_HALF * 10.0**last_place * (Q.diagonal() == 0))
    # By Gershgorin's theorem at a unit diagonal, this diagonal outweighs any errors within those bounds.
    units = np.sqrt(Q.diagonal() + errors.diagonal())
    repair = sparse.diags_array(units * (errors @ (1 / units)) * (np.diff(Q.indptr) > 0))
    if not is_semidefinite(Q + repair):
        return None
    for _ in range(10):
        if not is_semidefinite(Q + repair / 4):
            break
        repair = repair / 2
    return repair
