import math
from pathlib import Path

import pytest
import shapely
from shapely import affinity

import covering
from covering.regions.region import pieces_of

PROOFS = Path(__file__).parents[2] / "benchmarks" / "beaten"


# The radii that the centres in github.com/johngardenghi/bglcovering need.
@pytest.mark.parametrize(
    ("balls", "record"),
    [
        (19, 0.1583354251),
        (28, 0.1275902197),
        (29, 0.125973043),
        (40, 0.1058634137),
        (50, 0.0944155028),
        (80, 0.0730494825),
        (100, 0.0649439431),
    ],
)
def test_the_square_is_covered_a_thousandth_below_the_record(balls, record):
    result = covering.load(PROOFS / f"square-{balls}.json")
    assert result.proved and len(result.centers) == balls
    assert pieces_of(result.region) == pieces_of(covering.Region("square"))
    assert result.radius < 0.999 * record


@pytest.mark.parametrize(("balls", "degrees"), [(100, 12.9360973), (130, 11.3165625)])
def test_the_sphere_is_covered_below_the_angles_of_hardin_sloane_and_smith(balls, degrees):
    result = covering.load(PROOFS / f"sphere-{balls}.json")
    assert result.proved and len(result.centers) == balls
    assert result.radius < math.sin(math.radians(degrees - 0.001))


# The areas in Friedman's Packing Center, September 2026, with one added to the last digit.
@pytest.mark.parametrize(
    ("count", "record"),
    [
        (13, 9.74265),
        (15, 11.84722),
        (22, 17.822),
        (23, 19.02462),
        (31, 25.528),
        (43, 36.609),
        (44, 37.47057),
        (46, 39.77037),
        (47, 41.34485),
    ],
)
def test_turned_squares_cover_a_larger_square_than_the_record(count, record):
    result = covering.load(PROOFS / f"squares-over-square-{count}.json")
    assert result.proved and len(result.centers) == count
    assert pieces_of(result.region) == pieces_of(covering.Region("square"))
    assert result.radius**-2 > record

    half = record**-0.5 / 2
    tiles = [
        affinity.rotate(
            shapely.box(x - half, y - half, x + half, y + half), angle, use_radians=True
        )
        for (x, y), angle in zip(result.centers, result.angles, strict=True)
    ]
    assert shapely.union_all(tiles).covers(shapely.box(0, 0, 1, 1))
