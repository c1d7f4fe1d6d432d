"""Rigorous confirmation that a proposition fails at an exact point. Its formula may call psi and the inverses."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from kernelcheck.checker.algebra import is_zero
from kernelcheck.checker.evaluation import Ball, evaluator, value
from kernelcheck.checker.guards import Guard, guards
from kernelcheck.checker.intervals import precision
from kernelcheck.checker.kernel_calls import forward, kernel_derivative, replaced_part, written_out
from kernelcheck.checker.statements import INVERSES, Proposition, Span, StatedKernel, settled
from kernelcheck.checker.trees import (
    ONE,
    ZERO,
    Tree,
    fresh_name,
    name,
    nodes,
    number,
    require,
    substitute,
)

#: The signs that each relation allows.
SIGNS = {">": (1,), ">=": (0, 1), "==": (0,), "smooth": (-1, 0, 1)}
Place = tuple[tuple[str, Tree], ...]


@dataclass(frozen=True)
class Counterexample:
    """A value for each name that has none. With ``until``, the fault lies on the segment between the two."""

    point: Place
    until: Place = ()
    #: For each inverse, innermost first: two numbers between which its value lies.
    brackets: tuple[tuple[Fraction, Fraction], ...] = ()
    #: For a pole in an integrand: the numerator and the denominator of a derivative of psi.
    quotient: tuple[Tree, Tree] | None = None


class Failure(NamedTuple):
    """The formula's value, which has the wrong sign; or else the part of it that has no real value."""

    value: Ball | None = None
    culprit: Tree | None = None


def sign_of(constant: Tree) -> int | None:
    """None where there is no real value, or rigorous arithmetic cannot tell."""
    ball = value(constant)
    if not ball.is_finite() or not ball.contains(0):
        return 1 if ball > 0 else -1 if ball < 0 else None
    strict = all(guard.paths or not value(guard.formula).contains(0) for guard in guards(constant))
    return 0 if ball.is_zero() or (strict and is_zero(constant)) else None


def admitted(spans: Sequence[Span], place: Place) -> dict[str, Tree]:
    """The value of every name at a point that certainly lies in the spans."""
    (values, others), point = settled(spans), dict(place)
    require(set(point) == {span.name for span in others}, "the witness has other variables than the ranges")
    for span in (span.at(point) for span in others):
        x = point[span.name]
        ends = (span.low and x - span.low, span.low_open), (span.high and span.high - x, span.high_open)
        inside = all(not gap or sign_of(gap) in SIGNS[">" if is_open else ">="] for gap, is_open in ends)
        require(inside and sign_of(x) is not None, "the witness is outside the ranges")
    return point | {text: substitute(formula, point) for text, formula in values.items()}


def confirm(claim: Proposition, witness: Counterexample, kernel: StatedKernel) -> Failure:
    """How the claim fails at the witness. Raises ``NoProofError`` unless it certainly does."""
    here, there = (admitted(claim.spans, place) for place in (witness.point, witness.until or witness.point))
    moving = {text for text, x in witness.until if x is not here[text]}
    ends = {text for span in claim.spans for end in (span.low, span.high) if end for text in end.names}
    require(
        not claim.given and len(moving) <= 1 and not moving & ends, "the ranges need not hold the segment"
    )
    constant = substitute(written_out(claim.formula, kernel), here)
    if (side := sign_of(constant)) is not None and side not in SIGNS[claim.relation] and not moving:
        return Failure(value(constant if side else ZERO, 26))
    for guard in guards(claim.formula) if side is None or moving else ():
        if _is_broken(guard, kernel, here, there):
            return Failure(culprit=guard.source)
    require(witness.brackets, "the witness does not violate it")
    return _with_inverses(claim, witness, kernel, here)


