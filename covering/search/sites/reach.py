"""Which sites reach which points, and how to do with fewer of either."""

import numpy as np
from scipy.sparse import coo_array, csr_array, vstack
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from covering.arrays import Floats, Ints

_PAIRS_AT_ONCE = 1_000_000
_DENSE_SHARE = 0.04
"""If more of all pairs reach, measuring every one is faster than a search in a tree."""
_PROBES = 64
"""So many points stand for all in an estimate."""


def reach_matrix(points: Floats, sites: KDTree, radius: float) -> csr_array:
    """A row for each point, which marks the sites within the radius."""
    shape = len(points), sites.n
    pairs = shape[0] * shape[1]
    if not pairs:
        return csr_array(shape, dtype=bool)
    if pairs < _PAIRS_AT_ONCE / 10 or pairs_within(points, sites, radius) > _DENSE_SHARE * pairs:
        blocks = np.array_split(points, min(len(points), 1 + pairs // _PAIRS_AT_ONCE))
        return stacked([_sparse(cdist(block, sites.data) <= radius) for block in blocks])
    near = KDTree(points).sparse_distance_matrix(sites, radius, output_type="ndarray")
    by_site = coo_array((np.ones(len(near), bool), (near["i"], near["j"])), shape)
    return by_site.tocsr()


def stacked(matrices: list[csr_array]) -> csr_array:
    return matrices[0] if len(matrices) == 1 else vstack(matrices, format="csr")


def _sparse(dense: np.ndarray) -> csr_array:
    """As `csr_array` would make it, in a third of the time."""
    height, width = dense.shape
    places = np.flatnonzero(dense)
    starts = np.searchsorted(places, width * np.arange(height + 1)).astype(np.int32)
    columns = (places % width).astype(np.int32)
    return csr_array((np.ones(len(places), bool), columns, starts), dense.shape)


def pairs_within(points: Floats, sites: KDTree, radius: float) -> float:
    """About how many entries their `reach_matrix` has."""
    if not len(points):
        return 0.0
    probes = points[:: 1 + len(points) // _PROBES]
    return len(points) * float(sites.query_ball_point(probes, radius, return_length=True).mean())


def thinned(points: Floats, spacing: float, random: np.random.Generator) -> Ints:
    """The first point in each cell of a grid that is shifted at random."""
    dimension = points.shape[1]
    cells = np.floor(points / max(spacing, 1e-12) + random.random(dimension))
    return np.sort(np.unique(cells @ random.random(dimension), return_index=True)[1])


def few_sites(
    points: Floats, sites: KDTree, radius: float, pairs: float, random: np.random.Generator
) -> Ints:
    """Sites spread evenly, of which about so many pairs with the points are within the radius."""
    chosen, tree, spacing = np.arange(sites.n), sites, radius / 64
    while spacing < 4 * radius and (excess := pairs_within(points, tree, radius) / pairs) > 1:
        spacing *= np.clip(excess ** (1 / sites.m), 1.2, 2)
        chosen = chosen[thinned(sites.data[chosen], spacing, random)]
        tree = KDTree(sites.data[chosen])
    return chosen
