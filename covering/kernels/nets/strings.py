"""A net as points and strings, and the forces that show it cannot hang slack.

The vertices of a net are the sides of the region, and after them the balls. A face is two or three
vertices that share a point, given as a ≤ b ≤ c, with b = c for an edge. Positions have a row for
each ball, and after those one for each face.
"""

from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare, inline, portable

REFUTED, UNDECIDED, SLACK = -1, 0, 1
FREE = -1
"""In place of a side, for a face that has none."""
LENGTH_ERROR = 2.0**-20
"""The checker rounds the length of each whole force up by this much at most."""
FLOAT_ERROR = 1e-13
"""A share of a radius that is kept in hand, as the checker works exactly."""
LARGEST_FORCES = (9.0, 30.0, 99.0, 300.0, 999.0, 1e4, 1e6, 1e9, 1e14)
"""Forces are rounded with the first of these that leaves them a refutation."""
STEPS_PER_TEST = 4


class Net(NamedTuple):
    sides: Floats
    """For each its start, its end, and a third corner of a triangle that holds it."""
    half_box: Floats
    """The centres lie in the box with these half sides about the origin."""
    balls: int
    faces: Ints
    first_string: Ints
    """Of each face, and so the end of those of the face before it."""
    ends: Ints
    """Of each string: the rows of its ball and of its face."""
    side: Ints
    """Of each face. For a corner it is the side that starts there."""
    is_corner: Ints
    forces: Floats
    """On the ball of each string."""
    whole: Floats
    """The same, rounded."""
    totals: Floats
    ahead: Floats
    step_sizes: Floats
    """These three are room for a step, with a row for each position."""


def new_net(sides: int, half_box: Floats, balls: int) -> Net:
    faces = sides + 2 * balls + 1
    rows, strings = balls + faces, 3 * faces
    return Net(
        np.zeros((sides, 3, 2)),
        half_box,
        balls,
        np.zeros((faces, 3), np.int64),
        np.zeros(faces + 1, np.int64),
        np.zeros((strings, 2), np.int64),
        np.zeros(faces, np.int64),
        np.zeros(faces, np.int64),
        np.zeros((strings, 2)),
        np.zeros((strings, 2)),
        np.zeros((rows, 2)),
        np.zeros((rows, 2)),
        np.zeros(rows),
    )


