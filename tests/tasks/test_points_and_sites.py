"""Whole questions about points, lines and sites, measured again by geodesics and by hand."""

import itertools
import json
import random
from fractions import Fraction
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import covering
from covering.errors import InputError
from covering.proof import checker
from covering.proof.checker import InvalidProof

INPUTS = Path(__file__).parent.parent / "inputs"
TOWN = INPUTS.parent / "cli" / "inputs" / "town.geojson"
EARTH = pyproj.Geod(ellps="WGS84")
QUICK = {"jobs": 1, "starts": 2}
MIXED = "GEOMETRYCOLLECTION(POINT(5 0), LINESTRING(1 0, 4 0), POLYGON((0 0, 1 0, 0 1, 0 0)))"


def drawn(name):
    return shapely.from_geojson((INPUTS / name).read_text())


def places_in(geometry):
    """Its points, its lines and borders about every 10 m, and a lattice of its area."""
    left, lower, right, upper = geometry.bounds
    lattice = np.mgrid[left:right:60j, lower:upper:60j].reshape(2, -1).T
    along = shapely.get_coordinates(shapely.segmentize(geometry, 1e-4))
    return np.vstack([along, lattice[shapely.contains_xy(geometry, *lattice.T)]])


def kilometres(places, centers):
    starts, ends = np.broadcast_arrays(np.array(places)[:, None], np.array(centers)[None])
    metres = EARTH.inv(*starts.reshape(-1, 2).T.tolist(), *ends.reshape(-1, 2).T.tolist())[2]
    return np.reshape(metres, starts.shape[:2]) / 1000


def covers(result, geometry):
    gaps = kilometres(places_in(geometry), result.centers) - result.radii
    return result.proved and gaps.min(axis=1).max() <= 0


def reopened(result, folder):
    result.save(folder / "result.json")
    loaded = covering.load(folder / "result.json")
    for name in "proved", "status", "radius", "lower_radius", "gap", "kept", "witness":
        assert getattr(loaded, name) == getattr(result, name), name
    return loaded


def test_four_shops_need_four_circles(tmp_path):
    result = covering.cover(INPUTS / "shops.csv", radius="10km", geometry="points", **QUICK)
    shops = shapely.multipoints([(-30, 45), (-29, 45.02), (-28.98, 45.7), (-30.02, 45.72)])
    assert covers(result, shops)
    assert (len(result.centers), result.lower_balls, result.radius) == (4, 4, 10)
    assert reopened(result, tmp_path).lower_balls == 4


def test_a_lane():
    """It is 16.4 km long and nearly straight, so eight circles fall short."""
    result = covering.cover(INPUTS / "lane.geojson", radius="1km", **QUICK)
    assert covers(result, drawn("lane.geojson"))
    assert len(result.centers) == result.lower_balls == 9


def test_a_ring_road_and_not_its_inside():
    result = covering.cover(INPUTS / "ringroad.geojson", radius="1km", geometry="lines", **QUICK)
    assert covers(result, drawn("ringroad.geojson"))
    assert 28 <= result.lower_balls <= len(result.centers) <= 33


def test_a_yard_a_road_and_a_pump(tmp_path):
    result = covering.cover(INPUTS / "estate.geojson", 5, **QUICK)
    assert covers(result, drawn("estate.geojson"))
    assert result.gap < 0.05
    reopened(result, tmp_path)


def test_horns_at_their_own_ranges_miss_a_part_of_the_town():
    result = covering.check(TOWN, TOWN.with_name("horns.csv"), radii="Range_MI", jobs=1)
    assert result.status == "refuted"
    assert drawn(TOWN).buffer(1e-9).contains(shapely.Point(result.witness))
    horns = [(-29.975, 45.025), (-29.925, 45.025)]
    assert (kilometres([result.witness], horns) > np.array([3, 0.5]) * 1.609344).all()


@pytest.fixture(scope="module")
def land():
    return covering.Region(TOWN) - covering.Region(INPUTS / "lake.geojson")


def test_a_lake_is_covered_with_no_centre_in_it(land, tmp_path):
    town, lake = drawn(TOWN), drawn("lake.geojson")
    result = covering.cover(TOWN, 1, sites=land, **QUICK)
    assert covers(result, town)
    assert shapely.contains_xy(shapely.union_all(town) - shapely.union_all(lake), *result.centers.T)
    # The best place is in the lake, so the bound must know of the sites to pass that covering.
    assert result.lower_radius > covering.cover(TOWN, 1, **QUICK).radius
    assert "among the sites" in " ".join(str(covering.explain(reopened(result, tmp_path))).split())


