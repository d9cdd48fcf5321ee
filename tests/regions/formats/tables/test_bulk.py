"""A long table of points gives what its rows say, also where some of them are odd."""

import numpy as np
import pytest

from covering import InputError, Region
from covering.regions.formats.tables import bulk
from covering.regions.region import marks_of, points_of
from covering.tasks.sites import permitted_of

ROWS = np.random.default_rng(0).uniform(10, 11, (2500, 2)).round(6)
WEIGHTS = np.arange(len(ROWS)) % 7


@pytest.fixture(autouse=True)
def small_blocks(monkeypatch):
    monkeypatch.setattr(bulk, "BLOCK", 500)


def table(folder, header, pattern, changes=(), decimals="."):
    numbers = ([str(x).replace(".", decimals) for x in row] for row in ROWS.tolist())
    lines = [pattern.format(k=k, x=x, y=y, w=WEIGHTS[k]) for k, (x, y) in enumerate(numbers)]
    for row, change in changes:
        lines[row] = change(lines[row])
    (folder / "long.csv").write_text("\n".join([*header, *lines, ""]))
    return folder / "long.csv"


@pytest.mark.parametrize(
    ("header", "pattern", "decimals"),
    [
        ([], "{x},{y}", "."),
        ([], "  {x}   {y}", "."),
        ([], "({x}, {y})", "."),
        (["A title", "", "name;y;x"], "Site {k};{y};{x}", ","),
        (["name,x,y"], '"Site, {k}","{x}", {y}', "."),
        (["id\tlat\tlon"], "{k}\t{y}\t{x}", "."),
        (["wkt"], "POINT ({x} {y})", "."),
    ],
)
def test_layouts(header, pattern, decimals, tmp_path):
    path = table(tmp_path, header, pattern, decimals=decimals)
    assert (marks_of(Region(path, geometry="points", planar=True)).points == ROWS).all()


def test_odd_rows_far_down(tmp_path):
    changes = [
        (700, lambda line: f"\n# a remark\n{line}"),
        (996, lambda line: line.replace("S996", '"S\n\n\n\n\n996"')),
        (1200, lambda line: f"name,x,y,w\n{line}"),
        (2200, lambda line: f"{line}  # checked"),
    ]
    path = table(tmp_path, ["name,x,y,w"], "S{k},{x},{y},{w}", changes)
    marks = marks_of(Region(path, weight="w"))
    assert (marks.points == ROWS).all() and (marks.weights == WEIGHTS).all()
    names = permitted_of(path, Region("10,10,11,11")).names
    assert (names[0], names[-1], len(names)) == ("S0", "S2499", len(ROWS))


def test_where_and_the_ground(tmp_path):
    path = table(tmp_path, ["lat,lon,kind"], "{y},{x},{w}")
    ground = points_of(Region(path, geometry="points", where={"kind": [2, 3]})).in_degrees()
    assert (ground.marks.points == ROWS[np.isin(WEIGHTS, [2, 3])]).all()


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("S,10.5,,1", "line 2002: a coordinate is missing"),
        ("S,10.5,nan,1", "line 2002: 'nan' is not a number"),
        ("S,10,5,10,5,1", "line 2002: more numbers"),
        ("Total,10.5,10.5,1", "line 2002: a row called Total"),
        ("S,10.5,1e200,1", "line 2002: coordinates must be finite"),
        ("S,10.5,10.5,-1", "line 2002, column 'w'"),
    ],
)
def test_a_fault_far_down_names_its_line(line, cause, tmp_path):
    path = table(tmp_path, ["name,x,y,w"], "S{k},{x},{y},{w}", [(2000, lambda _: line)])
    with pytest.raises(InputError, match=cause):
        Region(path, weight="w")


def test_columns_that_agree_only_at_first(tmp_path):
    path = table(tmp_path, ["old,x,y"], "{x},{x},{y}", [(2000, lambda line: f"1{line}")])
    assert (marks_of(Region(path, geometry="points")).points == ROWS).all()
