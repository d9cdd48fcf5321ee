"""The best way to cover one missed point by moving one ball.

The centres of the balls that have the point on their surface form a sphere. On a great circle of
it, each other point is held along one arc, so one sweep weighs all of those balls.
"""

import math

from covering.arrays import Floats, Ints
from covering.kernels.bounds.enclosing import enclose, squared_distance
from covering.kernels.jit import bare
from covering.kernels.marks.state import (
    NEAR,
    RIVALS,
    SPARE,
    STEP,
    Ground,
    State,
    draw,
    first_beyond,
)

TURN = 2**32
"""Angles are whole numbers below this."""
_LOW_BITS = 30
"""An event has its angle above these bits, and in them twice its point, plus 1 if that leaves."""
SITES_TRIED, SITES_DRAWN = 12, 200
"""For one move, so many sites that reach the point are weighed, out of at most so many."""


@bare
def gather(state: State, point: int) -> None:
    """List the points and the balls that a move to `point` can matter to."""
    points, tally, reach = state.points, state.tally, 2 * state.radius
    x, near, rivals = points[point, 0], 0, 0
    for k in range(first_beyond(points, x - reach), first_beyond(points, x + reach)):
        if squared_distance(points, k, points, point) > reach * reach or state.counts[k] > 1:
            continue
        state.near[near] = k
        near += 1
        ball = state.holders[k]
        if state.counts[k] and state.seen_at[ball] != tally[STEP]:
            state.seen_at[ball], state.rivals[rivals] = tally[STEP], ball
            rivals += 1
    tally[NEAR], tally[RIVALS] = near, rivals


@bare
def _slot(state: State, point: int) -> int:
    return state.holders[point] if state.counts[point] else len(state.centers)


@bare
def _clear_shares(state: State) -> None:
    state.shares[len(state.centers)] = state.shares[state.tally[SPARE]] = 0.0
    for k in range(state.tally[RIVALS]):
        state.shares[state.rivals[k]] = 0.0


@bare
def _best_mover(state: State) -> tuple[float, int]:
    """The weight gained by moving a ball to the place that `shares` describes, and that ball."""
    mover = state.tally[SPARE]
    best = state.shares[mover] - state.losses[mover]
    for k in range(state.tally[RIVALS]):
        ball = state.rivals[k]
        change = state.shares[ball] - state.losses[ball]
        if change > best and state.free_at[ball] <= state.tally[STEP]:
            best, mover = change, ball
    return best + state.shares[len(state.centers)], mover


@bare
def choose_axes(state: State, point: int) -> None:
    """In space, the great circle passes the best centres for the point and the points of one
    ball: with all of them, and without one that holds up their smallest ball."""
    points, axes, members, n = state.points, state.axes, state.events[0], state.points.shape[1]
    if n == 2:
        axes[0, 0], axes[0, 1], axes[1, 0], axes[1, 1] = 1.0, 0.0, 0.0, 1.0
        return
    slot, count = _slot(state, state.near[draw(state.tally, state.tally[NEAR])]), 0
    for k in state.near[: state.tally[NEAR]]:
        if k != point and _slot(state, k) == slot:
            members[count] = k
            count += 1
    members[count] = point
    for row in range(2):
        size = enclose(points, members, count + 1, axes[row : row + 1], state.support, state.work)[
            1
        ]
        dropped = state.support[draw(state.tally, size)]
        for k in range(count):
            members[k] = point if members[k] == dropped else members[k]
        along = length = 0.0
        for axis in range(n):  # The noise gives a direction where the centres give none.
            noise = (draw(state.tally, 2**20) / 2**20 - 0.5) * 1e-7 * state.radius
            offset = axes[row, axis] - points[point, axis]
            axes[row, axis] = noise + (offset if abs(offset) < math.inf else 0.0)
            along += row * axes[0, axis] * axes[row, axis]
        for axis in range(n):
            axes[row, axis] -= along * axes[0, axis]
            length += axes[row, axis] ** 2
        for axis in range(n):
            axes[row, axis] /= math.sqrt(length)


@bare
def _angle(x: float, y: float) -> int:
    """It grows with the true angle, and needs no arc tangent."""
    share = x / (abs(x) + abs(y))
    return min(int((1 - share if y >= 0 else 3 + share) * (TURN / 4)), TURN - 1)


@bare
def _direction(angle: float) -> tuple[float, float]:
    quarters = angle % TURN / (TURN / 4)
    x = 1 - quarters if quarters < 2 else quarters - 3
    y = 1 - abs(x) if quarters < 2 else abs(x) - 1
    length = math.sqrt(x * x + y * y)
    return x / length, y / length


