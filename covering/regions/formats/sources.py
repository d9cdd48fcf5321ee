"""Recognise what a user gave as a region, and read it."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np

from covering.algebra.formulas import names_in, read_condition
from covering.errors import InputError
from covering.regions.combining import combine
from covering.regions.formats import arrays, json_text, reading, stored
from covering.regions.formats.cloud import listed_weights
from covering.regions.formats.gis import bbox, geojson
from covering.regions.formats.options import Options, read_geometry
from covering.regions.formats.reading import File
from covering.regions.formats.tables import records, rings
from covering.regions.formats.tables import text as text_table
from covering.regions.formats.tables.long_text import read_long
from covering.regions.formats.toml import read_job
from covering.regions.formats.where import read_where, refuse_without_attributes, words_for
from covering.regions.named import NAMED_REGIONS
from covering.regions.notes import note
from covering.regions.sets import PointSet
from covering.regions.systems import WGS84, CoordinateSystem
from covering.regions.typed import Typed

_TWO_NUMBERS = re.compile(r"""\d[\s,;"°'NSEW]+[-+NSEW ]*\d""")
_COMPARISON = re.compile("[<>=≤≥⩽⩾≦≧≠]")


@dataclass(frozen=True)
class Source:
    """A set, with the name and the settings that came with it."""

    points: PointSet
    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    planar: bool = False
    """Whether the user said to take the coordinates as they are."""
    stored_pieces: Any = None
    """The pieces as they stand in the result file that was loaded, whose proof refers to them."""
    typed: Typed | None = None
    """The conditions as they were typed, if any were."""
    has_strays: bool = False
    """Whether its marks only stood beside its area in a file, and nobody asked for them."""

    @property
    def conditions(self) -> Typed:
        return self.typed or Typed.pieces(self.points)

    def called(self, name: str) -> "Source":
        typed = self.typed and replace(self.typed, repeats_name=False)
        return replace(self, name=name, typed=typed)


def typed_together(word: str, sources: Sequence[Source]) -> Typed | None:
    """The sources' conditions, joined by a word. Outlines alone merge, and have none."""
    if not any(source.typed for source in sources):
        return None
    return Typed.combined(word, [source.conditions for source in sources])


def read_all(descriptions: Sequence[Any], options: Options) -> Source:
    """The intersection of the descriptions."""
    # Two different sympy symbols of one name are refused, also in separate descriptions.
    names_in(*(given for given in descriptions if hasattr(given, "free_symbols")))
    options = replace(options, has_several=len(descriptions) > 1)
    sources = [_read(description, options) for description in descriptions]
    if not sources:
        raise InputError("a region needs a name, a formula, an outline or a file")
    points = reduce(lambda a, b: combine(a, "intersection", b), (s.points for s in sources))
    settings = {key: value for source in sources for key, value in source.settings.items()}
    planar = any(s.planar for s in sources) if options.planar is None else options.planar
    name = " and ".join(source.name for source in sources)
    typed, points = typed_together("and", sources), _weighed(points, options)
    return Source(points, name, settings, planar, typed=typed, has_strays=have_strays(sources))


def have_strays(sources: Sequence[Source]) -> bool:
    return all(source.has_strays or not source.points.marks for source in sources)


def _weighed(points: PointSet, options: Options) -> PointSet:
    if options.weight is None:
        return points
    if not (points.marks and len(points.marks.points)):
        raise InputError("--weight weighs points, but the region has none")
    if not options.weight_column:
        points = points.weighing(listed_weights(options.weight, len(points.marks.points)))
    if points.weights is None:
        raise InputError("a region that has been read has no columns: give --weight with its file")
    if not points.weights.any():
        raise InputError("the weights are all zero")
    return points


