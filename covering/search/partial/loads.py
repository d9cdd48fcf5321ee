"""The load of every site in a plane, without a table of which reaches what."""

import numpy as np

from covering.arrays import Floats

_SEARCHES, _FEWEST_STRIPS, _MOST_STRIPS = 10_000_000, 20, 400
"""Sites times strips, which take two seconds, and the limits of the strips across a circle."""


def loads_within(points: Floats, prices: Floats, sites: Floats, radius: float) -> Floats:
    """For each site, in no order, at least the price of the points within the radius.

    The plane is cut into strips. In each, running sums give the price over a circle's widest chord.
    """
    count = int(np.clip(_SEARCHES // len(sites), _FEWEST_STRIPS, _MOST_STRIPS))
    origin, height = points.min(axis=0), 2 * radius / count
    (x, y), (across, up) = (points - origin).T, (sites - origin).T
    width = float(x.max()) or 1.0

    def keys(strips: Floats, places: Floats) -> Floats:
        return 2 * strips + (places / width).clip(-0.25, 1.25)

    own = keys(np.floor(y / height), x)
    order = np.argsort(own)
    own, sums = own[order], np.append(0, np.cumsum(prices[order]))
    firsts = np.floor((up - radius) / height)
    order = np.lexsort((across, firsts))  # Searches are quickest in order.
    across, up, firsts, loads = across[order], up[order], firsts[order], np.zeros(len(sites))
    for strips in (firsts + k for k in range(count + 2)):
        away = np.maximum(np.abs((strips + 0.5) * height - up) - height / 2, 0)
        halves = np.sqrt(np.maximum(radius**2 - away**2, 0))
        first = np.searchsorted(own, keys(strips, across - halves), side="left")
        last = np.searchsorted(own, keys(strips, across + halves), side="right")
        loads += sums[last] - sums[first]
    return loads
