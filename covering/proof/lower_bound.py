"""A lower bound that the checker has accepted, and what it says on the ground."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from covering.arrays import Floats
from covering.problem import CoveringProblem
from covering.proof import checker
from covering.proof.checker import InvalidProof
from covering.regions.atlas import PLANE_LIMIT_KM, Atlas, Maps
from covering.regions.marks import Marks
from covering.regions.permitted import Permitted
from covering.regions.piece import Point
from covering.regions.region import (
    Region,
    marks_of,
    points_of,
    projection_of,
    region_data,
    without_marks,
)

ON_BORDER = "on_border"
"""The member of a bound on a map whose points may lie just outside the outline in degrees."""
NET_FORMS = {"polygon", "disk"}
SOLID_FORMS = {"boxes", *NET_FORMS}
"""The members of bounds that rest on a part of the region with an inside, and not on points."""
_ROUNDING_KM = 1e-7
"""More than a point moves on its way to degrees of ten decimals and back."""
_CLEARLY_APART = 1 + 1e-6
"""Far more than the error of floats in a distance on the ground."""
_ROOT_SCALE = 10**30
_CIRCLE_POINTS = 1000
"""Their chords are within 5e-6 of the circle."""


@dataclass(frozen=True)
class LowerBound:
    """No `balls` copies of `radius` or less cover, if `kept` of them stand at the first centres."""

    balls: int
    kept: int
    radius: Fraction
    """On the ground, if the region is on a map."""
    text: str
    """The JSON that the checker accepted."""
    copies: tuple[Any, ...] = ()
    """What it was checked for: see `copies_of`."""
    open_square: Fraction | None = None
    """If it has one, just the smaller squared radii are refuted, and `radius` is its root."""
    uses_sites: bool = False
    """Whether it holds only for new centres that stand at the problem's sites."""

    @staticmethod
    def of(
        data: dict[str, Any], text: str, problem: CoveringProblem, centers: Sequence[Point]
    ) -> LowerBound:
        """From accepted data. The checker knows only the map, so the ground is checked here."""
        is_packing = checker.kind_of_bound(data) == "packing"
        square = Fraction(data["radius_squared"]) if is_packing else None
        radius = Fraction(data["radius"]) if square is None else root_below(square)
        if data["format"] == checker.BOUND_FORMAT:
            radius *= Fraction(data["unit"])
        if projection := projection_of(problem.region):
            radius, square = _on_the_ground(data, radius, problem, projection, centers), None
        uses_sites = is_packing and problem.sites is not None
        counts = data["balls"], data["kept"]
        return LowerBound(*counts, radius, text, copies_of(problem), square, uses_sites)

    def refutes(self, square: Fraction | int) -> bool:
        """Whether it rules out this squared radius."""
        return square <= self.radius**2 if self.open_square is None else square < self.open_square

    def holds_as_typed(self, region: Region) -> bool:
        """Whether it holds without the points that only closing a strict inequality adds."""
        if not any(piece.strict for piece in points_of(region).pieces):
            return True
        data = self.data
        if checker.kind_of_bound(data) in SOLID_FORMS:  # Those points have no volume.
            return True
        origin, unit = checker.point(data["origin"], region.dimension), Fraction(data["unit"])
        typed = pieces_as_typed(region)
        if stretch := _stretch_of(data):
            typed = list(map(stretch.piece, typed))
        pieces = [checker.GridPiece(piece, origin, unit) for piece in typed]
        return all(any(piece.is_near(x) for piece in pieces) for x in _of_pieces(data))

    @property
    def data(self) -> dict[str, Any]:
        return json.loads(self.text)


def copies_of(problem: CoveringProblem) -> tuple[Any, ...]:
    """A bound says nothing of a problem that differs in one of these."""
    return problem.shape, problem.radii, problem.sizes, problem.turn, problem.sites


def root_below(square: Fraction) -> Fraction:
    """The root if it is a fraction, and else some 30 digits of it."""
    above, below = square.numerator * _ROOT_SCALE**2, square.denominator
    return Fraction(math.isqrt(above * below), below * _ROOT_SCALE)


def _marks_named(data: dict[str, Any]) -> list[int | None]:
    """For each of a bound's points, the mark that it lies on."""
    is_read = data["format"] != checker.BOUND_FORMAT and "on" in data
    return data["on"] if is_read else [None] * len(data["points"])


