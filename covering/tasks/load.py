"""Open a saved result. What it says of itself is not trusted: its proof is checked again."""

import math
import os
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from typing import Any

from covering.algebra.polynomial import exact
from covering.errors import InputError
from covering.files import FilePath, read_bytes
from covering.proof import checker
from covering.proof.document import Claim
from covering.proof.refutation import is_as_typed, refuting_point
from covering.regions.formats.centers import clean_names
from covering.regions.formats.lengths import symbol_of
from covering.regions.formats.numbers import is_number, read_number
from covering.sos.program import Iteration
from covering.status import Status
from covering.tasks.ground import takes_typed_unit
from covering.tasks.ids import ids_of
from covering.tasks.printing import SHARE_CLAIM
from covering.tasks.result import Result
from covering.tasks.verify import read_document

_FORMATS = (checker.FIRST.name, checker.THIRD.name)
_CLAIMS = ("covering", SHARE_CLAIM)
_SAME_SHARE = 1e-9
"""Another machine may round a share otherwise, by less than this."""
_MALFORMED = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


def load(path: FilePath) -> Result:
    """The result in a file. Raises InvalidProof if the file is damaged or its proof fails."""
    document = read_document(path)
    if document.get("format") not in _FORMATS or document.get("claim") not in _CLAIMS:
        raise InputError(f"{path} does not hold a covering in the format {' or '.join(_FORMATS)}")
    try:
        result = _with_verdict(_claim(document), document)
    except (InputError, checker.InvalidProof):
        raise
    except _MALFORMED as problem:
        raise checker.InvalidProof(
            f"the file is malformed ({type(problem).__name__}: {problem})"
        ) from None
    return _with_share(_with_remarks(result, document), document)


def holds_result(path: FilePath) -> bool:
    """A quick look, to tell a result file from the other kinds that name a region."""
    return os.path.isfile(path) and b'"radius_squared"' in read_bytes(path).replace(b"\0", b"")


def _claim(document: dict[str, Any]) -> Claim:
    """Raises InvalidProof for a file with a proof exactly when `verify` does."""
    if document.get("proof") is None:
        return Claim.read(document)
    try:
        # `Claim.read` checks the claim as we would write it, and forgives more in its spelling.
        checker.read_claim(document)
        claim = Claim.read(document)
    except _MALFORMED as problem:
        checker.check(document)
        raise InputError(
            f"the proof holds in its plane, but the file is not opened: {problem}"
        ) from None
    if claim.proof is None:
        checker.check(document)
        advice = "check its centres to get the radius that they need"
        warnings.warn(f"the file's proof is not for all of its outline: {advice}", stacklevel=3)
    return claim


def _with_verdict(claim: Claim, document: dict[str, Any]) -> Result:
    """The status is the file's own, unless the proof or the witness says otherwise."""
    said = document.get("status", Status.PROVED)
    message = str(document.get("message", "read from a file"))
    result = Result(claim, Status.UNDECIDED, message, str(document.get("method", "unknown")))
    if claim.proof is None and document.get("witness"):
        texts = map(str, document["exact_witness"])
        exact = tuple(read_number(x) if is_number(x) else x for x in texts)
        if not (point := refuting_point(claim, exact)):
            raise checker.InvalidProof("the file's witness refutes nothing")
        if not is_as_typed(result.region, exact):
            result = replace(result, claim=claim.of_closed_region())
        rounded = tuple(map(float, point))
        message = message if said == Status.REFUTED else "a point is not covered"
        return replace(
            result, status=Status.REFUTED, message=message, witness=rounded, exact_witness=exact
        )
    unfounded = [Status.REFUTED] if claim.proof else [Status.REFUTED, Status.PROVED]
    if said in list(Status) and said not in unfounded:
        return replace(result, status=Status(said))
    if claim.proof:
        return replace(result, status=Status.PROVED, message="the checker accepted the proof")
    return replace(result, message="the file holds no proof")


