"""Finite sums, and lists of parameters p[i], written out term by term."""

from collections.abc import Sequence

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.constraints import Values, put
from kernelcheck.errors import InputError

MAX_TERMS = 2000


def write_out(expr: sp.Expr, values: Values) -> sp.Expr:
    """Replace each sum by its terms. ``values`` gives the limits that are parameters."""
    if not expr.has(sp.Sum):
        return expr
    if not isinstance(expr, sp.Sum):
        return expr.func(*(write_out(arg, values) for arg in expr.args))
    *inner, (index, *limits) = expr.limits
    first, last = (put(limit, values) for limit in limits)
    if not (first.is_Integer and last.is_Integer):
        names = sorted(first.free_symbols | last.free_symbols, key=str)
        hint = f': give a value, such as "{names[0]} = 3"' if names else ""
        raise InputError(f"a sum runs between whole numbers, not from {first} to {last}{hint}")
    if not 0 <= last - first < MAX_TERMS // (40 if inner or expr.function.has(sp.Sum) else 1):
        raise InputError(
            f"a sum has 1 to {MAX_TERMS} terms ({MAX_TERMS // 40} if nested), not {last - first + 1}"
        )
    term = sp.Sum(expr.function, *inner) if inner else expr.function
    return sp.Add(*(write_out(put(term, {index: sp.Integer(k)}), values) for k in range(first, last + 1)))


def name_entries(expr: sp.Expr, relations: Sequence[Relational]) -> tuple[sp.Expr, list[Relational]]:
    """Turn p[1], p[2] into symbols p_1, p_2, and apply a relation on p[i] to each entry in use."""
    entries = sorted(expr.atoms(sp.Indexed), key=sp.default_sort_key)
    single = []
    for relation in relations:
        general = [e for e in relation.atoms(sp.Indexed) if e.indices[0].is_Symbol]
        if not general:
            single.append(relation)
            continue
        base, index = general[0].base, general[0].indices[0]
        for entry in (e for e in entries if e.base == base):
            sides = (put(side, {index: entry.indices[0]}) for side in relation.args)
            single.append(relation.func(*sides, evaluate=False))
    return _named(expr), [r.func(_named(r.lhs), _named(r.rhs), evaluate=False) for r in single]


def _named(expr: sp.Expr) -> sp.Expr:
    for entry in expr.atoms(sp.Indexed):
        if len(entry.indices) != 1 or not entry.indices[0].is_Integer:
            raise InputError(f"the index of {entry} must be a whole number, or the index of a sum")
    return expr.xreplace({e: sp.Symbol(f"{e.base}_{e.indices[0]}") for e in expr.atoms(sp.Indexed)})
