"""Functions, integrals and sums."""

from collections.abc import Callable
from typing import TYPE_CHECKING

import sympy as sp

from kernelcheck.kernels.kernel import PSI, RHO, VARRHO
from kernelcheck.prover.symbolic.known_functions import FUNCTIONS
from kernelcheck.reading.syntax.grammar import Node, core, first, items, kind

if TYPE_CHECKING:
    from kernelcheck.reading.syntax.terms import Builder

_OF_KERNEL = {function.__name__: function for function in (*PSI, RHO, VARRHO)}
_ROOTS = {"sqrt": sp.S.Half, "radical": sp.S.Half, "cbrt": sp.Rational(1, 3)}
WITHOUT_BRACKETS = (*FUNCTIONS, *_ROOTS)
_TWO_ARGUMENTS = ("Rational", "Pow", "nthroot")


def call(builder: "Builder", node: Node) -> sp.Expr:
    """A function followed at once by its bracket."""
    name, group = node.children
    if name.value in ("Integral", "Sum"):
        return _called_with_limits(builder, name, group)
    return _evaluate(builder, node, name.value, arguments(builder, name, group))


def arguments(builder: "Builder", name: Node, group: Node) -> list[sp.Expr]:
    """The arguments in a function's bracket. A logarithm's base comes second."""
    if name.value in ("Integral", "Sum", "Eq"):
        raise builder.error(name, f"{builder.text(name)} cannot stand here")
    if name.value in _TWO_ARGUMENTS:
        if len(items(group)) != 2:
            raise builder.error(group, f"{builder.text(name)} takes two arguments")
    elif name.value != "log" or len(items(group)) != 2 or builder.text(name).lower() != "log":
        return [builder.value(builder.only(group))]
    elif builder.is_decimal_comma(comma := group.children[1].children[1]):
        raise builder.stray_comma(comma)
    values = [builder.value(item) for item in items(group)]
    return values[::-1] if name.value == "log" and first(group) == "[" else values


def _evaluate(builder: "Builder", node: Node, name: str, args: list[sp.Expr]) -> sp.Expr:
    def apply(function: type, *operands: sp.Expr) -> sp.Expr:
        return builder.apply(node, function, *operands)

    x, minus_one = args[0], sp.S.NegativeOne
    if name in _OF_KERNEL:
        return _OF_KERNEL[name](x)
    if name in _ROOTS:
        return apply(sp.Pow, x, _ROOTS[name])
    match name, args[1:]:
        case (("log2" | "log10"), _):
            return _evaluate(builder, node, "log", [x, sp.Integer(int(name[3:]))])
        case "log", [base]:
            return apply(sp.Mul, apply(sp.log, x), apply(sp.Pow, apply(sp.log, base), minus_one))
        case "log1p", _:
            return apply(sp.log, 1 + x)
        case "expm1", _:
            return apply(sp.exp, x) - 1
        case "Rational", [denominator]:
            return apply(sp.Mul, x, apply(sp.Pow, denominator, minus_one))
        case "Pow", [exponent]:
            return apply(sp.Pow, x, exponent)
        case "nthroot", [degree]:
            return apply(sp.Pow, x, apply(sp.Pow, degree, minus_one))
    return apply(FUNCTIONS[name], x)


def scripted(builder: "Builder", node: Node, args: list[sp.Expr]) -> sp.Expr:
    """A function with marks before its argument: tan^p, log_2, psi_a''."""
    token, *scripts = node.children
    name = token.value
    primes, lowered, powers = (
        [s for s in scripts if first(s).type == mark] for mark in ("PRIME", "UNDER", "POWER")
    )
    if name == "psi":
        order = len(primes)
        if (
            powers
            and not primes
            and (written := builder.text(powers[0]).strip("^{}")) in ("(1)", "(2)", "(3)")
        ):
            order, powers = int(written[1]), powers[1:]
        if order >= len(PSI):
            raise builder.error(node, "a claim may use psi and its first three derivatives")
        name = PSI[order].__name__
    elif primes:
        raise builder.error(primes[0], "a prime belongs to psi, in a claim")
    if lowered and name == "log" and len(lowered) == len(args) == 1:
        args.append(builder.value(lowered[0].children[1]))
    elif lowered and name not in _OF_KERNEL:
        raise builder.error(lowered[0], f"{builder.text(token)} takes no subscript here")
    elif lowered:
        # A paper's psi_b is often the barrier term of its psi_a.
        label = builder.text(lowered[0].children[1]).strip("{ }")
        if builder.labels.setdefault(token.value, label) != label:
            raise builder.error(lowered[0], f"a claim is about one {token.value}, but this is another")
    if powers and builder.raised(node, sp.E, powers) == 1 / sp.E:
        shown = builder.text(token).lstrip("\\")
        inverse = {"log": "exp", "exp": "log", "psi": "varrho"}.get(name, f"a{name}")
        raise builder.ambiguous(node, node, f"{inverse}(...) for the inverse function", f"1/{shown}(...)")
    return builder.raised(node, _evaluate(builder, node, name, args), powers)


