"""What a bound may rest on: values for the open parameters, and the conditions proved there."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, n
from kernelcheck.prover.decide import MAX_EFFORT, Status
from kernelcheck.prover.symbolic.domain import Domain, Point
from kernelcheck.prover.symbolic.expressions import substitute
from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import Countdown, checkpoint
from kernelcheck.theory.eligibility.checking import establish
from kernelcheck.theory.eligibility.conditions import CONDITIONS, label
from kernelcheck.theory.growth.scope import Scope
from kernelcheck.theory.growth.setting import RESERVED, read_value

#: What makes psi a strictly convex function with its minimum 0 at 1.
BASICS = frozenset({"defined", "value-at-one", "slope-at-one", "convex"})
#: What every iteration bound rests on. ``barrier`` and ``coercive`` follow from these.
NEEDED = BASICS | {"a", "c", "e"}


def one_formula(kernel: Kernel, given: Mapping[object, object]) -> tuple[Kernel, dict[object, object], str]:
    """A kernel with cases or with sums of any length, narrowed to one formula that fits the ``given`` values.

    With it come the values that are still to be put in, and a remark on what was left out.
    """
    values = {str(name): read_value(str(name), value) for name, value in given.items()}
    if kernel.needs_size or kernel.is_single:
        return kernel, dict(given), ""
    if lengths := {name: values.pop(name, least) for name, least in kernel.lengths.items()}:
        narrowed = kernel.at(lengths)
    else:
        fitting = [case for case in kernel.cases if _admits(case, values)] or [kernel.at(values)]
        narrowed = max(fitting, key=lambda case: len(case.parameters))
    kept = [str(r) for r in narrowed.where if r not in kernel.where and not isinstance(r, sp.Eq)]
    kept += [f"{name} = {value}" for name, value in narrowed.values.items() if name not in kernel.values]
    open_ = {name: value for name, value in values.items() if sp.Symbol(name) not in narrowed.values}
    remark = "the length of the sums is {}" if lengths else "this is for {} alone"
    narrowed, rest, more = one_formula(narrowed, dict(open_.items()))
    return narrowed, rest, "; ".join(filter(None, [remark.format(", ".join(kept)), more]))


def _admits(case: Kernel, values: Mapping[str, object]) -> bool:
    try:
        case.at(values)
    except InputError:
        return False
    return True


def pick_values(kernel: Kernel, given: Mapping[object, object] | None, size: int | None = None) -> Point:
    """A value for each open parameter: the given one, which must be admitted, or a simple one."""
    values = {sp.Symbol(str(name)): read_value(str(name), value) for name, value in (given or {}).items()}
    if size is not None:
        values = {name: substitute(value, {n: sp.Integer(size)}) for name, value in values.items()}
        values |= {n: sp.Integer(size)} if n in kernel.parameters else {}
    for name, value in values.items():
        kernel.parameter(name)
        if not (value.is_number and value.is_finite and value.is_extended_real):
            raise InputError(f"the value of {name} must be a real number, not {value}")
    rest = Scope(kernel, kernel.domain).narrowed(sp.Eq(k, v, evaluate=False) for k, v in values.items())
    values |= (rest.domain if values else kernel.domain).example()
    return {name: values[name] for name in kernel.parameters}


@dataclass(frozen=True)
class Hypotheses:
    """What is proved of a kernel on its whole range and at one point of it."""

    family: Scope
    at_point: Scope
    #: The conditions that fail at the point.
    refuted: frozenset[str]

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
        names = ", ".join(label(name) for name in CONDITIONS if name in gained)
        return f"{names}: proved at the picked values, but not on the whole range" if names else ""

    def with_d(self, time: Countdown, effort: int, on_range: bool) -> "Hypotheses":
        """With (d) decided at the point, if this effort does it; and first ``on_range``, which can be far harder."""
        kernel, point = self.family.kernel, dict(self.at_point.values)

        def checked(what: Kernel) -> _Decided:
            return time.run("condition (d)", lambda: _decided(what, frozenset({"d"}), effort)) or _Decided()

        if (on_range or not point) and checked(kernel).proved:
            return Hypotheses(_with_d(self.family), _with_d(self.at_point), self.refuted)
        if "d" in self.at_point.conditions:
            return self
        found = checked(kernel.at(point))
        at_point = _with_d(self.at_point) if found.proved else self.at_point
        return Hypotheses(self.family, at_point, self.refuted | found.refuted)

    def at_fault(self, needed: frozenset[str]) -> tuple[Status, list[str]]:
        """Whether the ``needed`` conditions hold at the point, and if not, which ones do not."""
        open_ = [name for name in CONDITIONS if name in needed - self.at_point.conditions]
        if refuted := [name for name in open_ if name in self.refuted]:
            return Status.REFUTED, refuted
        return Status.UNDECIDED if open_ else Status.PROVED, open_

    def lacking(self, needed: frozenset[str]) -> tuple[Status, str]:
        """The same in words."""
        status, names = self.at_fault(needed)
        if not names:
            return status, ""
        listed = ", ".join(map(label, names))
        where = ", ".join(f"{name} = {value}" for name, value in self.at_point.values)
        subject = f"conditions {listed} are" if len(names) > 1 else f"condition {listed} is"
        return status, f"{subject} {status}" + (f" at {where}" if where else "")


def _with_d(scope: Scope) -> Scope:
    return replace(scope, conditions=scope.conditions | {"d"})


def hypotheses(kernel: Kernel, point: Point, time: Countdown, wider: Kernel | None = None) -> Hypotheses:
    """Check the kernel's whole range, and if that does not settle what a bound needs, the point.

    A ``wider`` kernel, by default that without its values, is often easier where the least effort fails.
    """

    def checked(what: Kernel, effort: int) -> _Decided:
        return time.run("the conditions", lambda: _decided(what, NEEDED, effort)) or _Decided()

    whole = local = _Decided()
    wider = wider or _without_values(kernel)
    for effort in range(MAX_EFFORT + 1):
        for what in (wider, kernel) if 0 < effort < MAX_EFFORT else (kernel, wider):
            if not (whole.is_settled or local.refuted):
                found = checked(what, effort)
                whole |= found if what == kernel else _Decided(found.proved)
        local |= _Decided(whole.proved) if point else whole
        if point and effort and not local.is_settled:
            local |= checked(kernel.at(point), effort)
    family = Scope(kernel, kernel.domain, (), whole.proved)
    return Hypotheses(family, Scope(kernel, Domain(), tuple(point.items()), local.proved), local.refuted)


def _without_values(kernel: Kernel) -> Kernel:
    """The kernel with those parameters open again that have a range besides their value."""
    ranges = sp.Tuple(*(relation for relation in kernel.where if not isinstance(relation, sp.Eq)))
    ranged = ranges.free_symbols & set(kernel.values)
    try:
        return kernel.reopened(ranged) if ranged else kernel
    except InputError:  # The value was needed, as for the length of a sum.
        return kernel


@dataclass(frozen=True)
class _Decided:
    proved: frozenset[str] = frozenset()
    refuted: frozenset[str] = frozenset()

    @property
    def is_settled(self) -> bool:
        return bool(self.refuted) or self.proved == NEEDED

    def __or__(self, other: "_Decided") -> "_Decided":
        return _Decided(self.proved | other.proved, self.refuted | other.refuted)


@lru_cache(maxsize=256)
def _decided(kernel: Kernel, names: frozenset[str], effort: int) -> _Decided:
    found = establish(kernel, names, math.inf, effort).conditions
    checkpoint()  # An answer that the timeout cut short must not stay in the cache.
    proved = frozenset(name for name in names if found[name].status == "proved")
    return _Decided(proved, frozenset(name for name in names if found[name].status == "refuted"))
