"""The checker against forged proofs. Each forgery is of a false claim, or breaks one rule."""

import copy
import json
import random
import re
import subprocess
import sys
from collections import Counter
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import covering
from covering.proof import checker
from covering.proof.checker import InvalidProof

SAVED = Path(__file__).parent / "saved"
X, ONE = [["1", [1]]], [["1", [0]]]


def saved(name):
    return checker.read(SAVED / f"{name}.json")


def nodes(tree):
    yield tree
    for child in tree.get("children", []):
        yield from nodes(child)


def first(document, kind):
    return next(n for tree in document["proof"]["trees"] for n in nodes(tree) if kind in n)


def on_a_line(tree, claim, relation=">=", inequalities=(), equalities=()):
    piece = {"inequalities": list(inequalities), "equalities": list(equalities)}
    return {
        "format": "covering/1",
        "claim": "inequality",
        "region": {"variables": ["x"], "pieces": [piece]},
        "inequalities": [{"polynomial": claim, "relation": relation, "bound": "0"}],
        "proof": {"trees": [tree]},
    }


def leaf(*terms, axes="1"):
    terms = [{"weight": "1", **term} for term in terms]
    return {"origin": ["0"], "axes": [[axes]], "monomials": [[0], [1]], "identity": terms}


def square(*names, root=(1,)):
    return {"of": list(names), "squares": [list(root)]}


@pytest.mark.parametrize("path", sorted(SAVED.glob("*.json")), ids=lambda path: path.stem)
def test_saved_proofs_still_open(path):
    assert covering.verify(path).startswith("Every point of the region")
    if saved(path.stem)["claim"] == "covering":
        assert covering.load(path).proved


def test_the_statement_comes_from_the_checked_data():
    document = saved("disk")
    document["region"]["name"], document["radius"] = "square", "0.1"
    statement = checker.check(document)
    assert "- x^2 - y^2 + 1 >= 0" in statement
    assert "3 closed balls of radius 0.866025577 " in statement


def test_it_runs_alone_on_a_bare_python(tmp_path):
    script = tmp_path / "checker.py"
    script.write_text(Path(checker.__file__).read_text(encoding="utf-8"), encoding="utf-8")
    (tmp_path / "cut.json").write_bytes((SAVED / "disk.json").read_bytes()[:-100])
    good, bad = (
        subprocess.run([sys.executable, "-I", "-S", script, path], capture_output=True, text=True)
        for path in (SAVED / "disk.json", tmp_path / "cut.json")
    )
    assert (good.returncode, good.stdout[:7]) == (0, "Proved.")
    assert bad.returncode == 1
    assert "cut short" in bad.stderr


def test_it_computes_no_float():
    """Looks at what each function holds and returns, on files that reach every table's entries."""

    def watch(frame, event, returned):
        if event != "return" or frame.f_code.co_filename != checker.__file__:
            return
        calls[frame.f_code] += 1
        if calls[frame.f_code] > 30:  # For each file. The rest would take long, and add little.
            return
        for value in (returned, *frame.f_locals.values()):
            parts = value.values() if isinstance(value, dict) else value
            for part in parts if isinstance(value, dict | list | tuple) else [value]:
                if isinstance(part, float):
                    floats.append((frame.f_code.co_name, part))

    floats, reached, before = [], set(), sys.getprofile()
    for path in SAVED.glob("*.json"):
        calls = Counter()
        sys.setprofile(watch)
        try:
            checker.check(checker.read(path))
        finally:
            sys.setprofile(before)
        reached |= calls.keys()
    assert not floats
    for table in (checker.RULES, checker.CLAIMS, checker.BOUNDS):
        assert {function.__code__ for function in table.values()} <= reached


def test_the_argument_counts_no_work():
    source = Path(checker.__file__).read_text(encoding="utf-8")
    assert "spend(" not in source[source.index("5. The rules of a tree --") :]


def test_the_package_uses_only_the_names_that_the_checker_offers():
    sources = (path.read_text("utf-8") for path in Path(covering.__file__).parent.rglob("*.py"))
    used = {name for source in sources for name in re.findall(r"\bchecker\.(\w+)", source)}
    assert used - {"py"} <= set(checker.__all__)


