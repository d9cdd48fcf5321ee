"""The public model against sympy's own expansion, Taylor's theorem and the paper's formulas."""

import math

import clarabel
import numpy as np
import pytest
import sympy as sp
from scipy import sparse

from covering import InputError
from covering.solvers import read_sdpa
from covering.sos import CoveringModel, Stengle

x, y = sp.symbols("x y")
TRIANGLE = 0.5 * np.array([[1, 0], [-0.5, 3**0.5 / 2], [-0.5, -(3**0.5) / 2]])
ELLIPSE = "(x - cx)^2 + 4 (y - cy)^2 - r"
L_SHAPE = "POLYGON((0 0, 2 0, 2 1, 1 1, 1 2, 0 2, 0 0))"


def random_region(random):
    """The unit disk, cut by a random polynomial that is positive at the origin."""
    degree = int(random.integers(1, 4))
    terms = [x**i * y**j for i in range(degree + 1) for j in range(degree + 1 - i) if i + j]
    cut = 1 + sum(sp.Rational(int(random.integers(1, 9)), 3) * term for term in terms)
    return [1 - x**2 - y**2, cut]


def coefficients(polynomial, monomials):
    return np.array([float(polynomial.coeff_monomial(monomial)) for monomial in monomials])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("b", [None, 1])
def test_residuals_are_the_coefficients_of_the_published_identity(b, seed):
    random = np.random.default_rng(seed)
    region = random_region(random)
    certificate = "putinar" if b is None else Stengle(b)
    model = CoveringModel(
        sp.And(*(g >= 0 for g in region)), 2, certificate=certificate, sos_degree=2
    )
    centers, r = random.integers(-8, 8, (2, 2)) / 8, 0.625
    grams = [a + a.T for a in random.integers(-4, 5, (model.sizes.gram_matrices, 3, 3))]

    exact = sp.Rational
    balls = [(x - exact(c)) ** 2 + (y - exact(d)) ** 2 - exact(r) for c, d in centers]
    # Sympy orders the conditions; the model's own identity tells in which way.
    names = {f.func.__name__: f for f in model.multipliers}
    third = model.identities[0].lhs.coeff(names["s3"])
    region = region if sp.expand(third - region[0]) == 0 else region[::-1]
    generators = [sp.Poly(q, x, y) for q in (*balls, *region)]
    subsets = [s for k in range(2 if b is None else 5) for s in sp.subsets(range(4), k)]
    z = sp.Matrix([1, x, y])
    identity = (generators[0] * generators[1]) ** (2 * (b or 0))
    for subset, gram in zip(subsets, grams, strict=True):
        square = sp.Poly((z.T * sp.Matrix(gram) * z)[0], x, y)
        identity += math.prod((generators[k] for k in subset), start=square)

    found = model.residuals(model.vector(r, centers, grams))
    assert identity.total_degree() <= model.sizes.degree
    np.testing.assert_allclose(found, coefficients(identity, model.monomials), atol=1e-9)


MODELS = [
    ("heart", 3, {}),
    ("disk", 2, {"certificate": "stengle", "sos_degree": 2}),
    ("0 <= x <= 1", 2, {"certificate": Stengle(2), "form": "balanced"}),
    ("x^2 + y^2 = 1 and y >= 0", 2, {"form": "attained", "sos_degree": 2}),
    ("ball", 2, {"sos_degree": 2, "shape": "(x-cx)^4 + (y-cy)^4 + r (z-cz)^2 - r^2"}),
    ("x^4 + y^2 <= 1 or (x-2)^2 + y^2 <= 1", 1, {"form": "attained"}),
    ("disk", 2, {"shape": "triangle", "turn": [0.3, 2], "sizes": [1, 1.5], "sos_degree": 0}),
    ("disk", 2, {"shape": ELLIPSE, "turn": True, "sizes": [2, 3], "form": "attained"}),
    ("disk", 1, {"shape": L_SHAPE, "turn": True, "certificate": "stengle", "sos_degree": 2}),
]


