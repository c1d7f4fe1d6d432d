import json

import pytest
import sympy as sp


def test_bound_json_has_the_number_the_orders_and_a_formula_that_sympy_reads(run):
    code, out, _ = run("bound", "polynomial-barrier", "-w", "p = 1", "--n", "1e3", "--tau", "n", "--json")
    data = json.loads(out)
    assert (code, data["outer"], data["total"]) == (0, 37, 37 * data["inner"])
    assert (data["large_update"]["n_exponent"], data["small_update"]["n_exponent"]) == ("2/3", "1/2")
    setting = {"n": 1000, "theta": 0.5, "tau": 1000, "eps": 1e-8, "kappa": 0}
    assert float(sp.sympify(data["formula"]).subs(setting)) == pytest.approx(data["formula_total"])
    assert data["total"] < data["formula_total"] < data["paper_total"]


def test_bound_says_which_values_it_picked_and_which_are_best(run):
    code, out, _ = run("bound", "polynomial-barrier", "--steps")
    assert code == 0
    assert (
        "p = 1 (one point of the range)" in out and "p = log(n)/2 - 2" in out and "decrease per step" in out
    )


def test_a_refuted_condition_gives_status_1_and_no_figure(run):
    code, out, _ = run("bound", "(t^3 - 1)/3 - log(t)", "--json")
    data = json.loads(out)
    assert (code, data["total"], data["formula"], data["large_update"]) == (1, None, None, None)


def test_a_small_tau_withholds_the_formula_and_says_why(run):
    data = json.loads(run("bound", "logarithmic", "--tau", "1/4", "--any-tau", "--json")[1])
    assert data["total"] > 0 and data["formula"] is None
    assert "too small for the formula" in data["formula_fault"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--theta", "1.5"], "not 1.5"),
        (["--tau", "0.5"], "too small for the formula"),
        (["--tau", "2*m"], "--tau"),
        (["-w", "p = 0"], "outside the range"),
    ],
)
def test_bad_input_gives_status_2(run, arguments, message):
    code, out, error = run("bound", "polynomial-barrier", *arguments)
    assert (code, out) == (2, "")
    assert message in error


def test_growth_reports_the_constant_the_degrees_and_self_regularity(run):
    code, out, _ = run("growth", "polynomial-barrier", "--json")
    data = json.loads(out)
    assert (code, data["m"], data["barrier_degree"]["value"]) == (0, "2", "p + 2")
    assert data["self_regular"]["status"] == "proved"
    assert {entry["key"] for entry in data["bounds"]} >= {"rho-lower", "proximity", "psi0-large"}
    assert "ψ″(t) ≥ 2 " in run("growth", "polynomial-barrier")[1]


def test_growth_takes_a_size_for_a_value_that_mentions_n(run):
    data = json.loads(run("growth", "power-barrier", "-w", "q = sqrt(n)", "--n", "9", "--json")[1])
    assert data["barrier_degree"]["value"] == "3"


def test_an_order_with_a_parameter_says_that_it_is_for_fixed_values(run):
    assert "each at fixed parameters" in run("bound", "power-barrier")[1]
    assert "each at fixed parameters" not in run("bound", "logarithmic")[1]
