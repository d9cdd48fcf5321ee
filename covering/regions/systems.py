"""Coordinate systems, and the conversion of points between them by PROJ."""

from __future__ import annotations

import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np

from covering.arrays import Bools, Floats
from covering.budget import clock
from covering.errors import InputError
from covering.regions.notes import note

if TYPE_CHECKING:
    import pyproj

PLANAR_HINT = "add --planar (planar=True) to take the coordinates as they are"

_SHORT_METRES = 10.0
_AREA_OF_USE_MARGIN = 10.0
"""Degrees. Countries stretch one zone of a projection over its neighbours, but no farther."""
_ANGLE_UNITS = {"degree": math.pi / 180, "radian": 1.0}
_LENGTH_UNITS = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "US ft": 1200 / 3937}
_SAME_PLACE_METRES = 0.01
_ROUNDING_DEGREES = 1e-9
"""A latitude this far beyond a pole is the pole: a tenth of a millimetre."""
# PROJ takes any other word for a misspelt name, and picks the system whose name is most like it.
_DEFINITION = re.compile(
    r"\w+::?[\w.+]+|urn:.*|https?://www\.opengis\.net/.*|\w+\s*\[.*|\{.*|\+?(proj|init)=.*",
    re.IGNORECASE | re.DOTALL,
)


@cache
def proj() -> Any:
    """The module pyproj. It is slow to import, and only maps need it."""
    with clock:
        import pyproj
        import pyproj.network

    return pyproj


@cache
def earth() -> pyproj.Geod:
    return proj().Geod(ellps="WGS84")


@dataclass(frozen=True)
class CoordinateSystem:
    """A coordinate system on the Earth. Points in it have the easting or the longitude first."""

    definition: str
    """A code such as EPSG:32632 if the system has one, and else its WKT."""

    @staticmethod
    def named(name: Any) -> CoordinateSystem | None:
        """From a code, WKT or a pyproj CRS. None for a local grid, which has no known place."""
        return _named(name.to_wkt() if hasattr(name, "to_wkt") else str(name).strip())

    @property
    def crs(self) -> pyproj.CRS:
        return _parsed(self.definition)

    @property
    def name(self) -> str:
        return self.crs.name[:60] if "[" in self.definition else self.definition

    @property
    def is_geographic(self) -> bool:
        return bool(self.crs.is_geographic)

    @property
    def unit(self) -> str:
        """Known by its size, as the spellings differ: Esri writes "Degree" and "Meter"."""
        axis = self.crs.axis_info[0]
        size = axis.unit_conversion_factor
        sizes = _ANGLE_UNITS if self.is_geographic else _LENGTH_UNITS
        alike = (u for u in sizes if math.isclose(sizes[u], size, rel_tol=1e-7))
        return next(alike, axis.unit_name[:30])

    @property
    def metres(self) -> float:
        """The length of the unit; for an angle, along the equator."""
        factor = self.crs.axis_info[0].unit_conversion_factor
        return factor * earth().a if self.is_geographic else factor

    def convert(self, points: Floats, target: CoordinateSystem) -> Floats:
        """The same places in another system."""
        converted = self.convert_or_nan(points, target)
        if (lost := np.isnan(converted).any(axis=1)).any():
            x, y = points[lost.argmax()]
            raise InputError(
                f"({x:.10g}, {y:.10g}) in {self.name} has no place in {target.name}: "
                "is that the right coordinate system?"
            )
        return converted

    def convert_or_nan(self, points: Floats, target: CoordinateSystem) -> Floats:
        if self == target:
            return points
        with _offline():
            given = (points / _per_degree(self)).T.tolist()
            east, north = _transformer(self, target).transform(*given)
        converted = np.column_stack([east, north]) * _per_degree(target)
        limits = [np.inf, 90 + _ROUNDING_DEGREES if target == WGS84 else np.inf]
        return np.where(np.abs(converted) < limits, converted, np.nan)

    def agrees_with(self, name: str, points: Floats) -> bool:
        """Whether these coordinates mean the same places in the system of that name."""
        try:
            other = CoordinateSystem.named(name)
            if other is None or other == self:
                return other == self
            ours, theirs = self.convert(points, WGS84), other.convert(points, WGS84)
        except InputError:
            return False
        return max(earth().inv(*ours.T.tolist(), *theirs.T.tolist())[2]) < _SAME_PLACE_METRES

    def scale_error(self, points: Floats) -> float:
        """The largest share by which a short distance on the ground differs from that in this
        system's plane, near these points."""
        step = _SHORT_METRES / self.metres
        start, *ends = (
            self.convert_or_nan(points + shift, WGS84) for shift in ([0, 0], [step, 0], [0, step])
        )
        columns = []
        for end in ends:
            azimuths, _, metres = map(np.array, earth().inv(*start.T.tolist(), *end.T.tolist()))
            columns.append(metres * [np.sin(np.radians(azimuths)), np.cos(np.radians(azimuths))])
        jacobians = np.transpose(columns) / _SHORT_METRES
        scales = np.linalg.svd(jacobians[np.isfinite(jacobians).all(axis=(1, 2))], compute_uv=False)
        return float(np.abs(scales - 1).max(initial=0))

    def note_doubts(self, points: Floats) -> None:
        """Warn if these points are unlikely to be in this system."""
        east, north = self.convert(points[:1], WGS84)[0]
        area, margin = self.crs.area_of_use, _AREA_OF_USE_MARGIN
        doubt = None
        if not self.is_geographic and self.metres < 2 and fit_degrees(points):
            doubt = "they look like degrees"
        elif area and self != WGS84:
            width = area.east - area.west + (360 if area.east < area.west else 0)
            beside = (east - area.west + margin) % 360 > width + 2 * margin
            if beside or not area.south - margin <= north <= area.north + margin:
                doubt = "that is far outside the area that the system is made for"
        if not doubt and self._lacks_datum_shift():
            doubt = "its datum's shift from WGS 84 is not known, and may be hundreds of metres"
        if doubt:
            place = f"longitude {east:.4f}, latitude {north:.4f}"
            note(f"the coordinates are read in {self.name}, and lie at {place}; but {doubt}")

    def _lacks_datum_shift(self) -> bool:
        """Whether PROJ took an old ellipsoid for that of WGS 84, in the last conversion to it."""
        shape = self.crs.ellipsoid
        if not shape or abs(shape.semi_major_metre - earth().a) < 1 or not shape.inverse_flattening:
            return False
        with _offline():
            transformer = _transformer(self, WGS84)
            if transformer.definition.startswith("unavailable"):  # PROJ chose among several.
                transformer = transformer.get_last_used_operation()
        return "ballpark" in transformer.description.lower()


