"""Shapefiles: one layer, in several files that differ in their suffix."""

from collections.abc import Mapping

from covering.errors import InputError
from covering.files import as_text
from covering.regions.formats.features import Feature, Wanted
from covering.regions.formats.gis import gdal
from covering.regions.formats.sheet import Sheet
from covering.regions.notes import note

MAGIC = b"\0\0\x27\x0a"
SUFFIXES = (".shp", ".shx", ".dbf", ".prj", ".cpg")
INDEXES = (".qix", ".sbn", ".sbx")
"""Other programs add these, and they go stale when the shapefile is replaced."""
WHAT = "a shapefile"


def read(parts: Mapping[str, bytes], wanted: Wanted) -> list[Feature]:
    """`parts` are the files, by their suffix."""
    if not parts[".shp"].startswith(MAGIC):
        raise InputError("the .shp file is not a shapefile")
    if ".shx" not in parts:
        raise InputError("the shapefile's .shx file is missing: keep all of its files together")
    if int.from_bytes(parts[".shp"][24:28]) * 2 > len(parts[".shp"]):
        raise InputError("the .shp file is cut short")  # GDAL would give the rest as empty.
    if parts.get(".prj", b"").strip():  # pyogrio takes it for UTF-8, and GDAL knows no BOM.
        parts = {**parts, ".prj": as_text(parts[".prj"], "the .prj file").encode()}
    with gdal.workroom(WHAT, {f"data{s}": data for s, data in parts.items()}) as (pyogrio, folder):
        features = gdal.read_layer(pyogrio, str(folder / "data.shp"), None, wanted)
    if features and features[0].label is None and wanted.kind == "polygon":
        note("the shapefile has no .prj file that names its coordinate system")
    return features


def as_parts(sheet: Sheet) -> dict[str, bytes]:
    """A shapefile holds one kind of geometry: the circles if there are any, else the centres."""
    with gdal.workroom(WHAT, {}) as (pyogrio, folder):
        title = list(sheet.layers())[-1]
        path = folder / "data.shp"
        gdal.write_layer(pyogrio, path, "ESRI Shapefile", sheet, title, encoding="UTF-8")
        return {part.suffix: part.read_bytes() for part in folder.iterdir()}
