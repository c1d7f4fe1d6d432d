"""What must be positive, or not zero, for a formula to be analytic in its main variable."""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp

from kernelcheck.prover.readable.hand_search import HandSearch
from kernelcheck.prover.readable.positive_forms import Form
from kernelcheck.prover.readable.quantities import FAMILIES, NotByHandError

#: The function whose zeros are the poles of each.
_POLES = {f: family.size for family in FAMILIES for f in (family.ratio, family.secant)}
_ENTIRE = (sp.exp, sp.sin, sp.cos, sp.sinh, sp.cosh, sp.atan, sp.asinh)


@dataclass(frozen=True)
class Requirement:
    """``side`` times ``expr``, which is a part of the formula as it stands, is positive as ``form`` shows."""

    expr: sp.Expr
    side: int
    form: Form


def requirements(expr: sp.Expr, search: HandSearch) -> list[Requirement]:
    """The inner ones come first. The main variable must range over all positive numbers."""
    found = []
    for part, positive in dict.fromkeys(_parts(expr, search.quantities.main)):
        signed = search.signed(search.quantities.unfolded(search.quantities.convert(part)))
        if not signed or not signed[1].strict or (positive and signed[0] < 0):
            raise NotByHandError(
                f"no elementary proof was found that {part} is {'positive' if positive else 'not 0'}"
            )
        found.append(Requirement(part, *signed))
    return found


def _parts(expr: sp.Expr, main: sp.Symbol) -> Iterator[tuple[sp.Expr, bool]]:
    """Each denominator, and with True each base of a power and argument of a logarithm."""
    if isinstance(expr, sp.Integral):
        (variable, low, high), *more = expr.limits
        if (
            more
            or high != main
            or not (low.is_Rational and low > 0)
            or (variable != main and expr.function.has(main))
        ):
            raise NotByHandError("an integral does not run from a positive number to the variable alone")
        yield from _parts(expr.function.xreplace({variable: main}), main)
        return
    for arg in expr.args:
        yield from _parts(arg, main)
    if expr.is_Pow and not (expr.exp.is_Integer and expr.exp > 0):
        yield expr.base, not expr.exp.is_Integer
    elif isinstance(expr, sp.log):
        yield expr.args[0], True
    elif type(expr) in _POLES:
        yield _POLES[type(expr)](*expr.args, evaluate=False), False
    elif expr.is_Function and not isinstance(expr, _ENTIRE):
        raise NotByHandError(f"no elementary fact about {expr.func.__name__} is at hand")
