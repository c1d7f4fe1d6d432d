import re
from fractions import Fraction
from pathlib import Path

import mpmath as mp
import pytest
import sympy as sp

from kernelcheck import verify
from kernelcheck.checker import rules, verdicts
from kernelcheck.checker.functions import exp
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.statements import Proposition, Span, settled
from kernelcheck.checker.trees import ONE, T, name, substitute
from kernelcheck.output.latex.abbreviations import Abbreviations
from kernelcheck.output.latex.assisted_proofs import assisted_proof
from kernelcheck.prover.decide import checked
from kernelcheck.prover.symbolic.conversion import shown, to_tree
from tests.output.latex.samples import Scope
from tests.output.latex.sentences import SentenceReader

STORED = Path(__file__).parents[2] / "cases" / "certificates-2"
t, K = sp.symbols("t K")


def worded(proposition, proof):
    subject = shown(substitute(proposition.formula, settled(proposition.spans)[0]))
    return assisted_proof(checked(proposition, proof), subject, {})


@mp.workdps(90)
def read_back(text):
    reader = SentenceReader(Scope(), samples=2)
    reader.read(text)
    return reader


@pytest.fixture(scope="module")
def stored():
    """The wording of each proof in the stored certificates, which use every rule and every lemma."""
    proofs = []
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verdicts, "check_proposition", lambda *pair: proofs.append(pair))
        for path in sorted(STORED.glob("*.json")):
            verify(path)
    return [worded(*pair) for pair in dict.fromkeys(proofs)]


@pytest.mark.slow
def test_the_wording_of_every_rule_is_true_as_printed(stored):
    readers = [read_back(text) for text in stored]
    assert [fault for reader in readers for fault in reader.faults] == []
    assert sum(len(reader.claims) for reader in readers) > 100


@pytest.mark.slow
def test_no_bound_is_printed_with_all_the_digits_of_a_ball(stored):
    assert not re.search(r"\d{8}", "".join(stored))


def test_a_cell_prints_its_polynomial_its_quantities_and_their_bounds():
    rule = rules.Generalise(name("u") ** 2 - name("u"), (("u", exp(T), Interval(Fraction(2), INF)),))
    leaf = rules.Proof(rules.Leaf())
    text = worded(Proposition(exp(T * 2) - exp(T), ">", (Span("t", ONE),)), rules.Proof(rule, (leaf, leaf)))
    assert "F_{1} = e^{t}" in text and "F_{2} = F_{1}^{2} - F_{1}" in text
    assert not read_back(text).faults
    assert read_back(text.replace(r"F_{1} \ge 2", r"F_{1} \ge 10^{99}")).faults


def test_a_case_keeps_its_hypotheses_to_itself():
    cases = r"Let $t > 0$. \emph{Case} $t > 2$ and $t^2 > 5$. Here $t^2 > 4$. \emph{Case} $0 < t < 1$. Here $t^2 < 1$."
    assert not read_back(cases).faults
    assert read_back(f"{cases} This covers all cases. So $t^2 < 10^{{-3}}$.").faults


def test_one_root_has_one_letter_however_it_is_written():
    root = sp.sqrt(1 + K**2 * (1 / t - 1) ** 2)
    letters = Abbreviations(to_tree(root), {})
    expanded = sp.cancel(root**2)
    forms = [letters.within(form) for form in (sp.sqrt(expanded), sp.sqrt(1 / expanded), root**3)]
    assert forms == [sp.Symbol("U_1") ** k for k in (1, -1, 3)]
    assert r"\left(\frac{1}{t} - 1\right)^{2}" in letters.definitions(["t", "K"])[0]


def test_an_angle_keeps_the_letter_that_the_text_gave_it():
    angle, h = sp.pi * (1 - t) / (4 * t + 2), sp.Symbol("h")
    assert Abbreviations(T, {angle: h}).within(sp.tan(sp.expand(angle))) == sp.tan(h)
