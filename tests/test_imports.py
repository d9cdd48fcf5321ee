"""Imports point one way, and the light commands stay light."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import covering

PACKAGE = Path(covering.__file__).parent
LAYERS = [
    {"__init__", "__main__"},
    {"cli"},
    {"plotting"},
    {"tasks"},
    {"placement", "explanation"},
    {"bounds"},
    {"proof", "search"},
    {"sos"},
    {"problem", "effort"},
    {"regions", "solvers", "parallel"},
    {"algebra", "kernels"},
    {"display"},
    {"budget", "files"},
    {"arrays", "errors", "lazy", "status"},
]
DEPTH = {name: depth for depth, names in enumerate(LAYERS) for name in names}
PEERS = {"cvxpy", "scs", "SumOfSquares"}
LIBRARIES, THEIR_HOME = {"clarabel", "qics"}, PACKAGE / "solvers/sdp/libraries.py"


def imports_of(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_down():
    wrong = []
    for path in PACKAGE.rglob("*.py"):
        home = path.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for top, *rest in imports_of(path):
            target = (rest or ["__init__"])[0] if top == "covering" else home
            points_up = target != home and DEPTH.get(target, 0) <= DEPTH[home]
            foreign = top in PEERS or (top in LIBRARIES and path != THEIR_HOME)
            if points_up or foreign or (home == "solvers" and "polynomial" in rest):
                wrong.append(f"{path.relative_to(PACKAGE)} imports {'.'.join([top, *rest])}")
    assert wrong == []


def test_the_checker_needs_only_the_standard_library():
    assert {top for top, *_ in imports_of(PACKAGE / "proof/checker.py")} <= sys.stdlib_module_names


def test_every_public_name_exists():
    assert all(getattr(covering, name).__name__ == name for name in covering.__all__)


@pytest.mark.parametrize("command", ["--help", "solve --help", "verify proof.json"])
def test_light_commands_import_nothing_heavy(command, tmp_path):
    covering.check("square", [(0.5, 0.5)], jobs=1).save(tmp_path / "proof.json")
    python = [sys.executable, "-X", "importtime", "-m", "covering", *command.split()]
    run = subprocess.run(python, cwd=tmp_path, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in run.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numba", "sympy", "matplotlib", "numpy"}


def test_covering_a_polygon_loads_only_what_it_needs():
    code = "import sys, covering; covering.cover('square', 3, jobs=1); print(*sys.modules)"
    for _ in range(2):  # The first run may have kernels to compile.
        run = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True)
    loaded = set(run.stdout.decode().split())
    assert "numba" in loaded
    assert not loaded & {"sympy", "matplotlib", "pyproj", "scipy.optimize", "numba.typed.dictimpl"}
