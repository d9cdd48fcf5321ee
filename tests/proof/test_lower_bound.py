"""The checker against false lower bounds. Each change below makes a true bound a false one."""

import copy
import json
import random
from fractions import Fraction
from pathlib import Path

import pytest

import covering
from covering.proof import checker
from covering.proof.checker import InvalidProof
from covering.tasks.printing import bound_line

SAVED = Path(__file__).parent / "saved"
NAMES = ["lower_tree", "lower_weights", "lower_boxes", "lower_curve", "lower_kept", "lower_map"]


def saved(name):
    document = checker.read(SAVED / f"{name}.json")
    return document, document["lower_bounds"][0]


def radius_of(bound):
    return bound["radius"] * Fraction(bound["unit"])


def refused(document):
    try:
        checker.check_bounds(document)
    except InvalidProof:
        return True
    return False


@pytest.mark.parametrize("name", NAMES)
def test_the_file_is_a_covering_without_its_bound(name):
    document, _ = saved(name)
    both = checker.check(document)
    del document["lower_bounds"]
    assert both.startswith(checker.check(document) + " No ")


@pytest.mark.parametrize("name", NAMES)
def test_the_radius_of_the_covering_is_never_refuted(name):
    document, bound = saved(name)
    square = Fraction(document["radius_squared"]) / Fraction(bound["unit"]) ** 2
    bound["radius"] = int(float(square) ** 0.5) + 1
    assert refused(document)


@pytest.mark.parametrize("name", NAMES)
def test_more_balls(name):
    document, bound = saved(name)
    bound["balls"] += 1 if "tree" in bound else bound["balls"] // 10
    assert refused(document)


@pytest.mark.parametrize("name", NAMES)
def test_points_outside_the_region(name):
    for member in ("unit", "origin"):
        document, bound = saved(name)
        shifted = [str(Fraction(x) + radius_of(bound) / 3) for x in bound["origin"]]
        bound[member] = shifted if member == "origin" else str(Fraction(bound["unit"]) * 11 / 10)
        assert refused(document)


@pytest.mark.parametrize("name", ["lower_tree", "lower_curve", "lower_kept"])
def test_every_case_and_node_is_needed(name):
    original, bound = saved(name)
    for k, node in list(enumerate(bound["tree"]))[:25]:
        changes = [bound["tree"][:k] + bound["tree"][k + 1 :]]
        for case in range(1, len(node)):
            dropped, closed = (
                node[:case] + node[case + 1 :],
                [*node[:case], node[0], *node[case + 1 :]],
            )
            changes += [
                [*bound["tree"][:k], new, *bound["tree"][k + 1 :]] for new in (dropped, closed)
            ]
        assert all(refused(original | {"lower_bounds": [bound | {"tree": t}]}) for t in changes)


def test_a_moved_or_freed_kept_centre():
    document, bound = saved("lower_kept")
    assert refused(document | {"lower_bounds": [bound | {"kept": 0}]})
    document["centers"][0] = ["1/4", "1/4"]
    assert refused(document)


def on_a_line(points, radius, balls=1, **proof):
    piece = {"inequalities": [[["1", [1]]], [["100", [0]], ["-1", [1]]]], "equalities": []}
    bound = {"format": checker.BOUND_FORMAT, "balls": balls, "kept": 0, "radius": radius}
    bound |= {"origin": ["0"], "unit": "1", "points": [[x] for x in points], **proof}
    region = {"variables": ["x"], "pieces": [piece]}
    claim = {"format": "covering/1", "claim": "covering", "region": region, "centers": []}
    return claim | {"lower_bounds": [bound]}


def test_hand_made_bounds_hold_only_below_the_optimum():
    for proof in (
        {"tree": [[0, None], [1, 0]]},
        {"tree": [[0, None], [1, [3, 0, 3]]]},
        {"weights": [1, 1], "cell": 1},
    ):
        assert not refused(on_a_line([0, 100], 45, **proof))
        assert refused(on_a_line([0, 100], 50, **proof))
        assert refused(on_a_line([0, 104], 50, **proof))
        assert refused(on_a_line([0, 100], 45, balls=2, **proof))


@pytest.mark.parametrize(
    "proof",
    [
        {"tree": [[0, None], [1, [-1, 0, -1]]]},
        {"tree": [[0, None], [1, [0, 0, 0]]]},
        {"tree": [[0, None], [1, [1, 0]]]},
        {"tree": [[0, None], [1, 2]]},
        {"tree": [[0, None], [1, -1]]},
        {"tree": [[0, None], [1, [1, 2, 1]]]},
        {"tree": [[0, 2]]},
        {"tree": [[0]]},
        {"tree": []},
        {"weights": [1, -1, 1], "cell": 1},
        {"weights": [0, 0, 0], "cell": 1},
        {"weights": [1, 1, 1], "cell": -1},
        {},
    ],
)
def test_forged_rules(proof):
    assert refused(on_a_line([0, 1, 100], 20, **proof))


