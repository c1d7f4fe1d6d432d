"""A formula as a rational function of a few transcendental pieces, the atoms.

Each step is an identity at every point where the guards of all the given formulas hold. There, logarithms and
fractional powers have positive arguments, and nothing is divided by zero. A piece becomes an atom if the earlier
atoms do not give it, so a proof chooses its atoms by listing them first.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from operator import add, mul
from typing import NamedTuple

from flint import fmpq_mat, fmpz, fmpz_mpoly_ctx

from .functions import CIRCULAR, FUNCTIONS, definition, fraction, whole_exponent
from .intervals import HALF
from .polynomials import Poly, Ratio, coefficients, degrees
from .trees import ONE, PI, ZERO, NoProofError, Tree, fresh_name, name, number, parts, require, substitute

MAX_ROOT, MAX_POWER = 12, 64  # A finer root or a higher power is an atom of its own, which keeps degrees low.
_R2, _R3, _R5 = (number(k) ** HALF for k in (2, 3, 5))
#: The sine of so many degrees.
_SINES = {0: ZERO, 15: _R2 * (_R3 - 1) / 4, 18: (_R5 - 1) / 4, 30: ONE / 2, 45: _R2 / 2, 54: (_R5 + 1) / 4}
_SINES |= {60: _R3 / 2, 75: _R2 * (_R3 + 1) / 4, 90: ONE}


class Atom(NamedTuple):
    """A primitive function, or "^", of ``args``; pi; an integral with its limits; or the ``root`` of a name."""

    op: str
    args: tuple[Ratio, ...] = ()
    tree: Tree | None = None
    root: int = 1


class Algebra:
    """Variable i of the ring stands for ``atoms[i]``, and ``forms`` has the rational function of each subtree."""

    def __init__(self, trees: Sequence[Tree], size: int) -> None:
        self.ring, self.atoms, self.forms = fmpz_mpoly_ctx.get(("x", size)), list[Atom](), dict[Tree, Ratio]()
        self.one = Ratio(self.ring.constant(1))
        self.logarithms: dict[int, Ratio] = {}  # Of each atom that is an exponential.
        self._exponentials: list[tuple[Ratio, Ratio]] = []  # Pairs x, exp(x), with independent x.
        self._logs: list[tuple[dict[str, int], Ratio]] = []  # Pairs of the factors of g, and log g.
        self._by_sine = any(parts(tree, "sin", "cos", "sec", "csc") for tree in trees)
        self.ratio = [self._form(tree) for tree in trees][-1]

    def gen(self, index: int) -> Ratio:
        return Ratio(self.ring.gen(index))

    @cached_property
    def factors(self) -> tuple[int, list[tuple[Poly, int]]]:
        """Of the last formula: the sign of its constant, and its factors. Divisors have negative powers."""
        (top, above), (bottom, below) = self.ratio.num.factor(), self.ratio.den.factor()
        return (1 if top * bottom > 0 else -1), [*above, *((factor, -power) for factor, power in below)]

    @cached_property
    def vanishes(self) -> bool:
        """Whether the last formula is zero, also by cos^2 = 1 - sin^2. False means only that it was not shown."""
        top = self.ratio.num
        for index, atom in reversed(list(enumerate(self.atoms))):
            if atom.op == "cos" and (sine := Atom("sin", atom.args)) in self.atoms:
                top = self._lowered(top, index, 2, self.one - self._atom(sine) ** 2).num
        return bool(self._reduced(Ratio(top)).num.is_zero())

    def _atom(self, atom: Atom, logarithm: Ratio | None = None) -> Ratio:
        if atom not in self.atoms:
            if len(self.atoms) == self.ring.nvars():
                raise OverflowError  # The work starts again in a larger ring.
            self.atoms.append(atom)
        if logarithm is not None:
            self.logarithms[self.atoms.index(atom)] = logarithm
        return self.gen(self.atoms.index(atom))

    def _form(self, node: Tree) -> Ratio:
        if node not in self.forms:
            self.forms[node] = self._reduced(self._converted(node))
        return self.forms[node]

    def _converted(self, node: Tree) -> Ratio:
        if (exact := fraction(node)) is not None:
            return self.one * exact
        if not node.args:
            return self._atom(Atom(node.op, tree=node))
        if node.op in ("+", "*"):
            return reduce(add if node.op == "+" else mul, map(self._form, node.args))
        if node.op in ("^", "integral"):
            return self._power(node) if node.op == "^" else self._integral(node)
        if (defined := definition(node)) is not None:
            return self._form(defined)
        require(node.op in FUNCTIONS, f"{node.op} is not in the table of functions")
        x = self._form(node.args[0])
        if node.op in CIRCULAR:
            return self._circular(node.op, x)
        return self._exp(x) if node.op == "exp" else self._log(x) if node.op == "log" else self._atan(x)

    def _power(self, node: Tree) -> Ratio:
        base, exponent = node.args
        if (power := whole_exponent(node)) is not None:
            return self._whole_power(self._form(base), power)
        if is_zero(base):  # The guard is then that the exponent is positive.
            return self.one * 0
        root = fraction(exponent**-1) or 0
        if base.op == "name" and base not in self.forms and root in range(2, MAX_ROOT + 1):
            # The name is not yet an atom, so its root can be the atom in its place.
            atom = self._atom(Atom("name", tree=base, root=int(root)))
            self.forms[base], _ = atom ** int(root), self._log(atom)
        b, x = self._form(base), self._form(exponent)
        return self._exp(x * self._log(b), Atom("^", (b, x)))

    def _whole_power(self, base: Ratio, power: int) -> Ratio:
        """b^k. For a large k it is (b^j)^m b^(k - mj), if the power b^j of b or of 1/b is an atom."""
        if abs(power) <= MAX_POWER:
            return base**power
        for index, atom in enumerate(self.atoms):
            j = atom.args[1].constant if atom.op == "^" else None
            if j and j.denominator == 1 and (atom.args[0] == base or atom.args[0] * base == self.one):
                j = j if atom.args[0] == base else -j
                multiple, shift = round(power / j), int(power - round(power / j) * j)
                # With a negative exponent on either side, the base is not zero.
                if abs(multiple) <= 4 and abs(shift) <= MAX_POWER and (shift >= 0 or power < 0 or j < 0):
                    return self.gen(index) ** multiple * base**shift
        return self._atom(Atom("^", (base, self.one * power)))

    def _log(self, g: Ratio) -> Ratio:
        """log(ab) = log a + log b, and positive numbers with the same factors are equal."""
        known = self.one * 0
        for index, logarithm in self.logarithms.items():
            power = int(g.num.term_content().degrees()[index] - g.den.term_content().degrees()[index])
            g, known = g / self.gen(index) ** power, known + logarithm * power
        factors = _factor_powers(g)
        if g.constant is not None and list(factors.values()) != [1]:
            return sum((self._log(self.one * int(prime)) * power for prime, power in factors.items()), known)
        if (weights := _combination([vector for vector, _ in self._logs], factors)) is not None:
            return sum((log * weight for (_, log), weight in zip(self._logs, weights, strict=True)), known)
        log = self._atom(Atom("log", (g,)))
        self._logs.append((factors, log))
        self._exponentials.append((log, g))
        return known + log

    def _exp(self, x: Ratio, as_atom: Atom | None = None) -> Ratio:
        """exp(a + b) = exp(a) exp(b), if x is a combination of the exponents so far."""
        exponents = [*(exponent for exponent, _ in self._exponentials), x]
        common = reduce(lambda a, b: a * (b / a.gcd(b)), (e.den for e in exponents))
        *basis, target = ({str(k): int(c) for k, c in (e.num * (common / e.den)).terms()} for e in exponents)
        if (weights := _combination(basis, target)) is None:
            self._exponentials.append((x, self._atom(as_atom or Atom("exp", (x,)), x)))
            return self._exponentials[-1][1]
        root = math.lcm(*(weight.denominator for weight in weights))
        if not 1 < root <= MAX_ROOT:
            pairs = zip(self._exponentials, weights, strict=True)
            return reduce(mul, (self._rational_power(*pair, w) for pair, w in pairs if w), self.one)
        finest = min(range(len(weights)), key=lambda i: (-weights[i].denominator, abs(weights[i])))
        if abs(weights[finest]) * root != 1:  # First take a root of that one exponential.
            self._exp(exponents[finest] / weights[finest].denominator)
            return self._exp(x)
        atom = self._atom(Atom("^", (self._reduced(self._exp(x * root)), self.one / root)), x)
        self._exponentials[finest] = x, atom  # The one that it replaces is a product of it and the others.
        return atom

    def _rational_power(self, logarithm: Ratio, positive: Ratio, power: Fraction) -> Ratio:
        whole, part = divmod(power, 1)
        rest = self._atom(Atom("^", (positive, self.one * part)), logarithm * part) if part else self.one
        return self._whole_power(positive, whole) * rest

    def _circular(self, op: str, x: Ratio) -> Ratio:
        """An angle that is an earlier one up to its sign and quarter turns shares that one's atoms."""
        pi = self._form(PI)
        if (turns := (x / pi).constant) is not None and (exact := _special_value(op, 180 * turns)):
            return self._form(exact)
        if op == "tan" and self._by_sine:
            return self._circular("sin", x) / self._circular("cos", x)
        for y in (atom.args[0] for atom in self.atoms if atom.op in CIRCULAR):
            for side in (1, -1):
                if (quarters := ((x - y * side) * 2 / pi).constant) is None or quarters.denominator != 1:
                    continue
                k = (int(quarters) + (op == "cos")) % 4  # sin(y + k pi/2) is sin y, cos y, -sin y or -cos y.
                if op == "tan":
                    tangent = self._atom(Atom("tan", (y,))) * side
                    return tangent**-1 * -1 if k % 2 else tangent
                plain = self._atom(Atom("cos", (y,))) if k % 2 else self._atom(Atom("sin", (y,))) * side
                return plain * (1 if k < 2 else -1)
        return self._atom(Atom(op, (x,)))

    def _atan(self, x: Ratio) -> Ratio:
        """It is odd, and known at 0, 1, sqrt 3 and 1/sqrt 3."""
        is_irrational = self._reduced(x * x).constant in (3, Fraction(1, 3))
        for angle in (30, -30, 60, -60) if is_irrational else (0, 45, -45):
            if self._reduced(x - self._circular("tan", self._form(PI) * angle / 180)).num.is_zero():
                return self._form(PI) * angle / 180
        mirrored = Atom("atan", (x * -1,))
        return self._atom(mirrored) * -1 if mirrored in self.atoms else self._atom(Atom("atan", (x,)))

    def _integral(self, node: Tree) -> Ratio:
        """Two integrals are equal if their limits and their integrands are."""
        limits = self._form(node.args[2]), self._form(node.args[3])
        if limits[0] == limits[1]:
            return self.one * 0
        for atom in self.atoms:
            if atom.op == "integral" and atom.args == limits and atom.tree is not None:
                x = name(fresh_name("x", node.names | atom.tree.names))
                bodies = [substitute(tree.args[0], {tree.args[1].value: x}) for tree in (node, atom.tree)]
                if is_zero(bodies[0] - bodies[1]):
                    return self._atom(atom)
        return self._atom(Atom("integral", limits, node))

    def _reduced(self, ratio: Ratio) -> Ratio:
        """The d-th power of a d-th root is what is under the root."""
        for index in reversed(self.logarithms):
            atom = self.atoms[index]
            power = atom.args[1].constant if atom.op == "^" else None
            if power and power.numerator == 1 and degrees(ratio.num, ratio.den).get(index, 0) >= 1 / power:
                relation = index, power.denominator, atom.args[0]
                ratio = self._lowered(ratio.num, *relation) / self._lowered(ratio.den, *relation)
        return ratio

    def _lowered(self, poly: Poly, index: int, degree: int, power: Ratio) -> Ratio:
        x, terms = self.gen(index), enumerate(coefficients(poly, index))
        return sum((Ratio(c) * x ** (k % degree) * power ** (k // degree) for k, c in terms), self.one * 0)


@lru_cache(maxsize=4096)
def algebra_of(*trees: Tree) -> Algebra:
    for size in (8, 16, 32, 64, 128):
        with suppress(OverflowError):
            return Algebra(trees, size)
    raise NoProofError("the formula has too many transcendental pieces")


@lru_cache(maxsize=16384)
def is_zero(tree: Tree) -> bool:
    """Whether the formula is shown to be zero wherever its guards hold."""
    with suppress(NoProofError):
        return algebra_of(tree).vanishes if tree.args else tree is ZERO
    return False


def _special_value(op: str, angle: Fraction) -> Tree | None:
    """sin, cos or tan of so many degrees, from the table and the formulas for half an angle."""

    def sine(a: Fraction) -> Tree | None:
        known = _SINES.get(min(a % 180, -a % 180))  # type: ignore[call-overload]
        return known and known * (1 if a % 360 < 180 else -1)

    if op == "tan":
        top, cosine = sine(2 * angle), sine(2 * angle + 90)
        return top and cosine and top / (cosine + 1)
    angle += 90 * (op == "cos")
    cosine = sine(2 * angle + 90)
    return sine(angle) or (cosine and ((ONE - cosine) / 2) ** HALF * (1 if angle % 360 < 180 else -1))


def _factor_powers(g: Ratio) -> dict[str, int]:
    require(not g.num.is_zero(), "the logarithm of zero")
    powers: dict[str, int] = {}
    for poly, side in ((g.num, 1), (g.den, -1)):
        content, factors = poly.factor()
        for factor, power in (*fmpz(abs(content)).factor_smooth(12), *factors):
            powers[str(factor)] = powers.get(str(factor), 0) + side * int(power)
    return powers


def _combination(basis: Sequence[dict[str, int]], target: dict[str, int]) -> list[Fraction] | None:
    """The weights that give ``target`` from independent sparse vectors, or None."""
    keys = sorted({key for vector in (*basis, target) for key in vector}) or [""]
    matrix, rank = fmpq_mat([[vector.get(key, 0) for vector in (*basis, target)] for key in keys]).rref()
    if rank != len(basis) or any(matrix[i, i] != 1 for i in range(rank)):
        return None
    return [Fraction(int(matrix[i, rank].p), int(matrix[i, rank].q)) for i in range(rank)]
