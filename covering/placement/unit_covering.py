"""A covering problem in unit coordinates, as the SOS methods see it, and the way back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, cached_property

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.placement.outcome import Placement
from covering.problem import CoveringProblem
from covering.regions.numeric.extent import extent_of
from covering.regions.piece import Piece
from covering.regions.region import pieces_of
from covering.regions.shapes.turn import UNTURNED
from covering.search.radius.covering_radius import Farthest, covering_radius, sample_size
from covering.search.shapes.measuring import is_nested, needed_radius
from covering.sos.ball_model.cells import cells_about, sites_among
from covering.sos.ball_model.coordinates import Coordinates
from covering.sos.ball_model.copies import Copies
from covering.sos.ball_model.cuts import with_cuts
from covering.sos.ball_model.plan import Form, Plan, covering_plan, local_plan, parts_for_cells
from covering.sos.ball_model.solved import Solved
from covering.sos.ball_model.variables import Variables
from covering.sos.certificates.positivstellensatz import Certificate, certificate_from
from covering.sos.program import Solution

_SAMPLE = 2000
"""Points for a quick look at the size that centres need."""
_REPAIR_MARGIN = 0.03
"""A repaired r is above what its centres need by this share of what it was short."""
_UNCOVERED = 1e-8
"""An r that is short of what its centres need by a larger share leaves a point uncovered."""
_TIE, _DISTINCT_PLACES = 1e-3, 5
"""A hole within this share of the radius may come to set it. Climbs agree to so many places."""
_KEPT_HOLES = 8
_HOLE_DEPTH = 0.7
"""A locally farthest point at this share of the radius may come to matter, and gets a cell."""
_SAMPLES_FOR_CELLS = 3
"""Times the search's samples, since a layout has more cells than balls."""
_ROOM = 1.03
"""A cell's ball is this much larger than the farthest point that was found from the sites."""
_LEAST_RADIUS = 1e-4
"""Balls that stand on a few isolated points have none to size the cells by."""


