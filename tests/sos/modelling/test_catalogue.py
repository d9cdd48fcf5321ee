"""SOS programs of the usual kinds, with answers from closed forms or short arguments.

Each entry states its program on `p`, and returns the objective as `solve` takes it, if it has one.
benchmarks/sos_programs.py times the same entries.
"""

import itertools
import math
from collections import namedtuple

import pytest
import sympy as sp

from covering.sos import SOSProgram

x, y, z = sp.symbols("x y z")
U = sp.symbols("u0:10")
Q = x**2 + y**2
FEASIBLE, INFEASIBLE, UNBOUNDED = "solved", "infeasible", "unbounded"

Entry = namedtuple("Entry", "kind variables state answer")
"""`answer` is a status, or the optimum."""
CATALOGUE = {}


def family(kind, **members):
    """Each member is (answer, variables, arguments...) for the decorated function."""

    def register(state):
        for name, (answer, variables, *arguments) in members.items():
            stated = lambda p, given=arguments: state(p, *given) or {}  # noqa: E731
            CATALOGUE[f"{kind}: {name.replace('_', ' ')}"] = Entry(kind, variables, stated, answer)

    return register


def along(function, field):
    """The derivative along a vector field in x, y and z."""
    return sum(function.diff(variable) * speed for variable, speed in zip((x, y, z), field))


def square_norm(variables):
    return sum(variable**2 for variable in variables)


JET_ENGINE = [-y - 3 * x**2 / 2 - x**3 / 2, 3 * x - y]
VAN_DER_POL = [-y, x + (x**2 - 1) * y]
VAN_DER_POL_ENERGY = 3 * x**2 / 2 - x * y + y**2


@family(
    "Lyapunov",
    damped_oscillator=(FEASIBLE, [x, y], 2, [y, -x - y]),
    jet_engine=(FEASIBLE, [x, y], 4, JET_ENGINE),
    # The derivative of a quadratic has no x² term here, and so must not have the x³ that it has.
    jet_engine_by_a_quadratic=(INFEASIBLE, [x, y], 2, JET_ENGINE),
    saddle=(INFEASIBLE, [x, y], 4, [y, x]),
    calm_Lorenz_system=(FEASIBLE, [x, y, z], 2, [10 * (y - x), x / 2 - y - x * z, x * y - 3 * z]),
    # Stable, but x grows too far on the way for any polynomial.
    growth_before_decay=(INFEASIBLE, [x, y], 4, [-x + x * y, -y]),
    switching=(FEASIBLE, [x, y], 2, [-x + y, -y], [-x, x - y]),
    # The mean of the two fields is unstable.
    unstable_switching=(INFEASIBLE, [x, y], 4, [-x + 4 * y, -y], [-x, 4 * x - y]),
)
def _(p, degree, *fields):
    energy = p.polynomial("V", degree, least_degree=2)
    p.require_sos(energy - square_norm((x, y, z)[: len(fields[0])]))
    for field in fields:
        p.require_sos(-along(energy, field))


@family(
    "Lyapunov",
    discrete_time=(FEASIBLE, [x, y], [x / 2 + y**2, y / 2]),
    expanding_map=(INFEASIBLE, [x, y], [2 * x + y**2, y / 2]),
)
def _(p, step):
    energy = p.polynomial("V", basis=[x**2, x * y, y**2, x * y**2, y**4])
    p.require_sos(energy - Q)
    p.require_sos(energy - energy.subs(dict(zip((x, y), step)), simultaneous=True) - Q)


@family(
    "attraction",
    cubic=(1, [x], x**2, [x**3 - x], x**2),
    limit_cycle=(4, [x, y], Q, [y - x * (4 - Q), -x - y * (4 - Q)], Q),
    Van_der_Pol=(2.3044776, [x, y], VAN_DER_POL_ENERGY, VAN_DER_POL, Q),
    whole_plane=(UNBOUNDED, [x, y], Q, [y - x, -x - y], Q),
)
def _(p, energy, field, norm):
    """The highest level below which the derivative vanishes only at the origin."""
    level, multiplier = p.unknown("level"), p.polynomial("L", 2)
    p.require_sos(norm * (energy - level) + multiplier * along(energy, field))
    return {"maximize": level}


@family("attraction", level_2=(FEASIBLE, [x, y], 2), level_3=(INFEASIBLE, [x, y], 3))
def _(p, level):
    fall = -along(VAN_DER_POL_ENERGY, VAN_DER_POL) - Q / 1000
    p.require_nonnegative(fall, on=[VAN_DER_POL_ENERGY - level <= 0], degree=6)


def disk(a, b, radius):
    return [(x - a) ** 2 + (y - b) ** 2 <= radius**2]


