"""Solve a linear model: in floats where their answer can be trusted, else from its exact data."""

import math

from covering.budget import Budget
from covering.sos.modelling.convex import UNCANCELLED, Ending, solve_convex
from covering.sos.modelling.exact.program import reduce_exactly
from covering.sos.modelling.exact.rays import holds_exactly
from covering.sos.modelling.exact.rounds import dense_entries, solve_exactly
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
_UNCONFIRMED = {
    Status.INFEASIBLE: "it seems infeasible in floats, but the ray could not be confirmed exactly",
    Status.UNBOUNDED: "it seems unbounded in floats, but the ray could not be confirmed exactly",
}
_UNTRUSTED = "floats lose too many digits at this degree, and the exact program is too large"


def solve_linear(
    lowered: LoweredStatement, places: Places, budget: Budget, library: str = "auto"
) -> Ending:
    model, loss = lowered.model, _loss(lowered, places)
    rough = None
    if suits_floats(lowered, places):
        rough = solve_convex(model.linearized(), budget, library)
        if _stands(rough, lowered, loss) or (budget.spent and not rough.is_decided):
            return rough
    with budget.abandoning():
        if (reduced := reduce_exactly(model)) is None:
            return Ending(Status.INFEASIBLE, UNCANCELLED)
        is_costly = dense_entries(reduced) > _CHEAP_ENTRIES
        if rough and rough.status is Status.SOLVED and is_costly and _hidden(rough, loss) <= NEARLY:
            return rough
        exact = solve_exactly(lowered, reduced, places, budget)
        if exact is not None and (exact.is_decided or exact.point is not None or rough is None):
            return exact
        if rough is None:
            rough = solve_convex(model.linearized(), budget, library)
    return (
        Ending.of(budget.spent or Status.STALLED)
        if rough is None
        else _doubted(rough, loss).within(budget)
    )


def suits_floats(lowered: LoweredStatement, places: Places) -> bool:
    return _loss(lowered, places) <= _HOPELESS_BITS


def _loss(lowered: LoweredStatement, places: Places) -> float:
    """In bits. In floats, a basis that spans no set of monomials could lose any number."""
    has_mixing = any(unknown.basis.span is not None for unknown in lowered.model.unknowns)
    return math.inf if has_mixing else places.lost_bits


def _hidden(ending: Ending, loss: float) -> float:
    """What the residuals may hide, as a multiple of what is allowed."""
    residual = max(ending.infeasibility, ending.dual_infeasibility, 2.0**-52)
    return residual * 2 ** min(loss, 1000) / _MOST_HIDDEN


def _stands(ending: Ending, lowered: LoweredStatement, loss: float) -> bool:
    if ending.status is Status.SOLVED:
        return _hidden(ending, loss) <= 1 and lowered.model.longest_number <= _SHORT_BITS
    is_sparse = any(identity.is_sparse for identity in lowered.identities)
    if ending.status is Status.UNBOUNDED:
        return _hidden(ending, loss) <= 1 and holds_exactly(lowered.model, ending)
    if is_sparse:  # It claims nothing, and a denser certificate is tried next.
        return ending.point is None or _hidden(ending, loss) <= NEARLY
    if ending.status is Status.INFEASIBLE:
        return holds_exactly(lowered.model, ending)
    return False


def _doubted(ending: Ending, loss: float) -> Ending:
    """What is left of an answer in floats that the exact program did not settle."""
    if ending.status in _UNCONFIRMED:
        return Ending(Status.STALLED, _UNCONFIRMED[ending.status])
    if _hidden(ending, loss) <= NEARLY or ending.point is None:
        return ending
    return Ending(Status.STALLED, _UNTRUSTED)
