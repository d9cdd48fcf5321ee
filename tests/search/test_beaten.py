import math
from pathlib import Path

import pytest

import covering

PROOFS = Path(__file__).parents[2] / "benchmarks" / "beaten"


@pytest.mark.parametrize("balls", [19, 28, 29, 40, 50, 80, 100])
def test_the_kept_proofs_stay_valid(balls):
    result = covering.load(PROOFS / f"square-{balls}.json")
    assert result.proved and len(result.centers) == balls


@pytest.mark.parametrize(("balls", "degrees"), [(100, 12.9360973), (130, 11.3165625)])
def test_the_sphere_is_covered_below_the_angles_of_hardin_sloane_and_smith(balls, degrees):
    result = covering.load(PROOFS / f"sphere-{balls}.json")
    assert result.proved and len(result.centers) == balls
    assert result.radius < math.sin(math.radians(degrees - 0.001))
