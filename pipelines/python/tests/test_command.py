import fcntl
import inspect
import os
import pickle
import re
import signal
import subprocess
import sys
import typing
import warnings
from pathlib import Path

import numpy as np
import pytest

import percolatepy as pc
from percolatepy import _command

ENDLESS = """
lattice "hypercubic" "square" {
  dimension = 2
  sizes     = [256]
  samples   = 1000000000
}
engine "matching" "square" { input = lattice.square }
"""


@pytest.mark.parametrize("function, others", [
    (pc.backbone, ""), (pc.transport, ""), (pc.clusters, "table table_format"), (pc.fit, ""), (pc.collapse, ""), (pc.run, "var vars"),
])
def test_keywords_are_the_flags(function, others):
    usage = subprocess.run(["percolate", function.__name__, "--help"], check=True, capture_output=True, text=True).stdout
    flags = {flag.replace("-", "_") for flag in re.findall(r"^ {6}--([a-z-]+)", usage.split("\nFlags:")[1], re.MULTILINE)}
    keywords = set()
    for p in inspect.signature(function).parameters.values():
        if p.kind == p.KEYWORD_ONLY:
            keywords.add(p.name)
        elif p.kind == p.VAR_KEYWORD:
            keywords.update(typing.get_args(p.annotation)[0].__annotations__)
    assert keywords ^ (flags - {"json"}) == set(others.split())


@pytest.mark.filterwarnings("ignore::percolatepy.PercolateWarning")
def test_every_field_has_its_type():
    image, bonds, ends = np.ones((5, 6), bool), {"u": [1], "v": [2]}, {"source": 1, "target": 2}
    flow, labelled = pc.transport(image, critical_radius=True), pc.clusters(image, structure=True)
    fit = pc.fit({"L": [4, 8], "M": [9, 30], "e": [1, 1]}, x=1, y=2, error=3)
    others = pc.backbone(image, conductance=True), pc.transport(bonds, **ends), pc.clusters(bonds, **ends)
    for result in flow, flow.axes[0], labelled, labelled.axes[0], fit, *others:
        assert set(result.to_dict()) <= set(typing.get_type_hints(type(result)))
        assert all(name in repr(result) for name in result.to_dict())


def test_an_error_is_the_commands():
    greys = np.arange(4_000_000).reshape(2000, 2000) % 3
    np.save("in.npy", greys)
    said = subprocess.run(["percolate", "backbone", "in.npy"], check=False, capture_output=True, text=True)
    with pytest.raises(pc.PercolateError) as caught:
        pc.backbone(greys)
    assert said.stderr.endswith(f"percolate: {caught.value}\n".replace("standard input", "in.npy"))
    assert pickle.loads(pickle.dumps(caught.value)).code == said.returncode == 1
    with pytest.raises(ValueError, match="--tolerance is 5") as caught:  # before it has read what is being sent
        pc.transport(greys, tolerance=5)
    assert pickle.loads(pickle.dumps(caught.value)).code == 2


def test_a_fork_during_a_call_does_not_hold_it_up():
    # The fork outlives the call, and comes while the pipe of the input is open.
    script = """
import os, numpy, percolatepy
start, (reading, writing) = percolatepy._pipes.Pipes.start, os.pipe()
def fork(pipes):
    if os.fork() == 0:
        os.close(writing)
        os._exit(len(os.read(reading, 1)))
    start(pipes)
percolatepy._pipes.Pipes.start = fork
assert percolatepy.backbone(numpy.ones((3, 3))).spans
os.close(writing)
os.wait()
"""
    subprocess.run([sys.executable, "-c", script], check=True, timeout=200)


def test_a_warning_that_is_an_error_ends_the_child():
    with warnings.catch_warnings(action="error"), pytest.raises(pc.PercolateWarning, match="lattice.idle"):
        pc.run(ENDLESS + 'lattice "hypercubic" "idle" {\ndimension = 2\nsizes = [4]\nsamples = 1\n}')


def test_an_interrupt_keeps_the_work(monkeypatch):
    def show(_, text, fraction):
        assert 0 <= fraction < 1 and "of 1,000,000,000 samples" in text
        if made := int(text.split()[0].replace(",", "")):
            shown.append(made)
            signal.raise_signal(signal.SIGINT)

    shown = []
    monkeypatch.setattr(_command.Progress, "show", show)
    with pytest.raises(KeyboardInterrupt) as caught:
        pc.run(ENDLESS, out="kept", jobs=1)
    assert "kept" in caught.value.__notes__[0]
    with pytest.warns(pc.PercolateWarning, match="partial"):
        study = pc.load("kept")
    with pytest.warns(pc.PercolateWarning, match="partial"):
        assert study.table("engine.square").num_rows >= shown[0]
    assert not study.complete and "samples are missing" in repr(study)


def test_the_command_ends_when_python_is_killed():
    # The command inherits a lock, which is free once it has ended.
    script = f"""
import fcntl, os, subprocess, percolatepy
lock, start = os.open("lock", os.O_CREAT), subprocess.Popen
fcntl.flock(lock, fcntl.LOCK_EX)
subprocess.Popen = lambda *a, pass_fds, **k: start(*a, pass_fds=[*pass_fds, lock], **k)
percolatepy._command.Progress.show = lambda *_: os.kill(os.getpid(), 9)
percolatepy.run({ENDLESS!r}, out="kept", jobs=1, time_limit=60)
"""
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == -9
    with open("lock") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
    with pytest.warns(pc.PercolateWarning, match="partial"):
        timing = pc.load("kept").table("engine.square.timing")
    assert sum(timing["cpu_seconds"].to_pylist()) < 20  # it did not go on to its limit


@pytest.mark.parametrize("script, message", [
    (None, "no percolate on PATH"),
    ("echo {}", "not of this package's version"),
    ("echo out of memory >&2; kill -9 $$", "killed by signal 9\nout of memory"),
])
def test_a_command_that_is_missing_old_or_killed(monkeypatch, script, message):
    monkeypatch.setattr(_command, "_installed_program", lambda: None)
    monkeypatch.setenv("PATH", os.getcwd())
    if script:
        Path("percolate").write_text("#!/bin/sh\n" + script)
        Path("percolate").chmod(0o755)
    with pytest.raises(pc.PercolateError, match=message):
        pc.backbone(np.ones((3, 3)))
