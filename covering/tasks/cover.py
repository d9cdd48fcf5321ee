"""Cover a region: place the centres by one of the methods, then prove their radius."""

from typing import Any

from covering.budget import Progress
from covering.files import FilePath
from covering.regions.formats.export import require_format
from covering.tasks.cover_run import CoverRun
from covering.tasks.result import Result
from covering.tasks.settings import Settings, coverable


def cover(
    region: Any,
    balls: int | None = None,
    *,
    radius: Any = None,
    method: str | None = None,
    certificate: Any = None,
    sos_degree: int | None = None,
    paper: bool | None = None,
    shape: Any = None,
    keep: Any = None,
    start: Any = None,
    centers_inside: bool | None = None,
    starts: int | None = None,
    seed: int | None = None,
    time_limit: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    proof: bool | None = None,
    planar: bool | None = None,
    save: FilePath | None = None,
    progress: Progress | None = None,
) -> Result:
    """Cover `region` with `balls` equal balls of least radius, or the fewest balls of `radius`.

    A setting left at None comes from the region's TOML file, or else has its default.

    region, planar: whatever `Region` takes.
    method: "auto" (the default), "search", "newton" or "spg".
    certificate: "putinar" (the default) or "stengle", for newton and spg.
    sos_degree: the even degree 2d of the balls' multipliers; by default it is raised as needed.
    paper: run spg with the published model, parameters and stopping rules.
    shape: a polynomial p in x, y, ..., cx, cy, ... and r. Cover with sets p <= 0, not balls.
    keep: centres that already stand, as rows or a file. They count towards `balls`.
    start: centres or a result to continue from.
    centers_inside: keep the new centres in the region.
    starts, seed: the number of starts, and their seed (0). Together they fix the answer.
    time_limit: seconds for the search. The proof follows it.
    jobs, scheduler: the number of processes (one a core), or a dask scheduler's address.
    proof: False skips the proof.
    save: a file for the result, which also holds the best centres while the search runs.
    progress: called with the name of a stage and a dictionary of its figures.

    Ctrl-C ends the search, and its best centres are proved. A second Ctrl-C skips the proof.
    """
    given = {name: value for name, value in locals().items() if name in Settings.__annotations__}
    region = coverable(region, planar)
    settings = Settings.of(region, given)
    if save is not None:
        require_format(save, region)
    result = CoverRun(region, settings, save, progress).result()
    if save is not None:
        result.save(save)
    return result
