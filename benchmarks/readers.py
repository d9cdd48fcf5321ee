"""Read the largest and the most awkward files that the limits allow, and some that they do not.

Each is read in a process of its own under a cap on memory. `deaf` is the longest time in which
Ctrl-C would not have been heard. Times are processor seconds. It needs Linux.
"""

import argparse
import io
import json
import resource
import signal
import subprocess
import sys
import tempfile
import time
import warnings
import zipfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pyogrio.raw
import shapely

import covering
from covering.regions.formats.centers import read_sites
from covering.regions.marks import MAX_POINTS

MOST_BYTES = 4 * 10**9
MOST_SECONDS = 120
LIMIT = 200_000
LARGE = 195 * 10**6


def ring(count: int) -> np.ndarray:
    angles = np.linspace(0, 2 * np.pi, count)
    return (np.column_stack([np.cos(angles), np.sin(angles)]) + [10, 50]).round(9)


def lines(form: str, count: int, between: str = "\n") -> str:
    return between.join(form.format(x, y) for x, y in ring(count).tolist())


def filled(start: str, unit: str, end: str) -> str:
    return start + unit * (LARGE // len(unit)) + end


def workbook(rows: str) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/workbook.xml", '<w><sheet name="a" id="1"/></w>')
        link = '<r><Relationship Id="1" Type="worksheet" Target="a.xml"/></r>'
        archive.writestr("xl/_rels/workbook.xml.rels", link)
        archive.writestr("xl/a.xml", f"<sheetData>{rows}</sheetData>")
    return data.getvalue()


def geopackage(count: int) -> bytes:
    with tempfile.TemporaryDirectory() as folder:
        path, points = Path(folder, "a.gpkg"), shapely.to_wkb(shapely.points(ring(count)))
        options = {"geometry_type": "Point", "crs": "EPSG:4326", "SPATIAL_INDEX": "NO"}
        pyogrio.raw.write(str(path), points, [], [], **options)
        return path.read_bytes()


def polygon(count: int) -> str:
    return json.dumps({"type": "Polygon", "coordinates": [ring(count).tolist()]})


def parts(polygons: np.ndarray) -> str:
    return shapely.MultiPolygon(list(polygons)).wkt


def lattice(count: int) -> str:
    at = np.arange(count)
    return parts([*shapely.box(at, 0, at + 0.5, count), *shapely.box(0, at, count, at + 0.5)])


def combs(teeth: int) -> str:
    comb = np.array([(k / 2, teeth * (k % 2)) for k in range(2 * teeth)] + [(teeth, -1)])
    return parts([shapely.Polygon(comb), shapely.Polygon(comb[:, ::-1])])


def targets(count: int) -> str:
    sizes = np.arange(1, count + 1)
    outer, inner = (shapely.box(-s, -s, s, s) for s in (sizes, sizes - 0.5))
    return parts(shapely.difference(outer, inner))


def islands(count: int) -> str:
    x, y = np.divmod(np.arange(count), 200)
    return parts(shapely.box(x, y, x + 0.5, y + 0.5))


def heap(count: int) -> str:
    return parts(shapely.buffer(shapely.points(np.random.default_rng(0).random((count, 2))), 0.3))


ROW = "<row><c><v>{}</v></c><c><v>{}</v></c></row>"
PLACEMARK = "<Placemark><Point><coordinates>{},{}</coordinates></Point></Placemark>"
POINT = '{{"type": "Point", "coordinates": [{}, {}]}}'
SITES: dict[str, Callable[[], str | bytes]] = {
    "csv": lambda: "name,lon,lat\n" + lines('"a",{},{}', LIMIT),
    "csv, 90 columns": lambda: "lon,lat" + ",a" * 88 + "\n" + lines("{},{}" + ",ab" * 88, LIMIT),
    "csv, too many rows": lambda: filled("x,y\n", "10.1234567,50.1234567\n", ""),
    "csv, too many cells": lambda: filled("x,y\n", "1,2" + ",ab" * 9999 + "\n", ""),
    "csv, blank lines": lambda: "x,y\n1,2" + "\n" * 1_900_000,
    "csv, stray quotes": lambda: "x,y,a,b\n" + lines('{},{},a","b', LIMIT),
    "fixed width": lambda: lines("Old mill {:14} {:14}\nDock     1.5            2.5", LIMIT // 2),
    "xlsx": lambda: workbook(lines(ROW, LIMIT, "")),
    "xlsx, too many rows": lambda: workbook(lines(ROW, 5 * LIMIT, "")),
    "xlsx, empty cells": lambda: workbook(ROW.format(1, 2) + f"<row>{'<c/>' * 999}</row>" * 19_000),
    "kml": lambda: f"<kml>{lines(PLACEMARK, LIMIT)}</kml>",
    "kml, too many": lambda: f"<kml>{lines(PLACEMARK, 10 * LIMIT)}</kml>",
    "gpx": lambda: "<gpx>" + lines('<wpt lon="{}" lat="{}"/>', LIMIT) + "</gpx>",
    "geojson": lambda: f'{{"features": [{lines(POINT, LIMIT, ",")}]}}',
    "json, most values": lambda: "[" + "[0.1,0.2]," * 6_600_000 + "[0,0]]",
    "json, too many values": lambda: filled("[", "0.1,", "0]"),
    "wkt": lambda: lines("POINT ({} {})", LIMIT),
    "gpkg": lambda: geopackage(LIMIT),
}
OUTLINES: dict[str, Callable[[], str | bytes]] = {
    "polygon": lambda: polygon(LIMIT),
    "polygon, too many": lambda: polygon(20 * LIMIT),
    "vertices": lambda: lines("{},{}", LIMIT),
    "islands": lambda: islands(LIMIT // 5),
    "heap of disks": lambda: heap(3000),
    "lattice": lambda: lattice(LIMIT // 10),
    "crossed combs": lambda: combs(LIMIT // 5),
    "nested rings": lambda: targets(LIMIT // 10),
    "spaces": lambda: filled("[", " ", "]"),
}
POINTS: dict[str, Callable[[], str | bytes]] = {
    "points, csv": lambda: lines("{},{}", MAX_POINTS),
    "points, csv in degrees": lambda: "name,lon,lat\n" + lines('"a",{},{}', MAX_POINTS),
    "points, geojson": lambda: f'{{"features": [{lines(POINT, MAX_POINTS, ",")}]}}',
    "points, too many": lambda: lines("{},{}", MAX_POINTS + 1000),
}
"""As a region."""


def measure(path: str, name: str) -> None:
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (MOST_SECONDS, MOST_SECONDS))
    warnings.simplefilter("ignore")
    disk = covering.Region("disk")
    heard = [time.process_time()]
    signal.signal(signal.SIGALRM, lambda *_: heard.append(time.process_time()))
    signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
    try:
        geometry = "points" if name in POINTS else None
        read_sites(path, disk) if name in SITES else covering.Region(path, geometry=geometry)
        outcome = "read"
    except covering.InputError as problem:
        outcome = str(problem).removeprefix(path).strip(": ")[:70]
    signal.setitimer(signal.ITIMER_REAL, 0)
    heard.append(time.process_time())
    # Unlike the peak that `resource` gives, this one does not count the parent's memory.
    status = Path("/proc/self/status").read_text()
    gigabytes = int(status.partition("VmHWM:")[2].split()[0]) / 2**20
    print(f"{heard[-1] - heard[0]:6.1f} {np.diff(heard).max():5.1f} {gigabytes:5.2f}  {outcome}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("cases", nargs="*", default=[*SITES, *OUTLINES, *POINTS])
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.measure:
        measure(arguments.measure, arguments.cases[0])
        return
    print(f"{'':24}    MB seconds deaf    GB")
    for name in arguments.cases:
        content = (SITES | OUTLINES | POINTS)[name]()
        with tempfile.NamedTemporaryFile() as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            command = [sys.executable, __file__, name, "--measure", file.name]
            run = subprocess.run(command, capture_output=True, text=True)
        outcome = run.stdout.rstrip() or f"failed with {run.returncode}: {run.stderr[-80:]}"
        print(f"{name:24} {len(content) / 10**6:5.0f} {outcome}", flush=True)


if __name__ == "__main__":
    main()