def test_the_middle_of_a_lake_is_out_of_reach(land, tmp_path):
    result = covering.cover(TOWN, radius="300m", sites=land, **QUICK)
    lake = shapely.union_all(drawn("lake.geojson"))
    assert (result.status, result.proved) == ("refuted", False)
    assert lake.contains(shapely.Point(result.witness))
    assert kilometres([result.witness], places_in(lake.boundary)).min() > 0.3
    reopened(result, tmp_path)


def test_a_point_that_no_listed_site_reaches(tmp_path):
    sites = [(1, 0), (4, 0), (3, 3)]
    result = covering.cover(MIXED, radius=1.45, sites=sites, **QUICK)
    assert result.status == "refuted"
    assert "no site reaches" in result.message
    assert result.exact_witness == (Fraction(5, 2), 0)
    reopened(result, tmp_path)
    tie = covering.cover(MIXED, radius=1.5, sites=sites, **QUICK)
    assert (tie.proved, tie.radius, tie.centers.tolist()) == (True, 1.5, [[1, 0], [4, 0]])


def test_unequal_balls_on_a_line():
    road = "LINESTRING(0 0, 6 0)"
    assert covering.check(road, [(1, 0), (4, 0)], radii=[1, 2]).proved
    assert covering.check(road, [(1, 0), (4, 0)], sizes=[1, 2]).radius == pytest.approx(1, rel=1e-8)
    short = covering.check(road, [(1, 0), (4.1, 0)], radii=[1, 2])
    assert short.status == "refuted"
    assert 2 < short.witness[0] < 2.1


def test_a_few_marks_are_formulas_to_the_other_methods():
    square = covering.cover("MULTIPOINT(0 0, 4 1, 2 3)", 1, shape="square", **QUICK)
    assert square.proved
    assert square.radius == pytest.approx(4, rel=1e-6)
    assert covering.distance("LINESTRING(0 0, 4 0)", (2, 3)).upper == pytest.approx(3)
    many = np.random.default_rng(0).random((300, 2))
    with pytest.raises(InputError, match="at most 256 points and segments.*--shape"):
        covering.cover(many, 2, geometry="points", shape="square")


@pytest.fixture(scope="module")
def text():
    """Of a covering from listed sites that is proved optimal."""
    points = np.random.default_rng(1).integers(0, 100, (25, 2))
    sites = np.random.default_rng(2).integers(0, 100, (12, 2))
    result = covering.cover(points, 3, geometry="points", sites=sites, gap=0, jobs=1)
    assert result.gap == 0
    return result.claim.text({})


def refused(document, folder):
    """By the checker and by `load`."""
    (folder / "forged.json").write_text(json.dumps(document))
    with pytest.raises(InvalidProof):
        checker.check(document)
    with pytest.raises(InvalidProof):
        covering.load(folder / "forged.json")
    return True


def test_a_forged_point(text, tmp_path):
    document = json.loads(text)
    document["region"]["marks"]["points"].append([170, 170])
    assert refused(document, tmp_path)
    for ball in range(3):
        document["proof"]["marks"][25:] = [ball]
        assert refused(document, tmp_path)


def test_a_centre_off_its_site(text, tmp_path):
    document = json.loads(text) | {"radius_squared": "100000", "lower_bounds": []}
    checker.check(document)
    document["centers"][1][0] = str(Fraction(document["centers"][1][0]) + Fraction(1, 10**30))
    assert refused(document, tmp_path)


def test_a_bound_that_ignores_sites(text, tmp_path):
    document = json.loads(text)
    document["sites"]["marks"]["points"] += [
        [x, y] for x in range(0, 100, 5) for y in range(0, 100, 5)
    ]
    checker.check(document | {"lower_bounds": []})
    assert refused(document, tmp_path)
    del document["sites"]
    assert refused(document, tmp_path)


