"""A kernel with sums of any length as a mean of kernels without, as a report shows it."""

from dataclasses import dataclass
from functools import cached_property

import sympy as sp

from kernelcheck.checker.kernel_calls import general_term
from kernelcheck.checker.trees import Tree, nodes
from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.prover.symbolic.conversion import shown


@dataclass(frozen=True)
class Mean:
    """psi is the sum of ``weight`` times ``term`` over ``limits``. The weights are equal, or go with ``share``."""

    kernel: Kernel
    share: Tree | None = None

    @cached_property
    def term(self) -> Kernel:
        return Kernel.from_stated(general_term(self.kernel.stated, self.share)[0])

    @cached_property
    def limits(self) -> tuple[sp.Symbol, sp.Expr, sp.Expr]:
        index, low, high = next(node for node in nodes(self.kernel.stated.psi) if node.op == "sum").args[1:]
        return shown(index), shown(low), shown(high)

    @cached_property
    def totals(self) -> dict[sp.Symbol, sp.Expr]:
        """The letter for each sum without t, and its general term."""
        own = {span.name for span in self.kernel.stated.spans} | {self.limits[0].name}
        return {
            sp.Symbol(s.name): shown(s.low) for s in self.term.stated.spans if s.name not in own and s.low
        }

    @property
    def weight(self) -> sp.Expr:
        _, low, high = self.limits
        if self.share is None:
            return 1 / (high - low + 1)
        return next(term / letter for letter, term in self.totals.items() if term == shown(self.share))

    def total(self, term: sp.Expr) -> sp.Expr:
        return sp.Sum(term, self.limits)

    def summed(self, formula: sp.Expr) -> sp.Expr:
        """The mean of a formula in the general term, with all outside the sum that does not change in it."""
        index = self.limits[0]
        moving = [x for x in self.term.parameters if x == index or x.name.endswith(f"_{index}")]
        terms = sp.Add.make_args(formula)
        parts = (
            (self.weight * term).as_independent(t, *moving, as_Add=False)
            for term in terms
            if term.has(*moving)
        )
        sums = (factor * sp.Sum(rest, self.limits) for factor, rest in parts)
        return sp.Add(*(term for term in terms if not term.has(*moving)), *sums)
