"""Find a point that no site reaches at the radius that is asked for."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from covering.algebra.polynomial import exact
from covering.budget import Budget
from covering.parallel import Workers
from covering.placement.outcome import Outcome
from covering.placement.proving import attempt_proof
from covering.problem import CoveringProblem
from covering.proof.document import Claim
from covering.regions.formats.centers import exact_points
from covering.search.radius.demand import Demand
from covering.status import Status

_ROOM = 1e-6
"""The share by which the radius that the sites need is enlarged, so that a proof has room."""


@dataclass(frozen=True)
class Shortfall:
    checked: Outcome
    """Of a ball at each site."""
    radius: Fraction
    """One at which the sites do cover."""

    def outcome(self, found: Outcome, radius_text: str) -> Outcome:
        """For the centres that were found at that radius."""
        checked, asked = self.checked, found.claim.problem.radius
        assert asked is not None
        cause = "no site reaches the uncovered point"
        if checked.status != Status.REFUTED:
            cause = "the sites do not seem to reach all of the region"
        message = (
            f"{cause}; they need a radius of about {radius_text}, at which these centres cover"
        )
        claim = replace(found.claim, radius_squared=asked**2)
        return replace(checked, claim=claim, message=message, unproved_radius=found.unproved_radius)


def shortfall_of(problem: CoveringProblem, workers: Workers, budget: Budget) -> Shortfall | None:
    """None if the sites, with the kept centres, seem to cover."""
    assert problem.sites is not None and problem.radius is not None
    demand, listed = Demand.of(problem), problem.sites.listed
    if demand.is_empty or listed is None:
        return None
    sites = np.unique(listed, axis=0)
    farthest = demand.farthest(np.vstack([demand.kept, demand.frame.to_unit(sites)]), None, budget)
    needed = (farthest.radius + demand.margin) * float(demand.frame.scale)
    if needed < problem.radius * (1 - _ROOM):
        return None
    every = Claim(
        replace(problem, sites=None), problem.keep + exact_points(sites), problem.radius**2
    )
    checked, _ = attempt_proof(every, workers, budget)
    if checked.proved or budget.spent:
        return None
    return Shortfall(checked, exact(max(needed, float(problem.radius)) * (1 + _ROOM)))
