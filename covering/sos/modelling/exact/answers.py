"""From a point of a working program back to the model's terms."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from covering.arrays import Floats
from covering.solvers.packing import pack
from covering.sos.modelling import forms
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import MESSAGES, Ending, ExactPoint, Squares
from covering.sos.modelling.exact.evidence import Sample
from covering.sos.modelling.exact.matrices import Exact
from covering.status import Status

_MESSAGES = {
    Status.SOLVED: MESSAGES[Status.SOLVED],
    Status.NEARLY_SOLVED: "the duality gap stays a little above the tolerance",
    Status.STALLED: "the point is feasible, but no dual bound shows it to be optimal",
}
_UNDECIDED = (
    "neither a point nor a ray holds in the exact program, which may lie on the edge between"
    " feasible and infeasible"
)


def ending_at(status: Status, point: Sample | None, bound: Sample | None, bits: int) -> Ending:
    """The equations hold to `bits` at the coefficients of the ending's exact point."""
    if point is None:
        return Ending(Status.STALLED, _UNDECIDED)
    working, conic = point.working, point.working.conic
    program, model = working.program, working.program.model
    coefficients = working.coefficients(point.vector, bits)
    squares = [
        Squares(
            block.unknown, block.monomials, basis.rows, gram * (working.primal_unit * basis.weight)
        )
        for block, basis, gram in zip(program.blocks, working.bases, working.matrices(point.vector))
    ]
    objective = Fraction(sum(forms.substituted(model.objective, coefficients).values()))
    exact = ExactPoint(coefficients, objective, squares)
    miss = np.abs(conic.matrix @ point.vector - conic.right_side).max(initial=0.0)
    miss /= np.abs(conic.right_side).max(initial=0.0) or 1.0
    ending = Ending(status, _MESSAGES[status], _rounded(exact, model), None, float(miss), exact)
    if bound is None:
        return ending
    multipliers = bound.working.multipliers(bound.vector)[:-1]
    floats = np.where(program.reduced.has_multiplier, np.array(multipliers, dtype=float), np.nan)
    return replace(ending, multipliers=floats, exact=replace(exact, multipliers=multipliers))


def _rounded(point: ExactPoint, model: ArrayModel) -> Floats:
    """y. The weights of a basis are the coefficients of its first monomials."""
    y = np.zeros(model.blocks.size)
    for unknown, place in model.places.items():
        if unknown.free:
            y[place] = point.coefficients[unknown.first : unknown.first + unknown.size]
    for squares in point.squares:
        rows: Exact = squares.weights()
        y[model.places[squares.unknown]] += pack((rows.transposed @ squares.gram @ rows).floats())
    return y
