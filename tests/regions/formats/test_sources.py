"""Outlines as people save them give the same rings as clean ones."""

import json

import pytest

from covering import InputError, Region
from covering.regions.region import pieces_of

SHELL = [[0.5, 0], [4, 0.25], [3.5, 3], [-1, 2.75]]
HOLE = [[1, 1], [2, 1], [1.5, 2]]
CSV = "0.5,0\n4,0.25\n3.5,3\n-1,2.75\n"
WKT = "POLYGON ((0.5 0, 4 0.25, 3.5 3, -1 2.75, 0.5 0))"
GEOMETRY = {"type": "Polygon", "coordinates": [SHELL + SHELL[:1]]}
FEATURE = {"type": "Feature", "properties": {"name": "Łąka <1>"}, "geometry": GEOMETRY}


def polygon(ring):
    return json.dumps({"type": "Polygon", "coordinates": [ring]})


def rings_in(tmp_path, content, name="outline.txt"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    (piece,) = pieces_of(Region(tmp_path / name, planar=True))
    return [[list(map(float, point)) for point in ring] for ring in piece.rings]


def is_rotation(ring, expected):
    return any(ring == expected[k:] + expected[:k] for k in range(len(expected)))


SAVED = {
    "plain": CSV,
    "header": "x,y\n" + CSV,
    "other header": "u,v\n" + CSV,
    "title": "Field 7, scale = 1:100\n\nX (m),Y (m)\n" + CSV,
    "byte-order mark": CSV.encode("utf-8-sig"),
    "utf-16": CSV.encode("utf-16"),
    "utf-16 unmarked": CSV.encode("utf-16-be"),
    "code page": ("Größe\n" + CSV).encode("cp1252"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "decimal commas": "sep=;\nx;y\n" + CSV.replace(",", ";").replace(".", ","),
    "decimal commas and spaces": CSV.replace(",", "  ").replace(".", ","),
    "quoted decimal commas": '"0,5",0\n4,"0,25"\n"3,5",3\n-1,"2,75"\n',
    "tabs": CSV.replace(",", "\t"),
    "blank rows": "\n,\n" + CSV.replace("\n", "\n\n,\n"),
    "comments": "# x >= -1\n" + CSV + "# end\n",
    "closed": CSV + "0.5,0\n",
    "clockwise": "\n".join(CSV.split()[::-1]),
    "repeated": "".join(line * 2 for line in CSV.splitlines(keepends=True)),
    "height": CSV.replace("\n", ",17.5\n"),
    "named columns": "id,y,x,note\n1,0,0.5,a b\n2,0.25,4,\n3,3,3.5,c\n4,2.75,-1,d\n",
    "numbered": "4\n1 0.5 0\n2 4 0.25\n3 3.5 3\n4 -1 2.75\n",
    "data frame": ",0,1\n0,0.5,0\n1,4,0.25\n2,3.5,3\n3,-1,2.75\n",
    "wkt": WKT,
    "wkt open, lower case": "polygon((0.5 0,4 0.25,\r\n3.5 3,-1 2.75))\r\n".encode("utf-16"),
    "wkt height": "POLYGON Z ((0.5 0 1, 4 0.25 1, 3.5 3 2, -1 2.75 1, 0.5 0 1))",
    "geometry": json.dumps(GEOMETRY),
    "feature": json.dumps(FEATURE, ensure_ascii=False).encode("utf-16"),
    "collection": json.dumps({"type": "FeatureCollection", "features": [FEATURE, FEATURE]}),
    "json open, clockwise": polygon(SHELL[::-1]),
    "json height, repeated": polygon([[*point, 9] for point in SHELL for _ in "ab"]),
    "json vertices": json.dumps(SHELL),
}


@pytest.mark.filterwarnings("ignore:the coordinates are read from")
@pytest.mark.parametrize("content", SAVED.values(), ids=SAVED)
def test_the_same_ring(tmp_path, content):
    (ring,) = rings_in(tmp_path, content)
    assert is_rotation(ring, SHELL)


@pytest.mark.parametrize(
    "content",
    [
        CSV + "0.5,0\n1,1\n2,1\n1.5,2\n",
        "x,y,ring\n" + CSV.replace("\n", ",a\n") + "1,1,b\n2,1,b\n1.5,2,b\n",
        WKT[:-1] + ", (1 1, 2 1, 1.5 2, 1 1))",
        json.dumps({"type": "MultiPolygon", "coordinates": [[SHELL, HOLE]]}),
    ],
)
def test_a_hole_runs_clockwise(tmp_path, content):
    shell, hole = rings_in(tmp_path, content)
    assert is_rotation(shell, SHELL) and is_rotation(hole, HOLE[::-1])


def test_a_file_may_hold_a_formula(tmp_path):
    (tmp_path / "disk.txt").write_text("# The unit disk\nx^2 + y^2\n  <= 1\n")
    assert pieces_of(Region(tmp_path / "disk.txt")) == pieces_of(Region("disk"))


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (b"\x89PNG\0\0\0a", "not a text file"),
        (b"PK\x03\x04\0\0\0a", "zip archive cannot be read"),
        ("x,y\n", "no row"),
        (",0\n" + CSV, "line 1: a coordinate is missing"),
        ("O.5,0\n" + CSV, "line 1: 'O.5' is not a number"),
        (CSV + "#N/A,1\n", "line 5"),
        (CSV + "Total,7,6\n", "not a point"),
        ("0,5,0,5\n4,5,0,25\n3,5,3,5\n", "decimal commas"),
        ("0,5;0\n1.250;0\n3,5;3\n", "mix decimal points and commas"),
        (json.dumps(GEOMETRY)[:-9], "not valid JSON at line 1"),
        ("[" * 100_000, "too deeply"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_refusal_names_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"outline.txt.*{cause}"):
        rings_in(tmp_path, content)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("region = ", "not valid TOML"),
        ("balls = 3", "region is missing"),
        ('region = "job.toml"', "cannot name another"),
        ('region = "disk"\nplanar = "no"', "planar must be"),
    ],
)
def test_bad_toml(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        rings_in(tmp_path, content, "job.toml")