@pytest.mark.parametrize(("region", "balls", "options"), MODELS)
def test_the_jacobian_passes_a_taylor_check(region, balls, options):
    model = CoveringModel(region, balls, **options)
    point, direction = np.random.default_rng(1).standard_normal((2, model.sizes.variables))
    slope = model.jacobian(point) @ direction
    assert sparse.issparse(model.jacobian(point))
    errors = [
        np.linalg.norm(model.residuals(point + t * direction) - model.residuals(point) - t * slope)
        for t in (1e-3, 1e-4, 1e-5)
    ]
    np.testing.assert_allclose(np.diff(np.log10(errors)), -2, atol=0.02)


@pytest.mark.parametrize(
    ("region", "balls", "options"),
    [("disk", 1, {"certificate": "stengle", "sos_degree": 2}), MODELS[3], MODELS[6]],
)
def test_expressions_agree_with_numbers(region, balls, options):
    model = CoveringModel(region, balls, **options)
    point = np.random.default_rng(2).integers(-3, 4, model.sizes.variables)
    values = dict(zip(model.y, map(sp.Integer, point)))
    residuals = np.array(model.residuals().xreplace(values), dtype=float).ravel()
    np.testing.assert_allclose(residuals, model.residuals(point), atol=1e-9)
    jacobian = np.array(model.jacobian().xreplace(values), dtype=float)
    np.testing.assert_allclose(jacobian, model.jacobian(point).toarray(), atol=1e-9)

    first = sp.Poly(model.identities[0].lhs.xreplace(model.multipliers).xreplace(values), x, y)
    count = math.comb(2 + model.sizes.degree, 2)
    np.testing.assert_allclose(coefficients(first, model.monomials[:count]), residuals[:count])


@pytest.mark.parametrize(
    ("region", "n", "widest"), [("disk", 2, 2), ("heart", 2, 6), ("ball", 3, 2)]
)
@pytest.mark.parametrize(("balls", "d"), [(1, 1), (3, 2), (4, 4)])
def test_sizes_follow_the_papers_formulas(region, n, widest, balls, d):
    order, generators = math.comb(n + d, d), balls + 1
    model = CoveringModel(region, balls, sos_degree=2 * d)
    assert model.sizes.variables == order * (order + 1) // 2 * (generators + 1) + balls * n + 1
    assert model.sizes.equations == math.comb(n + 2 * d + widest, n)
    shape = model.jacobian(np.ones(model.sizes.variables)).shape
    assert shape == (model.sizes.equations, model.sizes.variables)
    stengle = CoveringModel(region, balls, certificate="stengle", sos_degree=2 * d).sizes
    assert stengle.gram_matrices == 2**generators
    assert stengle.variables == order * (order + 1) // 2 * 2**generators + balls * n + 1


def test_a_bounding_ball_is_added_only_where_needed():
    assert CoveringModel("heart", 3).sizes.gram_matrices == 1 + 3 + 1
    lens = CoveringModel("x^2 <= y <= 1", 3)
    assert lens.sizes.gram_matrices == 1 + 3 + 2 + 1
    ball = lens.identities[0].lhs.coeff(list(lens.multipliers)[-1])
    assert ball.subs({x: 1, y: 1}) > 0 > ball.subs({x: 0, y: -3})


@pytest.mark.parametrize(
    ("balls", "options", "words"),
    [
        (20, {"certificate": "stengle"}, "2,097,152 Gram matrices"),
        (400, {"certificate": "stengle"}, "too large"),
        (10**9, {}, "too large"),
        (3, {"sos_degree": 10**6}, "too large"),
        (3, {"sos_degree": 3}, "even"),
        (0, {}, "number of balls"),
        (3, {"certificate": "schmudgen"}, "putinar or stengle"),
        (3, {"form": "other"}, "form"),
        (5, {"shape": "square"}, r"4\^5 ways of being outside"),
        (4000, {"shape": "square"}, "ways of being outside"),
        (4, {"shape": "square", "sos_degree": 16}, "each of 256 ways of being outside"),
        (3, {"sizes": [1, 2]}, "3 positive numbers"),
        (2, {"sizes": [1, 0]}, "2 positive numbers"),
        (2, {"sizes": 3}, "list of numbers"),
        (2, {"shape": ELLIPSE, "turn": [0]}, "angles of turn"),
    ],
)
def test_refusals(balls, options, words):
    with pytest.raises(InputError, match=words):
        CoveringModel("disk", balls, **options)


