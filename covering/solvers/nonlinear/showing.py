"""A problem's functions and cones, as a notebook shows them."""

from numbers import Real
from typing import Any

import numpy as np

from covering.algebra.typesetting.formulas import joined, typeset, typeset_point
from covering.algebra.typesetting.latex import Parts
from covering.display import Math
from covering.solvers.cones.base import Cone
from covering.solvers.cones.box import Box
from covering.solvers.cones.copositive import Copositive
from covering.solvers.cones.nonnegative import Nonnegative
from covering.solvers.cones.product import Product
from covering.solvers.cones.second_order import SecondOrder
from covering.solvers.cones.semidefinite import Semidefinite
from covering.solvers.cones.zero import Zero

MOST_FACTORS = 6
"""Of a product of cones, that are spelt out in one row."""

_CONDITIONS: dict[type, str | Math] = {
    Zero: Math("{} = 0"),
    Nonnegative: Math(r"{} \ge 0"),
    Semidefinite: Math(r"{} \succeq 0"),
    SecondOrder: "is in the second-order cone",
    Copositive: "is copositive",
}


def function_parts(function: Any) -> Parts:
    """The formula of what was given in sympy, and the name of a callable."""
    if hasattr(function, "free_symbols") or isinstance(function, Real | list | tuple | np.ndarray):
        return typeset(function)
    name = getattr(function, "__name__", "")
    return (f"the function {name}" if name.isidentifier() else "a function",)


def membership(function: Any, cone: Cone) -> Parts:
    """That the function's value lies in the cone."""
    if not (isinstance(cone, Product) and isinstance(function, list | tuple)):
        return (*function_parts(function), " ", *cone_condition(cone))
    if len(function) > MOST_FACTORS or len(function) != len(cone.cones):
        return (f"{len(function):,} formulas in a product of cones",)
    return joined(" and ", list(map(membership, function, cone.cones)))


def cone_condition(cone: Cone) -> Parts:
    if isinstance(cone, Box):
        return ("is between ", typeset_point(cone.lower), " and ", typeset_point(cone.upper))
    return (_CONDITIONS.get(type(cone), "is in its cone"),)


def cone_name(cone: Cone | None) -> str:
    """As it is written in a call. A relation has one entry, and no cone of its own."""
    if cone is None:
        return ""
    if isinstance(cone, Product):
        return f"Product of {len(cone.cones):,} cones"
    return f"{type(cone).__name__}({getattr(cone, 'order', cone.size)})"
