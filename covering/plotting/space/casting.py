"""Where each ray first meets a solid.

A face is a polynomial in the column, the row and the depth too. It is interpolated once, in
Chebyshev's basis, and a product of matrices then gives its polynomial along every ray.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebval, chebvander

from covering.arrays import Floats, Ints
from covering.plotting.space.camera import Camera, Window
from covering.plotting.space.solids import Face, Solid

_STEPS = 96
"""Along a ray, between which a face of degree 3 or more is searched for a change of sign."""
_HALVINGS = 7
"""Of such a step. A secant then leaves an error far below a pixel."""
_MOST_RAYS = 40_000
"""At once. More would only take memory."""
_TIE = 1e-6
"""Depths so close are the same: faces in one plane must not flicker through each other."""


@dataclass(frozen=True)
class Layer:
    """For each pixel, the nearest surface. Its depth is infinite where there is none."""

    depths: Floats
    owners: Ints
    faces: Ints

    @staticmethod
    def empty(shape: tuple[int, int]) -> Layer:
        return Layer(np.full(shape, np.inf), np.zeros(shape, np.int32), np.zeros(shape, np.int32))


def cast(solids: Iterable[Solid], camera: Camera) -> Layer:
    """The near ones come first, so that most of the others are seen to be hidden at a glance."""
    layer = Layer.empty(camera.shape)
    placed = [(camera.places(solid.hull), solid) for solid in solids]
    for places, solid in sorted(placed, key=lambda pair: pair[0][:, 2].min()):
        lower, upper = places.min(axis=0), places.max(axis=0)
        window = camera.window(lower, upper)
        if (upper > lower).all() and layer.depths[window].max(initial=-np.inf) > lower[2]:
            _add(layer, solid, camera, window, (lower + upper) / 2, (upper - lower) / 2)
    return layer


def _add(
    layer: Layer, solid: Solid, camera: Camera, window: Window, middle: Floats, half: Floats
) -> None:
    """The solid lies within `half` of the place `middle`. That box is scaled to -1 to 1."""
    faces = [*solid.faces, *filter(None, [solid.sheet])]
    grids = {
        degree: camera.points(*(middle + half * _nodes(degree)[0]).T)
        for degree in {face.degree for face in faces}
    }
    tensors = [_interpolated(face, grids[face.degree]) for face in faces]
    highest, columns = max(grids), window[1]
    across = chebvander((np.arange(columns.start, columns.stop) - middle[0]) / half[0], highest)
    for rows in _bands(window):
        up = chebvander((np.arange(rows.start, rows.stop) - middle[1]) / half[1], highest)
        depths = layer.depths[rows, columns]
        row, column = np.nonzero(depths > middle[2] - half[2])
        rays = row * len(across) + column
        along = (_along_rays(tensor, up, across).take(rays, axis=1) for tensor in tensors)
        found, numbers = _first_hits(solid, along, len(rays))
        found = middle[2] + half[2] * found
        is_nearer = found < depths[row, column] - _TIE
        pixels = row[is_nearer] + rows.start, column[is_nearer] + columns.start
        layer.depths[pixels], layer.faces[pixels] = found[is_nearer], numbers[is_nearer]
        layer.owners[pixels] = solid.owner


def _bands(window: Window) -> Iterator[slice]:
    rows, columns = window
    height = max(_MOST_RAYS // (columns.stop - columns.start), 1)
    return (slice(at, min(at + height, rows.stop)) for at in range(rows.start, rows.stop, height))


@cache
def _nodes(degree: int) -> tuple[Floats, Floats]:
    """A grid in the cube, and the matrix from values to coefficients along each of its axes."""
    ticks = chebpts1(degree + 1)
    grid = np.stack(np.meshgrid(ticks, ticks, ticks, indexing="ij"), axis=-1)
    return grid.reshape(-1, 3), np.linalg.inv(chebvander(ticks, degree))


def _interpolated(face: Face, grid: Floats) -> Floats:
    """Coefficients, by their degrees in the depth, the row and the column."""
    fit = _nodes(face.degree)[1]
    values = face.values(grid).reshape((len(fit),) * 3)
    return fit @ (values @ fit.T).T @ fit.T


def _along_rays(tensor: Floats, up: Floats, across: Floats) -> Floats:
    count = len(tensor)
    return (up[:, :count] @ tensor @ across[:, :count].T).reshape(count, -1)


def _first_hits(solid: Solid, along: Iterator[Floats], count: int) -> tuple[Floats, Ints]:
    """Each ray's least root that is inside all other faces, and the number of its face.

    `along` gives the faces' polynomials, and then the sheet's, with one ray a column.
    """
    enter, leave, entered = np.full(count, -1.0), np.ones(count), np.zeros(count, np.int32)
    curved = []
    for face, series in zip(solid.faces, along):
        if face.degree > 1:
            curved.append((face, series))
            continue
        with np.errstate(divide="ignore", invalid="ignore"):
            root = -series[0] / series[1]
        is_rising = ~np.signbit(series[1])
        is_later = is_rising & (root > enter)
        enter, entered = np.where(is_later, root, enter), np.where(is_later, face.number, entered)
        leave = np.where(is_rising, leave, np.fmin(leave, root))

    first, numbers = np.full(count, np.inf), np.zeros(count, np.int32)

    def offer(rays: Ints, depths: Floats, number: Ints | int, own: Face | None) -> None:
        """Keep those that lie in the solid, and are nearer than any so far."""
        is_in = (depths >= enter[rays] - _TIE) & (depths <= leave[rays] + _TIE)
        for face, series in curved:
            if face is not own:
                is_in &= chebval(depths, series[:, rays], tensor=False) >= 0
        np.minimum.at(first, rays[is_in], depths[is_in])
        wins = is_in & (depths == first[rays])
        numbers[rays[wins]] = np.broadcast_to(number, len(rays))[wins]

    if solid.sheet:
        offer(*_roots(next(along), both_ways=True), solid.sheet.number, None)
        return first, numbers
    through_a_plane = np.flatnonzero((enter > -1) & (enter <= leave + _TIE))
    offer(through_a_plane, enter[through_a_plane], entered[through_a_plane], None)
    for face, series in curved:
        offer(*_roots(series, both_ways=False), face.number, face)
    return first, numbers


def _roots(series: Floats, both_ways: bool) -> tuple[Ints, Floats]:
    """Rays and depths between -1 and 1 at which the polynomial turns positive, or changes sign."""
    if len(series) != 3:
        return _searched_roots(series, both_ways)
    a, b, c = 2 * series[2], series[1], series[0] - series[2]
    rays = np.flatnonzero((discriminant := b * b - 4 * a * c) > 0)
    a, b, c = a[rays], b[rays], c[rays]
    q = -(b + np.copysign(np.sqrt(discriminant[rays]), b)) / 2
    with np.errstate(divide="ignore", over="ignore"):
        rising, falling = np.where(q < 0, [c / q, q / a], [q / a, c / q]).clip(-2, 2)
    return (np.tile(rays, 2), np.append(rising, falling)) if both_ways else (rays, rising)


def _searched_roots(series: Floats, both_ways: bool) -> tuple[Ints, Floats]:
    ticks = np.linspace(-1, 1, _STEPS + 1)
    is_inside = series.T @ chebvander(ticks, len(series) - 1).T >= 0
    before, after = is_inside[:, :-1], is_inside[:, 1:]
    rays, steps = np.divmod(
        np.flatnonzero(before != after if both_ways else before < after), _STEPS
    )
    series, starts_inside = series[:, rays], before[rays, steps]
    low, width = ticks[steps], 2 / _STEPS
    for _ in range(_HALVINGS):
        width /= 2
        low += width * ((chebval(low + width, series, tensor=False) >= 0) == starts_inside)
    at_low, at_high = (np.abs(chebval(at, series, tensor=False)) for at in (low, low + width))
    return rays, low + width * at_low / (at_low + at_high + np.finfo(float).tiny)
