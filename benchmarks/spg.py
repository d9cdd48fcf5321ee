"""The compiled SPG step and the model builder, beside baselines in the same run.

    python benchmarks/spg.py

The model is that of Table 1: the unit disk, three balls, Putinar, equal degrees. Times are the
least CPU time of a few repeats, on one thread.
"""

import os
import subprocess
import sys
from dataclasses import replace

import numpy as np
from measuring import best_times
from scipy import sparse
from scipy.linalg import lapack

from covering.arrays import Floats
from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.regions.region import Region, pieces_of
from covering.regions.shapes.shape import Shape
from covering.solvers.packing import pack, unpack
from covering.solvers.smooth.spg import callable_runner, minimize_spg
from covering.sos.ball_model.plan import covering_plan
from covering.sos.first_order.lowering import Lowered, lower
from covering.sos.first_order.subproblem import CircuitProblem

PENALTY = 2.0
ANGLES = 2 * np.pi * np.arange(3) / 3
CENTERS = 0.5 * np.column_stack([np.cos(ANGLES), np.sin(ANGLES)])


def build(degree: int) -> Lowered:
    pieces, shape = pieces_of(Region("disk")), Shape.ball(2)
    plan = covering_plan(
        pieces, shape, 3, certificate="putinar", degree=degree, form="paper", radius=1.0
    )
    return lower(plan.program())


def subproblem(lowered: Lowered) -> tuple[CircuitProblem, Floats, Floats]:
    """The first subproblem of the published method, a little way in: problem, y and multipliers."""
    y = np.pad(np.append(1.0, CENTERS), (0, lowered.variables - 7))
    problem = CircuitProblem(lowered, np.ones(len(y)), np.zeros(len(y), dtype=bool))
    zeros = np.zeros(lowered.equations)
    phase = replace(problem, held=np.arange(len(y)) < 7, objective_weight=0.0)
    y = phase.minimize(y, zeros, 1.0, 0.0, 200, Budget()).x
    return problem, problem.minimize(y, zeros, PENALTY, 0.0, 200, Budget()).x, zeros


class NumpyProblem:
    """The same subproblem in vectorised NumPy and scipy.sparse.

    With s the Gram matrices of the balls, H = 1 + A y + [B_r, B_x, B_y] (weights(r, c) @ s), so an
    evaluation is two sparse products. All eigendecompositions are one batched call.
    """

    def __init__(self, lowered: Lowered) -> None:
        self.size = int(lowered.starts[1] - lowered.starts[0])
        self.balls = slice(7 + self.size, 7 + 4 * self.size)
        origin = np.zeros(lowered.variables)
        self.constant = lowered.evaluate(origin)[1]
        self.linear = lowered.jacobian(origin)
        first = slice(7 + self.size, 7 + 2 * self.size)
        moved = [
            lowered.jacobian(e)[:, first] - self.linear[:, first] for e in np.eye(3, len(origin))
        ]
        self.bilinear = sparse.hstack([-moved[0], moved[1] + moved[0], moved[2] + moved[0]]).tocsr()
        self.transposes = self.linear.T.tocsr(), self.bilinear.T.tocsr()

    def value(self, y: Floats) -> float:
        centers = y[1:7].reshape(3, 2)
        self.weights = np.vstack([(centers**2).sum(axis=1) - y[0], centers.T])
        mixed = self.weights @ y[self.balls].reshape(3, -1)
        self.residuals = self.constant + self.linear @ y + self.bilinear @ mixed.ravel()
        return y[0] + 0.5 * PENALTY * self.residuals @ self.residuals

    def gradient(self, y: Floats) -> Floats:
        gradient, mixed = (matrix @ (PENALTY * self.residuals) for matrix in self.transposes)
        mixed = mixed.reshape(3, -1)
        gradient[self.balls] += (self.weights.T @ mixed).ravel()
        slopes = y[self.balls].reshape(3, -1) @ mixed.T
        gradient[0] = 1 - slopes[:, 0].sum()
        gradient[1:7] = (2 * slopes[:, :1] * y[1:7].reshape(3, 2) + slopes[:, 1:]).ravel()
        return gradient

    def project(self, y: Floats) -> Floats:
        values, vectors = np.linalg.eigh(unpack(y[7:].reshape(5, -1)))
        grams = (vectors * np.maximum(values, 0)[:, None]) @ vectors.transpose(0, 2, 1)
        return np.concatenate([[max(y[0], 0.0)], y[1:7], pack(grams).ravel()])


