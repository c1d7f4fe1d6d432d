"""Rows of factors: implicit multiplication, sums, and functions without brackets."""

import re
from itertools import pairwise

from kernelcheck.checker.statements import PSI
from kernelcheck.checker.trees import T, Tree
from kernelcheck.reading.meaning import calls, neighbours
from kernelcheck.reading.meaning.builder import Builder
from kernelcheck.reading.meaning.neighbours import Unit, is_constant, is_operator
from kernelcheck.reading.syntax.grammar import Node, atom_of, core, first, kind, start


def product(builder: Builder, row: list[Node], sign: int = 1) -> Tree:
    rest = row[::-1]
    previous = _unit(builder, rest)
    found, divided = [previous.value], None
    while rest:
        operator = rest.pop() if kind(rest[-1]) == "TIMES" else None
        if kind(rest[-1]) == "SIGN":
            sign *= -1 if rest.pop() == "-" else 1
        if operator is None:
            neighbours.check_pair(builder, previous, rest[-1])
        unit = _unit(builder, rest)
        if operator is None and divided is not None:
            neighbours.check_after_slash(builder, divided, previous, unit)
        divided = previous if operator == "/" else None
        found.append(builder.reciprocal(unit.last, unit.value) if operator == "/" else unit.value)
        previous = unit
    if len(row) > 1 or sign < 0:
        for before, node in pairwise([None, *row]):
            if before is None or kind(atom_of(before)) != "FUNCTION":
                neighbours.check_braces(builder, node)
    value = builder.product(row[-1], *found)
    return value if sign > 0 else builder.negated(value)


def _unit(builder: Builder, rest: list[Node]) -> Unit:
    """Take one factor off the reversed row: with its argument if a function, and with the rest if a sum."""
    node = rest.pop()
    atom = atom_of(node)
    if kind(atom) == "FUNCTION":
        with builder.nested(node):
            return _function(builder, node, rest)
    if kind(atom) == "SUM":
        return _sum(builder, node, rest)
    if rest and _is_index(builder, rest[-1]) and (kind(atom) == "NAME" or len(node.children) > 1):
        index = rest.pop()
        if len(node.children) > 1:
            raise builder.error(index, "put an exponent with an index in brackets, as in t^(p[i])")
        entry = builder.entry(atom, atom_of(index))
        return Unit(builder.raised(index, entry, index.children[1:]), node, index)
    if len(node.children) == 1:
        return Unit(builder.value(atom), node, node)
    neighbours.check_braces(builder, node)
    return Unit(builder.factor(node), node, node)


def _is_index(builder: Builder, node: Node) -> bool:
    """Whether a bracket is SymPy's p[i] or p[1], and not a factor as in p[t - 1]."""
    is_joined = kind(atom_of(node)) == "group" and not first(node).gap
    return is_joined and bool(re.fullmatch(r"\[(\d+|[ijk]( ?[+-] ?\d+)?)\]", builder.text(atom_of(node))))


def _sum(builder: Builder, node: Node, rest: list[Node]) -> Unit:
    term, rest[:] = rest[::-1], []
    if not term or kind(term[0]) != "factor":
        raise builder.error(node, "a term must follow the sign of a sum")
    later = next((factor for factor in term if kind(atom_of(factor)) == "SUM"), term[0])
    if later is not term[0]:
        head, tail = builder.source.text[start(node) : start(later)], builder.text(later, term[-1])
        raise builder.ambiguous(node, term[-1], f"({head}) {tail}", f"{head}({tail})")
    return Unit(calls.sigma(builder, node, lambda: product(builder, term)), node, term[-1])


def _function(builder: Builder, node: Node, rest: list[Node]) -> Unit:
    name = atom_of(node)
    following = rest[-1] if rest and kind(rest[-1]) == "factor" else None
    if following is not None and kind(atom_of(following)) == "group":
        neighbours.check_power_after_bracket(builder, node, following)
        group, *powers = rest.pop().children
        value = calls.scripted(builder, node, calls.arguments(builder, name, group))
        return Unit(builder.raised(following, value, powers), node, following)
    if name.is_helper or (name.value in PSI and (following is None or is_operator(following))):
        return Unit(calls.scripted(builder, node, [T]), node, node)
    if following is None or name.value not in calls.WITHOUT_BRACKETS:
        raise builder.error(node, f"{builder.text(node)} needs an argument in brackets")
    parts = _bare_argument(builder, node, rest)
    argument = builder.product(following, *(part.value for part in parts))
    return Unit(calls.scripted(builder, node, [argument]), node, parts[-1].last)


def _bare_argument(builder: Builder, node: Node, rest: list[Node]) -> list[Unit]:
    """The argument in log t, log 2t or sin pi t: constants, then at most one word."""
    neighbours.check_digits_after_name(builder, node, rest)
    parts = [_unit(builder, rest)]
    while rest and kind(atom_of(rest[-1])) == "NAME" and atom_of(node) != "radical":
        last, gap = parts[-1].last, first(rest[-1]).gap
        if not ((is_constant(last) and "\\" not in gap) or (not gap and kind(core(last)) == "NAME")):
            break
        parts.append(_unit(builder, rest))
    neighbours.check_bare_argument(builder, node, parts, rest)
    return parts
