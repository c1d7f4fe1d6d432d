"""A kernel function: its formula, the ranges of its parameters, and its derivatives."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from copy import copy
from functools import cached_property

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.checker import trees
from kernelcheck.checker.statements import Link, Span, StatedKernel
from kernelcheck.checker.trees import ZERO, Tree, parts
from kernelcheck.kernels.any_length import in_general, least_lengths, open_limits, with_lists
from kernelcheck.kernels.cases import SeveralCasesError, one_case, refuse_cases_on_t, sides_of
from kernelcheck.kernels.comparisons import assumed, flatten, is_positive_t, listed, names_of, saying
from kernelcheck.kernels.constraints import Constraints
from kernelcheck.kernels.copies import KERNEL_FUNCTIONS, relation_copy, sympy_copy, tree_of
from kernelcheck.kernels.given_values import Values
from kernelcheck.kernels.singular_limits import notes_on, regular_forms, with_forms
from kernelcheck.kernels.sums import apply_to_lists, plain_values, with_sums_written, write_out
from kernelcheck.kernels.tidy_derivatives import tidy_derivative
from kernelcheck.prover.symbolic.domain import Domain
from kernelcheck.prover.symbolic.expressions import exact
from kernelcheck.support.displayed import Displayed
from kernelcheck.support.errors import InputError

t = sp.Symbol("t")
#: The size of the problem, which a parameter's value may mention: q = log(n)/2.
n = sp.Symbol("n")

#: The functions that a claim may mention: psi and its three derivatives, and the two inverses.
PSI = tuple(map(sp.Function, KERNEL_FUNCTIONS[:4]))
RHO, VARRHO = map(sp.Function, KERNEL_FUNCTIONS[4:])


class Kernel(Displayed):
    """A function psi(t) on t > 0, with a range or a value for each parameter.

    >>> t, q = sp.symbols("t q")
    >>> Kernel((t**2 - 1) / 2 + (t ** (1 - q) - 1) / (q - 1), where=[q > 1]).derivatives[0]
    t - 1/t**q

    Symbols are matched by name. A sign that a symbol assumes is part of its range; other assumptions are
    dropped. Decimals are exact. Proofs are about ``stated``; the SymPy attributes are simplified copies.
    """

    _notes: tuple[str, ...] = ()

    def __init__(self, psi: sp.Expr | Tree, where: Iterable[object] = (), *, name: str | None = None) -> None:
        if not isinstance(psi, sp.Expr | Tree):
            raise InputError("Kernel takes a SymPy expression; read_kernel takes text")
        self.name = name
        #: The formula and the comparisons as given, before values are put in and sums are written out.
        self.typed = psi if isinstance(psi, Tree) else tree_of(psi)
        given = flatten([*(() if isinstance(psi, Tree) else assumed(psi)), *listed(where)])
        self.typed_where = tuple(c for c in apply_to_lists(self.typed, given) if not is_positive_t(c))
        self._refuse_other_uses_of_t()
        in_values = any(c.relation == "==" and "n" in c.right.names for c in self.typed_where)
        has_size = "n" in plain_values(self.typed_where) or "n" in self.typed.names
        #: Whether a value mentions n, so that ``for_size`` must come before any other use.
        self.needs_size = in_values and not has_size
        if self.is_single:
            self.values, self.psi  # noqa: B018  (report bad input at once)

    def _refuse_other_uses_of_t(self) -> None:
        refuse_cases_on_t(self.typed)
        if calls := parts(self.typed, *KERNEL_FUNCTIONS):
            raise InputError(f"cannot work with {sympy_copy(calls[0])} in a kernel's formula")
        if t not in Values().copy(self.typed).free_symbols:
            raise InputError(f"the formula {sympy_copy(self.typed)} does not depend on t")
        if on_t := [relation_copy(c) for c in self.typed_where if "t" in names_of(c)]:
            raise InputError(f"{on_t[0]}: a kernel is defined on all t > 0, and ranges are for parameters")

    @classmethod
    def from_stated(cls, stated: StatedKernel) -> "Kernel":
        """The kernel with exactly this formula and these spans. A span of one point is a value."""
        constraints = Constraints.of_spans(stated.spans)
        names = {span.name for span in stated.spans}
        if "t" in names or "t" not in stated.psi.names or not stated.psi.names <= {"t", *names}:
            raise InputError("the formula must depend on t, and each other variable needs a range")
        kernel = cls.__new__(cls)
        kernel.name, kernel.typed, kernel.needs_size = None, with_lists(stated.psi), False
        comparisons = (c for span in stated.spans for c in saying(span))
        kernel.typed_where = tuple(apply_to_lists(kernel.typed, comparisons))
        kernel.__dict__.update(stated=stated, _regular_forms={}, _settled=(stated.psi, constraints))
        return kernel

    @cached_property
    def _settled(self) -> tuple[Tree, Constraints]:
        if self.needs_size:
            raise InputError("a parameter's value mentions n, which is not known here: give n, or a number")
        comparisons = list(self.typed_where)
        if lengths := open_limits(self.typed, comparisons):
            psi, constraints = in_general(self.typed, comparisons, lengths)
        else:
            psi, comparisons = with_sums_written(self.typed, comparisons)
            constraints = Constraints.solving(comparisons)
        spans = constraints.spans or ()
        names = {span.name for span in spans}
        if missing := sorted(psi.names.union(*(span.mentioned for span in spans)) - names - {"t"}):
            raise InputError(
                f'{missing[0]} has no range: give one with --where "{missing[0]} > 1", or a value with '
                f'--where "{missing[0]} = 2" (in Python, where=[{missing[0]} > 1])'
            )
        known = psi.names | self.typed.names | names_of(*(c for c in comparisons if len(names_of(c)) > 1))
        if unused := sorted(names - known - {"n"}):
            others = ", ".join(sorted(known - {"t", "n"})) or "none"
            raise InputError(f"{unused[0]} is not a parameter of this kernel (its parameters: {others})")
        return psi, constraints

    @property
    def constraints(self) -> Constraints:
        return self._settled[1]

    @cached_property
    def stated(self) -> StatedKernel:
        """What proofs are about: psi as typed, with its sums written out, and a span for every parameter."""
        psi = with_forms(one_case(*self._settled), self._regular_forms)
        return StatedKernel(psi, self.constraints.spans or ())

    @cached_property
    def _regular_forms(self) -> dict[Tree, Tree]:
        spans = (*(self.constraints.spans or ()), Span("t", ZERO))
        return regular_forms([one_case(*self._settled)], self.constraints, spans)

    @property
    def notes(self) -> tuple[str, ...]:
        """What a user should know about how the input was taken."""
        return self._notes + (notes_on(self._regular_forms) if self.is_single else ())

    def noted(self, *notes: str) -> "Kernel":
        kernel = copy(self)
        kernel._notes += notes
        return kernel

    @cached_property
    def cases(self) -> tuple["Kernel", ...]:
        """If the range spans several cases of the formula, kernels of one case each that cover it. Else none."""
        try:
            one_case(*self._settled)
        except SeveralCasesError as several:
            sides = sides_of(several.condition, self.constraints)
            if any(set(side) <= set(self.typed_where) for side in sides):
                raise InputError(f"cannot tell where {relation_copy(several.condition)} holds") from None
            return tuple(case for part in map(self.narrowed, sides) for case in part.cases or [part])
        return ()

    @cached_property
    def lengths(self) -> dict[str, int]:
        """The limits of sums that stand for any whole number, each with its least value."""
        return least_lengths(*self._settled)

    @property
    def is_single(self) -> bool:
        """Whether ``psi`` exists: the kernel does not wait for n, for a choice of case or for a length."""
        return not (self.needs_size or self.cases or self.lengths)

    def written_out(self, tree: Tree) -> Tree:
        """A formula in this kernel's parameters, with its sums written out as the kernel's own are."""
        return write_out(tree, self.constraints.values, self.lengths)

    @cached_property
    def typed_case(self) -> Tree:
        """``typed``, without the other cases if one applies to the whole range. This is the formula to show."""
        with suppress(InputError):
            return one_case(self.typed, self.constraints)
        return self.typed

    @cached_property
    def formula(self) -> sp.Expr:
        """The formula before values are put in and sums are written out."""
        return sympy_copy(self.typed_case)

    @cached_property
    def where(self) -> tuple[Relational, ...]:
        """The ranges and values as they were given."""
        return tuple(map(relation_copy, self.typed_where))

    @cached_property
    def psi(self) -> sp.Expr:
        """The formula in t and the open parameters."""
        for length, least in self.lengths.items():
            raise InputError(
                f'this needs one formula: give {length} a value, as with --where "{length} = {least + 1}"'
            )
        return self.constraints.values.copy(self.stated.psi)

    @property
    def domain(self) -> Domain:
        """The ranges of the open parameters."""
        return self.constraints.domain

    @property
    def values(self) -> dict[sp.Symbol, sp.Expr]:
        """The parameters that were given a value."""
        return self.constraints.values.copies()

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The open parameters."""
        return self.domain.symbols

    @property
    def parameter_names(self) -> str:
        """The open parameters, for a message."""
        return f"open parameters: {', '.join(map(str, self.parameters)) or 'none'}"

    def parameter(self, name: object) -> sp.Symbol:
        """The open parameter that a user has named."""
        if (symbol := sp.Symbol(str(name))) not in self.parameters:
            raise InputError(f"{symbol} is not an open parameter of this kernel (its {self.parameter_names})")
        return symbol

    @cached_property
    def derivatives(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        """The first three derivatives, as a paper would print them."""
        first = tidy_derivative(self.psi, t)
        second = tidy_derivative(first, t)
        return first, second, tidy_derivative(second, t)

    def says(self, relation: object) -> bool:
        """Whether this is SymPy's copy of one of the kernel's own ranges, however it has been respelled."""
        if not isinstance(relation, Relational) or self.needs_size:
            return False
        return relation in self.where or any(relation in span.relations() for span in self.domain)

    def narrowed(self, where: Iterable[object]) -> "Kernel":
        """This kernel with more ranges or values."""
        further = [item for item in listed(where) if not self.says(item)]
        return self._on([*self.typed_where, *further]) if further else self

    def reopened(self, names: Iterable[object], where: Iterable[object] = ()) -> "Kernel":
        """This kernel without the values of these parameters, and with more ranges."""
        dropped = {str(name) for name in names}
        kept = (c for c in self.typed_where if not (c.relation == "==" and c.left.value in dropped))
        return self._on([*kept, *listed(where)])

    def _on(self, where: list[object]) -> "Kernel":
        kernel = Kernel(self.typed, where, name=self.name)
        kernel._notes = self._notes
        return kernel

    def at(self, values: Mapping[sp.Symbol, object] | Mapping[str, object]) -> "Kernel":
        """This kernel with values for parameters, each of which must lie in its range."""
        given = {str(name): x if isinstance(x, sp.Basic) else exact(x) for name, x in values.items()}
        return self.narrowed([Link(trees.name(name), "==", tree_of(x)) for name, x in given.items()])

    def for_size(self, size: int) -> "Kernel":
        """This kernel with n = ``size`` in the values that mention n."""
        return self.at({n: size}) if self.needs_size else self

    def __repr__(self) -> str:
        return f"Kernel({self.formula}, where=[{', '.join(map(str, self.where))}])"

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Kernel) and self.typed is other.typed and self.typed_where == other.typed_where
        )

    def __hash__(self) -> int:
        return hash((self.typed, self.typed_where))
