"""The program behind a certificate, matched coefficient by coefficient, for other solvers.

    maximise ε  subject to  Σ_k q_k z_kᵀ X_k z_k + ε m = 0,  Σ_k tr X_k + ε = 1,  X_k ⪰ 0

It shares nothing with the sampled form that Newton's method works on.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from covering.algebra.monomials import Exponent
from covering.algebra.polynomial import Polynomial


@dataclass(frozen=True)
class Answer:
    status: str
    margin: float
    residual: float
    """The largest error in an equation, with the Gram matrices projected onto the cone."""


class MarginProgram:
    """Unknowns: ε, and then each whole matrix X_k by rows."""

    def __init__(
        self, blocks: Sequence[tuple[Polynomial, Sequence[Exponent]]], margin: Polynomial
    ) -> None:
        rows: dict[Exponent, int] = {}
        entries = [
            (rows.setdefault(e, len(rows) + 1), 0, float(v)) for e, v in margin.terms.items()
        ]
        entries.append((0, 0, 1.0))
        self.orders, column = [len(basis) for _, basis in blocks], 1
        for generator, basis in blocks:
            for a in basis:
                for b in basis:
                    entries += [(0, column, 1.0)] * (a == b)
                    for e, value in generator.terms.items():
                        monomial = tuple(map(sum, zip(a, b, e)))
                        entries.append(
                            (rows.setdefault(monomial, len(rows) + 1), column, float(value))
                        )
                    column += 1
        row_numbers, columns, values = zip(*entries)
        self.matrix = sparse.csc_matrix((values, (row_numbers, columns)))
        self.right = np.eye(1, len(rows) + 1).ravel()

    def _unpacking(self, by_upper_columns: bool) -> sparse.csc_matrix:
        """From ε and triangles with √2 off the diagonal, to the unknowns."""
        parts = [sparse.identity(1)]
        for n in self.orders:
            i, j = np.tril_indices(n) if by_upper_columns else np.triu_indices(n)
            weights, k = np.where(i == j, 0.5, math.sqrt(0.5)), np.arange(len(i))
            places = np.r_[i * n + j, j * n + i], np.r_[k, k]
            parts.append(sparse.csc_matrix((np.r_[weights, weights], places)))
        return sparse.block_diag(parts, format="csc")

    def _conic_form(self, unpacking: sparse.csc_matrix) -> tuple:
        size = unpacking.shape[1]
        matrix = sparse.vstack([self.matrix @ unpacking, -sparse.identity(size, format="csr")[1:]])
        return -np.eye(1, size).ravel(), matrix.tocsc(), np.r_[self.right, np.zeros(size - 1)]

    def _answer(self, status: object, unknowns: np.ndarray) -> Answer:
        projected, start = [unknowns[:1]], 1
        for n in self.orders:
            values, vectors = np.linalg.eigh(unknowns[start : start + n * n].reshape(n, n))
            projected.append(((vectors * values.clip(0)) @ vectors.T).ravel())
            start += n * n
        residual = np.abs(self.matrix @ np.concatenate(projected) - self.right).max()
        return Answer(str(status), float(unknowns[0]), float(residual))

    def clarabel(self) -> Answer:
        import clarabel

        unpacking, settings = self._unpacking(True), clarabel.DefaultSettings()
        cost, matrix, right = self._conic_form(unpacking)
        cones = [clarabel.ZeroConeT(len(self.right)), *map(clarabel.PSDTriangleConeT, self.orders)]
        settings.verbose, settings.max_threads = False, 1
        quadratic = sparse.csc_matrix((len(cost), len(cost)))
        solution = clarabel.DefaultSolver(quadratic, cost, matrix, right, cones, settings).solve()
        return self._answer(solution.status, unpacking @ np.array(solution.x))

    def scs(self, seconds: float) -> Answer:
        import scs

        unpacking = self._unpacking(False)
        data = dict(zip("cAb", self._conic_form(unpacking)))
        cones = {"z": len(self.right), "s": self.orders}
        limits = {"eps_abs": 1e-8, "eps_rel": 1e-8, "time_limit_secs": seconds}
        solution = scs.solve(data, cones, verbose=False, **limits)
        return self._answer(solution["info"]["status"].split(" (")[0], unpacking @ solution["x"])

    def qics(self) -> Answer:
        import qics

        cost = -np.eye(self.matrix.shape[1], 1)
        cones = [qics.cones.NonNegOrthant(1), *map(qics.cones.PosSemidefinite, self.orders)]
        model = qics.Model(cost, A=self.matrix.tocsr(), b=self.right[:, None], cones=cones)
        solution = qics.Solver(model, verbose=0).solve()
        return self._answer(solution["sol_status"], solution["x_opt"].ravel())
