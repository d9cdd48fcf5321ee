"""Confine a piece to a box, with a proof that none of it lies outside."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import Polynomial
from covering.arrays import Floats
from covering.budget import Budget, clock
from covering.proof.cell import Cell, Node, split_node
from covering.proof.chart import Chart, power_of_ten_below, rounded
from covering.proof.constraints import Constraints, Kind, lowest_degree
from covering.proof.finding import Finding, first_decided
from covering.proof.polytope import Polytope, plane_of
from covering.regions.numeric.frame import Frame
from covering.sos.certificates.positivstellensatz import Putinar, Stengle

_MARGINS = (0.25, 2.0, 20.0, 1e3)
"""Relative to the samples' box. A wider one is easier to prove, and holds what they missed."""
_MAX_EQUATIONS = 500
"""The degree is raised only while the identity has at most this many monomials."""


@dataclass(frozen=True)
class BoundingBox:
    cell: Cell
    cuts: list[Polynomial]
    outside: list[Node]

    def tree(self, inside: Node) -> Node:
        return split_node(self.cuts, [*self.outside, inside]) if self.cuts else inside


def enclose(
    constraints: Constraints, frame: Frame, box: tuple[Floats, Floats], budget: Budget
) -> BoundingBox | None:
    """`box` holds the known points, in the coordinates of `frame`."""
    # The samples of a piece that is one point differ by rounding alone, and give it no size.
    whole = -np.ones_like(box[0]), np.ones_like(box[0])
    for corners, margin in [*((box, margin) for margin in _MARGINS), (whole, _MARGINS[0])]:
        enclosure = _enclose(constraints, frame, corners, margin, budget)
        if enclosure or budget.spent:
            return enclosure
    return None


def _enclose(
    constraints: Constraints,
    frame: Frame,
    box: tuple[Floats, Floats],
    margin: float,
    budget: Budget,
) -> BoundingBox | None:
    sizes = box[1] - box[0]
    sizes = np.where(sizes > 1e-10 * sizes.max(), sizes, 0.05 * (sizes.max() or 0.1))
    middle = (box[0] + box[1]) / 2
    corners = middle + np.outer([-1, 1], sizes * (0.5 + margin))
    step = power_of_ten_below(float(frame.scale) * sizes.min() / 20)
    whole = Chart.of_frame(frame)
    ends = [[rounded(x, step) for x in whole.point(corner)] for corner in corners]
    halves = [(b - a) / 2 for a, b in zip(*ends)]
    chart = Chart.diagonal(tuple(a + half for a, half in zip(ends[0], halves)), halves)

    known, outside = dict(constraints), []
    cuts: list[Polynomial] = []
    bounds: list[dict[str, Polynomial]] = []
    for axis, x in enumerate(Polynomial.variables(len(middle))):
        bounds.append({})
        stated = _stated_bounds(constraints, axis)
        for name, cut in zip(stated, (x - ends[0][axis], ends[1][axis] - x)):
            if name is None:
                name = f"q{len(cuts)}"
                if not (leaf := _outside_leaf(known | {name: -cut}, chart, budget).tree):
                    return None
                known[name] = cut
                cuts.append(cut)
                outside.append(leaf)
            bounds[-1][name] = known[name]
        lower, upper = (plane_of(bound) for bound in bounds[-1].values())
        if Fraction(-lower[0], lower[1 + axis]) >= Fraction(-upper[0], upper[1 + axis]):
            return None
    names = tuple(name for pair in bounds for name in pair)
    cell = Cell(Polytope.box(bounds), constraints, chart, names, len(cuts))
    return BoundingBox(cell.with_linear_constraints_as_faces(), cuts, outside)


def _stated_bounds(constraints: Constraints, axis: int) -> list[str | None]:
    """The names of a lower and an upper bound on one coordinate, unless they leave no room."""
    lower: list[tuple[Fraction, str]] = []
    upper: list[tuple[Fraction, str]] = []
    for name, g in Kind.INEQUALITY.among(constraints).items():
        if g.degree == 1 and g.axes == {axis}:
            slope = g.derivative(axis).constant_term
            (lower if slope > 0 else upper).append((-g.constant_term / slope, name))
    if lower and upper and lower[0][0] >= upper[0][0]:
        return [None, None]
    return [side[0][1] if side else None for side in (lower, upper)]


def _outside_leaf(constraints: Constraints, chart: Chart, budget: Budget) -> Finding:
    """One identity for a case that no box confines: at rising degrees, and then a tight one."""
    with clock:  # Most polygons need no identity.
        from covering.proof.leaf.single_leaf import SingleLeaf

    leaf, n, lowest = SingleLeaf(constraints, chart), len(chart.origin), lowest_degree(constraints)
    for degree in range(lowest, max(lowest + 4, 2 * lowest) + 1, 2):
        if budget.spent or (degree > lowest and math.comb(n + degree, n) > _MAX_EQUATIONS):
            break
        for certificate in (Putinar(), Stengle()):
            if found := leaf.with_margin(certificate, degree, budget):
                return found
    tight = ((Putinar(), lowest), (Stengle(), lowest), (Stengle(), lowest + 2))
    return first_decided(leaf.exactly(certificate, degree, budget) for certificate, degree in tight)
