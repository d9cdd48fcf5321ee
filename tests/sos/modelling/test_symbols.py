"""An unknown polynomial must act under sympy as the polynomial that it turns out to be."""

import pickle

import pytest
import sympy as sp

from covering.sos import SOSProgram

x, y, t = sp.symbols("x y t")
KNOWN = 2 * x**3 - x * y**2 + 3 * x * y + y**2 - 4 * x + 5
OPERATIONS = [
    lambda v: v.diff(x),
    lambda v: v.diff(x, y, y),
    lambda v: v.diff(x, 4),
    lambda v: (x * v).diff(x, 2),
    lambda v: v.subs(x, 2),
    lambda v: v.subs({x: y, y: x * y - 1}, simultaneous=True).diff(y),
    lambda v: v.diff(x).subs({x: 0.5, y: -1}),
    lambda v: v.subs(y, x).diff(x),
    lambda v: v.subs({x: t * x, y: t * y}).diff(t).subs(t, 1),
    lambda v: sp.integrate(x * v, (x, 0, y)),
    lambda v: sp.integrate(v.diff(y), (x, -1, 1), (y, 0, 2)),
    lambda v: sp.integrate(v, x),
    lambda v: sp.integrate(v.subs({x: sp.cos(t), y: 1}), (t, 0, sp.pi)),
    lambda v: sp.Derivative(v, x) + sp.Subs(v, x, 3),
    lambda v: sp.hessian(v, [x, y]).trace(),
    lambda v: (sp.Matrix([v]).jacobian([x, y]) * sp.Matrix([y, -x]))[0],
    lambda v: sp.Poly(v, x, y).coeff_monomial(x * y) + v.coeff(x, 1),
    lambda v: sp.simplify((v * x + v) / (x + 1)),
    lambda v: sp.expand((1 + y) * v),
]


@pytest.fixture(scope="module")
def pinned():
    program = SOSProgram([x, y])
    unknown = program.polynomial("V", 3)
    program.require_zero(unknown - KNOWN)
    return unknown, program.solve()


def is_small(expression):
    return sp.Poly(sp.N(sp.sympify(expression).doit()), x, y).max_norm() < 1e-7


@pytest.mark.parametrize("operation", OPERATIONS)
def test_operations(operation, pinned):
    program = SOSProgram([x, y])
    unknown, image = program.polynomial("V", 3), program.polynomial("W", 6)
    program.require_zero(unknown - KNOWN)
    program.require_zero(image - operation(unknown))
    assert is_small(program.solve().values[image] - operation(KNOWN))
    assert is_small(pinned[1].value(operation(pinned[0])) - operation(KNOWN))
    assert is_small(operation(pinned[0]).subs(pinned[1].values) - operation(KNOWN))


def test_degree_and_printing(pinned):
    assert sp.degree(pinned[0], x) == 3
    assert str(pinned[0].diff(x).subs(y, 0)) == "V^[1, 0](x, 0)"
    assert sp.latex(pinned[0] ** 2) == r"{V}\left(x, y\right)^{2}"
    assert "V" in sp.pretty(pinned[0])


def test_a_solution_crosses_to_another_process(pinned):
    unknown, solution = pickle.loads(pickle.dumps(pinned))
    assert unknown == pinned[0] and is_small(solution.values[unknown] - KNOWN)
