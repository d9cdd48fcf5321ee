"""Lower bounds for other copies than equal balls: below known optima, and as good as promised."""

import json
import math
from fractions import Fraction

import pytest

import covering
from covering.proof import checker
from covering.proof.checker import InvalidProof

L_SHAPE = "POLYGON((-1 -1, 3 -1, 3 1, 1 1, 1 3, -1 3, -1 -1))"


def cover(region, balls=None, **options):
    return covering.cover(region, balls, **{"jobs": 1, "starts": 3, "planar": True, **options})


@pytest.mark.parametrize(
    ("region", "count", "options", "by_volume", "optimum"),
    [
        ("square", 4, {"shape": "square"}, 1 / 2, 1 / 2),
        ("square", 3, {"shape": "square", "turn": True}, 3**-0.5, 0.7861514),
        ("triangle", 4, {"shape": "triangle", "turn": True}, 1 / 2, 1 / 2),
        ("square", 2, {"sizes": [1, 1.2]}, (2.44 * math.pi) ** -0.5, 0.5172069),
        ("square", 4, {"shape": "x^4 + y^4 <= 1"}, (4 * 3.7081494) ** -0.5, 2**0.25 / 4),
        (L_SHAPE, 1, {"shape": L_SHAPE}, 1, 1),
        ("0 <= x <= 1", 3, {"sizes": [1, 2, 3]}, 1 / 12, 1 / 12),
        ("0 <= x <= 10", 3, {"keep": [(1,)], "radii": [3]}, 1, 1.5),
        ("cube", 1, {"shape": "cube"}, 1, 1),
    ],
)
def test_a_bound_lies_between_the_volume_and_the_optimum(
    region, count, options, by_volume, optimum
):
    assert 0.98 * by_volume <= cover(region, count, **options).lower_radius <= optimum


@pytest.mark.parametrize(
    ("shape", "scale"), [("(x-cx)^2 + 4(y-cy)^2 - r", 1), ("(x - 1)^2 + 4y^2 <= 9", 1 / 3)]
)
def test_ellipses_that_do_not_turn_have_the_gap_of_balls(shape, scale):
    result = cover("x^2 + 4y^2 <= 1", 3, shape=shape, gap=1e-3)
    optimum = scale * math.sqrt(3) / 2
    assert optimum * (1 - 1.001e-3) <= result.lower_radius <= optimum


def test_the_fewest_squares_are_bounded_by_their_area():
    result = cover("square", radius=0.34, shape="square")
    assert (len(result.centers), result.lower_balls) == (9, 9)


def test_a_gap_that_these_bounds_cannot_close_is_owned_up_to():
    result = cover("square", 3, shape="square", turn=True, gap=1e-3)
    assert result.gap > 1e-3 and "the gap stayed above" in result.message


TIGHT = {
    "squares": ("square", 4, {"shape": "square"}),
    "turning triangles": ("triangle", 4, {"shape": "triangle", "turn": True}),
    "segments": ("0 <= x <= 1", 3, {"sizes": [1, 2, 3]}),
    "ellipses": ("x^2 + 4y^2 <= 1", 3, {"shape": "x^2 + 4y^2 <= 1", "gap": 1e-3}),
}


@pytest.fixture(scope="module")
def texts(tmp_path_factory):
    path, found = tmp_path_factory.mktemp("bounds") / "bound.json", {}
    for name, (region, count, options) in TIGHT.items():
        cover(region, count, **options).save(path)
        found[name] = path.read_text()
    return found


def scaled(holder, key, factor):
    holder[key] = str(Fraction(holder[key]) * Fraction(factor))


def emptied(node):
    """Each simplex that may meet the shape is said to miss it."""
    if node is None:
        return [0]
    return (
        node if type(node) is list else {"cut": [*node["cut"][:3], *map(emptied, node["cut"][3:])]}
    )


def shrink_the_body(document, bound):
    body = bound["body"]
    if "square" in body:
        scaled(body, "square", "9/10")
    for group in body.get("groups", ()):
        group["trees"][0] = emptied(group["trees"][0])


FORGERIES = {
    "a larger radius": lambda document, bound: scaled(bound, "radius", "103/100"),
    "one more copy": lambda document, bound: bound.update(balls=bound["balls"] + 1),
    "the first format": lambda document, bound: bound.update(format="covering-lower-bound/1"),
}
OF_A_BODY = {
    "a smaller body": shrink_the_body,
    "no body": lambda document, bound: bound.pop("body"),
    "another growth": lambda document, bound: scaled(bound["body"], "growth", 2),
}


@pytest.mark.parametrize(
    ("name", "forge"),
    [
        *((name, forge) for name in TIGHT for forge in FORGERIES.values()),
        *((name, forge) for name in TIGHT if name != "segments" for forge in OF_A_BODY.values()),
        ("turning triangles", lambda document, bound: bound.update(turning=False)),
        ("segments", lambda document, bound: document.update(sizes=["1", "2", "4"])),
    ],
)
def test_a_forged_bound_is_refused(texts, name, forge):
    document = json.loads(texts[name])
    assert " No " in checker.check(document)
    forge(document, document["lower_bounds"][0])
    with pytest.raises(InvalidProof):
        checker.check(document)
