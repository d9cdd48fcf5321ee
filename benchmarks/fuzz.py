"""Mutate our own sample files, and see that the checker and the readers only accept or refuse.

    python benchmarks/fuzz.py [--count 20000] [--seed 0] [TARGET...]
    python benchmarks/fuzz.py --against OTHER/checker.py

Each input runs under a cap on processor time, and all under one on memory. The tests run a few
hundred inputs for each target. With `--against`, mutated proofs of every kind go to our checker and
to another copy, such as a release's, and both must give the same verdict and the same statement.
"""

import argparse
import importlib.util
import json
import random
import re
import resource
import signal
import sys
import tempfile
import warnings
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from pathlib import Path
from types import ModuleType
from typing import Any

import covering
from covering.algebra.formulas import names_in, read_condition
from covering.proof import checker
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
# The values that a word of the proof formats is likely to be mistaken for.
WORDS = [
    ["covering/1", "covering/2", "covering/3"],
    ["covering-lower-bound/1", "covering-lower-bound/2"],
    ["covering", "inequality"],
    [">=", ">"],
    ["reciprocal", "root", "abs", "min", "max"],
]
CHECKED = """format claim region centers radius_squared shape turns sizes radii inequalities
definitions sites proof lower_bounds""".split()  # noqa: SIM905
SDPA = b'"a comment\n2 = m\n2\n{2, -1}\n1 4\n0 1 1 2 -1\n1 1 1 1 1\n2 1 2 2 1\n1 2 1 1 1.5\n'


def mutated(data: bytes, choice: random.Random) -> bytes:
    tokens = TOKEN.findall(data)
    for _ in range(choice.choice((1, 1, 2, 4))):
        at, span = choice.randrange(len(tokens) + 1), choice.choice((0, 1, 1, 1, 5, 40))
        other = choice.randrange(len(tokens) + 1)
        copied = tokens[other : other + span] * choice.choice((1, 1, 50))
        tokens[at : at + span] = choice.choice([[], [choice.choice(SPLINTERS)], copied])
    return b"".join(tokens)


def slots(value: Any, role: str = "") -> Iterator[tuple[Any, Any, str]]:
    """Each place in some JSON data: its container, its key, and its role, such as "squares[][]"."""
    if isinstance(value, dict):
        for key in value:
            yield value, key, key
            yield from slots(value[key], key)
    elif isinstance(value, list):
        for key, entry in enumerate(value):
            yield value, key, role + "[]"
            yield from slots(entry, role + "[]")


def restructured(data: bytes, choice: random.Random) -> bytes:
    """Valid JSON with one value replaced, since most other changes end at the JSON parser."""
    document = json.loads(data)
    (parent, key, _), (donor, other, _) = choice.choices(list(slots(document)), k=2)
    odd = [0, -1, 100, 2**63, 10**3000, 1.5, "", "0", "-1", f"1/{'7' * 3990}", None, True, [], {}]
    parent[key] = json.loads(json.dumps(choice.choice([donor[other], choice.choice(odd)])))
    return json.dumps(document).encode()


def nudged(data: bytes, choice: random.Random) -> bytes:
    """A proof with a few changes that keep their types, so that most reach the mathematics.

    Each role is as likely as any other: the one radius as the thousands of coefficients.
    """
    document = json.loads(data)
    document = {key: value for key, value in document.items() if key in CHECKED}
    for _ in range(choice.choice((1, 1, 1, 2, 3))):
        by_role = defaultdict(list)
        for parent, key, role in slots(document):
            by_role[role].append((parent, key))
        alike = choice.choice(list(by_role.values()))
        (parent, key), (donor, other) = choice.choices(alike, k=2)
        value = donor[other] if choice.random() < 0.2 else near(parent[key], choice)
        parent[key] = json.loads(json.dumps(value))
    return json.dumps(document).encode()


