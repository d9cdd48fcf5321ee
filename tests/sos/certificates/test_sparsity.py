from itertools import combinations, product

import numpy as np
import pytest

from covering.sos import Putinar
from covering.sos.certificates.sparsity import (
    Cliques,
    SignSymmetry,
    Supports,
    TermSparsity,
    chordal_cliques,
)


@pytest.mark.parametrize("seed", range(5))
def test_cliques_cover_every_edge_and_are_maximal(seed):
    random = np.random.default_rng(seed)
    edges = [edge for edge in combinations(range(12), 2) if random.random() < 0.25]
    cliques = list(map(set, chordal_cliques(range(12), edges)))
    assert set().union(*cliques) == set(range(12))
    assert all(any(set(edge) <= clique for clique in cliques) for edge in edges)
    assert not any(a <= b or b <= a for a, b in combinations(cliques, 2))


def test_a_chain_has_cliques_of_two():
    supports = Supports([(k, k, k + 1) for k in range(50)])
    assert sorted(Cliques(Putinar()).groups(supports, 4)) == [(k, k + 1) for k in range(50)]


def test_sign_classes_agree_with_trying_every_sign_change():
    target = [(0, 1, 2, 3), (0, 0, 1, 2), (3, 3)]
    changes = product((1, -1), repeat=4)
    kept = [s for s in changes if all(np.prod([s[k] for k in m]) == 1 for m in target)]
    blocks = SignSymmetry(Cliques(Putinar())).blocks(Supports(target), 4)
    signs = [{tuple(np.prod([s[k] for k in m]) for s in kept) for m in b.basis} for b in blocks]
    assert all(len(own) == 1 for own in signs)
    assert len(set().union(*signs)) == len(blocks) == len(kept)


def test_term_sparsity_on_a_ball_keeps_the_squares_together():
    ball = [(), *((k, k) for k in range(20))]
    target = [m for k in range(19) for m in ((k,) * 4, (k, k, k + 1), (k + 1,))]
    blocks = TermSparsity(Cliques(Putinar())).blocks(Supports(target, [ball]), 4)
    assert max(len(block.basis) for block in blocks) == 21
    assert set(target) <= set().union(*(block.monomials() for block in blocks))
