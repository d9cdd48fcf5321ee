"""While a first run compiles the kernels that it needs now, other processes compile its later ones.

They only fill the cache, so nothing depends on them: a kernel that they have not begun is compiled
where it is called. They end when they are done, or with the process that started them.
"""

import atexit
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from enum import StrEnum

import numba


class Family(StrEnum):
    """Kernels that are used together, and take seconds to compile."""

    BARRIER = "barrier"
    NETS = "nets"
    TREES = "trees"


_expected: list[Sequence[Family]] = []
"""For each process that may be started, its work in order."""
_running: set[subprocess.Popen[bytes]] = set()


def expect(families: Sequence[Family], processes: int) -> None:
    """Name the families that will be needed, the most pressing first. Nothing is started unless
    some kernel turns out to be missing from the cache."""
    count = min(processes, len(families))
    _expected[:] = [families[first::count] for first in range(count)]


def start_on_expected() -> None:
    shares, _expected[:] = list(_expected), []
    if _can_start() and not _running:
        with suppress(OSError, RuntimeError):  # The system has no process or thread to spare.
            for families in shares:
                _start(families)


def _can_start() -> bool:
    """Without file locks, a kernel that is under way would be compiled a second time. And in a
    program that embeds Python, the executable is that program."""
    return os.name == "posix" and os.path.basename(sys.executable or "").startswith("python")


def _start(families: Sequence[Family]) -> None:
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(map(str, sys.path)),
        "NUMBA_CACHE_DIR": numba.config.CACHE_DIR,  # type: ignore
        "OPENBLAS_NUM_THREADS": "1",
    }
    process = subprocess.Popen(
        [sys.executable, "-P", "-m", "covering.kernels.families", *families],
        stdin=subprocess.PIPE,  # It closes however this process ends, and that ends the other.
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env=environment,
        start_new_session=True,  # Ctrl-C ends a search, whose proof still needs its kernels.
    )
    _running.add(process)
    threading.Thread(target=_see_out, args=(process,), daemon=True).start()


def _see_out(process: subprocess.Popen[bytes]) -> None:
    process.wait()
    if process.stdin:
        process.stdin.close()
    _running.discard(process)


@atexit.register
def _end_all() -> None:
    for process in list(_running):
        process.kill()
        process.wait()


def _forget_all() -> None:
    """For a forked child. They are its parent's, and must see their input close with that."""
    _expected.clear()
    while _running:
        if pipe := _running.pop().stdin:
            pipe.close()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)
