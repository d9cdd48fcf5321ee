"""The set to cover."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from covering.algebra.typesetting.formulas import typeset_names
from covering.algebra.typesetting.latex import Parts
from covering.display import Block, Displayed, Line, Phrase, Picture, Table, shortened
from covering.errors import InputError
from covering.regions.atlas import Maps
from covering.regions.combining import Operation, combine
from covering.regions.formats import stored
from covering.regions.formats.options import Options, read_geometry
from covering.regions.formats.sources import (
    Source,
    have_strays,
    read_all,
    typed_together,
    variable_names,
)
from covering.regions.formats.where import read_where
from covering.regions.marks import Marks, counted
from covering.regions.named import checked_conditions, honest_name
from covering.regions.piece import Piece
from covering.regions.sets import PointSet
from covering.regions.spelling import SPELLED, spelled_out
from covering.regions.systems import CoordinateSystem

MOST_VERTICES_DRAWN = 50_000
MOST_TERMS_DRAWN = {1: 300, 2: 300, 3: 100}
"""By dimension. A display has a picture only within these, where drawing takes a second or two."""


class Region(Displayed):
    """A closed set: the points that fit all the descriptions. Combine regions with |, & and -.

    A description is a name such as "heart", a formula as text or in sympy, a file, WKT, GeoJSON,
    a list of vertices, a bounding box, a data frame, an object with `__geo_interface__`, or another
    region. A file's name may end in :LAYER.

    `variables` fixes the coordinates and their order. `planar=True` takes an outline's
    coordinates as they are, and `planar=False` covers it on the ground; by default, that is done
    for files that have a coordinate system. `crs`, such as "EPSG:32632", is the system of an
    outline, and of sites, that name none. `where` picks features by their attributes: "NAME=VALUE",
    a list of those, or a mapping of names to a value or to several.

    Points and lines are regions too. `geometry` is "points", "lines" or "area": it says what a
    table, a list of rows or closed lines stand for, which is an area by default, and takes only
    these from other files. `weight` is the column with the points' weights, or has one for each.
    """

    def __init__(
        self,
        *descriptions: Any,
        variables: Sequence[Any] | None = None,
        planar: bool | None = None,
        crs: Any = None,
        where: Any = None,
        geometry: str | None = None,
        weight: Any = None,
    ) -> None:
        parts = [part._source if isinstance(part, Region) else part for part in descriptions]
        options = _options(variables, planar, crs, where, geometry, weight)
        self._source: Source = read_all(parts, options)

    @property
    def variables(self) -> tuple[str, ...]:
        return self._source.points.variables

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @property
    def name(self) -> str:
        """The name, the formula or the file's name."""
        return self._source.name

    @property
    def distortion(self) -> float | None:
        """For longitude and latitude, the largest fraction by which the map lengthens distances."""
        projection = projection_of(self)
        return projection.distortion if projection else None

    def __or__(self, other: Any) -> Region:
        return self._combine("union", "or", other)

    def __and__(self, other: Any) -> Region:
        return self._combine("intersection", "and", other)

    def __sub__(self, other: Any) -> Region:
        return self._combine("difference", "without", other)

    def _combine(self, operation: Operation, word: str, other: Any) -> Region:
        sides = self._source, Region(other)._source
        names = (f"({side.name})" if " " in side.name else side.name for side in sides)
        points = combine(sides[0].points, operation, sides[1].points)
        planar = any(side.planar for side in sides)
        typed = typed_together(word, sides)
        name = f" {word} ".join(names)
        return Region(
            Source(points, name, planar=planar, typed=typed, has_strays=have_strays(sides))
        )

    def __repr__(self) -> str:
        return f"<Region {shortened(self.name)}: {shortened(self._summary())}>"

    def _summary(self) -> str:
        pieces, projection, marks = points_of(self).pieces, projection_of(self), marks_of(self)
        counts = counted(marks) if marks else []
        if projection:
            where = f"longitude and latitude, mapped in km, distortion {projection.distortion:.3%}"
            return ", ".join([*(["an area"] if pieces and marks else []), *counts, where])
        if pieces or not marks:
            counts.insert(0, "1 piece" if len(pieces) == 1 else f"{len(pieces)} pieces")
        facts = [f"{', '.join(counts)} in {', '.join(self.variables)}"]
        if vertices := _vertex_count(self):
            facts.append(f"{vertices:,} vertices")
        if system := system_of(self):
            facts.append(f"in the plane of {system.name} ({system.unit})")
        return ", ".join(facts)

    def _blocks(self) -> Iterator[Block]:
        yield Line(typeset_region(self), title="Region")
        yield Table(list(_size_rows(self)))
        if is_quick_to_draw(self):
            yield Picture(self)


def typeset_region(region: Region) -> Parts:
    """Its name, unless that is a formula, and its conditions as they were typed."""
    source = region._source
    has_signs = any(piece.signs for piece in source.points.pieces)
    if source.points.has_coordinates and not (source.typed or has_signs):
        return (region.name,)
    typed = source.conditions
    return typed.parts if typed.repeats_name else (shortened(region.name, 200), ": ", *typed.parts)


def is_quick_to_draw(region: Region) -> bool:
    pieces = points_of(region).pieces
    terms = sum(len(sign.polynomial.coefficients) for piece in pieces for sign in piece.signs)
    return (
        region.dimension in MOST_TERMS_DRAWN
        and _vertex_count(region) <= MOST_VERTICES_DRAWN
        and terms <= MOST_TERMS_DRAWN[region.dimension]
    )


def _vertex_count(region: Region) -> int:
    return sum(len(ring) for piece in points_of(region).pieces for ring in piece.rings)


