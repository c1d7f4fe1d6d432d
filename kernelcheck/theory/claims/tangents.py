"""Claims that compare psi at several points, such as psi(sqrt(x y)) <= (psi(x) + psi(y))/2.

They touch along a diagonal, where no box has a sign. But a convex function lies above its tangents, so each value
of psi that has a nonnegative weight may give way to the tangent at one of the points.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.kernel import PSI, RHO, VARRHO, Kernel, t
from kernelcheck.prover.proofs import Relation, Statement
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.prover.symbolic.expressions import derivative, fresh_symbol, substitute
from kernelcheck.theory.eligibility.conditions import POSITIVE, ZERO, Lemma, d2psi, dpsi, psi, written_out

#: Each argument as it reads. In the first two, psi must then drop out of the claim.
ARGUMENTS = {
    "convex": "ψ″ ≥ 0",
    "e-convex": "tψ″ + ψ′ ≥ 0, which makes ψ convex in log t",
    "tangent": "ψ″ ≥ 0",
}


@dataclass(frozen=True)
class Tangent:
    """The argument called ``name``, with the tangent at the point ``at``."""

    name: str
    at: sp.Expr

    def statements(self, kernel: Kernel, gap: sp.Expr, relation: Relation, domain: Domain) -> list[Statement]:
        """What gives ``gap`` its sign, if psi is defined and each of its arguments is positive."""
        points = _points(gap, relation)
        if self.name not in ARGUMENTS or self.at not in points:
            raise NoProofError("the claim has no such tangent")
        names = _names(gap, domain)
        # Whatever real values psi takes, the claim has a value. So nothing that cancels below hides a pole.
        free = Domain((*(Range(name, -sp.oo) for name in names.values()), *domain))
        formula = substitute(gap, names)
        others = [call for call in names if call.func is psi and call.args[0] != self.at]
        weights = _weights(formula, [names[call] for call in others])
        calls = {name: call for call, name in names.items()}
        lower = substitute(gap, {call: self._tangent(call.args[0]) for call in others})
        needed: list[tuple[sp.Expr, Relation]] = [(substitute(w, calls), ">=") for w in weights]
        needed += [(lower, relation)] if self.name == "tangent" else _without_psi(lower, relation, domain)
        curvature = t * d2psi(t) + dpsi(t) if self.name == "e-convex" else d2psi(t)
        return [
            Lemma(curvature, ">=", (POSITIVE,)).statement(kernel),
            Statement(formula, "defined", free),
            *(Statement(written_out(expr, kernel.psi), kind, domain) for expr, kind in needed),
        ]

    def _tangent(self, x: sp.Expr) -> sp.Expr:
        run = self.at * (sp.log(x) - sp.log(self.at)) if self.name == "e-convex" else x - self.at
        return psi(self.at) + dpsi(self.at) * run


def tangents(relation: Relational) -> Iterator[Tangent]:
    """The arguments to try on a relation, the most involved point first, since a mean is one."""
    if not isinstance(relation, sp.Eq):
        points = _points(relation.gts - relation.lts, ">=")
        for name in ARGUMENTS:
            yield from (Tangent(name, at) for at in points[::-1][:4])


def _points(gap: sp.Expr, relation: Relation) -> list[sp.Expr]:
    """The arguments of psi itself, where there are several and a tangent can apply."""
    nested = any(call.args[0].has(*PSI) for call in gap.atoms(*PSI))
    points = sorted({call.args[0] for call in gap.atoms(psi)}, key=sp.default_sort_key)
    plain = relation in (">", ">=") and not nested and not gap.has(RHO, VARRHO, sp.Integral)
    return points if plain and len(points) > 1 else []


def _names(expr: sp.Expr, domain: Domain) -> dict[sp.Expr, sp.Symbol]:
    """A new variable for each value of psi or of a derivative."""
    names: dict[sp.Expr, sp.Symbol] = {}
    for call in sorted(expr.atoms(*PSI), key=sp.default_sort_key):
        names[call] = fresh_symbol("v", expr, *domain.symbols, *names.values())
    return names


def _weights(formula: sp.Expr, names: list[sp.Symbol]) -> list[sp.Expr]:
    """The coefficients of a formula that is linear in ``names``."""
    weights = [derivative(formula, name) for name in names]
    if not formula.is_polynomial(*names) or sp.Tuple(*weights).has(*names):
        raise NoProofError("the claim is not linear in the values of psi")
    return weights


def _without_psi(lower: sp.Expr, relation: Relation, domain: Domain) -> list[tuple[sp.Expr, Relation]]:
    """Each value of psi or of a derivative has the weight zero, and the rest has the sign."""
    names = _names(lower, domain)
    formula = substitute(lower, names)
    weights = _weights(formula, list(names.values())) if names else []
    rest = substitute(formula, dict.fromkeys(names.values(), ZERO))
    return [(rest, relation), *((weight, "==") for weight in weights)]
