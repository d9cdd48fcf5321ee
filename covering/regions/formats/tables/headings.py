"""What the headings of a table mean, in the common languages."""

import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from covering.regions.formats.features import Wanted


def _vocabulary(text: str) -> tuple[str, ...]:
    return tuple(_plain(text).split())


def _plain(text: str) -> str:
    """Without case and accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


_LONGITUDE = _vocabulary("""
    longitude longitud longitudine longtitude longitute long lon lng längengrad laengengrad
    lengtegraad lengdegrad længdegrad längdgrad pituusaste hosszúság boylam bujur долгота довгота
    xlong xlon 经度 経度 經度 경도
""")
_LATITUDE = _vocabulary("""
    latitude latitud latitudine lattitude latitute lat ylat breitengrad breedtegraad breddegrad
    breddgrad leveysaste szélesség enlem lintang широта 纬度 緯度 위도
""")
_LENGTH = _vocabulary("länge laenge lengte długość délka μήκος λ")
_BREADTH = _vocabulary("breite breedte szerokość šířka πλάτος φ")
"""These two mean longitude and latitude, but other things too."""
_PLANE = (
    _vocabulary("x easting eastings east e rechtswert ostwert ost este est"),
    _vocabulary("y northing northings north n hochwert nordwert nord norte"),
    _vocabulary("z"),
)
_FILLER = _vocabulary("center centre point coord coordinate deg degree degrees d dd")
_ANGLE_PARTS = (
    _vocabulary("min mins minute minutes m"),
    _vocabulary("sec secs second seconds s"),
    _vocabulary("dir direction hem hemi hemisphere ref ns ew"),
)
_NAME = _vocabulary("name nombre nom nome naam nazwa název navn namn nimi название 名称 名前 이름")
_LABEL = _vocabulary("label title site station tower place id code")
_RADIUS = _vocabulary("radius radii range reach rayon raggio raio reichweite alcance portée радиус")
RING = _vocabulary("part ring polygon hole")
FIELD = (*_NAME, *_vocabulary("id fid field parcel plot zone area shape group feature region lot"))
_GEOMETRY = _vocabulary("wkt ewkt wkb ewkb geom geometry geometrie geog geography shape astext")
_REMARK = _vocabulary("description desc remark remarks note notes comment comments label title")
_SYSTEM = _vocabulary("crs srid epsg srs")


@dataclass(frozen=True)
class Axes:
    """Where a header puts the coordinates."""

    columns: tuple[int, ...]
    degrees: bool = False
    """Whether they are a longitude and a latitude, in that order."""
    has_rival: bool = False
    """Whether other columns could be meant."""


@lru_cache(maxsize=1024)
def words_in(heading: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    return tuple(re.findall(r"[^\W\d_]+|\d+", _plain(spaced)))


def axes_in(headings: Sequence[str], wanted: Wanted) -> Axes | None:
    """The coordinates' columns: by the region's variables, as degrees, or as x and y."""
    dimension = len(wanted.variables)
    own = [(core(name), f"c{core(name)}") for name in wanted.variables]
    plane = _exact(headings, own) or (dimension <= 3 and _alike(headings, _PLANE[:dimension]))
    degrees = None
    if dimension == 2:
        more = ((), ()) if plane else (_LENGTH, _BREADTH)
        degrees = _alike(headings, (_LONGITUDE + more[0], _LATITUDE + more[1]), degrees=True)
    if plane and degrees and set(plane.columns) != set(degrees.columns):
        return degrees if wanted.degrees else plane
    named_by_region = plane and wanted.variables != ("x", "y")
    return (plane if named_by_region else degrees or plane) or None


def core(heading: str) -> str:
    """A heading without its case, its unit and words such as 'centre'."""
    words = words_in(re.sub(r"[(\[].*", "", heading))
    return "".join(word for word in words if word not in _FILLER) or "".join(words)


def _exact(headings: Sequence[str], axes: Sequence[Collection[str]]) -> Axes | None:
    cores = list(map(core, headings))
    columns = [next((i for i, word in enumerate(cores) if word in axis), -1) for axis in axes]
    return Axes(tuple(columns)) if -1 not in columns and len(set(columns)) == len(axes) else None


def _alike(
    headings: Sequence[str], axes: Sequence[Sequence[str]], *, degrees: bool = False
) -> Axes | None:
    """Headings that differ only in the word for the axis, as site_lon and site_lat do."""
    if exact := _exact(headings, axes):
        return Axes(exact.columns, degrees)
    stems = [_stems(headings, axis, glued=degrees) for axis in axes]
    shared = (stem for stem in stems[0] if all(stem in other for other in stems))
    sets = list(dict.fromkeys(tuple(own[stem] for own in stems) for stem in shared))
    if not sets and degrees:  # As in "Longitude (E)" and "Latitude, north".
        named = [[i for i, h in enumerate(headings) if _has(h, axis)] for axis in axes]
        sets = [(i, j) for i in named[0] for j in named[1]]
    sets = [columns for columns in sets if len(set(columns)) == len(axes)]
    return Axes(sets[0], degrees, has_rival=len(sets) > 1) if sets else None


def _stems(headings: Sequence[str], axis: Sequence[str], *, glued: bool) -> dict[str, int]:
    """What is left of each heading without a word for this axis, and that heading's column."""
    stems: dict[str, int] = {}
    for column, words in enumerate(map(words_in, headings)):
        text = "".join(words) if glued else f" {' '.join(words)} "
        for word in axis:
            before, found, after = text.partition(word if glued else f" {word} ")
            if found:
                stems.setdefault(f"{before}|{after}", column)
    return stems


