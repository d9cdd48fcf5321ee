"""A number without a float is refused by name where one is needed, and is exact elsewhere."""

import numpy as np
import pytest
import sympy as sp

import covering
from covering.cli.main import main
from covering.sos import CoveringModel, SOSProgram

x = sp.Symbol("x")
HUGE, TINY = sp.Integer(10) ** 200, sp.Integer(10) ** -200


def least(polynomial, **options):
    program = SOSProgram([x])
    bound = program.unknown("bound")
    program.require_sos(polynomial - bound, **options)
    return program.solve(maximize=bound)


def by_shape(shape):
    return covering.cover("disk", 2, shape=shape, jobs=1)


@pytest.mark.parametrize(
    ("task", "arguments"),
    [
        (covering.cover, ("x^2 + y^2 <= 1e800", 2)),
        (covering.cover, ("(x - 1e200^2)^2 + y^2 <= 1", 2)),
        (covering.check, ("x^2 + y^2 <= 1e800", [(0, 0)])),
        (covering.plot, ("x^2 + y^2 <= 1e800",)),
        (by_shape, ("(x - cx)^2 + 1e400 (y - cy)^2 - r",)),
        (by_shape, ("(x - cx)^2 + (y - cy)^2 - 1e-400 r",)),
        (covering.minimize, ("x^2 + 1e400",)),
        (covering.minimize, (x**2 + HUGE**2,)),
        (covering.minimize, ("(x - 1e-400)^2",)),
        (covering.minimize, ("x^4 - 1e200 x^2",)),
        (covering.minimize, ("x^20", "1e50 <= x <= 2e50")),
        (covering.prove, ("x^2 <= 1e800",)),
        (covering.distance, ("x >= 1e-400", [0])),
        (CoveringModel, ("1e800 (x^2 + y^2) <= 1e800", 1)),
        (least, (1.5 * (x + HUGE) ** 2,)),
        (least, ((x + 1e200) ** 2,)),
        (lambda square: least(x**2, basis=[square]), ((x + HUGE) ** 2,)),
        (lambda start: SOSProgram([x]).polynomial("q", 2, start=start), ((x + HUGE) ** 2,)),
        (lambda start: SOSProgram([x]).unknown("a", start), (10**400,)),
    ],
)
def test_refused(task, arguments):
    with pytest.raises(covering.InputError, match="range of floats"):
        task(*arguments)


@pytest.mark.parametrize(
    ("polynomial", "value"),
    [
        ((TINY * x + 1) ** 2, 0),
        ((1e-200 * x + 1) ** 2, 0),
        (((TINY * x) * (TINY * x + 1) + 1) ** 2, 9 / 16),
    ],
)
def test_programs_that_fit_floats_in_other_units(polynomial, value):
    solution = least(polynomial)
    assert solution.status == "solved" and solution.objective == pytest.approx(value, abs=1e-7)


@pytest.mark.parametrize("words", ["solve x^2+y^2<=1e800 -m 2", "minimize x^2+1e400"])
def test_the_command_blames_the_input(words, capsys):
    assert main(words.split()) == 2
    assert "range of floats" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("claim", "region", "status"),
    [
        ("x^2 + 1e400 >= 0", None, "proved"),
        ("x^2 + 1e-400 > 0", None, "proved"),
        ("x^2 + y^2 >= 1e-800", "x y = 1e400", "proved"),
        ("x^2 >= 1e400", None, "refuted"),
    ],
)
def test_claims_that_need_no_such_float(claim, region, status):
    assert covering.prove(claim, region).status == status


def test_answers_that_need_no_such_float():
    assert covering.minimize("(x - 1e200)^2").lower == 0
    assert covering.distance("1e400 (x + y) >= 1e400", [0, 0]).upper == pytest.approx(np.sqrt(0.5))
    assert least(x**4 + (TINY * x + 1) ** 2).objective == pytest.approx(1)
    scaled = covering.check("1e800 (x^2 + y^2) <= 1e800", [(0, 0)], jobs=1)
    assert scaled.proved and scaled.radius == pytest.approx(1)
