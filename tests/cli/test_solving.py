import json

import pytest


def test_solve_gives_the_answer_and_the_monitor_as_json(run):
    status, output, _ = run(
        "solve", "centred-4", "--step", "default", "--theta", "1/2", "--eps", "1e-3", "--json"
    )
    data = json.loads(output)
    assert (status, data["status"], data["monitor"]["status"]) == (0, "optimal", "confirmed")
    assert data["outer_iterations"] == 12 and data["inner_iterations"] < data["bound"] and len(data["x"]) == 4


@pytest.mark.parametrize(
    ("data", "options", "verdict", "status"),
    [
        ({"A": [[1, 1]], "b": [-1]}, [], "infeasible", 1),
        ({"A": [[1, -1]], "b": [0]}, [], "unbounded", 1),
        ({"A": [[1, 1]], "b": [1]}, ["--max-iterations", "1"], "iteration-limit", 3),
        ({"A": [[1, 1]], "b": [1]}, ["--step", "50"], "stalled", 3),
    ],
)
def test_the_exit_status_follows_the_verdict(run, tmp_path, data, options, verdict, status):
    path = tmp_path / "p.json"
    path.write_text(json.dumps({"kind": "lo", "c": [-1, 0], "name": "\x1b[2J[red]", **data}))
    code, text, _ = run("solve", path, *options)
    assert code == status and text.startswith(verdict) and "\x1b" not in text and "[red]" in text
    assert json.loads(run("solve", path, *options, "--json")[1])["status"] == verdict


def test_solve_shows_the_warning_the_picked_values_and_why_nothing_is_confirmed(run):
    text = run("solve", "boudjellal-4", "--kernel", "power-barrier")[1]
    assert all(part in text for part in ("dual residual 0.16", "picked", "no confirmation is claimed"))


def test_compare_gives_each_kernel_its_own_values_and_writes_its_files(run, tmp_path):
    kernels = [
        "-k",
        "logarithmic",
        "-k",
        "power-barrier; q = 3",
        "-k",
        "t - 1 + (t^(1-q) - 1)/(q-1)",
        "-w",
        "q = 2",
    ]
    files = ["--csv", tmp_path / "a.csv", "--latex", tmp_path / "a.tex", "--profile", tmp_path / "a.svg"]
    status, output, _ = run(
        "compare", "pairs-3", *kernels, "--theta", "0.5,0.9", "--jobs", 1, *files, "--json"
    )
    assert status == 0
    assert [cell["values"] for cell in json.loads(output)["cells"]] == [{}, {"q": "3"}, {"q": "2"}] * 2
    assert len((tmp_path / "a.csv").read_text().splitlines()) == 7
    assert "tabular" in (tmp_path / "a.tex").read_text() and "<svg" in (tmp_path / "a.svg").read_text()


def test_compare_shows_an_undecided_cell_and_its_reason(run):
    status, text, _ = run("compare", "pairs-3", "-k", "logarithmic", "--max-iterations", 2, "--jobs", 1)
    assert status == 3 and "iteration-limit" in text and "limit of 2 inner iterations" in text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--where", "q = 2"], "no open parameter"),
        (["--profile", "a.jpg"], "must end in"),
        (["--csv", "p.json"], "would be overwritten"),
        (["--csv", "nowhere/a.csv"], "does not exist"),
    ],
)
def test_compare_refuses_bad_options_before_any_run(run, tmp_path, monkeypatch, options, message):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "p.json").write_text('{"kind": "lcp", "M": [[1]], "q": [1]}')
    status, _, error = run("compare", "p.json", "-k", "logarithmic", *options)
    assert status == 2 and message in " ".join(error.split())
    assert (tmp_path / "p.json").read_text().startswith('{"kind"')
