"""The two Positivstellensätze: which products of generators get a sum-of-squares multiplier."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations
from numbers import Integral
from typing import ClassVar

from covering.errors import InputError


@dataclass(frozen=True)
class Putinar:
    """s_0 + Σ s_k q_k + 1 = 0: no point has every generator q_k >= 0."""

    b: ClassVar[int] = 0
    """The constant 1 is Stengle's (p_1 ⋯ p_m)^(2b) with b = 0."""

    def products(self, generators: int) -> Iterator[tuple[int, ...]]:
        """For each multiplier, the indices of the generators that it multiplies."""
        yield ()
        yield from ((index,) for index in range(generators))

    def product_degrees(self, degrees: Sequence[int]) -> Counter[int]:
        """How many of the products have each degree."""
        return Counter([0, *degrees])


@dataclass(frozen=True)
class Stengle:
    """Σ_Λ s_Λ Π_{k ∈ Λ} q_k + (p_1 ⋯ p_m)^(2b) = 0, over all subsets Λ of the generators.

    Where every q_k >= 0, some p_i is then zero.
    """

    b: int = 1

    def __post_init__(self) -> None:
        if not isinstance(self.b, Integral) or self.b < 0:
            raise InputError(f"Stengle's exponent b must be a whole number >= 0, not {self.b!r}")

    def products(self, generators: int) -> Iterator[tuple[int, ...]]:
        """For each multiplier, the indices of the generators that it multiplies."""
        for count in range(generators + 1):
            yield from combinations(range(generators), count)

    def product_degrees(self, degrees: Sequence[int]) -> Counter[int]:
        """How many of the products have each degree, without listing them."""
        counts = Counter([0])
        for degree, available in Counter(degrees).items():
            before, counts = counts, Counter()
            for chosen in range(available + 1):
                ways = math.comb(available, chosen)
                for total, count in before.items():
                    counts[total + chosen * degree] += count * ways
        return counts


Certificate = Putinar | Stengle


def certificate_from(choice: str | Certificate) -> Certificate:
    """The certificate itself, or the one of that name; "stengle" has b = 1."""
    if isinstance(choice, Putinar | Stengle):
        return choice
    if choice not in ("putinar", "stengle"):
        raise InputError(f"the certificate must be putinar or stengle, not {choice!r}")
    return Putinar() if choice == "putinar" else Stengle()
