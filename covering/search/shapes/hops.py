"""Ways to leave a local minimum. Each changes the free poses in place, and a descent follows."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from covering.arrays import Bools, Floats
from covering.search.local.descent import Layout
from covering.search.shapes.descent import Descender
from covering.search.shapes.problem import ShapeProblem

SHRINKING = 0.95
"""Copies of this share of their size leave holes where the covering is tight."""
NUDGE = 0.01
"""Every hop also shakes all copies by this share of their size, to break ties."""


class Hop:
    """One hop from a layout, about a copy that is drawn at random."""

    def __init__(
        self, problem: ShapeProblem, descender: Descender, layout: Layout, random: Generator
    ) -> None:
        self._problem, self._descender, self._random = problem, descender, random
        self._layout, self._size, self._poses = layout, layout.radius, layout.centers.copy()
        self._free = self._poses[len(problem.kept) :]
        self._centers, self._angles = self._free[:, :-1], self._free[:, -1]
        self._factors = problem.copies.factors[len(problem.kept) :]
        self._one = int(random.integers(len(self._free)))
        self._shakes = shakes(problem, len(self._free), self._size, random)

    def taken(self) -> Layout:
        kinds = [self._shake_all, self._move_to_hole, self._shake_patch]
        if self._problem.turns:
            kinds += [self._turn_one, self._turn_patch, self._slide_row]
        if self._problem.copies.are_unequal:
            kinds += [self._swap_sizes] * 2
        kinds[self._random.integers(len(kinds))]()
        self._free += NUDGE * self._shakes
        return Layout(self._poses, self._size)

    def _shake_all(self) -> None:
        self._free += self._random.uniform(0.05, 0.4) * self._shakes

    def _shake_patch(self) -> None:
        patch = self._patch()
        self._free[patch] += self._random.uniform(0.2, 0.7) * self._shakes[patch]

    def _turn_one(self) -> None:
        self._free += self._random.uniform(0, 0.2) * self._shakes
        self._angles[self._one] += self._random.uniform(0, math.tau)

    def _turn_patch(self) -> None:
        patch, angle = self._patch(), self._random.uniform(-math.pi, math.pi)
        middle, cos, sin = self._centers[patch].mean(axis=0), math.cos(angle), math.sin(angle)
        self._centers[patch] = middle + (self._centers[patch] - middle) @ [[cos, sin], [-sin, cos]]
        self._angles[patch] += angle

    def _move_to_hole(self) -> None:
        """As a rule it is a copy that does little which moves."""
        random, one = self._random, self._one
        if random.random() < 0.7:
            loads = self._descender.loads(self._layout, SHRINKING)
            one = int(np.argmin(loads * random.uniform(0.2, 1, len(loads))))
        holes = self._descender.holes(self._layout, SHRINKING)
        self._centers[one] = holes[random.integers(len(holes))]
        self._angles[one] += random.uniform(0, math.tau) * self._problem.turns

    def _slide_row(self) -> None:
        """Along a side of the copy, either its row or all on one side of that."""
        random, size = self._random, self._size
        angle = self._angles[self._one] + random.choice(self._problem.lattices.directions)
        cos, sin = math.cos(angle), math.sin(angle)
        aside = (self._centers - self._centers[self._one]) @ [-sin, cos] / size
        moved = np.abs(aside) < 0.6 if random.random() < 0.5 else aside > -0.6
        self._centers[moved] += np.array([cos, sin]) * size * random.uniform(0.3, 1.2)

    def _swap_sizes(self) -> None:
        """With a copy of another size, more often a near one."""
        gaps = self._gaps() * self._random.random(len(self._free))
        other = int(np.where(self._factors != self._factors[self._one], gaps, np.inf).argmin())
        self._free[[self._one, other]] = self._free[[other, self._one]]

    def _patch(self) -> Bools:
        return self._gaps() < self._size * self._random.uniform(1.2, 3)

    def _gaps(self) -> Floats:
        return np.linalg.norm(self._centers - self._centers[self._one], axis=1)


def shakes(problem: ShapeProblem, count: int, size: float, random: Generator) -> Floats:
    """Normal changes of so many poses: by about the size, and by a radian if they turn."""
    changes = random.normal(size=(count, problem.terrain.dimension + 1)) * size
    changes[:, -1] *= problem.turns / size
    return changes
