"""What every reader gives: features, in layers."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, Literal, NamedTuple

import numpy as np
import shapely

from covering.budget import heed_budget
from covering.errors import InputError
from covering.regions.marks import MAX_POINTS
from covering.regions.notes import note
from covering.regions.outlines import Geometry, ring_arrays

MAX_ITEMS = 20_000_000
"""Cells, JSON values or XML elements. Each takes about 100 bytes, however short its text is."""
MAX_FEATURES = 1_000_000
"""Of all kinds, with those that are left out."""
ALL_LAYERS = "*"
EMPTY = "empty"
"""The kind of a feature that has no geometry. It is passed on, so that the user hears of it."""
POINTS = ("point", "row")
_LAYERS_LISTED = 20


class Degrees(Enum):
    """Why coordinates that name no system are taken as longitude and latitude."""

    STATED = auto()
    """A header or a hemisphere's letter says so."""
    BY_CONVENTION = auto()
    """The format says so, as GeoJSON does, though people also use it for plane coordinates."""


Label = str | Degrees | None
"""What a file says of its coordinates: their system's name, that they are degrees, or nothing."""


Where = Mapping[str, Sequence[str]]
"""The attributes that pick features, each with the values that it may have."""


class Record(NamedTuple):
    """A feature's attributes, or the cells of its row."""

    headings: tuple[str, ...] = ()
    values: Sequence[Any] = ()
    place: str = ""
    """How a message names it, such as "line 3"."""

    @staticmethod
    def of(attributes: Mapping[Any, Any]) -> "Record":
        return Record(tuple(map(str, attributes)), list(attributes.values()))

    def cell(self, heading: str) -> str:
        """Blank if there is none."""
        pairs = zip(self.headings, self.values)
        return cell_text(next((value for own, value in pairs if own and own == heading), None))


def cell_text(value: Any) -> str:
    """A float becomes the decimal that it prints as."""
    text = "" if value is None else str(value).strip()
    return "" if text in ("nan", "<NA>") else text


class Feature(NamedTuple):
    """A single geometry: a MultiPolygon gives one feature for each polygon."""

    kind: str
    """As in GeoJSON, in lower case; EMPTY; or "row", for a point that may have no height."""
    coordinates: Any = None
    """Nested as in GeoJSON, and not yet checked."""
    label: Label = None
    name: str = ""
    record: Record = Record()
    is_pin: bool = False
    """Whether it is a point that only shows the name of a polygon."""
    is_whole: bool = False
    """Whether it is a line all of whose numbers are coordinates, and none a height."""


@dataclass(frozen=True)
class Wanted:
    """What the caller looks for. Only a table needs more than the kind to know what it holds."""

    kind: Literal["point", "linestring", "polygon"]
    limit: int
    """The most points, vertices or rows."""
    variables: tuple[str, ...] = ("x", "y")
    degrees: bool = True
    """Whether to take longitude and latitude from a table that has plane coordinates too."""
    radii: str | None = None
    """The column in which the points have their radii, if any."""
    where: Where = field(default_factory=dict)
    """Polygons need their attributes only for this."""
    marks: bool = False
    """Whether the other kinds count beside that one."""
    weight: str | None = None
    """The column in which the points have their weights, if any."""
    any_dimension: bool = False
    """Whether a table may have other coordinates than `variables`."""
    noun: Literal["centres", "sites", "points"] = "centres"
    """What points stand for."""

    @property
    def has_names(self) -> bool:
        return self.noun != "points"

    @property
    def has_attributes(self) -> bool:
        """Whether any are needed."""
        return bool((self.kind == "point" and self.has_names) or self.where or self.weight)

    @property
    def leaves_gaps_out(self) -> bool:
        """The uncovered points of an export are no centres and no sites."""
        return self.kind == "point" and self.has_names

    def takes(self, kind: str) -> bool:
        return kind == self.kind or (kind == "row" and self.kind == "point")

    def require_few_points(self, count: int) -> None:
        """Of those that are picked."""
        limit = self.limit if self.has_names else MAX_POINTS
        if count > limit:
            raise InputError(f"there are more {self.noun} than the limit of {limit:,}")

    def require_few(self, count: int) -> None:
        if count > self.limit and self.kind == "point":
            raise InputError(f"there are more {self.noun} than the limit of {self.limit:,}")
        if count > self.limit:
            fault = f"the outline has more vertices than the limit of {self.limit:,}"
            raise InputError(f"{fault}: simplify it")


GAP_LAYERS = ("gap_areas", "gap_lines", "gap_points")
Layers = Mapping[str, Callable[[], Iterable[Feature]]]
"""A function that reads each layer, by the layer's name."""


def require_few_items(count: int, what: str, limit: int = MAX_ITEMS) -> None:
    if count > limit:
        raise InputError(f"there are more {what} than the limit of {limit:,}")


def collected(features: Iterable[Feature], wanted: Wanted) -> list[Feature]:
    """All the features. Reading stops as soon as they pass a limit."""
    found, vertices = [], 0
    for feature in features:
        heed_budget()
        if wanted.leaves_gaps_out and _is_gap(feature.record):
            continue
        found.append(feature)
        if wanted.takes(feature.kind):
            vertices += _vertices_of(feature)
            wanted.require_few(vertices)
        require_few_items(len(found), "features", MAX_FEATURES)
    return found


