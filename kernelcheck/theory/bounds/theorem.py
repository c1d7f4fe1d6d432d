"""A kernel's formula, orders and best parameter, each as general as can be proved."""

import math
from dataclasses import dataclass, replace
from functools import partial

import sympy as sp

from kernelcheck.kernels.kernel import Kernel, n
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.support.errors import InputError
from kernelcheck.theory.bounds import orders
from kernelcheck.theory.bounds.best_parameters import Choice, best_choice
from kernelcheck.theory.bounds.closed_form import Formula, formula
from kernelcheck.theory.bounds.orders import Basis, Order
from kernelcheck.theory.growth.countdown import Countdown
from kernelcheck.theory.growth.hypotheses import NEEDED, Hypotheses, hypotheses, pick_values
from kernelcheck.theory.growth.scope import Scope
from kernelcheck.theory.growth.setting import RESERVED


@dataclass(frozen=True)
class Theorem:
    large_update: Order
    small_update: Order
    #: Where ``large_update`` is not proved: what is. If the kernel changes with n, it is held at this n.
    proved_large_update: Order | None = None
    #: Where logarithms in psi suggest a smaller order than the proved one: that order.
    suggested_large_update: Order | None = None
    best_choice: Choice | None = None


def most_general_formula(known: Hypotheses, time: Countdown) -> Formula | None:
    point = dict(known.at_point.values)
    for scope in known.scopes:
        found = time.run("the formula", partial(formula, scope))
        if found and found.scope.admits(point):
            return found
    return None


def theorem(known: Hypotheses, proved: Formula | None, time: Countdown) -> Theorem:
    """The orders at fixed parameter values."""
    # The general small-update argument needs a least decrease, which (d) or the formula gives.
    widest = known.scopes[0] if "d" in known.family.conditions else known.at_point
    fallback = Theorem(orders.any_kernel(widest), orders.small_update(widest, None))
    return time.run("the orders", lambda: _theorem(known, proved, widest)) or fallback


def _theorem(known: Hypotheses, proved: Formula | None, widest: Scope) -> Theorem:
    general, point = known.scopes[0], dict(known.at_point.values)
    certain = orders.large_update(proved) if proved else orders.any_kernel(widest)
    suggested = orders.from_leading_terms(general)
    if not (suggested and suggested.scope.admits(point)):
        suggested = orders.from_leading_terms(known.at_point)
    if proved and (proved.scope.domain.ranges or not general.domain.ranges):  # It is as general as can be.
        sharper = suggested if suggested and not _same(suggested, certain) else None
        return Theorem(certain, orders.small_update(widest, proved), None, sharper, best_choice(proved))

    small, guessed = orders.small_update(widest, None), _guessed_formula(general)
    choice = best_choice(guessed) if guessed else None
    large = orders.large_update(guessed) if guessed and guessed.scope.admits(point) else suggested
    if large is None or (_same(large, certain) and large.scope.domain == certain.scope.domain):
        return Theorem(certain, small, best_choice=choice)
    return Theorem(large, small, certain, None, choice)


def _same(a: Order, b: Order) -> bool:
    return all(sp.cancel(x - y) == 0 for x, y in ((a.n_exponent, b.n_exponent), (a.log_power, b.log_power)))


def _guessed_formula(scope: Scope) -> Formula | None:
    """The formula with constants that only samples support. It yields unproved orders, and no bound."""
    return formula(replace(scope, guessed=True))


def theorem_along(kernel: Kernel, size: int, fixed: Theorem, time: Countdown) -> Theorem:
    """The orders of a kernel whose parameter values mention n, or else those of the kernel at this size."""
    try:
        found = time.run("the orders", lambda: _along(kernel, size, Countdown(math.inf)))
    except InputError:  # The parameter cannot be left open, as for the length of a sum.
        found = None
    at_this_size = held(fixed)
    return Theorem(*found, at_this_size.proved_large_update) if found else at_this_size


def held(fixed: Theorem) -> Theorem:
    """The orders of the kernel at one size, which say nothing of a family that changes with n."""
    large, small, proved = (
        replace(order, basis=Basis.HELD) if order.basis == Basis.PROVED else order
        for order in (fixed.large_update, fixed.small_update, fixed.proved_large_update or fixed.large_update)
    )
    return Theorem(large, small, proved)


def _along(kernel: Kernel, size: int, time: Countdown) -> tuple[Order, Order] | None:
    growing = {r.lhs: r.rhs for r in kernel.where if isinstance(r, sp.Eq) and r.rhs.has(n)}
    now: Point = {name: value.subs(n, size) for name, value in growing.items()}
    where = [r for r in kernel.where if not (isinstance(r, sp.Eq) and r.lhs in growing)]
    ranged = {s for r in where for s in r.free_symbols}
    where += [sp.Ge(name, sp.floor(100 * value) / 100) for name, value in now.items() if name not in ranged]
    family = Kernel(kernel.formula, where, name=kernel.name)
    point = pick_values(family, now)
    known, choice = hypotheses(family, point, time), {**point, **growing}
    if not known.family.conditions >= NEEDED or set(family.parameters) & set(RESERVED):
        return None
    model = formula(known.family) or _guessed_formula(known.family)
    far = {name: value.subs(n, 10**60) for name, value in choice.items()}
    if not (model and model.scope.admits(far)):
        return None
    large, small = orders.along(model, choice), orders.along(model, choice, large=False)
    return (large, small) if large and small else None
