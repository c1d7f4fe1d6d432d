"""Formulas as the field prints them, in LaTeX that MathJax reads too.

A space in the source marks a place where a line may break. Whatever would be wider than ``room`` and
could not break, such as a long fraction or root, is written in a form that can.
"""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from itertools import zip_longest

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.kernel import t
from kernelcheck.output.latex.layout import width
from kernelcheck.output.latex.ordering import factor_rank, is_negative, terms_of
from kernelcheck.output.latex.text import GREEK, escape

NAMES = {command[1:]: command for command in GREEK.values() if command != "o"} | {
    "eps": r"\varepsilon", "lamda": r"\lambda", "Psi_next": r"\Psi_{+}", "_s": r"\lambda",
    "dpsi": r"\psi'", "d2psi": r"\psi''", "d3psi": r"\psi'''",
}  # fmt: skip
OWN = {"psi", "dpsi", "d2psi", "d3psi", "rho", "varrho"}
OPERATORS = {"log", "sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth"}
OPERATORS |= {"arcsin", "arccos", "arctan", "min", "max", "exp"}
SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne", "<": "<", ">": ">"}
#: After log a, a further factor would seem to belong to the argument.
BARE_CALL = re.compile(r"\\(log|(arc)?(sin|cos|tan|cot|sec|csc)h?)(\^\{[^{}]*\})?\{[^{}]*\}$")


def tex(expr: sp.Basic, room: float = 24.0, letters: Mapping[sp.Expr, str] | None = None) -> str:
    """The LaTeX of a formula or a relation, without dollar signs. ``letters`` stand for some of its parts."""
    return _LatexPrinter(room, letters or {}).print(expr)


def name_tex(name: str) -> str:
    if name in NAMES or name in GREEK:
        return NAMES.get(name) or GREEK[name]
    if match := re.fullmatch(r"([^\W\d_]+)(?:_?(\d{1,9})|_([^\W_]+))", name):
        index = match[2] or name_tex(match[3]).replace(r"\mathit", r"\mathrm")
        return f"{name_tex(match[1])}_{{{index}}}"
    name = name if len(name) <= 24 else f"{name[:12]}...{name[-9:]}"
    if re.fullmatch("[A-Za-z]+", name):
        return name if len(name) == 1 else f"\\mathit{{{name}}}"
    return f"\\text{{{escape(name)}}}"


def is_tall(source: str) -> bool:
    flat = re.sub(r"\^\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\}", "", source)
    return any(command in flat for command in (r"\frac", r"\int", r"\sum"))


def fenced(source: str, room: float, script: bool, left: str = "(", right: str = ")") -> str:
    """In brackets of a fitting size. Those that grow with their content allow no line break."""
    left += "{}" * (left[-1].isalpha() and source[0].isalpha())
    if not is_tall(source) or script:
        is_outer = "(" in source and width(source) > 12 and not script
        return f"\\bigl{left}{source}\\bigr{right}" if is_outer else f"{left}{source}{right}"
    if width(source) < room * 0.6:
        return f"\\left{left}{source}\\right{right}"
    size = r"\bigg" if r"\left" in source else r"\Big"
    return f"{size}l{left}{source}{size}r{right}"


def operator_tex(function: str) -> str:
    name = re.sub("^a(?=sin|cos|tan|cot|sec|csc)", "arc", function.lower())
    return f"\\{name}" if name in OPERATORS else f"\\operatorname{{{escape(name)}}}"


def _is_reciprocal(expr: sp.Basic) -> bool:
    """Whether a power reads better as a fraction. A root of a sum keeps its negative exponent."""
    if not (expr.is_Pow and expr.exp.is_Rational and expr.exp < 0):
        return False
    return bool(expr.exp.q <= 2 or not expr.base.is_Add)


def _juxtaposed(factors: Iterable[str]) -> str:
    """A product. It has a dot before a number, and before a bracket that could pass for a function's argument."""
    source = ""
    for text in factors:
        has_dot = text[0].isdigit() or (
            BARE_CALL.search(source) and re.match(r"(\\left|\\[bB]igg?l)?\(", text)
        )
        source += (r" \cdot" if has_dot else " ") * bool(source) + text
    return source


