"""The checker against false bounds by nets. The true radii are closed forms."""

import copy
import json
import math
import random
from fractions import Fraction
from pathlib import Path

import pytest

import covering
from covering.proof import checker
from covering.proof.checker import InvalidProof
from covering.regions.region import region_data

SAVED = Path(__file__).parent / "saved"
LEAST = {
    "lower_polygon": 1 / (1 + math.sqrt(7)),
    "lower_disk": 1 / (1 + 2 * math.cos(2 * math.pi / 7)),
}
"""The square with 7 balls, and the disk with 8."""


def saved(name):
    document = checker.read(SAVED / f"{name}.json")
    (bound,) = document["lower_bounds"]
    return document, bound, bound.get("polygon") or bound["disk"]


def trees_of(nets):
    return nets.get("trees") or [nets["tree"]]


def refusal(document):
    with pytest.raises(InvalidProof) as caught:
        checker.check_bounds(document)
    return str(caught.value)


def test_the_statement_counts_the_nets_that_are_left():
    statement = checker.check(saved("lower_polygon")[0])
    assert "No 7 closed balls with a radius above 0 and up to 0.27429188517" in statement
    assert "corners (0, 0), (1, 0), (1, 1), (0, 1). All its nets but 1 are refuted" in statement


def test_nothing_is_called_settled_beside_a_worse_covering():
    document, _, _ = saved("lower_polygon")
    document["radius_squared"] = "1/10"
    assert checker.check_bounds(document)[0].endswith("cover it.")


@pytest.mark.parametrize("name", LEAST)
@pytest.mark.parametrize("excess", [1e-14, 1e-9, 1e-3, 10])
def test_a_larger_radius(name, excess):
    document, bound, _ = saved(name)
    bound["radius"] = str(Fraction(LEAST[name] * (1 + excess)))
    assert refusal(document)


@pytest.mark.parametrize("name", LEAST)
def test_one_more_ball(name):
    document, bound, _ = saved(name)
    bound["balls"] += 1
    assert refusal(document)


@pytest.mark.parametrize("name", LEAST)
@pytest.mark.parametrize("change", [{"kept": 1}, {"format": checker.BOUND_FORMAT, "radius": 1}])
def test_kept_centres_and_the_first_format_have_no_nets(name, change):
    document, bound, _ = saved(name)
    bound |= change
    assert refusal(document)


def size_of(nodes, at):
    """Of the subtree that starts there."""
    rule, detail, *_ = nodes[at]
    end = at + 1
    for _ in range(len(detail) - 2 if rule == "edge" else 2 if rule == "arc" else 0):
        end += size_of(nodes, end)
    return end - at


@pytest.mark.parametrize("name", LEAST)
def test_no_case_can_be_dropped(name):
    document, _, nets = saved(name)
    dropped = 0
    for nodes in trees_of(nets):
        whole = copy.deepcopy(nodes)
        for at, (rule, detail, *_) in enumerate(whole):
            start = at + 1
            for case in range(2, len(detail)) if rule == "edge" else ():
                end = start + size_of(whole, start)
                nodes[:] = copy.deepcopy(whole[:start] + whole[end:])
                del nodes[at][1][case]
                assert refusal(document) == "a case of a net is missing"
                start, dropped = end, dropped + 1
        nodes[:] = whole
    assert dropped > 5


def test_no_tree_of_the_disk_can_be_dropped():
    document, _, nets = saved("lower_disk")
    nets["trees"].pop()
    assert "entries" in refusal(document)
    nets["half_step"] = checker.TURN // 17  # As if only the last tree were needed.
    assert "more of the circle" in refusal(document)


@pytest.mark.parametrize("name", LEAST)
def test_a_case_without_its_forces_is_missing(name):
    document, _, nets = saved(name)
    for node in (node for nodes in trees_of(nets) for node in nodes):
        del node[2:]
    assert refusal(document) == "a case of a net is missing"


def test_forces_hold_only_where_their_faces_are():
    document, _, nets = saved("lower_polygon")
    root, *others = nets["tree"]
    for forces in (forces for node in others for forces in node[2:]):
        root[2:] = [forces]
        assert "a face that the net lacks" in refusal(document)


def test_forces_that_only_bar_a_face_close_no_node():
    document, _, nets = saved("lower_polygon")
    node = next(node for node in nets["tree"] if len(node) > 2)
    node[:] = ["forces", node[2]]
    assert "a face that the net lacks" in refusal(document)


