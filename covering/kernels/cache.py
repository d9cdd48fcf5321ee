"""numba's cache of machine code, keyed on the source of all kernels and guarded by checksums.

numba looks only at a kernel's own file. But a kernel holds the code of all that it calls, and pip
leaves the cache behind, so an edit or an upgrade could go on running old code.
"""

import functools
import hashlib
import os
import pickle
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from numba.core.caching import CompileResultCacheImpl, FunctionCache, IndexDataCacheFile, _cache_log
from numba.core.environment import Environment
from numba.core.runtime import rtsys

SOURCE = Path(__file__).parent
PATIENCE_SECONDS = 60.0
"""No kernel takes so long to compile, so a process that holds its turn longer was suspended."""
POLL_SECONDS = 0.02
_SEAL_BYTES = hashlib.sha256().digest_size


@functools.cache
def source_digest() -> bytes:
    digest = hashlib.sha256()
    for path in sorted(SOURCE.rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.digest()


class _SealedFiles(IndexDataCacheFile):
    """A file that is damaged, or is left from other source, counts as missing."""

    def _load_index(self) -> dict[Any, str]:
        try:
            return dict(super()._load_index())
        except Exception:  # Unpickling damaged bytes can raise anything.
            return {}

    def _load_data(self, name: str) -> Any:
        content = Path(self._data_path(name)).read_bytes()
        seal, data = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
        if seal != _seal(data):
            return None
        _cache_log("[cache] data loaded from %r", name)
        return pickle.loads(data)

    def _save_data(self, name: str, data: Any) -> None:
        data = self._dump(data)
        with self._open_for_write(self._data_path(name)) as file:
            file.write(_seal(data) + data)
        _cache_log("[cache] data saved to %r", name)


def _seal(data: bytes) -> bytes:
    return hashlib.sha256(source_digest() + data).digest()


class _WithoutCallees(CompileResultCacheImpl):
    """numba lists the Python modules of all that a kernel calls, and imports them to load it. Those
    of its own functions are slow to import, and only code that calls Python would use them."""

    def reduce(self, result: Any) -> tuple[Any, ...]:
        return tuple(() if _lists_modules(part) else part for part in super().reduce(result))


def _lists_modules(part: Any) -> bool:
    return type(part) is tuple and all(isinstance(item, Environment) for item in part)


class KernelCache(FunctionCache):
    """Raises RuntimeError if there is no folder to write to."""

    _impl_class = _WithoutCallees

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, source_digest())

    def lists(self, signature: Any, context: Any) -> bool:
        return self._index_key(signature, context.codegen()) in self._cache_file._load_index()

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first import all of its compiler, which machine code does not need."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)

    @contextmanager
    def turn_to_compile(self) -> Iterator[None]:
        """Wait for any other process that is compiling this kernel: its work can then be loaded."""
        path = Path(self._cache_path, f"{self._impl.filename_base}.lock")
        with ExitStack() as held:
            if os.name == "posix":
                with suppress(OSError):  # Not every file system has locks.
                    _lock(held.enter_context(path.open("ab")))
            yield


def _lock(file: IO[bytes]) -> None:
    """Until the file is closed, or its process ends in whatever way."""
    import fcntl

    gives_up_at = time.monotonic() + PATIENCE_SECONDS
    while time.monotonic() < gives_up_at:
        with suppress(BlockingIOError):
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        time.sleep(POLL_SECONDS)
