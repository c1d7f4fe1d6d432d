import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
import sympy as sp

from kernelcheck import __version__
from kernelcheck.cli.app import COMMANDS
from kernelcheck.theory.eligibility.conditions import CONDITIONS

KERNELS = {
    c["name"]: c for c in json.loads((Path(__file__).parents[1] / "cases" / "kernels.json").read_text())
}
POWER = "(t^2-1)/2 + (t^(1-q)-1)/(q-1)"


def typed(name):
    return [KERNELS[name]["psi"], *(word for text in KERNELS[name]["where"] for word in ("--where", text))]


def process(*arguments, **environment):
    return subprocess.run(
        [sys.executable, "-m", "kernelcheck", *map(str, arguments)],
        capture_output=True,
        env=os.environ | environment,
        check=False,
    )


@pytest.mark.parametrize(
    "name", ["logarithmic", "base-a-integral", "hyperbolic-log", "multi-parametric-2", "polynomial-barrier"]
)
def test_analyze_takes_a_formula_through_all_five_stages(run, name):
    code, out, _ = run("analyze", *typed(name), "--n", 6, "--eps", "1e-3", "--timeout", 600, "--json")
    data = json.loads(out)
    assert (code, data["check"]["verdict"], len(data["derivatives"])) == (0, "eligible", 3)
    assert data["growth"]["status"] == "proved"
    assert (data["run"]["status"], data["run"]["monitor"]["status"]) == ("optimal", "confirmed")
    assert 0 < data["run"]["inner_iterations"] <= data["bound"]["total"] == data["run"]["bound"]


def test_analyze_gives_a_counterexample_and_no_bound_that_rests_on_it(run):
    code, out, _ = run("analyze", *typed("cubic-growth"), "--json")
    data = json.loads(out)
    assert (code, data["check"]["conditions"]["c"]["witness"]) == (1, {"t": "1"})
    assert (data["bound"]["total"], data["run"]) == (None, None)


def test_analyze_prints_the_verdict_first_within_two_screens(run):
    code, out, _ = run("analyze", "double-barrier", "--n", 6, "--eps", "1e-3")
    assert (code, out.splitlines()[0]) == (1, "NOT ELIGIBLE: (d) refuted")
    assert len(out.splitlines()) <= 70


def test_check_json_has_every_condition_and_an_exact_witness(run):
    code, out, _ = run("check", *typed("double-barrier"), "--json")
    data = json.loads(out)
    assert (code, data["verdict"], list(data["conditions"])) == (1, "not-eligible", list(CONDITIONS))
    t, q, beta = symbols = sp.symbols("t q beta")
    psi = sp.sympify(data["psi"], locals={"beta": beta})
    at = {s: sp.Rational(data["conditions"]["d"]["witness"][s.name]) for s in symbols}
    left = (2 * psi.diff(t, 2) ** 2 - psi.diff(t) * psi.diff(t, 3)).subs(at)
    assert float(left) == pytest.approx(float(data["conditions"]["d"]["value"]), rel=1e-5)
    assert left < 0 and at[q] > 1


def test_a_timeout_ends_in_undecided_with_status_3(run):
    code, out, _ = run("check", "power-plus-tan-power", "--timeout", 0.05, "--json")
    assert (code, json.loads(out)["verdict"]) == (3, "undecided")


def test_a_certificate_is_replayed_in_a_new_process(run, tmp_path):
    assert run("check", "exp-tan", "--certificate", tmp_path / "c.json")[0] == 0
    replay = process("verify", tmp_path / "c.json", "--json", PYTHONHASHSEED="7")
    data = json.loads(replay.stdout)
    assert (replay.returncode, data["valid"], data["verdict"]) == (0, True, "eligible")


