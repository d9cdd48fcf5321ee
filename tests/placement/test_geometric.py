import math
import os
import signal

import numpy as np
import pytest
import shapely

from covering.budget import Budget
from covering.effort import Effort
from covering.errors import InputError
from covering.parallel import Workers
from covering.placement.geometric import place
from covering.problem import CoveringProblem
from covering.regions.formats.centers import exact_points
from covering.regions.region import Region
from covering.regions.shapes.shape import Shape
from covering.search.multistart import dispatch
from covering.status import Status

HORSESHOE = shapely.box(0, 0, 3, 3) - shapely.box(0.2, 0.2, 2.8, 4)


def search(region, balls, workers=None, radius=None, keep=(), centers_inside=False, **effort):
    region = Region(region)
    shape = Shape.ball(region.dimension)
    problem = CoveringProblem(region, shape, balls, radius, exact_points(keep), centers_inside)
    return place(problem, Effort(workers=workers or Workers(1), **{"starts": 2, **effort}))


def radius_of(placement):
    return math.sqrt(placement.radius_squared)


@pytest.mark.parametrize(
    ("region", "balls", "expected"),
    [
        ("disk", 1, 1),
        ("disk", 5, 0.609382864080),
        ("disk", 8, 1 / (1 + 2 * math.cos(2 * math.pi / 7))),
        ("square", 7, 1 / (1 + math.sqrt(7))),
        ("triangle", 3, 1 / (2 * math.sqrt(3))),
        ("x^2 + y^2 = 1", 5, math.sin(math.pi / 5)),
        ("0 <= x <= 1", 9, 1 / 18),
        ("0 <= x <= 1 and y = 0", 4, 1 / 8),
        ("ball", 4, math.sqrt(8) / 3),
        ("cube", 2, 3 / 4),
        ("a^2 + b^2 + c^2 + d^2 <= 1", 5, math.sqrt(15) / 4),
        ("(x - 1000)^2 + y^2 <= 1e-6", 4, 1e-3 / math.sqrt(2)),
        ("x^2 + y^2 <= 1 or (x - 100)^2 + y^2 <= 1", 6, math.sqrt(3) / 2),
        ("x = 1 and y = 2", 2, 0),
    ],
)
def test_known_coverings(region, balls, expected):
    placement = search(region, balls, starts=3)
    assert len(placement.centers) == balls and placement.status == Status.SOLVED
    assert radius_of(placement) == pytest.approx(expected, rel=1e-7, abs=1e-12)


def test_hundreds_of_balls_come_near_the_hexagonal_bound():
    bound = math.sqrt(2 / (math.sqrt(27) * 300))
    assert bound < radius_of(search("square", 300)) < 1.07 * bound


def test_kept_centres_stay_and_count():
    keep = np.array([[0.0, 0.0], [50.1, 50.3]])  # One in the best place, one useless.
    placement = search("disk", 8, keep=keep)
    assert (placement.centers[:2] == keep).all()
    assert radius_of(placement) == pytest.approx(0.5, rel=1e-7)
    assert radius_of(search("disk", 2, keep=keep)) == pytest.approx(1)


def test_centres_inside_a_curve_and_a_ring():
    on_circle = search("x^2 + y^2 = 1", 5, centers_inside=True)
    assert radius_of(on_circle) == pytest.approx(2 * math.sin(math.pi / 10), rel=1e-7)
    in_ring = search("1 <= x^2 + y^2 <= 2", 3, centers_inside=True)
    assert radius_of(in_ring) == pytest.approx(math.sqrt(3 - math.sqrt(2)), rel=1e-7)
    assert (np.square(in_ring.centers).sum(axis=1) > 1).all()


def test_a_centre_inside_an_outline():
    placement = search(Region(HORSESHOE, planar=True), 1, centers_inside=True, starts=6)
    assert HORSESHOE.contains(shapely.Point(placement.centers[0]))
    assert radius_of(placement) == pytest.approx(math.hypot(1.5, 2.8), rel=1e-7)