def _size_rows(region: Region) -> Iterator[tuple[str, Phrase]]:
    pieces, marks = points_of(region).pieces, marks_of(region)
    if region.distortion is not None:
        yield "coordinates", "longitude and latitude, mapped in km"
        yield "map distortion", f"at most {region.distortion:.3%}"
    else:
        yield "variables", typeset_names(region.variables)
        if system := system_of(region):
            yield "plane", f"{system.name}, in {system.unit}"
    if pieces or not marks:
        yield "pieces", f"{len(pieces):,}" if pieces else "none: it is empty"
    if marks and len(marks.points):
        weighing = "" if marks.weights is None else f", which weigh {marks.weights.sum():,.10g}"
        yield "points", f"{len(marks.points):,}{weighing}"
    if marks and marks.lines:
        yield "lines", f"{len(marks.lines):,}"
    if polynomials := {sign.polynomial for piece in pieces for sign in piece.signs}:
        degree = max(polynomial.degree for polynomial in polynomials)
        yield "polynomials", f"{len(polynomials):,}, of degree up to {degree}"
    if rings := sum(len(piece.rings) for piece in pieces):
        yield "rings", f"{rings:,}"
        yield "vertices", f"{_vertex_count(region):,}"
    if any(piece.strict for piece in pieces):
        yield "border", "a covering includes it"


def pieces_of(region: Region) -> tuple[Piece, ...]:
    """The pieces whose union is the region. Code that knows of marks asks `points_of`."""
    if marks_of(region):
        raise InputError(f"{region.name[:60]} has points or lines, which only a covering takes")
    return region._source.points.pieces


def area_of(description: Any, **reading: Any) -> Region:
    """For the questions that take only pieces. Of a file with an area and marks, the area.

    `reading` may have `variables`, `planar`, `crs`, `where` and `geometry`, as `Region` takes them.
    """
    options = replace(_options(**reading), prefers_area=True)
    part = description._source if isinstance(description, Region) else description
    return in_pieces(Region(read_all([part], options)), "only a covering takes more")


def in_pieces(region: Region, reason: str) -> Region:
    """With its marks spelled out as formulas. The refusal of too many ends in the reason."""
    if not marks_of(region):
        return region
    if (points := spelled_out(points_of(region))) is None:
        raise InputError(f"{region.name[:60]} may have {SPELLED}: {reason}")
    return Region(replace(region._source, points=points, typed=None, stored_pieces=None))


def _options(
    variables: Sequence[Any] | None = None,
    planar: bool | None = None,
    crs: Any = None,
    where: Any = None,
    geometry: str | None = None,
    weight: Any = None,
) -> Options:
    names = None if variables is None else variable_names(variables)
    system = None if crs is None else CoordinateSystem.named(crs)
    return Options(names, planar, system, read_where(where), read_geometry(geometry), weight)


def marks_of(region: Region) -> Marks | None:
    """Its points and lines."""
    return region._source.points.marks


def without_marks(region: Region) -> Region:
    """Its pieces alone, on the same map."""
    source, area = region._source, copy(region)
    area._source = replace(source, points=replace(source.points, marks=None))
    return area


def projection_of(region: Region) -> Maps | None:
    """The map that the pieces lie on, if the region is in longitude and latitude."""
    return region._source.points.projection


def on_maps(region: Region, maps: Maps) -> Region:
    """The same region on the ground, on other maps of the same places."""
    source, moved = region._source, copy(region)
    points = PointSet.shown_on(maps, source.points.system).weighing(source.points.weights)
    points = replace(points, variables=region.variables)
    moved._source = replace(source, points=points, stored_pieces=None)
    return moved


def points_of(region: Region) -> PointSet:
    """The pieces, with their map and their coordinate system."""
    return region._source.points


def system_of(region: Region) -> CoordinateSystem | None:
    """The coordinate system of a region in a plane, or of the file of one on the ground."""
    return region._source.points.system


def unit_of(region: Region) -> str | None:
    """The unit of lengths, if it is known."""
    if projection_of(region):
        return "km"
    system = system_of(region)
    return system.unit if system else None


def stated_planar(region: Region) -> bool:
    """Whether the user said to take the coordinates as they are."""
    return region._source.planar


def may_be_degrees(region: Region) -> bool:
    """Whether the region is an outline that names no system, and could well be in degrees."""
    points = region._source.points
    return not (points.system or stated_planar(region)) and points.looks_like_degrees


def settings_of(region: Region) -> dict[str, Any]:
    """The settings in the region's TOML file."""
    return dict(region._source.settings)


def region_data(region: Region) -> dict[str, Any]:
    """The `region` member of a result file."""
    source = region._source
    return {"name": region.name[:200], **stored.to_data(source.points, source.stored_pieces)}


def stored_region(data: Any) -> Region:
    """The inverse of `region_data`. A name that the pieces do not bear out is replaced."""
    points, is_whole, is_remapped = stored.checked(data)
    name = honest_name(str(data.get("name", "region")) if is_whole else None, points)
    typed = checked_conditions(name, points) if any(p.signs for p in points.pieces) else None
    region = Region(Source(points, name, typed=typed))
    if not is_remapped:
        region._source = replace(region._source, stored_pieces=data["pieces"])
    return region


def closed(region: Region) -> Region:
    """With each strict sign relaxed, under a name that says so."""
    source = region._source
    pieces = tuple(replace(piece, strict=frozenset()) for piece in source.points.pieces)
    name = f"{source.name[:180]}, as a closed set"  # A file holds 200 characters of it.
    relaxed = copy(region)
    points = replace(source.points, pieces=pieces)
    relaxed._source = replace(source, points=points, name=name, typed=None)
    return relaxed