def _with_remarks(result: Result, document: dict[str, Any]) -> Result:
    """What the file tells of how it was made. A damaged remark takes nothing from the proof."""
    claim = result.claim
    count = len(claim.centers)

    def kept_count(value: Any) -> int:
        if not 0 <= _of_type(int, value) <= count:
            raise ValueError
        return int(value)

    def unit(name: Any) -> str:
        if not ((symbol := symbol_of(name)) and takes_typed_unit(result.region)):
            raise ValueError
        return symbol

    def history(lines: Any) -> tuple[Iteration, ...]:
        more = document.get("penalties_and_multipliers")
        pairs = [(None, None)] * len(lines) if more is None else map(_penalty_and_norm, more)
        return tuple(
            Iteration(_figure(objective), _figure(infeasibility), int(steps), *pair)
            for (objective, infeasibility, steps), pair in zip(lines, pairs, strict=True)
        )

    readers: dict[str, Callable[[Any], Any]] = {
        "seconds": _size,
        "unproved_radius": _size,
        "kept": kept_count,
        "names": lambda names: clean_names(_of_type(list, names)[:count]),
        "ids": lambda ids: clean_names(_of_type(list, ids)[:count]),
        "typed_unit": unit,
        "sos_degree": int,
        "infeasibility": _figure,
        "stationarity": _figure,
        "history": history,
        "times": lambda times: {str(stage): _size(spent) for stage, spent in times.items()},
    }
    remarks = {}
    for key, read in readers.items():
        try:
            if document.get(key) is not None or (key in document and read is _figure):
                remarks[key] = read(document[key])
        except _MALFORMED:
            warnings.warn(f"the file's {key} is damaged, and is left out", stacklevel=3)
    # A lower bound that holds centres fixed would be false if they were shown as free.
    kept = max([remarks.pop("kept", 0), *(bound.kept for bound in claim.bounds)])
    if claim.problem.radii or claim.problem.sites:  # The claim itself then says which are kept.
        kept = len(claim.problem.keep)
    problem = replace(claim.problem, keep=claim.centers[:kept], angles=claim.turns[:kept])
    problem = replace(problem, unit=remarks.pop("typed_unit", None))
    if document.get("lower_balls") == kept == count and claim.radius is not None:
        # It asked for the fewest balls.
        problem = replace(problem, balls=None, radius=Fraction(claim.radius))
    claim, ids = replace(claim, problem=problem), remarks.pop("ids", ())
    if len(set(ids) - {""}) != count:
        ids = ids_of(claim, remarks.get("names", ()), result.method == "check")
    return replace(result, claim=claim, ids=ids, **remarks)


def _with_share(result: Result, document: dict[str, Any]) -> Result:
    """The question of a budget or a share. What is covered is measured anew, and the bounds on it
    are left out, as nothing in the file bears them out."""
    claim, share = result.claim, document.get("share")
    if document["claim"] != SHARE_CLAIM and "upper_share" not in document:
        return result
    share = read_number(str(share)) if is_number(str(share)) else share
    is_share = share is None or (isinstance(share, Fraction) and 0 < share <= 1)
    if not (is_share and claim.radius and claim.problem.shape.is_ball):
        raise checker.InvalidProof("the file's share, or the radius of its balls, is damaged")
    problem = replace(claim.problem, radius=exact(claim.radius))
    if share is not None:
        problem = replace(problem, balls=None, share=share)
    result = replace(result, claim=replace(claim, problem=problem))
    is_short = share is not None and (result.covered_share or 0) < share - _SAME_SHARE
    if is_short and result.status not in (Status.INFEASIBLE, Status.UNDECIDED):
        message = "the centres cover less than the share that was asked for"
        return replace(result, status=Status.UNDECIDED, message=message)
    return result


def _of_type(kind: type, value: Any) -> Any:
    if type(value) is not kind:
        raise TypeError
    return value


def _penalty_and_norm(pair: Any) -> tuple[float | None, float]:
    penalty, norm = pair
    return None if penalty is None else _size(penalty), _figure(norm)


def _figure(value: Any) -> float:
    """JSON has no infinity, so the file has null for a figure that is not finite."""
    return math.inf if value is None else float(value)


def _size(value: Any) -> float:
    if not 0 <= (size := float(value)) < math.inf:
        raise ValueError
    return size
