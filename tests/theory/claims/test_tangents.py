import json

import pytest
import sympy as sp

from kernelcheck import prove, read_kernel, verify
from kernelcheck.output.claims import claim_detail
from kernelcheck.prover.decide import decide
from kernelcheck.prover.rational import NoProofError
from kernelcheck.theory.certificates.replay import certificate, digest
from kernelcheck.theory.claims.claim_input import understand
from kernelcheck.theory.claims.claim_meaning import statements
from kernelcheck.theory.claims.tangents import Tangent, tangents

PLANE = ["x > 0", "y > 0"]
E_CONVEX = "psi(sqrt(x*y)) <= (psi(x) + psi(y))/2"
TANGENT_KERNEL = "(t^2-1)/2 + 6/pi*tan(pi*(1-t)/(2+4*t))"
x, y = sp.symbols("x y")


@pytest.mark.parametrize("kernel", ["power-barrier", "base-a-integral", TANGENT_KERNEL])
@pytest.mark.parametrize(
    ("claim", "where", "argument"),
    [
        (E_CONVEX, PLANE, "e-convex"),
        ("psi(x^r*y^(1-r)) <= r*psi(x) + (1-r)*psi(y)", [*PLANE, "0 <= r <= 1"], "e-convex"),
        ("3*psi((x + 2*y)/3) < psi(x) + 2*psi(y) + x", PLANE, "convex"),
        ("psi(y) >= psi(x) + psi'(x)*(y - x)", PLANE, "convex"),
        ("psi(x) <= psi(y)", ["x >= 1", "y >= x"], "tangent"),
    ],
)
def test_convexity_proves_a_claim_on_several_points(kernel, claim, where, argument):
    result = prove(read_kernel(kernel), claim, where, 120)
    assert (result.status, result.parts[0].tangent.name) == ("proved", argument)
    assert claim_detail(result).startswith("by the tangent at ")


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
    kernel, (relation,), domain = understand(read_kernel(kernel), claim, where)

    def settles(tangent):
        try:
            needed = statements(kernel, relation, domain, tangent)
        except NoProofError:
            return False
        return all(decide(statement, 0.5, effort=0).status == "proved" for statement in needed[::-1])

    assert list(tangents(relation))
    assert not any(map(settles, tangents(relation)))


@pytest.mark.parametrize(
    ("claim", "at"), [(E_CONVEX, -x), ("psi(x) == psi(y)", x), ("psi(rho(x)) <= psi(y)", y)]
)
def test_a_tangent_is_only_for_a_plain_inequality_at_one_of_its_points(claim, at):
    kernel, (relation,), domain = understand(read_kernel("logarithmic"), claim, PLANE)
    with pytest.raises(NoProofError, match="no such tangent"):
        statements(kernel, relation, domain, Tangent("convex", at))


@pytest.mark.parametrize(
    ("edit", "valid"),
    [
        ({}, True),
        ({"argument": "convex"}, False),
        ({"argument": "other"}, False),
        ({"at": ["symbol", "x"]}, False),
        ({"at": None}, False),
        ({"relation": "<"}, False),
    ],
)
def test_a_certificate_holds_only_with_its_own_tangent(edit, valid, tmp_path):
    data = json.loads(certificate(prove(read_kernel("power-barrier"), E_CONVEX, PLANE)))
    data["claim"]["parts"][0] |= edit
    (tmp_path / "c.json").write_text(json.dumps(data | {"digest": digest(data)}))
    assert verify(tmp_path / "c.json").valid == valid
