"""Sampled semidefinite equations whose generators q_k(θ) are polynomials in some parameters.

ψ(θ) = min_λ F(θ, λ) is finite exactly where the equations have a strictly feasible solution, so
−ψ is a barrier for the feasible θ. Its derivatives follow by implicit differentiation.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import Budget
from covering.kernels.conic.products import Products, differentiate
from covering.kernels.conic.sensitivity import Probes, add_sensitivity
from covering.solvers.barrier.centering import Barrier, Centering

_NO_WEIGHTS = np.zeros((0, 0))


@dataclass(frozen=True, eq=False)
class Coefficient:
    """The vector Σ_t vectors[t] θ[parameters]^exponents[t]."""

    parameters: tuple[int, ...]
    exponents: Ints
    vectors: Floats

    @staticmethod
    def fixed(vector: Floats) -> Coefficient:
        return Coefficient((), np.zeros((1, 0), dtype=np.int64), vector[None])


Generator = Sequence[Sequence[Coefficient]]
"""A sum of products."""


class Generators:
    """Several generators in one table."""

    def __init__(self, generators: Sequence[Generator], parameters: int, size: int) -> None:
        terms = [(k, term) for k, generator in enumerate(generators) for term in generator]
        used = [factor for _, term in terms for factor in term]
        factors = list(dict.fromkeys([Coefficient.fixed(np.ones(size)), *used]))
        numbers = {factor: number for number, factor in enumerate(factors)}
        starts = np.cumsum([0, *(len(factor.vectors) for factor in factors)])
        width = max(1, *(len(factor.parameters) for factor in factors))
        exponents = np.zeros((starts[-1], width), dtype=np.int64)
        names = np.full((len(factors), width), -1, dtype=np.int64)
        for f, factor in enumerate(factors):
            exponents[starts[f] : starts[f + 1], : len(factor.parameters)] = factor.exponents
            names[f, : len(factor.parameters)] = factor.parameters
        depends = np.zeros((len(generators), parameters), dtype=bool)
        for k, term in terms:
            depends[k, [a for factor in term for a in factor.parameters]] = True
        self.owners, self.parameters = np.argwhere(depends).T.copy()
        """The generator and the parameter of each row of slopes."""
        self.shape = (len(generators), size)
        self._table = Products(
            exponents,
            np.ascontiguousarray(np.concatenate([factor.vectors for factor in factors])),
            starts,
            names,
            np.cumsum([0, *(len(term) for _, term in terms)]),
            np.array([numbers[factor] for factor in used], dtype=np.int64),
            np.array([k for k, _ in terms], dtype=np.int64),
            np.cumsum(depends).reshape(depends.shape) - 1,
        )

    def at(self, theta: Floats, weights: Floats = _NO_WEIGHTS) -> tuple[Floats, Floats, Floats]:
        """Values, slopes, and the Hessian of ⟨weights, values⟩."""
        values, slopes = np.zeros(self.shape), np.zeros((len(self.owners), self.shape[1]))
        curvature = np.zeros((len(theta), len(theta)))
        differentiate(self._table, theta, weights, values, slopes, curvature)
        return values, slopes, curvature


class System:
    """One set of coupled equations. Its last block is the 1×1 multiplier of the constant terms.

    It works on only those entries of θ that it has, which are few if it belongs to a small cell.
    """

    def __init__(
        self,
        bases: Sequence[Floats],
        free: Sequence[bool],
        generators: Sequence[Generator],
        parameters: int,
    ) -> None:
        self._description = (bases, free, generators, parameters)
        factors = {factor for generator in generators for term in generator for factor in term}
        used = sorted({parameter for factor in factors for parameter in factor.parameters})
        self.places = np.array(used, dtype=np.int64)
        """In θ, of its own parameters."""
        own = {f: replace(f, parameters=tuple(map(used.index, f.parameters))) for f in factors}
        renumbered = [[[own[f] for f in term] for term in generator] for generator in generators]
        self.generators = Generators(renumbered, len(used), bases[0].shape[1])
        self.barrier = Barrier(bases, free)

    def center(
        self, theta: Floats, dual: Floats | None, budget: Budget, **limits: float
    ) -> Centering:
        values = self.generators.at(theta[self.places])[0]
        return self.barrier.center(values, budget, dual=dual, **limits)  # type: ignore[arg-type]

    def add_derivatives(
        self, theta: Floats, centering: Centering, gradient: Floats, hessian: Floats
    ) -> Floats:
        """Add those of −ψ. Returns the derivative of λ along each of its own parameters."""
        state, generators, barrier = centering.state, self.generators, self.barrier
        _, values, curvature = generators.at(theta[self.places], state.samples * state.dual)
        probes = Probes(values, generators.owners, generators.parameters, self.places, curvature)
        slopes = np.zeros((len(self.places), barrier.points))
        add_sensitivity(
            barrier.blocks, state, probes, barrier.space.square, gradient, hessian, slopes
        )
        return slopes

    def dual_along(self, theta: Floats, direction: Floats) -> Floats | None:
        """A first λ, half-way to where this direction leaves the barrier's domain, if it does."""
        values = self.generators.at(theta[self.places])[0]
        length = self.barrier.largest_multiple(values, direction) / 2
        return length * direction if length < math.inf else None

    def relaxed(self) -> System:
        """The equations for X − s I, with s as one more parameter: X = I solves them at s = 1."""
        bases, free, generators, parameters = self._description
        power = np.ones((1, 1), dtype=np.int64)
        constant = list(generators[-1])
        for basis, is_free, generator in zip(bases, free, generators):
            if not is_free:
                shift = Coefficient((parameters,), power, -(basis**2).sum(0)[None] / bases[-1] ** 2)
                constant += [(*term, shift) for term in generator]
        return System(bases, free, [*generators[:-1], constant], parameters + 1)
