"""A quick seeded run of benchmarks/fuzz.py."""

from pathlib import Path

import pytest

from covering.proof import checker

fuzz = pytest.importorskip("fuzz")  # It needs the resource module, which Windows lacks.


@pytest.mark.parametrize("target", fuzz.TARGETS)
def test_a_mutated_file_is_read_or_refused(target, tmp_path):
    assert fuzz.TARGETS[target][1]
    assert list(fuzz.faults(target, 150, 0, tmp_path)) == []


def test_a_checker_with_another_verdict_is_found_out(tmp_path):
    source = Path(checker.__file__).read_text(encoding="utf-8")
    lax = source.replace("check_node(tree, case)", "pass")
    (tmp_path / "lax.py").write_text(lax, encoding="utf-8")
    same = fuzz.compare(Path(checker.__file__), 40, 0, tmp_path)
    assert same["accepted"] and not same["DIFFERENT"]
    assert fuzz.compare(tmp_path / "lax.py", 40, 0, tmp_path)["DIFFERENT"]
