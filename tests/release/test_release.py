"""What the releases offered keeps working.

`offered.json` holds what the manuals of commits 7644ac5 and 34d580a name. It only grows.
"""

import argparse
import dataclasses
import importlib
import inspect
import json
import shlex
from collections import Counter
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

import covering
from covering import solvers, sos
from covering.cli.main import main
from covering.sos.certificates.positivstellensatz import Certificate

ROOT = Path(__file__).parents[2]
OFFERED = json.loads((Path(__file__).parent / "offered.json").read_text())
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD", "VAR_POSITIONAL")


def parameters(function):
    """Each as [name, kind, whether it may be left out]."""
    listed = inspect.signature(function).parameters.values()
    return [[p.name, p.kind.name, p.default is not p.empty or "VAR" in p.kind.name] for p in listed]


def assert_binds(then, function):
    """Every call that fitted the parameters `then` still fits the function."""
    now = parameters(function)
    by_position = [name for name, kind, _ in then if kind in POSITIONAL]
    assert [name for name, kind, _ in now if kind in POSITIONAL][: len(by_position)] == by_position
    assert {name for name, _, _ in then} <= {name for name, _, _ in now}
    required = {name for name, _, optional in then if not optional}
    assert {name for name, _, optional in now if not optional} <= required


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
    "cover": lambda: covering.cover("square", 1, starts=1, jobs=1),
    "cover.history": lambda: covering.cover("disk", 1, method="newton", jobs=1).history[0],
    "CoveringModel.sizes": lambda: sos.CoveringModel("disk", 1).sizes,
    "check": lambda: covering.check("square", [(0.5, 0.5)], jobs=1),
    "leaves": lambda: covering.check("disk", [(0, 0)], jobs=1).leaves()[0],
    "Region": lambda: covering.Region("disk"),
    "distance": lambda: covering.distance("disk", (2, 0)),
    "enclose": lambda: covering.enclose("x^2 = 1", -2, 2),
    "prove": lambda: covering.prove("x^2 >= 0"),
    "minimize": lambda: covering.minimize("x^2"),
    "prove.leaves": lambda: covering.prove("abs(x) >= x").leaves()[0],
    "SOSProgram.solve": sos_solution,
    "solve": lambda: solvers.solve(small_problem()),
    "solve.history": lambda: solvers.solve(small_problem()).history[0],
    "solve.residuals": lambda: solvers.solve(small_problem()).residuals,
    "solve_sdp": lambda: solvers.solve_sdp(small_sdp()),
    "solve_sdp.errors": lambda: solvers.solve_sdp(small_sdp()).errors,
}


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("middle.csv").write_text("0.5,0.5\n")
    Path("named.csv").write_text("name,x,y\nmast,0.5,0.5\n")
    small_sdp()
    covering.check("square", [(0.5, 0.5)], jobs=1).save("proof.json")


@pytest.mark.parametrize("module", OFFERED["names"])
def test_names_stay(module):
    assert set(OFFERED["names"][module]) <= set(importlib.import_module(module).__all__)


@pytest.mark.parametrize("dotted", OFFERED["parameters"])
def test_released_calls_still_bind(dotted):
    assert_binds(OFFERED["parameters"][dotted], find(dotted))


@pytest.mark.parametrize("dotted", OFFERED["attributes"])
def test_classes_keep_their_attributes(dotted):
    assert set(OFFERED["attributes"][dotted]) <= attributes(find(dotted))


@pytest.mark.parametrize("call", OFFERED["results"])
def test_results_keep_their_attributes(call, folder):
    assert set(OFFERED["results"][call]) <= attributes(RESULTS[call]())


@pytest.mark.parametrize("method", OFFERED["methods"])
def test_the_methods_of_results_still_bind(method, folder):
    call, _, name = method.partition(":")
    assert_binds(OFFERED["methods"][method], getattr(RESULTS[call](), name))


def test_the_stages_keep_their_names():
    assert {"reading", "search", "proof", "bound"} <= set(RESULTS["cover"]().times)


def test_statuses_and_errors_keep_their_types():
    for name in OFFERED["attributes"]["covering:Status"]:
        assert covering.Status[name] == name.lower()
    assert issubclass(covering.InputError, ValueError)
    assert issubclass(covering.InvalidProof, ValueError)


def test_a_cone_needs_only_its_size_and_two_methods():
    class Nonpositive(solvers.Cone):
        size = 2

        def excess(self, values):
            return np.maximum(values, 0)

        def curvature(self, values, jacobian):
            return jacobian.T @ np.diag(values > 0) @ jacobian

    below = solvers.Constraint(lambda v: v - 1, Nonpositive())
    result = solvers.solve(solvers.Problem(lambda v: np.sum((v - [3, 0]) ** 2), [below]), [0, 0])
    assert result.status == "solved" and result.x == pytest.approx([1, 0], abs=1e-6)


def test_a_certificate_needs_only_its_products():
    @dataclasses.dataclass(frozen=True)
    class Pairs(Certificate):
        def products(self, generators):
            for count in range(3):
                yield from combinations(range(generators), count)

    @dataclasses.dataclass(frozen=True)
    class ConstantPairs(Pairs):
        b = 0

        def basis(self, dimension, degree):
            return super().basis(dimension, degree)[:1]

        def product_degrees(self, degrees):
            return Counter(sum(degrees[k] for k in of) for of in self.products(len(degrees)))

    assert covering.prove("x y >= 0", "0 <= x, y, z <= 1", certificate=Pairs()).proved
    assert covering.minimize("x", "disk", certificate=Pairs()).lower == pytest.approx(-1)
    assert sos.CoveringModel("disk", 2, certificate=Pairs()).sizes.gram_matrices == 1 + 3 + 3
    assert sos.CoveringModel("disk", 2, certificate=ConstantPairs()).sizes.largest_gram == 1


@pytest.mark.parametrize("command", OFFERED["flags"])
def test_commands_keep_their_flags(command):
    now = flags(command)
    for flag, choices in OFFERED["flags"][command].items():
        assert flag in now and (not now[flag] or set(choices) <= set(now[flag])), flag


@pytest.mark.parametrize("line", OFFERED["keys"])
def test_commands_keep_their_json_keys(line, folder, capsys):
    main([word.replace("ROOT", str(ROOT)) for word in shlex.split(line)] + ["--json"])
    assert set(OFFERED["keys"][line]) <= set(json.loads(capsys.readouterr().out))
