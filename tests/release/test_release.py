"""What the release offered keeps working. `offered.json` was written from commit 7644ac5."""

import argparse
import dataclasses
import importlib
import inspect
import json
import shlex
from pathlib import Path

import pytest
import sympy as sp

import covering
from covering import solvers, sos
from covering.cli.main import main

ROOT = Path(__file__).parents[2]
OFFERED = json.loads((Path(__file__).parent / "offered.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def parameters(function):
    """Each as [name, kind, whether it may be left out]."""
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, p.default is not p.empty or "VAR" in p.kind.name] for p in listed]


def attributes(subject):
    fields = dataclasses.fields(subject) if dataclasses.is_dataclass(subject) else ()
    return {name for name in [*dir(subject), *(f.name for f in fields)] if name[0] != "_"}


def find(dotted):
    module, _, path = dotted.partition(":")
    subject = importlib.import_module(module)
    for name in path.split("."):
        subject = getattr(subject, name)
    return subject


def flags(command):
    parser = argparse.ArgumentParser()
    importlib.import_module(f"covering.cli.{command}").add_arguments(parser)
    return {
        flag: sorted(action.choices or ())
        for action in parser._actions
        for flag in action.option_strings
    }


def sos_solution():
    x = sp.Symbol("x")
    program = sos.SOSProgram([x])
    program.require_sos(x**2 + 1)
    return program.solve()


def small_problem():
    x = sp.Symbol("x")
    return solvers.Problem((x - 2) ** 2, [x <= 1])


def small_sdp():
    Path("small.dat-s").write_text("1\n1\n1\n1.0\n0 1 1 1 1.0\n1 1 1 1 1.0\n")
    return solvers.read_sdpa("small.dat-s")


RESULTS = {
    "check": lambda: covering.check("square", [(0.5, 0.5)], jobs=1),
    "leaves": lambda: covering.check("disk", [(0, 0)], jobs=1).leaves()[0],
    "Region": lambda: covering.Region("disk"),
    "distance": lambda: covering.distance("disk", (2, 0)),
    "enclose": lambda: covering.enclose("x^2 = 1", -2, 2),
    "prove": lambda: covering.prove("x^2 >= 0"),
    "minimize": lambda: covering.minimize("x^2"),
    "SOSProgram.solve": sos_solution,
    "solve": lambda: solvers.solve(small_problem()),
    "solve_sdp": lambda: solvers.solve_sdp(small_sdp()),
    "solve_sdp.errors": lambda: solvers.solve_sdp(small_sdp()).errors,
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("middle.csv").write_text("0.5,0.5\n")
    small_sdp()
    covering.check("square", [(0.5, 0.5)], jobs=1).save("proof.json")


@pytest.mark.parametrize("module", OFFERED["names"])
def test_names_stay(module):
    assert set(OFFERED["names"][module]) <= set(importlib.import_module(module).__all__)


@pytest.mark.parametrize("dotted", OFFERED["parameters"])
def test_released_calls_still_bind(dotted):
    then, now = OFFERED["parameters"][dotted], parameters(find(dotted))
    by_position = [name for name, kind, _ in then if kind in POSITIONAL]
    assert [name for name, kind, _ in now if kind in POSITIONAL][: len(by_position)] == by_position
    assert {name for name, _, _ in then} <= {name for name, _, _ in now}
    required = {name for name, _, optional in then if not optional}
    assert {name for name, _, optional in now if not optional} <= required


@pytest.mark.parametrize("dotted", OFFERED["attributes"])
def test_classes_keep_their_attributes(dotted):
    assert set(OFFERED["attributes"][dotted]) <= attributes(find(dotted))


@pytest.mark.parametrize("call", OFFERED["results"])
def test_results_keep_their_attributes(call, folder):
    assert set(OFFERED["results"][call]) <= attributes(RESULTS[call]())


@pytest.mark.parametrize("command", OFFERED["flags"])
def test_commands_keep_their_flags(command):
    now = flags(command)
    for flag, choices in OFFERED["flags"][command].items():
        assert flag in now and (not now[flag] or set(choices) <= set(now[flag])), flag


@pytest.mark.parametrize("line", OFFERED["keys"])
def test_commands_keep_their_json_keys(line, folder, capsys):
    main([word.replace("ROOT", str(ROOT)) for word in shlex.split(line)] + ["--json"])
    assert set(OFFERED["keys"][line]) <= set(json.loads(capsys.readouterr().out))
