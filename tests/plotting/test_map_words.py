"""A map has circles, the unit that was typed, and no "gap" but for ground that is uncovered."""

import json
from pathlib import Path

import pytest
from matplotlib.figure import Figure

import covering
from covering.tasks.printing import fields_of, rows_of

MODELS = Path(__file__).parents[2] / "models"
ISLAND, TOWERS, MILE = MODELS / "island.kml", MODELS / "towers.csv", 1.609344


@pytest.fixture(scope="module")
def in_miles():
    return covering.cover(ISLAND, radius="30 Miles", starts=1, jobs=1)


def picture_of(subject, **options):
    return covering.plot(subject, ax=Figure((9, 9)).add_subplot(), **options).axes[0]


def test_the_words(in_miles):
    rows = dict(rows_of(in_miles, 0))
    for text in (picture_of(in_miles).get_title(), " ".join([*rows, *rows.values()])):
        assert "3 circles of radius 28.2" in text and "of the least radius" in text
        assert not any(word in text for word in ("ball", "gap", "km"))
    assert float(rows["result"].split()[4]) == pytest.approx(in_miles.radius / MILE, rel=1e-9)
    assert float(rows["lower bound"].split()[5]) == pytest.approx(in_miles.lower_radius / MILE)


def test_the_data_stay_in_kilometres(in_miles):
    fields = fields_of(in_miles)
    assert (fields["unit"], fields["balls"]) == ("km", 3) and 45 < fields["radius"] < 46
    assert fields.keys() >= {"gap", "lower_radius"} and "typed_unit" not in fields


def test_the_scale_bar_and_the_radii_are_in_the_unit(in_miles):
    (bar,) = (own for own in picture_of(in_miles).artists if hasattr(own, "size_bar"))
    assert bar.txt_label.get_text() == "20 mi"
    assert bar.size_bar.get_children()[0].get_width() == pytest.approx(20 * MILE)
    axes = picture_of([in_miles], kind="radii")
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("number of circles", "radius (mi)")
    assert axes.lines[0].get_ydata() == pytest.approx([in_miles.radius / MILE])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"radius": "500m"}, "3 circles of radius 500 m, not a covering"),
        ({"radius": "2mi"}, "of radius 2 mi,"),
        ({"radius": 70}, "of radius 70 km, proved"),
        ({"radii": ["35mi", "31mi", "56 miles"]}, "of radii 31 to 56 mi, proved"),
        ({"radii": ["1mi", "2km", "3km"]}, "of radii 1.609344 to 3 km,"),
    ],
)
def test_the_unit_survives_saving(options, words, tmp_path):
    result = covering.check(ISLAND, TOWERS, jobs=1, **options)
    result.save(tmp_path / "a.json")
    assert words in repr(result) and words in repr(covering.load(tmp_path / "a.json"))
    assert "ball" not in dict(rows_of(result, 0))["status"]


def test_a_drawing_is_in_the_unit_of_its_radius():
    with pytest.warns(UserWarning, match="taken to be in ft"):
        result = covering.check([(0, 0), (60, 0), (60, 80), (0, 80)], [(30, 40)], "51ft", jobs=1)
    axes = picture_of(result)
    assert "1 circle of radius 51 ft, proved" in axes.get_title() and axes.get_xlabel() == "x (ft)"


@pytest.mark.parametrize(("on_map", "unit"), [(True, "$x$"), (True, 3), (False, "mi")])
def test_a_unit_that_makes_no_sense_is_left_out(on_map, unit, in_miles, tmp_path):
    result, path = in_miles if on_map else covering.check("disk", [(0, 0)], jobs=1), tmp_path / "a"
    result.save(path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"typed_unit": unit}))
    with pytest.warns(UserWarning, match="typed_unit is damaged"):
        loaded = covering.load(path)
    assert loaded.proved and f"radius {result.radius:.10g}{' km' * on_map}," in repr(loaded)


def test_a_refuted_radius_is_not_rounded_up_to_one_that_covers():
    result = covering.check("square", [(0.5, 0.5)], 0.70710678, jobs=1)
    assert "radius 0.70710678, not a covering" in picture_of(result).get_title()
