"""The checker alone, with no sampling in front of it: whatever steps it is given, a false goal must fail."""

import itertools
from fractions import Fraction

import pytest
import sympy as sp

from kernelcheck.prover import proofs as p
from kernelcheck.prover.checker import all_goals, check_statement, close, obligations
from kernelcheck.prover.guards import guards
from kernelcheck.prover.proofs import Statement, goals_of
from kernelcheck.prover.rational import NoProofError
from kernelcheck.prover.search import prover
from kernelcheck.prover.symbolic.domain import Domain, Range

t, q, r, x = sp.symbols("t q r x")
TINY = sp.Rational(1, 10**20)


def span(symbol, text):
    low, high = (sp.S(end) for end in text[1:-1].split(","))
    return Range(symbol, low, high, text[0] == "(", text[-1] == ")")


def statement(expr, relation, main, **others):
    ranges = [span(sp.Symbol(name), text) for name, text in others.items()]
    return Statement(expr, relation, Domain((*ranges, span(t, main))))


def accepted_without_sampling(claim, monkeypatch):
    """Let the search propose whatever it likes; only the checker can stop it."""
    monkeypatch.setattr(prover, "violation", lambda goal, most: None)
    proofs = [prover.Search().run(goal, 0) for goal in all_goals(claim)]
    if None in proofs:
        return False
    check_statement(claim, proofs)
    return True


