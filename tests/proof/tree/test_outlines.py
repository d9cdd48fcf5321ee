"""Proofs for detailed outlines and many balls, whose trees floats lay out."""

import numpy as np
import pytest
import shapely

import covering
from covering.proof.tree.triangulation import Outline
from covering.regions.outlines import rings_of


def jagged_islands(seed):
    random = np.random.default_rng(seed)
    angles = np.linspace(0, 2 * np.pi, 150, endpoint=False)
    rays = np.column_stack([np.cos(angles), np.sin(angles)])
    places, sizes = random.uniform(-5, 5, (8, 2)), [4, 2, 1, 1, 0.5, 0.5, 0.1, 0.1]
    parts = [
        shapely.Polygon(place + size * rays * random.uniform(0.3, 1, (150, 1)))
        for place, size in zip(places, sizes)
    ]
    return shapely.union_all(parts)


def radius_needed(outline, centers):
    sites = shapely.multipoints(centers)
    cells = shapely.voronoi_polygons(sites, extend_to=outline, ordered=True)
    corners, owners = shapely.get_coordinates(outline & shapely.get_parts(cells), return_index=True)
    return np.linalg.norm(corners - centers[owners], axis=1).max()


def test_fans_leave_a_much_simpler_outline():
    outline = Outline(rings_of(shapely.Point(0, 0).buffer(1, quad_segs=100)))
    fans, triangles = outline.fans_and_triangles(np.arange(400) // 100)
    assert (len(fans), len(triangles)) == (392, 6)


@pytest.mark.parametrize(("seed", "balls"), [(0, 3), (1, 12), (2, 60), (3, 300)])
def test_the_proved_radius_is_the_true_one_and_a_smaller_one_is_refuted(seed, balls):
    outline = jagged_islands(seed)
    centers = np.random.default_rng(seed).uniform(-7, 7, (balls, 2)).round(6)
    region, radius = covering.Region(outline, planar=True), radius_needed(outline, centers)
    result = covering.check(region, centers, jobs=1)
    assert result.proved and result.radius == pytest.approx(radius, rel=2e-9)
    refuted = covering.check(region, centers, 0.999 * radius, jobs=1)
    assert refuted.status == "refuted"
    assert outline.distance(shapely.Point(refuted.witness)) < 1e-12
    assert np.linalg.norm(centers - refuted.witness, axis=1).min() > 0.999 * radius


@pytest.mark.parametrize("region", ["square", "POLYGON((0 0, 1 0, 1 1, 0 1))"])
def test_a_square_grid_with_ties_twins_and_idle_balls(region):
    ticks = (np.arange(8) + 0.5) / 8
    centers = [(x, y) for x in ticks for y in ticks]
    result = covering.check(region, [*centers, *centers[:5], (2, 2)], jobs=1)
    assert result.proved and result.radius == pytest.approx(2**0.5 / 16, rel=2e-9)
