"""The steps of a derivation, and the ranges in which they hold, as text and as JSON."""

from collections.abc import Iterable
from typing import Any

import sympy as sp
from rich.table import Table

from kernelcheck.output.terminal import FormulaPrinter, formula, grid, point_json, point_text
from kernelcheck.theory.growth.derivation import Step
from kernelcheck.theory.growth.scope import Scope

_NAMES = {
    "psi": "ψ", "dpsi": "ψ′", "d2psi": "ψ″", "rho": "ρ", "varrho": "ϱ", "delta": "δ", "Psi": "Ψ",
    "Psi_0": "Ψ₀", "Psi_next": "Ψ(next)", "theta": "θ", "tau": "τ", "eps": "ε", "kappa": "κ",
    "K_inner": "inner", "K_outer": "outer", "K_total": "total",
}  # fmt: skip
_SIGNS = {"<=": "≤", ">=": "≥", "==": "="}


class _Printer(FormulaPrinter):
    def _print_Symbol(self, symbol: sp.Symbol) -> str:
        return _NAMES.get(symbol.name, str(symbol.name))

    def _print_Function(self, call: sp.Function) -> str:
        name = type(call).__name__
        return f"{_NAMES.get(name, name)}({self.stringify(call.args, ', ')})"

    def _print_Relational(self, relation: sp.Basic) -> str:
        sign = _SIGNS.get(relation.rel_op, relation.rel_op)
        return f"{self._print(relation.lhs)} {sign} {self._print(relation.rhs)}"


def math_text(expr: sp.Basic) -> str:
    """A formula with the field's Greek letters."""
    return formula(_Printer({"order": "none"}).doprint(expr))


def scope_text(scope: Scope) -> str:
    """Where a result holds, if that is less than the kernel's whole range."""
    if scope.is_whole:
        return ""
    parts = ", ".join(filter(None, [formula(scope.domain), point_text(dict(scope.values))]))
    return f"{'for' if scope.domain.ranges else 'at'} {parts}"


def scope_json(scope: Scope) -> dict[str, Any]:
    return {"where": [str(span) for span in scope.domain], "values": point_json(dict(scope.values))}


def step_text(step: Step) -> str:
    """The relation, with the ranges that are not the method's standing assumptions."""
    own = [r for r in step.where if str(r.lhs) not in ("theta", "tau", "eps", "kappa", "n")]
    ranges = [math_text(r) for r in own]
    if len(own) == 2:  # The two ends of one variable.
        ranges = [f"{math_text(own[0].reversed)} {ranges[1].partition(' ')[2]}"]
    return math_text(step.relation) + (f"   ({', '.join(ranges)})" if ranges else "")


def steps_table(steps: Iterable[Step], reasons: bool = False) -> Table:
    table = grid("", "")
    for step in steps:
        table.add_row(step.label, step_text(step) + (f"\n  {step.reason}" if reasons else ""))
    return table


def step_json(step: Step) -> dict[str, Any]:
    return {
        "key": step.key,
        "label": step.label,
        "statement": str(step.relation),
        "range": [str(relation) for relation in step.where],
        "parameters": scope_json(step.scope),
        "by": "prover" if step.outcome else "lemma",
        "reason": step.reason,
        "uses": list(step.uses),
    }
