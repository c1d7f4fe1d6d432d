"""From relations such as q > 1 or p = 2 to ranges and values."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.prover.symbolic.domain import Domain, Range, constant_sign
from kernelcheck.prover.symbolic.expressions import UndefinedError, exact, substitute
from kernelcheck.support.errors import InputError

Values = dict[sp.Expr, sp.Expr]


def flatten(where: Iterable[object]) -> tuple[Relational, ...]:
    """Return single relations in plain symbols. A sign that a symbol assumes counts as a relation."""
    return tuple(dict.fromkeys(relation for item in where for relation in _relations(item)))


def assumed(expr: sp.Basic) -> list[Relational]:
    """The signs that the symbols of ``expr`` assume. SymPy turns q > 0 into True for a positive q."""
    signs = (("positive", sp.Gt), ("nonnegative", sp.Ge), ("negative", sp.Lt), ("nonpositive", sp.Le))
    symbols = sorted((s for s in expr.free_symbols if isinstance(s, sp.Symbol)), key=str)
    held = ([rel(sp.Symbol(s.name), 0) for sign, rel in signs if s.assumptions0.get(sign)] for s in symbols)
    # A strict sign implies the weak one. Two weak ones say that the symbol is zero.
    return [r for found in held for r in ([r for r in found if r.rel_op in ("<", ">")] or found)]


def _relations(item: object) -> Iterator[Relational]:
    if item is True or item is sp.true:
        return
    if item is False or item is sp.false:
        raise InputError("a range is false as it stands, or contradicts the assumptions of its symbol")
    if isinstance(item, sp.And):
        yield from flatten(item.args)
    elif isinstance(item, sp.Contains) and isinstance(item.args[1], sp.Interval):
        yield from _relations(item.args[1].as_relational(item.args[0]))
    elif isinstance(item, sp.Ne):
        raise InputError(f"{item.lhs} != {item.rhs} is not an interval: give the two sides in two runs")
    elif isinstance(item, Relational):
        yield from assumed(item)
        yield item.func(exact(item.lhs), exact(item.rhs), evaluate=False)
    else:
        raise InputError(
            f"{item!r} is not a range or a value: give a SymPy relation such as q > 1 or Eq(q, 2)"
        )


def split_values(relations: Sequence[Relational]) -> tuple[Values, list[Relational]]:
    """Separate the values, each with the other values put in, from the inequalities."""
    values: Values = {}
    for relation in (r for r in relations if isinstance(r, sp.Eq)):
        name, value = (
            relation.args if isinstance(relation.lhs, sp.Symbol | sp.Indexed) else relation.args[::-1]
        )
        if not isinstance(name, sp.Symbol | sp.Indexed):
            raise InputError(f"{relation.lhs} = {relation.rhs} must have a parameter alone on one side")
        if values.setdefault(name, value) != value:
            raise InputError(f"{name} has two values, {values[name]} and {value}")
    for _ in range(min(len(values), 8)):
        values = {name: put(value, values) for name, value in values.items()}
    for name, value in values.items():
        if any(symbol in values for symbol in value.free_symbols):
            raise InputError(f"the value of {name} depends on itself")
    return values, [r for r in relations if not isinstance(r, sp.Eq)]


def put(expr: sp.Expr, values: Values) -> sp.Expr:
    """Substitute values that a user gave."""
    if len(values) > 20:  # A long list of parameters is put into as many expressions.
        values = {name: values[name] for name in sp.preorder_traversal(expr) if name in values}
    try:
        return substitute(expr, values)
    except ArithmeticError as error:
        given = ", ".join(f"{name} = {value}" for name, value in values.items() if expr.has(name))
        fault = (
            "has no real value" if isinstance(error, UndefinedError) else "is too large for the size limit"
        )
        raise InputError(f"{str(error)[:200]} {fault} at {given[:200]}") from None


def domain_of(inequalities: Sequence[Relational], values: Values, outer: Domain | None = None) -> Domain:
    """Solve linear inequalities for ranges, after those of ``outer``, and check the values against them."""
    ranges = {r.symbol: r for r in outer or ()}
    gaps = [(r, put(r.gts - r.lts, values)) for r in inequalities if r.gts != sp.oo and r.lts != -sp.oo]
    for relation, gap in sorted(gaps, key=lambda pair: len(pair[1].free_symbols)):
        strict = isinstance(relation, sp.Gt | sp.Lt)
        if gap.free_symbols:
            _narrow(ranges, relation, gap, strict, gap.free_symbols - set(outer.symbols if outer else ()))
        elif constant_sign(gap) not in ((1,) if strict else (0, 1)):
            given = ", ".join(f"{name} = {value}" for name, value in values.items() if relation.has(name))
            raise InputError(f"{given} is outside the range {relation}" if given else f"{relation} is false")
    for span in reversed(_ordered(ranges) or ()):  # 1 < q <= p also says that p > 1.
        room = span.high - span.low
        if not room.has(sp.oo) and (inner := room.free_symbols - set(outer.symbols if outer else ())):
            with suppress(InputError):
                _narrow(ranges, sp.Ge(room, 0, evaluate=False), room, span.low_open or span.high_open, inner)
    domain = Domain(_ordered(ranges) or ())
    try:
        domain.example()
    except (ValueError, ArithmeticError):
        raise InputError(f"no value satisfies {', '.join(map(str, inequalities))}") from None
    return domain


def _narrow(
    ranges: dict[sp.Symbol, Range], relation: Relational, gap: sp.Expr, strict: bool, inner: set[sp.Symbol]
) -> None:
    """Make ``gap > 0`` an end of one symbol's range: an ``inner`` one if there is any, and first the left one."""
    for symbol in sorted(gap.free_symbols, key=str):
        ranges.setdefault(symbol, Range(symbol))
    for symbol in sorted(inner or gap.free_symbols, key=lambda s: (s != relation.lhs, str(s))):
        slope = sp.diff(gap, symbol)
        if slope.free_symbols or not (sign := constant_sign(slope)):
            continue
        end = sp.expand_mul(symbol - gap / slope)
        narrowed = None if end.has(symbol) else _with_end(ranges, ranges[symbol], end, sign, strict)
        if narrowed is not None and _ordered(ranges | {symbol: narrowed}):
            ranges[symbol] = narrowed
            return
    raise InputError(
        f"cannot use {relation} as a range: give each parameter one lower and one upper bound, "
        "as in q > 1 or 1 < q <= p + 1"
    )


