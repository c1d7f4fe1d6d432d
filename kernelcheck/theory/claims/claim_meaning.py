"""What a claim says, as statements for the prover. Certificates of claims are checked against these."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.kernel import PSI, RHO, VARRHO, Kernel
from kernelcheck.prover.guards import guards, pieces
from kernelcheck.prover.proofs import Relation, Statement
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.symbolic.balls import value_at
from kernelcheck.prover.symbolic.domain import Domain, Point, constant_sign
from kernelcheck.prover.symbolic.expressions import integral_parts
from kernelcheck.prover.witness import Witness, undefined_at, violation_at
from kernelcheck.theory.claims.inverses import PREMISES, violation_with_inverses, without_inverses
from kernelcheck.theory.claims.tangents import Tangent
from kernelcheck.theory.eligibility.conditions import written_out


def gap(relation: Relational) -> tuple[sp.Expr, Relation]:
    """A relation as a comparison with zero."""
    if isinstance(relation, sp.Eq):
        return relation.lhs - relation.rhs, "=="
    return relation.gts - relation.lts, ">" if isinstance(relation, sp.Gt | sp.Lt) else ">="


def premises(relations: Iterable[Relational]) -> tuple[str, ...]:
    """The conditions under which the functions in these relations exist."""
    used = (
        name for r in relations for inverse, names in PREMISES.items() if r.has(inverse) for name in names
    )
    return tuple(dict.fromkeys(["defined", *used]))


def provisos(kernel: Kernel, relation: Relational, domain: Domain) -> list[tuple[sp.Expr, Relation]]:
    """What must hold for both sides to have a value, and is no longer visible in their difference.

    That is: psi takes positive numbers, an inverse takes numbers from 0 on, and a term that cancels is defined.
    """
    bound = {limit[0] for node in relation.atoms(sp.Integral) for limit in node.limits}
    if bound & {*domain.symbols, *kernel.parameters}:
        raise NoProofError("a variable of integration has the name of another variable")
    kept = set(sp.preorder_traversal(gap(relation)[0]))
    found: list[tuple[sp.Expr, Relation]] = []
    for side in relation.args:
        found += _arguments(side, domain, ())
        factors = (factor for term in sp.Add.make_args(side) for factor in sp.Mul.make_args(term))
        found += [
            (factor, "defined") for factor in factors if factor not in kept and not factor.is_polynomial()
        ]
    return list(dict.fromkeys(found))


def partial_pieces(relation: Relational) -> list[sp.Expr]:
    """The parts that may have no value. Each is shown real by itself, since it may cancel once psi is written out."""
    found = dict.fromkeys(pieces(sp.Tuple(*relation.args)))
    return [piece for piece in found if piece.has(*PSI, RHO, VARRHO) or guards(piece)]


def _arguments(
    node: sp.Expr, domain: Domain, limits: tuple[sp.Tuple, ...]
) -> Iterator[tuple[sp.Expr, Relation]]:
    if isinstance(node, sp.Integral):
        integrand, *limit = integral_parts(node)
        yield from _arguments(sp.Tuple(*limit[1:]), domain, limits)
        yield from _arguments(integrand, domain, (sp.Tuple(*limit), *limits))
        return
    for arg in node.args:
        yield from _arguments(arg, domain, limits)
    if node.func in (RHO, VARRHO):
        if limits:
            raise NoProofError(f"{node} is inside an integral")
        yield node.args[0], ">="
    elif node.func in PSI and not _is_positive(node.args[0], domain):
        # A logarithm is defined along a path just where its argument is positive there.
        yield (sp.Integral(sp.log(node.args[0]), *limits), "defined") if limits else (node.args[0], ">")


def _is_positive(x: sp.Expr, domain: Domain) -> bool:
    if x in domain.symbols and not domain[x].low.free_symbols:
        return constant_sign(domain[x].low) in ((0, 1) if domain[x].low_open else (1,))
    return bool(x.func in (RHO, VARRHO) or (x.is_Rational and x > 0))


def statements(
    kernel: Kernel, relation: Relational, domain: Domain, tangent: Tangent | None = None
) -> list[Statement]:
    """What proves a relation: itself without inverses, or what a tangent needs; its provisos; its pieces."""
    real: list[tuple[sp.Expr, Relation]] = [(piece**2, ">=") for piece in partial_pieces(relation)]
    main, *rest = (
        without_inverses(expr, domain, kernel.parameters).statement(kernel.psi, kind)
        for expr, kind in [gap(relation), *provisos(kernel, relation, domain), *real]
    )
    return [*(tangent.statements(kernel, *gap(relation), domain) if tangent else [main]), *rest]


def confirm(
    kernel: Kernel, relation: Relational, domain: Domain, point: Point, until: Point | None = None
) -> Witness | None:
    """A witness, if rigorous arithmetic shows that the relation has a meaning at the point, and fails."""

    def violation(expr: sp.Expr, kind: Relation) -> Witness | None:
        if expr.has(RHO, VARRHO):
            return violation_with_inverses(expr, kind, kernel.psi, domain, point)
        return violation_at(Statement(written_out(expr, kernel.psi), kind, domain), point)

    def holds(expr: sp.Expr, kind: Relation) -> bool:
        if kind == "defined":
            return not expr.has(RHO, VARRHO) and bool(
                value_at(written_out(expr, kernel.psi), point).is_finite()
            )
        return violation(-expr, ">=" if kind == ">" else ">") is not None

    with suppress(ArithmeticError, NoProofError):
        expr, kind = gap(relation)
        if not domain.admits(point) or not all(
            holds(*proviso) for proviso in provisos(kernel, relation, domain)
        ):
            return None
        found = None if until else violation(expr, kind)
        if found is None and not expr.has(RHO, VARRHO):
            return undefined_at(Statement(written_out(expr, kernel.psi), kind, domain), point, until)
        return found
    return None
