"""Derivatives of a barrier's minimum along outside parameters: see `barrier` for the symbols."""

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.conic.barrier_state import Center
from covering.kernels.conic.lapack import UPPER, dpotrs, ptr, ref
from covering.kernels.jit import kernel


@kernel
def add_sensitivity(
    at: Center,
    owners: Ints,
    parameters: Ints,
    places: Ints,
    curvature: Floats,
    gradient: Floats,
    hessian: Floats,
    slopes: Floats,
) -> None:
    """Add the derivatives of −min F at `places`, and write those of the minimiser to `slopes`.

    Each probe has a block that owns it, and a parameter. `curvature` is the Hessian of
    Σ ⟨q_k, λ ∘ diag W_k⟩ with only the q_k moving.
    """
    count, points = slopes.shape
    mixed = np.zeros((count, points))
    for probe in range(len(owners)):
        k, a = owners[probe], parameters[probe]
        total = 0.0
        for p in range(points):
            direct = at.samples[k, p] * at.probes[probe, p]
            mixed[a, p] += at.generators[k, p] * at.responses[probe, p] - direct
            total += direct * at.dual[p]
        gradient[places[a]] += total
        for other in range(len(owners)):
            if owners[other] == k:
                total = 0.0
                for p in range(points):
                    total += at.probes[probe, p] * at.dual[p] * at.responses[other, p]
                hessian[places[a], places[parameters[other]]] -= total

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
        total = 0.0
        for p in range(points):
            total += mixed[a, p] * at.step[p]
        gradient[places[a]] -= total
        for b in range(count):
            total = 0.0
            for p in range(points):
                total += mixed[a, p] * slopes[b, p]
            hessian[places[a], places[b]] += curvature[a, b] - total
