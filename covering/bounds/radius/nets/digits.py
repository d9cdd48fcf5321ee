"""Solve the program of a polygon's complete net in decimals, for thirty digits of its radius."""

from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np

from covering.bounds.radius.nets.figures import Polygon
from covering.budget import Budget
from covering.kernels.nets.program import Program, advance, evaluate, new_program, set_domains
from covering.kernels.nets.strings import FREE, Net, new_net, tie
from covering.regions.piece import Point

WORKING_DIGITS, FORCE_DIGITS = 100, 40
"""The steps lose about as many digits as they have gained."""
CLOSE = 1e-42
"""The program is solved once its slacks times their multipliers are this small."""
MOST_STEPS = 150


@dataclass(frozen=True)
class Tightened:
    radius: Fraction
    """The longest string. This and the centres are in the region's own coordinates."""
    centers: tuple[Point, ...]
    forces: list[int]
    """As the checker reads them."""


def tightened(
    polygon: Polygon, balls: int, triangles: list[tuple[int, int, int]], budget: Budget
) -> Tightened | None:
    """None if the steps fail, or the budget is spent."""
    with localcontext(prec=WORKING_DIGITS):
        net, faces = _net(polygon, balls, triangles), len(triangles)
        program, length = _begun(net, faces), Decimal("0.5")
        count = 2 * faces + int(net.first_string[faces])
        for _ in range(MOST_STEPS):
            if budget.spent:
                break
            length = advance(net, faces, program, length)
            if float(program.slacks[:count] @ program.multipliers[:count]) < CLOSE:
                return _result(polygon, net, faces, program)
    return None


def _net(polygon: Polygon, balls: int, triangles: list[tuple[int, int, int]]) -> Net:
    frame = polygon.frame
    units = [[(x - at) / frame.scale for x, at in zip(p, frame.origin)] for p in polygon.corners]
    points = np.array([[Decimal(x.numerator) / x.denominator for x in p] for p in units])
    net = new_net(len(points), np.ones(2), balls)
    net = net._replace(sides=np.stack([points, np.roll(points, -1, axis=0)], axis=1))
    for face, triangle in enumerate(triangles):
        tie(net, face, *triangle)
    return net


def _begun(net: Net, faces: int) -> Program:
    def in_decimals(array: np.ndarray) -> np.ndarray:
        return np.full(array.shape, Decimal(0)) if array.dtype == float else array

    program = Program._make(map(in_decimals, new_program(net)))
    set_domains(net, faces, program)
    program.unknowns[: 2 * faces : 2] = program.slacks[:] = Decimal("0.5")
    program.unknowns[2 * (faces + net.balls)] = Decimal(1)
    program.multipliers[:] = Decimal(1) / int(net.first_string[faces])
    evaluate(net, faces, program)
    return program


def _result(polygon: Polygon, net: Net, faces: int, program: Program) -> Tightened:
    strings, pulls = program.strings[: net.first_string[faces]], program.pulls * 10**FORCE_DIGITS
    vertices, forces = len(net.sides) + net.balls, []
    for face, (a, b, c) in enumerate(net.faces[:faces].tolist()):
        end = net.first_string[face + 1] - (net.side[face] == FREE)
        forces += [(a * vertices + b) * vertices + c]
        forces += map(round, pulls[net.first_string[face] : end].flat)
    frame, longest = polygon.frame, (strings**2).sum(axis=1).max().sqrt()
    centers = tuple(map(frame.exact_from_unit, program.positions[: net.balls]))
    return Tightened(frame.scale * Fraction(longest), centers, forces)
