"""Decide one inequality on one piece, and see that its quotients and roots have values there."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import chain

from covering.algebra.definitions import Definition, names_with, values_at
from covering.algebra.polynomial import Polynomial
from covering.bounds.inequality.polynomial import PolynomialSearch
from covering.bounds.inequality.restating import Outcome, Restater
from covering.bounds.landscape import survey
from covering.budget import Budget
from covering.errors import InputError
from covering.proof.cell import Node
from covering.proof.statement import Inequality
from covering.proof.tree.case import RestatedCase
from covering.proof.tree.cones import ConeEffort
from covering.proof.tree.inequality import Means, fits_dense
from covering.proof.witness import Witness, point_constraints, rational_points_near, satisfies
from covering.regions.piece import Piece, Point
from covering.sos.certificates.generators import basic_pieces


def decide(
    claim: Inequality, definitions: Sequence[Definition], piece: Piece, means: Means, budget: Budget
) -> Outcome:
    """A polynomial claim is tried as it stands first, so that its proof is in covering/1."""
    kind, goal = "p" if claim.relation == ">=" else "n", claim.bound - claim.polynomial
    n = goal.dimension - len(definitions)
    test = Failing(piece, n, definitions, kind, goal)
    # Most false claims fail where the variables are equal, and that is quickly tried.
    even = ((Fraction(x),) * n for x in ((1, 2, 0.5) if definitions else ()))
    if witness := next(filter(None, map(test.point_near, even)), None):
        return witness
    as_given = None if definitions else PolynomialSearch(piece, {f"{kind}0": goal}, means, budget)
    has_more = piece.strict or (piece.equalities and means.is_free)
    restater = Restater(means, budget, piece.rings, test.point_near)
    for effort in (ConeEffort.QUICK, ConeEffort.THOROUGH):
        if as_given and (outcome := as_given.advance(effort)):
            return outcome
        if definitions or (has_more and fits_dense({"p0": goal})):
            case = RestatedCase.at_root(piece, definitions, kind, [goal]).about(f"{kind}0")
            if outcome := replace(restater, effort=effort).refute(case):
                return outcome
    return None


def domain_trees(
    definitions: Sequence[Definition], variables: Sequence[str], piece: Piece, budget: Budget
) -> list[Node] | str:
    """A proof for each denominator and even root that it has a value; or else which one has none.

    Raises InputError if a point of the piece is found where one is undefined.
    """
    names, trees = names_with(variables, definitions), []
    for number, definition in enumerate(definitions):
        argument, earlier = definition.arguments[0], definitions[:number]
        if definition.kind == "reciprocal":
            problem = f"the denominator {argument.text(names)} can vanish"
            outcome = _nonzero(Failing(piece, len(variables), earlier, "h", argument), budget)
        elif definition.kind == "root" and definition.order % 2 == 0:
            problem = f"{argument.text(names)} under a root can be negative"
            test = Failing(piece, len(variables), earlier, "p", -argument)
            restater = Restater(
                Means(), budget, piece.rings, test.point_near, effort=ConeEffort.THOROUGH
            )
            outcome = restater.refute(
                RestatedCase.at_root(piece, earlier, "p", [-argument]).about("p0")
            )
        else:
            continue
        if isinstance(outcome, Witness):
            place = ", ".join(map("{} = {}".format, variables, outcome.coordinates))
            raise InputError(f"{problem}, as at {place}: leave such points out of the region")
        if outcome is None:
            return f"it could not be ruled out that {problem}"
        trees.append(outcome)
    return trees


def _nonzero(test: Failing, budget: Budget) -> Outcome:
    """The failure is that n0 = denominator and n1 = −denominator are both >= 0."""
    piece, denominator, n = test.piece, test.polynomial, test.dimension
    restater = Restater(Means(), budget, piece.rings, test.point_near)
    case = RestatedCase.at_root(piece, test.definitions, "n", [denominator, -denominator])
    if tree := next(
        filter(None, restater.one_lemma([(case.without("n1"), "n0"), (case, "n1")])), None
    ):
        return tree
    if max(denominator.axes) < n:
        zeros = replace(piece, equalities=(*piece.equalities, denominator.restricted(range(n))))
        always = {"p0": Polynomial.constant(n, 1)}
        if witness := survey(always["p0"], zeros, budget).point_where(always):
            return witness
    return replace(restater, effort=ConeEffort.THOROUGH).refute(case.about("n0"))


@dataclass(frozen=True)
class Failing:
    """The points of a piece where a function is > 0 (kind "p"), >= 0 ("n") or 0 ("h")."""

    piece: Piece
    dimension: int
    definitions: Sequence[Definition]
    kind: str
    polynomial: Polynomial

    def point_near(self, place: Point) -> Witness | None:
        """A rational one. The coordinates of `place` past the piece's own are ignored."""
        place = place[: self.dimension]
        size = min([1.0, *(abs(float(x)) for x in place if 1e-100 < abs(x) < 1)])
        for part in basic_pieces([self.piece]) if self.piece.rings else [self.piece]:
            constraints = point_constraints(part) | point_constraints(self.piece)
            nearby = (rational_points_near(constraints, place, s * size) for s in (1e-2, 1e-8))
            for point in chain(*nearby, [place] * satisfies(constraints, place)):
                if values := values_at(self.definitions, point, self.polynomial.dimension):
                    low, high = values.range_of(self.polynomial)
                    if {"p": low > 0, "n": low >= 0, "h": low == high == 0}[self.kind]:
                        return Witness(point, point)
        return None
