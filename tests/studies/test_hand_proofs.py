import pytest

from kernelcheck import check, read_kernel
from kernelcheck.studies.hand_proofs import proof_kinds


@pytest.mark.parametrize("name", ["polynomial-barrier", "base-a-integral", "linear-growth"])
def test_every_proved_condition_is_by_hand(name):
    checked = check(read_kernel(name))
    assert proof_kinds(checked) == {own: "by-hand" for own in checked.conditions if checked.proved(own)}


def test_a_condition_is_by_hand_only_if_those_that_it_follows_from_are():
    # No elementary fact about acosh is at hand.
    kinds = proof_kinds(check(read_kernel("(t^2-1)/2 - log(t) + (acosh(t+2) - acosh(3) - (t-1)/sqrt(8))/9")))
    assert kinds["convex"] == kinds["coercive"] == "computer-assisted"
    assert kinds["value-at-one"] == "by-hand"
