"""Proofs by hand of a kernel's conditions. The report prints them, and the export gives them to Coq."""

from functools import cached_property, lru_cache, partial

import sympy as sp

from kernelcheck.kernels.kernel import PSI, Kernel, t
from kernelcheck.prover.decide import Outcome
from kernelcheck.prover.readable.by_hand import Case, Planner
from kernelcheck.prover.readable.confirmation import confirmed, is_proved, sign_of
from kernelcheck.prover.readable.definedness import Requirement, requirements
from kernelcheck.prover.readable.narrative import Account, explain
from kernelcheck.prover.readable.positive_forms import Cited, Equal, Evident, Form, Plus, times
from kernelcheck.prover.readable.quantities import NotByHandError, Quantities
from kernelcheck.prover.readable.wording import HandProof
from kernelcheck.prover.statement import Statement, statement_of
from kernelcheck.prover.symbolic.domain import Range
from kernelcheck.theory.eligibility.checking import Check
from kernelcheck.theory.eligibility.conditions import on_kernel

_, dpsi, d2psi, d3psi = (f(t) for f in PSI)
POSITIVE, BELOW_ONE = Range(t, sp.S.Zero), Range(t, sp.S.Zero, sp.S.One)


class KernelByHand:
    """The derivatives of one kernel in named quantities, and the proofs about them."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel, self.quantities = kernel, Quantities(t)
        self.planner = Planner(self.quantities)
        self._cases: dict[tuple[str, Statement], tuple[Case, ...]] = {}
        self._proofs: dict[tuple[str, Statement], HandProof | None] = {}

    @cached_property
    def derivatives(self) -> dict[sp.Expr, sp.Expr]:
        """psi(t) and its three derivatives, each with its formula."""
        formulas = [self.quantities.read(self.kernel.psi)]
        for _ in range(3):
            formulas.append(self.quantities.derivative(formulas[-1]))
        return {f(t): formula for f, formula in zip(PSI, formulas, strict=True)}

    def cases(self, check: Check, name: str, lemma: Statement) -> tuple[Case, ...]:
        """The proof found for a lemma about the derivatives at t, however long it is; or no case at all."""
        if (name, lemma) not in self._cases:
            try:
                self._cases[name, lemma] = self._search(check, name, lemma)
            except NotByHandError:
                self._cases[name, lemma] = ()
        return self._cases[name, lemma]

    @cached_property
    def requirements(self) -> list[Requirement]:
        """What makes psi analytic on t > 0. Raises ``NotByHandError`` if that is not elementary."""
        self.derivatives  # noqa: B018  (so that the quantities are named in the usual order)
        return requirements(self.kernel.psi, self.planner.on(self.kernel.domain.extended(POSITIVE)))

    @cached_property
    def definedness(self) -> list[sp.Expr] | None:
        """The formulas whose being positive makes psi analytic, as the checker confirms; None if not by hand."""
        domain = self.kernel.domain.extended(POSITIVE)
        try:
            parts = [own.side * own.expr for own in self.requirements if own.expr.free_symbols]
        except NotByHandError:
            return None
        return (
            list(dict.fromkeys(parts))
            if all(is_proved(sign_of(part, True, domain)) for part in parts)
            else None
        )

    def accounts(self, check: Check, name: str) -> list[tuple[sp.Expr, Account]]:
        """For each lemma in the argument for a condition: its formula in psi, and how it is proved."""
        condition = check.conditions[name]
        assert condition.argument is not None
        pairs = zip(map(statement_of, condition.argument.lemmas), condition.outcomes, strict=True)
        return [(lemma.expr, self._account(check, name, lemma, outcome)) for lemma, outcome in pairs]

    def _account(self, check: Check, name: str, lemma: Statement, outcome: Outcome) -> Account:
        if not (check.proved(name) and lemma.domain.symbols == (t,)):
            return explain(outcome)
        if (name, lemma) not in self._proofs:
            cases, stated = self.cases(check, name, lemma), partial(on_kernel, kernel=self.kernel)
            self._proofs[name, lemma] = confirmed(lemma.expr, cases, self.quantities, stated)
        return Account(outcome, self._proofs[name, lemma])

    def _search(self, check: Check, name: str, lemma: Statement) -> tuple[Case, ...]:
        if lemma.relation == "defined":
            return ()
        if (
            name == "d"
            and check.proved("convex", "slope-at-one", "a")
            and (found := self._by_steepest_power())
        ):
            return found
        heads = self._heads() if name == "d" and check.proved("c") else []
        cited = []
        if name in ("d", "e") and check.proved("convex", "slope-at-one"):
            cited.append(self._cited(-dpsi if name == "d" else dpsi, "convex"))
        if heads and check.proved("convex"):
            cited += [self._cited(d2psi, "convex"), self._cited(-d3psi, "c")]
        expr, domain = self._written_out(lemma.expr), self.kernel.domain.extended(*lemma.domain)
        return self.planner.cases(expr, lemma.relation == ">", domain, heads, cited)

    def _cited(self, shown: sp.Expr, source: str) -> Cited:
        return Cited(self._written_out(shown), True, shown, source)

    def _by_steepest_power(self) -> tuple[Case, ...]:
        """For a barrier of several powers, of which t^(-k) is the steepest in psi', use the identity

        t^2 (d) = (t psi'' + psi')(2t psi'' + k psi') - psi'(t^2 psi''' + (k + 2) t psi'' + k psi').
        """
        domain = self.kernel.domain.extended(BELOW_ONE)
        search, terms = self.planner.on(domain), self.quantities.terms(self.derivatives[dpsi])
        rates = (sp.cancel(-t * self.quantities.derivative(key) / key) for key in terms)
        powers = [
            k for k in rates if not any(map(self.quantities.moves, k.free_symbols)) and search.nonnegative(k)
        ]
        steepest = [k for k in powers if all(search.nonnegative(k - other) for other in powers)]
        if len(powers) < 3 or not steepest:
            return ()
        k, parts = steepest[0], list[Cited]()
        for shown in (2 * t * d2psi + k * dpsi, t**2 * d3psi + (k + 2) * t * d2psi + k * dpsi):
            value = self._written_out(shown)
            if len(cases := self.planner.cases(value, not parts, domain)) != 1:
                return ()
            parts.append(Cited(value, cases[0].identity.strict, shown, "identity", cases[0].identity.form))
        square = (Evident(t, True, "range"), -2)
        signs = self._cited(t * d2psi + dpsi, "a"), self._cited(-dpsi, "convex")
        form = Plus(
            tuple(times([square, (sign, 1), (part, 1)]) for sign, part in zip(signs, parts, strict=True))
        )
        return (Case(domain, Equal(self._written_out(2 * d2psi**2 - dpsi * d3psi), form)),)

    def _written_out(self, formula: sp.Expr) -> sp.Expr:
        names = {call: sp.Dummy() for call in self.derivatives}
        formulas = {names[call]: value for call, value in self.derivatives.items()}
        return self.quantities.convert(formula.xreplace(names)).xreplace(formulas)

    def _heads(self) -> list[tuple[Form, ...]]:
        """Write psi' = g - B with the positive terms in g. Then (d) is g|psi'''| + 2g'^2 + 4g'B' and a part in B."""
        search = self.planner.on(self.kernel.domain.extended(BELOW_ONE))
        terms = [c * key for key, c in self.quantities.terms(self.derivatives[dpsi]).items()]
        growth = sp.Add(*(term for term in terms if search.nonnegative(term)))
        if growth == 0 or not (size := search.nonnegative(growth)):
            return []
        last = times([(size, 1), (self._cited(-d3psi, "c"), 1)])
        rate = self.quantities.derivative(growth)
        rest = self.quantities.terms(self.derivatives[d2psi] - rate)
        signs = [search.nonnegative(c * key) for key, c in rest.items()]
        if len(rest) < 2 or not all(signs) or rate == 0 or not (slope := search.nonnegative(rate)):
            return [(last,)]
        form = Plus(tuple(filter(None, signs)))
        barrier = Cited(form.value, form.strict, d2psi - rate, "terms", form)
        return [(times([(slope, 2)], sp.S(2)), times([(slope, 1), (barrier, 1)], sp.S(4)), last), (last,)]


@lru_cache(maxsize=16)
def by_hand(kernel: Kernel) -> KernelByHand:
    return KernelByHand(kernel)


def proof_kinds(check: Check) -> dict[str, str]:
    """For each proved condition, "by-hand" if it is so with all that it rests on, or else "computer-assisted"."""
    names = (name for name in check.conditions if check.proved(name))
    return {name: "by-hand" if _is_by_hand(check, name) else "computer-assisted" for name in names}


def _is_by_hand(check: Check, name: str) -> bool:
    own, argument = by_hand(check.kernel), check.conditions[name].argument
    assert argument is not None
    if name == "defined":
        return own.definedness is not None
    if name in ("value-at-one", "slope-at-one"):  # Put t = 1.
        return True
    proofs = [account.hand for _, account in own.accounts(check, name)]
    lines = (line for proof in filter(None, proofs) for line in proof.lines)
    earlier = {*argument.premises, *(reason.source for line in lines for reason in line.reasons)}
    return all(proofs) and all(
        _is_by_hand(check, other) for other in check.conditions if other in earlier - {"defined"}
    )
