"""Climb from points of the region to *summits*, where the depth is locally greatest."""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry.constraints import Constraints, linearize
from covering.kernels.geometry.polyhedron import project, shares_of_last_axis
from covering.kernels.jit import bare, kernel
from covering.kernels.shapes.depth import (
    GROWING,
    SCALE,
    TURNING,
    Faces,
    copy_depth,
    face_slopes,
    gather,
    part_depth,
    see,
)

DEPTH, GROWTH, LEAST_WEIGHT, HELD = range(4)
"""The facts about a summit: its depth, the slope of that in the logarithm of the size, the least
weight of a face, and the number of faces and borders that hold it."""
MOST_FACES, MOST_EDGES = 96, 48
"""The rows of one step. The depth is measured again after it, so leaving some out is safe."""
LONGEST_STEP, HARDEST_PUSH = 0.5, 1e3
"""In sizes of a copy. Rounding errors grow with the push."""
ON_EDGE = 1e-12


class Edges(NamedTuple):
    """Rings with the inside on their left, in runs that lie within a circle each."""

    ends: Floats
    """For each edge x and y of its start, the same of its end, and 1 if it begins a ring."""
    circles: Floats
    """For each run x, y and the radius."""
    first_edge: Ints
    """For each run, and one more."""
    first_run: Ints
    """For each piece, and one more."""


@bare
def _edge_rows(edges: Edges, piece: int, x: Floats, reach: float, rows: Floats) -> int:
    """For each edge within reach, the half-plane that keeps a step off it. -1 for too many."""
    count, ends = 0, edges.ends
    for run in range(edges.first_run[piece], edges.first_run[piece + 1]):
        middle_x, middle_y, radius = (
            edges.circles[run, 0],
            edges.circles[run, 1],
            edges.circles[run, 2],
        )
        if (x[0] - middle_x) ** 2 + (x[1] - middle_y) ** 2 > (radius + reach) ** 2:
            continue
        for edge in range(edges.first_edge[run], edges.first_edge[run + 1]):
            ax, ay = ends[edge, 0] - x[0], ends[edge, 1] - x[1]
            dx, dy = ends[edge, 2] - ends[edge, 0], ends[edge, 3] - ends[edge, 1]
            length = math.sqrt(dx * dx + dy * dy)
            share = -(ax * dx + ay * dy) / length**2
            along = min(max(share, 0.0), 1.0)
            normal_x, normal_y = ax + along * dx, ay + along * dy
            gap = math.sqrt(normal_x**2 + normal_y**2)
            if not gap < reach:
                continue
            if count == MOST_EDGES:
                return -1
            if share == along or gap < ON_EDGE:
                inside = (ax * dy - ay * dx) / length
                side = 1.0 if inside > -ON_EDGE else -1.0
                normal_x, normal_y, gap = side * dy / length, -side * dx / length, side * inside
            else:
                normal_x, normal_y = normal_x / gap, normal_y / gap
            rows[count, 0], rows[count, 1], rows[count, 2] = normal_x, normal_y, max(gap, 0.0)
            count += 1
    return count


@bare
def _border_rows(
    table: Constraints, edges: Edges, piece: int, x: Floats, reach: float, rows: Floats
) -> tuple[int, float]:
    """The piece near x as rows a · step <= b. Gives their number, or -1, and how far they hold."""
    count = _edge_rows(edges, piece, x, reach, rows)
    while count < 0:
        reach /= 3
        count = _edge_rows(edges, piece, x, reach, rows)
    curved = linearize(table, piece, x, rows[count:])
    return (count + curved if curved >= 0 else -1), reach


@bare
def _undo_rounding(
    x: Floats, trial: Floats, count: int, rows: Floats, move: Floats, active: Ints, work: Floats
) -> bool:
    """Bring `trial` back within the rows that hold at x. A hard push rounds it past an edge by more
    than ON_EDGE, and from there it would climb away outside the outline."""
    n = len(x)
    for row in range(count):
        for axis in range(n):
            rows[row, n] -= rows[row, axis] * (trial[axis] - x[axis])
    move[:] = 0.0
    if project(rows, count, move, active, work) < 0:
        return False
    for axis in range(n):
        trial[axis] += move[axis]
    return True


@bare
def _return_to_piece(
    table: Constraints,
    edges: Edges,
    piece: int,
    x: Floats,
    reach: float,
    rows: Floats,
    move: Floats,
    active: Ints,
    work: Floats,
) -> bool:
    """By Newton's steps, from a step along a curved border. Tells whether it got there."""
    if table.first_constraint[piece] == table.first_constraint[piece + 1]:
        return True
    for _ in range(30):
        count, _ = _border_rows(table, edges, piece, x, reach, rows)
        move[:] = 0.0
        if count < 0 or project(rows, count, move, active, work) < 0:
            return False
        length = 0.0
        for axis in range(len(x)):
            x[axis] += move[axis]
            length = max(length, abs(move[axis]))
        if length < 1e-14:
            return True
    return False


@bare
def _depth(faces: Faces, placed: Floats, near: Ints, x: Floats, u: Floats) -> tuple[float, int]:
    depth, owner = math.inf, near[0]
    for copy in near:
        value, _ = copy_depth(faces, placed, copy, x, u, depth)
        if value < depth:
            depth, owner = value, copy
    return depth, owner


