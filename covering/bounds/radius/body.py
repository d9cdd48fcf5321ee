"""The proof of how large a shape is: its volume, and a ball that holds it."""

import math
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from covering.algebra.affine import AffineMap
from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.bounds.radius import enclosure
from covering.bounds.radius.simplices import TooMany, Tracing, simplices_allowed
from covering.budget import Budget, clock
from covering.errors import InputError
from covering.problem import CoveringProblem
from covering.regions.piece import Point
from covering.regions.shapes.reading import located
from covering.regions.shapes.shape import Part, Shape

MOST_TRACED_DIMENSIONS = 3
"""In four, a mere cube needs 700 kB of simplices."""
MOST_JOINT_PARTS = 8
"""More parts are measured one by one, so that an overlap counts twice. An outline has none."""
ELONGATED = 1.3
"""A shape that does not turn is stretched if one side of its box is so many times another."""
FIRST_WASTE, WASTE_STEP = 0.02, 4
"""The share of the volume that one simplex may waste at first, and by what factor that falls."""
SMALL_GAIN = 0.01
"""If finer simplices gain a smaller share of the volume, still finer ones would gain less."""
MOST_FLAT_CUTS, MOST_CURVED_CUTS = 60_000, 6000
"""For a group of parts. Either takes a few seconds."""


class Unmeasured(Exception):
    """There is no bound for this shape. The message says why."""


def bodies(problem: CoveringProblem, budget: Budget) -> list[dict[str, Any]]:
    """One proof or two, as the checker reads them. Raises Unmeasured."""
    shape = problem.shape
    if shape.growth is None:
        raise Unmeasured("the copies are not one shape that is moved to the centre and scaled by r")
    if ellipsoid := shape.ellipsoid:
        frame = AffineMap(ellipsoid.middle, ellipsoid.axes.axes)
        return [_placed(shape.growth, frame) | enclosure.of_ellipsoid(shape.dimension)]
    frame = _frame_of(problem)
    parts = [tuple(frame.substituted(-g) for g in piece.inequalities) for piece in shape.body]
    placed, traced = _placed(shape.growth, frame), _traced(parts, budget)
    found = []
    if traced:
        groups = [{"parts": own, "trees": tracing.trees} for own, tracing in traced]
        found.append(placed | {"groups": groups})
    is_tight = traced and all(tracing.is_tight for _, tracing in traced)
    if not is_tight and (enclosed := enclosure.of_parts(parts, budget)):
        found.append(placed | enclosed)
    if not found:
        raise Unmeasured("the shape is too intricate to prove its volume")
    return found


def _placed(growth: Fraction, frame: AffineMap) -> dict[str, Any]:
    axes = [list(map(str, row)) for row in frame.axes]
    return {"growth": str(growth), "middle": list(map(str, frame.origin)), "axes": axes}


def _frame_of(problem: CoveringProblem) -> AffineMap:
    """Coordinates in which a small ball about the origin holds the body."""
    n = problem.region.dimension
    try:
        extent = located(problem.shape.body, n)
    except InputError as cause:
        raise Unmeasured(str(cause).split(":")[0]) from None
    points, frame = np.vstack(extent.landmarks), extent.frame
    widths = np.ptp(points, axis=0)
    if not widths.all():
        raise Unmeasured("the shape is flat")
    if problem.turn or widths.max() < ELONGATED * widths.min():
        widths = np.full(n, widths.max())
    middle: Point = (Fraction(0),) * n  # The ball of a kept copy is about its centre.
    if not (problem.keep or _is_symmetric(problem.shape)):
        offsets = (_middle_of(points / widths) * widths).round(6)
        middle = tuple(at + frame.scale * _short(x) for at, x in zip(frame.origin, offsets))
    return AffineMap.diagonal(middle, [frame.scale * _short(width / 2) for width in widths])


def _is_symmetric(shape: Shape) -> bool:
    """About its centre. That is then the best middle, and keeps the faces short."""
    mirrored = [-x for x in Polynomial.variables(shape.dimension)]
    faces = {g.normalized() for piece in shape.body for g in piece.inequalities}
    return faces == {g.compose(mirrored) for g in faces}


def _short(value: float) -> Fraction:
    return Fraction(f"{value:.6g}")


def _middle_of(points: Floats) -> Floats:
    """Of about the least ball that holds them."""
    with clock:
        from scipy.optimize import minimize

    def room(ball: Floats) -> Floats:
        return ball[-1] - ((points - ball[:-1]) ** 2).sum(axis=1)

    start = np.append((points.min(axis=0) + points.max(axis=0)) / 2, points.shape[1])
    found = minimize(lambda ball: ball[-1], start, constraints={"type": "ineq", "fun": room})
    return (found.x if found.success else start)[:-1]


class _Traced(NamedTuple):
    trees: list[Any]
    is_tight: bool


def _traced(parts: list[Part], budget: Budget) -> list[tuple[list[int], _Traced]]:
    """Groups of the parts, each with its simplices. Nothing if too many are needed."""
    if parts[0][0].dimension > MOST_TRACED_DIMENSIONS:
        return []
    every = list(range(len(parts)))
    groups = [every] if len(parts) <= MOST_JOINT_PARTS else [[k] for k in every]
    try:
        return [(own, _finest([parts[k] for k in own], len(groups), budget)) for own in groups]
    except TooMany:
        return []


def _finest(parts: list[Part], groups: int, budget: Budget) -> _Traced:
    """Ever finer simplices, while that pays. So many groups share the checker's work."""
    if all(face.degree <= 1 for part in parts for face in part):
        return _Traced(Tracing(parts, 0.0, MOST_FLAT_CUTS, budget).trees, is_tight=True)
    most = min(MOST_CURVED_CUTS, simplices_allowed(parts)) / groups
    best = Tracing(parts, FIRST_WASTE * 2 ** parts[0][0].dimension, most, budget)
    waste, gain = FIRST_WASTE / WASTE_STEP, math.inf
    with suppress(TooMany):
        while gain > SMALL_GAIN * best.volume:
            waste /= WASTE_STEP
            finer = Tracing(parts, waste * best.volume, most, budget)
            gain, best = best.volume - finer.volume, finer
    return _Traced(best.trees, is_tight=gain <= SMALL_GAIN * best.volume)
