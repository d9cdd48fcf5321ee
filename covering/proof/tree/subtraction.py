"""Take the copies away from a cell, one at a time, until nothing of the region is left.

A polytope is taken away exactly. A curved obstacle is taken away up to a chord, which misses it by
the square of the cell's size, so that a few rounds close in on a point where several meet.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from operator import mul

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget, heed_budget
from covering.proof.cell import Cell, Node, split_node
from covering.proof.constraints import Kind, satisfies
from covering.proof.finding import Finding
from covering.proof.polytope import Homogeneous, linear_of
from covering.proof.tree.corners import Controls, Curve, control_count, controls_of, negative_sum
from covering.proof.tree.cuts import Cut, chord, diagonal, halving, unit_vertices
from covering.proof.tree.obstacles import Obstacle, Side
from covering.proof.tree.subdivision import opposites_leaf, refute
from covering.proof.witness import Witness, witness_near
from covering.regions.numeric.frame import Frame

_MAX_DEPTH = 100
"""The checker allows 150, and the identities that take over need some."""
_FEW = 8
"""Obstacles. An identity can take so many, should cuts fail to part them."""
_PAIRED = 4
"""Obstacles. So few are tried in pairs."""
_PATIENCE = 150
"""Cells that may have the same few obstacles in the plane. Two that touch need about 100."""
_MOST_CASES = 64
"""Ways of being outside all of a cell's obstacles, each of which needs its own identities."""
_CHORDS_TRIED, _LEAST_SHARE = 3, 0.15
"""A cell is halved if none of the likeliest chords takes this share of it away."""
_RETREATS = 3
"""How often a chord is drawn back from a face that bulges towards it."""
_MANY_CONTROLS, _MOST_CONTROLS = 5000, 500_000
"""Past the first a polygon is cut into simpler ones, and past the second no corner test is made."""
_SMALLEST = 1e-13
"""In unit coordinates. Floats cannot aim a cut at a smaller cell."""
_WITNESS_SCALES = (1.0, 1e-6)
"""Relative to a cell, how near to its middle a simple point is sought."""


@dataclass(frozen=True)
class Remnant:
    """A cell, with the obstacles that may meet it."""

    cell: Cell
    obstacles: Sequence[Obstacle]
    frame: Frame
    strict_count: int
    """Of the constraints p > 0 that the checker knows here."""
    depth: int = 0

    def below(self, cell: Cell, obstacles: Sequence[Obstacle], more_strict: int = 0) -> Remnant:
        return Remnant(cell, obstacles, self.frame, self.strict_count + more_strict, self.depth + 1)


Later = Callable[[Remnant], Node | None]
"""May put a remnant aside, and then gives the node that will be filled with its proof."""


def subtract(remnant: Remnant, budget: Budget, later: Later | None = None) -> Finding:
    """A tree, or else a witness or a place. A witness is outside the obstacles that were given."""
    with budget.abandoning():
        return _Subtraction(budget, later).tree(remnant, None)
    return Finding(place=remnant.cell.chart.origin)


class _Stalled(Exception):
    """Cuts do not part the obstacles of a knot."""


@dataclass
class _Knot:
    """A cell with a few obstacles, and the cells below it that still have them all."""

    count: int
    cells_left: int