def test_the_best_net_has_no_earlier_image():
    document, _, nets = saved("lower_polygon")
    best = max(nets["tree"], key=lambda node: max(map(abs, node[1])))
    assert best[0] == "forces"
    for shift in range(4):
        for sign in (1, -1):
            best[:] = ["image", [shift, sign]]
            assert "image" in refusal(document)


def test_a_symmetry_must_be_one():
    """The rectangle holds the square, and its own radius is larger. But the images are not its."""
    document, bound, nets = saved("lower_polygon")
    document["region"] = region_data(covering.Region("0 <= x <= 1.01 and 0 <= y <= 1"))
    assert checker.check_bounds(document)
    nets["corners"][1][0] = nets["corners"][2][0] = "101/100"
    assert "do not refute" in refusal(document)
    nets["rotation"] = 2
    assert refusal(document)


@pytest.mark.parametrize(
    "corners",
    [
        [(0, 0), (1, 0), ("1/4", "1/4"), (0, 1)],
        [(0, 0), (0, 1), (1, 1), (1, 0)],
        [(0, 0), (1, 1), (1, 0), (0, 1)],
        [(0, 0), ("1/2", 0), (1, 0), (0, 1)],
        [(0, 0), (1, 0), (1, 1), (0, 1)] * 2,
        [(0, 0), (1, 1)],
        [],
    ],
)
def test_the_corners_must_be_a_convex_polygons(corners):
    document, _, nets = saved("lower_polygon")
    nets["corners"] = [list(map(str, corner)) for corner in corners]
    assert "not a convex polygon's" in refusal(document)


SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
NO_SQUARES = [
    "0 <= x <= 1 and 0 <= y <= 1 and x + y <= 1.999999999",
    "0 <= x <= 1 and 0 <= y <= 1 and (x - 0.5)^2 + (y - 0.5)^2 >= 1e-12",
    "0 <= x <= 1 and 0 <= y <= 1 and x*y*(1 - x)*(1 - y) == 0",
    "(0 <= x <= 0.5 or 0.500000001 <= x <= 1) and 0 <= y <= 1",
    {"type": "Polygon", "coordinates": [[(0, 0), (1, 0), (1, 1), (0.5, 0.999999), (0, 1), (0, 0)]]},
    {"type": "Polygon", "coordinates": [SQUARE, [(0.1, 0.1), (0.1, 0.11), (0.11, 0.1)]]},
    {"type": "Polygon", "coordinates": [[(-1, -1), (2, -1), (2, 2), (-1, 2)], SQUARE]},
]


@pytest.mark.parametrize("region", NO_SQUARES)
@pytest.mark.parametrize("inside", [0, [[2, 0, -1], 1, 0], [[2, 0, -1], 0, 1], [[1, 0, 5], 0, 0]])
def test_the_region_must_hold_the_polygon(region, inside):
    document, _, nets = saved("lower_polygon")
    planar = True if isinstance(region, dict) else None
    document["region"], nets["inside"] = region_data(covering.Region(region, planar=planar)), inside
    assert refusal(document)


@pytest.mark.parametrize(
    "region",
    [
        "x^2 + y^2 <= 0.999999999999",
        "x^2 + 1.000000001 y^2 <= 1",
        "(x - 1e-9)^2 + y^2 <= 1",
        "x^2 + y^2 + 1e-9 x y <= 1",
        "1e-12 <= x^2 + y^2 <= 1",
        "x^2 + y^2 <= 1 and x <= 0.999999",
        "x^2 + y^2 == 1",
    ],
)
def test_the_region_must_hold_the_disk(region):
    document, _, _ = saved("lower_disk")
    document["region"] = region_data(covering.Region(region))
    assert "not shown to be in the region" in refusal(document)


@pytest.mark.parametrize("name", LEAST)
def test_no_mutation_makes_a_false_bound_pass(name):
    document, bound, _ = saved(name)
    bound["radius"] = str(Fraction(LEAST[name] * (1 + 1e-12)))
    text, source = json.dumps(bound, separators=(",", ":")), random.Random(0)
    first, checked = text.index('"tree'), 0
    while checked < 300:
        letters = list(text)
        for _ in range(source.randint(1, 3)):
            letters[source.randrange(first, len(text))] = source.choice([*"0123456789-,[]", ""])
        try:
            mutant = json.loads("".join(letters))
        except ValueError:
            continue
        checked += 1
        assert refusal(document | {"lower_bounds": [mutant]})
