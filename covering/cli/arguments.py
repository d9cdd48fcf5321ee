"""Options that several commands share."""

from argparse import ArgumentParser, Namespace
from typing import Any

REGION_HELP = (
    "a name (disk, heart, square, triangle, ball, cube), a formula such as "
    '"x^2 + y^2 <= 1 and y >= 0", or a file (GeoJSON, KML, a shapefile, GeoPackage, WKT, a '
    "table, TOML, a result); FILE:LAYER chooses a layer"
)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the answer as one JSON object")


def add_coordinates(parser: ArgumentParser) -> None:
    """Sets `planar` to True, False or None, as `Region` takes it."""
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--planar",
        action="store_true",
        default=None,
        help="take an outline's coordinates as they are, not as longitude and latitude",
    )
    choice.add_argument(
        "--degrees",
        action="store_false",
        dest="planar",
        default=None,
        help="work on the ground; coordinates that name no system are longitude and latitude",
    )


def add_crs(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--crs", help="the coordinate system of files that name none, such as EPSG:32632"
    )


def add_where(parser: ArgumentParser) -> None:
    """Sets `where` and `geometry`, which choose among the features of a file."""
    parser.add_argument(
        "--where",
        action="append",
        metavar="NAME=VALUE",
        help="only the features of the region's file with this attribute; may be repeated",
    )
    parser.add_argument(
        "--geometry",
        choices=("points", "lines", "area"),
        help="what a table or closed lines stand for; of other files, take only these",
    )


def add_weight(parser: ArgumentParser) -> None:
    parser.add_argument("--weight", metavar="COLUMN", help="the column with each point's weight")


def region_options(arguments: Namespace) -> dict[str, Any]:
    """Those of `Region`, as far as the command has them."""
    names = ("planar", "crs", "where", "geometry", "weight")
    return {name: vars(arguments).get(name) for name in names}
