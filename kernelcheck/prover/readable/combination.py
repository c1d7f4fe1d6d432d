"""A polynomial as a short positive combination of monomials times products of slacks: a linear program.

Columns are generated where the dual solution shows that a monomial is scarce. The program is solved in
floats, and the combination is then recomputed in fractions from the columns that it uses.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement
from operator import add, sub
from typing import Any

import numpy as np
from flint import fmpq, fmpq_mat
from scipy import sparse
from scipy.optimize import linprog

Monomial = tuple[int, ...]
Polynomial = dict[Monomial, Fraction]
#: A monomial, and the indices of the slacks that it multiplies.
Column = tuple[Monomial, tuple[int, ...]]
Combination = dict[Column, Fraction]
_ROUNDS, _REWEIGHTINGS = 24, 3


@dataclass(frozen=True)
class Alphabet:
    """The variables of the monomials. The first ``moving`` ones tell terms apart; the rest form coefficients."""

    moving: int
    #: The variables that may stand below a bar, and those whose sign is unknown.
    invertible: frozenset[int]
    unsigned: frozenset[int]
    #: By how much the power of each variable may leave the range that it has in the target.
    margins: tuple[int, ...]

    def is_defined(self, monomial: Monomial) -> bool:
        return all(power >= 0 or i in self.invertible for i, power in enumerate(monomial))

    def is_nonnegative(self, monomial: Monomial) -> bool:
        return self.is_defined(monomial) and all(monomial[i] % 2 == 0 for i in self.unsigned)


@dataclass
class Budget:
    """The work that is left for the solver. The unit is about its work for one entry of a matrix."""

    left: int

    def solve(self, costs: np.ndarray, matrix: sparse.sparray, right: np.ndarray, bounds: list[Any]) -> Any:
        """The optimum, or None."""
        found = linprog(
            costs, A_eq=matrix, b_eq=right, bounds=bounds, method="highs-ds", options={"maxiter": 1500}
        )
        self.left -= 1000 + matrix.nnz + 25 * found.nit
        return found if found.status == 0 else None


def product(a: Polynomial, b: Polynomial) -> Polynomial:
    result: Polynomial = {}
    for m, c in a.items():
        for n, d in b.items():
            key = tuple(map(add, m, n))
            result[key] = result.get(key, 0) + c * d
    return {key: c for key, c in result.items() if c}


def completed_squares(target: Polynomial, alphabet: Alphabet) -> Iterator[Polynomial]:
    """Binomials whose squares have a troublesome term of the target as their middle term."""
    gains = {m: c for m, c in target.items() if c > 0 and alphabet.is_nonnegative(m)}
    for middle in (m for m in target if m not in gains):
        for first, size in gains.items():
            if tuple(2 * a - b for a, b in zip(middle, first, strict=True)) in gains:
                least, ratio = tuple(map(min, first, middle)), target[middle] / (2 * size)
                ends = (first, ratio.denominator), (middle, ratio.numerator)
                yield {tuple(map(sub, m, least)): Fraction(c) for m, c in ends}


class Combiner:
    """The search for one target. The slacks whose indices are in ``zeros`` vanish, and take either sign."""

    def __init__(
        self,
        target: Polynomial,
        slacks: Sequence[Polynomial],
        zeros: set[int],
        alphabet: Alphabet,
        budget: Budget,
    ) -> None:
        self.target, self.zeros, self.alphabet = target, zeros, alphabet
        self.slacks, self.one = slacks, (0,) * len(next(iter(target)))
        self.products: dict[tuple[int, ...], Polynomial] = {(i,): slack for i, slack in enumerate(slacks)}
        self.box = [
            (min(0, *powers) - margin, max(0, *powers) + margin)
            for margin, *powers in zip(alphabet.margins, *target, strict=True)
        ]
        self.rows = {monomial: i for i, monomial in enumerate(target)}
        self.columns: dict[Column, list[tuple[int, Fraction]]] = {}
        self._offered: set[Column] = set()
        self._supplied: set[tuple[Monomial, bool]] = set()
        #: The matrix in floats: each entry with its row and column.
        self._entries: list[tuple[float, int, int]] = []
        self.budget = budget

    def multiply(self, indices: Sequence[int]) -> None:
        """Admit the products of two of these slacks."""
        for i, j in combinations_with_replacement(indices, 2):
            self.products[i, j] = product(self.slacks[i], self.slacks[j])

    def solutions(self, max_columns: int) -> list[Combination]:
        """Exact combinations, the shortest first. There is none if the columns run out."""
        for monomial in self.target:
            self._offer((monomial, ()))
        self._offer_whole_occurrences()
        if not self._grow(max_columns):
            return []
        found, banned = self._sparse_solutions(set()), set[int]()
        # An author would use few facts: do without each in turn, as long as that is no longer.
        for index in reversed(range(len(self.slacks))):
            is_used = found and index not in self.zeros and any(index in indices for _, indices in found[0])
            if is_used and self.budget.left > 0:
                others = self._sparse_solutions(banned | {index})
                if others and self._length(others[0]) <= self._length(found[0]):
                    found, banned = others + found, banned | {index}
        return found

    def _is_zero(self, column: Column) -> bool:
        return bool(column[1]) and column[1][0] in self.zeros

    def _offer(self, column: Column) -> None:
        if column in self._offered:
            return
        self._offered.add(column)
        factor, indices = column
        if not (self.alphabet.is_defined if self._is_zero(column) else self.alphabet.is_nonnegative)(factor):
            return
        terms = self.products[indices] if indices else {self.one: Fraction(1)}
        monomials = [tuple(map(add, factor, m)) for m in terms]
        new = [m for m in monomials if m not in self.rows]
        if all(low <= k <= high for m in new for k, (low, high) in zip(m, self.box, strict=True)):
            for monomial in new:
                self.rows[monomial] = len(self.rows)
                self._offer((monomial, ()))
            self.columns[column] = [(self.rows[m], c) for m, c in zip(monomials, terms.values(), strict=True)]
            self._entries += [(float(c), i, len(self.columns) - 1) for i, c in self.columns[column]]

    def _offer_whole_occurrences(self) -> None:
        """The multiples of a product all of whose terms the target has. They shorten a combination."""
        for indices, terms in self.products.items():
            for monomial in self.target if terms else ():
                factor = tuple(map(sub, monomial, next(iter(terms))))
                if all(tuple(map(add, factor, m)) in self.target for m in terms):
                    self._offer((factor, indices))

    def _grow(self, max_columns: int) -> bool:
        """Add columns until no debt is left. A debt is a monomial that is borrowed, or that cannot be kept."""
        for _ in range(_ROUNDS):
            if self.budget.left <= 0:
                break
            matrix, right, bounds = self._program()
            eye, count = sparse.identity(len(right)), len(self.columns)
            costs = np.r_[np.zeros(count), np.ones(2 * len(right))]
            bounds += [(0, None)] * (2 * len(right))
            found = self.budget.solve(costs, sparse.hstack([matrix, eye, -eye]), right, bounds)
            if found is None or found.fun < 1e-9:
                return found is not None
            for monomial, price in list(zip(self.rows, found.eqlin.marginals, strict=True)):
                is_new = (monomial, price > 0) not in self._supplied
                if is_new and abs(price) > 1e-9 and len(self.columns) < max_columns:
                    self._supply(monomial, price > 0)
            if len(self.columns) == count:
                break
        return False

    def _supply(self, monomial: Monomial, is_scarce: bool) -> None:
        self._supplied.add((monomial, is_scarce))
        for indices, terms in self.products.items():
            for own, coefficient in terms.items():
                if indices[0] in self.zeros or (coefficient.numerator > 0) == is_scarce:
                    self._offer((tuple(map(sub, monomial, own)), indices))

    def _program(self) -> tuple[sparse.csc_array, np.ndarray, list[tuple[int | None, None]]]:
        values, rows, columns = zip(*self._entries, strict=True) if self._entries else ((), (), ())
        matrix = sparse.csc_array((values, (rows, columns)), shape=(len(self.rows), len(self.columns)))
        right = np.array([float(self.target.get(monomial, 0)) for monomial in self.rows])
        return matrix, right, [(None if self._is_zero(column) else 0, None) for column in self.columns]

    def _sparse_solutions(self, banned: set[int]) -> list[Combination]:
        supports = dict.fromkeys(map(tuple, self._supports(banned)))
        return sorted(filter(None, map(self._exact, supports)), key=self._length)

    def _supports(self, banned: set[int]) -> Iterator[list[Column]]:
        """Least weighted sums. Each round makes the terms cheap that the last one used much."""
        matrix, right, bounds = self._program()
        columns, moving = list(self.columns), self.alphabet.moving
        masses = _totals([m[:moving] for m in self.rows], abs(right))
        masses[masses == 0] = np.median(abs(right[right != 0])) / 2
        shares = abs(sparse.diags_array(1 / masses) @ matrix).max(axis=0).toarray().ravel()
        sizes = np.array([1 + len(indices) / 2 for _, indices in columns])
        # A vanishing column is free, and is split in two so that it can have a small cost in both directions.
        free = np.flatnonzero([low is None for low, _ in bounds])
        matrix, costs = sparse.hstack([matrix, -matrix[:, free]]), sizes * shares
        limits = [(0, 0 if banned.intersection(indices) else None) for _, indices in columns] + [
            (0, None)
        ] * len(free)
        for _ in range(_REWEIGHTINGS):
            costs[free] = shares[free] / 100
            found = self.budget.solve(np.r_[costs, costs[free]], matrix, right, limits)
            if found is None:
                return
            used = found.x[: len(columns)].copy()
            used[free] += found.x[len(columns) :]
            yield [column for column, amount in zip(columns, used * shares, strict=True) if amount > 1e-11]
            costs = sizes / (_totals([(m[:moving], indices) for m, indices in columns], used) + 0.3 / shares)

    def _exact(self, columns: Sequence[Column]) -> Combination | None:
        rows = sorted(
            {i for column in columns for i, _ in self.columns[column]} | set(range(len(self.target)))
        )
        place, width = {row: i for i, row in enumerate(rows)}, len(columns)
        system = fmpq_mat(len(rows), width + 1)
        for j, entries in enumerate(
            [*(self.columns[column] for column in columns), enumerate(self.target.values())]
        ):
            for i, c in entries:
                system[place[i], j] = fmpq(c.numerator, c.denominator)
        reduced, rank = system.rref()
        if rank != width or any(reduced[j, j] != 1 for j in range(width)):
            return None
        amounts = {
            c: Fraction(int(reduced[j, width].p), int(reduced[j, width].q)) for j, c in enumerate(columns)
        }
        is_valid = all(amount >= 0 or self._is_zero(column) for column, amount in amounts.items())
        return {column: amount for column, amount in amounts.items() if amount} if is_valid else None

    def _length(self, combination: Combination) -> float:
        shown = {column: amount for column, amount in combination.items() if not self._is_zero(column)}
        terms = {(monomial[: self.alphabet.moving], indices) for monomial, indices in shown}
        digits = sum(amount.denominator.bit_length() for amount in shown.values())
        facts = {index for _, indices in terms for index in indices}
        return sum(2 + len(indices) for _, indices in terms) + len(facts) + len(shown) / 2 + digits / 4


def _totals(keys: Sequence[object], amounts: np.ndarray) -> np.ndarray:
    """For each entry, the sum of the amounts with its key."""
    numbers = {key: i for i, key in enumerate(dict.fromkeys(keys))}
    groups = np.array([numbers[key] for key in keys])
    return np.bincount(groups, amounts)[groups]
