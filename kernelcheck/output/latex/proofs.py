"""The proof of a condition or of a growth lemma: by hand where that was found, and else with its boxes."""

from collections.abc import Callable

import sympy as sp

from kernelcheck.output.latex.assisted_proofs import assisted_proof
from kernelcheck.output.latex.elementary_proofs import elementary_proof
from kernelcheck.output.latex.formulas import tex
from kernelcheck.output.latex.layout import inline
from kernelcheck.output.latex.text import TeX, listed
from kernelcheck.prover.readable.narrative import Account
from kernelcheck.studies.hand_proofs import by_hand
from kernelcheck.theory.eligibility.checking import Check

#: Gives the name of the certificate's file, and sees to it that the file is written.
Certificate = Callable[[], str]
_ANALYTIC = r"The formula of $\psi$ is composed of functions that are analytic"


def proof(account: Account, subject: sp.Expr, certificate: Certificate) -> TeX:
    """Why ``subject``, the formula of the account's statement as the reader knows it, has its sign."""
    if account.hand:
        return TeX(elementary_proof(account.hand, subject, account.outcome.proposition.relation == ">"))
    return TeX(f"{assisted_proof(account, subject)}\nThe certificate is {certificate()}.")


def condition_proof(check: Check, name: str, certificate: Certificate) -> TeX:
    """The proof of each lemma in the argument for a condition."""
    own = by_hand(check.kernel)
    if name == "defined" and own.definedness is not None:
        parts = [inline(f"{tex(part, 12)} > 0") for part in own.definedness if not part.is_Symbol]
        return TeX(
            f"{_ANALYTIC}, since {listed(parts)} for $t > 0$." if parts else f"{_ANALYTIC} on $t > 0$."
        )
    return TeX("\n".join(proof(account, lemma, certificate) for lemma, account in own.accounts(check, name)))
