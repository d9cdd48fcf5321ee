"""The checker on points, lines, sites and packings, in files that are written out here."""

import copy
import itertools
import random
from fractions import Fraction

import pytest

from covering.proof import checker
from covering.proof.checker import InvalidProof


def marks(points=(), lines=(), unit="1", margin="0"):
    return {"unit": unit, "margin": margin, "points": list(points), "lines": list(lines)}


def file(own, centers, square, entries, sites=None, at=None, kept=0):
    document = {
        "format": "covering/3",
        "claim": "covering",
        "region": {"variables": ["x", "y", "z"][: len(centers[0])], "pieces": [], "marks": own},
        "centers": [list(map(str, center)) for center in centers],
        "radius_squared": str(square),
        "proof": {"trees": [], "marks": entries},
    }
    if sites is not None:
        document["sites"] = {"kept": kept, "pieces": []} | sites
        document["proof"]["sites"] = at
    return document


def packing(points, balls, square, nodes, kept=0):
    """On all the points of the region."""
    return {
        "format": "covering-lower-bound/2",
        "balls": balls,
        "kept": kept,
        "radius_squared": str(square),
        "origin": ["0"] * len(points[0]),
        "unit": "1",
        "points": points,
        "on": list(range(len(points))),
        "packing": nodes,
    }


def accepted(document):
    try:
        checker.check(document)
    except InvalidProof:
        return False
    return True


def bound_accepted(document, bound):
    try:
        checker.check_bounds(document | {"lower_bounds": [bound]})
    except InvalidProof:
        return False
    return True


def square_between(a, b):
    return sum((x - y) ** 2 for x, y in zip(a, b))


ROAD = file(marks([[9, 1]], [[[0, 0], [8, 0]]]), [(2, 0), (6, 0), (9, 3)], 4, [2, [0, "1/2", 1]])
LAND = {"inequalities": [], "equalities": [], "rings": [[["0", "0"], ["4", "0"], ["0", "4"]]]}
RIGHT = {"inequalities": [[["1", [1, 0]], ["-5", [0, 0]]]], "equalities": []}


def test_a_tie_is_covered():
    assert "the 1 points and 1 segments" in checker.check(ROAD)


@pytest.mark.parametrize(
    "change",
    [
        {"radius_squared": f"{4 * 10**40 - 1}/{10**40}"},
        {"proof": {"trees": []}},
        *(
            {"proof": {"trees": [], "marks": entries}}
            for entries in (
                [2],
                [1, [0, "1/2", 1]],
                [2, 0],
                [2, []],
                [2, [0, "1/2"]],
                [2, [0, "500001/1000000", 1]],
                [2, [1, "1/2", 0]],
                [-1, [0, "1/2", 1]],
                [[2], [0, "1/2", 1]],
                [2, [0, "1/2", True]],
            )
        ),
        {"shape": {"power": 2, "parts": [[[["-1", [0, 0, 0, 0, 1]]]]]}},
    ],
)
def test_a_missed_point_or_stretch(change):
    assert not accepted(ROAD | change)


@pytest.mark.parametrize(
    "change",
    [
        {"points": [[9, 1], [20, 20]]},
        {"points": [[9, 0]]},
        {"lines": [[[0, 0], [8, 0], [8, 9]]]},
        {"lines": [[[0, 0], [8, 0]], [[50, 50]]]},
        {"margin": "1/1000000"},
        {"margin": "-1"},
        {"margin": "5"},
        {"unit": "1000001/1000000"},
        {"unit": "0"},
    ],
)
def test_other_marks(change):
    document = copy.deepcopy(ROAD)
    document["region"]["marks"] |= change
    assert not accepted(document)


def test_a_margin_is_added_to_the_distance():
    def at(square):
        return file(marks([[3, 4]], margin="1/2"), [(0, 0)], square, [0])

    assert accepted(at(Fraction("5.5000001") ** 2))
    assert not accepted(at(Fraction("5.4999999") ** 2))


