"""How long exact work heeds the budget of `Budget.abandoning`. Trifles are always finished."""

import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager
from typing import TypeVar

from covering.budget import heed_budget

TRIFLE = 500
"""Steps, such as products of two terms. They take about a millisecond."""
_TICK_SECONDS = 0.1

_Item = TypeVar("_Item")


def heedful(items: Iterable[_Item], cost: int = 1) -> Iterator[_Item]:
    """The items of a loop that spends about `cost` steps on each."""
    steps = 0
    for item in items:
        steps += cost
        if steps > TRIFLE:
            steps = 0
            heed_budget()
        yield item


def heeding_in_thread(call: Callable[[], _Item]) -> _Item:
    """For a long compiled call that frees the interpreter. Once given up, it runs out unheard."""
    future: Future[_Item] = Future()

    def work() -> None:
        try:
            future.set_result(call())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    while wait([future], _TICK_SECONDS).not_done:
        heed_budget()
    return future.result()


@contextmanager
def heeding_by_timer() -> Iterator[None]:
    """For a long call of sympy. It needs a signal, so it works only in the main thread on Unix."""
    if not hasattr(signal, "setitimer") or threading.current_thread() != threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGVTALRM, lambda *_: heed_budget())
    timer = signal.setitimer(signal.ITIMER_VIRTUAL, _TICK_SECONDS, _TICK_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, *timer)
        signal.signal(signal.SIGVTALRM, handler or signal.SIG_DFL)