class _Subtraction:
    def __init__(self, budget: Budget, later: Later | None) -> None:
        self._budget, self._later = budget, later

    def tree(self, remnant: Remnant, knot: _Knot | None) -> Finding:
        heed_budget()
        if not remnant.cell.polytope.vertices:
            return Finding(remnant.cell.hull_leaf())
        if self._later and (node := self._later(remnant)) is not None:
            return Finding(node)
        view = _View(remnant)
        if found := view.at_a_glance():
            return found
        count = len(view.obstacles)
        if knot and knot.count == count and count <= _FEW:
            knot.cells_left -= 1
            if knot.cells_left < 0:
                raise _Stalled
            return self._split(view, knot)
        dimension = len(remnant.frame.origin)
        try:
            return self._split(view, _Knot(count, _PATIENCE * 4 ** max(dimension - 2, 0)))
        except _Stalled:
            return self._by_identities(view.narrowed, view)

    def _split(self, view: _View, knot: _Knot) -> Finding:
        node, cases = view.split()
        children = []
        for case in cases:
            found = self.tree(case, knot)
            if found.tree is None:
                return found
            children.append(found.tree)
        return Finding({**node, "children": children} if children else node)

    def _by_identities(self, remnant: Remnant, view: _View) -> Finding:
        parts = [obstacle for obstacle in remnant.obstacles if obstacle.part]
        cases = np.prod([float(len(part.sides) + len(part.curves)) for part in parts])
        if len(parts) > 2 * _FEW or cases > _MOST_CASES:
            return Finding(place=view.middle)
        if not parts:
            cell = remnant.cell
            leaf = cell.convex_leaf() or opposites_leaf(cell)
            return Finding(leaf) if leaf else refute(cell, self._budget)
        node, remnants = _outside(remnant, parts[0], [*parts[0].sides, *parts[0].curves])
        children = []
        for case in remnants:
            found = self._by_identities(case, view)
            if found.tree is None:
                return found
            children.append(found.tree)
        return Finding({**node, "children": children})


Split = tuple[Node, Iterable[Remnant]]
"""A node without its children, and a case for each."""


def _outside(remnant: Remnant, obstacle: Obstacle, faces: list[int]) -> tuple[Node, list[Remnant]]:
    """A case for each of the faces. Those that the obstacle no longer lists are left out."""
    cell, name = remnant.cell, f"{Kind.STRICT}{remnant.strict_count}"
    node = obstacle.outside(faces, cell.hull_leaf())
    others = [other for other in remnant.obstacles if other is not obstacle]
    cases, rest = [], cell.polytope
    for length, face in enumerate(faces, cell.path_length):
        obstacles = others
        if side := obstacle.sides.get(face):
            case = replace(cell, polytope=rest.clip(name, side.plane), path_length=length)
            if not any(sum(map(mul, side.plane, v)) for v in case.polytope.vertices):
                obstacles = [Obstacle(None, {}, {}, (1, name))]  # The side only touches.
            rest = rest.clip(f"{Kind.CUT}{length}", tuple(-c for c in side.plane))
        else:
            constraints = cell.constraints | {name: obstacle.curves[face].polynomial}
            case = replace(cell, polytope=rest, constraints=constraints, path_length=length)
        cases.append(remnant.below(case, obstacles, 1))
    return node, cases


