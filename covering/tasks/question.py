"""What `prove` and `minimize` share: reading the question, and an answer that holds a proof."""

import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from numbers import Integral
from typing import TYPE_CHECKING, Any

from covering.algebra.conditions import ALWAYS, natural_order
from covering.algebra.formulas import assumptions_in, names_in
from covering.algebra.polynomial import Polynomial
from covering.errors import InputError
from covering.files import FilePath, write_atomically
from covering.proof import checker
from covering.proof.tree.inequality import MAX_EQUATIONS, Means, fits_dense
from covering.regions.formats.sources import Source
from covering.regions.region import Region, area_of, pieces_of, projection_of
from covering.regions.sets import PointSet
from covering.sos.certificates.positivstellensatz import Certificate, certificate_from

if TYPE_CHECKING:
    from covering.proof.leaves import Leaves

UNCONFIRMED = "; the upper bound is unconfirmed, as its point is feasible only to a tolerance"
OUR_FAULT = "the checker refused the proof that was found, which is a fault in covering ({})"


@contextmanager
def keeping_strict_constraints() -> Iterator[None]:
    """A covering takes a region's closure, and says so. That is not true of these questions."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "regions are closed")
        yield


def region_for(formula: Any, on: Any) -> Region:
    """The region `on`, or all of space, in its own variables and the formula's.

    It is narrowed to the signs that the formula's sympy symbols were declared with.
    """
    parts = on if isinstance(on, list | tuple) else [on]
    in_sympy = [part for part in parts if not isinstance(part, str)]
    names_in(formula, *in_sympy)  # Refuses two symbols of one name.
    with keeping_strict_constraints():
        if on is None:
            region = Region("0 <= 1", variables=names_in(formula) or ("x",))
        else:
            region = area_of(on)
        if projection_of(region):
            raise InputError("the region is in longitude and latitude: take it as planar here")
        if more := set(names_in(formula, known=region.variables)) - set(region.variables):
            region = Region(region, variables=natural_order([*region.variables, *more]))
        assumed = assumptions_in(formula, region.variables)
        if assumed == ALWAYS:
            return region
        return region & Region(
            Source(PointSet.where(assumed, region.variables), "the symbols' signs")
        )


def read_means(certificate: str | Certificate | None, sos_degree: int | None) -> Means:
    if sos_degree is not None and (
        not isinstance(sos_degree, Integral) or sos_degree < 0 or sos_degree % 2
    ):
        raise InputError(f"the SOS degree must be an even number >= 0, not {sos_degree!r}")
    return Means(None if certificate is None else certificate_from(certificate), sos_degree)


def advice(polynomials: Sequence[Polynomial], region: Region, means: Means) -> str:
    """What stood in the way of a proof, as the end of a message."""
    if not all(fits_dense(f, piece) for piece in pieces_of(region) for f in polynomials):
        return f"; a dense identity would be too large, past {MAX_EQUATIONS:,} monomials"
    return "" if means.is_free else "; try without naming a certificate or a degree"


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
