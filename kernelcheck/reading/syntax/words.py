"""What a run of letters is: a function, a name, or a product such as pt or tlogt."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import pairwise

from kernelcheck.kernels.copies import KERNEL_FUNCTIONS
from kernelcheck.reading.syntax.vocabulary import CALLED, ELEMENTARY, LONG_NAMES, UNSUPPORTED

_PARTS = sorted({*ELEMENTARY, *LONG_NAMES} - {"tg", "oo", "ell", "inf", "Inf"}, key=len, reverse=True)
_PART = "|".join([*_PARTS, r"[A-Za-z]\d*", r"\d+"])


@dataclass(frozen=True)
class Words:
    """The names known to be variables and helper functions, and whether psi, rho and varrho are functions."""

    names: Collection[str] = ()
    in_claim: bool = False
    helpers: Collection[str] = ()

    def whole(self, word: str, bracket_follows: bool = False) -> tuple[str, str] | None:
        """The token's type and value, if the word is one token."""
        name = LONG_NAMES.get(word, word)
        if self.in_claim and name in KERNEL_FUNCTIONS and (name not in self.names or bracket_follows):
            return "FUNCTION", name
        if name in self.helpers:
            return "HELPER", name
        if bracket_follows and word.lower() in CALLED and word not in self.names:
            return "FUNCTION", CALLED[word.lower()]
        if word.lower() in ELEMENTARY and word not in self.names:
            return "FUNCTION", ELEMENTARY[word.lower()]
        if name == "epsilon" and "eps" in self.names:
            return "NAME", "eps"
        stem = word.rstrip("0123456789")
        if name in self.names or len(stem) == 1 or word in LONG_NAMES:
            return "NAME", name
        return ("NAME", LONG_NAMES[stem] + word[len(stem) :]) if stem in LONG_NAMES else None

    def split(self, word: str, bracket_follows: bool) -> list[str] | None:
        """The factors of a word that is a product; None if it is more likely a name or a misspelling."""
        if bracket_follows and word.lower() in UNSUPPORTED:
            return None
        parts = re.findall(_PART, word)
        letters = [part for part in parts if len(part) == 1 and part.isalpha()]
        if all(letter in self.names or letter in ("t", "e", *self.helpers) for letter in letters):
            return parts if all(a != b for a, b in pairwise(parts)) else None
        ends_in_function = parts[-1] in ELEMENTARY or (self.in_claim and parts[-1] in KERNEL_FUNCTIONS)
        if bracket_follows:
            return parts if ends_in_function and len(letters) == 1 else None
        return parts if len(letters) <= 2 else None
