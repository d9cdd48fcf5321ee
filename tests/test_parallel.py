import json
import os
import signal
import socket
import subprocess
import sys
import threading
import time

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from covering import parallel
from covering.budget import Budget
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.parallel import Workers


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_keep_their_order(jobs):
    with Workers(jobs) as workers:
        squares, processes = zip(*workers.map(lambda k: (k**2, os.getpid()), range(9)))
    assert list(squares) == [k**2 for k in range(9)]
    assert (os.getpid() in processes) == (jobs == 1)


def test_refusals(monkeypatch):
    with pytest.raises(InputError, match="at least 1"):
        Workers(0)
    pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="no dask scheduler"):
            Workers(scheduler=f"tcp://127.0.0.1:{silent.getsockname()[1]}").map(abs, [1])


def test_ctrl_c_ends_tasks_that_would_never_end():
    with Workers(2) as workers, Budget() as budget:
        threading.Timer(0.3, signal.raise_signal, [signal.SIGINT]).start()
        assert workers.map_until_interrupted(time.sleep, [1e6, 1e6], budget) is None
        assert workers.map(abs, [-1, -2]) == [1, 2]


# The workers share its standard output, so reading that to its end waits for the last of them.
BUSY = """
import sys
from covering.cli import main, output
from covering.parallel import Workers
def progress(stage, figures, said=[]):
    if not said:
        said.append(Workers(2).map(abs, [1, 2]))
        print("working", flush=True)
output.progress = lambda: __import__("contextlib").nullcontext(progress)
sys.exit(main.main("solve square -m 9 --time-limit 600 --jobs 2 --json".split()))
"""


@pytest.mark.skipif(os.name != "posix", reason="signals")
@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
def test_no_worker_outlives_the_command_and_sigterm_acts_as_ctrl_c(name):
    with subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout.readline() == "working\n"
        run.send_signal(getattr(signal, name))
        rest, _ = run.communicate(timeout=200)
    if name == "SIGTERM":
        answer = json.loads(rest)
        assert (answer["status"], answer["proved"]) == ("interrupted", True)


@pytest.mark.parametrize("handler", [signal.SIG_DFL, signal.SIG_IGN, signal.default_int_handler])
def test_the_handler_of_ctrl_c_is_restored(handler):
    outer = signal.signal(signal.SIGINT, handler)
    with Budget():
        pass
    assert signal.signal(signal.SIGINT, outer) == handler


def test_overlapping_calls_give_blas_its_threads_back():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}

    with threadpool_limits(2, "blas"):
        before, first, second = threads(), one_blas_thread(), one_blas_thread()
        first.__enter__()
        second.__enter__()
        first.__exit__(None, None, None)
        assert 1 in threads()
        second.__exit__(None, None, None)
        assert threads() == before
