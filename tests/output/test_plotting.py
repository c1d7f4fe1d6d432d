import csv
import json

import numpy as np
import pytest
import sympy as sp
from matplotlib import pyplot
from matplotlib.figure import Figure

from kernelcheck import InputError, Kernel, bound, check, plot, read_kernel, region, solve

t = sp.Symbol("t")


def axes(count=1):
    return Figure().subplots(1, count)


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def curve(ax, label):
    (line,) = (line for line in ax.lines if line.get_label().startswith(label))
    return np.array(line.get_xdata(), float), np.array(line.get_ydata(), float)


def test_a_sweep_shows_the_bound_its_minimiser_and_the_papers_bound(tmp_path):
    seen, given = [], axes(4)
    drawn = plot(
        "constants",
        "polynomial-barrier",
        ax=given,
        csv=tmp_path / "a.csv",
        progress=lambda *a: seen.append(a),
    )
    rows = table(tmp_path / "a.csv")
    assert list(drawn) == list(given)
    assert seen == [(k, 50) for k in range(1, 51)]
    assert all(ax.get_xlabel() and ax.get_ylabel() for ax in drawn)
    for row in rows[::12]:
        p = sp.Rational(row["p"])
        assert int(row["total"]) == bound(read_kernel("polynomial-barrier"), n=1000, at={"p": p}).total
        assert float(row["gamma"]) == pytest.approx(float((p + 3) / (2 * (p + 2))))
    (best,), (least,) = curve(drawn[0], "least")
    assert 3 < best < 4
    assert least <= curve(drawn[0], "numeric")[1].min()
    assert (curve(drawn[0], "paper")[1] > curve(drawn[0], "closed")[1]).all()
    assert len({line.get_linestyle() for line in drawn[0].lines[:3]}) == 3


def test_a_sweep_shades_and_names_the_values_that_are_not_eligible(run, tmp_path):
    kernel = "(t^(p+1)-1)/(p+1) + (t^(-2)-1)/2; 0 <= p <= 3"  # (c) fails for p > 1.
    command = "plot", "constants", kernel, "--points=7", "--panel=total", "-o", tmp_path / "a.svg"
    data = json.loads(run(*command, "--csv", tmp_path / "a.csv", "--json")[1])
    assert data["minimiser"]["at"] == {"p": "1"}
    shaded = {"verdict": "not-eligible", "condition": "c", "has_bound": False, "points": 4}
    assert data["shaded"] == [shaded | {"extent": {"p": ["3/2", "3"]}}]
    assert [row["verdict"] for row in table(tmp_path / "a.csv")] == ["eligible"] * 3 + ["not-eligible"] * 4
    assert "not eligible: (c) fails at 4 of the points, with p from 1.5 to 3" in run(*command)[1]
    assert "not eligible: (c) fails" in (tmp_path / "a.svg").read_text()


def test_two_parameters_give_a_heat_map_with_the_first_along_x(tmp_path):
    ax = plot(
        "constants", "multi-parametric-2", ax=axes(), param=["q", "p"], points=4, csv=tmp_path / "a.csv"
    )
    rows = table(tmp_path / "a.csv")
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("$q$", "$p$")
    assert list(ax.collections[0].get_array().T.ravel()) == [float(row["total"]) for row in rows]


def test_the_slope_against_n_is_the_order():
    ax = plot("sizes", ["logarithmic", read_kernel("power-barrier", ["q = 2"])], ax=axes(), points=5)
    for line, exponent in zip(ax.lines, (1, 0.75), strict=True):
        sizes, totals = np.log(line.get_xydata()[-2:]).T
        assert 0 < np.diff(totals)[0] / np.diff(sizes)[0] - exponent < 0.05


def test_psi_lies_between_its_envelopes(tmp_path):
    plot("psi", "base-a-integral", ax=axes(4), csv=tmp_path / "a.csv")
    rows = table(tmp_path / "a.csv")
    assert all(float(row["psi-lower"]) <= float(row["psi"]) + 1e-12 for row in rows)
    assert all((row["psi-upper"] == "") == (float(row["t"]) < 1) for row in rows)
    assert all(float(row["psi"]) <= float(row["psi-upper"]) + 1e-12 for row in rows if row["psi-upper"])


def test_psi_overlays_kernels_and_the_values_of_a_parameter(tmp_path):
    given = axes(2)
    plot("psi", ["logarithmic", "power-barrier"], ax=given, values="2, 3", csv=tmp_path / "a.csv")
    x, _ = given[0].lines[0].get_data()
    barriers = [-np.log(x), 1 / x - 1, (x**-2 - 1) / 2]
    for line, barrier in zip(given[0].lines, barriers, strict=True):
        assert line.get_ydata() == pytest.approx((x**2 - 1) / 2 + barrier)
    assert [ax.get_legend() is not None for ax in given] == [True, False]
    assert {row["at"] for row in table(tmp_path / "a.csv")} == {"", "q = 2", "q = 3"}


def test_a_refuted_margin_comes_first_with_its_counterexample_below_zero():
    kernel = read_kernel("double-barrier")
    ax = plot("margins", kernel, ax=axes())
    (x,), (y,) = curve(ax, "counterexample")
    assert ax.get_title().startswith("(d)")
    assert x == float(check(kernel).conditions["d"].witness[t])
    assert y < 0