def _of_pieces(data: dict[str, Any]) -> list[list[int]]:
    return [x for x, mark in zip(data["points"], _marks_named(data)) if mark is None]


def pieces_as_typed(region: Region) -> list[checker.Piece]:
    """The pieces as the checker reads them, and with the strict signs that their file omits."""
    closed = checker.read_pieces({"region": region_data(without_marks(region))}, region.dimension)
    pieces = []
    for piece, own in zip(closed, points_of(region).pieces):
        strict = {k for k, g in enumerate(own.inequalities) if g in own.strict}
        pieces.append(piece._replace(strict=strict))
    return pieces


def _on_the_ground(
    data: dict[str, Any],
    radius: Fraction,
    problem: CoveringProblem,
    projection: Maps,
    centers: Sequence[Point],
) -> Fraction:
    """The radius of circles on the ground that lie within those of the bound on the map."""
    if not problem.shape.is_ball:
        raise InvalidProof("a lower bound on the ground is for circles only")
    # From a far origin, floats would misplace the points.
    lengths = list(map(Fraction, data["origin"]))
    if "boxes" in data:
        lengths += [side * Fraction(data["unit"]) for side in data["half_sides"]]
    if any(abs(length) > projection.farthest for length in lengths):
        raise InvalidProof("the grid of a lower bound lies far outside the map")
    sizes = problem.sizes or (Fraction(1),)
    widening = Fraction(data.get("widening", 1)) if problem.radii else 1
    largest = max([radius * max(sizes), *(widening * fixed for fixed in problem.radii)])
    kept = np.array(centers[: data["kept"]], dtype=float).reshape(-1, 2)
    stretch = 1 + Fraction(projection.distortion_near(kept, float(largest)))
    overhang, sites = _overhang(data, projection, marks_of(problem.region)), None
    if checker.kind_of_bound(data) == "packing" and (sites := problem.sites):
        stretch = max(stretch, 1 + Fraction(distortion_at(sites, projection, float(radius))))
        margin = sites.places.marks.margin if sites.places.marks else 0
        overhang += Fraction(margin + _ROUNDING_KM)
    if any(stretch * fixed + overhang > widening * fixed for fixed in problem.radii):
        raise InvalidProof("a lower bound does not allow for the fixed radii on the ground")
    radius = max(radius - overhang / min(sizes), Fraction(0)) / stretch
    if isinstance(projection, Atlas):
        radius = _joining_no_maps(radius, problem, projection, kept)
        return _within_frames(radius, sites, projection) if sites else radius
    return radius


def distortion_at(sites: Permitted, projection: Maps, radius: float) -> float:
    """Free centres could move to within the outline's reach, but those at sites cannot."""
    at_vertices = projection.distortion_near(sites.places.vertices, radius)
    if sites.listed is not None:
        return at_vertices
    if any(piece.signs or not piece.rings for piece in sites.places.pieces):
        raise InvalidProof("the sites of a lower bound are a formula, which has no place on a map")
    return max(own.distortion_beyond(radius) for own in projection.maps)


def _within_frames(radius: Fraction, sites: Permitted, atlas: Atlas) -> Fraction:
    """At most `radius`, and so small that a site serves only the map that it lies on."""
    if (listed := sites.listed) is not None:
        wanted = np.full(len(listed), _CLEARLY_APART * min(float(radius), PLANE_LIMIT_KM))
        room = atlas.radii_apart(listed, wanted).min()
        return radius if room == wanted[0] else min(radius, Fraction(room / _CLEARLY_APART))
    return min(radius, Fraction(atlas.radius_framed))