def test_a_vector_of_the_wrong_length_is_refused():
    with pytest.raises(InputError, match=r"shape \(112,\)"):
        CoveringModel("disk", 3).residuals([1.0, 2.0])


def has_certificate(path):
    """Clarabel's verdict on the dual side of an SDPA file."""
    program = read_sdpa(path)
    equations = sparse.csc_matrix(program.slopes.T)
    cones, order, start = [clarabel.ZeroConeT(equations.shape[0])], [], 0
    for size in program.blocks:
        if size < 0:
            cones.append(clarabel.NonnegativeConeT(-size))
            order += range(start, start - size)
        else:
            cones.append(clarabel.PSDTriangleConeT(size))
            order += list(start + np.lexsort(np.triu_indices(size)))
        start = len(order)
    matrix = sparse.vstack([equations, -sparse.eye(start, format="csr")[order]], format="csc")
    settings = clarabel.DefaultSettings()
    settings.verbose = False
    zero, right = sparse.csc_matrix((start, start)), np.r_[program.costs, np.zeros(start)]
    status = (
        clarabel.DefaultSolver(zero, np.zeros(start), matrix, right, cones, settings).solve().status
    )
    return {"Solved": True, "PrimalInfeasible": False}[str(status)]


@pytest.mark.parametrize("region", ["disk", "x^2 + y^2 = 1"])
@pytest.mark.parametrize(("r", "covers"), [(0.76, True), (0.74, False)])
def test_the_sdpa_file_is_feasible_exactly_for_a_covering(region, r, covers, tmp_path):
    CoveringModel(region, 3, form="balanced").write_sdpa(tmp_path / "m.dat-s", TRIANGLE, r)
    assert has_certificate(tmp_path / "m.dat-s") == covers


@pytest.mark.parametrize(("share", "covers"), [(1.01, True), (0.99, False)])
def test_turned_squares_have_a_certificate_exactly_if_they_cover(share, covers, tmp_path):
    # Each square touches the circle twice, and has a corner that points away from the middle.
    side = 1 + math.sin(math.pi / 12)
    centers = 2 * TRIANGLE * math.sqrt(2) * (1 - side / 2)
    angles = np.arctan2(*TRIANGLE.T[::-1]) + math.pi / 4
    model = CoveringModel("disk", 3, shape="square", turn=True, sos_degree=0, form="balanced")
    assert len(model.identities) == 4**3
    model.write_sdpa(tmp_path / "m.dat-s", centers, (share * side) ** 2, angles=angles)
    assert has_certificate(tmp_path / "m.dat-s") == covers


def test_a_generator_is_the_scaled_and_turned_shape():
    model = CoveringModel("disk", 2, shape=ELLIPSE, turn=[0, 1], sizes=[1, 3], sos_degree=0)
    center, angle, r = (0.3, -0.2), 2.0, 0.4
    point = model.vector(r, [(0, 0), center], angles=[0, angle])
    generator = model.identities[0].lhs.coeff(list(model.multipliers)[2])
    found = generator.xreplace({x: 0.7, y: 0.9, **dict(zip(model.y, point))})
    seen = (0.7 + 0.9j - complex(*center)) * np.exp(-1j * angle)
    expected = seen.real**2 + 4 * seen.imag**2 - 9 * r
    assert float(found) == pytest.approx(expected * (1 + math.tan((angle - 1) / 2) ** 2) ** 2)


def test_angles_that_the_model_cannot_hold_are_refused():
    with pytest.raises(InputError, match="only in the plane"):
        CoveringModel("ball", 1, turn=True)
    with pytest.raises(InputError, match="turn=True"):
        CoveringModel("disk", 1).vector(1, [(0, 0)], angles=[1])
    with pytest.raises(InputError, match="half turn"):
        CoveringModel("disk", 1, shape=ELLIPSE, turn=True).vector(1, [(0, 0)], angles=[math.pi])
