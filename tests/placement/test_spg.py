import signal

import numpy as np
import pytest
from scipy.spatial.distance import cdist

from covering.budget import Budget
from covering.effort import Effort
from covering.placement import newton, published
from covering.placement.spg import place
from covering.placement.starts import Starts
from covering.placement.unit_covering import UnitCovering
from covering.problem import CoveringProblem
from covering.regions.region import Region
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape


def problem_for(description, balls, shape=None):
    region = Region(description)
    shape = read_shape(shape, region.variables) if shape else Shape.ball(region.dimension)
    return CoveringProblem(region, shape, balls)


def cover(description, balls, shape=None, **effort):
    return place(problem_for(description, balls, shape), Effort(**effort))


def first_start(description, balls):
    problem = UnitCovering(problem_for(description, balls), Budget())
    return problem.extent.frame.from_unit(Starts(problem, 0, Budget()).minima[0])


def stop_after(iterations):
    """A budget that gets a Ctrl-C in that iteration."""

    def progress(stage, figures):
        if figures["iteration"] == iterations:
            signal.raise_signal(signal.SIGINT)

    return Budget(progress=progress)


def needed_on_grid(inside, centers):
    x, y = np.meshgrid(*[np.linspace(-1.3, 1.3, 521)] * 2)
    points = np.column_stack([x[inside(x, y)], y[inside(x, y)]])
    return cdist(points, centers, "sqeuclidean").min(axis=1).max()


def in_disk(x, y):
    return x**2 + y**2 <= 1


def in_heart(x, y):
    return (x**2 + y**2 - 1) ** 3 <= x**2 * y**3


@pytest.mark.parametrize("degree", [2, 4, 8])
def test_the_attained_model_reaches_the_optimum_on_the_disk(degree):
    found = cover("disk", 3, sos_degree=degree)
    assert found.status == "solved"
    assert found.radius_squared == pytest.approx(0.75, abs=1e-6)
    np.testing.assert_allclose(np.linalg.norm(found.centers, axis=1), 0.5, atol=1e-3)


def test_the_published_method_stalls_above_the_optimum():
    found = published.place(problem_for("disk", 3), Effort(sos_degree=4), step_share=0.1)
    assert found.status == "solved"
    assert 0.76 < found.radius_squared < 0.81
    assert found.centers[0, 1] == 0
    assert found.solution.history[0].objective == 1

    # The Gram matrices are a certificate of the paper's identity.
    points = np.random.default_rng(0).uniform(-1, 1, (20, 2))
    x, y = points.T
    z = np.array([x**0, x, y, x * x, x * y, y * y])
    balls = cdist(found.centers, points, "sqeuclidean") - found.radius_squared
    terms = zip(found.solution.grams, [1, *balls, 1 - x * x - y * y], strict=True)
    total = sum(np.einsum("ip,ij,jp->p", z, gram, z) * q for gram, q in terms)
    np.testing.assert_allclose(total, -1, atol=1e-6)
    assert min(np.linalg.eigvalsh(gram)[0] for gram in found.solution.grams) > -1e-10


def test_an_interrupted_run_still_covers_the_heart_and_beats_the_paper():
    with stop_after(21) as budget:
        found = cover("heart", 3, budget=budget)
    assert found.status == "interrupted"
    assert needed_on_grid(in_heart, found.centers) <= found.radius_squared < 0.6505


def test_seven_balls_on_the_heart_gain_on_their_start():
    start = first_start("heart", 7)
    with stop_after(61) as budget:
        found = cover("heart", 7, sos_degree=8, start=start, budget=budget)
    assert needed_on_grid(in_heart, found.centers) <= found.radius_squared < 0.3051  # The paper's.
    assert found.radius_squared < 0.99 * needed_on_grid(in_heart, start)


@pytest.mark.parametrize(
    ("region", "balls", "radius"),
    [
        ("disk", 4, 0.5**0.5),
        ("(x - 300)^2 + (y + 70)^2 <= 1/2500", 5, 0.6093829 / 50),
        ("x^2/4 + y^2 <= 1", 4, 10 / 11),
    ],
)
def test_known_radii(region, balls, radius):
    assert cover(region, balls, starts=1).radius_squared ** 0.5 == pytest.approx(radius, rel=1e-5)


def test_stengle_covers_an_interval():
    found = cover("0 <= x <= 1", 2, certificate="stengle", start=np.array([[0.1], [0.6]]))
    assert found.radius_squared**0.5 == pytest.approx(1 / 4, rel=1e-3)


def test_stengle_on_the_disk_gains_on_its_start():
    start = np.array([[0.5, 0.1], [-0.3, 0.4], [-0.2, -0.45]])
    found = cover("disk", 3, certificate="stengle", sos_degree=4, start=start)
    assert needed_on_grid(in_disk, start) > 0.78
    assert needed_on_grid(in_disk, found.centers) <= found.radius_squared
    assert found.radius_squared == pytest.approx(0.75, abs=1e-5)


def test_without_a_certificate_there_is_no_radius():
    # Constant multipliers cannot cancel the heart's terms of degree 6.
    found = published.place(problem_for("heart", 3), Effort(Budget(0.3), sos_degree=0), 0.01)
    assert found.radius_squared is None
    assert not found.solution.feasible


@pytest.mark.parametrize(
    ("region", "balls", "shape", "expected"),
    [
        ("(x - 1000)^2 + (y + 5)^2 = 400", 3, None, 300),
        ("square", 2, None, 5 / 16),
        ("0 <= x <= 1 or 2 <= x <= 3", 2, None, 1 / 4),
        ("x^2 + 4 y^2 <= 4", 3, "(x - cx)^2 + 4 (y - cy)^2 - r", 3),
    ],
)
def test_other_regions_and_shapes_in_the_users_units(region, balls, shape, expected):
    found = cover(region, balls, shape=shape, sos_degree=4)
    assert found.radius_squared == pytest.approx(expected, rel=1e-5)
    assert found.solution.history[-1].objective == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_degenerate_optimum_is_reached(seed):
    """All four circles pass through the middle of the square."""
    found = cover("square", 4, sos_degree=4, seed=seed)
    assert found.status == "solved"
    assert found.radius_squared == pytest.approx(1 / 8, rel=1e-5)
    assert found.solution.history[-1].objective == pytest.approx(1 / 8, rel=1e-5)


@pytest.mark.parametrize(
    ("region", "balls", "seed"),
    [
        ("y^2 <= x^3 (1 - x)", 3, 0),
        ("x^4 + y^4 <= 1", 5, 0),
        ("x^4 + y^4 <= 1", 3, 6),
        ("x^2/3 + y^2 <= 1", 5, 0),
        ("x^2 + y^2 <= 1 and y >= 0", 4, 19),
    ],
)
def test_a_flat_valley_is_followed_to_its_end(region, balls, seed):
    found = cover(region, balls, seed=seed)
    polished = newton.place(problem_for(region, balls), Effort(start=found.centers))
    assert found.status == "solved"
    assert found.radius_squared == pytest.approx(polished.radius_squared, rel=2e-6)
