"""The `covering` command. Only the chosen command's module is imported."""

import argparse
import atexit
import gc
import importlib
import os
import re
import sys
import warnings
from collections.abc import Sequence
from typing import Any, NoReturn

from covering.budget import termination_as_interrupt
from covering.cli import output
from covering.errors import InputError

COMMANDS = {
    "solve": "cover a region with equal balls of least radius, and prove it",
    "check": "prove the covering radius of given centres",
    "verify": "check the proof in a result file",
    "explain": "write the proof in a result file for people, as text or LaTeX",
    "plot": "draw a result file or a region",
    "distance": "bound the distance from a point to a region",
    "prove": "prove or refute a polynomial inequality",
    "minimize": "bound the minimum of a polynomial",
    "sdp": "solve a semidefinite program in SDPA format",
}


class _Once(argparse.Action):
    """Stores a value. argparse would let a second one replace it without a word."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option: Any = None) -> None:
        if self.dest in parser.given and (first := getattr(namespace, self.dest)) != value:
            parser.error(f"{option} is given twice, as {first} and as {value}: choose one")
        parser.given.add(self.dest)
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(**options)
        self.given: set[str] = set()
        self.register("action", None, _Once)

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")

    def _parse_optional(self, argument: str) -> Any:
        # argparse would take -x^2+1>=0 and -1,2 for options.
        known = argument.partition("=")[0] in self._option_string_actions
        if known or re.fullmatch(r"--.*|-m\d[\d.,]*", argument, re.DOTALL):
            return super()._parse_optional(argument)
        return None


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 for an answer, 1 for none or a negative one, and 2 for bad input."""
    if argv is None:  # This process is the command's alone.
        _spare_the_collector()
    words = list(sys.argv[1:] if argv is None else argv)
    as_json = "--json" in words
    with warnings.catch_warnings(), termination_as_interrupt():
        warnings.simplefilter("ignore")
        warnings.simplefilter("default", UserWarning)
        warnings.showwarning = lambda message, *_, **__: output.note(f"note: {message}")
        try:
            arguments = _parser(words).parse_args(words)
            code: int = arguments.run(arguments)
            sys.stdout.flush()
            return code
        except InputError as problem:
            return output.fail("bad_input", str(problem), as_json)
        except KeyboardInterrupt:
            return output.fail("interrupted", "interrupted", as_json)
        except MemoryError:
            return output.fail("out_of_memory", "out of memory", as_json)
        except BrokenPipeError:  # The reader has gone; keep the final flush quiet too.
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 1
        except Exception as problem:
            if sys.flags.dev_mode:
                raise
            advice = "python -X dev -m covering shows where"
            return output.fail("internal_error", f"internal error: {problem!r}; {advice}", as_json)


def _spare_the_collector() -> None:
    """What is imported stays, yet the collector would walk it many times, and at exit."""
    modules = 0

    def set_imports_aside(phase: str, _: Any) -> None:
        nonlocal modules
        if phase == "start" and modules != len(sys.modules):
            modules = len(sys.modules)
            gc.freeze()

    gc.callbacks.append(set_imports_aside)
    atexit.register(gc.freeze)


def _parser(words: Sequence[str]) -> argparse.ArgumentParser:
    parser = _Parser(
        prog="covering",
        description="Cover a set with equal balls of least radius, and prove the result.",
        epilog="Try: covering solve heart -m 7 -o heart.json --plot heart.png",
    )
    if "--version" in words:
        from importlib.metadata import version

        parser.add_argument(
            "--version", action="version", version=f"covering {version('covering')}"
        )
    else:
        parser.add_argument("--version", action="store_true", help="print the version and exit")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, purpose in COMMANDS.items():
        sentence = f"{purpose[0].upper()}{purpose[1:]}."
        command = commands.add_parser(name, help=purpose, description=sentence)
        if name in words[:1]:
            module = importlib.import_module(f"covering.cli.{name}")
            module.add_arguments(command)
            command.set_defaults(run=module.run)
    return parser
