import json

import pytest

from kernelcheck import read_kernel

CASES = "(t^2 - 1)/2 + Piecewise((-log(t), q == 1), ((t^(1 - q) - 1)/(q - 1), True))"


def test_a_claim_and_its_values_are_shown_as_typed(run):
    out = run("prove", "logarithmic", "exp(atanh(t)) <= 2", "-w", "t = 0.9999999")[1]
    assert out.startswith("REFUTED for t = 0.9999999\n") and "exp(atanh(t)) <= 2  refuted" in out


@pytest.mark.parametrize(("kernel", "where"), [(CASES, "q >= 1"), ("multi-parametric", "m >= 1")])
def test_cases_and_lists_are_shown_in_a_form_that_reads_back(run, kernel, where):
    data = json.loads(run("check", kernel, "-w", where, "--timeout", "1e-9", "--json")[1])
    assert read_kernel(data["typed"], data["where"]).typed is read_kernel(kernel, [where]).typed


def test_a_replay_shows_every_case(run, tmp_path):
    run("check", CASES, "-w", "q >= 1", "--certificate", tmp_path / "a.json")
    out = run("verify", tmp_path / "a.json")[1]
    assert out.count("ELIGIBLE: proved") == 2 and "for q = 1" in out and "for q > 1" in out


@pytest.mark.parametrize(
    ("kernel", "holds"), [("double-barrier; q = 3; beta = 0.999", True), ("(t - 1)^2", False)]
)
def test_the_bound_is_said_to_hold_where_only_d_is_lacking(run, kernel, holds):
    assert ("The iteration bound holds all the same" in run("check", kernel)[1]) == holds


def test_a_range_that_is_cut_is_named(run):
    assert "q > 0 is cut to q > 1" in run("check", "power-barrier", "-w", "q > 0")[1]


@pytest.mark.parametrize(
    "command", [["check"], ["audit"], ["region"], ["analyze"], ["prove", "psi(t) >= 0"]], ids=str
)
def test_a_command_says_that_the_timeout_cut_it_short(run, command):
    arguments = command[0], "7*(t - 1) + 7*(t^(1-q) - 1)/(q - 1); q > 3", *command[1:], "--timeout", "1e-9"
    assert "The timeout cut the search short" in run(*arguments)[1]
    assert '"timed_out": true' in run(*arguments, "--json")[1]


def test_an_analysis_of_cases_names_the_values_of_its_derivatives_and_its_run(run):
    code, out, _ = run("analyze", CASES, "-w", "q >= 1", "-n", 4, "--eps", "0.1")
    assert code == 0 and "Derivatives at q = " in out and "confirmed:" in out
