"""Place balls at listed sites."""

import math
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from covering.algebra.polynomial import exact
from covering.arrays import Floats, Ints
from covering.budget import clock
from covering.effort import Effort
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.placement.outcome import Placement
from covering.problem import CoveringProblem
from covering.search.job import ALWAYS_REPORTED, SAME_CENTER, SECONDS_PER_CENTER, unit_centers
from covering.search.radius.demand import Demand
from covering.search.sites.descent import Descent, Fewest, LeastRadius
from covering.search.sites.siting import NO_SITES, Choice, Siting
from covering.status import Status

USUAL_STARTS = 16
"""Other numbers of starts ask for more or less work in proportion."""
POLISHING_SHARE, POLISHING_STEP = 0.05, 0.02
"""Of the usual work, and of the radius or the count, for a search that only polishes its start."""
SHRINKING_SHARE = 0.3
"""Of the work for the fewest balls, so much more goes into making those smaller."""
MANY, CLOSE_SPACING = 2_000, 0.05
"""Of sites and of points, and as a share of the radius: beyond these, free centres lose little by
moving to the nearest sites."""
FREE_SHARE = 0.3
"""Of a time limit, for placing those."""


def place(problem: CoveringProblem, effort: Effort) -> Placement:
    """The least radius found for the number of balls or, given a radius, the fewest balls.

    The kept centres count among the balls and come first. A start may have any number of centres,
    each of which moves to its nearest site.
    """
    with one_blas_thread():
        return _Placing(problem, effort).finish()


class _Placing:
    def __init__(self, problem: CoveringProblem, effort: Effort) -> None:
        assert problem.sites is not None and problem.sites.listed is not None
        self._problem, self._effort, self._listed = problem, effort, problem.sites.listed
        self._budget = effort.budget.child() if effort.starts == 0 else effort.budget
        demand, extra = Demand.of(problem), effort.extra_points
        self._frame, self._scale = demand.frame, float(demand.frame.scale)
        extra = self._frame.to_unit(extra) if extra is not None and len(extra) else None
        self._siting = Siting(demand, self._listed, extra)
        self._margin = demand.margin if len(demand.points) or len(demand.segments) else 0.0
        self._least = (problem.balls or effort.least_balls) - len(problem.keep)
        self._reported_at, self._is_complete = -math.inf, True

    def finish(self) -> Placement:
        siting, count = self._siting, max(self._least, 0)
        if siting.demand.is_empty:
            return self._placement(siting.filled(NO_SITES, count, self._budget), True)
        descent = self._least_radius(count) if self._problem.radius is None else self._fewest(count)
        best = descent.best
        if best.radius == math.inf:
            message = "the kept balls do not cover, and there is no other"
            return Placement(Status.UNDECIDED, message, self._problem.kept_centers, None)
        if isinstance(descent, Fewest):
            count = max(count, len(best.sites))
            best = self._shrunk(descent, count)
        return self._placement(siting.filled(best.sites, count, self._budget), descent.is_settled)

    def _least_radius(self, count: int) -> Descent:
        seed = self._effort.seed
        return self._searched(LeastRadius(self._siting, seed, self._budget, self._improved, count))

    def _fewest(self, least: int) -> Descent:
        radius = max(float(self._problem.radius or 0) / self._scale - self._margin, 0.0)
        seed = self._effort.seed
        return self._searched(
            Fewest(self._siting, seed, self._budget, self._improved, radius, least)
        )

    def _searched(self, descent: Descent) -> Descent:
        effort = self._effort
        given = [] if effort.start is None else [effort.start]
        starts = [self._sites_at(c) for c in given + [n.centers for n in effort.neighbours]]
        first, *others = starts or [NO_SITES]
        descent.adopt(first)
        for sites in others:
            if not self._budget.spent:
                descent.adopt(sites)
        if effort.starts == 0:
            descent.run(self._share, POLISHING_STEP)
        elif (centers := self._placed_freely(descent.best.radius)) is not None:
            descent.adopt(self._sites_at(centers))
            descent.run(self._share, 2 * POLISHING_STEP)
        else:
            descent.run(self._share)
        self._is_complete = descent.is_settled or not self._budget.spent
        if effort.is_timed:
            descent.run_to_the_end()
        return descent

    def _placed_freely(self, radius: float) -> Floats | None:
        """Among many sites that stand close together, centres placed anywhere are a good start."""
        siting, demand, budget = self._siting, self._siting.demand, self._budget
        is_small = len(siting.sites) < MANY or (demand.is_finite and len(demand.points) < MANY)
        if is_small or budget.spent or not siting.spacing < CLOSE_SPACING * radius < math.inf:
            return None
        with clock:
            from covering.placement import geometric

        problem = replace(self._problem, sites=None)
        if problem.radius is not None:
            problem = replace(problem, radius=problem.radius * exact(1 - siting.spacing / radius))
        seconds = None if budget.seconds is None else FREE_SHARE * budget.remaining
        effort = Effort(budget.child(seconds), starts=1, seed=self._effort.seed)
        effort.budget.progress = None
        with suppress(InputError):  # It has lower limits on the number of balls.
            return geometric.place(problem, effort).centers
        return None

    def _shrunk(self, fewest: Fewest, count: int) -> Choice:
        descent = LeastRadius(self._siting, self._effort.seed, self._budget, self._improved, count)
        descent.attempts.add_rows(fewest.attempts.rows)
        descent.offer(fewest.best)
        descent.run(SHRINKING_SHARE * self._share, POLISHING_STEP)
        return descent.best

    @property
    def _share(self) -> float:
        """Of the usual work."""
        starts = USUAL_STARTS if self._effort.starts is None else self._effort.starts
        return max(self._effort.start_share * starts / USUAL_STARTS, POLISHING_SHARE)

    def _sites_at(self, centers: Floats) -> Ints:
        """The nearest to each centre that is not a kept one, each once."""
        unit, kept = (
            unit_centers(self._frame, centers),
            self._frame.to_unit(self._problem.kept_centers),
        )
        return np.unique(
            self._siting.tree.query(unit[KDTree(kept).query(unit)[0] > SAME_CENTER])[1]
        )

    def _restored(self, choice: Choice) -> tuple[Floats, float]:
        new = self._listed[self._siting.places[np.sort(choice.sites)]]
        radius = (choice.radius + self._margin) * self._scale
        return np.vstack([self._problem.kept_centers, new]), radius

    def _improved(self, choice: Choice) -> None:
        """Pass it on, unless so many centres were passed on only a moment ago."""
        balls, listener = max(len(choice.sites), self._least), self._effort.on_improvement
        figures = {"balls": balls + len(self._problem.keep), "radius": choice.radius * self._scale}
        self._budget.report("search", **figures)
        is_due = self._budget.elapsed - self._reported_at > SECONDS_PER_CENTER * balls
        if listener is not None and (is_due or balls <= ALWAYS_REPORTED):
            sites = self._siting.padded(choice.sites, balls)
            listener(*self._restored(Choice(sites, choice.radius)))
            self._reported_at = self._budget.elapsed

    def _placement(self, choice: Choice, is_settled: bool) -> Placement:
        centers, radius = self._restored(choice)
        status, message = Status.SOLVED, "the best that the search found"
        if self._budget.is_interrupted:
            status, message = Status.INTERRUPTED, "the best found so far"
        elif not self._is_complete:
            status = Status.TIME_LIMIT
            message = (
                "the time limit cut the search short, and more time may give a better covering"
            )
        elif is_settled:
            message += "; in floating point, no choice of sites is better"
        return Placement(status, message, centers, radius**2)
