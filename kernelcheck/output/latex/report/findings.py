"""Conditions, claims, counterexamples and ranges as LaTeX."""

from collections.abc import Iterable

import sympy as sp

from kernelcheck.kernels.kernel import Kernel
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import Row, inline, width
from kernelcheck.output.latex.text import TeX, listed
from kernelcheck.output.latex.typed import comparison_tex
from kernelcheck.output.latex.values import number_tex, point_tex, range_tex, ranges_tex, value_tex
from kernelcheck.prover.witness import Witness
from kernelcheck.reading import Claim
from kernelcheck.theory.claims.audit import Finding
from kernelcheck.theory.claims.proving import ClaimResult
from kernelcheck.theory.eligibility.checking import Condition
from kernelcheck.theory.eligibility.conditions import LIMITS, in_psi
from kernelcheck.theory.growth.scope import Scope


def factor_of_e(kernel: Kernel) -> TeX:
    """It is beta, unless the kernel has a parameter of that name."""
    return TeX(tex(in_psi("e", kernel).domain.ranges[0].symbol))


def _left_side(name: str, kernel: Kernel) -> str:
    return tex(-in_psi(name, kernel).expr if name == "c" else in_psi(name, kernel).expr)


def _condition_formula(name: str, kernel: Kernel) -> tuple[str, list[str]]:
    """A condition that is an equation or an inequality, and the ranges on which it is asked."""
    ranges = [range_tex(span) for span in in_psi(name, kernel).domain.ranges[::-1]]
    sign = "= 0" if not ranges else "< 0" if name == "c" else "> 0"
    return f"{_left_side(name, kernel)} {sign}", ranges


def condition_rows(names: Iterable[str], kernel: Kernel) -> list[Row]:
    formulas = {name: _condition_formula(name, kernel) for name in names}
    return [Row(x, ",\\ ".join(ranges), f"\\tag{{{name}}}") for name, (x, ranges) in formulas.items()]


def condition_statement(name: str, kernel: Kernel) -> str:
    if name == "defined":
        return r"$\psi$ is real and analytic on $t > 0$"
    if name in LIMITS:
        return r"$\psi(t) \to \infty$ as " + (r"$t \to 0$" if name == "barrier" else r"$t \to \infty$")
    formula, ranges = _condition_formula(name, kernel)
    return inline(formula) + (f" for {' and '.join(map(inline, ranges))}" if ranges else "")


def _failure(found: Witness, subject: str, value: str | None) -> TeX:
    """Where a statement fails, and the value there of the formula whose source is ``subject``."""
    if found.culprit is None:
        sign = "=" if value == "0" else r"\approx"
        return TeX(_at(found) + inline(f"{subject} {sign} {number_tex(value or '')}"))
    return TeX(f"{_at(found, ' the part')}{inline(tex(found.culprit, 12))} has no real value")


def _at(found: Witness, verb: str = " we have") -> str:
    ends = (
        (tex(x), value_tex(a), value_tex((found.until or found.point)[x])) for x, a in found.point.items()
    )
    parts = [
        inline(f"{x} = {a}") if a == b else f"some ${x}$ between {inline(a)} and {inline(b)}"
        for x, a, b in ends
    ]
    return f"at {listed(parts)}{verb} " if parts else ""


def condition_failure(condition: Condition, kernel: Kernel) -> TeX:
    found, name = condition.counterexample, condition.name
    assert found is not None
    if name in LIMITS and condition.argument:
        size, power = map(sp.Rational, condition.evidence.constants)
        limit = inline(rf"\psi(t) \le \psi(1) + {value_tex(size / abs(power - 1))}")
        return TeX(f"{_at(found)}{limit} for all {inline('t < 1' if name == 'barrier' else 't > 1')}")
    return _failure(found, "" if name in (*LIMITS, "defined") else _left_side(name, kernel), condition.value)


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


def claimed(claim: Claim) -> list[str]:
    return [*map(comparison_tex, claim.typed)] or [tex(relation, 21) for relation in claim.relations]


def claim_ranges(finding: Finding, kernel: Kernel) -> list[str]:
    """The ranges on which a claim was decided, but for those of the kernel."""
    if finding.result is None:
        return ranges_tex(finding.claim.where)
    spans = [span for span in finding.result.domain if span not in kernel.domain.ranges]
    equations = [relation for relation in finding.claim.where if isinstance(relation, sp.Eq)]
    return [*map(range_tex, reversed(spans)), *ranges_tex(equations)]


def claim_failure(result: ClaimResult) -> TeX:
    """For the first relation that fails: the point, and the difference of its sides. Long lone ones go by name."""
    relation, found = next(
        (part.relation, part.counterexample) for part in result.parts if part.counterexample
    )
    first, second = relation.args if isinstance(relation, sp.Eq) else (relation.gts, relation.lts)
    sides = [tex(first, 12), tex(second, 12)]
    if len(result.parts) == 1 and width(tex(relation)) > 12:
        sides = [r"\text{left side}", r"\text{right side}"][:: 1 if first == relation.lhs else -1]
    elif second.is_Add or second.could_extract_minus_sign():
        sides[1] = rf"\bigl({sides[1]}\bigr)"
    return _failure(found, " - ".join(sides).removesuffix(" - 0"), found.value)