def test_a_remark_does_not_say_which_centres_stand_at_sites(tmp_path):
    result = covering.cover(MIXED, 2, keep=[(0.3, 0.3)], sites=[(4, 0), (9, 9)], **QUICK)
    for kept in 0, 2:
        (tmp_path / "forged.json").write_text(result.claim.text({"kept": kept}))
        assert covering.load(tmp_path / "forged.json").kept == 1


def is_true(document):
    """By brute force, on whatever the file now says."""

    def points_of(marks):
        return [[Fraction(marks["unit"]) * c for c in x] for x in marks["points"]]

    def needed(centers):
        squares = ([sum((a - b) ** 2 for a, b in zip(x, c)) for c in centers] for x in points)
        return max(map(min, squares))

    points, sites = points_of(document["region"]["marks"]), points_of(document["sites"]["marks"])
    centers = [list(map(Fraction, center)) for center in document["centers"]]
    if needed(centers) > Fraction(document["radius_squared"]):
        return False
    return all(center in sites for center in centers[document["sites"]["kept"] :]) and all(
        needed(chosen) >= Fraction(bound["radius_squared"])
        for bound in document["lower_bounds"]
        for chosen in itertools.combinations(sites, bound["balls"])
        if chosen
    )


def test_mutated_digits_prove_nothing_false(text):
    choice, accepted = random.Random(0), 0
    digits = [k for k, letter in enumerate(text) if letter.isdigit()]
    for _ in range(60):
        letters = list(text)
        for place in choice.sample(digits, choice.choice([1, 1, 2])):
            letters[place] = choice.choice("0123456789")
        try:
            document = checker.parse("".join(letters))
            checker.check(document)
        except InvalidProof:
            continue
        accepted += 1
        assert is_true(document)
    assert 5 < accepted < 55


def test_fixed_radii_leave_the_optimum_exact():
    """The fixed ball holds the first two points, and (9, 3) is the better site for the others."""
    points, sites = [(0, 0), (3, 4), (8, 0), (9, 5)], [(9, 3), (8, 1)]
    options = {"keep": [(0, 0)], "radii": [5], "sites": sites, "gap": 0, "jobs": 1}
    result = covering.cover(points, 2, geometry="points", **options)
    assert (result.exact[1], result.gap) == (10, 0)


@pytest.mark.parametrize("seed", range(12))
def test_far_groups_of_points_against_all_choices_of_sites(seed):
    """The groups get a map each, unless a site between them can serve two."""
    choice = np.random.default_rng(seed)
    middles = choice.uniform(-1, 1, (3, 1, 2)) * choice.choice([6, 25]) + [20, 10]
    points = (middles + choice.uniform(-1, 1, (3, 3, 2))).reshape(-1, 2).round(5)
    sites = (middles + choice.uniform(-4, 4, (3, 2, 2))).reshape(-1, 2).round(5)
    balls = 2 + seed % 3
    result = covering.cover(points, balls, geometry="points", planar=False, sites=sites, jobs=1)
    distances = kilometres(points, sites)
    choices = itertools.combinations(range(len(sites)), balls)
    least = min(distances[:, chosen].min(axis=1).max() for chosen in choices)
    assert covers(result, shapely.multipoints(points))
    assert 0.9 * least < result.lower_radius <= least <= result.radius < 1.05 * least


def test_a_site_beyond_the_edge_of_the_map_is_refused(tmp_path):
    """Once round the Earth it is a better site, which the bound in the plane does not see."""
    options = {"geometry": "points", "planar": False, "sites": [(0.1, 0)], "jobs": 1}
    document = json.loads(covering.cover([(0, 0)], 1, **options).claim.text({}))
    marks = document["sites"]["marks"]
    marks["points"].append([round(40_075 / Fraction(marks["unit"])), 0])
    (tmp_path / "forged.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match="beyond the edge"):
        covering.load(tmp_path / "forged.json")


@pytest.mark.filterwarnings("ignore:the sites lie")
def test_the_least_radius_of_unequal_balls_on_points():
    choice = np.random.default_rng(0)
    for _ in range(60):
        points, centers, sizes = choice.random((9, 2)), choice.random((3, 2)), 1 + choice.random(3)
        result = covering.check(points, centers, sizes=sizes.tolist(), geometry="points", jobs=1)
        needed = (np.linalg.norm(points[:, None] - centers, axis=2) / sizes).min(axis=1).max()
        assert result.proved
        assert result.radius == pytest.approx(needed, rel=2e-9)
