"""Where a region lies and how large it is, found numerically. Nothing here is a proof."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, lru_cache

import numpy as np

from covering.arrays import Floats
from covering.errors import InputError
from covering.regions.numeric.frame import Frame
from covering.regions.numeric.locator import Locator
from covering.regions.numeric.sampling import Sample, outline_points, sample, spread
from covering.regions.piece import Piece

ZOOMS = 12
FAR = 1e10
"""A piece that reaches this many times beyond the scale of its coefficients is unbounded."""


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


@dataclass(frozen=True)
class _Key:
    """Pieces with a quick hash. Hashing all of a long outline takes a tenth of a second."""

    pieces: tuple[Piece, ...]

    def __hash__(self) -> int:
        return hash(tuple((p.signs, tuple(ring[0] for ring in p.rings)) for p in self.pieces))


def extent_of(pieces: tuple[Piece, ...], dimension: int) -> Extent:
    """Raises InputError for a region that is empty or unbounded."""
    return _extent_of(_Key(pieces), dimension)


@lru_cache(maxsize=16)
def _extent_of(key: _Key, dimension: int) -> Extent:
    pieces = key.pieces
    located = [_locate(piece, dimension) for piece in pieces]
    found = [(own, points) for own, points in located if len(points)]
    if not found:
        raise InputError("the region is empty: no point that satisfies its conditions was found")
    frame = found[0][0]
    if len(found) > 1:
        frame = _fit(frame, np.vstack([_transfer(points, own, frame) for own, points in found]))
    if not 1e-100 < frame.scale < 1e100 or max(map(abs, frame.origin)) > 1e100:
        raise InputError("the region's size or position is outside the range 1e-100 to 1e100")
    own_frames = [own if len(points) else frame for own, points in located]
    locator = Locator(pieces, own_frames, frame)
    landmarks = [_transfer(points, own, frame) for own, (_, points) in zip(own_frames, located)]
    extent = Extent(frame, pieces, locator, tuple(landmarks))
    if len(found) == 1:
        return extent
    outermost = [
        locator.climb(points, piece, np.zeros((1, dimension)))[0]
        for piece, points in enumerate(landmarks)
        if locator.degrees[piece]
    ]
    for piece, points in zip(np.flatnonzero(locator.degrees), outermost):
        landmarks[piece] = _distinct(np.vstack([landmarks[piece], points]))
    return Extent(frame, pieces, locator, tuple(landmarks))


def _locate(piece: Piece, dimension: int) -> tuple[Frame, Floats]:
    """A frame that fits the piece, and points that span it there.

    Floats see a small, far piece only as a blur. Moving the polynomials there exactly sharpens it.
    """
    if piece.rings:
        first = Frame(piece.rings[0][0], Fraction(1))
        vertices = first.exact_offsets([point for ring in piece.rings for point in ring])
        frame = _fit(first, vertices)
        if not piece.signs:
            return frame, _extremes(_transfer(vertices, first, frame))
    else:
        frame = _first_frame(piece, dimension)
    points: Floats = np.empty((0, dimension))
    random, first_scale, collapses = np.random.default_rng(0), frame.scale, 0
    for zoom in range(ZOOMS):
        locator = Locator([piece], [frame], frame)
        points = _explore(locator, points, random, decades=2 if zoom else 6)
        if not len(points):
            return frame, points
        if float(np.abs(points).max()) * frame.scale > FAR * first_scale:
            break
        width, point = np.ptp(points, axis=0).max(), _moved(frame, points[0], Fraction(1, 10**10))
        is_blur = width < 1e-11 * max(1, np.abs(points).max())
        collapses += is_blur
        if collapses == 3 or (zoom and frame.scale * 10**13 < max(map(abs, frame.origin))):
            # One point, as far as floats can tell.
            near = Frame(tuple(_round(x, Fraction(1, 16)) for x in point.origin), Fraction(1))
            return near, _transfer(points[:1], frame, near)
        if is_blur:
            frame, points = point, np.zeros((1, dimension))
            continue
        fitted = _fit(frame, points)
        if fitted == frame or (zoom >= 3 and 1 / 2 <= fitted.scale / frame.scale <= 2):
            return frame, points
        frame, points = fitted, _transfer(points, frame, fitted)
    raise InputError("the region is unbounded: add conditions that confine every variable")


def _first_frame(piece: Piece, dimension: int) -> Frame:
    """The largest scale at which terms of different degrees balance."""
    identity = Frame((Fraction(0),) * dimension, Fraction(1))
    bits = []
    for sign in piece.signs:
        sizes: dict[int, float] = {}
        for exponent, value in sign.polynomial.terms.items():
            size = math.log2(abs(value.numerator)) - math.log2(value.denominator)
            sizes[sum(exponent)] = max(size, sizes.get(sum(exponent), size))
        top = sign.polynomial.degree
        bits += [(size - sizes[top]) / (top - low) for low, size in sizes.items() if low < top]
    power = round(max(bits, default=0))
    return identity if abs(power) < 4 else Frame(identity.origin, Fraction(2) ** power)


def _explore(locator: Locator, known: Floats, random: np.random.Generator, decades: int) -> Floats:
    """Points of the only piece: some from scattered trials, then the extremes beyond those."""
    n = locator.dimension
    edge = outline_points(locator, 0, 4000)
    for count, patience in ((32, 600), (512, 60)):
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
    middle, size = (points.min(axis=0) + points.max(axis=0)) / 2, np.ptp(points, axis=0).max()
    found = [points, locator.climb(points, 0, middle[None])[0]]
    for direction in np.vstack([np.eye(n), -np.eye(n)]):
        leaders = points[np.argsort(points @ direction)[-4:]]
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
    origin = tuple(_round(x, step) for x in _moved(frame, middle, Fraction(1)).origin)
    steps = np.linalg.norm(_transfer(points, frame, Frame(origin, step)), axis=1).max()
    return Frame(origin, step * max(1, math.ceil(steps - 0.01)))


def _round(value: Fraction, step: Fraction) -> Fraction:
    return round(value / step) * step


def _moved(frame: Frame, point: Floats, shrink: Fraction) -> Frame:
    origin = tuple(at + frame.scale * Fraction(x) for at, x in zip(frame.origin, point))
    return Frame(origin, frame.scale * shrink)


def _transfer(points: Floats, source: Frame, target: Frame) -> Floats:
    shift = [float((a - b) / target.scale) for a, b in zip(source.origin, target.origin)]
    return points * float(source.scale / target.scale) + shift