@pytest.mark.parametrize(
    ("damage", "status"), [(lambda text: text[:-40], 2), (lambda text: text.replace('"2"', '"3"'), 1)]
)
def test_a_damaged_certificate_is_not_valid(run, tmp_path, damage, status):
    path = tmp_path / "c.json"
    run("check", "logarithmic", "--certificate", path)
    path.write_text(damage(path.read_text()))
    code, out, _ = run("verify", path, "--json")
    assert (code, json.loads(out)["valid"]) == (status, False)


def test_prove_and_audit_report_witnesses_under_the_papers_labels(run):
    code, out, _ = run("prove", "hyperbolic-log", "2*(t-1)^2 <= psi(t)", "--where", "t > 0", "--json")
    assert (code, json.loads(out)["status"], json.loads(out)["witness"]) == (1, "refuted", {"t": "10"})
    code, out, _ = run("audit", "hyperbolic-log", "--json")
    claims = {claim["label"]: claim for claim in json.loads(out)["claims"]}
    assert (code, claims["Lemma 3.2 (i), left"]["witness"]) == (1, {"t": "10"})


def test_region_json_covers_the_whole_range(run):
    code, out, _ = run("region", POWER, "-w", "q > 1", "--param", "q", "--json")
    (interval,) = json.loads(out)["intervals"]
    assert (code, interval["low"], interval["high"], interval["status"]) == (0, "1", "oo", "proved")


@pytest.mark.parametrize("formula", ["-log(t) + (t^2-1)/2", "-\\ln t+\\frac{t^2-1}{2}", "-1/2+t^2/2-log(t)"])
def test_a_formula_may_start_with_a_minus_sign(run, formula):
    assert run("check", formula)[0] == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["check", "(t^2-1)/2 - log(t"], "^"),
        (["check", POWER], "q has no range"),
        (["check", "logarithmic", "--timeout", "0"], "positive number of seconds"),
        (["check", "logarithmic", "--certificate", "no/such/folder/c.json"], "cannot write"),
        (["check", POWER, "-w", "q = log(n)"], "mentions n"),
        (["verify", "missing.json"], "cannot read"),
        (["region", "power-barrier", "--param", "p"], "not an open parameter"),
        (["prove", "logarithmic", "psi(t) <= c"], "c has no range"),
        (["analyze", "logarithmic", "--theta", "1"], "theta"),
        (["analyze", "logarithmic", "--n", "1e9"], "use bound"),
    ],
)
def test_bad_input_gets_a_message_and_status_2(run, arguments, message):
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert message in err


def test_help_shows_an_example_of_each_command_and_imports_nothing_heavy():
    answer = process("--help", PYTHONPROFILEIMPORTTIME="1")
    assert all(f"kernelcheck {name} ".encode() in answer.stdout for name in COMMANDS)
    assert b"typer" in answer.stderr
    assert not any(name in answer.stderr for name in (b"sympy", b"numpy", b"matplotlib", b"flint"))


def test_the_version_is_printed(run):
    assert run("--version")[:2] == (0, f"kernelcheck {__version__}\n")


def test_output_survives_a_narrow_console_without_utf8():
    answer = process("check", "double-barrier", PYTHONIOENCODING="ascii", COLUMNS="40")
    text = answer.stdout.decode("ascii")
    assert (answer.returncode, answer.stderr) == (1, b"")
    assert "psi(t) =" in text and "999/1000" in text and "?" not in text


def test_a_closed_pipe_is_no_error_message_and_no_refutation():
    reader, writer = os.pipe()
    os.close(reader)
    answer = subprocess.run(
        [sys.executable, "-m", "kernelcheck", "list"], stdout=writer, stderr=subprocess.PIPE, check=False
    )
    os.close(writer)
    assert (answer.returncode, answer.stderr) == (0, b"")


def test_a_check_imports_no_numerical_library():
    answer = process("check", "power-barrier", PYTHONPROFILEIMPORTTIME="1")
    imported = {line.rpartition(b"|")[2].strip() for line in answer.stderr.splitlines()}
    assert b"sympy" in imported and not imported & {b"numpy", b"scipy", b"matplotlib", b"jinja2"}
