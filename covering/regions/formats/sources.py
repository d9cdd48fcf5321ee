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
from covering.regions.formats import json_text, reading, stored
from covering.regions.formats.features import Feature, Wanted, Where
from covering.regions.formats.gis import bbox, geojson
from covering.regions.formats.polygons import set_within
from covering.regions.formats.reading import File
from covering.regions.formats.tables import records, rings
from covering.regions.formats.tables import text as text_table
from covering.regions.formats.toml import read_job
from covering.regions.formats.where import picked, read_where, refuse_without_attributes, words_for
from covering.regions.named import NAMED_REGIONS
from covering.regions.notes import note
from covering.regions.outlines import MAX_VERTICES
from covering.regions.sets import PointSet, combine
from covering.regions.systems import WGS84, CoordinateSystem
from covering.regions.typed import Typed

_TWO_NUMBERS = re.compile(r"""\d[\s,;"°'NSEW]+[-+NSEW ]*\d""")
_COMPARISON = re.compile("[<>=≤≥⩽⩾≦≧≠]")
_MOST_VERTICES_TO_PICK_FROM = 10 * MAX_VERTICES
"""With --where, the usual limit is for the picked features. This is a tenth of `MAX_ITEMS`."""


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


@dataclass(frozen=True)
class Options:
    """How to read a description. `Region` says what each field means."""

    variables: tuple[str, ...] | None = None
    planar: bool | None = None
    crs: CoordinateSystem | None = None
    where: Where = field(default_factory=dict)

    @property
    def wanted(self) -> Wanted:
        limit = _MOST_VERTICES_TO_PICK_FROM if self.where else MAX_VERTICES
        return Wanted("polygon", limit, degrees=not self.planar, where=self.where)

    def set_within(self, features: Sequence[Feature]) -> PointSet:
        if self.where and features:
            features = [features[k] for k in picked([f.record for f in features], self.where)]
        return set_within(features, self.planar, self.crs)


def read_all(descriptions: Sequence[Any], options: Options) -> Source:
    """The intersection of the descriptions."""
    # Two different sympy symbols of one name are refused, also in separate descriptions.
    names_in(*(given for given in descriptions if hasattr(given, "free_symbols")))
    sources = [_read(description, options) for description in descriptions]
    if not sources:
        raise InputError("a region needs a name, a formula, an outline or a file")
    points = reduce(lambda a, b: combine(a, "intersection", b), (s.points for s in sources))
    settings = {key: value for source in sources for key, value in source.settings.items()}
    planar = any(s.planar for s in sources) if options.planar is None else options.planar
    name = " and ".join(source.name for source in sources)
    return Source(points, name, settings, planar, typed=typed_together("and", sources))


def _read(description: Any, options: Options) -> Source:
    if isinstance(description, Source):
        refuse_without_attributes(options.where, "a Region that has been read")
        source = replace(description, points=_read_again(description.points, options))
    elif isinstance(description, str | os.PathLike):
        source = _from_string(description, options)
    elif hasattr(description, "__geo_interface__"):
        source = Source(_from_object(description, options), "outline")
    elif records.is_data_frame(description):
        features = records.read_frame(description, options.wanted)
        source = Source(options.set_within(features), "outline")
    elif _is_outline_data(description):
        source = Source(_from_data(description, None, options), "outline")
    elif isinstance(description, list | tuple):
        source = read_all(description, options)
    else:
        source = _from_formula(description, options)
    if (variables := options.variables) is None:
        return source
    if source.points.has_outline and len(variables) == 2:
        # The axes are renamed, so what was typed in the old names would now say something else.
        typed = source.typed if variables == source.points.variables else None
        return replace(source, points=replace(source.points, variables=variables), typed=typed)
    return replace(source, points=source.points.in_variables(variables))


def _read_again(points: PointSet, options: Options) -> PointSet:
    """A set that was read before, as the options now ask for it."""
    if options.crs and points.system is None and len(points.variables) == 2:
        points = replace(points, system=options.crs)
        if options.planar is None and points.outline is not None:
            return points.on_ground()
    if options.planar and points.projection:
        is_projected = points.system and not points.system.is_geographic
        return points.in_plane(points.system if points.system and is_projected else WGS84)
    is_convertible = options.planar is False and points.outline is not None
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
        return _from_formula(formula, Options(crs=options.crs, where=options.where)).called(
            text.lower()
        )
    file = File.named(given)
    is_file_name = re.fullmatch(r"[^<>=≤≥]*\w\.[A-Za-z]+", str(file.path).strip())
    is_markup = isinstance(given, str) and text.startswith(("{", "<"))
    if not isinstance(given, str) or os.path.exists(file.path) or (is_file_name and not is_markup):
        return _from_file(file, options)
    if outline := _from_marked_text(text, None, options):
        return Source(outline, "outline")
    if re.fullmatch(r"[\w/\\~-]{3,}", text):
        names = ", ".join(NAMED_REGIONS)
        raise InputError(f"{text[:60]} is not a file, a formula or one of the names {names}")
    return _from_formula(given, options)


def _from_formula(formula: Any, options: Options) -> Source:
    refuse_without_attributes(options.where, "a formula")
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
        return Source(options.set_within(text_table.read(content, options.wanted)), name)


def _from_marked_text(text: str, layer: str | None, options: Options) -> PointSet | None:
    """Read JSON, XML, WKT or a box, which show what they are by their first characters."""
    if json_text.looks_like_json(text):
        return _from_data(reading.json_data(text, options.wanted), layer, options)
    features = bbox.from_text(text) or reading.from_markup(text, options.wanted)
    return None if features is None else options.set_within(features)


def _from_data(data: Any, layer: str | None, options: Options) -> PointSet:
    if stored.is_result(data):
        refuse_without_attributes(options.where, "a result")
        return _read_again(stored.checked(data.get("region")).points, options)
    if _is_vertices(data):
        return options.set_within(rings.bare_rings([data], None))
    features = reading.from_json(data, layer, options.wanted)
    if features is None:
        features = bbox.from_data(data) or geojson.read(data, options.wanted)
    return options.set_within(features)


def _from_job(job: dict[str, Any], name: str, given: Options) -> Source:
    """What the caller gave overrides what the file says."""
    keys = "planar", "variables", "crs", "where"
    planar, variables, crs, where = (job.pop(key, None) for key in keys)
    options = Options(
        given.variables or variable_names(variables or ()) or None,
        planar if given.planar is None else given.planar,
        given.crs or (CoordinateSystem.named(crs) if crs else None),
        given.where or read_where(where),
    )
    whole = _read(job.pop("region"), options)
    points, typed = whole.points, whole.typed
    if "without" in job:
        hole = _read(job.pop("without"), replace(options, where={}))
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
