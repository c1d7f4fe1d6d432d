"""The functions that the prover knows. A new function is one entry in ``DEFINITIONS``."""

from collections.abc import Callable

import sympy as sp

#: Functions with enclosures of their own. Every other function is defined through these and powers.
PRIMITIVES = (sp.exp, sp.log, sp.sin, sp.cos, sp.tan, sp.atan)


def _exp(x: sp.Expr) -> sp.Expr:
    return sp.exp(x, evaluate=False)


def _over(top: sp.Expr, bottom: sp.Expr) -> sp.Expr:
    # Unevaluated, so that SymPy cannot cancel a denominator whose zeros limit the domain.
    return sp.Mul(top, sp.Pow(bottom, -1, evaluate=False), evaluate=False)


#: Each definition equals SymPy's function wherever the definition is real and finite.
DEFINITIONS: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    sp.cot: lambda x: sp.tan(sp.pi / 2 - x, evaluate=False),
    sp.sec: lambda x: _over(sp.S.One, sp.cos(x, evaluate=False)),
    sp.csc: lambda x: _over(sp.S.One, sp.sin(x, evaluate=False)),
    sp.sinh: lambda x: (_exp(x) - _exp(-x)) / 2,
    sp.cosh: lambda x: (_exp(x) + _exp(-x)) / 2,
    sp.tanh: lambda x: 1 - 2 / (_exp(2 * x) + 1),
    sp.coth: lambda x: 1 + 2 / (_exp(2 * x) - 1),
    sp.sech: lambda x: 2 / (_exp(x) + _exp(-x)),
    sp.csch: lambda x: 2 / (_exp(x) - _exp(-x)),
    sp.asin: lambda x: sp.atan(x / sp.sqrt(1 - x**2), evaluate=False),
    sp.acos: lambda x: sp.pi / 2 - sp.atan(x / sp.sqrt(1 - x**2), evaluate=False),
    sp.acot: lambda x: sp.atan(1 / x, evaluate=False),
    sp.asinh: lambda x: sp.log(x + sp.sqrt(x**2 + 1), evaluate=False),
    sp.acosh: lambda x: sp.log(x + sp.sqrt(x**2 - 1), evaluate=False),
    sp.atanh: lambda x: sp.log((1 + x) / (1 - x), evaluate=False) / 2,
}

#: Every known function by its name.
FUNCTIONS: dict[str, type] = {f.__name__: f for f in (*PRIMITIVES, *DEFINITIONS)}


def unknown_part(expr: sp.Basic) -> sp.Basic | None:
    """Return a subexpression outside the prover's vocabulary, if there is one."""
    for node in sp.preorder_traversal(expr):
        if isinstance(node, sp.Integral):
            if any(len(limit) != 3 for limit in node.limits):
                return node
        elif not (
            isinstance(node, sp.Symbol | sp.Rational | sp.Add | sp.Mul | sp.Pow | sp.Tuple)
            or node in (sp.pi, sp.E)
            or type(node) in FUNCTIONS.values()
        ):
            return node
    return None
