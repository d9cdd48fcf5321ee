"""The derivatives of a `CoveringModel` beside its residuals, and `solve` beside the bare kernel.

python benchmarks/model.py
"""

from functools import partial

import numpy as np
from measuring import best_times
from spg import PENALTY, build, subproblem

from covering.budget import Budget
from covering.kernels.jit import one_blas_thread
from covering.sos import CoveringModel

MODELS = [
    ("disk", 3, {"sos_degree": 4}),
    ("disk", 3, {"sos_degree": 10}),
    ("disk", 3, {"sos_degree": 18}),
    ("heart", 7, {"sos_degree": 8}),
    ("square", 12, {"sos_degree": 12, "form": "attained"}),
    ("ball", 6, {"sos_degree": 10}),
    ("disk", 20, {"sos_degree": 26}),
    ("disk", 3, {"sos_degree": 4, "certificate": "stengle"}),
    ("disk", 5, {"sos_degree": 8, "certificate": "stengle"}),
]
CALLS = 20


def repeated(function, *arguments):
    def job():
        for _ in range(CALLS):
            function(*arguments)

    return job


def derivatives() -> None:
    random = np.random.default_rng(0)
    print("variables    entries  residuals  Jacobian  Hessian  model")
    for region, balls, options in MODELS:
        model = CoveringModel(region, balls, **options)
        y, multipliers = random.random(model.sizes.variables), random.random(model.sizes.equations)
        residuals, jacobian, hessian = best_times(
            repeated(model.residuals, y),
            repeated(model.jacobian, y),
            repeated(model.hessian, y, multipliers),
            repeats=9,
        )
        print(
            f"{len(y):9,}  {model.jacobian(y).nnz:9,}  {residuals / CALLS * 1e6:6.0f} µs  "
            f"{jacobian / residuals:7.1f}×  {hessian / residuals:6.0f}×  {region} {balls} {options}"
        )


def steps(count: int = 20_000) -> None:
    model = CoveringModel("disk", 3, sos_degree=4)
    problem, packed, zeros = subproblem(build(4))
    solve = partial(model.solve, model.start(), max_steps=count, callback=lambda run: None)
    ours, bare = best_times(
        partial(solve, steps_per_subproblem=1000),
        partial(problem.minimize, packed, zeros, PENALTY, 0.0, count, Budget()),
    )
    print(f"a step of solve: {ours / count * 1e6:.1f} µs, {ours / bare:.2f} times the kernel's")


if __name__ == "__main__":
    with one_blas_thread():
        derivatives()
        steps()
