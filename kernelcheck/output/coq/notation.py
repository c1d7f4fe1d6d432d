"""Formulas in Coq's notation. A part is always printed alike, since tactics compare parts as they stand."""

import re
from collections.abc import Mapping, Sequence

import sympy as sp

from kernelcheck.prover.readable.positive_forms import Cited, Form, Plus, Times
from kernelcheck.prover.readable.quantities import SECANTS, NotByHandError, Quantities

_FUNCTIONS = {f: f.__name__ for f in (sp.exp, sp.sin, sp.cos, sp.tan, sp.cot, sp.atan)}
_FUNCTIONS |= {f: f.__name__ for f in (sp.sinh, sp.cosh, sp.tanh, sp.coth)} | {sp.log: "ln", sp.Pow: "Rpower"}
_GREEK = "alpha|beta|gamma|delta|epsilon|eta|theta|kappa|lamda|lambda|mu|nu|xi|rho|sigma|tau|phi|omega"
#: Names that mean nothing to Coq, and that no proof uses for anything else.
_HARMLESS = re.compile(rf"(?![HIORS])([A-Za-z]|{_GREEK})(_?[0-9]{{1,6}})?")
#: Coq writes whole powers in unary.
_MAX_POWER = 1000


def identifiers(symbols: Sequence[sp.Symbol]) -> dict[sp.Symbol, str]:
    return {s: s.name if _HARMLESS.fullmatch(s.name) else f"parameter{k}" for k, s in enumerate(symbols, 1)}


def wrapped(text: str) -> str:
    return text if re.fullmatch(r"\w+", text) else f"({text})"


class Notation:
    """Prints formulas in variables, in quantities, and in whatever else has one of the ``names``."""

    def __init__(self, quantities: Quantities, names: Mapping[sp.Expr, str]) -> None:
        self.quantities, self.names = quantities, dict(names)

    def text(self, expr: sp.Expr) -> str:
        if expr in self.names:
            return self.names[expr]
        if quantity := self.quantities.table.get(expr):
            if quantity.function:
                return self.call(quantity.function, quantity.args)
            return self.text(quantity.meaning if quantity.total is None else quantity.total)
        if expr.is_Add:
            first, *rest = sorted(expr.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())
            signed = (
                f" - {self._factor(-term, 1)}"
                if term.could_extract_minus_sign()
                else f" + {self._factor(term, 1)}"
                for term in rest
            )
            return self._factor(first, 1) + "".join(signed)
        if expr.is_Mul or expr.is_Rational or _whole_power(expr):
            return self._product(expr)
        if expr in (sp.pi, sp.E):
            return "PI" if expr is sp.pi else "exp 1"
        if expr.is_Pow and expr.exp == sp.S.Half and expr.base.is_Integer:
            return f"sqrt {expr.base}"
        if type(expr) in SECANTS:
            return f"1 / {self.call(SECANTS[type(expr)], expr.args)}"
        return self.call(type(expr), expr.args)

    def call(self, function: type, args: Sequence[sp.Expr]) -> str:
        if function is sp.Integral and len(args) == 2:
            return " ".join(
                ["RInt", self.integrand(*args), *(wrapped(self.text(end)) for end in args[1][1:])]
            )
        if function not in _FUNCTIONS:
            raise NotByHandError(f"the export has no rule for {function.__name__}")
        return " ".join([_FUNCTIONS[function], *(wrapped(self.text(arg)) for arg in args)])

    def integrand(self, body: sp.Expr, limits: sp.Tuple) -> str:
        inner = Notation(self.quantities, self.names | {limits[0]: "x'"})
        return f"(fun x' => {inner.text(body)})"

    def _factor(self, expr: sp.Expr, level: int) -> str:
        return _fenced(self.text(expr), level)

    def _product(self, expr: sp.Expr) -> str:
        number, rest = expr.as_coeff_Mul()
        powers = [_whole_power(factor) or (factor, 1) for factor in rest.as_ordered_factors() if factor != 1]
        text = _quotient(abs(number), [(self.text(base), power) for base, power in powers])
        return f"- {_fenced(text, 3)}" if number < 0 else text

    def form(self, form: Form) -> str:
        """With the sums and products as they stand, so that their signs can be read off."""
        if isinstance(form, Plus):
            return " + ".join(_fenced(self.form(term), 1) for term in form.terms)
        if isinstance(form, Times):
            return _quotient(form.number, [(self.form(factor), power) for factor, power in form.powers])
        return self.text(form.shown if isinstance(form, Cited) else form.value)


def _whole_power(expr: sp.Expr) -> tuple[sp.Expr, int] | None:
    base, power = expr.as_base_exp() if expr.is_Pow or isinstance(expr, sp.exp) else (expr, sp.S.Half)
    return (base, int(power)) if power.is_Integer else None


def _quotient(number: sp.Rational, powers: list[tuple[str, int]]) -> str:
    if any(abs(power) > _MAX_POWER for _, power in powers):
        raise NotByHandError("a whole power is too high for Coq")
    above, below = (
        [str(own)] * (own != 1)
        + [_fenced(base, 3) + f" ^ {k * side}" * (k * side > 1) for base, k in powers if k * side > 0]
        for own, side in ((number.p, 1), (number.q, -1))
    )
    top = " * ".join(above) or "1"
    return f"{top} / {_fenced(' * '.join(below), 2)}" if below else top


def _fenced(text: str, level: int) -> str:
    """In brackets if its outermost operation binds too weakly: a sum at level 1, a product at 2, a power at 3."""
    bare, depth = "", 0
    for character in text:
        depth += (character == "(") - (character == ")")
        bare += character * (depth == 0)
    weak = ("+-", "+-*/", "+-*/^")[level - 1]
    is_weak = any(sign in bare[level == 1 :] for sign in weak)
    return f"({text})" if is_weak else text
