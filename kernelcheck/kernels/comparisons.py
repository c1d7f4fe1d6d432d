"""Ranges and values as a caller gives them, as single comparisons of trees."""

from collections.abc import Callable, Iterable, Iterator

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.checker.statements import Link, Span
from kernelcheck.checker.trees import ZERO, T, Tree, name
from kernelcheck.kernels.copies import comparison_of
from kernelcheck.support.errors import InputError


def listed(where: object) -> list[object]:
    """One range, several or none, as a list."""
    if where is None:
        return []
    is_many = isinstance(where, Iterable) and not isinstance(where, str | sp.Basic)
    return list(where) if is_many else [where]  # type: ignore[call-overload]


def flatten(where: Iterable[object]) -> tuple[Link, ...]:
    """Single comparisons, each once. A sign that a symbol assumes counts as one, and an infinite end does not."""
    return tuple(dict.fromkeys(comparison for item in where for comparison in _single(item)))


def assumed(expr: sp.Basic) -> list[Relational]:
    """The signs that the symbols of ``expr`` assume. SymPy turns q > 0 into True for a positive q."""
    signs = (("positive", sp.Gt), ("nonnegative", sp.Ge), ("negative", sp.Lt), ("nonpositive", sp.Le))
    symbols = sorted((s for s in expr.free_symbols if isinstance(s, sp.Symbol)), key=str)
    held = ([rel(sp.Symbol(s.name), 0) for sign, rel in signs if s.assumptions0.get(sign)] for s in symbols)
    # A strict sign implies the weak one. Two weak ones say that the symbol is zero.
    return [r for found in held for r in ([r for r in found if r.rel_op in ("<", ">")] or found)]


def _single(item: object) -> Iterator[Link]:
    if item is True or item is sp.true:
        return
    if item is False:
        raise InputError(
            "where holds False, which is what Python makes of q == 2: write Eq(q, 2) for a value"
        )
    if item is sp.false:
        raise InputError("a range is false as it stands, or contradicts the assumptions of its symbol")
    if isinstance(item, Link):
        yield item
    elif isinstance(item, sp.And):
        yield from flatten(item.args)
    elif isinstance(item, sp.Contains) and isinstance(item.args[1], sp.Interval):
        yield from _single(item.args[1].as_relational(item.args[0]))
    elif isinstance(item, sp.Ne):
        raise InputError(f"{item.lhs} != {item.rhs} is not an interval: give the two sides in two runs")
    elif isinstance(item, Relational):
        yield from map(comparison_of, assumed(item))
        if isinstance(item, sp.Eq) or (item.gts != sp.oo and item.lts != -sp.oo):
            yield comparison_of(item)
    else:
        raise InputError(
            f"{item!r} is not a range or a value: give a SymPy relation such as q > 1 or Eq(q, 2)"
        )


def names_of(*comparisons: Link) -> frozenset[str]:
    return frozenset().union(*(side.names for c in comparisons for side in (c.left, c.right)))


def on_sides(comparison: Link, change: Callable[[Tree], Tree]) -> Link:
    return Link(change(comparison.left), comparison.relation, change(comparison.right))


def ascending(inequality: Link) -> tuple[Tree, Tree]:
    """The lesser side and the greater."""
    sides = inequality.left, inequality.right
    return sides if inequality.relation[0] == "<" else sides[::-1]


def is_positive_t(comparison: Link) -> bool:
    """Whether this is a pasted "t > 0", which says nothing new."""
    return comparison.relation not in ("==", "!=") and ascending(comparison) == (ZERO, T)


def is_value(span: Span) -> bool:
    return span.low is not None and span.low is span.high and not (span.low_open or span.high_open)


def saying(span: Span) -> Iterator[Link]:
    """The comparisons that say what a span says."""
    if span.low is not None:
        yield Link(name(span.name), "==" if is_value(span) else ">" if span.low_open else ">=", span.low)
    if span.high is not None and not is_value(span):
        yield Link(name(span.name), "<" if span.high_open else "<=", span.high)
