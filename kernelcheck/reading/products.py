"""Rows of factors: implicit multiplication, functions without brackets, and what is ambiguous in them."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING

import sympy as sp

from kernelcheck.kernel import t
from kernelcheck.reading import calls
from kernelcheck.reading.grammar import Node, core, end, first, items, kind, start
from kernelcheck.reading.vocabulary import KERNEL_FUNCTIONS

if TYPE_CHECKING:
    from kernelcheck.reading.terms import Builder

_OPERATORS = ("FUNCTION", "call", "SUM", "integral")


@dataclass(frozen=True)
class _Unit:
    """One factor of a product, and the first and last ``factor`` nodes that it was read from."""

    factors: list[sp.Expr]
    first: Node
    last: Node


def product(builder: "Builder", row: list[Node], sign: int = 1) -> sp.Expr:
    found = factors(builder, row, sign)
    return found[0] if len(found) == 1 else builder.apply(row[-1], sp.Mul, *found)


def factors(builder: "Builder", row: list[Node], sign: int = 1) -> list[sp.Expr]:
    """The factors of a row, kept apart so that SymPy does not multiply out 2*(p - 1) in 1/(2*(p - 1))."""
    rest = row[::-1]
    previous = _unit(builder, rest)
    found, divided = list(previous.factors), None
    while rest:
        operator = rest.pop() if kind(rest[-1]) == "TIMES" else None
        if kind(rest[-1]) == "SIGN":
            sign *= -1 if rest.pop() == "-" else 1
        if operator is None:
            _check_neighbours(builder, previous, rest[-1])
        unit = _unit(builder, rest)
        if operator is None and divided is not None:
            _check_after_slash(builder, divided, previous, unit)
        divided = previous if operator == "/" else None
        found += builder.inverted(unit.last, unit.factors) if operator == "/" else unit.factors
        previous = unit
    if len(row) > 1 or sign < 0:
        for before, node in pairwise([None, *row]):
            if before is None or kind(_atom(before)) != "FUNCTION":
                _check_braces(builder, node)
    return found if sign > 0 else [sp.S.NegativeOne, *found]


def _atom(node: Node) -> Node:
    return node.children[0] if kind(node) == "factor" else node


def _is_constant(node: Node) -> bool:
    return kind(core(node)) == "NUMBER" or core(node) == "pi"


def _unit(builder: "Builder", rest: list[Node]) -> _Unit:
    """Take one factor off the row: with its argument if it is a function, and with the rest if a sum."""
    node = rest.pop()
    atom = _atom(node)
    if kind(atom) == "FUNCTION":
        with builder.nested(node):
            return _function(builder, node, rest)
    if kind(atom) == "SUM":
        summand, rest[:] = rest[::-1], []
        if not summand or kind(summand[0]) != "factor":
            raise builder.error(node, "a term must follow the sign of a sum")
        later = [n for n in summand if kind(_atom(n)) == "SUM"]
        if later and later[0] is not summand[0]:
            head, tail = (
                builder.source.text[start(node) : start(later[0])],
                builder.text(later[0], summand[-1]),
            )
            raise builder.ambiguous(node, summand[-1], f"({head}) {tail}", f"{head}({tail})")
        value = calls.sigma(builder, node, lambda: product(builder, summand))
        return _Unit([value], node, summand[-1])
    if kind(core(node)) == "NAME" and rest and _is_index(builder, rest[-1]):
        index = rest.pop()
        entry = builder.entry(atom, _atom(index))
        return _Unit([builder.raised(index, entry, index.children[1:])], node, index)
    if rest and _is_index(builder, rest[-1]) and kind(node.children[-1]) == "script":
        raise builder.error(rest[-1], "put an exponent with an index in brackets, as in t^(p[i])")
    if len(node.children) == 1:
        return _Unit(builder.factors(atom), node, node)
    _check_braces(builder, node)
    return _Unit([builder.factor(node)], node, node)


def _is_index(builder: "Builder", node: Node) -> bool:
    """Whether a bracket is SymPy's p[i] or p[1], and not a factor as in p[t - 1]."""
    if kind(_atom(node)) != "group" or first(node) != "[" or first(node).gap:
        return False
    match = re.fullmatch(r"\[(?:\d+|([a-z])(?: ?[+-] ?\d+)?)\]", builder.text(_atom(node)))
    return match is not None and (not match[1] or match[1] in "ijk")


