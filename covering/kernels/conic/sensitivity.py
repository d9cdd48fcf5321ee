"""Derivatives of a barrier's minimum along outside parameters: see `barrier` for the symbols."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.barrier_state import Blocks, Center
from covering.kernels.conic.lapack import LEFT, PLAIN, UPPER, dpotrs, dsymm, dsyrk, ptr, ref
from covering.kernels.jit import inner, kernel


class Probes(NamedTuple):
    """The derivatives z of the generators along the parameters, ordered by their blocks."""

    values: Floats
    owners: Ints
    parameters: Ints
    places: Ints
    """Of each parameter, in the gradient and the Hessian."""
    curvature: Floats
    """The Hessian of Σ ⟨q_k, λ ∘ diag W_k⟩, with only the q_k moving."""


@kernel
def add_sensitivity(
    blocks: Blocks,
    at: Center,
    probes: Probes,
    square: Floats,
    gradient: Floats,
    hessian: Floats,
    slopes: Floats,
) -> None:
    """Add the derivatives of −min F, and write those of the minimiser to `slopes`."""
    values, owners, parameters, places, curvature = probes
    count, points = slopes.shape
    weighted, responses = np.empty(values.shape), np.empty(values.shape)
    for probe in range(len(owners)):
        for p in range(points):
            weighted[probe, p] = values[probe, p] * at.dual[p]
    _respond(blocks, at, owners, weighted, square, responses)

    mixed = np.zeros((count, points))
    for probe in range(len(owners)):
        k, a = owners[probe], parameters[probe]
        for p in range(points):
            direct = at.samples[k, p] * values[probe, p]
            mixed[a, p] += at.generators[k, p] * responses[probe, p] - direct
        gradient[places[a]] += _dot(at.samples[k], weighted[probe])
        for other in range(len(owners)):
            if owners[other] == k:
                entry = _dot(weighted[probe], responses[other])
                hessian[places[a], places[parameters[other]]] -= entry

    solved, info = np.empty((count, points)), np.zeros(1, np.int32)
    for a in range(count):
        for p in range(points):
            solved[a, p] = mixed[a, at.order[p]] * at.balance[at.order[p]]
    # fmt: off
    dpotrs(ref(UPPER), ref(points), ref(count), ptr(at.cholesky), ref(points), ptr(solved),
           ref(points), ptr(info))
    # fmt: on
    for a in range(count if info[0] == 0 else 0):
        for p in range(points):
            slopes[a, at.order[p]] = -solved[a, p] * at.balance[at.order[p]]

    for a in range(count):
        gradient[places[a]] -= _dot(mixed[a], at.step)
        for b in range(count):
            hessian[places[a], places[b]] += curvature[a, b] - _dot(mixed[a], slopes[b])


@inner
def _respond(
    blocks: Blocks, at: Center, owners: Ints, weighted: Floats, square: Floats, responses: Floats
) -> None:
    """(W_k ∘ W_k)(z ∘ λ) for each probe z, or W_k (z ∘ λ) if its block is free."""
    points, begin = at.dual.size, 0
    for end in range(1, len(owners) + 1):
        k = owners[begin]
        if end < len(owners) and owners[end] == k:
            continue
        first, n = blocks.starts[k], blocks.starts[k + 1] - blocks.starts[k]
        # fmt: off
        dsyrk(ref(UPPER), ref(PLAIN), ref(points), ref(n), ref(1.0), ptr(at.scaled[first]),
              ref(points), ref(0.0), ptr(square), ref(points))
        if not blocks.free[k]:
            for i in range(points):
                row = square[i]
                for j in range(i + 1):
                    row[j] *= row[j]
        dsymm(ref(LEFT), ref(UPPER), ref(points), ref(end - begin), ref(1.0), ptr(square),
              ref(points), ptr(weighted[begin]), ref(points), ref(0.0), ptr(responses[begin]),
              ref(points))
        # fmt: on
        begin = end


@inner
def _dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for p in range(len(first)):
        total += first[p] * second[p]
    return total
