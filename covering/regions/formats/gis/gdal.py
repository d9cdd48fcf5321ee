"""The one way to GDAL, through pyogrio, which is the extra `gis`.

GDAL chooses a driver by a file's name and content, and some drivers open other files or the
network. So it never sees a user's path. It gets a copy, in a folder of its own, under a name that
selects one driver, once the caller has seen that the content is of that format.
"""

import re
import tempfile
import warnings
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.formats.attributes import is_needed
from covering.regions.formats.features import (
    EMPTY,
    MAX_FEATURES,
    Feature,
    Label,
    Record,
    Wanted,
    features_of,
    require_few_items,
)
from covering.regions.formats.gis.wkt import from_wkb
from covering.regions.formats.sheet import Layer, Sheet
from covering.regions.formats.tables.headings import name_column
from covering.regions.formats.where import is_asked
from covering.regions.notes import note

_TYPES = {"point": "Point", "line": "LineString", "area": "MultiPolygon"}
_TEXTS = ("unit", "name", "id", "gap")
"""The columns of an export that are no numbers. An empty layer would not show it."""


class Row(NamedTuple):
    wkb: bytes | None
    label: Label
    name: str
    record: Record


def library(purpose: str) -> ModuleType:
    try:
        import pyogrio
    except ImportError:
        raise InputError(f"{purpose} needs pyogrio: pip install 'covering[gis]'") from None
    return pyogrio


@contextmanager
def workroom(what: str, files: Mapping[str, bytes]) -> Iterator[tuple[ModuleType, Path]]:
    """pyogrio, and a folder that holds only these files. GDAL's errors become ours."""
    pyogrio = library(what)
    with tempfile.TemporaryDirectory(prefix="covering") as folder, warnings.catch_warnings():
        warnings.filterwarnings("ignore", category=RuntimeWarning)
        warnings.filterwarnings("ignore", "'crs' was not provided|Measured")
        for name, content in files.items():
            Path(folder, name).write_bytes(content)
        try:
            yield pyogrio, Path(folder)
        except (RuntimeError, UnicodeError) as problem:  # pyogrio's errors are RuntimeErrors.
            cause = str(problem).replace(folder, "").partition(";")[0]
            raise InputError(f"{what} is damaged: {cause[:200]}") from None


def read_layer(
    pyogrio: ModuleType, source: str, layer: str | None, wanted: Wanted, encoding: str | None = None
) -> list[Row]:
    """One row for each of the file's features."""
    facts = pyogrio.read_info(source, layer=layer, encoding=encoding)
    if declared_kind(facts["geometry_type"]) == wanted.kind:
        wanted.require_few(facts["features"] // 2)  # Half of them may have no geometry.
    require_few_items(facts["features"], "features", MAX_FEATURES)
    headings = tuple(facts["fields"]) if wanted.has_attributes else ()
    column = name_column(headings)
    needed = [h for i, h in enumerate(headings) if i == column or is_needed(h, wanted.radii)]
    asked = {**wanted.where, wanted.weight or "": ()}
    needed += [h for h in headings if is_asked(h, asked) and h not in needed]
    with warnings.catch_warnings(record=True, action="always", category=RuntimeWarning) as doubts:
        facts, _, geometries, fields = pyogrio.raw.read(
            source,
            layer=layer,
            encoding=encoding,
            columns=needed,
            force_2d=len(wanted.variables) == 2,
            max_features=MAX_FEATURES + 1,
        )
    require_few_items(len(geometries), "features", MAX_FEATURES)  # The count above may be stale.
    if doubts:
        note("GDAL says: " + re.sub(r"\S*data\.(shp|gpkg)", "it", str(doubts[0].message))[:200])
    # The columns that were read come first, so that the others need no blank cells.
    listing = (*facts["fields"], *(heading for heading in headings if heading not in needed))
    records = (Record(listing, values) for _, *values in zip(geometries, *fields))
    return [
        Row(data, facts["crs"], "" if column is None else record.cell(headings[column]), record)
        for data, record in zip(geometries, records)
    ]


def features_in(rows: Iterable[Row]) -> Iterator[Feature]:
    for data, label, name, record in rows:
        own = [Feature(EMPTY)] if data is None else features_of(from_wkb(data), label, name)
        yield from (feature._replace(record=record) for feature in own)


def declared_kind(geometry_type: str | None) -> str | None:
    """The kind of feature in a layer of a type such as "MultiPolygon Z", if it has only one."""
    kind = re.search("point|linestring|polygon", (geometry_type or "").lower())
    return kind[0] if kind else None


def write_layer(
    pyogrio: ModuleType, path: Path, driver: str, sheet: Sheet, layer: Layer, **options: Any
) -> None:
    geometry_type = _TYPES[layer.kind] + (" Z" if sheet.centers.shape[1] == 3 else "")
    columns = {
        key: np.array(values, dtype=object if key in _TEXTS else None)
        for key, values in layer.columns.items()
        if None not in values[:1]
    }
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(np.array(layer.geometries, dtype=object)),
        list(columns.values()),
        list(columns),
        layer=layer.title,
        driver=driver,
        geometry_type=geometry_type,
        promote_to_multi=layer.kind == "area",
        crs=sheet.system and sheet.system.definition,
        **options,
    )
