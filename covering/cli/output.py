"""What the commands print: an answer on standard output, everything else on standard error."""

import json
import math
import shutil
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from typing import Any, TextIO

from covering.budget import Progress

_CLEAR_LINE = "\r\x1b[K"


def answer(fields: Mapping[str, Any], lines: Sequence[str], as_json: bool) -> None:
    """Print `fields` as one JSON object, or else the lines. Arrays become lists, and NaN null."""
    for line in [_as_json(fields)] if as_json else lines:
        _write(line, sys.stdout)


def note(text: str) -> None:
    if sys.stderr.isatty():
        _status_line("")
    with suppress(OSError):  # A terminal that has closed must not end the work.
        _write(text, sys.stderr)


def _status_line(text: str) -> None:
    with suppress(OSError):
        print(_CLEAR_LINE + text, end="", file=sys.stderr, flush=True)


def fail(status: str, message: str, as_json: bool) -> int:
    """Report that there is no answer, and give the exit code."""
    note(f"covering: {message}")
    answer({"status": status, "message": message, "seconds": 0.0}, [], as_json)
    return 2 if status == "bad_input" else 1


def _write(line: str, stream: TextIO) -> None:
    """One line, in which text from a file can neither steer the terminal nor fail to encode."""
    if not line.isprintable():
        line = "".join(character if character.isprintable() else " " for character in line)
    encoding = stream.encoding or "utf-8"
    print(line.encode(encoding, "replace").decode(encoding), file=stream)


def _as_json(fields: Mapping[str, Any]) -> str:
    with suppress(TypeError, ValueError):  # To walk 200,000 centres takes half a second.
        return json.dumps(fields, allow_nan=False)
    return json.dumps(_plain(fields))


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@contextmanager
def progress() -> Iterator[Progress | None]:
    """Around a command's work: a line that updates on a terminal, and word of any compiling."""
    from numba.core import event

    class Compiling(event.Listener):
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                note("compiling the numerical kernels; later runs reuse them and start at once")

        def on_end(self, _: Any) -> None:
            """Nothing to add."""

    started, shown = time.perf_counter(), -math.inf

    def show(stage: str, figures: dict[str, float]) -> None:
        nonlocal shown
        if time.perf_counter() - shown >= 0.1:
            shown = time.perf_counter()
            facts = (f"{name.replace('_', ' ')} {value:.8g}" for name, value in figures.items())
            line = "  ".join([f"{shown - started:5.1f} s", stage, *facts])
            _status_line(line[: shutil.get_terminal_size().columns - 1])

    with event.install_listener("numba:compile", Compiling()):
        try:
            yield show if sys.stderr.isatty() else None
        finally:
            if math.isfinite(shown):
                _status_line("")
