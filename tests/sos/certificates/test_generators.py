import pytest

from covering.regions.region import Region, pieces_of
from covering.sos.certificates.generators import is_archimedean


@pytest.mark.parametrize(
    ("region", "expected"),
    [
        ("heart", True),
        ("x^2 + y^2 = 1", True),
        ("x^2 <= 1 and y^2 <= 1", True),
        ("x^2 <= y <= 1", False),
        ("x >= 1/2 and y >= 1/2 and x y <= 1", False),
    ],
)
def test_archimedean(region, expected):
    assert is_archimedean(pieces_of(Region(region))[0], 2) == expected
