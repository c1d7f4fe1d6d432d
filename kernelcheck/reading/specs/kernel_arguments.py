"""From a KERNEL argument and its ranges to a kernel, a spec, or a kernel with a claim."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from os import PathLike

import sympy as sp
from sympy.core.relational import Relational

from kernelcheck.checker.statements import Comparison
from kernelcheck.checker.trees import ZERO, T, Tree, name
from kernelcheck.kernels.any_length import open_limits
from kernelcheck.kernels.comparisons import ascending, flatten, listed, names_of
from kernelcheck.kernels.constraints import Constraints
from kernelcheck.kernels.copies import parts, relation_copy, sympy_copy
from kernelcheck.kernels.kernel import Kernel, t
from kernelcheck.kernels.sums import apply_to_lists, entries_in, list_names
from kernelcheck.prover.symbolic.domain import Domain, Range
from kernelcheck.prover.symbolic.expressions import TooLargeError, UndefinedError
from kernelcheck.prover.symbolic.sizes import check_sizes
from kernelcheck.reading.meaning.texts import (
    KnownNames,
    Reading,
    names_in,
    read_comparisons,
    read_formula,
    read_statement,
)
from kernelcheck.reading.specs.catalogue import find, split_ranges, unknown_name
from kernelcheck.reading.specs.spec import Claim, PaperBound, Spec
from kernelcheck.reading.specs.spec_files import ClaimText, SpecText
from kernelcheck.reading.syntax.source import MAX_SECONDS, MAX_SECONDS_WITH_SUMS, shortened, within_limits
from kernelcheck.support.errors import InputError

Location = str | PathLike[str]
_BOUND_NAMES = ("n", "theta", "tau", "eps", "kappa")
_POSITIVE = [Comparison(name(text), ">", ZERO) for text in _BOUND_NAMES]


def read_kernel(source: Location, where: Sequence[object] = ()) -> Kernel:
    """Read a catalogue name, a spec file or a formula in t. ``where`` gives ranges and values.

    >>> read_kernel(r"\\frac{t^2-1}{2} + \\frac{t^{1-q}-1}{q-1}", ["q = 2"]).psi
    t**2/2 - 3/2 + 1/t
    """
    reader = _Reader(source, where)
    return reader.kernel(reader.given)


def read_spec(source: Location, where: Sequence[object] = ()) -> Spec:
    """Read what ``read_kernel`` reads, with all that its spec says. A bare formula has no claims."""
    reader = _Reader(source, where)
    text, kernel = reader.text, reader.kernel(reader.given)
    claims = []
    for claim in text.claims:
        with reader.part(claim.label):
            claims.append(reader.claim(claim, kernel))
    return Spec(kernel, text.source, text.note, reader.recommended(), tuple(claims), reader.bound(kernel))


def read_kernel_and_claim(source: Location, claim: str, where: Sequence[object] = ()) -> tuple[Kernel, Claim]:
    """Read a claim about a kernel. Ranges of its parameters go to the kernel, and others to the claim."""
    reader = _Reader(source, where)
    reading = read_statement(claim, reader.users_scope)
    given = [*reader.given, *apply_to_lists(reader.formula, reading.where)]
    names, lists = (reader.formula.names | names_of(*reader.own)) - {"t"}, list_names(reader.formula)

    def is_the_kernels(comparison: Comparison) -> bool:
        free = names_of(comparison).difference({"n"}, *(entry.names for entry in entries_in([comparison])))
        return all(text in names or text.rpartition("_")[0] in lists for text in free)

    kernel = reader.kernel([r for r in given if is_the_kernels(r)])
    ranges = tuple(r for r in given if not is_the_kernels(r))
    _refuse_erased(reading, kernel, ranges)
    stated = Claim.as_typed("", claim, reading.said, ranges)
    return kernel, Spec(kernel, stated_claims=(stated,)).claims[0]


class _Reader:
    """Reads the formulas of one spec, each with the names that the others declare."""

    def __init__(self, source: Location, where: Sequence[object]) -> None:
        source, following = split_ranges(source)
        self.text: SpecText = find(source)
        in_sympy = flatten(item for item in listed(where) if not isinstance(item, str))
        texts = [*following, *(item for item in listed(where) if isinstance(item, str))]
        self.readings: list[tuple[str, Reading]] = []
        with self.part("where"):
            names = names_in([*self.text.where, *self.text.defaults], self.text.define)
        definitions: dict[str, Tree] = {}
        self.scope = KnownNames(names_in(texts, names) | names_of(*in_sympy), definitions)
        for key, text in self.text.define.items():
            definitions[self._defined_name(key)] = self._formula(text, f"define.{key}")
        try:
            self.formula = self._formula(self.text.psi, "psi")
        except InputError as error:
            raise (not self.text.place and unknown_name(self.text.psi)) or error from None
        with self.part("where"):
            pasted = self.readings[-1][1].where
            self.own = apply_to_lists(self.formula, [*pasted, *read_comparisons(self.text.where, self.scope)])
        # A name to which the user gives a range is the user's own, unless psi is written with it.
        own_names = names_in(texts) - self.text.abbreviations
        self.users_scope = KnownNames(
            self.scope.names, {k: v for k, v in definitions.items() if k not in own_names}
        )
        self.given = apply_to_lists(self.formula, [*read_comparisons(texts, self.users_scope), *in_sympy])

    @contextmanager
    def part(self, name: str) -> Iterator[None]:
        """Say in an error which part of the file it is about."""
        try:
            yield
        except InputError as error:
            if not self.text.place:
                raise
            raise InputError(f"{self.text.place}, {shortened(name)}: {error}") from None

    def _defined_name(self, key: str) -> str:
        with self.part("define"):
            tree = read_formula(key, KnownNames([key])).said
            if tree.op != "name" or tree.value in ("t", *_BOUND_NAMES):
                raise InputError(f"{shortened(key)} cannot be given a definition")
        return str(tree.value)

    def _formula(self, text: str, part: str) -> Tree:
        # In a bound, and in what it is defined by, the Greek letter is the accuracy eps.
        accuracy = ["eps"] if part != "psi" and "epsilon" not in self.scope.names else []
        with self.part(part):
            reading = read_formula(
                text, KnownNames({*self.scope.names, *accuracy}, dict(self.scope.definitions))
            )
        self.readings.append((part, reading))
        return reading.said

    def _ranges(self, texts: Sequence[str]) -> list[Comparison]:
        return apply_to_lists(self.formula, read_comparisons(texts, self.scope))

    def kernel(self, given: Sequence[Comparison]) -> Kernel:
        limit = MAX_SECONDS_WITH_SUMS if parts(self.formula, "sum") else MAX_SECONDS
        return within_limits(self._kernel, limit)(given)

    def _kernel(self, given: Sequence[Comparison]) -> Kernel:
        relations = [*self.own, *given]
        equations = [r for r in relations if r.relation == "=="]
        valued = {r.left for r in equations} | {r.right for r in equations if not r.left.names}
        # A lower end for the limit of a sum asks for sums of any length.
        greater = {ascending(r)[1] for r in given if r.relation != "=="}
        valued |= {limit for limit in map(name, open_limits(self.formula, given)) if limit in greater}
        with self.part("defaults"):
            relations += [r for r in self._ranges(self.text.defaults) if r.left not in valued]
        try:
            self._refuse_other_variable(relations)
            kernel = Kernel(self.formula, relations, name=self.text.name)
        except InputError as error:
            raise (not self.text.place and unknown_name(self.text.psi)) or error from None
        if kernel.is_single and (kernel.values or parts(self.formula, "sum")):
            _check_sizes(kernel)
        for part, reading in self.readings:
            with self.part(part):
                _refuse_erased(reading, kernel, _POSITIVE * (part != "psi"))
        return kernel

    def _refuse_other_variable(self, relations: Sequence[Comparison]) -> None:
        names = set(self.formula.names)
        if "t" not in names and len(unranged := names - names_of(*relations)) == 1:
            raise InputError(
                f'the formula does not depend on t: write it in t, or start it with "psi({unranged.pop()}) ="'
            )

    def claim(self, text: ClaimText, kernel: Kernel) -> Claim:
        scope = KnownNames(names_in(text.where, self.scope.names), self.scope.definitions)
        reading = read_statement(text.statement, scope)
        where = (*reading.where, *read_comparisons(text.where, scope))
        _refuse_erased(reading, kernel, where)
        return Claim.as_typed(text.label, text.statement, reading.said, where, text.note)

    def recommended(self) -> tuple[Relational, ...]:
        with self.part("recommended"):
            relations = tuple(map(relation_copy, self._ranges(self.text.recommended)))
            for relation in relations:
                is_entry = isinstance(relation.lhs, sp.Indexed)
                if not isinstance(relation, sp.Eq) or not (
                    is_entry or str(relation.lhs) in self.formula.names
                ):
                    raise InputError(f"{relation} is not a value for a parameter, such as q = log(n)/2")
        return relations

    def bound(self, kernel: Kernel) -> PaperBound | None:
        if self.text.bound is None:
            return None
        total = self._formula(self.text.bound.total, "bound")
        known = {*_BOUND_NAMES, *self.formula.names - {"t"}}
        with self.part("bound"):
            if unknown := sorted(total.names - known):
                raise InputError(f"{unknown[0]} is neither a parameter nor one of {', '.join(_BOUND_NAMES)}")
            _refuse_erased(self.readings[-1][1], kernel, _POSITIVE)
        return PaperBound(sympy_copy(total), self.text.bound.label, self.text.bound.note)


def _check_sizes(kernel: Kernel) -> None:
    try:
        check_sizes(sp.Tuple(*kernel.values.values(), kernel.psi))
    except TooLargeError as error:
        raise InputError(f"with the values put in, {error}") from None
    except UndefinedError as error:
        raise InputError(f"with the values put in, {shortened(str(error))} has no real value") from None


def _refuse_erased(reading: Reading, kernel: Kernel, where: Sequence[Comparison]) -> None:
    """Check for cancelled singularities on t > 0 and the kernel's ranges, narrowed by ``where``."""
    if parts(kernel.typed, "cases") or (not kernel.needs_size and kernel.lengths):
        return
    if kernel.needs_size:
        reading.refuse_erased(None)
        return
    domain: Domain = kernel.domain.extended(Range(t, sp.S.Zero))
    with suppress(InputError):  # The wider domain is safe, and the prover reports ranges that it cannot use.
        domain = Constraints.solving(
            [Comparison(T, ">", ZERO), *(c for c in where if c.relation != "==")], kernel.constraints
        ).domain
    reading.refuse_erased(domain, kernel.constraints.values)