class _LatexPrinter:
    def __init__(self, room: float, letters: Mapping[sp.Expr, str], script: bool = False) -> None:
        self.room, self.letters, self.script = room, letters, script
        self._known: dict[sp.Basic, str] = dict(letters)

    def print(self, expr: sp.Basic) -> str:
        if expr not in self._known:
            self._known[expr] = self._printed(expr)
        return self._known[expr]

    def _printed(self, expr: sp.Basic) -> str:
        constants = {sp.pi: r"\pi", sp.E: "e", sp.oo: r"\infty", -sp.oo: r"-\infty"}
        if expr in constants:
            return constants[expr]
        if isinstance(expr, Relational):
            return f"{self.print(expr.lhs)} {SIGNS[expr.rel_op]} {self.print(expr.rhs)}"
        if isinstance(expr, sp.Indexed):
            return f"{name_tex(str(expr.base))}_{{{self._small(expr.indices[0])}}}"
        if expr.is_Symbol:
            return name_tex(expr.name)
        if expr.is_Integer:
            return self._integer(expr)
        if expr.is_Float:
            return format(float(expr), ".3g")
        if expr.is_Add:
            return self._sum(expr)
        if expr.is_Mul or expr.is_Rational or _is_reciprocal(expr):
            return self._product(expr)
        if expr.is_Pow or isinstance(expr, sp.exp):
            return self._power(*(expr.args if expr.is_Pow else (sp.E, expr.exp)))
        if isinstance(expr, sp.Integral | sp.Sum):
            return self._operator(expr)
        if isinstance(expr, sp.Function | sp.Min | sp.Max):
            return self._call(expr)
        if isinstance(expr, sp.Tuple):
            return self._fenced(", ".join(map(self.print, expr.args)))
        return f"\\text{{{escape(expr)}}}"

    def _small(self, expr: sp.Basic) -> str:
        source = _LatexPrinter(self.room, self.letters, script=True).print(expr)
        return source.replace(" + ", "+").replace(" - ", "-")

    def _integer(self, number: sp.Integer) -> str:
        digits = str(Decimal(abs(number.p)))
        zeros = len(digits) - len(digits.rstrip("0"))
        if zeros > 7 and len(digits) - zeros == 1 and digits[0] == "1":
            return "-" * bool(number < 0) + f"10^{{{zeros}}}"
        return "-" * bool(number < 0) + (" ".join(re.findall(r"\d{1,16}", digits)) if digits[32:] else digits)

    def _fenced(self, source: str, left: str = "(", right: str = ")") -> str:
        return fenced(source, self.room, self.script, left, right)

    def _sum(self, total: sp.Expr) -> str:
        terms = [self._fenced(self.print(x)) if x.is_Add else self.print(x) for x in terms_of(total)]
        return terms[0] + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in terms[1:])

    def _factors(self, factors: list[sp.Expr]) -> str:
        return _juxtaposed(self._fenced(self.print(x)) if x.is_Add else self.print(x) for x in factors)

    def _side(self, factors: list[sp.Expr]) -> str:
        """What stands above or below a fraction bar."""
        return self.print(factors[0]) if len(factors) == 1 else self._factors(factors) or "1"

    def _product(self, product: sp.Expr) -> str:
        number, above, below = _split(product)
        sign, number = "-" * bool(number < 0), abs(number)
        if number.p != 1 and number.q % 5 == 10**6 % number.q == 0 and number < 10**6 and not self.script:
            # A rounded constant, such as 5.4.
            self._known[number], above = format(Decimal(number.p) / number.q, "f"), [number, *above]
        else:
            above = [sp.Integer(number.p)] * (number.p != 1) + above
            below = [sp.Integer(number.q)] * (number.q != 1) + below
        if not below:
            return sign + (self._factors(above) or "1")
        # A tall factor stands beside the fraction.
        beside = [f for f in above if is_tall(self.print(f)) and not self.script]
        above = [f for f in above if f not in beside]
        top, bottom = self._side(above), self._side(below)
        if max(width(top), width(bottom)) > self.room:
            return sign + self._in_parts(sorted(above + beside, key=factor_rank), below)
        # After a function, a slash would leave open where its argument ends.
        if self.script and len(below) == 1 and below[0].is_Atom and all(f.is_Atom for f in above):
            return sign + f"{top}/{bottom}"
        front = [f for f in beside if f.is_Add and f.is_number and any(g.free_symbols for g in above)]
        behind = [f for f in beside if f not in front]
        return sign + f"{self._factors(front)} \\frac{{{top}}}{{{bottom}}} {self._factors(behind)}".strip()

    def _in_parts(self, above: list[sp.Expr], below: list[sp.Expr]) -> str:
        """A quotient that is too wide, as a product of narrower ones."""
        wide = [f for f in above + below if width(self._factors([f])) > self.room * 0.8]
        sides: list[list[list[sp.Expr]]] = [[], []]
        for groups, factors in zip(sides, (above, below), strict=True):
            for factor in (f for f in factors if f not in wide):
                if not groups or width(self._factors([*groups[-1], factor])) > self.room * 0.8:
                    groups.append([])
                groups[-1].append(factor)
        parts = [
            f"\\frac{{{self._side(top)}}}{{{self._side(bottom)}}}" if bottom else self._factors(top)
            for top, bottom in zip_longest(*sides, fillvalue=list[sp.Expr]())
        ]
        parts += [self._factors([f]) for f in above if f in wide]
        parts += [self._fenced(self.print(f)) + "^{-1}" for f in below if f in wide]
        return _juxtaposed(parts)

    def _power(self, base: sp.Expr, exponent: sp.Expr) -> str:
        inner, power = self.print(base), self._small(exponent)
        if base in self.letters:
            return f"{inner}^{{{power}}}"
        if exponent == sp.S.Half and width(inner) < self.room - 2:
            return f"\\sqrt{{{inner}}}"
        if base is sp.E and (width(power) > 7 or "^" in power or r"\frac" in power):
            return r"\exp" + self._fenced(self.print(exponent))
        if 0.8 * width(power) > max(self.room - 4, 10):
            logarithm = sp.log(base, evaluate=False)
            return r"\exp" + self._fenced(f"{self._fenced(self.print(exponent))} {self.print(logarithm)}")
        if isinstance(base, sp.Function) and not isinstance(base, sp.exp | sp.ceiling | sp.floor | sp.Abs):
            if base.func.__name__ in OWN:
                return f"{inner}^{{{power}}}"
            if not is_negative(exponent):
                return self._call(base, f"^{{{power}}}")
        is_bare = (base.is_Atom and not base.is_Number) or (base.is_Integer and 0 < base < 10**8)
        return f"{inner if is_bare or base.is_Indexed else self._fenced(inner)}^{{{power}}}"

    def _call(self, call: sp.Expr, power: str = "") -> str:
        name, inner = call.func.__name__, ", ".join(map(self._argument, call.args))
        fences = {"ceiling": (r"\lceil", r"\rceil"), "floor": (r"\lfloor", r"\rfloor"), "Abs": ("|", "|")}
        if name in fences:
            return self._fenced(inner, *fences[name])
        if name in OWN:
            return name_tex(name) + self._fenced(inner)
        command = operator_tex(name)
        # Papers write log 2 but coth(1): in a product, a bare number would run into the next factor.
        if len(call.args) == 1 and (call.args[0].is_Symbol or (call.args[0].is_Integer and name == "log")):
            is_bare = width(inner) < 8 and inner != "h"  # sin h would read as sinh.
            return f"{command}{power}{{{inner}}}" if is_bare else f"{command}{power}({inner})"
        return command + power + self._fenced(inner)

    def _argument(self, expr: sp.Expr) -> str:
        """A quotient of two letters is written with a slash: log(n/eps)."""
        is_simple = not expr.is_Atom and all(side.is_Atom for side in sp.fraction(expr))
        return self._small(expr) if is_simple else self.print(expr)

    def _operator(self, node: sp.Expr) -> str:
        *inner, (variable, low, high) = node.limits
        body = node.func(node.function, *inner) if inner else node.function
        text = self._fenced(self.print(body)) if body.is_Add or is_negative(body) else self.print(body)
        if isinstance(node, sp.Sum):
            return f"\\sum_{{{self.print(variable)}={self._small(low)}}}^{{{self._small(high)}}}{text}"
        return f"\\int_{{{self._small(low)}}}^{{{self._small(high)}}}{text}\\,d{self.print(variable)}"


