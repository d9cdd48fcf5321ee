"""Many circles, against a plain hexagonal grid and a Voronoi diagram that shapely computes."""

import math

import numpy as np
import pytest
import shapely

import covering
from covering.budget import Budget
from covering.effort import Effort
from covering.errors import InputError
from covering.placement import geometric
from covering.problem import CoveringProblem
from covering.regions.formats.centers import exact_points
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.regions.shapes.shape import Shape
from covering.search.grid import work
from covering.search.grid.hexagons import Grid, Raster
from covering.search.radius.plane import Plane

NO_TIME = 1e-9


def ragged_outline(seed):
    """A blob about 20 across, with spikes, holes and far islets."""
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 24, endpoint=False)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    outline = shapely.Polygon(rays * random.uniform(6, 11, (24, 1)))
    for x, y in random.choice(rays, 2):
        length = random.uniform(15, 30)
        outline |= shapely.Polygon([(y / 5, -x / 5), (0, 0), (length * x, length * y)])
    for place in random.uniform(-4, 4, (2, 2)):
        outline -= shapely.Point(place).buffer(random.uniform(0.2, 2), quad_segs=2)
    for place in random.normal(size=(5, 2)) * 60:
        outline |= shapely.Point(place).buffer(10 ** random.uniform(-2, 0.2), quad_segs=1)
    return outline


def plain_grid(outline, radius):
    """The centres of the hexagons that meet the outline, in a grid with a node at the origin."""
    cells = set()
    for west, south, east, north in shapely.bounds(shapely.get_parts(outline)) / radius:
        rows = range(math.floor(south / 1.5) - 1, math.ceil(north / 1.5) + 2)
        columns = range(math.floor(west / 3**0.5) - 1, math.ceil(east / 3**0.5) + 2)
        cells |= {(3**0.5 * (i + j % 2 / 2), 1.5 * j) for j in rows for i in columns}
    nodes, angles = radius * np.array(sorted(cells)), np.pi / 3 * (np.arange(6) + 0.5)
    corners = radius * np.column_stack([np.cos(angles), np.sin(angles)])
    shapely.prepare(outline)
    return nodes[shapely.intersects(outline, shapely.polygons(nodes[:, None] + corners))]


def radius_needed(outline, centers):
    """The centres are rounded, since GEOS mistakes near ties."""
    sites = np.unique(centers.round(9), axis=0)
    cells = shapely.voronoi_polygons(shapely.multipoints(sites), extend_to=outline, ordered=True)
    parts = outline & shapely.convex_hull(shapely.get_parts(cells))
    corners, owners = shapely.get_coordinates(parts, return_index=True)
    return np.linalg.norm(corners - sites[owners], axis=1).max()


def place(outline, balls=None, seconds=None, radius=None, keep=(), centers_inside=False, **effort):
    region = Region(outline) if isinstance(outline, str) else Region(outline, planar=True)
    problem = CoveringProblem(
        region, Shape.ball(2), balls, radius, exact_points(keep), centers_inside
    )
    return geometric.place(problem, Effort(Budget(seconds), **effort))


@pytest.mark.parametrize("seed", range(3))
def test_the_raster_lists_the_cells_that_meet_the_region(seed):
    outline = ragged_outline(seed)
    extent = extent_of(pieces_of(Region(outline, planar=True)), 2)
    outline = outline.buffer(1e-9)  # A spike may run along the side of a cell.
    radius, origin = 0.3 / float(extent.frame.scale), extent.frame.to_unit(np.zeros(2))
    raster, grid = Raster(extent.locator, Plane.of(extent).arcs, radius), Grid(radius, origin, 0.0)
    found, expected = (
        set(map(tuple, nodes.round(6)))
        for nodes in (extent.frame.from_unit(raster.nodes(grid)), plain_grid(outline, 0.3))
    )
    assert raster.count(grid) == len(found) and found <= expected
    assert len(found) > 0.97 * len(expected)  # It may miss a cell with only a corner inside.


@pytest.mark.parametrize(("seed", "radius"), [(0, 0.2), (1, 0.35), (2, 0.6), (3, 1.5), (4, 20)])
def test_with_no_time_it_still_beats_the_plain_grid(seed, radius):
    outline = ragged_outline(seed)
    placement = place(outline, radius=radius, seconds=NO_TIME)
    assert len(placement.centers) < len(plain_grid(outline, radius))
    assert radius_needed(outline, placement.centers) <= radius
    assert placement.status == "time_limit" and "time limit" in placement.message


