"""Smooth functions on flat vectors, whose every result is checked."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from scipy import sparse

from covering.arrays import Floats, Ints
from covering.errors import InputError
from covering.solvers.cones.base import Cone, Jacobian, dense, joined, real_array
from covering.solvers.cones.product import Product

_DENSE_ENTRIES = 30_000  # A slope up to this size is multiplied as a dense matrix.
_STEP = 6e-6  # The cube root of the rounding unit balances the two errors.
_SHORTEST_STEP = 1e-30


class UndefinedError(InputError):
    """A function is NaN or infinite at some point. A line search steps back from it."""


class Objective(Protocol):
    """A function to minimise."""

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        """The value and the gradient."""

    def hessian(self, x: Floats) -> Floats:
        """The Hessian, or a generalised one."""


def differences(function: Callable[[Floats], Floats], x: Floats) -> Floats:
    """The Jacobian by central differences; by one-sided ones at the edge of the domain."""
    sizes = _STEP * np.maximum(1.0, np.abs(x))
    return np.stack([_difference(function, x, *each) for each in enumerate(sizes)], axis=1)


def _difference(function: Callable[[Floats], Floats], x: Floats, index: int, size: float) -> Floats:
    step = np.zeros(len(x))
    step[index] = size
    with contextlib.suppress(UndefinedError):
        return (function(x + step) - function(x - step)) / (2 * size)
    here = function(x)
    for side in (1.0, -1.0):
        try:
            change = 4 * function(x + side * step) - 3 * here - function(x + 2 * side * step)
            return change / (2 * side * size)
        except UndefinedError:
            if side < 0 and size < _SHORTEST_STEP:
                raise
    return _difference(function, x, index, _STEP * size)  # The domain is narrower than the step.


def _without_zero_columns(jacobian: Jacobian) -> tuple[Ints, Jacobian]:
    columns = np.flatnonzero(abs(jacobian).sum(axis=0))
    return columns, jacobian[:, columns]


@dataclass(frozen=True, eq=False)
class Map:
    """A named function g with values for `cone`, from callables in the user's shapes."""

    name: str
    cone: Cone
    function: Callable[[Floats], Any]
    first: Callable[[Floats], Any] | None = None
    second: Callable[[Floats, Any], Any] | None = None
    slope: Jacobian | None = None
    """The flat Jacobian, if g is known to be affine."""
    kept: bool = False
    flat: bool = False
    """Whether the callables use flat vectors already."""

    @classmethod
    def affine(cls, name: str, cone: Cone, slope: Jacobian, offset: Floats) -> Map:
        """x ↦ slope @ x + offset, on flat vectors."""
        if np.prod(slope.shape) <= _DENSE_ENTRIES:
            slope = dense(slope)
        return cls(name, cone, lambda x: slope @ x + offset, slope=slope, flat=True)

    def values(self, x: Floats) -> Floats:
        return self._checked("value", x, self.function, self.cone.flatten)

    def jacobian(self, x: Floats) -> Jacobian:
        if self.slope is not None:
            return self.slope
        if self.first is None:
            return differences(self.values, x)
        flatten = self.cone.flatten_jacobian
        return self._checked("derivative", x, self.first, lambda raw: flatten(raw, len(x)))

    def used_columns(self, x: Floats) -> tuple[Ints, Jacobian]:
        """The variables on which g depends, and its Jacobian in those alone."""
        return _without_zero_columns(self.jacobian(x)) if self.slope is None else self._used_slope

    @functools.cached_property
    def _used_slope(self) -> tuple[Ints, Jacobian]:
        return _without_zero_columns(self.slope)

    def hessian(self, x: Floats, weights: Floats) -> Floats:
        """The Hessian of ⟨weights, g⟩."""
        if self.slope is not None:
            return np.zeros((len(x), len(x)))
        if (second := self.second) is None:
            rough = differences(lambda y: weights @ self.jacobian(y), x)
            return 0.5 * (rough + rough.T)
        shaped = weights if self.flat else self.cone.unflatten(weights)
        return self._checked(
            "Hessian", x, lambda y: second(y, shaped), lambda raw: real_array(raw, (len(x), len(x)))
        )

    def scaled(self, factor: Floats | float, unit: Floats | float = 1.0) -> Map:
        """y ↦ factor ∘ g(unit ∘ y). Derivatives that are missing become differences in y."""
        if np.all(factor == 1) and np.all(unit == 1):
            return self
        factors = np.broadcast_to(factor, self.cone.size)

        def jacobian(matrix: Jacobian) -> Jacobian:
            scaled = matrix * factors[:, None] * unit
            return sparse.csr_array(scaled) if sparse.issparse(scaled) else scaled

        def hessian(y: Floats, weights: Floats) -> Floats:
            return self.hessian(unit * y, factors * weights) * np.outer(unit, unit)

        return Map(
            self.name,
            self.cone.scaled(factors),
            lambda y: factors * self.values(unit * y),
            first=self.first and (lambda y: jacobian(self.jacobian(unit * y))),
            second=self.second and hessian,
            slope=None if self.slope is None else jacobian(self.slope),
            kept=self.kept,
            flat=True,
        )

    def _checked(
        self, what: str, x: Floats, call: Callable[[Floats], Any], flatten: Callable[[Any], Any]
    ) -> Any:
        try:
            raw = call(x.copy())
        except InputError:  # From the map that this one scales.
            raise
        except (ArithmeticError, ValueError) as error:  # As from math.log or a Cholesky factor.
            raise UndefinedError(f"the {what} of {self.name} is undefined: {error}") from error
        try:
            flat = raw if self.flat else flatten(raw)
        except InputError as error:
            raise InputError(f"the {what} of {self.name} {error}") from None
        if not np.isfinite(flat.data if sparse.issparse(flat) else flat).all():
            point = np.array2string(x, threshold=8, precision=6, max_line_width=10**6)
            raise UndefinedError(f"the {what} of {self.name} is NaN or infinite at x = {point}")
        return flat.copy()  # The callable may fill the same array again.


