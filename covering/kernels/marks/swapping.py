"""Cover points with balls of one radius: greedily, and by a local search with growing weights."""

import math

from covering.kernels.jit import bare, kernel
from covering.kernels.marks.moves import choose_axes, gather, sweep, try_sites
from covering.kernels.marks.state import MISSED, SPARE, STEP, Ground, State, draw, enter

SPARE_AMONG = 512
"""The ball that would be missed least is sought among so many, so that a step stays short."""


@bare
def _move_to(state: State, ground: Ground, point: int) -> int:
    """Move the ball that it pays best to move, so that it holds `point`. -1 if none can."""
    gather(state, point)
    gain, mover = -math.inf, -1
    if len(ground.sites) == 0 or ground.mask.size:
        choose_axes(state, point)
        gain, mover = sweep(state, ground, point)
    gain, mover = try_sites(state, ground.sites, point, gain, mover)
    if mover >= 0:
        enter(state, mover, -1)
        for axis in range(state.points.shape[1]):
            state.centers[mover, axis] = state.axes[2, axis]
        enter(state, mover, 1)
    state.tally[STEP] += 1
    return mover


@bare
def _spare_ball(state: State) -> int:
    balls = len(state.centers)
    spare = ball = draw(state.tally, balls)
    least = math.inf
    for _ in range(min(balls, SPARE_AMONG)):
        if state.losses[ball] < least and state.free_at[ball] <= state.tally[STEP]:
            spare, least = ball, state.losses[ball]
        ball = ball + 1 if ball + 1 < balls else 0
    return spare


@kernel
def enter_all(state: State) -> None:
    for ball in range(len(state.centers)):
        enter(state, ball, 1)


@kernel
def swap(state: State, ground: Ground, steps: int) -> None:
    """Make at most so many steps, until no point is missed.

    Each covers a missed point. Those that stay missed gain weight, which leads out of dead ends.
    """
    tally = state.tally
    for _ in range(steps):
        if tally[MISSED] == 0:
            return
        tally[SPARE] = _spare_ball(state)
        mover = _move_to(state, ground, state.missed[draw(tally, tally[MISSED])])
        if mover >= 0:
            state.free_at[mover] = tally[STEP] + draw(tally, min(len(state.centers), 3))
        for point in state.missed[: tally[MISSED]]:
            state.weights[point] += 1


@kernel
def cover_in_order(state: State, ground: Ground, first: int, last: int, balls: int) -> int:
    """Give a new ball to each missed point from `first` to `last`, while there are centres left.

    So many `balls` are in use, and the others stand at infinity. Returns how many are now in use.
    """
    for point in range(first, last):
        if state.counts[point] == 0 and balls < len(state.centers):
            state.tally[SPARE] = balls
            if _move_to(state, ground, point) >= 0:
                state.free_at[balls] = 2**62
                balls += 1
    return balls
