"""Proofs that the search and the prover made for shapes, changed until their claims are false."""

import json
import random
from fractions import Fraction

import pytest
import shapely
from shapely import affinity

import covering
from covering.proof import checker
from covering.proof.checker import InvalidProof

fuzz = pytest.importorskip("fuzz")  # It needs the resource module, which Windows lacks.

SQUARE, ELL = shapely.box(0, 0, 1, 1), "POLYGON((-1 -1, 3 -1, 3 1, 1 1, 1 3, -1 3, -1 -1))"
DISK = shapely.Point(0, 0).buffer(1 + 1e-6, quad_segs=1024)
"""It holds the true one."""
CASES = {
    "squares": (3, {"shape": "square", "turn": True}, shapely.box(-0.5, -0.5, 0.5, 0.5)),
    "ells": (2, {"shape": ELL, "turn": True, "sizes": [1, 1.5]}, shapely.from_wkt(ELL)),
    "ellipses": (3, {"shape": "x^2 + 4y^2 <= 1", "turn": True}, affinity.scale(DISK, 1, 0.5)),
    "disks": (3, {"sizes": [1, 1.3, 1.7]}, DISK),
}
TURNING, UNEQUAL = ["squares", "ells", "ellipses"], ["ells", "disks"]


@pytest.fixture(scope="module")
def texts():
    found = {}
    for name, (count, options, _) in CASES.items():
        result = covering.cover("square", count, starts=2, jobs=1, **options)
        document = json.loads(result.claim.text({}))
        del document["lower_bounds"]
        assert checker.check(document).startswith("Every point")
        found[name] = json.dumps(document)
    return found


def refused(document):
    try:
        checker.check(document)
    except InvalidProof:
        return True
    return False


def times(number, factor):
    return str(Fraction(number) * Fraction(factor))


@pytest.mark.parametrize("name", CASES)
def test_a_smaller_size(texts, name):
    document = json.loads(texts[name])
    smaller = times(document["radius_squared"], Fraction("0.99999") ** 2)
    assert refused(document | {"radius_squared": smaller})


@pytest.mark.parametrize("name", CASES)
def test_every_dropped_case(texts, name):
    document = json.loads(texts[name])
    splits = [parent for parent, key, _ in fuzz.slots(document["proof"]) if key == "children"]
    assert splits
    for node in random.Random(0).sample(splits, min(len(splits), 15)):
        children = node["children"]
        for k in range(len(children)):
            node["children"] = children[:k] + children[k + 1 :]
            assert refused(document)
            if "faces" in node:  # Together with its face, so that the numbers agree.
                faces = node["faces"]
                node["faces"] = faces[:k] + faces[k + 1 :]
                assert refused(document)
                node["faces"] = faces
        node["children"] = children


@pytest.mark.parametrize("name", TURNING)
@pytest.mark.parametrize("factor", ["1000000000001/1000000000000", "1/2", "0"])
def test_a_turn_that_stretches(texts, name, factor):
    document = json.loads(texts[name])
    document["turns"][0] = [times(number, factor) for number in document["turns"][0]]
    assert refused(document)


@pytest.mark.parametrize("name", TURNING)
def test_no_turns(texts, name):
    assert refused({k: value for k, value in json.loads(texts[name]).items() if k != "turns"})


@pytest.mark.parametrize("name", UNEQUAL)
def test_swapped_or_missing_sizes(texts, name):
    document = json.loads(texts[name])
    sizes = document.pop("sizes")
    assert refused(document)
    assert refused(document | {"sizes": sizes[::-1]})
    assert refused(document | {"sizes": sizes[1:]})


def uncovered_area(document, body):
    radius, left = float(Fraction(document["radius_squared"])) ** 0.5, SQUARE
    for k, center in enumerate(document["centers"]):
        size = radius * Fraction(document["sizes"][k]) if document.get("sizes") else radius
        turn = document["turns"][k] if document.get("turns") else (1, 0)
        cos, sin = (size * Fraction(number) for number in turn)
        x, y = (float(Fraction(number)) for number in center)
        left -= affinity.affine_transform(body, [cos, -sin, sin, cos, x, y])
    return left.area


@pytest.mark.parametrize("name", CASES)
def test_whatever_is_accepted_after_a_mutation_is_true(texts, name):
    """The proof is mutated together with a claim that is false, or the claim alone."""
    choice, true, accepted = random.Random(0), json.loads(texts[name]), 0
    false = true | {"radius_squared": times(true["radius_squared"], Fraction("0.99") ** 2)}
    for _ in range(300):
        change = choice.choice([fuzz.nudged, fuzz.nudged, fuzz.restructured, fuzz.mutated])
        data = change(json.dumps(choice.choice([true, false])).encode(), choice)
        if fuzz.verdict(checker, data)[0]:
            document = json.loads(data)
            if all(document.get(key) == true.get(key) for key in ("region", "shape")):
                accepted += 1
                assert uncovered_area(document, CASES[name][2]) < 1e-14
    assert accepted
