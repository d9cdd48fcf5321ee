"""Which equations of a lowered program share multipliers, and the derivatives that a metric needs.

All groups are differentiated in the same sweeps, so the cost grows only in step with their number.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from covering.arrays import Floats, Ints
from covering.budget import heed_budget
from covering.kernels.conic.circuit import Circuit, backward, backward_many
from covering.kernels.conic.derivatives import differentiate_by_colours
from covering.kernels.conic.whitening import Group
from covering.solvers.packing import unpack
from covering.sos.first_order.circuits import QUICK_ENTRIES
from covering.sos.first_order.lowering import Lowered
from covering.sos.groups import coupled_identities
from covering.sos.program import Program


class Derivatives(NamedTuple):
    """By the slots of the circuit that starts from the multipliers' coefficients."""

    slopes: Floats
    """Column k has those of the k-th equation of every group."""
    effects: Floats
    """Of H, by the unknowns of each colour."""
    mixed: Floats
    """Of the Lagrangian's gradient, by the unknowns of each colour."""


def coupled_runs(program: Program) -> list[range]:
    """The kernels take equations in one stretch, so groups that interleave become one run."""
    is_first = np.ones(len(program.identities) + 1, dtype=bool)
    for group in coupled_identities(program):
        is_first[min(group) + 1 : max(group) + 1] = False
    return list(itertools.starmap(range, itertools.pairwise(np.flatnonzero(is_first).tolist())))


class Coupling:
    """Of a program that was lowered with `orthonormal`."""

    def __init__(self, lowered: Lowered) -> None:
        self._lowered, self._count = lowered, len(lowered.program.unknowns)
        counts = np.array([square.shape[0] for square in lowered.expansions], dtype=np.int64)
        self._coefficients = int(counts.sum())
        self._circuit = _after_expansions(lowered, self._coefficients)
        orders = np.array([0 if m.free else len(m.basis) for m in lowered.program.multipliers], int)
        self.forms, form_starts = _forms(lowered)
        slots, root_starts = self._count + np.cumsum(counts) - counts, np.cumsum(orders**2)
        tables = (slots, counts, orders, root_starts - orders**2, form_starts)
        parts = list(_parts(lowered))
        self._colours = colours = _colours(self._count, [unknowns for *_, unknowns, _ in parts])
        self.groups = [
            Group(first, height, unknowns, colours[unknowns], own, *(t[own] for t in tables))
            for first, height, unknowns, own in parts
        ]
        heights = [group.height for group in self.groups]
        self._places = np.concatenate([np.arange(height) for height in [0, *heights]])
        """Of each equation in its group."""

    def derivatives(self, y: Floats, multipliers: Floats) -> Derivatives:
        lowered, circuit, places = self._lowered, self._circuit, self._places
        _, rest = np.split(lowered.slots(y), [lowered.variables + 1])
        coefficients, rest = rest[: self._coefficients], rest[self._coefficients :]
        slots = np.concatenate([y[: self._count], coefficients, [1.0], rest])
        outputs = len(slots) - len(places)
        slopes = np.zeros((len(slots), places.max(initial=0) + 1))
        slopes[outputs + np.arange(len(places)), places] = 1.0
        backward_many(circuit, slots, slopes)
        adjoints = np.zeros_like(slots)
        adjoints[outputs:] = multipliers
        backward(circuit, slots, adjoints)
        colours = self._colours.max(initial=-1) + 1
        effects, mixed = np.empty((colours, len(places))), np.zeros((colours, len(slots)))
        differentiate_by_colours(circuit, slots, adjoints, self._colours, effects, mixed)
        return Derivatives(slopes, effects, mixed)


def _parts(lowered: Lowered) -> Iterator[tuple[int, int, Ints, Ints]]:
    """Each group's first equation and height, its unknowns, and its multipliers."""
    program = lowered.program
    firsts = [0, *itertools.accumulate(map(len, lowered.supports))]
    for run in coupled_runs(program):
        terms = [term for k in run for term in program.identities[k]]
        unknowns = {k for term in terms for factor in term.factors for k in factor.unknowns}
        used = {term.multiplier for term in terms if term.multiplier is not None}
        own = sorted(k for k in used if program.multipliers[k].length)
        if height := firsts[run.stop] - firsts[run.start]:
            yield firsts[run.start], height, np.array(sorted(unknowns), int), np.array(own, int)


def _colours(count: int, groups: list[Ints]) -> Ints:
    """Few numbers for the unknowns, such that no two in one of the groups have the same."""
    meets = np.zeros((count, count), dtype=bool)
    for unknowns in groups:
        meets[np.ix_(unknowns, unknowns)] = True
    colours = np.full(count, -1)
    for k in range(count):
        colours[k] = min(set(range(count)) - set(colours[meets[k]].tolist()))
    return colours


def _forms(lowered: Lowered) -> tuple[Floats, Ints]:
    """The matrices that give a Gram matrix's coefficients, and where each multiplier's begin."""
    forms: list[Floats] = [np.zeros(0)]
    starts = {}
    for multiplier, square in zip(lowered.program.multipliers, lowered.expansions):
        if not multiplier.free and multiplier.basis not in starts:
            if square.nnz > QUICK_ENTRIES:
                heed_budget()
            starts[multiplier.basis] = sum(map(len, forms))
            forms.append(unpack(square.toarray()).swapaxes(0, 1).ravel())
    own = [starts.get(multiplier.basis, 0) for multiplier in lowered.program.multipliers]
    return np.concatenate(forms), np.array(own, dtype=np.int64)


def _after_expansions(lowered: Lowered, coefficients: int) -> Circuit:
    """The circuit with the multipliers' coefficients, its first rows, as variables."""
    circuit, one, count = lowered.circuit, lowered.variables, len(lowered.program.unknowns)
    moved = np.arange(one + len(circuit.linear_starts))
    moved[one:] += count - one
    moved[one + 1 : one + 1 + coefficients] -= 1
    moved[one] += coefficients
    moved = moved.astype(np.uint32)
    skipped = circuit.linear_starts[coefficients]
    return Circuit(
        circuit.linear_starts[coefficients:] - skipped,
        moved[circuit.linear_slots[skipped:]],
        circuit.linear_weights[skipped:],
        circuit.product_starts[coefficients:],
        moved[circuit.left_slots],
        moved[circuit.right_slots],
        circuit.product_weights,
    )
