"""Sweeps over counts, against closed forms."""

import json
import math
import os
import signal

import numpy as np
import pytest

import covering
from covering import InputError
from covering.cli.main import main
from covering.placement import sweeping
from covering.tasks.counts import read_counts

DISK = {1: 1, 2: 1, 3: 3**0.5 / 2, 4: 0.5**0.5, 7: 0.5, 8: 1 / (1 + 2 * math.cos(2 * math.pi / 7))}
SEGMENT = "0 <= x <= 6"


@pytest.mark.parametrize("jobs", [1, 2])
def test_each_count_of_the_disk_gets_its_known_radius(jobs):
    results = covering.sweep("disk", DISK, jobs=jobs)
    assert [len(result.centers) for result in results] == list(DISK)
    for result, least in zip(results, DISK.values(), strict=True):
        assert result.proved
        assert result.lower_radius <= least <= result.radius <= least * (1 + 1e-6)


def test_the_workers_do_not_change_the_answer():
    one, two = (covering.sweep("heart", "3..5", starts=2, proof=False, jobs=j) for j in (1, 2))
    for first, second in zip(one, two, strict=True):
        np.testing.assert_array_equal(first.centers, second.centers)


def test_given_starts_are_no_worse_than_single_runs():
    options = {"starts": 1, "proof": False, "jobs": 1, "seed": 3}
    for result in covering.sweep("triangle", range(5, 10), **options):
        single = covering.cover("triangle", len(result.centers), **options)
        assert result.radius <= single.radius * (1 + 1e-9)


def test_a_count_that_ends_above_a_smaller_one_starts_again(monkeypatch):
    run = sweeping._run

    def spoilt(task):
        """Every search for four gives the answer for one, until it starts from three."""
        if task.problem.balls == 4 and (task.effort.start is None or len(task.effort.start) == 4):
            outcome = covering.check(SEGMENT, [[3]] * 4)
            return sweeping.Covered(outcome, task.stopwatch)
        return run(task)

    monkeypatch.setattr(sweeping, "_run", spoilt)
    radii = [result.radius for result in covering.sweep(SEGMENT, "2..4", jobs=1)]
    assert radii == pytest.approx([1.5, 1, 0.75])


@pytest.mark.parametrize(
    ("region", "counts", "options", "radii"),
    [
        ("square", [1, 4], {"shape": "square", "turn": True, "starts": 2}, [1, 0.5]),
        ("x^2 + 4 y^2 <= 1", [3, 4], {"shape": "(x-cx)^2 + 4 (y-cy)^2 <= r"}, [DISK[3], DISK[4]]),
        (SEGMENT, [2, 3], {"keep": [[0]]}, [2, 1.2]),
        ("disk", [3, 4], {"method": "newton", "starts": 1}, [DISK[3], DISK[4]]),
        ("disk", [4], {"start": [(0.5, 0.5), (-0.5, -0.5)]}, [DISK[4]]),
    ],
)
def test_the_options_of_cover_apply_to_each_count(region, counts, options, radii):
    results = covering.sweep(region, counts, jobs=2, **options)
    assert all(result.proved for result in results)
    assert [result.radius for result in results] == pytest.approx(radii, rel=1e-5)


def test_ctrl_c_proves_the_counts_that_have_centres():
    def interrupt(stage, figures):
        if figures["done"] == 2:
            os.kill(os.getpid(), signal.SIGINT)

    with pytest.warns(UserWarning, match="1 of the counts had no centres"):
        results = covering.sweep(SEGMENT, "1..3", jobs=1, progress=interrupt)
    assert [result.radius for result in results] == pytest.approx([1.5, 1])
    assert all(result.proved and result.status == "interrupted" for result in results)


def test_a_sweep_saves_a_file_for_each_count_and_prints_a_table(tmp_path):
    results = covering.sweep(SEGMENT, [10, 2], jobs=1, save=tmp_path / "line.json")
    results.save(tmp_path / "line.csv")
    names = ["line-02.csv", "line-02.json", "line-10.csv", "line-10.json"]
    assert sorted(path.name for path in tmp_path.iterdir()) == names
    assert covering.load(tmp_path / "line-10.json").exact == results[1].exact

    header, *rows = (line.split() for line in str(results).splitlines())
    assert header[:5] == ["balls", "radius", "proved", "lower", "bound"]
    for (count, radius, proved, lower, *_), least in zip(rows, (1.5, 0.3), strict=True):
        assert float(lower) <= least == 3 / int(count) <= float(radius) < least * 1.0001
        assert proved == "yes"
    assert "<img" in results._repr_html_()


def test_the_command_sweeps_a_range(tmp_path, capsys):
    out, picture = tmp_path / "line.json", tmp_path / "panel.png"
    words = ["solve", SEGMENT, "-m1..3", "--jobs", "1", "-o", str(out), "--plot", str(picture)]
    assert main([*words, "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert answer["status"] == "solved"
    assert [each["radius"] for each in answer["results"]] == pytest.approx([3, 1.5, 1])
    assert covering.load(tmp_path / "line-3.json").proved
    assert picture.stat().st_size

    assert main(["solve", SEGMENT, "-m", "2,3", "--jobs", "1"]) == 0
    assert len(capsys.readouterr().out.splitlines()) == 3
    assert main(["solve", SEGMENT, "-m", "3..1"]) == 2
    assert "write 1..3" in capsys.readouterr().err


def test_counts_are_read_in_rising_order():
    assert read_counts(" 8, 1 .. 3,2") == read_counts(np.array([3, 8, 2, 1])) == [1, 2, 3, 8]


@pytest.mark.parametrize(
    ("counts", "options", "words"),
    [
        (5, {}, "must be several"),
        ([], {}, "at least one"),
        ([0, 1], {}, "at least 1"),
        ([1.5], {}, "whole number"),
        ("1-12", {}, "1..12"),
        ("1,000", {}, "one count or several"),
        (range(1, 10**12), {}, "at most 1,000"),
        ("1..999999999", {}, "at most 1,000"),
        ([1, 10**7], {}, "more than the limit"),
        ([1, 2], {"radius": 0.5, "share": 0.9}, "--share fixes"),
        ([1, 2], {"sizes": [1, 2]}, "--sizes fixes"),
        ([1, 3], {"keep": [(0, 0), (1, 0)]}, "2 that are kept"),
        ([1, 2], {"time_limt": 2}, "try time_limit"),
        ([1, 2], {"balls": 2}, "no option 'balls'"),
        ([1, 2], {"method": "newton", "start": [(0, 0), (1, 0)]}, "one count only"),
        ([1, 2], {"save": "no/such/folder/a.json"}, "cannot write"),
    ],
)
def test_bad_sweeps_are_refused(counts, options, words):
    with pytest.raises(InputError, match=words):
        covering.sweep("disk", counts, **options)
