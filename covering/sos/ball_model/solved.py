"""The very model that a method has solved, and its solution in that model's terms."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from covering.algebra.polynomial import monomial_values
from covering.arrays import Floats
from covering.regions.region import Region
from covering.sos.ball_model.covering_model import CoveringModel, model_of
from covering.sos.ball_model.variables import Variables
from covering.sos.program import Solution


@dataclass(frozen=True, eq=False)
class Solved:
    """Nothing is built until it is asked for."""

    region: Region
    variables: Variables
    solution: Solution

    @staticmethod
    def of(region: Region, variables: Variables, solution: Solution) -> "Solved":
        """Newton's identities are homogeneous, and it judges each beside its largest term. So each
        is divided by about that term, which grows without bound towards the optimum."""
        scales = (2.0 ** -math.ceil(math.log2(each.size)) for each in solution.samples)
        return Solved(region, replace(variables, scales=tuple(scales)), solution)

    @cached_property
    def model(self) -> CoveringModel:
        return model_of(self.region, self.variables)

    @property
    def y(self) -> Floats:
        solution, variables = self.solution, self.variables
        if solution.packed is not None:
            return solution.packed / variables.arrays.weights
        return variables.joined(solution.unknowns, solution.grams, variables.changes_to_monomials)

    @property
    def multipliers(self) -> Floats:
        solution, arrays = self.solution, self.variables.arrays
        if solution.packed is not None:
            return arrays.padded(solution.multipliers)
        if not solution.samples:
            return np.zeros(arrays.height)
        parts = []
        for each, support, scale in zip(
            solution.samples, arrays.lowered.supports, self.variables.scales
        ):
            moments = each.multipliers @ monomial_values(support, each.points)
            parts.append(moments @ arrays.lowered.basis.to_monomials(len(support)) / scale)
        # Their common factor is the one that makes the Lagrangian stationary in r.
        multipliers = np.concatenate(parts)
        slope = arrays.lowered.gradient(self.y * arrays.weights, multipliers)[0] - 1
        return arrays.padded(multipliers / -slope if slope < 0 else multipliers)
