"""Write a convex program as an SDPA file."""

import numpy as np
from scipy import sparse

from covering.errors import BEYOND_FLOATS, InputError
from covering.files import FilePath
from covering.solvers.sdp.program import SemidefiniteProgram
from covering.solvers.sdp.reduction import reduce
from covering.solvers.sdp.sdpa import write_sdpa
from covering.solvers.sdp.standard import ConicProgram
from covering.sos.modelling.determinants import Logarithms
from covering.sos.modelling.exact.measures import first_bases
from covering.sos.modelling.exact.program import ExactProgram, reduce_exactly
from covering.sos.modelling.exact.rounds import is_small_enough
from covering.sos.modelling.exact.working import DATA_SIZE, Working
from covering.sos.modelling.linear import suits_floats
from covering.sos.modelling.logarithms import with_mean_as_objective
from covering.sos.modelling.lowering import LoweredStatement, lower
from covering.sos.modelling.moving import well_placed
from covering.sos.modelling.places import Places, locate
from covering.sos.modelling.statement import Statement


def conic_program(statement: Statement) -> ConicProgram:
    """A program with the statement's optimum. One that pruning finds infeasible is left whole."""
    move, places = well_placed(statement, locate(statement))
    lowered = lower(move.moved)
    model = lowered.model
    if not model.is_linear:
        named = model.first_product()
        raise InputError(f"{named} are multiplied, and an SDPA file holds only linear programs")
    if not suits_floats(model, places) and (program := _orthonormal(lowered, places)):
        return program
    if len(model.underflowed_rows()):
        raise InputError(BEYOND_FLOATS)
    program = model.linearized()
    reduced = reduce(program)
    return program if reduced is None else reduced.program


def _orthonormal(lowered: LoweredStatement, places: Places) -> ConicProgram | None:
    """In the bases of the exact method. None if that cannot be had, or needs no solver."""
    reduced = reduce_exactly(lowered.model)
    if reduced is None or not is_small_enough(reduced):
        return None
    exact = ExactProgram(lowered.model, reduced)
    working = Working(exact, first_bases(exact.blocks, lowered, places), has_costs=True)
    if (
        exact.has_free_ray
        or working.contradiction
        or (lowered.model.objective and not working.dual_unit)
    ):
        return None
    # b gets the size 1, and c carries all of the objective's unit.
    size, conic = float(DATA_SIZE), working.conic
    costs = conic.costs * float(working.primal_unit * working.dual_unit * DATA_SIZE)
    matrix = sparse.csr_array(conic.matrix)
    return ConicProgram(costs, matrix, conic.right_side / size, conic.blocks, float(working.offset))


def write_statement(
    statement: Statement, logarithms: Logarithms | None, sign: int, path: FilePath
) -> None:
    """The user's objective is `sign` times the statement's, or −`sign` times the logarithms."""
    optimum = "minimum" if sign > 0 else "maximum"
    if logarithms is not None:
        statement = with_mean_as_objective(statement, logarithms)
        constant, slope = -sign * logarithms.constant, -sign * logarithms.factor * logarithms.degree
        relation = f"its {optimum} is {constant + 0.0!r} {slope:+} * log(v)"
    elif statement.objective:
        relation = f"its {optimum} is {'-v' if sign > 0 else 'v'}"
    else:
        relation = "it is feasible if Y exists, and then v = 0"
    comment = f"An SOS program as the dual, v = max <F0, Y>: {relation}"
    write_sdpa(_as_dual(conic_program(statement)), path, comment=comment)


def _as_dual(program: ConicProgram) -> SemidefiniteProgram:
    """The format has no constant term, so a last block of order 1 is held at 1 to carry it."""
    blocks = program.blocks
    matrix = sparse.block_diag([program.matrix, sparse.eye_array(1)], format="csr")
    diagonal = [-blocks.nonnegative] if blocks.nonnegative else []
    return SemidefiniteProgram.from_equations(
        matrix,
        np.append(program.right_side, 1.0),
        [*diagonal, *blocks.orders, 1],
        np.append(program.costs, program.offset),
        blocks.free,
    )