def _function(builder: "Builder", node: Node, rest: list[Node]) -> _Unit:
    name = _atom(node)
    following = rest[-1] if rest and kind(rest[-1]) == "factor" else None
    if following is not None and kind(_atom(following)) == "group":
        group, *powers = rest.pop().children
        if powers and not _power_is_outside(builder, group):
            head, body, power = (
                builder.text(node),
                builder.text(items(group)[0]),
                builder.text(*[powers[0], powers[-1]]),
            )
            raise builder.ambiguous(node, following, f"({head}({body})){power}", f"{head}(({body}){power})")
        value = calls.scripted(builder, node, lambda: calls.arguments(builder, name, group))
        return _Unit([builder.raised(following, value, powers)], node, following)
    if name.value in KERNEL_FUNCTIONS[:4] and (following is None or kind(_atom(following)) in _OPERATORS):
        return _Unit([calls.scripted(builder, node, lambda: [t])], node, node)
    if following is None or name.value in KERNEL_FUNCTIONS:
        raise builder.error(node, f"{builder.text(node)} needs an argument in brackets")
    parts = _bare_argument(builder, node, rest)
    argument = builder.apply(following, sp.Mul, *(factor for part in parts for factor in part.factors))
    return _Unit([calls.scripted(builder, node, lambda: [argument])], node, parts[-1].last)


def _power_is_outside(builder: "Builder", group: Node) -> bool:
    """Whether f (x)^2 is the square of f(x). SymPy writes that as f{(x)}^2 in LaTeX."""
    if first(group) == "{":
        return kind(core(items(group)[0])) == "group"
    return (
        builder.source.is_latex or not first(group).gap or kind(core(items(group)[0])) in ("NAME", "NUMBER")
    )


def _bare_argument(builder: "Builder", node: Node, rest: list[Node]) -> list[_Unit]:
    """The argument in log t, log 2t or sin pi t: constants, then at most one word."""
    head, is_radical = builder.text(node), _atom(node) == "radical"
    parts = [_unit(builder, rest)]
    opening = parts[0].first
    if kind(_atom(opening)) == "NUMBER" and not first(opening).gap and rest and kind(rest[-1]) == "factor":
        if head.isalpha() and kind(_atom(rest[-1])) not in _OPERATORS:  # coth2(t), from a PDF
            digits, tail = builder.text(opening), builder.text(rest[-1])
            raise builder.ambiguous(node, rest[-1], f"{head}^{digits} {tail}", f"{head}({digits}*{tail})")
    while rest and kind(_atom(rest[-1])) == "NAME" and not is_radical:
        gap = first(rest[-1]).gap
        after_constant = _is_constant(parts[-1].last) and "\\" not in gap
        if not (after_constant or (not gap and kind(core(parts[-1].last)) == "NAME")):
            break
        parts.append(_unit(builder, rest))
    last = parts[-1].last
    argument = builder.text(opening, last)
    if len(last.children) > 1 and kind(_atom(parts[-1].first)) not in _OPERATORS and not is_radical:
        mark = last.children[-1]
        if first(mark).type == "POWER" and not builder.source.is_latex and builder.text(mark)[0] in "^*.":
            inner = builder.source.text[start(opening) : start(mark)]
            if _atom(last) not in ("e", "E"):
                readings = f"{head}({argument})", f"({head}({inner})){builder.text(mark)}"
                raise builder.ambiguous(node, last, *readings)
    if not rest or rest[-1] == "*":
        return parts
    if rest[-1] == "/":
        tail = builder.text(rest[-1], next(n for n in rest[::-1] if kind(n) == "factor"))
        if not is_radical and kind(_atom(rest[-2])) not in _OPERATORS:
            raise builder.ambiguous(node, rest[-2], f"{head}({argument}){tail}", f"{head}({argument}{tail})")
    elif kind(_atom(rest[-1])) not in _OPERATORS and not (is_radical and first(rest[-1]).gap):
        tail = builder.text(rest[-1])
        raise builder.ambiguous(node, rest[-1], f"{head}({argument})*{tail}", f"{head}({argument}*{tail})")
    return parts


