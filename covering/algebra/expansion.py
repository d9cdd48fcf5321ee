"""Polynomials expanded exactly about a point, then rounded once, at a scale of one's choice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Monomial, powers_of
from covering.algebra.polynomial import Polynomial
from covering.arrays import Bools, Floats, Ints
from covering.errors import InputError

_MAX_TERMS = 1_000_000
_MAX_COEFFICIENTS = 10_000_000
_ROUNDING = 1e-9
"""A share that is far above the rounding errors of the sums here, and makes their tests safe."""
_NEWTON_STEPS = 12


@dataclass(frozen=True)
class Local:
    """Constraints on z, with x = origin + scale · z. Each row's largest coefficient is about 1."""

    origin: tuple[Fraction, ...]
    scale: float
    monomials: tuple[Monomial, ...]
    """The constant comes first."""
    coefficients: Floats
    """A row for each constraint. Each entry is exact but for a few roundings."""
    is_equality: Bools
    """Of each row; the others are >= 0."""

    @property
    def dimension(self) -> int:
        return len(self.origin)

    @cached_property
    def degrees(self) -> Ints:
        return np.array([len(monomial) for monomial in self.monomials])

    @cached_property
    def _factors(self) -> Ints:
        """The monomials, padded with the index of a 1 that follows z."""
        width = max(1, self.degrees.max())
        return np.array([m + (self.dimension,) * (width - len(m)) for m in self.monomials])

    def point(self, z: Floats) -> tuple[Fraction, ...]:
        return tuple(at + Fraction(step) for at, step in zip(self.origin, self.scale * z))

    def monomial_values(self, z: Floats) -> Floats:
        return np.append(z, 1.0)[self._factors].prod(axis=1)

    def values(self, z: Floats) -> Floats:
        return self.coefficients @ self.monomial_values(z)

    def jacobian(self, z: Floats) -> Floats:
        factors = np.append(z, 1.0)[self._factors]
        rows, slopes = np.arange(len(factors)), np.zeros((len(factors), len(z) + 1))
        for place, axes in enumerate(self._factors.T):
            slopes[rows, axes] += np.delete(factors, place, axis=1).prod(axis=1)
        return self.coefficients @ slopes[:, :-1]

    def within_box(self, half_widths: Floats) -> Local:
        """With the constraints z_j² <= half_widths[j]² added."""
        squares = [(axis, axis) for axis in range(self.dimension)]
        monomials = tuple(dict.fromkeys([*self.monomials, *squares]))
        new_rows, new_columns = (0, self.dimension), (0, len(monomials) - len(self.monomials))
        coefficients = np.pad(self.coefficients, (new_rows, new_columns))
        for row, square, width in zip(coefficients[-self.dimension :], squares, half_widths):
            row[0], row[monomials.index(square)] = width**2, -1.0
        is_equality = np.pad(self.is_equality, new_rows)
        return Local(self.origin, self.scale, monomials, coefficients, is_equality)

    def excludes_box(self, half_widths: Floats) -> bool:
        """Whether some constant term outweighs all that the other terms can do on this box."""
        reach = np.abs(self.coefficients[:, 1:]) @ self.monomial_values(half_widths)[1:]
        constants = self.coefficients[:, 0]
        violations = np.where(self.is_equality, np.abs(constants), -constants)
        return bool((violations > reach * (1 + _ROUNDING) + 1e-280).any())

    def surely_has_point(self) -> bool:
        """Whether some point with |z| <= 1 satisfies the constraints, whatever the rounding.

        Take those that could fail there as equations c + J z + R(z) = 0. If z ↦ −J⁺(c + R(z))
        maps the ball into itself, it has a fixed point (Brouwer), and that solves them.
        """
        constants, sizes = self.coefficients[:, 0], np.abs(self.coefficients)
        active = self.is_equality | (constants <= sizes[:, 1:].sum(axis=1) * (1 + _ROUNDING))
        if not 0 < active.sum() <= self.dimension:
            return not active.any()
        others = np.linalg.norm(sizes[active][:, self.degrees != 1].sum(axis=1))
        jacobian = self.jacobian(np.zeros(self.dimension))[active]
        return _singular_values_exceed(jacobian, float(others + 1e-12) / 0.99)


