"""The convex program of one net, and a step of a primal-dual interior point method for it.

It minimises r subject to |point − centre|² ≤ r for each string, and 0 ≤ share ≤ 1 for each point
on a side. The step has no floats of its own, so that it also runs on decimals of any length.
"""

from typing import Any, NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare, portable
from covering.kernels.nets.strings import FREE, Net

FIRST_SLACK = 0.3
"""Of each string, as a share of the squared radius that is expected."""


class Program(NamedTuple):
    """The unknowns are two for each face, then two for each ball, then r. In that order the
    elimination fills in only the balls' rows. A point on a side has its share and an idle one.

    The constraints are two for each face, on its share, then one for each string.
    """

    anchors: Floats
    directions: Floats
    """A face's point is its anchor, and these two times its unknowns."""
    unknowns: Floats
    slacks: Floats
    multipliers: Floats
    positions: Floats
    strings: Floats
    """From each centre to its point."""
    pulls: Floats
    """The strings times their multipliers, but for the product of their last changes. So they are
    in balance after each full step, even where the best positions are not unique."""
    values: Floats
    """Of the constraints, which are ≤ 0 where they hold."""
    columns: Ints
    gradients: Floats
    """Of each constraint, in its five `columns`."""
    matrix: Floats
    step: Floats
    changes: Floats
    """Of each constraint's slack and multiplier."""


def new_program(net: Net) -> Program:
    faces, size = len(net.faces), 2 * len(net.totals) + 1
    constraints = 2 * faces + len(net.ends)
    return Program(
        np.zeros((faces, 2)),
        np.zeros((faces, 2, 2)),
        np.zeros(size),
        np.zeros(constraints),
        np.zeros(constraints),
        np.zeros_like(net.totals),
        np.zeros_like(net.forces),
        np.zeros_like(net.forces),
        np.zeros(constraints),
        np.zeros((constraints, 5), np.int64),
        np.zeros((constraints, 5)),
        np.zeros((size, size)),
        np.zeros(size),
        np.zeros((constraints, 2)),
    )


@portable
def set_domains(net: Net, faces: int, program: Program) -> None:
    directions = program.directions
    for face in range(faces):
        side = net.side[face]
        for axis in range(2):
            program.anchors[face, axis] = 0 if side == FREE else net.sides[side, 0, axis]
            directions[face, 0, axis] = directions[face, 1, axis] = 0
            if side == FREE:
                directions[face, axis, axis] = 1
            elif not net.is_corner[face]:
                directions[face, 0, axis] = net.sides[side, 1, axis] - net.sides[side, 0, axis]


@bare
def start(net: Net, faces: int, program: Program, positions: Floats, radius: float) -> None:
    """From these positions, but well within all the constraints."""
    set_domains(net, faces, program)
    unknowns, strings = program.unknowns, net.first_string[faces]
    slack = FIRST_SLACK * radius**2
    for face in range(faces):
        x, y = positions[net.balls + face, 0], positions[net.balls + face, 1]
        share = 0.5
        if net.side[face] != FREE:
            dx, dy = program.directions[face, 0, 0], program.directions[face, 0, 1]
            x, y = x - program.anchors[face, 0], y - program.anchors[face, 1]
            if dx * dx + dy * dy > 0:
                share = min(max((x * dx + y * dy) / (dx * dx + dy * dy), 0.05), 0.95)
            x, y = share, 0.0
        unknowns[2 * face], unknowns[2 * face + 1] = x, y
        program.slacks[2 * face], program.slacks[2 * face + 1] = share, 1 - share
    for ball in range(net.balls):
        for axis in range(2):
            unknowns[2 * (faces + ball) + axis] = positions[ball, axis]
    unknowns[2 * (faces + net.balls)] = radius**2 + slack
    for row in range(2 * faces + strings):
        if row >= 2 * faces:
            program.slacks[row] = slack
        program.multipliers[row] = slack / strings / program.slacks[row]
    evaluate(net, faces, program)


@portable
def evaluate(net: Net, faces: int, program: Program) -> None:
    """The positions, and the constraints with their gradients."""
    unknowns, positions, directions = program.unknowns, program.positions, program.directions
    columns, gradients, last = program.columns, program.gradients, 2 * (faces + net.balls)
    for axis in range(2):
        for ball in range(net.balls):
            positions[ball, axis] = unknowns[2 * (faces + ball) + axis]
        for face in range(faces):
            at = program.anchors[face, axis] + unknowns[2 * face] * directions[face, 0, axis]
            positions[net.balls + face, axis] = (
                at + unknowns[2 * face + 1] * directions[face, 1, axis]
            )
    for row in range(2 * faces):
        face, sign = row // 2, 2 * (row % 2) - 1
        for k in range(5):
            columns[row, k], gradients[row, k] = 2 * face, 0
        if net.side[face] == FREE:
            program.values[row] = -1
        else:
            program.values[row], gradients[row, 0] = sign * unknowns[2 * face] - row % 2, sign
    for string in range(net.first_string[faces]):
        ball, point, row = net.ends[string, 0], net.ends[string, 1], 2 * faces + string
        x, y = positions[point, 0] - positions[ball, 0], positions[point, 1] - positions[ball, 1]
        program.strings[string, 0], program.strings[string, 1] = x, y
        program.values[row], face = x * x + y * y - unknowns[last], point - net.balls
        for k in range(2):
            columns[row, k], columns[row, 2 + k] = 2 * face + k, 2 * (faces + ball) + k
            gradients[row, k] = 2 * (x * directions[face, k, 0] + y * directions[face, k, 1])
        gradients[row, 2], gradients[row, 3] = -2 * x, -2 * y
        columns[row, 4], gradients[row, 4] = last, -1


