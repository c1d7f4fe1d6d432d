"""A small seeded part of the soundness campaign, and evidence that its judge can fail a statement."""

from collections import Counter
from itertools import islice

import pytest

from benchmarks.soundness import campaign
from benchmarks.soundness.judge import Finding, Statement, at_witness, fault
from benchmarks.soundness.statements import LANDMARKS, generated
from kernelcheck.checker import rules
from kernelcheck.checker.functions import FUNCTIONS


def test_no_generated_statement_is_answered_wrongly():
    report = campaign.run(100)
    answers = sum(report.answers.values(), Counter())
    assert report.wrong == []
    assert min(answers["proved"], answers["refuted"]) >= 20
    assert report.attacks["forged certificates of false statements"] >= 10
    assert report.attacks["false statements searched without sampling"] >= 3


def test_the_campaign_notices_a_checker_that_accepts_too_much(monkeypatch):
    false = Statement.read("(1/(t - 1/7))^2 > 0", "0 <= t <= 1")
    monkeypatch.setattr(campaign, "generated", lambda seed: iter([("a pole", false)]))
    monkeypatch.setattr(campaign, "KERNELS", {false.psi: campaign.KERNELS[false.psi]})
    monkeypatch.setattr(rules.Goal, "secured", lambda goal, formulas: (goal, None))
    try:
        wrong = campaign.run(1).wrong
    finally:
        rules.check_proposition.cache_clear()
    assert wrong[-1].startswith("proved, but a divisor changes its sign")


def test_the_statements_draw_on_every_function_and_are_the_same_each_time():
    assert set(LANDMARKS) == {*FUNCTIONS, "sqrt"}
    assert list(islice(generated(3), 10)) == list(islice(generated(3), 10))


@pytest.mark.parametrize(
    ("true", "old", "new"),
    [
        ("(t - 1/7)^2 >= 0; 0 < t < 1", ">= 0", ">= 1/10^12"),
        ("t > 0; 0 < t < 1", "> 0", "> 1/10^30"),
        ("sin(t) > 0; 0 < t < pi", "< pi", "<= pi"),
        ("tan(t)^2 >= 0; 0 < t < 1", "< 1", "< 2"),
        ("tanh(t) < 1; 0 < t", "< 1", "< 1 - 1/10^30"),
        ("sqrt(t^2) = t; 0 <= t", "0 <=", "-1/10^20 <="),
        ("cosh(t)^2 - sinh(t)^2 = 1; 0 < t", "= 1", "= 1 + 1/10^30"),
        ("acot(sec(t)) < 1; 0 < t < 1", "t < 1", "t < 2"),
        ("acot(t - y) < 0; 0 <= t; t < y", "t < y", "t <= y"),
        ("varrho(t) <= 1 + sqrt(2*t); 0 <= t", "2*t", "t"),
        ("Integral(1/x, (x, 1, t)) <= t; 0 < t", "0 <", "-1 <"),
    ],
)
def test_the_judge_tells_a_true_statement_from_a_nearby_false_one(true, old, new):
    assert fault(Statement.read(*true.split("; "))) is None
    assert fault(Statement.read(*true.replace(old, new).split("; ")))


@pytest.mark.parametrize(
    ("point", "until", "finding"),
    [
        ("1", "", "FAILS"),
        ("3/2", "", "HOLDS"),
        ("0", "", "OUTSIDE"),
        ("3/2", "2", "FAILS"),
        ("2", "3", "HOLDS"),
    ],
)
def test_the_judge_tells_a_witness_from_a_point_that_is_none(point, until, finding):
    statement = Statement.read("(log(t)/(t^2 - 3))^2 > 0", "0 < t")
    assert at_witness(statement, {"t": point}, {"t": until} if until else {}) is Finding[finding]
