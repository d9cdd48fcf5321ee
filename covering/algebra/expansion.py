"""Polynomials expanded exactly about a point, then rounded once, at a scale of one's choice."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, lru_cache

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
        least = np.linalg.svd(self.jacobian(np.zeros(self.dimension))[active], compute_uv=False)[-1]
        others = np.linalg.norm(sizes[active][:, self.degrees != 1].sum(axis=1))
        return bool(others < 0.99 * least - 1e-12)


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
        self.monomials, whole = _expand((*inequalities, *equalities), self.origin)
        self._degrees = np.array([len(monomial) for monomial in self.monomials])
        try:
            self._mantissas, self._powers = np.frexp(whole.astype(float))
        except OverflowError:
            bits = np.vectorize(int.bit_length, otypes=[object])(whole)
            self._mantissas, self._powers = np.array(whole / 2**bits, float), bits.astype(int)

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
    """The terms of some polynomials, each polynomial multiplied to whole numbers."""

    monomials: list[Monomial]
    rows: Ints
    kinds: Ints
    weights: NDArray[np.object_]
    """Term k adds `weights[k]` times monomial `kinds[k]` to polynomial `rows[k]`."""


@lru_cache(maxsize=8)
def _terms_of(polynomials: tuple[Polynomial, ...]) -> _Terms:
    every = [monomial for polynomial in polynomials for monomial in polynomial.coefficients]
    numbers = {monomial: k for k, monomial in enumerate(dict.fromkeys(every))}
    kinds = np.array(list(map(numbers.__getitem__, every)), dtype=np.int64)
    weights: list[int] = []
    for polynomial in heedful(polynomials):
        ratios = list(map(Fraction.as_integer_ratio, polynomial.coefficients.values()))
        common = math.lcm(*{below for _, below in ratios})
        weights += [above * (common // below) for above, below in ratios]
    sizes = np.array([len(polynomial.coefficients) for polynomial in polynomials], dtype=np.int64)
    rows = np.repeat(np.arange(len(polynomials)), sizes)
    return _Terms(list(numbers), rows, kinds, np.array(weights, object))


def _expand(
    polynomials: tuple[Polynomial, ...], origin: Sequence[Fraction]
) -> tuple[tuple[Monomial, ...], NDArray[np.object_]]:
    """The monomials in x − origin, and a positive whole multiple of each polynomial over them.

    `AffineMap` would expand a monomial again in each polynomial that has it, and build fractions.
    """
    given = _terms_of(polynomials)
    # Each monomial is expanded once, in whole numbers: times the origin's denominator to one power.
    denominator = math.lcm(*(at.denominator for at in origin))
    numerators = [at.numerator * (denominator // at.denominator) for at in origin]
    top = max(map(len, given.monomials), default=0)
    powers = list(map(powers_of, given.monomials))
    lengths = [math.prod(power + 1 for power in own.values()) for own in powers]
    _require_few(sum(lengths), _MAX_TERMS)
    columns: dict[Monomial, int] = {(): 0}
    places, values = [], []
    for whole_monomial, own in heedful(zip(given.monomials, powers), top):
        terms: list[tuple[Monomial, int]] = [((), denominator ** (top - len(whole_monomial)))]
        for axis, power in own.items():
            at = numerators[axis]
            binomial = [
                ((axis,) * k, math.comb(power, k) * at ** (power - k) * denominator**k)
                for k in range(power + 1)
            ]
            terms = [(left + right, a * b) for left, a in terms for right, b in binomial]
        places += [columns.setdefault(monomial, len(columns)) for monomial, _ in terms]
        values += [value for _, value in terms]

    # Each term of each polynomial picks its monomial's run of `places` and `values`.
    counts = np.array(lengths, dtype=np.int64)[given.kinds]
    _require_few(max(counts.sum(), len(polynomials) * len(columns)), _MAX_COEFFICIENTS)
    ends = np.cumsum(lengths, dtype=np.int64)[given.kinds]
    picks = np.repeat(ends - np.cumsum(counts), counts) + np.arange(counts.sum())
    rows = np.repeat(given.rows, counts)
    products = np.repeat(given.weights, counts) * np.array(values, object)[picks]
    whole = np.zeros(len(polynomials) * len(columns), dtype=object)
    np.add.at(whole, rows * len(columns) + np.array(places, dtype=np.int64)[picks], products)
    return tuple(columns), whole.reshape(len(polynomials), len(columns))


def _require_few(terms: int, limit: int) -> None:
    if terms > limit:
        raise InputError(f"about the point, the region expands to more than {limit:,} terms")
