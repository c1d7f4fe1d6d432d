"""A kernel that changes with n, as a family with open parameters and a formula in n for each."""

import sympy as sp

from kernelcheck.kernels.comparisons import names_of
from kernelcheck.kernels.kernel import Kernel, n
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.support.errors import InputError
from kernelcheck.theory.growth.setting import RESERVED


def family_of(kernel: Kernel, size: int, picked: Point) -> tuple[Kernel, Point] | None:
    """None if there is no such family, as where the length of a sum grows.

    ``picked`` has values for the parameters that are open already.
    """
    growing = {r.lhs: r.rhs for r in kernel.where if isinstance(r, sp.Eq) and r.rhs.has(n)}
    if not kernel.needs_size:
        return None
    fixed = {name: value for name, value in kernel.for_size(size).values.items() if name not in {n, *growing}}
    values = {name: substitute(value, growing) for name, value in growing.items()}
    values = {name: substitute(substitute(value, fixed), picked) for name, value in values.items()}
    # The c of K = c sqrt(n) goes with the value of K. A parameter without a range starts at its value here.
    leaving = {s.name for value in growing.values() for s in value.free_symbols} - kernel.typed.names
    own = [c for c in kernel.typed_where if names_of(c).isdisjoint(leaving)]
    ranged = {name for c in own for name in names_of(c)}
    starts = [
        sp.Ge(name, sp.floor(100 * value.subs(n, size)) / 100)
        for name, value in values.items()
        if name.name not in ranged
    ]
    try:
        family = Kernel(kernel.typed, [*own, *starts], name=kernel.name)
    except InputError:
        return None
    values |= picked
    if not set(family.parameters) <= values.keys() - set(RESERVED):
        return None
    return family, {name: values[name] for name in family.parameters}
