"""What the reader tells a user about a kernel's formula and ranges."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import product

from kernelcheck.checker.statements import Link
from kernelcheck.checker.trees import Tree, name, rewritten
from kernelcheck.kernels.comparisons import names_of, on_sides
from kernelcheck.kernels.constraints import Constraints
from kernelcheck.kernels.copies import relation_copy
from kernelcheck.reading.syntax.vocabulary import GREEK_LETTERS, UNSUPPORTED
from kernelcheck.support.errors import InputError


def cut_ranges(given: Sequence[Link], own: Sequence[Link], owner: str) -> Iterator[str]:
    """A note for each given range that admits values which one of a kernel's own ranges excludes."""
    for wide, narrow in product(*(_inequalities(comparisons) for comparisons in (given, own))):
        with suppress(InputError):
            if names_of(wide) == names_of(narrow) and _implies(narrow, wide) and not _implies(wide, narrow):
                asked, kept = relation_copy(wide), relation_copy(narrow)
                yield f"{asked} is cut to {kept}, the range of {owner}; for a wider one, give the formula itself"


def _inequalities(comparisons: Sequence[Link]) -> list[Link]:
    def named(node: Tree) -> Tree:
        return name(f"{node.args[0].value}_i") if node.op == "entry" else node

    return [on_sides(c, partial(rewritten, change=named)) for c in comparisons if c.relation != "=="]


def _implies(one: Link, other: Link) -> bool:
    return Constraints.solving([one]).always(other)


def hint_for_call(text: str, unranged: str) -> str:
    """A further line for "h has no range", if the text may mean a function by h(...)."""
    spellings = "|".join([unranged, *(letter for letter, word in GREEK_LETTERS.items() if word == unranged)])
    call = re.search(rf"(?<![A-Za-z])(?:{spellings})\s*(?:\\left)?[(\[](\s*[a-z]\s*(?:\\right)?[)\]])?", text)
    if call and unranged.lower() in UNSUPPORTED:
        return f"\nIf {unranged}(...) is a function: {UNSUPPORTED[unranged.lower()]}"
    if call and call[1]:
        return f'\nIf {unranged} is a function, define it after the formula: "..., {unranged}(t) = ..."'
    return ""
