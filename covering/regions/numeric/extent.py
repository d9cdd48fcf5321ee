"""Where a region lies and how large it is, found numerically. Nothing here is a proof."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from covering.arrays import Floats
from covering.errors import BEYOND_FLOATS, InputError
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample, outline_points, sample, spread
from covering.regions.piece import Piece, Point
from covering.regions.sets import PointSet

ZOOMS = 12
"""A piece whose frame has not settled after so many fittings is unbounded."""
FAR = 1e10
"""A piece that reaches this many times beyond the scale of its coefficients is unbounded."""
_BLUR = 1e-11
"""Points this close, relative to their size, may differ by rounding alone."""
_BLURS_OF_A_POINT = 3
"""A piece that is a blur in so many frames, each 1e10 times as fine, is one point."""
_TRIALS = ((32, 600), (512, 60))
"""Trial points, and the steps that each may take: a few patient ones, then many quick ones."""


@dataclass(frozen=True, eq=False)
class Extent:
    """A region in unit coordinates, where it lies in about the unit ball."""

    frame: Frame
    original: tuple[Piece, ...]
    locator: Locator
    landmarks: tuple[Floats, ...]
    """For each piece, some of its points, among them the extreme ones."""
    _samples: dict[int, Sample] = field(default_factory=dict, repr=False)

    @cached_property
    def pieces(self) -> tuple[Piece, ...]:
        return tuple(map(self.frame.piece, self.original))

    @cached_property
    def boxes(self) -> tuple[tuple[Floats, Floats] | None, ...]:
        """Lower and upper corner of each piece; None where none of its points was found."""
        return tuple((p.min(axis=0), p.max(axis=0)) if len(p) else None for p in self.landmarks)

    @property
    def lower(self) -> Floats:
        return np.vstack(self.landmarks).min(axis=0)

    @property
    def upper(self) -> Floats:
        return np.vstack(self.landmarks).max(axis=0)

    @property
    def radius(self) -> float:
        """The largest norm."""
        return float(np.linalg.norm(np.vstack(self.landmarks), axis=1).max())

    @property
    def points(self) -> Floats:
        return self.sample(1000).points

    def sample(self, count: int) -> Sample:
        if count not in self._samples:
            self._samples[count] = sample(self.locator, self.landmarks, count)
        return self._samples[count]


@lru_cache(maxsize=16)
def extent_of(pieces: tuple[Piece, ...], dimension: int) -> Extent:
    """Raises InputError for a region that is empty or unbounded."""
    located = [_locate(piece, dimension) for piece in pieces]
    found = [(own, points) for own, points in located if len(points)]
    if not found:
        raise InputError("the region is empty: no point that satisfies its conditions was found")
    frame = found[0][0]
    if len(found) > 1:
        frame = _fit(frame, np.vstack([own.transfer(points, frame) for own, points in found]))
    if not 1e-100 < frame.scale < 1e100 or max(map(abs, frame.origin)) > 1e100:
        raise InputError("the region's size or position is outside the range 1e-100 to 1e100")
    own_frames = [own if len(points) else frame for own, points in located]
    locator = Locator(pieces, own_frames, frame)
    landmarks = [own.transfer(points, frame) for own, (_, points) in zip(own_frames, located)]
    for piece, points in enumerate(landmarks):
        if len(found) > 1 and locator.degrees[piece]:  # Add the farthest from the common origin.
            outermost = locator.climb(points, piece, np.zeros((1, dimension)))[0]
            landmarks[piece] = _distinct(np.vstack([points, outermost]))
    return Extent(frame, pieces, locator, tuple(landmarks))


def frame_of(whole: PointSet) -> Frame:
    """For its pieces and its marks together."""
    extent = (
        extent_of(whole.pieces, len(whole.variables)) if whole.pieces or not whole.marks else None
    )
    return frame_around(whole.marks.vertices if whole.marks else np.empty(0), extent)


def frame_around(points: Floats, extent: Extent | None) -> Frame:
    """One for some points in the region's own coordinates, and an extent beside them."""
    if extent is None:
        return _fit(Frame((Fraction(0),) * points.shape[1], Fraction(1)), points)
    if not len(points):
        return extent.frame
    return _fit(extent.frame, np.vstack([extent.frame.to_unit(points), *extent.landmarks]))


