"""What a bound may rest on: values for the open parameters, and the conditions proved there."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, n
from kernelcheck.prover.decide import Status
from kernelcheck.prover.symbolic.domain import Domain, Point
from kernelcheck.prover.symbolic.expressions import exact, substitute
from kernelcheck.support.errors import InputError
from kernelcheck.theory.eligibility.checking import Check, establish
from kernelcheck.theory.growth.allowance import Allowance
from kernelcheck.theory.growth.scope import Scope
from kernelcheck.theory.growth.setting import RESERVED

#: What makes psi a strictly convex function with its minimum 0 at 1.
BASICS = frozenset({"defined", "value-at-one", "slope-at-one", "convex"})
#: What every iteration bound rests on. ``barrier`` and ``coercive`` follow from these.
NEEDED = BASICS | {"a", "c", "e"}


def pick_values(kernel: Kernel, given: Mapping[object, object] | None, size: int | None = None) -> Point:
    """A value for each open parameter: the given one, which must be admitted, or a simple one."""
    values = {sp.Symbol(str(name)): exact(value) for name, value in (given or {}).items()}
    if size is not None:
        values = {name: substitute(value, {n: sp.Integer(size)}) for name, value in values.items()}
        values |= {n: sp.Integer(size)} if n in kernel.parameters else {}
    for name, value in values.items():
        if name not in kernel.parameters:
            names = ", ".join(map(str, kernel.parameters)) or "none"
            raise InputError(f"{name} is not an open parameter of this kernel (those are: {names})")
        if not (value.is_number and value.is_finite and value.is_extended_real):
            raise InputError(f"the value of {name} must be a real number, not {value}")
    rest = Scope(kernel, kernel.domain).narrowed(sp.Eq(k, v, evaluate=False) for k, v in values.items())
    values |= (rest.domain if values else kernel.domain).example()
    return {name: values[name] for name in kernel.parameters}


@dataclass(frozen=True)
class Grounds:
    """What is proved of a kernel on its whole range and at one point of it."""

    family: Scope
    at_point: Scope
    #: The check that speaks for the point: the whole range's, unless that left a needed condition unproved.
    check: Check

    @property
    def scopes(self) -> tuple[Scope, ...]:
        """Where to analyse, the more general first."""
        general = self.at_point.values and self.family.conditions >= self.at_point.conditions & NEEDED
        taken = set(self.family.domain.symbols) & set(RESERVED)
        return (self.family, self.at_point) if general and not taken else (self.at_point,)

    @property
    def caveat(self) -> str:
        """A warning where the point is better than the whole range; empty otherwise."""
        gained = self.at_point.conditions & NEEDED - self.family.conditions
        names = ", ".join(_named(name) for name in self.check.conditions if name in gained)
        return f"{names}: proved at the picked values, but not on the whole range" if names else ""

    def lacking(self, needed: frozenset[str]) -> tuple[Status, str]:
        """Whether the ``needed`` conditions hold at the point, and if not, which ones do not."""
        open_ = [name for name in self.check.conditions if name in needed - self.at_point.conditions]
        if not open_:
            return Status.PROVED, ""
        refuted = [name for name in open_ if self.check.conditions[name].status == "refuted"]
        status, names = Status("refuted" if refuted else "undecided"), refuted or open_
        listed = ", ".join(map(_named, names))
        where = ", ".join(f"{name} = {value}" for name, value in self.at_point.values)
        subject = f"conditions {listed} are" if len(names) > 1 else f"condition {listed} is"
        return status, f"{subject} {status}" + (f" at {where}" if where else "")


def grounds(kernel: Kernel, point: Point, time: Allowance) -> Grounds:
    """Check the kernel, at the point too if its whole range does not settle what a bound needs."""
    timeout = time.timeout

    def checked(what: Kernel, share: float) -> Check:
        return time.spend(lambda: _check(what, share * timeout))

    whole = local = checked(kernel, 0.4 if point else 0.7)
    proved = _proved(whole)
    if point and not proved >= NEEDED:
        local = checked(kernel.at(point), 0.3)
    lacking = NEEDED - proved - _proved(local)
    if lacking and all(local.conditions[name].status != "refuted" for name in lacking):
        wider = without_values(kernel, kernel.values)
        proved |= _proved(checked(wider, 0.2)) if wider != kernel else frozenset()
    family = Scope(kernel, kernel.domain, (), proved, timeout / 20)
    at_point = Scope(kernel, Domain(), tuple(point.items()), proved | _proved(local), timeout / 10)
    return Grounds(family, at_point, local)


def without_values(kernel: Kernel, names: Iterable[sp.Symbol]) -> Kernel:
    """The kernel with those of the parameters open again that have a range besides their value."""
    ranged = {s for r in kernel.where if not isinstance(r, sp.Eq) for s in r.free_symbols} & set(names)
    where = [r for r in kernel.where if not (isinstance(r, sp.Eq) and r.lhs in ranged)]
    try:
        return Kernel(kernel.formula, where, name=kernel.name) if ranged else kernel
    except InputError:  # The value was needed, as for the length of a sum.
        return kernel


@lru_cache(maxsize=256)
def _check(kernel: Kernel, timeout: float) -> Check:
    """Work on what is needed. A bound can do without (d), which gets only a quick try if it is still open."""
    result = establish(kernel, NEEDED, timeout)
    return establish(kernel, ["d"], timeout / 20, effort=0) if result.proved(*NEEDED) else result


def _named(condition: str) -> str:
    return f"({condition})" if len(condition) == 1 else condition


def _proved(result: Check) -> frozenset[str]:
    return frozenset(name for name, condition in result.conditions.items() if condition.status == "proved")
