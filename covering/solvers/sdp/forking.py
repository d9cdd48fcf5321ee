"""Run a library in a child process, since only that can be stopped in the middle of a step."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import Pipe
from typing import TypeVar

from covering.budget import ENDING_SIGNALS, Budget

Answer = TypeVar("Answer")

_POLL_SECONDS = 0.05


def in_child(
    solve: Callable[[Budget], Answer],
    budget: Budget,
    nothing: Answer,
    prepare: Callable[[], None] = lambda: None,
) -> Answer:
    """`nothing` if the child dies, or if the budget is spent before it has finished a step.

    After a step there is an iterate to lose, so the child is only asked to stop. Where forking is
    not safe, `solve` runs here, and `prepare` is not called.
    """
    if sys.platform != "linux" or threading.current_thread() is not threading.main_thread():
        return solve(budget)
    ours, theirs = Pipe()

    def report(stage: str, figures: dict[str, float]) -> None:
        theirs.send(("progress", (stage, figures)))
        if theirs.poll():  # The parent has asked.
            budget.seconds = budget.elapsed

    with warnings.catch_warnings(action="ignore"):  # About threads, none of which the child needs.
        child = os.fork()
    if child == 0:
        try:
            ours.close()
            for number in (signal.SIGINT, *ENDING_SIGNALS):
                signal.signal(number, signal.SIG_IGN)
            prepare()
            budget.progress = report
            theirs.send(("answer", solve(budget)))
        except Exception as error:
            theirs.send(("error", error))
        finally:
            os._exit(0)
    theirs.close()
    has_iterate = has_asked = False
    try:
        while has_iterate or not budget.spent:
            if budget.spent and not has_asked:
                has_asked = True
                with suppress(ConnectionError):
                    ours.send("stop")
            if ours.poll(_POLL_SECONDS):
                kind, content = ours.recv()
                if kind == "answer":
                    return content
                if kind == "error":
                    raise content
                has_iterate = content[1]["iteration"] > 0
                budget.report(content[0], **content[1])
    except (EOFError, ConnectionError):  # As when it runs out of memory.
        pass
    finally:
        ours.close()
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
    return nothing