def _locate(piece: Piece, dimension: int) -> tuple[Frame, Floats]:
    """A frame that fits the piece, and points that span it there.

    Floats see a small, far piece only as a blur. Moving the polynomials there exactly sharpens it.
    """
    if piece.rings:
        first = Frame(piece.rings[0][0], Fraction(1))
        vertices = first.exact_offsets([point for ring in piece.rings for point in ring])
        frame = _fit(first, vertices)
        if not piece.signs:
            return frame, _extremes(first.transfer(vertices, frame))
    else:
        frame = _first_frame(piece, dimension)
    points: Floats = np.empty((0, dimension))
    random = np.random.default_rng(0)
    first_scale, blurs = frame.scale, 0
    for zoom in range(ZOOMS):
        locator = Locator([piece], [frame], frame)
        points = _explore(locator, points, random, decades=2 if zoom else 6)
        if not len(points):
            return frame, points
        if float(np.abs(points).max()) * frame.scale > FAR * first_scale:
            break
        first_point = frame.exact_from_unit(points[0])
        is_blur = np.ptp(points, axis=0).max() < _BLUR * max(1, np.abs(points).max())
        if is_blur:
            blurs += 1
        is_below_floats = zoom > 0 and frame.scale * 10**13 < max(map(abs, frame.origin))
        if blurs == _BLURS_OF_A_POINT or is_below_floats:
            near = Frame(_rounded(first_point, Fraction(1, 16)), Fraction(1))
            return near, frame.transfer(points[:1], near)
        if is_blur:
            frame, points = Frame(first_point, frame.scale / 10**10), np.zeros((1, dimension))
            continue
        fitted = _fit(frame, points)
        if fitted == frame or (zoom >= 3 and 1 / 2 <= fitted.scale / frame.scale <= 2):
            return frame, points
        frame, points = fitted, frame.transfer(points, fitted)
    if not all(sign.polynomial.normalized().table[1].all() for sign in piece.signs):
        raise InputError(BEYOND_FLOATS)  # A term that may confine it was rounded to 0.
    raise InputError("the region is unbounded: add conditions that confine every variable")


def _first_frame(piece: Piece, dimension: int) -> Frame:
    """The largest scale at which terms of different degrees balance."""
    bits = []
    for sign in piece.signs:
        sizes: dict[int, float] = {}
        for exponent, value in sign.polynomial.terms.items():
            size = math.log2(abs(value.numerator)) - math.log2(value.denominator)
            sizes[sum(exponent)] = max(size, sizes.get(sum(exponent), size))
        top = sign.polynomial.degree
        bits += [(size - sizes[top]) / (top - low) for low, size in sizes.items() if low < top]
    power = round(max(bits, default=0))
    return Frame(
        (Fraction(0),) * dimension, Fraction(1) if abs(power) < 4 else Fraction(2) ** power
    )


def _explore(locator: Locator, known: Floats, random: np.random.Generator, decades: int) -> Floats:
    """Points of the only piece: some from scattered trials, then the extremes beyond those."""
    n = locator.dimension
    edge = outline_points(locator, 0, 4000)
    for count, patience in _TRIALS:
        far = random.normal(size=(count, n)) * 10 ** random.uniform(-decades, decades, (count, 1))
        trials = np.vstack([known, np.zeros(n), random.uniform(-1, 1, (2 * count, n)), far])
        points = locator.pull_in(trials, 0, patience)
        points = np.vstack([edge, points[locator.in_outline(points, 0)]])
        if len(points):
            break
    else:
        return points
    points = np.vstack([_extremes(points), points[spread(points, 48)]])
    if np.abs(points).max() > FAR:
        return points
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    size = np.ptp(points, axis=0).max()
    found = [points, locator.climb(points, 0, middle[None])[0]]
    for direction in np.vstack([np.eye(n), -np.eye(n)]):
        leaders = points[np.argsort(points @ direction)[-4:]]
        # To climb away from a very distant point is to climb in one direction.
        found.append(locator.climb(leaders, 0, (middle - 1e7 * size * direction)[None])[0])
    return _distinct(np.vstack(found))


def _extremes(points: Floats) -> Floats:
    norms = np.linalg.norm(points, axis=1)
    return points[np.unique([*points.argmin(axis=0), *points.argmax(axis=0), norms.argmax()])]


def _distinct(points: Floats) -> Floats:
    points = points[~np.isnan(points[:, 0])]
    return np.vstack([_extremes(points), points[spread(points, 64)]]) if len(points) else points


def _fit(frame: Frame, points: Floats) -> Frame:
    """A frame of short dyadic numbers whose unit ball holds the points, given in `frame`."""
    middle = (points.min(axis=0) + points.max(axis=0)) / 2
    reach = Fraction(np.linalg.norm(points - middle, axis=1).max() or 1.0) * frame.scale
    bits = math.log2(reach.numerator) - math.log2(reach.denominator)
    step = Fraction(2) ** math.floor(bits + 1e-3) / 8
    origin = _rounded(frame.exact_from_unit(middle), step)
    steps = np.linalg.norm(frame.transfer(points, Frame(origin, step)), axis=1).max()
    return Frame(origin, step * max(1, math.ceil(steps - 0.01)))


def _rounded(point: Point, step: Fraction) -> Point:
    return tuple(round(x / step) * step for x in point)
