"""Finite sums, and lists of parameters p[i], written out term by term."""

from collections.abc import Iterable, Sequence
from functools import cache, partial

from kernelcheck.checker.statements import Comparison
from kernelcheck.checker.trees import ONE, Tree, call, name, number, substitute
from kernelcheck.kernels.comparisons import on_sides
from kernelcheck.kernels.copies import label, parts, sympy_copy
from kernelcheck.kernels.linear_forms import joined
from kernelcheck.kernels.values import Values
from kernelcheck.support.errors import InputError

MAX_TERMS = 2000
MAX_NESTED_TERMS = 50


def entries_in(comparisons: Iterable[Comparison]) -> list[Tree]:
    return [entry for c in comparisons for side in (c.left, c.right) for entry in parts(side, "entry")]


def plain_values(comparisons: Iterable[Comparison]) -> Values:
    """The values that do not involve a list. They fix the limits of sums."""
    return Values(c for c in comparisons if c.relation == "==" and not entries_in([c]))


def write_out(tree: Tree, values: Values) -> Tree:
    """Replace each sum by its terms, and p[1] by the name p_1. ``values`` gives limits that are parameters."""
    return _named(_terms_written(tree, values), values)


def _terms_written(tree: Tree, values: Values) -> Tree:
    @cache
    def written(node: Tree) -> Tree:
        if node.op != "sum":
            return Tree(node.op, tuple(map(written, node.args)), node.value)
        term, index, *limits = node.args
        indices = _indices(node, [written(values.put(limit)) for limit in limits], values)
        return joined("+", [written(substitute(term, {index.value: number(k)})) for k in indices])

    return written(tree)


def _indices(total: Tree, limits: list[Tree], values: Values) -> range:
    first, last = map(values.whole_number, limits)
    if first is None or last is None:
        names = sorted(limits[0].names | limits[1].names)
        hint = f': give a value, such as "{names[0]} = 3"' if names else ""
        low, high = map(values.copy, limits)
        raise InputError(f"a sum runs between whole numbers, not from {low} to {high}{hint}")
    inner = _dependent_sums(total)
    if any(map(_dependent_sums, inner)):
        raise InputError("sums that depend on each other's index are past the limit of two levels")
    if not 0 <= last - first < (MAX_NESTED_TERMS if inner else MAX_TERMS):
        raise InputError(
            f"a sum has 1 to {MAX_TERMS} terms ({MAX_NESTED_TERMS} if nested), not {last - first + 1}"
        )
    return range(first, last + 1)


def _dependent_sums(total: Tree) -> list[Tree]:
    term, index = total.args[:2]
    return [inner for inner in parts(term, "sum") if index.value in inner.names]


def _named(tree: Tree, values: Values) -> Tree:
    @cache
    def named(node: Tree) -> Tree:
        if node.op != "entry":
            return Tree(node.op, tuple(map(named, node.args)), node.value)
        if (position := values.whole_number(node.args[1])) is None:
            raise InputError(f"the index of {sympy_copy(node)} must be a whole number, or the index of a sum")
        return name(f"{node.args[0].value}_{position}")

    return named(tree)


def with_sums_written(formula: Tree, comparisons: Sequence[Comparison]) -> tuple[Tree, list[Comparison]]:
    """Write out a formula and its ranges. A comparison about p[i] holds for each entry in use."""
    values = plain_values(comparisons)
    formula = _terms_written(formula, values)
    comparisons = [on_sides(c, partial(_terms_written, values=values)) for c in comparisons]
    used: dict[Tree, set[int]] = {}
    for entry in (*parts(formula, "entry"), *entries_in(comparisons)):
        if (position := values.whole_number(entry.args[1])) is not None:
            used.setdefault(entry.args[0], set()).add(position)
    single = []
    for comparison in comparisons:
        general = [entry.args for entry in entries_in([comparison]) if values.put(entry.args[1]).op == "name"]
        if not general:
            single.append(comparison)
            continue
        base, index = general[0]
        for position in sorted(used.get(base, ())):
            single.append(on_sides(comparison, partial(substitute, values={index.value: number(position)})))
    return _named(formula, values), [on_sides(c, partial(_named, values=values)) for c in single]


def list_names(formula: Tree) -> set[str]:
    return {entry.args[0].value for entry in parts(formula, "entry")}


def apply_to_lists(formula: Tree, comparisons: Iterable[Comparison]) -> list[Comparison]:
    """Where the formula sums over a list p, read p_i and p as its entries, and spell out p = (1, 2, 3)."""
    lists = list_names(formula)
    indices = {"i", "j", "k", *(total.args[1].value for total in parts(formula, "sum"))}
    general = {f"{base}_{i}": call("entry", label(base), name(i)) for base in lists for i in indices}
    if stray := sorted(formula.names & general.keys()):
        raise InputError(f"{stray[0]} stands outside its sum: put the whole term of the sum in brackets")

    def of_entries(side: Tree) -> Tree:
        is_list = side.op == "name" and side.value in lists
        return general[f"{side.value}_i"] if is_list else substitute(side, general)

    result = []
    for comparison in comparisons:
        if comparison.right.op == "tuple":
            result += _spelled_out(formula, comparison.left.value, comparison.right.args)
        else:
            result.append(on_sides(comparison, of_entries))
    return result


def _spelled_out(formula: Tree, base: str, entries: tuple[Tree, ...]) -> list[Comparison]:
    """p = (4, 5) as p_1 = 4 and p_2 = 5, with the upper limit m = 2 of the sums over p."""
    given = {f"{base}_{k}": entry for k, entry in enumerate(entries, 1)}
    sums = [total for total in parts(formula, "sum") if base in list_names(total)]
    if not sums and not given.keys() <= formula.names:
        raise InputError(f'{base} is not a list in this kernel; for an interval, write "{base} in [a, b]"')
    length, lengths = number(len(entries)), {}
    for first, last in (total.args[2:] for total in sums):
        if first is not ONE or not (last.op == "name" or last is length):
            runs = f"from {sympy_copy(first)} to {sympy_copy(last)}"
            raise InputError(f"{base} has entries 1 to {len(entries)}, but its sum runs {runs}")
        if last.op == "name":
            lengths[last.value] = length
    return [Comparison(name(text), "==", value) for text, value in (lengths | given).items()]
