"""A program with rounded floats gets no status that their rounding could explain."""

import math
from dataclasses import replace
from fractions import Fraction

from covering.algebra.monomials import Monomial
from covering.budget import Budget
from covering.sos.modelling.convex import TOLERANCE, Ending, solve_convex
from covering.sos.modelling.forms import Form
from covering.sos.modelling.frames import in_unit_box
from covering.sos.modelling.inexact import MEANT_BITS, Inexact
from covering.sos.modelling.lowering import LoweredStatement, lower
from covering.sos.modelling.places import Places
from covering.sos.modelling.statement import Statement
from covering.status import NEARLY, Status, status_at

_LAST_BITS = 12
"""Those of a float that only a long computation would spoil."""
_HARMLESS = 1e-6
"""Of the rounding of a coefficient. With more, a point that is feasible within it says little."""
_ADVICE = "give exact numbers, such as sp.Rational(3, 10)"
_DECIDES = f"the rounding of its floats may decide the status: {_ADVICE}"

_Roundings = dict[tuple[Monomial, Monomial], Fraction]


def beside_rounding(
    lowered: LoweredStatement, ending: Ending, places: Places, budget: Budget
) -> tuple[LoweredStatement, Ending]:
    """`places` are those of the statement before it was moved."""
    stated = lowered.move.stated
    every = [stated.objective, *(requirement.form for requirement in stated.requirements)]
    inexact = [(ids, v.bits) for f in every for (ids, _), v in f.items() if isinstance(v, Inexact)]
    if not (inexact and ending.is_decided):
        return lowered, ending
    if ending.status is Status.SOLVED and all(bits >= MEANT_BITS for _, bits in inexact):
        return lowered, ending
    roundings = [_roundings(requirement.form) for requirement in stated.requirements]
    if ending.status is Status.SOLVED:
        return lowered, _with_sensitivity(lowered, ending, roundings)
    undecided = Ending(Status.STALLED, _DECIDES).within(budget)
    if ending.status is Status.INFEASIBLE and _is_explained(lowered, ending, roundings):
        return _nearly_feasible(stated, roundings, budget) or (lowered, undecided)
    can_make_a_ray = any(ids and bits < places.lost_bits for ids, bits in inexact)
    return lowered, undecided if can_make_a_ray else ending


def _nearly_feasible(
    stated: Statement, roundings: list[_Roundings], budget: Budget
) -> tuple[LoweredStatement, Ending] | None:
    """A solution in floats, as for a square that was expanded in them."""
    if any(size > _HARMLESS for own in roundings for size in own.values()):
        return None
    if not (lowered := lower(stated)).model.is_linear:
        return None
    ending = solve_convex(lowered.model.linearized(), budget)
    return (lowered, ending) if ending.status is Status.SOLVED else None


def _roundings(form: Form) -> _Roundings:
    """How far each coefficient may be from the one that was meant."""
    inexact = ((key, value) for key, value in form.items() if isinstance(value, Inexact))
    return {key: abs(Fraction(value)) / (1 << value.bits) for key, value in inexact}


def _doubt(lowered: LoweredStatement, ending: Ending, roundings: list[_Roundings]) -> Fraction:
    """The first-order change that they can make in the objective, or in the rise of a ray."""
    move, total = lowered.move, Fraction(0)
    has_point = ending.point is not None
    values = move.stated_coefficients(ending.coefficients(lowered.model)) if has_point else None

    def size(ids: Monomial) -> Fraction:
        return abs(
            math.prod((Fraction(values[k] if values else 0) for k in ids), start=Fraction(1))
        )

    own = dict(zip(move.moved.requirements, roundings))
    for identity, rows in zip(lowered.identities, lowered.model.rows):
        terms = own[identity.requirement]
        moments = move.stated_moments(ending.moments(rows), {m for _, m in terms})
        for (ids, monomial), error in terms.items():
            total += error * size(ids) * abs(moments[monomial] or Fraction(0))
    costs = _roundings(move.stated.objective) if has_point else {}
    return total + sum(error * size(ids) for (ids, _), error in costs.items())


def _with_sensitivity(
    lowered: LoweredStatement, ending: Ending, roundings: list[_Roundings]
) -> Ending:
    doubt = _doubt(lowered, ending, roundings) / 2**_LAST_BITS
    excess = doubt / Fraction(TOLERANCE.gap * (1 + abs(ending.objective(lowered.model))))
    if excess <= 1:
        return ending
    message = f"the rounding of its floats may move the optimum: {_ADVICE}"
    return replace(
        ending, status=status_at(float(min(excess, 2 * Fraction(NEARLY)))), message=message
    )


def _is_explained(lowered: LoweredStatement, ending: Ending, roundings: list[_Roundings]) -> bool:
    """Whether other known terms, within their rounding, could undo what shows it infeasible."""
    if ending.ray is not None:
        rise = -sum(
            Fraction(value) * Fraction(ending.ray[rows[monomial]])
            for identity, rows in zip(lowered.identities, lowered.model.rows)
            for (ids, monomial), value in identity.requirement.form.items()
            if not ids
        )
        return rise <= _doubt(lowered, ending, roundings)
    # Signs alone have shown it, and a move can make a term of noise.
    box = {k: replace(side, center=abs(side.center)) for k, side in lowered.move.box.items()}
    for requirement, own in zip(lowered.move.moved.requirements, roundings):
        noise = in_unit_box({key: error for key, error in own.items() if not key[0]}, box)
        if any(
            abs(Fraction(value)) <= noise.get(key, 0) for key, value in requirement.form.items()
        ):
            return True
    return False
