import math
import re
import shutil
import subprocess
from dataclasses import replace
from functools import partial

import pytest
import sympy as sp

from kernelcheck import check, read_kernel
from kernelcheck.kernels.kernel import PSI
from kernelcheck.output.latex.elementary_proofs import elementary_proof
from kernelcheck.prover.readable.by_hand import Case
from kernelcheck.prover.readable.confirmation import confirmed
from kernelcheck.prover.readable.page_space import height
from kernelcheck.prover.readable.positive_forms import Equal
from kernelcheck.studies.hand_proofs import BELOW_ONE, KernelByHand
from kernelcheck.support.time_limits import Countdown
from kernelcheck.theory.eligibility.conditions import on_kernel


def by_hand(*kernel):
    return KernelByHand(check(read_kernel(*kernel)), Countdown(math.inf))


@pytest.mark.parametrize("name", ["polynomial-barrier", "base-a-integral", "linear-growth"])
def test_every_proved_condition_is_by_hand(name):
    own = by_hand(name)
    assert all(map(own.is_by_hand, filter(own.check.proved, own.check.conditions)))


def test_a_condition_is_by_hand_only_if_those_that_it_follows_from_are():
    # No elementary fact about acosh is at hand.
    own = by_hand("(t^2-1)/2 - log(t) + (acosh(t+2) - acosh(3) - (t-1)/sqrt(8))/9")
    assert [own.is_by_hand(name) for name in ("convex", "coercive", "value-at-one")] == [False, False, True]


def test_the_range_is_cut_at_one_half_where_no_identity_serves_all_of_it():
    ((*_, proof),) = by_hand("t^2 - t - Integral(exp(3*(exp(1/x - 1) - 1)/2), (x, 1, t))").proofs("d")
    assert [str(line.domain) for line in proof.lines] == ["0 < t <= 1/2", "1/2 < t < 1"]


def test_an_integral_is_confirmed_only_with_its_derivative_and_its_zero_at_one():
    own = by_hand("(t^2-1)/2 + exp(1/t - 1) - 1")
    true = own._above_power(own._barriers()[0], 2)

    def proof(fact):
        case = Case(own.kernel.domain.extended(BELOW_ONE), Equal(fact.value, fact))
        return confirmed(fact.shown, [case], own.quantities, partial(on_kernel, kernel=own.kernel))

    assert proof(true)
    for change in (lambda formula: formula - 1, lambda formula: -formula):
        assert proof(replace(true, value=change(true.value), shown=change(true.shown))) is None


@pytest.mark.slow
def test_a_floor_under_one_barrier_settles_its_sum_with_the_logarithm():
    own = by_hand("t^2 - 1 - log(t) + ((log(2)/log(1+t))^p - 1)*2*log(2)/p", ["1 <= p <= 4"])
    ((*_, proof),) = own.proofs("d")
    assert "integral" in {reason.source for reason in proof.lines[0].reasons}


@pytest.mark.slow
def test_a_square_is_completed_in_e_where_b_fails():
    own = by_hand("t^(3/2) - 1 - 3*log(t)/4 + 3*log(2)*((log(2)/log(1+t))^p - 1)/(2*p)", ["p > 1"])
    ((*_, proof),) = own.proofs("e")
    assert any(
        power.exp == 2 and power.base.has(*PSI) and power.base.is_Add
        for power in proof.lines[0].right.atoms(sp.Pow)
    )


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize(
    "kernel",
    [
        ("(t^2-1)/2 - (t-q)/(q^2-q+1)*exp(q*(1/t-1)) + (1-q)/(q^2-q+1)", ["q >= 1"]),
        ("t^2 - 1 - log(t) + ((csch(t)/csch(1))^p - 1)/(p*coth(1))", ["p >= 1"]),
        ("multi-parametric-2",),
    ],
    ids=["polynomials in a parameter", "a letter for coth", "three powers"],
)
def test_a_long_proof_fits_half_a_page_and_its_height_is_foreseen(kernel, tmp_path):
    ((lemma, _, proof),) = by_hand(*kernel).proofs("d")
    box = rf"\setbox0\vbox{{{elementary_proof(proof, lemma, True)}\par}}\typeout{{height \the\ht0}}"
    (tmp_path / "box.tex").write_text(rf"\documentclass{{amsart}}\begin{{document}}{box}\end{{document}}")
    log = subprocess.run(["pdflatex", "-interaction=nonstopmode", "box"], cwd=tmp_path, capture_output=True)
    (points,) = map(float, re.findall(rb"height ([\d.]+)pt", log.stdout))
    assert points <= 292
    assert height(proof) == pytest.approx(points, rel=0.2)
