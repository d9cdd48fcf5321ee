"""`cover` in a lasting process of some checkout, so that two checkouts can take turns."""

import json
import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

WARM_UPS = [
    {"region": "heart"},
    {"region": "ball"},
    {"region": "POLYGON ((0 0, 1 0, 0 1, 0 0))"},
    {"region": "disk", "shape": "(x - cx)^2 + 2 (y - cy)^2 - r"},
]


class Covered(NamedTuple):
    radius: float
    """That of the method's own certificate, or infinity."""
    degree: int
    status: str
    seconds: float
    """On the wall clock."""
    megabytes: float
    """The peak of that process so far, without its workers."""


class Side:
    def __init__(self, checkout: Path, methods: list[str]) -> None:
        """The methods' kernels are loaded first. Workers start only once a run wants them."""
        self._process = subprocess.Popen(
            [sys.executable, __file__],
            env=os.environ | {"PYTHONPATH": str(checkout)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for method in methods:
            for options in WARM_UPS:
                self.cover(balls=2, method=method, starts=2, jobs=1, time_limit=2, **options)

    def cover(self, **options: Any) -> Covered:
        assert self._process.stdin
        assert self._process.stdout
        print(json.dumps(options), file=self._process.stdin, flush=True)
        return Covered(*json.loads(self._process.stdout.readline()))

    def __enter__(self) -> "Side":
        return self

    def __exit__(self, *exception: object) -> None:
        self._process.communicate()


def serve() -> None:
    from covering import InputError, cover

    for line in sys.stdin:
        started = time.perf_counter()
        try:
            result = cover(**json.loads(line), proof=False)
            answer = [result.radius or float("inf"), result.sos_degree, result.status]
        except InputError:
            answer = [float("inf"), 0, "refused"]
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / 1e6 if sys.platform == "darwin" else peak * 1024 / 1e6
        print(json.dumps([*answer, time.perf_counter() - started, megabytes]), flush=True)


if __name__ == "__main__":
    serve()
