"""Move points into a piece, and from there uphill to a locally farthest point from the centres."""

import math

import numpy as np

from covering.arrays import Floats, Ints
from covering.kernels.geometry.constraints import Constraints, linearize
from covering.kernels.geometry.polyhedron import project
from covering.kernels.jit import bare, kernel


@bare
def _add_walls(
    centers: Floats, neighbors: Ints, owner: int, x: Floats, rows: Floats, names: Ints, count: int
) -> int:
    """Append the walls of the owner's Voronoi cell that come near x. Returns the new count."""
    n, listed = len(x), neighbors.shape[1]
    reach = last = 0.0  # Squared gaps from the owner: of the centres that count, and of the list.
    for axis in range(n):
        reach += 6.0 * (x[axis] - centers[owner, axis]) ** 2
        last += (centers[neighbors[owner, listed - 1], axis] - centers[owner, axis]) ** 2
    use_list = last > reach
    for k in range(listed if use_list else len(centers)):
        other = neighbors[owner, k] if use_list else k
        gap = room = 0.0
        for axis in range(n):
            along = rows[count, axis] = centers[other, axis] - centers[owner, axis]
            gap += along**2
            room += along * (centers[owner, axis] + along / 2 - x[axis])
        if gap > reach and use_list:
            break
        if 0 < gap <= reach:
            rows[count, n], names[count] = room, other
            to_unit = 1 / math.sqrt(gap)
            for axis in range(n + 1):
                rows[count, axis] *= to_unit
            count += 1
    return count


@kernel
def climb(
    table: Constraints,
    pieces: Ints,
    points: Floats,
    centers: Floats,
    neighbors: Ints,
    owners: Ints,
    weights: Floats,
    steps: int,
    patience: int,
) -> None:
    """Bring each point into its piece, then take up to `steps` steps away from the centres.

    A step projects a push away from the centre owners[k, 0] onto the linearised piece and Voronoi
    cell, and at most `patience` Newton steps return to the true ones. A point that never gets
    there becomes NaN. `neighbors` lists some nearest centres of each centre, in order.

    On return `owners` names the centres that hold each point and `weights` their multipliers:
    the squared distance changes with centre c by 2 weight (c - point).
    """
    n = points.shape[1]
    rows = np.empty((2 * len(table.is_equality) + len(centers) + 1, n + 1))
    names, active = np.empty(len(rows), np.int64), np.empty(n + 1, np.int64)
    work, x, move = np.empty((2 * n + 4, n + 1)), np.empty(n), np.empty(n)
    for k in range(len(points)):
        owner = owners[k, 0]
        push = promised = distance = 0.0
        taken = tries = switches = 0
        is_placed = is_restoring = False
        for axis in range(n):
            x[axis] = points[k, axis]
        while True:
            is_restoring |= not is_placed
            own = count = linearize(table, pieces[k], x, rows)
            if steps and own >= 0:
                count = _add_walls(centers, neighbors, owner, x, rows, names, own)
            size = 1.0
            for axis in range(n):
                away = (x[axis] - centers[owner, axis]) / (distance + 1e-300)
                move[axis] = 0.0 if is_restoring else push * away
                size = max(size, abs(x[axis]))
            held = project(rows, count, move, active, work) if own >= 0 else -1

            if not is_restoring and held < 0 and taken < steps:
                push = push / 30  # The projection failed by rounding, which grows with the push.
                taken += steps // 8
                continue
            if not is_restoring:
                promised = 0.0
                for axis in range(n):
                    promised += move[axis] * (x[axis] - centers[owner, axis]) / (distance + 1e-300)
                    x[axis] += move[axis]
                for slot in range(n + 1):
                    owners[k, slot], weights[k, slot] = owner, 0.0 if slot else 1.0
                heaviest = 0
                for slot in range(held):
                    if active[slot] >= own:
                        other, gap = names[active[slot]], 0.0
                        for axis in range(n):
                            gap += (centers[other, axis] - centers[owner, axis]) ** 2
                        weight = work[2 * n + 3, slot] * distance / (push * math.sqrt(gap))
                        owners[k, slot + 1], weights[k, slot + 1] = other, weight
                        weights[k, 0] -= weight
                        heaviest = slot + 1 if weight > weights[k, heaviest] else heaviest
                taken += 1
                is_restoring, tries = True, 0
                if held < 0 or taken > steps or promised < 2e-14 * size + 1e-15 * push:
                    if weights[k, 0] > -1e-6 or switches > 2 * n or taken > steps:
                        break
                    # The distance keeps growing in a neighbouring cell.
                    owner, is_restoring = owners[k, heaviest], False
                    switches += 1
                    for axis in range(n):
                        x[axis] = points[k, axis]
                continue

            can_approach = own >= 0 and not is_placed
            if held < 0 and can_approach:  # The rows contradict: follow the worst alone.
                worst = 0
                for row in range(count):
                    worst = row if rows[row, n] < rows[worst, n] else worst
                for axis in range(n):
                    move[axis] = rows[worst, axis] * rows[worst, n]
            length = 0.0
            for axis in range(n):
                x[axis] += move[axis]
                length = max(length, abs(move[axis]))
            tries += 1
            has_arrived = held >= 0 and length < 1e-14 * size
            if not has_arrived and tries < patience and (held >= 0 or can_approach):
                continue

            reached = gain = 0.0
            for axis in range(n):
                before, after = points[k, axis], x[axis]
                reached += (after - centers[owner, axis]) ** 2
                gain += (after - before) * (after + before - 2 * centers[owner, axis])
            reached = math.sqrt(reached)
            gain = gain / (reached + distance + 1e-300) if has_arrived else -math.inf
            if has_arrived and (gain > 0 or not is_placed):
                distance = reached
                for axis in range(n):
                    points[k, axis] = x[axis]
            if is_placed:  # The best push if the gain is a parabola in it.
                push *= max(0.2, 0.5 / max(1 - gain / promised, 0.125))
                push = min(push, 100 * min(distance, size))
            elif has_arrived:
                is_placed, push = True, min(distance, size) + 1e-300
            else:
                points[k, 0] = math.nan
            if not (is_placed and steps) or size > 1e12:
                break
            is_restoring = False
            for axis in range(n):
                x[axis] = points[k, axis]
