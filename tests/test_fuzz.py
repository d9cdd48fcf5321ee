"""A quick seeded run of benchmarks/fuzz.py."""

import pytest

fuzz = pytest.importorskip("fuzz")  # It needs the resource module, which Windows lacks.


@pytest.mark.parametrize("target", fuzz.TARGETS)
def test_a_mutated_file_is_read_or_refused(target, tmp_path):
    assert fuzz.TARGETS[target][1]
    assert list(fuzz.faults(target, 150, 0, tmp_path)) == []
