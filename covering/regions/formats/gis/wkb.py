"""A walk through the headers of WKB, to refuse what GEOS or GDAL would mishandle."""

import struct

from covering.errors import InputError
from covering.regions.formats.features import MAX_FEATURES, require_few_items

CURVES = "curves are not read: convert them to polygons or lines with straight edges"
MOST_COLLECTIONS = 100
"""GEOS reads nested collections by recursion, with no limit of its own."""

_POINT, _LINE, _POLYGON, _ARCS, _TRIANGLE = 1, 2, 3, 8, 17
_ARC_HOLDERS = range(9, 13)
_HAS_Z, _HAS_M, _HAS_SRID = 1 << 31, 1 << 30, 1 << 29
"""The flags that PostGIS adds to the code of a geometry's kind."""


def require_plain(data: bytes, *, for_geos: bool = True) -> None:
    """One geometry, with no arcs, that does not nest too deeply.

    GDAL also takes the kinds that could hold arcs, and makes the same straight edges of them.
    """
    unread, at = [1], 0  # For each open collection, its parts that are still to come.

    def take(number: str) -> int:
        nonlocal at
        at += 4
        return int(struct.unpack_from(number, data, at - 4)[0])

    try:
        while unread:
            if not unread[-1]:
                unread.pop()
                continue
            unread[-1] -= 1
            number = {0: ">I", 1: "<I"}[data[at]]
            at += 1
            code = take(number)
            iso, kind = divmod(code & 0xFFFF, 1000)  # ISO adds 1000 for z, and 2000 for m.
            extras = (iso in (1, 3) or code & _HAS_Z, iso in (2, 3) or code & _HAS_M)
            point_size = 8 * (2 + sum(map(bool, extras)))
            if code & _HAS_SRID:
                take(number)
            if kind == _ARCS or (for_geos and kind in _ARC_HOLDERS):
                raise InputError(CURVES)
            if kind == _POINT:
                at += point_size
            elif kind in (_LINE, _POLYGON, _TRIANGLE):
                for _ in range(1 if kind == _LINE else take(number)):
                    points = take(number)
                    at += point_size * points
            else:
                unread.append(take(number))
                require_few_items(unread[-1], "parts in the WKB", MAX_FEATURES)
            if len(unread) > MOST_COLLECTIONS:
                raise InputError("the WKB nests too deeply")
    except (struct.error, LookupError):
        raise InputError("the WKB is not valid: it is damaged or cut short") from None
    if at < len(data):
        raise InputError("the WKB is not valid: it goes on after its geometry")
