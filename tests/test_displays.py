"""What a notebook shows of each public object."""

import base64
import html
import json
import pickle
import re
import subprocess
import sys
import warnings
from dataclasses import asdict

import numpy as np
import pytest
import sympy as sp
from IPython.utils.capture import capture_output

import covering
from covering import Region, solvers
from covering.display import Displayed, Line, Table
from covering.sos import SOSProgram

x, y = sp.symbols("x y")
DISK = r"$x^{2} + y^{2} \le 1$"
HEART = r"$\left(x^{2} + y^{2} - 1\right)^{3} \le x^{2} y^{3}$"
AWKWARD = r"<b>$x$ \(y\) `c` | *e* [l](u) http://a.b"

pytestmark = pytest.mark.filterwarnings("ignore:regions are closed")


def shown(subject):
    """The formulas and tables as Markdown. A failure is not hidden, as it is in a notebook."""
    blocks = [block for block in subject._blocks() if isinstance(block, Line | Table)]
    return "\n".join(block.markdown() for block in blocks).replace(r"\displaystyle ", "")


def has_picture(subject):
    return "![picture]" in subject._repr_markdown_()


@pytest.mark.parametrize(
    ("make", "expected"),
    [
        (lambda: Region("heart"), f"**Region** heart: {HEART}\n"),
        (lambda: Region((x**2 + y**2 - 1) ** 3 <= x**2 * y**3), f"**Region** {HEART}\n"),
        (lambda: Region("disk") - "x >= 0.5", rf"{DISK} without $x \ge 0.5$"),
        (lambda: (Region("x >= 1") | "y >= 1") & "disk", rf"($x \ge 1$ or $y \ge 1$) and {DISK}"),
        (lambda: Region("disk") - (Region("x >= 0") - "y >= 0"), r"without ($x \ge 0$ without"),
        (lambda: Region(sp.Symbol("p", positive=True) <= 2), r"$p \le 2$ and $p > 0$"),
        (lambda: Region("0,0,3,1"), "| vertices | 4 |"),
        (lambda: Region("0,0,3,1") - "disk", f"the outline without {DISK}"),
        (lambda: Region("bbox=10,50,11,51"), "longitude and latitude"),
    ],
)
def test_a_region_shows_what_was_typed(make, expected):
    assert expected in shown(make())


def test_renamed_axes_do_not_keep_the_old_formula():
    swapped = Region(Region("0,0,3,1", "x <= 2"), variables="y x")
    assert r"$-y + 2 \ge 0$" in shown(swapped) and r"x \le 2" not in shown(swapped)


def test_a_name_stays_text(tmp_path):
    (tmp_path / "job.toml").write_text(f"name = '{AWKWARD}'\nregion = 'disk'\nwithout = 'y > 0'")
    region = Region(tmp_path / "job.toml")
    name, _, conditions = shown(region).removeprefix("**Region** ").partition(": $")
    assert conditions.startswith(f"{DISK[1:]} without $y > 0$")
    escaped = re.sub("<span>(&#36;|&#92;)</span>", r"\1", name)
    assert html.unescape(escaped) == AWKWARD and not re.search(r"[<>$\\`|*\[]|://", escaped)
    assert f"mathjax_ignore'>{html.escape(AWKWARD)}</span>" in region._repr_html_()


def test_a_notebook_gets_markdown_and_a_picture_but_no_html():
    from IPython.core.interactiveshell import InteractiveShell
    from IPython.display import display

    InteractiveShell.instance()
    try:
        with capture_output() as captured:
            display(Region("heart"))
    finally:
        InteractiveShell.clear_instance()
    text, picture = (output.data for output in captured.outputs)
    assert set(text) == {"text/markdown", "text/plain"} and HEART in text["text/markdown"]
    assert base64.b64decode(picture["image/png"]).startswith(b"\x89PNG")
    assert captured.stdout == captured.stderr == ""


def many_vertices():
    angles = np.linspace(0, 6, 51_000)
    return np.c_[np.cos(angles), np.sin(angles)]


