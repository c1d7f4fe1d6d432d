import json

import pytest
from typer.testing import CliRunner

from kernelcheck.cli.app import app
from kernelcheck.reading import read_kernel
from kernelcheck.support.errors import InputError


def run(*arguments):
    return CliRunner().invoke(app, ["list", *arguments], catch_exceptions=False).stdout


def test_list_names_every_kernel_with_a_formula_that_reads_back():
    entries, table = {entry["name"]: entry for entry in json.loads(run("--json"))["kernels"]}, run()
    assert all(name in table for name in entries)
    entry = entries["double-barrier"]
    assert read_kernel(entry["psi"], entry["where"]) == read_kernel("double-barrier")


def test_list_with_a_name_shows_its_source_and_claims():
    text = run("hyperbolic-log")
    assert "Touil and Chikouche" in text
    assert "2*(t - 1)^2 <= psi(t)" in text


def test_list_with_a_mistyped_name_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean hyperbolic-log"):
        run("hyperbolc-log")
