"""Write a proof for people. The checker reads it first, and only what it accepts is explained."""

from __future__ import annotations

import os
from typing import Any

from covering.budget import collector_paused
from covering.errors import InputError
from covering.explanation.accepted import Accepted
from covering.explanation.layout import as_latex, as_markdown, as_text
from covering.explanation.page import Page
from covering.explanation.proofs import page_of
from covering.proof import checker
from covering.status import Status
from covering.tasks.verify import read_document


class Explanation(str):
    """Text that shows as it is at a prompt, and typeset in a notebook."""

    _markdown: str | None = None

    def __repr__(self) -> str:
        return str(self)

    def _repr_markdown_(self) -> str | None:
        return self._markdown


@collector_paused()
def explain(subject: Any, latex: bool = False, *, full: bool = False) -> str:
    """The proof in a file, or in a result of `cover`, `check`, `prove` or `minimize`, in words.

    With `latex` it is a whole LaTeX document. A long proof gets an outline, unless `full` is set.
    Raises InvalidProof if the checker refuses the proof.
    """
    is_file = isinstance(subject, str | os.PathLike)
    page = _page_of_file(subject, full) if is_file else _page_of_result(subject, full)
    if latex:
        return Explanation(as_latex(page))
    explanation = Explanation(as_text(page))
    markdown = as_markdown(page)
    if r"\texttt" not in markdown:  # MathJax cannot spell a name letter for letter.
        explanation._markdown = markdown
    return explanation


def _page_of_file(path: Any, full: bool) -> Page:
    document = read_document(path)
    is_covering = document.get("claim") == "covering"
    if is_covering and document.get("proof") is None and document.get("witness"):
        from covering.tasks.load import load

        return _page_of_result(load(path), full)
    return page_of(Accepted(document), full=full)


def _page_of_result(result: Any, full: bool) -> Page:
    """The imports wait, so that a file is explained without the solvers."""
    from covering.explanation.witnesses import counterexample_page, uncovered_page
    from covering.tasks.distance import Distance
    from covering.tasks.prove import Verdict
    from covering.tasks.question import Provable
    from covering.tasks.result import Result

    if isinstance(result, Distance):
        advice = "minimize the squared distance to get one"
        raise InputError(f"a distance holds no proof for the checker: {advice}")
    if not isinstance(result, Result | Provable):
        wanted = "a file, or a result of cover, check, prove or minimize"
        raise InputError(f"explain takes {wanted}, not a {type(result).__name__}")
    if isinstance(result, Result) and not result.proved and result.exact_witness:
        return uncovered_page(result.claim, result.exact_witness)
    if isinstance(result, Verdict) and result.status == Status.REFUTED:
        assert result.exact_witness and result.witness
        return counterexample_page(result.variables, result.exact_witness, result.witness)
    if not result.proved:
        raise InputError("this result holds no proof")
    text = result.claim.text({}) if isinstance(result, Result) else result._proof_file()
    return page_of(Accepted(checker.parse(text.encode())), full=full)