@pytest.mark.parametrize(
    "make",
    [
        lambda: "x y >= 1",
        lambda: "x^2 + y^2 <= -1",
        lambda: "1 <= 0",
        lambda: " + ".join(f"x{k}^2" for k in range(8)) + " <= 1",
        lambda: "(x + y + 1)^30 + x^30 <= 1",
        many_vertices,
    ],
)
def test_what_cannot_be_drawn_shows_its_sizes(make):
    region = Region(make())
    with warnings.catch_warnings(record=True, action="always") as caught:
        text = region._repr_markdown_()
    assert "| pieces |" in text and len(text) < 1000 and not caught


def test_a_failure_shows_the_repr():
    class Broken(Displayed):
        def _blocks(self):
            yield Line("proved")
            raise ValueError

        def __repr__(self):
            return "broken"

    assert Broken()._repr_markdown_() == "broken"


def test_text_needs_no_heavy_import():
    code = (
        "import covering, sys; covering.Region('a+b+c+d <= 1')._repr_html_(); print(*sys.modules)"
    )
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert not {"matplotlib", "IPython", "sympy"} & set(run.stdout.split())


def test_a_result_has_its_table_and_a_picture():
    shape = "(x-cx)^2 + 4(y-cy)^2 <= r"
    result = covering.check("disk", [(0, 0)], shape=shape, jobs=1)
    assert f"| region | disk: {DISK} |" in shown(result) and has_picture(result)
    assert r"4 \, \left(y - \mathit{cy}\right)^{2} \le r$" in shown(result)
    crowd = covering.check("0 <= x <= 1", np.linspace(0, 1, 300), jobs=1)
    assert "and 288 more" in shown(crowd) and not has_picture(crowd)


def test_the_uncovered_area_is_measured_only_for_few_copies(monkeypatch):
    missed = covering.check("0,0,1,1", [(0, 0), (1, 1)], radius=0.5, jobs=1)
    assert "| uncovered area |" in shown(missed)
    monkeypatch.setattr("covering.tasks.result.MOST_COPIES_MEASURED", 1)
    assert "| uncovered area |" not in shown(missed)
    assert "not a covering" in shown(missed) and "| uncovered point |" in shown(missed)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({}, r"| region | $\frac{x^{2}}{4} \le 0.25$ |"),
        ({"name": "x^2 <= 100"}, r"| region | $-\frac{1}{4} x^{2} + \frac{1}{4} \ge 0$ |"),
        ({"name": "my rod"}, r"| region | my rod: $-\frac{1}{4} x^{2} + \frac{1}{4} \ge 0$ |"),
        ({"name": "rod", "variables": ["9x"]}, "rod: -1/4&#42;‘9x’&#94;2 + 1/4 &#62;= 0 |"),
    ],
)
def test_a_loaded_region_shows_only_what_was_checked(tmp_path, change, expected):
    path = tmp_path / "rod.json"
    covering.check("x^2/4 <= 0.25", [0], jobs=1).save(path)
    document = json.loads(path.read_text())
    document["region"] |= change
    path.write_text(json.dumps(document))
    assert expected in shown(covering.load(path))


def test_only_a_proof_is_called_proved():
    proved = shown(covering.prove("x^2 + y^2 >= 2xy"))
    assert proved.startswith("**Proved:**") and r"$x^{2} + y^{2} \ge 2 x y$" in proved
    refuted = covering.prove(x * y >= 0, on="disk")
    assert shown(refuted).startswith("**Refuted:**") and DISK in shown(refuted)
    assert "proved" not in shown(refuted).lower()
    assert shown(pickle.loads(pickle.dumps(refuted))) == shown(refuted)
    motzkin = "x^4 y^2 + x^2 y^4 + 1 >= 3x^2 y^2"
    undecided = covering.prove(motzkin, certificate="putinar", sos_degree=6)
    assert shown(undecided).startswith("**Not proved:**")
    assert "| on | $p > 0$ |" in shown(
        covering.prove(sp.Symbol("p", positive=True) ** 3 >= -(x**2) + x - 1)
    )


