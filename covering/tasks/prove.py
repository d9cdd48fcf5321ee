"""Prove an inequality on a region, or refute it with an exact point."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from covering.algebra.conditions import Condition
from covering.algebra.formulas import read_claim
from covering.algebra.polynomial import Polynomial
from covering.algebra.typesetting.formulas import typeset
from covering.bounds.inequality.decide import decide, domain_trees
from covering.budget import Budget, Progress
from covering.display import Line, Row
from covering.errors import InputError, within_floats
from covering.kernels.jit import one_blas_thread
from covering.proof.cell import Node
from covering.proof.checker import InvalidProof
from covering.proof.statement import Inequality, proof_file
from covering.regions.region import pieces_of
from covering.sos.certificates.positivstellensatz import Certificate
from covering.status import Status
from covering.tasks.answer import Answer, domain_row, located
from covering.tasks.question import OUR_FAULT, Provable, advice, read_means, region_for
from covering.tasks.reading import read_within


@dataclass(frozen=True, eq=False, repr=False)
class Verdict(Provable, Answer):
    status: Status
    """proved, refuted or undecided; or numerical_error, if the checker refuses our proof."""
    message: str
    variables: tuple[str, ...]
    seconds: float
    witness: tuple[float, ...] | None = None
    """A point of the region where the inequality fails, rounded."""
    exact_witness: tuple[Fraction | str, ...] | None = None
    """That point in fractions; on a curve or a surface it may need text such as sqrt(3)/2."""

    def __repr__(self) -> str:
        return f"<Verdict {self.status}: {self.message}>"

    def _headline(self) -> Line:
        if self.proved:
            return Line(self.message, title="Proved:")
        is_refuted = self.status == Status.REFUTED
        return Line(self.message, title="Refuted:" if is_refuted else "Not proved:")

    def _findings(self) -> Iterator[Row]:
        yield "status", str(self.status)
        if self.witness is not None:
            yield "counterexample, rounded", located(self.variables, self.witness)


@within_floats()
def prove(
    inequality: Any,
    on: Any = None,
    *,
    certificate: str | Certificate | None = None,
    sos_degree: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Verdict:
    """Decide whether `inequality` holds at every point of the region `on`, or of all space.

    `certificate` allows only "putinar" or only "stengle", and `sos_degree` fixes the identity's
    total degree. By default every means is tried: see docs/inequalities.md.
    """
    means, budget = read_means(certificate, sos_degree), Budget(time_limit, progress)
    with read_within(budget):
        region = region_for(inequality, on)
        condition, definitions = read_claim(inequality, region.variables)
    claims = _inequalities(condition, region.dimension + len(definitions))
    question = [("claim", typeset(inequality, region.variables)), domain_row(region, on)]

    def answer(status: Status, message: str, file: str | None = None) -> Verdict:
        return Verdict(file, status, message, region.variables, budget.elapsed)._to(question)

    with budget, one_blas_thread():
        trees: list[Node] = []
        doubts: list[str] = []
        for piece in pieces_of(region):
            domain, doubt = domain_trees(definitions, region.variables, piece, budget)
            for claim in claims:
                found = decide(claim, definitions, piece, means, budget)
                if point := found.witness:
                    verdict = answer(Status.REFUTED, f"it fails at {point.text(region.variables)}")
                    rounded = tuple(map(float, point.near))
                    verdict = replace(verdict, witness=rounded, exact_witness=point.coordinates)
                    return verdict._to(question)
                if found.tree:
                    trees.append(found.tree)
                else:
                    doubts.append("neither a certificate nor a counterexample was found")
            trees += domain
            if doubt:
                doubts.insert(0, doubt)
            if doubts and budget.spent:
                break
        if not doubts:
            try:
                file = proof_file(region, claims, definitions, trees)
            except InvalidProof as problem:
                return answer(Status.NUMERICAL_ERROR, OUR_FAULT.format(problem))
            why = "the checker accepted an exact certificate" if trees else "the region is empty"
            return answer(Status.PROVED, why, file)
    if budget.spent:
        doubts[0] += f" ({budget.spent.replace('_', ' ')})"
    else:
        doubts[0] += advice([claim.polynomial for claim in claims], region, means)
    return answer(Status.UNDECIDED, doubts[0])


def _inequalities(condition: Condition, dimension: int) -> list[Inequality]:
    clauses = condition.clauses
    if len(clauses) > 1:
        raise InputError("prove takes inequalities joined by 'and': move an 'or' into the region")
    if not clauses or not clauses[0]:  # It compares numbers only.
        return [Inequality(Polynomial.constant(dimension, 1 if clauses else -1))]
    return [
        Inequality(sign.polynomial * side, ">" if sign.relation == ">" else ">=")
        for sign in clauses[0]
        for side in ((1, -1) if sign.relation == "==" else (1,))
    ]
