"""The decorator that compiles and caches every kernel, and the BLAS thread limit for them."""

import functools
import os
import tempfile
import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import scipy.linalg  # noqa: F401  (loads the BLAS that the kernels call, so that it is limited)
from numba.core import event
from numba.core.compiler import Compiler
from numba.extending import register_jitable
from threadpoolctl import ThreadpoolController

from covering.budget import clock
from covering.kernels.cache import KernelCache
from covering.kernels.compiling import Dispatcher, InnerCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise. NaN and infinity keep their meaning.
_OPTIONS: dict[str, Any] = {
    "nogil": True,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    "fastmath": {"reassoc", "contract"},
}


class _Loading(event.Listener):
    """Loading or compiling a kernel is no part of the work, and of no time limit."""

    def on_start(self, _: Any) -> None:
        clock.__enter__()

    def on_end(self, _: Any) -> None:
        clock.__exit__()


event.register("numba:compiler_lock", _Loading())


def kernel(function: Function) -> Function:
    """Compile `function` on first use, and keep the machine code wherever it can be written."""
    compiled: Any = _dispatcher(function, Compiler, _nrt=True)
    if not numba.config.DISABLE_JIT:  # type: ignore
        try:
            compiled._cache = KernelCache(function)
        except RuntimeError:  # Neither the package's folder nor the user's cache is writable.
            if _cache_in_temporary_folder():
                compiled._cache = KernelCache(function)
    return cast(Function, compiled)


def inner(function: Function) -> Function:
    """For a function that only kernels call. Without an entry from Python it compiles faster."""
    return _without_entry(function)


def bare(function: Function) -> Function:
    """For an inner function that allocates nothing. It counts no references to arrays, which for
    a tuple of many would take most of its time."""
    return _without_entry(function, _nrt=False)


def inline(function: Function) -> Function:
    """For a `bare` function that is so short that a call would cost more than its work."""
    return _without_entry(function, _nrt=False, forceinline=True)


def portable(function: Function) -> Function:
    """For a `bare` function that Python may also call, uncompiled and on numbers of any kind."""
    register = register_jitable(_nrt=False, pipeline_class=InnerCompiler, **_OPTIONS)
    return cast(Function, register(function))


def _without_entry(function: Function, **options: Any) -> Function:
    return cast(Function, _dispatcher(function, InnerCompiler, no_cpython_wrapper=True, **options))


def _dispatcher(function: Function, compiler: type, **options: Any) -> Any:
    if numba.config.DISABLE_JIT:  # type: ignore
        return function
    options |= {"nopython": True, "boundscheck": None, **_OPTIONS}
    return Dispatcher(function, locals={}, targetoptions=options, pipeline_class=compiler)


def _cache_in_temporary_folder() -> bool:
    """Point numba at a private temporary folder. Caches are code, so nobody else may own it."""
    if not hasattr(os, "getuid"):
        return False
    try:
        folder = Path(tempfile.gettempdir(), f"covering-kernels-{os.getuid()}")
        folder.mkdir(mode=0o700, exist_ok=True)
        facts = folder.lstat()
    except OSError:
        return False
    if facts.st_uid != os.getuid() or facts.st_mode & 0o077 or not os.access(folder, os.W_OK):
        return False
    numba.config.CACHE_DIR = os.environ["NUMBA_CACHE_DIR"] = str(folder)  # type: ignore
    return True


@functools.cache
def _thread_pools() -> ThreadpoolController:
    return ThreadpoolController()


class _BlasLimit:
    """One limit for all who are inside. Limits of their own would restore each other's value when
    calls from several threads overlap."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    def __enter__(self) -> None:
        with self._lock:
            if not self._users:
                self._limit = _thread_pools().limit(limits=1, user_api="blas")
            self._users += 1

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._users -= 1
            if not self._users:
                self._limit.restore_original_limits()


_BLAS_LIMIT = _BlasLimit()


def one_blas_thread() -> AbstractContextManager[None]:
    """Threads slow BLAS down on matrices of the sizes met here."""
    return _BLAS_LIMIT
