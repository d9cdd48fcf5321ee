"""Find an identity Σ s_k q_k = 0 that holds exactly, for claims with no margin to round in.

Where an inequality is tight, every solution has singular Gram matrices, and facial reduction is
needed. Newton's method then diverges towards their common range; that range is guessed in small
fractions, and the bases shrink to it. Once the solution is definite it is rounded, and the rounding
error is solved away exactly. A wrong guess only fails.
"""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import chain, combinations_with_replacement
from typing import Any

import numpy as np
import scipy.linalg

from covering.algebra.monomials import Exponent, sumset
from covering.algebra.polynomial import Polynomial
from covering.algebra.sampling import interpolation_points
from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.kernels.conic.barrier import UNFINISHED
from covering.proof.cell import Node
from covering.proof.chart import Chart
from covering.proof.constraints import Constraints, is_strict
from covering.proof.leaf.identity import expanded
from covering.proof.leaf.nodes import Product, identity_node, is_free
from covering.proof.leaf.rational import simplest_span, solve_exactly, squares_of
from covering.solvers.barrier.centering import Barrier

MAX_EQUATIONS = 350
"""The exact correction is cubic in the monomials, with numbers that grow as it goes."""
_MAX_SOLVES = 12
"""Faces that are tried for one identity."""
_DIVERGED = 1e11
"""A dual point this large shows the face. Further steps would only lose digits."""
_HUGE = 1e200
"""A solution with larger entries comes from a generator that is 0, and could not be rounded."""

Spans = dict[Product, list[Polynomial]]
"""For each product of constraints, the polynomials that its multiplier is built on."""


def find_exact_identity(
    constraints: Constraints, spans: Spans, chart: Chart, budget: Budget
) -> Node | None:
    """`constraints` are in the chart and normalised, as the checker will have them."""
    leaves = (_exact_leaf(found, chart) for found in definite_solutions(constraints, spans, budget))
    return next(filter(None, leaves), None)


def definite_solutions(
    constraints: Constraints, spans: Spans, budget: Budget
) -> Iterator["Solution"]:
    """Identities in floats, each on a face of the spans where its Gram matrices are definite."""
    is_open = all(map(is_strict, constraints))
    if not _can_contradict(spans, is_open):
        return
    generators = {product: expanded(constraints, product) for product in spans}
    support: set[Exponent] = set()
    for product, span in spans.items():
        used = {e for polynomial in span for e in polynomial.terms}
        multiplier = used if is_free(product) else sumset(used, used)
        support |= sumset(multiplier, generators[product].terms)
    if not 0 < len(support) <= MAX_EQUATIONS:
        return
    points = interpolation_points(tuple(sorted(support)))
    faces: Iterator[Spans] = iter([spans])
    for _ in range(_MAX_SOLVES):
        if (face := next(faces, None)) is None or budget.spent:
            return
        if _can_contradict(face, is_open):
            solution = Solution(face, generators, points, budget)
            if solution.is_definite:
                yield solution
            faces = chain(solution.smaller_faces(), faces)  # Depth first.


def _can_contradict(spans: Spans, is_open: bool) -> bool:
    """Whether some term would be positive, and not only nonnegative."""
    return any(
        all(map(is_strict, product)) and (is_open or any(not b.degree for b in span))
        for product, span in spans.items()
    )


def _sampled(
    spans: Spans, generators: Mapping[Product, Polynomial], points: Floats
) -> tuple[Floats, list[Any], Floats]:
    """The generators scaled to unit size, QR factors of the spans, and the scales."""
    values = np.array([generators[product].values(points) for product in spans])
    scales = 1 / np.sqrt((values**2).mean(axis=1)).clip(1e-300)
    bases = [np.linalg.qr(np.array([b.values(points) for b in s]).T) for s in spans.values()]
    return values * scales[:, None], bases, scales


def _independent(spans: Spans, values: Floats, bases: list[Any]) -> Ints:
    """On a smaller face, the identity at some points follows from that at the others."""
    hessian = sum(
        np.outer(q, q) * (basis @ basis.T) ** (1 if is_free(product) else 2)
        for product, q, (basis, _) in zip(spans, values, bases)
    )
    _, order, rank, _ = scipy.linalg.lapack.dpstrf(hessian, 1e-13 * np.max(hessian))
    return order[:rank] - 1


