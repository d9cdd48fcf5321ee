"""What covering/2 adds: each rule accepts a true step, and refuses a forged one."""

import copy
from fractions import Fraction
from pathlib import Path

import pytest

from covering.proof import checker
from covering.proof.checker import InvalidProof

SAVED = Path(__file__).parent / "saved"
X, MINUS_X = [["1", {"0": 1}]], [["-1", {"0": 1}]]


def saved(name):
    return checker.read(SAVED / f"{name}.json")


def nodes(tree):
    yield tree
    for child in tree.get("children", []):
        yield from nodes(child)


def leaf(*products, n=1):
    terms = [{"of": list(p), "weight": "1", "basis": [{}], "squares": [[1]]} for p in products]
    return {"origin": ["0"] * n, "scales": ["1"] * n, "identity": terms}


def claim(polynomial, relation, *trees, definitions=(), **piece):
    return {
        "format": "covering/2",
        "claim": "inequality",
        "region": {"variables": ["x"], "pieces": [{"inequalities": [], "equalities": [], **piece}]},
        "definitions": list(definitions),
        "inequalities": [{"polynomial": polynomial, "relation": relation, "bound": "0"}],
        "proof": {"trees": list(trees)},
    }


def test_a_strict_constraint_is_strict_only_if_the_region_says_so():
    proof = leaf(["n0"], ["p0"])
    assert "x > 0}" in checker.check(claim(X, ">", proof, inequalities=[X], strict=[0]))
    with pytest.raises(InvalidProof, match="not known"):
        checker.check(claim(X, ">", proof, inequalities=[X]))
    promoted = {"keep": [0], "n": ["n0"], "p": ["g0"], "children": [proof]}
    with pytest.raises(InvalidProof, match="wrong kind"):
        checker.check(claim(X, ">", promoted, inequalities=[X]))


def test_a_root_must_be_shown_to_exist_without_its_own_help():
    root, t = [{"function": "root", "order": 2, "of": [X]}], [["1", {"1": 1}]]
    main, domain = leaf(["p0"], ["g1"], n=2), leaf(["p0"], ["g0"], n=2)
    true = claim(t, ">=", main, domain, definitions=root, inequalities=[X])
    assert "satisfies sqrt(x) >= 0, and every" in checker.check(true)
    with pytest.raises(InvalidProof, match="expected 2 entries"):
        checker.check(claim(t, ">=", domain, definitions=root))
    with pytest.raises(InvalidProof, match="g0 is not known"):
        checker.check(claim(t, ">=", domain, domain, definitions=root))
    with pytest.raises(InvalidProof, match="uses itself"):
        checker.check(claim(t, ">=", main, definitions=[{"function": "abs", "of": [t]}]))


@pytest.mark.parametrize(
    ("node", "problem"),
    [
        ({"factor": "h0", "into": [X]}, "do not multiply"),
        ({"factor": "g0", "into": [X]}, "wrong kind"),
        ({"reduce": "g0", "variable": 0}, "wrong kind"),
        ({"raise": "g0", "smaller": X, "exponent": 2}, "wrong kind"),
        ({"raise": "p0", "smaller": X, "exponent": 0}, "not positive"),
        ({"raise": "p0", "smaller": X, "exponent": 2}, "expected 2 entries"),
        ({"keep": [0], "h": ["g0"]}, "wrong kind"),
        ({"keep": [0, 0]}, "must rise"),
        ({"keep": []}, "must rise"),
    ],
)
def test_forged_steps(node, problem):
    tree = {**node, "children": [leaf(["p0"])]}
    with pytest.raises(InvalidProof, match=problem):
        checker.check(claim(MINUS_X, ">=", tree, inequalities=[X], equalities=[[*X, ["-1", {}]]]))


@pytest.mark.parametrize("name", ["quotients", "roots", "cases", "sparse"])
def test_no_saved_proof_fits_a_false_claim_or_the_first_format(name):
    higher, older = saved(name), saved(name) | {"format": "covering/1"}
    inequality = higher["inequalities"][0]
    inequality["bound"] = str(Fraction(inequality["bound"]) + Fraction("1/100"))
    for document in (higher, older):
        with pytest.raises(InvalidProof):
            checker.check(document)


@pytest.mark.parametrize("name", ["quotients", "roots", "cases"])
def test_every_case_is_needed(name):
    original = saved(name)
    for number, node in enumerate(nodes(original["proof"]["trees"][0])):
        for child in range(len(node.get("children", []))):
            document = copy.deepcopy(original)
            list(nodes(document["proof"]["trees"][0]))[number]["children"][child] = {}
            with pytest.raises(InvalidProof):
                checker.check(document)


def test_another_function_needs_another_proof():
    document = saved("cases")
    document["definitions"][0]["function"] = "min"
    with pytest.raises(InvalidProof):
        checker.check(document)


@pytest.mark.parametrize("function", ["max", "min"])
def test_a_function_of_no_argument_adds_no_false_equality(function):
    free = {"of": ["h0"], "weight": "1", "times": [["-1", {}]]}
    tree = leaf([], n=2)
    tree["identity"].append(free | {"weight": "2"})
    with pytest.raises(InvalidProof, match="bad definition"):
        checker.check(claim(X, ">=", tree, definitions=[{"function": function, "of": []}]))


def test_an_exponent_of_zero_is_no_factor():
    tree = leaf(["p0"], ["g0"])
    tree["identity"][0]["basis"] = [{"0": 0}]
    checker.check(claim(X, ">=", tree, inequalities=[X]))
    tree["identity"][0]["basis"].append({})
    with pytest.raises(InvalidProof, match="repeats"):
        checker.check(claim(X, ">=", tree, inequalities=[X]))


def test_powers_that_outgrow_the_file_are_refused():
    wide = [[f"1/{k + 2}", {"0": k}] for k in range(2)] + [["9" * 3000, {}]]
    tree = {"raise": "p0", "smaller": wide, "exponent": 100, "children": [{}, {}]}
    with pytest.raises(InvalidProof, match="operations"):
        checker.check(claim(X, ">=", tree))
