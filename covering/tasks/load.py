"""Open a saved result. What it says of itself is not trusted: its proof is checked again."""

import math
import os
from typing import Any

from covering.errors import InputError
from covering.files import FilePath, read_text
from covering.proof import checker
from covering.proof.cell import named_constraints
from covering.proof.document import Claim
from covering.proof.witness import satisfies
from covering.regions.formats.numbers import is_number, read_number
from covering.regions.region import pieces_of, projection_of
from covering.sos.program import Iteration
from covering.status import Status
from covering.tasks.result import Result
from covering.tasks.verify import read_document


def load(path: FilePath) -> Result:
    """The result in a file. Raises InvalidProof if the file is damaged or its proof fails."""
    document = read_document(path)
    if document.get("format") != checker.FORMAT or document.get("claim") != "covering":
        raise InputError(f"{path} does not hold a covering in the format {checker.FORMAT}")
    try:
        return _result(document)
    except (InputError, checker.InvalidProof):
        raise
    except (KeyError, TypeError, ValueError, AttributeError, ArithmeticError) as problem:
        raise checker.InvalidProof(
            f"the file is malformed ({type(problem).__name__}: {problem})"
        ) from None


def holds_result(path: FilePath) -> bool:
    """A quick look, to tell a result file from the other kinds that name a region."""
    return os.path.isfile(path) and '"radius_squared"' in read_text(path)


def _is_covered(claim: Claim, witness: tuple[Any, ...]) -> bool:
    """Whether a rational point of the plane is plainly in a ball, or off the region's formulas."""
    if projection_of(claim.region) or any(isinstance(x, str) for x in witness):
        return False
    shapes = (claim.shape.at(center, claim.radius_squared or 0) for center in claim.centers)
    is_inside = any(satisfies(named_constraints(p), witness) for p in pieces_of(claim.region))
    return not is_inside or any(shape(witness) <= 0 for shape in shapes)


def _result(document: dict[str, Any]) -> Result:
    def number(key: str) -> float | None:
        return None if document.get(key) is None else float(document[key])

    claim = Claim.read(document)
    status = Status(document.get("status", Status.PROVED))
    message = str(document.get("message", "read from a file"))
    if status == Status.PROVED and claim.proof is None:
        status, message = Status.UNDECIDED, "the file holds no proof"
    witness, exact_witness = None, None
    if claim.proof is None and len(document.get("witness", ())) == claim.region.dimension:
        witness = tuple(map(float, document["witness"]))
        texts = map(str, document["exact_witness"])
        exact_witness = tuple(read_number(x) if is_number(x) else x for x in texts)
        checker.require(not _is_covered(claim, exact_witness), "the file's witness refutes nothing")
    history = (
        Iteration(float(objective or math.nan), float(infeasibility or 0), int(steps))
        for objective, infeasibility, steps in document.get("history", ())
    )
    return Result(
        claim,
        status,
        message,
        str(document.get("method", "unknown")),
        seconds=number("seconds") or 0.0,
        unproved_radius=number("unproved_radius"),
        witness=witness,
        exact_witness=exact_witness,
        kept=int(document.get("kept", 0)),
        sos_degree=None if document.get("sos_degree") is None else int(document["sos_degree"]),
        infeasibility=number("infeasibility"),
        stationarity=number("stationarity"),
        history=tuple(history),
        times={str(stage): float(spent) for stage, spent in document.get("times", {}).items()},
    )