def _check_neighbours(builder: "Builder", left: _Unit, node: Node) -> None:
    """Refuse two factors side by side that may be something other than a product."""
    source, atom, gap = builder.source, _atom(node), first(node).gap
    before, after = builder.text(left.first, left.last), builder.text(node)
    product_reading = f"{before}*{after}"
    if "\n" in gap and not source.is_latex:
        raise builder.ambiguous(left.first, node, product_reading, f"{before}/{after}")
    if kind(atom) == "NUMBER" and (len(node.children) == 1 or kind(core(left.last)) == "NUMBER"):
        joined = kind(core(left.last)) == "NUMBER"
        if joined or not (source.is_latex and kind(_atom(left.last)) == "fraction"):
            raise builder.ambiguous(left.first, node, product_reading, before + "^" * (not joined) + after)
    if kind(atom) == "fraction" and kind(core(left.last)) == "NUMBER":
        parts = [core(items(c)[0]) if kind(c) == "group" else c for c in atom.children[1:]]
        if all(kind(part) == "NUMBER" for part in parts):
            raise builder.ambiguous(left.first, node, product_reading, f"({before} + {after})")
    if gap and re.fullmatch(r"\(\d+(\.\d+)?\)[\s.,;$]*", source.text[start(node) :]):
        raise builder.error(node, f"{after} may be an equation's number: leave it out, or write *{after}")
    script = left.last.children[-1]
    if kind(script) != "script" or first(script).type != "POWER" or kind(script.children[-1]) == "group":
        return
    is_signed = len(script.children) == 3
    if kind(atom) in _OPERATORS or ((source.is_latex or source.is_mathematica) and not is_signed):
        return
    if kind(atom) == "group":
        # t^2(t - 1) is a product; e^p(t - 1) may not be.
        doubtful = not gap and (
            is_signed or _atom(left.last) in ("e", "E") or kind(script.children[-1]) == "NAME"
        )
    else:
        doubtful = not gap or (is_signed and not source.is_mathematica)
    if doubtful:
        base, power = source.text[start(left.first) : start(script)], builder.text(script.children[1], script)
        raise builder.ambiguous(left.first, node, f"{base}^({power}*{after})", product_reading)


def _check_after_slash(builder: "Builder", top: _Unit, bottom: _Unit, unit: _Unit) -> None:
    """1/2t is ambiguous. A coefficient set apart, as in 1/2 (t^2 - 1) or 4/(pi p) tan t, is not."""
    if first(unit.first).gap:
        if builder.source.is_mathematica:
            return
        is_coefficient = kind(_atom(bottom.first)) == "group" or _is_constant(top.last)
        if (
            is_coefficient
            and not any(f.has(t) for f in bottom.factors)
            and kind(_atom(unit.first)) in ("group", *_OPERATORS)
        ):
            return
    a, b, c = (builder.text(u.first, u.last) for u in (top, bottom, unit))
    raise builder.ambiguous(top.first, unit.last, f"({a}/{b})*{c}", f"{a}/({b}*{c})")


def _check_braces(builder: "Builder", node: Node) -> None:
    """TeX does not print braces, so 2{t + 1} reads as 2t + 1 on the page."""
    group = _atom(node)
    if kind(group) != "group" or first(group) != "{" or not builder.source.is_latex:
        return
    inner = items(group)[0]
    if kind(inner) == "sum" and sum(kind(child) == "product" for child in inner.children) > 1:
        body = builder.text(inner)
        raise builder.source.ambiguous(start(group), end(group), f"({body})", f"{body} without the braces")
