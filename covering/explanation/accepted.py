"""A file that the checker has accepted. Every explanation of a proof starts from one."""

import re
from typing import Any

from covering.proof import checker

FORMATS = {format.name: format for format in (checker.FIRST, checker.SECOND, checker.THIRD)}


class Accepted:
    def __init__(self, document: dict[str, Any]) -> None:
        """Raises InvalidProof unless the checker accepts the document."""
        verdict = checker.check(document)
        statement = checker.read_claim(document)
        self.document, self.format = document, FORMATS[document["format"]]
        self.variables = statement.names[: len(document["region"]["variables"])]
        """As the checker prints them: a name that is no identifier is in quotes."""
        self.pieces = list(checker.read_pieces(document, len(self.variables), self.format))
        self.trees = list(zip(document["proof"]["trees"], statement.cases))
        self.marks, self.sites = statement.marks, statement.sites
        # Asking `check_bounds` for these would check the bounds a second time.
        sentences = re.split(r" (?=No \d+ )", verdict.removeprefix(statement.sentence))[1:]
        self.bounds = list(zip(document.get("lower_bounds", []), sentences, strict=True))
        """Each with the checker's own statement of it."""
