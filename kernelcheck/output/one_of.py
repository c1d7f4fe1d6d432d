"""An argument that is one of a few words."""

from collections.abc import Collection

from kernelcheck.support.errors import InputError
from kernelcheck.support.files import nearest


def choice(what: str, word: object, known: Collection[str]) -> str:
    """One of the known words, in any letter case."""
    by_lower = {name.lower(): name for name in known}
    if isinstance(word, str) and (word in known or word.lower() in by_lower):
        return word if word in known else by_lower[word.lower()]
    hint = f'; did you mean "{near}"?' if (near := nearest(str(word), known)) else ""
    raise InputError(f"the {what} is one of {', '.join(known)}, not {str(word)[:40]!r}{hint}")
