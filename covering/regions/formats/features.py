"""What every reader gives: features, in layers."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

import shapely

from covering.errors import InputError
from covering.regions.outlines import Geometry, ring_arrays

ALL_LAYERS = "*"
_LAYERS_LISTED = 20


class Degrees(Enum):
    """Why coordinates that name no system are taken as longitude and latitude."""

    STATED = auto()
    """A header or a hemisphere's letter says so."""
    BY_CONVENTION = auto()
    """The format says so, as GeoJSON does, though people also use it for plane coordinates."""


Label = str | Degrees | None
"""What a file says of its coordinates: their system's name, that they are degrees, or nothing."""


class Feature(NamedTuple):
    """A single geometry: a MultiPolygon gives one feature for each polygon."""

    kind: str
    """As in GeoJSON, in lower case; or "row", for a point that may have no height after it."""
    coordinates: Any
    """Nested as in GeoJSON, and not yet checked."""
    label: Label = None
    name: str = ""


@dataclass(frozen=True)
class Wanted:
    """What the caller looks for. Only a table needs more than the kind to know what it holds."""

    kind: Literal["point", "polygon"]
    limit: int
    """The most rows."""
    variables: tuple[str, ...] = ("x", "y")
    degrees: bool = True
    """Whether to take longitude and latitude from a table that has plane coordinates too."""


Layers = Mapping[str, Callable[[], list[Feature]]]
"""A function that reads each layer, by the layer's name."""


def features_of(geometry: Geometry | None, label: Label, name: str = "") -> list[Feature]:
    if geometry is None or geometry.is_empty:
        return []
    if hasattr(geometry, "geoms"):
        return [feature for part in geometry.geoms for feature in features_of(part, label, name)]
    kind = geometry.geom_type.lower().replace("linearring", "linestring")
    if kind == "polygon":
        return [Feature(kind, ring_arrays(geometry), label, name)]
    coordinates = geometry.coords[0] if kind == "point" else shapely.get_coordinates(geometry)
    return [Feature(kind, coordinates, label, name)]


def from_layers(layers: Layers, chosen: str | None, wanted: Wanted) -> list[Feature]:
    """The chosen layer, or else the only one that holds what is wanted."""
    if chosen not in (None, ALL_LAYERS):
        alike = [name for name in layers if name.casefold() == str(chosen).casefold()]
        if chosen not in layers and len(alike) != 1:
            raise InputError(f"there is no layer {chosen!r}, only {_listed(layers)}")
        return layers[chosen if chosen in layers else alike[0]]()
    contents = {name: read() for name, read in layers.items()}
    fitting = [name for name, own in contents.items() if any(f.kind == wanted.kind for f in own)]
    if len(fitting) > 1 and chosen is None:
        raise InputError(
            f"{len(fitting)} layers hold {wanted.kind}s: {_listed(fitting)}. Choose one with "
            f":{fitting[0][:60]} after the file's name, or take all with :{ALL_LAYERS}"
        )
    return [feature for name in fitting or contents for feature in contents[name]]


def by_label(labels: Iterable[Label]) -> dict[Label, list[int]]:
    """The positions at which each label stands."""
    positions: dict[Label, list[int]] = {}
    for index, label in enumerate(labels):
        positions.setdefault(label, []).append(index)
    return positions


def kinds_in(features: Iterable[Feature]) -> str:
    """Such as 'a LineString and a Point', for a message."""
    kinds = {feature.kind[:20].title().replace("string", "String") for feature in features}
    return " and ".join(f"a {kind}" for kind in sorted(kinds))


def only(features: Sequence[Feature]) -> str:
    """The end of a message that says what is missing: what there is instead."""
    return f", only {kinds_in(features)}" if features else ""


def _listed(names: Iterable[str]) -> str:
    quoted = [repr(name[:60]) for name in names]
    return ", ".join(quoted if len(quoted) <= _LAYERS_LISTED else [*quoted[:_LAYERS_LISTED], "…"])
