"""The *depth* of a point: how far it is outside the copies, as a share of their size.

It is the least over the copies and their parts of the greatest over the faces. A face P of degree d
counts as (1 + P)^(1/d) − 1, which for a norm is the share by which the copy would have to grow.
"""

import math
from typing import NamedTuple

from covering.arrays import Floats, Ints
from covering.kernels.jit import inline, kernel

COS, SIN, SCALE, GROWS = -4, -3, -2, -1
"""The columns of a placed copy after its centre. The last is 1, or 0 if its size is fixed."""
TURNING, GROWING = -2, -1
"""The last two slopes, after those in the point and in the centre."""
NEAR = 2.5
"""A copy is looked at within so many times its reach, or twice as many as the nearest one."""


class Faces(NamedTuple):
    """Polynomials in u, a point as its copy sees it, then in the centre, and in the scale."""

    first_face: Ints
    """For each part, and one more."""
    first_term: Ints
    """For each face, and one more."""
    degrees: Ints
    exponents: Ints
    """For each term, of u and of the centre."""
    terms: Floats
    """For each term, its coefficient and its power of the scale."""
    planes: Floats
    """For each face its slopes and its constant, if all are linear in u alone. Otherwise empty."""
    reach: float
    """Of the shape from its centre, in u; infinite if that is not known."""


@inline
def see(placed: Floats, copy: int, x: Floats, u: Floats) -> None:
    """Fill u with the point in the copy's own coordinates, and then with the centre."""
    n, shrink = len(x), 1 / placed[copy, SCALE]
    for axis in range(n):
        u[axis], u[n + axis] = (x[axis] - placed[copy, axis]) * shrink, placed[copy, axis]
    if n == 2:
        cos, sin = placed[copy, COS], placed[copy, SIN]
        u[0], u[1] = cos * u[0] + sin * u[1], cos * u[1] - sin * u[0]


@inline
def _term(faces: Faces, term: int, u: Floats, scale: float, derived: int) -> float:
    """One term, or its derivative along the axis `derived`."""
    value = faces.terms[term, 0]
    if faces.terms[term, 1]:
        value *= scale ** faces.terms[term, 1]
    for axis in range(len(u)):
        power = faces.exponents[term, axis]
        if axis == derived:
            value, power = value * power, power - 1
        for _ in range(power):
            value *= u[axis]
    return value


@inline
def _rooted(value: float, degree: int) -> float:
    if degree == 1:
        return value
    size = math.sqrt(abs(1 + value)) if degree == 2 else abs(1 + value) ** (1 / degree)
    return math.copysign(size, 1 + value) - 1


@inline
def part_depth(faces: Faces, part: int, u: Floats, scale: float, bar: float) -> tuple[float, int]:
    """With the face that sets it. The first face that reaches `bar` is given instead."""
    n, planes, depth, top = len(u) // 2, faces.planes, -math.inf, faces.first_face[part]
    for face in range(faces.first_face[part], faces.first_face[part + 1]):
        if len(planes):
            value = planes[face, n]
            for axis in range(n):
                value += planes[face, axis] * u[axis]
        else:
            value = 0.0
            for term in range(faces.first_term[face], faces.first_term[face + 1]):
                value += _term(faces, term, u, scale, -1)
            value = _rooted(value, faces.degrees[face])
        if value > depth:
            depth, top = value, face
            if depth >= bar:
                break
    return depth, top


@inline
def copy_depth(
    faces: Faces, placed: Floats, copy: int, x: Floats, u: Floats, bar: float
) -> tuple[float, int]:
    """It is exact if it is less than `bar`."""
    see(placed, copy, x, u)
    depth, top = math.inf, 0
    for part in range(len(faces.first_face) - 1):
        value, face = part_depth(faces, part, u, placed[copy, SCALE], min(depth, bar))
        if value < depth:
            depth, top = value, face
    return depth, top


@inline
def face_slopes(
    faces: Faces, face: int, depth: float, placed: Floats, copy: int, u: Floats, slopes: Floats
) -> None:
    """Of a face's `depth` at u: in the point, the centre, the angle and the scale's logarithm."""
    n, scale, degree = len(u) // 2, placed[copy, SCALE], faces.degrees[face]
    chain = 1 / (degree * max(abs(1 + depth) ** (degree - 1), 1e-100))
    for k in range(len(slopes)):
        slopes[k] = 0.0
    if len(faces.planes):
        for axis in range(n):
            slopes[axis] = faces.planes[face, axis]
    else:
        for term in range(faces.first_term[face], faces.first_term[face + 1]):
            for axis in range(2 * n):
                if faces.exponents[term, axis]:
                    slopes[axis] += chain * _term(faces, term, u, scale, axis)
            if faces.terms[term, 1]:
                slopes[GROWING] += chain * faces.terms[term, 1] * _term(faces, term, u, scale, -1)
    for axis in range(n):
        slopes[GROWING] -= slopes[axis] * u[axis]
    slopes[GROWING] *= placed[copy, GROWS]
    if n == 2:
        cos, sin, along, across = placed[copy, COS], placed[copy, SIN], slopes[0], slopes[1]
        slopes[TURNING] = along * u[1] - across * u[0]
        slopes[0], slopes[1] = cos * along - sin * across, sin * along + cos * across
    for axis in range(n):
        slopes[axis] /= scale
        slopes[n + axis] -= slopes[axis]


@inline
def gather(faces: Faces, placed: Floats, x: Floats, near: Ints, gaps: Floats) -> int:
    """List the copies that are worth a look from x, and count them. `gaps` is room to work in."""
    least = math.inf
    for copy in range(len(placed)):
        square = 0.0
        for axis in range(len(x)):
            square += (x[axis] - placed[copy, axis]) ** 2
        gaps[copy] = square / placed[copy, SCALE] ** 2
        least = min(least, gaps[copy])
    limit, count = max((NEAR * faces.reach) ** 2, 4 * least), 0
    for copy in range(len(placed)):
        if not gaps[copy] > limit:
            near[count] = copy
            count += 1
    return count


@kernel
def depths(
    faces: Faces,
    placed: Floats,
    points: Floats,
    values: Floats,
    holders: Ints,
    near: Ints,
    u: Floats,
    gaps: Floats,
) -> None:
    """For each point its depth, and in `holders` the two best copies, each with its face."""
    for k in range(len(points)):
        x, best, second = points[k], math.inf, math.inf
        holders[k] = -1
        for at in range(gather(faces, placed, x, near, gaps)):
            value, face = copy_depth(faces, placed, near[at], x, u, second)
            if value < best:
                holders[k, 2], holders[k, 3] = holders[k, 0], holders[k, 1]
                holders[k, 0], holders[k, 1] = near[at], face
                best, second = value, best
            elif value < second:
                holders[k, 2], holders[k, 3], second = near[at], face, value
        values[k] = best
