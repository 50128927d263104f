"""numba's disk cache may fail, and the code still runs."""

import errno
import os
import runpy
import sys

import numba
import pytest
from numba.core import event

from ncca_prove import Undecided
from ncca_prove.runtime import compilation
from ncca_prove.runtime.deadline import time_limit


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Loads a source afresh, as a new process would. Gives its value, and whether it compiled."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "source.py"

    def run(text=None):
        if text:
            source.write_text(text)
        entry = compilation.CompiledEntry(runpy.run_path(source, run_name=__name__)["f"])
        with event.install_recorder("numba:run_pass") as passes:
            return entry(), bool(passes.buffer)

    return run


def test_a_cache_that_cannot_be_saved_costs_only_time(run, monkeypatch):
    def full_for_code(old, new, replace=os.replace):
        if new.endswith(".nbc"):
            raise OSError(errno.ENOSPC, "No space left on device")
        replace(old, new)

    assert run("def f(): return 1") == (1, True)
    assert run() == (1, False)
    with monkeypatch.context() as patch:
        patch.setattr(os, "replace", full_for_code)
        assert run("def f(): return 22") == (22, True)
    # The code of the first source is still on the disk, and must not be taken for the second's.
    assert run() == (22, True)


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_file_that_was_cut_short_is_replaced(run, tmp_path, suffix, share):
    run("def f(): return 3")
    (file,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(file, int(share * file.stat().st_size))
    assert [run(), run()] == [(3, True), (3, False)]


def test_a_terminal_is_told_of_compiling_and_not_of_loading(run, monkeypatch, caplog):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    for text, lines in (("def f(): return 4", 1), (None, 0)):
        compilation._announce.cache_clear()
        caplog.clear()
        run(text)
        assert caplog.text.count("Compiling the search") == lines


def test_compiling_keeps_to_the_time_limit(run):
    with pytest.raises(Undecided, match="compiled for first use"), time_limit(1e-9):
        run("def f(): return 5")
    assert run() == (5, True)
