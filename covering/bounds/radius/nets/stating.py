"""A closed search as a lower bound in a file, with the digits of floats or with thirty."""

from decimal import ROUND_CEILING, ROUND_FLOOR
from fractions import Fraction
from typing import Any

from covering.bounds.radius.kind import Optimum
from covering.bounds.radius.nets.digits import tightened
from covering.bounds.radius.nets.figures import Polygon
from covering.bounds.radius.nets.search import NetSearch
from covering.bounds.radius.nets.writing import written
from covering.bounds.radius.question import Question
from covering.budget import Budget, collector_paused
from covering.proof import checker
from covering.proof.chart import power_of_ten_below, rounded
from covering.proof.document import to_digits

BELOW = 1 - 1e-12
"""A factor on a radius, for the floats between the search and the checker."""
FLOAT_DIGITS, MANY_DIGITS = 13, 34
MARGIN = Fraction(1, 10**33)
"""The share of a radius of many digits that pays for rounding the centres and the forces."""


@collector_paused()
def bound_of(search: NetSearch, question: Question) -> dict[str, Any]:
    radius = Fraction(search.refuted * BELOW) * search.figure.frame.scale
    bound = _bound(search, written(search.outputs).trees, radius, FLOAT_DIGITS)
    if question.copies:
        return question.copies.within_balls(bound, float(Fraction(bound["radius"])))
    return bound


@collector_paused()
def optimum_of(search: NetSearch, budget: Budget) -> Optimum | None:
    """With new forces on the nets that survive, and the centres of the best."""
    polygon, proof, found = search.figure, written(search.outputs), []
    assert isinstance(polygon, Polygon)
    for survivor in proof.survivors:
        if (own := tightened(polygon, search.balls, survivor.triangles, budget)) is None:
            return None
        survivor.node[1] = own.forces
        found.append(own)
    if (best := min(found, key=lambda own: own.radius, default=None)) is None:
        return None
    unit = power_of_ten_below(float(best.radius)) * MARGIN / 100
    centers = tuple(tuple(rounded(x, unit) for x in center) for center in best.centers)
    upper = Fraction(to_digits(best.radius * (1 + MARGIN), MANY_DIGITS, ROUND_CEILING))
    bound = _bound(search, proof.trees, best.radius * (1 - MARGIN), MANY_DIGITS)
    return Optimum(centers, upper, bound)


def _bound(search: NetSearch, trees: list[Any], radius: Fraction, digits: int) -> dict[str, Any]:
    figure = search.figure
    short = to_digits(radius - figure.lost_radius(radius), digits, ROUND_FLOOR)
    return {
        "format": checker.COPIES_BOUND_FORMAT,
        "balls": search.balls,
        "kept": 0,
        "radius": str(Fraction(short)),
        "origin": list(map(str, figure.frame.origin)),
        "unit": str(figure.frame.scale),
        figure.form: figure.members(search.first_level, trees),
    }
