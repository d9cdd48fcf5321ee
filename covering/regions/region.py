"""The set to cover."""

from __future__ import annotations

import html
import textwrap
from collections.abc import Sequence
from typing import Any

from covering.regions.formats import stored
from covering.regions.formats.sources import Source, read_all, variable_names
from covering.regions.geography import Projection
from covering.regions.outlines import geometry_of
from covering.regions.piece import Piece
from covering.regions.sets import Operation, combine

_MOST_PIECES_SHOWN = 8


class Region:
    """A closed set: the points that fit all the descriptions. Combine regions with |, & and -.

    A description is a name such as "heart", a formula as text or in sympy, a file, WKT, GeoJSON,
    a list of vertices, an object with `__geo_interface__`, or another region.

    `variables` fixes the coordinates and their order. `planar=True` takes an outline's
    coordinates as they are, and `planar=False` as longitude and latitude; by default only
    GeoJSON, and files that say so, are in longitude and latitude.
    """

    def __init__(
        self,
        *descriptions: Any,
        variables: Sequence[Any] | None = None,
        planar: bool | None = None,
    ) -> None:
        parts = [part._source if isinstance(part, Region) else part for part in descriptions]
        names = None if variables is None else variable_names(variables)
        self._source: Source = read_all(parts, names, planar)

    @property
    def variables(self) -> tuple[str, ...]:
        return self._source.points.variables

    @property
    def dimension(self) -> int:
        return len(self.variables)

    @property
    def name(self) -> str:
        """The name, the formula or the file's name."""
        return self._source.name

    @property
    def distortion(self) -> float | None:
        """For longitude and latitude, the largest fraction by which the map lengthens distances."""
        projection = projection_of(self)
        return projection.distortion if projection else None

    def __or__(self, other: Any) -> Region:
        return self._combine("union", "or", other)

    def __and__(self, other: Any) -> Region:
        return self._combine("intersection", "and", other)

    def __sub__(self, other: Any) -> Region:
        return self._combine("difference", "without", other)

    def _combine(self, operation: Operation, word: str, other: Any) -> Region:
        sides = self._source, Region(other)._source
        names = (f"({side.name})" if " " in side.name else side.name for side in sides)
        points = combine(sides[0].points, operation, sides[1].points)
        return Region(Source(points, f" {word} ".join(names)))

    def __repr__(self) -> str:
        return f"<Region {self.name}: {self._summary()}>"

    def _summary(self) -> str:
        pieces, projection = pieces_of(self), projection_of(self)
        if projection:
            return f"longitude and latitude, mapped in km, distortion {projection.distortion:.3%}"
        vertices = sum(len(ring) for piece in pieces for ring in piece.rings)
        facts = [f"{len(pieces)} piece{'s' * (len(pieces) != 1)} in {', '.join(self.variables)}"]
        return ", ".join(facts + [f"{vertices:,} vertices"] * bool(vertices))

    def _repr_html_(self) -> str:
        name, summary = html.escape(self.name), html.escape(self._summary())
        lines = [f"<b>Region</b> {name}", f"<small>{summary}</small>"]
        for piece in pieces_of(self)[:_MOST_PIECES_SHOWN]:
            signs = [f"{s.polynomial.text(self.variables)} {s.relation} 0" for s in piece.signs]
            formula = textwrap.shorten(" and ".join(signs), 600)
            lines += [f"<code>{html.escape(formula)}</code>"] if signs else []
            lines += [geometry_of(piece.rings)._repr_svg_()] if piece.rings else []
        lines += ["…"] if len(pieces_of(self)) > _MOST_PIECES_SHOWN else []
        return f"<div class='tex2jax_ignore mathjax_ignore'>{'<br>'.join(lines)}</div>"


def pieces_of(region: Region) -> tuple[Piece, ...]:
    """The pieces whose union is the region."""
    return region._source.points.pieces


def projection_of(region: Region) -> Projection | None:
    """The map that the pieces lie on, if the region is in longitude and latitude."""
    return region._source.points.projection


def settings_of(region: Region) -> dict[str, Any]:
    """The settings in the region's TOML file."""
    return dict(region._source.settings)


def region_data(region: Region) -> dict[str, Any]:
    """The `region` member of a result file."""
    return {"name": region.name[:200], **stored.to_data(region._source.points)}


def stored_region(data: Any) -> Region:
    """The inverse of `region_data`."""
    points = stored.from_data(data)
    return Region(Source(points, str(data.get("name", "region"))))
