"""What is known of each condition on a kernel, and the verdict."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum

import sympy as sp

from kernelcheck.checker.verdicts import CONDITIONS, Argument, Evidence, eligibility
from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.prover.decide import Outcome, Status
from kernelcheck.prover.witness import Witness
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.time_limits import OUT_OF_TIME


class Verdict(StrEnum):
    ELIGIBLE = "eligible"
    NOT_ELIGIBLE = "not-eligible"
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class Condition:
    """One condition, with the ``evidence`` that the checker accepted.

    If it is proved, ``outcomes`` has the proof of each proposition that the argument needs. So it has for a limit
    that is refuted, at the parameter values of the witness.
    """

    name: str
    evidence: Evidence = field(default_factory=Evidence)
    argument: Argument | None = None
    outcomes: tuple[Outcome, ...] = ()
    counterexample: Witness | None = None
    #: Why it is undecided, or how to repair the kernel.
    note: str = ""

    @property
    def status(self) -> Status:
        return Status(self.evidence.status)

    @property
    def text(self) -> str:
        return CONDITIONS[self.name]

    @property
    def witness(self) -> dict[sp.Symbol, sp.Expr] | None:
        """The exact point of failure. For a limit, t is the end that is approached."""
        if self.counterexample is None:
            return None
        at = {"value-at-one": 1, "slope-at-one": 1, "barrier": 0, "coercive": sp.oo}
        return self.counterexample.point | ({t: sp.S(at[self.name])} if self.name in at else {})

    @property
    def value(self) -> str | None:
        """The value of the condition's left side at the witness."""
        value = self.counterexample.value if self.counterexample else None
        return value.removeprefix("-") if value and self.name == "c" else value  # The lemma is about -psi'''.


@dataclass(frozen=True)
class Check(Displayed):
    """The conditions of one kernel, by name. It is true only if the kernel is eligible."""

    kernel: Kernel
    conditions: Mapping[str, Condition]
    #: For a kernel that has cases or a sum of any length: the checks that these conditions were gathered from.
    parts: tuple["Check", ...] = ()

    @property
    def verdict(self) -> Verdict:
        return Verdict(eligibility({name: condition.status for name, condition in self.conditions.items()}))

    @property
    def timed_out(self) -> bool:
        return any(condition.note == OUT_OF_TIME for condition in self.conditions.values())

    def proved(self, *names: str) -> bool:
        return all(self.conditions[name].status is Status.PROVED for name in names)

    def __bool__(self) -> bool:
        return self.verdict is Verdict.ELIGIBLE
