"""Write centres for other programs, in the format that a file's name asks for."""

from collections.abc import Callable, Sequence
from pathlib import Path

from covering.errors import InputError
from covering.files import FilePath, require_writable, write_atomically
from covering.regions.formats.features import GAP_LAYERS
from covering.regions.formats.gis import gdal, geojson, geopackage, kml, shapefile
from covering.regions.formats.gis.archive import zipped
from covering.regions.formats.sheet import Sheet
from covering.regions.formats.tables import text
from covering.regions.region import Region, points_of, system_of

_WRITERS: dict[str, Callable[[Sheet], str | bytes]] = {
    ".csv": text.as_csv,
    ".geojson": geojson.as_text,
    ".kml": kml.as_text,
    ".kmz": lambda sheet: zipped({"doc.kml": kml.as_text(sheet).encode()}),
    ".gpkg": geopackage.as_bytes,
}
_SHAPEFILES = (".shp", ".zip")
FORMATS = (*_WRITERS, *_SHAPEFILES)
_NOT_WRITTEN = """
    .cpg .db .dbf .doc .docx .dwg .dxf .eps .fgb .gdb .geojsonl .geojsons .gml .gpx .gz .htm .html
    .jpeg .jpg .mat .mif .npy .npz .ods .parquet .pdf .png .prj .shx .sqlite .svg .tab .tif .tiff
    .toml .topojson .tsv .webp .wkb .wkt .xls .xlsm .xlsx .xml .yaml .yml
"""
"""Names that promise a format that we do not write. Any other name gets the result's JSON."""


def is_export(path: FilePath) -> bool:
    """Whether the name asks for the centres alone, and not for the result with its proof."""
    return _suffix(path) in FORMATS


def require_format(path: FilePath, region: Region) -> None:
    """Refuse a path that a result for this region could not be saved to."""
    suffix = _suffix(path)
    if suffix in _NOT_WRITTEN.split():
        raise InputError(
            f"cannot write {path}: use .json for the result with its proof, or "
            f"{', '.join(FORMATS)} for the centres"
        )
    if suffix in FORMATS and suffix != ".csv" and region.dimension not in (2, 3):
        raise InputError(f"cannot write {path}: that format needs 2 or 3 coordinates; use .csv")
    if suffix in (".kml", ".kmz") and not system_of(region):
        raise InputError(
            f"cannot write {path}: KML is in longitude and latitude, and the region has no "
            "coordinate system; name one with --crs or --degrees"
        )
    if suffix in (".gpkg", *_SHAPEFILES):
        gdal.library(f"writing {path}")
    require_writable(path)


def require_circles(paths: Sequence[FilePath], region: Region) -> None:
    """Refuse to export circles where there are none, or no file could hold them."""
    if region.dimension != 2:
        raise InputError("only circles and shapes in two dimensions can be exported as polygons")
    if not any(map(is_export, paths)):
        raise InputError(f"circles are saved to a file whose name ends in {', '.join(FORMATS)}")


def require_gaps(paths: Sequence[FilePath], region: Region) -> None:
    """Refuse to export gaps that have no geometry, or that no file could hold."""
    if region.dimension != 2 and (region.dimension != 3 or points_of(region).pieces):
        raise InputError("gaps can be exported in two dimensions, and of points and lines in three")
    if not any(map(is_export, paths)):
        raise InputError(f"gaps are saved to a file whose name ends in {', '.join(FORMATS)}")


def gap_files(path: FilePath) -> list[Path]:
    """Those that may be written beside this one."""
    endings = {".csv": ["gaps"], ".shp": GAP_LAYERS}.get(_suffix(path), ())
    return [Path(path).with_stem(f"{Path(path).stem}-{ending}") for ending in endings]


def write(path: FilePath, sheet: Sheet) -> None:
    """A table or a shapefile holds one layer, so its gaps go to files beside it."""
    suffix, target = _suffix(path), Path(path).expanduser()
    if suffix in _WRITERS:
        write_atomically(path, _WRITERS[suffix](sheet))
        if suffix == ".csv" and sheet.gaps:
            write_atomically(gap_files(target)[0], text.gaps_as_csv(sheet))
        return
    # The circles, if there are any, stand in place of the centres.
    layers = {"": sheet.layers()[sheet.circles is not None]}
    layers |= {f"-{layer.title}": layer for layer in sheet.gaps}
    files = {ending: shapefile.as_parts(sheet, layer) for ending, layer in layers.items()}
    if suffix == ".zip":
        stem = target.stem.removesuffix(".shp")
        members = {stem + end + part: data for end in files for part, data in files[end].items()}
        write_atomically(path, zipped(members))
        return
    for ending, parts in files.items():
        _write_shapefile(target.with_stem(target.stem + ending), parts)


def _write_shapefile(target: Path, parts: dict[str, bytes]) -> None:
    beside = {part: target.with_suffix(part) for part in (*shapefile.SUFFIXES, *shapefile.INDEXES)}
    beside[".shp"] = target
    for part in parts:
        require_writable(beside[part])
    for part, file in beside.items():
        if part in parts:
            write_atomically(file, parts[part])
        else:  # Left from an earlier shapefile, it would describe this one wrongly.
            file.unlink(missing_ok=True)


def _suffix(path: FilePath) -> str:
    return Path(path).suffix.lower()
