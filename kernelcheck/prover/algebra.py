"""A formula as a rational function of its variables and of a few transcendental pieces, the atoms.

Every step is an identity at each point where the formula's guards hold (see ``guards``): there the bases of
powers and the arguments of logarithms are positive, and nothing is divided by zero.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache, reduce
from operator import add, mul

import sympy as sp
from flint import fmpq_mat, fmpz

from kernelcheck.prover.exponents import Splits, simplest_first, splits_at_one
from kernelcheck.prover.rational import NoProofError, Poly, Ratio, coefficients, ring, variables
from kernelcheck.prover.symbolic.known_functions import DEFINITIONS

_MAX_ROOT = 12  # A finer root, or
_MAX_MULTIPLE = 64  # a higher power, becomes an atom of its own, which keeps degrees low.
_MAX_ATOMS = 128


@dataclass(frozen=True)
class Atom:
    """A variable or its ``root``; a ``constant``; or ``kind`` (exp, pow, log, sin, ...) of ``args``."""

    kind: str
    expr: sp.Expr
    args: tuple[Ratio, ...] = ()
    root: int = 1

    @property
    def meaning(self) -> sp.Expr:
        return self.expr if self.root == 1 else sp.Pow(self.expr, sp.Rational(1, self.root))


class _StartAgainError(Exception):
    """The ring needs more room, or an atom is to be replaced by its root."""


class Algebra:
    """The normal form ``ratio`` of one formula. Variable i of the ring stands for ``atoms[i]``."""

    def __init__(self, expr: sp.Expr, symbols: Sequence[sp.Symbol], splits: Splits | None = None) -> None:
        self._splits = splits or {}
        self.symbols = tuple(symbols)
        self._main = self.symbols[-1] if self.symbols else None
        self._size = 8
        self._roots: dict[sp.Expr, int] = {}
        self._by_sine = expr.has(sp.sin, sp.cos, sp.sec, sp.csc)
        while True:
            try:
                self.ratio = self._attempt(expr)
                return
            except _StartAgainError:
                continue

    def _attempt(self, expr: sp.Expr) -> Ratio:
        self.ring = ring(self._size)
        self.atoms: list[Atom] = []
        self._one = Ratio(self.ring.constant(1))
        self._known: dict[sp.Expr, Ratio] = {}
        self._exponentials: list[tuple[Ratio, Ratio]] = []  # Independent pairs (x, exp(x)).
        self.logarithms: dict[int, Ratio] = {}  # The logarithm of each exp or pow atom.
        self._factor_logs: list[tuple[dict[str, int], Ratio]] = []  # Independent pairs (factors of g, log g).
        for symbol in self.symbols:
            root = self._roots.get(symbol, 1)
            self._known[symbol] = self._atom("variable", symbol, root=root) ** root
        for node in simplest_first(expr, self._main):
            self._convert(node)
        return self._convert(expr)

    @cached_property
    def factors(self) -> tuple[int, list[tuple[Poly, int]]]:
        """The sign of the constant, and the irreducible factors; those below the bar have negative powers."""
        (top, above), (bottom, below) = self.ratio.num.factor(), self.ratio.den.factor()
        return (1 if top * bottom > 0 else -1), [*above, *((f, -power) for f, power in below)]

    @cached_property
    def is_zero(self) -> bool:
        """Whether the formula is identically zero. False means only that this was not shown."""
        ratio = self.ratio
        for index, atom in reversed(list(enumerate(self.atoms))):
            sines = [i for i, a in enumerate(self.atoms) if a.kind == "sin" and a.args == atom.args]
            if atom.kind == "cos" and sines:
                ratio = self._lowered(ratio.num, index, 2, self._one - self._gen(sines[0]) ** 2)
        return bool(self._reduced(Ratio(ratio.num)).num.is_zero())

    def to_expr(self, value: Ratio | Poly) -> sp.Expr:
        """Back to SymPy."""
        if isinstance(value, Ratio):
            return self.to_expr(value.num) / self.to_expr(value.den)
        atoms = [atom.meaning for atom in self.atoms]
        terms = ((int(c), zip(atoms, map(int, powers), strict=False)) for powers, c in value.terms())
        return sp.Add(*(sp.Mul(c, *(atom**power for atom, power in pairs)) for c, pairs in terms))

    def _gen(self, index: int) -> Ratio:
        return Ratio(self.ring.gen(index))

    def _atom(self, kind: str, expr: sp.Expr, *args: Ratio, root: int = 1) -> Ratio:
        for index, atom in enumerate(self.atoms):
            if atom.kind == kind and (atom.args == args if args else atom.expr == expr):
                return self._gen(index)
        if len(self.atoms) == self._size:
            if self._size >= _MAX_ATOMS:
                raise NoProofError("the formula has too many transcendental pieces")
            self._size *= 2
            raise _StartAgainError
        self.atoms.append(Atom(kind, expr, args, root))
        return self._gen(len(self.atoms) - 1)

    def _convert(self, node: sp.Expr) -> Ratio:
        if node not in self._known:
            self._known[node] = self._reduced(self._converted(node))
        return self._known[node]

    def _converted(self, node: sp.Expr) -> Ratio:
        if node.is_Rational:
            return self._one * Fraction(node.p, node.q)
        if node is sp.pi:
            return self._atom("constant", node)
        if node.is_Add:
            return reduce(add, map(self._convert, node.args))
        if node.is_Mul:
            return reduce(mul, map(self._convert, node.args))
        if node in self._splits:
            return reduce(mul, map(self._convert, self._splits[node]))
        if node is sp.E or isinstance(node, sp.exp):
            return self._exp(self._convert(sp.S.One if node is sp.E else node.exp), node)
        if node.is_Pow:
            return self._power(node)
        if isinstance(node, sp.Integral):
            return self._atom("integral", node)
        if type(node) in DEFINITIONS:
            return self._convert(DEFINITIONS[type(node)](node.args[0]))
        if isinstance(node, sp.log):
            return self._log(self._convert(node.args[0]))
        if isinstance(node, sp.sin | sp.cos | sp.tan | sp.atan):
            return self._circular(type(node), node.args[0])
        raise NoProofError(f"the prover does not know {node}")

    def _circular(self, function: type, angle: sp.Expr) -> Ratio:
        x, pi = self._convert(angle), self._convert(sp.pi)
        if function is sp.tan and self._by_sine:
            return self._circular(sp.sin, angle) / self._circular(sp.cos, angle)
        # Reuse an atom whose angle is ±x up to quarter turns: sin(y + k pi/2) is sin y, cos y, -sin y, -cos y.
        for atom in (a for a in self.atoms if function is not sp.atan and a.kind in ("sin", "cos", "tan")):
            for side in (1, -1):
                turns = ((x - atom.args[0] * side) * 2 / pi).constant
                if turns is None or turns.denominator != 1 or (atom.kind == "tan") != (function is sp.tan):
                    continue
                k = (int(turns) + (function is sp.cos)) % 4
                if function is sp.tan:
                    tangent = self._atom("tan", atom.expr, *atom.args) * side
                    return -(tangent**-1) if k % 2 else tangent
                kind, factor = (sp.cos, 1) if k % 2 else (sp.sin, side)
                value = self._atom(kind.__name__, kind(self.to_expr(atom.args[0])), *atom.args)
                return value * (factor if k < 2 else -factor)
        return self._atom(function.__name__, function(angle), x)

    def _power(self, node: sp.Pow) -> Ratio:
        base, exponent = self._convert(node.base), self._convert(node.exp)
        if node.exp.is_Integer:
            if abs(node.exp) <= _MAX_MULTIPLE:
                return base ** int(node.exp)
            return self._high_power(node, base, int(node.exp))
        if is_zero(node.base):  # The guards then require a positive exponent.
            return self._one * 0
        return self._exp(exponent * self._log(base), node, base, exponent)

    def _high_power(self, node: sp.Pow, base: Ratio, power: int) -> Ratio:
        """An integer power of a base of any sign, as a low power times an atom that its neighbours share."""
        for index, atom in enumerate(self.atoms):
            if atom.kind == "high" and atom.args[0] == base and abs(atom.expr.exp - power) <= _MAX_MULTIPLE:
                shift = power - int(atom.expr.exp)
                if shift >= 0 or power < 0:  # A negative power's base is not zero.
                    return self._gen(index) * base**shift
        return self._atom("high", node, base, self._one * power)

    def _log(self, value: Ratio) -> Ratio:
        known = self._one * 0
        for index, logarithm in self.logarithms.items():
            power = int(value.num.term_content().degrees()[index] - value.den.term_content().degrees()[index])
            value, known = value / self._gen(index) ** power, known + logarithm * power
        # Two positive numbers with the same factors are equal, so logarithms combine as the factors do.
        factors = _factor_powers(value)
        weights = _combination([vector for vector, _ in self._factor_logs], factors)
        if weights is not None:
            return sum((log * w for (_, log), w in zip(self._factor_logs, weights, strict=True)), known)
        log = self._atom("log", sp.log(self.to_expr(value)), value)
        self._factor_logs.append((factors, log))
        self._exponentials.append((log, value))
        return known + log

    def _exp(
        self, x: Ratio, node: sp.Expr, base: Ratio | None = None, exponent: Ratio | None = None
    ) -> Ratio:
        """Return exp(x), which is base^exponent if those are given."""
        exponents = [known for known, _ in self._exponentials] + [x]
        common = reduce(lambda a, b: a * (b / a.gcd(b)), (e.den for e in exponents))
        vectors = [{str(k): int(c) for k, c in (e.num * (common / e.den)).terms()} for e in exponents]
        weights = _combination(vectors[:-1], vectors[-1])
        if weights is not None:
            pairs = list(zip(self._exponentials, weights, strict=True))
            return reduce(mul, (self._rational_power(*pair, w) for pair, w in pairs if w), self._one)
        root = self._roots.get(node, 1)
        if (
            base is None
            or exponent is None
            or not node.base.free_symbols
            or self._main in node.exp.free_symbols
        ):
            atom = self._atom("exp", node, x / root, root=root)
        else:
            atom = self._atom("pow", node, base, exponent / root, root=root)
        self.logarithms[atom.variables[0]] = x / root
        self._exponentials.append((x / root, atom))
        return atom**root

    def _rational_power(self, logarithm: Ratio, value: Ratio, power: Fraction) -> Ratio:
        """Return value^power for a positive value."""
        small = abs(power) <= _MAX_MULTIPLE
        if small and power.denominator == 1:
            return value ** int(power)
        if small and (exact := self._root_of_atom(value, power)) is not None:
            return exact
        if small and power.denominator <= _MAX_ROOT:
            whole, part = divmod(power.numerator, power.denominator)
            power, extra = Fraction(1, power.denominator), value**whole
        else:
            near = (a.args[1].constant for a in self.atoms if a.kind == "pow" and a.args[0] == value)
            gaps = (power - p for p in near if p is not None)
            shift = next((int(g) for g in gaps if g.denominator == 1 and abs(g) <= _MAX_MULTIPLE), 0)
            power, part, extra = power - shift, 1, value**shift
        node = sp.Pow(self.to_expr(value), sp.Rational(power.numerator, power.denominator), evaluate=False)
        atom = self._atom("pow", node, value, self._one * power)
        self.logarithms[atom.variables[0]] = logarithm * power
        return extra * atom**part

    def _root_of_atom(self, value: Ratio, power: Fraction) -> Ratio | None:
        """Take a root of a power of one positive atom, by letting the ring's variable stand for a root."""
        if len(value.variables) != 1:
            return None
        (index,) = value.variables
        atom, degree = self.atoms[index], int(value.num.degrees()[index] - value.den.degrees()[index])
        exponential = any(self._gen(index) == known for _, known in self._exponentials) and atom.kind in (
            "exp",
            "pow",
        )
        positive = exponential or (atom.kind == "variable" and (atom.root > 1 or degree % 2 == 1))
        if not positive or value != self._gen(index) ** degree:
            return None
        if (degree * power).denominator == 1:
            return self._gen(index) ** int(degree * power)
        root = atom.root * (degree * power).denominator
        if root > _MAX_ROOT or root <= self._roots.get(atom.expr, 1):
            return None
        self._roots[atom.expr] = root
        raise _StartAgainError

    def _reduced(self, ratio: Ratio) -> Ratio:
        """Replace the d-th power of each d-th root by what is under the root."""
        for index, atom in reversed(list(enumerate(self.atoms))):
            power = atom.args[1].constant if atom.kind == "pow" else None
            if power is None or power.numerator != 1:
                continue
            if max(ratio.num.degrees()[index], ratio.den.degrees()[index]) >= power.denominator:
                top, bottom = (
                    self._lowered(p, index, power.denominator, atom.args[0]) for p in (ratio.num, ratio.den)
                )
                ratio = top / bottom
        return ratio

    def _lowered(self, poly: Poly, index: int, degree: int, value: Ratio) -> Ratio:
        parts = enumerate(coefficients(poly, index))
        x = self._gen(index)
        return sum((Ratio(c) * x ** (k % degree) * value ** (k // degree) for k, c in parts), self._one * 0)


@lru_cache(maxsize=2048)
def algebra_of(expr: sp.Expr, symbols: tuple[sp.Symbol, ...]) -> Algebra:
    """The normal form in which exponentials are 1 where the main variable is, unless that needs more atoms."""
    splits = splits_at_one(expr, symbols[-1], is_zero) if symbols else {}
    # In e^(pt) - 1 the exponent is better measured from t = 0, where it vanishes.
    preferred = {
        node: parts for node, parts in splits.items() if symbols[-1] not in sp.Mul.make_args(node.exp)
    }
    options = [preferred, *([{}] if preferred else []), *([splits] if splits != preferred else [])]
    return min((Algebra(expr, symbols, option) for option in options), key=_atoms_in_sums)


def _atoms_in_sums(algebra: Algebra) -> int:
    top = algebra.ratio.num
    return 0 if top.is_zero() else len(variables(top / top.term_content()))


@lru_cache(maxsize=4096)
def is_zero(expr: sp.Expr) -> bool:
    """Whether ``expr`` is shown to be zero wherever its guards hold."""
    if expr.is_Atom:
        return bool(expr == 0)
    try:
        return Algebra(expr, sorted(expr.free_symbols, key=str)).is_zero
    except NoProofError:
        return False


def _factor_powers(value: Ratio) -> dict[str, int]:
    if value.num.is_zero():
        raise NoProofError("the logarithm of zero")
    powers: dict[str, int] = {}
    for poly, side in ((value.num, 1), (value.den, -1)):
        content, factors = poly.factor()
        primes = fmpz(abs(content)).factor_smooth(12) if abs(content) > 1 else []
        for factor, power in (*primes, *factors):
            powers[str(factor)] = powers.get(str(factor), 0) + side * int(power)
    return powers


def _combination(basis: Sequence[dict[str, int]], target: dict[str, int]) -> list[Fraction] | None:
    """The weights that give ``target`` from independent sparse vectors, or None."""
    keys = sorted({key for vector in (*basis, target) for key in vector})
    if not keys:
        return [Fraction(0)] * len(basis)
    matrix, rank = fmpq_mat([[vector.get(key, 0) for vector in (*basis, target)] for key in keys]).rref()
    if rank != len(basis) or any(matrix[i, i] != 1 for i in range(rank)):
        return None
    return [Fraction(int(matrix[i, rank].p), int(matrix[i, rank].q)) for i in range(rank)]