@pytest.mark.parametrize("weight", [1.5, "3", True])
def test_the_weights_of_a_case_are_integers(weight):
    assert refused(on_a_line([0, 100], 20, tree=[[0, None], [1, [weight, 0, weight]]]))


def test_rings_that_cancel_hold_no_point():
    document, _ = saved("lower_map")
    rings = document["region"]["pieces"][0]["rings"]
    rings += [ring[::-1] for ring in rings]
    assert refused(document)


def test_a_point_in_the_margin_of_the_map_is_not_believed(tmp_path):
    document, bound = saved("lower_map")
    first, second = (
        list(map(Fraction, p)) for p in document["region"]["pieces"][0]["rings"][0][:2]
    )
    place = [(a + b) / 2 * (1 - Fraction(1, 10**7)) for a, b in zip(first, second)]
    finer = [(x - Fraction(at)) / Fraction(bound["unit"]) for x, at in zip(place, bound["origin"])]
    bound["points"].append(list(map(int, finer)))
    (tmp_path / "margin.json").write_text(json.dumps(document))
    assert not refused(document)
    with pytest.raises(ValueError, match="outside the outline"):
        covering.load(tmp_path / "margin.json")


@pytest.mark.parametrize("name", ["lower_tree", "lower_kept", "lower_curve"])
def test_mutated_bytes_never_refute_the_covering(name):
    """The file's own covering is proved, so no bound for its balls may reach its radius."""
    (document, bound), choice, accepted = saved(name), random.Random(0), 0
    original = json.dumps(bound, separators=(",", ":"))
    for _ in range(400):
        at = choice.randrange(len(original) if choice.random() < 0.5 else 130)
        text = (
            original[:at]
            + choice.choice("0123456789-/,[]")
            + original[at + choice.choice((0, 1)) :]
        )
        try:
            mutant = checker.parse(text)
        except InvalidProof:
            continue
        if not refused(copy.copy(document) | {"lower_bounds": [mutant]}):
            accepted += 1
            is_weaker = mutant["balls"] < bound["balls"] or mutant["kept"] > bound["kept"]
            assert is_weaker or radius_of(mutant) ** 2 < Fraction(document["radius_squared"])
    assert accepted > 5


def loaded(document, tmp_path):
    (tmp_path / "changed.json").write_text(json.dumps(document))
    return covering.load(tmp_path / "changed.json")


def test_a_grid_too_far_for_floats_is_not_believed_on_the_ground(tmp_path):
    document, bound = saved("lower_map")
    shift = 2**62
    bound["origin"][0] = str(Fraction(bound["origin"][0]) - shift * Fraction(bound["unit"]))
    bound["points"] = [[x + shift, y] for x, y in bound["points"]]
    assert not refused(document)
    with pytest.raises(ValueError, match="far outside the map"):
        loaded(document, tmp_path)


def test_the_centres_that_a_bound_holds_fixed_are_shown_as_kept(tmp_path):
    document, _ = saved("lower_kept")
    result = loaded(document | {"kept": 0}, tmp_path)
    assert result.kept == 1 and "with the 1 kept" in bound_line(result)


def test_a_bound_for_smaller_balls_says_nothing_of_the_number(tmp_path):
    document, bound = saved("lower_boxes")
    assert (
        loaded(document | {"lower_bounds": [bound | {"balls": 29}]}, tmp_path).lower_balls is None
    )


def test_all_the_bounds_of_a_file_share_one_allowance(tmp_path, monkeypatch):
    document, bound = saved("lower_weights")
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    monkeypatch.setattr(checker, "BASE_WORK", 500_000)
    assert loaded(document, tmp_path).lower_radius
    with pytest.raises(InvalidProof, match="operations"):
        loaded(document | {"lower_bounds": [bound] * 5}, tmp_path)


def test_zero_polynomials_and_rows_of_cells_are_counted(monkeypatch):
    monkeypatch.setattr(checker, "MAX_ROWS", 50)
    assert refused(saved("lower_weights")[0])
    monkeypatch.setattr(checker, "WORK_PER_BYTE", 0)
    monkeypatch.setattr(checker, "BASE_WORK", 20_000)
    document = on_a_line([0, 100] * 100, 45, tree=[[0, None], [1, 0]])
    assert not refused(document)
    document["region"]["pieces"][0]["inequalities"] += [[]] * 200
    assert refused(document)
