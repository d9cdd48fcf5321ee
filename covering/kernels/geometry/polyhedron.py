"""The nearest point of a polyhedron in a few dimensions, by a dual active-set method."""

import math

from covering.arrays import Floats, Ints
from covering.kernels.jit import bare


@bare
def project(rows: Floats, count: int, point: Floats, active: Ints, work: Floats) -> int:
    """Move `point` to the nearest one with a · point <= b for the first `count` rows (a, b).

    Returns how many rows hold it back, or -1 if there is no such point. They are listed in
    `active`, with their multipliers in work[-1]. `work` has 2 n + 4 rows of n + 1.
    """
    n, held = len(point), 0
    triangle, shares, weights = n + 1, 2 * n + 2, 2 * n + 3  # Rows of work, after the basis.
    noise = 0.0
    for _ in range(8 * n + 16):
        for axis in range(n):
            noise = max(noise, 4e-15 * abs(point[axis]))
        entering, excess = -1, noise
        for row in range(count):
            value = -rows[row, n]
            for axis in range(n):
                value += rows[row, axis] * point[axis]
            if value > excess:
                is_new = True
                for k in range(held):
                    is_new &= active[k] != row
                if is_new:
                    entering, excess = row, value
        if entering < 0:
            break
        weight, known = 0.0, held
        while True:
            active[held] = entering
            length = 0.0
            for k in range(known, held + 1):  # Gram-Schmidt, twice for nearly parallel rows.
                for axis in range(n):
                    work[k, axis] = rows[active[k], axis]
                    work[triangle + k, axis] = 0.0
                for sweep in range(2 * k):
                    j, overlap = sweep % k, 0.0
                    for axis in range(n):
                        overlap += work[j, axis] * work[k, axis]
                    for axis in range(n):
                        work[k, axis] -= overlap * work[j, axis]
                    work[triangle + k, j] += overlap
                length = 0.0
                for axis in range(n):
                    length += work[k, axis] ** 2
                length = work[triangle + k, k] = math.sqrt(length)
                for axis in range(n):
                    work[k, axis] /= length + 1e-300
            is_free = held < n and length > 1e-14
            step = excess / length**2 if is_free else math.inf
            leaving = -1
            for k in range(held - 1, -1, -1):
                share = work[triangle + held, k]
                for j in range(k + 1, held):
                    share -= work[triangle + j, k] * work[shares, j]
                share = work[shares, k] = share / work[triangle + k, k]
                if share > 1e-14 and work[weights, k] < step * share:
                    step, leaving = work[weights, k] / share, k
            if step == math.inf:
                return held if excess < 1e-15 else -1
            weight += step
            for k in range(held):
                work[weights, k] -= step * work[shares, k]
            if is_free:
                excess -= step * length**2
                for axis in range(n):
                    point[axis] -= step * length * work[held, axis]
            if leaving < 0:
                work[weights, held] = weight
                held += 1
                break
            held, known = held - 1, leaving
            for k in range(leaving, held):
                active[k], work[weights, k] = active[k + 1], work[weights, k + 1]
    return held


@bare
def shares_of_last_axis(work: Floats, held: int, n: int, shares: Floats) -> None:
    """After `project` in n dimensions: the mix of its `held` rows that is nearest the last axis."""
    triangle = n + 1
    for k in range(held - 1, -1, -1):
        share = work[k, n - 1]
        for j in range(k + 1, held):
            share -= work[triangle + j, k] * shares[j]
        shares[k] = share / work[triangle + k, k]
