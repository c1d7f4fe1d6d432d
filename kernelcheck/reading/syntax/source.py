"""A typed text, the limits on it, and errors that point into it."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, wraps
from typing import ParamSpec, TypeVar

from kernelcheck.support.errors import InputError
from kernelcheck.support.time_limits import OutOfTime, remaining, time_limit

MAX_LENGTH = 10_000
MAX_NESTING = 30
#: Of a formula with its definitions and helper functions written out.
MAX_PARTS = 50_000
TOO_DEEP = f"the nesting is past the limit of {MAX_NESTING} levels"
MAX_SECONDS = 1.0
#: For writing out a sum or working out an integral, whose sizes have limits of their own.
MAX_SECONDS_TO_WORK_OUT = 20.0

_CONTEXT = 45
_P = ParamSpec("_P")
_R = TypeVar("_R")


def within_limits(read: Callable[_P, _R], limit: float = MAX_SECONDS) -> Callable[_P, _R]:
    """Refuse an input that keeps the size limits, but on which SymPy still takes ``limit`` seconds of CPU."""

    @wraps(read)
    def limited(*args: _P.args, **kwargs: _P.kwargs) -> _R:
        seconds = 1.25 * limit
        while True:
            started = time.thread_time()
            try:
                with time_limit(seconds):
                    return read(*args, **kwargs)
            except (RecursionError, OverflowError, MemoryError):
                raise InputError("the formula is past the size limit: too deep or too large") from None
            except OutOfTime:
                if remaining() <= 0:
                    raise
                if (used := time.thread_time() - started) >= limit:
                    raise InputError(f"the input is past the size limit of {limit:g} s to read") from None
                # The machine was busy, which is not the input's fault.
                seconds *= 1.5 * limit / max(used, limit / 10)

    return limited


def printable(text: str) -> str:
    """Users' text on one line, with nothing in it that a terminal would act on."""
    joiners = "\u200c\u200d"  # Part of the spelling in some scripts.
    return "".join(c if c.isprintable() or c in joiners else " " if c.isspace() else "?" for c in text)


def shortened(text: str, length: int = 60) -> str:
    return printable(text if len(text) <= length else text[: length - 3] + "...")


@dataclass(frozen=True)
class Source:
    text: str

    @cached_property
    def is_latex(self) -> bool:
        """Whether the author saw the text typeset, so that TeX's rules say what it means."""
        return bool(re.search(r"\\[A-Za-z(]|[_^]\s*\{|\$", self.text))

    @cached_property
    def is_mathematica(self) -> bool:
        return not self.is_latex and bool(re.search(r"[A-Z][a-z]{2,}\[|\[t_\]|\bPi\b|\\\[[A-Z]", self.text))

    @cached_property
    def is_matlab(self) -> bool:
        return bool(re.search(r"\.[*/^]|@\s*\(|\binline\s*\(", self.text))

    def error(self, message: str, start: int = 0, end: int | None = None) -> InputError:
        """An error that shows the text, with carets from ``start`` to ``end``."""
        end = min(max(end or 0, start + 1), start + _CONTEXT)
        left, right = max(0, start - _CONTEXT), end + _CONTEXT
        before = ("..." if left else "") + printable(self.text[left:start])
        after = printable(self.text[start:right]) + ("..." if right < len(self.text) else "")
        carets = " " * len(before) + "^" * (end - start)
        return InputError(f"{message} (at character {start + 1})\n  {before}{after}\n  {carets}")

    def ambiguous(self, start: int, end: int, *readings: str) -> InputError:
        options = " or ".join(shortened(reading, 100) for reading in readings)
        return self.error(f"{shortened(self.text[start:end])} is ambiguous: write {options}", start, end)
