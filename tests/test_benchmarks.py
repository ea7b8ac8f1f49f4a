"""The timing of GenMC, on a stand-in with its usage, last words and exit statuses."""

import os
import re

import pytest

from benchmarks import scale

STAND_IN = """#!/bin/sh
[ "$1 $2 $3" = "-rc11 -- -DN=3" ] && [ $# = 4 ] && [ -f "$4" ] || exit 17
"""


@pytest.mark.skipif(os.name != "posix", reason="the stand-in is a shell script")
@pytest.mark.parametrize(
    ("ending", "said"),
    [
        ("echo 'No errors were detected.'", r"\d+\.\d\d s"),
        ("echo '*** Verification unsuccessful.'; exit 42", "no proof, exit status 42"),
        ("true", "no proof, exit status 0"),
        ("exec sleep 9", "over 0.2 s"),
    ],
)
def test_only_a_proof_by_genmc_is_timed(tmp_path, monkeypatch, ending, said):
    (tmp_path / "genmc").write_text(STAND_IN + ending)
    (tmp_path / "genmc").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setattr(scale, "SECONDS", 0.2 if "sleep" in ending else 60)
    assert re.fullmatch(f"GenMC: {said}", scale.genmc("TasLock", 3))


def test_each_algorithm_that_is_timed_has_a_c_twin():
    assert {path.stem for path in (scale.FOLDER / "c").glob("*.c")} == set(scale.THREADS)
