"""Prove that balls cover points and lines, and that their centres stand at the sites."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import exact
from covering.arrays import Floats, Ints
from covering.proof.chart import up_to_ten_digits
from covering.proof.document import Claim
from covering.proof.on_marks import on_marks
from covering.regions.marks import Marks, exact_along
from covering.regions.numeric.extent import frame_around
from covering.regions.numeric.frame import floats_of
from covering.regions.numeric.segments import along, crossings
from covering.regions.piece import Point

_ROUNDING = 1e-14
"""Of the largest coordinate. Distances in floats that differ by more compare as the exact ones."""
_BISECTIONS = 100
_MARGIN = 1e-10
"""Of a radius that is found by bisection, or that has a map's margin added."""
_SHARE_DIGITS = 12
_MOST_SUSPECTS = 50


class _Stops(NamedTuple):
    """The points, the ends of the segments, and where those pass from one ball to the next."""

    places: Floats
    owners: Ints
    excesses: Floats
    """How far each lies outside its owner."""
    segments: Ints
    shares: Floats
    before: Ints
    """These three are of the last places, which are the crossings."""


class MarksProver:
    """For a claim's centres, whatever its radius. Floats propose, and fractions decide."""

    def __init__(self, claim: Claim, marks: Marks) -> None:
        self._claim, self._marks = claim, marks
        self._frame = frame = frame_around(marks.vertices, None)
        self._scale, self._centers = float(frame.scale), frame.exact_to_unit(claim.centers)
        self._points, self._segments = frame.to_unit(marks.points), frame.to_unit(marks.segments)
        self._error = _ROUNDING * (1 + float(np.abs(marks.vertices).max()) / self._scale)

    def least_square(self) -> Fraction:
        """A squared radius that covers the marks. For equal balls in a plane it is the least."""
        if not self._claim.problem.is_of_equal_balls:
            return self._tightened(_rounded_up(self._needed_by_unequal() * (1 + _MARGIN)) ** 2)
        stops, zeros = self._equal_stops, [Fraction(0)] * len(self._centers)
        square = max(excess for _, excess in self._exactly(stops, zeros, stops.excesses.max()))
        if not self._marks.margin:
            return square
        return _rounded_up((math.sqrt(square) + self._marks.margin) * (1 + _MARGIN)) ** 2

    def at_radius(self, square: Fraction) -> list[Any] | Point:
        """The entries of a proof, or a point that lies outside its ball or too near the rim."""
        squares = self._inner_squares(square)
        stops = self._stops_at(squares)
        for point, excess in self._exactly(stops, squares, 0.0):
            if excess > 0:
                return point
        return self._entries(stops, squares)

    def suspects(self, square: Fraction) -> Floats:
        """The places that lie farthest outside the balls, in the region's plane."""
        stops = self._stops_at(self._inner_squares(square))
        return self._frame.from_unit(stops.places[np.argsort(-stops.excesses)[:_MOST_SUSPECTS]])

    def _inner_squares(self, square: Fraction) -> list[Fraction]:
        """Of each ball's radius less the margin, or a trifle less."""
        squares = self._claim.problem.squared_radii(square, len(self._centers))
        if not (margin := self._marks.margin):
            return squares
        inner = {
            own: exact(max(math.sqrt(own) * (1 - _ROUNDING) - margin, 0)) for own in set(squares)
        }
        return [inner[own] ** 2 for own in squares]

    @cached_property
    def _equal_stops(self) -> _Stops:
        return self._stops(self._points, self._segments, np.zeros(len(self._centers)))

    def _stops_at(self, squares: Sequence[Fraction]) -> _Stops:
        radii = np.sqrt(np.array(squares, dtype=float)) / self._scale
        if self._claim.problem.is_of_equal_balls:
            return self._equal_stops._replace(excesses=self._equal_stops.excesses - radii[0])
        return self._stops(self._points, self._segments, radii)

    def _stops(self, points: Floats, segments: Floats, radii: Floats) -> _Stops:
        """If any ball holds a point, so does the one of least squared distance less squared
        radius. That is the nearest, once the smaller balls are lifted into one more dimension."""
        centers, squares = self._centers, np.square(radii)
        lifted = np.column_stack([centers, np.sqrt(squares.max() - squares)])
        met = crossings(_in_floor(segments), lifted)
        ends = segments.reshape(-1, centers.shape[1])
        places = np.vstack([points, ends, along(segments[met.segments], met.shares)])
        owners = KDTree(lifted).query(_in_floor(places[: len(points) + len(ends)]))[1]
        owners = np.concatenate([owners, met.after])
        excesses = np.linalg.norm(places - centers[owners], axis=1) - radii[owners]
        return _Stops(places, owners, excesses, met.segments, met.shares, met.before)

    def _exactly(
        self, stops: _Stops, squares: Sequence[Fraction], floor: float
    ) -> Iterator[tuple[Point, Fraction]]:
        """The stops whose excess may be `floor` or more, the worst first. Each comes with its
        squared distance from its owner, less that ball's squared radius."""
        close = np.flatnonzero(stops.excesses >= floor - self._error)
        ends = len(stops.places) - len(stops.shares)
        for k in close[np.argsort(-stops.excesses[close], kind="stable")].tolist():
            if k < ends:
                point, balls = tuple(map(exact, self._vertex(k))), [stops.owners[k]]
            else:
                segment = self._marks.segments[stops.segments[k - ends]]
                point = exact_along(segment, self._share(stops, k - ends, squares))
                balls = [stops.before[k - ends], stops.owners[k]]
            yield point, max(self._square_to(point, j) - squares[j] for j in balls)

    def _vertex(self, k: int) -> Floats:
        points = self._marks.points
        return points[k] if k < len(points) else self._marks.segments[divmod(k - len(points), 2)]

    def _square_to(self, point: Point, ball: int) -> Fraction:
        offsets = (x - at for x, at in zip(point, self._claim.centers[ball]))
        return sum((offset * offset for offset in offsets), Fraction(0))

    def _share(self, stops: _Stops, crossing: int, squares: Sequence[Fraction]) -> Fraction:
        """Exactly where the two balls hold the segment equally well, which is linear along it."""
        pair = stops.before[crossing], stops.owners[crossing - len(stops.shares)]
        ends = [tuple(map(exact, end)) for end in self._marks.segments[stops.segments[crossing]]]
        first, last = ([self._square_to(end, j) - squares[j] for j in pair] for end in ends)
        lead, lag = first[0] - first[1], last[0] - last[1]
        share = exact(stops.shares[crossing]) if lead == lag else lead / (lead - lag)
        return min(max(share, Fraction(0)), Fraction(1))

    def _entries(self, stops: _Stops, squares: Sequence[Fraction]) -> list[Any]:
        """A crossing with room to spare keeps its decimal, which is shorter."""
        count, ends = len(self._points), len(stops.places) - len(stops.shares)
        firsts = stops.owners[count:ends:2].tolist()
        paths: dict[int, list[Any]] = {}
        for crossing, segment in enumerate(stops.segments.tolist()):
            share = exact(round(float(stops.shares[crossing]), _SHARE_DIGITS))
            if stops.excesses[ends + crossing] > -(_MARGIN + self._error):
                share = self._share(stops, crossing, squares)
            path = paths.setdefault(segment, [firsts[segment]])
            path += [str(share), int(stops.owners[ends + crossing])]
        return stops.owners[:count].tolist() + [paths.get(k, own) for k, own in enumerate(firsts)]

    def _tightened(self, square: Fraction) -> Fraction:
        """The squared radius at which the point that decides is just held, if that covers all."""
        problem, points = self._claim.problem, self._marks.points
        stops = self._stops_at(self._inner_squares(square))
        is_scaled = stops.owners[: len(points)] >= len(problem.radii)
        if self._marks.margin or not is_scaled.any():
            return square
        k = int(np.where(is_scaled, stops.excesses[: len(points)], -np.inf).argmax())
        factor = problem.squared_radii(Fraction(1), len(self._centers))[stops.owners[k]]
        tight = self._square_to(tuple(map(exact, points[k])), stops.owners[k]) / factor
        return tight if isinstance(self.at_radius(tight), list) else square

    def _needed_by_unequal(self) -> float:
        """By bisection, on ever fewer points: one that is covered stays so."""
        problem, count = self._claim.problem, len(self._centers)
        fixed = np.sqrt(np.array(problem.squared_radii(Fraction(0), count), dtype=float))
        factors = np.sqrt(np.array(problem.squared_radii(Fraction(1), count), dtype=float)) - fixed
        points, margin = self._points, self._marks.margin
        farthest = np.linalg.norm(self._centers, axis=1).max() + 2
        low, high = (
            0.0,
            (farthest * self._scale + margin) / factors[factors > 0].min(initial=np.inf),
        )
        for trial in range(_BISECTIONS):
            middle = (low + high) / 2 if trial else 0.0
            radii = (fixed + middle * factors - margin).clip(0) / self._scale
            is_missed = self._stops(points, self._segments, radii).excesses > self._error
            if is_missed.any():
                low, points = middle, points[is_missed[: len(points)]]
            else:
                high = middle
            if high - low <= _MARGIN * high / 100:
                break
        return high + 2 * self._error * self._scale if high else 0.0


def _in_floor(points: Floats) -> Floats:
    return np.concatenate([points, np.zeros((*points.shape[:-1], 1))], axis=-1)


def _rounded_up(radius: float) -> Fraction:
    return up_to_ten_digits(radius) if radius else Fraction(0)


def site_entries(claim: Claim) -> list[int | None]:
    """For each new centre, the mark of the sites that it stands on, if there is one."""
    sites, new = claim.problem.sites, claim.centers[len(claim.problem.keep) :]
    if not (sites and sites.places.marks and new):
        return [None] * len(new)
    return [own[0] if own else None for own in on_marks(sites.places.marks, floats_of(new))]
