import os
import subprocess
import sys
from fractions import Fraction

import pytest

from kernelcheck import read_kernel, save_certificate, verify
from kernelcheck.checker import rules
from kernelcheck.checker.goals import Goal
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.trees import T, name
from kernelcheck.theory.eligibility.checking import check, establish
from kernelcheck.theory.eligibility.sample_grid import SampleGrid

AMPLE = 300
#: The rate of the first barrier is below 1/t near t = 1, so the growth has to pay for its square.
MILD = "(t^2-1)/2 - Integral((p+1)^(1/x-1), (x,1,t))/2 + (1/t-1)/2"


def steps(proof):
    yield proof.rule
    for part in proof.parts:
        yield from steps(part)


@pytest.mark.slow
def test_cells_prove_d_where_one_barrier_is_mild_and_its_certificate_verifies(tmp_path):
    result = check(MILD, AMPLE, where=["p >= 1"])
    assert result.verdict == "eligible"
    assert any(
        isinstance(rule, rules.Generalise) for rule in steps(result.conditions["d"].evidence.proofs[0])
    )
    save_certificate(result, tmp_path / "mild.json")
    assert verify(tmp_path / "mild.json")


@pytest.mark.slow
def test_the_certificate_from_cells_is_the_same_under_two_hash_seeds(tmp_path):
    def certificate(seed):
        path = tmp_path / f"{seed}.json"
        arguments = ["check", MILD, "--where", "p >= 1", "--timeout", str(AMPLE), "--certificate", path]
        environment = os.environ | {"PYTHONHASHSEED": seed}
        subprocess.run([sys.executable, "-m", "kernelcheck", *arguments], env=environment, check=True)
        return path.read_text()

    first = certificate("1")
    assert '"generalise"' in first
    assert first == certificate("2")


@pytest.mark.slow
def test_a_power_and_an_exponential_fail_d_somewhere_in_their_ranges():
    kernel = read_kernel("t^2 - 1 + (t^(1-q)-1)/(q-1) + (exp(p*(1/t-1))-1)/p", ["p >= 1", "q > 1"])
    assert establish(kernel, ["d"], AMPLE).conditions["d"].status == "refuted"


@pytest.mark.slow
def test_a_is_proved_from_the_least_parameter_where_it_is_tight_there():
    kernel = read_kernel("t - 1 - Integral((asinh(1)/asinh(x))^p, (x,1,t))", ["p >= 1"])
    assert establish(kernel, ["a"], AMPLE).proved("a")


def test_the_cells_of_a_grid_keep_the_open_and_infinite_ends_of_its_box():
    box = (("p", Interval(1, INF, True)), ("t", Interval(0, 1, True, True)))
    grid = SampleGrid(Goal(name("p") * T, ">", box))
    left, right = grid.whole.halves(0, grid.axes[0].index(Fraction(2)))
    assert grid.box(grid.whole) == box
    assert [grid.box(half)[0][1] for half in (left, right)] == [Interval(1, 2, True), Interval(2, INF)]
    assert grid.values(name("p") * T)[left.places].max() == 2


@pytest.mark.parametrize("p, q", [("0.182", "13.4"), ("0.1", "4.93")])
def test_decimal_exponents_cancel_as_symbols_do(p, q):
    kernel = read_kernel("(t^(p+1)-1)/(p+1) + (t^(1-q)-1)/(q-1)", [f"p = {p}", f"q = {q}"])
    assert establish(kernel, ["a", "e"], AMPLE, effort=0).proved("a", "e")


@pytest.mark.slow
def test_e_is_proved_from_the_parts_where_b_fails_and_the_formula_is_long():
    barriers = "(coth(x)/coth(1))^(3/2) + (asinh(1)/asinh(x))^p"
    kernel = read_kernel(f"2*(t^(3/2) - 1)/3 - Integral({barriers}, (x, 1, t))/2", ["p >= 2"])
    result = establish(kernel, ["e"], AMPLE, effort=1)
    assert (result.conditions["b"].status, result.conditions["e"].status) == ("refuted", "proved")


@pytest.mark.slow
def test_d_is_proved_where_the_barrier_is_a_little_milder_than_one_over_t():
    kernel = read_kernel("(t^2 - 1)/2 - Integral((asinh(1)/asinh(x))^p, (x, 1, t))", ["p > 1"])
    assert establish(kernel, ["d"], AMPLE, effort=1).proved("d")