#: A true statement, and a false one that differs from it as little as possible.
PAIRS = {
    "strict at a closed end": (statement(1 - t, ">", "(0,1)"), statement(1 - t, ">", "(0,1]")),
    "strict against non-strict": (
        statement((t - 2) ** 2, ">=", "(0,oo)"),
        statement((t - 2) ** 2, ">", "(0,oo)"),
    ),
    "zero at a parameter's end": (
        statement(q * t, ">", "(0,1)", q="(0,1]"),
        statement(q * t, ">", "(0,1)", q="[0,1]"),
    ),
    "zero at a corner only": (
        statement(q + (1 - t), ">", "(0,1)", q="[0,1]"),
        statement(q + (1 - t), ">", "(0,1]", q="[0,1]"),
    ),
    "a power that can be 1": (
        statement(t**-q - 1, ">", "(0,1)", q="(0,oo)"),
        statement(t**-q - 1, ">", "(0,1)", q="[0,oo)"),
    ),
    "a denominator at an end": (statement(1 / (1 - t), ">", "(0,1)"), statement(1 / (1 - t), ">", "(0,1]")),
    "a squared denominator": (
        statement((t + 2) ** -2, ">", "(0,oo)"),
        statement((t - 2) ** -2, ">", "(0,oo)"),
    ),
    "a denominator that cancels": (
        statement((t**2 - 4) / (t - 2), ">", "(2,oo)"),
        statement((t**2 - 4) / (t - 2), ">", "[2,oo)"),
    ),
    "a parameter's pole": (
        statement((t**q - 1) / q, "defined", "(0,oo)", q="(0,1)"),
        statement((t**q - 1) / q, "defined", "(0,oo)", q="[0,1)"),
    ),
    "a pole of tan": (
        statement(sp.tan(sp.pi * t / 2) ** 2, ">=", "[0,1)"),
        statement(sp.tan(sp.pi * t / 2) ** 2, ">=", "[0,1]"),
    ),
    "a root at zero": (
        statement(sp.sqrt(q) * t, "defined", "(0,1]", q="[0,1]"),
        statement(sp.sqrt(1 - t) * q, "defined", "(0,1]", q="[0,1]"),
    ),
    "a guard that a zero factor hides": (
        statement(q / (q + t), ">=", "(0,1]", q="[0,1]"),
        statement(q / (q + t), ">=", "[0,1]", q="[0,1]"),
    ),
    "a variable of either sign": (
        statement(q + sp.tan(q * t - 1) ** 2, ">", "(0,1)", q="(0,2)"),
        statement(sp.tan(q * t - 1) ** 2, ">", "(0,1)", q="(0,2)"),
    ),
    "a pole behind a root of the same base": (
        statement(sp.sqrt(t) + t * (1 + t**q), ">=", "[0,1]", q="[2,3]"),
        statement(sp.sqrt(t) + t * (1 + t**q), ">=", "[0,1]", q="[-3,-2]"),
    ),
    "a pole at a corner behind a root": (
        statement(sp.sqrt(t + q) + t * (1 + (t + q) ** r), ">=", "[0,1]", r="[2,3]", q="[0,1]"),
        statement(sp.sqrt(t + q) + t * (1 + (t + q) ** r), ">=", "[0,1]", r="[-3,-2]", q="[0,1]"),
    ),
    "a root of a negative number behind a zero": (
        statement(sp.sqrt(t) * sp.sqrt(t + q), ">=", "[0,1]", q="[0,1]"),
        statement(sp.sqrt(t) * sp.sqrt(t + q), ">=", "[0,1]", q="[-1/2,1]"),
    ),
    "a negative base": (
        statement(t**q, ">", "(0,1)", q="[1,2]"),
        statement((t - TINY) ** q, ">", "(0,1)", q="[1,2]"),
    ),
    "a pole on the path": (
        statement(sp.Integral(1 / x**2, (x, 1, t)), ">", "(3,4)"),
        statement(sp.Integral(1 / (x - 2) ** 2, (x, 1, t)), ">", "(3,4)"),
    ),
    "touching at 1": (
        statement(t - 1 - sp.log(t), ">=", "(0,oo)"),
        statement(t - 1 - sp.log(t), ">", "(0,oo)"),
    ),
    "a slope that is off by a hair": (
        statement(sp.exp(t) - 1 - t, ">", "(0,1)"),
        statement(sp.exp(t) - 1 - (1 + TINY) * t, ">=", "(0,1)"),
    ),
    "a third-order term": (
        statement(sp.tan(t) - t - t**3 / 3, ">=", "(0,1)"),
        statement(sp.tan(t) - t - (1 + TINY) * t**3 / 3, ">=", "(0,1)"),
    ),
    "far out": (statement(t**2 + 1 - t, ">", "(1,oo)"), statement(t**2 - TINY * t**3, ">", "(1,oo)")),
    "squaring a negative side": (
        statement(t + 2 - sp.sqrt(t**2 + 4 * t), ">=", "(0,oo)"),
        statement(-t - 2 - sp.sqrt(t**2 + 4 * t), ">=", "(0,oo)"),
    ),
    "an identity": (
        statement(sp.cosh(t) ** 2 - sp.sinh(t) ** 2 - 1, "==", "(0,oo)"),
        statement(sp.cosh(t) ** 2 - sp.sinh(t) ** 2 - 1 + TINY, "==", "(0,oo)"),
    ),
    "an irrational end": (
        statement(sp.log(q) - 1 + t, ">", "(0,1)", q="[E,oo)"),
        statement(sp.log(q) - 1 + t, ">", "[0,1)", q="[E,oo)"),
    ),
    "a dependent range": (
        statement(t**-r - t**-q, ">", "(0,1)", q="(1,oo)", r="(q,oo)"),
        statement(t**-r - t**-q, ">", "(0,1)", q="(1,oo)", r="[q,oo)"),
    ),
    "a base that is 1 at an end": (
        statement((sp.coth(t) / sp.coth(1)) ** q - 1, ">=", "(0,1]", q="(0,oo)"),
        statement((sp.coth(t) / sp.coth(1 - TINY)) ** q - 1, ">=", "(0,1]", q="(0,oo)"),
    ),
}


@pytest.mark.parametrize("name", PAIRS)
def test_a_true_statement_passes_and_its_false_twin_does_not(name, monkeypatch):
    true, false = PAIRS[name]
    assert accepted_without_sampling(true, monkeypatch)
    assert not accepted_without_sampling(false, monkeypatch)