def _with_end(
    ranges: dict[sp.Symbol, Range], old: Range, end: sp.Expr, sign: int, strict: bool
) -> Range | None:
    """Keep the tighter of two lower ends (sign 1) or upper ends (sign -1); None if neither always is."""
    was, was_open = (old.low, old.low_open) if sign > 0 else (old.high, old.high_open)
    new = replace(old, low=end, low_open=strict) if sign > 0 else replace(old, high=end, high_open=strict)
    if was in (sp.oo, -sp.oo):
        return new
    gain = sign * (end - was)
    if gain == 0:
        return new if strict else old
    if _always(gain, was_open and not strict, ranges):
        return new
    return old if _always(-gain, strict and not was_open, ranges) else None


def _always(gap: sp.Expr, strict: bool, ranges: dict[sp.Symbol, Range]) -> bool:
    """Whether a linear ``gap`` is positive (or nonnegative) throughout, by moving symbols to their ends."""
    for span in reversed(_ordered(ranges) or ()):
        if (slope := sp.diff(gap, span.symbol)) == 0:
            continue
        if slope.free_symbols or not (sign := constant_sign(slope)):
            return False
        end, is_open = (span.low, span.low_open) if sign > 0 else (span.high, span.high_open)
        if end in (sp.oo, -sp.oo):
            return False
        gap, strict = sp.expand_mul(gap.xreplace({span.symbol: end})), strict and not is_open
    return not gap.free_symbols and constant_sign(gap) in ((1,) if strict else (0, 1))


def _ordered(ranges: dict[sp.Symbol, Range]) -> tuple[Range, ...] | None:
    """Order the ranges so that an end mentions only earlier symbols; None if the ends form a cycle."""
    done: dict[sp.Symbol, Range] = {}
    while len(done) < len(ranges):
        waiting = (r for r in ranges.values() if r.symbol not in done)
        ready = next((r for r in waiting if r.low.free_symbols | r.high.free_symbols <= done.keys()), None)
        if ready is None:
            return None
        done[ready.symbol] = ready
    return tuple(done.values())
