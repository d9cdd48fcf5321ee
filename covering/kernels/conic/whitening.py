"""Makes each group of coupled equations orthonormal in the multipliers' scaled variables.

A multiplier's Jacobian is a product Z B. The dense B takes its variables to the coefficients of its
polynomial, and the sparse Z takes those to the equations. So J Jᵀ = Σ Z (B Bᵀ) Zᵀ, and J itself is
never formed. A C-ordered lower triangle is LAPACK's upper one.
"""

import math
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.eigen import at
from covering.kernels.conic.lapack import (
    LEFT,
    PLAIN,
    TRANSPOSED,
    UPPER,
    dgemm,
    dpotrf,
    dsyrk,
    dtrsm,
    dtrtri,
    ptr,
    ref,
)
from covering.kernels.jit import kernel

RIDGE = 1e-14
"""A share of a matrix's largest entry, just above its rounding errors."""


class Group(NamedTuple):
    """Equations that share no multiplier with others. The tables have an entry a multiplier."""

    first: int
    height: int
    unknowns: Ints
    """Those that enter these equations."""
    colours: Ints
    """For each of them, its row of `mixed` and `effects`."""
    multipliers: Ints
    slots: Ints
    """Where its coefficients begin."""
    counts: Ints
    """Of its coefficients."""
    orders: Ints
    """Zero if it is free."""
    root_starts: Ints
    form_starts: Ints


@kernel
def _coefficient_products(forms: Floats, root: Floats, n: int, count: int) -> Floats:
    """B Bᵀ. Coefficient p of a Gram matrix X is Σ forms[i, p, j] X[i, j]."""
    products = np.zeros((count, count))
    if n == 0:
        for p in range(count):
            products[p, p] = 1.0
        return products
    length, wide = n * (n + 1) // 2, n * count
    half, whole = np.empty(n * wide), np.empty(n * wide)
    dgemm(
        ref(PLAIN), ref(PLAIN), ref(wide), ref(n), ref(n), ref(1.0), ptr(forms), ref(wide),
        ptr(root), ref(n), ref(0.0), ptr(half), ref(wide),
    )  # fmt: skip
    dgemm(
        ref(PLAIN), ref(PLAIN), ref(n), ref(wide), ref(n), ref(1.0), ptr(root), ref(n),
        ptr(half), ref(n), ref(0.0), ptr(whole), ref(n),
    )  # fmt: skip
    place = 0
    for p in range(count):
        for i in range(n):
            row = i * wide + p * n
            half[at(place)] = whole[at(row + i)]
            for j in range(i + 1, n):
                half[at(place + j - i)] = math.sqrt(2.0) * whole[at(row + j)]
            place += n - i
    dsyrk(
        ref(UPPER), ref(TRANSPOSED), ref(count), ref(length), ref(1.0), ptr(half), ref(length),
        ref(0.0), ptr(products), ref(count),
    )  # fmt: skip
    for p in range(count):
        for q in range(p):
            products[q, p] = products[p, q]
    half[0] = whole[0]  # Keeps both alive until BLAS has finished with them.
    return products


@kernel
def _add_congruent(z: Floats, middle: Floats, weight: float, total: Floats) -> float:
    """Add weight · zᵀ `middle` z to the lower triangle of `total`, by the nonzero entries of z."""
    count, width = z.shape
    half, turned = np.zeros((width, count)), np.empty((count, width))
    for p in range(count):
        for row in range(width):
            entry = weight * z[p, row]
            if entry != 0.0:
                for q in range(count):
                    half[row, q] += entry * middle[p, q]
    for p in range(count):
        for row in range(width):
            turned[p, row] = half[row, p]
    trace = 0.0
    for p in range(count):
        for row in range(width):
            entry = z[p, row]
            if entry != 0.0:
                trace += entry * turned[p, row]
                for column in range(at(row + 1)):
                    total[row, column] += entry * turned[p, column]
    return trace


