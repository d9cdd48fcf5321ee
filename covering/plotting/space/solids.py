"""The region and the copies as solids that rays can meet, in the region's unit coordinates."""

from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy.spatial import ConvexHull

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.plotting.scene import Box, Scene
from covering.plotting.space.camera import corners_of
from covering.regions.numeric.extent import Extent
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.stamps import Body, Stamp
from covering.regions.piece import Piece

_LOOSE = 0.02
"""A box that was found numerically is widened by this share."""


class Face(NamedTuple):
    """A polynomial that is positive inside."""

    values: Callable[[Floats], Floats]
    degree: int
    number: int
    """A line is drawn where faces of different numbers meet. Walls of the axes are below 0."""


class Solid(NamedTuple):
    """The points inside all its faces and, if it has a `sheet`, where that is 0."""

    faces: tuple[Face, ...]
    hull: Floats
    """Points whose convex hull holds it."""
    owner: int = 0
    """The number of the copy that it is a part of."""
    sheet: Face | None = None


def solids_of_region(extent: Extent) -> list[Solid]:
    """A piece with several equations is no solid: rays would miss it."""
    numbers: dict[Polynomial, int] = {}
    solids = []
    for piece, box in zip(extent.pieces, extent.boxes):
        if box is not None and len(piece.equalities) <= 1:
            sheet = next(iter(_faces(piece.equalities, numbers)), None)
            solids.append(Solid(_faces(piece.inequalities, numbers), _hull_of(box), sheet=sheet))
    return solids


def solids_in(pieces: tuple[Piece, ...], frame: Frame, box: Box) -> Iterator[Solid]:
    """What lies in a box of some pieces without equations, which may be unbounded."""
    numbers: dict[Polynomial, int] = {}
    faces = (_faces(frame.piece(piece).inequalities, numbers) for piece in pieces)
    return cut_to([Solid(own, _hull_of(box)) for own in faces], box)


def solids_of_copies(scene: Scene, frame: Frame) -> list[Solid]:
    if scene.radii is None:
        parts = cache(_parts_of)
        return [
            solid
            for owner, stamp in enumerate(scene.stamps)
            for solid in _placed(parts(stamp.body), stamp, owner, frame, scene.window)
        ]
    centers, radii = frame.to_unit(scene.centers), scene.radii / float(frame.scale)
    return [
        Solid((Face(partial(_in_ball, center, radius), 2, 0),), center + radius * _round_hull(), k)
        for k, (center, radius) in enumerate(zip(centers, radii))
    ]


def cut_to(solids: list[Solid], box: Box) -> Iterator[Solid]:
    """What lies in the box of the axes. Its walls cut a solid open, as a knife would."""
    lower, upper = box
    for solid in solids:
        low, high = solid.hull.min(axis=0), solid.hull.max(axis=0)
        if (high < lower).any() or (low > upper).any():
            continue
        walls = [(axis, 1, lower[axis]) for axis in range(3) if low[axis] < lower[axis]]
        walls += [(axis, -1, upper[axis]) for axis in range(3) if high[axis] > upper[axis]]
        if walls:
            faces = (Face(partial(_in_wall, *wall), 1, -1 - k) for k, wall in enumerate(walls))
            hull = _hull_of((np.maximum(low, lower), np.minimum(high, upper)))
            solid = solid._replace(faces=(*solid.faces, *faces), hull=hull)
        yield solid


def _faces(polynomials: tuple[Polynomial, ...], numbers: dict[Polynomial, int]) -> tuple[Face, ...]:
    """Pieces that share a polynomial share its number, so that no seam shows between them."""
    return tuple(
        Face(own.values, max(own.degree, 1), numbers.setdefault(own, len(numbers)))
        for own in polynomials
    )


def _parts_of(body: Body) -> list[Solid]:
    """In the body's coordinates. An unbounded one has no hull."""
    if (extent := body.extent) is None:
        numbers: dict[Polynomial, int] = {}
        pieces: tuple[Piece, ...] = body.pieces
        return [Solid(_faces(own.inequalities, numbers), np.empty((0, 3))) for own in pieces]
    origin, scale = np.array(extent.frame.origin, dtype=float), float(extent.frame.scale)
    return [_moved(solid, origin, scale * np.eye(3)) for solid in solids_of_region(extent)]


def _placed(
    parts: list[Solid], stamp: Stamp, owner: int, frame: Frame, window: Floats
) -> Iterator[Solid]:
    for part in parts:
        solid = _moved(part, frame.to_unit(stamp.center), stamp.matrix / float(frame.scale))
        yield solid._replace(
            owner=owner, hull=solid.hull if len(solid.hull) else frame.to_unit(window)
        )


def _moved(solid: Solid, shift: Floats, matrix: Floats) -> Solid:
    """Its image under x -> shift + matrix · x."""
    back = np.linalg.inv(matrix).T
    faces = (f._replace(values=partial(_moved_values, f.values, shift, back)) for f in solid.faces)
    return solid._replace(faces=tuple(faces), hull=shift + solid.hull @ matrix.T)


def _moved_values(
    values: Callable[[Floats], Floats], shift: Floats, back: Floats, points: Floats
) -> Floats:
    return values((points - shift) @ back)


def _in_ball(center: Floats, radius: float, points: Floats) -> Floats:
    return radius**2 - ((points - center) ** 2).sum(axis=1)


def _in_wall(axis: int, sign: int, at: float, points: Floats) -> Floats:
    return sign * (points[:, axis] - at)


def _hull_of(box: Box) -> Floats:
    room = _LOOSE * (box[1] - box[0]).max()
    return corners_of(box[0] - room, box[1] + room)


@cache
def _round_hull() -> Floats:
    """Points whose hull holds the unit ball, far more closely than a cube does."""
    points = np.array([own for own in product(range(-2, 3), repeat=3) if any(own)], dtype=float)
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    hull = ConvexHull(points)
    return points[hull.vertices] / -hull.equations[:, 3].max()
