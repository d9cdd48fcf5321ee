"""The proof for 20 circles on a coast of 40,000 vertices, beside another checkout of the package.

    python benchmarks/coast_proof.py BASELINE_FOLDER

Each run is a new process that times `check`: the prover and the checker, without the reading.
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import shapely

import covering

RUNS = 3


def coast() -> covering.Region:
    t = np.linspace(0, 2 * np.pi, 40_000, endpoint=False)
    r = 0.2 * (1 + 0.2 * np.sin(5 * t) + 0.05 * np.sin(61 * t) + 0.01 * np.sin(997 * t))
    degrees = np.column_stack([10 + 1.5 * r * np.cos(t), 50 + r * np.sin(t)]).round(7)
    return covering.Region(shapely.Polygon(degrees), planar=False)


def proof_seconds(centers: list[list[float]]) -> float:
    region = coast()
    covering.check("POLYGON((0 0, 1 0, 1 1))", [(0, 0), (1, 1)], jobs=1)  # Loads the kernels.
    started = time.process_time()
    assert covering.check(region, centers, jobs=1).proved
    return time.process_time() - started


def in_checkout(folder: Path, centers: str) -> float:
    command = [sys.executable, __file__, "--centers", centers]
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return float(subprocess.run(command, env=environment, capture_output=True, check=True).stdout)


def compare(baseline: Path) -> None:
    centers = json.dumps(
        covering.cover(coast(), 20, starts=2, proof=False, jobs=1).centers.tolist()
    )
    folders = baseline, Path(__file__).resolve().parents[1]
    theirs, ours = np.min([[in_checkout(f, centers) for f in folders] for _ in range(RUNS)], axis=0)
    print("| baseline, s | now, s | ratio |\n| --- | --- | --- |")
    print(f"| {theirs:.2f} | {ours:.2f} | {theirs / ours:.1f} |")


if __name__ == "__main__":
    if len(sys.argv) == 3:
        print(proof_seconds(json.loads(sys.argv[2])))
    elif len(sys.argv) == 2:
        compare(Path(sys.argv[1]).resolve())
    else:
        sys.exit(__doc__)
