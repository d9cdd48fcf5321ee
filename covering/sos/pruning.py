"""Remove the monomials that no solution can use.

If a monomial of an identity arises only from diagonal Gram entries, all with one sign, those
entries vanish, and their rows with them. Repeating this prunes a plain sum of squares at least to
half its Newton polytope, and it stays valid under constraints, where the polytope is not.

`solvers/sdp/reduction.py` applies the same rule to the matrix of a conic program. This form comes
before any matrix, for the solvers that never build one.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations, starmap

from covering.algebra.heeding import heedful
from covering.algebra.monomials import Exponent, exponent_sum
from covering.algebra.polynomial import Rational

Basis = tuple[Exponent, ...]


@dataclass(frozen=True)
class Use:
    """A multiplier times a generator, in one identity."""

    multiplier: int
    coefficients: Mapping[Exponent, Rational | None]
    """Of the generator. Only their signs matter; None stands for an unknown sign."""


def prune(
    identities: Sequence[Sequence[Use]], bases: Sequence[Basis], free: Sequence[bool]
) -> list[Basis]:
    """The identities sum to zero. A constant term is a multiplier on the basis (1,)."""
    kept = list(bases)
    while useless := {entry for uses in identities for entry in forced_zero(uses, kept, free)}:
        kept = [tuple(a for a in basis if (k, a) not in useless) for k, basis in enumerate(kept)]
    return kept


def forced_zero(
    uses: Sequence[Use],
    bases: Sequence[Basis],
    free: Sequence[bool],
    times: Callable[[Exponent, Exponent], Exponent] = exponent_sum,
) -> set[tuple[int, Exponent]]:
    """The multipliers' monomials that one round removes. Lists of factors need their `times`."""
    either_sign: set[Exponent] = set()
    positive: set[Exponent] = set()
    negative: set[Exponent] = set()
    diagonal = []
    for use in heedful(uses):
        basis, is_free = bases[use.multiplier], free[use.multiplier]
        unsigned = basis if is_free else set(starmap(times, heedful(combinations(basis, 2))))
        for a in heedful(unsigned, len(use.coefficients)):
            either_sign.update([times(a, m) for m in use.coefficients])
        for a in () if is_free else basis:
            square = times(a, a)
            for m, value in use.coefficients.items():
                monomial = times(square, m)
                if value is None:
                    either_sign.add(monomial)
                elif value:
                    (positive if value > 0 else negative).add(monomial)
                    diagonal.append((monomial, use.multiplier, a))
    either_sign |= positive & negative
    return {(multiplier, a) for monomial, multiplier, a in diagonal if monomial not in either_sign}