@pytest.mark.parametrize(
    "name", ["touching at 1", "a slope that is off by a hair", "a third-order term", "far out"]
)
def test_no_level_or_order_closes_a_false_box(name):
    (goal,) = goals_of(PAIRS[name][1])
    for level, order in itertools.product((0, 1, 2), range(7)):
        with pytest.raises(NoProofError):
            close(goal, p.Leaf(level, orders=(order,) * 8), replay=False)


def test_a_guard_on_a_path_is_not_taken_for_a_like_one_outside():
    share = sp.Symbol("_share")
    assert len(guards(1 / (2 - share * t) + sp.Integral(1 / (2 - x), (x, 0, t)))) == 2


def guarded(expr, *parts):
    assert not guards(expr)
    return p.Guarded((), parts)


LEAF, ONE = p.Leaf(0), guarded(t, p.Leaf(0))
WRONG_STEPS = {
    "before the formula is shown": (statement(1 / (t - 2) ** 2, ">", "(0,oo)"), LEAF),
    "a guard is missing": (statement(1 / (t - 2) ** 2, ">", "(0,oo)"), p.Guarded((), (LEAF,))),
    "a box or a step is missing": (
        statement(1 - t, ">", "(0,2)"),
        guarded(t, p.Split(t, Fraction(1, 2), (LEAF,))),
    ),
    "split outside itself": (statement(t, ">", "(0,2)"), guarded(t, p.Split(t, Fraction(3), (LEAF, LEAF)))),
    "factors do not give": (statement(t - 3, ">", "(0,2)"), guarded(t, p.Product((t,), (ONE, guarded(t))))),
    "two sides do not give": (
        statement(t - 3, ">", "(0,2)"),
        guarded(t, p.Compare(t, -t, None, (ONE, guarded(t)))),
    ),
    "says nothing at the end": (
        statement(t, ">", "[0,2)"),
        guarded(t, p.Monotone(t, "low", True, (ONE, ONE, guarded(t)))),
    ),
    "derivatives are needed": (
        statement(sp.sqrt(t), "defined", "[0,1)"),
        p.Face(t, "low", (guarded(t), guarded(t))),
    ),
    "no such hypothesis": (statement(-t, ">", "(0,2)"), p.Vacuous(0, (ONE,))),
    "has the wrong sign": (statement(sp.log(-t), "defined", "(0,2)"), p.Guarded((-1,), (LEAF,))),
}


@pytest.mark.parametrize("fault", WRONG_STEPS)
def test_a_wrong_step_is_rejected_for_its_fault(fault):
    claim, proof = WRONG_STEPS[fault]
    with pytest.raises(NoProofError, match=fault):
        check_statement(claim, [proof])


@pytest.mark.parametrize(
    ("main", "other", "product"),
    [("[2, 3]", "[3, oo)", "[6, oo)"), ("[2, 3]", "(3, 4)", "(6, oo)"), ("(0, 1]", "[1, 2]", "(0, oo)")],
)
def test_a_product_ranges_from_that_of_the_lower_ends(main, other, product):
    (goal,) = goals_of(statement(sp.exp(q * t) - q, ">", main, q=other))
    ((new, analytic),) = obligations(goal, True, p.Rescale(t, q, ()))
    s = new.symbols[-1]
    assert (new.expr, str(new.box[s]), new.box[q], analytic) == (sp.exp(s) - q, product, goal.box[q], False)


@pytest.mark.parametrize(
    ("main", "other", "by"),
    [
        ("[0, 1]", "[1, 2]", q),
        ("[1, 2]", "[0, 1]", q),
        ("[1, 2]", "(-1, 1)", q),
        ("[1, 2]", "[1, 2]", t),
        ("[1, 2]", "[1, 2]", r),
    ],
)
def test_a_product_needs_two_positive_variables(main, other, by):
    (goal,) = goals_of(statement(sp.exp(q * t), ">", main, q=other))
    with pytest.raises(NoProofError, match=r"not positive|two variables"):
        obligations(goal, True, p.Rescale(t, by, ()))
