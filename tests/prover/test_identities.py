import pytest
import sympy as sp
from kernelcheck.prover.proofs import Statement, goals_of

from kernelcheck import check, growth, read_kernel
from kernelcheck.kernels.kernel import t
from kernelcheck.prover.decide import decide
from kernelcheck.prover.readable.identities import by_substitution, by_terms
from kernelcheck.prover.readable.narrative import domain_of, explain
from kernelcheck.prover.symbolic.balls import is_zero
from kernelcheck.prover.symbolic.domain import Domain, Range

q = sp.Symbol("q")
ONE, ZERO = sp.S.One, sp.S.Zero
BELOW = Domain((Range(q, ONE), Range(t, ZERO, ONE)))


def identities(outcome):
    account = explain(outcome)
    if account.identity:
        yield outcome.statement.expr, outcome.statement.domain, account.identity
    for node in (node for root in account.nodes for node in root.walk() if node.identity):
        yield node.goal.expr, domain_of(node.goal), node.identity


def samples(domain):
    for share in (sp.Rational(1, 50), sp.Rational(3, 7), sp.Rational(19, 20)):
        yield {
            r.symbol: r.low + (r.high - r.low) * share if r.high.is_finite else r.low + share / (1 - share)
            for r in domain
        }


def visible_parts(form):
    """The terms and factors whose signs a reader has to see."""
    yield form
    if form.is_Mul or (form.is_Add and not any(term.could_extract_minus_sign() for term in form.args)):
        for arg in form.args:
            yield from visible_parts(arg)


@pytest.mark.parametrize(
    "name", ["polynomial-barrier", "base-a-integral", "hyperbolic-log", "double-barrier", "linear-growth"]
)
def test_every_identity_is_one_and_shows_only_nonnegative_parts(name):
    kernel = read_kernel(name)
    outcomes = [o for c in check(kernel).conditions.values() for o in c.outcomes if o.status == "proved"]
    outcomes += [step.outcome for step in growth(kernel).steps if step.outcome]
    found = [item for outcome in outcomes for item in identities(outcome)]
    assert len(found) >= 6
    for expr, domain, identity in found:
        assert is_zero(expr - identity.form)
        for point in samples(domain):
            assert abs((expr - identity.form).evalf(40, subs=point)) <= 1e-25 * (
                1 + abs(expr.evalf(subs=point))
            )
            parts = [*visible_parts(identity.form), *(factor for factor, _ in identity.facts)]
            assert all(part.evalf(30, subs=point) >= 0 for part in parts)


def test_condition_a_of_the_power_barrier_reads_as_in_the_papers():
    (outcome,) = check(read_kernel("power-barrier")).conditions["a"].outcomes
    assert {term.doit() for term in explain(outcome).identity.form.args} == {2 * t, (q - 1) * t**-q}


def test_a_larger_term_pays_for_a_negative_one():
    identity = by_terms(Statement(3 * t**-q - 1, ">", BELOW))
    assert {term.doit() for term in identity.form.args} == {2 * t**-q, t**-q - 1}
    assert identity.facts == ((t**-q - 1, ">"),)


@pytest.mark.parametrize("false", [t**q - 1, t**-q - 2, (2 - q) * t, t - sp.sqrt(t), sp.log(t) + 1])
def test_a_false_inequality_has_no_identity(false):
    assert by_terms(Statement(false, ">=", BELOW)) is None


def test_a_polynomial_on_an_interval_is_written_in_the_distances_from_its_ends():
    (goal,) = goals_of(Statement(1 - 3 * t**2 + 14 * t**3, ">", Domain((Range(t, ZERO, ONE),))))
    form = by_substitution(goal).form
    assert {term.doit() for term in form.args} == {(1 - t) ** 3, 3 * t * (1 - t) ** 2, 12 * t**3}


def test_a_proof_that_needs_enclosures_is_not_called_one_by_hand():
    account = explain(decide(Statement(sp.exp(t) - sp.Rational(5, 2) * t, ">", Domain((Range(t, ZERO),)))))
    assert not account.by_hand
    assert any(box.step.level > 0 for box in account.nodes[0].boxes)