def _read(description: Any, options: Options) -> Source:
    if isinstance(description, Source):
        refuse_without_attributes(options.where, "a Region that has been read")
        points = options.chosen_in(description.points, has_strays=description.has_strays)
        source = replace(description, points=_read_again(points, options))
    elif isinstance(description, str | os.PathLike):
        source = _from_string(description, options)
    elif hasattr(description, "__geo_interface__"):
        source = _unnamed(_from_object(description, options))
    elif records.is_data_frame(description):
        source = _unnamed(options.set_within(records.read_long_frame(description, options.wanted)))
    elif arrays.holds_marks(description):
        source = _unnamed(options.set_within(arrays.read_objects(description, options.wanted)))
    elif _is_outline_data(description) or (options.is_of_marks and arrays.is_table(description)):
        source = _unnamed(_from_data(description, None, options))
    elif isinstance(description, list | tuple):
        source = read_all(description, options)
    else:
        source = _from_formula(description, options)
    if not isinstance(description, Source) and options.wanted.marks and not source.typed:
        source = replace(source, has_strays=bool(source.points.pieces) and options.weight is None)
    if (variables := options.variables) is None:
        return source
    if source.points.has_coordinates and len(variables) == source.points.dimension:
        # The axes are renamed, so what was typed in the old names would now say something else.
        typed = source.typed if variables == source.points.variables else None
        return replace(source, points=replace(source.points, variables=variables), typed=typed)
    return replace(source, points=source.points.in_variables(variables))


def _unnamed(points: PointSet) -> Source:
    kinds = ["outline"] if points.pieces or not points.marks else []
    if points.marks:
        kinds += ["lines"] * bool(points.marks.lines) + ["points"] * bool(len(points.marks.points))
    return Source(points, ", ".join(kinds))


def _read_again(points: PointSet, options: Options) -> PointSet:
    """A set that was read before, as the options now ask for it."""
    if options.crs and points.system is None and len(points.variables) == 2:
        points = replace(points, system=options.crs)
        if options.planar is None and points.is_drawn:
            return points.on_ground()
    if options.planar and points.projection:
        is_projected = points.system and not points.system.is_geographic
        return points.in_plane(points.system if points.system and is_projected else WGS84)
    is_convertible = options.planar is False and points.is_drawn
    return points.on_ground() if is_convertible else points


def _from_object(subject: Any, options: Options) -> PointSet:
    """Unlike a file, an object in a projected system keeps its plane unless asked otherwise."""
    features = geojson.read_object(subject, options.wanted)
    label = features[0].label if features else None
    if options.planar is None and isinstance(label, str):
        says_projected = getattr(getattr(subject, "crs", None), "is_projected", False)
        if says_projected or not (CoordinateSystem.named(label) or WGS84).is_geographic:
            options = replace(options, planar=True)
    return options.set_within(features)


def _is_outline_data(data: Any) -> bool:
    return isinstance(data, Mapping) or _is_vertices(data) or bool(bbox.from_data(data))


def _is_vertices(description: Any) -> bool:
    sequences = list | tuple | np.ndarray
    return isinstance(description, sequences) and any(isinstance(p, sequences) for p in description)


def _from_string(given: Any, options: Options) -> Source:
    text = os.fspath(given).strip()
    if isinstance(given, str) and text.lower() in NAMED_REGIONS:
        formula = NAMED_REGIONS[text.lower()]
        return _from_formula(formula, replace(options, variables=None)).called(text.lower())
    file = File.named(given)
    is_file_name = re.fullmatch(r"[^<>=≤≥]*\w\.[A-Za-z]+", str(file.path).strip())
    is_markup = isinstance(given, str) and text.startswith(("{", "<"))
    if not isinstance(given, str) or os.path.exists(file.path) or (is_file_name and not is_markup):
        return _from_file(file, options)
    if outline := _from_marked_text(text, None, options):
        return _unnamed(outline)
    if re.fullmatch(r"[\w/\\~-]{3,}", text):
        names = ", ".join(NAMED_REGIONS)
        raise InputError(f"{text[:60]} is not a file, a formula or one of the names {names}")
    return _from_formula(given, options)


def _from_formula(formula: Any, options: Options) -> Source:
    refuse_without_attributes(options.where, "a formula")
    if options.geometry in ("points", "lines") and not options.has_several:
        raise InputError(f"--geometry {options.geometry} is for coordinates, and not for a formula")
    variables = names_in(formula) if options.variables is None else options.variables
    condition = read_condition(formula, variables)
    if condition.is_strict:
        reading = "regions are closed, so < is read as <=, and > as >="
        note(f"{reading}: that covers the closure, and maybe more")
    points = PointSet.where(condition, variables)
    points = replace(points, system=options.crs) if len(variables) == 2 else points
    return Source(points, " ".join(str(formula).split()), typed=Typed.formula(formula, variables))