@family(
    "barrier",
    decay=(FEASIBLE, [x, y], 2, [y, -x - y], disk(0, 0, 1), disk(4, 0, 1)),
    soft_spring=(
        *(FEASIBLE, [x, y], 4, [y, x**3 / 3 - x - y]),
        *(disk(1.5, 0, 0.5), disk(-1, -1, 0.4)),
    ),
    drift_past=(FEASIBLE, [x, y], 2, [1, 0], disk(0, 0, 1), disk(4, 3, 1)),
    drift_into=(INFEASIBLE, [x, y], 4, [1, 0], disk(0, 0, 1), disk(4, 0, 1)),
    rotation_into=(INFEASIBLE, [x, y], 4, [y, -x], disk(2, 0, 0.5), disk(0, 2, 0.5)),
)
def _(p, degree, field, start, unsafe):
    barrier = p.polynomial("B", degree)
    p.require_nonnegative(-barrier, on=start)
    p.require_nonnegative(barrier - 1, on=unsafe)
    p.require_sos(-along(barrier, field))


@family(
    "contraction",
    cubic_damping=(FEASIBLE, [x, y], 0, [y - x - x**3, -y], 0.25),
    # The eigenvalues have the real part −2.5.
    linear_at_its_rate=(FEASIBLE, [x, y], 0, [2 * y - x, -3 * x - 4 * y], 2.4),
    linear_beyond_its_rate=(INFEASIBLE, [x, y], 0, [2 * y - x, -3 * x - 4 * y], 2.6),
    # In u = x − y²/3 and y, this is a linear system with the rates 1 and 2.
    curved_coordinates=(FEASIBLE, [x, y], 2, [-x - y**2, -2 * y], 0.5),
    two_equilibria=(INFEASIBLE, [x, y], 2, [x - x**3, -y], 0.1),
)
def _(p, degree, field, rate):
    metric, slope = p.matrix("M", 2, degree), sp.Matrix(field).jacobian([x, y])
    change = slope.T * metric + metric * slope + metric.applyfunc(lambda m: along(m, field))
    p.require_sos(metric - sp.eye(2))
    p.require_sos(-change - 2 * rate * metric)


SQUARE = [x**2 <= 1, y**2 <= 1]
TRIANGLE = [x >= 0, y >= 0, x + y <= 1]


@family(
    "containment",
    disk_about_a_squircle=(math.sqrt(2), [x, y], Q, [x**4 + y**4 <= 1]),
    disk_about_a_triangle=(1, [x, y], Q, TRIANGLE),
    slab_about_a_circle=(5, [x, y], 3 * x + 4 * y, [sp.Eq(Q, 1)]),
    ball_about_a_cube=(3, [x, y, z], Q + z**2, [*SQUARE, z**2 <= 1]),
    disk_about_a_parabola=(INFEASIBLE, [x, y], Q, [y >= x**2]),
)
def _(p, size, region):
    bound = p.unknown("bound")
    p.require_nonnegative(bound - size, on=region)
    return {"minimize": bound}


@family(
    "containment",
    disk_in_a_squircle=(FEASIBLE, [x, y], 1 - x**4 - y**4, [Q <= 1]),
    square_in_a_disk=(INFEASIBLE, [x, y], 1.9 - Q, SQUARE),
)
def _(p, outer, inner):
    p.require_nonnegative(outer, on=inner)


def quartic(entry, order):
    """The quadratic form of a matrix, at the squares of the variables."""
    pairs = itertools.product(range(order), repeat=2)
    return sp.Add(*(entry(i, j) * U[i] ** 2 * U[j] ** 2 for i, j in pairs))


def on_the_pentagon(i, j):
    return int((i - j) % 5 in (1, 4))


@family(
    "copositivity",
    Horn_matrix=(FEASIBLE, U[:5], lambda i, j: 1 - 2 * on_the_pentagon(i, j), 5, 1),
    Horn_matrix_without_a_multiplier=(
        *(INFEASIBLE, U[:5]),
        *(lambda i, j: 1 - 2 * on_the_pentagon(i, j), 5, 0),
    ),
    indefinite_with_positive_entries=(FEASIBLE, U[:3], lambda i, j: 1 + 2 * (i != j), 3, 0),
    negative_on_the_diagonal_line=(INFEASIBLE, U[:3], lambda i, j: 5 * (i == j) - 2, 3, 1),
)
def _(p, entry, order, level):
    p.require_sos(square_norm(U[:order]) ** level * quartic(entry, order))


@family("copositivity", pentagon_theta=(math.sqrt(5), U[:5], 0), pentagon_stability=(2, U[:5], 1))
def _(p, level):
    bound = p.unknown("bound")
    form = quartic(lambda i, j: bound * ((i == j) + on_the_pentagon(i, j)) - 1, 5)
    p.require_sos(square_norm(U[:5]) ** level * form)
    return {"minimize": bound}


PENTAGON = [(k, (k + 1) % 5) for k in range(5)]
PETERSEN = [
    *PENTAGON,
    *((k, k + 5) for k in range(5)),
    *((k + 5, (k + 2) % 5 + 5) for k in range(5)),
]


