import json
import re
import shutil
import subprocess
from dataclasses import replace

import pytest
import sympy as sp
from typer.testing import CliRunner

from kernelcheck import InputError, Kernel, read_kernel, read_spec, report, verify
from kernelcheck.cli.app import app
from kernelcheck.output import reporting
from kernelcheck.studies import paper
from kernelcheck.support.time_limits import Countdown
from kernelcheck.theory.eligibility import checking
from kernelcheck.theory.eligibility.conditions import CONDITIONS
from tests.output.latex import referee

needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
#: Less than quadratic growth; (d) refuted, with an audit; an exponential barrier; lemmas at values only;
#: an angle, and boxes; Bernoulli's inequality in the proximity lemma; (d) through a bound that is integrated;
#: an integral of a root, with cases on a sign; exponents too large for some samples.
KINDS = [
    "linear-growth",
    "double-barrier",
    "exp-integral",
    "polynomial-barrier-shifted",
    "exp-tan",
    "t*log(t) + 1/t - 1",
    "(t^2 - 1 - log(t))/2 + (exp(3*(cosh(1/t) - cosh(1))/2) - 1)/(3*sinh(1))",
    "hinge",
    "(t^2-1)/2 + (t^(1-q^q)-1)/(q^q-1); q > 1",
]
HOSTILE = r"""
name = 'a_b & \input{missing} 100% #1 $x^2$ ~ ψ Müller 中 LONG'
psi = "(t^2-1)/2 + (t^(1-q_1)-1)/(q_1-1)"
where = ["q_1 > 1"]
source = 'Łukasz}, \end{document} ^^5c'
[[claims]]
label = '[x] \bad{ $ % _'
statement = "psi(t) >= t"
where = ["t > 0"]
note = '\\ & \par'
[[claims]]
label = "*"
statement = "0 <= psi(t) <= psi'(t)^2/2"
""".replace("LONG", "w" * 150)


@pytest.fixture(autouse=True)
def _one_short_run(monkeypatch):
    monkeypatch.setattr(paper, "_RUNS", ((4, 0.25, 1),))


def faults(source, *parts):
    """What pdflatex complains of. It starts with the labels and citations that a first pass would leave it."""
    text = "".join(file.read_text() for file in parts or [source])
    known = [rf"\newlabel{{{key}}}{{{{8.88}}{{8}}}}" for key in re.findall(r"\\label\{(.*?)\}", text)]
    known += [rf"\bibcite{{{key}}}{{8}}" for key in re.findall(r"\\bibitem\{(.*?)\}", text)]
    source.with_suffix(".aux").write_text("\n".join(known))
    command = ["pdflatex", "-interaction=nonstopmode", "-draftmode", source.name]
    done = subprocess.run(command, cwd=source.parent, capture_output=True, timeout=120)
    log = source.with_suffix(".log").read_text(errors="replace")
    found = re.findall(
        r"^(?:!|Overfull|Missing character).*|.*(?:undefined|multiply.defined).*", log, re.MULTILINE
    )
    return found or done.returncode


def written(folder, kernel, **options):
    result = report(kernel, folder / "k.tex", **{"figures": False, "timeout": 30, **options})
    return result, result.files[0].read_text()


def blocks(text, environment):
    return re.findall(rf"\\begin\{{{environment}\}}(.*?)\\end\{{{environment}\}}", text, re.DOTALL)