def _is_gap(record: Record) -> bool:
    return record.headings[:1] == ("gap",) and record.cell("gap") in ("area", "line", "point")


def _vertices_of(feature: Feature) -> int:
    try:
        if feature.kind == "linestring":
            return len(feature.coordinates)
        return sum(map(len, feature.coordinates)) if feature.kind == "polygon" else 1
    except TypeError:  # It is refused later, with the cause.
        return 0


def is_closed_line(feature: Feature) -> bool:
    line = feature.coordinates
    is_line = feature.kind == "linestring" and isinstance(line, Sized)
    return is_line and len(line) > 3 and np.array_equal(line[0], line[-1])


def features_of(geometry: Geometry, label: Label, name: str = "") -> Iterator[Feature]:
    kind = geometry.geom_type.lower().replace("linearring", "linestring")
    if geometry.is_empty:
        yield Feature(EMPTY)
    elif hasattr(geometry, "geoms"):
        for part in geometry.geoms:
            yield from features_of(part, label, name)
    elif kind == "polygon":
        yield Feature(kind, ring_arrays(geometry), label, name)
    else:
        points = shapely.get_coordinates(geometry, include_z=geometry.has_z)
        yield Feature(kind, points[0].tolist() if kind == "point" else points, label, name)


def from_layers(
    layers: Layers, chosen: str | None, wanted: Wanted, declared: Mapping[str, str] | None = None
) -> list[Feature]:
    """The chosen layer, or else the only one that holds what is wanted.

    `declared` has the one kind of feature in a layer, where the file says. It spares reading.
    """
    if wanted.leaves_gaps_out and chosen in (None, ALL_LAYERS):
        layers = {name: read for name, read in layers.items() if not name.endswith(GAP_LAYERS)}
    names = list(layers)
    if chosen is not None and chosen != ALL_LAYERS:
        names = [_layer_called(chosen, names)]
    elif len(names) > 1:
        names = _fitting_layers(layers, wanted, declared or {}, takes_all=chosen is not None)
    return collected((feature for name in names for feature in layers[name]()), wanted)


def _fitting_layers(
    layers: Layers, wanted: Wanted, declared: Mapping[str, str], *, takes_all: bool
) -> list[str]:
    def holding(kind: str, fits: Callable[[Feature], bool]) -> list[str]:
        possible = (name for name in layers if declared.get(name, kind) == kind)
        return [name for name in possible if any(map(fits, layers[name]()))]

    noun = wanted.kind.removesuffix("string") + "s"
    fitting = holding(wanted.kind, lambda feature: wanted.takes(feature.kind))
    # Where several layers hold polygons, ALL_LAYERS stands for those, and for no others.
    takes_marks = wanted.marks and (wanted.kind != "polygon" or len(fitting) < 2)
    if takes_all and takes_marks:
        return list(layers)
    if not fitting and wanted.kind == "linestring":
        noun, fitting = "polygons", holding("polygon", lambda feature: feature.kind == "polygon")
    if not fitting and wanted.marks and not holding("linestring", is_closed_line):
        noun, fitting = "features", [name for name in layers if any(layers[name]())]
    if len(fitting) > 1 and not takes_all:
        raise InputError(
            f"{len(fitting)} layers hold {noun}: {listed(fitting)}. Choose one with "
            f":{fitting[0][:60]} after the file's name, or take all with :{ALL_LAYERS}"
        )
    if fitting and (others := sorted(set(layers) - set(fitting))):
        advice = f"; :{ALL_LAYERS} after the file's name takes them too" if takes_marks else ""
        note(f"layers without {noun} are left out: {listed(others)}{advice}")
    return fitting or list(layers)


def _layer_called(chosen: str, names: Sequence[str]) -> str:
    alike = [name for name in names if name.casefold() == chosen.casefold()]
    if chosen not in names and len(alike) != 1:
        raise InputError(f"there is no layer {chosen!r}, only {listed(names)}")
    return chosen if chosen in names else alike[0]


def by_label(labels: Iterable[Label]) -> dict[Label, list[int]]:
    """The positions at which each label stands."""
    positions: dict[Label, list[int]] = {}
    for index, label in enumerate(labels):
        positions.setdefault(label, []).append(index)
    return positions


def note_left_out(features: Sequence[Feature], kind_used: str) -> None:
    if features:
        note(f"only {kind_used}s count, so this is left out: {_kinds_in(features)}")


def only(features: Sequence[Feature]) -> str:
    """The end of a message that says what is missing: what there is instead."""
    return f", only {_kinds_in(features)}" if features else ""


def _kinds_in(features: Iterable[Feature]) -> str:
    """Such as 'a LineString and 2 Points'."""
    phrases = []
    for kind, count in sorted(Counter(feature.kind for feature in features).items()):
        noun = "feature" if kind == EMPTY else kind[:20].title().replace("string", "String")
        phrase = f"a {noun}" if count == 1 else f"{count:,} {noun}s"
        phrases.append(f"{phrase} without geometry" if kind == EMPTY else phrase)
    return " and ".join(phrases)


def listed(names: Iterable[str]) -> str:
    quoted = [repr(name[:60]) for name in names]
    return ", ".join(quoted if len(quoted) <= _LAYERS_LISTED else [*quoted[:_LAYERS_LISTED], "…"])