def _has(heading: str, vocabulary: Collection[str]) -> bool:
    return any(word in vocabulary for word in words_in(heading))


def degree_words(heading: str) -> list[int]:
    """0 for each word that means longitude and 1 for each that means latitude, in their order."""
    spaced = re.sub(r"(?i)(?<=lat)(?=lo?ng?\b)|(?<=lon|lng)(?=lat\b)", " ", heading)
    words = (word for word in words_in(spaced) if word in _LONGITUDE + _LATITUDE)
    return [int(word in _LATITUDE) for word in words]


def angle_parts(headings: Sequence[str], axes: Axes) -> list[list[int]]:
    """For the longitude and the latitude, the columns of their minutes, seconds and hemisphere.

    Such a column names its axis, or comes right after it. It counts only if both axes have one.
    """
    parts = [[column] for column in axes.columns]
    if any(_has(heading, ["max"]) for heading in headings):  # Then lat_min is a bound.
        return parts
    for vocabulary in _ANGLE_PARTS:
        fitting = [i for i, h in enumerate(headings) if _has(h, vocabulary) and [i] not in parts]
        found = [
            [i for i in fitting if degree_words(headings[i]) == [axis]]
            or [i for i in fitting if i == own[-1] + 1 and not degree_words(headings[i])]
            for axis, own in enumerate(parts)
        ]
        if all(found):
            parts = [own + more[:1] for own, more in zip(parts, found)]
    return parts


@lru_cache(maxsize=64)  # The features of a file share their headings.
def name_column(headings: tuple[str, ...]) -> int | None:
    for vocabulary in (_NAME, _LABEL):
        for fits in (lambda h, v: core(h) in v, _has):
            for column, heading in enumerate(headings):
                if fits(heading, vocabulary) and not degree_words(heading):
                    return column
    return None


def name_in(properties: Mapping[Any, Any]) -> str:
    column = name_column(tuple(map(str, properties)))
    value = None if column is None else list(properties.values())[column]
    return "" if value is None else str(value)


def names_geometry(heading: str) -> bool:
    return _has(heading, _GEOMETRY) and not names_text(heading)


def names_text(heading: str) -> bool:
    """Whether a column is for names or remarks, whatever these look like."""
    return _has(heading, _NAME + _REMARK)


def system_column(headings: Sequence[str]) -> int | None:
    return next((i for i, heading in enumerate(headings) if core(heading) in _SYSTEM), None)


def names_radius(heading: str) -> bool:
    return _has(heading, _RADIUS) or core(heading) in ("r", "rkm", "rm", "radio")
