"""Progress, Ctrl-C and the GIL."""

import os
import signal
import threading

import pytest
from support import dna, write

import gpusa


@pytest.fixture
def endless_input():
    """A pipe that a Python thread fills until its reader leaves, which it can do only if the GIL is free."""
    os.mkfifo("pipe")
    flowing = threading.Event()

    def feed():
        with open("pipe", "wb", buffering=0) as pipe, pytest.raises(BrokenPipeError):
            while pipe.write(b">\n" + b"\n" * 10**6 + dna(1000) + b"\n"):
                flowing.set()

    thread = threading.Thread(target=feed, daemon=True)
    thread.start()
    yield flowing
    thread.join()


def test_ctrl_c_stops_a_build_and_leaves_nothing(endless_input):
    threading.Thread(target=lambda: endless_input.wait() and os.kill(os.getpid(), signal.SIGINT)).start()
    with pytest.raises(KeyboardInterrupt):
        gpusa.build_index("pipe", "a.gsa")
    assert os.listdir() == ["pipe"]


def test_what_the_callback_raises_stops_the_call(endless_input):
    with pytest.raises(ZeroDivisionError):
        gpusa.build_index("pipe", "a.gsa", progress=lambda phase, fraction: 1 / 0)
    assert os.listdir() == ["pipe"]


def test_progress_comes_on_the_callers_thread():
    reports = []
    write("a.fa", b">a\n" + dna(10**6))
    gpusa.build_index(
        "a.fa", "a.gsa", progress=lambda *report: reports.append((*report, threading.get_ident()))
    )
    phases, fractions, threads = zip(*reports, strict=True)
    assert phases[0] == "read" and "sort" in phases and set(threads) == {threading.get_ident()}
    assert 0 <= min(fractions) < max(fractions) <= 1


def test_a_call_works_where_no_thread_can_start(monkeypatch):
    def refuse(_):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(threading.Thread, "start", refuse)
    text = dna(10**6)
    gpusa.check_suffix_array(text, gpusa.suffix_array(text))
