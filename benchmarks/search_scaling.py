"""How a local step, the proof and the memory grow with the number of balls.

python benchmarks/search_scaling.py [steps] [large]
"""

import math
import sys
import time
from functools import partial

import numpy as np
import shapely
from measuring import best_time, peak_megabytes
from scipy.spatial import Voronoi

import covering
from covering.budget import Budget
from covering.regions.numeric.extent import extent_of
from covering.regions.region import pieces_of
from covering.search.local.descent import Layout, relax
from covering.search.local.polishing import polish
from covering.search.radius.plane import Plane, PlaneOracle
from covering.search.radius.witnesses import Witnesses


class CountingOracle(PlaneOracle):
    calls = 0

    def __call__(self, centers: np.ndarray, floor: float) -> Witnesses:
        self.calls += 1
        return super().__call__(centers, floor)


def step_seconds(plane: Plane, start: Layout, is_polish: bool) -> tuple[float, Layout]:
    """For each evaluation of the witnesses, with the linear algebra that goes with it."""

    def work() -> tuple[int, Layout]:
        oracle = CountingOracle(plane, start.centers)
        if is_polish:
            layout = polish(oracle, start.centers, 0, None, 0.0, Budget(), steps=3)
        else:
            layout = relax(oracle, start, 0, None, 0.02, 4e-5, Budget())
        return oracle.calls, layout

    seconds, (calls, layout) = best_time(work)
    return seconds / calls, layout


def steps() -> None:
    """On the square, from a shaken grid. The peer is one Voronoi diagram by SciPy's Qhull."""
    extent = extent_of(pieces_of(covering.Region("square")), 2)
    plane, random = Plane.of(extent), np.random.default_rng(0)
    print("| balls | descent step, µs | per m log m, ns | Qhull / step | polish step, ms ", end="")
    print("| per m log m, µs | proof and check, s | per m log m, µs |\n" + "| --- " * 8 + "|")
    covering.check("square", [[0.5, 0.5]], jobs=1)
    for side in (5, 10, 16, 32, 64):
        balls, ticks = side**2, np.arange(side) + 0.5
        grid = np.dstack(np.meshgrid(ticks, ticks)).reshape(-1, 2)
        centers = extent.frame.to_unit((grid + random.uniform(-0.3, 0.3, grid.shape)) / side)
        descent, layout = step_seconds(plane, Layout(centers, 1 / side), is_polish=False)
        polishing, layout = step_seconds(plane, layout, is_polish=True)
        qhull = best_time(partial(Voronoi, layout.centers))[0]
        rounded = extent.frame.from_unit(layout.centers).round(12)
        proof, result = best_time(partial(covering.check, "square", rounded, jobs=1), repeats=1)
        assert result.proved
        size = balls * math.log(balls)
        print(
            f"| {balls} | {descent * 1e6:.0f} | {descent / size * 1e9:.0f} | {qhull / descent:.0f} "
            f"| {polishing * 1e3:.1f} | {polishing / size * 1e6:.1f} "
            f"| {proof:.2f} | {proof / size * 1e6:.0f} |",
            flush=True,
        )


def coastline(vertices: int) -> shapely.Polygon:
    """A star-shaped outline that is rough at every scale."""
    waves = np.arange(vertices // 2 + 1)
    heights = np.random.default_rng(1).normal(size=(len(waves), 2)) @ [1, 1j]
    radii = 1 + np.fft.irfft(0.1 * vertices * heights * (waves > 1) / waves.clip(1) ** 1.1)
    angles = np.linspace(0, 2 * np.pi, vertices, endpoint=False)
    return shapely.Polygon(np.column_stack([radii * np.cos(angles), radii * np.sin(angles)]))


def large() -> None:
    """With the default effort in one process, so that its peak is all the memory used."""
    print("| region | balls | proved radius | processor seconds | peak MB so far |")
    print("| --- " * 5 + "|")
    outline = covering.Region(coastline(10_000), planar=True)
    for name, region, balls in (("square", "square", 1000), ("10,000 vertices", outline, 50)):
        started = time.process_time()
        result = covering.cover(region, balls, jobs=1)
        assert result.proved
        seconds = time.process_time() - started
        print(f"| {name} | {balls} | {result.radius} | {seconds:.0f} | {peak_megabytes():.0f} |")


if __name__ == "__main__":
    for part in sys.argv[1:] or ["steps", "large"]:
        {"steps": steps, "large": large}[part]()
