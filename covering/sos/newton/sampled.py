"""Impose a program's identities at sample points, for the Newton solver."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from covering.algebra.heeding import TRIFLE, heedful
from covering.algebra.monomials import Exponent, monomials, sumset
from covering.algebra.polynomial import Polynomial, monomial_values
from covering.algebra.sampling import interpolation_points, orthonormal_basis
from covering.arrays import Floats
from covering.budget import heed_budget
from covering.solvers.barrier.centering import Centering
from covering.solvers.barrier.system import Coefficient, Generators, System
from covering.sos.program import Factor, Multiplier, Program, Samples, Term
from covering.sos.sizes import ModelTooLarge

MAX_POINTS = 3000
"""Each step factors a dense matrix of this order."""
MAX_BASIS_ENTRIES = 30_000_000
"""The solver keeps a few tables of each basis polynomial at each point."""

Recovered = tuple[dict[int, Floats], list[Samples], float]
"""The multipliers over their monomials, the identities, and their largest relative residual."""


class SampledIdentities:
    """Identities that share multipliers, as one `System`, with the map back to Gram matrices."""

    def __init__(
        self, program: Program, identities: Sequence[Sequence[Term]], theta: Floats
    ) -> None:
        """Generators are scaled to unit size at the unknowns `theta`."""
        numbers = (term.multiplier for identity in identities for term in identity)
        self.multipliers = sorted({number for number in numbers if number is not None})
        multipliers = [program.multipliers[number] for number in self.multipliers]
        supports = [_support(program, identity) for identity in identities]
        require_within_limits(sum(map(len, supports)), sum(len(m.basis) for m in multipliers))
        points = np.concatenate(
            [
                interpolation_points(support)
                for support in heedful(supports, max(map(len, supports)))
            ]
        )
        owner = np.repeat(np.arange(len(supports)), list(map(len, supports)))
        self._supports = supports
        self._latest: tuple[Centering, list[Floats], list[Floats]] | None = None
        self._points, self._ends = points, np.cumsum(list(map(len, supports)))[:-1]

        # Balls differ only in their unknowns, so each polynomial is sampled once.
        factors = {id(f): f for identity in identities for term in identity for f in term.factors}
        distinct = {f.polynomial: f for f in factors.values()}
        shared = {polynomial: sample_factor(f, points) for polynomial, f in distinct.items()}
        sampled = {
            key: replace(shared[f.polynomial], parameters=f.unknowns) for key, f in factors.items()
        }
        terms: dict[int | None, list[list[Coefficient]]] = {k: [] for k in self.multipliers}
        terms[None] = []
        for number, identity in enumerate(identities):
            mask = Coefficient.fixed((owner == number).astype(float))
            for term in identity:
                terms[term.multiplier].append([mask, *(sampled[id(f)] for f in term.factors)])
        values = Generators(list(terms.values()), len(theta), len(points)).at(theta)[0]
        sizes = np.sqrt((values**2).mean(axis=1))
        self._scales = 1 / np.where(sizes > 0, sizes, 1.0)
        generators = [
            [[Coefficient.fixed(np.full(len(points), scale)), *term] for term in generator]
            for generator, scale in zip(terms.values(), self._scales)
        ]

        wanted = [*(m.basis for m in multipliers), monomials(program.dimension, 0)]
        bases = {
            basis: orthonormal_basis(basis, points) for basis in heedful(set(wanted), len(points))
        }
        self._transforms = [bases[basis][1] for basis in wanted]
        free = [*(multiplier.free for multiplier in multipliers), False]
        self.system = System([bases[basis][0] for basis in wanted], free, generators, len(theta))
        if len(points) > TRIFLE:  # The first Newton steps cannot be cut short.
            heed_budget()

    def dual_at(self, theta: Floats, contacts: Floats) -> Floats | None:
        """A first λ for one identity whose terms all but vanish at the points `contacts`.

        Near a minimum, λ is close to a huge multiple of a measure on those points.
        """
        if not len(contacts) or len(self._supports) > 1:
            return None
        exponents = np.array(self._supports[0])
        moments = monomial_values(exponents, contacts).sum(axis=0)
        direction = np.linalg.solve(monomial_values(exponents, self._points).T, moments)
        return self.system.dual_along(theta, direction)

    def recover(self, centering: Centering, dual: Floats) -> Recovered:
        # A run that needs no step for a smaller gap asks again, and this can take many steps.
        if self._latest is None or self._latest[0] is not centering:
            self._latest = centering, *self._solution(centering)
        _, grams, terms = self._latest
        size, constant = max(float(np.abs(terms).max()), 1e-300), grams[-1].item()
        duals = np.split(constant * dual, self._ends)
        return (
            {k: gram / constant for k, gram in zip(self.multipliers, grams)},
            [
                Samples(*own, size / constant)
                for own in zip(np.split(self._points, self._ends), duals)
            ],
            float(np.abs(np.sum(terms, axis=0)).max()) / size,
        )

    def _solution(self, centering: Centering) -> tuple[list[Floats], list[Floats]]:
        """The Gram matrices of the homogeneous identity, and its terms at the points."""
        barrier = self.system.barrier
        grams, terms = [], []
        for k, factor in enumerate(barrier.solution(centering)):
            coefficients, samples = factor @ self._transforms[k], factor @ barrier.bases[k]
            if factor.ndim == 2:  # A root R of a Gram matrix RᵀR.
                coefficients, samples = coefficients.T @ coefficients, (samples**2).sum(axis=0)
            grams.append(coefficients * self._scales[k])
            terms.append(samples * centering.state.generators[k])
        return grams, terms


def sample_factor(factor: Factor, points: Floats) -> Coefficient:
    exponents, coefficients = factor.polynomial.table
    n = points.shape[1]
    distinct = sorted({exponent[n:] for exponent in factor.polynomial.terms})
    powers = np.array(distinct, dtype=np.int64).reshape(len(distinct), len(factor.unknowns))
    weights = (powers[:, None] == exponents[:, n:]).all(axis=2) * coefficients
    return Coefficient(
        factor.unknowns, powers, weights @ monomial_values(exponents[:, :n], points).T
    )


def objective_table(objective: Polynomial) -> Generators:
    factor = sample_factor(Factor(objective, tuple(range(objective.dimension))), np.zeros((1, 0)))
    return Generators([[[factor]]], objective.dimension, 1)


def _support(program: Program, identity: Sequence[Term]) -> tuple[Exponent, ...]:
    """The monomials that can occur in an identity."""
    n = program.dimension
    one = Multiplier("1", monomials(n, 0))
    multipliers = [
        one if t.multiplier is None else program.multipliers[t.multiplier] for t in identity
    ]
    top = max(m.degree + sum(f.degree for f in t.factors) for m, t in zip(multipliers, identity))
    for multiplier in multipliers:  # One that has every monomial settles it.
        whole_basis = math.comb(n + (top if multiplier.free else top // 2), n)
        if multiplier.degree == top and len(multiplier.basis) == whole_basis:
            require_within_limits(math.comb(n + top, n), 0)
            return monomials(n, top)
    support = set(one.basis)
    for multiplier, term in zip(multipliers, identity):
        own = sumset(multiplier.basis, one.basis if multiplier.free else multiplier.basis)
        support |= reduce(sumset, (factor.in_x for factor in term.factors), own)
    return tuple(sorted(support))


def require_within_limits(points: int, basis_size: int) -> None:
    if points > MAX_POINTS or points * basis_size > MAX_BASIS_ENTRIES:
        raise ModelTooLarge(
            f"the model is too large for Newton's method: {points:,} equations (limit "
            f"{MAX_POINTS:,}) times {basis_size:,} basis polynomials (limit {MAX_BASIS_ENTRIES:,} "
            "for the product); use a lower degree"
        )
