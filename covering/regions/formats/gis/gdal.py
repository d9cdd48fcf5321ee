"""The one way to GDAL, through pyogrio, which is the extra `gis`.

GDAL chooses a driver by a file's name and content, and some drivers open other files or the
network. So it never sees a user's path. It gets a copy, in a folder of its own, under a name that
selects one driver, once the caller has seen that the content is of that format.
"""

import tempfile
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
import shapely

from covering.errors import InputError
from covering.regions.formats.features import Feature, Wanted, features_of
from covering.regions.formats.gis.wkt import from_wkb
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables.headings import name_column, note_unused_radii
from covering.regions.outlines import Geometry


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


def read_layer(pyogrio: ModuleType, source: str, layer: Any, wanted: Wanted) -> list[Feature]:
    headings = tuple(pyogrio.read_info(source, layer=layer)["fields"])
    column = name_column(headings) if wanted.kind == "point" else None
    facts, _, geometries, fields = pyogrio.raw.read(
        source,
        layer=layer,
        columns=[] if column is None else [headings[column]],
        force_2d=len(wanted.variables) == 2,
    )
    names = fields[0].tolist() if len(fields) else [None] * len(geometries)
    features = [
        feature
        for data, name in zip(geometries, names)
        if data is not None
        for feature in features_of(from_wkb(data), facts["crs"], "" if name is None else str(name))
    ]
    if any(feature.kind == "point" for feature in features):
        note_unused_radii(headings, wanted)
    return features


def write_layer(
    pyogrio: ModuleType, path: Path, driver: str, sheet: Sheet, title: str, **options: Any
) -> None:
    geometries: list[Geometry] = sheet.layers()[title]
    is_points = title == "centres"
    point_type = "Point Z" if geometries[0].has_z else "Point"
    columns = {
        key: np.array(values, dtype=object if isinstance(values[0], str) else type(values[0]))
        for key, values in sheet.columns().items()
        if values[0] is not None
    }
    pyogrio.raw.write(
        str(path),
        shapely.to_wkb(geometries),
        list(columns.values()),
        list(columns),
        layer=title,
        driver=driver,
        geometry_type=point_type if is_points else "MultiPolygon",
        promote_to_multi=not is_points,
        crs=sheet.system and sheet.system.definition,
        **options,
    )
