"""covering/3: proofs written by hand are accepted, and their forgeries are not."""

import json
import random
from dataclasses import replace
from fractions import Fraction

import pytest
import sympy as sp

import covering
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.proof.checker import InvalidProof
from covering.proof.document import Claim
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn

F = Fraction
BOX = ["g0", "g1", "g2", "g3"]
HALVES = [(F(1, 4), F(1, 2)), (F(3, 4), F(1, 2))]
MIDDLE = [(F(1, 2), F(1, 2))]


def claim_of(shape, centers, radius, turns=(), region="square", **options):
    region = covering.Region(region)
    shape = read_shape(shape, region.variables) if shape else Shape.ball(region.dimension)
    problem = CoveringProblem(region, shape, len(centers), turn=bool(turns), **options)
    return Claim(problem, tuple(centers), F(radius) ** 2, turns=tuple(turns))


def proved(claim, tree):
    return json.loads(claim.proved_by({"trees": [tree]}).text({}))


def inside(i, *cuts):
    return {"hull": [*BOX, *cuts], "inside": [i, 0]}


def halved(left, right):
    return {"split": [[["1", [1, 0]], ["-1/2", [0, 0]]]], "children": [left, right]}


def turned_square():
    """Turned by (4/5, 3/5), a square needs the side 4/5 + 3/5 to hold the unit square."""
    return proved(claim_of("square", MIDDLE, "7/5", [Turn(F(4, 5), F(3, 5))]), inside(0))


def by_faces():
    """Outside the left half's copy, only the case of its right side has points."""
    claim = claim_of("-1 <= 4x <= 1 and -1 <= 2y <= 1", HALVES, 1)
    cases = [
        inside(1, "p0") if face((F(1), F(1, 2))) > 0 else {"hull": BOX, "sum": [["1", "p0"]]}
        for face in claim.problem.shape.placed(claim.copies[0])[0]
    ]
    return proved(claim, {"outside": [0, 0], "children": cases})


def unequal_balls():
    """The wall of equal power is x = 1/2, where both circles meet the square's edge."""
    centers = [(F(1, 8), F(1, 2)), (F(7, 6), F(1, 2))]
    claim = claim_of(None, centers, "5/24", sizes=(F(3), F(4)))
    cells = [{"hull": [*BOX, f"w{1 - i}"], "ball": i} for i in (0, 1)]
    return proved(claim, {"nearest": [0, 1], "children": cells})


def fixed_radius():
    centers = [(F(1, 8), F(1, 2)), (F(7, 6), F(1, 2))]
    claim = claim_of(None, centers, "5/6", keep=tuple(centers[:1]), radii=(F(5, 8),))
    return proved(claim, halved(inside(0, "q0"), inside(1, "q0")))


def high_norm():
    """r = 2 / 2¹⁶ reaches the corners exactly."""
    claim = claim_of("(x-cx)^16 + (y-cy)^16 - r", MIDDLE, 1)
    return proved(replace(claim, radius_squared=F(2, 2**16)), inside(0))


def curved_region():
    """p0 + g4 = 1 − r at every point."""
    region = "-1 <= x <= 1 and -1 <= y <= 1 and x^4 + y^4 <= 1"
    claim = claim_of("(x-cx)^4 + (y-cy)^4 - r", [(F(0), F(0))], 1, region=region)
    signs = json.loads(claim.text({}))["region"]["pieces"][0]
    curved = max(range(5), key=lambda k: len(signs["inequalities"][k]))
    box = [f"g{k}" for k in range(5) if k != curved]
    return proved(claim, {"hull": box, "sum": [["1", "p0"], ["1", f"g{curved}"]]})


TIGHT = [turned_square, by_faces, unequal_balls, fixed_radius, high_norm, curved_region]


def refused(document, reason=None):
    with pytest.raises(InvalidProof, match=reason):
        checker.check(document)


@pytest.mark.parametrize("made", TIGHT)
def test_a_tight_proof_holds_and_opens_but_not_for_a_smaller_size(made, tmp_path):
    document = made()
    assert document["format"] == "covering/3"
    (path := tmp_path / "proof.json").write_text(json.dumps(document))
    assert covering.verify(path).startswith("Every point")
    assert json.loads(covering.load(path).claim.text({})) == document
    smaller = F(document["radius_squared"]) * (1 - F(1, 10**15)) ** 2
    refused(document | {"radius_squared": str(smaller)})
    refused(document | {"format": "covering/1", "radius_squared": str(smaller)})


def test_the_statement_names_all_that_was_proved():
    square = checker.check(turned_square())
    assert "(x - cx) - 1/2*r <= 0" in square
    assert "r is a copy's radius" in square
    assert "radius 1.4 " in square
    assert "turned" in square
    assert "times the sizes 3, 4" in checker.check(unequal_balls())
    assert "the first 1 have the radii 5/8" in checker.check(fixed_radius())


def random_corners(choice, n, count):
    return [
        [*(choice.randint(-6, 6) for _ in range(n)), choice.randint(1, 4)] for _ in range(count)
    ]


@pytest.mark.parametrize("seed", range(24))
def test_the_corner_test_has_the_signs_of_the_expansion(seed):
    choice = random.Random(seed)
    n, top = choice.choice([(1, 5), (2, 2), (2, 4), (3, 3)])
    points = random_corners(choice, n, choice.randint(1, 5))
    if seed % 3:
        draws = ([choice.randrange(n) for _ in range(k)] for k in range(1, top + 1) for _ in "ab")
        poly = {tuple(sorted(e)): choice.choice([-3, -1, 2, 5]) for e in draws}
    else:
        poly = {(k,) * choice.choice([2, 4]): choice.randint(1, 5) for k in range(n)} | {(0,): -3}
    top = max(map(len, poly))
    _, *t = sp.ring([f"t{k}" for k in range(len(points))], sp.ZZ)
    x = [sum(v[axis] * own for v, own in zip(points, t)) for axis in range(n + 1)]
    form = sum(c * sp.prod(x[k] for k in e) * x[n] ** (top - len(e)) for e, c in poly.items())
    least = max(F(int(form.get(e, 0)), int(c)) for e, c in (x[n] ** top).items())
    for step in (-1, 0, 1):  # Less this constant, the greatest coefficient is exactly zero.
        constant = least + F(step, 10**9)
        whole = {e: c * constant.denominator for e, c in poly.items()} | {(): -constant.numerator}
        sign = checker.corner_sign(whole, points)
        assert (sign > 0) - (sign < 0) == -step
