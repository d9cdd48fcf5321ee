from fractions import Fraction

import numpy as np
import pytest
from margin_program import MarginProgram

from covering.algebra.monomials import monomials
from covering.algebra.polynomial import Polynomial, monomial_values
from covering.budget import Budget
from covering.regions.region import Region, pieces_of
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import Turn
from covering.solvers.barrier import path
from covering.sos.ball_model.plan import covering_plan
from covering.sos.newton import solver as newton
from covering.sos.newton.sampled import SampledIdentities
from covering.sos.program import Factor, Multiplier, Program, Term


def model(region, balls, certificate, degree):
    region = Region(region)
    settings = {"certificate": certificate, "degree": degree, "form": "balanced", "radius": 1.0}
    return covering_plan(
        pieces_of(region), Shape.ball(region.dimension), balls, **settings
    ).program()


def clarabel_bound(objective, blocks):
    """The largest γ with objective − γ = Σ s_k q_k, in Clarabel's own standard form."""
    import clarabel
    from scipy import sparse

    n = objective.dimension
    program = MarginProgram([*blocks, (objective, monomials(n, 0))], Polynomial.constant(n, 1))
    unpacking = program._unpacking(True)
    equations = (program.matrix @ unpacking)[1:]
    size = equations.shape[1] - 1
    matrix = sparse.vstack([equations[:, :-1], -sparse.identity(size, format="csr")[1:]]).tocsc()
    right = np.r_[equations[:, -1].toarray().ravel(), np.zeros(size - 1)]
    cones = [clarabel.ZeroConeT(equations.shape[0])]
    cones += map(clarabel.PSDTriangleConeT, program.orders[:-1])
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    cost, quadratic = -np.eye(1, size).ravel(), sparse.csc_matrix((size, size))
    solution = clarabel.DefaultSolver(quadratic, cost, matrix, right, cones, settings).solve()
    assert str(solution.status) == "Solved"
    return solution.x[0]


@pytest.mark.parametrize("seed", range(8))
def test_fixed_centre_values_are_clarabels(seed):
    """The least value of a random quartic on the part of the ball that random balls leave."""
    random, n = np.random.default_rng(seed), 2 + seed % 2
    ball, one = Shape.ball(n), Polynomial.constant(n, 1)
    centers = [[Fraction(int(k), 10) for k in random.integers(-8, 9, n)] for _ in range(3)]
    generators = [one, -ball.at([0] * n, 1), *(ball.at(c, Fraction(1, 5)) for c in centers)]
    blocks = [(q, monomials(n, 2 - q.degree // 2)) for q in generators]
    objective = Polynomial(n, {e: int(random.integers(-9, 10)) for e in monomials(n, 4)})

    (bound,) = Polynomial.variables(1)
    constant = bound.embed(n + 1, [n]) - objective.embed(n + 1, range(n))
    terms = [Term((Factor(q),), k) for k, q in enumerate(generators)]
    multipliers = tuple(Multiplier(f"s{k}", basis) for k, (_, basis) in enumerate(blocks))
    identity = (*terms, Term((Factor(constant, (0,)),)))
    solution = newton.solve(
        Program(n, ("bound",), -bound, multipliers, (identity,)), np.zeros(1), Budget()
    )

    assert solution.status == "solved"
    assert -solution.objective == pytest.approx(clarabel_bound(objective, blocks), rel=1e-6)
    points = random.uniform(-1, 1, (50, n))
    total = solution.unknowns[0] - objective.values(points)
    for (generator, basis), gram in zip(blocks, solution.grams):
        z = monomial_values(np.array(basis), points)
        total += generator.values(points) * np.einsum("pi,ij,pj->p", z, gram, z)
        assert np.linalg.eigvalsh(gram).min() > -1e-12
    assert np.abs(total).max() < 1e-8


@pytest.mark.parametrize(
    ("region", "certificate"),
    [("disk", "putinar"), ("disk", "stengle"), ("x^2 + y^2 = 1", "putinar")],
)
def test_the_barrier_has_its_stated_derivatives(region, certificate):
    program, theta = model(region, 2, certificate, 2), np.array([1.6, 0.3, 0.1, -0.3, 0.05])
    assert_stated_derivatives(SampledIdentities(program, program.identities, theta).system, theta)


@pytest.mark.parametrize("shape", ["(x - cx)^2 + 2 (y - cy)^2 - r", "triangle"])
def test_the_barrier_of_turned_and_unequal_copies_has_its_stated_derivatives(shape):
    program = covering_plan(
        pieces_of(Region("disk")),
        read_shape(shape, ("x", "y")),
        2,
        certificate="putinar",
        degree=2,
        form="balanced",
        radius=1.0,
        sizes=(Fraction(1), Fraction(3, 4)),
        turns=(Turn.by(0.4), Turn.by(2.0)),
    ).program()
    theta = np.array([4.0, 0.3, 0.1, 0.2, -0.3, 0.05, -0.3])
    for identity in program.identities[:3]:
        assert_stated_derivatives(SampledIdentities(program, [identity], theta).system, theta)


def assert_stated_derivatives(system, theta):
    direction = np.random.default_rng(0).standard_normal(len(theta))

    def centered(step):
        return system.center(theta + step * direction, None, Budget(), tolerance=1e-10)

    step = 1e-4
    below, here, above = map(centered, (-step, 0.0, step))
    gradient, hessian = np.zeros(len(theta)), np.zeros((len(theta), len(theta)))
    dual_slopes = system.add_derivatives(theta, here, gradient, hessian)
    slope, curvature = -gradient @ direction, -direction @ hessian @ direction
    assert (above.value - below.value) / (2 * step) == pytest.approx(slope, rel=1e-5)
    assert (above.value - 2 * here.value + below.value) / step**2 == pytest.approx(
        curvature, rel=1e-3
    )
    change = (above.state.dual - below.state.dual) / (2 * step)
    assert change == pytest.approx(direction[system.places] @ dual_slopes, rel=1e-3, abs=1e-3)


@pytest.mark.parametrize("degree", [2, 4])
@pytest.mark.parametrize("seed", range(6))
def test_it_finds_its_own_feasible_start(seed, degree):
    start = np.array([0.05, 0.5, 0.0, -0.2, 0.4, -0.3, -0.4])
    start += np.random.default_rng(seed).normal(0, 0.01, len(start))
    solution = newton.solve(model("disk", 3, "putinar", degree), start, Budget())
    assert solution.objective == pytest.approx(0.75, abs=1e-7)


def test_a_breakdown_returns_the_last_feasible_iterate(monkeypatch):
    evaluate, calls = path.evaluate, iter(range(10**6))
    monkeypatch.setattr(path, "evaluate", lambda *a: evaluate(*a) if next(calls) < 5 else None)
    start = np.array([1.5, 0.5, 0.0, -0.2, 0.4, -0.3, -0.4])
    solution = newton.solve(model("disk", 3, "putinar", 2), start, Budget())
    assert (solution.status, solution.feasible) == ("stalled", True)
    assert 0.75 < solution.objective < 1.5
    assert "try another" in solution.message
