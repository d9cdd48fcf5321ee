"""The penalty that a descent lowers: its area against shapely, its slopes against differences."""

import numpy as np
import pytest
import shapely
from shapely import affinity

import covering
from covering.budget import Budget
from covering.effort import Effort
from covering.kernels.geometry import relaxation
from covering.kernels.shapes import descent
from covering.problem import CoveringProblem
from covering.regions.shapes.reading import read_shape
from covering.search.local.descent import Layout
from covering.search.shapes.descent import Descender
from covering.search.shapes.global_search import ShapeJob

FRAME = "POLYGON((0 0, 9 0, 9 4, 5 5, 9 9, 0 9, 0 0), (1 1, 3 1, 3 4, 1 4, 1 1))"
HOOK = "POLYGON((-3 -1, 3 -1, 3 5, 1 5, 1 1, -1 1, -1 3, -3 3, -3 -1))"
COUNT = 6


def penalty(objective, z):
    """Its value and its gradient, as the first step of a descent finds them."""
    vectors = np.zeros((relaxation.VECTORS, len(z)))
    state = np.zeros(relaxation.STATE + 2 * relaxation.MEMORY)
    state[relaxation.VALUE], state[relaxation.SCALE], vectors[relaxation.POINT] = np.inf, 1, z
    value, _ = descent.lbfgs(objective, z.copy(), vectors, state, 1.0, 0.0, 1)
    return value, vectors[relaxation.GRADIENT]


def posed(region, shape, seed):
    region, random = covering.Region(region, planar=True), np.random.default_rng(seed)
    shape, sizes = read_shape(shape, region.variables), tuple(range(4, 4 + COUNT))
    stated = CoveringProblem(region, shape, COUNT, turn=region.dimension == 2, sizes=sizes)
    problem = ShapeJob.of(stated, Effort()).problem(COUNT)
    poses = random.uniform(-0.7, 0.7, (COUNT, region.dimension + 1))
    poses[:, -1] *= 4 * stated.turn
    descender, layout = Descender(problem, Budget()), Layout(poses, 0.8 * problem.size)
    return problem, layout, descender._fine, descender._variables(layout)


@pytest.mark.parametrize("shape", ["triangle", HOOK, FRAME])
@pytest.mark.parametrize("seed", range(5))
def test_the_area_is_shapelys(shape, seed):
    problem, layout, objective, z = posed(FRAME, shape, seed)
    left = problem.terrain.area
    for (x, y, angle), scale in zip(layout.centers, problem.copies.scales(layout.radius)):
        cos, sin = scale * np.cos(angle), scale * np.sin(angle)
        left -= affinity.affine_transform(problem.copies.body.area, [cos, -sin, sin, cos, x, y])
    area = (penalty(objective, z)[0] - layout.radius) / objective.area_weight
    assert area == pytest.approx(shapely.area(left), abs=1e-9)


@pytest.mark.parametrize(
    ("region", "shape"),
    [
        (FRAME, HOOK),
        ("disk", "x^4 + 3y^2 <= 1"),
        ("x^2 + y^2 = 1", "triangle"),
        ("disk", "(x - cx)^2 + (2 + x^2 + cy^2) (y - cy)^2 <= r"),
        ("ball", "cube"),
    ],
)
def test_the_slopes_are_those_of_differences(region, shape):
    _, _, objective, z = posed(region, shape, 0)
    _, gradient = penalty(objective, z)
    steps = 1e-7 * np.eye(len(z))
    rises = [penalty(objective, z + h)[0] - penalty(objective, z - h)[0] for h in steps]
    assert gradient == pytest.approx(np.array(rises) / 2e-7, rel=1e-4, abs=1e-6)