def _limits(builder: "Builder", sign: Node, scripts: list[Node], example: str) -> tuple[Node, Node]:
    by_mark = {first(script).type: script for script in scripts if len(script.children) == 2}
    if len(scripts) != 2 or len(by_mark) != 2:
        raise builder.error(sign, f"this needs a lower and an upper limit, as in {example}")
    return by_mark["UNDER"].children[1], by_mark["POWER"].children[1]


def _variable(builder: "Builder", node: Node) -> str:
    name = core(node)
    if kind(name) not in ("NAME", "DIFFERENTIAL") or name.value in ("e", "E", "pi", "oo"):
        raise builder.error(node, "the name of a variable is expected here")
    return str(name.value)


def _over(
    builder: "Builder", operator: type, body: Callable[[], sp.Expr], variable: Node, low: Node, high: Node
) -> sp.Expr:
    name = _variable(builder, variable)
    ends = builder.value(low), builder.value(high)
    with builder.nested(variable, name):
        term = body()
    if name in builder.definitions or (operator is sp.Sum and name == "t"):
        raise builder.error(variable, f"{name} has another meaning here: choose another letter")
    result = operator(term, (sp.Symbol(name), *ends))
    builder.note(variable, operator, (), result)
    return result


def integral(builder: "Builder", node: Node) -> sp.Expr:
    """The integral sign, with limits, integrand and differential."""
    sign, *scripts, integrand, differential = node.children
    low, high = _limits(builder, sign, scripts, "\\int_1^t")
    return _over(builder, sp.Integral, lambda: builder.value(integrand), differential, low, high)


def sigma(builder: "Builder", node: Node, term: Callable[[], sp.Expr]) -> sp.Expr:
    """The sign of a sum, with its limits."""
    sign, *scripts = node.children
    lower, high = _limits(builder, sign, scripts, "\\sum_{i=1}^m")
    chain = builder.only(lower) if kind(lower) == "group" else lower
    if kind(chain) != "chain" or chain.children[1:-1] != ["="]:
        raise builder.error(lower, "a sum starts with its index, as in \\sum_{i=1}^m")
    return _over(builder, sp.Sum, term, chain.children[0], chain.children[2], high)


def _called_with_limits(builder: "Builder", name: Node, group: Node) -> sp.Expr:
    """Integral(f, (x, a, b)), Integrate[f, {x, a, b}], int(f, x, a, b) and integral(@(x) f, a, b)."""
    operator = sp.Integral if name.value == "Integral" else sp.Sum
    body, *rest = items(group)
    has_handle = group.children[1].children[1:2] == ["@"]
    if len(rest) == 3 and (has_handle or kind(core(rest[0])) != "group"):
        if has_handle:
            body, rest[0] = rest[0], body
        limits = [rest]
    else:
        limits = [items(core(limit)) if kind(core(limit)) == "group" else [] for limit in rest]
    if not limits or any(len(limit) != 3 for limit in limits):
        example = "Integral(1/x, (x, 1, t))" if operator is sp.Integral else "Sum(t^i, (i, 1, 3))"
        raise builder.error(name, f"this needs a variable and two limits, as in {example}")
    # SymPy lists the innermost variable first, Mathematica the outermost.
    outermost_first = limits if first(group) == "[" else limits[::-1]

    def inside(level: int) -> sp.Expr:
        if level == len(limits):
            return builder.value(body)
        return _over(builder, operator, lambda: inside(level + 1), *outermost_first[level])

    return inside(0)
