"""Checks of plain arguments: a word that is one of a few, and a number of processes."""

from collections.abc import Collection, Iterable
from difflib import get_close_matches

from kernelcheck.support.errors import InputError


def nearest(word: str, known: Iterable[str]) -> str | None:
    """The known word that ``word`` most likely misspells, in any letter case."""
    by_lower = {name.lower(): name for name in known}
    matches = get_close_matches(word[:100].lower(), by_lower, 1, 0.6)
    return by_lower[matches[0]] if matches else None


def choice(what: str, word: object, known: Collection[str]) -> str:
    """One of the known words, in any letter case."""
    by_lower = {name.lower(): name for name in known}
    if isinstance(word, str) and (word in known or word.lower() in by_lower):
        return word if word in known else by_lower[word.lower()]
    hint = f'; did you mean "{near}"?' if (near := nearest(str(word), known)) else ""
    raise InputError(f"the {what} is one of {', '.join(known)}, not {str(word)[:40]!r}{hint}")


def require_jobs(jobs: object) -> None:
    if isinstance(jobs, bool) or not isinstance(jobs, int) or not 0 < abs(jobs) <= 100_000:
        raise InputError(f"jobs must be a number of processes, or -1 for all cores, not {jobs}")
