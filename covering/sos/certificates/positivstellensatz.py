"""Certificates: which products of generators get a sum-of-squares multiplier, and on what basis."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Integral
from typing import ClassVar

from covering.algebra.monomials import Exponent, monomials
from covering.errors import InputError


class Certificate(ABC):
    """Σ_Λ s_Λ Π_{k ∈ Λ} q_k + (p_1 ⋯ p_m)^(2b) = 0, for some sets Λ of the generators q_k.

    A subclass lists the sets. The covering models and the prover both build on that list.
    """

    @property
    def b(self) -> int:
        """With b = 0 a claim f >= 0 is written as f = Σ s_Λ Π q_k. Otherwise −f is a generator."""
        return 0

    @abstractmethod
    def products(self, generators: int) -> Iterator[tuple[int, ...]]:
        """For each multiplier, the indices of its generators: () first, then by rising length."""

    def product_degrees(self, degrees: Sequence[int]) -> Counter[int]:
        """How many of the products have each degree. Override it if they are too many to list."""
        return Counter(sum(degrees[k] for k in product) for product in self.products(len(degrees)))

    def basis(self, dimension: int, degree: int) -> tuple[Exponent, ...]:
        """The monomials whose combinations are squared in a multiplier of this degree."""
        return monomials(dimension, degree // 2)

    def denominator_power(self, spare_degree: int) -> int:
        """The prover multiplies a claim by (Σ x²)^k, with this k, where the degree has room."""
        return 0

    @property
    def name(self) -> str:
        return type(self).__name__.lower()


@dataclass(frozen=True)
class Putinar(Certificate):
    """s_0 + Σ s_k q_k + 1 = 0: no point has every generator q_k >= 0."""

    b: ClassVar[int] = 0
    """The constant 1 is Stengle's (p_1 ⋯ p_m)^(2b) with b = 0."""

    def products(self, generators: int) -> Iterator[tuple[int, ...]]:
        yield ()
        yield from ((index,) for index in range(generators))


@dataclass(frozen=True)
class Reznick(Putinar):
    """(Σ x²)^k f = s_0 + Σ s_k q_k, with 1 + Σ x² unless the claim is homogeneous."""

    def denominator_power(self, spare_degree: int) -> int:
        return spare_degree // 2


@dataclass(frozen=True)
class Stengle(Certificate):
    """Σ_Λ s_Λ Π_{k ∈ Λ} q_k + (p_1 ⋯ p_m)^(2b) = 0, over all subsets Λ of the generators.

    Where every q_k >= 0, some p_i is then zero.
    """

    b: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.b, Integral) or self.b < 0:
            raise InputError(f"Stengle's exponent b must be a whole number >= 0, not {self.b!r}")

    def products(self, generators: int) -> Iterator[tuple[int, ...]]:
        for count in range(generators + 1):
            yield from combinations(range(generators), count)

    def product_degrees(self, degrees: Sequence[int]) -> Counter[int]:
        counts = Counter([0])
        for degree in degrees:
            counts += Counter({total + degree: count for total, count in counts.items()})
        return counts


def certificate_from(choice: str | Certificate) -> Certificate:
    """The certificate itself, or the one of that name; "stengle" has b = 1."""
    if isinstance(choice, Certificate):
        return choice
    for certificate in (Putinar(), Stengle()):
        if choice == certificate.name:
            return certificate
    raise InputError(f"the certificate must be putinar or stengle, not {choice!r}")
