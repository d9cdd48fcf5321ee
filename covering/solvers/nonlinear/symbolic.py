"""Functions written in sympy, with their exact derivatives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from numbers import Real
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from covering.arrays import Floats
from covering.errors import InputError
from covering.solvers.cones.base import Cone
from covering.solvers.cones.matrices import MatrixCone
from covering.solvers.cones.nonnegative import Nonnegative
from covering.solvers.cones.product import Product
from covering.solvers.cones.zero import Zero
from covering.solvers.nonlinear.problem import symbols_in
from covering.solvers.packing import triangle
from covering.solvers.smooth.functions import Map


def symbolic_map(
    name: str, value: Any, cone: Cone | None, variables: Sequence[Any], count: int
) -> Map:
    """The map of a relation, or of expressions that must lie in `cone`."""
    if cone is None:
        value, cone = _from_relation(name, value)
    if not all(isinstance(variable, sp.Symbol) for variable in variables):
        raise InputError("the variables must be sympy symbols")
    if strangers := sorted(map(str, symbols_in(value) - set(variables))):
        raise InputError(f"{name} has the symbol {strangers[0]}, which is not among the variables")
    # Real stand-ins make |x| differentiable, and keep users' names out of the generated code.
    reals = [sp.Symbol(f"x{index}", real=True) for index in range(count)]
    renaming = dict(zip(variables, reals))
    entries = [entry.xreplace(renaming) for entry in _entries(name, value, cone)]
    weights = _packing_weights(cone)
    first = _differentiate({(row,): entry for row, entry in enumerate(entries)}, reals)
    second = _differentiate(first, reals)
    evaluate = _compile(entries, reals)
    first_values, second_values = (_compile(list(d.values()), reals) for d in (first, second))
    rows, columns = np.array(list(first), dtype=int).reshape(-1, 2).T
    owners, lefts, rights = np.array(list(second), dtype=int).reshape(-1, 3).T

    def jacobian(x: Floats) -> Floats:
        matrix = np.zeros((len(entries), count))
        matrix[rows, columns] = weights[rows] * first_values(x)
        return matrix

    def hessian(x: Floats, multipliers: Floats) -> Floats:
        terms = (weights * multipliers)[owners] * second_values(x)
        matrix = np.zeros((count, count))
        np.add.at(matrix, (lefts, rights), terms)
        return matrix

    affine = not any(entry.free_symbols for entry in first.values())
    slope = jacobian(np.zeros(count)) if affine else None
    return Map(name, cone, lambda x: weights * evaluate(x), jacobian, hessian, slope, flat=True)


def _from_relation(name: str, relation: Any) -> tuple[Any, Cone]:
    if isinstance(relation, sp.Eq) and not relation.lhs.is_Matrix:
        return relation.lhs - relation.rhs, Zero()
    if isinstance(relation, sp.Ge | sp.Gt | sp.Le | sp.Lt):
        return relation.gts - relation.lts, Nonnegative()
    if relation is sp.true:
        return 1, Nonnegative()
    if relation is sp.false:
        raise InputError(f"{name} is plain False: sympy found that it contradicts its symbols")
    if isinstance(relation, bool | np.bool_):
        raise InputError(f"{name} is plain {relation}: write an equation as sympy.Eq(left, right)")
    raise InputError(f"{name} is not a sympy relation, so it needs Constraint(function, cone)")


def _expression(name: str, value: Any) -> Any:
    if isinstance(value, Real) and not isinstance(value, sp.Basic):
        value = sp.Float(float(value), 17)
    if not isinstance(value, sp.Expr) or value.is_Matrix:
        raise InputError(f"{name} holds a {type(value).__name__}, not a scalar sympy expression")
    if value.atoms(AppliedUndef, sp.Derivative) or value.has(sp.I, sp.zoo):
        raise InputError(f"{name} is not an explicit real function of the variables")
    # Generated code prints a float to its own precision, and 15 digits do not fix a double.
    return value.xreplace({number: sp.Float(number, 17) for number in value.atoms(sp.Float)})


def _entries(name: str, value: Any, cone: Cone) -> list[Any]:
    """The expressions in the cone's flat order, without the weights of packing."""
    if isinstance(cone, Product):
        if not isinstance(value, list | tuple) or len(value) != len(cone.cones):
            raise InputError(f"{name} is not a list of {len(cone.cones)} parts, one for each cone")
        return [e for part, factor in zip(value, cone.cones) for e in _entries(name, part, factor)]
    if isinstance(value, sp.MatrixExpr):
        value = value.as_explicit()
    table = np.array(value.tolist() if isinstance(value, sp.MatrixBase) else value, dtype=object)
    try:
        cone.flatten(np.zeros(table.shape))
    except InputError as error:
        raise InputError(f"{name} {error}") from None
    entries = [_expression(name, entry) for entry in table.flat]
    if not isinstance(cone, MatrixCone):
        return entries
    upper = []
    for row, column in zip(*triangle(cone.order)[:2]):
        upper.append(entries[row * cone.order + column])
        if not _same(upper[-1], entries[column * cone.order + row]):
            pair = f"[{row}, {column}] and [{column}, {row}]"
            raise InputError(f"{name} is not symmetric: entries {pair} differ")
    return upper


def _same(left: Any, right: Any) -> bool:
    """Equal, up to the rounding that a product of float matrices leaves."""
    if left == right:
        return True
    difference = sp.expand(left - right)
    size = max(abs(number) for number in sp.expand(left).as_coefficients_dict().values())
    errors = difference.as_coefficients_dict().values()
    return max(map(abs, errors)) <= 1e-12 * max(1, size) or sp.simplify(difference) == 0


def _packing_weights(cone: Cone) -> Floats:
    if isinstance(cone, Product):
        return np.concatenate([_packing_weights(factor) for factor in cone.cones])
    return triangle(cone.order)[2] if isinstance(cone, MatrixCone) else np.ones(cone.size)


def _differentiate(table: dict[Any, Any], variables: list[Any]) -> dict[Any, Any]:
    """The nonzero derivatives, each under its entry's key followed by the variable's index."""
    index = {variable: at for at, variable in enumerate(variables)}
    terms: dict[Any, list[Any]] = {}
    for key, entry in table.items():
        for term in sp.Add.make_args(entry):  # A long sum has few variables in each term.
            for variable in sorted(term.free_symbols, key=index.__getitem__):
                derivative = term.diff(variable).replace(sp.DiracDelta, lambda *_: sp.S.Zero)
                terms.setdefault((*key, index[variable]), []).append(derivative)
    return {key: sp.Add(*parts) for key, parts in terms.items()}


def _compile(expressions: list[Any], variables: list[Any]) -> Callable[[Floats], Floats]:
    function = sp.lambdify([variables], expressions, ["scipy", "numpy"], docstring_limit=0)
    return lambda x: np.array(function(x), dtype=float)
