"""Which points some balls of one radius hold, and what it would cost to take each ball away."""

from typing import NamedTuple

import numpy as np

from covering.arrays import Bools, Floats, Ints
from covering.kernels.bounds.enclosing import squared_distance
from covering.kernels.jit import bare

MISSED, NEAR, RIVALS, SPARE, STEP, SEED, TALLIES = range(7)
"""The entries of `tally`: the lengths of three lists, the ball that would be missed least, the
number of the step, and the state of the random numbers."""


class Ground(NamedTuple):
    """Where centres may stand. With no sites, they may stand anywhere."""

    sites: Floats
    """Some permitted places, in the order of their first coordinate."""
    mask: Bools
    """In the plane, which cells of a grid are permitted all over."""
    grid: Floats
    """The grid's lower corner, and its cells in a unit of length."""


class State(NamedTuple):
    points: Floats
    """In the order of their first coordinate. They have two coordinates or more."""
    weights: Floats
    centers: Floats
    radius: float
    counts: Ints
    """Of the balls that hold each point."""
    holders: Ints
    """The sum of their numbers, which names the ball if there is only one."""
    losses: Floats
    """The weight that each ball alone holds."""
    free_at: Ints
    """The step from which each ball may move again."""
    missed: Ints
    places: Ints
    """Of each point in `missed`."""
    tally: Ints

    # The rest is about the missed point that the present step is to cover.
    near: Ints
    """The points within two radii of it that are held once or not at all."""
    rivals: Ints
    """The balls that hold some of those."""
    shares: Floats
    """What the new ball takes over from each ball. The last entry is the missed weight."""
    seen_at: Ints
    axes: Floats
    """Two directions in which the new ball is sought, and its best centre so far."""
    events: Ints
    buckets: Ints
    support: Ints
    work: Floats


def new_state(points: Floats, weights: Floats, centers: Floats, radius: float, seed: int) -> State:
    """With no ball entered yet. The search changes `weights` and `centers` in place."""
    (count, n), balls = points.shape, len(centers)

    def zeros(*shape: int) -> Ints:
        return np.zeros(shape, np.int64)

    tally = zeros(TALLIES)
    tally[MISSED], tally[SEED] = count, seed % 2**31
    return State(
        points,
        weights,
        centers,
        float(radius),
        counts=zeros(count),
        holders=zeros(count),
        losses=np.zeros(balls),
        free_at=zeros(balls),
        missed=np.arange(count, dtype=np.int64),
        places=np.arange(count, dtype=np.int64),
        tally=tally,
        near=zeros(count),
        rivals=zeros(balls),
        shares=np.zeros(balls + 1),
        seen_at=zeros(balls) - 1,
        axes=np.zeros((3, n)),
        events=zeros(2, 2 * count + 2),
        buckets=zeros(257),
        support=zeros(n + 3),
        work=np.zeros((n + 4, n + 2)),
    )


@bare
def draw(tally: Ints, count: int) -> int:
    """A random number below `count`, by the linear congruence of drand48."""
    tally[SEED] = (tally[SEED] * 0x5DEECE66D + 11) & (2**48 - 1)
    return (tally[SEED] >> 17) * count >> 31


@bare
def first_beyond(points: Floats, x: float) -> int:
    """The first of the sorted points whose first coordinate is `x` or more."""
    low, high = 0, len(points)
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if points[middle, 0] < x else (low, middle)
    return low


@bare
def enter(state: State, ball: int, sign: int) -> None:
    """Count a ball in where it stands, with the sign 1, or out, with -1."""
    points, counts, holders, tally = state.points, state.counts, state.holders, state.tally
    reach = state.radius * (1 + 1e-13) + 1e-15  # A point on its surface must count.
    x = state.centers[ball, 0]
    for k in range(first_beyond(points, x - reach), first_beyond(points, x + reach)):
        if squared_distance(points, k, state.centers, ball) > reach * reach:
            continue
        if counts[k] == 1:
            state.losses[holders[k]] -= state.weights[k]
        elif counts[k] == 0:
            tally[MISSED] -= 1
            last = state.missed[tally[MISSED]]
            state.missed[state.places[k]], state.places[last] = last, state.places[k]
        counts[k] += sign
        holders[k] += sign * ball
        if counts[k] == 1:
            state.losses[holders[k]] += state.weights[k]
        elif counts[k] == 0:
            state.missed[tally[MISSED]], state.places[k] = k, tally[MISSED]
            tally[MISSED] += 1
