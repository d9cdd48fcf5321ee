"""Nonlinear conic programs, as users write them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from covering.algebra.conditions import natural_order
from covering.algebra.typesetting.formulas import MOST_COORDINATES, typeset_names
from covering.algebra.typesetting.latex import Parts
from covering.arrays import Floats, Ints
from covering.display import Block, Displayed, Line, Row, sizes_table, sizes_text, tabulated
from covering.errors import InputError
from covering.solvers.cones.base import Cone
from covering.solvers.nonlinear.showing import cone_condition, cone_name, function_parts, membership


@dataclass(frozen=True, eq=False)
class Selection:
    """The function x ↦ x[indices]."""

    indices: Ints

    def __call__(self, x: Floats) -> Floats:
        return x[self.indices]


@dataclass(frozen=True, eq=False, repr=False)
class Constraint(Displayed):
    """function(x) ∈ cone.

    `function` is a callable of the vector x, or in sympy: an expression, a list of them or a
    matrix. A sympy relation such as `x + y <= 1` needs no cone.
    """

    function: Any
    cone: Cone | None = None
    _: KW_ONLY
    name: str | None = None
    kept: bool = False
    """Whether the subproblems keep the constraint (the lower level), instead of penalising it."""
    jacobian: Callable[[Floats], Any] | None = None
    """Of a callable: shape (size, n), dense or sparse; for a matrix, its n partial derivatives."""
    hessian: Callable[[Floats, Any], Any] | None = None
    """Of a callable: `hessian(x, w)` is the n × n Hessian of ⟨w, function(x)⟩."""

    @classmethod
    def on_variables(
        cls, indices: ArrayLike, cone: Cone, *, name: str | None = None, kept: bool = True
    ) -> Constraint:
        """x[indices] ∈ cone, with a symmetric table of indices for a matrix. Kept by projection."""
        table = np.asarray(indices)
        if table.dtype.kind not in "iu":
            raise InputError("the indices of variables must be whole numbers")
        return cls(Selection(table), cone, name=name, kept=kept)

    def __repr__(self) -> str:
        name = f" {self.name}" if self.name else ""
        cone = cone_name(self.cone) or "a relation"
        return f"<Constraint{name}: {cone}, {'kept' if self.kept else 'penalised'}>"

    def _blocks(self) -> Iterator[Block]:
        name = f"{self.name}: " if self.name else ""
        yield Line((name, *self._stated(), ", kept" if self.kept else ""), title="Constraint")

    def _stated(self) -> Parts:
        if self.cone is None:
            return function_parts(self.function)
        if not isinstance(self.function, Selection):
            return membership(self.function, self.cone)
        indices = self.function.indices
        chosen = indices.tolist() if indices.size <= MOST_COORDINATES else f"{indices.size} indices"
        return (f"x[{chosen}] ", *cone_condition(self.cone))


@dataclass(frozen=True, eq=False, repr=False)
class Problem(Displayed):
    """Minimise `objective`, a sympy expression or a callable of x, under `constraints`.

    Sympy's derivatives are exact. Those that a callable lacks come from central differences.
    """

    objective: Any
    constraints: Sequence[Any] = ()
    """Each a `Constraint` or a sympy relation."""
    _: KW_ONLY
    variables: Sequence[Any] = ()
    """The symbols, in the order of x. By default all that occur, in natural order."""
    gradient: Callable[[Floats], Any] | None = None
    hessian: Callable[[Floats], Any] | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.constraints, Iterable) or hasattr(self.constraints, "free_symbols"):
            raise InputError("the constraints must be a list, even if there is only one")
        constraints = [c if isinstance(c, Constraint) else Constraint(c) for c in self.constraints]
        found = symbols_in([self.objective, *(c.function for c in constraints)])
        names = {name: at for at, name in enumerate(natural_order(map(str, found)))}
        variables = tuple(self.variables) or tuple(sorted(found, key=lambda s: names[str(s)]))
        if len({str(variable) for variable in variables}) < len(variables):
            raise InputError("two variables have the same name")
        object.__setattr__(self, "constraints", tuple(constraints))
        object.__setattr__(self, "variables", variables)

    def __repr__(self) -> str:
        return f"<Problem: {sizes_text(self._sizes())}>"

    def _sizes(self) -> dict[str, int]:
        """Without symbols, only the start tells how many variables there are."""
        sizes = {"variables": len(self.variables)} if self.variables else {}
        entries = sum(1 if c.cone is None else c.cone.size for c in self.constraints)
        return sizes | {"constraints": len(self.constraints), "entries": entries}

    def _blocks(self) -> Iterator[Block]:
        def row(index: int) -> Row:
            own = self.constraints[index]
            cone = ", ".join(filter(None, [cone_name(own.cone), "kept" if own.kept else ""]))
            return str(own.name or index), own._stated(), cone

        names = typeset_names(list(map(str, self.variables)))
        over = (" over ", *names) if names else ()
        yield Line(("minimise ", *function_parts(self.objective), *over), title="Problem")
        yield tabulated(range(len(self.constraints)), row, header=("", "subject to", "cone"))
        yield sizes_table(self._sizes())


def is_callable(function: Any) -> bool:
    """Whether this is a NumPy callable. A sympy symbol can be called too."""
    return callable(function) and not hasattr(function, "free_symbols")


def symbols_in(value: Any) -> set[Any]:
    if isinstance(value, list | tuple | np.ndarray):
        return set().union(*map(symbols_in, value.flat if isinstance(value, np.ndarray) else value))
    return set(getattr(value, "free_symbols", ()))
