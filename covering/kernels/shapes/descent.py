"""Descend on size + shortfall / softness, where the shortfall measures what is uncovered."""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry.relaxation import SETTLED, VALUE, lbfgs_step
from covering.kernels.jit import bare, kernel
from covering.kernels.shapes.area import Polygons, uncovered_area
from covering.kernels.shapes.depth import (
    COS,
    GROWING,
    GROWS,
    SCALE,
    SIN,
    TURNING,
    Faces,
    copy_depth,
    face_slopes,
    gather,
    see,
)

LINE_TRIALS = 25
LONGEST_STEP = 0.5
"""Of any variable, as a share of the size."""
PATIENCE = 200
"""A descent is given up if so many more steps at its present pace would not get below the bar."""


class Objective(NamedTuple):
    """Its variables are the centre and any angle of each free copy, and then the size."""

    placed: Floats
    """The copies, the kept ones first. It holds the latest point that was evaluated."""
    factors: Floats
    """For each copy, its scale at the size 1."""
    kept: int
    lever: float
    """An angle is its variable divided by this. 0 if the copies do not turn."""
    polygons: Polygons
    area_weight: float
    """0 if there are no polygons."""
    faces: Faces
    points: Floats
    """Points of the region. Their squared depths count, where they are positive."""
    holders: Ints
    """For each point, the copy that held it last."""
    point_weight: float
    homes: Floats
    """If the centres must stand in the region, points of it that they are drawn to."""
    leash: float
    """How far they may be from the nearest of those."""
    slopes: Floats
    """For each copy: in its centre, its angle and its scale's logarithm."""
    near: Ints
    """This and the rest are room to work in."""
    gaps: Floats
    seen: Floats
    face_slopes: Floats


@bare
def _add_points(objective: Objective) -> float:
    faces, placed, points, holders = (
        objective.faces,
        objective.placed,
        objective.points,
        objective.holders,
    )
    n, weight, slopes, total = points.shape[1], objective.point_weight, objective.slopes, 0.0
    near, gaps, u, own = objective.near, objective.gaps, objective.seen, objective.face_slopes
    for k in range(len(points)):
        x = points[k]
        depth, face = copy_depth(faces, placed, holders[k], x, u, math.inf)
        for at in range(gather(faces, placed, x, near, gaps) if depth > 0 else 0):
            value, top = copy_depth(faces, placed, near[at], x, u, depth)
            if value < depth:
                depth, face, holders[k] = value, top, near[at]
                if depth <= 0:
                    break
        if depth > 0:
            copy = holders[k]
            see(placed, copy, x, u)
            face_slopes(faces, face, depth, placed, copy, u, own)
            total += weight * depth**2
            for axis in range(n):
                slopes[copy, axis] += 2 * weight * depth * own[n + axis]
            slopes[copy, TURNING] += 2 * weight * depth * own[TURNING]
            slopes[copy, GROWING] += 2 * weight * depth * own[GROWING]
    return total


@bare
def _add_strays(objective: Objective, size: float) -> float:
    placed, homes, total = objective.placed, objective.homes, 0.0
    weight = objective.point_weight / size**2
    for copy in range(objective.kept, len(placed)):
        least, home = math.inf, 0
        for k in range(len(homes)):
            square = 0.0
            for axis in range(homes.shape[1]):
                square += (placed[copy, axis] - homes[k, axis]) ** 2
            if square < least:
                least, home = square, k
                if least < objective.leash**2:
                    break
        excess = math.sqrt(least) - objective.leash
        if excess > 0:
            total += weight * excess**2
            objective.slopes[copy, GROWING] -= 2 * weight * excess**2
            for axis in range(homes.shape[1]):
                away = (placed[copy, axis] - homes[home, axis]) / math.sqrt(least)
                objective.slopes[copy, axis] += 2 * weight * excess * away
    return total


@bare
def evaluate(objective: Objective, z: Floats, softness: float, gradient: Floats) -> float:
    placed, slopes, kept, lever = (
        objective.placed,
        objective.slopes,
        objective.kept,
        objective.lever,
    )
    n, size = objective.points.shape[1], z[-1]
    width = n + (lever > 0)
    if not size > 0:
        return math.inf
    for copy in range(len(placed)):
        if placed[copy, GROWS]:
            placed[copy, SCALE] = size * objective.factors[copy]
        if copy >= kept:
            at = (copy - kept) * width
            for axis in range(n):
                placed[copy, axis] = z[at + axis]
            if lever:
                angle = z[at + n] / lever
                placed[copy, COS], placed[copy, SIN] = math.cos(angle), math.sin(angle)
    shortfall, weight = 0.0, objective.area_weight
    if weight:
        shortfall = weight * uncovered_area(objective.polygons, placed, slopes, placed[:0])[0]
    for copy in range(len(placed)):
        for k in range(n + 2):
            slopes[copy, k] = weight * slopes[copy, k] if weight else 0.0
    if len(objective.points):
        shortfall += _add_points(objective)
    if len(objective.homes):
        shortfall += _add_strays(objective, size)
    growing = 0.0
    for copy in range(len(placed)):
        growing += slopes[copy, GROWING]
        if copy >= kept:
            at = (copy - kept) * width
            for axis in range(n):
                gradient[at + axis] = slopes[copy, axis] / softness
            if lever:
                gradient[at + n] = slopes[copy, TURNING] / (lever * softness)
    gradient[-1] = 1 + growing / (size * softness)
    return size + shortfall / softness