class Solution:
    """The analytic centre on some spans, or the direction in which the search for it diverged."""

    def __init__(
        self, spans: Spans, generators: Mapping[Product, Polynomial], points: Floats, budget: Budget
    ) -> None:
        self.spans, self.generators = spans, generators
        points = points[_independent(spans, *_sampled(spans, generators, points)[:2])]
        values, sampled, scales = _sampled(spans, generators, points)
        barrier = Barrier([q.T for q, _ in sampled], list(map(is_free, spans)))
        dual = None
        for _ in range(25):
            centering = barrier.center(values, budget, dual=dual, max_steps=4)
            dual = centering.state.dual
            if centering.outcome != UNFINISHED or np.abs(dual).max() > _DIVERGED:
                break
        self.is_definite = centering.feasible
        factors = barrier.solution(centering) if self.is_definite else barrier.inverses(centering)
        self.factors = {
            product: factor @ np.linalg.pinv(triangle).T * scale ** (1 / factor.ndim)
            for product, factor, (_, triangle), scale in zip(spans, factors, sampled, scales)
        }
        """Over the spans: R with Gram matrix RᵀR, or the coefficients of a free multiplier."""
        self._spectra = {}
        for product, factor, (_, triangle) in zip(spans, factors, sampled):
            if not is_free(product) and np.isfinite(factor).all():
                _, sizes, vectors = np.linalg.svd(factor)
                self._spectra[product] = sizes**2, vectors @ np.linalg.pinv(triangle).T

    def smaller_faces(self) -> Iterator[Spans]:
        """One for each gap in the eigenvalues, the lowest gap first."""
        sizes = np.sort(np.concatenate([[1.0], *(sizes for sizes, _ in self._spectra.values())]))
        for below, above in zip(sizes, sizes[1:]):
            if above > 30 * below and below < 1e-3:
                for tolerance in (1e-7, 1e-5, 1e-3, 3e-2):
                    if (face := self._face(below, tolerance)) is not None:
                        yield face
                        break

    def _face(self, negligible: float, tolerance: float) -> Spans | None:
        face = dict(self.spans)
        for product, (sizes, directions) in self._spectra.items():
            if sizes.min() <= negligible:
                span = simplest_span(directions[sizes > negligible], face[product], tolerance)
                if span is None:
                    return None
                face[product] = span
        return {product: span for product, span in face.items() if span}


def _exact_leaf(solution: Solution, chart: Chart) -> Node | None:
    """Round the solution, and then solve for the few entries that make the identity exact."""
    entries, columns, values, least = [], [], [], 1.0
    for product, span in solution.spans.items():
        factor, generator = solution.factors[product], solution.generators[product]
        if is_free(product):
            entries += [(product, i, i) for i in range(len(span))]
            columns += [b * generator for b in span]
            values += factor.tolist()
            continue
        gram = factor.T @ factor
        least = min(least, scipy.linalg.svdvals(factor).min() ** 2)
        scaled = [b * generator for b in span]
        for i, j in combinations_with_replacement(range(len(span)), 2):
            entries.append((product, i, j))
            columns.append(scaled[i] * span[j] * (1 if i == j else 2))
            values.append(gram[i, j])
    if not np.abs(values).max() < _HUGE:
        return None
    unit = 2 ** min(60, 16 - math.floor(math.log2(max(least, 1e-30))))
    exact = solve_exactly(columns, [Fraction(round(value * unit), unit) for value in values])
    if exact is None:
        return None

    known = dict(zip(entries, exact))
    monomials = sorted({e for s in solution.spans.values() for b in s for e in b.terms}, key=sum)
    terms: list[dict[str, Any]] = []
    for product, span in solution.spans.items():
        if is_free(product):
            parts = (b * known[product, i, i] for i, b in enumerate(span))
            whole, below = Polynomial.sum(span[0].dimension, parts).integers
            times = Polynomial(span[0].dimension, whole).to_data()
            terms.append({"of": list(product), "weight": str(Fraction(1, below)), "times": times})
            continue
        rows = range(len(span))
        matrix = [[known[product, min(i, j), max(i, j)] for j in rows] for i in rows]
        if (squares := squares_of(matrix, span)) is None:
            return None
        for weight, root in squares:
            whole, below = root.integers
            row = [whole.get(e, 0) for e in monomials]
            terms.append({"of": list(product), "weight": str(weight / below**2), "squares": [row]})
    return identity_node(chart, monomials, terms)