def test_a_full_search_gets_halfway_from_the_grid_to_the_area_bound():
    outline, radius = shapely.Polygon([(0, 0), (100, 10), (80, 70), (50, 40), (10, 60)]), 1.9
    bound = outline.area / (math.sqrt(6.75) * radius**2)
    placement = place(outline, radius=radius, starts=8)
    assert bound < len(placement.centers) <= (bound + len(plain_grid(outline, radius))) / 2
    assert radius_needed(outline, placement.centers) <= radius and placement.status == "solved"


def test_the_same_seed_gives_the_same_circles():
    first, second = (place(ragged_outline(5), radius=0.7, starts=1).centers for _ in range(2))
    assert len(first) > geometric.FEW_CIRCLES and np.array_equal(first, second)


def test_kept_centres_stay_and_save_circles():
    outline, radius = ragged_outline(6), 0.5
    keep = np.random.default_rng(0).uniform(-6, 6, (60, 2))
    centers = place(outline, radius=radius, keep=keep, starts=1).centers
    assert (centers[:60] == keep).all() and radius_needed(outline, centers) <= radius
    assert len(centers) - 60 < len(place(outline, radius=radius, starts=1).centers)


def test_centres_inside():
    outline = ragged_outline(7)
    centers = place(outline, radius=0.6, centers_inside=True, seconds=NO_TIME).centers
    assert shapely.contains_xy(outline, centers).all() and radius_needed(outline, centers) <= 0.6


def test_centres_inside_a_map_keep_the_radius_and_are_proved():
    outline = shapely.Polygon([(10, 50), (13, 50.2), (11, 50.6), (12.5, 52), (9.8, 51.5)])
    region = Region(outline, planar=False)
    result = covering.cover(region, radius=5, centers_inside=True, time_limit=NO_TIME, jobs=1)
    assert result.proved and result.radius <= 5 and result.status == "time_limit"
    assert shapely.dwithin(outline, shapely.points(result.centers), 1e-9).all()


def test_a_start_is_never_made_worse():
    outline = ragged_outline(8)
    start = place(outline, radius=0.6, starts=1).centers
    assert len(place(outline, radius=0.6, start=start, seconds=NO_TIME).centers) <= len(start)


def test_a_curve_gets_nearly_the_fewest_circles():
    fewest = math.ceil(math.pi / math.asin(0.01))
    assert fewest <= len(place("x^2 + y^2 = 1", radius=0.01, starts=1).centers) <= 1.02 * fewest


@pytest.mark.parametrize("seconds", [NO_TIME, None])
def test_a_given_large_number(seconds, monkeypatch):
    monkeypatch.setattr(work, "STEPS_PER_START", 300)
    outline, balls = ragged_outline(9), 501
    placement = place(outline, balls, seconds, starts=1)
    radius = math.sqrt(placement.radius_squared)
    assert radius_needed(outline, placement.centers) == pytest.approx(radius, rel=1e-8)
    assert len(placement.centers) == balls
    assert len(plain_grid(outline, radius)) > (0.97 if seconds else 1.05) * balls


@pytest.mark.parametrize(
    ("region", "radius", "estimate"),
    [("square", 1e-3, r"38\d,000"), ("disk", 1e-9, r"1\.2e\+18"), ("x^2 + y^2 = 1", 1e-6, "3,")],
)
def test_too_many_circles_are_refused_with_the_estimate(region, radius, estimate):
    with pytest.raises(InputError, match=f"about {estimate}.* limit of 200,000"):
        place(region, radius=radius)


@pytest.mark.parametrize("seed", range(3))
def test_no_far_island_is_left_without_a_centre(seed):
    random = np.random.default_rng(seed)
    far = [shapely.Point(30 * np.cos(a), 30 * np.sin(a)).buffer(1e-3, 1) for a in range(6)]
    near = [shapely.Point(p).buffer(0.01, 1) for p in random.uniform(-1, 11, (100, 2))]
    outline = shapely.union_all([shapely.box(0, 0, 10, 10), *far, *near])
    placement = place(outline, 31, NO_TIME, seed=seed)
    # Six centres on the far islands and a square grid of 25 on the others need 1.2 √2.
    assert radius_needed(outline, placement.centers) < 1.15 * 1.2 * math.sqrt(2)
