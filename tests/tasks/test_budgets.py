"""Budgets and shares, against closed forms, brute force and shapely."""

import json
import math
from itertools import combinations

import numpy as np
import pyproj
import pytest
import shapely
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

import covering
from covering import InputError, InvalidProof, Region
from covering.cli.main import main
from covering.search.partial import table

EARTH = pyproj.Geod(ellps="WGS84")
ELL = shapely.Polygon([(0, 0), (1, 0), (1, 0.5), (0.5, 0.5), (0.5, 1), (0, 1)])


def cover(*arguments, **options):
    return covering.cover(*arguments, jobs=1, **options)


def points(rows, weight=None, **options):
    return Region(np.array(rows, dtype=float), geometry="points", weight=weight, **options)


def best_by_brute_force(reach, weights, count):
    """`reach` has a row for each choice of a centre."""
    rows = np.unique(reach, axis=0)
    groups = combinations(range(len(rows)), min(count, len(rows)))
    return max(rows[list(group)].any(axis=0) @ weights for group in groups) / weights.sum()


def disks(centers, radius):
    return shapely.union_all(shapely.buffer(shapely.points(centers), radius, quad_segs=256))


@pytest.mark.parametrize("seed", range(6))
def test_weighted_points_from_listed_sites_match_brute_force(seed):
    random, dimension = np.random.default_rng(seed), 1 + seed % 4
    rows, sites = random.random((40, dimension)), random.random((13, dimension))
    weights, radius = random.integers(0, 9, 40), [0.06, 0.25, 0.4, 0.5][dimension - 1]
    reach, region = cdist(sites, rows) <= radius, points(rows, weights)
    best = [best_by_brute_force(reach, weights, count) for count in (1, 2, 3, 4)]
    result = cover(region, 3, radius=radius, sites=sites)
    assert result.covered_share == result.upper_share == pytest.approx(best[2])
    assert result.centers.tolist() == [sites[int(own) - 1].tolist() for own in result.ids]
    assert (result.status, result.radius, result.proved) == ("solved", radius, False)
    assert result.lower_radius is result.gap is result.lower_balls is None
    fewest = cover(region, radius=radius, share=(best[2] + best[3]) / 2, sites=sites)
    assert len(fewest.centers) == fewest.unproved_lower_balls == 4


def least_radius(rows):
    """Of a ball around them: the dual problem, over the weights of the points."""
    gram = rows @ rows.T
    solved = minimize(
        lambda w: w @ gram @ w - w @ np.diag(gram),
        np.full(len(rows), 1 / len(rows)),
        bounds=[(0, 1)] * len(rows),
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-12,
    )
    return math.sqrt(max(-solved.fun, 0))


@pytest.mark.parametrize("seed", range(6))
def test_free_centres_for_points_match_brute_force(seed):
    random, dimension = np.random.default_rng(seed), 1 + seed % 3
    rows, weights = random.random((9, dimension)), random.integers(1, 9, 9)
    radius, fitting = [0.08, 0.22, 0.33][dimension - 1], [(k,) for k in range(9)]
    for group in fitting:
        larger = ((*group, k) for k in range(group[-1] + 1, 9))
        fitting += [own for own in larger if least_radius(rows[list(own)]) <= radius]
    reach = np.array([np.isin(range(9), group) for group in fitting])
    result = cover(points(rows, weights), 2, radius=radius)
    assert result.covered_share == pytest.approx(best_by_brute_force(reach, weights, 2))
    held = cdist(result.centers, rows).min(axis=0) <= radius
    assert (
        result.covered_share == result.upper_share == pytest.approx(held @ weights / weights.sum())
    )


@pytest.mark.parametrize("origin", [0, 5_000_000.25])
def test_points_exactly_on_a_circle_count(origin):
    """Twelve whole points lie at a distance of 5, and no fewer than all of them make the most."""
    ring = [(x, y) for x in range(-5, 6) for y in range(-5, 6) if x * x + y * y == 25]
    region = points(np.array([*ring, (40, 0), (41, 0)]) / 10 + origin)
    assert cover(region, 1, radius=0.5).covered_share == 12 / 14
    assert cover(region, 1, radius=0.5, sites=[[origin] * 2]).covered_share == 12 / 14
    assert cover(region, 1, radius=0.49999).covered_share < 12 / 14


@pytest.mark.parametrize("shape", [ELL, ELL.exterior.difference(shapely.box(0.9, -1, 2, 0.1))])
def test_an_area_or_a_line_from_listed_sites_matches_brute_force(shape):
    sites = np.random.default_rng(1).random((9, 2))

    def share(centers):
        held = shape & disks(centers, 0.3)
        return held.area / shape.area if shape.area else held.length / shape.length

    best = max(share(sites[list(group)]) for group in combinations(range(9), 3))
    region = Region(shape, geometry=None if shape.area else "lines")
    result = cover(region, 3, radius=0.3, sites=sites)
    assert result.covered_share == pytest.approx(best, abs=1e-5)
    assert best <= result.upper_share + 1e-9 <= best + 1e-3


