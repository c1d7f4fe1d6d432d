"""A counterexample that the checker has confirmed, in the form in which it is shown."""

from collections.abc import Callable
from dataclasses import dataclass, field

import sympy as sp
from flint import arb

from kernelcheck.checker.trees import NoProofError, Tree
from kernelcheck.checker.witnesses import Counterexample, Failure, Place
from kernelcheck.prover.symbolic.conversion import shown


@dataclass(frozen=True)
class Witness:
    """An exact point at which a statement fails.

    With a ``part``, that part of the formula has no real value at the point; with ``until`` as well, it has none
    somewhere on the segment from ``point`` to ``until``.
    """

    checked: Counterexample
    #: The formula's value, in digits that rigorous arithmetic confirms.
    value: str | None = None
    part: Tree | None = field(default=None, compare=False)

    @property
    def point(self) -> dict[sp.Symbol, sp.Expr]:
        return _copy(self.checked.point)

    @property
    def until(self) -> dict[sp.Symbol, sp.Expr] | None:
        return _copy(self.checked.until) or None

    @property
    def culprit(self) -> sp.Expr | None:
        return self.part and shown(self.part)


#: Asks the checker about a candidate.
Confirm = Callable[[Counterexample], Witness | None]


def witness_of(candidate: Counterexample, failure: Failure | None) -> Witness:
    if failure is None or isinstance(failure, Tree):
        return Witness(candidate, None, failure)
    return Witness(candidate, decimal(failure, min(6, max(failure.rel_accuracy_bits() // 4, 1))), None)


def confirming(check: Callable[[Counterexample], Failure | None]) -> Confirm:
    """From a function of the checker, which raises unless the candidate is a counterexample."""

    def confirm(candidate: Counterexample) -> Witness | None:
        try:
            return witness_of(candidate, check(candidate))
        except NoProofError:
            return None

    return confirm


def _copy(place: Place) -> dict[sp.Symbol, sp.Expr]:
    return {sp.Symbol(text): shown(x) for text, x in place}


def decimal(value: arb, digits: int = 6) -> str:
    """The leading digits of a ball, all of them right up to one in the last place."""
    mantissa, _, exponent = value.str(digits, radius=False).partition("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return mantissa + ("e" + exponent.removeprefix("+") if exponent else "")
