"""`covering explain`: check a proof, and write it for people."""

import time
from argparse import ArgumentParser, Namespace

from covering.cli import output, verify
from covering.proof.checker import InvalidProof


def add_arguments(parser: ArgumentParser) -> None:
    verify.add_arguments(parser)
    parser.add_argument("--latex", action="store_true", help="write a LaTeX document")
    parser.add_argument(
        "--full", action="store_true", help="write out every case and identity, however long"
    )


def run(arguments: Namespace) -> int:
    from covering.tasks.explain import explain

    started = time.perf_counter()
    try:
        text = explain(arguments.file, arguments.latex, full=arguments.full)
    except InvalidProof as problem:
        return output.fail("invalid", f"not proved: {problem}", arguments.json)
    fields = {
        "status": "explained",
        "message": "the file was checked",
        "explanation": text,
        "seconds": time.perf_counter() - started,
    }
    output.answer(fields, text.split("\n"), arguments.json)
    return 0
