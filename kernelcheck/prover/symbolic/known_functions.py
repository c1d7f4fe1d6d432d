"""The checker's table of functions, in SymPy's terms."""

from collections.abc import Callable
from functools import partial

import sympy as sp

from kernelcheck.checker import functions
from kernelcheck.checker.trees import PI, T, Tree
from kernelcheck.prover.symbolic.balls import OPERATORS

#: Every known function by its name.
FUNCTIONS: dict[str, type] = {op: getattr(sp, op) for op in functions.FUNCTIONS}


def _in_primitives(tree: Tree, x: sp.Expr) -> sp.Expr:
    """A definition at t = x. Its functions stay unevaluated, or SymPy would turn tan(pi/2 - x) back to cot x."""
    if not tree.args:
        return x if tree is T else sp.pi if tree is PI else sp.S(tree.value)
    args = [_in_primitives(arg, x) for arg in tree.args]
    if tree.op in OPERATORS:
        return OPERATORS[tree.op](*args)
    function = FUNCTIONS[tree.op]
    return DEFINITIONS[function](*args) if function in DEFINITIONS else function(*args, evaluate=False)


#: Each definition equals SymPy's function wherever the definition is real and finite.
DEFINITIONS: dict[type, Callable[[sp.Expr], sp.Expr]] = {
    FUNCTIONS[op]: partial(_in_primitives, row.definition(T))
    for op, row in functions.FUNCTIONS.items()
    if row.definition
}
# These forms give shorter constants. By the checker's half angle, SymPy would not see that asin(1/2) is pi/6.
DEFINITIONS |= {
    sp.asin: lambda x: sp.atan(x / sp.sqrt(1 - x**2), evaluate=False),
    sp.sech: lambda x: 2 / (sp.exp(x, evaluate=False) + sp.exp(-x, evaluate=False)),
    sp.csch: lambda x: 2 / (sp.exp(x, evaluate=False) - sp.exp(-x, evaluate=False)),
}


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
