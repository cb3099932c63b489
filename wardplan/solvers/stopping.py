"""The signals that ask a process to stop. Each ends a search as Ctrl-C does."""

from __future__ import annotations

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

# A closed terminal, `kill` or a job scheduler, and Ctrl-Break. No platform has them all.
_ENDING = [getattr(signal, x) for x in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, x)]
# Signals often come in bursts. One that comes this long after the first means "give up".
_PATIENCE_SECONDS = 5

# Each signal that has been put off, with its time.
_received: list[tuple[int, float]] = []


def asked() -> bool:
    """Whether a signal has asked every search to end."""
    return bool(_received)


def _note(number: int, _frame: object) -> None:
    _received.append((number, time.monotonic()))
    if _received[-1][1] - _received[0][1] > _PATIENCE_SECONDS:
        raise KeyboardInterrupt


@contextmanager
def _handled(handler: Callable[[int, Any], Any], numbers: list[int]) -> Iterator[None]:
    """Only the main thread can have handlers. A signal that is ignored, as by nohup, stays so."""
    main = threading.current_thread() is threading.main_thread()
    chosen = [x for x in numbers if main and signal.getsignal(x) not in (signal.SIG_IGN, None)]
    before = {number: signal.signal(number, handler) for number in chosen}
    try:
        yield
    finally:
        for number, old in before.items():
            signal.signal(number, old)


@contextmanager
def as_ctrl_c() -> Iterator[None]:
    """Inside, each of the signals raises KeyboardInterrupt."""
    with _handled(signal.default_int_handler, _ENDING):
        yield


@contextmanager
def keeping_work() -> Iterator[None]:
    """Inside, a signal ends the searches and nothing else, so that their answers get written."""
    try:
        with _handled(_note, [signal.SIGINT, *_ENDING]):
            yield
    finally:
        _received.clear()


@contextmanager
def tidily() -> Iterator[None]:
    """A signal that would kill the program first ends the search, and the processes that it began.

    It then takes its course: a library may not keep a program alive that was told to end.
    """
    fatal = [number for number in _ENDING if signal.getsignal(number) is signal.SIG_DFL]
    try:
        with _handled(_note, fatal):
            yield
    finally:
        if threading.current_thread() is threading.main_thread():
            for number in [number for number, _ in _received if number in fatal]:
                signal.raise_signal(number)
