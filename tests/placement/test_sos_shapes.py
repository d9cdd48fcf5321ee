"""`newton` and `spg` with other shapes, turns and sizes, against closed forms."""

import math

import numpy as np
import pytest
import shapely
from scipy.optimize import brentq
from shapely import affinity

import covering
from covering.placement.unit_covering import UnitCovering

SQRT2 = math.sqrt(2)


def ellipse(ratio_squared):
    return f"(x - cx)^2 + {ratio_squared} (y - cy)^2 - r"


def cover(region, balls, method="newton", **options):
    return covering.cover(region, balls, method=method, jobs=1, **{"proof": False, **options})


THREE_OVER_THE_DISK = {
    # One square touches the circle twice. The other two meet on it, at the far end of the diagonal.
    "squares": ({"shape": "square"}, (2 + SQRT2 + math.sqrt(2 + 4 * SQRT2)) / 4),
    # A square that touches the circle twice holds an arc of 90° + 2 asin(side − 1).
    "turning squares": ({"shape": "square", "turn": True}, 1 + math.sin(math.pi / 12)),
    # Some ellipse holds a third of the circle, whose chord is then its long axis.
    "turning ellipses": ({"shape": ellipse(2), "turn": True}, math.sqrt(3) / 2),
    # They lie side by side, like disks about 0 and (±12/7, 0) over x²/9 + y² <= 1.
    "thin turning ellipses": ({"shape": ellipse(9), "turn": True}, 9 / 7),
    # Each diameter is a chord, and the three arcs fill the circle.
    "unequal disks": (
        {"sizes": [1, 1.1, 1.2]},
        brentq(lambda r: np.arcsin(r * np.array([1, 1.1, 1.2])).sum() - math.pi, 0.1, 1 / 1.2),
    ),
}


@pytest.mark.parametrize("name", THREE_OVER_THE_DISK)
def test_three_copies_over_the_disk(name):
    options, radius = THREE_OVER_THE_DISK[name]
    result = cover("disk", 3, **options)
    assert result.status == "solved"
    assert result.radius == pytest.approx(radius, rel=1e-6)


@pytest.mark.parametrize(
    ("region", "balls", "options", "radius"),
    [
        ("disk", 2, {"shape": "square", "starts": 1}, 1 + 1 / SQRT2),
        ("square", 1, {"shape": "abs(x) + abs(y) <= 1", "turn": True, "starts": 2}, 1 / SQRT2),
        # The diagonal of each part of the square is a diameter.
        (
            "square",
            2,
            {"sizes": [1, 1.2], "starts": 1},
            brentq(lambda r: math.sqrt(4 * r * r - 1) + math.sqrt(5.76 * r * r - 1) - 1, 0.5, 1),
        ),
    ],
)
def test_spg(region, balls, options, radius):
    result = cover(region, balls, "spg", **options)
    assert result.status == "solved"
    assert result.radius == pytest.approx(radius, rel=2e-6)


def test_turned_and_unequal_copies_far_from_the_origin_cover_for_shapely_and_the_checker():
    corners = [(-1, -1), (3, -1), (-1, 2)]
    region = shapely.box(100, 50, 130, 70)
    shape = shapely.Polygon(corners)
    result = cover(region.wkt, 2, shape=shape.wkt, turn=True, sizes=[2, 3], starts=2, proof=True)
    assert result.proved

    def uncovered(radius):
        copies = [
            affinity.translate(
                affinity.rotate(
                    affinity.scale(shape, size * radius, size * radius, origin=(0, 0)),
                    angle,
                    origin=(0, 0),
                    use_radians=True,
                ),
                *center,
            )
            for center, angle, size in zip(result.centers, result.angles, (2, 3), strict=True)
        ]
        return region.difference(shapely.union_all(copies)).area

    assert uncovered(result.radius) < 1e-12 < uncovered(result.radius * (1 - 1e-4))


def test_a_shape_that_is_not_convex_covers_itself():
    outline = "POLYGON((-1 -1, 3 -1, 3 1, 1 1, 1 3, -1 3, -1 -1))"
    result = cover(outline, 1, shape=outline)
    assert result.status == "solved"
    assert result.radius == pytest.approx(1, rel=1e-6)


def test_a_certificate_that_leaves_a_point_uncovered_is_not_solved(monkeypatch):
    measured = UnitCovering._measured
    monkeypatch.setattr(UnitCovering, "_measured", lambda *given: 1.01 * measured(*given))
    result = cover("disk", 1, shape="square", starts=1)
    assert result.status == "stalled"
    assert result.radius == pytest.approx(2.02)


@pytest.mark.parametrize("method", ["newton", "spg"])
def test_too_many_ways_outside_are_refused(method):
    with pytest.raises(covering.InputError, match=r"4\^5 ways of being outside"):
        cover("disk", 5, method, shape="square")
