"""Time limits, progress reports and Ctrl-C, for every long computation."""

from __future__ import annotations

import copy
import gc
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from numbers import Real
from typing import Any

from covering.errors import InputError
from covering.status import Status

Progress = Callable[[str, dict[str, float]], None]
"""Receives the name of a stage and its current figures."""
ENDING_SIGNALS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
"""What a program is sent when it is told to end, or when its terminal closes."""


class _Clock(threading.local):
    """Seconds of work. Inside `with clock:` it stands still, for imports and compiling."""

    depth = 0
    paused_at = paused_for = 0.0

    def __call__(self) -> float:
        return (self.paused_at if self.depth else time.perf_counter()) - self.paused_for

    def __enter__(self) -> None:
        if not self.depth:
            self.paused_at = time.perf_counter()
        self.depth += 1

    def __exit__(self, *exception: object) -> None:
        self.depth -= 1
        if not self.depth:
            self.paused_for += time.perf_counter() - self.paused_at


clock = _Clock()


@contextmanager
def collector_paused() -> Iterator[None]:
    """For building or reading a proof. Its many lists hold no cycles, yet the garbage collector
    would walk them again and again, for a third of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@contextmanager
def termination_as_interrupt() -> Iterator[None]:
    """Inside, an ending signal does what Ctrl-C would do, unless it is ignored, as by nohup.

    That is for a program to ask: in a library it would keep a script alive that was told to end.
    """

    def interrupt(number: int, frame: Any) -> None:
        handler = signal.getsignal(signal.SIGINT)
        (handler if callable(handler) else signal.default_int_handler)(number, frame)

    is_main = threading.current_thread() is threading.main_thread()
    heard = [n for n in ENDING_SIGNALS if is_main and signal.getsignal(n) == signal.SIG_DFL]
    for number in heard:
        signal.signal(number, interrupt)
    try:
        yield
    finally:
        for number in heard:
            signal.signal(number, signal.SIG_DFL)


class Stopwatch:
    """The seconds that each stage of a task has taken."""

    def __init__(self) -> None:
        self.seconds: dict[str, float] = {}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        started = clock()
        try:
            yield
        finally:
            self.seconds[name] = self.seconds.get(name, 0.0) + clock() - started


class _Abandoned(BaseException):
    """Ends the innermost `Budget.abandoning` block."""


_abandoning: ContextVar[Budget | None] = ContextVar("abandoning", default=None)


def heed_budget() -> None:
    """For a long loop whose partial result is worth nothing, such as the expansion of a product.

    Outside `Budget.abandoning` it does nothing.
    """
    if (budget := _abandoning.get()) and budget.spent:
        raise _Abandoned


class Budget:
    """What a loop asks between steps: may I go on, and who wants to hear how it is going?

    Inside `with budget:` the first Ctrl-C only marks the budget as spent, so that the loop
    returns its best result. A second one raises KeyboardInterrupt. A budget and its children all
    hear a Ctrl-C that reaches any of them.
    """

    def __init__(self, seconds: float | None = None, progress: Progress | None = None) -> None:
        if seconds is not None and not (isinstance(seconds, Real) and seconds > 0):
            raise InputError(f"the time limit must be a positive number of seconds, not {seconds}")
        self.seconds: float | None = seconds
        self.progress = progress
        self._started = clock()
        self._interrupts: list[int] = []  # Its children share this list.
        self._answered = 0
        self._outer_handlers: list[Any] = []

    def child(self, seconds: float | None = None, progress: Progress | None = None) -> Budget:
        """A budget with a time limit of its own, from now, or with none."""
        child = copy.copy(self)
        child.seconds, child.progress = seconds, progress or self.progress
        child._started, child._outer_handlers = clock(), []
        return child

    def next_stage(self, progress: Progress | None = None) -> Budget:
        """A child for the work that follows an interrupted stage: only a new Ctrl-C stops it."""
        child = self.child(progress=progress)
        child._answered = len(self._interrupts)
        return child

    @property
    def is_interrupted(self) -> bool:
        return len(self._interrupts) > self._answered

    @property
    def elapsed(self) -> float:
        return clock() - self._started

    @property
    def remaining(self) -> float:
        return math.inf if self.seconds is None else max(0.0, self.seconds - self.elapsed)

    @property
    def spent(self) -> Status | None:
        """Why the work must stop now, or None."""
        if self.is_interrupted:
            return Status.INTERRUPTED
        return Status.TIME_LIMIT if self.remaining == 0 else None

    @contextmanager
    def abandoning(self) -> Iterator[None]:
        """Once the budget is spent, the next `heed_budget` skips the rest of this block."""
        outer = _abandoning.set(self)
        try:
            yield
        except _Abandoned:
            pass
        finally:
            _abandoning.reset(outer)

    def report(self, stage: str, **figures: float) -> None:
        if self.progress is not None:
            self.progress(stage, figures)

    def __enter__(self) -> Budget:
        if threading.current_thread() is threading.main_thread():
            self._outer_handlers.append(signal.signal(signal.SIGINT, self._interrupt))
        return self

    def __exit__(self, *exception: object) -> None:
        if self._outer_handlers:
            outer = self._outer_handlers.pop()  # None if it was not set from Python.
            signal.signal(signal.SIGINT, signal.default_int_handler if outer is None else outer)

    def _interrupt(self, number: int, frame: object) -> None:
        if self.is_interrupted:
            raise KeyboardInterrupt
        self._interrupts.append(number)
