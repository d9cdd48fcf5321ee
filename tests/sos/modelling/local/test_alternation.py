"""Programs that are convex in each of two groups of unknowns."""

import math

import attraction
import pytest
import sympy as sp

from covering.sos import SOSProgram

x, y = sp.symbols("x y")
NORM = x**2 + y**2
VAN_DER_POL = attraction.SYSTEMS["Van der Pol, reversed"]
ENERGY = 3 * x**2 / 2 - x * y + y**2
LARGEST_DISK = 2.35
"""Just above the squared distance of the limit cycle from the origin."""


def by_regions(program, function, size, degree=None):
    fall = -VAN_DER_POL.rate(function) - NORM / 10**6
    program.require_nonnegative(fall, on=function <= 1, degree=degree)
    program.require_nonnegative(1 - function, on=size >= NORM)


def by_regions_of_degree_8(program, function, size):
    by_regions(program, function, size, degree=8)


def by_multipliers(program, function, size):
    program.require_sos(-VAN_DER_POL.rate(function) - program.sos("s", 4) * (1 - function))
    program.require_sos(1 - function - program.sos("t", 2) * (size - NORM))


@pytest.mark.parametrize(
    ("require", "start"),
    [
        (by_regions, ENERGY),
        (by_regions, None),
        (by_regions_of_degree_8, ENERGY),
        (by_multipliers, ENERGY),
        (by_multipliers, ENERGY / 100),
    ],
)
def test_the_disk_of_van_der_pol(require, start):
    program = SOSProgram([x, y])
    function, size = program.polynomial("V", 4, least_degree=2, start=start), program.unknown("b")
    program.require_sos(function - NORM / 10**6)
    require(program, function, size)
    solution = program.solve(maximize=size)
    assert solution.status == "solved" and 1.68 <= solution.objective < LARGEST_DISK
    assert attraction.passes_sampling(VAN_DER_POL, solution.value(function), solution.objective)


def test_it_passes_a_plain_alternation_that_jams():
    system = attraction.SYSTEMS["a saddle at (1, 2)"]
    solution, key = attraction.as_one_program(system)
    assert attraction.plain_alternation(system)[0] < solution.objective < 1**2 + 2**2
    assert attraction.passes_sampling(system, solution.value(key), solution.objective)


def test_sampling_finds_a_set_that_is_too_large():
    assert not attraction.passes_sampling(VAN_DER_POL, ENERGY / 3, 1.0)
    assert not attraction.passes_sampling(VAN_DER_POL, ENERGY / 2, 1.5)


def test_an_objective_that_is_no_level():
    """The least ∫ x² dt + u² dt for ẋ = x + u from x = 1 is Riccati's 1 + √2."""
    program = SOSProgram([x])
    cost, gain = program.unknown("cost", 9), program.unknown("gain", 3)
    square = program.unknown("square", 10)
    program.require_sos(sp.Matrix([[square, gain], [gain, 1]]))
    program.require_sos(-(2 * cost * (1 - gain) + 1 + square) * x**2)
    program.require(cost >= 0)
    bound = program.unknown("bound")
    program.require(bound >= cost)
    solution = program.solve(minimize=bound)
    assert solution.status == "solved"
    assert solution.objective == pytest.approx(1 + math.sqrt(2), rel=1e-6)
