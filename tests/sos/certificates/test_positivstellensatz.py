"""A third certificate, added by the recipe in docs/architecture.md."""

from dataclasses import dataclass
from itertools import combinations

import covering
from covering.sos import CoveringModel
from covering.sos.certificates.positivstellensatz import Certificate

CUBE = "x^2 <= 1, y^2 <= 1, z^2 <= 1"


@dataclass(frozen=True)
class Pairs(Certificate):
    def products(self, generators):
        for count in range(3):
            yield from combinations(range(generators), count)


def test_the_prover_takes_its_products_and_no_others():
    verdict = covering.prove("(1 - x^2)(1 - y^2) >= 0", CUBE, certificate=Pairs())
    assert max(len(names) for names, _ in verdict.leaves()[0].multipliers) == 2
    triple = "(1 - x^2)(1 - y^2)(1 - z^2) >= 0"
    assert not covering.prove(triple, CUBE, certificate=Pairs(), sos_degree=6).proved
    assert covering.prove(triple, CUBE, certificate="stengle", sos_degree=6).proved


def test_the_covering_model_takes_them_too():
    model = CoveringModel("disk", 3, certificate=Pairs(), sos_degree=2, form="paper")
    assert model.sizes.gram_matrices == 1 + 4 + 6
