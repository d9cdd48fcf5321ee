"""Prove a polynomial inequality on a region, or refute it with an exact point."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from covering.algebra.formulas import read_condition
from covering.algebra.polynomial import Polynomial
from covering.bounds.minimum.landscape import Landscape
from covering.budget import Budget, Progress
from covering.errors import InputError
from covering.kernels.jit import one_blas_thread
from covering.proof.cell import Node
from covering.proof.tree.inequality import Means
from covering.proof.tree.subdivision import Failure
from covering.proof.witness import Witness, satisfies
from covering.regions.piece import Piece
from covering.regions.region import pieces_of
from covering.status import Status
from covering.tasks.statement import Inequality, Provable, checked_file, read_means, region_for


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Provable):
    status: Status
    """proved, refuted or undecided."""
    message: str
    variables: tuple[str, ...]
    seconds: float
    witness: tuple[float, ...] | None = None
    """A point of the region where the inequality fails, rounded."""
    exact_witness: tuple[Fraction | str, ...] | None = None
    """That point in fractions; on a curve or a surface it may need text such as sqrt(3)/2."""

    def __repr__(self) -> str:
        return f"<Verdict {self.status}: {self.message}>"


def prove(
    inequality: Any,
    on: Any = None,
    *,
    certificate: str | None = None,
    sos_degree: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Decide whether `inequality` holds at every point of the region `on`, or of all space.

    `certificate` allows only "putinar" or only "stengle", and `sos_degree` fixes the identity's
    total degree. By default both are tried at rising degrees, and a bounded region is split.
    """
    means, region = read_means(certificate, sos_degree), region_for(inequality, on)
    claims, trees = _inequalities(inequality, region.variables), []
    with Budget(time_limit, progress) as budget, one_blas_thread():
        outcomes = (_decide(c, piece, means, budget) for piece in pieces_of(region) for c in claims)
        for outcome in outcomes:
            if isinstance(outcome, Witness):
                place = ", ".join(map("{} = {}".format, region.variables, outcome.coordinates))
                rounded = tuple(map(float, outcome.near))
                fields = Status.REFUTED, f"it fails at {place}", region.variables, budget.elapsed
                return Verdict(None, *fields, rounded, outcome.coordinates)
            trees.append(outcome)
        file = None if None in trees else checked_file(region, claims, list(filter(None, trees)))
    if file:
        message = "the checker accepted an exact certificate" if trees else "the region is empty"
        return Verdict(file, Status.PROVED, message, region.variables, budget.elapsed)
    message = "neither a certificate nor a counterexample was found"
    if budget.spent:
        message += f" ({budget.spent.replace('_', ' ')})"
    elif any(piece.strict for piece in pieces_of(region)):
        message += "; a certificate must hold on the region's closure"
    elif means != Means():
        message += "; try without naming a certificate or a degree"
    return Verdict(None, Status.UNDECIDED, message, region.variables, budget.elapsed)


def _inequalities(formula: Any, variables: tuple[str, ...]) -> list[Inequality]:
    clauses = read_condition(formula, variables).clauses
    if len(clauses) > 1:
        raise InputError("prove takes inequalities joined by 'and': move an 'or' into the region")
    if not clauses or not clauses[0]:  # It compares numbers only.
        return [Inequality(Polynomial.constant(len(variables), 1 if clauses else -1))]
    return [
        Inequality(sign.polynomial * side, ">" if sign.relation == ">" else ">=")
        for sign in clauses[0]
        for side in ((1, -1) if sign.relation == "==" else (1,))
    ]


def _decide(claim: Inequality, piece: Piece, means: Means, budget: Budget) -> Node | Witness | None:
    failing = {"p0" if claim.relation == ">=" else "n0": -claim.polynomial}
    landscape = Landscape(claim.polynomial, piece, budget)
    # A point of the border that only the closure added refutes nothing that the user asked.
    strict = {f"p{k}": g for k, g in enumerate(piece.strict, 1)}
    refuting = failing | strict
    if witness := landscape.far_point_where(refuting) or landscape.point_where(refuting):
        return witness
    prover = landscape.prover(means)
    for step in prover.steps(claim.polynomial):
        budget.report(f"trying {step[0].name}", degree=step[1])
        if leaf := prover.leaf(failing, step, suspect=landscape.follow):
            return leaf
        if (witness := landscape.point_where(refuting)) or budget.spent:
            return witness
    tree = prover.tree(failing)
    if not isinstance(tree, Failure):
        return tree
    return tree.witness if satisfies(strict, tree.place) else None
