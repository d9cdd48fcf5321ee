"""The smoothed covering radius, and the L-BFGS step that lowers it."""

import math

from covering.arrays import Floats, Ints
from covering.kernels.jit import kernel

MEMORY = 8
# The rows of `vectors` after the MEMORY steps and the MEMORY changes of gradient.
POINT, GRADIENT, DIRECTION, VECTORS = 2 * MEMORY, 2 * MEMORY + 1, 2 * MEMORY + 2, 2 * MEMORY + 3
# The entries of `state`. Then come MEMORY curvatures and MEMORY shares.
VALUE, STEP, SLOPE, SCALE, STORED, PACE, STATE = 0, 1, 2, 3, 4, 5, 6
REJECTED, ACCEPTED, SETTLED = 0, 1, 2


@kernel
def soft_maximum(
    found: Floats, owners: Ints, centers: Floats, mass: float, floor: float, gradient: Floats
) -> tuple[float, float]:
    """The least R + Σ max(0, distance - R)² / (2 mass) over R >= floor, and that R.

    `found` has the rows (point, distance, weights). The gradient in the centres is overwritten.
    """
    n, level, known = centers.shape[1], floor, -1
    while True:
        above, total = 0, 0.0
        for k in range(len(found)):
            if found[k, n] > level:
                above, total = above + 1, total + found[k, n]
        if above == known or above == 0:
            break
        known, level = above, max(level, (total - mass) / above)
    for i in range(len(centers)):
        for axis in range(n):
            gradient[i, axis] = 0.0
    total = 0.0
    for k in range(len(found)):
        excess = found[k, n] - level
        if excess > 0:
            total += excess * excess
            for slot in range(owners.shape[1]):
                i, pull = owners[k, slot], found[k, n + 1 + slot] * excess / (mass * found[k, n])
                for axis in range(n):
                    gradient[i, axis] += pull * (centers[i, axis] - found[k, axis])
    return level + total / (2 * mass), level


@kernel
def excess_energy(
    found: Floats, owners: Ints, centers: Floats, level: float, disk: Floats, gradient: Floats
) -> tuple[float, float, float]:
    """Σ e² / 2 and Σ e for e = max(0, distance - level), and the largest distance.

    Only the witnesses in the disk (x, y, radius) count. The gradient of the first is overwritten.
    """
    gradient.fill(0.0)
    energy = total = largest = 0.0
    for k in range(len(found)):
        excess = found[k, 2] - level
        if not excess > 0:
            continue
        if (found[k, 0] - disk[0]) ** 2 + (found[k, 1] - disk[1]) ** 2 < disk[2] ** 2:
            energy, total = energy + excess * excess / 2, total + excess
            largest = max(largest, found[k, 2])
            for slot in range(3):
                i, pull = owners[k, slot], found[k, 3 + slot] * excess / found[k, 2]
                for axis in range(2):
                    gradient[i, axis] += pull * (centers[i, axis] - found[k, axis])
    return energy, total, largest


@kernel
def lbfgs_step(
    x: Floats,
    value: float,
    gradient: Floats,
    vectors: Floats,
    state: Floats,
    longest: float,
    tolerance: float,
) -> int:
    """Take the value and gradient at x, and overwrite x with the next point to try.

    The best point so far is vectors[POINT]. No coordinate moves more than `longest`. It has
    settled when the running mean of the gains falls below `tolerance`.
    """
    size, outcome, stored = len(x), REJECTED, int(state[STORED])
    if value <= state[VALUE] + 1e-4 * state[STEP] * state[SLOPE]:
        outcome, slot = ACCEPTED, stored % MEMORY
        curvature = change = 0.0
        for i in range(size):
            curvature += (x[i] - vectors[POINT, i]) * (gradient[i] - vectors[GRADIENT, i])
            change += (gradient[i] - vectors[GRADIENT, i]) ** 2
        if state[VALUE] < math.inf:
            state[PACE] += (min(state[VALUE] - value, 100 * tolerance) - state[PACE]) / 3
            if curvature > 0:
                stored += 1
                state[STATE + slot], state[SCALE] = curvature, curvature / change
                for i in range(size):
                    vectors[slot, i] = x[i] - vectors[POINT, i]
                    vectors[MEMORY + slot, i] = gradient[i] - vectors[GRADIENT, i]
            else:
                state[SCALE] *= 2
        for i in range(size):
            vectors[POINT, i], vectors[GRADIENT, i] = x[i], gradient[i]
            vectors[DIRECTION, i] = -gradient[i]
        used = min(stored, MEMORY)
        for k in range(2 * used):  # The two-loop recursion: back through the memory, then forth.
            is_back = k < used
            slot = (stored - 1 - k if is_back else stored - 2 * used + k) % MEMORY
            read, add = (slot, MEMORY + slot) if is_back else (MEMORY + slot, slot)
            share = 0.0
            for i in range(size):
                share += vectors[read, i] * vectors[DIRECTION, i]
            share /= state[STATE + slot]
            if is_back:
                state[STATE + MEMORY + slot] = share
            else:  # The direction is kept divided by SCALE.
                share -= state[STATE + MEMORY + slot] / state[SCALE]
            for i in range(size):
                vectors[DIRECTION, i] -= share * vectors[add, i]
        slope = largest = 0.0
        for i in range(size):
            slope += vectors[DIRECTION, i] * gradient[i]
            largest = max(largest, abs(vectors[DIRECTION, i]))
        state[VALUE], state[SLOPE], state[STORED] = value, slope, stored
        state[STEP] = min(state[SCALE], longest / largest)
    else:
        fall = -state[STEP] * state[SLOPE]
        shrink = fall / (2 * (value - state[VALUE] + fall))
        state[STEP] *= min(shrink, 0.5) if shrink > 0.1 else 0.1
    for i in range(size):
        x[i] = vectors[POINT, i] + state[STEP] * vectors[DIRECTION, i]
    is_moving = state[PACE] > tolerance and -state[STEP] * state[SLOPE] > 1e-3 * tolerance
    return outcome if is_moving else SETTLED


@kernel
def nearest_centers(found: Floats, owners: Ints, centers: Floats, neighbors: Ints) -> None:
    """Update each point's owner and distance. `neighbors` lists near centres of each, in order."""
    n, listed = centers.shape[1], neighbors.shape[1]
    for k in range(len(found)):
        first, own, least = owners[k, 0], math.inf, math.inf
        # The last owner's neighbours, and then all centres unless those have settled it.
        for rank in range(listed + (len(centers) if listed < len(centers) else 0)):
            i = neighbors[first, rank] if rank < listed else rank - listed
            gap = squared = 0.0
            for axis in range(n):
                gap += (centers[i, axis] - centers[first, axis]) ** 2
                squared += (centers[i, axis] - found[k, axis]) ** 2
            own = own if rank else squared
            if rank < listed and gap > 4 * own:
                break
            if squared < least:
                least, owners[k, 0] = squared, i
        found[k, n] = math.sqrt(least)
