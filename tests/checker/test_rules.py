"""The checker alone, on proofs that are written by hand."""

from dataclasses import replace
from fractions import Fraction

import pytest

from benchmarks.soundness.judge import Range, Statement, fault
from benchmarks.soundness.twins import LEAF, TWINS, SumUse, Use, by, is_accepted, proposition, span, tree
from kernelcheck.checker import rules
from kernelcheck.checker.enclosures import EXPANSIONS, Enclosure
from kernelcheck.checker.goals import goal_of, guards
from kernelcheck.checker.intervals import INF, Interval
from kernelcheck.checker.rules import RULES, check_proposition, premises
from kernelcheck.checker.statements import Proposition
from kernelcheck.checker.trees import NoProofError, name, substitute


def claim(*texts):
    return proposition(Statement.read(*texts))


def smooth(formula, main):
    return Proposition(tree(formula), "smooth", (span(Range.read(main)),))


@pytest.mark.parametrize("twins", TWINS)
def test_a_proof_holds_for_a_true_statement_and_not_for_its_false_twin(twins):
    true, false = TWINS[twins]
    true.check()
    assert not is_accepted(false)
    if isinstance(true, Use):
        assert fault(true.statement) is None
        assert fault(false.statement)


def test_every_rule_and_lemma_has_twins():
    assert {title.split(":")[0] for title in TWINS} == {*RULES, *EXPANSIONS, "range", "scale", "general term"}


@pytest.mark.parametrize("condition", ["d", "e"])
def test_a_general_term_says_nothing_of_a_condition_that_is_not_linear(condition):
    with pytest.raises(NoProofError, match="not linear"):
        SumUse("Sum(t^2 + t^(-p), (i, 1, m))", condition).check()


T, HALF = tree("t"), Fraction(1, 2)
WRONG_STEPS = [
    ("not shown to be defined", claim("1/(t - 2)^2 > 0", "0 < t"), LEAF),
    ("a box or a step is missing", claim("t < 1", "0 < t < 2"), by(rules.Split("t", HALF), LEAF)),
    ("split outside itself", claim("t > 0", "1 < t < 2"), by(rules.Split("t", HALF), LEAF, LEAF)),
    ("two sides of an identity", claim("t > 3", "0 < t < 2"), by(rules.Product((T,)), LEAF)),
    ("two sides of an identity", claim("t > 3", "0 < t < 2"), by(rules.Compare(T, -T), LEAF)),
    ("nothing at the end", claim("t > 0", "0 <= t < 2"), by(rules.Monotone("t", "low", True), *[LEAF] * 3)),
    ("the end is infinite", claim("1/t > 0", "1 <= t"), by(rules.Monotone("t", "high"), *[LEAF] * 3)),
    ("no derivatives", smooth("sqrt(t)", "0 <= t < 1"), by(rules.Face("t", "low"), LEAF, LEAF)),
    ("not for such a goal", smooth("t", "0 < t"), by(rules.Cases(T, HALF), LEAF, LEAF)),
    ("not for such a goal", claim("t = 0", "0 < t"), by(rules.Through(T), LEAF, LEAF)),
    ("no such hypothesis", claim("t < 0", "0 < t < 2"), by(rules.Vacuous(0, "low"), LEAF)),
    ("wrong sign", smooth("log(-t)", "0 < t"), by(rules.Secure(tree("-t"), True, (), True), LEAF, LEAF)),
    ("has no range", claim("t > 0", "0 < t"), by(rules.Through(tree("x")), LEAF, LEAF)),
    ("no value satisfies", claim("t > 5", "1 < t <= 1"), LEAF),
    ("only one", claim("t > 0", "1 <= t <= 2/2"), LEAF),
]


@pytest.mark.parametrize(("reason", "stated", "proof"), WRONG_STEPS, ids=[row[0] for row in WRONG_STEPS])
def test_a_wrong_steps_rejected_for_its_fault(reason, stated, proof):
    with pytest.raises(NoProofError, match=reason):
        check_proposition(stated, proof)


def test_a_generalised_goal_keeps_no_hypothesis_and_no_guard_on_a_name_that_it_reuses():
    (guard,) = guards(tree("log(t)"))
    goal = replace(
        goal_of(claim("t > 1", "2 <= t <= 3")), given=((T, Interval(2, 3)),), guarded=frozenset([guard])
    )
    (general,) = premises(goal, rules.Generalise(tree("t + 4"), (("t", tree("t - 5"), Interval()),)))
    assert (general.given, general.guarded) == ((), frozenset())


@pytest.mark.parametrize(
    ("atom", "false", "main"),
    [
        ("log(t)", "t - 1 > log(t)", "0 < t"),
        ("log(t)", "t - 1 > log(t)", "1 <= t <= 2"),
        ("exp(t)", "exp(t) >= 1 + t + t/10^20", "0 < t < 1"),
        ("tan(t)", "tan(t) >= t + (1 + 1/10^20)*t^3/3", "0 < t < 1"),
        ("t", "t^2 > t^3/10^20", "1 < t"),
    ],
)
def test_no_lemma_of_any_order_closes_a_false_box(atom, false, main):
    stated, atom = claim(false, main), tree(atom)
    for lemma, order in ((lemma, order) for lemma in ("range", *EXPANSIONS) for order in range(7)):
        for centre, relax in ((centre, relax) for centre in (0, 1) for relax in ("", "early", "late")):
            how = Enclosure(atom, lemma, order=order, centre=Fraction(centre), relax=relax)
            with pytest.raises(NoProofError):
                check_proposition(stated, by(rules.Leaf((atom,), (how,))))


def test_a_guard_on_a_path_is_not_taken_for_a_like_one_outside():
    integral = tree("Integral(1/(2 - x), (x, 0, t))")
    (inside,) = guards(integral)
    assert len(guards(inside.formula**-1 + integral)) == 2


def test_a_path_does_not_capture_a_variable():
    integral = tree("Integral(1/(2 - x*y), (x, 0, t))")
    (path,) = guards(integral)[0].paths
    assert path not in guards(substitute(integral, {"y": name(path)}))[0].paths


def rescaling(new_span):
    return rules.Substitute("t", tree("s/q"), "s", tree("q*t"), new_span)


@pytest.mark.parametrize(
    ("main", "other", "product", "smaller"),
    [
        ("2 <= t <= 3", "3 <= q", Interval(6, INF), Interval(6, INF, True)),
        ("2 <= t <= 3", "3 < q < 4", Interval(6, INF, True), Interval(7, INF)),
        ("0 < t <= 1", "1 <= q <= 2", Interval(0, INF, True), Interval(Fraction(1, 10**20), INF)),
    ],
)
def test_a_product_ranges_from_that_of_the_lower_ends(main, other, product, smaller):
    stated = claim("exp(q*t) > 0", other, main)
    *_, new = premises(goal_of(stated), rescaling(product))
    assert new.box == (goal_of(stated).box[0], ("s", product))
    check_proposition(stated, by(rescaling(product), LEAF, LEAF))
    with pytest.raises(NoProofError):
        check_proposition(stated, by(rescaling(smaller), LEAF, LEAF))


@pytest.mark.parametrize(
    ("main", "other"),
    [("0 <= t <= 1", "1 <= q <= 2"), ("1 <= t <= 2", "0 <= q <= 1"), ("1 <= t", "-1 < q < 1")],
)
def test_a_positive_product_needs_two_positive_variables(main, other):
    with pytest.raises(NoProofError):
        check_proposition(
            claim("exp(q*t) > 0", other, main), by(rescaling(Interval(0, INF, True)), LEAF, LEAF)
        )
