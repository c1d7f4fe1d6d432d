"""Formulas as plain text, and long exact constants as decimals."""

import math

import sympy as sp
from sympy.printing.str import StrPrinter

from kernelcheck.checker.statements import Link, Span
from kernelcheck.checker.trees import Tree
from kernelcheck.kernels.typed_text import typed_span, typed_text
from kernelcheck.output.latex.ordering import factor_rank, terms_of
from kernelcheck.prover.symbolic.balls import value_at

_PRIMED = {"dpsi": "psi'", "d2psi": "psi''", "d3psi": "psi'''"}
_GREEK = {
    "psi": "ψ", "dpsi": "ψ′", "d2psi": "ψ″", "d3psi": "ψ‴", "rho": "ρ", "varrho": "ϱ", "delta": "δ", "Psi": "Ψ",
    "Psi_0": "Ψ₀", "Psi_next": "Ψ(next)", "theta": "θ", "tau": "τ", "eps": "ε", "kappa": "κ",
    "K_inner": "inner", "K_outer": "outer", "K_total": "total", "<=": "≤", ">=": "≥",
}  # fmt: skip


class _Printer(StrPrinter):
    """SymPy's text, with the terms of a sum in the order that the field uses, and other names for some things."""

    def __init__(self, names: dict[str, str]) -> None:
        super().__init__({"order": "none", "full_prec": False})
        self._names = names | {"==": "="}

    def _named(self, word: str) -> str:
        return self._names.get(word, word)

    def _as_ordered_terms(self, expr: sp.Add, order: object = None) -> list[sp.Expr]:
        return terms_of(expr)

    def _print_Mul(self, expr: sp.Mul) -> str:
        factors = sorted(expr.args, key=lambda factor: (not factor.is_Rational, factor_rank(factor)))
        return str(super()._print_Mul(sp.Mul(*factors, evaluate=False)))

    def _print_Pow(self, expr: sp.Pow, rational: bool = False) -> str:
        if expr.exp.is_Integer and expr.exp < -1:
            return f"1/{self._print(sp.Pow(expr.base, -expr.exp, evaluate=False))}"
        return str(super()._print_Pow(expr, rational))

    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return self._named(symbol.name)

    def _print_Function(self, call: sp.Function) -> str:
        return f"{self._named(type(call).__name__)}({self.stringify(call.args, ', ')})"

    def _print_Relational(self, relation: sp.Basic) -> str:
        return f"{self._print(relation.lhs)} {self._named(relation.rel_op)} {self._print(relation.rhs)}"


def formula(expr: object, greek: bool = False) -> str:
    """A formula as a user would type it, or with the Greek letters of the field."""
    match expr:
        case Tree():
            return typed_text(expr)
        case Span():
            return typed_span(expr)
        case Link(left, relation, right):
            return f"{formula(left)} {relation.replace('==', '=')} {formula(right)}"
    text = _Printer(_GREEK if greek else _PRIMED).doprint(expr) if isinstance(expr, sp.Basic) else str(expr)
    return text.replace("**", "^")


def _is_long(constant: sp.Expr) -> bool:
    if constant.is_Rational:
        return constant.q > 999 and not math.log10(constant.q).is_integer()
    return bool(sp.count_ops(constant) > 5 or (constant.atoms(sp.Function) and sp.count_ops(constant) > 2))


def with_decimals(expr: sp.Expr) -> sp.Expr:
    """The formula with six digits in place of each constant whose size a reader cannot see.

    >>> t = sp.Symbol("t")
    >>> formula(with_decimals((1 + 2 * sp.coth(1)) * t**2 + sp.sqrt(2) * t))
    '3.62607*t^2 + t*sqrt(2)'
    """
    if expr.is_number:
        value = float(value_at(expr)) if expr.is_finite is not False and _is_long(expr) else 0.0
        return sp.Float(f"{value:.6g}", 6) if 0 < abs(value) < math.inf else expr
    if not (expr.is_Add or expr.is_Mul or expr.is_Pow or expr.is_Function):
        return expr
    parts = expr.args
    if expr.is_Add or expr.is_Mul:
        constant = expr.func(*(part for part in parts if part.is_number))
        parts = (constant, *(part for part in parts if not part.is_number))
    rounded = tuple(map(with_decimals, parts))
    return expr if rounded == parts else expr.func(*rounded)