def against_numpy(steps: int = 2000) -> None:
    lowered = build(4)
    (problem, y, zeros), plain = subproblem(lowered), NumpyProblem(lowered)
    runner = callable_runner(plain.value, plain.gradient, plain.project)
    ours = problem.minimize(y, zeros, PENALTY, 0.0, 10, Budget())
    np.testing.assert_allclose(minimize_spg(runner, y, 0.0, 10, Budget()).x, ours.x, atol=1e-9)
    compiled, numpy = best_times(
        lambda: problem.minimize(y, zeros, PENALTY, 0.0, steps, Budget()),
        lambda: minimize_spg(runner, y, 0.0, steps, Budget()),
    )
    print(
        f"step at 2d = 4:    {compiled / steps * 1e6:.1f} µs; NumPy and scipy.sparse "
        f"{numpy / steps * 1e6:.1f} µs; {numpy / compiled:.1f} times as fast"
    )


def against_lapack(steps: int = 100) -> None:
    lowered = build(18)
    (problem, y, zeros), plain = subproblem(lowered), NumpyProblem(lowered)
    seen: list[Floats] = []

    def project(point: Floats) -> Floats:
        seen.append(unpack(point[7:].reshape(5, -1)))
        return plain.project(point)

    minimize_spg(callable_runner(plain.value, plain.gradient, project), y, 0.0, steps, Budget())
    matrices = [np.asfortranarray(matrix) for stack in seen[-steps:] for matrix in stack]
    compiled, bare = best_times(
        lambda: problem.minimize(y, zeros, PENALTY, 0.0, steps, Budget()),
        lambda: [lapack.dsyevd(matrix, lower=1) for matrix in matrices],
    )
    print(
        f"step at 2d = 18:   {compiled / steps * 1e6:.0f} µs; its five dsyevd calls "
        f"{bare / steps * 1e6:.0f} µs; {compiled / bare:.2f} times their cost"
    )


def against_sum_of_squares(degree: int = 10) -> None:
    import sympy as sp
    from SumOfSquares import SOSProblem, poly_variable

    def theirs() -> None:
        """It takes no unknown centres, so it gets fixed ones, which is less work."""
        sp.core.cache.clear_cache()
        x, y = sp.symbols("x y")
        generators = [(x - a) ** 2 + (y - b) ** 2 - 0.8 for a, b in CENTERS] + [1 - x**2 - y**2]
        problem, rest = SOSProblem(), -1
        for index, generator in enumerate(generators):
            multiplier = poly_variable(f"s{index}", [x, y], degree)
            problem.add_sos_constraint(multiplier, [x, y])
            rest -= multiplier * generator
        problem.add_sos_constraint(rest, [x, y])

    ours, peer = best_times(lambda: build(degree), theirs, repeats=3)
    print(
        f"model at 2d = {degree}:  {ours * 1e3:.1f} ms; SumOfSquares.py {peer * 1e3:.0f} ms; "
        f"{peer / ours:.0f} times as fast"
    )


def whole_command() -> None:
    """Runs the command twice. Numba logs each function that it compiles and saves."""
    options = "solve disk -m 3 --method spg --paper --sos-degree 18 --no-proof --time-limit 3"
    for _ in range(2):
        child = subprocess.Popen(
            [sys.executable, "-m", "covering", *options.split()],
            env=os.environ | {"NUMBA_DEBUG_CACHE": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
        )
        assert child.stdout is not None
        log, usage = child.stdout.read(), os.wait4(child.pid, 0)[2]
    megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024)
    print(f"command at 2d = 18: {megabytes:.0f} MB at the peak")
    print(
        f"its second run:    {log.count('data loaded')} kernels loaded, "
        f"{log.count('data saved')} compiled"
    )


if __name__ == "__main__":
    whole_command()
    with one_blas_thread():
        against_numpy()
        against_lapack()
        against_sum_of_squares()