def test_the_first_format_claims_nothing_of_marks_or_sites():
    statement = checker.check(ROAD | {"format": "covering/1", "sites": {}})
    assert statement.startswith("Every point of the region {} ")
    assert "sites" not in statement


@pytest.mark.parametrize(
    ("sites", "center", "hint", "stands"),
    [
        ({"marks": marks([[7, 7], [1, 2]])}, (1, 2), 1, True),
        ({"marks": marks([[7, 7], [1, 2]])}, (1, 2), 0, False),
        ({"marks": marks([[7, 7], [1, 2]])}, (1, 2), None, False),
        ({"marks": marks([[1, 2]])}, (1, 2 + Fraction(1, 10**50)), 0, False),
        ({"marks": marks([], [[[0, 0], [3, 6]]])}, (Fraction(1, 3), Fraction(2, 3)), 0, True),
        (
            {"marks": marks([], [[[0, 0], [3, 6]]])},
            (Fraction("0.333"), Fraction("0.667")),
            0,
            False,
        ),
        ({"marks": marks([], [[[0, 0], [3, 6]]])}, (4, 8), 0, False),
        ({"pieces": [LAND]}, (1, 2), None, True),
        ({"pieces": [LAND]}, (2, Fraction("2.000001")), None, False),
        ({"pieces": [LAND, RIGHT]}, (5, 9), None, True),
        ({"pieces": [LAND, RIGHT]}, (Fraction("4.999999"), 9), None, False),
        (
            {"pieces": [{"inequalities": [], "equalities": RIGHT["inequalities"]}]},
            (4, 0),
            None,
            False,
        ),
        ({}, (1, 2), None, False),
    ],
)
def test_where_a_centre_stands(sites, center, hint, stands):
    assert accepted(file(marks([[0, 0]]), [center], 1000, [0], sites, [hint])) == stands


def test_only_kept_centres_stand_anywhere():
    def keeping(kept, at):
        return file(marks([[0, 0]]), [(9, 9), (1, 2)], 5, [1], {"marks": marks([[1, 2]])}, at, kept)

    assert "after the first 1" in checker.check(keeping(1, [0]))
    assert not accepted(keeping(0, [0]))
    assert not accepted(keeping(0, [0, 0]))


def test_a_bound_holds_exactly_up_to_the_least_radius():
    points, sites = [[0, 0], [10, 0]], [[3, 4], [10, 1], [5, 12]]
    document = file(marks(points), sites[:2], 25, [0, 1], {"marks": marks(sites)}, [0, 1])
    assert bound_accepted(document, packing(points, 2, 25, [[[0, 1], None]]))
    assert not bound_accepted(
        document, packing(points, 2, 25 + Fraction(1, 10**40), [[[0, 1], None]])
    )


def test_a_bound_cannot_ignore_a_site():
    points, sites = [[0, 0], [10, 0]], [[0, 0], [10, 0]]
    bound = packing(points, 1, 100, [[[0, 1, 1, 1], None]])
    assert bound_accepted(file(marks(points), sites, 0, [0, 1], {"marks": marks(sites)}), bound)
    for more in (
        {"marks": marks([*sites, [5, 8]])},
        {"marks": marks(sites, [[[-20, 8], [30, 8]]])},
        {"marks": marks(sites), "pieces": [LAND]},
    ):
        assert not bound_accepted(file(marks(points), sites, 0, [0, 1], more), bound)


def test_a_bound_keeps_the_centres_that_the_sites_spare():
    """The kept centre covers, so it may not be counted as one at a site."""
    points, sites = [[0, 0]], {"marks": marks([[9, 9]])}
    document = file(marks(points), [(0, 0)], 0, [0], sites, [], kept=1)
    assert not bound_accepted(document, packing(points, 1, 4, [[[0, 1], None]], kept=0))
    assert not bound_accepted(document, packing(points, 1, 4, [[[0, 1], None]], kept=1))


