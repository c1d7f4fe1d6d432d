"""Letters for the long formulas of a computer-assisted proof, and for the long roots and calls within them."""

from collections.abc import Collection, Mapping

import sympy as sp

from kernelcheck.checker.trees import Tree
from kernelcheck.kernels.kernel import PSI
from kernelcheck.output.latex.formulas import is_tall, tex
from kernelcheck.output.latex.layout import Row, displays, inline, width
from kernelcheck.output.latex.text import listed
from kernelcheck.prover.symbolic.conversion import shown

#: In ems: a wider formula gets a letter, and so does a wider root or call, and a wider sum in a product.
_SHORT_FORMULA, _SHORT_PART, _SHORT_SUM = 7.0, 6.0, 20.0
#: A formula with more operations is not factored, and one with more again is not printed.
_MAX_FACTORED, _MAX_PRINTED = 250, 800


class Abbreviations:
    """Formulas are called F_1, F_2 and so on, and their parts U_1, U_2.

    A root is written as it is in the ``whole`` formula. ``known`` has the text's own letters for arguments.
    """

    def __init__(self, whole: Tree, known: Mapping[sp.Expr, sp.Symbol]) -> None:
        taken = {text.partition("_")[0] for text in whole.names}
        self._stems = [next((x for x in own if x not in taken), own[-1]) for own in ("FGB", "UOI")]
        self._known = {sp.cancel(k * x): k * letter for x, letter in known.items() for k in (1, -1)}
        self._meanings: dict[sp.Symbol, sp.Expr] = {}
        self._letters: tuple[dict[sp.Expr, sp.Symbol], ...] = ({}, {})
        roots = sorted(filter(_is_root, shown(whole).atoms(sp.Pow)), key=sp.default_sort_key)
        self._bases = {sp.cancel(root.base): root.base for root in roots if root.base.is_rational_function()}

    def name(self, formula: Tree | sp.Expr, always: bool = False) -> sp.Expr:
        """What the text calls a formula: itself if it is short and has no fraction, and else a letter."""
        expr = self._factored(self.within(shown(formula))) if isinstance(formula, Tree) else formula
        is_short = width(tex(expr)) < _SHORT_FORMULA and not is_tall(tex(expr))
        if not always and -expr in self._letters[0]:
            return -self._letters[0][-expr]
        return expr if expr.is_Atom or (is_short and not always) else self._letter(0, expr)

    def within(self, expr: sp.Expr) -> sp.Expr:
        """The formula with a letter for each long part. One root, however it is written, has one letter."""
        if not expr.args or isinstance(expr, sp.Integral):
            return expr
        is_call = self._known and isinstance(expr, sp.Function)
        args = tuple((is_call and self._known.get(sp.cancel(x))) or self.within(x) for x in expr.args)
        expr = expr if args == expr.args else expr.func(*args)
        if _is_root(expr):
            return self._root(expr)
        is_part = isinstance(expr, sp.Function) or (expr.is_Pow and not expr.exp.is_Integer)
        is_long = is_part and expr.func not in PSI and width(tex(expr)) > _SHORT_PART
        return self._letter(1, expr) if is_long else expr

    def _factored(self, expr: sp.Expr) -> sp.Expr:
        """In its shortest form, with a letter for each long sum among several factors."""
        expr = _shortest(expr)
        bases = [factor.as_base_exp()[0] for factor in expr.args] if expr.is_Mul else []
        return expr.xreplace(
            {x: self._letter(1, x) for x in bases if x.is_Add and width(tex(x)) > _SHORT_SUM}
        )

    def _root(self, power: sp.Expr) -> sp.Expr:
        base, exponent = power.base, power.exp.p
        if base.is_rational_function():
            sign = -1 if sp.cancel(1 / base) in self._bases else 1
            base, exponent = self._bases.setdefault(sp.cancel(base**sign), base), sign * exponent
        root = sp.Pow(base, sp.Rational(1, power.exp.q), evaluate=False)
        return self._letter(1, root) ** exponent if width(tex(root)) > _SHORT_PART else power

    def _letter(self, kind: int, meaning: sp.Expr) -> sp.Symbol:
        letters = self._letters[kind]
        if meaning not in letters:
            letters[meaning] = sp.Symbol(f"{self._stems[kind]}_{len(letters) + 1}")
            self._meanings[letters[meaning]] = meaning
        return letters[meaning]

    def definitions(self, introduced: Collection[str]) -> list[str]:
        """The sentences that define the letters, for a reader who knows the variables ``introduced``."""
        parts_first = [*self._letters[1].values(), *self._letters[0].values()]
        printed = [x for x in parts_first if sp.count_ops(self._meanings[x]) <= _MAX_PRINTED]
        sentences = [f"The formula ${tex(x)}$ is too long to print." for x in parts_first if x not in printed]
        sources = [f"{tex(x)} = {tex(self._meanings[x])}" for x in printed]
        used = {x for letter in printed for x in self._meanings[letter].free_symbols}
        later = sorted(
            inline(tex(x)) for x in used - {*parts_first, *self._known.values()} if x.name not in introduced
        )
        lead = f"With {listed(later)} as below, put" if later else "Put"
        if sum(map(width, sources)) > 16:
            return [f"{lead}\n{displays([Row(source) for source in sources])}", *sentences]
        return [f"{lead} {listed([inline(source) for source in sources])}."] * bool(sources) + sentences


def _is_root(expr: sp.Expr) -> bool:
    return bool(expr.is_Pow and expr.exp.is_Rational and not expr.exp.is_Integer)


def _shortest(expr: sp.Expr) -> sp.Expr:
    """The formula, or its factors if they take less room. Its powers and calls stay as they are."""
    if sp.count_ops(expr) > _MAX_FACTORED or expr.has(sp.Integral, sp.zoo, sp.nan):
        return expr
    powers = (x for x in expr.atoms(sp.Pow) if not x.exp.is_Integer)
    parts = sorted({*powers, *expr.atoms(sp.Function)}, key=sp.default_sort_key)
    plain = {part: sp.Symbol(f"#{k}") for k, part in enumerate(parts)}
    factored = sp.factor(expr.xreplace(plain)).xreplace({symbol: part for part, symbol in plain.items()})
    return min(expr, factored, key=lambda form: len(tex(form)))