WGS84 = CoordinateSystem("EPSG:4326")


def fit_degrees(points: Floats) -> bool:
    """Whether the points can be longitudes and latitudes, from -180 to 180 or from 0 to 360."""
    return not not_degrees(points).any()


def not_degrees(points: Floats) -> Bools:
    east, north = points.T
    return (np.abs(north) > 90 + _ROUNDING_DEGREES) | (east < -190) | (east > 360)


def between_poles(degrees: Floats) -> Floats:
    """The points, with a latitude that rounding has put beyond a pole moved back to it."""
    return degrees.clip([-np.inf, -90], [np.inf, 90])


@lru_cache(maxsize=64)
def _named(text: str) -> CoordinateSystem | None:
    text = re.sub(r"(?i)^(srid\s*=\s*|epsg[\s:]*|)(?=-?\d+$)", "EPSG:", text)
    if re.fullmatch(r"(?i)(ogc:)?(wgs|crs)[ :_-]?(19)?84", text):
        return WGS84
    if text in ("EPSG:0", "EPSG:-1"):  # How databases say that the system is unknown.
        return None
    crs = _looked_up(text)
    if crs.is_engineering or crs.name.lower().startswith("undefined"):
        return None
    is_earth = crs.ellipsoid and abs(crs.ellipsoid.semi_major_metre / earth().a - 1) < 0.01
    if not (is_earth and (crs.is_geographic or crs.is_projected)):
        raise InputError(f"the crs {crs.name[:60]} is not a map of the Earth: {PLANAR_HINT}")
    if crs.equals(WGS84.crs, ignore_axis_order=True):
        return WGS84
    code = crs.to_authority(min_confidence=100)
    return CoordinateSystem(":".join(code) if code else crs.to_wkt())


def _looked_up(text: str) -> pyproj.CRS:
    # Files give Esri's codes under the name of EPSG too.
    spellings = [text, text.replace("EPSG", "ESRI")] if _DEFINITION.fullmatch(text) else []
    for spelling in spellings:
        try:
            with warnings.catch_warnings(action="ignore", category=FutureWarning):
                return _parsed(spelling).to_2d()
        except proj().exceptions.CRSError:
            continue
    raise InputError(
        f"the crs {text[:60]!r} is not known: give a code such as EPSG:32632, or {PLANAR_HINT}"
    )


@lru_cache(maxsize=64)
def _parsed(definition: str) -> pyproj.CRS:
    with _offline():
        return proj().CRS.from_user_input(definition)


@lru_cache(maxsize=64)
def _transformer(source: CoordinateSystem, target: CoordinateSystem) -> pyproj.Transformer:
    try:
        return proj().Transformer.from_crs(source.crs, target.crs, always_xy=True)
    except proj().exceptions.ProjError:
        raise InputError(f"{source.name} cannot be converted to {target.name}") from None


def _per_degree(system: CoordinateSystem) -> float:
    """pyproj speaks degrees for a system in radians, and the system's own unit for any other."""
    return math.pi / 180 if system.unit == "radian" else 1.0


@contextmanager
def _offline() -> Iterator[None]:
    """PROJ can be set to fetch grids, and a file's crs can say from where."""
    if was_online := proj().network.is_network_enabled():
        proj().network.set_network_enabled(False)
    try:
        yield
    finally:
        if was_online:
            proj().network.set_network_enabled(True)