def _from_file(file: File, options: Options) -> Source:
    content, stem = file.content(options.wanted), file.path.stem
    # A file called disk.wkt must not pass for the region of that name.
    name = file.path.name if stem.lower() in NAMED_REGIONS else stem
    name = f"{name}:{file.layer}" if file.layer else name
    name = f"{name} ({words_for(options.where)})" if options.where else name
    with file.naming():
        if not isinstance(content, str):
            return Source(options.set_within(content), name)
        if file.path.suffix.lower() == ".toml":
            return _from_job(read_job(content, file.path.parent), name, options)
        bare = json_text.without_comments(content)
        if outline := _from_marked_text(bare, file.layer, options):
            return Source(outline, name)
        # A title may hold an equals sign, so a table is known by its last row.
        last_row = bare.strip().rpartition("\n")[2]
        ends_in_numbers = _TWO_NUMBERS.search(last_row) and not re.search("[<>≤≥]", last_row)
        if _COMPARISON.search(bare) and not ends_in_numbers:
            try:
                return _from_formula(bare, options).called(name)
            except InputError:  # The comparison may stand in a cell.
                if not text_table.is_table(content, options.wanted):
                    raise
        return Source(options.set_within(read_long(content, options.wanted)), name)


def _from_marked_text(text: str, layer: str | None, options: Options) -> PointSet | None:
    """Read JSON, XML, WKT or a box, which show what they are by their first characters."""
    if json_text.looks_like_json(text):
        return _from_data(reading.json_data(text, options.wanted), layer, options)
    features = bbox.from_text(text) or reading.from_markup(text, options.wanted)
    return None if features is None else options.set_within(features)


def _from_data(data: Any, layer: str | None, options: Options) -> PointSet:
    if stored.is_result(data):
        refuse_without_attributes(options.where, "a result")
        return _read_again(options.chosen_in(stored.checked(data.get("region")).points), options)
    if options.is_of_marks and not reading.is_gis_json(data) and arrays.is_table(data):
        return options.set_within(arrays.read(data, options.wanted))
    if _is_vertices(data):
        return options.set_within(rings.bare_rings([data], None))
    features = reading.from_json(data, layer, options.wanted)
    if features is None:
        features = bbox.from_data(data) or geojson.read(data, options.wanted)
    return options.set_within(features)


def _from_job(job: dict[str, Any], name: str, given: Options) -> Source:
    """What the caller gave overrides what the file says."""
    keys = "planar", "variables", "crs", "where", "geometry", "weight"
    planar, variables, crs, where, geometry, weight = (job.pop(key, None) for key in keys)
    options = Options(
        given.variables or variable_names(variables or ()) or None,
        planar if given.planar is None else given.planar,
        given.crs or (CoordinateSystem.named(crs) if crs else None),
        given.where or read_where(where),
        given.geometry or read_geometry(geometry),
        weight if given.weight is None else given.weight,
        given.prefers_area,
    )
    whole = _read(job.pop("region"), options)
    points, typed = _weighed(whole.points, options), whole.typed
    if "without" in job:
        holes = replace(options, where={}, geometry=None, weight=None, prefers_area=True)
        hole = _read(job.pop("without"), holes)
        points = combine(points, "difference", hole.points)
        typed = typed_together("without", [whole, hole])
    name = job.pop("name", name)
    return Source(points, name, job, bool(options.planar), typed=typed).called(name)


def variable_names(variables: Any) -> tuple[str, ...]:
    """From symbols, names, or one string such as 'x y'."""
    listed = re.findall(r"[^\s,]+", variables) if isinstance(variables, str) else variables
    names = tuple(map(str, listed))
    if len(set(names)) < len(names):
        raise InputError(f"the variables {', '.join(names)} repeat a name")
    return names
