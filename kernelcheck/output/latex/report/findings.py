"""Conditions, counterexamples and ranges as LaTeX."""

from collections.abc import Mapping

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import inline, width
from kernelcheck.output.latex.values import number_tex, point_tex, range_tex, value_tex
from kernelcheck.prover.witness import Witness
from kernelcheck.theory.eligibility.checking import Condition
from kernelcheck.theory.eligibility.conditions import LIMITS, in_psi
from kernelcheck.theory.growth.scope import Scope

_LEFT_SIDES = {
    "value-at-one": r"\psi(1)",
    "slope-at-one": r"\psi'(1)",
    "convex": r"\psi''(t)",
    "a": r"t \psi''(t) + \psi'(t)",
    "b": r"t \psi''(t) - \psi'(t)",
    "c": r"\psi'''(t)",
    "d": r"2 \psi''(t)^{2} - \psi'(t) \psi'''(t)",
    "e": r"\psi''(t) \psi'(B t) - B \psi'(t) \psi''(B t)",
}


def factor_of_e(kernel: Kernel) -> str:
    """It is beta, unless the kernel has a parameter of that name."""
    return tex(in_psi("e", kernel).domain.ranges[0].symbol)


def left_side(name: str, kernel: Kernel) -> str:
    return _LEFT_SIDES[name].replace("B", factor_of_e(kernel))


def condition_formula(name: str, kernel: Kernel) -> tuple[str, list[str]]:
    """A condition that is an equation or an inequality, and the ranges on which it is asked."""
    ranges = [range_tex(span) for span in in_psi(name, kernel).domain.ranges[::-1]]
    sign = "= 0" if not ranges else "< 0" if name == "c" else "> 0"
    return f"{left_side(name, kernel)} {sign}", ranges


def condition_statement(name: str, kernel: Kernel) -> str:
    if name == "defined":
        return r"$\psi$ is real and analytic on $t > 0$"
    if name in LIMITS:
        return r"$\psi(t) \to \infty$ as " + (r"$t \to 0$" if name == "barrier" else r"$t \to \infty$")
    formula, ranges = condition_formula(name, kernel)
    return inline(formula) + (f" for {' and '.join(map(inline, ranges))}" if ranges else "")


def places(point: Mapping[sp.Symbol, sp.Expr]) -> str:
    return ", ".join(map(inline, point_tex(point)))


def failure(found: Witness, subject: str, value: str | None) -> str:
    """Where a statement fails, and the value there of the formula whose source is ``subject``."""
    at = f"at {places(found.point)}, " if found.point else ""
    if found.culprit is None:
        sign = "=" if value == "0" else r"\approx"
        return at + inline(f"{subject} {sign} {number_tex(value or '')}")
    culprit = f"{inline(tex(found.culprit, 12))} has no real value"
    if found.until is None:
        return at + culprit
    ends = ((tex(name), value_tex(a), value_tex(found.until[name])) for name, a in found.point.items())
    parts = (
        inline(f"{x} = {a}") if a == b else f"some {inline(x)} between {inline(a)} and {inline(b)}"
        for x, a, b in ends
    )
    return f"at {', '.join(parts)}, {culprit}"


def condition_failure(condition: Condition, kernel: Kernel) -> str:
    found, name = condition.counterexample, condition.name
    assert found is not None
    if name in LIMITS and condition.argument:
        size, power = map(sp.Rational, condition.evidence.constants)
        limit = inline(rf"\psi(t) \le \psi(1) + {value_tex(size / abs(power - 1))}")
        at = f"at {places(found.point)}, " if found.point else ""
        return f"{at}{limit} for all {inline('t < 1' if name == 'barrier' else 't > 1')}"
    return failure(found, left_side(name, kernel) if name in _LEFT_SIDES else "", condition.value)


def kernel_ranges(kernel: Kernel) -> list[str]:
    values = {name: value for name, value in kernel.values.items() if name.is_Symbol}
    return [*map(range_tex, kernel.domain), *point_tex(values)]


def fixed_lengths(part: Kernel, whole: Kernel) -> list[str]:
    """The lengths of sums that are open in a kernel, and have a value in the part of it."""
    return point_tex({name: value for name, value in part.values.items() if str(name) in whole.lengths})


def scope_ranges(scope: Scope, kernel: Kernel) -> list[str]:
    """Where a result holds, if that is less than the kernel's whole range."""
    lengths = fixed_lengths(scope.kernel, kernel)
    if scope.is_whole and not lengths:
        return []
    return [*lengths, *map(range_tex, scope.domain), *point_tex(dict(scope.values))]


def difference(relation: Relational, alone: bool) -> str:
    """The formula whose value a counterexample gives. The long sides of a lone relation go by name."""
    first, second = relation.args if isinstance(relation, sp.Eq) else (relation.gts, relation.lts)
    if alone and width(tex(relation)) > 12:
        names = ("left", "right") if first == relation.lhs else ("right", "left")
        return " - ".join(f"\\text{{{name} side}}" for name in names)
    if second == 0:
        return tex(first, 12)
    is_signed = second.is_Add or second.could_extract_minus_sign()
    return f"{tex(first, 12)} - " + (rf"\bigl({tex(second, 12)}\bigr)" if is_signed else tex(second, 12))
