"""The conditions on a kernel, and its verdict."""

import re

from kernelcheck.output.blocks import Blocks, Data, Gap, Math, Phrase, Table, View, headline, status
from kernelcheck.output.formula_text import formula
from kernelcheck.output.terminal import plain_text
from kernelcheck.output.views.evidence import (
    cut_short,
    evidence_data,
    failure,
    footnotes,
    how_proved,
    left_open,
)
from kernelcheck.output.views.kernel_views import kernel_data, kernel_line, point
from kernelcheck.prover.decide import Status
from kernelcheck.prover.witness import Witness
from kernelcheck.theory.eligibility.checking import Check, Condition, Verdict
from kernelcheck.theory.eligibility.conditions import LIMITS, REQUIRED, label


class CheckView(View[Check]):
    def blocks(self) -> Blocks:
        yield self.verdict()
        yield kernel_line(self.result.kernel)
        yield Gap()
        yield from self.conditions()

    def verdict(self) -> Phrase:
        """The verdict and its ground, in one line."""
        check = self.result
        decisive = Status.REFUTED if check.verdict is Verdict.NOT_ELIGIBLE else Status.UNDECIDED
        if names := [label(name) for name in REQUIRED if check.conditions[name].status is decisive]:
            return headline(check.verdict), f": {', '.join(names)} {decisive}"
        values = check.kernel.parameters and " and all admitted parameter values"
        return headline(check.verdict), ": proved for all t > 0", values

    def conditions(self) -> Blocks:
        def row(name: str, condition: Condition) -> Phrase:
            is_spare = name not in REQUIRED and condition.status is not Status.PROVED
            how = _detail(condition), is_spare and "; not needed for eligibility"
            return label(name), _statement(condition.text), status(condition.status), how

        yield Table(row(*item) for item in self.result.conditions.items())
        yield from footnotes(self._notes())

    def _notes(self) -> list[str]:
        check = self.result
        lengths = (span for span in check.kernel.domain if span.symbol.name in check.kernel.lengths)
        notes = [f"What is proved holds for every whole number {span}." for span in lengths]
        if [name for name in REQUIRED if not check.proved(name)] == ["d"]:
            notes.append("The iteration bound holds all the same: its proof does not need (d).")
        return notes + cut_short(check.timed_out)

    def data(self) -> Data:
        conditions = {
            name: {
                "status": c.status,
                "witness": c.witness,
                "value": c.value,
                "detail": plain_text(_detail(c)),
            }
            | evidence_data(c.counterexample, c.outcomes)
            for name, c in self.result.conditions.items()
        }
        return kernel_data(self.result.kernel) | {
            "verdict": self.result.verdict,
            "conditions": conditions,
            "timed_out": self.result.timed_out,
            "notes": self._notes(),
        }


def _statement(text: str) -> Phrase:
    """A condition is formulas, with words between them."""
    return [part if k % 2 else Math(part) for k, part in enumerate(re.split(r"((?: [a-z]{2,})+ )", text))]


def _detail(condition: Condition) -> Phrase:
    """How a condition was proved, where it fails, or what is left open."""
    argument, found = condition.argument, condition.counterexample
    if condition.status is Status.UNDECIDED or argument is None:
        return left_open(condition.note, condition.outcomes)
    if found is not None and condition.name in LIMITS:
        return found.point and ("at ", point(found.point), ", "), formula(argument.reason)
    if found is not None:
        return _refutation(condition, found)
    if not argument.lemmas:
        letters = [label(name) for name in argument.premises if len(name) == 1]
        return "from " + " and ".join(letters or ["convex"])
    how = how_proved(condition.outcomes)
    return how if condition.evidence.argument == "direct" else f"{argument.reason.split(';')[0]}, {how}"


def _refutation(condition: Condition, found: Witness) -> Phrase:
    repair = formula(condition.note)
    if repair and condition.name.endswith("at-one"):
        return repair, found.point and (" (at ", point(found.point), f" it is {condition.value})")
    return failure(found, condition.witness or {}, condition.value, "the left side"), repair and f"; {repair}"
