"""A witness is accepted for a false claim, and not for a true claim that looks much like it."""

from dataclasses import replace
from fractions import Fraction as F

import pytest

from benchmarks.soundness.judge import Statement
from benchmarks.soundness.twins import proposition, tree
from kernelcheck.checker.statements import StatedKernel
from kernelcheck.checker.trees import NoProofError, Tree
from kernelcheck.checker.verdicts import Evidence, check_condition
from kernelcheck.checker.witnesses import Counterexample, confirm


def witness(point, until="", brackets=()):
    places = ([item.split(" = ") for item in text.split(", ") if item] for text in (point, until))
    return Counterexample(*(tuple((x, tree(at)) for x, at in place) for place in places), brackets)


def confirmed(text, counterexample):
    statement = Statement.read(*text.split("; "))
    return confirm(proposition(statement), counterexample, StatedKernel(tree(statement.psi)))


@pytest.mark.parametrize(
    ("false", "old", "new", "counterexample"),
    [
        ("t > 1; 1 <= t", "<=", "<", witness("t = 1")),
        ("sin(t) > 0; 1 <= t <= pi", ">", ">=", witness("t = pi")),
        ("exp(t) < 1 + 1/10^30; t = 1/10^30", "1 + 1/", "1 + 2/", witness("")),
        ("t^p < 9; p = 1/2; -2 <= t <= 2", "1/2", "2", witness("t = -1")),
        ("t^p < 9; p = -1; 0 <= t <= 2", "-1", "1/2", witness("t = 0")),
        ("atan(1/t) < 2; -1 <= t <= 1", "atan(1/t)", "acot(t)", witness("t = 0")),
        ("(1/atan(t))^2 > 0; -1 <= t <= 1", "atan", "acot", witness("t = -1", "t = 1")),
        ("(1/(t^2 - 2))^2 > 0; 1 <= t <= 2", "- 2", "+ 2", witness("t = 1", "t = 2")),
        (
            "Integral(t^x, (y, 1, 2)) + x > -5; -2 <= x <= -1; 0 <= t <= 1",
            "(y,",
            "(x,",
            witness("x = -1, t = 0"),
        ),
        ("(((-t)^2)^(q/2) - (-t)^q)^(-1/2) > 0; q = 2; 1 <= t", "q = 2", "q = 1", witness("t = 1")),
        ("varrho(s) > 3; s = 1", "3", "2", witness("", brackets=((F(2), F(5, 2)),))),
        ("rho(s) > 2/3; s = 3/4", "3/4", "1/4", witness("", brackets=((F(1, 2), F(1, 2)),))),
    ],
)
def test_a_witness_refutes_a_false_claim_and_not_its_true_twin(false, old, new, counterexample):
    failure = confirmed(false, counterexample)
    assert isinstance(failure, Tree) or failure <= 0
    with pytest.raises(NoProofError):
        confirmed(false.replace(old, new), counterexample)


def test_a_bracket_on_the_wrong_branch_is_rejected():
    with pytest.raises(NoProofError, match="bracket"):
        confirmed("varrho(s) >= 1; s = 1", witness("", brackets=((F(1), F(1, 10)),)))


def test_a_segment_may_not_leave_the_ranges():
    with pytest.raises(NoProofError, match="segment"):
        confirmed("(1/x)^2 > 0; -1 <= x <= 1; 1 - x^2 < y < 1", witness("x = -1, y = 1/2", "x = 1, y = 1/2"))


def refute_by_quotient(psi, top, bottom, until):
    counterexample = replace(witness("t = 1", f"t = {until}"), quotient=(tree(top), tree(bottom)))
    evidence = Evidence("refuted", witness=counterexample)
    return check_condition(StatedKernel(tree(psi)), "defined", evidence, [])


def test_a_quotient_shows_a_pole_in_an_integrand():
    psi = "Integral(cos(x)/(x - 4/3), (x, 1, t))"
    assert refute_by_quotient(psi, "cos(t)", "t - 4/3", "3/2") is tree(psi)


@pytest.mark.parametrize(
    ("psi", "top", "bottom", "until"),
    [
        pytest.param("t^2", "1", "t - 2", "3", id="another function"),
        pytest.param("Integral(1/(x + 2), (x, 1, t))", "1", "t + 2", "3", id="D has no zero"),
        pytest.param(
            "Integral(sin(x - 2)/(x - 2), (x, 1, t))", "sin(t - 2)", "t - 2", "3", id="N has a zero"
        ),
        pytest.param(
            "Integral(sin(x - 1)/(x - 1), (x, 2, t))", "sin(t - 1)", "t - 1", "1", id="at one point"
        ),
        pytest.param("t^2", "2*t/(t - 2)", "1/(t - 2)", "3", id="D has a pole"),
        pytest.param("t^2", "2*t*acot(t - 2)", "acot(t - 2)", "3", id="D jumps"),
    ],
)
def test_no_quotient_refutes_a_smooth_function(psi, top, bottom, until):
    with pytest.raises(NoProofError, match=r"no such quotient|does not violate"):
        refute_by_quotient(psi, top, bottom, until)
