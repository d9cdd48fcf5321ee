"""Sums of products of vector-valued polynomials in some parameters, with two derivatives."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.jit import inner, kernel


class Products(NamedTuple):
    """Factor f is Σ coefficients[t] θ^exponents[t] over the rows t from factor_starts[f], in the
    parameters parameters[f] (padded with -1). Term j, a product of factors, adds to sum sums[j]."""

    exponents: Ints
    coefficients: Floats
    factor_starts: Ints
    parameters: Ints
    term_starts: Ints
    term_factors: Ints
    sums: Ints
    slots: Ints
    """The row that receives the derivative of [sum, parameter]."""


@kernel
def differentiate(
    table: Products,
    theta: Floats,
    weights: Floats,
    values: Floats,
    slopes: Floats,
    curvature: Floats,
) -> None:
    """Add the sums to `values` and their derivatives to `slopes`. Unless `weights` is empty, add
    the Hessian of ⟨weights, sums⟩ to `curvature`."""
    count, width = table.parameters.shape
    size = table.coefficients.shape[1]
    # jets[f, 0] is a factor, and jets[f, 1 + a] its derivative along its parameter a.
    jets, others = np.zeros((count, width + 1, size)), np.zeros(size)
    none = -1
    for f in range(count):
        for t in range(table.factor_starts[f], table.factor_starts[f + 1]):
            for a in range(-1, width):
                scale = _monomial(table, theta, f, t, a, none)
                if scale != 0:
                    for p in range(size):
                        jets[f, a + 1, p] += scale * table.coefficients[t, p]
    for term in range(table.sums.size):
        k = table.sums[term]
        factors = table.term_factors[table.term_starts[term] : table.term_starts[term + 1]]
        _product_without(jets, factors, none, none, others)
        for p in range(size):
            values[k, p] += others[p]
        for i in range(factors.size):
            f = factors[i]
            _product_without(jets, factors, i, none, others)
            for a in range(width):
                if table.parameters[f, a] >= 0:
                    slot = table.slots[k, table.parameters[f, a]]
                    for p in range(size):
                        slopes[slot, p] += others[p] * jets[f, a + 1, p]
            if weights.size == 0 or table.parameters[f, 0] < 0:
                continue
            for t in range(table.factor_starts[f], table.factor_starts[f + 1]):
                total = _dot(weights[k], others, table.coefficients[t])
                for a in range(width):
                    if table.exponents[t, a] == 0:
                        continue
                    for b in range(width):
                        row, column = table.parameters[f, a], table.parameters[f, b]
                        curvature[row, column] += total * _monomial(table, theta, f, t, a, b)
            for j in range(i):
                g = factors[j]
                _product_without(jets, factors, i, j, others)
                for p in range(size):
                    others[p] *= weights[k, p]
                for a in range(width):
                    for b in range(width):
                        row, column = table.parameters[f, a], table.parameters[g, b]
                        if row >= 0 and column >= 0:
                            total = _dot(others, jets[f, a + 1], jets[g, b + 1])
                            curvature[row, column] += total
                            curvature[column, row] += total


@inner
def _monomial(table: Products, theta: Floats, f: int, t: int, first: int, second: int) -> float:
    """The monomial of row t, differentiated along two of its factor's parameters (-1 for none)."""
    value = 1.0
    for a in range(table.exponents.shape[1]):
        power = table.exponents[t, a]
        for along in (first, second):
            if a == along:
                value *= power
                power -= 1
        for _ in range(power):
            value *= theta[table.parameters[f, a]]
    return value


@inner
def _product_without(jets: Floats, factors: Ints, first: int, second: int, out: Floats) -> None:
    for p in range(out.size):
        out[p] = 1.0
    for i in range(factors.size):
        if i != first and i != second:
            for p in range(out.size):
                out[p] *= jets[factors[i], 0, p]


@inner
def _dot(first: Floats, second: Floats, third: Floats) -> float:
    total = 0.0
    for p in range(first.size):
        total += first[p] * second[p] * third[p]
    return total
