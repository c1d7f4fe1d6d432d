"""The identities of the general part, evaluated from its LaTeX with vectors and matrices."""

import re

import mpmath as mp
import pytest

from kernelcheck.output.latex.report.templating import templates
from tests.output.latex.evaluator import read

X, S = (mp.matrix(rows) for rows in ([[3, 1, 0], [1, 2, 1], [0, 1, 4]], [[2, -1, 1], [-1, 5, 0], [1, 0, 1]]))
MU = {r"\mu": mp.mpf(0.3)}


def formulas(kind):
    blank = dict.fromkeys(("label", "ref", "eq"), lambda _: "") | dict.fromkeys(
        ("entry", "point", "direction"), ""
    )
    text = templates().get_template("method.tex").render(kind=kind, **blank)
    pieces = (
        "".join(found)
        for found in re.findall(
            r"\$(.*?)\$|\\\[(.*?)\\\]|\{equation\}(.*?)\\end\{equation\}", text, re.DOTALL
        )
    )
    return [formula.strip(",. \n") for piece in pieces for formula in piece.split(r"\qquad")]


def values(kind, start, point):
    """Those of the sides that follow ``start``, in the one formula that begins so."""
    (source,) = (formula for formula in formulas(kind) if formula.startswith(start))
    source = source.removeprefix(start).replace("P(w)", "P")
    return [side(point) for side in read(source, ())[0]]


def agree(first, second):
    return mp.norm(mp.matrix(first) - mp.matrix(second)) < 1e-10


def test_both_formulas_for_the_scaled_matrix_agree():
    (W,) = values("sdo", "W =", {"X": X, "S": S})
    assert agree(*values("sdo", "V =", {"X": X, "S": S, "W": W} | MU))


def test_both_formulas_for_the_scaled_point_of_a_cone_agree():
    s = mp.matrix([3, 1, -2])
    (W,) = values("soco", "W =", {"P": X})
    assert agree(*values("soco", "v =", {"x": X * s, "s": s, "W": W} | MU))


def test_mu_on_the_central_path_of_a_cone_is_as_printed():
    x = mp.matrix([3, 1, -2])
    s = MU[r"\mu"] * mp.matrix([3, -1, 2]) / (3**2 - 1**2 - 2**2)
    (source,) = (formula for formula in formulas("soco") if formula.startswith(r"\mu = 2"))
    product = read(source.replace(r"x^\top s", "p"), ())[0][1]
    assert product({"p": (x.T * s)[0], "n": 2}) == pytest.approx(0.3)


@pytest.mark.parametrize("kind", ["lo", "qp", "lcp", "hlcp"])
def test_the_logarithmic_kernel_gives_newtons_direction(kind):
    point = {"x": mp.mpf(2), "s": mp.mpf(5)} | MU
    (v,) = values(kind, "v =", point)
    (psi,) = (read(formula, ())[0][0] for formula in formulas(kind) if r"\log t" in formula)
    dx = mp.mpf(0.7)
    ds = (point[r"\mu"] - point["x"] * point["s"] - point["s"] * dx) / point["x"]
    scaled = [
        read(formula.replace(rf"\Delta {name}", "h"), ())[0][1](point | {"v": v, "h": step})
        for name, step in (("x", dx), ("s", ds))
        for formula in formulas(kind)
        if formula.startswith(f"d_{name} =")
    ]
    assert r"d_x + d_s = -\psi'(v)" in "".join(formulas(kind))
    assert sum(scaled) == pytest.approx(-mp.diff(lambda t: psi({"t": t}), v))