def test_bounds_show_their_question():
    least = covering.minimize("(x - 1)^2 + 2")
    assert r"$\left(x - 1\right)^{2} + 2$" in shown(least)
    assert f"| lower bound | {least.lower}, proved |" in shown(least)
    assert "proved" not in shown(covering.minimize("x^3"))
    far = covering.distance("disk", (3, 4))
    assert DISK in shown(far) and r"$\left(3,\; 4\right)$" in shown(far)
    assert "proved" not in shown(far) and not any(key.startswith("_") for key in asdict(far))
    roots = covering.enclose("x^2 = 4", -3, 3)
    assert "$x^{2} = 4$" in shown(roots) and "| $-2$ |" in shown(roots)
    assert "2 clusters" in repr(roots)


def test_an_sos_program_and_its_solution():
    program = SOSProgram([x, y])
    bound, matrix = program.unknown("gamma"), sp.Matrix([[1, x], [x, 1 + x**2]])
    program.require_nonnegative("3x + 4y - gamma", on="disk")
    program.require_sos(matrix)
    program.require_zero(sp.Eq(program.polynomial("V", 1), 2 * x))
    matrix[0, 0] = 77
    solution = program.solve(maximize=bound)
    for expected in [
        rf"$3 x + 4 y - \gamma$ ${{}} \ge 0$ on disk: {DISK}",
        r"\begin{matrix}1 & x\\x & x^{2} + 1\end{matrix}",
        r"\left(x, y\right) = 2 x$",
        r"maximise $\gamma$",
        "| $V$ | polynomial of degree 1 | 3 |",
    ]:
        assert expected in shown(program)
    assert repr(program) == "<SOSProgram: variables 2, unknowns 2, coefficients 4, requirements 3>"
    assert r"| $\gamma$ | $-5.0$ |" in shown(solution) and "not a proof" in shown(solution)
    program.require(bound >= 0)
    assert shown(program.solve()).startswith("**SOS solution** infeasible")


def test_a_nonzero_variable_takes_both_signs():
    t = sp.Symbol("t", nonzero=True)
    program = SOSProgram([t])
    program.require_nonnegative(-t, on=t**2 <= 1)
    assert program.solve().status == "infeasible"


def test_a_long_table_is_cut():
    problem = solvers.Problem(x, [x >= k for k in range(1000)])
    assert "… and 960 more" in shown(problem) and len(shown(problem)) < 2000


def test_the_solver_library():
    cone = solvers.Constraint(sp.Matrix([[1, x], [x, 1]]), solvers.Semidefinite(2), name="a|b")
    problem = solvers.Problem(x + y**2, [cone, x + y <= 3])
    for expected in ["minimise $x + y^{2}$", "| a&#124;b |", r"\succeq 0$", r"$x + y \le 3$"]:
        assert expected in shown(problem) and expected in shown(solvers.ExactLagrangian(problem))
    result = solvers.solve(problem)
    assert f"| objective | {result.objective:.9g} |" in shown(result)
    assert "| stationarity |" in shown(result.residuals) and "array" not in repr(result)

    box = solvers.Constraint.on_variables(np.arange(500), solvers.Box(np.zeros(500), np.inf))
    numeric = solvers.Problem(np.sum, [box])
    assert "the function sum" in shown(numeric) and "500 indices" in shown(numeric)
    assert max(len(repr(subject)) for subject in (numeric, box, box.cone)) < 200

    program = solvers.SemidefiniteProgram([1.0], (-2,), [[1.0, 1.0], [3.0, 1.0]])
    assert "| diagonal blocks of order 2 | 1 |" in shown(program)
    objective = re.search(r"\| objective \| (\S+)", shown(solvers.solve_sdp(program)))[1]
    assert float(objective) == pytest.approx(3, abs=1e-5)
