"""The covering model as an object to look at."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from scipy import sparse

from covering.algebra.monomials import Exponent, monomials
from covering.arrays import Floats
from covering.errors import InputError, within_floats
from covering.files import FilePath
from covering.regions.formats.numbers import read_number
from covering.regions.numeric.extent import extent_of
from covering.regions.region import Region, pieces_of
from covering.regions.shapes.reading import read_shape
from covering.regions.shapes.shape import Shape
from covering.regions.shapes.turn import UNTURNED, Turn
from covering.solvers.packing import triangle
from covering.solvers.sdp.program import SemidefiniteProgram
from covering.solvers.sdp.sdpa import write_sdpa
from covering.sos.ball_model.plan import Form, covering_plan, require_count
from covering.sos.certificates.positivstellensatz import Certificate
from covering.sos.first_order.lowering import Lowered, lower
from covering.sos.sizes import Sizes

if TYPE_CHECKING:
    from covering.sos.ball_model.expressions import Expressions

MAX_SYMBOLIC_VARIABLES = 20_000
_LARGEST_TANGENT = 1e3
"""A linear face grows like t², so beyond this it dwarfs the model's other terms."""


class CoveringModel:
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
        region = Region(region)
        if not region.dimension:
            raise InputError("the region has no variables")
        self._names = region.variables
        pieces = pieces_of(region)
        extent = extent_of(pieces, region.dimension)
        radius = math.hypot(*extent.frame.origin) + float(extent.frame.scale) * extent.radius
        shape = Shape.ball(region.dimension) if shape is None else read_shape(shape, self._names)
        self._plan = covering_plan(
            pieces,
            shape,
            balls,
            certificate=certificate,
            degree=sos_degree,
            form=form,
            radius=radius,
            sizes=_read_sizes(sizes, balls),
            turns=_read_turns(turn, balls, region.dimension),
        )
        self._program = self._plan.program()

    def __repr__(self) -> str:
        return f"<CoveringModel: {self.sizes}>"

    @property
    def sizes(self) -> Sizes:
        return self._plan.sizes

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
        """For each entry of H, the sympy monomial whose coefficient it is."""
        return [self._expressions.monomial(exponent) for _, exponent in self._equations]

    def residuals(self, y: Any = None) -> Any:
        """H(y) as an array; without `y`, as a column of sympy expressions."""
        if y is None:
            return self._small_expressions.residuals(self._equations)
        return self._rows @ self._lowered.evaluate(self._packed(y))[1]

    def jacobian(self, y: Any = None) -> Any:
        """The derivative of H at y, as a scipy sparse array; without `y`, as a sympy matrix."""
        if y is None:
            return self._small_expressions.jacobian(self._equations)
        packed = self._lowered.jacobian(self._packed(y))
        return sparse.csr_array(self._rows @ packed @ sparse.diags_array(self._weights))

    def vector(
        self, radius_squared: float, centers: Any, grams: Sequence[Any] = (), *, angles: Any = None
    ) -> Floats:
        """The y of these values. `grams` has an array for each multiplier, or none for zeros.

        `angles` are in radians. Without them, each t is 0.
        """
        copies, r = self._plan.copies, float(_array(radius_squared, (), "radius_squared"))
        if copies.shape.power == 1:
            if r < 0:
                raise InputError("radius_squared must not be negative")
            r = math.sqrt(r)
        parts = [copies.unknowns(r, self._poses(centers, angles))]
        if len(grams) not in (0, len(self._program.multipliers)):
            raise InputError(f"expected {len(self._program.multipliers)} Gram matrices")
        for multiplier, gram in zip(self._program.multipliers, grams):
            values = _array(gram, multiplier.shape, multiplier.name)
            parts.append(values if multiplier.free else values[np.triu_indices(len(values))])
        y = np.concatenate(parts)
        return np.pad(y, (0, self.sizes.variables - len(y)))

    def write_sdpa(
        self, path: FilePath, centers: Any, radius_squared: float, *, angles: Any = None
    ) -> None:
        """Write the search for Gram matrices at these centres and radius, as an SDPA file.

        The Gram matrices are the file's dual variable Y, after one diagonal block for any free
        coefficients. The objective is zero.
        """
        lowered, y = self._lowered, self.vector(radius_squared, centers, angles=angles)
        multipliers = self._program.multipliers
        spans = [np.arange(start, stop) for start, stop in zip(lowered.starts, lowered.starts[1:])]
        free = [span for span, multiplier in zip(spans, multipliers) if multiplier.free]
        grams = [span for span, multiplier in zip(spans, multipliers) if not multiplier.free]
        program = SemidefiniteProgram.from_equations(
            lowered.jacobian(y)[:, np.concatenate(free + grams)],
            -lowered.evaluate(y)[1],
            [len(multiplier.basis) for multiplier in multipliers if not multiplier.free],
            free=sum(map(len, free)),
        )
        write_sdpa(program, path)

    def _poses(self, centers: Any, angles: Any) -> Floats:
        copies = self._plan.copies
        centers = _array(centers, (copies.count, len(self._names)), "the centres")
        if not copies.turns:
            if angles is not None:
                raise InputError("angles need a model with turn=True")
            return centers
        angles = copies.angles if angles is None else _array(angles, (copies.count,), "the angles")
        if np.abs(np.cos((angles - copies.angles) / 2)).min() < 1 / _LARGEST_TANGENT:
            raise InputError(
                "a half turn has no tangent of half its angle: build the model with turn=angles"
            )
        return np.column_stack([centers, angles])

    @cached_property
    @within_floats()
    def _lowered(self) -> Lowered:
        return lower(self._program)

    @cached_property
    def _expressions(self) -> Expressions:
        from covering.sos.ball_model.expressions import Expressions

        return Expressions(self._program, self._names)

    @property
    def _small_expressions(self) -> Expressions:
        if self.sizes.variables > MAX_SYMBOLIC_VARIABLES:
            raise InputError(
                f"{self.sizes.variables:,} variables are more than the limit of "
                f"{MAX_SYMBOLIC_VARIABLES:,} for sympy expressions; pass a vector y for numbers"
            )
        return self._expressions

    @cached_property
    def _equations(self) -> list[tuple[int, Exponent]]:
        degrees = [identity.degree for identity in self._plan.identities]
        n = len(self._names)
        return [(k, exponent) for k, top in enumerate(degrees) for exponent in monomials(n, top)]

    @cached_property
    def _rows(self) -> sparse.csr_array:
        """Lowering drops a monomial that no term has. This puts its zero back."""
        place = {equation: row for row, equation in enumerate(self._equations)}
        supports = enumerate(self._lowered.supports)
        rows = [place[k, tuple(e)] for k, support in supports for e in support.tolist()]
        entries = (np.ones(len(rows)), (rows, np.arange(len(rows))))
        return sparse.csr_array(entries, shape=(len(place), len(rows)))

    @cached_property
    def _weights(self) -> Floats:
        """The solver's Gram entries carry √2 off the diagonal."""
        weights = np.ones(self._lowered.variables)
        for start, order in zip(*self._lowered.blocks):
            weights[start : start + order * (order + 1) // 2] = triangle(order)[2]
        return weights

    def _packed(self, y: Any) -> Floats:
        return self._weights * _array(y, (self.sizes.variables,), "y")


def _read_sizes(sizes: Any, balls: int) -> tuple[Fraction, ...]:
    if sizes is None:
        return ()
    if isinstance(sizes, str) or not isinstance(sizes, Iterable):
        raise InputError("sizes must be a list of numbers")
    factors = tuple(map(read_number, sizes))
    if len(factors) != balls or min(factors) <= 0:
        raise InputError(f"sizes must be {balls} positive numbers, one for each copy")
    return factors


def _read_turns(turn: Any, balls: int, dimension: int) -> tuple[Turn, ...]:
    if turn is False or turn is None:
        return ()
    if dimension != 2:
        raise InputError(
            f"copies turn only in the plane, and the region has {dimension} dimensions"
        )
    if turn is True:
        return (UNTURNED,) * balls
    return tuple(map(Turn.by, _array(turn, (balls,), "the angles of turn").tolist()))


def _array(values: Any, shape: tuple[int, ...], name: str) -> Floats:
    try:
        array = np.array(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be numbers of shape {shape}") from None
    if array.squeeze().shape != np.empty(shape).squeeze().shape:
        raise InputError(f"{name} must have shape {shape}, not {array.shape}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite")
    return array.reshape(shape)
