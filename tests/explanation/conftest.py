"""Read an explanation as a person would: from its printed text alone."""

import re
from typing import NamedTuple

import pytest
import sympy as sp

FUNCTIONS = {"sqrt": sp.sqrt, "root": sp.root, "cbrt": sp.cbrt, "abs": sp.Abs}
FUNCTIONS |= {"min": sp.Min, "max": sp.Max}
MEANING = re.compile(
    r"(?:Let|where|gives|So|Here|and|,) ([fgtF](?:_\d+)?) = (.*?)(?: <=? 0)?\.(?: |$)"
)


class Identity(NamedTuple):
    left: sp.Expr
    right: sp.Expr
    text: str

    @property
    def holds(self):
        return sp.expand(sp.numer(sp.together(sp.expand(self.left - self.right)))) == 0


class Reader:
    def __init__(self, explanation):
        self.letters, self.identities = {}, []
        blocks = re.sub(r"\n {8}", " ", explanation)
        for block in re.split(r"(?m)^( {4}.*)$", blocks):
            if block.startswith("    "):
                left, right = block.split(" = ")
                self.identities.append(Identity(self.value(left), self.value(right), right))
            else:
                self._read_words(block.replace("\n", " "))

    def _read_words(self, words):
        if found := re.search(r"Let (\w+) be the left side minus the right side", words):
            left, right = re.split(" >=? ", re.match("Claim: (.*?) for all ", words)[1])
            self.letters[found[1]] = self.value(left) - self.value(right)
        for letter, meaning in MEANING.findall(words):
            self.letters[letter] = self.value(meaning)

    def value(self, text):
        names = {name: sp.Symbol(name, real=True) for name in re.findall(r"[^\W\d]\w*", text)}
        return sp.parse_expr(text.replace("^", "**"), names | FUNCTIONS | self.letters)


@pytest.fixture
def reader():
    return Reader
