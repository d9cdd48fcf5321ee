"""Compiled kernels follow their source, and a damaged cache is no obstacle."""

import importlib
import sys

import numba
import pytest

from covering.kernels import cache

CALLEE = "from covering.kernels.jit import kernel\n@kernel\ndef base():\n    return {}\n"
CALLER = """from covering.kernels.jit import kernel
from toy_callee import base
@kernel
def doubled():
    return 2 * base()
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Imports the two toy kernels afresh, and gives the answer and whether it was compiled."""
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(cache, "SOURCE", tmp_path)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")  # So that the cache lies beside the source.
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "toy_callee.py").write_text(CALLEE.format(1))
    (tmp_path / "toy_caller.py").write_text(CALLER)

    def run():
        cache.source_digest.cache_clear()
        doubled = importlib.import_module("toy_caller").doubled
        answer = doubled()
        del sys.modules["toy_caller"], sys.modules["toy_callee"]
        return answer, bool(doubled.stats.cache_misses)

    yield run
    cache.source_digest.cache_clear()


def test_a_change_in_another_file_compiles_the_caller_again(run, tmp_path):
    assert [run(), run()] == [(2, True), (2, False)]
    (tmp_path / "toy_callee.py").write_text(CALLEE.format(5))
    assert [run(), run()] == [(10, True), (10, False)]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda data: data[:-40], lambda data: data.replace(b"\0\0", b"\1\1")[1:]],
)
def test_a_damaged_cache_is_compiled_again(pattern, damage, run, tmp_path):
    run()
    for path in tmp_path.rglob(pattern):
        path.write_bytes(damage(path.read_bytes()))
    assert [run(), run()] == [(2, True), (2, False)]