def near(value: Any, choice: random.Random) -> Any:
    """Another value of the same type."""
    if type(value) is int:
        return choice.choice([value + 1, value - 1, -value, 0, 2 * value, value + value // 1000])
    if isinstance(value, str) and re.fullmatch(r"-?\d+(/\d+)?", value):
        number, step = Fraction(value), Fraction(choice.choice((-1, 1)), 10 ** choice.randrange(14))
        return str(choice.choice([number + step, number * (1 + step), -number]))
    if isinstance(value, str) and re.fullmatch(r"[a-z]\d+", value):
        return choice.choice("ghpnqw") + choice.choice([value[1:], str(choice.randrange(4))])
    if isinstance(value, str):
        return choice.choice(next((words for words in WORDS if value in words), ["x", "r", "a b"]))
    if isinstance(value, list) and value:
        at = choice.randrange(len(value))
        shorter, longer = value[:at] + value[at + 1 :], [*value, value[at]]
        return choice.choice([shorter, longer, choice.sample(value, len(value))])
    if isinstance(value, dict) and value:
        dropped = choice.choice(list(value))
        shorter = {key: entry for key, entry in value.items() if key != dropped}
        added = choice.choice(["strict", "scales", "definitions", "keep", "children", "times"])
        return choice.choice([shorter, {added: choice.choice([[], [0]])} | value])
    return choice.choice([[], [0], 0, None])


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
        files(
            *OUTLINES,
            "tests/inputs/town_*",
            "tests/inputs/town.[gkt][emo]*",
            "tests/inputs/esri.json",
        ),
    ),
    "sites": (
        lambda path: read_centers(path, covering.Region(ROOT / "tests/inputs/town.geojson")),
        files("tests/inputs/towers*.csv", "tests/inputs/towers*.kml", "tests/inputs/horns*"),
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


def verdict(module: ModuleType, data: bytes) -> tuple[bool, str]:
    """Whether a checker accepts the data, and its statement or its reason."""
    try:
        return True, module.check(module.parse(data))
    except module.InvalidProof as problem:
        return False, str(problem)


def compare(other: Path, count: int, seed: int, folder: Path) -> Counter[str]:
    """How often each outcome came. An input on which the checkers differ is kept in the folder."""
    spec = importlib.util.spec_from_file_location("other_checker", other)
    theirs = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(theirs)
    samples = [path.read_bytes() for path in sorted(ROOT.glob("tests/proof/saved/*.json"))]
    samples = [data for data in samples if verdict(theirs, data)[0]]  # The rest are too new for it.
    formats = {json.loads(data)["format"] for data in samples}
    choice, outcomes = random.Random(seed), Counter()
    for number in range(count):
        (change,) = choice.choices([nudged, restructured, mutated], weights=[8, 1, 1])
        data = change(choice.choice(samples), choice)
        is_proved, words = verdict(checker, data)
        was_proved, their_words = verdict(theirs, data)
        if is_proved and checker.parse(data)["format"] not in formats:
            outcomes["a newer format"] += 1
        elif is_proved != was_proved or (is_proved and words != their_words):
            outcomes["DIFFERENT"] += 1
            (folder / f"different-{number}.json").write_bytes(data)
        else:
            outcomes["accepted" if is_proved else re.sub(r"\d+|[:(].*", "", words)] += 1
    return outcomes


def _too_slow(*_: object) -> None:
    raise RuntimeError(f"more than {MOST_SECONDS} s")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("targets", nargs="*", default=list(TARGETS))
    parser.add_argument("--count", type=int, default=20_000)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--against", type=Path, metavar="CHECKER", help="compare with this file")
    arguments = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (MOST_BYTES, MOST_BYTES))
    signal.signal(signal.SIGPROF, _too_slow)
    folder, found = Path(tempfile.mkdtemp(prefix="covering-fuzz-")), 0
    if arguments.against:
        outcomes = compare(arguments.against, arguments.count, arguments.seed, folder)
        for outcome, count in outcomes.most_common():
            print(f"{count:7} {outcome}")
        sys.exit(f"the verdicts differ: see {folder}" if outcomes["DIFFERENT"] else 0)
    for target in arguments.targets:
        for path, fault in faults(target, arguments.count, arguments.seed, folder):
            found += 1
            print(f"{path}: {fault!r:.150}", flush=True)
        print(f"{target}: {arguments.count} inputs", flush=True)
    signal.setitimer(signal.ITIMER_PROF, 0)
    sys.exit(found > 0)


if __name__ == "__main__":
    main()
