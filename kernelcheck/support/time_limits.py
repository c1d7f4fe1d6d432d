"""Time limits that also interrupt SymPy."""

import ctypes
import math
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from kernelcheck.support.errors import InputError

_RETRY_SECONDS = 0.25  # Fire again, in case a library swallowed the exception.
_state = threading.local()
_held: list[int] = []  # The threads that must not be interrupted now.


class OutOfTime(BaseException):
    """The time limit passed. Not an Exception, so that no library's ``except`` hides it."""


def remaining() -> float:
    """Seconds until the nearest enclosing limit."""
    return float(getattr(_state, "deadline", math.inf)) - time.monotonic()


def require_timeout(seconds: float) -> None:
    if not isinstance(seconds, int | float) or not seconds > 0:
        raise InputError(f"the timeout must be a positive number of seconds, not {seconds!r}")


@contextmanager
def time_limit(seconds: float) -> Iterator[None]:
    """Raise ``OutOfTime`` inside the block after ``seconds``, or when an enclosing limit passes."""
    require_timeout(seconds)
    outer = getattr(_state, "deadline", math.inf)
    if remaining() <= 0:
        raise OutOfTime
    if seconds >= min(remaining(), 1e8):
        yield
        return
    use_signal = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    report = sys.unraisablehook
    try:
        _state.deadline = time.monotonic() + seconds
        if use_signal:  # An interruption that lands in a finaliser is lost, and the next one follows.
            sys.unraisablehook = lambda event: None if event.exc_type is OutOfTime else report(event)
        with _alarm(seconds) if use_signal else _watchdog(seconds):
            yield
    finally:
        _state.deadline = outer
        if use_signal:
            sys.unraisablehook = report


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Put off ``OutOfTime`` to the end of the block, for C code that cannot pass on its callback's exception."""
    _held.append(threading.get_ident())
    try:
        yield
    finally:
        _held.remove(threading.get_ident())
    if remaining() <= 0:
        raise OutOfTime


@contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    active = True

    def interrupt(*_: object) -> None:
        if active and threading.get_ident() not in _held:
            raise OutOfTime

    started = time.monotonic()
    left, interval = signal.setitimer(signal.ITIMER_REAL, 0)
    previous = signal.signal(signal.SIGALRM, interrupt)
    try:
        signal.setitimer(signal.ITIMER_REAL, seconds, _RETRY_SECONDS)
        yield
    finally:
        active = False
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, signal.SIG_DFL if previous is None else previous)
        if left:
            signal.setitimer(signal.ITIMER_REAL, max(left - (time.monotonic() - started), 0.01), interval)


@contextmanager
def _watchdog(seconds: float) -> Iterator[None]:
    """The same without signals, for Windows and for threads."""
    target, done, lock = ctypes.c_ulong(threading.get_ident()), threading.Event(), threading.Lock()

    def watch() -> None:
        wait = seconds
        while not done.wait(wait):
            with lock:
                if not done.is_set() and target.value not in _held:
                    ctypes.pythonapi.PyThreadState_SetAsyncExc(target, ctypes.py_object(OutOfTime))
            wait = _RETRY_SECONDS

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        with lock:
            done.set()
