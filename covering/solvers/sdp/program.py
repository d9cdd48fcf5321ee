"""Linear semidefinite programs, in the form that SDPA files use."""

from __future__ import annotations

import functools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from covering.arrays import Floats, Ints
from covering.display import Block, Displayed, Line, Math, Row, Table
from covering.errors import InputError
from covering.solvers.cones.nonnegative import Nonnegative
from covering.solvers.cones.product import Product
from covering.solvers.cones.semidefinite import Semidefinite
from covering.solvers.packing import triangle
from covering.solvers.sdp.standard import ConeSizes, ConicProgram

_PRIMAL = ("minimise ", Math(r"c^\top x"), " with ", Math(r"\sum_i x_i F_i - F_0 \succeq 0"))


@dataclass(frozen=True, eq=False, repr=False)
class SemidefiniteProgram(Displayed):
    """Primal: min cᵀx with Σ xᵢ Fᵢ − F₀ ⪰ 0. Dual: max ⟨F₀, Y⟩ with ⟨Fᵢ, Y⟩ = cᵢ, Y ⪰ 0."""

    costs: Floats
    """c."""
    blocks: tuple[int, ...]
    """The order of each block, negative for a diagonal one."""
    matrices: Any
    """Sparse. Column i is Fᵢ, for i = 0, ..., m: its blocks packed, one after another."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "costs", np.asarray(self.costs, dtype=float))
        object.__setattr__(self, "matrices", sparse.csr_array(self.matrices, dtype=float))
        shape = (self.cone.size, self.costs.size + 1)
        if self.costs.ndim != 1 or self.matrices.shape != shape:
            raise InputError(f"the matrices have shape {self.matrices.shape}, not {shape}")
        if min(shape[0], self.costs.size) == 0:
            raise InputError("a semidefinite program needs a variable and a block")
        if not (np.isfinite(self.costs).all() and np.isfinite(self.matrices.data).all()):
            raise InputError("a semidefinite program has an entry that is NaN or infinite")

    def __repr__(self) -> str:
        sizes = f"variables {self.costs.size:,}, blocks {len(self.blocks):,}"
        return f"<SemidefiniteProgram: {sizes}, largest order {max(map(abs, self.blocks)):,}>"

    def _blocks(self) -> Iterator[Block]:
        yield Line(_PRIMAL, title="Semidefinite program")
        rows: list[Row] = [("variables", f"{self.costs.size:,}")]
        rows.append(("nonzeros, in one triangle", f"{self.matrices.count_nonzero():,}"))
        for order, count in sorted(Counter(self.blocks).items(), reverse=True):
            kind = "blocks" if order > 0 else "diagonal blocks"
            rows.append((f"{kind} of order {abs(order):,}", f"{count:,}"))
        yield Table(rows)

    @classmethod
    def from_equations(
        cls,
        matrix: Any,
        right_side: Floats,
        orders: Sequence[int],
        objective: Floats | None = None,
        free: int = 0,
    ) -> SemidefiniteProgram:
        """The program whose dual is: maximise −objective · y with matrix @ y = right_side.

        y holds `free` free entries, then packed semidefinite blocks of the given orders. The free
        entries become the differences of the two halves of a first, diagonal block.
        """
        first = np.zeros(matrix.shape[1]) if objective is None else -np.asarray(objective)
        columns = sparse.csr_array(sparse.vstack([sparse.csr_array(first[None, :]), matrix]).T)
        matrices = sparse.vstack([columns[:free], -columns[:free], columns[free:]])
        return cls(right_side, (*([-2 * free] if free else []), *map(int, orders)), matrices)

    @functools.cached_property
    def cone(self) -> Product:
        return Product(*(Semidefinite(n) if n > 0 else Nonnegative(-n) for n in self.blocks))

    @functools.cached_property
    def constant(self) -> Floats:
        """F₀."""
        return self.matrices[:, [0]].toarray().ravel()

    @functools.cached_property
    def slopes(self) -> Any:
        """The columns F₁, ..., Fₘ."""
        return self.matrices[:, 1:]

    @functools.cached_property
    def standard_order(self) -> Ints:
        """The packed entries, with those of the diagonal blocks first."""
        return np.argsort(np.array(self.blocks)[self.positions()[0]] > 0, kind="stable")

    def standard_form(self) -> ConicProgram:
        """The dual of this program as the primal there: y = Y[standard_order], and λ = −x."""
        order, diagonal = self.standard_order, -sum(n for n in self.blocks if n < 0)
        blocks = ConeSizes(0, diagonal, tuple(n for n in self.blocks if n > 0))
        matrix = sparse.csr_array(self.slopes[order].T)
        return ConicProgram(-self.constant[order], matrix, self.costs, blocks, units_matter=True)

    def positions(self) -> tuple[Ints, Ints, Ints, Floats]:
        """The block, the row, the column and the packing weight of each packed entry."""
        parts = []
        for block, n in enumerate(self.blocks):
            entries = triangle(n) if n > 0 else (np.arange(-n), np.arange(-n), np.ones(-n))
            parts.append((np.full(len(entries[0]), block), *entries))
        blocks, rows, columns, weights = map(np.concatenate, zip(*parts))
        return blocks, rows, columns, weights
