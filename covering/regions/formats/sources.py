"""Recognise what a user gave as a region, and read it."""

import os
import re
import tomllib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import reduce
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from covering.algebra.formulas import names_in, read_condition
from covering.errors import InputError
from covering.files import read_text
from covering.regions import outlines
from covering.regions.formats import geojson, stored
from covering.regions.formats.tables import Table, read_table
from covering.regions.geography import outline_in_degrees, require_geographic_crs
from covering.regions.named import NAMED_REGIONS
from covering.regions.sets import PLANE, PointSet, combine

_WKT = re.compile(
    r"\s*(?:SRID=(?P<srid>\d+);)?\s*(?P<body>(?:(?:MULTI)?(?:POLYGON|POINT|LINESTRING)"
    r"|GEOMETRYCOLLECTION)\s*(?:ZM|Z|M)?\s*(?:\(|EMPTY).*)",
    re.IGNORECASE | re.DOTALL,
)
_TWO_NUMBERS = re.compile(r'\d[\s,;"]+[-+]?\d')
_COMPARISON = re.compile("[<>=≤≥⩽⩾≦≧≠]")


@dataclass(frozen=True)
class Source:
    """A set, with the name and the settings that came with it."""

    points: PointSet
    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)


def read_all(
    descriptions: Sequence[Any], variables: tuple[str, ...] | None, planar: bool | None
) -> Source:
    """The intersection of the descriptions."""
    sources = [_read(description, variables, planar) for description in descriptions]
    if not sources:
        raise InputError("a region needs a name, a formula, an outline or a file")
    points = reduce(lambda a, b: combine(a, "intersection", b), (s.points for s in sources))
    settings = {key: value for source in sources for key, value in source.settings.items()}
    return Source(points, " and ".join(source.name for source in sources), settings)


def _read(description: Any, variables: tuple[str, ...] | None, planar: bool | None) -> Source:
    if isinstance(description, Source):
        source = description
    elif isinstance(description, str | os.PathLike):
        source = _from_string(description, variables, planar)
    elif hasattr(description, "__geo_interface__"):
        # Such objects are plain geometry, unless like a GeoDataFrame they say otherwise.
        degrees = getattr(getattr(description, "crs", None), "is_geographic", False)
        planar = not degrees if planar is None else planar
        source = Source(_from_json(description.__geo_interface__, planar), "outline")
    elif isinstance(description, Mapping) or _is_vertex_list(description):
        source = Source(_from_json(description, planar), "outline")
    elif isinstance(description, list | tuple):
        source = read_all(description, variables, planar)
    else:
        source = _from_formula(description, variables)
    if planar and (projection := source.points.projection):  # A region that was read before.
        source = replace(source, points=PointSet.inside(projection.outline, degrees=False))
    if variables is None:
        return source
    if source.points.has_outline and len(variables) == 2:
        return replace(source, points=replace(source.points, variables=variables))
    return replace(source, points=source.points.in_variables(variables))


def _is_vertex_list(description: Any) -> bool:
    sequences = list | tuple | np.ndarray
    return isinstance(description, sequences) and any(isinstance(p, sequences) for p in description)


def _from_string(given: Any, variables: tuple[str, ...] | None, planar: bool | None) -> Source:
    text = os.fspath(given).strip()
    if isinstance(given, str) and text.lower() in NAMED_REGIONS:
        return replace(_from_formula(NAMED_REGIONS[text.lower()], None), name=text.lower())
    if (
        not isinstance(given, str)
        or os.path.exists(given)
        or re.fullmatch(r"[^<>=≤≥]*\w\.[A-Za-z]+", text)
    ):
        return _from_file(Path(given), variables, planar)
    if re.fullmatch(r"[\w/\\~-]{3,}", text):
        names = ", ".join(NAMED_REGIONS)
        raise InputError(f"{text[:60]} is not a file, a formula or one of the names {names}")
    if outline := _from_marked_text(text, planar):
        return Source(outline, "outline")
    return _from_formula(given, variables)


