"""A failed write, a killed worker or a signal at any stage still gives the best proved result."""

import json
import math
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import covering
from covering.cli.main import main
from covering.placement import bounding, geometric, proving, run
from covering.placement.outcome import Placement
from covering.tasks import result as results

posix_only = pytest.mark.skipif(os.name != "posix", reason="signals, forks and devices")
FOUR = math.sqrt(2) / 4
SOLVE = ["solve", "square", "-m", "4", "--starts", "2", "--jobs", "1", "--json"]


def press():
    signal.raise_signal(signal.SIGINT)


def preceded(monkeypatch, owner, name, action):
    """Let `action` happen just before the first call of a function."""
    original, pending = getattr(owner, name), [action]

    def replacement(*arguments, **options):
        while pending:
            pending.pop()()
        return original(*arguments, **options)

    monkeypatch.setattr(owner, name, replacement)


def is_four(radius):
    return radius == pytest.approx(FOUR, rel=1e-6)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="no full device")
@pytest.mark.parametrize("outputs", ["/dev/full second.json", "second.json /dev/full"])
def test_a_full_disk_costs_only_its_own_file(outputs, capsys):
    assert main([*SOLVE, *(f"--output={name}" for name in outputs.split())]) == 2
    out, notes = capsys.readouterr()
    assert is_four(json.loads(out)["radius"]) and "no space left" in notes
    assert is_four(covering.load("second.json").radius)


def test_a_folder_that_vanishes_leaves_the_answer_in_another(monkeypatch, capsys):
    Path("out").mkdir()
    monkeypatch.setattr(run, "SAVE_SECONDS", 0)
    preceded(monkeypatch, geometric, "place", lambda: shutil.rmtree("out"))
    assert main([*SOLVE, "-o", "out/a.json", "--plot", "out/a.png"]) == 2
    out, notes = capsys.readouterr()
    (rescued,) = Path().glob("covering-*.json")
    assert json.loads(out)["proved"] and rescued.name in notes and "out/a.png" in notes
    assert is_four(covering.load(rescued).radius)


def test_a_failed_save_is_a_warning_in_python(monkeypatch):
    Path("out").mkdir()
    preceded(monkeypatch, geometric, "place", lambda: shutil.rmtree("out"))
    with pytest.warns(UserWarning, match="folder does not exist"):
        result = covering.cover("square", 4, starts=2, jobs=1, save="out/a.json")
    assert result.proved and is_four(result.radius)


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (geometric, "place"),
        (bounding, "with_bounds"),
        ("covering.tasks.cover", "note_plane_error"),
        (results.Result, "save"),
        ("covering.cli.output", "answer"),
        ("covering.plotting.plot", "plot"),
    ],
)
def test_ctrl_c_at_any_stage_leaves_a_proved_answer(owner, name, monkeypatch, capsys):
    owner = pytest.importorskip(owner) if isinstance(owner, str) else owner
    preceded(monkeypatch, owner, name, press)
    main([*SOLVE, "-o", "a.json", "--plot", "a.png"])
    answer = json.loads(capsys.readouterr().out)
    assert answer["proved"] and covering.load("a.json").radius == answer["radius"]


def test_ctrl_c_ends_the_run_while_a_better_covering_is_proved(monkeypatch):
    def poor(problem, effort, place=geometric.place):
        if effort.start is not None:
            preceded(monkeypatch, proving, "prove_covering", press)
            return place(problem, effort)
        row = np.column_stack([(np.arange(9) + 0.5) / 9, np.full(9, 0.5)])
        return Placement(covering.Status.SOLVED, "a row", row, 82 / 324)

    monkeypatch.setattr(geometric, "place", poor)
    result = covering.cover("square", 9, gap=0, starts=1, jobs=1)
    assert result.status == "interrupted" and result.proved


@pytest.mark.parametrize("stage", ["search", "lower bound"])
def test_a_stage_that_runs_out_of_memory_leaves_a_proved_answer(stage):
    calls = []

    def fail(now, figures):
        calls.append(now)
        if calls.count(stage) == 2 and now == stage:
            raise MemoryError

    result = covering.cover("heart", 4, starts=4, jobs=1, progress=fail)
    assert result.proved and f"the {stage} stopped early: out of memory" in result.message


# A child that inherited a dead pool, or that waits for its idle workers, would never end.
IN_CHILDREN = """
import concurrent.futures, multiprocessing, sys
import covering
from covering.search.multistart import dispatch
dispatch.WORTH_WORKERS = 0

def radius(_):
    from covering.parallel import Workers
    with Workers(2) as workers:
        assert workers.map(abs, [-1, -2]) == [1, 2]
    return covering.cover("square", 4, starts=6, jobs=2).radius

if __name__ == "__main__":
    context = multiprocessing.get_context("fork")
    radii = [radius(0)]
    with context.Pool(1) as pool:
        radii += pool.map(radius, [0])
    with concurrent.futures.ProcessPoolExecutor(1, context) as pool:
        radii += pool.map(radius, [0])
    print(radii)
"""


@posix_only
def test_cover_works_in_a_pool_and_after_a_fork():
    Path("script.py").write_text(IN_CHILDREN)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, timeout=250)
    assert done.returncode == 0, done.stderr
    radii = json.loads(done.stdout)
    assert len(radii) == 3 and all(map(is_four, radii))
