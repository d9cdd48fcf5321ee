"""Smooth functions on flat vectors, whose every result is checked."""

from __future__ import annotations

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
    columns = []
    for index, size in enumerate(_STEP * np.maximum(1.0, np.abs(x))):
        step = np.zeros(len(x))
        step[index] = size
        try:
            columns.append((function(x + step) - function(x - step)) / (2 * size))
        except UndefinedError:
            try:
                side, near = 1.0, function(x + step)
            except UndefinedError:
                side, near = -1.0, function(x - step)
            change = 4 * near - 3 * function(x) - function(x + 2 * side * step)
            columns.append(change / (2 * side * size))
    return np.stack(columns, axis=1)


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

    def scaled(self, factor: float) -> Map:
        """The same constraint in other units."""
        if factor == 1:
            return self
        return Map(
            self.name,
            self.cone.scaled(factor),
            lambda x: factor * self.values(x),
            lambda x: factor * self.jacobian(x),
            lambda x, weights: self.hessian(x, factor * weights),
            None if self.slope is None else factor * self.slope,
            flat=True,
        )

    def _checked(
        self, what: str, x: Floats, call: Callable[[Floats], Any], flatten: Callable[[Any], Any]
    ) -> Any:
        try:
            raw = call(x.copy())
        except (OverflowError, ZeroDivisionError) as error:
            raise UndefinedError(f"the {what} of {self.name} is not finite: {error}") from None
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