def _singular_values_exceed(wide: Floats, bound: float) -> bool:
    """Cholesky's method is several times as quick as the SVD, and settles all but close cases."""
    gram = wide @ wide.T
    shift = bound**2 + _ROUNDING * np.trace(gram)
    with suppress(np.linalg.LinAlgError):
        if np.isfinite(np.linalg.cholesky(gram - shift * np.eye(len(gram)))).all():
            return True
    return bool(np.linalg.svd(wide, compute_uv=False)[-1] > bound)


class Expansion:
    """Inequalities g >= 0 and equalities h = 0 in powers of x − origin.

    Coefficients are held as mantissas and binary exponents, so that none overflows.
    """

    def __init__(
        self,
        inequalities: Sequence[Polynomial],
        equalities: Sequence[Polynomial],
        origin: Sequence[Fraction],
    ) -> None:
        self.origin = tuple(origin)
        self.is_equality = np.arange(len(inequalities) + len(equalities)) >= len(inequalities)
        terms = _terms_of((*inequalities, *equalities))
        self.monomials, self._degrees = terms.monomials, terms.degrees
        whole, shape = terms.about(self.origin), (len(self.is_equality), len(self.monomials))
        try:
            mantissas, powers = np.frexp(whole.astype(float))
        except OverflowError:
            bits = np.vectorize(int.bit_length, otypes=[object])(whole)
            mantissas, powers = np.array(whole / 2**bits, float), bits.astype(int)
        self._mantissas, self._powers = np.zeros(shape), np.zeros(shape, np.int64)
        self._mantissas.put(terms.places, mantissas)
        self._powers.put(terms.places, powers)

    @property
    def violated(self) -> Bools:
        """Which constraints fail at the origin, exactly."""
        constants = self._mantissas[:, 0]
        return np.where(self.is_equality, constants != 0, constants < 0)

    def at_scale(self, scale: float) -> Local:
        mantissa, power = math.frexp(scale)
        powers = self._powers + power * self._degrees
        top = np.where(self._mantissas != 0, powers, -(10**9)).max(axis=1, keepdims=True)
        shifts = (powers - top).clip(-2000, 0).astype(np.int32)
        coefficients = np.ldexp(self._mantissas * mantissa**self._degrees, shifts)
        sizes = np.frexp(np.abs(coefficients).max(axis=1, keepdims=True))[1]
        coefficients = np.ldexp(coefficients, -sizes)
        return Local(self.origin, scale, self.monomials, coefficients, self.is_equality)

    def exclusion_radius(self) -> float:
        """A radius about the origin within which some constraint still fails; 0 if none does.

        A form of degree k is at most ‖coefficients‖₂ |z|ᵏ, and the radius is where the sum of these
        reaches the constant term.
        """
        if not (violated := self.violated).any():
            return 0.0
        with np.errstate(divide="ignore"):
            logs = np.log2(np.abs(self._mantissas[violated])) + self._powers[violated]
        degrees = np.arange(1, max(1, self._degrees.max()) + 1)
        norms = [np.logaddexp2.reduce(2 * logs[:, self._degrees == k], axis=1) / 2 for k in degrees]
        ratios = np.column_stack(norms) - logs[:, :1]
        # Newton's method on the convex log₂ Σ 2^(ratio + k t) descends to the root from above.
        root = (-ratios / degrees).min(axis=1).clip(max=1000)
        for _ in range(_NEWTON_STEPS):
            shares = np.exp2(ratios + np.outer(root, degrees)) + 1e-300
            total = shares.sum(axis=1)
            root -= np.log2(total).clip(min=0) * total / (shares @ degrees)
        return float(np.exp2(root.max())) * (1 - _ROUNDING)


