"""Other processes compile the kernels that a first run will need, and end with it."""

import os
import signal
import subprocess
import sys

import pytest

import covering
from covering.kernels import ahead, cache
from covering.kernels.ahead import Family
from covering.kernels.families import signatures
from covering.kernels.geometry.relaxation import soft_maximum

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs file locks")

START = """
from covering.kernels import ahead, families
ahead.expect([ahead.Family.{}], 1)
ahead.start_on_expected()
"""
COMPILE = """
import numpy as np
from covering.kernels.geometry.relaxation import soft_maximum
print(flush=True), input()
soft_maximum(np.zeros((0, 6)), np.zeros((0, 3), int), np.zeros((1, 2)), 1.0, 0.0, np.zeros((1, 2)))
print(len(soft_maximum.stats.cache_misses))
"""


@pytest.fixture
def python(tmp_path):
    """Starts a script with an empty cache."""
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return lambda code: subprocess.Popen([sys.executable, "-c", code], env=environment, **pipes)


@pytest.mark.parametrize(
    ("region", "families"),
    [
        ("square", [Family.NETS]),
        ("disk", [Family.NETS, Family.BARRIER]),
        ("heart", [Family.TREES, Family.BARRIER]),
        ("cube", [Family.TREES]),
    ],
)
def test_a_covering_calls_the_kernels_that_were_expected(region, families, monkeypatch):
    monkeypatch.setattr(ahead, "_can_start", lambda: False)
    expected = []
    monkeypatch.setattr("covering.search.later_kernels.expect", lambda f, _: expected.append(f))
    covering.cover(region, 3, starts=2, jobs=2)
    assert expected[0][0] == families[0]
    for family in families:
        assert family in expected[0]
        assert all(signature in kernel.signatures for kernel, signature in signatures(family))


@pytest.mark.parametrize("options", [{"jobs": 1}, {"jobs": 2, "proof": False}])
def test_one_job_or_no_proof_gets_no_other_process(options):
    covering.cover("square", 2, starts=1, **options)
    assert ahead._expected == []


def test_what_was_compiled_ahead_is_loaded(python):
    loading = """
for process in list(ahead._running):
    process.wait()
for kernel, signature in families.signatures(ahead.Family.BARRIER):
    kernel.compile(signature)
    print(len(kernel.stats.cache_hits))
"""
    assert python(START.format("BARRIER") + loading).communicate()[0].split() == ["1", "1"]


@pytest.mark.parametrize("is_killed", [False, True])
def test_the_other_process_ends_with_its_parent(is_killed, python, tmp_path):
    # It shares the parent's output here, so that the output ends only when both have.
    sharing = "import subprocess; subprocess.DEVNULL = None\n"
    parent = python(
        sharing + START.format("NETS") + "print(len(ahead._running), flush=True)\ninput()"
    )
    assert parent.stdout.readline() == "1\n"
    if is_killed:
        parent.send_signal(signal.SIGKILL)
    parent.communicate("\n")
    assert not list(tmp_path.rglob("*.nbc"))


def test_two_commands_compile_a_kernel_once(python):
    commands = [python(COMPILE), python(COMPILE)]
    for command in commands:
        command.stdout.readline()
    for command in commands:
        print(file=command.stdin, flush=True)
    assert sorted(command.communicate()[0] for command in commands) == ["0\n", "1\n"]


def test_a_suspended_process_does_not_hold_others_up_for_ever(monkeypatch):
    monkeypatch.setattr(cache, "PATIENCE_SECONDS", 0.1)
    naps = []
    monkeypatch.setattr(cache.time, "sleep", naps.append)
    with soft_maximum._cache.turn_to_compile():
        naps.clear()
        with soft_maximum._cache.turn_to_compile():
            assert naps
