"""Shows how far long work has come, and lets Ctrl-C stop it."""
from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import Any, Union

# True draws a bar, False draws none, and None draws one for long work in a terminal or a notebook.
# A function gets the share that is done, and cancels by returning False.
Progress = Union[None, bool, Callable[[float], object]]

SILENT_SECONDS = 1.0  # about where waiting starts to interrupt a train of thought
BAR_WIDTH = 30


def _has_audience() -> bool:
    return sys.stderr is not None and ("ipykernel" in sys.modules or sys.stderr.isatty())


class Meter:
    """While it is entered, it passes progress on, and holds exceptions back until it is left.

    C cannot unwind: ctypes would print and drop an exception raised in a callback. Signal handlers
    run there too, so they are guarded in the same way.
    """

    def __init__(self, label: str, progress: Progress) -> None:
        self._label = label
        self._report = progress if callable(progress) else None
        self._draws = progress is True or (progress is None and _has_audience())
        self._draws_from = time.monotonic() + (0 if progress is True else SILENT_SECONDS)
        self._drawn: int | None = None
        self._held: BaseException | None = None
        self._handlers: dict[int, Any] = {}

    def __enter__(self) -> Meter:
        if threading.current_thread() is threading.main_thread():
            for number in signal.valid_signals():
                handler = signal.getsignal(number)
                if callable(handler):
                    self._handlers[number] = handler
                    signal.signal(number, partial(self._guard, handler))
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers.items():
            signal.signal(number, handler)
        if self._drawn is not None:
            print(file=sys.stderr, flush=True)
        if self._held:
            raise self._held from None

    def advance(self, done: float) -> bool:
        """Whether to go on."""
        answer = None if self._held else self._guard(self._report or self._draw, done)
        return self._held is None and (answer is None or bool(answer))

    def _guard(self, function: Callable[..., object], *arguments: object) -> object:
        try:
            return function(*arguments)
        except BaseException as exception:
            self._held = self._held or exception
            return None

    def _draw(self, done: float) -> None:
        percent = int(100 * done)
        if self._draws and percent != self._drawn and time.monotonic() >= self._draws_from:
            self._drawn = percent
            bar = "#" * int(BAR_WIDTH * done)
            print(f"\r{self._label} [{bar:.<{BAR_WIDTH}}] {percent:3}%", end="", file=sys.stderr,
                  flush=True)
