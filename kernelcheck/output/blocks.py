"""What a view is made of. A view decides what is said, and the terminal, Markdown and JSON only render it.

A phrase is a string, a formula, one of the classes below, or a tuple or list of phrases, which run together.
A formula is a SymPy object, a ``Range``, or the checker's tree, span or comparison.
Strings are never markup. None, False and ""
say nothing, so an optional part is ``condition and phrase``.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Generic, TypeVar

Phrase = Any
Result = TypeVar("Result")


class Tone(Enum):
    GOOD = auto()
    BAD = auto()
    OPEN = auto()
    STRONG = auto()
    ASIDE = auto()


@dataclass(frozen=True)
class Toned:
    phrase: Phrase
    tone: Tone


class Math:
    """Formulas and signs that are typeset as one. Its strings are mathematics, and never a user's text.

    A formula prints as it would be typed, or with ``greek`` in the letters of the field.
    """

    def __init__(self, *parts: Any, greek: bool = False) -> None:
        self.parts, self.greek = parts, greek


class LineBreak:
    """A new line within a phrase."""


@dataclass(frozen=True)
class Heading:
    phrase: Phrase


@dataclass(frozen=True)
class Table:
    """Rows of phrases. A row that is None or False is left out, and so is a table without rows."""

    rows: Iterable[Any]
    header: Sequence[Phrase] = ()


class Gap:
    """Space between two blocks."""


#: A heading, a table, a gap, or a phrase that stands as a paragraph.
Blocks = Iterator[Heading | Table | Gap | Phrase]
#: Its values may be formulas, points, paths, arrays and infinities too: see ``json_output``.
Data = dict[str, Any]


@dataclass(frozen=True)
class View(Generic[Result]):
    """All that is said of one kind of result: ``blocks`` for a reader, and ``data`` for a program."""

    result: Result

    def blocks(self) -> Blocks:
        raise NotImplementedError

    def data(self) -> Data:
        raise NotImplementedError


def is_silent(phrase: Phrase) -> bool:
    return phrase is None or phrase is False or (isinstance(phrase, str | tuple | list | dict) and not phrase)


def joined(phrases: Iterable[Phrase], separator: Phrase = ", ") -> list[Phrase]:
    return [part for phrase in phrases if not is_silent(phrase) for part in (separator, phrase)][1:]


_TONES = {
    **dict.fromkeys(("proved", "eligible", "optimal", "confirmed", "valid"), Tone.GOOD),
    **dict.fromkeys(("refuted", "not-eligible", "infeasible", "unbounded", "violated", "rejected"), Tone.BAD),
}


def status(word: str) -> Toned:
    return Toned(str(word), _TONES.get(word, Tone.OPEN))


def headline(word: str) -> Toned:
    """A status as the first word of a page."""
    return Toned(Toned(word.replace("-", " ").upper(), status(word).tone), Tone.STRONG)


def remarks(texts: Iterable[Phrase]) -> list[Toned]:
    return [Toned(text, Tone.OPEN) for text in texts]
