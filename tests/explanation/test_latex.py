"""The LaTeX compiles with plain pdflatex, fits the page, and takes no name for a command."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest

import covering
from covering.explanation.symbols import symbols_of

ROOT = Path(__file__).parents[2]
SAVED = ROOT / "tests/proof/saved"
ODD_NAMES = ["x_1", "x1", "alpha", "α", "é", "速度", "a%b$", r"\input{x}", "{", "~^#&_\n", "é" * 90]


@pytest.fixture
def compiles(tmp_path):
    if not shutil.which("pdflatex"):
        pytest.skip("pdflatex is not installed")

    def compiled(source):
        (tmp_path / "proof.tex").write_text(source, encoding="ascii")
        command = ["pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "proof.tex"]
        run = subprocess.run(
            command, cwd=tmp_path, capture_output=True, text=True, errors="replace"
        )
        assert run.returncode == 0, run.stdout[-2000:]
        assert "Overfull \\hbox" not in run.stdout
        return (tmp_path / "proof.pdf").stat().st_size > 0

    return compiled


def together(documents):
    """One document, since starting TeX takes most of the time."""
    start, end = "\\begin{document}", "\\end{document}"
    bodies = [document.partition(start)[2].removesuffix(end) for document in documents]
    return documents[0].partition(start)[0] + start + "\n".join(bodies) + end


def test_a_new_covering_compiles(compiles):
    result = covering.check("disk", [(0.5, 0), (-0.25, 0.433), (-0.25, -0.433)], jobs=1)
    assert compiles(covering.explain(result, latex=True))


@pytest.mark.parametrize("full", [False, True])
def test_every_saved_proof_compiles(full, compiles):
    paths = [*sorted(SAVED.glob("*.json")), *ROOT.glob("tests/release/files/refuted*.json")]
    paths = [path for path in paths if not full or path.stat().st_size < 8000]
    assert compiles(together([covering.explain(path, latex=True, full=full) for path in paths]))


def test_long_functions_compile(compiles):
    inside = " + ".join(f"{k}x^{2 * k}" for k in range(1, 12))
    claims = [f"sqrt({inside}) >= 0", f"1/(1 + {inside}) <= 1", "max(x, 1) + cbrt(x^2) >= 1"]
    assert compiles(together([covering.explain(covering.prove(c), latex=True) for c in claims]))


def test_any_name_stays_text(tmp_path, compiles):
    claim = " + ".join(f"(v{k} - 1)^2" for k in range(len(ODD_NAMES))) + " >= 0"
    document = json.loads(covering.prove(claim)._proof_file())
    document["region"]["variables"] = ODD_NAMES
    (tmp_path / "odd.json").write_text(json.dumps(document))
    source = covering.explain(tmp_path / "odd.json", latex=True, full=True)
    assert r"\input" not in source and "%" not in source
    assert compiles(source)
    text = covering.explain(tmp_path / "odd.json", full=True)
    assert "速度" in text and "'a%b$'" in text and text._repr_markdown_() is None


def test_names_are_set_as_usual_and_stay_apart():
    usual = [symbol.latex.replace(" ", "") for symbol in symbols_of(["x_1", "y12", "alpha", "λ"])]
    assert usual == ["x_{1}", "y_{12}", r"\alpha", r"\lambda"]
    assert len({symbol.latex for symbol in symbols_of(ODD_NAMES)}) == len(ODD_NAMES)