def test_each_entry_of_a_table_belongs_to_a_format():
    formats = checker.FORMATS.values()
    assert set(checker.RULES) == set().union(*(format.rules for format in formats))
    assert set(checker.CLAIMS) == set().union(*(format.claims for format in formats))
    assert set(checker.BOUNDS) == set().union(*checker.BOUND_FORMATS.values())


def test_hand_made_proofs_of_true_claims():
    checker.check(on_a_line(leaf(square("p0"), square("g0")), X, inequalities=[X]))
    checker.check(on_a_line(leaf(square("p0"), square(root=(0, 1))), [["1", [2]]]))
    free = {"of": ["h0"], "times": ONE}
    checker.check(on_a_line(leaf(square("p0"), free), X, equalities=[X]))


MINUS_X, X_SQUARED = [["-1", [1]]], [["1", [2]]]
FORGERIES = {
    "negative weight": on_a_line(leaf(square("p0"), {**square("p0"), "weight": "-1"}), X),
    "zero weight": on_a_line(leaf({**square("p0"), "weight": "0"}), X),
    "no terms": on_a_line(leaf(), X),
    "zero square": on_a_line(leaf(square("p0", root=(0,))), X),
    "flat axes": on_a_line(leaf(square("p0"), axes="0"), X),
    "free multiplier of an inequality": on_a_line(
        leaf(square("p0"), {"of": ["g0"], "times": [["-1", [0]]]}), X, inequalities=[MINUS_X]
    ),
    "other branch": on_a_line(
        {"split": [X], "children": [leaf(square("p0"), square("q0"))] * 2}, X
    ),
    "cut from below": on_a_line(leaf(square("p0"), square("q0")), X),
    "negative index": on_a_line(leaf(square("p0"), square("g-1")), X, inequalities=[X]),
    "tight for strict": on_a_line(leaf(square("n0"), square(root=(0, 1))), X_SQUARED, ">"),
    "multiplier that vanishes on the region": on_a_line(
        leaf(square("p0", root=(0, 1)), {"of": ["h0"], "times": MINUS_X}),
        [["-1", [0]]],
        equalities=[X],
    ),
    "term that nothing absorbs": on_a_line(
        {**leaf(square("p0")), "monomials": [[0]]}, [["1", [0]], ["1", [3]]]
    ),
    "repeated monomial": on_a_line({**leaf(square("p0")), "monomials": [[0], [0]]}, X),
    "unbounded polytope": on_a_line({"hull": ["g0"]}, MINUS_X, inequalities=[X]),
    "polytope in something that is no ball": on_a_line(
        {"hull": ["g0", "g1"], "ball": 0},
        [["-1", [2]]],
        inequalities=[X, [["1", [0]], ["-1", [1]]]],
    ),
    "no nearest centre": on_a_line({"nearest": [], "children": []}, X),
    "triangles without an outline": on_a_line({"triangles": [], "children": []}, X),
    "no cases": on_a_line({"split": [], "children": []}, X),
    "no tree": {**on_a_line({}, X), "proof": {"trees": []}},
}


@pytest.mark.parametrize("name", FORGERIES)
def test_forged_proofs_of_false_claims(name):
    with pytest.raises(InvalidProof):
        checker.check(FORGERIES[name])


@pytest.mark.parametrize("name", ["disk", "square", "outline", "curves"])
def test_every_branch_is_needed(name):
    original = saved(name)
    for number, node in enumerate(nodes(original["proof"]["trees"][0])):
        for child in range(len(node.get("children", []))):
            document = copy.deepcopy(original)
            changed = list(nodes(document["proof"]["trees"][0]))[number]
            del changed["children"][child]
            if "triangles" in changed:
                del changed["triangles"][child]
            with pytest.raises(InvalidProof):
                checker.check(document)


def test_a_dropped_cell_takes_its_walls_along():
    document = saved("square")
    root = first(document, "nearest")
    del root["nearest"][0], root["children"][0]
    with pytest.raises(InvalidProof, match="w0 is not known"):
        checker.check(document)