class UnitCovering:
    """r, the poses and the unknowns are those of its `copies`."""

    def __init__(self, problem: CoveringProblem, budget: Budget) -> None:
        self.stated, self._budget = problem, budget
        self.extent = extent_of(pieces_of(problem.region), problem.region.dimension)
        self.balls = problem.balls or 1
        turns = (UNTURNED,) * self.balls if problem.turn and not problem.shape.is_ball else ()
        stated = Copies(problem.shape, self.balls, problem.sizes, turns)
        self.copies, self._size_factor = stated.in_frame(self.extent.frame)
        self.shape = self.copies.shape
        self.are_equal_balls = self.shape.is_ball and not self.copies.sizes
        self._latest: dict[bytes, Farthest] = {}
        self.is_nested = problem.shape.is_ball or is_nested(problem.shape)
        """If not, a larger r can uncover a point, as with a ring."""
        self._fit = cache(lambda piece: Coordinates.fitted(piece, self.extent.points))
        self.known_sizes: dict[bytes, float] = {}
        """What `size_needed` has found, by the bytes of the poses."""

    def plan(self, certificate: str | Certificate | None, degree: int, form: Form) -> Plan:
        # Where all products have multipliers, each cut would double the model.
        certificate = certificate_from(certificate or "putinar")
        is_plain = form == "paper" or (0, 1) in certificate.products(2)
        return covering_plan(
            self.extent.pieces if is_plain else self._cut_pieces,
            self.shape,
            self.balls,
            certificate=certificate,
            degree=degree,
            form=form,
            radius=self.extent.radius,
            fit=(lambda piece: None) if form == "paper" or self._budget.spent else self._fit,
            sizes=self.copies.sizes,
            turns=self.copies.turns,
        )

    def local_plan(self, parts: Sequence[Piece], degree: int, form: Form, poses: Floats) -> Plan:
        """For equal balls near these centres."""
        farthest = self._farthest(poses)
        radius = max(farthest.radius, _LEAST_RADIUS)
        holes = farthest.points[farthest.distances >= _HOLE_DEPTH * farthest.radius]
        count = sample_size(_SAMPLES_FOR_CELLS * self.balls, self.shape.dimension)
        points = np.vstack([self.extent.sample(count).points, holes])
        sites = sites_among(holes, points, radius)
        reach = _ROOM * max(covering_radius(self.extent, sites).radius, radius / 2)
        cells = cells_about(sites, reach, parts, points, poses)
        return local_plan(self.copies, cells, degree, form)

    def parts_for_cells(self) -> tuple[Piece, ...]:
        return parts_for_cells(self._cut_pieces, self.balls)

    @cached_property
    def _cut_pieces(self) -> tuple[Piece, ...]:
        return with_cuts(self.extent, self._budget)

    def poses(self, centers: Floats, angles: Floats | None = None) -> Floats:
        """Of centres in the user's coordinates."""
        centers = self.extent.frame.to_unit(centers)
        if not self.copies.turns:
            return centers
        return np.column_stack([centers, np.zeros(self.balls) if angles is None else angles])

    def centers_and_angles(self, poses: Floats) -> tuple[Floats, Floats | None]:
        """In the user's coordinates."""
        centers = self.extent.frame.from_unit(poses[:, : self.shape.dimension])
        if self.copies.turns:
            return centers, (poses[:, -1] + np.pi) % (2 * np.pi) - np.pi
        return centers, np.zeros(self.balls) if self.stated.turn else None

    def radius_squared(self, size: float) -> float:
        """In the user's units, for an r in unit ones."""
        r = size * self._size_factor
        return r if self.shape.power == 2 else r * abs(r)

    def size_on_samples(self, poses: Floats) -> float:
        """A quick lower bound on `size_needed`."""
        if not self.is_nested:
            return self.size_needed(poses)
        return float(self.copies.sizes_needed(self.extent.sample(_SAMPLE).points, poses).max())

    def size_needed(self, poses: Floats) -> float:
        """The r that some point of the region is seen to need; it is all but exact."""
        if not np.isfinite(poses).all():
            return np.inf
        if (key := poses.tobytes()) not in self.known_sizes:
            self.known_sizes[key] = self._measured(poses)
        return self.known_sizes[key]

    def needs_at_least(self, poses: Floats, size: float) -> bool:
        """The samples often decide this, at a small share of the cost of `size_needed`."""
        if poses.tobytes() not in self.known_sizes and self.size_on_samples(poses) >= size:
            return True
        return self.size_needed(poses) >= size

    def _measured(self, poses: Floats) -> float:
        if self.are_equal_balls:
            return self._farthest(poses).radius ** 2
        radius = needed_radius(self.stated, *self.centers_and_angles(poses), None)
        return radius**self.shape.power / self._size_factor

    def deepest_holes(self, poses: Floats) -> Floats | None:
        """The distinct points that about set the size, if the copies are equal balls."""
        if not self.are_equal_balls:
            return None
        farthest = self._farthest(poses)
        points = farthest.points[farthest.distances >= (1 - _TIE) * farthest.radius]
        return points[np.unique(points.round(_DISTINCT_PLACES), axis=0, return_index=True)[1]]

    def _farthest(self, poses: Floats) -> Farthest:
        """The latest ones are kept: a rung begins with those that its last answer was judged by."""
        if (key := poses.tobytes()) not in self._latest:
            self._latest = dict(list(self._latest.items())[-_KEPT_HOLES:])
            self._latest[key] = covering_radius(self.extent, poses)
        return self._latest[key]

    def repaired(self, plan: Plan, unknowns: Floats) -> Floats | None:
        """A slightly larger r than the centres need, if this one leaves a point uncovered.

        A small residual does not rule that out: Stengle's (p_1 ⋯ p_m)² is tiny on a small gap.
        """
        needed = self.size_needed(plan.copies.poses(unknowns))
        shortfall = needed - unknowns[0]
        if np.isfinite(needed) and shortfall <= _UNCOVERED * needed:
            return None
        return np.append(needed + _REPAIR_MARGIN * shortfall, unknowns[1:])

    def placement(
        self, solution: Solution, plan: Plan, degree: int, is_orthonormal: bool = True
    ) -> Placement:
        variables = Variables(plan, self.extent.frame, self._size_factor, is_orthonormal)
        poses = plan.copies.poses(solution.unknowns)
        centers, angles = self.centers_and_angles(poses)
        history = (
            replace(line, objective=self.radius_squared(line.objective))
            for line in solution.history
        )
        needed = self.size_needed(poses) if solution.feasible else np.inf
        # The solvers check r only within a tolerance.
        size = max(solution.objective, needed) if self.is_nested else needed
        return Placement(
            solution.status,
            solution.message,
            centers,
            self.radius_squared(size) if size < np.inf else None,
            replace(solution, history=tuple(history), grams=plan.grams_in_x(solution.grams)),
            degree,
            angles,
            Solved.of(self.stated.region, variables, solution),
        )
