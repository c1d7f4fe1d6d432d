"""Bounds on psi'' by a multiple of t^(-q - 1) on t <= 1.

A barrier such as tan(h)^p with p symbolic is compared with its own base first, and the base with 1/t. Neither
inequality then sets two symbolic powers against each other.
"""

from functools import lru_cache

import sympy as sp

from kernelcheck.kernel import PSI, t
from kernelcheck.proving.expressions import substitute
from kernelcheck.theory.complexity.fitting import BELOW_ONE, UPPER, fit
from kernelcheck.theory.complexity.leading import leading_term
from kernelcheck.theory.complexity.scope import Scope
from kernelcheck.theory.complexity.shapes import Shape
from kernelcheck.theory.complexity.steps import Step, ge, le

_BELOW = BELOW_ONE.relations()


@lru_cache(maxsize=256)
def power_bound(scope: Scope, q: sp.Expr, side: int) -> tuple[sp.Expr, tuple[Step, ...]] | None:
    """The constant, for q >= 0, and the steps that end in the bound. The last has the key ``barrier-<side>``."""
    second, weight = scope.derivatives[1], t ** sp.expand(-q - 1)
    compare, word = (le, "above") if side == UPPER else (ge, "below")
    key, label = (
        ("barrier-power", "barrier, by a power")
        if side == UPPER
        else ("barrier-lower", "barrier, from below")
    )
    if (own := _own_base(second, q)) is None:
        if (found := fit(scope, second, side, weight, BELOW_ONE)) is None:
            return None
        relation = compare(PSI[2](t), found.constant * weight)
        return found.constant, (Step(key, label, relation, _BELOW, scope, "proved", (), found.outcome),)

    base, power, degree = own  # base^power is of order t^(-q - 1), and base of order t^(-degree).
    start = substitute(base, {t: sp.S.One})
    outer = fit(scope, second, side, base**power / start**power, BELOW_ONE)
    plain = scope.without_parameters
    inner = outer and fit(plain, base / start, side * int(sp.sign(degree)), t**-degree, BELOW_ONE)
    if not (outer and inner):
        return None
    constant = outer.constant * inner.constant**power
    by_base = compare(PSI[2](t), outer.constant * base**power / start**power)
    of_base = (le if side * degree > 0 else ge)(base / start, inner.constant * t**-degree)
    keys = (f"{key}-own", f"{key}-base")
    return constant, (
        Step(
            keys[0], f"barrier by its base, from {word}", by_base, _BELOW, scope, "proved", (), outer.outcome
        ),
        Step(keys[1], "the base", of_base, _BELOW, scope, "proved", (), inner.outcome),
        Step(
            key,
            label,
            compare(PSI[2](t), constant * weight),
            _BELOW,
            scope,
            "put in the bound on the base",
            keys,
        ),
    )


def _own_base(second: sp.Expr, q: sp.Expr) -> tuple[sp.Expr, sp.Expr, sp.Expr] | None:
    """A base in t alone, other than t, whose symbolic power makes the leading term."""
    for node in sorted(second.atoms(sp.Pow), key=sp.default_sort_key):
        if node.base.free_symbols != {t} or node.base == t or not node.exp.free_symbols or node.exp.has(t):
            continue
        term = leading_term(node.base, t, sp.S.Zero, {})
        shape = term and Shape.of(term)
        if shape and shape.is_power and shape.power.is_Rational and shape.power != 0:
            power = sp.expand((q + 1) / shape.power)
            if sp.expand(power - node.exp).is_number:
                return node.base, power, shape.power
    return None
