"""A stream that sends nothing must not hold the program."""

import _thread
import os
import signal
import threading

import pytest

from ncca_prove import Undecided
from ncca_prove.formats.files import read_stream
from ncca_prove.runtime.deadline import time_limit


@pytest.fixture
def stalled():
    reading, writing = os.pipe()
    os.write(writing, b"the first half")
    # A reader that blocks then fails its test, where it would otherwise hang.
    closer = threading.Timer(20, os.close, [writing])
    closer.start()
    with open(reading, "rb") as stream:
        yield stream
    assert closer.is_alive()
    closer.cancel()
    os.close(writing)


def test_the_time_limit_ends_the_wait(stalled):
    with pytest.raises(Undecided), time_limit(0.05):
        read_stream(stalled, "pipe")


def test_so_does_a_ctrl_c_that_interrupted_no_system_call(stalled, request):
    # A shell starts a job in the background with Ctrl-C ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, handler))
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.05, _thread.interrupt_main).start()
        read_stream(stalled, "pipe")