def _split(product: sp.Expr) -> tuple[sp.Rational, list[sp.Expr], list[sp.Expr]]:
    """The rational coefficient and the factors above and below the bar, with square roots under one sign."""
    number, sides = sp.S.One, (list[sp.Expr](), list[sp.Expr]())
    waiting = list(sp.Mul.make_args(product))
    for factor in waiting:
        if factor.is_Mul:
            waiting += factor.args
        elif factor.is_Rational:
            number *= factor
        elif (
            factor.is_Pow
            and is_negative(factor.exp)
            and (factor.exp.is_Rational or (waiting[1:] and not factor.has(t)))
        ):
            sides[1].append(sp.Pow(factor.base, -factor.exp, evaluate=factor.exp == -1))
        else:
            sides[0].append(factor)
    number = _cancelled(number, *sides)
    _turn_signs(*sides)
    if len(sides[0]) + len(sides[1]) + (number.q > 1) > 2:
        number *= _content(sides[0]) / _content(sides[1])
    number = _under_one_root(number, *sides)
    return number, sorted(sides[0], key=factor_rank), sorted(sides[1], key=factor_rank)


def _cancelled(number: sp.Rational, above: list[sp.Expr], below: list[sp.Expr]) -> sp.Rational:
    """Strike out sums that differ only in a numerical factor, as in (1 - q)/(q - 1)."""
    for top in [f for f in above if f.is_Add and not f.has(t)]:
        for bottom in [f for f in below if f.is_Add and f.free_symbols == top.free_symbols]:
            mine, theirs = top.as_coefficients_dict(), bottom.as_coefficients_dict()
            ratios = {mine[term] / theirs[term] for term in mine} if mine.keys() == theirs.keys() else ()
            if len(ratios) == 1:
                above.remove(top)
                below.remove(bottom)
                number *= next(iter(ratios))
                break
    return number


