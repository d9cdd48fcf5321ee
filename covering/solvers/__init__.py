"""Augmented Lagrangian solvers for nonlinear conic programs. See docs/solvers.md."""

from typing import TYPE_CHECKING

from covering.lazy import lazy_names

if TYPE_CHECKING:
    from covering.solvers.cones.base import Cone
    from covering.solvers.cones.box import Box
    from covering.solvers.cones.copositive import Copositive
    from covering.solvers.cones.nonnegative import Nonnegative
    from covering.solvers.cones.product import Product
    from covering.solvers.cones.second_order import SecondOrder
    from covering.solvers.cones.semidefinite import Semidefinite
    from covering.solvers.cones.zero import Zero
    from covering.solvers.nonlinear.exact import ExactLagrangian
    from covering.solvers.nonlinear.instances import random_copositive_constraint
    from covering.solvers.nonlinear.optimality import Residuals, residuals
    from covering.solvers.nonlinear.problem import Constraint, Problem
    from covering.solvers.nonlinear.settings import Settings
    from covering.solvers.nonlinear.solve import Result, solve
    from covering.solvers.sdp.program import SemidefiniteProgram
    from covering.solvers.sdp.sdpa import read_sdpa, write_sdpa
    from covering.solvers.sdp.solve import SdpResult, solve_sdp

__all__ = [
    "Box",
    "Cone",
    "Constraint",
    "Copositive",
    "ExactLagrangian",
    "Nonnegative",
    "Problem",
    "Product",
    "Residuals",
    "Result",
    "SdpResult",
    "SecondOrder",
    "Semidefinite",
    "SemidefiniteProgram",
    "Settings",
    "Zero",
    "random_copositive_constraint",
    "read_sdpa",
    "residuals",
    "solve",
    "solve_sdp",
    "write_sdpa",
]
__getattr__ = lazy_names(
    __name__,
    Box="cones.box",
    Cone="cones.base",
    Constraint="nonlinear.problem",
    Copositive="cones.copositive",
    ExactLagrangian="nonlinear.exact",
    Nonnegative="cones.nonnegative",
    Problem="nonlinear.problem",
    Product="cones.product",
    Residuals="nonlinear.optimality",
    Result="nonlinear.solve",
    SdpResult="sdp.solve",
    SecondOrder="cones.second_order",
    Semidefinite="cones.semidefinite",
    SemidefiniteProgram="sdp.program",
    Settings="nonlinear.settings",
    Zero="cones.zero",
    random_copositive_constraint="nonlinear.instances",
    read_sdpa="sdp.sdpa",
    residuals="nonlinear.optimality",
    solve="nonlinear.solve",
    solve_sdp="sdp.solve",
    write_sdpa="sdp.sdpa",
)
