"""numba's cache of machine code, keyed on the source of all kernels and guarded by checksums.

numba looks only at a kernel's own file. But a kernel holds the code of all that it calls, and pip
leaves the cache behind, so an edit or an upgrade could go on running old code.
"""

import functools
import hashlib
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile, _cache_log

SOURCE = Path(__file__).parent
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


class KernelCache(FunctionCache):
    """Raises RuntimeError if there is no folder to write to."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file = _SealedFiles(self._cache_path, self._impl.filename_base, source_digest())