@bare
def _sort(events: Ints, count: int, buckets: Ints) -> None:
    """The first row by its angles, one byte after another. The second row is spare room."""
    for byte in range(4):
        source, shift = byte % 2, _LOW_BITS + 8 * byte
        for k in range(257):
            buckets[k] = 0
        for k in range(count):
            buckets[(events[source, k] >> shift & 255) + 1] += 1
        for k in range(255):
            buckets[k + 1] += buckets[k]
        for k in range(count):
            bucket = events[source, k] >> shift & 255
            events[1 - source, buckets[bucket]] = events[source, k]
            buckets[bucket] += 1


@bare
def _list_events(state: State, point: int) -> int:
    """Where each near point enters and leaves the ball. `shares` is set for the angle 0."""
    points, axes, events, count = state.points, state.axes, state.events, 0
    _clear_shares(state)
    for k in state.near[: state.tally[NEAR]]:
        x = y = square = 0.0
        for axis in range(points.shape[1]):
            offset = points[k, axis] - points[point, axis]
            x, y, square = (
                x + offset * axes[0, axis],
                y + offset * axes[1, axis],
                square + offset**2,
            )
        ahead = square / (2 * state.radius)
        room = x * x + y * y - ahead * ahead
        if square == 0:
            state.shares[_slot(state, k)] += state.weights[k]
        elif room > 0:
            aside = math.sqrt(room)
            enters = _angle(ahead * x + aside * y, ahead * y - aside * x)
            leaves = _angle(ahead * x - aside * y, ahead * y + aside * x)
            events[0, count] = enters << _LOW_BITS | 2 * k
            events[0, count + 1] = leaves << _LOW_BITS | 2 * k + 1
            count += 2
            if enters > leaves:
                state.shares[_slot(state, k)] += state.weights[k]
    _sort(events, count, state.buckets)
    return count


@bare
def _is_permitted(ground: Ground, x: float, y: float) -> bool:
    column, row = (x - ground.grid[0]) * ground.grid[2], (y - ground.grid[1]) * ground.grid[2]
    is_on_grid = 0 <= column < ground.mask.shape[0] and 0 <= row < ground.mask.shape[1]
    return is_on_grid and ground.mask[int(column), int(row)]


@bare
def sweep(state: State, ground: Ground, point: int) -> tuple[float, int]:
    """The best gain on the great circle, and the ball to move. Its centre is put into `axes`."""
    count, events, axes = _list_events(state, point), state.events[0], state.axes
    is_free, radius, points = len(ground.sites) == 0, state.radius, state.points
    if count == 0:  # No point is near, and any angle will do.
        events[0] = draw(state.tally, 2**30) << _LOW_BITS + 2 | 2 * point
    best, best_mover, best_x, best_y, ties = -math.inf, -1, 0.0, 0.0, 0
    for k in range(max(count, 1)):
        event, following = events[k], events[k + 1 if k + 1 < count else 0]
        own = (event & 2**_LOW_BITS - 1) >> 1
        if count:
            state.shares[_slot(state, own)] += (1 - 2 * (event & 1)) * state.weights[own]
            if is_free and (event & 1 or not following & 1):
                continue  # The arc before or after this one holds more.
        gain, mover = _best_mover(state)
        if gain < best:
            continue
        end = (following >> _LOW_BITS) + (0 if k + 1 < count else TURN)
        x, y = _direction(((event >> _LOW_BITS) + end + 1) / 2)
        x, y = radius * x, radius * y
        if is_free or _is_permitted(ground, points[point, 0] + x, points[point, 1] + y):
            ties = ties + 1 if gain == best else 1
            if draw(state.tally, ties) == 0:
                best, best_mover, best_x, best_y = gain, mover, x, y
    for axis in range(points.shape[1]):
        axes[2, axis] = points[point, axis] + (best_x * axes[0, axis] + best_y * axes[1, axis])
    return best, best_mover


@bare
def try_sites(
    state: State, sites: Floats, point: int, best: float, best_mover: int
) -> tuple[float, int]:
    """The same for some listed sites that reach the point, if one of them gains more."""
    points, radius, tried = state.points, state.radius, 0
    first = first_beyond(sites, points[point, 0] - radius)
    count = first_beyond(sites, points[point, 0] + radius) - first
    start = draw(state.tally, count)
    for k in range(count):
        is_drawn = k < SITES_DRAWN < count
        site = first + (draw(state.tally, count) if is_drawn else (start + k) % count)
        if squared_distance(sites, site, points, point) > radius * radius:
            continue
        _clear_shares(state)
        for own in state.near[: state.tally[NEAR]]:
            if squared_distance(sites, site, points, own) <= radius * radius:
                state.shares[_slot(state, own)] += state.weights[own]
        gain, mover = _best_mover(state)
        if gain > best:
            best, best_mover = gain, mover
            for axis in range(points.shape[1]):
                state.axes[2, axis] = sites[site, axis]
        tried += 1
        if tried == SITES_TRIED:
            break
    return best, best_mover
