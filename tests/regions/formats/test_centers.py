import json
from fractions import Fraction

import numpy as np
import pytest
import shapely

from covering import InputError, Region
from covering.regions.formats.centers import read_centers

DISK = Region("disk")
EXPECTED = ((Fraction(1, 10), Fraction(-1, 4)), (Fraction(3, 2), Fraction(0)))
ROWS = [[0.1, -0.25], [1.5, 0]]


def read(tmp_path, text, region=DISK):
    (tmp_path / "centers").write_text(text, encoding="utf-8")
    return read_centers(tmp_path / "centers", region)


@pytest.mark.parametrize(
    "text",
    [
        "0.1,-0.25\n1.5,0",
        "  1e-1   −1/4\n  1.5D0  0 # the last\n",
        "name;y;x\nMast 1;-0,25;0,1\nMast 2;0;1,5",
        "center_x,center_y,radius\n0.1,-0.25,2\n1.5,0,2",
        "Best of 20\n0.1 -0.25\n1.5 0",
        "(0.1, -0.25)\n(1.5, 0)",
        "[0.1, -0.25],\n[1.5, 0]",
        "POINT (0.1 -0.25)\nPOINT (1.5 0)",
        json.dumps(ROWS),
        json.dumps({"centers": [["1/10", "-1/4"], ["3/2", 0]]}),
        json.dumps([{"y": -0.25, "x": 0.1, "name": "a=b"}, {"x": 1.5, "y": 0}]),
        json.dumps({"x": [0.1, 1.5], "y": [-0.25, 0]}),
        json.dumps({"type": "MultiPoint", "coordinates": [[*row, 30] for row in ROWS]}),
    ],
)
def test_files(tmp_path, text):
    assert read(tmp_path, text) == EXPECTED


@pytest.mark.parametrize("rows", [ROWS, np.array(ROWS), EXPECTED, shapely.MultiPoint(ROWS)])
def test_python_values(rows):
    assert read_centers(rows, DISK) == EXPECTED


@pytest.mark.parametrize("text", ["1/3 0.{}", '[["1/3", 0.{}]]'])
def test_more_digits_than_a_float_holds(tmp_path, text):
    assert read(tmp_path, text.format("3" * 30)) == (
        (Fraction(1, 3), Fraction(10**30 // 3, 10**30)),
    )


def test_one_dimension(tmp_path):
    line, expected = Region("0 <= t <= 1"), ((Fraction(1, 4),), (Fraction(3, 4),))
    assert read(tmp_path, "t\n0,25\n0,75", line) == read_centers([0.25, 0.75], line) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[]", "no centres"),
        ("[[1, 2, 3]]", "3 coordinates"),
        ("[[1, NaN]]", "finite"),
        ("[[1, true]]", "not a number"),
        ("[[1, 1e999999999]]", "not a number"),
        ("1/0 2\n1 1", "line 1"),
        ("1 0.5 0\n2 0.7 0", "add a header"),
        ("0 1\n" * 201_000, "limit of 200,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, text)