def snapshot(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.mark.parametrize("name", KINDS)
@pytest.mark.slow
def test_the_report_of_each_kind_of_kernel_is_true_as_printed_and_compiles(name, tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "_RUNS", ())
    result, text = written(tmp_path, name, timeout=600)
    assert not referee.faults(text, samples=2)
    assert not (shutil.which("pdflatex") and faults(result.files[0]))
    assert ("Audit of" in text) == bool(read_spec(name).claims)


@needs_latex
@pytest.mark.parametrize(
    "formula",
    [
        "t^2 + exp(SUM)/sqrt(1 + SUM) + t*7^90/11^80".replace(
            "SUM", "+".join(f"7^({k + 12})/t^({k})" for k in range(1, 5))
        ),
        "(t^2-1)/2 - Integral(exp(exp(2/x-2)-1)*(coth(x)/coth(1))^3*tan(pi/(2+2*x))^2/sqrt(x), (x, 1, t))",
        "(t^2-1)/2 - log(t) + (t-1)^2/(t^2-3)",
        "(t - 1)^2",
    ],
    ids=["long", "nested", "pole", "no-barrier"],
)
@pytest.mark.slow
def test_long_and_broken_kernels_compile_cleanly(formula, tmp_path):
    assert not faults(written(tmp_path, formula, timeout=2)[0].files[0])


@needs_latex
def test_hostile_names_labels_and_file_names_stay_text(tmp_path):
    (tmp_path / "spec.toml").write_text(HOSTILE, encoding="utf-8")
    result = report(tmp_path / "spec.toml", tmp_path / "my 50% #1.tex", figures=False)
    text = result.files[0].read_text()
    assert r"\input" not in text
    assert text.count(r"\end{document}") == 1
    assert not faults(shutil.copy(result.files[0], tmp_path / "copy.tex"))

    t, odd = sp.symbols("t"), sp.Symbol(r"a}\b$%")
    assert not faults(written(tmp_path, Kernel(t**2 - 1 + (t**-odd - 1) * 2 / odd, [odd > 0]))[0].files[0])


@needs_latex
@pytest.mark.slow
def test_two_fragments_go_into_one_paper_with_their_figures(tmp_path):
    (tmp_path / "parts").mkdir()
    first = report("power-barrier", tmp_path / "parts" / "first.tex", fragment=True, pdf=True)
    report("logarithmic", tmp_path / "second.tex", fragment=True, figures=False)
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{amsmath,amsthm,amssymb,array,booktabs,graphicx,url}"
        r"\newtheorem{definition}{Definition}\newtheorem{theorem}[definition]{Theorem}\textwidth=360pt"
        r"\begin{document}\input{parts/first-method}\input{parts/first}\input{second}\end{document}"
    )
    parts = first.files[0], tmp_path / "parts" / "first-method.tex", tmp_path / "second.tex"
    assert not faults(tmp_path / "paper.tex", *parts)
    assert [r"\begin{algorithm}" in part.read_text() for part in parts] == [False, True, False]
    assert first.files[0].read_text().count(r"\includegraphics") == 4
    assert first.pdf.read_bytes().startswith(b"%PDF")


def test_an_eligible_kernel_gets_a_lemma_for_each_condition_and_the_theorem(tmp_path):
    text = written(tmp_path, "power-barrier", problem_class="hlcp", kappa=1)[1]
    assert re.findall(r"\\tag\{(.)\}", text) == list("abcde")
    assert r"t \psi''(t) + \psi'(t) = 2 t + (q - 1) t^{-q}" in text
    assert r"O\Bigl((1 + 2 \kappa) q n^{\frac{q+1}{2 q}} \log(n/\varepsilon)\Bigr)" in text
    assert r"q = \frac{\log{n}}{2}" in text
    assert text.count("& confirmed") == 1


@pytest.mark.parametrize("problem_class", ["lo", "qp", "lcp", "sdo", "soco"])
def test_a_monotone_class_is_confirmed_and_has_no_handicap_in_its_theorem(problem_class, tmp_path):
    result, text = written(tmp_path, "logarithmic", problem_class=problem_class)
    assert not referee.faults(text, samples=1)
    assert not (shutil.which("pdflatex") and faults(result.files[0]))
    assert ("Nesterov--Todd" in text) == (problem_class in ("sdo", "soco"))
    assert r"\kappa" not in "".join(blocks(text, "theorem") + blocks(text, "lemma"))
    assert text.count("& confirmed") == 1


def test_a_refuted_condition_shows_its_point_and_value_and_is_no_lemma(tmp_path):
    result, text = written(tmp_path, read_kernel("double-barrier"))
    (counterexample,) = blocks(text, "counterexample")
    assert result.check.conditions["d"].value in counterexample
    assert all(f"{name} = " in counterexample for name in ("q", r"\beta", "t"))
    assert r"\tag{d}" not in text
    assert "is an eligible" not in text


