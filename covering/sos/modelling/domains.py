"""The region of "nonnegative on", as a union of domains. Its polynomials may hold unknowns."""

from functools import reduce
from typing import Any

import sympy as sp

from covering.algebra.conditions import MAX_CLAUSES
from covering.algebra.symbolic import assumed_signs, require_unevaluated
from covering.errors import InputError, within_floats
from covering.sos.modelling import forms
from covering.sos.modelling.forms import Form
from covering.sos.modelling.reading import Reader
from covering.sos.modelling.statement import Domain


def read_parts(region: Any, reader: Reader) -> list[Any]:
    """What a region is the intersection of: sympy conditions, and a `Region` for anything else."""
    if region is None:
        return []
    parts = region if isinstance(region, list | tuple) else [region]
    return [p if isinstance(p, sp.Basic | bool) else _as_region(p, reader) for p in parts]


def read_domains(parts: list[Any], reader: Reader) -> tuple[Domain, ...]:
    """Where all the parts hold. A strict inequality stands for its closure.

    The signs that sympy assumes of the variables are part of the region, since it drops the
    comparisons that they decide.
    """
    assumed = Domain(tuple(signed_form(sign, reader) for sign in declared_signs(reader)))
    if not parts:
        return (assumed,)
    parts = [part for part in parts if not (assumed.inequalities and part is sp.true)]
    return tuple(reduce(_meet, (_union(part, reader) for part in parts), [assumed]))


@within_floats()
def signed_form(relation: Any, reader: Reader) -> Form:
    """The side that an inequality says is larger, less the other. For an equation, left − right."""
    sides = relation.args if relation.rel_op == "==" else (relation.gts, relation.lts)
    return forms.difference(*map(reader.form, sides))


def declared_signs(reader: Reader) -> list[Any]:
    """The signs that sympy assumes of the variables, as comparisons that it leaves undecided."""
    signs = ((v, operator) for v in reader.variables for _, operator in assumed_signs(v))
    # The closure of v != 0 is everything.
    return [sp.Rel(v, 0, f"{op[0]}=", evaluate=False) for v, op in signs if op != "!="]


def _meet(first: list[Domain], second: list[Domain]) -> list[Domain]:
    if len(first) * len(second) > MAX_CLAUSES:
        raise InputError(f"the region expands to a union of more than {MAX_CLAUSES} pieces")
    return [
        Domain(a.inequalities + b.inequalities, a.equalities + b.equalities)
        for a in first
        for b in second
    ]


def _union(part: Any, reader: Reader) -> list[Domain]:
    require_unevaluated(part)
    if not isinstance(part, sp.Basic):
        return _from_region(part, reader)
    if isinstance(part, sp.And):
        return reduce(_meet, (_union(member, reader) for member in part.args))
    if isinstance(part, sp.Or):
        return [domain for member in part.args for domain in _union(member, reader)]
    if isinstance(part, sp.Not) and (normal := part.to_nnf()) != part:
        return _union(normal, reader)
    if isinstance(part, sp.Ne):
        return [Domain()]
    if isinstance(part, sp.Eq):
        return [Domain(equalities=(signed_form(part, reader),))]
    if part.is_Relational:
        return [Domain((signed_form(part, reader),))]
    raise InputError(f"a region is made of comparisons such as x**2 <= 1, not of {part}")


def _as_region(given: Any, reader: Reader) -> Any:
    """Text, a name, a file or a `Region`."""
    from covering.regions.region import Region, area_of

    return area_of(given, variables=None if isinstance(given, Region) else reader.variables)


def _from_region(region: Any, reader: Reader) -> list[Domain]:
    from covering.regions.convex_parts import basic_pieces
    from covering.regions.region import pieces_of, projection_of

    names = tuple(map(str, reader.variables))
    if projection_of(region):
        raise InputError("the region is in longitude and latitude: give Region(..., planar=True)")
    if strangers := [name for name in region.variables if name not in names]:
        raise InputError(f"the region's {strangers[0]} is not among the program's variables")
    axes = list(map(names.index, region.variables))

    def read(polynomials: Any) -> tuple[Form, ...]:
        return tuple(forms.from_polynomial(p.embed(len(names), axes)) for p in polynomials)

    pieces = basic_pieces(pieces_of(region))
    if not pieces:
        raise InputError("the region is empty")
    return [Domain(read(piece.inequalities), read(piece.equalities)) for piece in pieces]
