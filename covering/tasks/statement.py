"""Inequalities on a region: reading the question, and the file that proves the answer."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral
from typing import TYPE_CHECKING, Any

from covering.algebra.conditions import natural_order
from covering.algebra.formulas import names_in
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError
from covering.files import FilePath, write_atomically
from covering.proof import checker
from covering.proof.cell import Node
from covering.proof.tree.inequality import Means
from covering.regions.region import Region, projection_of, region_data
from covering.sos.certificates.positivstellensatz import Certificate, certificate_from

if TYPE_CHECKING:
    from covering.proof.leaves import Leaves


@dataclass(frozen=True)
class Inequality:
    polynomial: Polynomial
    relation: str = ">="
    bound: Fraction = Fraction(0)


def region_for(formula: Any, on: Any) -> Region:
    """The region `on`, or all of space, in its own variables and the formula's."""
    if on is None:
        return Region("0 <= 1", variables=names_in(formula) or ("x",))
    region = Region(on)
    if projection_of(region):
        raise InputError("the region is in longitude and latitude: take it as planar here")
    more = [
        name for name in names_in(formula, known=region.variables) if name not in region.variables
    ]
    return Region(region, variables=natural_order([*region.variables, *more])) if more else region


def read_means(certificate: str | Certificate | None, sos_degree: int | None) -> Means:
    if sos_degree is not None and (
        not isinstance(sos_degree, Integral) or sos_degree < 0 or sos_degree % 2
    ):
        raise InputError(f"the SOS degree must be an even number >= 0, not {sos_degree!r}")
    return Means(None if certificate is None else certificate_from(certificate), sos_degree)


def checked_file(
    region: Region, inequalities: Sequence[Inequality], trees: Sequence[Node]
) -> str | None:
    """The text of a proof file, if the checker accepts it. Trees go by piece, then inequality."""
    claims = [
        {"polynomial": i.polynomial.to_data(), "relation": i.relation, "bound": str(i.bound)}
        for i in inequalities
    ]
    document = {
        "format": checker.FORMAT,
        "claim": "inequality",
        "inequalities": claims,
        "region": region_data(region),
        "proof": {"trees": trees},
    }
    text = json.dumps(document, separators=(",", ":")) + "\n"
    try:
        checker.check(checker.parse(text.encode()))
    except checker.InvalidProof:
        return None
    return text


@dataclass(frozen=True, eq=False)
class Provable:
    """An answer that may hold a proof file."""

    _file: str | None

    @property
    def proved(self) -> bool:
        """Whether the checker accepted the proof that `save` writes."""
        return self._file is not None

    def save(self, path: FilePath) -> None:
        write_atomically(path, self._proof_file())

    def leaves(self) -> "Leaves":
        """The leaves of the proof, each with its identity as sympy expressions."""
        from covering.proof.leaves import Leaves

        return Leaves(checker.parse(self._proof_file()))

    def _proof_file(self) -> str:
        if self._file is None:
            raise InputError("this result holds no proof")
        return self._file