@dataclass(frozen=True)
class Scalar:
    """A map with one entry, as an objective."""

    map: Map

    def evaluate(self, x: Floats) -> tuple[float, Floats]:
        return float(self.map.values(x)[0]), self.map.jacobian(x).T @ np.ones(1)

    def hessian(self, x: Floats) -> Floats:
        return self.map.hessian(x, np.ones(1))


@dataclass(frozen=True)
class Stack:
    """Several maps as one, into the product of their cones."""

    maps: tuple[Map, ...]
    cone: Product

    @classmethod
    def of(cls, maps: list[Map]) -> Stack:
        return cls(tuple(maps), Product(*(part.cone for part in maps)))

    def values(self, x: Floats) -> Floats:
        return joined(part.values(x) for part in self.maps)

    def jacobian(self, x: Floats) -> Floats:
        return np.vstack([np.zeros((0, len(x))), *(dense(part.jacobian(x)) for part in self.maps)])

    def stage(self, iteration: int) -> Stack:
        """The same maps, into the cones' approximations for an iteration."""
        return Stack(self.maps, self.cone.stage(iteration))

    def by_map(self, vector: Floats) -> dict[Map, Floats]:
        return {part: rows for part, (_, rows) in zip(self.maps, self.cone.split(vector))}

    def pull_back(self, x: Floats, weights: Floats) -> Floats:
        """Dg(x)ᵀ weights."""
        total = np.zeros(len(x))
        for part, rows in self.by_map(weights).items():
            if rows.any():
                total += rows @ part.jacobian(x)
        return total

    def hessian(self, x: Floats, weights: Floats) -> Floats:
        total = np.zeros((len(x), len(x)))
        for part, rows in self.by_map(weights).items():
            if part.slope is None and rows.any():
                total += part.hessian(x, rows)
        return total

    def curvature(self, x: Floats, values: Floats) -> Floats:
        total = np.zeros((len(x), len(x)))
        for part, (cone, rows) in zip(self.maps, self.cone.split(values)):
            columns, jacobian = part.used_columns(x)
            if len(columns):
                total[columns[:, None], columns] += cone.curvature(rows, jacobian)
        return total