def _from_formula(formula: Any, variables: tuple[str, ...] | None) -> Source:
    variables = names_in(formula) if variables is None else variables
    condition = read_condition(formula, variables)
    if condition.is_strict:
        note = "regions are closed, so the closure is used: < is read as <=, and > as >="
        warnings.warn(note, stacklevel=2)
    return Source(PointSet.where(condition, variables), " ".join(str(formula).split()))


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Say which file an error is in."""
    try:
        yield
    except InputError as problem:
        raise InputError(f"{path}: {problem}") from None


def _from_file(path: Path, variables: tuple[str, ...] | None, planar: bool | None) -> Source:
    text = read_text(path)
    with naming(path):
        if path.suffix.lower() == ".toml":
            return _from_toml(text, path, variables, planar)
        bare = geojson.without_comments(text)
        if outline := _from_marked_text(bare, planar):
            return Source(outline, path.stem)
        # A title may hold an equals sign, so a table is known by its last row.
        last_row = bare.strip().rpartition("\n")[2]
        ends_in_numbers = _TWO_NUMBERS.search(last_row) and not re.search("[<>≤≥]", last_row)
        if _COMPARISON.search(bare) and not ends_in_numbers:
            return replace(_from_formula(bare, variables), name=path.stem)
        return Source(
            _from_table(read_table(text, PLANE, outlines.MAX_VERTICES), planar), path.stem
        )


def _from_marked_text(text: str, planar: bool | None) -> PointSet | None:
    """Read JSON or WKT, which show what they are by their first characters."""
    if geojson.looks_like_json(text):
        return _from_json(geojson.read_json(text), planar)
    if wkt := _WKT.match(text):
        if wkt["srid"] and not planar:
            require_geographic_crs(f"EPSG:{wkt['srid']}")
        return _outline(outlines.read_wkt(wkt["body"]), planar, degrees=bool(wkt["srid"]))
    return None


def _from_json(data: Any, planar: bool | None) -> PointSet:
    if stored.is_result(data):
        return stored.from_data(data.get("region"))
    if _is_vertex_list(data):
        return _outline([outlines.polygon_of([data])], planar, degrees=False)
    if not planar and (crs := geojson.crs_of(data)):
        require_geographic_crs(crs)
    parts, others = geojson.polygons(data)
    if others:
        warnings.warn(
            f"only polygons count: each {' and '.join(sorted(others))} is left out", stacklevel=2
        )
    return _outline(parts, planar, degrees=True)


def _from_table(table: Table, planar: bool | None) -> PointSet:
    """A ring ends on returning to its first vertex, or where its part or ring column changes."""
    rings: list[list[Any]] = []
    for _, rows in groupby(zip(table.groups, table.points), key=lambda row: row[0]):
        rings.append([])
        for point, _ in groupby(point for _, point in rows):
            if len(rings[-1]) > 3 and rings[-1][0] == rings[-1][-1]:
                rings.append([])
            rings[-1].append(point)
    return _outline(outlines.nested(rings), planar, degrees=table.degrees)


def _outline(parts: list[Any], planar: bool | None, *, degrees: bool) -> PointSet:
    """`degrees` is what the format says, and `planar` what the user says, if anything."""
    degrees = degrees if planar is None else not planar
    outline = outline_in_degrees(parts) if degrees else outlines.merged(parts)
    return PointSet.inside(outline, degrees=degrees)


def _from_toml(
    text: str, path: Path, variables: tuple[str, ...] | None, planar: bool | None
) -> Source:
    try:
        table = tomllib.loads(text)
        table |= table.pop("settings", {})
    except (ValueError, TypeError, RecursionError) as problem:
        raise InputError(f"not valid TOML: {problem}") from None
    settings = {key.lower().replace("-", "_"): value for key, value in table.items()}
    kinds: dict[str, Any] = {"name": str, "planar": bool, "variables": list}
    for key, kind in kinds.items():
        if not isinstance(settings.get(key, kind()), kind):
            raise InputError(f"{key} must be a {kind.__name__}, not {settings[key]!r}")
    if "region" not in settings:
        raise InputError('the region is missing: add a line such as region = "x^2 + y^2 <= 1"')

    def located(value: Any) -> Any:
        """Files are named relative to this one."""
        if isinstance(value, list):
            return list(map(located, value))
        if isinstance(value, str) and value.strip().lower().endswith(".toml"):
            raise InputError("one TOML file cannot name another")
        is_file = isinstance(value, str) and os.path.isfile(path.parent / value)
        return path.parent / value if is_file and value not in NAMED_REGIONS else value

    stated_planar, stated_variables = settings.pop("planar", None), settings.pop("variables", ())
    variables = variables or variable_names(stated_variables) or None
    planar = stated_planar if planar is None else planar
    points = _read(located(settings.pop("region")), variables, planar).points
    if "without" in settings:
        hole = _read(located(settings.pop("without")), variables, planar).points
        points = combine(points, "difference", hole)
    settings |= {key: located(settings[key]) for key in ("keep", "start") if key in settings}
    return Source(points, settings.pop("name", path.stem), settings)


def variable_names(variables: Any) -> tuple[str, ...]:
    """From symbols, names, or one string such as 'x y'."""
    listed = re.findall(r"[^\s,]+", variables) if isinstance(variables, str) else variables
    names = tuple(map(str, listed))
    if len(set(names)) < len(names):
        raise InputError(f"the variables {', '.join(names)} repeat a name")
    return names
