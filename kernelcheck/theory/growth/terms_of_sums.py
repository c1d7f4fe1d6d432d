"""How a kernel with sums of any length is a mean of its general term."""

from dataclasses import dataclass

import sympy as sp

from kernelcheck.checker.trees import Tree
from kernelcheck.prover.symbolic.domain import Point
from kernelcheck.prover.symbolic.expressions import substitute

#: The greatest entry of a list.
GREATEST = sp.Function("max")


@dataclass(frozen=True)
class Terms:
    #: The weights are equal, or go with these terms of a sum.
    share: Tree | None
    weight: sp.Expr
    #: The index of the sums, and the entries of lists: the names that differ from term to term.
    own: tuple[sp.Symbol, ...]
    #: The name for each sum without t, and for the ``GREATEST`` of each list.
    totals: tuple[tuple[sp.Symbol, sp.Expr], ...]
    #: Formulas that are proved nonnegative in every term, like q^m - q^j. The prover may use them.
    facts: tuple[sp.Expr, ...] = ()

    def totals_at(self, values: Point) -> Point:
        """Their values, from those of the length and of the entries p_1, p_2 and so on."""
        found = {}
        for name, total in self.totals:
            if isinstance(total, sp.Sum):
                whole = total.xreplace(values).doit()
                entries = {e: sp.Symbol(f"{e.base}_{e.indices[0]}") for e in whole.atoms(sp.Indexed)}
                found[name] = substitute(whole.xreplace(entries), values)
            else:
                stem = str(total.args[0].base)
                found[name] = max(x for entry, x in values.items() if entry.name.rpartition("_")[0] == stem)
        return found
