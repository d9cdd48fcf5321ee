"""Centres for other programs: CSV and GeoJSON."""

import csv
import io
import json
from pathlib import Path

from covering.arrays import Floats
from covering.errors import InputError
from covering.files import FilePath, require_writable
from covering.regions.region import Region, projection_of


def as_csv(region: Region, centers: Floats, radius: float | None, kept: int, proved: bool) -> str:
    names = ("longitude", "latitude") if projection_of(region) else region.variables
    # A spreadsheet would run a cell that starts with one of these as a formula.
    header = [f"'{name}" if name.lstrip()[:1] in "=+-@" else name for name in names]
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*header, _radius_name(region), "kept", "proved"])
    for number, center in enumerate(centers.tolist()):
        writer.writerow([*center, radius, number < kept, proved])
    return text.getvalue()


def as_geojson(
    region: Region, centers: Floats, radius: float | None, kept: int, proved: bool
) -> str:
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": center},
            "properties": {_radius_name(region): radius, "kept": number < kept, "proved": proved},
        }
        for number, center in enumerate(centers.tolist())
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, indent=1) + "\n"


WRITERS = {".csv": as_csv, ".geojson": as_geojson}


def require_format(path: FilePath, region: Region) -> None:
    """Refuse a path that a result for this region could not be saved to."""
    if Path(path).suffix.lower() == ".geojson" and region.dimension not in (2, 3):
        raise InputError(f"cannot write {path}: GeoJSON needs 2 or 3 coordinates; use .csv")
    require_writable(path)


def _radius_name(region: Region) -> str:
    return "radius_km" if projection_of(region) else "radius"
