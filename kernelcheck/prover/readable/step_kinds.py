"""What kinds of step a proof has. This is apart from the narrative, whose imports a plain check does not need."""

from collections.abc import Iterator

from kernelcheck.checker.intervals import INF
from kernelcheck.checker.rules import Leaf, Proof, Rule

_MARKS = {-INF, -1, 0, 1, INF}


def rules_of(proof: Proof) -> Iterator[Rule]:
    yield proof.rule
    for part in proof.parts:
        yield from rules_of(part)


def is_enclosing(rule: Rule) -> bool:
    """Whether a step is a leaf that knows more of an atom than on which side of -1, 0 and 1 it lies."""
    enclosures = rule.enclosures if isinstance(rule, Leaf) else ()
    return any(how.lemma != "range" or {how.bounds.low, how.bounds.high} - _MARKS for how in enclosures)