def test_a_point_of_a_bound_lies_on_its_mark():
    points = [[0, 0], [10, 0]]
    document, bound = (
        file(marks(points), points, 0, [0, 1]),
        packing(points, 1, 24, [[[0, 1, 1, 1], None]]),
    )
    assert bound_accepted(document, bound)
    assert not bound_accepted(document, bound | {"points": [[0, 0], [13, 0]]})
    assert not bound_accepted(document, bound | {"on": [0, None]})
    # A listed point counts as itself, wherever its grid point lies.
    assert not bound_accepted(
        document, bound | {"points": [[-2, 0], [12, 0]], "radius_squared": "26"}
    )


def test_a_fixed_ball_must_miss_the_points_of_a_bound():
    points = [[0, 0], [10, 0]]
    bound = packing(points, 2, 24, [[[0, 1, 1, 1], None]], kept=1)
    document = file(marks(points), [(0, 5), (5, 0)], 25, [1, 1])
    assert bound_accepted(document | {"radii": ["499/100"]}, bound)
    assert not bound_accepted(document | {"radii": ["5"]}, bound)
    assert not bound_accepted(document | {"radii": ["499/100"]}, bound | {"widening": "101/100"})
    assert not bound_accepted(document | {"radii": ["499/100"]}, bound | {"kept": 0, "balls": 1})


def random_nodes(choice, points, sites, depth):
    weights = [n for k in range(points) if choice.random() < 0.6 for n in (k, choice.randint(0, 2))]
    if not depth or choice.random() < 0.4:
        return [[weights, None]]
    children = (random_nodes(choice, points, sites, depth - 1) for _ in range(2))
    return [[weights, choice.randrange(sites)], *itertools.chain(*children)]


def test_random_trees_on_sites_prove_nothing_false():
    choice, proved, branching = random.Random(0), 0, 0
    for _ in range(400):
        points, sites = ([[choice.randint(0, 6) for _ in "xy"] for _ in range(n)] for n in (6, 5))
        balls = choice.randint(1, 3)
        least = min(
            max(min(square_between(x, site) for site in chosen) for x in points)
            for chosen in itertools.combinations(sites, balls)
        )
        document = file(marks(points), sites[:1], 0, [], {"marks": marks(sites)})
        for _ in range(10):
            nodes = random_nodes(choice, 6, 5, 2)
            assert not bound_accepted(
                document, packing(points, balls, least + Fraction(1, 9), nodes)
            )
            if least and bound_accepted(document, packing(points, balls, least, nodes)):
                proved, branching = proved + 1, branching + (len(nodes) > 1)
    assert proved > 300
    assert branching > 30


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_random_weights_for_free_centres_prove_nothing_false(dimension):
    """The centres are drawn first, so they cover at the radius that they are found to need."""
    choice, proved = random.Random(dimension), 0
    for _ in range(40):
        balls = choice.randint(1, 3)
        centers = [
            [Fraction(choice.randint(0, 300), 7) for _ in range(dimension)] for _ in range(balls)
        ]
        points = [[round(c) + choice.randint(-4, 4) for c in center] for center in centers * 4]
        needed = max(min(square_between(x, center) for center in centers) for x in points)
        nodes = [[[n for k in range(len(points)) for n in (k, choice.randint(1, 3))], None]]
        document = file(marks(points), centers, needed, [])
        assert not bound_accepted(
            document, packing(points, balls, needed + Fraction(1, 10**9), nodes)
        )
        proved += bound_accepted(
            document, packing(points, balls, needed / 9 + Fraction(1, 99), nodes)
        )
    assert proved > 25


@pytest.mark.parametrize(
    ("sites", "distance"),
    [
        ({"pieces": [LAND]}, 5),
        ({"pieces": [RIGHT]}, 8),
        ({"marks": marks([], [[[-9, 3], [9, 3]]])}, 7),
        ({"pieces": [RIGHT], "marks": marks([[-3, 2]])}, 6),
    ],
)
def test_a_bound_knows_how_far_the_sites_are(sites, distance):
    points = [[-3, -4]]
    document = file(marks(points), points, 0, [0], sites)
    for factor, holds in ("0.999", True), ("1.000001", False):
        bound = packing(points, 5, (distance * Fraction(factor)) ** 2, [[[0, 1], None]])
        assert bound_accepted(document, bound) == holds