@kernel
def find_slopes(objective: Objective, z: Floats) -> None:
    evaluate(objective, z, 1.0, np.empty(len(z)))


@kernel
def bfgs(
    objective: Objective,
    z: Floats,
    inverse: Floats,
    softness: float,
    tolerance: float,
    bar: float,
    steps: int,
) -> tuple[float, bool]:
    """Move z downhill, and update the `inverse` Hessian. Gives the value, and if it has settled.

    It has once the mean gain of a step is below `tolerance`, or too small to get below `bar`. The
    line search asks only for Wolfe's weak condition, which bears the kinks of parallel edges.
    """
    count = len(z)
    gradient, new, trial = np.empty(count), np.empty(count), np.empty(count)
    direction, bent = np.empty(count), np.empty(count)
    value, pace = evaluate(objective, z, softness, gradient), math.inf
    for i in range(count):
        total = 0.0
        for j in range(count):
            total += inverse[i, j] * gradient[j]
        direction[i] = -total
    for step in range(steps):
        slope = largest = 0.0
        for i in range(count):
            slope, largest = slope + direction[i] * gradient[i], max(largest, abs(direction[i]))
        if not (slope < 0 and value < math.inf):
            return value, True
        longest = LONGEST_STEP * z[-1] / largest
        low, high, length, reached = 0.0, math.inf, min(1.0, longest), value
        for _ in range(LINE_TRIALS):
            for i in range(count):
                trial[i] = z[i] + length * direction[i]
            reached, ahead = evaluate(objective, trial, softness, new), 0.0
            for i in range(count):
                ahead += direction[i] * new[i]
            if not reached <= value + 1e-4 * length * slope:
                high = length
            elif ahead < 0.9 * slope and length < longest:
                low = length
            else:
                break
            if high == math.inf:
                length = min(3 * length, longest)
            elif low:
                length = (low + high) / 2
            else:  # The lowest point of a parabola, within bounds.
                fall = -slope * length
                share = fall / (2 * (reached - value + fall))
                length *= min(share, 0.5) if share > 0.1 else 0.1
        else:
            return value, True
        gain, value = value - reached, reached
        for i in range(count):
            z[i] = trial[i]
        pace = gain if not step else pace + (gain - pace) / 8
        if step > 8 and (pace < tolerance or value - PATIENCE * pace > bar):
            return value, True
        _update(inverse, direction, length, gradient, new, bent, trial)
    return value, False


@bare
def _update(
    inverse: Floats,
    direction: Floats,
    length: float,
    gradient: Floats,
    new: Floats,
    bent: Floats,
    ahead: Floats,
) -> None:
    """BFGS's update, after a step of `length` × `direction`. Both vectors then move on."""
    count, curvature, bend = len(new), 0.0, 0.0
    for i in range(count):
        total = 0.0
        for j in range(count):
            total += inverse[i, j] * new[j]
        change = new[i] - gradient[i]
        ahead[i], bent[i] = total, total + direction[i]  # The latter is inverse · change.
        direction[i] *= length
        curvature, bend = curvature + direction[i] * change, bend + bent[i] * change
    along_step = along_bent = 0.0
    if curvature > 0:
        share = (1 + bend / curvature) / 2
        for i in range(count):  # The update is step ⊗ bent and its transpose, with this `bent`.
            bent[i] = (share * direction[i] - bent[i]) / curvature
            along_step, along_bent = (
                along_step + direction[i] * new[i],
                along_bent + bent[i] * new[i],
            )
        for i in range(count):
            own_step, own_bent = direction[i], bent[i]
            for j in range(count):
                inverse[i, j] += own_step * bent[j] + own_bent * direction[j]
    for i in range(count):
        direction[i] = -(ahead[i] + direction[i] * along_bent + bent[i] * along_step)
        gradient[i] = new[i]


@kernel
def lbfgs(
    objective: Objective,
    z: Floats,
    vectors: Floats,
    state: Floats,
    softness: float,
    tolerance: float,
    steps: int,
) -> tuple[float, bool]:
    """The same for too many variables for a matrix. The best point is vectors[POINT]."""
    gradient = np.empty(len(z))
    for _ in range(steps):
        value, longest = evaluate(objective, z, softness, gradient), LONGEST_STEP * z[-1]
        if lbfgs_step(z, value, gradient, vectors, state, longest, tolerance) == SETTLED:
            return state[VALUE], True
    return state[VALUE], False
