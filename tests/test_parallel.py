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

import covering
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
        assert workers.map_within(time.sleep, [1e6, 1e6], budget) is None
        assert workers.map(abs, [-1, -2]) == [1, 2]


def die_once(job):
    marker, k = job
    if k == 2 and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return k**2


@pytest.mark.skipif(os.name != "posix", reason="signals")
def test_the_task_of_a_killed_worker_is_repeated(tmp_path):
    with Workers(2) as workers:
        assert workers.map(die_once, [(tmp_path / "died", k) for k in range(5)]) == [0, 1, 4, 9, 16]
        assert (tmp_path / "died").exists()
        with pytest.raises(MemoryError, match="killed 3 times"):
            workers.map(signal.raise_signal, [signal.SIGKILL] * 2)


@pytest.fixture
def cluster():
    distributed = pytest.importorskip("distributed")
    options = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": None}
    options["threads_per_worker"] = 1
    with distributed.LocalCluster(n_workers=0, processes=False, **options) as local:
        yield local


def test_a_cluster_with_no_workers_leaves_the_work_here(cluster):
    with pytest.warns(UserWarning, match="no workers"):
        result = covering.cover("disk", 3, time_limit=0.3, scheduler=cluster.scheduler_address)
    assert result.proved and result.radius == pytest.approx(0.75**0.5, rel=1e-2)


@pytest.mark.parametrize("method", ["newton", "spg"])
def test_a_cluster_runs_the_starts_of_a_sum_of_squares_method(cluster, method, monkeypatch):
    monkeypatch.setattr("covering.placement.relay._WORTH_SENDING", 1e-6)
    cluster.scale(2)
    cluster.wait_for_workers(2)
    options = {"method": method, "starts": 5, "proof": False}
    shared = covering.cover("disk", 3, scheduler=cluster.scheduler_address, **options)
    assert cluster.scheduler.n_tasks >= 2 and shared.status == "solved"
    assert shared.radius_squared == pytest.approx(0.75, rel=1e-5)


def test_a_cluster_places_shapes_as_one_process_does(cluster, monkeypatch):
    monkeypatch.setattr("covering.search.multistart.dispatch.WORTH_WORKERS", 0.0)
    cluster.scale(2)
    cluster.wait_for_workers(2)
    options = {"shape": "triangle", "turn": True, "starts": 12}
    shared = covering.cover("square", 3, scheduler=cluster.scheduler_address, **options)
    assert cluster.scheduler.n_tasks > 2 and shared.proved
    assert (shared.centers == covering.cover("square", 3, jobs=1, **options).centers).all()


def test_a_busy_cluster_holds_neither_the_work_nor_a_spent_budget(cluster, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr(parallel, "PATIENCE_SECONDS", 0.2)
    monkeypatch.setattr(parallel, "GRACE_SECONDS", 0.1)
    cluster.scale(1)
    with distributed.Client(cluster) as other, Workers(scheduler=cluster.scheduler_address) as ours:
        has_begun, may_end = distributed.Event("begun"), distributed.Event("end")
        hog = other.submit(lambda: (has_begun.set(), may_end.wait(100)))
        has_begun.wait(100)
        assert ours.map(abs, [-1, -2, -3]) == [1, 2, 3]
        assert ours.map_within(abs, [-1], Budget(1e-9)) is None
        assert not hog.done()
        may_end.set()


def test_a_cluster_that_has_gone_leaves_the_work_here(cluster):
    cluster.scale(1)
    cluster.wait_for_workers(1)
    with Workers(scheduler=cluster.scheduler_address) as workers:
        assert workers.map(abs, [-1]) == [1]
        cluster.close()
        with pytest.warns(UserWarning, match="cluster"):
            assert workers.map(abs, [-2, -3]) == [2, 3]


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
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP", "SIGKILL"])
def test_no_worker_outlives_the_command_and_sigterm_acts_as_ctrl_c(name):
    with subprocess.Popen([sys.executable, "-c", BUSY], stdout=subprocess.PIPE, text=True) as run:
        assert run.stdout.readline() == "working\n"
        run.send_signal(getattr(signal, name))
        rest, _ = run.communicate(timeout=200)
    if name != "SIGKILL":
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
