"""Formulas as they were typed: in the author's order, and with nothing cancelled."""

import sympy as sp

from kernelcheck.checker.statements import Link
from kernelcheck.checker.trees import BINDERS, ONE, Tree, call, number
from kernelcheck.output.latex.formulas import (
    BARE_CALL,
    OWN,
    SIGNS,
    fenced,
    is_tall,
    name_tex,
    operator_tex,
    tex,
)
from kernelcheck.output.latex.layout import width
from kernelcheck.output.latex.values import value_tex

#: What is wider than this cannot stand in a fraction, a root or an exponent, where no line breaks.
_ROOM = 22.0
_MINUS = number(-1)


def comparison_tex(comparison: Link) -> str:
    return f"{typed_tex(comparison.left)} {SIGNS[comparison.relation]} {typed_tex(comparison.right)}"


def typed_tex(tree: Tree, script: bool = False) -> str:
    """The LaTeX of a tree, without dollar signs. In a ``script``, a quotient of two letters has a slash."""
    op, args = tree.op, tree.args
    if op == "number":
        value = sp.Rational(tree.value)
        return value_tex(value) if script or value.q % 5 == 0 else tex(value)
    if not args:
        return name_tex(tree.value or op)
    if op == "+":
        first, *terms = (_bracketed(x, script) if x.op == "+" else typed_tex(x, script) for x in args)
        return first + "".join(f" - {x[1:]}" if x[0] == "-" else f" + {x}" for x in terms)
    if op == "*":
        return _product(args, script)
    if op == "^":
        return _power(args[0], args[1], script)
    if op in BINDERS:
        return _binder(tree)
    if op == "entry":
        return f"{typed_tex(args[0])}_{{{_small(args[1])}}}"
    return _cases(args) if op == "cases" else _call(tree, script)


def _small(tree: Tree) -> str:
    return typed_tex(tree, script=True).replace(" + ", "+").replace(" - ", "-")


def _bracketed(tree: Tree, script: bool) -> str:
    return fenced(typed_tex(tree, script), _ROOM, script)


def _factors(factors: list[Tree], script: bool) -> str:
    source = ""
    for i, factor in enumerate(factors):
        text = typed_tex(factor, script)
        is_open = factor.op == "sum" and i + 1 < len(factors)
        if factor.op == "+" or text[0] == "-" or is_open or (script and "/" in text and factors[1:]):
            text = fenced(text, _ROOM, script)
        runs_on = text[0].isdigit() or (factors[i - 1].op in ("number", "*") and text.startswith(r"\frac"))
        runs_on = runs_on or bool(BARE_CALL.search(source))
        source += (r" \cdot " if runs_on else " ") * bool(source) + text
    return source


def _product(args: tuple[Tree, ...], script: bool) -> str:
    """Each run of divisors ends a fraction."""
    if args[0].op == "number" and args[0].value < 0 and args[1:]:
        rest = _product(args[1:] if args[0] is _MINUS else (number(-args[0].value), *args[1:]), script)
        return "-" + (fenced(rest, _ROOM, script) if rest[0] == "-" else rest)
    groups: list[tuple[list[Tree], list[Tree]]] = [([], [])]
    for factor in args:
        if factor.op == "^" and factor.args[1] is _MINUS:
            groups[-1][1].append(factor.args[0])
            continue
        if groups[-1][1]:
            groups.append(([], []))
        groups[-1][0].append(factor)
    first, *others = (_quotient(*group, script, alone=len(groups) == 1) for group in groups)
    return first + "".join(
        (r" \cdot " if x[0].isdigit() or x.startswith(r"\frac") else " ") + x for x in others
    )


def _quotient(above: list[Tree], below: list[Tree], script: bool, alone: bool) -> str:
    if not below:
        return _factors(above, script)
    above = above or [ONE]
    is_plain = not any(x.args or "/" in typed_tex(x, script) for x in above + below)
    if script and alone and len(below) == 1 and is_plain:
        return f"{_factors(above, script)}/{_factors(below, script)}"
    front: list[Tree] = []
    while above[1:] and is_tall(typed_tex(above[0])):
        front, above = [*front, above[0]], above[1:]
    top, bottom = (typed_tex(x[0], script) if len(x) == 1 else _factors(x, script) for x in (above, below))
    if max(width(top), width(bottom)) > _ROOM:
        return f"{_factors(front + above, script)} {fenced(bottom, _ROOM, script)}^{{-1}}"
    return f"{_factors(front, script)} \\frac{{{top}}}{{{bottom}}}".strip()


def _power(base: Tree, exponent: Tree, script: bool) -> str:
    inner, power = typed_tex(base, script), _small(exponent)
    if exponent.op == "number" and exponent.value * 2 == 1 and width(inner) < _ROOM:
        return f"\\sqrt{{{inner}}}"
    if width(power) > _ROOM:
        return r"\exp" + _bracketed(exponent * call("log", base), script)
    is_function = base.args and base.op not in ("+", "*", "^", "exp", "entry", "cases", *BINDERS, *OWN)
    if is_function and power[0] != "-":
        return _call(base, script, f"^{{{power}}}")
    is_bare = inner.isdigit() or inner == "e" or base.op in ("name", "pi", "entry", *OWN)
    return f"{inner if is_bare else fenced(inner, _ROOM, script)}^{{{power}}}"


def _call(tree: Tree, script: bool, power: str = "") -> str:
    (argument,) = tree.args
    if tree.op == "exp":
        small = _small(argument)
        if argument is ONE or (width(small) < 7 and "^" not in small and r"\frac" not in small):
            return "e" if argument is ONE else f"e^{{{small}}}"
    if tree.op in OWN:
        return name_tex(tree.op) + _bracketed(argument, script)
    is_bare = argument.op == "name" and width(typed_tex(argument)) < 8
    return (
        operator_tex(tree.op)
        + power
        + (f"{{{typed_tex(argument)}}}" if is_bare else _bracketed(argument, script))
    )


def _binder(tree: Tree) -> str:
    body, variable, low, high = tree.args
    text, letter = _factors([body], False), typed_tex(variable)
    if tree.op == "sum":
        return f"\\sum_{{{letter}={_small(low)}}}^{{{_small(high)}}}{text}"
    return f"\\int_{{{_small(low)}}}^{{{_small(high)}}}{text}\\,d{letter}"


def _cases(args: tuple[Tree, ...]) -> str:
    rows = []
    for formula, condition in zip(args[::2], args[1::2], strict=True):
        tests = ",\\ ".join(comparison_tex(Link(x.args[0], x.op, x.args[1])) for x in condition.args)
        rows.append(f"{typed_tex(formula)}, & " + (tests or r"\text{otherwise}"))
    return "{\\begin{cases}" + " \\\\ ".join(rows) + "\\end{cases}}"
