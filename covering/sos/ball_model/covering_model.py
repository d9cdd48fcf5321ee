"""The covering model as an object to look at, and to experiment with."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import numpy as np

from covering.arrays import Floats
from covering.budget import Budget
from covering.display import Block, Displayed
from covering.errors import InputError, within_floats
from covering.files import FilePath
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, area_of, pieces_of
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape
from covering.solvers.sdp.program import SemidefiniteProgram
from covering.solvers.sdp.sdpa import write_sdpa
from covering.sos.ball_model import reading
from covering.sos.ball_model.plan import Form, covering_plan, require_count
from covering.sos.ball_model.solving import Choices, Solving
from covering.sos.ball_model.variables import Unpacked, Variables
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.first_order.published import SCHEDULE
from covering.sos.first_order.steering import Callback, ModelRun
from covering.sos.sizes import Sizes

if TYPE_CHECKING:
    from covering.sos.ball_model.expressions import Expressions

MAX_SYMBOLIC_VARIABLES = 20_000


class CoveringModel(Displayed):
    """Minimise r subject to H(y) = 0, r >= 0 and Gram matrices ⪰ 0, in the region's coordinates.

    y is r, the centres one after the other, and then each multiplier: the upper triangle of its
    Gram matrix by rows, or its coefficients if it belongs to an equality. H lists the coefficients
    of each identity. r is the squared radius, or the factor that scales a region used as a shape.

    `certificate` is "putinar", "stengle" or `Stengle(b)`. `sos_degree` is the degree of the balls'
    multipliers. `shape` is a region, or a condition in x, y, ..., cx, cy, ... and r, to use in
    place of a ball. `sizes` has a factor of the radius for each copy. With `turn`, each centre is
    followed by t, the tangent of half its angle; `turn` may list the angles at which t is 0.
    `form` is "paper" (all multipliers have that degree), "balanced" (each is as large as one total
    degree allows) or "attained" (the model of the method spg).
    """

    @within_floats()
    def __init__(
        self,
        region: Any,
        balls: int,
        *,
        certificate: str | Certificate = "putinar",
        sos_degree: int = 4,
        shape: Any = None,
        form: Form = "paper",
        turn: bool | Sequence[float] = False,
        sizes: Sequence[Any] | None = None,
    ) -> None:
        if form not in get_args(Form):
            raise InputError(f"the form must be one of {', '.join(get_args(Form))}, not {form!r}")
        require_count(balls)
        region = area_of(region)
        if not region.dimension:
            raise InputError("the region has no variables")
        pieces = pieces_of(region)
        extent = extent_of(pieces, region.dimension)
        radius = math.hypot(*extent.frame.origin) + float(extent.frame.scale) * extent.radius
        plan = covering_plan(
            pieces,
            Shape.ball(region.dimension) if shape is None else read_shape(shape, region.variables),
            balls,
            certificate=certificate,
            degree=sos_degree,
            form=form,
            radius=radius,
            sizes=reading.read_sizes(sizes, balls),
            turns=reading.read_turns(turn, balls, region.dimension),
        )
        self._region, self._variables = region, Variables(plan)

    def __repr__(self) -> str:
        return f"<CoveringModel: {self.sizes}>"

    def _blocks(self) -> Iterator[Block]:
        from covering.sos.ball_model.showing import blocks_of

        return blocks_of(self._region, self._variables)

    @property
    def sizes(self) -> Sizes:
        return self._variables.plan.sizes

    @property
    def identities(self) -> list[Any]:
        """The sympy equations that must hold for all x, with the multipliers as functions."""
        return self._expressions.identities()

    @property
    def multipliers(self) -> dict[Any, Any]:
        """For each of those functions, its polynomial in x and y."""
        return self._small_expressions.multipliers()

    @property
    def y(self) -> list[Any]:
        """The variables, as sympy symbols."""
        return self._small_expressions.y

    @property
    def monomials(self) -> list[Any]:
        """For each entry of H, the sympy monomial whose coefficient it is; in a result's model,
        this can be an orthonormal polynomial."""
        return [self._expressions.element(exponent) for _, exponent in self._variables.equations]

    def residuals(self, y: Any = None) -> Any:
        """H(y) as an array; without `y`, as a column of sympy expressions."""
        if y is None:
            return self._small_expressions.residuals(self._variables.equations)
        return self._variables.arrays.residuals(self._variables.read_y(y))

    def jacobian(self, y: Any = None) -> Any:
        """The derivative of H at y, as a scipy sparse array; without `y`, as a sympy matrix."""
        if y is None:
            return self._small_expressions.jacobian(self._variables.equations)
        return self._variables.arrays.jacobian(self._variables.read_y(y))

    def hessian(self, y: Any, multipliers: Any) -> Any:
        """Of the Lagrangian r + ⟨multipliers, H(y)⟩, as a symmetric scipy sparse array."""
        variables = self._variables
        return variables.arrays.hessian(
            variables.read_y(y), variables.read_multipliers(multipliers)
        )

    def project(self, y: Any) -> Floats:
        """The y with r >= 0 whose Gram matrices are the nearest ones ⪰ 0, in Frobenius' norm."""
        return self._variables.arrays.project(self._variables.read_y(y))

    def vector(
        self, radius_squared: float, centers: Any, grams: Sequence[Any] = (), *, angles: Any = None
    ) -> Floats:
        """The y of these values. `grams` has an array for each multiplier, or none for zeros.

        `angles` are in radians. Without them, each t is 0.
        """
        variables = self._variables
        return variables.vector(variables.unknowns(radius_squared, centers, angles), grams)

    def unpack(self, y: Any) -> Unpacked:
        """The inverse of `vector`: `radius_squared`, `centers`, `grams` and any `angles`."""
        return self._variables.unpack(self._variables.read_y(y))

    def start(
        self, radius_squared: Any = None, centers: Any = None, *, angles: Any = None, seed: int = 0
    ) -> Floats:
        """The paper's first y, or that for this radius or these centres: its Gram matrices
        minimise ‖H‖² there. `seed` is for the centres outside the plane."""
        return self._solving.start(radius_squared, centers, angles, seed)

    def solve(
        self,
        start: Any = None,
        *,
        multipliers: Any = None,
        penalty: float | None = None,
        penalty_growth: float | None = None,
        required_decrease: float | None = None,
        tolerance: float | None = None,
        steps_per_subproblem: int | Callable[[float], int] | None = None,
        fixed: Sequence[int] | None = None,
        max_iterations: int = SCHEDULE.max_iterations,
        max_steps: int = SCHEDULE.max_steps,
        time_limit: float | None = None,
        callback: Callback | None = None,
    ) -> ModelRun:
        """Run the paper's augmented Lagrangian method, with SPG for its subproblems.

        start: a y, or an earlier run to go on from. Gram matrices that are all zero are first
            fitted, as in `start`, which is the default.
        multipliers: the first λ, one for each entry of H (0).
        penalty, penalty_growth, required_decrease: ρ starts at the first (2), and is multiplied by
            the second (1.05) unless ‖H‖∞ falls to the third (0.9) times its last value.
        tolerance: for ‖H‖∞, five changes of r in a row, and the subproblems (1e-8).
        steps_per_subproblem: a number, or a function of ρ (20,000/ρ, and at least 100).
        fixed: places in y of r or of coordinates that stay as they are. By default that is the
            first centre's second one, if it is 0 and rotations leave the region unchanged.
        max_iterations, max_steps, time_limit: limits on this call. Ctrl-C ends it too.
        callback: gets the run after each iteration, and ends it by returning True.

        A run that is resumed keeps the settings that are left at None.
        """
        choices = Choices(
            multipliers=multipliers,
            penalty=penalty,
            penalty_growth=penalty_growth,
            required_decrease=required_decrease,
            tolerance=tolerance,
            steps_per_subproblem=steps_per_subproblem,
            fixed=fixed,
            max_iterations=max_iterations,
            max_steps=max_steps,
        )
        budget = Budget(time_limit)
        return self._solving.solve(start, choices, budget, callback)

    def write_sdpa(
        self, path: FilePath, centers: Any, radius_squared: float, *, angles: Any = None
    ) -> None:
        """Write the search for Gram matrices at these centres and radius, as an SDPA file.

        The Gram matrices are the file's dual variable Y, after one diagonal block for any free
        coefficients. The objective is zero.
        """
        lowered = self._variables.arrays.lowered
        y = self.vector(radius_squared, centers, angles=angles)
        multipliers = lowered.program.multipliers
        spans = [np.arange(start, stop) for start, stop in zip(lowered.starts, lowered.starts[1:])]
        free = [span for span, multiplier in zip(spans, multipliers) if multiplier.free]
        grams = [span for span, multiplier in zip(spans, multipliers) if not multiplier.free]
        matrix = lowered.jacobian(y)[:, np.concatenate(free + grams)]
        matrix.eliminate_zeros()
        program = SemidefiniteProgram.from_equations(
            matrix,
            -lowered.evaluate(y)[1],
            [len(multiplier.basis) for multiplier in multipliers if not multiplier.free],
            free=sum(map(len, free)),
        )
        write_sdpa(program, path)

    @cached_property
    def _solving(self) -> Solving:
        return Solving(self._region, self._variables)

    @cached_property
    def _expressions(self) -> Expressions:
        from covering.sos.ball_model.expressions import Expressions

        return Expressions(self._variables.program, self._region.variables, self._variables.basis)

    @property
    def _small_expressions(self) -> Expressions:
        if self.sizes.variables > MAX_SYMBOLIC_VARIABLES:
            raise InputError(
                f"{self.sizes.variables:,} variables are more than the limit of "
                f"{MAX_SYMBOLIC_VARIABLES:,} for sympy expressions; pass a vector y for numbers"
            )
        return self._expressions


def model_of(region: Region, variables: Variables) -> CoveringModel:
    """For a plan that a method has made."""
    model = CoveringModel.__new__(CoveringModel)
    model._region, model._variables = region, variables
    return model
