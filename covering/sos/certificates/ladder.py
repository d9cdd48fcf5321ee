"""Ever larger blocks for a sparse certificate, for the prover and for SOS programs."""

import math
from collections.abc import Callable

from covering.sos.certificates.sparsity import (
    Blocked,
    Cliques,
    SignSymmetry,
    Supports,
    TermSparsity,
)

Level = Callable[[Cliques], Blocked]

LEVELS: tuple[Level, ...] = (TermSparsity, lambda cliques: TermSparsity(cliques, 2), SignSymmetry)
"""From the smallest blocks to the largest."""


def largest_basis(cliques: Cliques, supports: Supports, degree: int) -> int:
    """The monomials of the widest clique, before any level splits them."""
    widest = max(map(len, cliques.groups(supports, degree)), default=0)
    return math.comb(widest + degree // 2, widest)
