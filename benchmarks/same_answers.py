"""Print a digest of each answer for a fixed seed, to show that a change has changed none.

    python benchmarks/same_answers.py > new.txt
    PYTHONPATH=OTHER_CHECKOUT python benchmarks/same_answers.py > old.txt
    diff old.txt new.txt

A digest covers the whole saved file, proofs included, but for its times.
"""

import hashlib
import json
import tempfile
import warnings
from functools import partial
from pathlib import Path
from typing import Any

import covering

MODELS = Path(__file__).parents[1] / "models"
ISLAND, TOWERS = MODELS / "island.geojson", MODELS / "towers.csv"
ELLIPSE = "(x - cx)^2 + 4(y - cy)^2 - r"

cover, check = partial(covering.cover, jobs=1), partial(covering.check, jobs=1)
CASES = {
    "heart, 7": lambda: cover("heart", 7),
    "square, 5, seed 3": lambda: cover("square", 5, seed=3, starts=4),
    "square, 18": lambda: cover("square", 18, starts=4),
    "square, 45": lambda: cover("square", 45, starts=2),
    "square, 600": lambda: cover("square", 600, starts=1),
    "square, 6, to a gap": lambda: cover("square", 6, starts=4, gap=0.004),
    "square, radius 0.31": lambda: cover("square", radius=0.31, keep=[("1/3", 0)], starts=4),
    "square, radius 0.035": lambda: cover("square", radius=0.035, starts=2),
    "disk, radius 0.5": lambda: cover("disk", radius=0.5, starts=4),
    "disk, radius 0.24": lambda: cover("disk", radius=0.24, starts=2),
    "circle, 20": lambda: cover("x^2 + y^2 = 1", 20, starts=2),
    "ring, inside": lambda: cover("1/4 <= x^2 + y^2 <= 1", 3, centers_inside=True, starts=3),
    "interval": lambda: cover("0 <= x <= 1", radius="1/8", starts=2),
    "ball, 4": lambda: cover("ball", 4, starts=2),
    "sphere, 12": lambda: cover("x^2 + y^2 + z^2 = 1", 12, starts=2),
    "four dimensions": lambda: cover("w^2 + x^2 + y^2 + z^2 <= 1", 2, starts=2),
    "island, kept": lambda: cover(ISLAND, 8, keep=TOWERS, starts=4),
    "island, 30 km": lambda: cover(ISLAND, radius="30km", centers_inside=True, starts=2),
    "from a start": lambda: cover("disk", start=MODELS / "three_disks.csv", starts=1),
    "no proof": lambda: cover("triangle", 4, starts=2, proof=False),
    "newton": lambda: cover("disk", 5, method="newton"),
    "newton, heart": lambda: cover("heart", 3, method="newton"),
    "newton, Stengle": lambda: cover("disk", 3, certificate="stengle", sos_degree=2),
    "newton, ellipses": lambda: cover("disk", 2, shape=ELLIPSE, method="newton"),
    "spg": lambda: cover("disk", 3, method="spg", sos_degree=4),
    "spg, square": lambda: cover("square", 2, method="spg"),
    "paper": lambda: cover("disk", 3, paper=True, sos_degree=2),
    "check": lambda: check("disk", MODELS / "three_disks.csv"),
    "check, refuted": lambda: check("disk", MODELS / "three_disks.csv", 0.866),
    "check, island": lambda: check(ISLAND, TOWERS, "30km"),
    "prove": lambda: covering.prove("x^2 + y^2 + z^2 >= x y + y z + z x"),
    "prove, Nesbitt": lambda: covering.prove(
        "a/(b + c) + b/(c + a) + c/(a + b) >= 3/2", "a, b, c > 0"
    ),
    "prove, Motzkin": lambda: covering.prove("x^4 y^2 + x^2 y^4 - 3 x^2 y^2 + 1 >= 0"),
    "minimize": lambda: covering.minimize("x^4 + y^4 - 3 x y + x", "heart"),
    "minimize, roots": lambda: covering.minimize("sqrt(x^2 + 1) + abs(x - 2)"),
    "minimize, sparse": lambda: covering.minimize(
        " + ".join(f"100 (x{k + 1} - x{k}^2)^2 + (1 - x{k})^2" for k in range(1, 20))
    ),
    "distance": lambda: covering.distance("heart", (2, 0.5)),
}


def content(result: Any) -> str:
    if not (isinstance(result, covering.Result) or getattr(result, "proved", False)):
        return repr((result.lower, result.upper, result.status))
    with tempfile.TemporaryDirectory() as folder:
        result.save(path := Path(folder, "result.json"))
        members = json.loads(path.read_text(encoding="utf-8"))
    return json.dumps({k: v for k, v in members.items() if k not in ("seconds", "times")})


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for name, case in CASES.items():
        result = case()
        digest = hashlib.sha256(content(result).encode()).hexdigest()[:16]
        print(f"{name:24} {digest} {result.status}", flush=True)
