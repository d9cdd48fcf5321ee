"""Cover by Newton path following: several starts at a low degree, then up the hierarchy."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.kmeans import guess_centers
from covering.placement.method import Placement, Request
from covering.placement.unit_covering import UnitCovering
from covering.regions.region import Region
from covering.regions.shape import Shape
from covering.sos.ball_model.plan import Plan
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.newton.sampled import require_within_limits
from covering.sos.newton.solver import GAP, NewtonSolver, no_certificate
from covering.sos.program import Solution
from covering.sos.sizes import ModelTooLarge
from covering.status import Status

_ROUGH_GAP = 1e-4
_FINALISTS = 3
_MAX_CLIMBING_EQUATIONS = 700
"""Without a given degree, no identity grows past this many monomials."""


class _Hierarchy(UnitCovering):
    """One covering problem at any degree."""

    def __init__(self, region: Region, shape: Shape, balls: int, budget: Budget) -> None:
        super().__init__(region, shape, balls)
        self.budget = budget
        self._solvers: dict[Plan, NewtonSolver] = {}

    def model(self, certificate: str | Certificate, degree: int) -> Plan:
        plan = self.plan(certificate, degree, "balanced")
        require_within_limits(plan.sizes.equations // len(plan.identities), 0)
        return plan

    def rough_start(self, centers: Floats) -> Floats:
        size = self.shape.sizes_needed(self.extent.points, centers).max()
        return np.concatenate([[1.1 * size + 1e-3], centers.ravel()])

    def solve(self, plan: Plan, unknowns: Floats, gap: float) -> Solution:
        """Descend from these centres, with r raised until a certificate exists."""
        if plan not in self._solvers:
            self._solvers[plan] = NewtonSolver(plan.program(), unknowns)
        solver, start = self._solvers[plan], unknowns.copy()
        # A lower degree's solution is feasible as it is, and slack would take many steps to shed.
        for growth in (1, 1.01, 1.3, 2, 4, 16, 256):
            start[0] = growth * unknowns[0]
            if point := solver.feasible_point(start, self.budget):
                return solver.descend(point, self.budget, gap)
        return no_certificate(unknowns, self.budget)


def place(request: Request) -> Placement:
    region, shape, balls, budget = request.region, request.shape, request.balls or 1, request.budget
    certificate, sos_degree = request.certificate, request.sos_degree
    seed, start, starts = request.seed, request.start, request.starts
    hierarchy = _Hierarchy(region, shape, balls, budget)
    extent = hierarchy.extent
    # Below this degree the best centres for the model are often not the best for the region.
    widest = max((sign.polynomial.degree for p in extent.pieces for sign in p.signs), default=2)
    degree = max(widest + widest % 2, 2 if balls <= 4 else 4)
    degree = max(degree, min(2 * balls + 4, 18)) if region.dimension == 1 else degree
    scouting_degree = degree if sos_degree is None else min(degree, sos_degree)
    degree = degree if sos_degree is None else sos_degree
    plan = hierarchy.model(certificate, degree)

    if start is not None:
        guesses = [hierarchy.rough_start(extent.frame.to_unit(start))]
        scouted: list[Solution] = []
    else:
        guesses, scouted = _scout(
            hierarchy, hierarchy.model("putinar", scouting_degree), seed, starts
        )
    if budget.spent and scouted:
        return _placement(hierarchy, scouted[0], scouting_degree)
    solutions = [hierarchy.solve(plan, guess, GAP) for guess in guesses]
    best = min(solutions, key=_radius)
    if sos_degree is None:
        rival = (
            hierarchy.centers(guesses[0])
            if start is not None
            else guess_centers(hierarchy, seed, budget)
        )
        best, degree = _climb(hierarchy, certificate, degree, solutions, rival)
    if budget.spent and scouted and _radius(scouted[0]) < _radius(best):
        best, degree = scouted[0], scouting_degree
    return _placement(hierarchy, best, degree)


def _scout(
    hierarchy: _Hierarchy, plan: Plan, seed: int, starts: int | None
) -> tuple[list[Floats], list[Solution]]:
    """The unknowns worth solving from in earnest, and the solutions that they come from."""
    minima: list[Solution] = []
    centers = _spread_centers(hierarchy.extent.points, hierarchy.balls, seed)
    for count in range(1, (starts or 8 * hierarchy.balls) + 1):
        guess = hierarchy.rough_start(next(centers))
        solution = hierarchy.solve(plan, guess, _ROUGH_GAP)
        if solution.feasible and all(
            abs(solution.objective - known.objective) > 3 * _ROUGH_GAP for known in minima
        ):
            minima.append(solution)
        # Few distinct minima in many starts make an unseen one unlikely.
        enough = starts is None and count >= max(hierarchy.balls, 3 * len(minima) ** 2)
        if enough or hierarchy.budget.spent:
            break
    minima.sort(key=_radius)
    close = [m for m in minima[:_FINALISTS] if m.objective < 1.1 * minima[0].objective]
    # Steps are cheaper here than at the degree that follows.
    polished = (hierarchy.solve(plan, rough.unknowns, GAP) for rough in close)
    close = sorted((min(pair, key=_radius) for pair in zip(close, polished)), key=_radius)
    return [solution.unknowns for solution in close] or [guess], close


def _spread_centers(points: Floats, balls: int, seed: int) -> Iterator[Floats]:
    """Random points of the region, evened out by a few rounds of weighted k-means."""
    random = np.random.default_rng(seed)
    while True:
        centers = points[random.integers(len(points), size=balls)]
        for _ in range(random.integers(1, 8)):
            distances = cdist(centers, points, "sqeuclidean")
            nearest = distances.min(axis=0)
            weights = (distances == nearest) * (nearest + 1e-12)
            centers = weights @ points / weights.sum(axis=1, keepdims=True).clip(1e-300)
        yield centers + 0.02 * random.standard_normal(centers.shape)


def _climb(
    hierarchy: _Hierarchy,
    certificate: str | Certificate,
    degree: int,
    solutions: list[Solution],
    rival: Floats,
) -> tuple[Solution, int]:
    """Raise the degree until the radius stops improving.

    A degree that is too low leads centres astray for good. So while the plain centres `rival` need
    less than the best so far, they enter afresh at each degree.
    """

    def is_beaten() -> bool:
        return hierarchy.size_needed(rival) < _radius(best) * (1 - 1e-4)

    def may_improve(solution: Solution, before: float) -> bool:
        if not solution.feasible:
            return not best.feasible
        # After a breakdown, as at a cusp, small gains are rounding noise.
        noise = 1e-7 if solution.status == Status.SOLVED else 1e-5
        needed = hierarchy.size_needed(hierarchy.centers(solution.unknowns))
        return _radius(solution) < before - noise or _radius(solution) > 1.001 * needed

    best, reached = min(solutions, key=_radius), hierarchy.model(certificate, degree).sizes.degree
    for higher in itertools.count(degree + 2, 2):
        try:
            plan = hierarchy.model(certificate, higher)
            if plan.sizes.degree == reached:
                continue
            equations = plan.sizes.equations / len(plan.identities)
            if hierarchy.budget.spent or equations > _MAX_CLIMBING_EQUATIONS or higher > 20:
                break
            before = [*map(_radius, solutions), math.inf]
            unknowns = [s.unknowns for s in solutions]
            if is_beaten():
                unknowns.append(hierarchy.rough_start(rival))
            solutions = [hierarchy.solve(plan, start, GAP) for start in unknowns]
        except ModelTooLarge:
            break
        reached, leader = plan.sizes.degree, min(solutions, key=_radius)
        if _radius(leader) < _radius(best) - 10 * GAP:
            best, degree = leader, higher
        rising = [s for s, old in zip(solutions, before) if may_improve(s, old)]
        solutions = sorted(rising, key=_radius)[:_FINALISTS]
        if not solutions and not is_beaten():
            break
    return best, degree


def _radius(solution: Solution) -> float:
    return solution.objective if solution.feasible else math.inf


def _placement(hierarchy: _Hierarchy, solution: Solution, degree: int) -> Placement:
    if spent := hierarchy.budget.spent:
        outcome = "this is the best feasible iterate" if solution.feasible else "none is feasible"
        solution = replace(solution, status=spent, message=f"{spent.replace('_', ' ')}; {outcome}")
    elif solution.status == Status.NO_CERTIFICATE:
        message = f"found no certificate at SOS degree {degree}; try {degree + 2}, or give none"
        solution = replace(solution, message=message)
    return hierarchy.placement(solution, degree)
