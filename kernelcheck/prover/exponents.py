"""Which exponentials of a formula are best taken as its atoms."""

from collections.abc import Callable, Iterator

import sympy as sp

from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.prover.symbolic.known_functions import DEFINITIONS

#: An exponential, and two factors whose product it is.
Splits = dict[sp.Expr, tuple[sp.Expr, sp.Expr]]


def _is_exponential(node: sp.Expr) -> bool:
    return bool(node is sp.E or isinstance(node, sp.exp) or (node.is_Pow and not node.exp.is_Integer))


def _nodes(node: sp.Expr, seen: dict[sp.Expr, None]) -> dict[sp.Expr, None]:
    """Every subexpression that is evaluated at each point; those of an integrand are not."""
    if node not in seen:
        seen[node] = None
        if type(node) in DEFINITIONS:
            _nodes(DEFINITIONS[type(node)](node.args[0]), seen)
        elif not isinstance(node, sp.Integral):
            for arg in node.args:
                _nodes(arg, seen)
    return seen


def simplest_first(expr: sp.Expr, main: sp.Symbol | None) -> list[sp.Expr]:
    """The exponentials in the order in which they should become atoms.

    Where t^q and t^(q + u) both occur, t^u comes first: then the second is known to be beyond the first.
    """
    found = [node for node in _nodes(expr, {}) if _is_exponential(node)]
    powers = [
        n for n in found if n.is_Pow and n.base != 0 and n.exp.free_symbols and main not in n.exp.free_symbols
    ]
    directions: dict[sp.Expr, set[sp.Expr]] = {}
    for node in powers:
        # The sign of p, not that of p - 3, says whether b^(p - 3) is to be taken as large or as small.
        shift, rest = node.exp.as_coeff_Add()
        found += [sp.Pow(node.base, rest, evaluate=False)] if shift.is_Integer and not rest.is_Add else []
        directions.setdefault(node.base, set()).add(node.exp.as_coeff_Add()[1].as_content_primitive()[1])
    for base, exponents in directions.items():
        terms = {term.as_coeff_Mul()[1] for exponent in exponents for term in sp.Add.make_args(exponent)}
        several = len({frozenset((exponent, -exponent)) for exponent in exponents}) > 1
        if several and all(term.is_Symbol and term not in base.free_symbols for term in terms) and base != 0:
            found += [sp.Pow(base, term, evaluate=False) for term in terms]
    return sorted(set(found), key=_complexity)


def _complexity(node: sp.Expr) -> tuple[object, ...]:
    exponent = sp.S.One if node is sp.E else node.exp
    moving = [term for term in sp.Add.make_args(exponent) if term.free_symbols]
    return len(exponent.free_symbols), len(moving), sp.count_ops(node), sp.default_sort_key(node)


def splits_at_one(expr: sp.Expr, main: sp.Symbol, is_zero: Callable[[sp.Expr], bool]) -> Splits:
    """Write e^(p/t) as e^p e^(p/t - p), and coth(t)^p as coth(1)^p (coth t/coth 1)^p.

    The second factor is 1 at t = 1 for every p, and the first usually cancels.
    """
    nodes = _nodes(expr, {})
    bases = {
        node.base for node in nodes if node.is_Pow and not node.exp.is_Integer and not is_zero(node.base)
    }

    def at_one(formula: sp.Expr) -> Iterator[sp.Expr]:
        """The value at 1, if it is defined wherever the whole formula is."""
        try:
            value = substitute(formula, {main: sp.S.One})
        except ArithmeticError:
            return
        parts = (n for n in _nodes(value, {}) if n.args and not (n.is_Add or n.is_Mul) and n not in nodes)
        if all(
            (n.is_Pow and n.exp.is_Integer and n.exp > 0) or (not n.free_symbols and value_at(n).is_finite())
            for n in parts
        ):
            yield value

    splits: Splits = {}
    for node in (
        n for n in simplest_first(expr, main) if main in n.free_symbols and n.free_symbols != {main}
    ):
        base, exponent = (sp.E, node.exp) if isinstance(node, sp.exp) else node.args
        if main not in base.free_symbols and (base is sp.E or base in bases):
            for start in (x for x in at_one(exponent) if not is_zero(x)):
                splits[node] = _power(base, start), _power(base, exponent - start)
        elif main not in exponent.free_symbols and exponent.free_symbols and base in bases:
            for start in (x for x in at_one(base) if not is_zero(x - 1)):
                if start in bases or (not start.free_symbols and value_at(start) > 0):
                    splits[node] = _power(start, exponent), _power(base / start, exponent)
    return splits


def _power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    return sp.exp(exponent, evaluate=False) if base is sp.E else sp.Pow(base, exponent, evaluate=False)
