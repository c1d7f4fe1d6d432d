"""A user's list of cones, checked, and sorted into few parts that are each treated at once."""

from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from kernelcheck.ipm.cones.cone import Cone
from kernelcheck.ipm.cones.nonnegative import Nonnegative
from kernelcheck.ipm.cones.product import ProductCone
from kernelcheck.ipm.cones.second_order import SecondOrder
from kernelcheck.ipm.cones.semidefinite import Semidefinite
from kernelcheck.kernels.numeric import Array
from kernelcheck.support.arguments import choice
from kernelcheck.support.errors import InputError

#: The entries of all cones together. A run holds over a dozen vectors of this length.
MAX_ENTRIES = 10_000_000
_PROPER = ("nonnegative", "second-order", "semidefinite")


class ConeList:
    """Pairs of a kind and a size. ``improper`` names the kind without a barrier: "free" or "zero"."""

    def __init__(self, given: Any, improper: str) -> None:
        if isinstance(given, str | dict) or not isinstance(given, Iterable):
            raise InputError(
                'cones must be a list of pairs of a kind and a size, such as ["semidefinite", 3]'
            )
        self.pairs = tuple(_pair(item, (improper, *_PROPER)) for item in given)
        lengths = [size * size if kind == "semidefinite" else size for kind, size in self.pairs]
        check_entries(sum(lengths))
        self.entries, self._lengths = sum(lengths), np.array(lengths, dtype=int)
        self.ends = np.cumsum(self._lengths)

        # Second-order cones of all sizes make one part, and so do semidefinite ones of each order.
        groups: dict[tuple[str, int], list[int]] = {(improper, 1): []}
        for k, (kind, size) in enumerate(self.pairs):
            kind = "nonnegative" if (kind, size) == ("semidefinite", 1) else kind
            groups.setdefault((kind, size if kind == "semidefinite" else 1), []).append(k)
        places = [self._triangles(group, order) for (_, order), group in groups.items()]
        #: The user's entries in the solver's order, first the ``free`` ones and then those of ``cone``; and
        #: their mirror images.
        self.order, self._mirrored = np.concatenate(places, axis=1)
        self.free = sum(lengths[k] for k in groups.pop((improper, 1)))
        parts = [_part(kind, [self.pairs[k][1] for k in group]) for (kind, _), group in groups.items()]
        self.cone = ProductCone(parts) if len(parts) > 1 else (*parts, Nonnegative(0))[0]

    def _triangles(self, group: list[int], order: int) -> Any:
        """The entries of the upper and the lower triangles. An entry of a vector is a block of order 1."""
        lengths = self._lengths[group]
        entries = np.repeat(self.ends[group] - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        blocks, (p, q) = entries.reshape(-1, order, order), np.triu_indices(order)
        return np.array([blocks[:, p, q].ravel(), blocks[:, q, p].ravel()])

    def weights(self) -> Array:
        """An entry off a diagonal stands for two, so the solver's is sqrt(2) times the user's."""
        return np.where(self.order == self._mirrored, 1.0, 2**0.5)

    def packed(self, vector: Array) -> Array:
        """A user's vector in the solver's coordinates."""
        return vector[self.order] * self.weights()

    def unpacked(self, vector: Array) -> Array:
        result = np.empty(self.entries)
        result[self.order] = result[self._mirrored] = vector / self.weights()
        return result

    def split(self, vector: Any) -> list[Array]:
        """The part of a vector in each cone, as a matrix if the cone is semidefinite."""
        parts = zip(self.pairs, np.split(vector, self.ends[:-1]), strict=True)
        return [part.reshape(size, size) if kind == "semidefinite" else part for (kind, size), part in parts]

    def mirror(self) -> Any:
        """The permutation of the entries that transposes each semidefinite block."""
        result = np.arange(self.entries)
        result[self.order], result[self._mirrored] = self._mirrored, self.order
        return result

    def units(self) -> Any:
        """For each entry, the number of the set that must share one unit: a whole cone, or one entry alone."""
        is_flat = np.array([kind not in _PROPER[1:] for kind, _ in self.pairs], bool)
        is_first = np.repeat(is_flat, self._lengths)
        is_first[self.ends - self._lengths] = True
        return np.cumsum(is_first) - 1

    def place(self, entry: int) -> str:
        """An entry of a semidefinite block in the user's terms."""
        k = int(np.searchsorted(self.ends, entry, side="right"))
        order = self.pairs[k][1]
        row, column = divmod(entry - self.ends[k] + order * order, order)
        return f"row {row + 1}, column {column + 1}" + (f" of cone {k + 1}" if len(self.pairs) > 1 else "")


def check_entries(count: int) -> None:
    if count > MAX_ENTRIES:
        raise InputError(f"the cones have {count:,} entries in all, and the limit is {MAX_ENTRIES:,}")


def _pair(item: Any, kinds: Sequence[str]) -> tuple[str, int]:
    if not isinstance(item, list | tuple) or len(item) != 2 or not isinstance(item[0], str):
        raise InputError(f'a cone is a kind and a size, such as ["semidefinite", 3], not {str(item)[:40]}')
    kind, size = choice("kind of a cone", item[0].strip().lower(), kinds), item[1]
    if isinstance(size, bool) or not isinstance(size, Integral) or size < 1:
        raise InputError(f"the size of a cone must be a whole number of at least 1, not {str(size)[:40]}")
    return kind, int(size)


def _part(kind: str, sizes: list[int]) -> Cone:
    if kind == "semidefinite":
        return Semidefinite(sizes[0], len(sizes))
    return SecondOrder(sizes) if kind == "second-order" else Nonnegative(sum(sizes))
