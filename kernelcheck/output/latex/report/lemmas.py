"""The steps of a derivation, gathered into the lemmas of a paper."""

from collections.abc import Iterable
from dataclasses import dataclass

import sympy as sp

from kernelcheck.kernels.kernel import PSI
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import Row
from kernelcheck.theory.growth.derivation import Deduction
from kernelcheck.theory.growth.right_side import RightSide
from kernelcheck.theory.growth.setting import kappa

#: How the keys of each lemma begin. A step with another key joins the lemma before it.
_TOPICS = {
    "term": ("term-",),
    "growth": ("curvature", "slope-", "psi-"),
    "inverse": ("varrho-",),
    "barrier": ("barrier-", "rho-", "curvature-at-"),
    "update": ("psi0-",),
    "proximity": ("proximity",),
    "step": ("step",),
    "theorem": ("decrease", "inner", "outer", "total"),  # The templates state these, in gamma and eta.
}


@dataclass(frozen=True)
class LemmaLine:
    """A numbered formula. ``earlier`` has, by key, the lines to which its proof can refer."""

    step: Deduction
    label: str
    earlier: dict[str, "LemmaLine"]


class Lemmas:
    """Numbered lines by topic. A step that has a number already keeps it, and is not stated again."""

    def __init__(self, steps: Iterable[Deduction]) -> None:
        self._lines: list[LemmaLine] = []
        self.topics: dict[str, list[LemmaLine]] = {topic: [] for topic in _TOPICS}
        topic = "growth"
        for line in self._numbered(steps, {}):
            key = line.step.key
            matches = [
                (len(s), name) for name, starts in _TOPICS.items() for s in starts if key.startswith(s)
            ]
            topic = max(matches)[1] if matches else topic
            self.topics[topic].append(line)
        #: The lines of the main derivation, by key.
        self.main = {line.step.key: line for line in self._lines}

    def add(self, topic: str, steps: Iterable[Deduction]) -> None:
        """A derivation on the side, which may build on the main one."""
        self.topics[topic] = self._numbered(steps, dict(self.main))

    def _numbered(self, steps: Iterable[Deduction], earlier: dict[str, LemmaLine]) -> list[LemmaLine]:
        start = len(self._lines)
        for step in steps:
            namesakes = [line for line in self._lines if line.step.key == step.key]
            line = next((line for line in namesakes if _says_the_same(line.step, step)), None)
            if line is None:
                line = LemmaLine(
                    step, f"{step.key}-{len(namesakes) + 1}" if namesakes else step.key, dict(earlier)
                )
                self._lines.append(line)
            earlier[step.key] = line
        return self._lines[start:]


def _says_the_same(first: Deduction, second: Deduction) -> bool:
    """Whether the first has the second's formula, on a range of the parameters that is at least as wide."""
    is_whole = first.scope.is_whole and first.scope.kernel == second.scope.kernel
    return first.relation == second.relation and (is_whole or first.scope.relations == second.scope.relations)


@dataclass(frozen=True)
class Shorthand:
    """The letters for long constants, and kappa = 0 for a class without a handicap."""

    replacements: dict[sp.Expr, sp.Expr]
    definitions: tuple[Row, ...]

    @classmethod
    def of(cls, rising: RightSide | None, handicap: bool) -> "Shorthand":
        replacements: dict[sp.Expr, sp.Expr] = {}
        definitions = []
        if rising is not None and (m := rising.m) is not None and m.is_Add and sp.count_ops(m) > 4:
            letter = rising.scope.symbol("m")
            replacements |= {m * k: letter * k for k in (1, 2, sp.S.Half)}
            definitions.append(f"{tex(letter)} = {tex(m)}")
        if (
            rising is not None
            and (curvature := rising.scope.curvature).is_Add
            and sp.count_ops(curvature) > 6
        ):
            replacements |= {curvature * k: PSI[2](1) * k for k in (1, sp.S.Half)}
            definitions.append(rf"\psi''(1) = {tex(curvature)}")
        return cls(replacements | ({} if handicap else {kappa: sp.S.Zero}), tuple(map(Row, definitions)))

    def __call__(self, expr: sp.Expr) -> sp.Expr:
        if expr in self.replacements:
            return self.replacements[expr]
        args = tuple(self(arg) for arg in expr.args)
        if args != expr.args:
            # Spread no number over a sum.
            is_kept = 0 not in args and (expr.is_Mul or isinstance(expr, sp.ceiling))
            expr = expr.func(*args, evaluate=False) if is_kept else expr.func(*args)
        return _tidied(expr)


def _tidied(expr: sp.Expr) -> sp.Expr:
    """One power for each base, and no fraction within a denominator. The derivation's bases are positive."""
    if expr.is_Mul:
        if (parts := expr.as_coeff_Mul())[0] < -1 and parts[1].is_Add:
            return sp.Mul(-parts[0], -parts[1], evaluate=False)
        if expr.as_numer_denom()[1].is_Add and not (plain := sp.factor_terms(expr)).has(
            sp.Add
        ):  # z (2k + 2)/(k + 1)
            return plain
        powers: dict[sp.Expr, list[sp.Expr]] = {}
        for factor in expr.args:
            powers.setdefault(factor.base if factor.is_Pow else factor, []).append(factor)
        if any(len(own) > 1 and base.is_Add for base, own in powers.items()):
            return sp.Mul(*(_one_power(base, own) for base, own in powers.items()), evaluate=False)
    elif expr.is_Pow and expr.base.is_Pow and not expr.base.exp.is_Integer:
        return expr.base.base ** _shortest(expr.base.exp * expr.exp)
    elif (
        expr.is_Pow and expr.exp == -1 and expr.base.is_rational_function() and not expr.base.is_polynomial()
    ):
        return sp.factor(expr)
    elif expr.is_Pow and not expr.exp.is_Atom:
        return sp.Pow(expr.base, _shortest(expr.exp), evaluate=False)
    return expr


def _one_power(base: sp.Expr, factors: list[sp.Expr]) -> sp.Expr:
    return (
        base ** _shortest(sp.Add(*(x.exp if x.is_Pow else 1 for x in factors))) if factors[1:] else factors[0]
    )


def _shortest(exponent: sp.Expr) -> sp.Expr:
    """An exponent over one denominator, unless that is longer."""
    number, rest = sp.factor(exponent).as_coeff_Mul()
    together = rest if number == 1 else sp.Mul(number, rest, evaluate=False)
    return min(together, exponent, key=sp.count_ops) if number != -1 else exponent
