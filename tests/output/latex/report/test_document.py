import json
import re
from functools import partial

import pytest
import sympy as sp

from kernelcheck import bound, rank, read_kernel, report, verify
from kernelcheck.kernels.kernel import n
from kernelcheck.studies import paper
from kernelcheck.theory.growth.setting import Psi, Psi0, eps, kappa, tau, theta
from tests.output.latex.referee import Referee, faults


def written(folder, kernel, **options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(paper, "_RUNS", ())
        return report(kernel, folder / "k.tex", figures=False, **options).files[0].read_text()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("report")


@pytest.fixture(scope="module")
def text(folder):
    return written(folder, "power-barrier", problem_class="hlcp", kappa=1)


def test_every_relation_is_evaluated_and_holds(text):
    referee = Referee(text)
    assert not referee.faults
    in_the_definition_of_self_regularity = [r"$p, {\hat{q}} \ge 1$", r"$\nu_2 \ge \nu_1 > 0$"]
    assert referee.passed_over() == in_the_definition_of_self_regularity


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("= 2 t + (q - 1) t^{-q}", "= 2 t + (q + 1) t^{-q}"),
        ("= -q (q + 1) t^{-q-2}", "= -q (q + 2) t^{-q-2}"),
        (r"\le 1 + \sqrt{2 s}", r"\le 1 + \sqrt{s}"),
        (r"\ge \sqrt{\frac{\Psi}{2}}", r"\ge q^{9} \Psi"),
        (r"\frac{\varrho(\tau) - 1}{\sqrt{n}}", r"\frac{1 - \varrho(\tau)}{9 \sqrt{n}} - \frac{1}{2}"),
        (r"\frac{\log(n/\varepsilon)}{\theta}", r"\theta \log(n/\varepsilon)"),
        ("= 2 t + (q - 1) t^{-q}", "= 2 t + q t^{-q} - t^{-q}"),
        (r"q n^{\frac{q+1}{2 q}} \log(n/\varepsilon)", r"q n^{\frac{q+1}{2 q}}"),
        (r"\sqrt{n} \log{n} \log(n/\varepsilon)", r"\sqrt{n} \log(n/\varepsilon)"),
        (r"\psi'(t) &\le t", r"\psi'(t) &\le w t"),
        (r"\psi'(t) &\le t", r"\psi'(t) &\le t + \log{9}/2"),
        (
            r"\[ n \psi\left(\frac{\varrho(\tau/n)}{\sqrt{1 - \theta}}",
            r"\[ \psi\left(\frac{\varrho(\tau/n)}{1}",
        ),
        (r"\delta = \frac{1}{2} \Bigl(", r"\delta = \Bigl("),
        (r"\nu_2 (t^{p-1} + t^{-1-{\hat{q}}})", r"\nu_2 t^{p-1}"),
        (r"\sqrt{1 - \theta} \le \theta$", r"\sqrt{1 - \theta} \le \theta/2$"),
        ("$2853.56$", "$2853.55$"),
        ("$51{,}756$", "$51{,}755$"),
    ],
)
def test_the_referee_finds_a_misprint(text, right, wrong):
    assert right in text
    assert faults(text.replace(right, wrong))


@pytest.mark.slow
def test_a_kernel_that_fails_d_somewhere_says_where_the_numeric_bound_gets_it_from(tmp_path):
    text = written(tmp_path, read_kernel("double-barrier"))
    assert "By (d), which holds at these values" in text
    at_values = json.loads((tmp_path / "k-conditions-at-values.json").read_text())
    assert verify(tmp_path / "k-conditions-at-values.json") and "d" in at_values["conditions"]
    assert text.count(r"\psi''(t) &\ge 1,") == 1
    assert r"(\beta - 1)" not in text
    assert faults(text.replace("t = 1/3", "t = 1/2"))


def test_the_bibliography_has_just_the_works_that_are_cited(text, folder):
    cited = {key for keys in re.findall(r"\\cite(?:\[.*?\])?\{(.*?)\}", text) for key in keys.split(",")}
    assert cited == set(re.findall(r"\\bibitem\{(.*?)\}", text))
    assert cited == set(re.findall(r"@[a-z]+\{(.*?),", (folder / "k-references.bib").read_text()))
    assert "BaiElGhamiRoos2004" in cited


def test_the_letters_of_the_text_give_way_to_the_parameters(tmp_path):
    text = written(tmp_path, "c*(t^2-1)/2 + c*(t^(1-gamma)-1)/(gamma-1); gamma > 1; 1 <= c <= 2")
    assert r"{\hat{c}}^\top x" in text
    assert r"{\hat{\gamma}} &= \frac{\gamma + 1}{2 \gamma}" in text
    assert not faults(text)


def test_a_parameter_named_like_one_of_the_method_is_kept_apart(tmp_path):
    text = written(tmp_path, "(t^2-1)/2 + (t^(1-theta)-1)/(theta-1); theta > 1")
    assert r"0 < {\hat{\theta}} < 1" in text
    assert not faults(text)


def test_the_theorem_in_gamma_and_eta_is_the_one_that_was_derived():
    formula = bound("power-barrier", n=10).formula
    gamma, eta = formula.gamma, formula.decrease
    inner = 1 + (Psi0**gamma - tau**gamma) / (gamma * eta)
    outer = sp.ceiling(sp.log(n / eps) / theta)
    printed = {"decrease": eta * Psi ** (1 - gamma), "inner": inner, "outer": outer, "total": inner * outer}
    point = {x: k + 2 for k, x in enumerate([eps, tau, kappa, Psi, Psi0, n, theta, sp.Symbol("q")])}
    for step in formula.steps[-4:]:
        assert float(step.relation.rhs.subs(point)) == pytest.approx(float(printed[step.key].subs(point)))


def test_a_sum_of_any_length_is_proved_through_its_general_term(tmp_path):
    text = written(tmp_path, "(t^2-1)/2 + Sum((t^(-i)-1)/i, (i, 1, m))/m; m >= 1")
    assert r"t \varphi_{i}''(t) + \varphi_{i}'(t)" in text
    assert "m = 1" not in re.search(r"thm-bound\}.*?\\end\{theorem\}", text, re.DOTALL)[0]
    assert not faults(text, samples=2)


def test_each_case_of_a_formula_gets_its_own_analysis(tmp_path):
    cases = r"\begin{cases} (t^2-1)/2 - \log t & q = 1 \\ (t^2-1)/2 + (t^{1-q}-1)/(q-1) & q > 1 \end{cases}"
    text = written(tmp_path, f"{cases}; q >= 1")
    assert re.findall(r"is an eligible kernel function for \$(.*?)\$", text) == ["q = 1", "q > 1"]
    assert not faults(text, samples=1)


def test_rank_places_the_kernel_among_the_others_of_the_catalogue(tmp_path, monkeypatch):
    entries = [entry for entry in paper.catalogue() if entry.name == "logarithmic"]
    monkeypatch.setattr(paper, "catalogue", lambda: entries)
    monkeypatch.setattr(paper, "rank", partial(rank, jobs=1))
    table = written(tmp_path, "(t^2-1)/2 + 1/t - 1", n=10, rank=True).partition(r"\section{Comparison")[2]
    assert "logarithmic &" in table
    assert "A star marks a new kernel" in table
