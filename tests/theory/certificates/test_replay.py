"""Certificates, through both readers: ``verify`` and ``python -m kernelcheck.checker``."""

import copy
import json
import random
import subprocess
import sys
from pathlib import Path

import pytest

from kernelcheck import InputError, check, prove, read_kernel, save_certificate, verify
from kernelcheck.checker.__main__ import run as run_checker
from kernelcheck.checker.certificates import MAX_BYTES, digest
from kernelcheck.checker.enclosures import EXPANSIONS
from kernelcheck.checker.rules import RULES
from kernelcheck.prover.search.proof_search import Search
from kernelcheck.theory.certificates.writing import certificate

CASES = Path(__file__).parents[2] / "cases"
T = ["symbol", "t"]


def stored(folder):
    return pytest.mark.parametrize(
        "path", sorted((CASES / folder).glob("*.json")), ids=lambda path: path.stem
    )


@pytest.fixture(scope="module")
def valid():
    return json.loads(certificate(check(read_kernel("exp-integral"))))


@pytest.fixture
def data(valid):
    return copy.deepcopy(valid)


@pytest.fixture
def saved(tmp_path):
    """Write edited data with a fresh digest, as a forger would."""

    def save(data):
        (tmp_path / "c.json").write_text(json.dumps(data | {"digest": digest(data)}))
        return str(tmp_path / "c.json")

    return save


@pytest.mark.parametrize(
    ("psi", "claim"),
    [
        ("base-a-integral", None),
        ("exp-tan", None),
        ("linear-growth", None),
        ("double-barrier", None),
        ("(t-1)^2", None),
        ("(t^2-1)/2 - log(t) + (t-1)^2/(t^2-2)", None),
        ("base-a-integral", "sqrt(2*s+1) <= varrho(s) <= 1 + sqrt(2*s)"),
        ("double-barrier", "rho(s) >= ((1-beta)/(2*s+1))^(1/q)"),
        ("hyperbolic-log", "varrho(z) <= 1 + sqrt(z/2)"),
    ],
)
def test_a_replay_finds_what_the_search_found_without_searching(psi, claim, tmp_path, monkeypatch):
    kernel = read_kernel(psi)
    result = prove(kernel, claim, timeout=120) if claim else check(kernel, 120)
    save_certificate(result, tmp_path / "c.json")
    monkeypatch.delattr(Search, "run")
    again = verify(tmp_path / "c.json").result
    first, second = (list(r.parts if claim else r.conditions.values()) for r in (result, again))
    assert [(a.status, a.counterexample) for a in first] == [(b.status, b.counterexample) for b in second]
    assert (again.kernel.psi, again.kernel.domain) == (kernel.psi, kernel.domain)


@stored("certificates")
def test_a_stored_certificate_of_version_1_verifies_with_the_same_outcome(path):
    old, verification = json.loads(path.read_text()), verify(path, timeout=120)
    assert verification.fault == ""
    result = verification.result
    assert (result.status if "claim" in old else result.verdict) == old["verdict"]
    conditions = (result.basis if "claim" in old else result).conditions
    decided = {
        name: item["status"] for name, item in old["conditions"].items() if item["status"] != "undecided"
    }
    assert {name: conditions[name].status for name in decided} == decided


@stored("certificates-2")
def test_a_stored_certificate_of_version_2_is_valid_for_both_readers(path):
    status, printed = run_checker([str(path)])
    assert (status, printed.splitlines()[0]) == (0, f"VALID: {json.loads(path.read_text())['verdict']}")
    assert verify(path).fault == ""


def test_the_stored_certificates_of_version_2_use_every_rule_and_lemma():
    text = "".join(path.read_text() for path in (CASES / "certificates-2").glob("*.json"))
    uses = [*(f'"rule":"{rule}"' for rule in RULES), *(f'"lemma":"{lemma}"' for lemma in EXPANSIONS)]
    assert [use for use in (*uses, '"scale":', '"brackets":') if use not in text] == []


@stored("false-certificates")
def test_a_certificate_of_a_false_statement_is_rejected(path):
    verification = verify(path)
    assert not verification
    assert "and not proved" in verification.fault


def test_any_edit_fails_the_digest(data, tmp_path):
    data["ranges"][0]["low"] = "2"
    (tmp_path / "c.json").write_text(json.dumps(data))
    assert "digest" in verify(tmp_path / "c.json").fault


def steps(data):
    return [
        step for evidence in data["conditions"].values() for p in evidence.get("proofs", []) for step in p
    ]


def add_to_psi(term):
    return lambda data: data.update(psi=["+", data["psi"], term])


def tighten_bound(data):
    next(step for step in steps(data) if step.get("enclosures"))["enclosures"][0]["bounds"] = "[1000, 1001]"


def drop_half(data):
    proof = data["conditions"]["d"]["proofs"][0]
    proof[:] = [{"rule": "split", "variable": "t", "at": "1/2", "parts": 1}, *proof]


def drop_premise(data):
    data["conditions"]["a"], data["verdict"] = {"status": "undecided"}, "undecided"