class _View:
    """How the obstacles lie in one cell."""

    def __init__(self, remnant: Remnant) -> None:
        self._remnant, self._cell, self._polytope = remnant, remnant.cell, remnant.cell.polytope
        self.obstacles: list[Obstacle] = []
        """Those that may meet the cell's inside, with only the faces that may cut it."""
        self._heights: dict[Side, float] = {}
        """How far the cell's middle is outside each of those sides."""
        self._controls: dict[Curve, Controls] = {}

    @property
    def narrowed(self) -> Remnant:
        return replace(self._remnant, obstacles=self.obstacles)

    @cached_property
    def _points(self) -> Floats:
        return unit_vertices(self._polytope, self._remnant.frame)

    @cached_property
    def middle(self) -> tuple[Fraction, ...]:
        points = self._polytope.points
        return tuple(sum(xs, Fraction(0)) / len(points) for xs in zip(*points))

    def at_a_glance(self) -> Finding:
        """Narrow the obstacles down. One may hold the cell, or none its middle."""
        for given in self._remnant.obstacles:
            if (obstacle := self._by_sides(given)) is not None:
                if not (obstacle.sides or obstacle.curves):
                    return Finding(obstacle.leaf(self._cell.hull_leaf()))
                self.obstacles.append(obstacle)
        if self._control_count > self._most_controls:
            return Finding()
        if curves := [curve for obstacle in self.obstacles for curve in obstacle.curves.values()]:
            self._controls = controls_of(curves, self._points)
            self.obstacles = [o for o in map(self._by_curves, self.obstacles) if o is not None]
        for obstacle in self.obstacles:
            if not (obstacle.sides or obstacle.curves):
                return Finding(obstacle.leaf(self._cell.hull_leaf()))
        if not self._holders and (witness := self._witness()):
            return Finding(witness=witness, place=witness.near)
        return Finding()

    def _by_sides(self, obstacle: Obstacle) -> Obstacle | None:
        """A closed covering of a polytope's inside covers its border too, so touching is no use."""
        vertices, sides = self._polytope.vertices, {}
        for number, side in obstacle.sides.items():
            plane = side.plane
            values = [sum(map(mul, plane, vertex)) for vertex in vertices]
            if max(values) > 0:
                if min(values) >= 0:
                    return None
                sides[number] = side
                heights = (value / (v[0] * side.length) for value, v in zip(values, vertices))
                self._heights[side] = sum(heights)
        return obstacle if len(sides) == len(obstacle.sides) else obstacle._replace(sides=sides)

    def _by_curves(self, obstacle: Obstacle) -> Obstacle | None:
        if any(self._controls[curve].is_positive for curve in obstacle.curves.values()):
            return None
        curves = {k: c for k, c in obstacle.curves.items() if not self._controls[c].is_negative}
        return obstacle if len(curves) == len(obstacle.curves) else obstacle._replace(curves=curves)

    @property
    def _control_count(self) -> int:
        degrees = (
            curve.degree for obstacle in self.obstacles for curve in obstacle.curves.values()
        )
        return control_count(len(self._polytope.vertices), max(degrees, default=0))

    @property
    def _most_controls(self) -> int:
        is_divisible = len(self._remnant.frame.origin) == 2 and len(self._polytope.vertices) > 4
        return _MANY_CONTROLS if is_divisible else _MOST_CONTROLS

    def _height(self, obstacle: Obstacle) -> float:
        return max(map(self._heights.__getitem__, obstacle.sides.values()), default=-np.inf)

    @cached_property
    def _holders(self) -> list[Obstacle]:
        """The obstacles that seem to hold the cell's middle."""
        return [
            obstacle
            for obstacle in self.obstacles
            if self._height(obstacle) <= 0
            and all(self._controls[curve].at_middle <= 0 for curve in obstacle.curves.values())
        ]

    def _witness(self) -> Witness | None:
        """A point inside the polytope, as the obstacles that were dropped may touch its border."""
        vertices, middle = self._polytope.vertices, self.middle
        planes = (self._polytope.planes[name] for name in self._polytope.faces)
        inner = [linear_of(p) for p in planes if any(sum(map(mul, p, v)) for v in vertices)]
        for obstacle in self.obstacles:
            if obstacle.part:
                faces: list[Side | Curve] = [*obstacle.sides.values(), *obstacle.curves.values()]
                inner.append(max((face.polynomial for face in faces), key=lambda p: p(middle) > 0))
        constraints = self._cell.constraints | self._polytope.constraints
        constraints |= {f"{Kind.STRICT}_{k}": polynomial for k, polynomial in enumerate(inner)}
        size = max(np.ptp(self._points, axis=0).max(), _SMALLEST) * float(self._remnant.frame.scale)
        if witness := witness_near(constraints, [middle], [size * s for s in _WITNESS_SCALES]):
            return witness
        return Witness(middle, middle) if satisfies(constraints, middle) else None

    def split(self) -> Split:
        if self._remnant.depth > _MAX_DEPTH or self._control_count > _MOST_CONTROLS:
            raise _Stalled
        if self._control_count > self._most_controls:
            return self._by_plane(diagonal(self._polytope, self._points))
        if found := self._by_sides_of_one():
            return found
        if np.ptp(self._points, axis=0).max() < _SMALLEST:
            raise _Stalled
        frame = self._remnant.frame
        return (
            self._by_sum()
            or self._by_chord()
            or self._by_plane(halving(self._points).plane(self._points, frame))
        )

    def _by_plane(self, plane: Homogeneous, first: Sequence[Obstacle] = ()) -> Split:
        """`first` are the only obstacles that the case behind the plane needs, if it has any."""
        cut = linear_of(plane)
        behind, ahead = self._cell.split([cut])
        cases = [(behind, first or self.obstacles), (ahead, self.obstacles)]
        return split_node([cut], []), [self._remnant.below(*case) for case in cases]

    def _by_sides_of_one(self) -> Split | None:
        """Of the obstacle that is deepest at the middle. Then no case has much more than half."""
        holders = [obstacle for obstacle in self._holders if obstacle.sides]
        if not holders and len(self.obstacles) <= _FEW:
            holders = [obstacle for obstacle in self.obstacles if not obstacle.curves]
        for obstacle in sorted(holders, key=self._height):
            faces = sorted(obstacle.sides, key=lambda k: -self._heights[obstacle.sides[k]])
            if obstacle.curves:
                return self._by_plane(obstacle.sides[faces[0]].plane)
            return _outside(self.narrowed, obstacle, faces)
        return None

    def _by_sum(self) -> Split | None:
        """Where two curved faces run side by side, their sum is far flatter than either."""
        single = [o for o in self.obstacles if not o.sides and len(o.curves) == 1]
        if len(self.obstacles) > _PAIRED:
            return None
        for pair in combinations(single, 2):
            curves = [curve for obstacle in pair for curve in obstacle.curves.values()]
            controls = self._controls
            if curves[0].degree != curves[1].degree:
                controls = controls_of(curves, self._points, max(c.degree for c in curves))
            if weight := negative_sum(*(controls[curve].values for curve in curves)):
                return self._sum(pair, [curves[0].weight(1.0), curves[1].weight(weight)]), []
        return None

    def _sum(self, obstacles: Sequence[Obstacle], weights: Sequence[Fraction]) -> Node:
        """The leaf, below a node for each copy that makes its one face known."""
        hull, terms = self._cell.hull_leaf(), []
        above: list[Node] = []
        for obstacle, weight in zip(obstacles, weights):
            sign, name = obstacle.constraint
            if obstacle.part:
                name = f"{Kind.STRICT}{self._remnant.strict_count + len(above)}"
                above.append(obstacle.outside(list(obstacle.curves), hull))
            terms.append([str(sign * weight), name])
        node = {**hull, "sum": terms}
        for parent in reversed(above):
            node = {**parent, "children": [node]}
        return node

    def _by_chord(self) -> Split | None:
        def promise(obstacle: Obstacle) -> float:
            values = np.max([face.at_vertices for face in faces_of(obstacle)], axis=0)
            return float(values.clip(max=0).sum() / (np.abs(values).sum() or 1))

        def faces_of(obstacle: Obstacle) -> list[Controls]:
            return [self._controls[curve] for curve in obstacle.curves.values()]

        curved = sorted((o for o in self.obstacles if not o.sides), key=promise)[:_CHORDS_TRIED]
        chords = [(chord(self._polytope, self._points, faces_of(o)), o) for o in curved]
        shares = [(cut.share(self._points), cut, o) for cut, o in chords if cut is not None]
        for _, cut, obstacle in sorted(shares, key=lambda entry: -entry[0]):
            if plane := self._safe_plane(cut, obstacle):
                return self._by_plane(plane, [obstacle._replace(curves={})])
        return None

    def _safe_plane(self, cut: Cut, obstacle: Obstacle) -> Homogeneous | None:
        """The cut, drawn back until all that is behind it passes the corner test."""
        frame, curves = self._remnant.frame, list(obstacle.curves.values())
        for _ in range(_RETREATS):
            if cut.share(self._points) < _LEAST_SHARE:
                break
            plane = cut.plane(self._points, frame)
            behind = self._polytope.clip("", tuple(-c for c in plane))
            if not behind.vertices:
                break
            points = unit_vertices(behind, frame)
            failing = [c for c in controls_of(curves, points).values() if not c.is_negative]
            if not failing:
                return plane
            # Were a face linear behind the cut, this share of the depth would bring it below 0.
            share = max(c.values.max() / (np.ptp(c.values) or 1) for c in failing)
            cut = cut.drawn_back(-1.25 * share * cut.heights(points).min())
        return None