def test_a_leaf_cannot_move_to_another_branch():
    document = saved("disk")
    children = first(document, "nearest")["children"]
    children[0], children[1] = children[1], children[0]
    with pytest.raises(InvalidProof):
        checker.check(document)


def test_mutated_bytes_never_prove_a_false_claim():
    """Whatever is still accepted must cover a dense sample of the region that it now states."""
    rng, accepted = random.Random(0), 0
    side = np.linspace(-1.2, 2.2, 69)
    grid = np.stack(np.meshgrid(side, side), axis=-1).reshape(-1, 2)
    for name, count in (("square", 1500), ("disk", 150)):
        original = (SAVED / f"{name}.json").read_bytes()
        for _ in range(count):
            data = bytearray(original)
            for _ in range(rng.choice((1, 1, 2))):
                at = rng.randrange(len(data))
                data[at : at + rng.choice((0, 1, 1, 1))] = rng.choice(
                    '0123456789-/,[]"gwq'
                ).encode()
            try:
                checker.check(document := checker.parse(bytes(data)))
            except InvalidProof:
                continue
            accepted += 1
            points = grid
            for g in document["region"]["pieces"][0]["inequalities"]:
                points = points[sum(float(Fraction(c)) * (points**e).prod(1) for c, e in g) >= 0]
            centers = np.array([[Fraction(x) for x in c] for c in document["centers"]], float)
            squares = ((points[:, None] - centers) ** 2).sum(2).min(1)
            assert squares.max(initial=0) <= Fraction(document["radius_squared"]) + 1e-13
    assert accepted > 50


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"radius_squared": "9" * 5000}, "digits"),
        ({"radius_squared": "1e999999999"}, "expected a number"),
        ({"radius_squared": 0.76}, "expected a number"),
        ({"radius_squared": "1/0"}, "expected a number"),
        ({"shape": [["1", [10**9, 0, 0, 0, 0]]]}, "degree"),
        ({"format": "covering/9"}, "format"),
        ({"proof": None}, "no proof"),
        ({"region": []}, "malformed"),
    ],
)
def test_limits_and_damage(change, cause):
    with pytest.raises(InvalidProof, match=cause):
        checker.check(checker.parse(json.dumps(saved("disk") | change)))


def test_a_small_file_cannot_ask_for_endless_work():
    long = "7" * 3990
    node = {**leaf(square("p0"), axes=long), "origin": [f"1/{long}"]}
    with pytest.raises(InvalidProof, match="operations"):
        checker.check(on_a_line(node, [["1", [100]]]))


def test_a_shape_cannot_share_a_name_with_a_variable():
    document = saved("shape")
    document["region"]["variables"] = ["x", "cx"]
    with pytest.raises(InvalidProof, match="name"):
        checker.check(document)


@pytest.mark.parametrize("name", ["map", "square"])
def test_loading_believes_no_other_outline_and_no_false_witness(name, tmp_path):
    document = json.loads((SAVED / f"{name}.json").read_text())
    if name == "map":
        document["region"]["projection"]["outline"] = "POLYGON((10 50, 10.01 50, 10 50.01))"
    else:
        document |= {"proof": None, "witness": [0.5, 0.5], "exact_witness": ["1/2", "1/2"]}
    (tmp_path / "changed.json").write_text(json.dumps(document))
    with pytest.raises(ValueError, match="does not match|refutes nothing"):
        covering.load(tmp_path / "changed.json")


def test_depth_and_size_limits(monkeypatch):
    tree = leaf()
    for _ in range(checker.MAX_DEPTH):
        tree = {"split": [], "children": [tree]}
    with pytest.raises(InvalidProof, match="deeper"):
        checker.check(on_a_line(tree, X))
    with pytest.raises(InvalidProof, match="deeper"):
        checker.parse("[" * 10**6)
    with pytest.raises(InvalidProof, match="repeated"):
        checker.parse('{"radius_squared": "1/9", "radius_squared": "1"}')
    monkeypatch.setattr(checker, "MAX_BYTES", 100)
    with pytest.raises(InvalidProof, match="larger"):
        saved("disk")
