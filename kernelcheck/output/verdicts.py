"""The conditions on a kernel and its verdict, as terminal text and as JSON."""

from typing import Any

import sympy as sp
from rich.console import Group, RenderableType
from rich.text import Text

from kernelcheck.output.terminal import (
    formula,
    grid,
    kernel_json,
    kernel_text,
    point_json,
    point_text,
    status_text,
)
from kernelcheck.prover.decide import Outcome, Status
from kernelcheck.prover.proofs import Compare, Leaf, Monotone, Proof
from kernelcheck.prover.witness import Witness
from kernelcheck.theory.eligibility.checking import Check, Condition, Verdict
from kernelcheck.theory.eligibility.conditions import LIMITS, REQUIRED

_MEANS = {Compare: "removing a root or a logarithm", Monotone: "differentiating"}


def label(name: str) -> str:
    return f"({name})" if len(name) == 1 else name


def _steps(proof: Proof) -> list[Proof]:
    return (
        [proof]
        if isinstance(proof, Leaf)
        else [proof, *(step for part in proof.parts for step in _steps(part))]
    )


def how_proved(outcomes: tuple[Outcome, ...]) -> str:
    steps = [step for outcome in outcomes for proof in outcome.proof for step in _steps(proof)]
    if outcomes[0].statement.relation == "==":
        return "exactly"
    boxes = sum(isinstance(step, Leaf) and step.level > 0 for step in steps)
    means = [word for rule, word in _MEANS.items() if any(isinstance(step, rule) for step in steps)]
    last = (
        f"enclosures on {boxes} box{'es' * (boxes > 1)}"
        if boxes
        else f"the signs of {'the' if means else 'its'} terms"
    )
    return "by " + " and ".join(filter(None, [", ".join(means), last]))


def failure_text(found: Witness, point: dict[sp.Symbol, sp.Expr], value: str | None, of: str) -> str:
    if found.culprit is None:
        return (f"at {point_text(point)} " if point else "") + f"{of} is {value}"
    if found.until is None:
        return f"at {point_text(point)}, {formula(found.culprit)} has no real value"
    ends = [(s, x, found.until[s]) for s, x in point.items()]
    places = (
        f"{s} = {formula(a)}"
        if a == b
        else f"some {s} between {formula(a)} and {formula(b)} (≈ {float(a):.8g})"
        for s, a, b in ends
    )
    return f"{formula(found.culprit)} has no real value at {', '.join(places)}"


def left_open(note: str, outcomes: tuple[Outcome, ...]) -> str:
    outcome = next((o for o in outcomes if o.status is Status.UNDECIDED and o.evidence), None)
    if outcome is None:
        return note
    return f"{note}; open on {formula(outcome.open_region)}. Evidence only: {outcome.evidence}"


def condition_detail(condition: Condition) -> str:
    """How a condition was proved, where it fails, or what is left open."""
    argument, found = condition.argument, condition.counterexample
    if condition.status is Status.UNDECIDED or argument is None:
        return left_open(condition.note, condition.outcomes)
    if found is not None and condition.name in LIMITS:
        return (f"at {point_text(found.point)}, " if found.point else "") + formula(argument.reason)
    if found is not None:
        failure = failure_text(found, condition.witness or {}, condition.value, "the left side")
        if condition.name.endswith("at-one") and condition.note:
            return formula(condition.note) + (
                f" (at {point_text(found.point)} it is {condition.value})" if found.point else ""
            )
        return failure + (f"; {formula(condition.note)}" if condition.note else "")
    if not argument.lemmas:
        letters = [label(name) for name in argument.premises if len(name) == 1]
        return "from " + " and ".join(letters or ["convex"])
    how = how_proved(condition.outcomes)
    return how if argument.name == "direct" else f"{argument.reason.split(';')[0]}, {how}"


def verdict_text(check: Check) -> Text:
    """The verdict and its ground, in one line."""
    line = Text(
        check.verdict.replace("-", " ").upper(), style="bold " + str(status_text(check.verdict).style)
    )
    decisive = Status.REFUTED if check.verdict is Verdict.NOT_ELIGIBLE else Status.UNDECIDED
    if names := [label(name) for name in REQUIRED if check.conditions[name].status is decisive]:
        return line + Text(f": {', '.join(names)} {decisive}", style="not bold default")
    scope = "all t > 0" + (" and all admitted parameter values" if check.kernel.parameters else "")
    return line + Text(f": proved for {scope}", style="not bold default")


def conditions_table(check: Check) -> RenderableType:
    table = grid("", "", "", "")
    for name, condition in check.conditions.items():
        aside = (
            "; not needed for eligibility"
            if name not in REQUIRED and condition.status is not Status.PROVED
            else ""
        )
        table.add_row(
            label(name), condition.text, status_text(condition.status), condition_detail(condition) + aside
        )
    return table


def check_text(check: Check) -> RenderableType:
    return Group(verdict_text(check), kernel_text(check.kernel), "", conditions_table(check))


def evidence_json(found: Witness | None, outcomes: tuple[Outcome, ...]) -> dict[str, Any]:
    data: dict[str, Any] = {"until": point_json(found.until)} if found and found.until else {}
    for outcome in (o for o in outcomes if o.status is Status.UNDECIDED and o.open_region is not None):
        data |= {"open_region": [str(r) for r in outcome.open_region or ()], "evidence": outcome.evidence}
    return data


def check_json(check: Check) -> dict[str, Any]:
    conditions = {
        name: {
            "status": c.status,
            "witness": None if c.witness is None else point_json(c.witness),
            "value": c.value,
            "detail": condition_detail(c),
            **evidence_json(c.counterexample, c.outcomes),
        }
        for name, c in check.conditions.items()
    }
    return kernel_json(check.kernel) | {"verdict": check.verdict, "conditions": conditions}
