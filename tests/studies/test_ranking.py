import csv
import json
import shutil
import subprocess

import pytest

import kernelcheck
from kernelcheck.output.plots.floor_ratios import floor_chart
from kernelcheck.output.plots.style import rendered
from kernelcheck.studies import ranking
from kernelcheck.support.errors import InputError

MINE, NOT_ELIGIBLE = "t^2 - t + (t^(-p) - 1)/p; p >= 1", "(t^3 - 1)/3 - log(t)"


@pytest.fixture(scope="module")
def ranked():
    return kernelcheck.rank([NOT_ELIGIBLE, "logarithmic", "power-barrier", MINE], n=1000, jobs=1)


def test_the_best_comes_first_and_a_kernel_without_a_bound_last_with_its_reason(ranked):
    assert [row.kernel for row in ranked.rows[1:3]] == ["power-barrier", "logarithmic"]
    assert [row.is_own for row in ranked.rows] == [True, False, False, True]
    assert (ranked.rows[-1].inner, ranked.rows[-1].reason) == (None, "condition (c) is refuted")


def test_the_power_barrier_gets_the_bound_that_plain_quadrature_finds_best(ranked):
    assert 1520 <= ranked.rows[1].inner <= 1.005 * 1520
    assert ranked.floor == pytest.approx(209.577, abs=1e-3)
    assert ranked.rows[1].ratio == ranked.rows[1].inner / ranked.floor


def test_a_multiple_of_a_kernel_ties_with_it_unless_tau_is_fixed():
    kernels = ["4*((t^2 - 1)/2 + (t^(-200) - 1)/200)", "40*((t^2 - 1)/2 + (t^(-200) - 1)/200)"]
    first, second = kernelcheck.rank(kernels, n=1000, alone=True, jobs=1).rows
    assert first.inner == pytest.approx(second.inner, rel=2e-3)
    fixed = kernelcheck.rank(kernels, n=1000, tau="n", alone=True, jobs=1).rows
    assert [row.tau for row in fixed] == [1000, 1000]
    assert fixed[0].inner < 0.99 * fixed[1].inner


@pytest.mark.parametrize(("theta", "kappa"), [(0.01, 0), (0.9, 2)])
def test_no_bound_is_below_the_floor(theta, kappa):
    stiff = "(t^2 - 1)/2 + (t^(-40) - 1)/40"
    rows = kernelcheck.rank([stiff, "logarithmic"], n=50, theta=theta, kappa=kappa, jobs=1).rows
    assert all(row.ratio > 1 for row in rows)


def test_the_catalogue_joins_the_users_kernels_unless_one_of_it_is_named():
    def names(*kernels, alone=False):
        return [entry.kernel for entry in ranking._entries(kernels, alone)]

    assert names(MINE)[1:] == names() and "power-barrier" in names()
    assert len(names(MINE, "logarithmic")) == 2
    assert len(names(MINE, alone=True)) == 1


def test_bound_reproduces_each_row_of_the_command(run, tmp_path):
    code, out, _ = run(
        "rank", "power-barrier", MINE, "--n", 500, "--jobs", 1, "--json", "--csv", tmp_path / "r.csv"
    )
    rows = json.loads(out)["rows"]
    for row in rows:
        again = kernelcheck.bound(row["psi"], n=500, tau=row["tau"])
        assert (again.inner, again.total) == (row["inner"], row["total"])
        assert (row["large_update"]["n_exponent"], row["large_update"]["basis"]) == ("1/2", "proved")
    lines = list(csv.DictReader((tmp_path / "r.csv").read_text().splitlines()))
    assert (code, [int(line["inner"]) for line in lines]) == (0, [row["inner"] for row in rows])


def test_two_processes_give_what_one_gives(ranked):
    rows = kernelcheck.rank(["logarithmic", "power-barrier"], n=1000, jobs=2).rows
    assert rows == ranked.rows[1:3]


def test_the_figure_follows_the_ratio_as_n_grows():
    one = kernelcheck.rank("logarithmic", n=1000)
    ((_, ratios),) = curves = ranking.ratios_by_size(one)
    assert ratios[1000] == one.rows[0].ratio
    assert ratios[10**6] / ratios[10**4] == pytest.approx(10, rel=0.1)  # O(n) over O(sqrt(n)).
    assert rendered(floor_chart(one, curves), "svg").startswith(b"<?xml")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_the_table_compiles_and_fits_the_page(ranked, tmp_path):
    head = r"\documentclass{article}\usepackage{amsmath,booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(head + kernelcheck.ranking_latex(ranked) + r"\end{document}")
    done = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "t.tex"], cwd=tmp_path, capture_output=True
    )
    assert (done.returncode, b"Overfull" in done.stdout) == (0, False)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"jobs": 0}, "jobs must be"),
        ({"theta": 1}, "theta must"),
        ({"kernels": [], "alone": True}, "nothing to rank"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, message):
    with pytest.raises(InputError, match=message):
        kernelcheck.rank(**{"kernels": "logarithmic", "n": 100, **arguments})


@pytest.mark.slow
def test_the_quintic_hinge_stays_within_twice_the_floor():
    (row,) = kernelcheck.rank("quintic-hinge", n=10**6).rows
    assert 11_245 <= row.inner <= 1.005 * 11_245  # Plain quadrature gives 11,245.
    assert (row.ratio < 2, float(row.large_update.n_exponent), row.large_update.log_power) == (True, 0.5, 0)