@bare
def _face_rows(
    faces: Faces,
    placed: Floats,
    near: Ints,
    x: Floats,
    depth: float,
    size: float,
    u: Floats,
    rows: Floats,
    slopes: Floats,
    copies: Ints,
) -> int:
    """Rows for (step / size, gain): the gain is at most that of the top face of each part."""
    n, count, window = len(x), 0, 1.0
    at = 0
    while at < len(near):
        copy = near[at]
        at += 1
        see(placed, copy, x, u)
        for part in range(len(faces.first_face) - 1):
            value, face = part_depth(faces, part, u, placed[copy, SCALE], depth + 2 * window)
            if not value - depth <= window:
                continue
            if count == MOST_FACES:
                if window > 1e-9:  # Begin again with fewer.
                    at, count, window = 0, 0, window / 4
                break
            face_slopes(faces, face, value, placed, copy, u, slopes[count])
            length = 1.0
            for axis in range(n):
                length += (size * slopes[count, axis]) ** 2
            length = math.sqrt(length)
            for axis in range(n):
                rows[count, axis] = -size * slopes[count, axis] / length
            rows[count, n], rows[count, n + 1] = 1 / length, (value - depth) / length
            copies[count] = copy
            count += 1
    return count


@kernel
def climb(
    table: Constraints,
    edges: Edges,
    faces: Faces,
    placed: Floats,
    points: Floats,
    pieces: Ints,
    tilts: Floats,
    steps: int,
    facts: Floats,
    owners: Ints,
    pulls: Floats,
) -> None:
    """Move each point uphill in its piece. A step projects a push onto the linearised faces.

    A point with a tilt leans that way, and stops at the first vertex: so it finds the far end of a
    level ridge. `owners` gets the copies that hold each summit, and `pulls` the slopes of its depth
    in their centres and their angles.
    """
    n, most = points.shape[1], MOST_EDGES + 2 * len(table.is_equality) + 1
    borders, rows = np.empty((most, n + 1)), np.empty((MOST_FACES + most, n + 2))
    slopes, copies = np.empty((MOST_FACES, 2 * n + 2)), np.empty(MOST_FACES, np.int64)
    listed, gaps, u = np.empty(len(placed), np.int64), np.empty(len(placed)), np.empty(2 * n)
    active, work = np.empty(n + 2, np.int64), np.empty((2 * n + 6, n + 2))
    spare_active, spare_work = active.copy(), work.copy()
    move, trial, shares = np.empty(n + 1), np.empty(n), np.empty(n + 1)
    for k in range(len(points)):
        x, piece, push, strayed = points[k], pieces[k], 1.0, math.inf
        is_tilted, is_last, held, own = tilts[k].any(), False, 0, 0
        near, depth, size = listed[:0], 0.0, 1.0
        for step in range(steps):
            if strayed > LONGEST_STEP:
                near, strayed = listed[: gather(faces, placed, x, listed, gaps)], 0.0
                depth, owner = _depth(faces, placed, near, x, u)
                size = placed[owner, SCALE]
            own = _face_rows(faces, placed, near, x, depth, size, u, rows, slopes, copies)
            count, reach = _border_rows(table, edges, piece, x, LONGEST_STEP * size, borders)
            for row in range(count):
                for axis in range(n):
                    rows[own + row, axis] = borders[row, axis]
                rows[own + row, n], rows[own + row, n + 1] = 0.0, borders[row, n] / size
            for axis in range(n):
                move[axis] = push * tilts[k, axis]
            move[n] = push
            held = project(rows, own + max(count, 0), move, active, work)
            if is_last or count < 0 or step == steps - 1:
                break
            length = leaning = 0.0
            for axis in range(n):
                length, leaning = length + move[axis] ** 2, leaning + tilts[k, axis] * move[axis]
            length, promised = math.sqrt(length), move[n] + leaning
            if held < 0:
                push /= 30
                continue
            if not promised > 1e-14 + 1e-15 * push:
                break
            share = min(1.0, 0.99 * reach / (size * length))
            for axis in range(n):
                trial[axis] = x[axis] + share * size * move[axis]
            gain, room = -math.inf, (borders, move[:n], spare_active, spare_work)
            has_edges = edges.first_run[piece] < edges.first_run[piece + 1]
            is_within = not has_edges or _undo_rounding(x, trial, count, *room)
            if is_within and _return_to_piece(table, edges, piece, trial, size * length, *room):
                reached, _ = _depth(faces, placed, near, trial, u)
                gain = reached - depth + share * leaning
                if gain > 0:
                    for axis in range(n):
                        x[axis] = trial[axis]
                    depth, strayed = reached, strayed + share * length
                    is_last = is_tilted and share == 1 and held == n + 1
            # The best push if the gain is a parabola in it, and more if it is a line.
            push *= max(0.2, 0.5 / max(float(1 - gain / (share * promised)), 0.05))
            push = min(push, HARDEST_PUSH)

        shares_of_last_axis(work, held, n + 1, shares)
        total, least = 0.0, math.inf
        for slot in range(held):
            if active[slot] < own:
                total += shares[slot] * rows[active[slot], n]
            least = min(least, shares[slot])
        owners[k], pulls[k], growth = near[0], 0.0, 0.0
        for slot in range(held):
            row = active[slot]
            if row < own and total > 0:
                weight = shares[slot] * rows[row, n] / total
                owners[k, slot], growth = copies[row], growth + weight * slopes[row, GROWING]
                for axis in range(n):
                    pulls[k, slot, axis] = weight * slopes[row, n + axis]
                pulls[k, slot, n] = weight * slopes[row, TURNING]
        facts[k, DEPTH], facts[k, GROWTH] = depth, growth
        facts[k, LEAST_WEIGHT], facts[k, HELD] = least if total > 0 else -math.inf, held