@bare
def copy_rows(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for row in range(count):
        target[row, 0], target[row, 1] = source[row, 0], source[row, 1]


@portable
def in_order(u: int, v: int, w: int) -> tuple[int, int, int]:
    a, c = min(u, v, w), max(u, v, w)
    return a, u + v + w - a - c, c


@portable
def tie(net: Net, face: int, u: int, v: int, w: int) -> None:
    """Make this the last face. An edge repeats its greater vertex."""
    sides = len(net.sides)
    a, b, c = in_order(u, v, w)
    net.faces[face, 0], net.faces[face, 1], net.faces[face, 2] = a, b, c
    net.is_corner[face] = b < sides
    net.side[face] = a if a < sides else FREE
    if b < sides and b == a + 1:
        net.side[face] = b
    string = net.first_string[face]
    for k in range(3):
        vertex = net.faces[face, k]
        if vertex >= sides and (k < 2 or b != c):
            net.ends[string, 0], net.ends[string, 1] = vertex - sides, net.balls + face
            string += 1
    net.first_string[face + 1] = string


@inline
def nearest_allowed(net: Net, face: int, x: float, y: float) -> tuple[float, float]:
    """Where the face's point may be. An arc counts as its chord, from which balls seldom pull it
    outwards."""
    side = net.side[face]
    if side == FREE:
        return x, y
    start_x, start_y = net.sides[side, 0, 0], net.sides[side, 0, 1]
    dx, dy = net.sides[side, 1, 0] - start_x, net.sides[side, 1, 1] - start_y
    square = dx * dx + dy * dy
    if net.is_corner[face] or square == 0:
        return start_x, start_y
    share = min(max(((x - start_x) * dx + (y - start_y) * dy) / square, 0.0), 1.0)
    return start_x + share * dx, start_y + share * dy


@bare
def hang(net: Net, face: int, positions: Floats) -> None:
    """Give a face's point a first place, near its balls."""
    first, end = net.first_string[face], net.first_string[face + 1]
    x = y = 0.0
    for string in range(first, end):
        x += positions[net.ends[string, 0], 0] / (end - first)
        y += positions[net.ends[string, 0], 1] / (end - first)
    row = net.balls + face
    positions[row, 0], positions[row, 1] = nearest_allowed(net, face, x, y)


@bare
def refuted_radius(net: Net, faces: int, sides: Floats, forces: Floats, error: float) -> float:
    """The forces refute all less than this. A free face's last one is made to balance the others.

    Each force counts as longer by `error`.
    """
    totals, work, pull = net.totals, 0.0, error * net.first_string[faces]
    for ball in range(net.balls):
        totals[ball, 0] = totals[ball, 1] = 0.0
    for face in range(faces):
        side, last = net.side[face], net.first_string[face + 1] - 1
        x = y = 0.0
        for string in range(net.first_string[face], last + 1):
            if side == FREE and string == last:
                forces[string, 0], forces[string, 1] = -x, -y
            fx, fy = forces[string, 0], forces[string, 1]
            if fx != 0 or fy != 0:
                x, y = x + fx, y + fy
                pull += np.sqrt(fx * fx + fy * fy)
                totals[net.ends[string, 0], 0] += fx
                totals[net.ends[string, 0], 1] += fy
        if side != FREE:
            least = x * sides[side, 0, 0] + y * sides[side, 0, 1]
            for k in range(1, 1 if net.is_corner[face] else 3):
                least = min(least, x * sides[side, k, 0] + y * sides[side, k, 1])
            work += least
    for ball in range(net.balls):
        work -= abs(totals[ball, 0]) * net.half_box[0] + abs(totals[ball, 1]) * net.half_box[1]
    return (work / pull - FLOAT_ERROR) if pull > 0 else 0.0


@bare
def round_forces(net: Net, faces: int, radius: float) -> float:
    """Put in `whole` the shortest integers that refute `radius`, or else the longest.

    Returns the radius that they refute.
    """
    strings, largest, refuted = net.first_string[faces], 1e-300, 0.0
    for string in range(strings):
        largest = max(largest, abs(net.forces[string, 0]), abs(net.forces[string, 1]))
    for most in LARGEST_FORCES:
        for string in range(strings):
            for axis in range(2):
                net.whole[string, axis] = np.rint(net.forces[string, axis] / largest * most)
        refuted = refuted_radius(net, faces, net.sides, net.whole, LENGTH_ERROR)
        if refuted > radius:
            break
    return refuted


@bare
def slacken(
    net: Net, faces: int, radius: float, positions: Floats, steps: int, tolerance: float
) -> tuple[int, int]:
    """Accelerated gradient steps on the squared overstretch of the strings, which are its forces.

    A net counts as slack once no string is too long by the share `tolerance`. Returns the verdict,
    and the steps that it took.
    """
    rows, strings = net.balls + faces, net.first_string[faces]
    ahead, totals, forces, sizes = net.ahead, net.totals, net.forces, net.step_sizes
    for row in range(rows):
        ahead[row, 0], ahead[row, 1], sizes[row] = positions[row, 0], positions[row, 1], 0.0
    for string in range(strings):
        sizes[net.ends[string, 0]] += 1
        sizes[net.ends[string, 1]] += 1
    for row in range(rows):
        sizes[row] = 0.5 / max(sizes[row], 1.0)
    age = 0
    for step in range(steps):
        for row in range(rows):
            totals[row, 0] = totals[row, 1] = 0.0
        worst = 0.0
        for string in range(strings):
            ball, point = net.ends[string, 0], net.ends[string, 1]
            x, y = ahead[point, 0] - ahead[ball, 0], ahead[point, 1] - ahead[ball, 1]
            square, excess = x * x + y * y, 0.0
            if square > radius * radius:
                excess = 1 - radius / np.sqrt(square)
                worst = max(worst, excess)
                totals[ball, 0] += excess * x
                totals[ball, 1] += excess * y
                totals[point, 0] -= excess * x
                totals[point, 1] -= excess * y
            forces[string, 0], forces[string, 1] = excess * x, excess * y
        if worst <= tolerance:
            return SLACK, step + 1
        inertia, downhill = age / (age + 3), 0.0
        for row in range(rows):
            x = ahead[row, 0] + sizes[row] * totals[row, 0]
            y = ahead[row, 1] + sizes[row] * totals[row, 1]
            if row >= net.balls:
                x, y = nearest_allowed(net, row - net.balls, x, y)
            dx, dy = x - positions[row, 0], y - positions[row, 1]
            downhill += totals[row, 0] * dx + totals[row, 1] * dy
            positions[row, 0], positions[row, 1] = x, y
            ahead[row, 0], ahead[row, 1] = x + inertia * dx, y + inertia * dy
        age = age + 1 if downhill >= 0 else 0
        is_due = step % STEPS_PER_TEST == STEPS_PER_TEST - 1
        if is_due and refuted_radius(net, faces, net.sides, forces, 0.0) > radius:
            return REFUTED, step + 1
    return UNDECIDED, steps
