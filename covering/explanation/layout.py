"""Lay a page out as plain text, as a LaTeX document, or as Markdown for a notebook."""

import re
from collections.abc import Iterator

from covering.explanation.page import WIDTH, Math, Page, Words
from covering.explanation.symbols import DIGITS_UNBROKEN

_INDENT = " " * 4
_GLUE = "\0"
"""Stands for a space at which no line may break."""
_LONGEST_UNBROKEN = 40
"""Characters of a formula in a sentence that is kept on one line."""
_BEFORE_OPERATOR = re.compile(r" (?=(?:[-+=<>]|[<>]=) )")
_SIGN_IN_WORDS = re.compile(r" ([<>]=?) 0\b")
_IN_LONG_NUMBER = re.compile(rf"\d{{10}}/|\d{{{DIGITS_UNBROKEN}}}")
_LATEX_SIGNS = {">=": r"\ge", "<=": r"\le", ">": ">", "<": "<"}
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\begin{document}
\raggedright
"""
# TeX breaks a formula in a paragraph at its operators, but never one that is displayed.
_IDENTITY = (
    r"{\leftskip=4em \parindent=-2em \lineskip=1ex \lineskiplimit=1ex $\displaystyle %s$\par}"
)
_HEADING = re.compile(r"(?:Claim|Proof|Outline|Lower bound|Refuted|(?:Case|Part) [\d.]*\d)[.:]")


def as_text(page: Page) -> str:
    """Identities, and only they, are indented. Their further lines are indented twice."""
    lines: list[str] = []
    for block in page.blocks:
        if isinstance(block, Math):
            lines += _wrapped(_terms_glued(block.text), _INDENT, 2 * _INDENT)
        else:
            lines += _wrapped("".join(map(_glued, block)), "", "")
    return "\n".join(lines)


def _glued(piece: str | Math) -> str:
    if isinstance(piece, str):
        return _SIGN_IN_WORDS.sub(rf"{_GLUE}\1{_GLUE}0", piece)
    if len(piece.text) <= _LONGEST_UNBROKEN:
        return piece.text.replace(" ", _GLUE)
    return _terms_glued(piece.text)


def _terms_glued(formula: str) -> str:
    """A line breaks before an operator, and within brackets only if they hold half a line."""
    terms: list[list[str]] = []
    depth = 0
    for part in _BEFORE_OPERATOR.split(formula):
        follows_a_letter = part.startswith("=") and terms and len(terms[-1][0]) <= 3
        if depth <= 0 and not follows_a_letter:
            terms.append([])
        terms[-1].append(
            part.replace(" ", _GLUE) if len(part) <= WIDTH // 2 else part.replace(" ", _GLUE, 1)
        )
        depth += part.count("(") - part.count(")")
    return " ".join((_GLUE if sum(map(len, t)) <= WIDTH // 2 else " ").join(t) for t in terms)


def _wrapped(text: str, first: str, further: str) -> Iterator[str]:
    """A word that is longer than a line, such as a number, stays whole."""
    line = ""
    for word in text.split(" "):
        if line and len(line) + 1 + len(word) > WIDTH:
            yield line.replace(_GLUE, " ")
            line = further + word
        else:
            line = f"{line} {word}" if line else first + word
    yield line.replace(_GLUE, " ")


def as_latex(page: Page) -> str:
    """A whole document, in ASCII."""
    blocks = (
        _IDENTITY % block.latex if isinstance(block, Math) else _typeset(block, r"\textbf{%s}")
        for block in page.blocks
    )
    # TeX reads a line at a time, into a buffer of limited size.
    source = ("\n".join(_wrapped(block, "", "")) for block in blocks)
    return (
        _PREAMBLE + "\n" + "\n\n".join(source).replace("--full", "-{}-full") + "\n\n\\end{document}"
    )


def as_markdown(page: Page) -> str:
    """MathJax breaks no formula, so each term of an identity is one of its own."""
    blocks = []
    for block in page.blocks:
        if isinstance(block, Math):
            terms = (rf"$\displaystyle {{}}{term}$" for term in _outer_terms(block.latex))
            blocks.append("&emsp;&emsp;" + " ".join(terms))
        else:
            blocks.append(_typeset(block, "**%s**"))
    return "\n\n".join(blocks).replace("\\allowbreak ", "").replace("~$", " $")


def _outer_terms(latex: str) -> list[str]:
    terms, depth = [""], 0
    for part in _BEFORE_OPERATOR.split(latex):
        terms[-1] += f" {part}"
        depth += sum(map(part.count, "({")) - sum(map(part.count, ")}"))
        if not depth:
            terms.append("")
    return [term.strip() for term in terms if term]


def _typeset(paragraph: Words, bold: str) -> str:
    """The words are ours or the checker's, and have no character that is special to TeX."""

    def signs(text: str) -> str:
        text = _IN_LONG_NUMBER.sub(r"\g<0>\\allowbreak ", text)
        return _SIGN_IN_WORDS.sub(lambda found: f"~${_LATEX_SIGNS[found[1]]} 0$", text)

    text = "".join(signs(p) if isinstance(p, str) else f"${p.latex.strip()}$" for p in paragraph)
    heading = _HEADING.match(text)
    return bold % heading[0] + text[heading.end() :] if heading else text
