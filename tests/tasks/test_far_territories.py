"""Far-apart parts on maps of their own. Expected values come from geodesics by pyproj."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyproj
import pytest
import shapely

import covering
from covering import InputError
from covering.cli.main import main
from covering.proof import checker
from covering.regions.atlas import Atlas
from covering.regions.ground import Ground
from covering.regions.region import on_maps, projection_of, region_data
from covering.regions.territories import border_in_space, least_gap, territories

INPUTS = Path(__file__).parents[1] / "inputs"
REALM, SITES = INPUTS / "realm.geojson", INPUTS / "realm_sites.csv"
EARTH = pyproj.Geod(ellps="WGS84")
MAINLAND, ISLET = shapely.box(-30, 44, -28, 45.5), shapely.box(70, -30, 70.05, -29.95)
OPPOSITE = shapely.box(150, -45, 152, -44)
WEST, EAST = shapely.box(0, 0, 0.1, 0.1), shapely.box(8, 0, 8.1, 0.1)
QUICK = {"starts": 2, "jobs": 1}

pytestmark = pytest.mark.filterwarnings("ignore:.*far from the region")


def region(*parts):
    return covering.Region(shapely.MultiPolygon(parts), planar=False)


def kilometres(place, others):
    others = np.array(others, dtype=float)
    return EARTH.inv(*np.tile(place, (len(others), 1)).T.tolist(), *others.T.tolist())[2]


def geodesic(place, other):
    return kilometres(place, [other])[0] / 1000


def assert_covers(result, *parts):
    boxes = shapely.bounds(parts)
    places = np.vstack([np.mgrid[w:e:25j, s:n:25j].reshape(2, -1).T for w, s, e, n in boxes])
    metres = np.array([kilometres(center, places) for center in result.centers])
    assert result.proved and (metres <= 1000 * result.radii[:, None]).any(axis=0).all()


def maps_of(result):
    return len(projection_of(result.region).maps)


def saved(document, folder):
    (path := folder / "edited.json").write_text(json.dumps(document))
    return path


def document_of(result, folder):
    result.save(folder / "result.json")
    return json.loads((folder / "result.json").read_text())


@pytest.fixture(scope="module")
def realm():
    return covering.cover(REALM, radius="20km", jobs=1)


def test_a_far_islet_costs_one_circle(realm):
    assert len(realm.centers) == 31 and realm.radius <= 20
    assert_covers(realm, MAINLAND, ISLET)


def test_a_true_covering_is_proved(capsys):
    assert main(["check", str(REALM), "--centers", str(SITES), "--radius", "21km"]) == 0
    assert "31 circles of radius 21 km, proved" in capsys.readouterr().out
    assert covering.check(REALM, SITES).radius == pytest.approx(19.76, abs=0.005)


def test_an_islet_without_a_site():
    sites = np.loadtxt(SITES, delimiter=",", skiprows=1)
    sites = sites[sites[:, 0] < 0]
    refuted = covering.check(REALM, sites, radius="21km")
    assert refuted.status == "refuted" and ISLET.distance(shapely.Point(refuted.witness)) < 1e-8
    assert refuted.unproved_radius is None
    areas = [abs(EARTH.geometry_area_perimeter(part)[0]) for part in (ISLET, MAINLAND)]
    assert refuted.uncovered_share == pytest.approx(areas[0] / sum(areas), rel=0.01)
    assert_covers(covering.check(REALM, sites), MAINLAND, ISLET)


def test_a_saved_result_comes_back_whole(realm, tmp_path):
    assert document_of(realm, tmp_path)["format"] == "covering/3"
    path = tmp_path / "result.json"
    loaded = covering.load(path)
    assert loaded.proved and loaded.centers.tolist() == realm.centers.tolist()
    assert (loaded.lower_radius, loaded.lower_balls) == (realm.lower_radius, realm.lower_balls)
    assert "31 closed balls" in covering.verify(path)
    assert "several maps" in " ".join(covering.explain(path).split())
    assert covering.check(REALM, path, radius=realm.radius).proved
    assert_covers(covering.check(region(MAINLAND), path), MAINLAND)
    assert_covers(covering.cover(path, 31, start=path, **QUICK), MAINLAND, ISLET)


def test_exports_and_pictures(realm, tmp_path):
    realm.save(tmp_path / "plan.geojson", circles=True)
    shapes = shapely.get_parts(shapely.from_geojson((tmp_path / "plan.geojson").read_text()))
    assert shapely.union_all(shapes).covers(MAINLAND | ISLET)
    for kind in ("covering", "cells", "bound"):
        (axes,) = covering.plot(realm, kind=kind).axes
        assert any("70.0°E" in text.get_text() for text in axes.texts)


@pytest.mark.parametrize(
    "parts",
    [
        (MAINLAND, OPPOSITE),
        (shapely.box(179.5, -17, 180, -16), shapely.box(-180, -17, -179.6, -16), MAINLAND),
        (shapely.box(-180, -90, 180, -89), MAINLAND),
    ],
)
@pytest.mark.parametrize("asked", [{"balls": 4}, {"radius": 80}])
def test_parts_anywhere_on_the_earth(parts, asked):
    result = covering.cover(region(*parts), **asked, **QUICK)
    assert maps_of(result) == 2 and result.lower_radius <= result.radius
    assert_covers(result, *parts)


def test_many_islets():
    corners = [(east, north) for east in range(-170, 180, 40) for north in (-50, 0, 50)]
    islets = [shapely.box(east, north, east + 0.03, north + 0.03) for east, north in corners]
    result = covering.cover(region(*islets), radius=5, **QUICK)
    assert len(result.centers) == maps_of(result) == len(islets)
    assert_covers(result, *islets)


@pytest.mark.parametrize("asked", [{"balls": 2}, {"radius": 600}])
def test_parts_that_a_circle_joins_share_a_map(asked):
    result = covering.cover(region(WEST, EAST, OPPOSITE), **asked, **QUICK)
    least = geodesic((0, 0), (8.1, 0.1)) / 2
    assert len(result.centers) == maps_of(result) == 2
    assert 0.99 * least < result.lower_radius <= least <= result.radius < 1.01 * least


def test_one_circle_for_opposite_parts_is_refused():
    with pytest.raises(InputError, match="needs a centre of its own"):
        covering.cover(region(MAINLAND, OPPOSITE), 1)


def test_near_parts_keep_their_one_map(tmp_path):
    result = covering.cover(region(WEST, shapely.box(4, 0, 4.1, 0.1)), 2, **QUICK)
    assert maps_of(result) == 1 and document_of(result, tmp_path)["format"] == "covering/1"


def test_kept_centres_stay_wherever_they_are(tmp_path):
    keep = [[70.1, -30.0], [20.0, 10.0], [151.0, -44.7], [180.0, 0.0]]
    document_of(covering.cover(REALM, 5, keep=keep, **QUICK), tmp_path)
    result = covering.load(tmp_path / "result.json")
    assert max(map(geodesic, keep, result.centers)) < 1e-6
    alone = covering.cover(region(MAINLAND), 1, **QUICK)
    assert alone.lower_radius <= result.radius and result.lower_radius <= alone.radius
    assert result.gap < 0.01
    assert_covers(result, MAINLAND, ISLET)


def test_a_kept_centre_between_parts_serves_both():
    result = covering.cover(region(WEST, EAST), radius=460, keep=[(4.05, 0.05)], **QUICK)
    assert len(result.centers) == 1
    assert_covers(result, WEST, EAST)


def test_each_count_of_a_sweep_has_its_maps():
    results = covering.sweep(region(WEST, EAST), "1..3", **QUICK)
    assert list(map(maps_of, results)) == [1, 2, 2]
    assert results[0].lower_radius <= geodesic((0, 0), (8.1, 0.1)) / 2 <= results[0].radius
    assert results[1].radius == pytest.approx(geodesic((0, 0), (0.1, 0.1)) / 2, rel=1e-3)
    covering.plot(results)


@pytest.mark.parametrize("seed", range(5))
def test_gaps_are_never_overestimated(seed):
    corners = np.random.default_rng(seed).uniform([-30, 40], [30, 85], (25, 2))
    outline = shapely.union_all(shapely.box(*corners.T, *(corners + 1).T))
    groups = territories(Ground(outline), 300)
    borders = [shapely.get_coordinates(shapely.segmentize(g.outline, 0.25)) for g in groups]
    pairs = [(a, b) for k, a in enumerate(borders) for b in borders[:k]]
    true = min(min(kilometres(place, b)) for a, b in pairs for place in a) / 1000
    assert 300 <= least_gap(list(map(border_in_space, groups)), 5000) <= true
    assert sum(group.outline.area for group in groups) == pytest.approx(outline.area)


class Forger:
    """Writes files that are true in the plane of two maps, whatever the ground says."""

    def __init__(self, folder, room):
        ground = region(WEST, EAST)
        maps = [replace(own, shift=(0.0, 0.0)) for own in projection_of(ground).maps]
        self.folder, self.atlas = folder, Atlas.of(maps, room)
        self.region = region_data(on_maps(ground, self.atlas))
        bare = {key: self.region[key] for key in ("variables", "pieces")}
        self.plane = {"format": "covering/1", "region": bare}

    def load(self, covered, bounded=None):
        """One result of the plane, with the lower bounds of another."""
        document = document_of(covered, self.folder)
        bounds = document_of(bounded, self.folder)["lower_bounds"] if bounded else []
        document["lower_bounds"] = [bound | {"on_border": True} for bound in bounds]
        document |= {"format": "covering/3", "region": self.region}
        assert checker.check(document)
        return covering.load(saved(document, self.folder))


def test_a_circle_across_two_maps_is_refused(tmp_path):
    forger = Forger(tmp_path, room=1)
    across = covering.cover(forger.plane, 1, **QUICK)
    assert across.radius < 100
    with pytest.raises(InputError, match="from one map to another"):
        forger.load(across)


def test_a_bound_from_the_gap_between_maps_is_cut_down(tmp_path):
    forger = Forger(tmp_path, room=1000)
    one, two = (covering.cover(forger.plane, count, **QUICK) for count in (1, 2))
    assert one.lower_radius > 1900
    (bound,) = forger.load(two, one).claim.bounds
    assert 400 < bound.radius <= geodesic((0.1, 0), (8, 0)) / 2


def test_a_bound_heeds_a_kept_centre_that_is_shown_far_away(tmp_path):
    """It stands on the west part, but is written on the map of the world."""
    forger = Forger(tmp_path, room=10)
    hidden = forger.atlas._world.to_km(np.array([[0.05, 0.05]]))
    two, three = (covering.cover(forger.plane, count, keep=hidden, **QUICK) for count in (2, 3))
    assert two.lower_radius > 2 * geodesic((0, 0), (0.05, 0.05))
    (bound,) = forger.load(three, two).claim.bounds
    assert bound.radius == 0


def test_a_kept_centre_cannot_hide_once_round_the_earth(tmp_path):
    forger = Forger(tmp_path, room=10)
    hidden = np.array([[40_075.0, 0]]) + forger.atlas.maps[1].shift
    assert geodesic(forger.atlas.to_degrees(hidden)[0], forger.atlas.maps[1].origin) < 1
    two, three = (covering.cover(forger.plane, count, keep=hidden, **QUICK) for count in (2, 3))
    with pytest.raises(InputError, match="beyond the edge of its map"):
        forger.load(three, two)


@pytest.mark.parametrize(
    "edit",
    [
        lambda file, maps: file.update(format="covering/1"),
        lambda file, maps: maps.pop(),
        lambda file, maps: maps.append(maps[1]),
        lambda file, maps: maps[1].update(shift=maps[0]["shift"]),
        lambda file, maps: maps[1].update(frame=maps[0]["frame"]),
        lambda file, maps: maps[1].update(origin=["71", "-30"]),
        lambda file, maps: maps[1].update(outline=shapely.box(70, -30, 70.2, -29.95).wkt),
        lambda file, maps: maps[1].update(shift=["nan", "0"]),
        lambda file, maps: maps[1].update(frame=["-1e9", "-1e9", "1e9", "1e9"]),
        lambda file, maps: maps[1].pop("frame"),
        lambda file, maps: file["region"]["projection"].update(maps=None),
    ],
)
def test_forged_maps_are_refused(realm, tmp_path, edit):
    document = document_of(realm, tmp_path)
    edit(document, document["region"]["projection"]["maps"])
    with pytest.raises(InputError, match="not opened"):
        covering.load(saved(document, tmp_path))