@pytest.mark.parametrize(
    ("region", "radius", "fewest"),
    [("disk", 0.5, 7), ("disk", 3, 1), ("square", 0.33, 5), ("x^2 + y^2 = 1", 0.1, 32)],
)
def test_fewest_balls(region, radius, fewest):
    placement = search(region, None, radius=radius)
    assert len(placement.centers) == fewest and radius_of(placement) <= radius * (1 + 1e-9)


@pytest.mark.parametrize(("radius", "fewest"), [(2, 1), (0.5, 7)])
def test_fewest_balls_beside_a_kept_one(radius, fewest):
    assert len(search("disk", None, radius=radius, keep=[[0, 0]]).centers) == fewest


def test_limits():
    for region, balls, radius in [
        ("disk", 200_001, None),
        ("ball", 2001, None),
        ("disk", None, 1e-5),
    ]:
        with pytest.raises(InputError, match="limit"):
            search(region, balls, radius=radius)
    with pytest.raises(InputError, match="near the region"):
        search("disk", 2, keep=[[1e30, 0]])


@pytest.mark.parametrize("given", [2, 4, 7])
def test_a_start_of_any_size_is_polished(given):
    start = np.array([[0.2, 0.2], [0.8, 0.7], [0.2, 0.8], [0.7, 0.2], [2, 2], [3, 3], [4, 4]])
    placement = search("square", 4, start=start[:given], starts=int(given == 2))
    assert radius_of(placement) == pytest.approx(math.sqrt(2) / 4, rel=1e-8)


def test_extra_points_count_as_part_of_the_region():
    speck = "((x - 1.1)^2 + (y - 0.37)^2 - 1e-12)"
    region = f"(x^2 + y^2 - 1) {speck} <= 0"
    start, extra = np.zeros((1, 2)), np.array([[1.1, 0.37]])
    placement = search(region, 1, start=start, starts=0, extra_points=extra)
    assert radius_of(placement) == pytest.approx((1 + math.hypot(1.1, 0.37) + 1e-6) / 2, rel=1e-8)


def test_ctrl_c_returns_the_best_so_far():
    seen = []

    def interrupt(centers, radius):
        if not seen:
            os.kill(os.getpid(), signal.SIGINT)
        seen.append(radius)

    with Budget() as budget:
        placement = search("disk", 9, budget=budget, starts=10**6, on_improvement=interrupt)
    assert placement.status == Status.INTERRUPTED and radius_of(placement) <= seen[0] + 1e-15


def test_a_spent_time_limit_still_gives_a_covering():
    placement = search("square", 20, budget=Budget(1e-9), starts=None)
    grid = np.dstack(np.meshgrid(*[np.linspace(0, 1, 101)] * 2)).reshape(-1, 1, 2)
    farthest = np.linalg.norm(grid - placement.centers, axis=2).min(axis=1).max()
    assert farthest - 1e-12 <= radius_of(placement) < farthest + 0.01


@pytest.fixture(scope="module")
def alone():
    return search("square", 5, starts=24, seed=3).centers


def test_processes_give_the_same_answer(alone, monkeypatch):
    monkeypatch.setattr(dispatch, "BATCH_SECONDS", 0.05)
    with Workers(2) as workers:
        workers.prepare(abs, 0)
        assert len(set(workers.map(abs, [-1, -2]))) == 2 and workers.is_ready
        assert (search("square", 5, workers, starts=24, seed=3).centers == alone).all()
    assert (search("square", 5, starts=1, seed=4).centers != alone).any()


def test_a_cluster_that_loses_a_worker_gives_the_same_answer(alone):
    distributed = pytest.importorskip("distributed")
    options = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    with (
        distributed.LocalCluster(n_workers=2, **options) as cluster,
        Workers(scheduler=cluster.scheduler_address) as workers,
    ):
        victim, killed = next(iter(cluster.workers.values())), []

        class Killer(distributed.SchedulerPlugin):
            def transition(self, key, start, finish, *args, **kwargs):
                task = cluster.scheduler.tasks.get(key)
                is_victims = finish == "processing" and task.processing_on.nanny == victim.address
                if is_victims and not killed:
                    killed.append(key)
                    os.kill(victim.pid, signal.SIGKILL)

        cluster.scheduler.add_plugin(Killer())
        centers = search("square", 5, workers, starts=24, seed=3).centers
    assert killed and (centers == alone).all()