def test_a_ceiling_from_merged_cells_and_sites_still_holds(monkeypatch):
    random = np.random.default_rng(2)
    rows, sites = random.random((3000, 2)), random.random((30, 2))
    best = best_by_brute_force(cdist(sites, rows) <= 0.2, np.ones(3000), 2)
    monkeypatch.setattr(table.Menu.of, "__defaults__", (0.0, 1000))
    result = cover(points(rows), 2, radius=0.2, sites=sites)
    assert 0.97 * best <= result.covered_share <= best < result.upper_share < 1.2 * best


def test_a_ceiling_from_the_squares_of_a_grid_holds():
    sites = np.mgrid[0:1:17j, 0:1:17j].reshape(2, -1).T
    result = cover("0,0,1,1", 4, radius=0.25, sites=sites, starts=1)
    assert result.covered_share == pytest.approx(math.pi / 4) == result.upper_share
    result = cover("0,0,1,1", 4, radius=0.3, sites=sites, starts=1)
    assert result.covered_share == pytest.approx(in_square(0.6))
    assert result.covered_share <= result.upper_share < 0.97


def in_square(radius):
    """The area of the unit square in a circle about its middle that crosses its sides."""
    caps = radius**2 * math.acos(0.5 / radius) - 0.5 * math.sqrt(radius**2 - 0.25)
    return math.pi * radius**2 - 4 * caps


@pytest.mark.parametrize(
    ("region", "count", "options", "share", "error"),
    [
        ("0,0,1,1", 1, {"radius": 0.6}, in_square(0.6), 1e-7),
        ("0,0,1,1", 4, {"radius": 0.3}, in_square(0.6), 1e-6),
        ("0,0,9,9", 3, {"radius": 1}, 3 * math.pi / 81, 1e-9),
        ("0,0,1,1", 1, {"radius": 0.4, "sites": "x <= 0"}, math.pi * 0.16 / 2, 1e-6),
        ("x^2 + y^2 == 1", 2, {"radius": 0.5}, 1 / 3, 1e-4),
        ("1 <= x^2 + y^2 <= 4", 1, {"radius": 1.9}, (1.9**2 - 1) / 3, 1e-3),
        ("0 <= x <= 10", 2, {"radius": 1}, 0.4, 1e-3),
        ("ball", 1, {"radius": 0.8}, 0.8**3, 2e-3),
    ],
)
def test_free_centres_reach_known_shares(region, count, options, share, error):
    result = cover(region, count, starts=2, **options)
    assert result.covered_share == pytest.approx(share, abs=error)
    assert result.upper_share is None or result.upper_share >= share - error


def test_centres_inside_stay_inside():
    ring = shapely.box(0, 0, 4, 4) - shapely.box(1, 1, 3, 3)
    result = cover(ring, 1, radius=2.5, centers_inside=True, starts=2)
    assert ring.covers(shapely.Point(result.centers[0]))
    assert (ring & disks([(2, 1)], 2.5)).area / 12 - 1e-4 <= result.covered_share < 0.9


def test_kept_centres_count_with_their_own_radii():
    result = cover("0,0,10,10", add=1, radius=1, keep=[(0, 0), (10, 5)], radii=[4, 2], starts=1)
    assert result.served["area"] == pytest.approx([4 * math.pi, 2 * math.pi, math.pi])
    assert result.covered_share == pytest.approx(0.07 * math.pi)
    enough = cover("0,0,10,10", radius=1, share="15%", keep=[(0, 0), (10, 5)], radii=[4, 2])
    assert len(enough.centers) == enough.kept == 2


def test_a_mixture_counts_each_kind_the_same():
    parts = [shapely.box(0, 0, 4, 4), shapely.LineString([(10, 0), (14, 0)])]
    parts += list(shapely.points([(20, 0), (20.5, 0), (21, 0), (30, 0)]))
    result = cover(shapely.GeometryCollection(parts), 2, radius=1, starts=1)
    assert result.covered_shares == pytest.approx(
        {"area": 0, "length": 0.5, "points": 0.75}, abs=1e-5
    )
    assert result.covered_share == pytest.approx(1.25 / 3, abs=1e-5)


def test_on_the_ground_the_circles_are_the_true_ones():
    """So wide a map lengthens distances by 1%, which would lose the points at 99.9 km."""
    sites, rows = np.array([(-15.0, 50.0), (25.0, 50.0)]), []
    for site, inside in zip(sites, (5, 3)):
        lengths = [99_900] * inside + [100_100] * (8 - inside)
        rows += [EARTH.fwd(*site, 45 * k, metres)[:2] for k, metres in enumerate(lengths)]
    rows += [(east, 40.0) for east in range(-15, 26, 4)]  # They keep it all on one map.
    result = cover(points(rows, planar=False), 1, radius="100km", sites=sites)
    assert result.ids == ("1",) and result.served["points"].tolist() == [5]
    box = cover(Region("-20,40,30,60", planar=False), 1, radius="100km", sites=sites[1:])
    ring = EARTH.fwd(*np.broadcast_arrays(25.0, 50.0, np.linspace(360, 0, 3600), 1e5))[:2]
    true_area = EARTH.polygon_area_perimeter(*ring)[0] / 1e6
    assert box.served["area"] == pytest.approx([true_area], rel=1e-5)


