import csv
import shutil
import subprocess

import pytest
from matplotlib.figure import Figure

from kernelcheck import LO, compare, comparison_csv, comparison_latex, performance_profile, read_kernel

HOSTILE = r"=1+1 \input{x} $_% [red]"


@pytest.fixture(scope="module")
def comparison():
    kernels = {
        HOSTILE: "logarithmic",
        **{f"q{q}": read_kernel("power-barrier", [f"q = {q}"]) for q in range(2, 7)},
    }
    return compare(["pairs-5", LO([[1, 1]], [1], [1, 2], name=HOSTILE)], kernels, theta="1/sqrt(n)", jobs=1)


def test_the_csv_has_a_line_for_each_run_and_no_spreadsheet_formula(comparison):
    rows = list(csv.DictReader(comparison_csv(comparison).splitlines()))
    assert [int(row["inner_iterations"]) for row in rows] == [c.inner_iterations for c in comparison.cells]
    assert rows[6]["problem"] == rows[6]["kernel"] == "'" + HOSTILE
    assert float(rows[0]["objective"]) == pytest.approx(-10)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_table_compiles_and_fits_the_page(comparison, tmp_path):
    table = comparison_latex(comparison)
    assert rf"\textbf{{{min(cell.inner_iterations for cell in comparison.rows[0])}}}" in table
    (tmp_path / "a.tex").write_text(rf"\documentclass{{amsart}}\begin{{document}}{table}\end{{document}}")
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "a.tex"], cwd=tmp_path, capture_output=True, input=b""
    )
    assert done.returncode == 0 and b"Overfull" not in done.stdout


def test_the_profile_rises_to_the_share_decided_in_lines_that_differ_without_colour(comparison):
    ax = Figure().add_subplot()
    assert performance_profile(comparison, ax) is ax
    ax.figure.draw_without_rendering()
    assert len({(line.get_linestyle(), line.get_marker()) for line in ax.lines}) == 6
    for line, ratios in zip(ax.lines, comparison.ratios().values(), strict=True):
        assert (line.get_ydata()[0], line.get_ydata()[-1]) == (ratios.count(1) / 2, 1)


def test_a_kernel_without_a_name_is_typeset_in_the_caption():
    assert r"\log" in comparison_latex(compare("pairs-2", "(t^2 - 1)/2 - log(t)", jobs=1))


@pytest.mark.parametrize("given", ["lambda = 1/2", "0 < lambda < 1"])
def test_formulas_and_values_are_typeset_in_the_caption_and_the_legend(given):
    result = compare("pairs-2", f"lambda*((t^2 - 1)/2 - log(t)); {given}", jobs=1)
    assert r"$ with $\lambda = 1/2$." in comparison_latex(result)
    assert r"\log{t}" in performance_profile(result, Figure().add_subplot()).lines[0].get_label()
