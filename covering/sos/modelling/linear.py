"""Solve a linear model: in floats where their answer can be trusted, else from its exact data."""

from dataclasses import replace

from covering.budget import Budget
from covering.sos.modelling.arrays import ArrayModel
from covering.sos.modelling.convex import UNCANCELLED, Ending, solve_convex
from covering.sos.modelling.exact.program import reduce_exactly
from covering.sos.modelling.exact.rays import holds_exactly
from covering.sos.modelling.exact.rounds import dense_entries, is_small_enough, solve_exactly
from covering.sos.modelling.inexact import log2
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.places import Places
from covering.status import NEARLY, Status

_MOST_HIDDEN = 1e-4
"""A residual in monomials, times the most that they can magnify it. Mostly they do far less."""
_HOPELESS_BITS = 26
"""Beyond this loss, even a residual of 1e-12 would not be trusted."""
_SHORT_BITS = 20
"""Longer numbers can set a margin or a scale that lies below the tolerance."""
_CHEAP_ENTRIES = 1_000_000
"""Of the exact program, up to which it takes seconds. Above, a slight doubt is not worth it."""
_RAYS = (Status.INFEASIBLE, Status.UNBOUNDED)
_NO_EXACT_RAY = "it seems {} in floats, but no ray was found that holds exactly"
_UNCONFIRMED = "it seems {} in floats, but the exact program did not bear that out"
_UNTRUSTED = "floats lose too many digits here, and the program is too large to solve exactly"


def solve_linear(
    lowered: LoweredStatement, places: Places, budget: Budget, library: str = "auto"
) -> Ending:
    model, loss = lowered.model, _loss(lowered.model, places)
    rough = None
    if suits_floats(model, places):
        rough = _in_floats(lowered, budget, library)
        if _stands(rough, lowered, loss):
            return rough
    with budget.abandoning():
        if (reduced := reduce_exactly(model)) is None:
            return Ending(Status.INFEASIBLE, UNCANCELLED)
        if dense_entries(reduced) > _CHEAP_ENTRIES and loss <= _HOPELESS_BITS:
            rough = rough or _in_floats(lowered, budget, library)
            if rough.is_decided and not could_hide_an_error(rough, loss):
                return rough
        if not is_small_enough(reduced):
            rough = rough or _in_floats(lowered, budget, library)
            return _without_doubtful_claims(rough, loss).within(budget)
        exact = solve_exactly(lowered, reduced, places, budget)
        if exact.is_decided or exact.point is not None or rough is None:
            return exact
    if rough is None:
        return Ending.of(budget.spent or Status.STALLED)
    if rough.status in (Status.SOLVED, Status.NEARLY_SOLVED, Status.UNBOUNDED):
        rough = replace(rough, status=Status.STALLED, message=_UNCONFIRMED.format(rough.status))
    return _without_doubtful_claims(rough, loss).within(budget)


def suits_floats(model: ArrayModel, places: Places) -> bool:
    """A basis that spans no set of monomials would pass through them in floats."""
    return not _has_mixing(model) and places.lost_bits <= _HOPELESS_BITS


def could_hide_an_error(ending: Ending, loss: float) -> bool:
    """Whether the residuals of a point in floats matter, once they have lost so many bits."""
    return _hidden(ending, loss) > NEARLY


def _without_doubtful_claims(ending: Ending, loss: float) -> Ending:
    claims_a_point = ending.point is not None or ending.status is Status.UNBOUNDED
    if claims_a_point and could_hide_an_error(ending, loss):
        return Ending(Status.STALLED, _UNTRUSTED)
    return ending


def _has_mixing(model: ArrayModel) -> bool:
    return any(unknown.basis.span is not None for unknown in model.unknowns)


def _is_sparse(lowered: LoweredStatement) -> bool:
    return any(identity.is_sparse for identity in lowered.identities)


def _loss(model: ArrayModel, places: Places) -> float:
    """In bits. A square of a basis has the square of its coefficients' spread."""
    spans = (unknown.basis.span for unknown in model.unknowns if unknown.basis.span is not None)
    return places.lost_bits + 2 * max((log2(span.size()) for span in spans), default=0)


def _in_floats(lowered: LoweredStatement, budget: Budget, library: str) -> Ending:
    """Any ray in it holds exactly, unless it only rules out a sparse certificate."""
    model = lowered.model
    ending = solve_convex(model.linearized(), budget, library)
    if ending.status not in _RAYS or (ending.status is Status.INFEASIBLE and _is_sparse(lowered)):
        return ending
    if not _has_mixing(model) and holds_exactly(model, ending):
        return ending
    return Ending(Status.STALLED, _NO_EXACT_RAY.format(ending.status))


def _hidden(ending: Ending, loss: float) -> float:
    """What the residuals of a point may hide, as a multiple of what is allowed."""
    if ending.status is Status.INFEASIBLE:
        return 0.0
    residual = max(ending.infeasibility, ending.dual_infeasibility, 2.0**-52)
    return residual * 2 ** min(loss, 1000) / _MOST_HIDDEN


def _stands(ending: Ending, lowered: LoweredStatement, loss: float) -> bool:
    if ending.status is Status.INFEASIBLE:
        return True
    if ending.is_decided:
        return _hidden(ending, loss) <= 1 and lowered.model.longest_number <= _SHORT_BITS
    # A denser certificate is tried next in any case.
    return _is_sparse(lowered) and (ending.point is None or not could_hide_an_error(ending, loss))
