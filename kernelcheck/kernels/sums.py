"""Finite sums, and lists of parameters p[i], written out term by term."""

from collections.abc import Sequence

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.constraints import Values, put, split_values
from kernelcheck.support.errors import InputError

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
    term = sp.Sum(expr.function, *inner) if inner else expr.function
    # Inner sums may use the same letter, so the index gets a name of its own.
    if term.has(sp.Sum):
        term, index = _independent_sums_written(term, index, values).subs(index, own := sp.Dummy()), own
    if any(len(s.limits) > 1 or s.function.has(sp.Sum) for s in term.atoms(sp.Sum)):
        raise InputError("sums that depend on each other's index are past the limit of two levels")
    if not 0 <= last - first < MAX_TERMS // (40 if term.has(sp.Sum) else 1):
        raise InputError(
            f"a sum has 1 to {MAX_TERMS} terms ({MAX_TERMS // 40} if nested), not {last - first + 1}"
        )
    return sp.Add(*(write_out(put(term, {index: sp.Integer(k)}), values) for k in range(first, last + 1)))


def _independent_sums_written(expr: sp.Expr, index: sp.Symbol, values: Values) -> sp.Expr:
    if isinstance(expr, sp.Sum) or not expr.has(sp.Sum):
        return expr if index in expr.free_symbols else write_out(expr, values)
    return expr.func(*(_independent_sums_written(arg, index, values) for arg in expr.args))


def name_entries(expr: sp.Expr, relations: Sequence[Relational]) -> tuple[sp.Expr, list[Relational]]:
    """Turn p[1], p[2] into symbols p_1, p_2, and apply a relation on p[i] to each entry in use."""
    values = split_values([r for r in relations if not r.has(sp.Indexed)])[0]

    def prepared(side: sp.Expr) -> sp.Expr:
        side = write_out(side, values)  # With m = 2, p[m] is the one entry p[2].
        return side.xreplace({entry: entry.xreplace(values) for entry in side.atoms(sp.Indexed)})

    expr = prepared(expr)
    relations = [r.func(*map(prepared, r.args), evaluate=False) for r in relations]
    used = expr.atoms(sp.Indexed).union(*(r.atoms(sp.Indexed) for r in relations))
    entries = sorted(
        (e for e in used if e.indices[0].is_Integer), key=lambda e: (e.base.name, int(e.indices[0]))
    )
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
    entries = expr.atoms(sp.Indexed)
    for entry in entries:
        if len(entry.indices) != 1 or not entry.indices[0].is_Integer:
            raise InputError(f"the index of {entry} must be a whole number, or the index of a sum")
    return expr.xreplace({e: sp.Symbol(f"{e.base.name}_{int(e.indices[0])}") for e in entries})


def settled(expr: sp.Expr, values: Values) -> sp.Expr:
    """Write out sums, name their entries, and put in a kernel's values."""
    sums = dict.fromkeys(node for node in sp.postorder_traversal(expr) if isinstance(node, sp.Sum))
    indices = {limit[0] for total in sums for limit in total.limits}
    # Each sum is added up once and by itself, as it often comes to a short value.
    done: Values = {}
    for total in (total for total in sums if not total.free_symbols & indices):
        done[total] = put(_named(write_out(total.xreplace(done), values)), values)
    return put(_named(write_out(put(expr, done), values)), values)


def apply_to_lists(formula: sp.Expr, relations: Sequence[Relational]) -> list[Relational]:
    """Where the formula sums over a list p, read p_i and p as its entries, and spell out p = (1, 2, 3)."""
    lists = {entry.base.label: entry.base for entry in formula.atoms(sp.Indexed)}
    indices = {*sp.symbols("i j k"), *(limit[0] for total in formula.atoms(sp.Sum) for limit in total.limits)}
    general = {sp.Symbol(f"{name}_{i}"): base[i] for name, base in lists.items() for i in indices}
    if stray := sorted(formula.free_symbols & general.keys(), key=str):
        raise InputError(f"{stray[0]} stands outside its sum: put the whole term of the sum in brackets")
    result = []
    for relation in relations:
        if isinstance(relation.rhs, sp.Tuple):
            result += _spelled_out(formula, *relation.args)
        else:
            sides = (lists[s][sp.Symbol("i")] if s in lists else s.xreplace(general) for s in relation.args)
            result.append(relation.func(*sides, evaluate=False))
    return result


def _spelled_out(formula: sp.Expr, name: sp.Symbol, entries: sp.Tuple) -> list[Relational]:
    """p = (4, 5) as p_1 = 4 and p_2 = 5, with the upper limit m = 2 of the sums over p."""
    given = {sp.Symbol(f"{name}_{k}"): entry for k, entry in enumerate(entries, 1)}
    sums = [s for s in formula.atoms(sp.Sum) if any(e.base.label == name for e in s.atoms(sp.Indexed))]
    if not sums and not given.keys() <= formula.free_symbols:
        raise InputError(f'{name} is not a list in this kernel; for an interval, write "{name} in [a, b]"')
    limits = {limit[1:] for total in sums for limit in total.limits}
    for first, last in limits:
        if first != 1 or not (last.is_Symbol or last == len(entries)):
            raise InputError(
                f"{name} has entries 1 to {len(entries)}, but its sum runs from {first} to {last}"
            )
    lengths = {last: sp.Integer(len(entries)) for _, last in limits if last.is_Symbol}
    return [sp.Eq(symbol, value, evaluate=False) for symbol, value in (lengths | given).items()]
