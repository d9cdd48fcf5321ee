"""What covers, as it stands in a result file: the shape, fixed radii, sizes, turns and sites."""

import os
from dataclasses import replace
from typing import Any

from covering.algebra.formulas import names_in, read_condition
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.regions.atlas import Atlas
from covering.regions.formats.sources import Source
from covering.regions.formats.stored import checked, read_stored_polynomial, to_data
from covering.regions.named import NAMED_REGIONS
from covering.regions.permitted import Permitted
from covering.regions.piece import Point
from covering.regions.region import Region, marks_of, projection_of
from covering.regions.sets import PointSet
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn

FAMILY = ("shape", "radii", "sizes", "turns", "sites")
"""These members are part of the claim, so no remark may have their names."""
_LONGEST_NAME = 1000


def fits_first_format(problem: CoveringProblem, turns: tuple[Turn, ...]) -> bool:
    is_plain = problem.shape.is_single and problem.shape.power == 2
    has_atlas = isinstance(projection_of(problem.region), Atlas)
    has_places = problem.sites or marks_of(problem.region) or has_atlas
    return is_plain and not (problem.radii or problem.sizes or turns or has_places)


def family_data(
    problem: CoveringProblem, turns: tuple[Turn, ...], format: checker.Format
) -> dict[str, Any]:
    members = {
        "shape": None if problem.shape.is_ball else _shape_data(problem.shape, format),
        "radii": list(map(str, problem.radii)),
        "sizes": list(map(str, problem.sizes)),
        "turns": [list(map(str, turn)) for turn in turns],
        "sites": problem.sites and {"kept": len(problem.keep), **to_data(problem.sites.places)},
    }
    return {key: value for key, value in members.items() if value not in (None, [])}


def read_family(
    document: dict[str, Any], format: checker.Format, region: Region, centers: tuple[Point, ...]
) -> tuple[CoveringProblem, tuple[Turn, ...]]:
    """The problem that a file answers, and each copy's turn. Centres with `radii` are kept."""
    family = checker.read_family(document | {"shape": None}, region.dimension, format)
    shape = _stored_shape(document.get("shape"), format, region.variables)
    if projection_of(region) and format is checker.THIRD and not shape.is_ball:
        raise InputError("on the ground only circles are taken, but the file has a shape")
    if isinstance(projection_of(region), Atlas) and format is not checker.THIRD:
        raise InputError(f"the file has several maps, which {format.name} cannot have")
    if marks_of(region) and not (format is checker.THIRD and shape.is_ball):
        raise InputError(f"points and lines need balls, in the format {checker.THIRD.name}")
    turns, kept = tuple(Turn(*turn) for turn in family.turns), len(family.radii)
    sites = None
    if stated := checker.read_sites(document, region.dimension, format):
        data = {
            key: document["sites"][key] for key in ("pieces", "marks") if key in document["sites"]
        }
        places = checked(data | {"variables": region.variables}).points
        sites, kept = Permitted(places, places), stated.kept
    problem = CoveringProblem(
        region,
        shape,
        len(centers),
        keep=centers[:kept],
        turn=bool(turns),
        angles=turns[:kept],
        radii=tuple(family.radii),
        sizes=tuple(family.sizes),
        sites=sites,
    )
    return problem, turns


def _shape_data(shape: Shape, format: checker.Format) -> Any:
    if format is checker.FIRST:
        return shape.polynomial.to_data()
    parts = [[face.to_data() for face in part] for part in shape.parts]
    return {"name": shape.name, "power": shape.power, "parts": parts}


def _stored_shape(data: Any, format: checker.Format, variables: tuple[str, ...]) -> Shape:
    n = len(variables)
    if data is None:
        return Shape.ball(n)
    if format is checker.FIRST:
        return Shape(((read_stored_polynomial(data, 2 * n + 1),),))
    parts = tuple(
        tuple(read_stored_polynomial(face, 2 * n + 1) for face in part) for part in data["parts"]
    )
    if not (parts and all(parts) and type(data["power"]) is int and data["power"] in (1, 2)):
        raise checker.InvalidProof("the shape in the file is damaged")
    shape, name = Shape(parts, data["power"]), data.get("name")
    is_honest = isinstance(name, str) and _reads_as(name, shape, variables)
    return replace(shape, name=name) if is_honest else shape


def _reads_as(name: str, shape: Shape, variables: tuple[str, ...]) -> bool:
    """Whether the name is a formula or a named region that gives this very shape.

    It comes from anyone, so it is never taken for the name of a file.
    """
    if not (name.isprintable() and 0 < len(name) <= _LONGEST_NAME):
        return False
    try:
        if shape.power == 2:
            is_condition = "r" in names_in(name) and not os.path.exists(name)
            return is_condition and shape == read_shape(name, variables)
        condition = read_condition(NAMED_REGIONS.get(name, name), variables)
        region = Region(Source(PointSet.where(condition, variables), name, planar=True))
        return shape == read_shape(region, variables)
    except InputError:
        return False
