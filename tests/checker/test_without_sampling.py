"""The search may propose whatever it likes, with no sampling to warn it: only the checker stops a false proof."""

from dataclasses import replace

import pytest

from benchmarks.soundness.campaign import without_sampling
from benchmarks.soundness.judge import Statement
from benchmarks.soundness.twins import proposition
from kernelcheck.checker.goals import goal_of
from kernelcheck.checker.rules import check_proposition
from kernelcheck.prover.search.proof_search import EFFORTS, Search

#: A true statement; and what to replace in it for a false one. A formula alone is said to be smooth.
PAIRS = {
    "strict at a closed end": ("1 - t > 0; 0 < t < 1", "t < 1", "t <= 1"),
    "strict against non-strict": ("(t - 2)^2 >= 0; 0 < t", ">=", ">"),
    "zero at a parameter's end": ("q*t > 0; 0 < q <= 1; 0 < t < 1", "0 < q", "0 <= q"),
    "zero at a corner only": ("q + 1 - t > 0; 0 <= q <= 1; 0 < t < 1", "t < 1", "t <= 1"),
    "a power that can be 1": ("t^(-q) > 1; 0 < q; 0 < t < 1", "0 < q", "0 <= q"),
    "a denominator at an end": ("1/(1 - t) > 0; 0 < t < 1", "t < 1", "t <= 1"),
    "a squared denominator": ("(t + 2)^(-2) > 0; 0 < t", "+", "-"),
    "a denominator that cancels": ("(t^2 - 4)/(t - 2) > 0; 2 < t", "<", "<="),
    "a parameter's pole": ("(t^q - 1)/q; 0 < q < 1; 0 < t", "0 < q", "0 <= q"),
    "a pole of tan": ("tan(pi*t/2)^2 >= 0; 0 <= t < 1", "t < 1", "t <= 1"),
    "a root at zero": ("sqrt(q)*t; 0 <= q <= 1; 0 < t <= 1", "sqrt(q)*t", "sqrt(1 - t)*q"),
    "a guard that a zero factor hides": ("q/(q + t) >= 0; 0 <= q <= 1; 0 < t <= 1", "0 < t", "0 <= t"),
    "a variable of either sign": ("q + tan(q*t - 1)^2 > 0; 0 < q < 2; 0 < t < 1", "q + ", ""),
    "a pole behind a root of the same base": (
        "sqrt(t) + t*(1 + t^q) >= 0; 2 <= q <= 3; 0 <= t <= 1",
        "2 <= q <= 3",
        "-3 <= q <= -2",
    ),
    "a pole at a corner behind a root": (
        "sqrt(t + q) + t*(1 + (t + q)^r) >= 0; 2 <= r <= 3; 0 <= q <= 1; 0 <= t <= 1",
        "2 <= r <= 3",
        "-3 <= r <= -2",
    ),
    "a negative root behind a zero": (
        "sqrt(t)*sqrt(t + q) >= 0; 0 <= q <= 1; 0 <= t <= 1",
        "0 <= q",
        "-1/2 <= q",
    ),
    "a negative base": ("t^q > 0; 1 <= q <= 2; 0 < t < 1", "t^", "(t - 1/10^20)^"),
    "a pole on the path": ("Integral(1/x^2, (x, 1, t)) > 0; 3 < t < 4", "x^", "(x - 2)^"),
    "touching at 1": ("t - 1 >= log(t); 0 < t", ">=", ">"),
    "a slope that is off by a hair": ("exp(t) > 1 + t; 0 < t < 1", "> 1 + t", ">= 1 + t + t/10^20"),
    "a third-order term": ("tan(t) >= t + t^3/3; 0 < t < 1", "t^3", "(1 + 1/10^20)*t^3"),
    "far out": ("t^2 > t - 1; 1 < t", "t - 1", "t^3/10^20"),
    "squaring a negative side": ("t + 2 >= sqrt(t^2 + 4*t); 0 < t", "t + 2", "-t - 2"),
    "an identity": ("cosh(t)^2 - sinh(t)^2 = 1; 0 < t", "= 1", "= 1 - 1/10^20"),
    "an irrational end": ("log(q) - 1 + t > 0; e <= q; 0 < t < 1", "0 < t", "0 <= t"),
    "a dependent range": ("t^(-r) > t^(-q); 1 < q; q < r; 0 < t < 1", "q < r", "q <= r"),
    "a base that is 1 at an end": ("(coth(t)/coth(1))^q >= 1; 0 < q; 0 < t <= 1", "(1)", "(1 - 1/10^20)"),
}


def is_proved(text, leaves):
    claim, *ranges = text.split("; ")
    is_formula = not set(claim) & set("<=>")
    stated = proposition(Statement.read(f"{claim} > 0" if is_formula else claim, *ranges))
    stated = replace(stated, relation="smooth") if is_formula else stated
    with without_sampling():
        proof = Search().run(goal_of(stated), EFFORTS[0]._replace(leaves=leaves))
    if proof:
        check_proposition(stated, proof)
    return bool(proof)


@pytest.mark.parametrize("pair", PAIRS)
def test_a_true_statement_passes_and_its_false_twin_does_not(pair):
    true, old, new = PAIRS[pair]
    assert is_proved(true, EFFORTS[0].leaves)
    assert not is_proved(true.replace(old, new), 60)