@dataclass(frozen=True)
class _Terms:
    """Polynomials, each multiplied to whole numbers, expanded about an origin that is left open.

    Each coefficient is a sum of weights times monomials of the origin. `AffineMap` would expand a
    monomial again in each polynomial that has it and for each origin, and build fractions.
    """

    monomials: tuple[Monomial, ...]
    """All that divide one of theirs. The constant comes first."""
    degrees: Ints
    places: Ints
    """Of the coefficients that occur, in a flat table of the polynomials by the monomials."""
    starts: Ints
    """Where each one's summands start in `weights` and `factors`."""
    weights: NDArray[Any]
    factors: Ints
    """Which monomial of the origin each weight multiplies."""
    largest_sum: int
    """No coefficient's weights add up to more in size."""

    def about(self, origin: Sequence[Fraction]) -> NDArray[Any]:
        """The coefficients at `places`, all times one power of the origin's denominator."""
        denominator = math.lcm(*(at.denominator for at in origin))
        numerators = [at.numerator * (denominator // at.denominator) for at in origin]
        top = int(self.degrees.max())
        scales = [denominator ** (top - degree) for degree in range(top + 1)]
        values = [
            math.prod(map(numerators.__getitem__, monomial), start=scales[len(monomial)])
            for monomial in heedful(self.monomials, top)
        ]
        factors = _integers(values, self.largest_sum * max(map(abs, values)))
        return np.add.reduceat(self.weights * factors[self.factors], self.starts)


def _integers(values: list[int], largest_result: int) -> NDArray[Any]:
    """The machine's integers if all that is computed from them fits, and else Python's."""
    return np.array(values, np.int64 if largest_result < 2**63 else object)


@lru_cache(maxsize=4)
def _terms_of(polynomials: tuple[Polynomial, ...]) -> _Terms:
    every = [monomial for polynomial in polynomials for monomial in polynomial.coefficients]
    numbers = {monomial: k for k, monomial in enumerate(dict.fromkeys(every))}
    kinds = np.array(list(map(numbers.__getitem__, every)), dtype=np.int64)
    weights: list[int] = []
    for polynomial in heedful(polynomials):
        ratios = list(map(Fraction.as_integer_ratio, polynomial.coefficients.values()))
        common = math.lcm(*{below for _, below in ratios})
        weights += [above * (common // below) for above, below in ratios]
    monomials, lengths, columns, binomials = _binomial_terms(list(numbers))

    # Each term of each polynomial picks its monomial's run of `columns` and `binomials`.
    counts, ends = lengths[kinds], np.cumsum(lengths)[kinds]
    _require_few(max(counts.sum(), len(polynomials) * len(monomials)), _MAX_COEFFICIENTS)
    picks = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
    owners = np.repeat(np.arange(len(every)), counts)
    sizes = np.array([len(polynomial.coefficients) for polynomial in polynomials], dtype=np.int64)
    places = np.repeat(np.arange(len(sizes)), sizes)[owners] * len(monomials) + columns[picks]
    order = np.argsort(places, kind="stable")
    places, picks, owners = places[order], picks[order], owners[order]
    starts = np.flatnonzero(np.diff(places, prepend=-1))
    # Read backwards, a run lists what each of its monomials leaves to the origin.
    factors = columns[(2 * ends - counts - 1)[owners] - picks]

    largest_weight = max(map(abs, weights), default=1) * max(binomials, default=1)
    largest_sum = largest_weight * max(len(numbers), 1)
    products = _integers(weights, largest_sum)[owners] * _integers(binomials, largest_sum)[picks]
    degrees = np.array(list(map(len, monomials)))
    return _Terms(monomials, degrees, places[starts], starts, products, factors, largest_sum)


def _binomial_terms(given: list[Monomial]) -> tuple[tuple[Monomial, ...], Ints, Ints, list[int]]:
    """Expand each monomial about (1, ..., 1). Returns all their divisors, and each one's number of
    terms; then for one term after another, which divisor it has, and its coefficient."""
    powers = list(map(powers_of, given))
    lengths = [math.prod(power + 1 for power in own.values()) for own in powers]
    _require_few(sum(lengths), _MAX_TERMS)
    divisors: dict[Monomial, int] = {(): 0}
    columns, binomials = [], []
    for own in heedful(powers, max(map(len, given), default=0)):
        terms: list[tuple[Monomial, int]] = [((), 1)]
        for axis, power in own.items():
            binomial = [((axis,) * k, math.comb(power, k)) for k in range(power + 1)]
            terms = [(left + right, a * b) for left, a in terms for right, b in binomial]
        columns += [divisors.setdefault(monomial, len(divisors)) for monomial, _ in terms]
        binomials += [value for _, value in terms]
    return tuple(divisors), np.array(lengths, np.int64), np.array(columns, np.int64), binomials


def _require_few(terms: int, limit: int) -> None:
    if terms > limit:
        raise InputError(f"about the point, the region expands to more than {limit:,} terms")
