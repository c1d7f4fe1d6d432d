"""Between SymPy and trees that may still hold sums, lists and cases.

The tree is what is stated. SymPy's copy of it serves the search, the solver and the display.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import chain, product

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.checker.statements import INVERSES, PSI, Link
from kernelcheck.checker.trees import Tree, call, number
from kernelcheck.prover.symbolic import sizes
from kernelcheck.prover.symbolic.balls import OPERATORS, node_of, to_tree, value_at
from kernelcheck.prover.symbolic.conversion import to_sympy
from kernelcheck.prover.symbolic.expressions import build, exact
from kernelcheck.prover.symbolic.known_functions import DEFINITIONS, FUNCTIONS
from kernelcheck.support.errors import InputError

#: The functions of a claim: psi and its three derivatives, and the two inverses.
KERNEL_FUNCTIONS = (*PSI, *INVERSES)
INTEGRAL_FORM = (
    "If its derivative is elementary, write it as an integral, as in Integral(exp(-x^2), (x, 1, t)), "
    "or give the kernel as psi'(t) = ..."
)
RECIPROCALS = {sp.sec: sp.cos, sp.csc: sp.sin, sp.sech: sp.cosh, sp.csch: sp.sinh}
_BINDERS = {"integral": sp.Integral, "sum": sp.Sum}
_RELATIONS = {"<": sp.Lt, "<=": sp.Le, ">": sp.Gt, ">=": sp.Ge, "==": sp.Eq, "!=": sp.Ne}


def label(text: str) -> Tree:
    """The name of a list or of a function, which is no variable. The entry p_i is ("entry", label p, i)."""
    return Tree("label", (), text)


@lru_cache(maxsize=4096)
def tree_of(expr: sp.Basic) -> Tree:
    """A SymPy expression as it arrives. Symbols are matched by name, and decimals are exact."""
    if expr.is_Rational or expr.is_Float or isinstance(expr, sp.Symbol) or expr in (sp.pi, sp.E):
        return to_tree(exact(expr))
    if isinstance(expr, sp.Indexed) and len(expr.indices) == 1:
        return call("entry", label(expr.base.name), tree_of(expr.indices[0]))
    if isinstance(expr, sp.Piecewise):
        cases = ((tree_of(formula), tree) for formula, when in expr.args for tree in _conditions(when))
        return call("cases", *chain.from_iterable(cases))
    is_definite = isinstance(expr, sp.Integral | sp.Sum) and all(len(limit) == 3 for limit in expr.limits)
    is_of_kernel = type(expr).__name__ in KERNEL_FUNCTIONS and len(expr.args) == 1
    is_known = isinstance(expr, sp.Add | sp.Mul | sp.Pow) or type(expr) in FUNCTIONS.values()
    if is_known or is_definite or is_of_kernel:
        return node_of(expr, tree_of, comes_last=lambda term: not term.free_symbols)
    raise InputError(
        f"cannot work with {expr}: a formula is real and built from arithmetic, powers, "
        f"definite integrals, finite sums and {', '.join(FUNCTIONS)}. {INTEGRAL_FORM}"
    )


def _conditions(condition: sp.Basic) -> list[Tree]:
    """Conditions of cases, one of which holds just where this one does."""
    if isinstance(condition, sp.Or):
        return [tree for arg in condition.args for tree in _conditions(arg)]
    if isinstance(condition, sp.And) or condition is sp.true:
        choices = product(*map(_conditions, condition.args))
        return [call("and", *(relation for tree in choice for relation in tree.args)) for choice in choices]
    if not isinstance(condition, Relational):
        raise InputError(f"cannot work with the condition {condition}: use relations such as q > 1")
    return [call("and", call(condition.rel_op, tree_of(condition.lhs), tree_of(condition.rhs)))]


def comparison_of(relation: Relational) -> Link:
    return Link(tree_of(relation.lhs), relation.rel_op, tree_of(relation.rhs))


def relation_copy(comparison: Link) -> Relational:
    return relation_between(sympy_copy(comparison.left), comparison.relation, sympy_copy(comparison.right))


def relation_between(left: sp.Expr, relation: str, right: sp.Expr) -> Relational:
    return _RELATIONS[relation](left, right, evaluate=False)


@lru_cache(maxsize=32768)
def sympy_copy(tree: Tree, limited: bool = False) -> sp.Expr:
    """SymPy's simplified copy, which is held to the size limits of typed text if ``limited``.

    Raises ``UndefinedError`` where it has no real value, and ``TooLargeError``.
    """
    if tree.op in ("number", "name", "label", "pi"):
        return to_sympy(tree)
    args = [sympy_copy(arg, limited) for arg in (factors(tree) if tree.op == "*" else tree.args)]
    if function := OPERATORS.get(tree.op) or FUNCTIONS.get(tree.op):
        return _checked(function, args, (sizes.apply if limited else build)(function, *args))
    match tree.op:
        case "integral" if args[2] == args[3]:
            return sp.S.Zero
        case "integral" | "sum":
            return _BINDERS[tree.op](args[0], tuple(args[1:]))
        case "entry":
            return sp.IndexedBase(args[0])[args[1]]
        case "tuple":
            return sp.Tuple(*args)
        case "cases":
            return sp.Piecewise(*zip(args[::2], args[1::2], strict=True), evaluate=False)
        case "and":
            return sp.And(*args)
        case op if op in _RELATIONS:
            return relation_between(args[0], op, args[1])
    return sp.Function(tree.op)(*args)


def factors(tree: Tree) -> Iterator[Tree]:
    """The factors of nested products, kept apart so that SymPy does not multiply out 1/(2*(p - 1))."""
    if tree.op == "*":
        for arg in tree.args:
            yield from factors(arg)
    elif tree.op == "^" and tree.args[0].op == "*" and tree.args[1] is number(-1):
        yield from (factor**-1 for factor in factors(tree.args[0]))
    else:
        yield tree


def _checked(function: type, args: list[sp.Expr], result: sp.Expr) -> sp.Expr:
    """The result, or a form of it that SymPy gets right. It takes the sign of a constant from two digits."""
    is_plain_power = function is sp.Pow and (args[0].is_Atom or args[1].is_Integer)
    if function in (sp.Add, sp.Mul) or is_plain_power or not all(arg.is_number for arg in args):
        return result
    unevaluated = function(*args, evaluate=False)
    if result == unevaluated and function not in DEFINITIONS:
        return result
    true_value = value_at(unevaluated)
    if not true_value.is_finite():
        return result
    if not true_value.overlaps(value_at(result)):
        return unevaluated
    if function in DEFINITIONS and result.has(function) and not result.has(sp.Integral):
        rough = result.evalf(2)
        if not rough.is_Float or (true_value < 0 if rough > 0 else true_value > 0):
            return sp.cos(*args) / sp.sin(*args) if function is sp.cot else DEFINITIONS[function](*args)
    return result