@family(
    "max-cut",
    pentagon=((25 + 5 * math.sqrt(5)) / 8, U[:5], PENTAGON, 2, None),
    pentagon_at_degree_4=(4, U[:5], PENTAGON, 4, None),
    tetrahedron=(4, U[:4], list(itertools.combinations(range(4), 2)), 2, None),
    Petersen_graph=(12.5, U, PETERSEN, 2, None),
    loose_bound=(FEASIBLE, U[:5], PENTAGON, 2, 4.6),
    true_bound_at_degree_2=(INFEASIBLE, U[:5], PENTAGON, 2, 4),
)
def _(p, edges, degree, given):
    bound = p.unknown("bound") if given is None else given
    cut = sum((1 - U[i] * U[j]) / 2 for i, j in edges)
    signs = [sp.Eq(U[k] ** 2, 1) for k in range(max(map(max, edges)) + 1)]
    p.require_nonnegative(bound - cut, on=signs, degree=degree)
    return {"minimize": bound} if given is None else None


def within(p, polynomial, bound):
    for sign in 1, -1:
        p.require_nonnegative(bound - sign * polynomial, on=[x >= -1, x <= 1])


@family(
    "Chebyshev",
    leading_coefficient=(128, [x], 8, lambda f: f.diff(x, 8) / math.factorial(8)),
    Markov_inequality=(25, [x], 5, lambda f: f.diff(x).subs(x, 1)),
    growth_outside=(97, [x], 4, lambda f: f.subs(x, 2)),
    largest_mean=(2, [x], 3, lambda f: sp.integrate(f, (x, -1, 1))),
)
def _(p, degree, measure):
    polynomial = p.polynomial("f", degree)
    within(p, polynomial, 1)
    return {"maximize": measure(polynomial)}


@family(
    "Chebyshev",
    best_approximation=(1 / 16, [x], None),
    fair_approximation=(FEASIBLE, [x], 0.07),
    too_good_an_approximation=(INFEASIBLE, [x], 0.06),
)
def _(p, given):
    error = p.unknown("error") if given is None else given
    within(p, x**5 - p.polynomial("f", basis=[sp.chebyshevt(k, x) for k in range(5)]), error)
    return {"minimize": error} if given is None else None


@family(
    "probability",
    Markov=(1 / 4, [x], [1, 1], [x >= 0], [x >= 4], None),
    Cantelli=(1 / 5, [x], [1, 0, 1], [], [x >= 2], None),
    two_tails=(1 / 9, [x], [1, 0, 1], [], [x**2 >= 9], None),
    # Cantelli's bound for x², which has the mean 1 and the variance 2.
    fourth_moment=(2 / 11, [x], [1, 0, 1, 0, 3], [], [x**4 >= 16], None),
    bounded_support=(1 / 37, [x], [1, 1, 1.25], [x >= 0, x <= 5], [x >= 4, x <= 5], None),
    negative_variance=(UNBOUNDED, [x], [1, 2, 1], [], [x >= 3], None),
    above_Cantelli=(FEASIBLE, [x], [1, 0, 1], [], [x >= 2], 0.21),
    below_Cantelli=(INFEASIBLE, [x], [1, 0, 1], [], [x >= 2], 0.19),
)
def _(p, moments, support, event, given):
    """The mean of a polynomial above the event's indicator bounds its probability."""
    weights = [p.unknown(f"w{k}") for k in range(len(moments))]
    majorant = sum(weight * x**k for k, weight in enumerate(weights))
    p.require_nonnegative(majorant, on=support)
    p.require_nonnegative(majorant - 1, on=event)
    mean = sum(weight * moment for weight, moment in zip(weights, moments))
    if given is None:
        return {"minimize": mean}
    p.require(mean <= given)
    return None


def goldstein_price():
    first = 1 + (x + y + 1) ** 2 * (19 - 14 * x + 3 * x**2 - 14 * y + 6 * x * y + 3 * y**2)
    second = 30 + (2 * x - 3 * y) ** 2 * (18 - 32 * x + 12 * x**2 + 48 * y - 36 * x * y + 27 * y**2)
    return first * second


@family(
    "lower bound",
    camel=(-1.0316285, [x, y], 4 * x**2 - 2.1 * x**4 + x**6 / 3 + x * y - 4 * y**2 + 4 * y**4),
    Goldstein_and_Price=(3, [x, y], goldstein_price()),
    six_roots=(-16.900894, [x], sp.prod(x - k for k in range(1, 7))),
    Motzkin=(INFEASIBLE, [x, y], x**4 * y**2 + x**2 * y**4 - 3 * x**2 * y**2 + 1),
)
def _(p, polynomial):
    bound = p.unknown("bound")
    p.require_sos(polynomial - bound)
    return {"maximize": bound}


def is_right(answer, status, objective, accuracy=1e-6):
    if isinstance(answer, str):
        return status == answer
    return status == "solved" and abs(objective - answer) <= accuracy * (1 + abs(answer))


@pytest.mark.parametrize("name", CATALOGUE)
def test_answer(name):
    entry = CATALOGUE[name]
    program = SOSProgram(entry.variables)
    solution = program.solve(**entry.state(program))
    assert is_right(entry.answer, solution.status, solution.objective), solution


def test_each_kind_has_a_feasible_and_an_infeasible_member():
    for kind in {entry.kind for entry in CATALOGUE.values()}:
        answers = {entry.answer for entry in CATALOGUE.values() if entry.kind == kind}
        assert INFEASIBLE in answers and answers - {INFEASIBLE, UNBOUNDED}