@pytest.mark.parametrize("kind", ["psi", "margins"])
@pytest.mark.parametrize("formula", ["(t^2-1)/2 + exp(300/t - 300) - 1", "log(t - 20)", "t"])
def test_overflow_and_missing_values_do_not_break_a_figure(kind, formula, tmp_path):
    drawn = plot(kind, formula, tmp_path / "a.svg", panel="d2psi" if kind == "psi" else "convex", timeout=1)
    assert drawn.get_xlabel().startswith("$t$")
    assert (tmp_path / "a.svg").read_text().rstrip().endswith("</svg>")


def test_a_region_has_a_row_for_each_outcome():
    result = region(read_kernel("(q - 1)*(t - 1 - log(t))", ["0 <= q <= 2"]), "q", resolution=0.2)
    labels = [label.get_text() for label in plot("region", result, ax=axes()).get_yticklabels()]
    assert "eligible" in labels
    assert any(label.startswith("not eligible") for label in labels)


def test_each_decided_cell_of_a_map_is_right(tmp_path):
    # A multiple of the logarithmic kernel is eligible exactly where the factor is positive.
    kernel = read_kernel("(a - b)*((t^2-1)/2 - log(t))", ["0 < a < 1", "0 < b < 2"])
    plot("region", kernel, ax=axes(), points=4, csv=tmp_path / "a.csv")
    cells = [(row["status"], {k: float(v) for k, v in row.items() if k.endswith(("low", "high"))})
             for row in table(tmp_path / "a.csv")]  # fmt: skip
    assert {status for status, _ in cells} == {"proved", "refuted", "undecided"}
    assert all(c["a_low"] >= c["b_high"] for status, c in cells if status == "proved")
    assert all(c["a_high"] <= c["b_low"] for status, c in cells if status == "refuted")
    assert sum((c["a_high"] - c["a_low"]) * (c["b_high"] - c["b_low"]) for _, c in cells) == 2


def test_a_run_is_drawn_against_tau_and_psi0():
    run = solve("centred-6", theta=0.5, eps=1e-2, step="default")
    left, right = plot("run", run, ax=axes(2))
    assert set(curve(left, r"$\tau$")[1]) == {run.tau}
    assert np.nanmax(curve(left, r"$\Psi$")[1]) <= curve(left, r"$\Psi_0$")[1][0]
    assert curve(right, "gap")[0][-1] == run.inner_iterations


def test_without_axes_or_a_file_the_figure_is_pyplots():
    ax = plot("psi", "logarithmic", panel="psi")
    assert pyplot.gcf() is ax.figure
    pyplot.close()


def test_a_name_is_neither_mathematics_in_the_figure_nor_a_formula_in_the_csv(tmp_path):
    kernel = Kernel((t**2 - 1) / 2 - sp.log(t), name=r"=1+1 $\bad{$ 中")
    plot("sizes", kernel, tmp_path / "a.png", csv=tmp_path / "a.csv", points=4)
    assert table(tmp_path / "a.csv")[0]["kernel"] == "'" + kernel.name


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("PDF", b"%PDF"), ("svg", b"<?xml")])
def test_the_command_writes_each_format_and_shows_progress(ending, start, tmp_path, run):
    path = tmp_path / f"a.{ending}"
    _, out, err = run(
        "plot", "constants", "power-barrier", "--points=4", "--panel=gamma", "-o", path, "--json"
    )
    assert json.loads(out)["files"] == [str(path)]
    assert "4/4" in err
    assert path.read_bytes().startswith(start)


@pytest.mark.parametrize(
    ("kind", "kernel", "options", "message"),
    [
        ("margin", "logarithmic", {}, 'did you mean "margins"'),
        ("psi", "logarithmic", {"theta": 0.5}, "no use for theta"),
        ("psi", "logarithmic", {"points": 10**9}, "points"),
        ("psi", "logarithmic", {"ax": "left"}, "Matplotlib axes"),
        ("psi", "logarithmic", {"csv": "no/such/folder.csv"}, "does not exist"),
        ("psi", "logarithmic", {"values": [1, 2]}, "open parameters: none"),
        ("psi", "double-barrier", {"values": [1, 2]}, "--param"),
        ("psi", "power-barrier", {"values": "2, x"}, "values: "),
        ("psi", "power-barrier", {"values": [2, 0.5]}, "q > 1"),
        ("psi", "power-barrier", {"param": "q"}, "give them too"),
        ("constants", "logarithmic", {}, "one or two parameters"),
        ("constants", "power-barrier", {"param": "p"}, "not an open parameter"),
        ("constants", "power-barrier", {"theta": 1}, "theta"),
        ("sizes", "(t - 1)^2", {}, "has no bound"),
    ],
)
def test_bad_input_is_named_and_leaves_the_old_file(kind, kernel, options, message, tmp_path):
    (tmp_path / "a.png").write_text("old")
    with pytest.raises(InputError, match=message):
        plot(kind, kernel, tmp_path / "a.png", **options)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_a_figure_is_not_written_over_its_own_input(tmp_path):
    (spec := tmp_path / "k.toml").write_text('psi = "t - 1 - log(t)"')
    with pytest.raises(InputError, match="would be overwritten"):
        plot("psi", spec, csv=spec)
