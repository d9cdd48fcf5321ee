"""Independent tasks on this machine's cores, or on a dask.distributed cluster."""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Future, wait
from contextlib import suppress
from typing import Any, TypeVar

import joblib
from joblib.externals.loky import ProcessPoolExecutor
from joblib.externals.loky.process_executor import TerminatedWorkerError

from covering.budget import ENDING_SIGNALS, Budget
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
IDLE_SECONDS = 300
"""Processes wait this long for a next call, since they take a second or two to start."""
POLL_SECONDS = 0.1
GRACE_SECONDS = 1.0
"""Tasks report about this often, so they get this long to end once the budget is spent."""
PATIENCE_SECONDS = 3.0
"""While a cluster gives no result for this long, this process does its tasks, one by one."""
MOST_KILLS = 3
"""A task that loses its process this often is taken to be the cause."""
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_pools: dict[int, ProcessPoolExecutor] = {}
"""By their number of processes. joblib's own pool is shared with the user's other libraries."""
_pools_lock = threading.Lock()


class Workers:
    """`jobs` processes (None: one a core), or the cluster at the address `scheduler`.

    Nothing starts before `prepare` or a `map` of several items. Tasks must be pure functions,
    because those of a worker that is lost or silent are repeated.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"the number of jobs must be at least 1, not {jobs}")
        self.scheduler = scheduler
        self._jobs = min(jobs or joblib.cpu_count(), 4 * joblib.cpu_count())
        if multiprocessing.current_process().daemon:  # Such as a pool's: it may have no children.
            self._jobs = 1
        self._client: Any = None
        self._loading: list[Future[Any]] = []

    @property
    def count(self) -> int:
        """How many tasks run at once."""
        return self._jobs if self.scheduler is None else max(1, self._cluster_threads())

    def prepare(self, function: Callable[[Item], object], item: Item) -> None:
        """Start the processes in the background, on a trifle that loads what they will need."""
        if not self._loading and self.scheduler is None and self._jobs > 1:
            self._loading = self._submit(function, [item] * self._jobs)

    @property
    def are_running(self) -> bool:
        """Whether an earlier call has left processes, so that `prepare` costs little."""
        return self._jobs in _pools

    @property
    def is_ready(self) -> bool:
        """Whether `map` would run in parallel without waiting for processes to start."""
        if self.scheduler is not None:
            return self._cluster_threads() > 0
        return bool(self._loading) and all(future.done() for future in self._loading)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results in the order of the items."""
        return self.map_within(function, items, Budget()) or []

    def map_within(
        self,
        function: Callable[[Item], Result],
        items: Iterable[Item],
        budget: Budget,
        on_result: Callable[[Result], None] = lambda result: None,
    ) -> list[Result] | None:
        """The same, or None if the budget is spent and the tasks do not end soon after.

        `on_result` gets each result soon after it is there, so it misses none of those that ended.
        """
        items, results = list(items), dict[int, Result]()

        def take(place: int, result: Result) -> None:
            results[place] = result
            on_result(result)

        if self.scheduler is None and self._jobs > 1 and len(items) > 1:
            self._on_processes(function, items, budget, take)
        elif self.scheduler is not None and self.is_ready:
            self._on_cluster(function, items, budget, take)
        else:
            for place, item in enumerate(items):
                take(place, _run(function, item))
        return [results[k] for k in range(len(items))] if len(results) == len(items) else None

    def _on_processes(
        self,
        function: Callable[[Item], Result],
        items: list[Item],
        budget: Budget,
        take: Callable[[int, Result], None],
    ) -> None:
        left, grace = list(range(len(items))), _Grace(budget)
        for _ in range(MOST_KILLS):
            pending = dict(zip(self._submit(function, [items[k] for k in left]), left))
            left = []
            try:
                while pending:
                    wait([*self._loading, *pending], POLL_SECONDS)
                    for future in [future for future in pending if future.done()]:
                        place = pending.pop(future)
                        if isinstance(future.exception(), TerminatedWorkerError):
                            left.append(place)
                        else:
                            take(place, future.result())
                    if pending and grace.is_over():
                        return
            finally:
                if not all(future.done() for future in pending):
                    self._end_processes()
            if not left:
                return
        raise MemoryError(f"a worker process was killed {MOST_KILLS} times")

    def _on_cluster(
        self,
        function: Callable[[Item], Result],
        items: list[Item],
        budget: Budget,
        take: Callable[[int, Result], None],
    ) -> None:
        """A task that fails there is repeated here too, where a fault of its own is raised."""
        executor = self._cluster().get_executor(pure=False)
        pending = {executor.submit(_run, function, item): k for k, item in enumerate(items)}
        grace, heard_at = _Grace(budget), time.monotonic()
        try:
            while pending and not grace.is_over():
                wait(pending, POLL_SECONDS)
                done = [future for future in pending if future.done()]
                if answered := [f for f in done if not (f.cancelled() or f.exception())]:
                    for future in answered:
                        take(pending.pop(future), future.result())
                    heard_at = time.monotonic()
                elif not budget.spent and (done or time.monotonic() > heard_at + PATIENCE_SECONDS):
                    taken = (done or list(pending))[-1]
                    if done:
                        warnings.warn("the cluster failed a task, which is done here", stacklevel=1)
                    taken.cancel()
                    k = pending.pop(taken)
                    take(k, _run(function, items[k]))
        finally:
            for future in pending:
                future.cancel()

    def _submit(self, function: Callable[[Item], Any], items: list[Item]) -> list[Future[Any]]:
        with _pools_lock:
            try:
                return [self._pool().submit(_run, function, item) for item in items]
            except BrokenExecutor:  # A process was killed since the last call.
                del _pools[self._jobs]
                return [self._pool().submit(_run, function, item) for item in items]

    def _pool(self) -> ProcessPoolExecutor:
        if self._jobs not in _pools:
            _pools[self._jobs] = ProcessPoolExecutor(
                self._jobs,
                timeout=IDLE_SECONDS,
                initializer=_follow_parent,
                initargs=(os.getpid(),),
                env=_ONE_THREAD,
            )
        return _pools[self._jobs]

    def _end_processes(self) -> None:
        with _pools_lock:
            pool, self._loading = _pools.pop(self._jobs, None), []
        if pool is not None:
            pool.shutdown(kill_workers=True)

    def _cluster_threads(self) -> int:
        client, threads = self._cluster(), 0
        if client.status == "running":
            with suppress(OSError):
                threads = sum(client.nthreads().values())
        if not threads:
            warnings.warn("the cluster has no workers, so the work is done here", stacklevel=1)
        return threads

    def _cluster(self) -> Any:
        if self._client is None:
            try:
                from distributed import Client
            except ImportError:
                raise InputError("a scheduler needs dask: install covering[cluster]") from None
            try:
                self._client = Client(self.scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"no dask scheduler answers at {self.scheduler}") from error
        return self._client

    def __enter__(self) -> Workers:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._client is not None:
            self._client.close()
            self._client = None
        if multiprocessing.parent_process() is not None:  # At its end it waits for its children.
            self._end_processes()


class _Grace:
    """The time that tasks still get once a budget is spent."""

    def __init__(self, budget: Budget) -> None:
        self._budget, self._ends_at = budget, time.monotonic() + GRACE_SECONDS

    def is_over(self) -> bool:
        if not self._budget.spent:
            self._ends_at = time.monotonic() + GRACE_SECONDS
        return time.monotonic() > self._ends_at


def _run(function: Callable[[Item], Result], item: Item) -> Result:
    with one_blas_thread():
        return function(item)


def _follow_parent(parent: int) -> None:
    """Signals to the whole group reach the workers too, but stopping is their parent's decision.
    They end with it, however it ends."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(POLL_SECONDS)
        os._exit(1)

    for number in (signal.SIGINT, *ENDING_SIGNALS):
        signal.signal(number, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere a process keeps its parent's number after that has ended.
        threading.Thread(target=watch, daemon=True).start()


def _forget_pools() -> None:
    """A forked child inherits its parent's pools without the threads that serve them."""
    global _pools_lock
    _pools_lock = threading.Lock()
    _pools.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_pools)
