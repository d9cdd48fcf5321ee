"""Independent tasks on this machine's cores, or on a dask.distributed cluster."""

from __future__ import annotations

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable
from concurrent.futures import BrokenExecutor, Future, wait
from typing import Any, TypeVar

import joblib
from joblib.externals.loky import ProcessPoolExecutor

from covering.budget import Budget
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.status import Status

Item = TypeVar("Item")
Result = TypeVar("Result")

CONNECT_SECONDS = 10
IDLE_SECONDS = 300
"""Processes wait this long for a next call, since they take a second or two to start."""
POLL_SECONDS = 0.1
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")

_pools: dict[int, ProcessPoolExecutor] = {}
"""By their number of processes. joblib's own pool is shared with the user's other libraries."""
_pools_lock = threading.Lock()


class Workers:
    """`jobs` processes (None: one a core), or the cluster at the address `scheduler`.

    Nothing starts before `prepare` or a `map` of several items. Tasks must be pure functions,
    because a cluster repeats those of a worker that it loses.
    """

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        if jobs is not None and jobs < 1:
            raise InputError(f"the number of jobs must be at least 1, not {jobs}")
        self.scheduler = scheduler
        self._jobs = min(jobs or joblib.cpu_count(), 4 * joblib.cpu_count())
        self._client: Any = None
        self._loading: list[Future[Any]] = []

    @property
    def count(self) -> int:
        """How many tasks run at once."""
        if self.scheduler is None:
            return self._jobs
        return max(1, sum(self._cluster().nthreads().values()))

    def prepare(self, function: Callable[[Item], object], item: Item) -> None:
        """Start the processes in the background, on a trifle that loads what they will need."""
        if not self._loading and self.scheduler is None and self._jobs > 1:
            self._loading = self._submit(function, [item] * self._jobs)

    @property
    def is_ready(self) -> bool:
        """Whether `map` would run in parallel without waiting for processes to start."""
        if self.scheduler is not None:
            return True
        return bool(self._loading) and all(future.done() for future in self._loading)

    def map(self, function: Callable[[Item], Result], items: Iterable[Item]) -> list[Result]:
        """The results in the order of the items."""
        return self.map_until_interrupted(function, items, Budget()) or []

    def map_until_interrupted(
        self, function: Callable[[Item], Result], items: Iterable[Item], budget: Budget
    ) -> list[Result] | None:
        """The same for long tasks: None as soon as Ctrl-C reaches the budget, which ends them."""
        items = list(items)
        if self.scheduler is None and (self._jobs == 1 or len(items) < 2):
            return [_run(function, item) for item in items]
        futures = self._submit(function, items)
        try:
            while wait([*self._loading, *futures], POLL_SECONDS).not_done:
                if budget.spent == Status.INTERRUPTED:
                    return None
        finally:
            if not all(future.done() for future in futures):
                self._abandon(futures)
        return [future.result() for future in futures]

    def _submit(self, function: Callable[[Item], Any], items: list[Item]) -> list[Future[Any]]:
        if self.scheduler is not None:
            executor = self._cluster().get_executor(pure=False)
            return [executor.submit(_run, function, item) for item in items]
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

    def _abandon(self, futures: list[Future[Any]]) -> None:
        if self.scheduler is not None:
            for future in futures:
                future.cancel()
            return
        with _pools_lock:
            pool, self._loading = _pools.pop(self._jobs, None), []
        if pool is not None:
            pool.shutdown(kill_workers=True)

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

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    if os.name == "posix":  # Elsewhere a process keeps its parent's number after that has ended.
        threading.Thread(target=watch, daemon=True).start()
