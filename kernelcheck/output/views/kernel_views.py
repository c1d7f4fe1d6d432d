"""Kernels and specs, and the phrases for formulas, points and ranges that all views share."""

from collections import Counter
from collections.abc import Iterable, Mapping

import sympy as sp
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from kernelcheck.checker.statements import Link
from kernelcheck.kernels.copies import tree_of
from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.output.blocks import Blocks, Data, LineBreak, Math, Phrase, Table, View, joined, remarks
from kernelcheck.output.formula_text import formula, with_decimals
from kernelcheck.prover.symbolic.expressions import fresh_symbol
from kernelcheck.reading import Claim, Spec


def decimals(expr: sp.Expr, lead: Phrase = " ") -> Phrase:
    """What follows a formula that has a long exact constant."""
    rounded = with_decimals(expr)
    return rounded != expr and (lead, Math("≈ ", rounded, greek=True))


def point(values: Mapping[sp.Symbol, sp.Expr]) -> Phrase:
    return joined(
        (Math(name, " = ", value), value.is_number and decimals(value)) for name, value in values.items()
    )


def ranges(phrases: Iterable[Phrase], lead: str = "   for ") -> Phrase:
    return (listed := joined(phrases)) and (lead, listed)


def chains(comparisons: Iterable[Link]) -> list[Math]:
    """The comparisons, with those that share a side joined again: 0 < t <= 1."""
    found: list[list[object]] = []
    for link in comparisons:
        if not found or found[-1][-1] is not link.left:
            found.append([link.left])
        found[-1] += [f" {link.relation.replace('==', '=')} ", link.right]
    return [Math(*chain) for chain in found]


def stated(claim: Claim) -> Phrase:
    return joined(chains(claim.typed), " and "), ranges(chains(claim.typed_where))


def kernel_line(kernel: Kernel) -> Phrase:
    """The kernel as it was typed, which is what proofs are about, with the reader's notes."""
    where = chains(kernel.typed_where) if kernel.needs_size else kernel.constraints.spans or ()
    # A formula that arrived as SymPy's has no order of its own, and gets that of the field.
    psi = (
        kernel.formula if kernel.is_single and tree_of(kernel.formula) is kernel.typed else kernel.typed_case
    )
    notes = [(LineBreak(), note) for note in remarks(f"note: {note}" for note in kernel.notes)]
    return kernel.name and f"{kernel.name}: ", Math("ψ(t) = ", psi), ranges(where), notes


def kernel_data(kernel: Kernel) -> Data:
    """A value that mentions n cannot be put in, and stays among the ranges."""
    where, values = (kernel.where, {}) if kernel.needs_size else (list(kernel.domain), kernel.values)
    psi = kernel.psi if kernel.is_single else kernel.formula
    return {
        "psi": psi,
        "typed": formula(kernel.typed_case),
        "where": where,
        "values": values,
        "kernel_notes": kernel.notes,
    }


def derivatives_table(kernel: Kernel) -> Table:
    """The derivatives, with a letter for an angle that they repeat."""
    values = sp.Tuple(*kernel.derivatives)
    calls = (node for node in sp.preorder_traversal(values) if isinstance(node, TrigonometricFunction))
    angles = Counter(call.args[0] for call in calls if call.has(t) and sp.count_ops(call.args[0]) > 2)
    letters: dict[sp.Expr, sp.Symbol] = {}
    for angle in (angle for angle, count in angles.items() if count > 5):
        letters[angle] = fresh_symbol("h", values, *letters.values())
    names = (Math(f"ψ{primes}(t) =") for primes in "′″‴")
    definitions = (("with", Math(letter, " = ", angle)) for angle, letter in letters.items())
    return Table([*zip(names, values.xreplace(letters), strict=True), *definitions])


class KernelView(View[Kernel]):
    def blocks(self) -> Blocks:
        yield kernel_line(self.result)
        yield self.result.is_single and derivatives_table(self.result)


class SpecView(View[Spec]):
    def blocks(self) -> Blocks:
        yield kernel_line(self.result.kernel)
        yield self.result.source
        yield Table((claim.label, stated(claim)) for claim in self.result.stated_claims)