def _is_broken(guard: Guard, kernel: StatedKernel, here: dict[str, Tree], there: dict[str, Tree]) -> bool:
    """A continuous function that changes sign is zero on the way, by the intermediate value theorem."""
    formula, node = written_out(guard.formula, kernel), guard.node
    ends = dict.fromkeys(guard.paths, ONE)  # The upper limit of an integral is a point of its path.
    first, last = (sign_of(substitute(formula, point | ends)) for point in (here, there))
    # A power decides by its exponent. In an integrand, that must be a number.
    exponent = written_out(node.args[1], kernel) if node.op == "^" else -ONE / 2
    exponents = {substitute(exponent, {} if guard.paths else point) for point in (here, there)}
    power = value(exponents.pop()) if len(exponents) == 1 else value(ZERO)
    if first == -1 and guard.positive:
        return bool(power.is_finite() and not power.contains_integer())
    # At one point, an integrand may have no value though its integral has; and acot is often given one at 0.
    jumps = guard.source.op == "acot" or any(part.op == "acot" for part in nodes(formula))
    has_zero = first == 0 or (first is not None and last == -first)
    return has_zero and bool(power < 0) and not (guard.paths or jumps)


def confirm_pole(kernel: StatedKernel, spans: Sequence[Span], witness: Counterexample) -> Failure:
    """psi is not smooth if a derivative is N/D^k, where on a segment in t D has a zero and N has none."""
    assert witness.quotient is not None
    here, there = (admitted(spans, place) for place in (witness.point, witness.until or witness.point))
    start, end = here.pop("t"), there.pop("t")
    top, bottom = (substitute(part, here) for part in witness.quotient)
    slopes = (substitute(kernel_derivative(kernel, order), here) for order in (1, 2, 3))
    require(
        here == there and any(is_zero(f * bottom**k - top) for f in slopes for k in range(1, 9)),
        "no such quotient",
    )
    with precision(128):
        segment = value(start, 60).union(value(end, 60))
        parts = [*(guard.formula for guard in (*guards(top), *guards(bottom))), top]
        balls = [evaluator(part, ("t",))(segment) for part in (*parts, bottom)]
    signs = {sign_of(substitute(bottom, {"t": x})) for x in (start, end)}
    is_pole = (
        all(ball > 0 or ball < 0 for ball in balls[:-1]) and balls[-1].is_finite() and signs in ({0}, {1, -1})
    )
    require(is_pole, "the witness does not violate it")
    return Failure(culprit=next((node for node in nodes(kernel.psi) if node.op == "integral"), kernel.psi))


def _with_inverses(
    claim: Proposition, witness: Counterexample, kernel: StatedKernel, at: dict[str, Tree]
) -> Failure:
    """A monotone function takes its target between two points at which it is below and above that target."""
    formula, balls, brackets = claim.formula, dict[str, Ball](), iter(witness.brackets)

    def ball_of(tree: Tree) -> Ball:
        constant = substitute(written_out(tree, kernel), at)
        with precision(256):
            return (
                evaluator(constant, tuple(balls))(*balls.values()) if constant.names else value(constant, 26)
            )

    def sign(tree: Tree) -> int | None:
        if tree.names.isdisjoint(balls):
            return sign_of(substitute(written_out(tree, kernel), at))
        return 1 if (ball := ball_of(tree)) > 0 else -1 if ball < 0 else None

    while inverse := next((node for node in nodes(formula) if node.op in INVERSES), None):
        bound = {node.args[1].value for node in nodes(formula) if node.op == "integral"}
        near, far = next(brackets, (0, 0))
        on_branch = 1 <= near <= far if inverse.op == "varrho" else 0 < far <= near <= 1
        require(on_branch and bound.isdisjoint(inverse.names), "a bracket is missing or is off the branch")
        below, above = (sign(forward(inverse.op, number(x)) - inverse.args[0]) for x in (near, far))
        require(below in (-1, 0) and above in (0, 1), "a bracket does not hold its inverse")
        x = number(near) if near == far else name(fresh_name("x", {*at, *balls, *bound}))
        with precision(256):
            balls |= {x.value: value(number(near), 200).union(value(number(far), 200))} if x.names else {}
        formula = replaced_part(formula, inverse, x)
    side = sign(formula)
    require(side is not None and side not in SIGNS[claim.relation], "the witness does not violate it")
    return Failure(ball_of(formula if side else ZERO))
