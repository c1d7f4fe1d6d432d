"""One timeout, shared by the parts of an analysis, some of which run only when they are asked for."""

import time
from collections.abc import Callable
from typing import TypeVar

from kernelcheck.support.time_limits import OutOfTime, remaining, require_timeout, time_limit

_Result = TypeVar("_Result")


class Allowance:
    """The seconds of a timeout that are not yet spent."""

    def __init__(self, timeout: float) -> None:
        require_timeout(timeout)
        self.timeout = self._left = timeout

    def run(self, share: float, work: Callable[[], _Result], least: float = 0.0) -> _Result | None:
        """The result of ``work``, or None if it outlasts its share or meets a constant too large to write.

        Once the time is spent a part still gets a moment, so that a hard one does not starve the easy ones.
        """
        started = time.monotonic()
        try:
            with time_limit(max(min(share * self.timeout, self._left), self.timeout / 30, least)):
                return work()
        except OutOfTime:
            if remaining() <= 0:  # An enclosing limit has passed, and its owner has to hear of it.
                raise
        except ArithmeticError:
            pass
        finally:
            self._left -= time.monotonic() - started
        return None

    def spend(self, work: Callable[[], _Result]) -> _Result:
        """Count the time of work that keeps a limit of its own."""
        started = time.monotonic()
        try:
            return work()
        finally:
            self._left -= time.monotonic() - started