def test_nothing_undecided_is_a_lemma_or_a_theorem(tmp_path, monkeypatch):
    monkeypatch.setattr(checking, "decide_condition", lambda kernel, name, *_: checking.Condition(name))
    result, text = written(tmp_path, "(t^2-1)/2 + (exp(1/t^7 - 1) - 1)/7")
    assert result.check.verdict == "undecided"
    assert not blocks(text, "lemma") + blocks(text, "theorem")


@pytest.mark.slow
def test_each_computer_assisted_proof_names_a_certificate_that_replays(tmp_path):
    spec = read_spec("hyperbolic-log")
    result, text = written(tmp_path, replace(spec, stated_claims=spec.stated_claims[:2]))
    assisted = [proof for proof in blocks(text, "proof") if "computer-assisted" in proof]
    cited = [set(re.findall(r"\\path\{(.*?)\}", proof)) for proof in assisted]
    certificates = [file for file in result.files if file.suffix == ".json"]
    assert not referee.faults(text, samples=2)
    assert cited and all(cited)
    assert set().union(*cited) <= {file.name for file in certificates}
    assert all(verify(file).valid for file in certificates)


def test_a_report_says_what_its_timeout_cut_short_and_claims_none_of_it(tmp_path, monkeypatch):
    monkeypatch.setattr(paper, "Countdown", lambda timeout: Countdown(1e-9))
    result, text = written(tmp_path, "logarithmic", figures=True)
    assert result.notes == (
        "the timeout cut short the search for proofs by hand",
        "the timeout cut short the runs, the figures, the writing of the boxes, the certificates of the lemmas",
    )
    assert (result.check.verdict, result.proofs["d"]) == ("eligible", "computer-assisted")
    assert "(d) This part is computer-assisted, with the certificate \\path{k-conditions.json}.\n\n" in text
    assert "tab-runs" not in text


def test_without_pdflatex_the_source_is_written_and_the_command_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    arguments = ["report", "logarithmic", "-o", str(tmp_path / "k.tex"), "--pdf", "--no-figures", "--json"]
    data = json.loads(CliRunner().invoke(app, arguments, catch_exceptions=False).stdout)
    assert data["pdf"] is None
    assert data["proofs"] == dict.fromkeys(CONDITIONS, "by-hand")
    assert "pdflatex is not installed" in data["notes"][0]
    assert r"\documentclass[reqno]{amsart}" in (tmp_path / "k.tex").read_text()


@needs_latex
def test_a_failed_compilation_leaves_the_old_file(tmp_path, monkeypatch):
    (tmp_path / "k.tex").write_text("old")
    monkeypatch.setattr(reporting, "assembled", lambda *_: (r"\nosuchcommand", "new", {}))
    with pytest.raises(InputError, match="Undefined control sequence"):
        written(tmp_path, "logarithmic", pdf=True)
    assert snapshot(tmp_path) == {tmp_path / "k.tex": b"old"}


def test_one_file_that_cannot_be_written_leaves_all_as_they_were(tmp_path):
    (tmp_path / "spec.toml").write_text(HOSTILE, encoding="utf-8")
    (tmp_path / "k.tex").write_text("old")
    (tmp_path / "k-conditions.json").mkdir()
    before = snapshot(tmp_path)
    with pytest.raises(InputError, match="directory"):
        written(tmp_path, tmp_path / "spec.toml")
    assert snapshot(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("k.pdf", {}, "must end in .tex"),
        ("none/k.tex", {}, "does not exist"),
        ("k.tex", {"theta": 2}, "theta"),
        ("k.tex", {"kappa": 1}, "only the class hlcp"),
        ("k.tex", {"problem_class": "hlpc"}, 'did you mean "hlcp"'),
        ("k.tex", {"timeout": 0}, "timeout"),
    ],
)
def test_bad_input_is_named_and_writes_nothing(name, options, message, tmp_path):
    with pytest.raises(InputError, match=message):
        report("logarithmic", tmp_path / name, **options)
    assert not snapshot(tmp_path)


def test_an_order_for_the_kernel_at_one_size_says_so(tmp_path):
    _, text = written(tmp_path, "(t^2-1)/2 + (t^(1-q)-1)/(q-1); q = 1 + 1/log(n)", n=10)
    assert "Hold the kernel as it is at $n = 10$" in blocks(text, "theorem")[-1]
    assert "held as it is at $n = 10$, has the order" in text and "without proof, the order" not in text