def test_what_covers_all_is_proved():
    result = cover("0,0,1,1", 4, radius=0.354, starts=2)
    assert result.proved and (result.covered_share, result.radius) == (1, 0.354)
    assert result.lower_balls is None
    assert not cover("0,0,1,1", 4, radius=0.3535, starts=2).proved
    assert cover("0,0,1,1", radius=0.36, share="100%", starts=2).lower_balls == 4


def test_more_balls_than_sites_or_points():
    result = cover(points([(0, 0), (0, 0), (5, 5)]), 3, radius=1, sites=[(0, 1), (9, 9)])
    assert result.covered_share == 2 / 3 and len(set(result.ids)) == len(result.centers) == 3
    assert cover(points([(2, 3)]), 2, radius=1).proved


def test_a_share_beyond_the_sites_is_not_solved(tmp_path, capsys):
    (tmp_path / "sites.csv").write_text("x,y\n0,0\n4,4\n")
    words = f"solve 0,0,4,4 --radius 1 --sites {tmp_path / 'sites.csv'} --json --share".split()
    assert main([*words, "50%"]) == 1
    answer = json.loads(capsys.readouterr().out)
    assert answer["status"] == "infeasible"
    assert answer["covered_share"] == pytest.approx(math.pi / 32)
    assert main([*words, "0.04"]) == 0
    assert json.loads(capsys.readouterr().out)["balls"] == 1
    assert cover("0,0,4,4", radius=1, share=0.5, sites="x <= 0", starts=1).status == "undecided"


def test_a_sweep_gives_the_curve_of_shares():
    region = points([(0, 0), (10, 0), (20, 0), (30, 0)], [1, 2, 3, 4])
    found = covering.sweep(region, "1..4", radius=1, jobs=1)
    assert [own.covered_share for own in found] == pytest.approx([0.4, 0.7, 0.9, 1])
    assert [own.proved for own in found] == [False, False, False, True]
    assert "70%" in repr(found) and "floating point" in repr(found)
    found = covering.sweep(region, add="0..1", radius=1, keep=[(0, 0)], jobs=1)
    assert [own.covered_share for own in found] == pytest.approx([0.1, 0.5])


def test_add_counts_beyond_the_kept(tmp_path):
    assert len(cover("0,0,1,1", add=1, keep=[(0.25, 0.5)], starts=1, proof=False).centers) == 2
    (tmp_path / "job.toml").write_text('region = "0,0,9,9"\nadd = 2\nradius = 1\nkeep = [[4, 4]]')
    assert cover(tmp_path / "job.toml").covered_share == pytest.approx(3 * math.pi / 81)
    assert len(cover(tmp_path / "job.toml", share="5%").centers) == 2


def test_a_saved_share_is_measured_again_and_is_no_proof(tmp_path):
    file = tmp_path / "part.json"
    result = cover("0,0,9,9", radius=1, share="5%", sites=[(2, 2), (6, 6), (0, 0)], save=file)
    document = json.loads(file.read_text())
    assert document["claim"] != "covering" and document["proof"] is None
    with pytest.raises(InvalidProof, match="holds no proof"):
        covering.verify(file)
    file.write_text(json.dumps(document | {"covered_share": 1.0, "unproved_lower_balls": 9}))
    loaded = covering.load(file)
    assert loaded.covered_share == result.covered_share == pytest.approx(2 * math.pi / 81)
    assert (loaded.ids, loaded.status, loaded.unproved_lower_balls) == (("1", "2"), "solved", None)
    file.write_text(json.dumps(document | {"centers": [["2", "2"], ["0", "0"]]}))
    assert covering.load(file).status == "undecided"


def test_the_seed_fixes_the_answer():
    first, second = (cover(ELL, 5, radius=0.2, seed=3, starts=2) for _ in range(2))
    assert first.exact == second.exact


def test_an_interrupted_search_keeps_its_best():
    def interrupt(stage, figures):
        raise KeyboardInterrupt

    result = cover(ELL, 5, radius=0.25, progress=interrupt)
    assert result.status == "interrupted" and len(result.centers) == 5
    assert result.covered_share == pytest.approx(
        (ELL & disks(result.centers, 0.25)).area / 0.75, 1e-4
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"share": 0.9}, "needs the radius"),
        ({"share": 95, "radius": 1}, "at most 1"),
        ({"share": "0%", "radius": 1}, "above 0"),
        ({"share": "most", "radius": 1}, "share is wrong"),
        ({"share": 0.9, "radius": 1, "balls": 2}, "no -m"),
        ({"balls": 2, "radius": 1, "shape": "square"}, "no --shape"),
        ({"balls": 2, "radius": 1, "method": "newton"}, "--method search"),
        ({"add": 0}, "at least 1"),
        ({"share": 0.9, "radius": 1e-4}, "at most 20,000"),
    ],
)
def test_refusals(options, cause):
    with pytest.raises(InputError, match=cause):
        cover("0,0,1,1", **options)
