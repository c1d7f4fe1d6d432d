"""When two things side by side are not plainly a product. Each check raises with both readings."""

import re
from dataclasses import dataclass

from kernelcheck.checker.trees import Tree
from kernelcheck.reading.meaning.builder import Builder
from kernelcheck.reading.syntax.grammar import Node, atom_of, core, end, first, items, kind, start


@dataclass(frozen=True)
class Unit:
    """One factor of a product, and the first and last ``factor`` nodes that it was read from."""

    value: Tree
    first: Node
    last: Node


def is_operator(node: Node) -> bool:
    """Whether a factor starts with a function, an integral or a sum, and so plainly ends the one before."""
    return kind(atom_of(node)) in ("FUNCTION", "call", "SUM", "integral")


def is_constant(node: Node) -> bool:
    return kind(core(node)) == "NUMBER" or core(node) == "pi"


def check_pair(builder: Builder, left: Unit, node: Node) -> None:
    """Text from a PDF loses raised positions and fraction bars, and gains equation numbers."""
    source, atom, gap = builder.source, atom_of(node), first(node).gap
    before, after = builder.text(left.first, left.last), builder.text(node)
    product, after_number = f"{before}*{after}", kind(core(left.last)) == "NUMBER"
    if not source.is_latex and re.search("[\n~]", gap):
        raise builder.ambiguous(left.first, node, product, f"{before}/{after}")
    if kind(atom) == "NUMBER" and (after_number or len(node.children) == 1):
        raise builder.ambiguous(left.first, node, product, before + "^" * (not after_number) + after)
    if kind(atom) == "fraction" and after_number:
        parts = [core(items(c)[0]) if kind(c) == "group" else c for c in atom.children[1:]]
        if all(kind(part) == "NUMBER" for part in parts):
            raise builder.ambiguous(left.first, node, product, f"({before} + {after})")
    if gap and re.fullmatch(r"\(\d+(\.\d+)?\)[\s.,;$]*", source.text[start(node) :]):
        raise builder.error(node, f"{after} may be an equation's number: leave it out, or write *{after}")
    script = left.last.children[-1]
    if kind(script) == "script" and first(script).type == "POWER" and _may_continue(builder, left, node):
        base, power = source.text[start(left.first) : start(script)], builder.text(script.children[1], script)
        raise builder.ambiguous(left.first, node, f"{base}^({power}*{after})", product)


def _may_continue(builder: Builder, left: Unit, node: Node) -> bool:
    """Whether ``node`` may belong to the exponent before it: e^2t and t^-p q, but not t^2(t - 1)."""
    *marks, exponent = left.last.children[-1].children
    is_signed, is_spaced = len(marks) == 2, bool(first(node).gap)
    if kind(exponent) == "group" or (builder.source.is_latex and not is_signed):
        return False
    if is_operator(node) or kind(atom_of(node)) == "group":
        return not is_spaced and (is_signed or atom_of(left.last) in ("e", "E") or kind(exponent) == "NAME")
    return not is_spaced or (is_signed and not builder.source.is_mathematica)


def check_after_slash(builder: Builder, top: Unit, bottom: Unit, unit: Unit) -> None:
    """1/2t is ambiguous. A coefficient set apart, as in 1/2 (t^2 - 1) or 4/(pi p) tan t, is not."""
    source, gap = builder.source, first(unit.first).gap
    if gap and source.is_mathematica:
        return
    is_coefficient = kind(atom_of(bottom.first)) == "group" or is_constant(top.last)
    # TeX prints no plain space before a bracket.
    is_bracket_apart = kind(atom_of(unit.first)) == "group" and ("\\" in gap or not source.is_latex)
    is_apart = gap and (is_operator(unit.first) or is_bracket_apart)
    if not (is_apart and is_coefficient) or "t" in bottom.value.names:
        a, b, c = (builder.text(u.first, u.last) for u in (top, bottom, unit))
        raise builder.ambiguous(top.first, unit.last, f"({a}/{b})*{c}", f"{a}/({b}*{c})")


def check_braces(builder: Builder, node: Node) -> None:
    """TeX does not print braces, so 2{t + 1} reads as 2t + 1 on the page."""
    group = atom_of(node)
    if kind(group) != "group" or first(group) != "{" or not builder.source.is_latex:
        return
    inner = items(group)[0]
    if kind(inner) == "sum" and sum(kind(child) == "product" for child in inner.children) > 1:
        body = builder.text(inner)
        raise builder.source.ambiguous(start(group), end(group), f"({body})", f"{body} without the braces")


def check_power_after_bracket(builder: Builder, function: Node, argument: Node) -> None:
    """log(t + 1)^2 is a square, but log (t + 1)^2 may not be. SymPy's LaTeX for the square is f{(x)}^2."""
    group, *powers = argument.children
    inner = items(group)[0]
    if first(group) == "{":
        is_clear = kind(core(inner)) == "group"
    else:
        is_clear = builder.source.is_latex or not first(group).gap or kind(core(inner)) in ("NAME", "NUMBER")
    if powers and not is_clear:
        head, body, power = builder.text(function), builder.text(inner), builder.text(powers[0], powers[-1])
        raise builder.ambiguous(function, argument, f"({head}({body})){power}", f"{head}(({body}){power})")


def check_bare_argument(builder: Builder, function: Node, parts: list[Unit], rest: list[Node]) -> None:
    """Check where an argument without brackets ends. ``rest`` is what follows it, in reverse."""
    head, opening, last = builder.text(function), parts[0].first, parts[-1].last
    argument, is_radical = builder.text(opening, last), atom_of(function) == "radical"
    mark = last.children[-1]
    if kind(mark) == "script" and first(mark).type == "POWER" and builder.text(mark)[0] in "^*.":
        is_clear = is_radical or is_operator(parts[-1].first) or atom_of(last) in ("e", "E")
        if not (is_clear or builder.source.is_latex):
            inner = builder.source.text[start(opening) : start(mark)]
            readings = f"{head}({argument})", f"({head}({inner})){builder.text(mark)}"
            raise builder.ambiguous(function, last, *readings)
    following = next((node for node in reversed(rest) if kind(node) == "factor"), None)
    if following is None or is_operator(following):
        return
    is_spaced = bool(first(rest[-1]).gap)
    if is_radical and (is_spaced or kind(rest[-1]) == "TIMES"):
        return
    if rest[-1] == "*" and not is_constant(last) and (is_spaced or builder.source.is_latex):
        return
    tail = builder.text(rest[-1], following) if kind(rest[-1]) == "TIMES" else f"*{builder.text(following)}"
    raise builder.ambiguous(function, following, f"{head}({argument}){tail}", f"{head}({argument}{tail})")


def check_digits_after_name(builder: Builder, function: Node, rest: list[Node]) -> None:
    """coth2(t) from a PDF was a square."""
    head, (*_, following, number) = builder.text(function), [None, *rest]
    is_joined = head.isalpha() and kind(atom_of(number)) == "NUMBER" and not first(number).gap
    if is_joined and following is not None and kind(following) == "factor":
        digits, tail = builder.text(number), builder.text(following)
        raise builder.ambiguous(function, following, f"{head}^{digits} {tail}", f"{head}({digits}*{tail})")
