import json
import re
import shutil
import subprocess
from importlib.resources import files

import pytest

from kernelcheck import InputError, export, read_kernel
from kernelcheck.prover.readable.elementary import FACTS
from kernelcheck.studies.hand_proofs import KernelByHand
from kernelcheck.support.time_limits import checkpoint

needs_coq = pytest.mark.skipif(not shutil.which("coqc"), reason="Coq is not installed")
LIBRARY = files("kernelcheck.output.coq").joinpath("library.v").read_text("utf-8")


def coqc(path):
    return subprocess.run(["coqc", "-w", "none", path.name], cwd=path.parent, capture_output=True, text=True)


@needs_coq
def test_coq_accepts_an_export_and_rejects_it_with_another_psi(tmp_path):
    path = tmp_path / "power.v"
    assert export("power-barrier", path).theorems == ("convex", "a", "b", "c", "d", "e")
    text = path.read_text()
    assert not re.search("Admitted|admit|Axiom|Parameter|Hypothesis|Variable", text)
    assert "1 < q -> 0 < t < 1 ->\n  t * Derive_n (psi q) 2 t + Derive_n (psi q) 1 t > 0." in text
    assert (accepted := coqc(path)).returncode == 0, accepted.stderr

    changed, count = re.subn(r"(Definition psi \(.*)t \^ 2", r"\1t ^ 3", text)
    path.write_text(changed)
    assert count == 1
    assert "not a valid field equation" in coqc(path).stderr


def test_every_elementary_fact_has_a_lemma_with_its_premises():
    for fact in (fact for fact in FACTS if "asinh" not in fact.key):
        (statement,) = re.findall(rf"Lemma {fact.key} [a-z ]+: (.*)\.", LIBRARY)
        signs = [relation.rel_op.replace(">", "<") for span in fact.domain for relation in span.relations()]
        assert re.findall("<=?", statement) == [*signs, "<" if fact.strict else "<="], fact.key


def test_what_is_left_out_is_listed_with_its_reason(run, tmp_path):
    status, out, _ = run("export", "linear-growth", "-o", tmp_path / "linear-growth.v", "--json")
    result = json.loads(out)
    assert (status, result["theorems"]) == (0, ["convex", "a", "c", "d", "e"])
    assert result["omitted"]["b"] == "it is refuted"
    assert "rename it" in result["notes"][0]
    assert "condition_b" not in (tmp_path / "linear-growth.v").read_text()


def test_a_timeout_leaves_out_what_it_cuts_short_and_changes_no_later_export(tmp_path, monkeypatch):
    kernel, path = "(t^2-1)/2 + exp(2/t - 2)/2 - 1/2", tmp_path / "k.v"
    before = export(kernel, path).theorems, path.read_text()

    def stalling(self, name, lemma, cases=KernelByHand.cases):
        while name == "c":
            checkpoint()
        return cases(self, name, lemma)

    with monkeypatch.context() as patch:
        patch.setattr(KernelByHand, "cases", stalling)
        cut = export(kernel, path, timeout=1.5)
    assert cut.theorems == ("convex", "a", "b")
    assert cut.notes == (cut.omitted["e"],) == ("the timeout cut short the search for proofs by hand",)
    assert (export(kernel, path).theorems, path.read_text()) == before


@needs_coq
@pytest.mark.slow
@pytest.mark.parametrize(
    "kernel",
    [
        ["t^2 - t - Integral(exp(3*(exp(1/x - 1) - 1)/2), (x, 1, t))"],
        ["(t^2 - 1 - log(t))/2 + (exp(3*(cosh(1/t) - cosh(1))/2) - 1)/(3*sinh(1))"],
        ["t^2 - 1 - log(t) + ((log(2)/log(1+t))^p - 1)*2*log(2)/p", ["1 <= p <= 4"]],
        ["t^(3/2) - 1 - 3*log(t)/4 + 3*log(2)*((log(2)/log(1+t))^p - 1)/(2*p)", ["p > 1"]],
        ["t^2 - 1 + (t^(1-p) - 1)/(p - 1) + (t^(1-q) - 1)/(q - 1)", ["p > 1", "q > 1"]],
        ["(t^2 - 1)/2 - b*log(t) + (1 - b)*(1/t - 1)", ["0 <= b <= 1"]],
    ],
    ids=["cut at one half", "integrated bound", "floor", "completed square", "either is steeper", "weights"],
)
def test_coq_accepts_each_plan_of_a_proof(kernel, tmp_path):
    assert {"d", "e"} <= set(export(read_kernel(*kernel), tmp_path / "k.v", timeout=600).theorems)
    assert (accepted := coqc(tmp_path / "k.v")).returncode == 0, accepted.stderr


def test_a_parameter_cannot_take_a_name_that_coq_needs(tmp_path):
    export(read_kernel("(t^2-1)/2 + (t^(1-R)-1)/(R-1)", ["R > 1"]), tmp_path / "k.v")
    assert "Definition psi (parameter1 t : R)" in (tmp_path / "k.v").read_text()


def test_the_name_must_end_in_v(tmp_path):
    with pytest.raises(InputError, match=r"must end in \.v"):
        export("logarithmic", tmp_path / "k.tex")
    assert not list(tmp_path.iterdir())
