"""Regions of attraction as one program with products, beside a plain alternation with bisection.

    python benchmarks/attraction.py [WORD ...]

Words choose rows. Both sides look for the largest ball |x|² <= b in a set V <= 1 on which V falls,
with the same degrees, from the Lyapunov function of the linearised system. The exit code is 1 if
the one program falls short, takes more than `LIMIT`, or fails the check by sampling. It has no time
limit. Seconds are processor time.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
import sympy as sp
from measuring import best_time
from scipy.linalg import solve_continuous_lyapunov

from covering.sos import SOSProgram
from covering.sos.modelling.solution import SOSSolution

LIMIT = 20.0
MARGIN = 1e-6
"""V and −V̇ must be at least this times |x|²."""
# The plain alternation bisects to this share of the level, and ends when a round gains less.
ACCURACY = 1e-4
MOST_ROUNDS = 50
DIRECTIONS, RADII = 4000, 400
ROUNDING = 1e-6
"""How far a sample may miss, beside V = 1 or the terms of V̇."""

x, y, z = sp.symbols("x y z")


@dataclass(frozen=True)
class System:
    """ẋ = `field`, with the degrees of V and of the multiplier of 1 − V."""

    field: tuple[sp.Expr, ...]
    degree: int
    multiplier_degree: int

    @property
    def states(self) -> list[sp.Symbol]:
        return [x, y, z][: len(self.field)]

    @property
    def norm(self) -> sp.Expr:
        return sum(state**2 for state in self.states)

    def rate(self, function: sp.Expr) -> sp.Expr:
        return sum(function.diff(state) * speed for state, speed in zip(self.states, self.field))

    def linear_lyapunov_function(self) -> sp.Expr:
        """xᵀPx with AᵀP + PA = −I."""
        jacobian = sp.Matrix(self.field).jacobian(self.states).subs(dict.fromkeys(self.states, 0))
        matrix = solve_continuous_lyapunov(np.array(jacobian, float).T, -np.eye(len(self.field)))
        states = sp.Matrix(self.states)
        return sp.expand((states.T * sp.Matrix(matrix.round(12)) * states)[0])


SYSTEMS = {
    "Van der Pol, reversed": System((-y, x + (x**2 - 1) * y), 4, 4),
    "a softening spring": System((y, -x - y + x**3), 2, 2),
    "a saddle at (1, 2)": System((-2 * x + x * y, -y + x * y), 2, 2),
    "the region xy < 1": System((-x + 2 * x**2 * y, -y), 4, 2),
    "predator and prey": System(
        (-0.42 * x - 1.05 * y - 2.3 * x**2 - 0.5 * x * y - x**3, 1.98 * x + x * y), 4, 4
    ),
    "a pendulum with a torque": System((y, -y / 2 - 0.8 * x + 0.3 * x**2 + 2 * x**3 / 15), 4, 4),
    "a third-order oscillator": System((-y, -z, -0.915 * x + (1 - 0.915 * x**2) * y - z), 2, 2),
    "a bilinear chain": System((y + 2 * y * z, z, -x / 2 - 2 * y - z), 2, 2),
    "a jerk with a square": System((y, z, -x - 3 * y - 2 * z + x**2), 4, 2),
    "a cubic cascade": System((-x + y * z**2, -y + x * y, -z), 4, 2),
}


def require_fall(program: SOSProgram, system: System, function, multiplier, level=1) -> None:
    margin = MARGIN * system.norm
    program.require_sos(-system.rate(function) - margin - multiplier * (level - function))


def require_ball(program: SOSProgram, system: System, function, multiplier, size) -> None:
    program.require_sos(1 - function - multiplier * (size - system.norm))


def as_one_program(system: System) -> tuple[SOSSolution, sp.Expr]:
    """The solution, and the key of V in it."""
    program = SOSProgram(system.states)
    start = system.linear_lyapunov_function()
    function = program.polynomial("V", system.degree, least_degree=2, start=start)
    size = program.unknown("b")
    falling = program.sos("s", system.multiplier_degree, least_degree=2)
    program.require_sos(function - MARGIN * system.norm)
    require_fall(program, system, function, falling)
    require_ball(program, system, function, program.sos("t", system.degree - 2), size)
    return program.solve(maximize=size), function


def largest(multiplier_at: Callable[[float], sp.Expr | None], guess: float):
    """The largest level that has a multiplier, and that multiplier. It is None if none is found."""
    low, high, found = 0.0, np.inf, None
    level = guess
    while low < (1 - ACCURACY) * high and 1e-9 < level < 1e9:
        if (multiplier := multiplier_at(level)) is None:
            high = level
        else:
            low, found = level, multiplier
        level = 2 * low if high == np.inf else (low + high) / 2
    return low, found


def plain_alternation(system: System) -> tuple[float, sp.Expr, int]:
    """The V–s iteration, by convex programs alone. Returns b, V and the number of rounds.

    With V fixed, bisect on the level up to which V falls, divide V by it, and bisect on the ball.
    With both multipliers and the ball fixed, take the V that the interior-point method returns.
    """

    def value_if_solved(program: SOSProgram, unknown: sp.Expr) -> sp.Expr | None:
        solution = program.solve()
        return solution.value(unknown) if solution.status == "solved" else None

    def falling_at(level: float) -> sp.Expr | None:
        program = SOSProgram(system.states)
        multiplier = program.sos("s", system.multiplier_degree, least_degree=2)
        require_fall(program, system, function, multiplier, level)
        return value_if_solved(program, multiplier)

    def containing_at(size: float) -> sp.Expr | None:
        program = SOSProgram(system.states)
        multiplier = program.sos("t", system.degree - 2)
        require_ball(program, system, function, multiplier, size)
        return value_if_solved(program, multiplier)

    function = system.linear_lyapunov_function()
    best, best_function, rounds = 0.0, function, 0
    while rounds < MOST_ROUNDS:
        rounds += 1
        level, falling = largest(falling_at, 1.0)
        if falling is None:
            break
        function = sp.expand(function / level)
        size, containing = largest(containing_at, best or 1.0)
        has_gained = size > (1 + ACCURACY) * best
        if size > best:
            best, best_function = size, function
        if not has_gained:
            break
        program = SOSProgram(system.states)
        unknown = program.polynomial("V", system.degree, least_degree=2)
        program.require_sos(unknown - MARGIN * system.norm)
        require_fall(program, system, unknown, falling)
        require_ball(program, system, unknown, containing, size)
        if (function := value_if_solved(program, unknown)) is None:
            break
    return best, best_function, rounds


def passes_sampling(system: System, function: sp.Expr, size: float) -> bool:
    """On rays from the origin: V <= 1 in the ball, and V > 0 and V̇ < 0 wherever V <= 1."""
    directions = np.random.default_rng(0).normal(size=(len(system.field), DIRECTIONS, 1))
    directions /= np.linalg.norm(directions, axis=0)
    shares = np.append(np.linspace(0, 1, RADII)[1:], np.geomspace(1, 10, RADII))
    points = directions * shares * np.sqrt(size)
    values = sp.lambdify(system.states, function)(*points)
    terms = [function.diff(state) * speed for state, speed in zip(system.states, system.field)]
    rates = np.array(sp.lambdify(system.states, terms)(*points))
    falls = rates.sum(axis=0) < ROUNDING * np.abs(rates).sum(axis=0)
    holds_the_ball = (values[:, shares <= 1] <= 1 + ROUNDING).all()
    return bool(holds_the_ball and (values > 0).all() and falls[values <= 1].all())


def main() -> int:
    print(
        "| system | states | degree | b | status | seconds | plain b | rounds | seconds | samples |"
    )
    print("| --- " * 10 + "|", flush=True)
    misses = 0
    for name, system in SYSTEMS.items():
        if not all(word in name for word in sys.argv[1:]):
            continue
        seconds, (solution, key) = best_time(partial(as_one_program, system), 1)
        plain_seconds, (plain, function, rounds) = best_time(partial(plain_alternation, system), 1)
        size = solution.objective or 0.0
        is_sound = size > 0 and passes_sampling(system, solution.value(key), size)
        is_sound = is_sound and passes_sampling(system, function, plain)
        misses += not (is_sound and size >= plain and seconds <= LIMIT)
        print(
            f"| {name} | {len(system.field)} | {system.degree} | {size:.6g} | {solution.status}"
            f" | {seconds:.1f} | {plain:.6g} | {rounds} | {plain_seconds:.1f}"
            f" | {'pass' if is_sound else 'fail'} |",
            flush=True,
        )
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
