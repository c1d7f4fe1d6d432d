"""One timeout for an analysis whose parts run only when they are asked for."""

import time
from collections.abc import Callable
from typing import TypeVar

from kernelcheck.support.time_limits import OutOfTime, checkpoint, require_timeout, time_limit

_Result = TypeVar("_Result")


class Countdown:
    """The seconds that are left. Each part may use them all, so the clock decides nothing until they are gone."""

    def __init__(self, timeout: float) -> None:
        require_timeout(timeout)
        self._left = timeout
        #: The parts that the timeout has cut short.
        self.cut: list[str] = []

    @property
    def note(self) -> str:
        """What the timeout has cut short so far; empty if nothing."""
        return f"the timeout cut short {', '.join(dict.fromkeys(self.cut))}" if self.cut else ""

    def run(self, part: str, work: Callable[[], _Result]) -> _Result | None:
        """The result of ``work``, or None if it is cut short or meets a constant too large to write."""
        started = time.monotonic()
        try:
            if self._left > 0:
                with time_limit(self._left):
                    return work()
        except OutOfTime:
            checkpoint()  # If an enclosing limit has passed, its owner has to hear of it.
        except ArithmeticError:
            return None
        finally:
            self._left -= time.monotonic() - started
        self.cut.append(part)
        return None
