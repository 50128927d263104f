import subprocess
import sys

import pytest

from tests.helpers.support import ROOT

SOURCE = """
LEAST = 0
def clip(x):
    if x < 0:
        return LEAST
    return x
"""
TESTS = """
from package.clip import clip

def test_clip():
    assert (clip(-3), clip(5)) == (0, 5)
"""
DRIVER = """
import pathlib, sys
from tests.campaigns.mutation import campaign
listed = {"package/clip.py": sys.argv[2:]}
sys.exit(campaign(listed, ["test_clip.py"], root=pathlib.Path(sys.argv[1])))
"""


@pytest.mark.slow
def test_survivors_are_named_and_the_original_is_left_alone(tmp_path):
    (tmp_path / "package").mkdir()
    (tmp_path / "package" / "clip.py").write_text(SOURCE)
    (tmp_path / "test_clip.py").write_text(TESTS)
    listed = ["clip: x < 0 => x <= 0", "clip: return 0 => return 1"]
    command = [sys.executable, "-c", DRIVER, tmp_path, *listed]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
    assert done.stdout.splitlines() == [
        "survived, line 4: clip: x < 0 => x < 1",
        "listed as equivalent, but not a survivor: clip: return 0 => return 1",
        "package/clip.py: 5 mutants, 3 killed, 1 equivalent, 1 unexplained",
    ]
    assert done.returncode == 2
    assert (tmp_path / "package" / "clip.py").read_text() == SOURCE
