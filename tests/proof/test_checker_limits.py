"""The checker's work stays linear in the file, and it takes only the types that the format has."""

import json
import os
import random
import subprocess
import sys
from pathlib import Path

import pytest

from covering.proof import checker
from covering.proof.checker import InvalidProof

SAVED = Path(__file__).parent / "saved"
RANDOM = random.Random(0)


def saved(name):
    return checker.read(SAVED / f"{name}.json")


def long_fraction():
    return f"1/{RANDOM.randrange(10**3989, 10**3990)}"


def inequality(n, tree, polynomial, **piece):
    piece = {"inequalities": [], "equalities": [], **piece}
    return {
        "format": "covering/1",
        "claim": "inequality",
        "region": {"variables": [f"x{i}" for i in range(n)], "pieces": [piece]},
        "inequalities": [{"polynomial": polynomial, "relation": ">=", "bound": "0"}],
        "proof": {"trees": [tree]},
    }


def leaf(n, terms, monomials, entry=lambda k, j: str(int(k == j))):
    axes = [[entry(k, j) for j in range(k + 1)] for k in range(n)]
    return {"identity": terms, "origin": ["0"] * n, "axes": axes, "monomials": monomials}


def many_squares():
    monomials = [[a, b] for a in range(31) for b in range(31)]
    term = {"of": [], "weight": "1", "squares": [[1] * len(monomials)] + [[]] * 999}
    return inequality(2, leaf(2, [term], monomials), [["1", [0, 0]]])


def long_axes():
    term = {"of": ["p0"], "weight": "1", "squares": [[1]]}
    tree = leaf(12, [term], [[0] * 12], lambda k, j: long_fraction())
    return inequality(12, tree, [["1", [100] + [0] * 11], ["1", [0] * 12]])


def high_power_of_a_denominator():
    term = {"of": ["p0"], "weight": "1", "squares": [[1]]}
    tree = leaf(3, [term], [[0] * 3], lambda k, j: long_fraction())
    return inequality(3, tree, [["1", [100, 0, 0]], ["1", [0, 0, 0]]])


def long_names():
    document = inequality(1, {}, [["1", [k]] for k in range(101)])
    document["region"]["variables"] = ["x" * 200_000]
    document["inequalities"] *= 100
    return document


@pytest.mark.parametrize(
    "build", [many_squares, long_axes, high_power_of_a_denominator, long_names]
)
def test_work_out_of_proportion_is_refused_before_it_is_done(build):
    with pytest.raises(InvalidProof, match="operations|limit"):
        checker.check(build())


def test_sums_of_long_fractions_are_counted(monkeypatch):
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    monkeypatch.setattr(checker, "BASE_WORK", 100_000)
    with pytest.raises(InvalidProof, match="operations"):
        checker.check(inequality(1, {}, [[long_fraction(), [0]] for _ in range(20)]))


def test_the_limit_holds_for_the_whole_tree_and_grows_with_the_file(monkeypatch):
    monkeypatch.setattr(checker, "BASE_WORK", 0)
    checker.check(saved("disk"))
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    with pytest.raises(InvalidProof, match="operations"):
        checker.check(saved("disk"))


@pytest.mark.parametrize("name", ["1.5", "NaN", "7", "null", "[]"])
def test_a_name_is_text(name):
    text = json.dumps(saved("square")).replace('["x", "y"]', f'["x", {name}]')
    with pytest.raises(InvalidProof, match="not text"):
        checker.check(checker.parse(text))


@pytest.mark.parametrize("triangles", ["", {}, None, 0])
def test_triangles_are_a_list(triangles):
    rings = [[["0", "0"], ["1", "1"]]]
    checker.check(inequality(2, {"triangles": []}, [["-1", [0, 0]]], rings=rings))
    with pytest.raises(InvalidProof, match="expected a list"):
        checker.check(inequality(2, {"triangles": triangles}, [["-1", [0, 0]]], rings=rings))


def test_no_area_is_stated_for_rings_that_wind_twice():
    document = saved("outline")
    piece, tree = document["region"]["pieces"][0], document["proof"]["trees"][0]
    piece["rings"], tree["triangles"] = piece["rings"] * 2, tree["triangles"] * 2
    tree["children"] *= 2
    assert "area" not in checker.check(document)


def test_greek_names_reach_a_windows_code_page(tmp_path):
    document = saved("square")
    document["region"]["variables"] = ["ξ", "η"]
    (tmp_path / "greek.json").write_text(json.dumps(document))
    command = [sys.executable, "-P", checker.__file__, tmp_path / "greek.json"]
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    run = subprocess.run(command, capture_output=True, env=environment, check=True)
    assert run.stdout.startswith(b"Proved.") and rb"\u03be" in run.stdout
