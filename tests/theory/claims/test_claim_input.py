import pytest

from kernelcheck.checker.statements import text
from kernelcheck.kernels.typed_text import typed_span
from kernelcheck.reading import read_kernel, read_kernel_and_claim
from kernelcheck.theory.claims.claim_input import understand


@pytest.mark.parametrize(
    ("claim", "where", "spans"),
    [
        ("exp(atanh(t)) <= 2", ["t = 0.9999999"], "q > 1; t = 0.9999999"),
        ("psi(t) + a*log(t - 2) >= q", ["a = 0", "q = 2"], "q = 2; a = 0, t > 0"),
        ("psi(t) - psi(t) == 0", ["-2 < t < -1"], "q > 1; -2 < t < -1"),
        ("rho(2*z) <= psi(b*t)", ["b >= q"], "q > 1; z >= 0, b >= q, t > 0"),
        ("psi(t) >= c", ["c = 3", "q > c"], "q > 3; c = 3, t > 0"),
    ],
)
def test_a_claim_is_posed_as_it_was_typed(claim, where, spans):
    from_text = understand(read_kernel("power-barrier"), claim, where)
    for posed in (from_text, understand(*read_kernel_and_claim("power-barrier", claim, where))):
        (link,) = posed.comparisons
        assert f"{text(link.left)} {link.relation} {text(link.right)}" == claim
        both = posed.kernel.stated.spans, posed.spans
        assert "; ".join(", ".join(map(typed_span, group)) for group in both) == spans
