"""From a claim and its ranges, as text or in SymPy, to relations over one domain."""

from collections.abc import Iterable, Sequence

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.kernels.constraints import assumed, domain_of, flatten, split_values
from kernelcheck.kernels.kernel import PSI, RHO, VARRHO, Kernel, require_kernel, t
from kernelcheck.kernels.sums import settled
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.prover.symbolic.expressions import exact, fresh_symbol, integral_parts, substitute
from kernelcheck.prover.symbolic.known_functions import unknown_part
from kernelcheck.reading import read_claim, read_ranges
from kernelcheck.support.errors import InputError

_FUNCTIONS = (*PSI, RHO, VARRHO)


def understand(
    kernel: Kernel, claim: object, where: Iterable[object]
) -> tuple[Kernel, list[Relational], Domain]:
    """The kernel narrowed by ``where``, the claim's relations with values put in, and the whole domain."""
    require_kernel(kernel)
    stated = _relations(claim)
    where = [where] if isinstance(where, str | sp.Basic | bool) else list(where)
    texts = [item for item in where if isinstance(item, str)]
    others = [item for item in where if not isinstance(item, str)]
    ranges = flatten([*(r for s in stated for r in assumed(s)), *read_ranges(texts), *others])
    if calls := [r for r in ranges if r.has(*_FUNCTIONS)]:
        raise InputError(f"a range cannot mention psi or its inverses, as {calls[0]} does")
    own = {*kernel.parameters, *kernel.values}
    if narrower := [r for r in ranges if r.free_symbols <= own and r not in kernel.where]:
        kernel = kernel.narrowed(narrower)
    values, inequalities = split_values([r for r in ranges if not r.free_symbols <= own])
    if mixed := sorted(own & values.keys(), key=str):
        raise InputError(f"the value of {mixed[0]} may mention only the kernel's own parameters")
    values = {**kernel.values, **{name: settled(value, kernel.values) for name, value in values.items()}}
    relations = [
        r.func(*(settled(_primed(exact(side)), values) for side in r.args), evaluate=False) for r in stated
    ]
    for relation in relations:
        plain = sp.Tuple(*relation.args).replace(
            lambda e: e.func in _FUNCTIONS and len(e.args) == 1, lambda e: sp.atan(*e.args, evaluate=False)
        )
        if (part := unknown_part(plain)) is not None:
            raise InputError(f"cannot work with {part} in a claim")
    domain = _domain(kernel, relations, inequalities, values)
    taken = sp.Tuple(*domain.symbols, *relations)
    return (
        kernel,
        [r.func(*(_apart(side, domain, taken) for side in r.args), evaluate=False) for r in relations],
        domain,
    )


def _domain(
    kernel: Kernel,
    relations: list[Relational],
    inequalities: list[Relational],
    values: dict[sp.Expr, sp.Expr],
) -> Domain:
    """Unless it has a lower end of its own, t is positive and the argument of an inverse is at least 0."""
    given = domain_of(inequalities, values, kernel.domain)
    used = sp.Tuple(*relations).free_symbols | set(given.symbols)
    scaled = (call.args[0].as_coeff_Mul() for r in relations for call in r.atoms(RHO, VARRHO))
    defaults = {s: s >= 0 for factor, s in scaled if factor > 0 and s in used} | (
        {t: t > 0} if t in used else {}
    )
    lacking = [
        s
        for s in sorted(defaults, key=str)
        if s not in kernel.parameters and (s not in given.symbols or given[s].low == -sp.oo)
    ]
    domain = domain_of([*(defaults[s] for s in lacking), *inequalities], values, kernel.domain)
    if missing := sorted(used - set(domain.symbols), key=str):
        raise InputError(f'{missing[0]} has no range: give one with --where "{missing[0]} >= 0"')
    last = [r for r in domain if r.symbol == t and not any(o.low.has(t) or o.high.has(t) for o in domain)]
    return Domain((*(r for r in domain if r not in last), *last))


def _apart(expr: sp.Expr, domain: Domain, taken: sp.Basic) -> sp.Expr:
    """Rename each variable of integration that has the name of a variable of the domain."""
    if not expr.has(sp.Integral):
        return expr
    if not isinstance(expr, sp.Integral):
        return expr.func(*(_apart(arg, domain, taken) for arg in expr.args))
    integrand, x, low, high = (_apart(part, domain, taken) for part in integral_parts(expr))
    y = fresh_symbol("x", taken, integrand) if x in domain.symbols else x
    return sp.Integral(integrand.xreplace({x: y}), (y, low, high))


def _relations(claim: object) -> Sequence[Relational]:
    if isinstance(claim, str):
        return read_claim(claim)
    if isinstance(claim, sp.And | list | tuple):
        items = claim.args if isinstance(claim, sp.And) else claim
        if relations := [relation for item in items for relation in _relations(item)]:
            return relations
    if isinstance(claim, Relational) and not isinstance(claim, sp.Ne):
        return [claim]
    raise InputError(f"a claim is text, an inequality or an Eq(left, right), not {claim!r}")


def _primed(expr: sp.Expr) -> sp.Expr:
    """Read SymPy's Derivative(psi(t), t), also inside Subs, as psi'(t)."""

    def is_of_psi(node: sp.Basic) -> bool:
        if not (isinstance(node, sp.Derivative) and node.expr.func in PSI):
            return False
        return (
            set(node.variables) == set(node.expr.args) and PSI.index(node.expr.func) + len(node.variables) < 4
        )

    expr = expr.replace(is_of_psi, lambda d: PSI[PSI.index(d.expr.func) + len(d.variables)](*d.expr.args))
    return expr.replace(sp.Subs, lambda inner, old, new: substitute(inner, dict(zip(old, new, strict=True))))