@portable
def advance(net: Net, faces: int, program: Program, last_length: Any) -> Any:
    """Take one step, bolder after a long one. Returns its length, at most 1."""
    slacks, multipliers, changes = program.slacks, program.multipliers, program.changes
    size, count = 2 * (faces + net.balls) + 1, 2 * faces + net.first_string[faces]
    products = slacks[0] * multipliers[0]
    for row in range(1, count):
        products += slacks[row] * multipliers[row]
    aim = products / count * (1 + 12 * (1 - last_length) ** 2) / 16
    _assemble(net, faces, program, aim)
    _solve(program.matrix, program.step, size)
    fall = 0 * aim  # The greatest share by which a slack or a multiplier would shrink.
    for row in range(count):
        change = -program.values[row] - slacks[row]
        for k in range(5):
            change -= program.gradients[row, k] * program.step[program.columns[row, k]]
        changes[row, 0] = change
        changes[row, 1] = (aim - multipliers[row] * change) / slacks[row] - multipliers[row]
        fall = max(fall, -change / slacks[row], -changes[row, 1] / multipliers[row])
    length = 19 / max(20 * fall, 19 + 0 * fall)
    _move(net, faces, program, length)
    return length


@portable
def _move(net: Net, faces: int, program: Program, length: Any) -> None:
    strings, changes, pulls = net.first_string[faces], program.changes, program.pulls
    for string in range(strings):
        for axis in range(2):
            change = length * changes[2 * faces + string, 1]
            pulls[string, axis] = change * program.strings[string, axis]
    for column in range(2 * (faces + net.balls) + 1):
        program.unknowns[column] += length * program.step[column]
    evaluate(net, faces, program)
    for string in range(strings):
        for axis in range(2):
            multiplier = program.multipliers[2 * faces + string]
            pulls[string, axis] += multiplier * program.strings[string, axis]
    for row in range(2 * faces + strings):
        program.slacks[row] += length * changes[row, 0]
        program.multipliers[row] += length * changes[row, 1]


@portable
def _assemble(net: Net, faces: int, program: Program, aim: Any) -> None:
    """The upper triangle of Newton's system for slack × multiplier = aim, and its right side."""
    matrix, columns, gradients = program.matrix, program.columns, program.gradients
    size = 2 * (faces + net.balls) + 1
    for i in range(size):
        program.step[i] = 0
        for j in range(i, size):
            matrix[i, j] = 0
    program.step[size - 1] = -1
    for row in range(2 * faces + net.first_string[faces]):
        slack, multiplier = program.slacks[row], program.multipliers[row]
        push = (aim + multiplier * (program.values[row] + slack)) / slack
        entries = 1 if row < 2 * faces else 5
        for i in range(entries):
            program.step[columns[row, i]] -= push * gradients[row, i]
            stiffness = multiplier / slack * gradients[row, i]
            for j in range(i, entries):
                matrix[columns[row, i], columns[row, j]] += stiffness * gradients[row, j]
        for k in range(0 if row < 2 * faces else 2):  # The curvature of a string's square
            own, ball = columns[row, k], columns[row, 2 + k]
            x, y = program.directions[own // 2, k, 0], program.directions[own // 2, k, 1]
            matrix[own, own] += 2 * multiplier * (x * x + y * y)
            matrix[ball, ball] += 2 * multiplier
            matrix[own, columns[row, 2]] -= 2 * multiplier * x
            matrix[own, columns[row, 3]] -= 2 * multiplier * y


@portable
def _solve(matrix: Floats, right: Floats, size: int) -> None:
    """In place. An unknown without a positive pivot is idle, or lost in rounding, and stays."""
    for k in range(size):
        if not matrix[k, k] > 0:
            continue
        for i in range(k + 1, size):
            if matrix[k, i] != 0:
                factor = matrix[k, i] / matrix[k, k]
                right[i] -= factor * right[k]
                source, target = matrix[k, i:size], matrix[i, i:size]
                for j in range(size - i):
                    target[j] -= factor * source[j]
    for k in range(size - 1, -1, -1):
        rest, row, known = right[k], matrix[k, k + 1 : size], right[k + 1 : size]
        for j in range(size - k - 1):
            rest -= row[j] * known[j]
        right[k] = rest / matrix[k, k] if matrix[k, k] > 0 else 0 * rest
