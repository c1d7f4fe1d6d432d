"""What a new user types, and the answer that helps."""

import errno
import io
import json
import sys

import pytest

POWER = "(t^2-1)/2 + (t^(1-q)-1)/(q-1)"


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["check", "t^2", "-", "1"], "a formula needs quotes"),
        (["check", "(x^2-1)/2 - ln(x)"], 'start it with "psi(x) ="'),
        (["check", "power-barier; q = 2"], "did you mean power-barrier?"),
        (["check", "missing.toml; q = 2"], "cannot read missing.toml: no such file"),
        (["check", "problem.json"], "solve takes a problem"),
        (["check", "paper.tex"], "give the kernel's formula itself"),
        (["check", r"\left\lceil t \right\rceil"], "write plain brackets"),
        (["check", "⌊t⌋"], "write plain brackets"),
        (["check", "Ceiling[t]"], "write plain brackets"),
        (["check", r"\lvert t \rvert"], "absolute values are not supported"),
        (["check", "max(t, 1)"], "state each case"),
        (["check", "logarithmic", "-n", "0"], "n must be a whole number"),
        (["region", "double-barrier"], "--param"),
        (["region", "logarithmic"], "open parameters: none"),
        (["solve", "logarithmic", "pairs-10"], "the kernel follows --kernel"),
        (["solve", "logarithmic"], "is a kernel, where a problem belongs"),
        (["solve", POWER], "is a kernel, where a problem belongs"),
        (["solve", "problem.json"], "one of lo, qp, lcp, hlcp"),
    ],
)
def test_a_common_mistake_gets_advice(run, tmp_path, monkeypatch, arguments, advice):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "problem.json").write_text('{"A": [[1]], "b": [1], "c": [1]}')
    (tmp_path / "paper.tex").write_text(r"\documentclass{article}")
    code, out, err = run(*arguments)
    assert (code, out) == (2, "")
    assert advice in err


@pytest.mark.parametrize("kernel", ["power-barrier; q = 2", "mine.toml, q = 2", f"{POWER}; q = 2"])
def test_values_may_follow_any_kernel(run, tmp_path, monkeypatch, kernel):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.toml").write_text(f'psi = "{POWER}"\nwhere = "q > 1"')
    assert json.loads(run("check", kernel, "--json")[1])["psi"] == "t**2/2 - 3/2 + 1/t"


def test_the_size_is_read_as_by_bound(run):
    assert (
        json.loads(run("check", "power-barrier; q = n/500", "-n", "1e3", "--json")[1])["values"]["q"] == "2"
    )


def test_region_takes_the_only_parameter(run):
    assert json.loads(run("region", "power-barrier", "--json")[1])["param"] == "q"


def test_a_refuted_chain_names_its_false_link(run):
    detail = json.loads(run("prove", "logarithmic", "0 <= psi(t) <= t", "--json")[1])["detail"]
    assert detail.startswith("psi(t) <= t fails: at t = ")


def test_a_full_disk_is_a_message(run, monkeypatch):
    class Full(io.StringIO):
        def flush(self):
            if self.getvalue():
                self.truncate(0)
                raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("sys.stdout", Full())
    code, _, err = run("check", "logarithmic")
    assert (code, err) == (2, "error: cannot write the output: No space left on device\n")


def test_closed_output_leaves_the_exit_status(run, monkeypatch):
    monkeypatch.setattr("sys.stdout", None)
    assert run("check", "logarithmic")[0] == 0


def test_only_a_terminal_is_told_that_a_proof_is_under_way(run, monkeypatch):
    assert run("check", "logarithmic")[2] == ""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    code, out, err = run("check", "logarithmic", "--json")
    assert (code, json.loads(out)["verdict"]) == (0, "eligible")
    assert "Proving (--timeout 60)" in err


@pytest.mark.parametrize(
    "arguments",
    [
        ["check", "mine.toml", "--certificate", "mine.toml"],
        ["check", "mine.toml; q = 2", "--certificate", "./mine.toml"],
        ["prove", "mine.toml", "psi(t) >= 0", "--certificate", "link.tex"],
        ["report", "mine.toml", "-o", "link.tex"],
        ["plot", "psi", "mine.toml", "-o", "a.png", "--csv", "mine.toml"],
        ["compare", "pairs-2", "-k", "mine.toml; q = 2", "--csv", "mine.toml"],
    ],
    ids=" ".join,
)
def test_no_command_writes_over_its_input(run, tmp_path, monkeypatch, arguments):
    monkeypatch.chdir(tmp_path)
    spec = f'psi = "{POWER}"\nwhere = "q > 1"'
    (tmp_path / "mine.toml").write_text(spec)
    (tmp_path / "link.tex").symlink_to("mine.toml")
    code, _, err = run(*arguments)
    assert code == 2 and "would be overwritten" in err
    assert (tmp_path / "mine.toml").read_text() == spec
