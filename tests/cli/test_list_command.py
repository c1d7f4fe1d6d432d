import json

from kernelcheck.reading import read_kernel


def test_list_names_every_kernel_with_a_formula_that_reads_back(run):
    entries, table = (
        {entry["name"]: entry for entry in json.loads(run("list", "--json")[1])["kernels"]},
        run("list")[1],
    )
    assert all(name in table for name in entries)
    entry = entries["double-barrier"]
    assert read_kernel(entry["psi"], entry["where"]) == read_kernel("double-barrier")


def test_list_with_a_name_shows_its_source_and_claims(run):
    text = run("list", "hyperbolic-log")[1]
    assert "Touil and Chikouche" in text
    assert "2*(t - 1)^2 <= psi(t)" in text


def test_list_with_a_mistyped_name_suggests_the_nearest(run):
    assert "did you mean hyperbolic-log" in run("list", "hyperbolc-log")[2]
