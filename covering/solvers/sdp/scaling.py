"""Equilibration of a semidefinite program, and the map back."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from covering.arrays import Floats, Ints
from covering.solvers.sdp.program import SemidefiniteProgram

_ROUNDS = 20


@dataclass(frozen=True)
class Scaled:
    """`program`, with x = `primal` · x̃ and Y = `dual` · Ỹ in the original one."""

    program: SemidefiniteProgram
    primal: Floats
    dual: Floats


def _inverse(sizes: Floats) -> Floats:
    return 1.0 / np.where(sizes > 0, sizes, 1.0)


def _maxima(groups: Ints, sizes: Floats, count: int) -> Floats:
    maxima = np.zeros(count)
    np.maximum.at(maxima, groups, sizes)
    return maxima


def equilibrate(program: SemidefiniteProgram) -> Scaled:
    """Ruiz's iteration, by congruences D Fᵢ D with a diagonal D, which keep the cone as it is."""
    blocks, rows, columns, _ = program.positions()
    orders = np.abs(program.blocks)
    firsts = (np.cumsum(orders) - orders)[blocks]
    rows, columns = rows + firsts, columns + firsts
    entries = program.slopes.tocoo()
    left, right = rows[entries.row], columns[entries.row]
    lines, variables = np.ones(orders.sum()), np.ones(len(program.costs))
    for _ in range(_ROUNDS):
        sizes = np.abs(entries.data) * lines[left] * lines[right] * variables[entries.col]
        in_lines = _maxima(np.append(left, right), np.append(sizes, sizes), len(lines))
        lines *= _inverse(in_lines) ** 0.25
        variables *= _inverse(_maxima(entries.col, sizes, len(variables))) ** 0.5
    squares = (entries.data * lines[left] * lines[right]) ** 2
    variables[:] = _inverse(np.bincount(entries.col, squares, len(variables)).astype(float)) ** 0.5

    packed = lines[rows] * lines[columns]
    constant = packed * program.constant
    costs = variables * program.costs
    shrink_constant, shrink_costs = _inverse(
        np.array([np.linalg.norm(v) for v in (constant, costs)])
    )
    matrices = sparse.diags_array(packed) @ program.matrices
    matrices = matrices @ sparse.diags_array(np.append(shrink_constant, variables))
    scaled = SemidefiniteProgram(shrink_costs * costs, program.blocks, matrices)
    return Scaled(scaled, variables / shrink_constant, packed / shrink_costs)
