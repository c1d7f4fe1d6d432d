"""The phrases for how a statement was proved, where it fails, or what is left open."""

from collections.abc import Mapping, Sequence

import sympy as sp

from kernelcheck.checker.rules import Compare, Monotone
from kernelcheck.output.blocks import Blocks, Data, Gap, Phrase, joined
from kernelcheck.output.views.kernel_views import point
from kernelcheck.prover.decide import Outcome, Status
from kernelcheck.prover.readable.step_kinds import is_enclosing, rules_of
from kernelcheck.prover.witness import Witness

_MEANS = {Compare: "removing a root or a logarithm", Monotone: "differentiating"}


def how_proved(outcomes: Sequence[Outcome]) -> str:
    if outcomes[0].proposition.relation == "==":
        return "exactly"
    steps = [rule for outcome in outcomes if outcome.proof for rule in rules_of(outcome.proof)]
    means = ", ".join(word for rule, word in _MEANS.items() if any(isinstance(step, rule) for step in steps))
    if boxes := sum(map(is_enclosing, steps)):
        last = f"enclosures on {boxes} box{'es' * (boxes > 1)}"
    else:
        last = f"the signs of {'the' if means else 'its'} terms"
    return f"by {means} and {last}" if means else f"by {last}"


def failure(found: Witness, at: Mapping[sp.Symbol, sp.Expr], value: str | None, of: str) -> Phrase:
    """``of`` names the quantity that has this value at the witness."""
    if found.part is None:
        return at and ("at ", point(at), " "), f"{of} is {value}"
    if found.until is None:
        return at and ("at ", point(at), ", "), found.part, " has no real value"

    def place(name: sp.Symbol, low: sp.Expr, high: sp.Expr) -> Phrase:
        if low == high:
            return point({name: low})
        return "some ", name, " between ", low, " and ", high, f" (≈ {float(low):.8g})"

    places = joined(place(name, low, found.until[name]) for name, low in at.items())
    return found.part, " has no real value at ", places


def _open(outcomes: Sequence[Outcome]) -> list[Outcome]:
    return [o for o in outcomes if o.status is Status.UNDECIDED and o.open_region is not None]


def left_open(note: str, outcomes: Sequence[Outcome]) -> Phrase:
    for outcome in _open(outcomes):
        if outcome.evidence:
            return (
                note,
                "; open on ",
                joined(outcome.open_region or ()),
                f". Evidence only: {outcome.evidence}",
            )
    return note


def cut_short(timed_out: bool) -> list[str]:
    return ["The timeout cut the search short: a longer one may decide more."] if timed_out else []


def footnotes(notes: Sequence[str]) -> Blocks:
    yield notes and Gap()
    yield from notes


def evidence_data(found: Witness | None, outcomes: Sequence[Outcome]) -> Data:
    data: Data = {"until": found.until} if found and found.until else {}
    for outcome in _open(outcomes):
        data |= {"open_region": list(outcome.open_region or ()), "evidence": outcome.evidence}
    return data