def refute_at(p):
    def forge(data):
        data["conditions"]["d"] = {"status": "refuted", "witness": {"point": [["p", p], ["t", "1/10"]]}}
        data["verdict"] = "not-eligible"

    return forge


FORGERIES = {
    "a wider range": (lambda data: data["ranges"][0].update(low="1/10"), "condition"),
    "another kernel": (add_to_psi(["*", "1/1000000000000", ["^", ["+", T, "-1"], "3"]]), "condition"),
    "a tighter bound": (tighten_bound, "not within the stated"),
    "a step less": (lambda data: data["conditions"]["d"]["proofs"][0].pop(), "missing"),
    "a premise less": (drop_half, "missing"),
    "a condition less": (lambda data: data["conditions"].pop("d"), "the conditions must be"),
    "an open premise": (drop_premise, "rests on a, which is not proved"),
    "an open condition": (
        lambda data: data["conditions"].update(d={"status": "undecided"}),
        "stated verdict",
    ),
    "a borrowed argument": (
        lambda data: data["conditions"].update(d=data["conditions"]["coercive"]),
        "no argument",
    ),
    "a false witness": (refute_at("1"), "does not violate"),
    "a witness out of range": (refute_at("1/10"), "outside the ranges"),
    "Python in a formula": (lambda data: data.update(psi="__import__('os').getcwd()"), "is not a fraction"),
    "an empty range": (lambda data: data["ranges"][0].update(high="1/2"), "no value satisfies"),
    "an escape code in a name": (lambda data: data["ranges"][0].update(name="\x1b[2J"), "not printable"),
    "a kernel that calls an inverse": (add_to_psi(["rho", "-1"]), "cannot call"),
    "a tower": (add_to_psi(["sin", ["exp", "100000000"]]), "condition"),
    "a huge power": (add_to_psi(["^", "9", ["^", "9", ["^", "9", "9"]]]), "condition"),
}


@pytest.mark.parametrize("forgery", FORGERIES)
def test_a_forgery_with_a_right_digest_is_rejected(data, saved, forgery):
    forge, fault = FORGERIES[forgery]
    assert run_checker([saved(data)])[0] == 0
    forge(data)
    assert fault in verify(saved(data)).fault
    assert run_checker([saved(data)]) == (1, f"REJECTED: {verify(saved(data)).fault}")


JUNK = [
    None,
    True,
    -1,
    10**30,
    0.5,
    "",
    "t",
    "1/0",
    [],
    {},
    [[]],
    T,
    "[0, oo]",
    "[1, 0]",
    "0",
    0,
    ["*", "-1", "-1"],
]


def mangled(data, choose):
    holder = data = copy.deepcopy(data)
    key = choose.choice([key for key in data if key not in ("format", "version", "digest")])
    while isinstance(holder[key], list | dict) and holder[key] and choose.random() < 0.9:
        holder = holder[key]
        key = choose.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
    holder[key] = choose.choice(JUNK)
    return data


@pytest.mark.parametrize("claim", ["", "rho(s) <= 1 <= varrho(s) <= 1 + s", "log(t^2 - 2) < t"])
def test_mangled_data_is_rejected_or_still_a_proof_but_never_a_crash(data, saved, claim):
    data = json.loads(certificate(prove("logarithmic", claim))) if claim else data
    choose, rejected = random.Random(0), 0
    for _ in range(60):
        path = saved(mangled(data, choose))
        status, _ = run_checker([path])
        assert status == (0 if verify(path) else 1)
        rejected += status
    assert rejected >= 45


def test_mangled_data_of_version_1_is_never_a_crash(saved):
    data, choose = (
        json.loads((CASES / "certificates" / "claim-on-logarithm.json").read_text()),
        random.Random(0),
    )
    assert sum(not verify(saved(mangled(data, choose))) for _ in range(40)) >= 20


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda text: text[: len(text) // 2], "not JSON"),
        (lambda text: text.replace('"version": 2', '"version": 3'), "format version 3"),
        (lambda text: "[]", "not a kernelcheck certificate"),
        (lambda text: "[" * 100_000, "nesting"),
        (lambda text: " " * MAX_BYTES + text, "limit"),
    ],
)
def test_a_file_that_is_no_certificate_is_bad_input(data, tmp_path, content, message):
    (tmp_path / "c.json").write_text(content(json.dumps(data)))
    with pytest.raises(InputError, match=message):
        verify(tmp_path / "c.json")
    assert run_checker([str(tmp_path / "c.json")])[0] == 2


@pytest.mark.parametrize(
    ("edit", "status"), [({}, 0), ({"verdict": "undecided"}, 1), ({"format": "other"}, 2)]
)
def test_the_checker_alone_loads_no_sympy_and_exits_as_verify_does(data, saved, run, edit, status):
    path = saved(data | edit)
    command = [sys.executable, "-X", "importtime", "-m", "kernelcheck.checker", path]
    ended = subprocess.run(command, capture_output=True, text=True, check=False)
    loaded = {line.split("|")[-1].strip() for line in ended.stderr.splitlines()}
    assert "flint" in loaded
    assert not loaded & {"sympy", "numpy", "mpmath"}
    assert ended.returncode == run("verify", path)[0] == status
