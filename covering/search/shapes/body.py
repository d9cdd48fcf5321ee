"""A shape in floating point. A copy of *scale* s is its centre + s times the body."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache, lru_cache

import numpy as np
import shapely

from covering.algebra.polynomial import Polynomial, exact
from covering.arrays import Floats
from covering.errors import InputError
from covering.kernels.shapes.depth import Faces
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.frame import Frame
from covering.regions.outlines import Geometry
from covering.regions.shapes.centroid import NO_INSIDE
from covering.regions.shapes.reading import located
from covering.regions.shapes.seams import overlapping
from covering.regions.shapes.shape import Copy, Part, Shape
from covering.search.shapes.polygons import area_of

MAX_BRIDGED_FACES = 10_000
"""A cogwheel of 100 teeth has so many, since each tooth's bridge has all the sides of the hub."""
_SAMPLES = 1000
_REACH_ROOM = 1.01
"""Samples can miss the farthest point of a curved shape by a little."""
_BOUNDARY_POINTS = 12
"""The slope of a face is measured at so many of the samples that are nearest to it."""
_TRIAL_SCALES = (1, 1e-2, 1e2, 1e-6, 1e6)
"""A condition is empty or unbounded if it is so at all these multiples of the region's size."""


@dataclass(frozen=True, eq=False)
class Body:
    faces: Faces
    growth: float
    unit_scale: float
    """The scale of a copy of radius 1, in unit coordinates. It grows as radius^growth."""
    points: Floats
    """Some of the body's, which span it. It lies within 1 of the centre, if it scales exactly."""
    area: Geometry | None
    """The body as a polygon, if it is in the plane and scales exactly."""
    is_nested: bool
    """Whether a larger copy holds a smaller one about the same centre."""
    is_gauge: bool = False
    """Whether the depth of a point is exactly the share by which a copy must grow to hold it."""
    flaw: str | None = None
    """That it is unbounded or empty, in words."""

    @property
    def is_flat(self) -> bool:
        return bool(self.faces.degrees.max() == 1)

    def scale(self, radius: float) -> float:
        return float(self.unit_scale * radius**self.growth)

    def radius(self, scale: float) -> float:
        return float((scale / self.unit_scale) ** (1 / self.growth))


def body_in(shape: Shape, frame: Frame) -> Body:
    """For the unit coordinates of a region."""
    if shape.growth and not (body := _scaling_body(shape)).flaw:
        return replace(body, unit_scale=body.unit_scale / float(frame.scale))
    return _general_body(shape, frame)


def is_nested(shape: Shape) -> bool:
    """Judged from samples. A condition that does not scale is taken to grow with its r."""
    return not shape.growth or _scaling_body(shape).is_nested


@lru_cache(maxsize=16)
def _scaling_body(shape: Shape) -> Body:
    n = shape.dimension
    try:
        extent = located(shape.body, n)
    except InputError as flaw:
        return replace(_general_body(shape, Frame((Fraction(0),) * n, Fraction(1))), flaw=str(flaw))
    points = extent.frame.from_unit(extent.sample(_SAMPLES).points)
    area = shapely.transform(area_of(extent), extent.frame.from_unit) if n == 2 else None
    farthest = points if area is None else np.vstack([points, shapely.get_coordinates(area)])
    reach = Fraction(f"{_REACH_ROOM * np.linalg.norm(farthest, axis=1).max():.3g}")
    if not reach or (area is not None and area.is_empty):
        raise InputError(NO_INSIDE)
    shrunk, points = Frame((Fraction(0),) * n, reach), points / float(reach)
    parts = _bridged(
        [
            [shrunk.polynomial(-g).embed(2 * n + 1, range(n)) for g in p.inequalities]
            for p in shape.body
        ]
    )
    seen = np.hstack([points, np.zeros_like(points), np.ones((len(points), 1))])
    faces = _tabulated(parts, seen, weight=0.0, reach=1.0)
    area = area and shapely.transform(area, lambda corners: corners / float(reach))
    is_gauge = len(parts) == 1 and all(map(_is_gauge, parts[0]))
    growth, nested = float(shape.growth or 1), is_gauge or _holds_rays(parts, seen)
    return Body(faces, growth, float(reach), points, area, nested, is_gauge)


def _bridged(parts: list[list[Polynomial]]) -> tuple[Part, ...]:
    bridged = overlapping(parts)
    if sum(map(len, bridged)) > MAX_BRIDGED_FACES:
        raise InputError(
            "the shape is too intricate: its convex parts and the bridges between them have more "
            f"than the limit of {MAX_BRIDGED_FACES:,} sides, so simplify it"
        )
    return bridged


def _is_gauge(face: Polynomial) -> bool:
    """Whether it is a form less a positive number."""
    return face.constant_term < 0 and {len(m) for m in face.coefficients} == {0, face.degree}


