"""The command line's contract: output, exit codes and one line for bad input."""

import json
import shlex
import sys
from pathlib import Path

import numba
import pytest

from covering.cli import output
from covering.cli.main import main


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("middle.csv").write_text("0.5,0.5\n")

    def run(line):
        code, (out, err) = main(shlex.split(line)), capsys.readouterr()
        notes = [line for line in err.splitlines() if not line.startswith("compiling")]
        return code, json.loads(out) if "--json" in line else out, notes

    return run


def test_solve_verify_plot(run):
    code, answer, notes = run("solve square -m4 --jobs 1 -o a.json -o a.csv --plot a.svg --json")
    assert (code, notes, answer["status"], answer["proved"]) == (0, [], "solved", True)
    assert answer["radius_squared"] == pytest.approx(1 / 8) == answer["radius"] ** 2
    assert len(answer["centers"]) == 4 and answer["seconds"] > 0
    assert (
        Path("a.csv").read_text().startswith("x,y,radius") and "<svg" in Path("a.svg").read_text()
    )
    code, text, _ = run("verify a.json")
    assert code == 0 and "4 closed balls" in text
    assert run("plot a.json -o b.png --kind cells")[0] == 0 and Path("b.png").exists()

    Path("a.json").write_text(Path("a.json").read_text()[:-40])
    code, answer, _ = run("verify a.json --json")
    assert (code, answer["proved"]) == (1, False)
    assert run("plot a.json -o b.png")[0] == 2


def test_a_result_without_a_proof_does_not_verify(run):
    code, text, _ = run("solve 0<=x<=1 -m 2 --no-proof --jobs 1 -o a.json")
    assert code == 0 and "not proved" in text
    assert run("verify a.json")[:2] == (1, "Not proved: the file holds no proof\n")


def test_check(run):
    assert run("check square --centers middle.csv --radius 0.71")[0] == 0
    code, answer, _ = run("check square --centers middle.csv --radius 0.7 --json")
    assert (code, answer["proved"]) == (1, False)
    assert sum((x - 0.5) ** 2 for x in answer["witness"]) > 0.49


def test_a_formula_may_start_with_a_minus_and_be_strict(run):
    code, answer, notes = run("solve -x^2+1>0 -m 2 --jobs 1 --json")
    assert (code, answer["radius"]) == (0, pytest.approx(0.5, rel=1e-5))
    assert len(notes) == 1 and "closure" in notes[0]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("", "COMMAND"),
        ("cover disk", "invalid choice"),
        ("solve disk", "-m"),
        ("solve disk -m three", "written as 7, 1..12"),
        ("solve disk -m -1", "at least 1"),
        ("solve disk -m 3 --colour red", "--colour"),
        ("solve 'x^2 + <= 1' -m 3", "column 7"),
        ("solve disk -m 3 --time-limit nan", "positive"),
        ("solve disk -m 3 -o no/a.json", "folder does not exist"),
        ("solve disk -m 3 --plot a.doc", ".png"),
        ("solve a^2+b^2+c^2+d^2<=1 -m 3 --plot a.png", "has 4"),
        ("solve 0<=x<=1 -m 3 -o a.geojson", "use .csv"),
        ("solve . -m 3", "is a directory"),
        ("check cube --centers middle.csv", "3 plain numbers"),
        ("check disk --centers middle.csv --radius -1/2", "positive"),
        ("check disk --centers middle.csv -o middle.csv", "is an input"),
        ("verify nothing.json", "no such file"),
        ("plot disk -o a.png --kind history", "needs a result"),
    ],
)
def test_bad_input_gets_one_line_and_exit_code_2(run, line, cause):
    code, text, (note,) = run(line)
    assert (code, text) == (2, "") and cause in note


def test_bad_input_under_json_is_still_one_object(run):
    code, answer, _ = run("solve disk -m 0 --json")
    assert (code, answer["status"], answer["seconds"]) == (2, "bad_input", 0)


def test_a_fault_of_our_own_is_one_line_too(run, monkeypatch):
    monkeypatch.setattr("covering.cli.verify.verify", lambda path: 1 / 0)
    code, answer, (note,) = run("verify a.json --json")
    assert (code, answer["status"]) == (1, "internal_error") and "ZeroDivisionError" in note


def test_progress_shows_only_on_a_terminal_and_compiling_once(capsys, monkeypatch):
    with output.progress() as show:
        assert show is None
        assert [numba.njit(lambda x: x)(k) for k in (1, 2.0)] == [1, 2]
    assert capsys.readouterr().err.count("compiling") == 1
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with output.progress() as show:
        show("search", {"radius": 0.5})
    assert "search  radius 0.5" in capsys.readouterr().err


def test_the_stages_are_timed_apart_and_both_bounds_are_told(run):
    _, answer, _ = run("solve square --radius 0.4 --starts 2 --jobs 1 --gap 1% --json")
    assert list(answer["times"]) == ["reading", "search", "proof", "bound"]
    assert sum(answer["times"].values()) == pytest.approx(answer["seconds"])
    assert answer["lower_balls"] == 4 and answer["lower_radius"] <= 2**0.5 / 4 <= answer["radius"]
    _, text, _ = run("solve square -m 4 --starts 2 --jobs 1")
    assert "no 4 balls smaller than 0.353553390" in text


def test_check_keeps_its_time_limit(run):
    code, answer, _ = run("check heart --centers middle.csv --time-limit 1e-9 --jobs 1 --json")
    assert (code, answer["status"], answer["proved"]) == (1, "time_limit", False)


def test_a_terminal_gets_few_of_many_centres_and_loses_none(run, monkeypatch, tmp_path):
    Path("many.csv").write_text("".join(f"{k / 300}\n" for k in range(301)))
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    _, text, notes = run("check 0<=x<=1 --centers many.csv --jobs 1")
    (saved,) = tmp_path.glob("covering-*.json")
    assert len(text.splitlines()) < 50 and "and 271 more" in text and str(saved) in notes[-1]
    assert len(json.loads(saved.read_text())["centers"]) == 301
