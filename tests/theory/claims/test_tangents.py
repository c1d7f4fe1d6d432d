import json

import pytest

from kernelcheck import prove, read_kernel, verify
from kernelcheck.checker.certificates import digest
from kernelcheck.checker.statements import Proposition
from kernelcheck.checker.verdicts import propositions_for
from kernelcheck.prover.decide import decide
from kernelcheck.theory.certificates.writing import certificate
from kernelcheck.theory.claims.claim_input import understand
from kernelcheck.theory.claims.tangents import by_tangent, tangents

PLANE = ["x > 0", "y > 0"]
E_CONVEX = "psi(sqrt(x*y)) <= (psi(x) + psi(y))/2"
TANGENT_KERNEL = "(t^2-1)/2 + 6/pi*tan(pi*(1-t)/(2+4*t))"


def posed(kernel, claim, where):
    read = understand(read_kernel(kernel), claim, where)
    return read.kernel.stated, Proposition(*read.comparisons[0].gap, (*read.kernel.stated.spans, *read.spans))


@pytest.mark.parametrize("kernel", ["power-barrier", "base-a-integral", TANGENT_KERNEL])
@pytest.mark.parametrize(
    ("claim", "where", "argument"),
    [
        (E_CONVEX, PLANE, "e-convex"),
        ("psi(x^r*y^(1-r)) <= r*psi(x) + (1-r)*psi(y)", [*PLANE, "0 <= r <= 1"], "e-convex"),
        ("3*psi((x + 2*y)/3) < psi(x) + 2*psi(y) + x", PLANE, "convex"),
        ("psi(y) >= psi(x) + psi'(x)*(y - x)", PLANE, "convex"),
        ("psi(x) <= psi(y)", ["x >= 1", "y >= x"], "convex"),
    ],
)
def test_convexity_proves_a_claim_on_several_points(kernel, claim, where, argument):
    result = prove(read_kernel(kernel), claim, where, 120)
    assert (result.status, result.parts[0].evidence.argument) == ("proved", argument)
    assert "by the tangent at " in " ".join(str(result).split())


@pytest.mark.parametrize(
    ("kernel", "claim", "where"),
    [
        ("(t-1)^2", E_CONVEX, PLANE),
        ("log(1 + (t-1)^2)", "psi((x + y)/2) <= (psi(x) + psi(y))/2", PLANE),
        ("logarithmic", "psi(sqrt(x*y)) < (psi(x) + psi(y))/2", PLANE),
        ("logarithmic", "psi(sqrt(x*y)) >= (psi(x) + psi(y))/2", PLANE),
        ("logarithmic", "psi(sqrt(x*y)) <= (psi(x) + psi(y))/3", PLANE),
        ("logarithmic", "psi(sqrt(x*y)) <= (psi(x) + 2*psi(y))/3", PLANE),
        ("logarithmic", "psi(x^r*y^(1-r)) <= r*psi(x) + (1-r)*psi(y)", [*PLANE, "0 <= r <= 2"]),
        ("logarithmic", "psi(x) <= psi(y)", ["x > 0", "y >= x"]),
        ("logarithmic", "psi(x) - psi(x)^2 + psi(y) >= 2*psi((x + y)/2)", PLANE),
        ("logarithmic", "(1 + 1/r)*psi(y) - psi(y)/r >= psi(1)", ["y > 0", "-1 <= r <= 1"]),
        ("logarithmic", "psi(x) + psi(y) >= 2*psi((x + y)/2)", ["x > -1", "y > 1"]),
    ],
)
def test_no_tangent_has_all_that_it_needs_for_a_false_claim(kernel, claim, where):
    stated, false = posed(kernel, claim, where)
    assert list(tangents(false))
    assert by_tangent(stated, false, effort=0) is None


def test_a_tangent_needs_the_convexity_that_it_uses():
    stated, claim = posed("(t-1)^2", E_CONVEX, PLANE)
    convexity = {by.argument: propositions_for(stated, claim, by)[-1] for by in tangents(claim)}
    statuses = {argument: decide(needed).status for argument, needed in convexity.items()}
    assert statuses == {"convex": "proved", "e-convex": "refuted"}


@pytest.mark.parametrize("claim", ["psi(x) == psi(y)", "psi(rho(x)) <= psi(y)", "psi(x) >= 0"])
def test_a_tangent_is_only_tried_on_a_plain_inequality_at_several_points(claim):
    assert not list(tangents(posed("logarithmic", claim, PLANE)[1]))


@pytest.mark.parametrize(
    ("place", "edit", "valid"),
    [
        (1, {}, True),
        (1, {"argument": "convex"}, False),
        (1, {"argument": "other"}, False),
        (1, {"at": ["symbol", "x"]}, False),
        (1, {"at": ["*", "-1", ["symbol", "x"]]}, False),
        (1, {"at": None}, False),
        (0, {"relation": "<"}, False),
    ],
)
def test_a_certificate_holds_only_with_its_own_tangent(place, edit, valid, tmp_path):
    data = json.loads(certificate(prove(read_kernel("power-barrier"), E_CONVEX, PLANE)))
    data["claim"][0][place] |= edit
    (tmp_path / "c.json").write_text(json.dumps(data | {"digest": digest(data)}))
    assert verify(tmp_path / "c.json").valid == valid
