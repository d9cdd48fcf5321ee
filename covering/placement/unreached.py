"""Find a point that no site reaches at the radius that is asked for."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import exact
from covering.arrays import Floats
from covering.bounds.radius.anchors import anchored
from covering.bounds.radius.question import Question
from covering.budget import Budget
from covering.parallel import Workers
from covering.placement.outcome import Outcome
from covering.placement.proving import attempt_proof
from covering.problem import CoveringProblem
from covering.proof.document import Claim
from covering.proof.on_marks import on_marks
from covering.proof.refutation import refuting_point
from covering.regions.formats.centers import exact_points
from covering.regions.piece import Point
from covering.regions.region import marks_of, projection_of
from covering.search.local.feasible_sites import feasible_sites
from covering.search.radius.demand import Demand
from covering.status import Status

_LIST_ROOM, _REGION_ROOM = 1e-6, 1e-3
"""The share by which the radius that the sites need is enlarged, so that a search has room."""
_POINTS_A_ROUND, _ROUNDS = 2000, 8
"""In the search for the point that is farthest from a region of sites."""
_MAP_MARGINS = 4
"""By so many, the sites that the search may use lie within the true ones."""


@dataclass(frozen=True)
class Shortfall:
    radius: Fraction
    """One at which the sites do cover."""
    witness: tuple[Fraction | str, ...] | None
    """A point that none reaches, if one is sure. On the ground it is in degrees."""
    caveat: str = ""

    def outcome(self, found: Outcome, radius_text: str) -> Outcome:
        """For the centres that were found at that radius."""
        claim = replace(
            found.claim, radius_squared=(found.claim.problem.radius or Fraction(0)) ** 2
        )
        need = f"they need a radius of about {radius_text}, at which these centres cover"
        if not (self.witness and (point := refuting_point(claim, self.witness))):
            message = f"the sites do not seem to reach all of the region; {need}"
            return replace(found, claim=claim, status=Status.UNDECIDED, message=message)
        message = f"no site reaches the uncovered point{self.caveat}; {need}"
        outcome = replace(found, claim=claim, status=Status.REFUTED, message=message)
        return replace(outcome, witness=tuple(map(float, point)), exact_witness=self.witness)


def shortfall_of(problem: CoveringProblem, workers: Workers, budget: Budget) -> Shortfall | None:
    """None if the sites, with the kept centres, seem to cover."""
    if problem.sites is None or problem.radius is None or not problem.shape.is_ball:
        return None
    if Demand.of(problem).is_empty:
        return None
    if (listed := problem.sites.listed) is None:
        return _of_region(problem, problem.radius, budget)
    return _of_list(problem, np.unique(listed, axis=0), problem.radius, workers, budget)


def _of_list(
    problem: CoveringProblem, sites: Floats, radius: Fraction, workers: Workers, budget: Budget
) -> Shortfall | None:
    """A ball at each site is checked as any others are."""
    demand = Demand.of(problem)
    farthest = demand.farthest(np.vstack([demand.kept, demand.frame.to_unit(sites)]), None, budget)
    needed = (farthest.radius + demand.margin) * float(demand.frame.scale)
    if needed < radius * (1 - _LIST_ROOM):
        return None
    every = Claim(replace(problem, sites=None), problem.keep + exact_points(sites), radius**2)
    checked, _ = attempt_proof(every, workers, budget)
    if checked.proved:
        return None
    return Shortfall(exact(max(needed, float(radius)) * (1 + _LIST_ROOM)), checked.exact_witness)


def _of_region(problem: CoveringProblem, radius: Fraction, budget: Budget) -> Shortfall | None:
    demand, maps = Demand.of(problem), projection_of(problem.region)
    point, gap = _farthest_from_sites(problem, budget)
    gap *= float(demand.frame.scale)
    needed = gap + demand.margin * float(demand.frame.scale)
    if needed <= radius * (1 + _LIST_ROOM):
        return None
    if maps:
        stretch = 1 + max(own.distortion_beyond(gap) for own in maps.maps)
        gap = (gap - _MAP_MARGINS * maps.margin) / stretch
    witness = _exact_place(problem, point, budget) if gap > radius else None
    return Shortfall(exact(needed * (1 + _REGION_ROOM)), witness, ", in floating point")


def _farthest_from_sites(problem: CoveringProblem, budget: Budget) -> tuple[Floats, float]:
    """In unit coordinates. The nearest sites of the points so far stand for all, and the points
    that are farthest from those come next."""
    assert problem.sites is not None
    demand = Demand.of(problem)
    feasible, points = feasible_sites(problem.sites, demand.frame), demand.sample(_POINTS_A_ROUND)
    points, sites = points[:: 1 + len(points) // (2 * _POINTS_A_ROUND)], demand.kept
    worst, widest = points[0], 0.0
    for _ in range(_ROUNDS):
        nearest = feasible.nearest(points)[0]
        gaps = np.linalg.norm(nearest - points, axis=1)
        gaps = np.minimum(gaps, KDTree(demand.kept).query(points)[0])
        if gaps.max() > widest:
            worst, widest = points[gaps.argmax()], float(gaps.max())
        sites = np.unique(np.vstack([sites, nearest]), axis=0)
        farthest = demand.farthest(sites, None, budget)
        enough = max(widest * (1 + _LIST_ROOM), float((problem.radius or 0) / demand.frame.scale))
        points = farthest.points[farthest.distances > enough][:_POINTS_A_ROUND]
        if not len(points) or budget.spent:
            break
    return worst, widest


def _exact_place(problem: CoveringProblem, point: Floats, budget: Budget) -> Point | None:
    """A point of the region right beside one in unit coordinates. On the ground, in degrees."""
    place, marks = Demand.of(problem).frame.from_unit(point[None]), marks_of(problem.region)
    if maps := projection_of(problem.region):
        return exact_points(maps.to_degrees(maps.nearest_place(place)))[0]
    if marks and (found := on_marks(marks, place)[0]):
        return found[1]
    anchors, _ = anchored(Question(problem), point[None], budget)
    exactly = (
        tuple(at + anchors.unit * k for at, k in zip(anchors.origin, x)) for x in anchors.cells
    )
    return next(exactly, None)
