"""What a notebook shows of an `SOSProgram` and of its solution."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from covering.algebra.typesetting.formulas import typeset, typeset_name, typeset_names
from covering.algebra.typesetting.latex import Parts
from covering.display import Block, Line, Math, Row, Table, sizes_table, tabulated
from covering.sos.modelling import forms
from covering.sos.modelling.lowering import LoweredStatement
from covering.sos.modelling.reading import Reader
from covering.sos.modelling.statement import Requirement, Unknown

MOST_TERMS_SHOWN = 40
"""Of a polynomial in a solution: about five lines."""
DIGITS_SHOWN = 6
"""Of a solution's coefficients. The solvers' tolerances give at least so many."""

Goal = tuple[str, Parts]
"""A verb such as "minimise", and its object."""


@dataclass(frozen=True)
class Given:
    """A requirement as the user gave it. It is typeset only when it is shown."""

    requirement: Requirement
    expression: Any
    predicate: Parts = ()
    """What the expression must be. A comparison says that itself."""
    on: Sequence[Any] = ()
    """Sympy conditions and regions."""


def frozen(expression: Any) -> Any:
    """A copy of a matrix or a list, which its owner may go on to change."""
    return expression.copy() if hasattr(expression, "__setitem__") else expression


def equal_to_zero(expression: Any) -> Parts:
    return () if isinstance(expression, sp.Eq) else (" ", Math("{} = 0"))


def nonnegative(expression: Any, shape: tuple[int, ...]) -> Parts:
    if isinstance(expression, sp.Rel):
        return ()
    return (" ", Math(r"{} \succeq 0" if shape else r"{} \ge 0"))


def sum_of_squares(expression: Any, shape: tuple[int, ...]) -> Parts:
    if isinstance(expression, sp.Rel):
        return (", by a sum of squares",)
    return (" is an SOS matrix" if shape else " is a sum of squares",)


def goal_of(objective: Any, sign: int, reader: Reader) -> Goal:
    if objective is None:
        return "find", ("a feasible point",)
    return "minimise" if sign > 0 else "maximise", typeset(objective, list(reader.named))


def program_sizes(
    reader: Reader, unknowns: Sequence[Unknown], given: Sequence[Given]
) -> dict[str, int]:
    return {
        "variables": len(reader.variables),
        "unknowns": len(unknowns),
        "coefficients": sum(unknown.size for unknown in unknowns),
        "requirements": len(given),
    }


def program_blocks(
    reader: Reader, unknowns: Sequence[Unknown], given: Sequence[Given], last_goal: Goal | None
) -> Iterator[Block]:
    yield Line(("in ", *typeset_names(list(map(str, reader.variables)))), title="SOS program")
    if last_goal:
        verb, objective = last_goal
        yield Line((f"Last solved to {verb} ", *objective))
    yield tabulated(unknowns, _unknown_row, header=("unknown", "kind", "coefficients"))
    yield _requirements_table(given, list(reader.named))
    yield sizes_table(program_sizes(reader, unknowns, given))


def _requirements_table(given: Sequence[Given], names: Sequence[str]) -> Table:
    def row(one: Given) -> Row:
        stated = (*typeset(one.expression, names), *one.predicate, *_region_parts(one.on))
        requirement = one.requirement
        if one.on:
            stated += (f", by {requirement.certificate.name.capitalize()}'s certificate",)
        if requirement.degree is not None:
            stated += (f" at degree {requirement.degree}",)
        terms = len({monomial for _, monomial in requirement.form})
        return stated, str(forms.degree(requirement.form)), f"{terms:,}"

    return tabulated(given, row, header=("requirement", "degree", "terms"))


def _region_parts(on: Sequence[Any]) -> Parts:
    if not on:
        return ()
    from covering.regions.region import Region, typeset_region
    from covering.regions.typed import connected

    members = [typeset_region(p) if isinstance(p, Region) else typeset(p) for p in on]
    return (" on ", *connected("and", members))


def _unknown_row(unknown: Unknown) -> Row:
    return typeset_name(unknown.name), _kind(unknown), f"{unknown.size:,}"


def _kind(unknown: Unknown) -> str:
    if unknown.is_number:
        return "number" if unknown.free else "nonnegative number"
    degree = max(map(len, unknown.basis.monomials))
    if unknown.free:
        return f"polynomial of degree {degree}"
    return f"sum of squares of degree {2 * degree}, Gram order {len(unknown.basis):,}"


def size_rows(lowered: LoweredStatement) -> Iterator[Row]:
    """Of the model that was solved, with its multipliers."""
    model = lowered.model
    yield "equations", f"{model.row_count - len(model.rows[-1]):,}"
    yield "coefficients", f"{model.blocks.size:,}"
    if orders := [len(unknown.basis) for unknown in model.unknowns if not unknown.free]:
        yield "Gram matrices", f"{len(orders):,}, of order up to {max(orders):,}"


def rounded(polynomial: Any) -> Parts:
    floats = polynomial.atoms(sp.Float)
    short = {value: sp.Float(float(f"{float(value):.{DIGITS_SHOWN}g}")) for value in floats}
    return typeset(polynomial.xreplace(short))