def _turn_signs(above: list[sp.Expr], below: list[sp.Expr]) -> None:
    """Make (t + 2)/(2 - t) of (-t - 2)/(t - 2)."""
    tops = [i for i, f in enumerate(above) if f.is_Add and all(map(is_negative, f.args))]
    bottoms = [i for i, f in enumerate(below) if f.is_Add and any(map(is_negative, f.args))]
    for i, j in zip(tops, bottoms, strict=False):
        above[i], below[j] = -above[i], -below[j]


def _content(factors: list[sp.Expr]) -> sp.Rational:
    """Take the 2 out of 2q + 2, where it is one of several factors."""
    number = sp.S.One
    for i, factor in enumerate(factors):
        if factor.is_Add and not factor.has(t) and all(x.as_coeff_Mul()[0].is_Integer for x in factor.args):
            content, factors[i] = factor.primitive()
            number *= content
    return number


def _under_one_root(number: sp.Rational, above: list[sp.Expr], below: list[sp.Expr]) -> sp.Rational:
    """Make sqrt(m Psi/2) of sqrt(2) sqrt(m) sqrt(Psi)/2."""
    roots = [[f for f in side if f.is_Pow and f.exp == sp.S.Half] for side in (above, below)]
    if sum(map(len, roots)) < 2:
        return number
    above[:], below[:] = (
        [f for f in side if f not in own] for side, own in zip((above, below), roots, strict=True)
    )
    tops, bottoms = ([f for root in own for f in sp.Mul.make_args(root.base)] for own in roots)
    for common in set(tops) & set(bottoms) if tops[1:] else ():
        tops.remove(common)
        bottoms.remove(common)
    for whole in [base for base in tops if base.is_Integer and number.q % base == 0]:
        tops.remove(whole)
        bottoms.append(whole)
        number *= whole
    inverses = [sp.Pow(base, -1, evaluate=False) for base in bottoms]
    radicand = sp.Mul(*(tops + inverses if tops else bottoms), evaluate=False)
    (above if tops else below).append(sp.Pow(radicand, sp.S.Half, evaluate=False))
    return number
