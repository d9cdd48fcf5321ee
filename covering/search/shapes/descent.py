"""From any poses to a local minimum of the size, by a penalty that grows ever stiffer."""

from __future__ import annotations

import math

import numpy as np
from scipy.spatial import KDTree

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.geometry import relaxation
from covering.kernels.shapes import descent
from covering.kernels.shapes.area import hole_corners
from covering.kernels.shapes.depth import GROWING, depths
from covering.kernels.shapes.summits import Edges
from covering.regions.numeric.sampling import spread
from covering.search.local.descent import Layout
from covering.search.shapes.polygons import edges_of, polygons_of
from covering.search.shapes.problem import ShapeProblem

LEAST_SOFTNESS, LEAST_FOR_STAND_INS, LEAST_FOR_SAMPLES = 1e-6, 1e-3, 1e-2
"""The softness is about the share of the copies' edges that is free. Where polygons stand in for
curves, or samples for the region, a stiffer penalty would only learn their errors."""
STIFFENING = 10
FINE_BELOW = 1e-3
"""The softness from which on the region's fine polygon is used."""
MOST_STEPS = 3000
"""At one softness."""
MOST_VARIABLES_FOR_BFGS = 500
WORK_PER_CALL = 100_000
"""Steps times edges and points, between two looks at the budget."""
MOST_HOMES = 2000
JITTER = 1e-9
"""Kept copies are moved by so much, since edges that coincide exactly have no crossings."""
SETTLED_GAIN = 1e-3
"""A descent ends when a step gains less than this times the softness, for each copy."""


class Descender:
    """It has room to work in, so it serves one start at a time."""

    def __init__(self, problem: ShapeProblem, budget: Budget) -> None:
        self._problem, self._budget, self._kept = problem, budget, len(problem.kept)
        areas, nowhere = problem.areas, edges_of([[]])
        self._rough = self._fine = self._objective(areas.rough if areas else nowhere)
        if areas and len(areas.fine.ends) > len(areas.rough.ends):
            self._fine = self._objective(areas.fine)
        self.least_softness = LEAST_FOR_SAMPLES
        if areas:
            self.least_softness = LEAST_SOFTNESS if areas.is_faithful else LEAST_FOR_STAND_INS

    def descend(self, layout: Layout, softness: float, bar: float) -> Layout:
        """The radius is an estimate from below. The descent is given up once that passes `bar`."""
        z, inverse = self._variables(layout), None
        if len(z) <= MOST_VARIABLES_FOR_BFGS:
            inverse = np.eye(len(z)) * self._first_step(softness)
        while True:
            objective = self._fine if softness < FINE_BELOW else self._rough
            value = self._minimize(objective, z, inverse, softness, bar)
            is_last = softness < 1.5 * self.least_softness
            if is_last or not value < bar or self._budget.spent:
                break
            stiffer = max(softness / STIFFENING, self.least_softness)
            if inverse is not None:
                inverse *= stiffer / softness
            softness = stiffer
        return Layout(self._poses(z), value)

    def loads(self, layout: Layout, shrinking: float) -> Floats:
        """For each free copy, how much its growth would cover if all were a little smaller."""
        z = self._variables(Layout(layout.centers, layout.radius * shrinking))
        descent.find_slopes(self._rough, z)
        return -self._rough.slopes[self._kept :, GROWING]

    def holes(self, layout: Layout, shrinking: float) -> Floats:
        """Some points that would then be uncovered, and at least one."""
        problem, objective = self._problem, self._rough
        placed = problem.copies.placed(layout.centers, layout.radius * shrinking)
        found = [problem.points[:0]]
        if problem.areas:
            corners = np.empty((20 * len(placed), 2))
            count = hole_corners(objective.polygons, placed, corners)
            found.append(corners[:count])
        if len(points := problem.points):
            values, holders = np.empty(len(points)), np.empty((len(points), 4), np.int64)
            room = (
                np.empty(len(placed), np.int64),
                np.empty(2 * points.shape[1]),
                np.empty(len(placed)),
            )
            depths(objective.faces, placed, points, values, holders, *room)
            found.append(points[values > max(0, values.max() / 2)])
        return np.vstack(found) if sum(map(len, found)) else problem.bulk

    def _minimize(
        self,
        objective: descent.Objective,
        z: Floats,
        inverse: Floats | None,
        softness: float,
        bar: float,
    ) -> float:
        tolerance = SETTLED_GAIN * softness * z[-1] / len(self._problem.copies)
        steps = 20 + WORK_PER_CALL // (len(objective.polygons.lines) + len(objective.points))
        if inverse is None:
            vectors = np.zeros((relaxation.VECTORS, len(z)))
            state = np.zeros(relaxation.STATE + 2 * relaxation.MEMORY)
            state[relaxation.VALUE], state[relaxation.PACE] = math.inf, 30 * tolerance
            state[relaxation.SCALE], vectors[relaxation.POINT] = self._first_step(softness), z
        for _ in range(0, MOST_STEPS, steps):
            if inverse is None:
                value, is_done = descent.lbfgs(
                    objective, z, vectors, state, softness, tolerance, steps
                )
            else:
                value, is_done = descent.bfgs(
                    objective, z, inverse, softness, tolerance, bar, steps
                )
            if is_done or self._budget.spent:
                break
        if inverse is None:
            z[:] = vectors[relaxation.POINT]
        return value

    def _first_step(self, softness: float) -> float:
        """About the inverse of the penalty's curvature in one centre."""
        return softness * self._problem.size * len(self._problem.copies) / 2

    def _variables(self, layout: Layout) -> Floats:
        free, lever = layout.centers[self._kept :], self._problem.lever
        columns = np.column_stack([free[:, :-1], lever * free[:, -1]]) if lever else free[:, :-1]
        return np.append(columns, layout.radius)

    def _poses(self, z: Floats) -> Floats:
        problem = self._problem
        poses = np.zeros((len(problem.copies), problem.terrain.dimension + 1))
        poses[: self._kept], width = problem.kept, poses.shape[1] - (not problem.turns)
        poses[self._kept :, :width] = z[:-1].reshape(-1, width)
        if problem.turns:
            poses[self._kept :, -1] /= problem.lever
        return poses

    def _objective(self, region: Edges) -> descent.Objective:
        problem, areas, count = self._problem, self._problem.areas, len(self._problem.copies)
        n, size = problem.terrain.dimension, problem.size
        poses = np.zeros((count, n + 1))
        poses[: self._kept] = problem.kept
        poses += JITTER * np.random.default_rng(0).normal(size=poses.shape)
        homes, leash = problem.points[:0], 0.0
        if problem.feasible is not None:
            samples = problem.terrain.sample.points
            homes = samples[spread(samples, MOST_HOMES)]
            leash = float(np.median(KDTree(homes).query(samples, 2)[0][:, 1].clip(0, size)))
        return descent.Objective(
            problem.copies.placed(poses, size),
            problem.copies.factors,
            self._kept,
            problem.lever,
            polygons_of(region, areas.sides if areas else np.empty((0, 5)), count),
            1 / (2 * count * areas.body_area * size) if areas else 0.0,
            problem.copies.body.faces,
            np.ascontiguousarray(problem.points),
            np.zeros(len(problem.points), np.int64),
            size / (4 * count),
            np.ascontiguousarray(homes),
            leash,
            np.empty((count, n + 2)),
            near=np.empty(count, np.int64),
            gaps=np.empty(count),
            seen=np.empty(2 * n),
            face_slopes=np.empty(2 * n + 2),
        )
