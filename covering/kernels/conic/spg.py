"""The nonmonotone spectral projected gradient method of Birgin, Martínez and Raydan.

`advance` works by reverse communication: it returns what it needs done to `state.trial`, and goes
on at the next call. So one cached kernel serves compiled problems and Python callables alike:

    value = 0.0
    while True:
        request = advance(state, value)
        if request == VALUE:
            value = f(state.trial)
        elif request == GRADIENT:  # always at the point of the latest VALUE
            state.trial_gradient[:] = ∇f(state.trial)
        elif request == PROJECT:
            project state.trial in place
        else:
            return request
"""

import math
from typing import Any, NamedTuple

import numpy as np

from covering.arrays import Floats
from covering.kernels.jit import kernel

VALUE, GRADIENT, PROJECT, PAUSED, CONVERGED, STALLED, NOT_FINITE = range(7)

# What the method was waiting for when it last returned.
_NOTHING, _START, _FIRST_VALUE, _TRIAL_VALUE, _GRADIENT, _MEASURE, _RESUME, _DIRECTION = range(8)

_SHORTEST, _LONGEST = 1e-30, 1e30
_SUFFICIENT_DECREASE = 1e-4
_ROUNDING = 2.0**-51
_MEASURE_EVERY = 64
"""Steps between two measurements of stationarity, each of which costs a projection."""

_CONTROL = np.dtype(
    [(name, np.int64) for name in ("stage", "steps", "pause_at")]
    + [
        (name, np.float64)
        for name in ("tolerance", "value", "stationarity", "spectral", "length", "slope")
    ]
)


class SpgState(NamedTuple):
    """All that the method remembers. `control` is one record of scalars."""

    x: Floats
    gradient: Floats
    trial: Floats
    trial_gradient: Floats
    direction: Floats
    recent_values: Floats
    control: Any


def initial_state(x: Floats, tolerance: float, memory: int) -> SpgState:
    control = np.zeros(1, _CONTROL)
    control["tolerance"], control["steps"], control["stationarity"] = tolerance, -1, math.inf
    start = np.array(x, dtype=np.float64)
    gradient, trial_gradient, direction = (np.zeros_like(start) for _ in range(3))
    recent_values = np.full(memory, -math.inf)
    trial = start.copy()
    return SpgState(start, gradient, trial, trial_gradient, direction, recent_values, control)


@kernel
def _move(trial: Floats, x: Floats, length: float, direction: Floats) -> None:
    for i in range(len(x)):
        trial[i] = x[i] + length * direction[i]


@kernel
def _accept(x: Floats, gradient: Floats, trial: Floats, trial_gradient: Floats) -> float:
    """Move to the trial point, and return Barzilai and Borwein's step sᵀs / sᵀy."""
    squared, curvature = 0.0, 0.0
    for i in range(len(x)):
        change = trial[i] - x[i]
        squared += change * change
        curvature += change * (trial_gradient[i] - gradient[i])
    for i in range(len(x)):
        x[i], gradient[i] = trial[i], trial_gradient[i]
    return squared / curvature if curvature > 0.0 else math.inf


@kernel
def _aim(direction: Floats, x: Floats, gradient: Floats, trial: Floats) -> tuple[float, float]:
    """Set the direction from x to the trial point. Returns its slope and its largest entry."""
    slope, largest = 0.0, 0.0
    for i in range(len(x)):
        direction[i] = trial[i] - x[i]
        slope += direction[i] * gradient[i]
    for i in range(len(x)):
        largest = max(largest, abs(direction[i]))
    return slope, largest


@kernel
def advance(state: SpgState, value: float) -> int:
    """Go on until something is needed. `value` is f(trial) if the last request was VALUE.

    The method pauses once `control.steps` reaches `control.pause_at`. At a pause and at the end,
    `control.stationarity` is ‖P(x − ∇f) − x‖∞.
    """
    x, gradient, trial, trial_gradient, direction, recent_values, records = state
    control = records[0]
    stage = control.stage
    measure = False

    if stage == _NOTHING:
        control.stage = _START
        return PROJECT

    if stage == _START:
        control.stage = _FIRST_VALUE
        return VALUE

    if stage in (_FIRST_VALUE, _TRIAL_VALUE):
        ceiling = math.inf
        if stage == _TRIAL_VALUE:
            ceiling = control.value
            for recent in recent_values:
                ceiling = max(ceiling, recent)
            ceiling += _SUFFICIENT_DECREASE * control.length * control.slope
            ceiling += _ROUNDING * abs(control.value)
        if value <= ceiling and math.isfinite(value):
            control.value, control.stage = value, _GRADIENT
            return GRADIENT
        if stage == _FIRST_VALUE:
            return NOT_FINITE
        length, descent = control.length, control.length * control.slope
        if length < _SHORTEST:
            return STALLED
        shorter = -0.5 * length * descent / (value - control.value - descent)
        control.length = shorter if 0.1 <= shorter <= 0.9 * length else 0.5 * length
        _move(trial, x, control.length, direction)
        return VALUE

    if stage == _GRADIENT:
        spectral = _accept(x, gradient, trial, trial_gradient)
        control.steps += 1
        recent_values[control.steps % len(recent_values)] = control.value
        # Without positive curvature the published method takes its longest step. A projection
        # from that far away would lose every digit of x.
        spectral = spectral if spectral < math.inf else 10.0 * control.spectral
        control.spectral = min(_LONGEST, max(_SHORTEST, spectral))
        measure = control.steps % _MEASURE_EVERY == 0 or control.steps >= control.pause_at

    elif stage == _MEASURE:
        slope, control.stationarity = _aim(direction, x, gradient, trial)
        if not math.isfinite(slope):
            return NOT_FINITE
        if control.stationarity <= control.tolerance:
            return CONVERGED
        if control.steps == 0:
            control.spectral = min(_LONGEST, max(_SHORTEST, 1.0 / control.stationarity))
        control.stage = _RESUME
        if control.steps >= control.pause_at:
            return PAUSED

    elif stage == _DIRECTION:
        control.slope, largest = _aim(direction, x, gradient, trial)
        if not math.isfinite(control.slope):
            return NOT_FINITE
        # The measure costs a projection of its own, so it waits for a step that promises success.
        measure = control.length > 0.0 and largest <= control.tolerance * min(1.0, control.spectral)
        if not measure:
            if largest == 0.0:
                return STALLED
            control.length, control.stage = 1.0, _TRIAL_VALUE
            return VALUE

    if measure:
        control.length = 0.0  # Marks this point as measured.
    control.stage = _MEASURE if measure else _DIRECTION
    _move(trial, x, -1.0 if measure else -control.spectral, gradient)
    return PROJECT