@kernel
def normal_matrix(
    group: Group,
    forms: Floats,
    roots: Floats,
    scales: Floats,
    slopes: Floats,
    mixed: Floats,
    traces: Floats,
) -> Floats:
    """The lower triangle of J Jᵀ, where J has a row for each equation and then for each unknown.

    `slopes[slot, k]` is the derivative of a group's k-th equation, and an unknown's row holds the
    `mixed` derivatives. Each multiplier's share of the trace goes to `traces`.
    """
    height, width = group.height, group.height + len(group.colours)
    total = np.zeros((width, width))
    for k in range(len(group.multipliers)):
        first, count, multiplier = group.slots[k], group.counts[k], group.multipliers[k]
        z = np.empty((count, width))
        for p in range(count):
            for row in range(height):
                z[p, row] = slopes[first + p, row]
            for row in range(len(group.colours)):
                z[p, height + row] = mixed[group.colours[row], first + p]
        own_forms, root = forms[group.form_starts[k] :], roots[group.root_starts[k] :]
        middle = _coefficient_products(own_forms, root, group.orders[k], count)
        traces[multiplier] = _add_congruent(z, middle, scales[multiplier] ** 2, total)
    return total


@kernel
def cholesky(normal: Floats, order: int) -> Floats:
    """L for the leading lower triangle, with the least ridge that dependent rows need."""
    factor, failed = np.zeros((order, order)), np.ones(1, np.int32)
    largest = 0.0
    for i in range(order):
        largest = max(largest, normal[i, i])
    ridge = RIDGE * (largest if largest > 0.0 else 1.0)
    while order and failed[0] and math.isfinite(ridge):
        for i in range(order):
            for j in range(i + 1):
                factor[i, j] = normal[i, j]
            factor[i, i] += ridge
        dpotrf(ref(UPPER), ref(order), ptr(factor), ref(order), ptr(failed))
        ridge *= 100.0
    return factor


@kernel
def whiten(
    group: Group,
    normal: Floats,
    effects: Floats,
    penalty: float,
    multipliers: Floats,
    inverse: Floats,
    weight: Floats,
) -> None:
    """With L Lᵀ the equations' part of `normal`: replace the group's `multipliers` by Lᵀ times
    them, put the rows of L⁻¹ into `inverse`, and add to the unknowns' `weight`."""
    first, height, count = group.first, group.height, len(group.unknowns)
    factor = cholesky(normal, height)
    for i in range(height):
        value, multipliers[first + i] = multipliers[first + i], 0.0
        for j in range(at(i + 1)):
            multipliers[at(first) + j] += value * factor[i, j]
    # The unknowns' effects on the equations, and then what those see of the mixed derivatives.
    sides = np.empty((2 * count, height))
    for k in range(count):
        for j in range(height):
            sides[k, j] = effects[group.colours[k], first + j]
            sides[count + k, j] = normal[height + k, j]
    dtrsm(
        ref(LEFT), ref(UPPER), ref(TRANSPOSED), ref(PLAIN), ref(height), ref(2 * count), ref(1.0),
        ptr(factor), ref(height), ptr(sides), ref(height),
    )  # fmt: skip
    # H is bilinear, so a subproblem is convex only if the unknowns' weight outdoes the mixed
    # derivatives. The penalty takes care of most of the part that the equations see.
    for a in range(count):
        for b in range(a + 1):
            effect, seen = 0.0, 0.0
            for j in range(height):
                effect += sides[a, j] * sides[b, j]
                seen += sides[count + a, j] * sides[count + b, j]
            unseen = normal[height + a, height + b] - (1.0 - 1.0 / penalty) * seen
            weight[group.unknowns[a], group.unknowns[b]] += effect + unseen
            if a != b:
                weight[group.unknowns[b], group.unknowns[a]] += effect + unseen
    dtrtri(ref(UPPER), ref(PLAIN), ref(height), ptr(factor), ref(height), ref(0))
    for i in range(height):
        row = inverse[i * (i + 1) // 2 :]
        for j in range(i + 1):
            row[j] = factor[i, j]
