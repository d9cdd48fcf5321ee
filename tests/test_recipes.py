"""A toy method, kind of bound and option, each added as docs/architecture.md says."""

import json
import math
from dataclasses import dataclass
from functools import partial

import numpy as np
import pytest

import covering
from covering.bounds.radius import search
from covering.bounds.radius.grid import DecimalGrid
from covering.bounds.radius.kind import Draft, Kind
from covering.cli.main import main
from covering.effort import Effort
from covering.placement import methods
from covering.placement.outcome import Placement
from covering.problem import CoveringProblem
from covering.regions.shapes.shape import Shape


def in_a_row(problem, effort):
    """Over the unit square."""
    m = problem.balls
    centers = np.column_stack([(np.arange(m) + 0.5) / m, np.full(m, 0.5)])
    return Placement(covering.Status.SOLVED, "a row", centers, (1 + 1 / m**2) / 4)


class ByFarPoints(Kind):
    """One ball must hold the two points that are farthest apart."""

    takes = ()

    def raise_radius(self, balls, ceiling, effort):
        if balls == 1:
            grid, extent = DecimalGrid(self.question, 1e-6), self.question.extent
            ends, _ = grid.snapped(np.array([extent.lower, extent.upper]))
            radius = int(math.dist(*ends) / 2) - 2
            tree = [[0, None], [1, 0]]
            write = partial(grid.bound, 1, 0, radius, points=ends.tolist(), tree=tree)
            self.drafts.append(Draft("tree", 1, radius * grid.step, write))


@pytest.fixture
def row(monkeypatch):
    monkeypatch.setattr(methods, "METHODS", [methods.Method("row", in_a_row), *methods.METHODS])


def test_a_new_method_is_offered_proved_and_bounded(row, capsys):
    assert main(["solve", "square", "-m", "2", "--method", "row", "--jobs", "1", "--json"]) == 0
    answer = json.loads(capsys.readouterr().out)
    assert (answer["method"], answer["proved"]) == ("row", True)
    assert answer["lower_radius"] <= math.sqrt(5) / 4 <= answer["radius"]
    assert answer["gap"] < 1e-5


def test_auto_and_the_refusals_follow_from_what_it_takes(row):
    cover = partial(covering.cover, "square", 1, jobs=1, proof=False)
    assert (cover().method, cover(keep=[(0, 0)]).method) == ("row", "search")
    with pytest.raises(covering.InputError, match="--keep needs --method search, and so not"):
        cover(keep=[(0, 0)], method="row")


def test_a_new_kind_of_bound_is_checked_saved_and_drawn(monkeypatch, tmp_path):
    monkeypatch.setattr(search, "KINDS", [ByFarPoints])
    result = covering.cover("square", 1, jobs=1, save=tmp_path / "one.json")
    assert math.sqrt(0.5) - 1e-5 < result.lower_radius < math.sqrt(0.5)
    assert "No 1 closed balls" in covering.verify(tmp_path / "one.json")
    (axes,) = covering.plot(result, tmp_path / "one.png", kind="bound").axes
    (points,) = (line for line in axes.lines if "lower bound" in line.get_label())
    assert points.get_xydata() == pytest.approx(np.array([[0, 0], [1, 1]]), abs=1e-5)

    confined = covering.cover("square", 1, centers_inside=True, jobs=1)
    assert confined.lower_radius is None
    assert "no lower bound for --centers-inside" in confined.message


def test_a_new_option_is_refused_until_it_is_learnt(monkeypatch):
    @dataclass(frozen=True)
    class Mirroring(CoveringProblem):
        mirror: bool = False

    plain = Mirroring(covering.Region("square"), Shape.ball(2), 3)
    mirroring = Mirroring(plain.region, plain.shape, 3, mirror=True)
    assert search.kinds_for(plain) == search.KINDS and search.kinds_for(mirroring) == []
    monkeypatch.setattr(
        methods, "METHODS", [*methods.METHODS, methods.Method("row", in_a_row, ("mirror",))]
    )
    assert methods.chosen_method("auto", mirroring, Effort()).name == "row"
    with pytest.raises(covering.InputError, match="--mirror needs --method row"):
        methods.chosen_method("search", mirroring, Effort())