def _holds_rays(parts: tuple[Part, ...], seen: Floats) -> bool:
    """Whether the body holds the way from its centre to each of these points of it."""
    shares = np.array([0, 0.2, 0.4, 0.6, 0.8, 0.9, 0.97, 0.995])
    points = (shares[:, None, None] * seen).reshape(-1, seen.shape[1])
    holds = cache(lambda face: face.values(points) < 0)
    inside = [np.all([holds(face) for face in part], axis=0) for part in parts]
    return bool(np.any(inside, axis=0).all())


@lru_cache(maxsize=16)
def _general_body(shape: Shape, frame: Frame) -> Body:
    """Its faces depend on the centre and on the scale, which is a guess at how it grows with r."""
    n = shape.dimension
    sized = [face for face in shape.faces if 2 * n in face.axes]
    weight = max(max(1, f.degree_in(range(n))) / f.degree_in([2 * n]) for f in sized)
    growth, flaw = shape.power / weight, None
    try:
        radius, extent = _typical_copy(shape, frame, growth)
        points = extent.frame.from_unit(extent.sample(_SAMPLES).points)
        points = frame.to_unit(points)
    except InputError as problem:
        radius, flaw = Fraction(f"{float(frame.scale) ** (1 / growth):.2g}"), str(problem)
        points = np.random.default_rng(0).uniform(-1, 1, (_SAMPLES, n))
    scale = Fraction(f"{np.ptp(points, axis=0).max() / 2 or 1:.2g}")
    # The variables are u, the centre in unit coordinates, and r as a share of the typical copy's.
    *axes, share = Polynomial.variables(2 * n + 1)
    centers = [c * frame.scale + at for c, at in zip(axes[n:], frame.origin)]
    places = [u * frame.scale + center for u, center in zip(axes, centers)]
    images = [*places, *centers, share * radius**shape.power]
    parts = _bridged([[face.compose(images) for face in part] for part in shape.parts])
    seen = np.hstack([points, np.zeros_like(points), np.ones((len(points), 1))])
    faces = _tabulated(parts, seen, weight, reach=math.inf, scale=float(scale))
    unit_scale = float(scale) / float(radius) ** growth
    return Body(faces, growth, unit_scale, points / float(scale), None, True, flaw=flaw)


def _typical_copy(shape: Shape, frame: Frame, growth: float) -> tuple[Fraction, Extent]:
    """The radius of a copy in the region's middle that is about as large, and where that lies."""

    def at(scale: float) -> tuple[Fraction, Extent]:
        radius = exact(float(f"{scale ** (1 / growth):.2g}"))
        return radius, located(shape.pieces(Copy(frame.origin, radius**2)), shape.dimension)

    flaws = []
    for trial in _TRIAL_SCALES:
        try:
            found = at(scale := trial * float(frame.scale))
        except InputError as flaw:
            flaws.append(flaw)
            continue
        try:
            return at(scale * float(frame.scale / found[1].frame.scale))
        except InputError:
            return found
    raise flaws[0]


def _tabulated(
    parts: tuple[Part, ...], seen: Floats, weight: float, reach: float, scale: float = 1.0
) -> Faces:
    """From faces in the offset from the centre, the centre and r, and `seen` points of one copy.

    That copy has this `scale` and r = 1. A `weight` w says that r grows as scale^w; with 0 the
    offsets are those of the body itself.
    """
    n, faces = seen.shape[1] // 2, [face for part in parts for face in part]
    has_middle = len(parts) == 1 and not weight and all(face.constant_term < 0 for face in faces)
    degrees = [max(1, face.degree_in(range(n))) for face in faces]
    exponents, terms, slope_of = [], [], cache(lambda face: _slope(face, seen))
    for face, degree in zip(faces, degrees):
        powers, values = face.table
        unit = -float(face.constant_term) if has_middle else slope_of(face) * scale / degree
        of_scale = np.zeros(len(values))
        if weight:
            of_scale = powers[:, :n].sum(axis=1) + weight * powers[:, -1] - degree
            values = values * scale ** (degree - weight * powers[:, -1])
        exponents.append(powers[:, :-1])
        terms.append(np.column_stack([values / unit, of_scale]))
    planes = np.zeros((len(faces) if max(degrees) == 1 and not weight else 0, n + 1))
    for plane, powers, own in zip(planes, exponents, terms):
        plane[:] = own[:, 0] @ np.column_stack([powers[:, :n], ~powers.any(axis=1)])
    return Faces(
        np.cumsum([0, *map(len, parts)]),
        np.cumsum([0, *map(len, terms)]),
        np.array(degrees),
        np.vstack(exponents),
        np.vstack(terms),
        planes,
        reach,
    )


def _slope(face: Polynomial, seen: Floats) -> float:
    """About the length of its gradient where it is zero."""
    gradient = [face.derivative(axis).values(seen) for axis in range(seen.shape[1] // 2)]
    slopes = np.linalg.norm(gradient, axis=0)
    nearest = np.argsort(np.abs(face.values(seen)) / (slopes + 1e-300))[:_BOUNDARY_POINTS]
    return float(slopes[nearest].mean()) or 1.0
