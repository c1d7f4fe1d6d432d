import copy
import json
import random
from pathlib import Path

import pytest

from kernelcheck import InputError, check, prove, read_kernel, save_certificate, verify
from kernelcheck.prover.search.prover import Search
from kernelcheck.theory.certificates.replay import MAX_BYTES, certificate, digest

STORED = Path(__file__).parents[2] / "cases" / "certificates"


@pytest.fixture(scope="module")
def data():
    return json.loads(certificate(check(read_kernel("exp-integral"))))


@pytest.fixture
def replay(tmp_path):
    """Verify edited data with a fresh digest, as a forger would make it."""

    def run(data):
        (tmp_path / "c.json").write_text(json.dumps(data | {"digest": digest(data)}))
        return verify(tmp_path / "c.json")

    return run


def boxes(data):
    return [step for step in data["conditions"]["d"]["proofs"][0][0] if step.get("bounds")]


@pytest.mark.parametrize(
    ("psi", "where", "claim"),
    [
        ("base-a-integral", [], None),
        ("exp-tan", [], None),
        ("linear-growth", [], None),
        ("double-barrier", [], None),
        ("(t-1)^2", [], None),
        ("(t^2-1)/2 - log(t) + (t-1)^2/(t^2-2)", [], None),
        ("base-a-integral", [], "sqrt(2*s+1) <= varrho(s) <= 1 + sqrt(2*s)"),
        ("double-barrier", [], "rho(s) >= ((1-beta)/(2*s+1))^(1/q)"),
        ("hyperbolic-log", [], "varrho(z) <= 1 + sqrt(z/2)"),
    ],
)
def test_a_replay_finds_what_the_search_found_without_searching(psi, where, claim, tmp_path, monkeypatch):
    kernel = read_kernel(psi, where)
    result = prove(kernel, claim, timeout=120) if claim else check(kernel, 120)
    save_certificate(result, tmp_path / "c.json")
    monkeypatch.delattr(Search, "run")
    again = verify(tmp_path / "c.json").result
    pairs = (
        zip(again.parts, result.parts, strict=True)
        if claim
        else ((again.conditions[k], c) for k, c in result.conditions.items())
    )
    assert all((a.status, a.counterexample) == (b.status, b.counterexample) for a, b in pairs)
    assert (again.kernel.psi, again.kernel.domain) == (kernel.psi, kernel.domain)


@pytest.mark.parametrize("path", sorted(STORED.glob("*.json")), ids=lambda path: path.stem)
def test_a_stored_certificate_of_format_1_still_verifies(path):
    assert verify(path, timeout=120).fault == ""


def test_the_stored_certificates_use_every_rule():
    from kernelcheck.prover.encoding import _RULES

    text = "".join(path.read_text() for path in STORED.glob("*.json"))
    assert [rule for rule in _RULES if f'"rule":"{rule}"' not in text] == []


def test_any_edit_fails_the_digest(data, tmp_path):
    edited = copy.deepcopy(data)
    edited["ranges"][0]["low"] = "2"
    (tmp_path / "c.json").write_text(json.dumps(edited))
    assert "digest" in verify(tmp_path / "c.json").fault


def widen_range(data):
    data["ranges"][0]["low"] = "1/10"


def change_kernel(data):
    data["psi"].append(["*", "1/1000000000000", ["^", ["+", ["symbol", "t"], "-1"], "3"]])


def tighten_bound(data):
    boxes(data)[0]["bounds"][0] = "[1000, 1001]"


def drop_box(data):
    data["conditions"]["d"]["proofs"][0][0].pop()


def drop_half(data):
    steps = data["conditions"]["d"]["proofs"][0][0]
    next(step for step in reversed(steps) if step["rule"] == "split")["parts"] = 1
    steps.pop()


def drop_condition(data):
    del data["conditions"]["d"]


def drop_premise(data):
    data["conditions"]["a"] = {"status": "undecided"}
    data["verdict"] = "undecided"


def open_condition(data):
    data["conditions"]["d"] = {"status": "undecided"}


def borrow_proof(data):
    data["conditions"]["d"] = data["conditions"]["coercive"]


def false_witness(data):
    data["conditions"]["d"] = {"status": "refuted", "constants": [], "witness": {"p": "1", "t": "1/2"}}
    data["verdict"] = "not-eligible"


def witness_out_of_range(data):
    false_witness(data)
    data["conditions"]["d"]["witness"] = {"p": "1/10", "t": "1/10"}


def python_in_formula(data):
    data["psi"] = "__import__('os').getcwd()"


def empty_range(data):
    data["ranges"][0]["high"] = "1/2"


def tower(data):
    data["psi"].append(["sin", ["exp", "100000000"]])


def escape_code_in_name(data):
    data["ranges"][0]["name"] = "\x1b[2J"


def huge_power(data):
    data["psi"].append(["^", "9", ["^", "9", ["^", "9", "9"]]])


@pytest.mark.parametrize(
    ("forge", "fault"),
    [
        (widen_range, "condition"),
        (change_kernel, "condition"),
        (tighten_bound, "not within the stated"),
        (drop_box, "missing"),
        (drop_half, "missing"),
        (drop_condition, "the conditions must be"),
        (drop_premise, "rests on a, which is not proved"),
        (open_condition, "stated verdict"),
        (borrow_proof, "no argument"),
        (false_witness, "does not violate"),
        (witness_out_of_range, "does not violate"),
        (python_in_formula, "is not a fraction"),
        (empty_range, "no value satisfies"),
        (tower, "too large"),
        (escape_code_in_name, "not printable"),
        (huge_power, "too large"),
    ],
)
def test_a_forgery_with_a_right_digest_is_rejected(data, replay, forge, fault):
    assert replay(data).valid
    forged = copy.deepcopy(data)
    forge(forged)
    assert fault in replay(forged).fault


def test_mangled_data_is_rejected_or_still_a_proof_but_never_a_crash(data, replay):
    choose, rejected = random.Random(0), 0
    for _ in range(60):
        forged = copy.deepcopy(data)
        holder, key = forged, choose.choice(["psi", "ranges", "conditions", "conditions", "conditions"])
        while isinstance(holder[key], list | dict) and holder[key] and choose.random() < 0.85:
            holder = holder[key]
            key = choose.choice(list(holder) if isinstance(holder, dict) else range(len(holder)))
        holder[key] = choose.choice(
            [None, True, -1, 10**30, 0.5, "", "t", "1/0", [], {}, [[]], ["symbol", "t"], "[0, oo]"]
        )
        rejected += not replay(forged).valid
    assert rejected >= 50


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (lambda text: text[: len(text) // 2], "not JSON"),
        (lambda text: text.replace('"version":1', '"version":2'), "format version 2"),
        (lambda text: "[]", "not a kernelcheck certificate"),
        (lambda text: "[" * 100_000, "nesting"),
        (lambda text: " " * MAX_BYTES + text, "limit"),
    ],
)
def test_a_file_that_is_no_certificate_is_bad_input(data, tmp_path, content, message):
    (tmp_path / "c.json").write_text(content(json.dumps(data, separators=(",", ":"))))
    with pytest.raises(InputError, match=message):
        verify(tmp_path / "c.json")
