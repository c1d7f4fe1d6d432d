"""Claims that were once answered wrongly, and claims that hold by a hair."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from kernelcheck import prove

CASES = Path(__file__).parents[1] / "cases"
ANSWER_EACH = """
import json, sys
from kernelcheck import InputError, check, prove, read_kernel

def answer(case):
    try:
        if case["command"] == "check":
            return check(read_kernel(case["kernel"], case["where"])).verdict
        return prove(case["kernel"], case["claim"], case["where"]).status
    except InputError as error:
        return f"refused: {error}"

print(json.dumps([answer(case) for case in json.load(sys.stdin)]))
"""


def test_no_case_has_its_wrong_answer_under_either_of_two_hash_seeds():
    text = (CASES / "wrong-answers.json").read_text()
    first, second = (
        json.loads(
            subprocess.check_output(
                [sys.executable, "-c", ANSWER_EACH],
                input=text,
                text=True,
                env=os.environ | {"PYTHONHASHSEED": seed},
            )
        )
        for seed in ("1", "2")
    )
    assert first == second
    assert [
        case for case, answer in zip(json.loads(text), first, strict=True) if answer == case["never"]
    ] == []


@pytest.mark.parametrize(
    "case", json.loads((CASES / "tight-claims.json").read_text()), ids=lambda c: c["claim"]
)
def test_a_tight_claim_is_decided_rightly(case):
    assert prove(case["kernel"], case["claim"], case["where"]).status == (
        "proved" if case["true"] else "refuted"
    )
