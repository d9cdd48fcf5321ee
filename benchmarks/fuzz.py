"""Mutate our own sample files, and see that the checker and the readers only accept or refuse.

    python benchmarks/fuzz.py [--count 20000] [--seed 0] [TARGET...]

Each input runs under a cap on processor time, and all under one on memory. The tests run a few
hundred inputs for each target.
"""

import argparse
import json
import random
import re
import resource
import signal
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterator
from pathlib import Path

import covering
from covering.algebra.formulas import names_in, read_condition
from covering.regions.formats.centers import read_centers
from covering.solvers import read_sdpa

ROOT = Path(__file__).parent.parent
MOST_SECONDS, MOST_BYTES, LARGEST_SAMPLE = 15, 6 * 2**30, 8000
SPLINTERS = [
    *b'0 1 -1 2 100 1e999 nan inf null true [] {} "" [[]] , ; : / ^ ( ) < = > " - . \\ # &'.split(),
    *(b"9" * 30, b"9" * 3990, b"[" * 2000, b"(" * 2000, b"\n", b"\0", b"\xff", "²−ξ".encode()),
]
TOKEN = re.compile(rb"[\w.]+|.", re.DOTALL)
FORMULAS = [
    "(x^2 + y^2 - 1)^3 <= x^2 y^3",
    "0 <= x <= 3 and (y >= 1/2 or not x y > 2.5e-1)",
    "x² + 2xy − y**2 = 1, z ≤ 4",
]
SDPA = b'"a comment\n2 = m\n2\n{2, -1}\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n1 2 1 1 1.5\n'


def mutated(data: bytes, choice: random.Random) -> bytes:
    tokens = TOKEN.findall(data)
    for _ in range(choice.choice((1, 1, 2, 4))):
        at, span = choice.randrange(len(tokens) + 1), choice.choice((0, 1, 1, 1, 5, 40))
        other = choice.randrange(len(tokens) + 1)
        copied = tokens[other : other + span] * choice.choice((1, 1, 50))
        tokens[at : at + span] = choice.choice([[], [choice.choice(SPLINTERS)], copied])
    return b"".join(tokens)


def restructured(data: bytes, choice: random.Random) -> bytes:
    """Valid JSON with one value replaced, since most other changes end at the JSON parser."""

    def slots(value: object) -> Iterator[tuple]:
        keys = value if isinstance(value, dict) else range(len(value) if type(value) is list else 0)
        for key in keys:
            yield value, key
            yield from slots(value[key])

    document = json.loads(data)
    places = list(slots(document))
    (parent, key), (donor, other) = choice.choices(places, k=2)
    odd = [0, -1, 100, 2**63, 10**3000, 1.5, "", "0", "-1", f"1/{'7' * 3990}", None, True, [], {}]
    parent[key] = json.loads(json.dumps(choice.choice([donor[other], choice.choice(odd)])))
    return json.dumps(document).encode()


def files(*patterns: str) -> list[tuple[str, bytes]]:
    paths = sorted(path for pattern in patterns for path in ROOT.glob(pattern))
    return [(p.suffix, p.read_bytes()) for p in paths if p.stat().st_size <= LARGEST_SAMPLE]


def read_formula(path: Path) -> None:
    text = path.read_text(encoding="utf-8", errors="replace")
    read_condition(text, names_in(text))


OUTLINES = [f"models/*.{kind}" for kind in ("geojson", "wkt", "toml", "kml")] + ["models/lawn.csv"]
TARGETS: dict[str, tuple[Callable[[Path], object], list[tuple[str, bytes]]]] = {
    "checker": (covering.verify, files("tests/proof/saved/*.json")),
    "results": (covering.load, files("tests/proof/saved/*.json")),
    "formulas": (read_formula, [(".txt", text.encode()) for text in FORMULAS]),
    "regions": (
        covering.Region,
        files(*OUTLINES, "tests/inputs/town_*", "tests/inputs/town.[gkt][emo]*"),
    ),
    "sites": (
        lambda path: read_centers(path, covering.Region(ROOT / "tests/inputs/town.geojson")),
        files("tests/inputs/towers*.csv", "tests/inputs/towers*.kml"),
    ),
    "sdpa": (read_sdpa, [(".dat-s", SDPA)]),
}


def faults(target: str, count: int, seed: int, folder: Path) -> Iterator[tuple[Path, Exception]]:
    """Each input that raises anything but a refusal, kept in the folder, with what it raised."""
    (read, samples), choice = TARGETS[target], random.Random(seed)
    for number in range(count):
        suffix, data = choice.choice(samples)
        change = restructured if suffix.endswith("json") and choice.random() < 0.7 else mutated
        path = folder / f"{target}-{number}{suffix}"
        path.write_bytes(change(data, choice))
        try:
            with warnings.catch_warnings(action="ignore"):
                if signal.getsignal(signal.SIGPROF) is _too_slow:
                    signal.setitimer(signal.ITIMER_PROF, MOST_SECONDS)
                read(path)
        except (covering.InputError, covering.InvalidProof):
            pass
        except Exception as fault:
            yield path, fault
            continue
        path.unlink()


def _too_slow(*_: object) -> None:
    raise RuntimeError(f"more than {MOST_SECONDS} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("targets", nargs="*", default=list(TARGETS))
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGPROF, _too_slow)
    folder, found = Path(tempfile.mkdtemp(prefix="covering-fuzz-")), 0
    for target in arguments.targets:
        for path, fault in faults(target, arguments.count, arguments.seed, folder):
            found += 1
            print(f"{path}: {fault!r:.150}", flush=True)
        print(f"{target}: {arguments.count} inputs", flush=True)
    signal.setitimer(signal.ITIMER_PROF, 0)
    sys.exit(found > 0)


if __name__ == "__main__":
    main()
