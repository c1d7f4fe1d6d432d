"""That a condition fails at every value in a part of the parameters' ranges, and not just at one."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from fractions import Fraction

import sympy as sp

from kernelcheck.checker.goals import goal_of
from kernelcheck.checker.statements import Proposition, Span, settled
from kernelcheck.checker.trees import ONE, Tree, name, substitute
from kernelcheck.checker.verdicts import LIMITS, argument_against, for_kernel, inequality
from kernelcheck.prover.decide import Attempt, Status
from kernelcheck.prover.search.sampling import ball, grid, values_in, violation
from kernelcheck.prover.symbolic.conversion import shown, tidied
from kernelcheck.theory.eligibility.results import Check

Path = dict[str, Tree]
_SCALES = sorted(
    {Fraction(k, 20) for k in range(1, 20)}
    | {m * Fraction(10) ** k for k in range(-12, 13) for m in (1, 2, 5)}
)
_POWERS = (Fraction(1), Fraction(1, 2), Fraction(1, 3), Fraction(2), Fraction(-1))


def failing_path(result: Check, condition: str, varied: Collection[str]) -> dict[sp.Symbol, sp.Expr] | None:
    """Values of the other variables, which may depend on the ``varied`` parameters, where the condition fails.

    The checker accepts that they lie in their ranges, and that the left side has the wrong sign, throughout.
    """
    kernel, known = result.kernel.stated, result.conditions[condition]
    if condition == "defined" or not result.proved("defined") or known.counterexample is None:
        return None
    fixed = {text: x for text, x in known.counterexample.checked.point if text not in varied}
    if condition in LIMITS:
        size, power = known.evidence.constants
        wrong = for_kernel(argument_against(condition, (size * 10**6, power)).lemmas[0], kernel)
    else:
        claim = for_kernel(inequality(condition, kernel), kernel)
        is_identity = claim.relation == "=="
        wrong = replace(claim, formula=claim.formula**2 if is_identity else -claim.formula)
        wrong = replace(wrong, relation=">" if is_identity else ">=")
    for path in _paths(wrong, fixed):
        if all(map(_is_proved, _along(wrong, path))):
            return {sp.Symbol(text): shown(x) for text, x in path.items()}
    return None


def _along(wrong: Proposition, path: Path) -> list[Proposition]:
    """The proposition with the path put in; then that the path stays in its ranges."""
    values, spans = settled(wrong.spans)
    rest = tuple(span for span in spans if span.name not in path)
    needed = [Proposition(substitute(substitute(wrong.formula, values), path), wrong.relation, rest)]
    for span in (span for span in spans if span.name in path):
        needed += [Proposition(*gap, rest) for gap in span.gaps(path[span.name])]
    return needed


def _is_proved(proposition: Proposition) -> bool:
    return violation(goal_of(proposition)) is None and Attempt(proposition).run(0).status is Status.PROVED


def _paths(wrong: Proposition, fixed: Path) -> Iterator[Path]:
    """The witness itself; the best fixed t; and, as a violation often slides off with a parameter, t on a curve."""
    yield fixed
    if "t" not in fixed:
        return
    others = {text: x for text, x in fixed.items() if text != "t"}
    free = _along(wrong, others)[0]
    goal, spans = goal_of(free), [span for span in free.spans if span.name != "t"]
    if goal.names != (*(span.name for span in spans), "t"):
        return
    samples, ends = list(grid([values_in(span, (2, 6)) for _, span in goal.box[:-1]], 12)), goal.span("t")
    for shape in (ONE, *(gap**power for span in spans[:1] for gap in _gaps(span) for power in _POWERS)):
        sizes = [float(ball(shape, goal.names[:-1], at)) for at in samples]
        along = substitute(goal.formula, {"t": name("t") * shape})
        inside = (c for c in _SCALES if all(ends.low < size * float(c) < ends.high for size in sizes))
        if good := [c for c in inside if all(ball(along, goal.names, (*at, c)) > 0 for at in samples)]:
            yield others | {"t": tidied(shape * good[len(good) // 2])}


def _gaps(span: Span) -> list[Tree]:
    x = name(span.name)
    return [gap for gap in (span.low and x - span.low, span.high and span.high - x, x**-1) if gap]