def _joining_no_maps(
    radius: Fraction, problem: CoveringProblem, atlas: Atlas, kept: Floats
) -> Fraction:
    """At most `radius`, and so small that each circle on the ground has a place on one map.

    A circle that meets the outlines of two maps would count for two in the plane.
    """
    fixed, factor = np.array(problem.radii, dtype=float), max(problem.sizes, default=1)
    scaled = min(float(radius * factor), PLANE_LIMIT_KM)
    wanted = _CLEARLY_APART * np.concatenate([fixed, np.full(len(kept) + 1, scaled)])
    # After the kept circles come any other fixed ones, and at least one that stands for the rest.
    free = np.minimum(wanted[len(kept) :], atlas.radius_apart(wanted[len(kept) :].max()))
    apart = np.concatenate([atlas.radii_apart(kept, wanted[: len(kept)]), free])
    is_short = apart < wanted
    if is_short[: len(fixed)].any():
        raise InvalidProof("a lower bound does not allow for a fixed circle that joins two maps")
    if not is_short.any() and scaled < PLANE_LIMIT_KM:
        return radius
    return min(radius, Fraction(apart[len(fixed) :].min() / _CLEARLY_APART) / factor)


def _overhang(data: dict[str, Any], projection: Maps, marks: Marks | None) -> Fraction:
    """How far the bound's points may lie outside the outline. Its radius must shrink by that."""
    lower, upper = places_of(data)
    if checker.kind_of_bound(data) in NET_FORMS:
        if "disk" in data or not projection.holds_polygon(lower):
            raise InvalidProof("the nets of a lower bound reach outside the outline in degrees")
        return Fraction(0)
    overhang = Fraction(marks.margin + _ROUNDING_KM) if marks else Fraction(0)
    if "boxes" not in data:
        lower = upper = lower[[mark is None for mark in _marks_named(data)]]
    if not len(lower):
        return overhang
    if data.get(ON_BORDER) is True and "boxes" not in data:
        moves = np.linalg.norm(projection.nearest_inside(lower) - lower, axis=1)
        return max(overhang, Fraction(moves.max() + _ROUNDING_KM))
    if not projection.holds(lower, upper).all():
        raise InvalidProof("a lower bound uses points outside the outline in degrees")
    return overhang


def places_of(data: dict[str, Any]) -> tuple[Floats, Floats]:
    """The lower and upper corners of a bound's boxes, or its points twice, in plane coordinates.
    The points of nets are those of their figure's border.

    A box that the bound's axes shear is given as the upright one of the same middle and volume.
    """
    lower, upper = _grid_places(data)
    if (stretch := _stretch_of(data)) is None:
        return lower, upper
    n = len(stretch.rows)
    axes = np.array([[*row, *[0] * (n - len(row))] for row in stretch.rows], dtype=float)
    middles, halves = (lower + upper) / 2 @ axes.T, (upper - lower) / 2 * np.diag(axes)
    return middles - halves, middles + halves


def _stretch_of(data: dict[str, Any]) -> checker.Stretch | None:
    if data["format"] == checker.BOUND_FORMAT or checker.kind_of_bound(data) == "packing":
        return None
    return checker.read_stretch(data, len(data["origin"]))


def _grid_places(data: dict[str, Any]) -> tuple[Floats, Floats]:
    if checker.kind_of_bound(data) in NET_FORMS:
        border = _border(data)
        return border, border
    origin = np.array([float(Fraction(x)) for x in data["origin"]])
    unit = float(Fraction(data["unit"]))
    if "boxes" not in data:
        points = origin + unit * np.array(data["points"], dtype=float)
        return points, points
    half = np.array(data["half_sides"], dtype=float)
    corners = np.array(list(_boxes(data["boxes"], -half, half, 0)))
    return origin + unit * corners[:, 0], origin + unit * corners[:, 1]


def _border(data: dict[str, Any]) -> Floats:
    """The corners of the nets' polygon, or many points of their circle."""
    if "polygon" in data:
        return np.array([checker.point(x, 2) for x in data["polygon"]["corners"]], dtype=float)
    center, radius = checker.point(data["disk"]["center"], 2), Fraction(data["disk"]["radius"])
    angles = np.linspace(0, 2 * np.pi, _CIRCLE_POINTS, endpoint=False)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return np.array(center, dtype=float) + float(radius) * circle


def _boxes(node: Any, lower: Floats, upper: Floats, depth: int) -> Iterator[tuple[Floats, Floats]]:
    if node == 1:
        yield lower, upper
    elif node:
        is_cut, middle = np.arange(len(lower)) == depth % len(lower), (lower + upper) / 2
        yield from _boxes(node[0], lower, np.where(is_cut, middle, upper), depth + 1)
        yield from _boxes(node[1], np.where(is_cut, middle, lower), upper, depth + 1)
